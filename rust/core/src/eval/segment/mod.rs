//! Summaries of a run of stops, which join in constant time (Vidal, Crainic, Gendreau and Prins,
//! 2014). A resource that is more than a sum has a file, with its summary and how two of them join.
//!
//! The search sees a route only through these, so a new resource is added here and to the cost of
//! a [`Summary`], and not to the operators.

mod duration;
mod energy;
mod load_profile;
#[cfg(test)]
mod tests;

use super::{Network, OPEN_END, Vehicle};
use crate::model::{Charging, Leg, Place, ROUNDING, Window};
pub use duration::{DurationSegment, at_least, at_most};
use energy::EnergySegment;
pub use load_profile::{LoadProfile, Reload, Splice};

/// The resources that do not depend on the vehicle.
#[derive(Clone, Copy, Debug, Default)]
pub struct Segment {
    pub km: f64,
    pub energy_km: f64,
    /// Driving, service and swaps: the time without waiting and charging.
    pub busy_min: f64,
    /// The customers.
    pub stops: u32,
    /// The sum of their demands. Where the goods vary, a whole route has it from its [`LoadProfile`].
    pub load: f64,
    pub timing: DurationSegment,
}

impl Segment {
    #[inline(always)]
    pub fn stop(timing: DurationSegment, demand: f64) -> Self {
        Self { km: 0.0, energy_km: 0.0, busy_min: timing.duration, stops: 0, load: demand, timing }
    }

    /// This run, a drive, then the next run.
    #[inline(always)]
    pub fn join(&self, leg: Leg, next: &Self) -> Self {
        self.join_charging(leg, 0.0, next)
    }

    /// With a load that was worked out in full, where the goods vary.
    #[inline(always)]
    pub fn carrying(self, load: f64) -> Self {
        Self { load, ..self }
    }

    /// With one more visit anywhere in it, where the clock does not matter.
    #[inline(always)]
    pub fn with_detour(&self, detour: Leg, visit: &Self) -> Self {
        Self { timing: self.timing, ..self.join(detour, visit) }
    }

    #[inline(always)]
    fn join_charging(&self, leg: Leg, charging_min: f64, next: &Self) -> Self {
        Self {
            km: self.km + leg.km + next.km,
            energy_km: self.energy_km + leg.energy_km + next.energy_km,
            busy_min: self.busy_min + leg.minutes + next.busy_min,
            stops: self.stops + next.stops,
            load: self.load + next.load,
            timing: self.timing.join(leg.minutes + charging_min, next.timing),
        }
    }
}

/// A whole route.
#[derive(Clone, Copy, Debug, Default)]
pub struct Summary {
    pub segment: Segment,
    /// The energy that its stations cannot supply.
    pub lacking_kwh: f64,
    pub tolls: Tolls,
}

/// What a [clocked](Vehicle::is_clocked) vehicle's route comes to beside its segment.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tolls {
    /// Money.
    pub lateness: f64,
    pub driving_min: f64,
    /// The traffic and the parking, which `busy_min` leaves out.
    pub delay_min: f64,
    /// The period of its last drive, as a guess for the next.
    pub period: usize,
}

impl Summary {
    #[inline(always)]
    pub fn without_stations(vehicle: &Vehicle, segment: Segment) -> Self {
        let lacking = vehicle.kwh(segment.energy_km) - vehicle.free_kwh;
        let lacking_kwh = if lacking > ROUNDING { lacking } else { 0.0 };
        Self { segment, lacking_kwh, tolls: Tolls::default() }
    }
}

/// What a stop keeps while the route is edited, as its stations do.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Setting {
    /// The window that was chosen for a customer. At a depot it opens with the trip's release.
    pub window: Window,
    /// The breaks that follow it, or at a charger go with it.
    pub rest_min: f64,
}

/// A prefix or a suffix of one vehicle's route, stations included.
#[derive(Clone, Copy, Debug)]
pub struct PartialRoute {
    pub segment: Segment,
    energy: EnergySegment,
}

impl PartialRoute {
    pub fn departure(vehicle: &Vehicle, setting: Option<&Setting>) -> Self {
        let mut segment = Segment::stop(vehicle.start.departure, 0.0);
        if let Some(setting) = setting {
            segment.timing =
                segment.timing.not_before(setting.window.earliest).longer(setting.rest_min);
        }
        Self { segment, energy: EnergySegment::at_departure(vehicle) }
    }

    pub fn homecoming(vehicle: &Vehicle) -> Self {
        let energy =
            EnergySegment::at_depot(vehicle.battery_kwh + vehicle.reserve_kwh - vehicle.last_kwh);
        Self { segment: Segment::stop(vehicle.homecoming, 0.0), energy }
    }

    /// With one more place at its open end: a prefix grows forwards and a suffix backwards.
    #[inline(always)]
    pub fn extend<const FORWARD: bool>(
        &self,
        network: &Network,
        vehicle: &Vehicle,
        leg: Leg,
        place: Place,
        setting: Option<&Setting>,
    ) -> Self {
        let (mut energy, own) = (self.energy, self.segment.timing);
        let charging_min = energy.drive(vehicle, leg.energy_km);
        let visit = if network.is_station(place) {
            let station = vehicle.profile(place);
            let mut minutes = energy.refill::<FORWARD>(vehicle, station, network.instance.charging);
            if let Some(setting) = setting.filter(|setting| setting.rest_min > minutes) {
                if energy.can_take_more() {
                    energy.meet_window(setting.rest_min - minutes, f64::INFINITY);
                }
                minutes = setting.rest_min;
            }
            let swap = Segment::stop(DurationSegment::stop(station.window, station.fixed_min), 0.0);
            Segment { timing: swap.timing.longer(minutes), ..swap }
        } else {
            let mut visit = network.visit(place);
            if let Some(setting) = setting {
                visit.timing =
                    DurationSegment::stop(setting.window, visit.busy_min + setting.rest_min);
            }
            if energy.can_take_more() {
                let (minutes, window) = (leg.minutes + charging_min, visit.timing);
                if FORWARD {
                    let arrival = own.earliest_end() + minutes;
                    energy.meet_window(window.earliest - arrival, window.latest - arrival);
                } else {
                    let start = own.latest - minutes - window.duration;
                    energy.meet_window(start - window.latest, start - window.earliest);
                }
            }
            if let Some(&charger) = vehicle.stations.at_depot(place).first() {
                energy.refill::<FORWARD>(vehicle, vehicle.profile(charger), Charging::Partial);
                energy.meet_window(visit.timing.duration, f64::INFINITY);
            }
            visit
        };
        let (first, next) = if FORWARD { (&self.segment, &visit) } else { (&visit, &self.segment) };
        Self { segment: first.join_charging(leg, charging_min, next), energy }
    }

    /// This prefix, a drive, then a suffix.
    #[inline(always)]
    pub fn join(&self, vehicle: &Vehicle, leg: Leg, suffix: &Self) -> Summary {
        let (charging_min, lacking_kwh) = self.energy.join(vehicle, leg.energy_km, &suffix.energy);
        let segment = self.segment.join_charging(leg, charging_min, &suffix.segment);
        Summary { segment, lacking_kwh, tolls: Tolls::default() }
    }
}

/// Customers and reloads in order, with no vehicle, station or break yet.
#[derive(Clone, Copy, Debug)]
pub struct CustomerRun {
    pub first: Place,
    pub last: Place,
    /// Of its first trip.
    release_min: f64,
    /// The roads that it is measured on.
    roads: usize,
    pub segment: Segment,
}

impl CustomerRun {
    #[inline]
    pub fn single(network: &Network, customer: Place) -> Self {
        let (release_min, segment) = (network.release(&[customer]), network.visit(customer));
        Self { first: customer, last: customer, release_min, roads: 0, segment }
    }

    /// On a vehicle's roads. Without any places it only serves for that vehicle.
    pub fn of(network: &Network, vehicle: &Vehicle, sequence: &[Place]) -> Self {
        if sequence.is_empty() {
            let (first, last, segment) =
                (OPEN_END, vehicle.start.place, Segment::stop(DurationSegment::EMPTY, 0.0));
            return Self { first, last, release_min: 0.0, roads: vehicle.roads.index, segment };
        }
        let visit =
            |at| Segment { timing: network.work(sequence, at), ..network.visit(sequence[at]) };
        let then = |run: Segment, at: usize| {
            run.join(vehicle.leg(sequence[at - 1], sequence[at]), &visit(at))
        };
        Self {
            first: sequence[0],
            last: sequence[sequence.len() - 1],
            release_min: network.release(sequence),
            roads: vehicle.roads.index,
            segment: (1..sequence.len()).fold(visit(0), then),
        }
    }

    /// The same backwards, where that makes no difference.
    pub fn turned(self) -> Self {
        Self { first: self.last, last: self.first, ..self }
    }

    /// Only runs without reloads can be joined.
    #[inline(always)]
    pub fn join(&self, leg: Leg, next: &Self) -> Self {
        let release_min = at_least(self.release_min, next.release_min);
        Self {
            last: next.last,
            release_min,
            segment: self.segment.join(leg, &next.segment),
            ..*self
        }
    }

    /// The route that a vehicle would make of it without stopping at a station. Without its
    /// `sequence`, that goes by sums and by the roads that it is measured on.
    #[inline(always)]
    pub fn driven_by(&self, network: &Network, vehicle: &Vehicle, sequence: &[Place]) -> Summary {
        let fits = vehicle.roads.index == self.roads || sequence.is_empty();
        let run = if fits { self } else { &Self::of(network, vehicle, sequence) };
        let ends =
            [vehicle.leg(vehicle.start.place, self.first), vehicle.leg(self.last, vehicle.end)];
        let (goods, direct) = (&network.goods, run.driven_over(vehicle, ends));
        if !goods.vary {
            return direct;
        }
        let mut whole = direct.segment.carrying(goods.load(vehicle, sequence));
        if vehicle.feels_load {
            let places = || sequence.iter().copied();
            let arcs = [vehicle.start.place]
                .into_iter()
                .chain(places())
                .zip(places().chain([vehicle.end]));
            let arcs = arcs.zip(goods.load_factors(vehicle, sequence));
            whole.energy_km =
                arcs.map(|((a, b), factor)| vehicle.leg(a, b).energy_km * factor).sum();
        }
        Summary::without_stations(vehicle, whole)
    }

    /// As [`Self::driven_by`], given the drives out and home.
    #[inline(always)]
    pub fn driven_over(&self, vehicle: &Vehicle, [out, home]: [Leg; 2]) -> Summary {
        let whole = Segment::stop(vehicle.start.departure.not_before(self.release_min), 0.0)
            .join(out, &self.segment)
            .join(home, &Segment::stop(vehicle.homecoming, 0.0));
        Summary::without_stations(vehicle, whole)
    }
}
