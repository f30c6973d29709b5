//! Gives booked routes their clock times, and their charges at depots their power.

use std::collections::{BTreeMap, HashMap};

use super::{ChargingStop, Network, PlannedRoute};
use crate::control::Control;
use crate::grid::{Calendar, Job, Need, RouteId, Ticket, share_power};
use crate::model::{Charging, Place, Route, Steps, Stop, Window};

/// Without a deadline, a charge may go on for so long after all that it could wait for.
const LONGEST_STAY_MIN: f64 = 1440.0;
/// The share of the grace within which each charge may still choose for itself.
const TIDYING_GRACE: f64 = 0.7;

/// A stop, by its route's index and its own.
type At = (usize, usize);

/// What a charge at a depot, or one with pauses, comes to.
struct Outcome {
    start_min: f64,
    kwh: f64,
    max_kw: Vec<(f64, f64)>,
}

/// The charges at one site: those that may change, and the others.
#[derive(Default)]
struct Charges<'a> {
    stops: [Vec<At>; 2],
    jobs: [Vec<Job<'a>>; 2],
}

impl Calendar {
    /// With a `control`, the power at the depots is shared out at the least cost. Without one, each
    /// charge stays as it is booked.
    pub fn timetables(
        &self,
        network: &Network,
        mut routes: Vec<PlannedRoute>,
        control: Option<&Control>,
    ) -> Vec<Route> {
        let plugged_in = self.pin_stops(network, &mut routes);
        let vans = number_vans(network, &mut routes);
        let mut outcomes = HashMap::new();
        let mut sites = BTreeMap::new();
        for (index, route) in routes.iter_mut().enumerate() {
            self.list_charges(network, (index, route), plugged_in[index], &mut sites);
        }
        for Charges { stops, jobs: [mut jobs, fixed] } in sites.into_values() {
            if let Some(control) = control {
                let goes_on: [&dyn Fn() -> bool; 2] =
                    [&|| !control.must_stop(), &|| !control.has_used_grace(TIDYING_GRACE)];
                jobs = share_power(&network.instance, jobs, &fixed, control.limits.seed, goes_on);
            }
            for (&(route, at), job) in stops.iter().flatten().zip(jobs.iter().chain(&fixed)) {
                let (stop, Job { session, schedule, .. }) = (&mut routes[route].stops[at], job);
                if stop.is_in_yard() {
                    *stop = stop.ready_at(schedule.end);
                }
                let kwh = Some(schedule.kwh()).filter(|kwh| (kwh - stop.kwh).abs() > 1e-9);
                let (start_min, max_kw) = (schedule.start, session.throttle(schedule));
                if stop.overlap_min.is_some() || max_kw.len() > 1 {
                    outcomes.insert(
                        (route, at),
                        Outcome { start_min, kwh: kwh.unwrap_or(stop.kwh), max_kw },
                    );
                }
            }
        }
        let timed = routes.iter().zip(vans).enumerate();
        timed
            .map(|(index, (route, van))| {
                route.timed(network, van, |at| outcomes.remove(&(index, at)))
            })
            .collect()
    }

    /// Fixes each stop's start to its booking. Those in the yard are returned instead, by route.
    fn pin_stops(&self, network: &Network, routes: &mut [PlannedRoute]) -> Vec<Option<f64>> {
        let indices: HashMap<_, usize> = routes.iter().map(|route| route.id).zip(0..).collect();
        let mut plugged_in = vec![None; routes.len()];
        for (ticket, start, max_kw) in self.boards().iter().flat_map(|board| board.starts()) {
            let Some(&index) = indices.get(&ticket.route) else { continue };
            let vehicle = &network.vehicles[routes[index].vehicle_type];
            match &mut routes[index].stops[ticket.stop] {
                stop if stop.is_in_yard() => plugged_in[index] = Some(start),
                stop => {
                    let profile = vehicle.profile(stop.station);
                    *stop = max_kw.map_or(*stop, |kw| stop.throttled(profile, kw)).begun_at(start);
                }
            }
        }
        plugged_in
    }

    /// Adds a route's charges at depots, and its others that draw on a connection, to those of their
    /// sites. All but the one in the yard get a fixed start.
    fn list_charges<'a>(
        &self,
        network: &'a Network,
        (index, route): (usize, &mut PlannedRoute),
        plugged_in: Option<f64>,
        sites: &mut BTreeMap<Place, Charges<'a>>,
    ) {
        let site_of = |stop: &ChargingStop| {
            let site =
                network.instance.station(stop.station).site.as_ref().map(|own| own.chargers[0]);
            site.or(stop.overlap_min.map(|_| stop.station))
        };
        let mut add = |at: usize, stop: ChargingStop, job: Job<'a>| {
            let own = sites.entry(site_of(&stop).unwrap_or(stop.station)).or_default();
            own.stops[usize::from(stop.overlap_min.is_none())].push((index, at));
            own.jobs[usize::from(stop.overlap_min.is_none())].push(job);
        };
        if route.stops.iter().all(|stop| site_of(stop).is_none()) {
            return;
        }
        let in_yard = route.stops[0].is_in_yard().then(|| {
            let (stop, from) = (route.stops[0], route.link.plugs_from);
            let first = network.instance.station(stop.station).next_start(from);
            let job = self.job(network, route, 0, plugged_in.or(first).unwrap_or(from));
            route.stops[0] = stop.ready_at(job.schedule.end.max(stop.timing().earliest));
            job
        });
        let (starts, places) = (route.starts(network), Vec::from_iter(route.places()));
        for ((_, at), times) in places.into_iter().zip(starts.windows(2)) {
            let Some((at, stop)) = at.map(|at| (at, route.stops[at])) else { continue };
            if site_of(&stop).is_some() && !stop.is_in_yard() {
                let start =
                    stop.overlap_min.map_or(times[1], |_| stop.window.earliest.max(times[0]));
                route.stops[at] = stop.begun_at(start);
                let mut job = self.job(network, route, at, start);
                job.leaves = job.leaves.max(times[0] + stop.overlap_min.unwrap_or(f64::MIN));
                job.session.span.latest = job.leaves;
                add(at, stop, job);
            }
        }
        if let Some(job) = in_yard {
            route.stops[0] = route.stops[0].ready_at(0.0);
            add(0, route.stops[0], with_room(network, route, job));
        }
    }

    /// A stop just as it is booked.
    fn job<'a>(
        &self,
        network: &'a Network,
        route: &PlannedRoute,
        at: usize,
        start: f64,
    ) -> Job<'a> {
        let (stop, ticket) = (route.stops[at], Ticket { route: route.id, stop: at });
        let need =
            Need { vehicle: route.vehicle_type, levels: stop.levels(), span: Window::ANY_TIME };
        let mut session = network.session(stop.station, need);
        let booked = self[stop.station].site.as_ref().and_then(|site| site.schedule(ticket));
        let schedule =
            booked.unwrap_or_else(|| session.follow(start, Some(&Steps::constant(stop.max_kw))));
        session.span = Window { earliest: schedule.start, latest: schedule.end };
        Job { session, amounts: [stop.kwh; 2], leaves: schedule.end, schedule }
    }
}

/// A route's charge in the yard with all the time that costs the route nothing. Where energy is paid
/// for, it may take any amount that no later stop depends on.
fn with_room<'a>(network: &Network, route: &PlannedRoute, mut job: Job<'a>) -> Job<'a> {
    let (vehicle, stop, station) =
        (&network.vehicles[route.vehicle_type], route.stops[0], job.session.station);
    let steps = station.site.iter().flat_map(|site| site.limit_kw.iter().chain([&site.load_kw]));
    let edges = steps.chain([station.price_per_kwh()]).map(|own| own.0[own.0.len() - 1].0);
    job.leaves = route.starts(network)[1];
    let last = edges.fold(job.leaves.max(job.schedule.end), f64::max) + LONGEST_STAY_MIN;
    let latest = route.timing(network).latest.min(last).max(job.schedule.end);
    job.session.span = Window { earliest: route.link.plugs_from, latest };
    let is_last = route.stops.len() == 1 && route.link.home_by == f64::INFINITY;
    if is_last && station.has_negative_price() && network.instance.charging == Charging::Partial {
        let spare = route.end_kwh(network) - vehicle.last_kwh;
        let least = (stop.kwh - spare).max(vehicle.leave_kwh - stop.from_kwh).clamp(0.0, stop.kwh);
        job.amounts = [least, (vehicle.battery_kwh - stop.from_kwh).max(stop.kwh)];
    }
    job
}

/// Numbers the vehicles of each type. A route is due home only when its vehicle is needed again.
fn number_vans(network: &Network, routes: &mut [PlannedRoute]) -> Vec<usize> {
    let mut order = Vec::from_iter(0..routes.len());
    order.sort_by_key(|&at| routes[at].vehicle_type);
    let (mut numbers, mut counts) = (vec![0; routes.len()], vec![0; network.vehicles.len()]);
    let mut latest: HashMap<RouteId, usize> = HashMap::new();
    for at in order {
        let (vehicle, link) = (&network.vehicles[routes[at].vehicle_type], routes[at].link);
        routes[at].link.home_by = f64::INFINITY;
        if let Some(before) = vehicle.is_linked.then(|| latest.insert(link.van, at)).flatten() {
            (numbers[at], routes[before].link.home_by) =
                (numbers[before], link.plugs_from.min(f64::MAX));
        } else if !vehicle.shifts.is_empty() {
            let count =
                &mut counts[if vehicle.is_linked { vehicle.type_index } else { vehicle.index }];
            (numbers[at], *count) = (*count, *count + 1);
        }
    }
    numbers
}

impl PlannedRoute {
    /// Of a route that charges at no depot, and meets no other.
    pub fn timetable(&self, network: &Network) -> Route {
        self.timed(network, 0, |_| None)
    }

    fn timed(
        &self,
        network: &Network,
        van: usize,
        mut outcome: impl FnMut(usize) -> Option<Outcome>,
    ) -> Route {
        let (vehicle, starts) = (&network.vehicles[self.vehicle_type], self.starts(network));
        let mut stops = vec![Stop::at(vehicle.start.place, starts[0])];
        let places = self.places().chain(vehicle.end_depot.map(|end| (end, None)));
        for ((place, at), &start_min) in places.zip(&starts[1..]) {
            let mut next = Stop::at(place, start_min);
            if let Some(at) = at.filter(|_| vehicle.profile(place).curve.is_some()) {
                let stop = &self.stops[at];
                let max_kw = Vec::from_iter(stop.max_kw.is_finite().then_some((0.0, stop.max_kw)));
                let charge = outcome(at).unwrap_or(Outcome { start_min, kwh: stop.kwh, max_kw });
                if let Some(depot) = stops.pop_if(|_| stop.overlap_min.is_some()) {
                    next = Stop::at(
                        depot.place,
                        if stop.is_in_yard() { start_min } else { depot.start_min },
                    );
                    (next.charge_start_min, next.charger) = (Some(charge.start_min), Some(place));
                }
                next.added_kwh = charge.kwh;
                next.max_kw = (!charge.max_kw.is_empty()).then(|| Steps(charge.max_kw.into()));
            }
            stops.push(next);
        }
        let mut breaks =
            vec![None; network.instance.vehicle_types[vehicle.type_index].breaks.len()];
        let taken = self.slots.break_starts(&vehicle.breaks, |place| starts[place]);
        vehicle.break_indices.iter().zip(taken).for_each(|(&rule, start)| breaks[rule] = start);
        Route { vehicle_type: vehicle.type_index, vehicle: van, stops, breaks }
    }
}
