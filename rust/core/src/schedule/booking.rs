//! Enters a trip's station stops in the calendar, and reads their times back.

use super::{Calendar, Ticket};
use crate::model::{Place, Route, Window};
use crate::route::{Network, Span, Trip, Visit};

impl Trip {
    /// Its stations that can have a queue.
    pub fn queues<'s>(&'s self, network: &'s Network) -> impl Iterator<Item = Place> + 's {
        let vehicle = &network.vehicles[self.kind];
        self.refills.iter().map(|r| r.station).filter(|&station| vehicle.outlet(station).limited)
    }
}

impl Calendar {
    /// Books all the trip's stops at no extra cost or lateness, or none of them.
    ///
    /// A delay at one stop uses up the slack of the next, so only the last one is left free to
    /// slide; those before it keep the earliest start that they can get.
    pub fn book(&mut self, network: &Network, trip: &Trip) -> bool {
        let mut unbooked = trip.queues(network).count();
        if unbooked == 0 {
            return true;
        }
        let vehicle = &network.vehicles[trip.kind];
        let mut visits: Vec<(Visit, Span)> = trip.visits(network).map(|v| (v, v.span)).collect();
        for at in (1..visits.len()).rev() {
            let (next, rest) = visits[at];
            visits[at - 1].1 = visits[at - 1].0.span.then(next.drive_min, rest);
        }
        let least = vehicle.departure.then(visits[0].0.drive_min, visits[0].1).duration;
        let longest =
            if vehicle.cost_per_min > 0.0 { least } else { least.max(vehicle.max_duration_min) };
        let mut done = vehicle.departure;
        for (mut visit, rest) in visits {
            done = done.longer(visit.drive_min);
            if let Some(refill) = visit.refill.filter(|_| vehicle.outlet(visit.place).limited) {
                let idle = longest - done.duration - rest.duration;
                let earliest = (done.earliest_end().max(rest.earliest - idle))
                    .clamp(visit.span.earliest, visit.span.latest);
                let latest = rest.latest.min(done.latest_end() + idle).max(earliest);
                unbooked -= 1;
                let ticket = Ticket { route: trip.customers[0], refill };
                let (window, minutes) = (Window { earliest, latest }, visit.span.duration);
                let Some(start) = self[visit.place].book(ticket, window, minutes, unbooked == 0)
                else {
                    self.release(network, trip);
                    return false;
                };
                (visit.span.earliest, visit.span.latest) = (start, start);
            }
            done = done.then(0.0, visit.span);
        }
        true
    }

    pub fn release(&mut self, network: &Network, trip: &Trip) {
        trip.queues(network).for_each(|station| self[station].release(trip.customers[0]));
    }

    /// The routes of booked trips, with clock times.
    pub fn timetables(&self, network: &Network, mut trips: Vec<Trip>) -> Vec<Route> {
        let mut trip_of = vec![0; network.instance.place_count()];
        for (at, trip) in trips.iter().enumerate() {
            trip_of[trip.customers[0]] = at;
        }
        for (ticket, start) in network.instance.station_places().flat_map(|s| self[s].starts()) {
            let refill = &mut trips[trip_of[ticket.route]].refills[ticket.refill];
            refill.window = Window { earliest: start, latest: start };
        }
        trips.iter().map(|trip| trip.timetable(network)).collect()
    }
}
