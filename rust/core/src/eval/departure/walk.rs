//! Follows a tour from one departure.

use super::line::{Ahead, EDGE, Line};
use super::tour::{Call, Tour};
use crate::eval::{ChargingStop, PRICE_MARGIN, Road, RouteCost, Vehicle};
use crate::model::ROUNDING;

/// At the start of how many later periods a break on a leg is tried.
const PERIODS_TRIED: usize = 4;

#[derive(Clone, Copy)]
pub(super) struct Walk<'a> {
    vehicle: &'a Vehicle,
    period: usize,
    pub departure: Line,
    pub clock: Line,
    pub ahead: Ahead,
    pub driven: Line,
    /// Money. The price's slope only says whether it changes.
    pub lateness: Line,
    pub price: Line,
    /// The minutes by which the clock was set back, and those by which other limits are passed.
    pub time_warp: Line,
    pub overdue: Line,
    pub duration_min: f64,
}

impl<'a> Walk<'a> {
    pub fn new(vehicle: &'a Vehicle, minute: f64) -> Self {
        let (clock, ahead) = (Line { at: minute, slope: 1.0 }, Ahead(f64::INFINITY));
        let (driven, lateness, price, time_warp, overdue, duration_min) = Default::default();
        Self {
            vehicle,
            period: 0,
            departure: clock,
            clock,
            ahead,
            driven,
            lateness,
            price,
            time_warp,
            overdue,
            duration_min,
        }
    }

    /// To the end of the tour.
    pub fn along(tour: &Tour, vehicle: &'a Vehicle, minute: f64) -> Self {
        let mut walk = Self::through(tour, &tour.calls, vehicle, minute);
        walk.end(tour);
        walk.time_warp.at += tour.departure.time_warp;
        walk
    }

    /// Through its first calls.
    #[inline(never)]
    pub fn through(tour: &Tour, calls: &[Call], vehicle: &'a Vehicle, minute: f64) -> Self {
        let mut walk = Self::new(vehicle, minute);
        for call in calls {
            walk.drive(tour, call, |_, _| ());
            let start = walk.ahead.max(walk.clock, call.window.earliest);
            walk.serve(tour, call, start, |_, _| ());
        }
        walk
    }

    pub fn cost(&self) -> RouteCost {
        let time_warp = self.time_warp.at + self.overdue.at;
        RouteCost {
            total: self.vehicle.pay(self.duration_min) + self.lateness.at + self.price.at,
            time_warp: if time_warp > ROUNDING { time_warp } else { 0.0 },
        }
    }

    /// Whether a later departure would cost nothing more, wages aside.
    pub fn is_harmless(&self) -> bool {
        [self.lateness, self.price, self.time_warp, self.overdue]
            .iter()
            .all(|own| own.slope <= EDGE)
    }

    /// Whether it would also end no later.
    pub fn is_idle(&self) -> bool {
        self.is_harmless() && self.clock.slope <= EDGE
    }

    /// To a call, with the breaks on the way. `rested` hears when each starts.
    #[inline(always)]
    pub fn drive(&mut self, tour: &Tour, call: &Call, mut rested: impl FnMut(usize, Line)) {
        let (times, ahead) = (&self.vehicle.roads.times, &mut self.ahead);
        let period = times.period_at(self.clock.at + EDGE, &mut self.period);
        let (whole, end) = times.in_period(call.road, period);
        if call.rests.is_empty() && !ahead.exceeds(self.clock + whole, end) {
            self.clock.at += whole + call.delay_min;
            self.driven.at += whole;
            return;
        }
        // A copy goes the rare way, so that the walk itself can stay in registers.
        let (mut own, mut left) = (*self, Line::from(1.0));
        for &rule in &tour.rests[call.rests.clone()] {
            rested(rule, own.rest_on_the_way(call.road, &mut left, rule));
        }
        own.drive_until(call.road, left, None);
        *self = Self { clock: own.clock + call.delay_min, ..own };
    }

    /// Drives what is `left` of a road, or as much as it can by a time. Returns what is left then.
    #[inline(never)]
    fn drive_until(&mut self, road: Road, mut left: Line, halt: Option<Line>) -> Line {
        let (times, from) = (&self.vehicle.roads.times, self.clock);
        for period in times.period_at(self.clock.at + EDGE, &mut self.period).. {
            self.period = period;
            let (whole, end) = times.in_period(road, period);
            let halts = halt.filter(|&halt| !self.ahead.exceeds(halt, end));
            let (arrival, until) = (self.clock + left * whole, halts.unwrap_or(end.into()));
            if !self.ahead.exceeds(arrival, until) || whole == 0.0 {
                (self.clock, left) = (arrival, Line::default());
                break;
            }
            self.ahead.exceeds(self.clock, end);
            (self.clock, left) = (until, left - (until - self.clock) * (1.0 / whole));
            if halts.is_some() {
                break;
            }
        }
        self.driven = self.driven + (self.clock - from);
        left
    }

    /// When a break may start.
    #[inline(always)]
    fn window(&self, rule: usize) -> [Line; 2] {
        let rule = &self.vehicle.breaks[rule];
        let zero = if rule.is_relative { self.departure } else { Line::default() };
        [zero + rule.window.earliest, zero + rule.window.latest]
    }

    /// Takes a break where it costs least progress, and returns its start.
    #[inline(never)]
    fn rest_on_the_way(&mut self, road: Road, left: &mut Line, rule: usize) -> Line {
        let (times, duration_min) =
            (&self.vehicle.roads.times, self.vehicle.breaks[rule].duration_min);
        let halt = |walk: &mut Self, left: Line, at: Line| {
            let left = walk.drive_until(road, left, Some(at));
            walk.clock = at + duration_min;
            left
        };
        let arrival = |walk: &mut Self, at: Option<Line>| {
            let mut own = *walk;
            let rest = at.map_or(*left, |at| halt(&mut own, *left, at));
            own.drive_until(road, rest, None);
            walk.ahead = own.ahead;
            own.clock
        };
        let [opens, closes] = self.window(rule);
        let first = self.ahead.max(self.clock, opens);
        self.overdue = self.overdue + self.ahead.excess(first, closes);
        let (mut best, period) = (first, times.period_at(first.at + EDGE, &mut self.period));
        let mut soonest = arrival(self, Some(first));
        if self.ahead.exceeds(soonest, times.in_period(road, period).1) {
            let unhalted = arrival(self, None);
            let last = self.ahead.min(unhalted, closes);
            for later in period..period + PERIODS_TRIED {
                let at = self.ahead.min(last, times.in_period(road, later).1);
                if self.ahead.exceeds(at, first) {
                    let own = arrival(self, Some(at));
                    if self.ahead.exceeds(soonest, own) {
                        (best, soonest) = (at, own);
                    }
                }
                if at.at >= last.at - EDGE {
                    break;
                }
            }
        }
        *left = halt(self, *left, best);
        best
    }

    /// The work at a call that it has reached.
    #[inline(always)]
    pub fn serve(
        &mut self,
        tour: &Tour,
        call: &Call,
        mut start: Line,
        rested: impl FnOnce(usize, Line),
    ) {
        if self.ahead.exceeds(start, call.window.latest) {
            self.time_warp = self.time_warp + (start - call.window.latest);
            start = call.window.latest.into();
        }
        if call.terms.late_per_min > 0.0 {
            let late = self.ahead.excess(start, call.terms.due);
            self.lateness = self.lateness + late * call.terms.late_per_min;
        }
        if let Some(at) = call.priced {
            self.pay(&tour.priced[at], start);
        }
        let mut end = start + (call.work_min + call.terms.parking_min);
        if let Some(rule) = call.rest_meanwhile {
            let [opens, closes] = self.window(rule);
            let at = self.ahead.max(self.clock, opens);
            self.overdue = self.overdue + self.ahead.excess(at, closes);
            end = self.ahead.max(end, at + self.vehicle.breaks[rule].duration_min);
            rested(rule, at);
        }
        self.clock = end;
    }

    /// A price bends where energy starts or stops to flow at the edge of a step, and a swap's jumps.
    #[inline(always)]
    fn pay(&mut self, stop: &ChargingStop, start: Line) {
        let profile = self.vehicle.profile(stop.station);
        let Some(tariff) = &profile.tariff else { return };
        let [first, last] = match profile.curve {
            Some(_) => [profile.fixed_min, stop.minutes],
            None => [-PRICE_MARGIN, PRICE_MARGIN],
        }
        .map(|offset| {
            let end = tariff.end_of_step(start.at + offset + EDGE);
            self.ahead.exceeds(start + offset, end);
            end
        });
        self.price.at += profile.price(start.at, stop.levels(), stop.max_kw);
        self.price.slope += if first == last { 0.0 } else { start.slope };
    }

    /// The limits on the whole route.
    #[inline(always)]
    pub fn end(&mut self, tour: &Tour) {
        let (vehicle, duration) = (self.vehicle, self.clock - self.departure + self.time_warp);
        self.duration_min = duration.at;
        self.overdue = self.overdue
            + self.ahead.excess(duration, vehicle.max_duration_min)
            + self.ahead.excess(self.driven, vehicle.max_driving_min);
        for (rule, _) in vehicle.breaks_among(tour.untaken) {
            self.overdue = self.overdue + self.ahead.excess(self.clock, self.window(rule)[1]);
        }
        for &(from, _) in &vehicle.wages.0[1..] {
            self.ahead.exceeds(duration, from);
        }
    }
}
