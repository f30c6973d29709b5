//! The cost of a route from its [`Summary`], without asking the charging planner.
//!
//! It is exact for a route that needs no station, has no breaks or windows to choose, and is not
//! [clocked](Vehicle::is_clocked).

use super::{PlannedRoute, RouteCost, Summary, Vehicle, at_least, at_most};
use crate::model::{Leg, Place, ROUNDING};

/// What a route's stations ask for energy.
#[derive(Clone, Copy, Debug, Default)]
pub struct Estimator {
    has_stations: bool,
    /// The energy that needs no charger on the way: what it can set off with, and swapped packs.
    free_kwh: f64,
    /// What its swaps cost however little they add, and for each kWh that it needs of them.
    swaps_price: f64,
    swapped_price: f64,
    /// Money and minutes for each further kWh.
    price: f64,
    pace: f64,
    /// What the planner's answer differed by: tariffs, curves and queues.
    cost_offset: f64,
    time_warp_offset: f64,
    lateness_offset: f64,
}

impl Estimator {
    #[inline(always)]
    pub fn without_stations(vehicle: &Vehicle) -> Self {
        let (price, pace) = (vehicle.least_price, vehicle.least_pace);
        Self { free_kwh: vehicle.free_kwh, price, pace, ..Self::default() }
    }

    pub fn new(vehicle: &Vehicle, stations: impl Iterator<Item = Place>) -> Self {
        let mut rates = Self::without_stations(vehicle);
        let mut charger: Option<(f64, f64)> = None;
        let mut swapped = f64::INFINITY;
        for station in stations.map(|station| vehicle.profile(station)) {
            if station.curve.is_some() {
                let own = (station.price_per_kwh, station.pace);
                charger = Some(charger.map_or(own, |best| (best.0.min(own.0), best.1.min(own.1))));
            } else {
                rates.free_kwh += vehicle.usable_kwh;
                rates.swaps_price += station.swap_price;
                swapped = swapped.min(station.price_per_kwh);
                rates.swapped_price = swapped;
            }
            rates.has_stations = true;
            (rates.price, rates.pace) = charger.unwrap_or((rates.swapped_price, 0.0));
        }
        rates
    }

    /// Makes the estimate for this summary agree with what the planner found.
    pub fn calibrate(&mut self, vehicle: &Vehicle, summary: &Summary, route: &PlannedRoute) {
        let planned = route.cost;
        self.lateness_offset = at_least(summary.tolls.lateness - route.slots.lateness, 0.0);
        let raw = self.cost(vehicle, summary, Leg::default());
        self.cost_offset += planned.total - raw.total;
        self.time_warp_offset += at_least(raw.time_warp - planned.time_warp, 0.0);
    }

    /// The money and the minutes at a charger that one km more takes.
    #[inline(always)]
    pub fn per_km(&self, vehicle: &Vehicle, summary: &Summary) -> (f64, f64) {
        let used = summary.segment.energy_km * vehicle.kwh_per_km;
        let (price, pace) = match used > self.free_kwh {
            true => (self.price, self.pace),
            false if self.swapped_price > 0.0 && used > vehicle.free_kwh => {
                (self.swapped_price, 0.0)
            }
            false => (
                if used > vehicle.unbought_kwh + vehicle.least_yard_kwh {
                    vehicle.yard_price
                } else {
                    0.0
                },
                0.0,
            ),
        };
        (vehicle.cost_per_km + vehicle.kwh_per_km * price, vehicle.kwh_per_km * pace)
    }

    /// The time of the route without its waiting.
    #[inline(always)]
    pub fn working_min(&self, vehicle: &Vehicle, summary: &Summary) -> f64 {
        let charging_min = self.bought_kwh(vehicle, summary.segment.energy_km) * self.pace;
        summary.segment.busy_min + standing_min(vehicle, summary, charging_min)
    }

    /// `detour` is what it takes to reach a further station, if energy is lacking.
    #[inline(always)]
    pub fn cost(&self, vehicle: &Vehicle, summary: &Summary, detour: Leg) -> RouteCost {
        let (mut km, mut busy_min) = (summary.segment.km, summary.segment.busy_min);
        let (mut energy_km, mut timing) = (summary.segment.energy_km, summary.segment.timing);
        let (mut least_price, mut least_min) = (0.0, 0.0);
        let overrun_min = vehicle.overrun_min(summary.lacking_kwh, energy_km, busy_min);
        if summary.lacking_kwh > 0.0 && vehicle.can_recharge {
            let stops = 1.0 + (summary.lacking_kwh / vehicle.usable_kwh) as u16 as f64;
            km += stops * detour.km;
            energy_km += stops * detour.energy_km;
            busy_min += stops * detour.minutes;
            if !self.has_stations {
                (least_price, least_min) = (vehicle.least_stop_price, vehicle.least_stop_min);
            }
        }
        let bought = self.bought_kwh(vehicle, energy_km);
        let mut energy = self.swaps_price + at_least(bought * self.price, least_price);
        if self.swapped_price > 0.0 {
            let swapped = at_most(energy_km * vehicle.kwh_per_km, self.free_kwh) - vehicle.free_kwh;
            energy += self.swapped_price * at_least(swapped, 0.0);
        }
        if vehicle.yard.is_some() {
            let from_yard =
                at_most(energy_km * vehicle.kwh_per_km, vehicle.free_kwh) - vehicle.unbought_kwh;
            energy += vehicle.yard_price * at_least(from_yard, vehicle.least_yard_kwh);
        }
        let mut money = vehicle.fixed_cost + vehicle.cost_per_km * km + energy + self.cost_offset;
        if !vehicle.timed {
            return RouteCost { total: money, time_warp: overrun_min };
        }
        let working_min =
            busy_min + standing_min(vehicle, summary, at_least(bought * self.pace, least_min));
        timing.duration = at_least(working_min, timing.duration);
        let late = at_least(working_min - vehicle.longest_day_min, vehicle.time_warp(timing));
        let mut beyond = vehicle.too_far(km) + vehicle.too_many(summary.segment.stops, busy_min);
        if vehicle.is_clocked {
            money += at_least(summary.tolls.lateness - self.lateness_offset, 0.0);
            beyond += at_least(summary.tolls.driving_min - vehicle.max_driving_min, 0.0);
        }
        let time_warp = late + overrun_min + beyond - self.time_warp_offset;
        RouteCost {
            total: money + vehicle.pay(timing.duration),
            time_warp: if time_warp > ROUNDING { time_warp } else { 0.0 },
        }
    }

    #[inline(always)]
    fn bought_kwh(&self, vehicle: &Vehicle, km: f64) -> f64 {
        let kwh = km * vehicle.kwh_per_km - self.free_kwh;
        if kwh > ROUNDING { kwh } else { 0.0 }
    }
}

/// The charging and the breaks that are due, if the one can be done during the other; and the delays.
#[inline(always)]
fn standing_min(vehicle: &Vehicle, summary: &Summary, charging_min: f64) -> f64 {
    if !vehicle.has_choices {
        return charging_min;
    }
    let timing = summary.segment.timing;
    let rest_min = vehicle.rest_min(u64::MAX, at_most(timing.latest, f64::MAX), timing);
    at_least(rest_min, charging_min) + summary.tolls.delay_min
}
