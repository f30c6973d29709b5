//! Shares out the plugs and vehicles among fixed routes that cannot all have their first choice:
//! a few routes at a time give up their turns and vehicles, and choose again in another order.

use crate::control::Control;
use crate::eval::{Effort, Network, PlannedRoute, Planner, Request};
use crate::grid::Calendar;
use crate::model::Place;
use crate::rng::Rng;
use crate::search::parameters::fixed_routes::*;
use crate::search::solution::Solution;

/// A route's cheapest plan with each vehicle type that can drive it, cheapest first.
pub struct Options {
    pub index: usize,
    pub alone: Vec<PlannedRoute>,
}

#[derive(Clone)]
pub struct Allocation {
    pub planned: Vec<Option<PlannedRoute>>,
    pub calendar: Calendar,
    pub spare: Vec<usize>,
}

pub fn allocate(planner: &mut Planner, options: &[Options], control: &Control) -> Allocation {
    let (network, mut rng) = (planner.network, Rng::new(control.limits.seed, 1));
    let mut current = Allocation {
        planned: vec![None; options.len()],
        calendar: network.unbooked.clone(),
        spare: network.vehicles.iter().map(|vehicle| vehicle.count.unwrap_or(usize::MAX)).collect(),
    };
    for (route, Options { alone, .. }) in options.iter().enumerate() {
        for effort in [Effort::Quick, Effort::Thorough] {
            let is_abandoned = control.is_cancelled() && control.has_used_grace(1.0);
            if current.planned[route].is_none() && !is_abandoned {
                planner.is_hurried = control.is_hurried_by(PLACING_END) && effort == Effort::Quick;
                current.place(planner, route, alone, effort, &mut rng);
            }
        }
    }
    planner.is_hurried = false;
    // A route on its own has nobody to make way for it.
    if let [only] = options {
        if current.planned[0].is_some() && current.rank().1 != only.alone[0].cost.total {
            let mut other = current.clone();
            other.withdraw(network, 0);
            other.place(planner, 0, &only.alone, Effort::Thorough, &mut rng);
            current = if other.rank() < current.rank() { other } else { current };
        }
        return current;
    }
    improve(planner, options, current)
}

/// Counts a try, if the limits allow another beside sharing out the power.
pub fn tries_again(network: &Network, control: &Control) -> bool {
    let has_time = !(control.must_stop()
        || (network.shares_power && control.is_hurried_by(TRYING_END)))
        && control.limits.max_iterations.is_none_or(|most| control.iterations() < most);
    control.count_iterations(u64::from(has_time));
    has_time
}

/// Tries for as long as the limits allow and there is hope.
fn improve(planner: &mut Planner, options: &[Options], mut current: Allocation) -> Allocation {
    let (network, mut rng) = (planner.network, Rng::new(planner.control.limits.seed, 0));
    let mut best = current.clone();
    let mut fruitless = 0;
    loop {
        let loses = |&route: &usize| {
            current.planned[route]
                .as_ref()
                .is_none_or(|t| t.cost.total > options[route].alone[0].cost.total + 1e-7)
        };
        let losers: Vec<usize> = (0..options.len()).filter(loses).collect();
        if losers.is_empty()
            || fruitless > PATIENCE + PATIENCE_PER_ROUTE * losers.len() as u64
            || !tries_again(network, planner.control)
        {
            break;
        }
        let mut chosen = current.rivals(network, rng.pick(&losers), options, &mut rng);
        let mut next = current.clone();
        chosen.iter().for_each(|&route| next.withdraw(network, route));
        let keep_first = usize::from(rng.chance(0.7));
        rng.shuffle(&mut chosen[keep_first..]);
        let effort = if rng.chance(0.05) { Effort::Thorough } else { Effort::Quick };
        for &route in &chosen {
            next.place(planner, route, &options[route].alone, effort, &mut rng);
        }
        fruitless += 1;
        // A little worse is accepted, in proportion to what a route loses to the others.
        let (unplaced, cost) = current.rank();
        let least: f64 = options
            .iter()
            .zip(&current.planned)
            .filter(|(_, t)| t.is_some())
            .map(|(o, _)| o.alone[0].cost.total)
            .sum();
        let allowance = -0.1 * (cost - least) / losers.len() as f64 * (1.0 - rng.unit()).ln();
        let (next_unplaced, next_cost) = next.rank();
        if next_unplaced < unplaced
            || (next_unplaced == unplaced && (unplaced > 0 || next_cost <= cost + allowance))
        {
            current = next;
            if (next_unplaced, next_cost + 1e-7) < best.rank() {
                (best, fruitless) = (current.clone(), 0);
            }
        }
    }
    best
}

impl Allocation {
    pub fn into_solution(self, network: &Network) -> Solution {
        let mut solution = Solution { calendar: self.calendar, ..Solution::empty(network) };
        solution.routes.extend(self.planned.into_iter().flatten());
        solution.routes.iter().for_each(|route| solution.spare[route.vehicle_type] -= 1);
        solution.forget_served(network);
        solution
    }

    /// How many routes have no plan, and the cost of the others.
    fn rank(&self) -> (usize, f64) {
        let unplaced = self.planned.iter().filter(|plan| plan.is_none()).count();
        (unplaced, self.planned.iter().flatten().map(|plan| plan.cost.total).sum())
    }

    /// The route, then a few others: mostly ones that queue where it would like to.
    fn rivals(
        &self,
        network: &Network,
        route: usize,
        options: &[Options],
        rng: &mut Rng,
    ) -> Vec<usize> {
        let wanted: Vec<Place> = options[route].alone[0].queues(network).collect();
        let in_the_way =
            |plan: &PlannedRoute| plan.queues(network).any(|station| wanted.contains(&station));
        let near: Vec<usize> = (0..options.len())
            .filter(|&r| self.planned[r].as_ref().is_some_and(in_the_way))
            .collect();
        let mut chosen = vec![route];
        for _ in 0..=rng.below(MOST_RIVALS) {
            let other = if !near.is_empty() && rng.chance(0.8) {
                rng.pick(&near)
            } else {
                rng.below(options.len())
            };
            if !chosen.contains(&other) {
                chosen.push(other);
            }
        }
        chosen
    }

    fn withdraw(&mut self, network: &Network, route: usize) {
        if let Some(plan) = self.planned[route].take() {
            self.calendar.release(network, &plan);
            self.spare[plan.vehicle_type] += 1;
        }
    }

    /// Gives the route its cheapest plan beside those that are booked, if there is one.
    fn place(
        &mut self,
        planner: &mut Planner,
        route: usize,
        alone: &[PlannedRoute],
        effort: Effort,
        rng: &mut Rng,
    ) {
        let network = planner.network;
        let mut best: Option<PlannedRoute> = None;
        for plan in alone.iter().filter(|plan| self.spare[plan.vehicle_type] > 0) {
            let budget = best.as_ref().map_or(f64::INFINITY, |best| best.cost.total);
            if plan.cost.total >= budget {
                break;
            } else if self.calendar.book(network, plan) {
                self.calendar.release(network, plan);
                best = Some(plan.clone());
            } else {
                let request = Request::again(plan, effort);
                best = planner
                    .route(&Request { budget, calendar: Some(&self.calendar), ..request })
                    .or(best);
            }
        }
        self.planned[route] = best.filter(|plan| self.calendar.book(network, plan));
        if self.planned[route].is_none() && effort == Effort::Thorough {
            let mut free = alone.iter().filter(|plan| self.spare[plan.vehicle_type] > 0);
            let plan = free.next().filter(|plan| self.calendar.book_with(network, plan, Some(rng)));
            self.planned[route] = plan.cloned();
        }
        self.planned[route].iter().for_each(|plan| self.spare[plan.vehicle_type] -= 1);
    }
}
