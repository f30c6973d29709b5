//! Seats the loose customers one by one, each where it costs least.
//!
//! A place is judged in tiers: by load and distance; then by the tour's summaries, with its
//! stations as they are; and only if those do not suffice, by the charging planner.

use super::draft::ABSENT;
use super::worker::Worker;
use crate::model::Place;
use crate::route::{at_least, fine};

/// A tour longer than this is trusted to find its stations when it is settled.
const LONGEST_VERIFIED: usize = 200;

#[derive(Clone, Copy, Debug)]
pub struct Offer {
    cost: f64,
    spot: Spot,
}

#[derive(Clone, Copy, Debug)]
enum Spot {
    Nowhere,
    /// After the node at `at`. With `worth`, the tour's value so far, it needs other stations.
    Within {
        tour: usize,
        at: usize,
        worth: Option<f64>,
    },
    NewTour {
        kind: usize,
    },
}

impl Worker<'_> {
    /// Gives up, returning false, once the touched tours and the customers left out are sure to
    /// cost more than `limit` above what they did.
    pub(super) fn recreate(&mut self, limit: f64) -> bool {
        let problem = self.problem;
        self.order_loose();
        let was_absent = self.draft.moved.iter().filter(|moved| moved.1 == ABSENT);
        let mut limit = limit + was_absent.map(|moved| self.absence_cost[moved.0]).sum::<f64>();
        while let Some(customer) = self.loose.pop() {
            if !self.seat(customer) {
                limit -= self.absence_cost[customer];
            }
            let rise = self.draft.touched.iter().zip(&self.draft.saved).map(|(&at, saved)| {
                let tour = &self.draft.tours[at];
                let floor =
                    tour.sums.money - tour.sums.avoidable + self.prices.overload(problem, tour);
                floor - self.prices.value(problem, saved)
            });
            if rise.sum::<f64>() > limit && problem.no_road_km.is_infinite() | !self.daring {
                self.loose.clear();
                return false;
            }
        }
        true
    }

    /// The last is seated first.
    fn order_loose(&mut self) {
        let (problem, network) = (self.problem, self.problem.network);
        self.dice.shuffle(&mut self.loose);
        let depot = network.vehicles[self.dice.below(network.vehicles.len())].depot;
        let mut sort =
            |key: &dyn Fn(Place) -> f64| self.loose.sort_by(|&a, &b| key(a).total_cmp(&key(b)));
        match self.dice.below(if problem.waits { 15 } else { 11 }) {
            0..4 => {}
            4..8 => sort(&|c| network.demand[c]),
            8..10 => sort(&|c| problem.km(depot, c)),
            10 => sort(&|c| -problem.km(depot, c)),
            11..13 => sort(&|c| network.service[c].earliest - network.service[c].latest),
            13 => sort(&|c| -network.service[c].earliest),
            _ => sort(&|c| network.service[c].latest),
        }
    }

    /// Puts the customer where it costs least, unless leaving it out costs less.
    pub(super) fn seat(&mut self, customer: Place) -> bool {
        let cost = if self.daring { f64::MAX } else { self.absence_cost[customer] };
        let mut best = Offer { cost, spot: Spot::Nowhere };
        self.scratch.unsure.clear();
        if std::mem::take(&mut self.free_tour) {
            self.offer_new_tours(customer, &mut best);
            self.verify(customer, &mut best);
        }
        if matches!(best.spot, Spot::Nowhere) {
            self.offer_tours(customer, &mut best);
            self.offer_new_tours(customer, &mut best);
            self.verify(customer, &mut best);
        }
        self.take(customer, best.spot)
    }

    fn take(&mut self, customer: Place, spot: Spot) -> bool {
        let (tour, at, replan) = match spot {
            Spot::Nowhere => return false,
            Spot::Within { tour, at, worth } => (tour, at, worth.is_some()),
            Spot::NewTour { kind } => (
                self.draft.open_tour(self.problem, kind),
                0,
                !self.problem.network.vehicles[kind].plain,
            ),
        };
        self.draft.touch(tour).insert(self.problem, at, customer);
        self.draft.seats[customer] = tour as u32;
        if replan {
            self.replan(tour);
        }
        true
    }

    /// Looks at the tours that the change has touched, those of the customer's neighbours, and,
    /// if none of them is cheap, some more.
    fn offer_tours(&mut self, customer: Place, best: &mut Offer) {
        let tours = self.draft.tours.len();
        self.scratch.seen.resize(tours, 0);
        self.scratch.stamp += 1;
        for rank in 0..self.draft.touched.len() {
            self.offer_tour(self.draft.touched[rank], customer, best);
        }
        let neighbours = self.problem.neighbours.of(customer);
        for &other in &neighbours[..neighbours.len().min(knob!("NEAR", 20.0) as usize)] {
            let seat = self.draft.seats[other as usize];
            if seat < ABSENT {
                self.offer_tour(seat as usize, customer, best);
            }
        }
        if best.cost > knob!("DEAR", 2.0) * self.problem.hop_cost {
            let first = self.dice.below(tours);
            for tour in (first..tours).chain(0..first).take(knob!("FAR", 30.0) as usize) {
                self.offer_tour(tour, customer, best);
            }
        }
    }

    #[inline(always)]
    fn offer_tour(&mut self, seat: usize, customer: Place, best: &mut Offer) {
        if std::mem::replace(&mut self.scratch.seen[seat], self.scratch.stamp) == self.scratch.stamp
        {
            return;
        }
        let (network, tour) = (self.problem.network, &self.draft.tours[seat]);
        let over = tour.sums.load - network.vehicles[tour.trip.kind].load_capacity;
        let demand = network.demand[customer];
        let load_fine = fine(demand - at_least(-over, 0.0), self.prices.load);
        let room_min = at_least(tour.sums.spare_min, 0.0) - network.service[customer].duration;
        if load_fine + fine(-room_min, self.prices.late) < best.cost && tour.is_open() {
            self.scan(seat, customer, load_fine, room_min, best);
        }
    }

    fn scan(
        &mut self,
        seat: usize,
        customer: Place,
        load_fine: f64,
        room_min: f64,
        best: &mut Offer,
    ) {
        let (problem, network, late_price) = (self.problem, self.problem.network, self.prices.late);
        let tour = &mut self.draft.tours[seat];
        let (vehicle, rate) = (&network.vehicles[tour.trip.kind], tour.sums.rate);
        let pace = network.pace.unwrap_or(0.0);
        // A wait may absorb a detour's time, so wages count here only where nobody waits.
        let (sure_rate, sure_cost) = match problem.waits {
            true => (rate, load_fine),
            false => (
                rate + vehicle.cost_per_min * pace,
                load_fine + vehicle.cost_per_min * network.service[customer].duration,
            ),
        };
        let mut onward_km = problem.km(customer, tour.nodes[0]);
        for at in 0..tour.legs.len() {
            let to_km =
                if network.symmetric { onward_km } else { problem.km(tour.nodes[at], customer) };
            onward_km = problem.km(customer, tour.nodes[at + 1]);
            let detour = to_km + onward_km - tour.legs[at];
            let floor = sure_cost + sure_rate * detour;
            if floor >= best.cost {
                continue;
            }
            let (mut cost, mut worth) = (load_fine + rate * detour, None);
            if !vehicle.plain {
                if floor + fine(detour * pace - room_min, late_price) >= best.cost {
                    continue;
                }
                let estimate = tour.estimate(problem, vehicle, at, customer, [to_km, onward_km]);
                let (mut before, mut after) = (0.0, estimate.after);
                if estimate.lacking_kwh > 0.0 && !tour.has_stations() {
                    cost += at_least(
                        estimate.lacking_kwh * vehicle.least_price,
                        vehicle.least_stop_price,
                    );
                    after.late += at_least(
                        detour * pace + vehicle.least_stop_min - room_min - after.late,
                        0.0,
                    );
                }
                if vehicle.timed {
                    before = vehicle.time_cost(estimate.before, late_price);
                    cost += vehicle.time_cost(after, late_price) - before;
                }
                if estimate.lacking_kwh > 0.0 || to_km.max(onward_km) >= problem.no_road_km {
                    worth = Some(tour.sums.money + before - load_fine);
                }
            }
            // Overlooking a place now and then keeps the same ruin from always ending the same way.
            if cost < best.cost && !self.dice.chance(knob!("BLINK", 0.01)) {
                let offer = Offer { cost, spot: Spot::Within { tour: seat, at, worth } };
                if worth.is_some() { self.scratch.unsure.push(offer) } else { *best = offer }
            }
        }
    }

    fn offer_new_tours(&mut self, customer: Place, best: &mut Offer) {
        if self.draft.vehicles >= self.most_vehicles {
            return;
        }
        let (problem, network) = (self.problem, self.problem.network);
        let kinds = network.vehicles.len();
        // The cheapest vehicle for one customer need not be the cheapest for a whole tour.
        let favourite = (kinds > 1 && self.dice.chance(0.3)).then(|| self.dice.below(kinds));
        for (kind, vehicle) in network.vehicles.iter().enumerate() {
            let passed_over = favourite.is_some_and(|f| f != kind && self.draft.spare[f] > 0);
            if self.draft.spare[kind] == 0
                || passed_over
                || vehicle.overload(network.demand[customer]) > 0.0
            {
                continue;
            }
            let km = problem.km(vehicle.depot, customer) + problem.km(customer, vehicle.depot);
            let cost = vehicle.fixed_cost + km * vehicle.cost_per_km;
            let offer = Offer { cost, spot: Spot::NewTour { kind } };
            if cost < best.cost {
                if vehicle.plain { *best = offer } else { self.scratch.unsure.push(offer) }
            }
        }
    }

    /// Asks the planner about the most promising offers that need other stations.
    fn verify(&mut self, customer: Place, best: &mut Offer) {
        let mut tries = knob!("TRIES", 2.0) as usize;
        if self.prices.late.is_infinite() {
            tries += 4;
        }
        while let Some(rank) = (0..self.scratch.unsure.len())
            .min_by(|&a, &b| self.scratch.unsure[a].cost.total_cmp(&self.scratch.unsure[b].cost))
        {
            let mut offer = self.scratch.unsure.swap_remove(rank);
            if offer.cost >= best.cost {
                break;
            }
            let sequence = &mut self.scratch.sequence;
            sequence.clear();
            let (kind, worth) = match offer.spot {
                _ if self.daring => return *best = offer,
                Spot::Within { tour, at, worth: Some(worth) } if tries > 0 => {
                    let tour = &self.draft.tours[tour];
                    if tour.nodes.len() > LONGEST_VERIFIED {
                        return *best = offer;
                    }
                    tries -= 1;
                    let (head, tail) = tour.nodes[1..tour.nodes.len() - 1].split_at(at);
                    let places = head.iter().chain([&customer]).chain(tail);
                    sequence
                        .extend(places.filter(|&&place| !self.problem.network.is_station(place)));
                    (tour.trip.kind, worth)
                }
                Spot::NewTour { kind } => {
                    sequence.push(customer);
                    (kind, 0.0)
                }
                _ => continue,
            };
            if let Some((bill, _)) =
                self.memo.plan(&self.prices.request(kind, sequence, worth + best.cost))
            {
                offer.cost = bill.value(self.prices.late) - worth;
                *best = offer;
            }
        }
        self.scratch.unsure.clear();
    }
}
