//! A route without some of its stops, timed anew from there.

use std::ops::Range;

use crate::check::{RouteReport, check_routes};
use crate::model::{
    ChargeCurve, Charging, Customer, Instance, Plan, ROUNDING, Role, Route, Service, Station,
    Steps, Stop, TOLERANCE, VehicleType, Window,
};

/// Which of the later stops move up into the time that a removal frees.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Moving {
    All,
    /// Station stops keep their turn and their tariff.
    AllButStations,
    /// For a break that would hold up work once that has moved, or a drive that would take longer.
    None,
}

/// A way to do without some of a route's stops.
pub(super) struct Removal {
    /// Consecutive stops at stations and reloading depots. If empty: only the charge of the depot
    /// stop at its start.
    pub stops: Range<usize>,
    /// Another stop at the same charger, which takes over their energy.
    pub heir: Option<usize>,
    pub moving: Moving,
}

impl Removal {
    /// `None` as soon as the battery runs out, which is how nearly every station stop of a good
    /// plan is cleared in a few steps. Breaks stay where they are, unless the route ends before.
    pub fn applied(&self, instance: &Instance, old: &Route, driven: &RouteReport) -> Option<Route> {
        let vehicle = &instance.vehicle_types[old.vehicle_type];
        let kept = self.stops.start.min(self.heir.unwrap_or(usize::MAX)).max(1);
        let before = &driven.stops[kept - 1];
        let level = if self.unplugs(0) { before.arrival_kwh } else { before.departure_kwh };
        let (mut clock, mut level) = (before.end_min, level);
        let for_load = self.load_kwh_per_km(instance, old);
        let (mut from, mut tail) = (old.stops[kept - 1].place, Vec::new());
        let breaks = Breaks::of(instance, old);
        for at in (kept..old.stops.len()).filter(|at| !self.stops.contains(at)) {
            let mut stop = self.stop(old, at);
            let drive = instance.drive(vehicle, from, stop.place);
            let leg = drive.leg;
            let extra = for_load.get(kept - 1 + tail.len()).unwrap_or(&0.0);
            level -= leg.energy_km * (vehicle.consumption_kwh_per_km + extra);
            if leg.km.is_infinite() || level < vehicle.reserve_kwh - TOLERANCE {
                return None;
            }
            let role = instance.role(stop.place);
            let stays = match role {
                Role::Station(_) => self.moving != Moving::All,
                _ => self.moving == Moving::None,
            };
            let arrival =
                drive.halted(clock, breaks.0.iter().map(|b| (b.start, b.end))).arrival_min;
            let ready = if stays { arrival.max(stop.start_min) } else { arrival };
            let work = |windows: &[Window], minutes| {
                Some((breaks.start(ready, windows, minutes)?, minutes))
            };
            let (start, minutes) = match role {
                Role::Depot(_) if at + 1 == old.stops.len() && vehicle.end_depot.is_some() => {
                    (ready, 0.0)
                }
                Role::Depot(index) => {
                    let earliest = release_min(instance, &old.stops[at + 1..]);
                    let from_release = [Window { earliest, ..Window::ANY_TIME }];
                    work(&from_release, instance.depots[index].reload_min)?
                }
                Role::Customer(index) => {
                    let customer = &instance.customers[index];
                    work(&tolerated(customer, stop.start_min), customer.work_min(leg.km))?
                }
                Role::Station(index) => match &instance.stations[index].service {
                    Service::Swap(swap) => {
                        level = vehicle.battery_kwh;
                        work(&instance.stations[index].windows, swap.swap_min)?
                    }
                    Service::Charge { .. } => {
                        if self.heir == Some(at) {
                            stop.added_kwh += old.stops[self.stops.start].added_kwh;
                        }
                        let station = &instance.stations[index];
                        let start = opening(station, ready)?;
                        let end = charge(instance, vehicle, station, &mut stop, &mut level, start)?;
                        (start, end - start)
                    }
                },
            };
            (stop.start_min, from, clock) = (start, stop.place, start + minutes);
            if let Some((charger, was)) = stop.depot_charge(instance) {
                let station = instance.station(charger);
                let ready = if self.moving == Moving::All { start } else { start.max(was) };
                let plugged = opening(station, ready)?;
                stop.charge_start_min = Some(plugged);
                clock =
                    clock.max(charge(instance, vehicle, station, &mut stop, &mut level, plugged)?);
            }
            tail.push(stop);
        }
        let breaks = old.breaks.iter().zip(&vehicle.breaks).map(|(start, rule)| {
            start.filter(|start| start + rule.duration_min <= clock + TOLERANCE)
        });
        let stops = (0..kept).map(|at| self.stop(old, at)).chain(tail).collect();
        Some(Route { stops, breaks: breaks.collect(), ..*old })
    }

    fn unplugs(&self, at: usize) -> bool {
        self.stops == (at..at)
    }

    fn stop(&self, old: &Route, at: usize) -> Stop {
        let stop = old.stops[at].clone();
        if self.unplugs(at) { Stop::at(stop.place, stop.start_min) } else { stop }
    }

    /// What the load adds on leaving each stop that stays; empty if it never adds anything.
    fn load_kwh_per_km(&self, instance: &Instance, old: &Route) -> Vec<f64> {
        let per_unit = &instance.vehicle_types[old.vehicle_type].load_kwh_per_km;
        if per_unit.iter().all(|&kwh| kwh == 0.0) {
            return Vec::new();
        }
        let mut route = old.clone();
        route.stops.drain(self.stops.clone());
        let report = check_routes(instance, &Plan { routes: vec![route], unserved: Vec::new() });
        let stops = report.routes[0].goods.chunks(per_unit.len());
        stops
            .map(|goods| goods.iter().zip(per_unit).map(|(g, kwh)| g.on_board * kwh).sum())
            .collect()
    }
}

/// Its windows, and the lateness that it allows after the one that it was planned for.
fn tolerated(customer: &Customer, planned_min: f64) -> Vec<Window> {
    let planned = customer.window_at(planned_min);
    let grace = |window| if Some(window) == planned { customer.late_min } else { 0.0 };
    customer.windows.iter().map(|&w| Window { latest: w.latest + grace(w), ..w }).collect()
}

fn opening(station: &Station, ready: f64) -> Option<f64> {
    let open = station.windows.iter().find(|window| ready <= window.latest + TOLERANCE)?;
    Some(ready.max(open.earliest))
}

/// Fits the stop's amount to the battery, raises the level by it, and gives the end of the charge;
/// `None` if it pauses for good.
fn charge(
    instance: &Instance,
    vehicle: &VehicleType,
    station: &Station,
    stop: &mut Stop,
    level: &mut f64,
    start_min: f64,
) -> Option<f64> {
    let Service::Charge { power_kw, .. } = &station.service else { return None };
    let (mut kwh, room) = (*level, (vehicle.battery_kwh - *level).max(0.0));
    if instance.charging == Charging::Full || stop.added_kwh > room {
        stop.added_kwh = room;
    }
    *level += stop.added_kwh;
    let curve = ChargeCurve::new(power_kw, vehicle, vehicle.most_kw_at(station));
    let throttle = stop.max_kw.clone().unwrap_or(Steps::constant(f64::INFINITY));
    let mut clock = start_min + station.setup_min;
    while kwh < *level && clock.is_finite() {
        let (most_kw, bend) = curve.power_at(kwh);
        let (kw, until) = (most_kw.min(throttle.at(clock)), throttle.end_of_step(clock));
        let goal = bend.min(*level);
        let end = until.min(clock + (goal - kwh) / kw * 60.0);
        kwh += if kw > 0.0 { (end - clock) / 60.0 * kw } else { 0.0 };
        (kwh, clock) = (if end < until || goal - kwh <= TOLERANCE { goal } else { kwh }, end);
    }
    clock.is_finite().then_some(clock)
}

/// The earliest start of the trip that makes the first of these stops.
fn release_min(instance: &Instance, stops: &[Stop]) -> f64 {
    let trip = stops.iter().map(|stop| stop.place).take_while(|&at| at >= instance.depots.len());
    let customers = trip.filter(|place| instance.customer_places().contains(place));
    customers.map(|place| instance.customer(place).release_min).fold(0.0, f64::max)
}

/// The minutes of a route's breaks, in order.
struct Breaks(Vec<Range<f64>>);

impl Breaks {
    fn of(instance: &Instance, route: &Route) -> Self {
        let rules = &instance.vehicle_types[route.vehicle_type].breaks;
        let taken = route.breaks.iter().zip(rules);
        let mut spans: Vec<_> =
            taken.filter_map(|(at, rule)| at.map(|at| at..at + rule.duration_min)).collect();
        spans.sort_by(|a, b| a.start.total_cmp(&b.start));
        Self(spans)
    }

    /// The first start from `ready` on that is within a window and keeps the work clear of breaks.
    fn start(&self, ready: f64, windows: &[Window], minutes: f64) -> Option<f64> {
        windows.iter().find_map(|window| {
            let start = self.0.iter().fold(ready.max(window.earliest), |start, rest| {
                let meets = rest.start < start + minutes - ROUNDING && start < rest.end - ROUNDING;
                if meets { rest.end } else { start }
            });
            (start <= window.latest + TOLERANCE).then_some(start)
        })
    }
}
