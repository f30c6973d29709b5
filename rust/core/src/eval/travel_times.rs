//! Driving times by the time of day (Ichoua, Gendreau and Potvin, 2003).
//!
//! Everything else in the evaluator measures a leg at its quickest, which keeps every bound valid.
//! This says how much longer it takes.

use std::sync::Arc;

use crate::model::{Pace, Traffic, Travel, Window};

/// One leg, as far as traffic has to know it.
#[derive(Clone, Copy, Debug)]
pub struct Road {
    pub quickest_min: f64,
    /// Where the tables have it, if there are any.
    pub cell: Option<usize>,
}

impl Road {
    pub const NONE: Self = Self { quickest_min: 0.0, cell: None };
}

/// A leg takes `factor` times its cell of the table, or without one times its quickest.
#[derive(Clone)]
struct Period {
    from: f64,
    until: f64,
    factor: f64,
    table: Option<Arc<Vec<f64>>>,
}

#[derive(Clone)]
pub struct TravelTimes {
    /// From the beginning of time to its end.
    periods: Vec<Period>,
}

impl TravelTimes {
    /// Of the periods in which anyone works. Also what turns a plain time into the quickest, unless
    /// periods have tables.
    pub(super) fn new(travel: &Travel, traffic: &Traffic, day: Window) -> (Self, f64) {
        let has_tables = traffic.periods.iter().any(|own| matches!(own.pace, Pace::Minutes(_)));
        let plain = match travel {
            Travel::Matrix { minutes, .. } if has_tables => Some(minutes.clone()),
            _ => None,
        };
        let (from, until) = (f64::NEG_INFINITY, f64::INFINITY);
        let mut periods = vec![Period { from, until, factor: 1.0, table: plain.clone() }];
        for period in traffic.periods.iter().take_while(|own| own.from_min < day.latest) {
            let (factor, table) = match &period.pace {
                Pace::Factor(speed) => (1.0 / speed, plain.clone()),
                Pace::Minutes(table) => (1.0, Some(table.clone())),
            };
            if period.from_min <= day.earliest {
                periods[0] = Period { from, until, factor, table };
            } else {
                periods.push(Period { from: period.from_min, until, factor, table });
            }
        }
        periods.dedup_by_key(|own| (own.factor, own.table.as_ref().map(Arc::as_ptr)));
        (1..periods.len()).for_each(|next| periods[next - 1].until = periods[next].from);
        let least = periods.iter().map(|own| own.factor).fold(f64::INFINITY, f64::min);
        let scale = if has_tables { 1.0 } else { least };
        periods.iter_mut().for_each(|own| own.factor /= scale);
        (Self { periods }, scale)
    }

    /// For a vehicle that takes so many times as long. Its quickest legs say so already.
    pub(super) fn slowed(mut self, slowness: f64) -> Self {
        let tabulated = self.periods.iter_mut().filter(|own| own.table.is_some());
        tabulated.for_each(|own| own.factor *= slowness);
        self
    }

    #[inline(always)]
    pub fn vary(&self) -> bool {
        self.periods.len() > 1
    }

    #[inline(always)]
    pub(super) fn has_tables(&self) -> bool {
        self.periods[0].table.is_some()
    }

    /// A leg's minutes in each period.
    pub(super) fn each(&self, road: Road) -> impl Iterator<Item = f64> + '_ {
        (0..self.periods.len()).map(move |period| self.in_period(road, period).0)
    }

    pub(super) fn quickest(&self, cell: usize) -> f64 {
        self.each(Road { quickest_min: 0.0, cell: Some(cell) }).fold(f64::INFINITY, f64::min)
    }

    /// When the last period begins.
    pub fn last_change(&self) -> f64 {
        self.periods[self.periods.len() - 1].from
    }

    /// The period of a minute. That of the minute last asked for is a good guess, and is kept in `last`.
    #[inline(always)]
    pub fn period_at(&self, minute: f64, last: &mut usize) -> usize {
        let Period { from, until, .. } = self.periods[*last];
        if minute < from || minute >= until {
            *last = self.search(minute);
        }
        *last
    }

    #[inline(never)]
    fn search(&self, minute: f64) -> usize {
        self.periods[1..].partition_point(|own| own.from <= minute)
    }

    /// The minutes of a whole leg at a period's speed, and when that period ends.
    #[inline(always)]
    pub fn in_period(&self, road: Road, period: usize) -> (f64, f64) {
        let Period { factor, table, until, .. } = &self.periods[period];
        let minutes = match (table, road.cell) {
            (Some(table), Some(cell)) => table[cell],
            _ => road.quickest_min,
        };
        (factor * minutes, *until)
    }

    /// Of a drive that begins at a minute.
    #[inline(always)]
    pub fn minutes(&self, road: Road, leaves: f64, last: &mut usize) -> f64 {
        let (mut whole, mut end) = self.in_period(road, self.period_at(leaves, last));
        if leaves + whole <= end {
            return whole;
        }
        let (mut clock, mut left) = (leaves, 1.0);
        while clock + left * whole > end {
            (*last, clock, left) = (*last + 1, end, left - (end - clock) / whole);
            (whole, end) = self.in_period(road, *last);
        }
        clock - leaves + left * whole
    }

    /// The last departure that arrives by a minute. Without a road, no later one does.
    #[inline(always)]
    pub fn leave_by(&self, road: Road, arrival: f64, last: &mut usize) -> f64 {
        if road.quickest_min == f64::INFINITY {
            return arrival;
        }
        let (mut period, mut clock, mut left) = (self.period_at(arrival, last), arrival, 1.0);
        loop {
            let (whole, from) = (self.in_period(road, period).0, self.periods[period].from);
            if clock - left * whole >= from {
                return clock - left * whole;
            }
            (period, clock, left) = (period - 1, from, left - (clock - from) / whole);
        }
    }
}
