//! The battery over the first or the last part of a route whose stations stay as they are.
//!
//! Energy is bought only when it runs short, at the last charger. That is exact for chargers of one
//! constant power, and an estimate otherwise: the planner has the last word. Seen backwards from
//! the depot, the room in the battery behaves as the level does forwards, so one summary serves
//! both directions.

use super::{at_least, at_most};
use crate::eval::{StationProfile, Vehicle};
use crate::model::{Charging, ROUNDING};

#[derive(Clone, Copy, Debug)]
pub struct EnergySegment {
    /// The level that costs no extra time, and the highest that more charging could give.
    level: f64,
    top: f64,
    /// Minutes per kWh at the charger that would give it.
    pace: f64,
    /// Energy lacking on stretches that are already closed by a station.
    lacking: f64,
}

impl EnergySegment {
    pub fn at_depot(level: f64) -> Self {
        Self { level, top: level, pace: 1.0, lacking: 0.0 }
    }

    /// Where the vehicle's hours count, the unpaid time in the yard is taken to suffice.
    pub fn at_departure(vehicle: &Vehicle) -> Self {
        let Some(yard) = vehicle.yard else { return Self::at_depot(vehicle.start.kwh) };
        let top = vehicle.battery_kwh;
        let level = if vehicle.duration_matters { top } else { vehicle.yard_kwh };
        Self { level, top, pace: vehicle.profile(yard).pace, lacking: 0.0 }
    }

    /// Uses energy, and returns the minutes that this adds at the last charger.
    #[inline(always)]
    pub fn drive(&mut self, vehicle: &Vehicle, km: f64) -> f64 {
        let kwh = km * vehicle.kwh_per_km;
        (self.level, self.top) = (self.level - kwh, self.top - kwh);
        let bought = at_least(at_most(vehicle.reserve_kwh, self.top) - self.level, 0.0);
        self.level += bought;
        bought * self.pace
    }

    #[inline(always)]
    pub fn can_take_more(&self) -> bool {
        self.top > self.level
    }

    /// A wait can be spent at the charger instead; the room before a deadline limits the time there.
    #[inline(always)]
    pub fn meet_window(&mut self, wait_min: f64, room_min: f64) {
        let per_min = 1.0 / self.pace;
        self.top = at_most(self.level + at_least(room_min, 0.0) * per_min, self.top);
        self.level = at_most(self.level + at_least(wait_min, 0.0) * per_min, self.top);
    }

    /// Stops at a station, and returns the minutes of charging that are certain already.
    pub fn refill<const FORWARD: bool>(
        &mut self,
        vehicle: &Vehicle,
        station: &StationProfile,
        charging: Charging,
    ) -> f64 {
        let full = vehicle.battery_kwh;
        self.lacking += at_least(vehicle.reserve_kwh - self.level, 0.0);
        let arrival = at_least(self.level, vehicle.reserve_kwh);
        (self.top, self.pace) = (full, station.pace);
        let minutes;
        (self.level, minutes) = match (&station.curve, charging) {
            (None, _) => (full, 0.0),
            (Some(_), Charging::Partial) => (arrival, 0.0),
            (Some(_), Charging::Full) if FORWARD => (full, (full - arrival) * station.pace),
            (Some(_), Charging::Full) => (vehicle.reserve_kwh, 0.0),
        };
        minutes
    }

    /// The first part, a drive, then the last part. Returns the minutes of charging that this
    /// adds, and the energy that the route's stations cannot supply.
    #[inline(always)]
    pub fn join(&self, vehicle: &Vehicle, km: f64, rest: &Self) -> (f64, f64) {
        let needed = km * vehicle.kwh_per_km + vehicle.battery_kwh + vehicle.reserve_kwh;
        let beyond = at_least(needed - self.top - rest.top, 0.0);
        let lacking = beyond + self.lacking + rest.lacking;
        let lacking = if lacking > ROUNDING { lacking } else { 0.0 };
        let mut minutes = lacking * vehicle.least_pace;
        let to_buy = needed - beyond - self.level - rest.level;
        if to_buy > ROUNDING {
            let (quick, slow) = if self.pace <= rest.pace { (self, rest) } else { (rest, self) };
            let first = at_most(quick.top - quick.level, to_buy);
            minutes += first * quick.pace + (to_buy - first) * slow.pace;
        }
        (minutes, lacking)
    }
}
