//! The state of a partial route. A charge's amount stays open until the energy is needed.

use super::vehicle::{CandidateStation, Recharge, Vehicle};
use super::widened_minutes;
use crate::model::{Leg, Place, TOLERANCE, Window};

/// The price and pace of energy before any charger. Finite, so that none of it costs nothing.
const UNAVAILABLE: f64 = 1e100;
/// Keeps rounding from making a lap between stations look like a gain.
pub const NOISE: f64 = 1e-10;

/// Lower limits on cost, clock and working time, each as a function of the battery's level:
/// flat up to a level, then rising at the best rate of the chargers passed, up to `most_kwh`.
#[derive(Clone, Copy, Debug)]
pub struct Label {
    pub cost: f64,
    pub load: f64,
    pub clock: f64,
    /// Time since the departure, without waiting.
    pub busy: f64,
    most_kwh: f64,
    /// The level up to which `cost` and `busy` are flat.
    pub paid_kwh: f64,
    /// The level up to which `clock` is flat: charging can take the place of waiting.
    pub timed_kwh: f64,
    price_per_kwh: f64,
    min_per_kwh: f64,
}

impl Label {
    pub fn departure(vehicle: &Vehicle) -> Self {
        Self {
            cost: vehicle.fixed_cost,
            load: 0.0,
            clock: vehicle.spec.shift.earliest,
            busy: 0.0,
            most_kwh: vehicle.initial_kwh,
            paid_kwh: vehicle.initial_kwh,
            timed_kwh: vehicle.initial_kwh,
            price_per_kwh: UNAVAILABLE,
            min_per_kwh: UNAVAILABLE,
        }
    }

    #[inline]
    pub fn serve(mut self, vehicle: &Vehicle, from: Place, to: Place, dual: f64) -> Option<Self> {
        let customer = vehicle.instance.customer(to);
        self.load += customer.demand[0];
        if self.load > vehicle.capacity {
            return None;
        }
        self.drive(vehicle, vehicle.network.leg(from, to))?;
        self.enter(customer.window())?;
        self.cost -= dual;
        self.spend(vehicle, customer.service_min)?;
        (self.most_kwh >= vehicle.escape_kwh[to]).then_some(self)
    }

    #[inline]
    pub fn recharge(
        mut self,
        vehicle: &Vehicle,
        from: Place,
        station: &CandidateStation,
    ) -> Option<Self> {
        self.drive(vehicle, vehicle.network.leg(from, station.place))?;
        self.enter(station.window)?;
        let (price, minutes) = match &station.recharge {
            Recharge::Partial(rates) => {
                self.price_per_kwh = self.price_per_kwh.min(rates.price_per_kwh);
                self.min_per_kwh = self.min_per_kwh.min(rates.min_per_kwh);
                self.most_kwh = vehicle.full_kwh;
                return Some(self);
            }
            Recharge::Full { price_per_kwh, curve } => {
                let full = vehicle.spec.battery_kwh - TOLERANCE;
                let level = (self.most_kwh + vehicle.spec.reserve_kwh).min(full);
                (price_per_kwh * (full - level), curve.minutes(level, full))
            }
            Recharge::Swap { price, price_per_kwh, minutes } => {
                // What a charger before it sells for less is bought there.
                let full = vehicle.spec.battery_kwh - vehicle.spec.reserve_kwh;
                let (paid, most) = (self.paid_kwh.min(full), self.most_kwh.min(full));
                let either = self.price_per_kwh.min(*price_per_kwh) * (most - paid).max(0.0);
                (price + either + price_per_kwh * (full - most.max(paid)), *minutes)
            }
        };
        self.cost += price;
        [self.most_kwh, self.paid_kwh, self.timed_kwh] = [vehicle.full_kwh; 3];
        [self.price_per_kwh, self.min_per_kwh] = [UNAVAILABLE; 2];
        self.spend(vehicle, minutes)?;
        Some(self)
    }

    /// The cost of the route that drives home from here.
    #[inline]
    pub fn finish(mut self, vehicle: &Vehicle, from: Place) -> Option<f64> {
        self.drive(vehicle, vehicle.network.leg(from, vehicle.spec.depot))?;
        Some(self.cost)
    }

    /// Whether this is no worse at any level that the other can have.
    #[inline]
    pub fn dominates(&self, other: &Self, vehicle: &Vehicle) -> bool {
        // The functions are convex, so the ends of the other's rising part decide.
        let below = |f: fn(&Self, f64) -> f64, bend: f64| {
            [bend, other.most_kwh].into_iter().all(|kwh| f(self, kwh) <= f(other, kwh) + NOISE)
        };
        self.cost <= other.cost + NOISE
            && self.most_kwh >= other.most_kwh
            && (self.load <= other.load || vehicle.capacity.is_infinite())
            && (!vehicle.has_deadlines || below(Self::clock_at, other.timed_kwh))
            && below(Self::cost_at, other.paid_kwh)
            && (vehicle.longest_day.is_infinite() || below(Self::busy_at, other.paid_kwh))
    }

    #[inline]
    fn cost_at(&self, kwh: f64) -> f64 {
        self.cost + self.price_per_kwh * (kwh - self.paid_kwh).max(0.0)
    }

    #[inline]
    fn busy_at(&self, kwh: f64) -> f64 {
        self.busy + self.min_per_kwh * (kwh - self.paid_kwh).max(0.0)
    }

    #[inline]
    fn clock_at(&self, kwh: f64) -> f64 {
        self.clock + self.min_per_kwh * (kwh - self.timed_kwh).max(0.0)
    }

    #[inline]
    fn drive(&mut self, vehicle: &Vehicle, leg: Leg) -> Option<()> {
        let kwh = leg.km * vehicle.spec.consumption_kwh_per_km;
        if leg.km.is_infinite() || kwh > self.most_kwh {
            return None;
        }
        self.cost = self.cost_at(kwh) + vehicle.cost_per_km * leg.km;
        (self.clock, self.busy) = (self.clock_at(kwh), self.busy_at(kwh));
        self.most_kwh -= kwh;
        self.paid_kwh = (self.paid_kwh - kwh).max(0.0);
        self.timed_kwh = (self.timed_kwh - kwh).max(0.0);
        self.spend(vehicle, leg.minutes)
    }

    #[inline]
    fn enter(&mut self, window: Window) -> Option<()> {
        if self.clock < window.earliest {
            let meanwhile = (window.earliest - self.clock) / self.min_per_kwh;
            self.timed_kwh = self.most_kwh.min(self.timed_kwh + meanwhile);
            self.clock = window.earliest;
        }
        let slack = widened_minutes(window.latest) - self.clock;
        if slack < self.min_per_kwh * (self.most_kwh - self.timed_kwh) {
            self.most_kwh = self.timed_kwh + slack / self.min_per_kwh;
        }
        (slack >= 0.0).then_some(())
    }

    #[inline]
    fn spend(&mut self, vehicle: &Vehicle, minutes: f64) -> Option<()> {
        self.cost += vehicle.cost_per_min * minutes;
        self.clock += minutes;
        self.busy += minutes;
        (self.clock <= vehicle.latest_return && self.busy <= vehicle.longest_day).then_some(())
    }
}
