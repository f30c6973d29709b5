//! Enters a route's station stops in the calendar.

use crate::eval::{ChargingStop, DurationSegment, Network, PlannedRoute, StationProfile, Visit};
use crate::grid::{Booking, Calendar, Need, Session, Ticket};
use crate::model::{Place, ROUNDING, Window};
use crate::rng::Rng;

impl Network {
    pub fn session(&self, place: Place, Need { vehicle, levels, span }: Need) -> Session<'_> {
        let curve = self.vehicles[vehicle].profile(place).curve.as_ref().expect("it is a charger");
        Session { place, station: self.instance.station(place), curve, levels, span }
    }
}

impl PlannedRoute {
    /// Its stations that can have a queue.
    pub fn queues<'s>(&'s self, network: &'s Network) -> impl Iterator<Item = Place> + 's {
        let vehicle = &network.vehicles[self.vehicle_type];
        self.stops.iter().map(|r| r.station).filter(|&station| vehicle.profile(station).limited)
    }
}

impl Calendar {
    /// Books all the route's stops at no extra cost or lateness, or none of them.
    ///
    /// A delay at one stop uses up the slack of the next, so only the last one is left free to
    /// slide; those before it keep the earliest start that they can get. A charge in the yard only
    /// has to end before the vehicle leaves.
    pub fn book(&mut self, network: &Network, route: &PlannedRoute) -> bool {
        self.book_with(network, route, None)
    }

    /// With an `rng`, it tries hard to make room in the yard.
    pub fn book_with(
        &mut self,
        network: &Network,
        route: &PlannedRoute,
        mut rng: Option<&mut Rng>,
    ) -> bool {
        let mut unbooked = route.queues(network).count();
        if unbooked == 0 {
            return true;
        }
        let vehicle = &network.vehicles[route.vehicle_type];
        let mut visits: Vec<(Visit, DurationSegment)> =
            route.visits(network).map(|v| (v, v.timing)).collect();
        for at in (1..visits.len()).rev() {
            let (next, rest) = visits[at];
            visits[at - 1].1 = visits[at - 1].0.timing.join(next.drive_min, rest);
        }
        let mut done = route.departure(network);
        let least = done.join(visits[0].0.drive_min, visits[0].1).duration;
        let longest =
            if vehicle.most_per_min > 0.0 { least } else { least.max(vehicle.max_duration_min) };
        for ((mut visit, rest), rank) in visits.into_iter().zip(1..) {
            done = done.longer(visit.drive_min);
            if let Some(at) = visit.stop.filter(|_| vehicle.profile(visit.place).limited) {
                // A rounding error below 0 would delay this stop, and so double at each later one.
                let idle = (longest - done.duration - rest.duration).max(0.0);
                let earliest = (done.earliest_end().max(rest.earliest - idle))
                    .clamp(visit.timing.earliest, visit.timing.latest);
                let latest = rest.latest.min(done.latest_end() + idle).max(earliest);
                unbooked -= 1;
                let (ticket, profile) =
                    (Ticket { route: route.id, stop: at }, vehicle.profile(visit.place));
                let (stop, window) = (route.stops[at], Window { earliest, latest });
                let booked = match stop.is_in_yard() {
                    true => self
                        .book_in_yard(network, route, window, unbooked == 0, rng.take())
                        .map(|by| stop.ready_at(by)),
                    false => {
                        self.book_stop(ticket, profile, stop.begun_within(window), unbooked == 0)
                    }
                };
                let Some(booked) = booked else {
                    self.release(network, route);
                    return false;
                };
                visit.timing = route.in_slot(rank, booked.timing());
            }
            done = done.join(0.0, visit.timing);
        }
        true
    }

    /// Books the earliest start in the stop's window, and returns the stop as booked.
    pub fn book_stop(
        &mut self,
        ticket: Ticket,
        profile: &StationProfile,
        stop: ChargingStop,
        sliding: bool,
    ) -> Option<ChargingStop> {
        let board = &mut self[stop.station];
        let Some(site) = &mut board.site else {
            let start =
                board.book(ticket, stop.window, stop.minutes, profile.pack(stop.kwh), sliding);
            return Some(stop.begun_at(start?));
        };
        let booking =
            Booking { ticket, station: stop.station, max_kw: Some(stop.max_kw), need: None };
        let mut starts = site.starts_within(stop.station, stop.window);
        let fits = |&start: &f64| {
            site.book(
                booking,
                profile.tap.efficiency,
                &profile.schedule(start, stop.levels(), stop.max_kw),
            )
        };
        starts.find(fits).map(|start| stop.begun_at(start))
    }

    /// Books a route's first stop for a departure within `leaves`, and returns by when it is done.
    /// Unless it is the last to be booked, that is as early as can be.
    fn book_in_yard(
        &mut self,
        network: &Network,
        route: &PlannedRoute,
        leaves: Window,
        is_last: bool,
        rng: Option<&mut Rng>,
    ) -> Option<f64> {
        let (stop, ticket, from) =
            (route.stops[0], Ticket { route: route.id, stop: 0 }, route.plugs_from(network));
        let need = |latest: f64| {
            let span = Window { earliest: from, latest: latest + ROUNDING };
            Need { vehicle: route.vehicle_type, levels: stop.levels(), span }
        };
        let (board, first) =
            (&mut self[stop.station], if is_last { leaves.latest } else { leaves.earliest });
        if let Some(site) = &mut board.site {
            let booking =
                |by| Booking { ticket, station: stop.station, max_kw: None, need: Some(need(by)) };
            let session = |station, need| network.session(station, need);
            if site.book_need(booking(first), session, rng) {
                return Some(first);
            }
            let later = (first < leaves.latest)
                .then(|| site.offer(&session(stop.station, need(leaves.latest))))?;
            let (_, ready) = later.filter(|offer| offer.0 >= stop.levels()[1])?;
            return site.book_need(booking(ready), session, None).then_some(ready);
        }
        // The last window that will do holds the plug for the least time.
        let starts = |by: f64| {
            let windows = network.instance.station(stop.station).windows.iter().rev();
            let cut =
                windows.map(move |own| [own.earliest.max(from), own.latest.min(by - stop.minutes)]);
            let open = cut.filter(|[earliest, latest]| *earliest <= latest + ROUNDING);
            open.map(|[earliest, latest]| Window { earliest, latest: latest.max(earliest) })
        };
        if starts(first)
            .any(|window| board.book(ticket, window, stop.minutes, None, true).is_some())
            || (is_last
                && starts(first).any(|window| board.book_anew(ticket, window, stop.minutes)))
        {
            return Some(first);
        }
        let mut later = starts(leaves.latest).filter(|_| first < leaves.latest);
        later.find_map(|window| {
            Some(board.book(ticket, window, stop.minutes, None, false)? + stop.minutes)
        })
    }

    pub fn release(&mut self, network: &Network, route: &PlannedRoute) {
        route.queues(network).for_each(|station| self[station].release(route.id));
    }
}
