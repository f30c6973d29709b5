//! Says what room each of a plan's charges at depots has, so that their power can be shared out.

use std::collections::{BTreeMap, HashMap};

use super::{ChargingStop, Network, PlannedRoute};
use crate::control::Control;
use crate::grid::{Calendar, Job, Need, RouteId, Schedule, Session, Ticket, share_power};
use crate::model::{Charging, Place, ROUNDING, Steps, Window};

/// Without a deadline, a charge may go on for so long after all that it could wait for.
const LONGEST_STAY_MIN: f64 = 1440.0;
/// The share of the grace within which each charge may still choose for itself.
const TIDYING_GRACE: f64 = 0.7;

/// What a charge at a depot, or one with pauses, comes to.
pub(super) struct Charge {
    /// Its index among its route's stops; `None` for one in the yard that the route did not plan.
    pub stop: Option<usize>,
    pub station: Place,
    pub start_min: f64,
    pub kwh: f64,
    pub max_kw: Option<Steps>,
}

/// The charges at one site: those at depots, and those on the road, which stay as they are.
#[derive(Default)]
struct Jobs<'a> {
    /// Each one's route and stop.
    owners: [Vec<(usize, Option<usize>)>; 2],
    jobs: [Vec<Job<'a>>; 2],
}

pub(super) struct Yards<'a> {
    network: &'a Network,
    calendar: &'a Calendar,
    sites: BTreeMap<Place, Jobs<'a>>,
    /// Each vehicle's latest job in a yard, by site and index.
    latest: HashMap<RouteId, (Place, usize)>,
}

impl<'a> Yards<'a> {
    pub fn new(network: &'a Network, calendar: &'a Calendar) -> Self {
        Self { network, calendar, sites: BTreeMap::new(), latest: HashMap::new() }
    }

    /// Adds a route's charges at depots, and its others at their chargers or on a connection. All but the one in
    /// the yard get a fixed start. A vehicle's routes come in order.
    pub fn add(&mut self, index: usize, route: &mut PlannedRoute, plugged_in: Option<f64>) {
        let (network, from) = (self.network, route.plugs_from(self.network));
        let is_shared = |stop: &ChargingStop| {
            network.instance.station(stop.station).site.is_some()
                || network
                    .instance
                    .depots
                    .iter()
                    .any(|depot| depot.chargers.contains(&stop.station))
        };
        let vehicle = &network.vehicles[route.vehicle_type];
        if vehicle.yard.is_none() && !route.stops.iter().any(is_shared) {
            return;
        }
        let planned = route.stops.first().copied().filter(ChargingStop::is_in_yard).map(|stop| {
            let first = network.instance.station(stop.station).next_start(from);
            let job = self.booked(route, 0, plugged_in.or(first).unwrap_or(from));
            route.stops[0] = stop.ready_at(job.schedule.end.max(stop.timing().earliest));
            job
        });
        let (starts, places) = (route.starts(network), Vec::from_iter(route.places()));
        for ((_, at), times) in places.into_iter().zip(starts.windows(2)) {
            let Some((at, stop)) = at.map(|at| (at, route.stops[at])) else { continue };
            if is_shared(&stop) && !stop.is_in_yard() {
                let start =
                    stop.overlap_min.map_or(times[1], |_| stop.window.earliest.max(times[0]));
                route.stops[at] = stop.begun_at(start);
                let mut job = self.booked(route, at, start);
                job.leaves = job.leaves.max(times[0] + stop.overlap_min.unwrap_or(f64::MIN));
                job.session.span.latest = job.leaves;
                self.enter((index, Some(at)), job, stop.overlap_min.is_none());
            }
        }
        let before = self.latest.remove(&route.link.van);
        let stop = planned.as_ref().map(|_| 0);
        let Some(job) = self.in_yard(route, planned) else { return };
        let efficiency = job.session.station.efficiency;
        let (site, at) = self.enter((index, stop), job, false);
        self.latest.extend(vehicle.is_linked.then_some((route.link.van, (site, at))));
        if let Some((_, before)) = before.filter(|before| before.0 == site) {
            let earlier = &mut self.sites.entry(site).or_default().jobs[0][before];
            earlier.next = (earlier.session.station.efficiency == efficiency).then_some(at);
        }
    }

    /// By route. Each waits in the yard for as long as its charge there takes.
    pub fn share(self, routes: &mut [PlannedRoute], control: Option<&Control>) -> Vec<Vec<Charge>> {
        let mut charges = Vec::from_iter(routes.iter().map(|_| Vec::new()));
        for Jobs { owners, jobs: [mut jobs, fixed] } in self.sites.into_values() {
            if let Some(control) = control {
                let goes_on: [&dyn Fn() -> bool; 2] =
                    [&|| !control.must_stop(), &|| !control.has_used_grace(TIDYING_GRACE)];
                jobs =
                    share_power(&self.network.instance, jobs, &fixed, control.limits.seed, goes_on);
            }
            for (&(route, at), job) in owners.iter().flatten().zip(jobs.iter().chain(&fixed)) {
                let (Job { session, schedule, .. }, mut kwh) = (job, job.schedule.kwh());
                if let Some(stop) = at.map(|at| &mut routes[route].stops[at]) {
                    kwh = if (kwh - stop.kwh).abs() < 1e-9 { stop.kwh } else { kwh };
                    if stop.is_in_yard() {
                        *stop = stop.ready_at(if kwh > 0.0 { schedule.end } else { 0.0 });
                    } else if stop.overlap_min.is_none() && stop.max_kw.is_finite() {
                        continue;
                    }
                }
                let steps = session.throttle(schedule);
                let max_kw = (!steps.is_empty()).then(|| Steps(steps.into()));
                // At a low power, what rounding leaves over would take it past its end.
                let slot = Window { earliest: schedule.start, latest: schedule.end + ROUNDING };
                let own =
                    Session { levels: [session.levels[0], session.levels[0] + kwh], ..*session };
                kwh -= own.follow(slot, max_kw.as_ref()).lacking_kwh;
                charges[route].push(Charge {
                    stop: at,
                    station: session.place,
                    start_min: schedule.start,
                    kwh,
                    max_kw,
                });
            }
        }
        charges
    }

    /// Returns its site, and its index there.
    fn enter(
        &mut self,
        owner: (usize, Option<usize>),
        job: Job<'a>,
        is_fixed: bool,
    ) -> (Place, usize) {
        let site =
            job.session.station.site.as_ref().map_or(job.session.place, |site| site.chargers[0]);
        let (own, kind) = (self.sites.entry(site).or_default(), usize::from(is_fixed));
        own.owners[kind].push(owner);
        own.jobs[kind].push(job);
        (site, own.jobs[kind].len() - 1)
    }

    /// A stop just as it is booked.
    fn booked(&self, route: &PlannedRoute, at: usize, start: f64) -> Job<'a> {
        let (stop, ticket) = (route.stops[at], Ticket { route: route.id, stop: at });
        let need =
            Need { vehicle: route.vehicle_type, levels: stop.levels(), span: Window::ANY_TIME };
        let mut session = self.network.session(stop.station, need);
        let booked =
            self.calendar[stop.station].site.as_ref().and_then(|site| site.schedule(ticket));
        let schedule = booked.unwrap_or_else(|| {
            session.follow(
                Window { earliest: start, ..Window::ANY_TIME },
                Some(&Steps::constant(stop.max_kw)),
            )
        });
        session.span = Window { earliest: schedule.start, latest: schedule.end };
        Job::new(session, schedule)
    }

    /// A route's charge in the yard, with all the time that costs the route nothing, and the amounts
    /// that no later stop depends on. One that has planned none may take one before it would leave.
    fn in_yard(&self, route: &mut PlannedRoute, planned: Option<Job<'a>>) -> Option<Job<'a>> {
        let (network, earliest) = (self.network, route.plugs_from(self.network));
        let vehicle = &network.vehicles[route.vehicle_type];
        let is_planned = planned.is_some();
        let mut job = match planned {
            Some(mut job) => {
                route.stops[0] = route.stops[0].ready_at(0.0);
                job.leaves = route.starts(network)[1];
                let (station, end) = (job.session.station, job.schedule.end);
                let steps = station
                    .site
                    .iter()
                    .flat_map(|site| site.limit_kw.iter().chain([&site.load_kw]));
                let edges =
                    steps.chain([station.price_per_kwh()]).map(|own| own.0[own.0.len() - 1].0);
                let last = edges.fold(job.leaves.max(end), f64::max) + LONGEST_STAY_MIN;
                job.session.span =
                    Window { earliest, latest: route.timing(network).latest.min(last).max(end) };
                job
            }
            None => {
                let (yard, leaves) =
                    (vehicle.yard.filter(|_| vehicle.is_linked)?, route.starts(network)[0]);
                let span = Window { earliest: earliest.min(leaves), latest: leaves };
                let need = Need { vehicle: vehicle.index, levels: [route.link.start_kwh; 2], span };
                Job::new(
                    network.session(yard, need),
                    Schedule { start: leaves, end: leaves, ..Schedule::default() },
                )
            }
        };
        if route.stops.len() == usize::from(is_planned)
            && network.instance.charging == Charging::Partial
        {
            let level = job.session.levels[1];
            let spare = (route.end_kwh(network) - vehicle.last_kwh).min(level - vehicle.leave_kwh);
            job.leeway = [spare.max(0.0), (vehicle.battery_kwh - level).max(0.0)];
            job.is_last = route.link.home_by == f64::INFINITY;
        }
        Some(job)
    }
}
