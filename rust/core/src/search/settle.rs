//! Turns the edited tours into planned trips, as long as the change can still be accepted.

use super::draft::ABSENT;
use super::worker::Worker;
use crate::route::{Bill, fine};

impl Worker<'_> {
    /// Plans and books the touched tours. Returns false if the change cannot be driven or would
    /// raise the cost, with its fines, by more than `limit`.
    pub(super) fn settle(&mut self, limit: f64) -> bool {
        let (problem, prices) = (self.problem, self.prices);
        // What is left of the limit once everything known so far is paid for.
        let mut slack = limit;
        for &(customer, seat) in &self.draft.moved {
            match (seat == ABSENT, self.draft.seats[customer] == ABSENT) {
                (true, false) => slack += self.absence_cost[customer],
                (false, true) => slack -= self.absence_cost[customer],
                _ => {}
            }
        }
        self.drop_unchanged();
        self.scratch.floors.clear();
        for rank in 0..self.draft.touched.len() {
            let seat = self.draft.touched[rank];
            if self.draft.spare.len() > 1
                && self.draft.tours[seat].is_open()
                && self.dice.chance(0.3)
            {
                self.choose_vehicle(seat);
            }
            let tour = &mut self.draft.tours[seat];
            let vehicle = &problem.network.vehicles[tour.trip.kind];
            let floor = if !tour.is_open() {
                0.0
            } else if vehicle.plain {
                let km = tour
                    .legs
                    .iter()
                    .map(|&km| if km < problem.no_road_km { km } else { f64::INFINITY });
                let cost = vehicle.fixed_cost + vehicle.cost_per_km * km.sum::<f64>();
                tour.trip.refills.clear();
                tour.trip.bill = Bill { cost, ..Bill::default() };
                cost
            } else {
                self.memo.floor(&prices.request(
                    tour.trip.kind,
                    &tour.trip.customers,
                    f64::INFINITY,
                ))
            };
            self.scratch.floors.push(floor);
            slack += prices.value(problem, &self.draft.saved[rank])
                - floor
                - prices.overload(problem, tour);
        }
        // Written so that the NaN of an endless road under an endless limit fails too.
        if !(slack >= 0.0) {
            return false;
        }
        for rank in 0..self.draft.touched.len() {
            let (trip, floor) =
                (&self.draft.tours[self.draft.touched[rank]].trip, self.scratch.floors[rank]);
            if !trip.customers.is_empty() && !problem.network.vehicles[trip.kind].plain {
                let Some(value) = self.plan_unqueued(self.draft.touched[rank], floor + slack)
                else {
                    return false;
                };
                slack -= value - floor;
            }
        }
        slack -= self.unearned_saving();
        slack >= -1e-6
            && (!problem.network.queues || self.book_touched(slack))
            && !self.strains_for_doubtful()
    }

    /// The fixed costs saved by a change that leaves a tour illegal. If they counted, a large
    /// fixed cost would outweigh any useful fine, and the fleet would collapse.
    fn unearned_saving(&self) -> f64 {
        let (problem, draft) = (self.problem, &self.draft);
        let (mut closed, mut saving, mut fined) = (0, 0.0, false);
        for (&seat, saved) in draft.touched.iter().zip(&draft.saved) {
            for (tour, sign) in
                [(saved, 1), (&draft.tours[seat], -1)].into_iter().filter(|t| t.0.is_open())
            {
                closed += sign;
                saving += f64::from(sign) * problem.network.vehicles[tour.trip.kind].fixed_cost;
            }
            let tour = &draft.tours[seat];
            fined |= tour.trip.bill.late > 0.0 || self.prices.overload(problem, tour) > 0.0;
        }
        if closed > 0 && fined && saving > 0.0 { saving * knob!("UNEARNED", 1.0) } else { 0.0 }
    }

    /// Gives a touched tour its cheapest stops with all plugs free, and returns its value.
    pub(super) fn plan_unqueued(&mut self, seat: usize, budget: f64) -> Option<f64> {
        let (problem, prices, tour) = (self.problem, self.prices, &mut self.draft.tours[seat]);
        let customers = std::mem::take(&mut tour.trip.customers);
        let request = prices.request(tour.trip.kind, &customers, budget + 1e-7);
        let plan = self.memo.plan_near(&request, || tour.likely_value(problem, prices.late));
        tour.trip.customers = customers;
        let (bill, refills) = plan?;
        tour.trip.refills.clear();
        tour.trip.refills.extend_from_slice(refills);
        tour.trip.bill = bill;
        Some(bill.value(self.prices.late))
    }

    /// A tour that came out as it was needs no work, unless its place in a queue could improve.
    fn drop_unchanged(&mut self) {
        for rank in (0..self.draft.touched.len()).rev() {
            let (tour, saved) =
                (&mut self.draft.tours[self.draft.touched[rank]], &self.draft.saved[rank].trip);
            if !tour.is_open() {
                continue;
            }
            tour.list_customers(self.problem);
            let final_answer = saved.bill.late == 0.0
                && (saved.refills.is_empty() || !self.problem.network.queues);
            if tour.trip.kind == saved.kind
                && tour.trip.customers == saved.customers
                && final_answer
            {
                self.draft.restore(rank);
            }
        }
    }

    /// Moves the tour to the cheapest type of which a vehicle is free.
    fn choose_vehicle(&mut self, seat: usize) {
        let (tour, prices) = (&self.draft.tours[seat], self.prices);
        let own = tour.trip.kind;
        let mut best = (f64::INFINITY, own);
        for kind in [own]
            .into_iter()
            .chain((0..self.draft.spare.len()).filter(|&k| k != own && self.draft.spare[k] > 0))
        {
            let load_fine = fine(
                tour.sums.load - self.problem.network.vehicles[kind].load_capacity,
                prices.load,
            );
            if load_fine < best.0
                && let Some((bill, _)) =
                    self.memo.plan(&prices.request(kind, &tour.trip.customers, best.0 - load_fine))
            {
                best = (bill.value(prices.late) + load_fine, kind);
            }
        }
        if best.1 != own {
            self.draft.spare[own] += 1;
            self.draft.spare[best.1] -= 1;
            self.draft.tours[seat].trip.kind = best.1;
            self.replan(seat);
        }
    }

    /// Whether a tour is late with a customer on it that may not be servable at all. Paying the
    /// fine for good would keep the search from ever seeing a legal plan.
    fn strains_for_doubtful(&self) -> bool {
        let trips = self.draft.touched.iter().map(|&seat| &self.draft.tours[seat].trip);
        trips
            .filter(|trip| trip.bill.late > 0.0)
            .any(|trip| trip.customers.iter().any(|&c| self.doubtful[c]))
    }
}
