//! A first plan by the savings method (Clarke and Wright, 1964). Two routes are joined if some
//! vehicle is likely to drive them for less than both cost apart, so vehicles are chosen for whole
//! routes (Golden, Assad, Levy and Gheysens, 1984).

use crate::control::Control;
use crate::eval::CustomerRun;
use crate::model::{Leg, Place};
use crate::search::objective::Objective;
use crate::search::operators::cheapest_vehicle;
use crate::search::parameters::savings::*;
use crate::search::problem::Problem;

/// Routes as undirected chains, so that joining and turning one take constant time.
struct Chains<'o, 'a> {
    problem: &'a Problem,
    objective: &'o Objective<'a>,
    most_load: f64,
    /// By [`Place`]: the customers on either side.
    links: Vec<[Option<u32>; 2]>,
    /// By [`Place`], at both ends of a chain: the chain and its value.
    ends: Vec<Option<(CustomerRun, f64)>>,
    /// By [`Place`]: the km from the nearest depot, and back.
    stems: Vec<[f64; 2]>,
}

/// Sequences that hold each of the customers once. Their charging is not planned yet, and the
/// fleet may be too small for them. None is made heavier than `most_load`.
pub fn savings(
    objective: &Objective,
    customers: &[Place],
    most_load: f64,
    control: &Control,
) -> Vec<Vec<Place>> {
    let mut chains = Chains::new(objective, customers, most_load);
    let (problem, mut pairs) = (objective.problem, Vec::new());
    for &customer in customers.iter().take_while(|_| !control.is_overdue()) {
        let near = problem.neighbours(customer).iter().take(NEIGHBOURS);
        pairs.extend(near.map(|&other| chains.saving(customer, other as Place)));
    }
    chains.join_all(pairs);

    // In a dense crowd, short chains are left whose neighbours all lie within full ones.
    let is_short = |&(run, _): &(CustomerRun, f64)| chains.has_room(&run);
    let mut ends = customers.to_vec();
    ends.retain(|&customer| chains.ends[customer].as_ref().is_some_and(is_short));
    ends.sort_by(|&a, &b| chains.stems[a][0].total_cmp(&chains.stems[b][0]));
    let mut pairs = Vec::new();
    for (rank, &end) in ends.iter().enumerate().take_while(|_| !control.is_overdue()) {
        let others = &ends[rank.saturating_sub(RING)..ends.len().min(rank + RING)];
        let mut own: Vec<_> =
            others.iter().map(|&other| (problem.roads.finite_km(end, other), other)).collect();
        if own.len() > NEIGHBOURS {
            own.select_nth_unstable_by(NEIGHBOURS, |a, b| a.0.total_cmp(&b.0));
        }
        pairs.extend(own.iter().take(NEIGHBOURS).map(|&(_, other)| chains.saving(end, other)));
    }
    chains.join_all(pairs);

    let starts =
        customers.iter().filter(|&&c| chains.ends[c].is_some_and(|(run, _)| run.first == c));
    starts.map(|&first| chains.walk(first)).collect()
}

impl<'o, 'a> Chains<'o, 'a> {
    fn new(objective: &'o Objective<'a>, customers: &[Place], most_load: f64) -> Self {
        let (problem, size) = (objective.problem, objective.problem.instance.place_count());
        let (links, ends, stems) = (vec![[None; 2]; size], vec![None; size], vec![[0.0; 2]; size]);
        let mut chains = Self { problem, objective, most_load, links, ends, stems };
        for &customer in customers {
            let run = CustomerRun::single(problem, customer);
            chains.ends[customer] = Some((run, chains.value(run)));
            let least = |km: &dyn Fn(Place) -> f64| {
                problem.starts.iter().map(|&depot| km(depot)).fold(f64::INFINITY, f64::min)
            };
            chains.stems[customer] = [
                least(&|d| problem.roads.finite_km(d, customer)),
                least(&|d| problem.roads.finite_km(customer, d)),
            ];
        }
        chains
    }

    fn value(&self, run: CustomerRun) -> f64 {
        let (problem, detour) = (self.problem, STOP_HOPS * self.problem.hop.minutes);
        let detour = Leg::level(0.0, detour);
        let cheapest = cheapest_vehicle(self.objective, problem.fleet.leaders(), run, &[], detour);
        cheapest.map_or(f64::INFINITY, |(_, value)| value)
    }

    fn has_room(&self, run: &CustomerRun) -> bool {
        let load = run.segment.load + self.problem.mean_demand;
        let mut vehicles = self.problem.fleet.leaders().map(|t| &self.problem.vehicles[t]);
        load <= self.most_load && vehicles.any(|vehicle| vehicle.overload(load) == 0.0)
    }

    /// For driving from one customer straight to another.
    fn saving(&self, from: Place, to: Place) -> (f32, u32, u32) {
        let saved = self.stems[from][1] + self.stems[to][0]
            - SHAPE * self.problem.roads.finite_km(from, to);
        (saved as f32, from as u32, to as u32)
    }

    fn join_all(&mut self, mut pairs: Vec<(f32, u32, u32)>) {
        pairs.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
        for (_, from, to) in pairs {
            if self.links[from as Place][1].is_none() && self.links[to as Place][1].is_none() {
                self.join(from as Place, to as Place);
            }
        }
    }

    fn join(&mut self, from: Place, to: Place) {
        let (Some((mut head, head_value)), Some((mut tail, tail_value))) =
            (self.ends[from], self.ends[to])
        else {
            return;
        };
        if head.first == tail.first {
            return;
        } else if self.problem.reversible {
            head = if head.last == from { head } else { head.turned() };
            tail = if tail.first == to { tail } else { tail.turned() };
        }
        if head.last != from || tail.first != to {
            return;
        }
        let run = head.join(self.problem.roads.leg(from, to), &tail);
        let value = if run.segment.load > self.most_load { f64::INFINITY } else { self.value(run) };
        if value < head_value + tail_value {
            for (end, other) in [(from, to), (to, from)] {
                let side = usize::from(self.links[end][0].is_some());
                (self.links[end][side], self.ends[end]) = (Some(other as u32), None);
            }
            (self.ends[run.first], self.ends[run.last]) = (Some((run, value)), Some((run, value)));
        }
    }

    fn walk(&self, first: Place) -> Vec<Place> {
        let mut customers = vec![first];
        loop {
            let before = customers.len().checked_sub(2).map(|at| customers[at]);
            let sides = self.links[customers[customers.len() - 1]].into_iter().flatten();
            match sides.map(|next| next as Place).find(|&next| Some(next) != before) {
                Some(next) => customers.push(next),
                None => return customers,
            }
        }
    }
}
