//! A station stop whose amount is not decided yet.

use super::past::Past;
use crate::eval::segment::{DurationSegment, at_least, at_most};
use crate::eval::{PRICE_MARGIN, StationProfile};
use crate::grid::Gap;
use crate::model::{Place, ROUNDING, Window};

#[derive(Clone, Copy, Debug)]
pub struct OpenStop {
    /// The stop before it, and the level with which the vehicle left that one.
    pub parent: Option<(usize, f64)>,
    pub station: Place,
    /// How many places of the sequence come before it.
    pub after: usize,
    /// From the depot to the arrival here, and through any wait for the route's own pack.
    pub approach: DurationSegment,
    pub delay_min: f64,
    /// As a [`ChargingStop`](crate::eval::ChargingStop) has it.
    pub overlap_min: Option<f64>,
    /// On arrival.
    pub level: f64,
    pub km: f64,
    pub money: f64,
    /// When the plug is free, and with what power.
    pub gap: Gap,
    /// The station's window in which it starts.
    pub hours: Window,
    /// Under a tariff: the start that it waits for, if it can still end by `leave_by`. In the yard it
    /// takes the cheapest hours between the two, and the vehicle stays until then.
    pub wanted_start: f64,
    pub leave_by: f64,
    /// The break that is taken meanwhile, and the choices up to that.
    pub rest: Option<u8>,
    pub past: Past,
}

/// A stop with its amount decided.
#[derive(Clone, Copy, Debug)]
pub struct Fill {
    pub minutes: f64,
    pub price: f64,
    /// The starts at which it has that price.
    pub window: Window,
}

impl OpenStop {
    #[inline(always)]
    pub fn opens(&self) -> f64 {
        at_least(self.gap.opens, self.hours.earliest)
    }

    /// The start of a vehicle that left the depot as early as it could.
    #[inline(always)]
    pub fn first_start(&self) -> f64 {
        at_least(self.approach.earliest_end() - self.overlap_min.unwrap_or(0.0), self.opens())
    }

    #[inline(always)]
    pub fn is_in_yard(&self) -> bool {
        self.overlap_min == Some(f64::INFINITY)
    }

    /// When a stop of this length may start.
    #[inline(always)]
    pub fn starts(&self, minutes: f64) -> Window {
        let earliest = self.opens();
        let latest = at_most(self.gap.closes - minutes, self.hours.latest);
        Window { earliest, latest: at_least(latest, earliest) }
    }

    /// The stop that ends at `level`.
    #[inline(always)]
    pub fn fill(&self, profile: &StationProfile, level: f64) -> Fill {
        let minutes = profile.minutes([self.level, level], self.gap.max_kw);
        if self.is_in_yard() {
            return self.fill_in_yard(profile, level, minutes);
        }
        let Window { mut earliest, mut latest } = self.starts(minutes);
        let mut price = profile.swap_price + profile.price_per_kwh * (level - self.level);
        if let Some(tariff) = &profile.tariff {
            let wanted = self.wanted_start.min(self.leave_by - minutes);
            earliest = wanted.max(self.first_start()).min(latest);
            let (rate, until) = tariff.step_at(earliest + profile.unpriced_min());
            // It may start later for as long as it stays within one price.
            let priced_min = if profile.curve.is_some() { minutes } else { PRICE_MARGIN };
            latest = at_least(at_most(until - priced_min - ROUNDING, latest), earliest);
            price = match earliest + priced_min <= until {
                true => profile.swap_price + rate * (level - self.level),
                false => profile.price(earliest, [self.level, level], self.gap.max_kw),
            };
        }
        Fill { minutes, price, window: Window { earliest, latest } }
    }

    /// Its window says only when it is ready: the hours of the charge are settled with the whole yard's.
    #[inline(never)]
    fn fill_in_yard(&self, profile: &StationProfile, level: f64, minutes: f64) -> Fill {
        let earliest = at_least(self.leave_by - minutes, self.opens());
        let span = Window { earliest: self.wanted_start, latest: earliest + minutes };
        let price = profile.cheapest_hours(span, level - self.level, minutes, |_, _| ()).0;
        Fill { minutes, price, window: Window { earliest, latest: f64::INFINITY } }
    }
}
