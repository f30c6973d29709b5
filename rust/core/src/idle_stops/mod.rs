//! Drops from a finished plan the station stops, reloading stops and depot charges without which
//! it is legal and no dearer.
//!
//! This only proposes routes; the checker judges them. It moves no energy between stations, so it
//! leaves the method's own choice of where to charge as it is.

mod shortening;

use std::ops::Range;

use crate::check::{Report, RouteReport, check, check_routes};
use crate::control::Control;
use crate::model::{Charging, Instance, Place, Plan, ROUNDING, Role, Route, Stop};
use shortening::{Moving, Removal};

/// Whether reloading stops may go. Those of a given route are the caller's decision.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reloads {
    Keep,
    DropIdle,
}

/// It looks at the clock only once it has replayed so many stops, and leaves the rest of the grace
/// to the reasons.
const UNWATCHED_STOPS: usize = 20_000;
const GRACE_SHARE: f64 = 0.4;

/// Keeps `report` the checker's account of `plan`. An illegal plan is left as it is, and so is what
/// there is no time for.
pub fn drop_idle_stops(
    instance: &Instance,
    plan: &mut Plan,
    report: &mut Report,
    reloads: Reloads,
    control: &Control,
) {
    if !report.is_legal() {
        return;
    }
    let (vehicles, vehicle_of) = vehicles_of(&report.routes);
    let mut fleet = Fleet {
        vehicles,
        vehicle_of,
        instance,
        reloads,
        control,
        replayed: 0,
        routes: &mut plan.routes,
        driven: &mut report.routes,
        holds: Vec::new(),
    };
    let mut has_changed = false;
    // A plug that one route gives up may let another merge its stops.
    while (0..fleet.routes.len()).filter(|&route| fleet.sweep(route)).count() > 0 {
        has_changed = true;
    }
    if has_changed {
        *report = check(instance, plan);
    }
}

/// The minutes for which a route keeps a plug, a bay, a pack or power from the others.
struct Hold {
    route: usize,
    minutes: Range<f64>,
}

struct Fleet<'a> {
    instance: &'a Instance,
    reloads: Reloads,
    control: &'a Control,
    replayed: usize,
    routes: &'a mut [Route],
    driven: &'a mut [RouteReport],
    /// Each vehicle's routes, and each route's vehicle.
    vehicles: Vec<Vec<usize>>,
    vehicle_of: Vec<usize>,
    /// By station, or the first charger of a site. Made on first use.
    holds: Vec<Vec<Hold>>,
}

impl Fleet<'_> {
    /// Tries each stop and depot charge that the route may do without, and says whether any went.
    fn sweep(&mut self, route: usize) -> bool {
        let mut has_changed = false;
        for at in (0..self.routes[route].stops.len()).rev() {
            if self.is_plugged_in(route, at) || self.is_optional(route, at) {
                self.replayed += self.routes[route].stops.len();
                if self.replayed > UNWATCHED_STOPS && self.control.has_used_grace(GRACE_SHARE) {
                    break;
                }
                has_changed |= self.try_without(route, at);
            }
        }
        has_changed
    }

    fn try_without(&mut self, route: usize, at: usize) -> bool {
        // What a vehicle brings home is what its next route starts with.
        let own = self.vehicles[self.vehicle_of[route]].clone();
        let cost = cost_of(own.iter().map(|&each| &self.driven[each]));
        let mut candidates: Vec<(Vec<Route>, Vec<RouteReport>)> = (self.removals(route, at))
            .filter_map(|removal| {
                removal.applied(self.instance, &self.routes[route], &self.driven[route])
            })
            .filter_map(|shorter| {
                let routes =
                    own.iter().map(|&r| if r == route { &shorter } else { &self.routes[r] });
                let alone = Plan { routes: routes.cloned().collect(), unserved: Vec::new() };
                let report = check_routes(self.instance, &alone);
                let is_good = report.is_legal() && cost_of(&report.routes) <= cost + ROUNDING;
                is_good.then_some((alone.routes, report.routes))
            })
            .collect();
        candidates.sort_by(|a, b| cost_of(&a.1).total_cmp(&cost_of(&b.1)));
        let found = candidates.into_iter().find(|(routes, driven)| self.fits(&own, routes, driven));
        let Some((routes, driven)) = found else { return false };
        for ((&route, new), seen) in own.iter().zip(routes).zip(driven) {
            for (shared, _) in holds_of(self.instance, &self.driven[route]) {
                self.holds[shared].retain(|hold| hold.route != route);
            }
            (self.routes[route], self.driven[route]) = (new, seen);
            self.note_holds(route);
        }
        true
    }

    /// Those that begin at a stop. On sparse roads, stations in a row may only go together.
    fn removals(&self, route: usize, at: usize) -> impl Iterator<Item = Removal> {
        let stops = &self.routes[route].stops;
        let ends = (at..stops.len()).take_while(move |&last| self.is_optional(route, last));
        let is_station = |&other: &usize| other > 0 && self.is_station(&stops[other]);
        let can_merge = self.instance.charging == Charging::Partial && stops[at].added_kwh > 0.0;
        let heirs =
            [(0..at).rfind(is_station), (at + 1..stops.len()).find(is_station)].into_iter().filter(
                move |heir| can_merge && heir.is_some_and(|h| stops[h].place == stops[at].place),
            );
        let plain = ends.map(move |last| (at..last + 1, None));
        let unplugged = self.is_plugged_in(route, at).then_some((at..at, None));
        let has_break = self.routes[route].breaks.iter().any(Option::is_some);
        let vehicle = &self.instance.vehicle_types[self.routes[route].vehicle_type];
        let may_stay = has_break || vehicle.max_driving_min.is_finite();
        let ways =
            &[Moving::All, Moving::AllButStations, Moving::None][..2 + usize::from(may_stay)];
        plain.chain(heirs.map(move |heir| (at..at + 1, heir))).chain(unplugged).flat_map(
            move |(stops, heir)| {
                ways.iter().map(move |&moving| Removal { stops: stops.clone(), heir, moving })
            },
        )
    }

    /// Whether new forms of a vehicle's routes are legal beside the vehicles that they meet at
    /// stations, and make the plan no dearer by a demand charge.
    fn fits(&mut self, own: &[usize], routes: &[Route], driven: &[RouteReport]) -> bool {
        if self.holds.is_empty() {
            self.holds.resize_with(self.instance.place_count(), Vec::new);
            (0..self.routes.len()).for_each(|route| self.note_holds(route));
        }
        let (mut rivals, mut may_lift_a_peak) = (Vec::new(), false);
        for (shared, minutes) in driven.iter().flat_map(|seen| holds_of(self.instance, seen)) {
            let site = self.instance.station(shared).site.as_ref();
            may_lift_a_peak |= site.is_some_and(|site| site.peak_cost_per_kw > 0.0);
            let meets =
                |hold: &&Hold| hold.minutes.start < minutes.end && minutes.start < hold.minutes.end;
            rivals
                .extend(self.holds[shared].iter().filter(meets).map(|h| self.vehicle_of[h.route]));
        }
        rivals.sort_unstable();
        rivals.dedup();
        rivals.retain(|&vehicle| vehicle != self.vehicle_of[own[0]]);
        let beside = |others: &mut dyn Iterator<Item = usize>| {
            let routes = others.map(|r| &self.routes[r]).chain(routes).cloned().collect();
            check_routes(self.instance, &Plan { routes, unserved: Vec::new() })
        };
        let met = beside(&mut rivals.iter().flat_map(|&v| &self.vehicles[v]).copied());
        if !met.is_legal() || !may_lift_a_peak || met.costs.peaks == 0.0 {
            return met.is_legal();
        }
        // A site's peak may be anywhere in the plan.
        let before = Plan { routes: self.routes.to_vec(), unserved: Vec::new() };
        let after = beside(&mut (0..self.routes.len()).filter(|route| !own.contains(route)));
        self.replayed += 2 * self.routes.iter().map(|route| route.stops.len()).sum::<usize>();
        after.cost() <= check_routes(self.instance, &before).cost() + ROUNDING
    }

    fn note_holds(&mut self, route: usize) {
        for (station, minutes) in holds_of(self.instance, &self.driven[route]) {
            self.holds[station].push(Hold { route, minutes });
        }
    }

    fn is_optional(&self, route: usize, at: usize) -> bool {
        let Route { vehicle_type, stops, .. } = &self.routes[route];
        let returns = self.instance.vehicle_types[*vehicle_type].end_depot.is_some();
        match self.instance.role(stops[at].place) {
            _ if at == 0 => false,
            Role::Depot(_) if returns && at + 1 == stops.len() => false,
            Role::Depot(_) => self.reloads == Reloads::DropIdle,
            Role::Customer(_) => false,
            Role::Station(_) => true,
        }
    }

    fn is_plugged_in(&self, route: usize, at: usize) -> bool {
        self.routes[route].stops.get(at).is_some_and(|stop| stop.charge_start_min.is_some())
    }

    fn is_station(&self, stop: &Stop) -> bool {
        self.instance.station_places().contains(&stop.place)
    }
}

/// A vehicle has the index of its first route.
fn vehicles_of(driven: &[RouteReport]) -> (Vec<Vec<usize>>, Vec<usize>) {
    let first = |route| std::iter::successors(Some(route), |&r: &usize| driven[r].follows).last();
    let vehicle_of: Vec<usize> = (0..driven.len()).filter_map(first).collect();
    let mut vehicles = vec![Vec::new(); driven.len()];
    vehicle_of.iter().enumerate().for_each(|(route, &vehicle)| vehicles[vehicle].push(route));
    (vehicles, vehicle_of)
}

fn cost_of<'a>(driven: impl IntoIterator<Item = &'a RouteReport>) -> f64 {
    driven.into_iter().map(|route| route.costs.total()).sum()
}

/// The stations or sites of which the route takes something that is limited, and for when.
fn holds_of<'a>(
    instance: &'a Instance,
    driven: &'a RouteReport,
) -> impl Iterator<Item = (Place, Range<f64>)> {
    driven.stops.iter().filter_map(|seen| {
        let turn = seen.turn?;
        let station = instance.station(turn.station);
        let after = match station.swap().filter(|swap| !swap.stocks.is_empty()) {
            Some(swap) => swap.recharge.minutes(seen.departure_kwh - seen.arrival_kwh),
            None => (station.capacity.is_some() || station.site.is_some()).then_some(0.0)?,
        };
        let shared = station.site.as_ref().map_or(turn.station, |site| site.chargers[0]);
        Some((shared, turn.start_min..turn.end_min + after))
    })
}
