//! What a station can give a route at the time when that passes it.
//!
//! The route's other stops are not chosen yet, so this is an estimate. It only ranks stations; the
//! labelling has the last word.

use std::cell::RefCell;

use super::selection::{Candidate, Ranked};
use crate::eval::segment::DurationSegment;
use crate::eval::{Network, Request, Vehicle};
use crate::grid::{Gap, Wish};
use crate::model::{Leg, ROUNDING, Window};

/// One arc of one route.
pub struct Occasion<'a> {
    pub network: &'a Network,
    pub vehicle: &'a Vehicle,
    pub request: &'a Request<'a>,
    pub direct: Leg,
    /// The route up to the arc, and from its end on.
    pub before: DurationSegment,
    pub after: DurationSegment,
    /// What a stop is likely to take, and the most that its detour may cost.
    pub kwh: f64,
    pub spare_money: f64,
    pub gaps: &'a RefCell<Vec<Gap>>,
}

/// The wages and the time warp of a whole route.
type Timing = (f64, f64);

impl Occasion<'_> {
    /// Whether the detour alone leaves the route within its budget.
    #[inline]
    pub fn may_pay(&self, candidate: &Candidate) -> bool {
        let detour_km = candidate.drive().km - self.direct.km;
        detour_km.is_nan() || detour_km <= self.spare_money / self.vehicle.cost_per_km.max(ROUNDING)
    }

    /// Whether its hours or its queue make a stop dearer or later.
    pub fn is_hindered(&self, candidate: &Candidate) -> bool {
        let profile = self.vehicle.profile(candidate.station);
        if !profile.keeps_hours && (!profile.limited || self.request.calendar.is_none()) {
            return false;
        }
        let free = self.timing(candidate, Window::ANY_TIME, self.minutes(candidate, f64::INFINITY));
        self.best(candidate)
            .is_none_or(|own| own.0 > free.0 + ROUNDING || own.1 > free.1 + ROUNDING)
    }

    /// Adds the cost of waiting and lateness to a station's rank. False if it has nothing to give.
    pub fn price_in(&self, ranked: &mut Ranked) -> bool {
        let candidate = &ranked.candidate;
        let Some((wages, time_warp)) = self.best(candidate) else { return false };
        let free = self.timing(candidate, Window::ANY_TIME, self.minutes(candidate, f64::INFINITY));
        let later =
            time_warp - self.vehicle.time_warp(self.before.join(self.drive_min(), self.after));
        ranked.is_timely = later <= ROUNDING;
        // A shorter stop may still fit, so lateness only ranks a station behind the others.
        ranked.whole.money +=
            wages - free.0 + later.max(0.0) * self.request.time_warp_weight.min(1e9);
        true
    }

    /// Whether even the shortest stop could start there.
    pub fn has_some_use(&self, candidate: &Candidate) -> bool {
        let profile = self.vehicle.profile(candidate.station);
        let is_strict = self.request.time_warp_weight.is_infinite();
        let latest = if is_strict { self.after.latest } else { f64::INFINITY };
        let mut has_gap = false;
        self.each_gap(candidate, 0.0, profile.fixed_min, |gap| {
            has_gap |= gap.opens.max(profile.window.earliest) <= latest.min(profile.window.latest);
        });
        has_gap
    }

    fn drive_min(&self) -> f64 {
        if self.direct.minutes.is_finite() { self.direct.minutes } else { 0.0 }
    }

    fn minutes(&self, candidate: &Candidate, max_kw: f64) -> f64 {
        let (profile, low) = (self.vehicle.profile(candidate.station), self.vehicle.reserve_kwh);
        profile.minutes([low, low + self.kwh], profile.throttle(max_kw))
    }

    fn timing(&self, candidate: &Candidate, starts: Window, minutes: f64) -> Timing {
        let [to, onward] = [candidate.to, candidate.onward]
            .map(|leg| if leg.km.is_finite() { leg.minutes } else { 0.0 });
        let whole =
            self.before.join(to, DurationSegment::stop(starts, minutes)).join(onward, self.after);
        (self.vehicle.pay(whole.duration), self.vehicle.time_warp(whole))
    }

    /// In the best of its gaps.
    fn best(&self, candidate: &Candidate) -> Option<Timing> {
        let windows = &self.network.instance.station(candidate.station).windows;
        let arrival = self.before.earliest_end() + candidate.to.minutes;
        let passed =
            windows.partition_point(|window| window.latest < arrival).min(windows.len() - 1);
        let mut best: Option<Timing> = None;
        self.each_gap(candidate, arrival, self.minutes(candidate, f64::INFINITY), |gap| {
            let minutes = self.minutes(candidate, gap.max_kw);
            let fits = |window: &Window| Some((gap.first_start(*window, minutes)?, window.latest));
            if let Some((earliest, closes)) = windows[passed..].iter().find_map(fits) {
                let latest = gap.last_start(minutes).min(closes).max(earliest);
                let own = self.timing(candidate, Window { earliest, latest }, minutes);
                best = best.filter(|best| (best.1, best.0) <= (own.1, own.0)).or(Some(own));
            }
        });
        best
    }

    fn each_gap(&self, candidate: &Candidate, from: f64, minutes: f64, mut visit: impl FnMut(Gap)) {
        let profile = self.vehicle.profile(candidate.station);
        let Some(board) = self.request.board(self.network, profile, candidate.station) else {
            return visit(Gap::ALL_DAY);
        };
        let earliest = if from.is_finite() { from } else { 0.0 }.max(profile.window.earliest);
        let ideal = earliest.max(self.after.earliest - candidate.onward.minutes - minutes);
        let (shortest, longest, tap) = (minutes, minutes, profile.tap);
        let mut gaps = self.gaps.borrow_mut();
        gaps.clear();
        let (kwh, pack) = (self.kwh, profile.pack(self.kwh));
        board.gaps(Wish { earliest, ideal, shortest, longest, kwh, tap, pack }, &mut gaps);
        gaps.iter().copied().for_each(visit);
    }
}
