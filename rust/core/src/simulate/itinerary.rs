//! A route as its driver has it, and the way round a station that is out.

use super::SLACK;
use super::driver::Driver;
use crate::check::{Draw, RouteReport};
use crate::model::{Drive, Instance, Place, Role, Route, Steps, VehicleType, Window};

/// A charge or a swap.
#[derive(Clone, Copy)]
pub(super) struct Refill<'a> {
    pub station: Place,
    pub start_min: f64,
    pub to_kwh: f64,
    pub throttle: Option<Throttle<'a>>,
}

/// Steps are a timetable, which says nothing of the time after the planned end of the charge.
#[derive(Clone, Copy)]
pub(super) struct Throttle<'a> {
    max_kw: &'a Steps,
    until: f64,
}

impl Throttle<'_> {
    /// The most power at a moment, and until when.
    pub fn at(&self, minute: f64) -> (f64, f64) {
        if minute < self.until {
            (self.max_kw.at(minute), self.max_kw.end_of_step(minute).min(self.until))
        } else {
            (f64::INFINITY, f64::INFINITY)
        }
    }
}

/// The first start from `ready` on within one of the windows that open by `horizon`, or at most
/// `late_min` after it.
pub(super) fn admission(
    windows: &[Window],
    late_min: f64,
    ready: f64,
    horizon: f64,
) -> Option<f64> {
    let open = windows.iter().find(|window| ready <= window.latest + late_min + SLACK)?;
    match open.earliest > ready + SLACK {
        true => (open.earliest <= horizon + SLACK).then_some(open.earliest),
        false => Some(ready),
    }
}

/// A stop with the drive to it. Times and levels are the plan's.
#[derive(Clone, Copy)]
pub(super) struct Step<'a> {
    pub place: Place,
    /// `None` at the first stop.
    pub drive: Option<Drive<'a>>,
    pub drive_kwh: f64,
    /// Consumption on that drive, with its load.
    kwh_per_km: f64,
    pub arrival_min: f64,
    pub start_min: f64,
    pub end_min: f64,
    /// Service with parking, or reloading.
    pub work_min: f64,
    pub refill: Option<Refill<'a>>,
    pub departure_kwh: f64,
}

impl<'a> Step<'a> {
    fn reach_from(&mut self, from: Place, instance: &'a Instance, vehicle: &VehicleType) {
        let drive = instance.drive(vehicle, from, self.place);
        (self.drive, self.drive_kwh) = (Some(drive), drive.leg.energy_km * self.kwh_per_km);
        if let Role::Customer(index) = instance.role(self.place) {
            self.work_min = instance.customers[index].work_min(drive.leg.km);
        }
    }
}

#[derive(Clone)]
pub(super) struct Itinerary<'a> {
    pub vehicle: &'a VehicleType,
    pub shift: Window,
    /// What is left of its limit when it leaves.
    pub max_driving_min: f64,
    /// The route that its vehicle drives before.
    pub follows: Option<usize>,
    pub is_under_way: bool,
    pub steps: Vec<Step<'a>>,
    pub driver: Driver,
    pub end_min: f64,
    pub draws: &'a [Draw],
}

impl<'a> Itinerary<'a> {
    pub fn new(instance: &'a Instance, route: &'a Route, driven: &'a RouteReport) -> Self {
        let vehicle = &instance.vehicle_types[route.vehicle_type];
        let mut steps: Vec<Step> = Vec::with_capacity(route.stops.len());
        let (loads, mut kwh_per_km) = (driven.goods.chunks(instance.dimensions.len()), 0.0);
        for ((stop, seen), load) in route.stops.iter().zip(&driven.stops).zip(loads) {
            let is_return = steps.len() + 1 == route.stops.len() && vehicle.end_depot.is_some();
            let is_visit = !steps.is_empty() && !is_return;
            let (work_min, source) = match instance.role(stop.place) {
                Role::Depot(index) => {
                    let depot = &instance.depots[index];
                    (depot.reload_min, stop.depot_charge(instance))
                }
                Role::Customer(_) => (0.0, None),
                Role::Station(_) => (0.0, is_visit.then_some((stop.place, stop.start_min))),
            };
            // A stop at which the plan takes nothing is there in case of need.
            let is_spare = seen.departure_kwh <= seen.arrival_kwh;
            let to_kwh = if is_spare { 0.0 } else { seen.departure_kwh };
            let throttle = stop.max_kw.as_ref().zip(seen.turn).map(|(max_kw, turn)| {
                let until = if max_kw.is_constant() { f64::INFINITY } else { turn.end_min };
                Throttle { max_kw, until }
            });
            let mut step = Step {
                place: stop.place,
                drive: None,
                drive_kwh: 0.0,
                kwh_per_km,
                arrival_min: seen.arrival_min,
                start_min: stop.start_min,
                end_min: seen.end_min,
                work_min: if is_visit { work_min } else { 0.0 },
                refill: (source.filter(|_| !is_return)).map(|(station, start_min)| Refill {
                    station,
                    start_min,
                    to_kwh,
                    throttle,
                }),
                departure_kwh: seen.departure_kwh,
            };
            if let Some(before) = steps.last() {
                step.reach_from(before.place, instance, vehicle);
            }
            steps.push(step);
            let by_load = vehicle.load_kwh_per_km.iter().zip(load).map(|(kwh, g)| kwh * g.on_board);
            kwh_per_km = vehicle.consumption_kwh_per_km + by_load.sum::<f64>();
        }
        let end_min = driven.stops.last().map_or(0.0, |stop| stop.end_min);
        let out = route.stops.first().map_or(0.0, |stop| stop.start_min);
        let VehicleType { shift, max_driving_min, .. } = vehicle.in_shift(vehicle.shift_at(out));
        Self {
            vehicle,
            shift,
            max_driving_min,
            follows: driven.follows,
            is_under_way: driven.is_under_way,
            steps,
            driver: Driver::new(vehicle, route, driven),
            end_min,
            draws: &driven.draws,
        }
    }

    /// A driver who misses a window does not wait for one in a later shift.
    pub fn horizon(&self) -> f64 {
        if self.vehicle.shifts.is_empty() { f64::INFINITY } else { self.shift.latest }
    }

    pub fn stations(&self) -> impl Iterator<Item = Place> + '_ {
        self.steps.iter().filter_map(|step| step.refill.map(|refill| refill.station))
    }

    /// A stop at a closed station moves to another. One that cannot, or is at a depot, is idle.
    pub fn avoiding(&self, instance: &'a Instance, closed: &[Place]) -> Self {
        let mut diverted = self.clone();
        for (at, step) in self.steps.iter().enumerate() {
            let Some(refill) = step.refill.filter(|r| closed.contains(&r.station)) else {
                continue;
            };
            diverted.steps[at].refill = None;
            if refill.station == step.place
                && let Some(station) = diverted.substitute(instance, at, closed)
            {
                let steps = &mut diverted.steps;
                steps[at].place = station;
                steps[at].refill = Some(Refill { station, throttle: None, ..refill });
                for next in at..steps.len().min(at + 2) {
                    let from = steps[next - 1].place;
                    steps[next].reach_from(from, instance, self.vehicle);
                }
            }
        }
        diverted
    }

    /// The open station with the shortest detour, among those in reach if any is.
    fn substitute(&self, instance: &Instance, at: usize, closed: &[Place]) -> Option<Place> {
        let (before, step) = (&self.steps[at - 1], &self.steps[at]);
        let open = instance.station_places().filter(|place| {
            let station = instance.station(*place);
            !closed.contains(place)
                && station.serves(self.vehicle)
                && admission(&station.windows, 0.0, step.start_min, self.horizon()).is_some()
        });
        let detours = open.filter_map(|place| {
            let leg = |from, to| instance.drive(self.vehicle, from, to).leg;
            let there = leg(before.place, place);
            let onward = self.steps.get(at + 1).map(|next| leg(place, next.place));
            let minutes = there.minutes + onward.map_or(0.0, |leg| leg.minutes);
            let is_too_far = there.energy_km * step.kwh_per_km > before.departure_kwh + SLACK;
            minutes.is_finite().then_some((is_too_far, minutes, place))
        });
        detours.min_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1))).map(|best| best.2)
    }

    /// The level on leaving a stop that lasts to the next refill, or to the end of the route.
    pub fn need_after(&self, at: usize) -> f64 {
        let mut used = 0.0;
        for step in &self.steps[at + 1..] {
            used += step.drive_kwh;
            if step.refill.is_some() {
                return used + self.vehicle.reserve_kwh;
            }
        }
        used + self.vehicle.reserve_kwh.max(self.vehicle.end_kwh)
    }
}
