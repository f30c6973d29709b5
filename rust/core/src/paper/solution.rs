//! A set of routes. They always fit the queues: a change that does not is turned down.

use super::network::Network;
use super::trip::Trip;
use crate::control::Control;
use crate::model::{Place, Route};
use crate::paper::rescheduler::{Job, Timetable, reschedule, schedule_all};

/// The least share of a cost that counts as a saving, so that rounding cannot make moves cycle.
pub const LEAST_SAVING: f64 = 1e-10;

#[derive(Clone)]
pub struct Solution<'a> {
    pub network: &'a Network<'a>,
    trips: Vec<Trip>,
    /// The trip and position of each customer that is served.
    seats: Vec<Option<(usize, usize)>>,
}

impl<'a> Solution<'a> {
    pub fn empty(network: &'a Network<'a>) -> Self {
        Self { network, trips: Vec::new(), seats: vec![None; network.instance.place_count()] }
    }

    /// Keeps the trips that the rescheduler can fit, and returns the customers of the others (UC).
    pub fn fit(network: &'a Network<'a>, trips: Vec<Trip>) -> (Self, Vec<Place>) {
        let jobs: Vec<Job> = trips.iter().map(Trip::job).collect();
        let timetable = reschedule(&jobs, &network.plugs);
        let (mut solution, mut unserved) = (Self::empty(network), Vec::new());
        for (index, mut trip) in trips.into_iter().enumerate() {
            match timetable.delays(index) {
                Some(delays) => {
                    trip.delays.copy_from_slice(delays);
                    solution.put(solution.trips.len(), trip);
                }
                None => unserved.extend(trip.customers(network)),
            }
        }
        (solution, unserved)
    }

    pub fn trips(&self) -> &[Trip] {
        &self.trips
    }

    #[inline]
    pub fn seat(&self, customer: Place) -> Option<(usize, usize)> {
        self.seats[customer]
    }

    pub fn unserved(&self) -> impl Iterator<Item = Place> + '_ {
        self.network.instance.customer_places().filter(|&customer| self.seats[customer].is_none())
    }

    /// T.
    pub fn cost(&self) -> f64 {
        self.trips.iter().map(|trip| self.cost_of(trip)).sum()
    }

    /// A trip's cost with its waits.
    pub fn cost_of(&self, trip: &Trip) -> f64 {
        let minutes = trip.waiting_min();
        trip.cost + self.wage(minutes) + trip.penalty_for(self.network, minutes)
    }

    /// Serving more customers ranks above costing less.
    pub fn rank(&self) -> (usize, f64) {
        (self.unserved().count(), self.cost())
    }

    pub fn beats(&self, other: &Self) -> bool {
        let (missing, cost) = self.rank();
        (missing, cost + 1e-7) < other.rank()
    }

    pub fn report(&self, control: &Control) {
        control
            .report(self.cost(), self.trips.len(), (0, self.unserved().count()), || self.routes());
    }

    /// The one vehicle type may list a single shift, so each route names a vehicle of its own.
    pub fn routes(&self) -> Vec<Route> {
        let routes = self.trips.iter().map(|trip| trip.to_route(self.network));
        routes.enumerate().map(|(vehicle, route)| Route { vehicle, ..route }).collect()
    }

    /// Adds a trip if it fits the queues.
    pub fn add(&mut self, trip: Trip) -> bool {
        self.apply(vec![(self.trips.len(), trip)], f64::INFINITY)
    }

    /// Takes a trip out; the last one takes its index.
    pub fn remove(&mut self, index: usize) -> Trip {
        let trip = self.trips.swap_remove(index);
        trip.places.iter().for_each(|&place| self.seats[place] = None);
        if index < self.trips.len() {
            self.note_seats(index);
        }
        trip
    }

    /// Gives trips new places if that is legal and cheaper.
    pub fn improve(&mut self, changes: &[(usize, &[Place])]) -> bool {
        let before: f64 = changes.iter().map(|&(index, _)| self.trips[index].cost).sum();
        self.reroute(changes, -LEAST_SAVING * (1.0 + before))
    }

    /// Gives trips new places if that is legal and adds at most `allowance` to the cost.
    pub fn reroute(&mut self, changes: &[(usize, &[Place])], allowance: f64) -> bool {
        let trips =
            changes.iter().map(|&(i, places)| Some((i, Trip::new(self.network, places.to_vec())?)));
        trips.collect::<Option<_>>().is_some_and(|trips| self.apply(trips, allowance))
    }

    /// As [`Self::reroute`], with trips. One past the last index is new, and an empty one goes.
    pub fn apply(&mut self, changes: Vec<(usize, Trip)>, allowance: f64) -> bool {
        let old = |index: usize| self.trips.get(index);
        let mut extra: f64 =
            changes.iter().map(|(i, trip)| trip.cost - old(*i).map_or(0.0, |old| old.cost)).sum();
        let mut timetable = None;
        let queues = |trip: &Trip| !trip.job().tasks.is_empty();
        // The old times stay legal when a trip leaves the queues, but may pay a needless penalty.
        let frees_plug = |index| self.network.is_relaxed() && old(index).is_some_and(queues);
        if changes.iter().any(|(index, trip)| queues(trip) || frees_plug(*index)) {
            let Some(new) = self.timetable_with(&changes) else { return false };
            extra += self.extra_waiting_cost(&changes, &new);
            timetable = Some(new);
        }
        if extra > allowance {
            return false;
        }
        for old in changes.iter().filter_map(|(index, _)| self.trips.get(*index)) {
            old.places.iter().for_each(|&place| self.seats[place] = None);
        }
        changes.into_iter().for_each(|(index, trip)| self.put(index, trip));
        for (index, trip) in self.trips.iter_mut().enumerate() {
            if let Some(delays) = timetable.as_ref().and_then(|timetable| timetable.delays(index)) {
                trip.delays.copy_from_slice(delays);
            }
        }
        while let Some(index) = self.trips.iter().position(|trip| trip.places.is_empty()) {
            self.remove(index);
        }
        true
    }

    fn extra_waiting_cost(&self, changes: &[(usize, Trip)], new: &Timetable) -> f64 {
        let after = (0..=self.trips.len()).filter_map(|index| {
            let changed = changes.iter().find(|change| change.0 == index).map(|(_, trip)| trip);
            Some((changed.or(self.trips.get(index))?, *new.delays(index)?.last()?))
        });
        let before = self.trips.iter().map(|trip| (trip, trip.waiting_min()));
        let add = |(minutes, penalty): (f64, f64), (trip, wait): (&Trip, f64)| {
            (minutes + wait, penalty + trip.penalty_for(self.network, wait))
        };
        let (after, before) = (after.fold((0.0, 0.0), add), before.fold((0.0, 0.0), add));
        self.wage(after.0 - before.0) + (after.1 - before.1)
    }

    fn timetable_with(&self, changes: &[(usize, Trip)]) -> Option<Timetable> {
        let mut jobs: Vec<Job> = self.trips.iter().map(Trip::job).collect();
        for (index, trip) in changes {
            match jobs.get_mut(*index) {
                Some(job) => *job = trip.job(),
                None => jobs.push(trip.job()),
            }
        }
        schedule_all(&jobs, &self.network.plugs)
    }

    fn put(&mut self, index: usize, trip: Trip) {
        match self.trips.get_mut(index) {
            Some(old) => *old = trip,
            None => self.trips.push(trip),
        }
        self.note_seats(index);
    }

    fn note_seats(&mut self, index: usize) {
        for (position, &place) in self.trips[index].places.iter().enumerate() {
            self.seats[place] = Some((index, position));
        }
    }

    fn wage(&self, minutes: f64) -> f64 {
        self.network.vehicle.cost_per_hour * minutes / 60.0
    }
}
