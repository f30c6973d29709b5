//! Tries to do with a vehicle less. Annealing alone rarely gets there: a tour costs nearly as
//! much with one customer as with all of them.

use super::anneal::Heat;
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
    /// Sheds one tour after another from the legal draft. Returns the last plan that was whole.
    pub(super) fn shed_tours(&mut self, heat: Heat, clock: &mut Clock) -> Solution {
        let mut whole = self.draft.latest_legal();
        while whole.may_shed(self.problem)
            && self.shed_tour(heat.between(knob!("SH0", 0.1), knob!("SH1", 0.4)), clock)
        {
            whole = self.draft.latest_legal();
        }
        whole
    }

    /// Dissolves one of the legal draft's smaller tours, and tries to seat its customers on the
    /// others. Returns whether it did.
    fn shed_tour(&mut self, heat: Heat, clock: &mut Clock) -> bool {
        let missing = self.draft.score.missing;
        let open = (0..self.draft.tours.len()).filter(|&seat| self.draft.tours[seat].is_open());
        let ranked = open.map(|seat| {
            (self.draft.tours[seat].sums.customers as f64 * (1.0 + self.dice.unit()), seat)
        });
        let Some((_, seat)) = ranked.min_by(|a, b| a.0.total_cmp(&b.0)) else { return false };
        let soft = self.turn_strict(self.draft.vehicles - 1, knob!("W0", 10.0));
        let customers = self.draft.touch(seat).trip.customers.clone();
        self.draft.close_tour(seat);
        customers.iter().for_each(|&customer| self.draft.take_up(customer));
        self.book_touched(0.0);
        self.draft.commit(self.problem);

        let patience = knob!("PATIENCE", 600.0) * self.draft.customers.len() as f64;
        let (mut fewest, mut waited) = (usize::MAX, 0.0);
        self.iterate(heat, clock, |worker| {
            worker.press_for_absent(knob!("WSTEP", 0.1));
            let left = worker.draft.score.missing.saturating_sub(missing);
            if left < fewest {
                (fewest, waited) = (left, 0.0);
            }
            // The more are left, the sooner a standstill shows that the fleet is too small.
            waited += (fewest * fewest).min(30) as f64;
            fewest > 0 && waited < patience
        });
        if knob!("LOG", 0.0) > 0.0 {
            eprintln!("  shed to {} fewest {fewest} at {}", self.draft.vehicles, clock.done);
        }
        self.prices = soft;
        self.draft.score.missing <= missing
    }

    /// Anneals a legal draft without ever breaking a rule; instead, customers may be absent.
    pub(super) fn anneal_strictly(&mut self, heat: Heat, clock: &mut Clock) {
        let soft = self.turn_strict(self.draft.vehicles, knob!("V0", 5.0));
        let mut count = 0;
        self.iterate(heat, clock, |worker| {
            worker.press_for_absent(knob!("VSTEP", 0.02));
            count += 1;
            if count % 100 == 0 {
                let floor = knob!("V0", 5.0) * worker.problem.hop_cost;
                for &c in &worker.draft.customers {
                    if worker.problem.is_required(c) {
                        worker.absence_cost[c] = floor
                            + (worker.absence_cost[c] - floor) * (1.0 - knob!("VDECAY", 0.003));
                    }
                }
            }
            true
        });
        self.prices = soft;
    }

    /// Forbids lateness, overload and more vehicles, and makes absence cheap.
    /// Returns the former prices.
    fn turn_strict(&mut self, most_vehicles: usize, hops: f64) -> Prices {
        self.most_vehicles = most_vehicles;
        for &customer in self.draft.customers.iter().filter(|&&c| self.problem.is_required(c)) {
            self.absence_cost[customer] = hops * self.problem.hop_cost;
        }
        std::mem::replace(&mut self.prices, Prices::STRICT)
    }

    /// The longer a customer is absent, the dearer that gets, until it pushes an easier one out.
    fn press_for_absent(&mut self, hops: f64) {
        for &customer in self.draft.absent.iter().filter(|&&c| self.problem.is_required(c)) {
            self.absence_cost[customer] += hops * self.problem.hop_cost;
        }
    }
}
