//! Tries to do with a vehicle less. Annealing alone rarely gets there: a tour costs nearly as
//! much with one customer as with all of them.

use super::anneal::{Goal, Heat};
use super::clock::Clock;
use super::prices::Prices;
use super::problem::Problem;
use super::solution::Solution;
use super::worker::Worker;

impl Solution {
    /// Whether a vehicle less might be possible and would be worth a search of its own.
    pub fn may_shed(&self, problem: &Problem) -> bool {
        let (network, vehicles) = (problem.network, self.trips.len());
        if vehicles < 2 {
            return false;
        }
        let required = || {
            self.trips.iter().flat_map(|trip| &trip.customers).filter(|&&c| problem.is_required(c))
        };
        let most = |of: &dyn Fn(&crate::route::Vehicle) -> f64| {
            network.vehicles.iter().map(of).fold(0.0, f64::max)
        };
        let day = most(&|v| (v.shift.latest - v.shift.earliest).min(v.max_duration_min));
        let fewer = (vehicles - 1) as f64;
        let fits = required().map(|&c| network.demand[c]).sum::<f64>()
            <= fewer * most(&|v| v.load_capacity)
            && required().map(|&c| network.service[c].duration).sum::<f64>() <= fewer * day;
        let overhead: f64 = self
            .trips
            .iter()
            .map(|trip| {
                let vehicle = &network.vehicles[trip.kind];
                let nearest = trip
                    .customers
                    .iter()
                    .map(|&c| problem.km(vehicle.depot, c))
                    .fold(f64::INFINITY, f64::min);
                let stem = if vehicle.timed { 2.0 * nearest * vehicle.cost_per_km } else { 0.0 };
                vehicle.fixed_cost + stem
            })
            .sum();
        fits && overhead
            > knob!("OVERHEAD", 0.3) * self.trips.iter().map(|trip| trip.bill.cost).sum::<f64>()
    }
}

impl Worker<'_> {
    /// Dissolves one of the legal draft's smaller tours, and anneals with a vehicle less until
    /// the plan is legal again. Returns whether it got there in time.
    pub(super) fn shed_tour(&mut self, heat: Heat, clock: &mut Clock, until: f64) -> bool {
        let missing = self.draft.score.missing;
        let open = (0..self.draft.tours.len()).filter(|&seat| self.draft.tours[seat].is_open());
        let ranked = open.map(|seat| {
            (self.draft.tours[seat].sums.customers as f64 * (1.0 + self.dice.unit()), seat)
        });
        let Some((_, seat)) = ranked.min_by(|a, b| a.0.total_cmp(&b.0)) else { return false };
        self.prices = Prices::natural(self.problem).times(knob!("C0", 3.0));
        let hard = self.dice.chance(knob!("HARD", 1.0));
        if hard {
            self.prices = Prices::STRICT;
            for &c in &self.draft.customers {
                if self.problem.is_required(c) {
                    self.absence_cost[c] = knob!("W0", 10.0) * self.problem.hop_cost;
                }
            }
        }
        self.most_vehicles = self.draft.vehicles - 1;
        (self.daring, self.free_tour) = (false, false);
        let customers = self.draft.touch(seat).trip.customers.clone();
        self.draft.close_tour(seat);
        customers.iter().for_each(|&customer| self.draft.take_up(customer));
        self.loose.extend(customers);
        if !(self.recreate(f64::MAX) && self.settle(f64::MAX)) {
            self.draft.roll_back();
            return false;
        }
        self.draft.commit(self.problem);
        self.draft.keep_if_best();
        let done = self.anneal(heat, clock, until, Goal::Legal { missing });
        self.prices = Prices::natural(self.problem).times(knob!("P0", 10.0));
        done
    }
}
