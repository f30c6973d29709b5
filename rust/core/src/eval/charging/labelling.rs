//! The cheapest charging for a fixed sequence of customers, by labelling
//! (after Froger, Mendoza, Jabali and Laporte, 2019).
//!
//! Labels move along the route stage by stage. On each stage they may also stop at a station,
//! or at several in a row. Bounds and dominance keep them few.

use super::beam::{self, Beam};
use super::choices::{Past, Record, departures, end_by};
use super::label::{Context, Label, State};
use super::lookahead::{Lookahead, Outlook, Stage, lesser};
use super::open_stop::OpenStop;
use super::selection::Candidate;
use super::yard::Offer;
use crate::eval::segment::{DurationSegment, at_least, at_most};
use crate::eval::{
    ChargingStop, Choice, Effort, Network, PlannedRoute, Request, RouteCost, Slots, Vehicle,
};
use crate::grid::Gap;
use crate::model::{Leg, ROUNDING};

/// How many stations of a stage a sketch tries.
const SKETCHED: usize = 3;
/// At how many bends of a curve a narrow beam tries to end a charge.
const QUICK_KNEES: usize = 4;

/// Memory that is reused from route to route.
#[derive(Default)]
pub(super) struct Workspace {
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
    pub offers: Vec<Offer>,
    pub records: Vec<Record>,
    pub rested: Vec<(Label, f64)>,
}

/// A finished route.
#[derive(Clone, Copy)]
pub(super) struct Finish {
    /// Its last stop, with the level on leaving it.
    pub last: Option<(usize, f64)>,
    past: Past,
    departure_min: f64,
    cost: RouteCost,
}

pub(super) struct Labelling<'a, const TIMED: bool> {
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
    /// The best plan that it finds, whether it gave up before the end, and whether it had to narrow.
    pub fn run(
        mut self,
        stops: &mut Vec<ChargingStop>,
        slots: &mut Slots,
    ) -> (Option<RouteCost>, bool, bool) {
        self.label_stages();
        (
            self.best.map(|best| self.write_out(best, stops, slots)),
            self.beam.has_given_up,
            self.beam.was_narrowed,
        )
    }

    #[inline(always)]
    fn label_stages(&mut self) {
        let (vehicle, first) = (self.vehicle, &self.lookahead.stages[0]);
        self.space.stops.clear();
        self.space.stops.reserve(64);
        self.space.records.clear();
        let mut labels = std::mem::take(&mut self.space.labels);
        labels.clear();
        for (least, owed) in departures(vehicle, self.lookahead.departure) {
            let mut past = Past { owed, last: None };
            if vehicle.has_choices {
                past = self.record(past, 0, None, Choice::LeaveAfter(least.timing.earliest));
            }
            let (top, since) = (least.level, DurationSegment::EMPTY);
            let mut start = Label {
                stop: None,
                least,
                top,
                used_kwh: 0.0,
                since,
                other_money: 0.0,
                bound: 0.0,
                past,
            };
            self.try_finish(&start, first, first.direct);
            if self.assess(
                &mut start,
                first,
                first.shortest,
                lesser(first.detour, first.later_detour),
            ) {
                labels.push(start);
            }
        }
        for at in 0..self.lookahead.stages.len() {
            if labels.is_empty() || !self.stop_on_stage(at, &labels) {
                break;
            }
            self.advance(at, &mut labels);
            self.beam.next_stage();
        }
        self.space.labels = labels;
    }

    #[inline(always)]
    fn write_out(
        &self,
        best: Finish,
        stops: &mut Vec<ChargingStop>,
        slots: &mut Slots,
    ) -> RouteCost {
        let (Finish { last, past, departure_min, cost }, vehicle) = (best, self.vehicle);
        self.trace(last, cost, stops);
        slots.clear();
        if !vehicle.has_choices {
            return cost;
        }
        let chain = std::iter::successors(last, |&(at, _)| self.space.stops[at].parent);
        let mut made: Vec<usize> = chain.map(|(at, _)| at).collect();
        made.reverse();
        let route = PlannedRoute {
            vehicle_type: self.request.vehicle_type,
            sequence: self.request.sequence.to_vec(),
            stops: std::mem::take(stops),
            ..PlannedRoute::default()
        };
        slots.settle(self.network, &route, departure_min, &self.choices(past, &made));
        *stops = route.stops;
        cost
    }

    #[inline(always)]
    pub(super) fn context(&self) -> Context<'_, TIMED> {
        Context {
            vehicle: self.vehicle,
            stops: &self.space.stops,
            time_warp_weight: self.request.time_warp_weight,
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
            let home = self.context().moved(
                state,
                leg + Leg { km: stage.rest_km, minutes: 0.0, energy_km: stage.rest_energy_km },
                stage.rest,
            );
            self.finish(
                label.stop.map(|stop| (stop, state.level + label.used_kwh)),
                label.past,
                home,
            );
        }
    }

    fn finish(&mut self, last: Option<(usize, f64)>, past: Past, mut home: State) {
        if past.owed != 0 {
            let latest = end_by(self.vehicle, past.owed);
            home.timing =
                home.timing.join(0.0, DurationSegment { latest, ..DurationSegment::EMPTY });
        }
        let wages = if TIMED { self.vehicle.cost_per_min * home.timing.duration } else { 0.0 };
        let time_warp = if TIMED {
            self.vehicle.time_warp(home.timing) + self.vehicle.too_far(home.km)
        } else {
            0.0
        };
        let cost = RouteCost { total: home.money + wages, time_warp };
        let value = cost.value(self.request.time_warp_weight);
        if value < self.budget {
            (self.budget, self.best) =
                (value, Some(Finish { last, past, departure_min: home.timing.earliest, cost }));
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

    /// Moves the labels, and those that stopped on the stage, to its end.
    fn advance(&mut self, at: usize, labels: &mut Vec<Label>) {
        let stage = &self.lookahead.stages[at];
        let mut next = std::mem::take(&mut self.space.next);
        let stopped = std::mem::take(&mut self.space.stopped);
        next.clear();
        let onward = self.candidates[self.stations(stage)]
            .iter()
            .map(|candidate| candidate.onward.loaded(stage.load_factor));
        for (from, leg) in [(&*labels, stage.direct)].into_iter().chain(stopped.iter().zip(onward))
        {
            for label in from {
                if label.bound + ROUNDING >= self.budget || !self.goes_on() {
                    continue;
                }
                if TIMED && self.vehicle.has_choices && (label.past.owed != 0 || !stage.is_settled)
                {
                    self.reach_by_choice(label, leg, at, &mut next);
                } else {
                    self.reach(label, leg, stage.arrival, at, &mut next, false);
                }
            }
        }
        self.space.stopped = stopped;
        self.space.next = std::mem::replace(labels, next);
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
        } else if has_chosen {
            self.try_finish(&moved, ahead, ahead.direct);
        }
        if self.assess(&mut moved, ahead, ahead.shortest, stages[at].later_detour) {
            self.beam.count(1);
            self.context().admit(next, moved, self.beam.width);
        }
    }

    /// Lists the stops that lead to `last`.
    fn trace(
        &self,
        mut last: Option<(usize, f64)>,
        cost: RouteCost,
        stops: &mut Vec<ChargingStop>,
    ) {
        stops.clear();
        while let Some((index, level)) = last {
            let stop = &self.space.stops[index];
            let (profile, level) =
                (self.vehicle.profile(stop.station), at_least(level, stop.level));
            let fill = stop.fill(profile, level);
            let kwh = if profile.curve.is_some() { level - stop.level } else { 0.0 };
            // Where waiting is free, any gap will do, and a wide window leaves room for others.
            // But breaks are fitted around the stops as they are timed here.
            let is_free = !self.vehicle.duration_matters && self.vehicle.breaks.is_empty();
            let any_gap =
                cost.time_warp == 0.0 && (stop.is_in_yard() || is_free) && profile.tariff.is_none();
            let window = if any_gap { profile.window } else { fill.window };
            stops.push(ChargingStop {
                after: stop.after,
                station: stop.station,
                overlap_min: stop.overlap_min,
                from_kwh: stop.level,
                kwh,
                max_kw: stop.gap.max_kw,
                minutes: fill.minutes,
                delay_min: stop.delay_min,
                window,
            });
            last = stop.parent;
        }
        stops.reverse();
    }
}
