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
    factor: f64,
    table: Option<Arc<Vec<f64>>>,
}

#[derive(Clone)]
pub struct TravelTimes {
    periods: Vec<Period>,
    /// When each ends; the last never does.
    ends: Vec<f64>,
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
        let mut all = vec![(f64::NEG_INFINITY, Period { factor: 1.0, table: plain.clone() })];
        for period in traffic.periods.iter().take_while(|own| own.from_min < day.latest) {
            if period.from_min <= day.earliest {
                all.clear();
            }
            let own = match &period.pace {
                Pace::Factor(speed) => Period { factor: 1.0 / speed, table: plain.clone() },
                Pace::Minutes(table) => Period { factor: 1.0, table: Some(table.clone()) },
            };
            all.push((period.from_min, own));
        }
        let key = |own: &Period| (own.factor, own.table.as_ref().map(Arc::as_ptr));
        all.dedup_by_key(|own| key(&own.1));
        let ends = all[1..].iter().map(|own| own.0).chain([f64::INFINITY]).collect();
        let mut periods: Vec<Period> = all.into_iter().map(|own| own.1).collect();
        let least = periods.iter().map(|own| own.factor).fold(f64::INFINITY, f64::min);
        let scale = if has_tables { 1.0 } else { least };
        periods.iter_mut().for_each(|own| own.factor /= scale);
        (Self { periods, ends }, scale)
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

    pub(super) fn quickest(&self, cell: usize) -> f64 {
        let road = Road { quickest_min: 0.0, cell: Some(cell) };
        (0..self.periods.len()).map(|at| self.in_period(road, at).0).fold(f64::INFINITY, f64::min)
    }

    /// When the last period begins.
    pub fn last_change(&self) -> f64 {
        self.ends.iter().rev().nth(1).copied().unwrap_or(f64::NEG_INFINITY)
    }

    #[inline(always)]
    pub fn period_at(&self, minute: f64) -> usize {
        self.ends[..self.ends.len() - 1].partition_point(|&end| end <= minute)
    }

    /// The minutes of a whole leg at a period's speed, and when that period ends.
    #[inline(always)]
    pub fn in_period(&self, road: Road, period: usize) -> (f64, f64) {
        let Period { factor, table } = &self.periods[period];
        let minutes = match (table, road.cell) {
            (Some(table), Some(cell)) => table[cell],
            _ => road.quickest_min,
        };
        (factor * minutes, self.ends[period])
    }

    /// Of a drive that begins at a minute.
    #[inline(always)]
    pub fn minutes(&self, road: Road, leaves: f64) -> f64 {
        let (mut period, mut clock, mut left) = (self.period_at(leaves), leaves, 1.0);
        loop {
            let (whole, end) = self.in_period(road, period);
            if clock + left * whole <= end {
                return clock - leaves + left * whole;
            }
            (period, clock, left) = (period + 1, end, left - (end - clock) / whole);
        }
    }

    /// The last departure that arrives by a minute. Without a road, no later one does.
    #[inline(always)]
    pub fn leave_by(&self, road: Road, arrival: f64) -> f64 {
        if road.quickest_min == f64::INFINITY {
            return arrival;
        }
        let (mut period, mut clock, mut left) = (self.period_at(arrival), arrival, 1.0);
        loop {
            let whole = self.in_period(road, period).0;
            match period.checked_sub(1).map(|before| self.ends[before]) {
                Some(begins) if clock - left * whole < begins => {
                    (period, clock, left) = (period - 1, begins, left - (clock - begins) / whole);
                }
                _ => return clock - left * whole,
            }
        }
    }
}
