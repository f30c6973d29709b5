//! What every step of the labelling works on: the labels so far, their bounds, and the best finish.

use crate::eval::charging::beam::{self, Beam};
use crate::eval::charging::label::{Context, Label, State};
use crate::eval::charging::lookahead::{Lookahead, Outlook, Stage};
use crate::eval::charging::open_stop::OpenStop;
use crate::eval::charging::past::{Past, Record};
use crate::eval::charging::request::{Effort, Request};
use crate::eval::charging::selection::Candidate;
use crate::eval::segment::{DurationSegment, at_least, at_most};
use crate::eval::{ChargingStop, Network, RouteCost, StationProfile, Tour, Vehicle};
use crate::grid::Gap;
use crate::model::{Charging, Leg, ROUNDING};

/// How many stations of a stage a sketch tries.
const SKETCHED: usize = 3;
/// At how many bends of a curve a narrow beam tries to end a charge.
const QUICK_KNEES: usize = 4;

/// Costs that differ by less are the same.
const TIE: f64 = 1e-7;

/// Memory that is reused from route to route.
#[derive(Default)]
pub struct Workspace {
    pub stops: Vec<OpenStop>,
    pub labels: Vec<Label>,
    pub next: Vec<Label>,
    /// The labels at each of the stage's stations.
    pub stopped: Vec<Vec<Label>>,
    /// Those of the stations that may be worth a stop.
    pub hopeful: Vec<usize>,
    /// Stops, by station and index, from which the other stations have not been tried.
    pub unchained: Vec<(usize, usize)>,
    pub levels: Vec<f64>,
    pub gaps: Vec<Gap>,
    pub records: Vec<Record>,
    pub rested: Vec<(Label, f64)>,
    /// Of the finish that is being timed.
    pub traced: Vec<ChargingStop>,
    pub tour: Tour,
}

/// A finished route.
#[derive(Clone, Copy)]
pub struct Finish {
    /// Its last stop, with the level on leaving it.
    pub last: Option<(usize, f64)>,
    pub past: Past,
    pub departure_min: f64,
    pub slack_min: f64,
    pub cost: RouteCost,
}

pub struct Labelling<'a, const TIMED: bool> {
    pub network: &'a Network,
    pub vehicle: &'a Vehicle,
    pub request: &'a Request<'a>,
    /// Try only the first few stations of each stage.
    pub sketch: bool,
    pub beam: Beam<'a>,
    pub lookahead: &'a Lookahead,
    pub candidates: &'a [Candidate],
    pub space: &'a mut Workspace,
    /// The value to beat.
    pub budget: f64,
    pub best: Option<Finish>,
}

impl<const TIMED: bool> Labelling<'_, TIMED> {
    #[inline(always)]
    pub(super) fn context(&self) -> Context<'_, TIMED> {
        Context {
            vehicle: self.vehicle,
            stops: &self.space.stops,
            time_warp_weight: self.request.time_warp_weight,
            keeps_all: self.request.keeps_all,
            minds_km: self.lookahead.minds_km,
            range_min: self.lookahead.range_min,
            range_value: self.lookahead.range_value,
            knees: if self.beam.width > beam::QUICK { usize::MAX } else { QUICK_KNEES },
        }
    }

    /// Whether there is time and memory for more.
    #[inline(always)]
    pub(super) fn goes_on(&mut self) -> bool {
        self.beam.goes_on(self.space.stops.len() + self.space.records.len())
    }

    pub(super) fn stations(&self, stage: &Stage) -> std::ops::Range<usize> {
        let all = stage.stations.range();
        if self.sketch { all.start..all.end.min(all.start + SKETCHED) } else { all }
    }

    /// A quick plan counts a break at the open charge as time to spare, but not a later wait.
    #[inline(always)]
    pub(super) fn outlook(&self, label: &Label) -> Outlook {
        let may_wait = self.request.effort == Effort::Thorough && label.since.earliest > 0.0;
        let mut spare_min = 0.0;
        if TIMED
            && (may_wait || self.vehicle.is_hard_to_estimate())
            && let Some((stop, ..)) = self.context().open_charge(label)
        {
            let rested = self.context().rested_by(stop).unwrap_or_default();
            let waited = if may_wait { label.since.earliest } else { 0.0 };
            spare_min = at_least(at_least(rested, waited) - stop.approach.earliest_end(), 0.0)
                + stop.overlap_min.unwrap_or(0.0);
        }
        if TIMED && self.vehicle.yard.is_some() {
            let is_leaving = label.stop.is_none() && label.used_kwh == 0.0;
            let is_from_yard = label.stop.is_some_and(|stop| self.space.stops[stop].is_in_yard());
            let top = if is_leaving { self.vehicle.battery_kwh } else { label.top };
            if is_leaving || is_from_yard {
                spare_min = at_least(top - label.least.level, 0.0) * self.vehicle.least_pace;
            }
        }
        Outlook { owed: label.past.owed, spare_min }
    }

    /// Sets the label's bound, and says whether it can still beat the budget. It either stops again,
    /// or takes all that it needs at its last stop. The latter is tried when a label is made, unless
    /// there are still breaks or windows to choose.
    #[inline(always)]
    pub(super) fn assess(&self, label: &mut Label, stage: &Stage, leg: Leg, detour: Leg) -> bool {
        let (needed, outlook) = (stage.needed_kwh(self.vehicle, leg), self.outlook(label));
        let weight = self.request.time_warp_weight;
        let bound = |state: &State, stop| {
            stage.bound::<TIMED>(self.vehicle, weight, state, outlook, leg, stop)
        };
        let may_finish = label.top + ROUNDING >= needed;
        if self.lookahead.short_cuts {
            label.bound = bound(&label.least, (!may_finish).then_some(detour));
            return label.bound + ROUNDING < self.budget;
        }
        label.top = at_most(label.top, needed);
        label.bound = bound(&label.least, Some(detour));
        if may_finish && !(stage.is_settled && label.past.owed == 0) {
            label.bound = at_most(bound(&self.context().at(label, label.top), None), label.bound);
        }
        label.bound + ROUNDING < self.budget
    }

    /// Drives from `leg` before the stage's end to the depot with no further stop.
    #[inline(always)]
    pub(super) fn try_finish(&mut self, label: &Label, stage: &Stage, leg: Leg) {
        let needed = stage.needed_kwh(self.vehicle, leg);
        if needed <= label.top + ROUNDING && !self.lookahead.short_cuts && stage.is_settled {
            let state = self.context().at(label, at_most(needed, label.top));
            let mut home = self.context().moved(
                state,
                leg + Leg { km: stage.rest_km, minutes: 0.0, energy_km: stage.rest_energy_km },
                stage.rest,
            );
            if TIMED {
                home.money +=
                    stage.lateness(self.vehicle, state.timing.earliest_end() + leg.minutes);
            }
            self.finish(
                label.stop.map(|stop| (stop, state.level + label.used_kwh)),
                label.past,
                home,
            );
        }
    }

    fn finish(&mut self, last: Option<(usize, f64)>, past: Past, mut home: State) {
        if past.owed != 0 {
            let latest = self.vehicle.end_by(past.owed, home.timing.earliest);
            home.timing =
                home.timing.join(0.0, DurationSegment { latest, ..DurationSegment::EMPTY });
        }
        let wages = if TIMED { self.vehicle.pay(home.timing.duration) } else { 0.0 };
        let time_warp = if TIMED {
            self.vehicle.time_warp(home.timing) + self.vehicle.too_far(home.km)
        } else {
            0.0
        };
        let cost = RouteCost { total: home.money + wages, time_warp };
        let weight = self.request.time_warp_weight;
        if cost.value(weight) < self.budget {
            let DurationSegment { earliest, latest, .. } = home.timing;
            let mut found = Some(Finish {
                last,
                past,
                departure_min: earliest,
                slack_min: latest - earliest,
                cost,
            });
            if TIMED && self.vehicle.is_clocked {
                found = found.and_then(|likely| self.timed_exactly(likely, home.km));
            }
            let tie = if self.request.seeks_slack { TIE } else { 0.0 };
            let is_better = |own: &Finish| {
                own.cost.value(weight) + 2.0 * tie < self.budget
                    || self.best.is_none_or(|best| own.slack_min > best.slack_min)
            };
            if let Some(own) = found.filter(is_better) {
                (self.budget, self.best) = (own.cost.value(weight) + tie, found);
            }
        }
    }

    /// Ends the route with more than it needs, which pays while the price is negative.
    #[inline(never)]
    fn finish_with_surplus(&mut self, home: &Label) {
        let mut levels = vec![home.top];
        self.context().at_each_kink(home, |level| {
            levels.push(level);
            true
        });
        for level in levels {
            let state = self.context().at(home, level);
            // More energy for no less money is of no use.
            if state.money + ROUNDING < home.least.money {
                self.finish(home.stop.map(|stop| (stop, level + home.used_kwh)), home.past, state);
            }
        }
    }

    /// Drives to the stage's end. A label that has just made a choice also tries to finish.
    #[inline(always)]
    pub(super) fn reach(
        &mut self,
        label: &Label,
        leg: Leg,
        work: DurationSegment,
        at: usize,
        next: &mut Vec<Label>,
        has_chosen: bool,
    ) {
        let (vehicle, stages) = (self.vehicle, &self.lookahead.stages);
        let kept_kwh = if at + 1 < stages.len() { vehicle.reserve_kwh } else { vehicle.last_kwh };
        let Some(mut moved) = self.context().drive(label, leg, work, kept_kwh) else { return };
        let Some(ahead) = stages.get(at + 1) else {
            if vehicle.is_paid() {
                self.finish_with_surplus(&moved);
            }
            let last = moved.stop.map(|stop| (stop, moved.least.level + moved.used_kwh));
            return self.finish(last, moved.past, moved.least);
        };
        if moved.top + ROUNDING < ahead.escape_kwh {
            return;
        } else if TIMED && self.network.prices_lateness {
            self.pay_lateness(&mut moved, at, work.duration);
        }
        if has_chosen {
            self.try_finish(&moved, ahead, ahead.direct);
        }
        if self.assess(&mut moved, ahead, ahead.shortest, stages[at].later_detour) {
            self.beam.count(1);
            self.context().admit(next, moved, self.beam.width);
        }
    }

    /// Makes a label of a stop, unless it is hopeless or another is as good.
    #[inline(always)]
    pub(super) fn open(&mut self, mut stop: OpenStop, profile: &StationProfile, slot: usize) {
        let (stage, full) = (&self.lookahead.stages[stop.after], self.vehicle.battery_kwh);
        stop.gap.max_kw = profile.throttle(stop.gap.max_kw);
        let most =
            || profile.level_after(stop.level, stop.gap.closes - stop.opens(), stop.gap.max_kw);
        let (lowest, top) = match (&profile.curve, self.network.instance.charging) {
            (Some(_), Charging::Partial) => (stop.level, at_most(most(), full)),
            (Some(_), Charging::Full) if most() + ROUNDING < full => return,
            _ => (full, full),
        };
        let lowest =
            if stop.is_in_yard() { at_least(self.vehicle.leave_kwh, lowest) } else { lowest };
        if top + ROUNDING < lowest {
            return;
        }
        let may_pass = self.lookahead.short_cuts && stop.overlap_min.is_none() && top >= stop.level;
        if top <= stop.level + ROUNDING && !may_pass {
            return;
        }
        let index = self.space.stops.len();
        let least =
            State { timing: DurationSegment::EMPTY, money: stop.money, level: lowest, km: stop.km };
        let mut label = Label {
            stop: Some(index),
            least,
            top,
            used_kwh: 0.0,
            since: DurationSegment::EMPTY,
            other_money: stop.money,
            bound: 0.0,
            past: stop.past,
        };
        label.least = self.context().charged(&stop, &label, lowest);
        let candidate = &self.candidates[self.stations(stage).start + slot];
        let detour = if stage.stations.chains || candidate.is_at_depot {
            Leg::default()
        } else {
            stage.later_detour
        };
        self.space.stops.push(stop);
        self.try_finish(&label, stage, candidate.onward.loaded(stage.load_factor));
        let is_hopeful = self.assess(&mut label, stage, self.onward(stage, candidate), detour);
        if candidate.onward.km == f64::INFINITY {
            // There is no telling what it needs until the next station is chosen.
            label.top = top;
        }
        self.beam.count(beam::STOP);
        let mut here = std::mem::take(&mut self.space.stopped[slot]);
        if is_hopeful && self.context().admit(&mut here, label, self.beam.width) {
            self.space.unchained.push((slot, index));
        } else if self.best.and_then(|best| best.last).is_none_or(|last| last.0 != index) {
            self.space.stops.pop();
        }
        self.space.stopped[slot] = here;
    }
}
