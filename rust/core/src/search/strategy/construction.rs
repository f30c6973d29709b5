//! The first legal plan: by savings, by insertion, or from the caller's plan.

use std::cmp::Reverse;

use super::savings::savings;
use super::warm_start;
use crate::control::Control;
use crate::eval::{CustomerRun, Effort, Planner};
use crate::model::{Leg, Place, Plan};
use crate::rng::Rng;
use crate::search::iteration::RuinAndRecreate;
use crate::search::objective::Objective;
use crate::search::operators::{cheapest_vehicle, reassign_vehicles, rebuild_chains};
use crate::search::parameters::construction::*;
use crate::search::penalties::Penalties;
use crate::search::problem::Problem;
use crate::search::solution::{Solution, UNASSIGNED, WorkingSolution};

pub struct FirstPlan {
    pub solution: Solution,
    /// The customers that no vehicle can serve alone; `None` if it was stopped before it had tried
    /// them all.
    pub unservable_alone: Option<Vec<Place>>,
    /// Whether insertion has chosen among sizes of vehicle.
    pub is_rough: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Method {
    /// Savings up to a load, and then as `FarFirst` for those that are left.
    Savings { most_load: f64 },
    /// Far customers start the routes and near ones fill them up.
    FarFirst,
    /// The same, with optional customers taken as required: they may pay together but not alone.
    Everyone,
    /// Serves more where the vehicles are too few, and high priorities first.
    NearFirst,
}

struct Builder<'c, 'a> {
    problem: &'a Problem,
    search: RuinAndRecreate<'a>,
    control: &'c Control,
    /// Sorted.
    unservable_alone: Vec<Place>,
}

/// `initial` need not be legal. The error names a vehicle under way that has no legal route.
pub fn construct(
    problem: &Problem,
    initial: Option<&Plan>,
    control: &Control,
) -> Result<FirstPlan, String> {
    let search = RuinAndRecreate::new(problem, control, Rng::new(control.limits.seed, 0));
    let mut builder = Builder { problem, search, control, unservable_alone: Vec::new() };
    let start = warm_start::take_over(&mut builder.search.cache.planner, initial, control)?;
    // Savings joins routes only at their ends, which windows seldom allow, and goes by sums.
    let is_plain = !(problem.has_timed_visits || problem.goods.vary || problem.has_skills);
    let by_savings = start.routes.is_empty() && is_plain;
    let is_rough = start.routes.is_empty() && !is_plain && problem.fleet.has_sizes;
    let method =
        if by_savings { Method::Savings { most_load: f64::INFINITY } } else { Method::FarFirst };
    let (mut best, finished) = builder.build(&start, method);
    if !finished {
        return Ok(FirstPlan { solution: best, unservable_alone: None, is_rough });
    }
    // Savings keeps joining while any vehicle fits, so it would never find that small ones are best.
    for most_load in smaller_capacities(problem).into_iter().filter(|_| by_savings) {
        if builder.is_before(SIZES_END) {
            best = better(problem, builder.build(&start, Method::Savings { most_load }).0, best);
        }
    }
    builder.serve_alone(&mut best);

    for (method, required) in [(Method::Everyone, false), (Method::NearFirst, true)] {
        let is_hopeful = |c: &Place| problem.is_required(*c) == required && builder.may_serve(*c);
        if builder.is_before(EARLY) && best.unassigned.iter().any(is_hopeful) {
            best = better(problem, builder.build(&start, method).0, best);
        }
    }
    if !problem.metric && !builder.unservable_alone.is_empty() {
        best = builder.chain(best);
    }
    Ok(FirstPlan { solution: best, unservable_alone: Some(builder.unservable_alone), is_rough })
}

/// Gives unassigned customers routes of their own where that pays, with every station that is
/// still free. It ends once a few have found none.
pub fn serve_by_spare_vehicles(
    problem: &Problem,
    plan: &mut Solution,
    planner: &mut Planner,
    may_serve: impl Fn(Place) -> bool,
) {
    let (control, mut failures) = (planner.control, 0);
    let has_time = |_: &Place| !control.has_used_grace(LONE_GRACE);
    let mut waiting = plan.unassigned.clone();
    waiting.sort_by_key(|&customer| Reverse(problem.priority(customer) as usize));
    for customer in waiting.into_iter().take_while(has_time) {
        let order = problem.goods.order(customer);
        let worth: f64 =
            order.iter().map(|&c| problem.skip_penalty(c).unwrap_or(f64::INFINITY)).sum();
        if customer != order[0]
            || !may_serve(customer)
            || problem.least_lone_cost(customer, true) >= worth
        {
            continue;
        }
        // An optional customer that the quick planner can serve has been weighed already.
        if worth.is_finite()
            && planner.lone_route(customer, Effort::Quick, None, |_| true).is_some()
        {
            continue;
        }
        let is_spare = |vehicle_type: usize| plan.idle(problem, vehicle_type) > 0;
        let route = planner.lone_route(customer, Effort::Thorough, Some(&plan.calendar), is_spare);
        failures += usize::from(route.is_none());
        if let Some(route) = route.filter(|route| route.cost.total < worth) {
            plan.add(problem, route);
        } else if failures > MOST_LONE_FAILURES {
            break;
        }
    }
    plan.forget_served(problem);
}

fn better(problem: &Problem, new: Solution, old: Solution) -> Solution {
    if new.score(problem).beats(old.score(problem)) { new } else { old }
}

/// A few of the fleet's capacities below the largest, smallest first.
fn smaller_capacities(problem: &Problem) -> Vec<f64> {
    let vehicles = &problem.vehicles;
    let mut sizes: Vec<f64> = problem.fleet.leaders().map(|t| vehicles[t].capacity).collect();
    sizes.sort_by(f64::total_cmp);
    sizes.dedup();
    sizes.pop();
    sizes.iter().copied().step_by(sizes.len() / MOST_SIZES + 1).collect()
}

impl<'a> Builder<'_, 'a> {
    fn may_serve(&self, customer: Place) -> bool {
        self.unservable_alone.binary_search(&customer).is_err()
    }

    fn is_before(&self, share: f64) -> bool {
        self.control.limits.time_limit.is_none_or(|limit| self.control.seconds() < share * limit)
    }

    fn goes_on(&self) -> bool {
        !self.control.is_overdue()
    }

    /// Also says whether it came to the end.
    fn build(&mut self, start: &Solution, method: Method) -> (Solution, bool) {
        let problem = self.problem;
        let mut objective = Objective::new(problem, Penalties::STRICT);
        if problem.fleet.has_sizes && start.routes.is_empty() {
            objective.amortisation = AMORTISATION;
        }
        if method == Method::Everyone {
            objective.price_unassigned(|_| problem.missing_cost);
        }
        let mut queue: Vec<Place> = start
            .unassigned
            .iter()
            .copied()
            .filter(|&c| self.may_serve(c) && problem.goods.leads(c))
            .collect();
        let mut solution = WorkingSolution::new(problem, start.clone());
        if let Method::Savings { most_load } = method {
            let required: Vec<Place> =
                queue.iter().copied().filter(|&c| problem.is_required(c)).collect();
            let sequences = savings(&objective, &required, most_load, self.control);
            self.drive_all(&mut solution, &objective, sequences);
            queue.retain(|&customer| solution.route_of[customer] == UNASSIGNED);
        }
        let sign = if method == Method::NearFirst { 1.0 } else { -1.0 };
        let away =
            |c: Place| problem.starts.iter().map(move |&depot| problem.roads.finite_km(depot, c));
        // Those whom few vehicles may serve come before those vehicles are full.
        let urgency = |c: Place| {
            let is_optional = !problem.goods.order(c).iter().any(|&c| problem.is_required(c));
            let priority = if method == Method::NearFirst { problem.priority(c) } else { 0.0 };
            (
                is_optional,
                Reverse(priority as usize),
                (problem.able_share(c) * SKILL_RANKS) as usize,
            )
        };
        let mut ranked: Vec<_> = (queue.iter())
            .map(|&c| (urgency(c), sign * away(c).fold(f64::INFINITY, f64::min), c))
            .collect();
        ranked.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        let queue: Vec<Place> = ranked.into_iter().map(|entry| entry.2).collect();
        let finished = self.insert_all(&mut solution, &objective, &queue);
        if objective.amortisation > 0.0 {
            objective.amortisation = 0.0;
            self.reassign_all(&mut solution, &objective);
        }
        (solution.latest_legal(), finished)
    }

    /// Gives each sequence a vehicle and its charging, the fullest first. One that cannot be driven
    /// is cut short until it can.
    fn drive_all(
        &mut self,
        solution: &mut WorkingSolution<'a>,
        objective: &Objective<'a>,
        mut sequences: Vec<Vec<Place>>,
    ) {
        let problem = self.problem;
        let load = |sequence: &[Place]| sequence.iter().map(|&c| problem.demand[c]).sum::<f64>();
        sequences.sort_by(|a, b| load(b).total_cmp(&load(a)));
        for (rank, sequence) in sequences.iter().enumerate() {
            let mut customers = &sequence[..];
            while customers.len() > 1 && self.goes_on() {
                self.search.cache.planner.is_hurried =
                    self.is_behind(rank as f64 / sequences.len() as f64);
                let (run, spare) = (
                    CustomerRun::of(problem, &problem.vehicles[0], customers),
                    solution.spare.offered(),
                );
                let vehicle = cheapest_vehicle(objective, spare, run, customers, Leg::default());
                let is_driven = vehicle.is_some_and(|(vehicle_type, _)| {
                    self.search.attempt(solution, objective, 0.0, |solution, _, _| {
                        customers.iter().for_each(|&customer| solution.take_up(customer));
                        solution.open_route(vehicle_type, customers);
                        true
                    })
                });
                if is_driven {
                    break;
                }
                customers = &customers[..(KEPT_SHARE * customers.len() as f64) as usize];
            }
        }
    }

    /// Whether the first plan is falling behind, with this share of its customers placed.
    fn is_behind(&self, placed: f64) -> bool {
        self.control.is_hurried_by(HURRY.0 + HURRY.1 * placed)
    }

    /// Returns whether it came to the end. While it is behind, it plans less often and less well.
    fn insert_all(
        &mut self,
        solution: &mut WorkingSolution<'a>,
        objective: &Objective<'a>,
        queue: &[Place],
    ) -> bool {
        let (mut size, mut refusals, mut batch) = (1, Vec::new(), Vec::new());
        let mut is_waiting = vec![false; solution.route_of.len()];
        queue.iter().for_each(|&customer| is_waiting[customer] = true);
        let (mut next, mut left) = (0, queue.len());
        while left > 0 && self.goes_on() {
            let is_behind = self.is_behind(1.0 - left as f64 / queue.len() as f64);
            self.search.cache.planner.is_hurried = is_behind;
            next += queue[next..].iter().take_while(|&&customer| !is_waiting[customer]).count();
            // Neighbours tend to join one route, which is then planned once for them all.
            let near = self.problem.neighbours(queue[next]).iter().map(|&other| other as Place);
            let near = near.take(if is_behind { usize::MAX } else { 0 });
            batch.clear();
            for customer in
                [queue[next]].into_iter().chain(near).chain(queue[next..].iter().copied())
            {
                if batch.len() == size {
                    break;
                } else if std::mem::take(&mut is_waiting[customer]) {
                    batch.push(customer);
                }
            }
            if let [customer] = batch[..] {
                self.insert_one(solution, objective, customer, &mut refusals);
            } else if self.search.add_customers(solution, objective, &batch, false).is_err() {
                batch.iter().for_each(|&customer| is_waiting[customer] = true);
                size = batch.len() / 2;
                continue;
            }
            left -= batch.len();
            let route = solution.route_index(batch[0]);
            // Planning a very long route after every customer would take too long.
            let most = match route.map_or(0, |index| solution.routes[index].state.customers) {
                length if is_behind => 2 + length / CUSTOMERS_PER_HURRIED,
                ..SHORTEST_BATCHED_ROUTE => 1,
                length => length / CUSTOMERS_PER_BATCHED,
            };
            size = (2 * size).min(most);
        }
        self.search.cache.planner.is_hurried = false;
        left == 0
    }

    /// The estimates may see room in a route that the planner or the queues deny. The customer then
    /// tries others, and a route that keeps refusing is taken as full. `refusals` counts those in a row.
    fn insert_one(
        &mut self,
        solution: &mut WorkingSolution<'a>,
        objective: &Objective<'a>,
        customer: Place,
        refusals: &mut Vec<usize>,
    ) {
        let mut refused = Vec::new();
        while let Err(tried) = self.search.add_customers(solution, objective, &[customer], false) {
            match tried.into_iter().find(|&index| solution.routes[index].is_open()) {
                Some(index) if refused.len() < MOST_REFUSALS => {
                    solution.routes[index].state.slack.is_barred = true;
                    refused.push(index);
                }
                _ => {
                    _ = self.search.add_customers(solution, objective, &[customer], true);
                    break;
                }
            }
        }
        refusals.resize(solution.routes.len(), 0);
        let taker =
            solution.route_index(customer).filter(|_| !self.search.cache.planner.is_hurried);
        taker.into_iter().for_each(|index| refusals[index] = 0);
        for index in refused {
            refusals[index] += 1;
            solution.routes[index].state.slack.is_barred = refusals[index] >= MOST_REFUSALS;
        }
    }

    fn reassign_all(&mut self, solution: &mut WorkingSolution<'a>, objective: &Objective<'a>) {
        for index in 0..solution.routes.len() {
            if self.goes_on() {
                self.search.attempt(solution, objective, 0.0, |solution, cx, _| {
                    solution.touch(index);
                    reassign_vehicles(solution, cx);
                    true
                });
            }
        }
    }

    /// Notes who can have no route of its own, even with all plugs free, and tries harder to give
    /// the others one.
    fn serve_alone(&mut self, plan: &mut Solution) {
        let (problem, control) = (self.problem, self.control);
        let planner = &mut self.search.cache.planner;
        for &customer in plan.unassigned.iter().filter(|&&c| problem.goods.leads(c)) {
            let mut fails = |effort| {
                !control.is_overdue()
                    && planner.lone_route(customer, effort, None, |_| true).is_none()
                    && !planner.has_given_up
            };
            if fails(Effort::Quick) && fails(Effort::Thorough) {
                self.unservable_alone.extend(problem.goods.order(customer).iter());
            }
        }
        self.unservable_alone.sort_unstable();
        let unservable = &self.unservable_alone;
        serve_by_spare_vehicles(self.problem, plan, planner, |c| {
            unservable.binary_search(&c).is_err()
        });
    }

    /// Serves customers that can only be reached by way of each other.
    fn chain(&mut self, plan: Solution) -> Solution {
        let objective = Objective::new(self.problem, Penalties::STRICT);
        let mut solution = WorkingSolution::new(self.problem, plan);
        for _ in 0..CHAINING_TRIES {
            if solution.unassigned.is_empty() || !self.goes_on() {
                break;
            }
            self.search.attempt(&mut solution, &objective, 0.0, |solution, cx, _| {
                let seed = cx.rng.pick(&solution.unassigned);
                rebuild_chains(solution, cx, seed, 0.0, &mut Vec::new());
                true
            });
        }
        solution.best()
    }
}
