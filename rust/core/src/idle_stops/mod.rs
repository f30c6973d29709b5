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
    let mut fleet = Fleet {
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
    /// By place, made on first use.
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
        let cost = self.driven[route].costs.total();
        let mut candidates: Vec<(Route, RouteReport)> = (self.removals(route, at))
            .filter_map(|removal| {
                removal.applied(self.instance, &self.routes[route], &self.driven[route])
            })
            .filter_map(|shorter| {
                let mut alone = Plan { routes: vec![shorter], unserved: Vec::new() };
                let mut report = check_routes(self.instance, &alone);
                let is_good = report.is_legal() && report.cost() <= cost + ROUNDING;
                is_good.then(|| (alone.routes.remove(0), report.routes.remove(0)))
            })
            .collect();
        candidates.sort_by(|a, b| a.1.costs.total().total_cmp(&b.1.costs.total()));
        let found =
            candidates.into_iter().find(|(shorter, driven)| self.fits(route, shorter, driven));
        let Some((shorter, driven)) = found else { return false };
        let mut left: Vec<Place> =
            holds_of(self.instance, &self.driven[route]).map(|h| h.0).collect();
        left.sort_unstable();
        left.dedup();
        left.into_iter().for_each(|station| self.holds[station].retain(|hold| hold.route != route));
        (self.routes[route], self.driven[route]) = (shorter, driven);
        self.note_holds(route);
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
        let ways =
            &[Moving::All, Moving::AllButStations, Moving::None][..2 + usize::from(has_break)];
        plain.chain(heirs.map(move |heir| (at..at + 1, heir))).chain(unplugged).flat_map(
            move |(stops, heir)| {
                ways.iter().map(move |&moving| Removal { stops: stops.clone(), heir, moving })
            },
        )
    }

    /// Whether a new form of the route is legal beside those that it meets at stations.
    fn fits(&mut self, route: usize, shorter: &Route, driven: &RouteReport) -> bool {
        if self.holds.is_empty() {
            self.holds.resize_with(self.instance.place_count(), Vec::new);
            (0..self.routes.len()).for_each(|route| self.note_holds(route));
        }
        let mut rivals: Vec<usize> = Vec::new();
        for (station, own) in holds_of(self.instance, driven) {
            let meets = |hold: &&Hold| {
                hold.route != route && hold.minutes.start < own.end && own.start < hold.minutes.end
            };
            rivals.extend(self.holds[station].iter().filter(meets).map(|hold| hold.route));
        }
        rivals.sort_unstable();
        rivals.dedup();
        let others = rivals.into_iter().map(|r| &self.routes[r]);
        let routes = others.chain([shorter]).cloned().collect();
        check_routes(self.instance, &Plan { routes, unserved: Vec::new() }).is_legal()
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

/// The stations of which the route takes something that is limited, and for when.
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
        Some((turn.station, turn.start_min..turn.end_min + after))
    })
}
