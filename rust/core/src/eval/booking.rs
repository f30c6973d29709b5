//! Enters a route's station stops in the calendar, and reads their times back.

use std::collections::HashMap;

use crate::eval::{ChargingStop, DurationSegment, Network, PlannedRoute, StationProfile, Visit};
use crate::grid::{Board, Calendar, Charge, Gap, Site, Ticket};
use crate::model::{Place, ROUNDING, Route, Window};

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
    /// slide; those before it keep the earliest start that they can get. A charge in the yard may
    /// also slide, or be throttled, for as long as it ends before the vehicle could leave.
    pub fn book(&mut self, network: &Network, route: &PlannedRoute) -> bool {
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
            if vehicle.cost_per_min > 0.0 { least } else { least.max(vehicle.max_duration_min) };
        for (mut visit, rest) in visits {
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
                let stop = route.stops[at].begun_within(Window { earliest, latest });
                let booked = match stop.is_in_yard() {
                    true => {
                        // Where nothing else is booked, it may as well leave when it would anyway.
                        let leaves = if unbooked == 0 {
                            rest.earliest.max(done.earliest)
                        } else {
                            done.earliest
                        };
                        self.book_in_yard(ticket, profile, stop, leaves, unbooked == 0)
                    }
                    false => self.book_stop(ticket, profile, stop, unbooked == 0),
                };
                let Some(booked) = booked else {
                    self.release(network, route);
                    return false;
                };
                visit.timing = booked.timing();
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
        let mut starts = site.starts_within(stop.window).into_iter();
        starts.find_map(|start| draw(site, ticket, profile, stop.begun_at(start)))
    }

    /// As [`Self::book_stop`], for a vehicle that loses nothing if the charge lasts until `leaves`.
    fn book_in_yard(
        &mut self,
        ticket: Ticket,
        profile: &StationProfile,
        stop: ChargingStop,
        leaves: f64,
        is_last: bool,
    ) -> Option<ChargingStop> {
        let Window { earliest, latest } = stop.window;
        let early = Window { earliest, latest: latest.min(leaves - stop.minutes) };
        let board = &mut self[stop.station];
        if let Some(site) = board.site.as_mut().filter(|_| earliest < latest) {
            let fitted = throttled(site, profile, stop, early.latest + stop.minutes, true)
                .or_else(|| throttled(site, profile, stop, latest + stop.minutes, false));
            if let Some(booked) = fitted.and_then(|stop| draw(site, ticket, profile, stop)) {
                return Some(booked);
            }
        } else if board.site.is_none()
            && !is_last
            && earliest <= early.latest
            && board.book(ticket, early, stop.minutes, None, true).is_some()
        {
            return Some(stop.begun_at(early.latest));
        }
        let anew =
            |board: &mut Board| is_last && board.book_anew(ticket, stop.window, stop.minutes);
        self.book_stop(ticket, profile, stop, is_last)
            .or_else(|| anew(&mut self[stop.station]).then_some(stop))
    }

    pub fn release(&mut self, network: &Network, route: &PlannedRoute) {
        route.queues(network).for_each(|station| self[station].release(route.id));
    }

    /// The routes of booked routes, with clock times.
    pub fn timetables(&self, network: &Network, mut routes: Vec<PlannedRoute>) -> Vec<Route> {
        let index: HashMap<_, _> = routes.iter().map(|route| route.id).zip(0..).collect();
        for (ticket, start, max_kw) in
            network.instance.station_places().flat_map(|s| self[s].starts())
        {
            let Some(route) = index.get(&ticket.route).map(|&at: &usize| &mut routes[at]) else {
                continue;
            };
            let stop = &mut route.stops[ticket.stop];
            let profile = network.vehicles[route.vehicle_type].profile(stop.station);
            *stop = max_kw.map_or(*stop, |kw| stop.throttled(profile, kw)).begun_at(start);
        }
        routes.iter().map(|route| route.timetable(network)).collect()
    }
}

/// Books a stop's power from the opening of its window.
fn draw(
    site: &mut Site,
    ticket: Ticket,
    profile: &StationProfile,
    stop: ChargingStop,
) -> Option<ChargingStop> {
    let charge = Charge { ticket, start: stop.window.earliest, max_kw: stop.max_kw };
    site.book(charge, profile.draws(stop.levels(), stop.max_kw)).then_some(stop)
}

/// The stop in a gap that lets it end in time. With `slowly` that is the smallest such gap, and it
/// leaves the others as much power as it can; otherwise it ends as soon as it can.
fn throttled(
    site: &Site,
    profile: &StationProfile,
    stop: ChargingStop,
    end_by: f64,
    slowly: bool,
) -> Option<ChargingStop> {
    let mut gaps = Vec::new();
    site.all_gaps(profile.peak_kw, &mut gaps);
    let fits = |gap: Gap| {
        let (opens, closes) = (gap.opens.max(stop.window.earliest), gap.closes.min(end_by));
        let is_roomy =
            opens <= stop.window.latest && (closes - opens) * gap.max_kw >= 59.9 * stop.kwh;
        let end = opens + is_roomy.then(|| profile.minutes(stop.levels(), gap.max_kw))?;
        let rank = if slowly { (closes - opens) * gap.max_kw } else { end };
        (end <= closes + ROUNDING).then_some((rank, Gap { opens, closes, ..gap }))
    };
    let (_, gap) = gaps.into_iter().filter_map(fits).min_by(|a, b| a.0.total_cmp(&b.0))?;
    let mut max_kw = gap.max_kw;
    if slowly {
        let fair = profile.site_kw.as_ref().map_or(0.0, |limit| site.fair_kw(limit.at(gap.opens)));
        max_kw = max_kw.min(profile.least_kw(stop.levels(), gap.closes - gap.opens).max(fair));
    }
    Some(stop.throttled(profile, max_kw).begun_at(gap.opens))
}
