//! Driving times by the time of day.
//!
//! A leg that takes T minutes in a period advances by 1/T of itself in each minute driven then, so
//! whoever leaves later never arrives sooner.

use std::sync::Arc;

use super::{Leg, Place, TOLERANCE, Travel};

/// Before the first period, and without any, the roads' own minutes hold.
#[derive(Clone, Debug, Default)]
pub struct Traffic {
    /// Ascending. Each lasts until the next.
    pub periods: Arc<[Period]>,
}

#[derive(Clone, Debug)]
pub struct Period {
    pub from_min: f64,
    pub pace: Pace,
}

#[derive(Clone, Debug)]
pub enum Pace {
    /// Divides the roads' minutes.
    Factor(f64),
    /// Replaces them. It has the `Cells` and the missing roads of its matrix. Equal tables of one
    /// `Traffic` are the same `Arc`.
    Minutes(Arc<Vec<f64>>),
}

/// Other roads between the same places.
#[derive(Clone, Debug)]
pub struct Profile {
    pub travel: Travel,
    pub traffic: Traffic,
}

/// One leg as one vehicle drives it, at any time of day.
#[derive(Clone, Copy, Debug)]
pub struct Drive<'a> {
    /// Its minutes are the vehicle's, outside any period.
    pub leg: Leg,
    periods: &'a [Period],
    /// The leg's place in the periods' tables.
    cell: usize,
    /// Divides their minutes.
    speed_factor: f64,
}

/// How a drive went that was halted on the way.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Driven {
    pub arrival_min: f64,
    /// The time at the wheel.
    pub driving_min: f64,
}

impl<'a> Drive<'a> {
    #[inline]
    pub fn new(
        (roads, traffic): (&Travel, &'a Traffic),
        speed_factor: f64,
        from: Place,
        to: Place,
    ) -> Self {
        let cell = if let Travel::Matrix { cells, .. } = roads { cells.at(from, to) } else { 0 };
        Self { leg: roads.leg(from, to), periods: &traffic.periods, cell, speed_factor: 1.0 }
            .at_speed(speed_factor)
    }

    /// At so many times its speed, in every period.
    #[inline]
    pub fn at_speed(self, factor: f64) -> Self {
        let leg = Leg { minutes: self.leg.minutes / factor, ..self.leg };
        Self { leg, speed_factor: self.speed_factor * factor, ..self }
    }

    #[inline]
    pub fn arrival(&self, leave_min: f64) -> f64 {
        if self.periods.is_empty() {
            return leave_min + self.leg.minutes;
        }
        self.advance(leave_min, self.whole(), f64::INFINITY).0
    }

    /// The last departure that arrives by then.
    pub fn latest_departure(&self, arrive_min: f64) -> f64 {
        if self.periods.is_empty() || !(arrive_min + self.leg.minutes).is_finite() {
            return arrive_min - self.leg.minutes;
        }
        let (mut clock, mut left, mut begun) = (arrive_min, self.whole(), self.begun(arrive_min));
        loop {
            let slowness = self.minutes_in(begun) / self.whole();
            let from =
                if begun == 0 { f64::NEG_INFINITY } else { self.periods[begun - 1].from_min };
            if clock - left * slowness >= from {
                return clock - left * slowness;
            }
            (clock, left, begun) = (from, left - (clock - from) / slowness, begun - 1);
        }
    }

    /// It stands still in each of `halts`, which are spans in the order of their starts.
    pub fn halted(&self, leave_min: f64, halts: impl IntoIterator<Item = (f64, f64)>) -> Driven {
        let (mut clock, mut left, mut driving_min) = (leave_min, self.whole(), 0.0);
        let mut arrival_min = self.arrival(clock);
        for (start, end) in halts.into_iter().filter(|&(_, end)| end > leave_min) {
            let start = start.max(clock);
            if arrival_min - start <= TOLERANCE {
                break;
            }
            left = self.advance(clock, left, start).1;
            (clock, driving_min) = (start.max(end), driving_min + (start - clock));
            arrival_min = self.advance(clock, left, f64::INFINITY).0;
        }
        Driven { arrival_min, driving_min: driving_min + (arrival_min - clock) }
    }

    /// How many times the leg could be driven between two minutes.
    pub fn progress(&self, from_min: f64, to_min: f64) -> f64 {
        let (first, last) = (self.begun(from_min), self.begun(to_min));
        let edges = self.periods[first..last].iter().map(|period| period.from_min);
        let spans = [from_min].into_iter().chain(edges.clone()).zip(edges.chain([to_min]));
        spans
            .zip(first..)
            .map(|((a, b), begun)| (b - a) / self.minutes_in(begun).max(TOLERANCE))
            .sum()
    }

    /// The leg's length in the unit of `advance`: its plain minutes, so that plain sums stay exact.
    fn whole(&self) -> f64 {
        if self.leg.minutes > 0.0 { self.leg.minutes } else { 1.0 }
    }

    /// How many periods have begun by then.
    fn begun(&self, minute: f64) -> usize {
        self.periods.partition_point(|period| period.from_min <= minute)
    }

    /// What the whole leg would take while so many periods have begun.
    fn minutes_in(&self, begun: usize) -> f64 {
        match begun.checked_sub(1).map(|last| &self.periods[last].pace) {
            None => self.leg.minutes,
            Some(Pace::Factor(factor)) => self.leg.minutes / factor,
            Some(Pace::Minutes(table)) => table[self.cell] / self.speed_factor,
        }
    }

    /// Drives what is `left` until it arrives or `until_min`: the clock then, and what is still left.
    fn advance(&self, mut clock: f64, mut left: f64, until_min: f64) -> (f64, f64) {
        if !(clock + self.leg.minutes).is_finite() {
            return (clock + self.leg.minutes, left);
        }
        let mut begun = self.begun(clock);
        loop {
            let slowness = self.minutes_in(begun) / self.whole();
            let end = self.periods.get(begun).map_or(until_min, |p| p.from_min.min(until_min));
            if clock + left * slowness <= end {
                return (clock + left * slowness, 0.0);
            }
            (clock, left, begun) = (end, left - (end - clock) / slowness, begun + 1);
            if clock >= until_min {
                return (clock, left);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Cells;

    /// 60 minutes, then half the speed from 100, a table's 30 minutes from 200, and 0 from 300.
    fn roads() -> (Travel, Traffic) {
        let table = |minutes: f64| Arc::new(vec![0.0, minutes, f64::INFINITY, 0.0]);
        let (km, minutes) = (table(5.0), table(60.0));
        let paces = [Pace::Factor(0.5), Pace::Minutes(table(30.0)), Pace::Minutes(table(0.0))];
        let periods = [100.0, 200.0, 300.0].into_iter().zip(paces);
        let periods = periods.map(|(from_min, pace)| Period { from_min, pace }).collect();
        let travel = Travel::Matrix { cells: Cells::in_order(2), km, minutes, energy_km: None };
        (travel, Traffic { periods })
    }

    #[test]
    fn a_leg_is_driven_at_the_pace_of_each_period_in_turn() {
        let (travel, traffic) = roads();
        let drive = Drive::new((&travel, &traffic), 1.0, 0, 1);
        for (leave, arrive) in [(0.0, 60.0), (70.0, 160.0), (140.0, 215.0), (260.0, 290.0)] {
            assert_eq!((drive.arrival(leave), drive.latest_departure(arrive)), (arrive, leave));
        }
        assert_eq!((drive.arrival(290.0), drive.latest_departure(300.0)), (300.0, 300.0));
        assert_eq!(drive.progress(70.0, 130.0), 0.75);
        assert_eq!(drive.at_speed(2.0).arrival(170.0), 207.5);
        assert_eq!(drive.latest_departure(f64::INFINITY), f64::INFINITY);
        assert_eq!(Drive::new((&travel, &traffic), 1.0, 1, 0).arrival(150.0), f64::INFINITY);
    }

    #[test]
    fn a_halt_can_sit_out_the_slow_hours() {
        let (travel, traffic) = roads();
        let drive = Drive::new((&travel, &traffic), 1.0, 0, 1);
        let driven = drive.halted(70.0, [(10.0, 40.0), (100.0, 200.0), (215.0, 230.0)]);
        assert_eq!(driven, Driven { arrival_min: 215.0, driving_min: 45.0 });
    }
}
