//! One way to drive the first part of a route.
//!
//! The amount of its last charge stays open until the next stop or the end of the route is
//! chosen, so a label stands for a range of battery levels.

use super::open_stop::{Fill, OpenStop};
use super::past::Past;
use crate::eval::planned::outlasting;
use crate::eval::segment::{DurationSegment, at_least, at_most};
use crate::eval::{StationProfile, Vehicle};
use crate::model::{Break, ChargeCurve, Leg, ROUNDING, Window};

/// A vehicle as it leaves a place.
#[derive(Clone, Copy, Debug)]
pub struct State {
    pub timing: DurationSegment,
    /// Spent so far, wages aside.
    pub money: f64,
    pub level: f64,
    pub km: f64,
}

#[derive(Clone, Copy, Debug)]
pub struct Label {
    /// Index of its last stop.
    pub stop: Option<usize>,
    /// With the least charge that gets it here.
    pub least: State,
    /// The highest level that it could have here and could use.
    pub top: f64,
    /// Energy and time since the stop.
    pub used_kwh: f64,
    pub since: DurationSegment,
    /// `least.money` without the stop's price.
    pub other_money: f64,
    /// No route that begins this way costs less.
    pub bound: f64,
    pub past: Past,
}

/// The ways to set off: as early as allowed, and as soon as each break is not due. Each comes with
/// the breaks that may still fall due.
pub fn departures<'v>(
    vehicle: &'v Vehicle,
    first: DurationSegment,
) -> impl Iterator<Item = (State, u64)> + 'v {
    let excused = || vehicle.breaks.iter().map(|rule| vehicle.excused_from(rule));
    let last = first.latest.min(vehicle.shift.latest);
    let later = excused().filter(move |&minute| first.earliest < minute && minute < last);
    std::iter::once(first.earliest).chain(later).map(move |earliest| {
        let open = excused().enumerate().filter(|&(_, minute)| minute > earliest);
        let timing = DurationSegment { earliest, ..first };
        let state = State { timing, money: vehicle.fixed_cost, level: vehicle.start.kwh, km: 0.0 };
        (state, open.fold(0, |owed, (rule, _)| owed | 1 << rule))
    })
}

/// What labels are read against.
#[derive(Clone, Copy)]
pub struct Context<'a, const TIMED: bool> {
    pub vehicle: &'a Vehicle,
    pub stops: &'a [OpenStop],
    pub time_warp_weight: f64,
    pub minds_km: bool,
    pub keeps_all: bool,
    /// How many bends of a curve count as kinks.
    pub knees: usize,
    /// The money and the minutes that a kWh of range counts for when a label has to go.
    pub range_value: f64,
    pub range_min: f64,
}

impl<const TIMED: bool> Context<'_, TIMED> {
    /// The label's state if its last charge leaves it with `level` here.
    #[inline(always)]
    pub fn at(&self, label: &Label, level: f64) -> State {
        match label.stop {
            Some(stop) if level > label.least.level + ROUNDING => {
                self.charged(&self.stops[stop], label, level)
            }
            _ => label.least,
        }
    }

    #[inline(always)]
    pub fn charged(&self, stop: &OpenStop, label: &Label, level: f64) -> State {
        let fill = stop.fill(self.vehicle.profile(stop.station), level + label.used_kwh);
        let mut timing = label.since;
        if TIMED {
            let mut here = DurationSegment::stop(fill.window, fill.minutes);
            if stop.overlap_min.is_some() || stop.rest.is_some() {
                here = self.shared_time(stop, fill);
            }
            timing = stop.approach.join(0.0, here).join(0.0, timing);
        }
        State { timing, money: label.other_money + fill.price, level, km: label.least.km }
    }

    /// The time of a stop that goes on beside a depot's work or a break.
    #[inline(never)]
    fn shared_time(&self, stop: &OpenStop, fill: Fill) -> DurationSegment {
        let own = outlasting(fill.window, fill.minutes, stop.overlap_min);
        self.rest_at(stop).map_or(own, |rule| own.beside(stop.approach.rest(rule, 0.0)))
    }

    #[inline(always)]
    fn rest_at(&self, stop: &OpenStop) -> Option<&Break> {
        stop.rest.map(|rule| &self.vehicle.breaks[usize::from(rule)])
    }

    /// The earliest end of the break at a stop.
    #[inline(always)]
    pub fn rested_by(&self, stop: &OpenStop) -> Option<f64> {
        let rule = self.rest_at(stop)?;
        let opens = rule.window_from(stop.approach.earliest).earliest;
        Some(at_least(stop.approach.earliest_end(), opens) + rule.duration_min)
    }

    /// The label after a drive and a service, if its battery allows it to arrive with `kept_kwh`.
    #[inline(always)]
    pub fn drive(
        &self,
        label: &Label,
        leg: Leg,
        service: DurationSegment,
        kept_kwh: f64,
    ) -> Option<Label> {
        let kwh = self.vehicle.kwh(leg.energy_km);
        let needed = kwh + kept_kwh;
        if needed > label.top + ROUNDING {
            return None;
        }
        let least = self.moved(self.at(label, at_most(needed, label.top)), leg, service);
        Some(Label {
            least,
            top: label.top - kwh,
            used_kwh: label.used_kwh + kwh,
            since: if TIMED { label.since.join(leg.minutes, service) } else { label.since },
            other_money: label.other_money + leg.km * self.vehicle.cost_per_km,
            ..*label
        })
    }

    #[inline(always)]
    pub fn moved(&self, state: State, leg: Leg, service: DurationSegment) -> State {
        State {
            timing: if TIMED { state.timing.join(leg.minutes, service) } else { state.timing },
            money: state.money + leg.km * self.vehicle.cost_per_km,
            level: state.level - leg.energy_km * self.vehicle.kwh_per_km,
            km: state.km + leg.km,
        }
    }

    /// The charger at which the label can still take more.
    #[inline(always)]
    pub fn open_charge(&self, label: &Label) -> Option<(&OpenStop, &StationProfile, &ChargeCurve)> {
        if label.top <= label.least.level + ROUNDING {
            return None;
        }
        let stop = &self.stops[label.stop?];
        let profile = self.vehicle.profile(stop.station);
        Some((stop, profile, profile.curve.as_ref()?))
    }

    /// Whether `test` holds at every level between the least and the top at which one more kWh
    /// starts to cost more: a bend of the curve, the end of a wait or a break, a deadline, a
    /// change of price.
    #[inline(always)]
    pub fn at_each_kink(&self, label: &Label, mut test: impl FnMut(f64) -> bool) -> bool {
        let Some((stop, profile, curve)) = self.open_charge(label) else { return true };
        let mut inside = |departure_level: f64| {
            let level = departure_level - label.used_kwh;
            level <= label.least.level + ROUNDING || level >= label.top - ROUNDING || test(level)
        };
        if !TIMED {
            return true;
        }
        if stop.is_in_yard() && profile.tariff.is_some() {
            // From a dear hour on, a station on the road may be cheaper.
            let (span, mut holds) =
                (Window { earliest: stop.wanted_start, latest: stop.leave_by }, true);
            let top = label.top + label.used_kwh;
            let minutes = profile.minutes([stop.level, top], stop.gap.max_kw);
            profile.cheapest_hours(span, top - stop.level, minutes, |kwh, next_price| {
                holds =
                    holds && (next_price <= self.vehicle.road_price || inside(stop.level + kwh));
            });
            if !holds {
                return false;
            }
        }
        let start = at_least(stop.wanted_start, stop.first_start());
        let until =
            |from: f64, end: f64| profile.level_after(stop.level, end - from, stop.gap.max_kw);
        curve.knees(self.knees).all(&mut inside)
            && inside(until(start, label.since.earliest))
            && self.rested_by(stop).is_none_or(|end| inside(until(start, end)))
            && self.rest_at(stop).is_none_or(|rule| inside(until(0.0, rule.duration_min)))
            && inside(until(start, at_most(label.since.latest, stop.gap.closes)))
            && (profile.tariff.is_none() || inside(until(start, profile.price_holds_until(start))))
            && (profile.price_per_kwh >= 0.0
                || (profile.paid_steps(start).map(|end| until(start, end)))
                    .take_while(|&level| level < label.top + label.used_kwh)
                    .all(&mut inside))
            && (stop.overlap_min.is_none() || inside(until(start, stop.approach.earliest_end())))
            && (!self.vehicle.duration_matters
                || stop.approach.latest_end() <= start
                || inside(until(stop.approach.latest_end(), label.since.earliest)))
    }

    /// Whether `a` can do whatever `b` can, at no more cost. Between kinks `b` is linear and `a`
    /// convex, so the kinks of `b` decide.
    #[inline(always)]
    pub fn dominates(&self, a: &Label, b: &Label) -> bool {
        if a.top + ROUNDING < b.top
            || a.past.owed & !b.past.owed != 0
            || !self.beats(&a.least, &b.least)
        {
            return false;
        }
        if self.is_idle_stop_after(a, b) || self.takes_scarce_pack(a, b) {
            return false;
        }
        let beats_at = |level: f64| {
            (level <= a.least.level + ROUNDING && !self.vehicle.is_paid())
                || self.beats(&self.at(a, level), &self.at(b, level))
        };
        (b.top <= a.least.level + ROUNDING && !self.vehicle.is_paid())
            || (beats_at(b.top)
                && beats_at(at_most(b.least.level, b.top))
                && self.at_each_kink(b, beats_at))
    }

    /// Whether `a` is just `b` with a stop on the way at which it has not charged yet. Such a
    /// stop is never followed by another, so `b` has to stay.
    #[inline(always)]
    fn is_idle_stop_after(&self, a: &Label, b: &Label) -> bool {
        a.stop.map(|stop| &self.stops[stop]).is_some_and(|stop| {
            stop.parent.map(|parent| parent.0) == b.stop
                && a.least.level + a.used_kwh <= stop.level + ROUNDING
        })
    }

    /// Whether `a` has just taken one of a station's few packs and `b` has not, or has handed in one
    /// that is charged sooner, so that `b` may be able to stop there when `a` is not.
    #[inline(always)]
    fn takes_scarce_pack(&self, a: &Label, b: &Label) -> bool {
        let Some(own) = a.stop.map(|stop| &self.stops[stop]) else { return false };
        let profile = self.vehicle.profile(own.station);
        let recharge_min = |stop: &OpenStop| {
            profile.pack(self.vehicle.battery_kwh - stop.level).map(|pack| pack.recharge_min)
        };
        profile.few_packs.is_some()
            && b.stop.map(|stop| &self.stops[stop]).is_none_or(|other| {
                other.station != own.station || recharge_min(other) < recharge_min(own)
            })
    }

    /// A later state can always match an earlier one by paying for the difference as lateness.
    #[inline(always)]
    fn beats(&self, a: &State, b: &State) -> bool {
        let mut dearer = a.money - b.money;
        if TIMED {
            let further = if self.minds_km { at_least(a.km - b.km, 0.0) } else { 0.0 };
            let (a, b) = (a.timing, b.timing);
            let mut later = further + a.time_warp - b.time_warp
                + at_least(a.earliest_end() - b.earliest_end(), 0.0);
            if self.vehicle.duration_matters {
                let longer =
                    a.duration - b.duration + at_least(b.latest_end() - a.latest_end(), 0.0);
                let Vehicle { cost_per_min, most_per_min, .. } = *self.vehicle;
                dearer += longer * if longer > 0.0 { most_per_min } else { cost_per_min };
                if self.vehicle.max_duration_min.is_finite() {
                    later += at_least(longer, 0.0);
                }
            }
            if later.abs() > ROUNDING {
                dearer += later * self.time_warp_weight;
            }
        }
        dearer <= ROUNDING
    }

    /// Adds a label to those at its place, unless one of them is as good. There are at most `most`
    /// that owe the same breaks.
    #[inline(always)]
    pub fn admit(&self, labels: &mut Vec<Label>, label: Label, most: usize) -> bool {
        if !self.keeps_all {
            if labels.iter().any(|other| self.dominates(other, &label)) {
                return false;
            }
            labels.retain(|other| !self.dominates(&label, other));
        }
        labels.push(label);
        let newest = labels.len() - 1;
        let worst =
            (labels.len() > most).then(|| self.worst(labels, label.past.owed, most)).flatten();
        worst.into_iter().for_each(|at| _ = labels.swap_remove(at));
        worst != Some(newest)
    }

    /// The label that has to go, if there are too many: the dearest for its range. It is never the
    /// one that can drive furthest, nor of the quickest quarter, lest cheap labels that will run out
    /// of energy or time crowd out the one that gets home.
    #[inline(never)]
    fn worst(&self, labels: &[Label], owed: u64, most: usize) -> Option<usize> {
        let alike = || labels.iter().enumerate().filter(move |(_, label)| label.past.owed == owed);
        alike().nth(most)?;
        let cost = |label: &Label| label.bound - self.range_value * label.top;
        let reach = |label: &Label| (label.top, -cost(label));
        let (furthest, _) = alike().reduce(|a, b| if reach(b.1) > reach(a.1) { b } else { a })?;
        let is_quick = |at: usize| {
            let own = (self.time_for_range(&labels[at]), at);
            let quicker =
                alike().filter(|&(other, label)| (self.time_for_range(label), other) < own);
            quicker.take(most / 4).count() < most / 4
        };
        let mut worst: Option<(usize, f64)> = None;
        for (at, label) in alike().filter(|&(at, _)| at != furthest) {
            if worst.is_none_or(|worst| cost(label) >= worst.1) && !(TIMED && is_quick(at)) {
                worst = Some((at, cost(label)));
            }
        }
        worst.map(|worst| worst.0)
    }

    /// The minutes that a label has taken, less those that its energy would save later on.
    #[inline(always)]
    fn time_for_range(&self, label: &Label) -> f64 {
        let timing = label.least.timing;
        let taken =
            if self.vehicle.duration_matters { timing.duration } else { timing.earliest_end() };
        let gain = self.open_charge(label).map_or(0.0, |(_, profile, _)| {
            (label.top - label.least.level) * at_least(self.range_min - profile.pace, 0.0)
        });
        taken + timing.time_warp - self.range_min * at_most(label.least.level, label.top) - gain
    }
}
