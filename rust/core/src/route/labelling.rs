//! The cheapest charging for a fixed sequence of customers, by labelling
//! (after Froger, Mendoza, Jabali and Laporte, 2019).
//!
//! Labels move along the route stage by stage. On each stage they may also halt at a station,
//! or at several in a row. Bounds and dominance keep them few.

use super::halt::Halt;
use super::label::{Context, Label, State};
use super::span::{Span, at_least, at_most};
use super::survey::{Stage, Survey, lesser};
use super::vias::Via;
use super::{Bill, Network, Refill, Request, Vehicle};
use crate::model::{Leg, ROUNDING};
use crate::schedule::Gap;

/// How many stations of a stage a sketch tries.
const SKETCHED: usize = 3;

/// Memory that is reused from route to route.
#[derive(Default)]
pub(super) struct Workspace {
    pub halts: Vec<Halt>,
    pub labels: Vec<Label>,
    pub next: Vec<Label>,
    /// The labels at each of the stage's stations.
    pub halted: Vec<Vec<Label>>,
    /// Halts, by station and index, from which the other stations have not been tried.
    pub unchained: Vec<(usize, usize)>,
    pub levels: Vec<f64>,
    pub gaps: Vec<Gap>,
}

pub(super) struct Labelling<'a, const TIMED: bool> {
    pub network: &'a Network<'a>,
    pub vehicle: &'a Vehicle<'a>,
    pub request: &'a Request<'a>,
    /// Try only the first few stations of each stage.
    pub sketch: bool,
    pub survey: &'a Survey,
    pub vias: &'a [Via],
    pub space: &'a mut Workspace,
    /// The value to beat.
    pub budget: f64,
    /// The best finished route: its last halt with the level on leaving it, and its bill.
    pub best: Option<(Option<(usize, f64)>, Bill)>,
}

impl<const TIMED: bool> Labelling<'_, TIMED> {
    pub fn run(mut self, refills: &mut Vec<Refill>) -> Option<Bill> {
        let (vehicle, first) = (self.vehicle, &self.survey.stages[0]);
        let least = State {
            span: vehicle.departure,
            money: vehicle.fixed_cost,
            level: vehicle.initial_kwh,
        };
        let (top, since) = (least.level, Span::EMPTY);
        let mut start =
            Label { halt: None, least, top, used_kwh: 0.0, since, other_money: 0.0, bound: 0.0 };
        self.space.halts.clear();
        self.space.halts.reserve(64);
        let mut labels = std::mem::take(&mut self.space.labels);
        labels.clear();
        self.try_finish(&start, first, first.direct);
        if self.assess(&mut start, first, first.shortest, lesser(first.detour, first.later_detour))
        {
            labels.push(start);
        }
        for at in 0..self.survey.stages.len() {
            if labels.is_empty() {
                break;
            }
            self.halt_on_stage(at, &labels);
            self.advance(at, &mut labels);
        }
        self.space.labels = labels;
        let (last, bill) = self.best?;
        self.trace(last, bill, refills);
        Some(bill)
    }

    #[inline(always)]
    pub(super) fn context(&self) -> Context<'_, TIMED> {
        Context {
            vehicle: self.vehicle,
            halts: &self.space.halts,
            late_price: self.request.late_price,
        }
    }

    pub(super) fn stations(&self, stage: &Stage) -> std::ops::Range<usize> {
        let all = stage.stations.range(self.request.calendar.is_some());
        if self.sketch { all.start..all.end.min(all.start + SKETCHED) } else { all }
    }

    /// Sets the label's bound, and says whether it can still beat the budget. Finishing with no
    /// further halt is tried when a label is made, so what is left to it is to halt again.
    #[inline(always)]
    pub(super) fn assess(&self, label: &mut Label, stage: &Stage, leg: Leg, detour: Leg) -> bool {
        let needed = stage.needed_kwh(self.vehicle, leg);
        let stop = (!self.survey.short_cuts || label.top + ROUNDING < needed).then_some(detour);
        if !self.survey.short_cuts {
            label.top = at_most(label.top, needed);
        }
        label.bound =
            stage.bound::<TIMED>(self.vehicle, self.request.late_price, &label.least, leg, stop);
        label.bound + ROUNDING < self.budget
    }

    /// Drives from `leg` before the stage's end to the depot with no further halt.
    #[inline(always)]
    pub(super) fn try_finish(&mut self, label: &Label, stage: &Stage, leg: Leg) {
        let needed = stage.needed_kwh(self.vehicle, leg);
        if needed <= label.top + ROUNDING && !self.survey.short_cuts {
            let state = self.context().at(label, at_most(needed, label.top));
            let home =
                self.context().moved(state, Leg { km: leg.km + stage.rest_km, ..leg }, stage.rest);
            self.finish(label.halt.map(|halt| (halt, state.level + label.used_kwh)), home);
        }
    }

    fn finish(&mut self, last: Option<(usize, f64)>, home: State) {
        let wages = if TIMED { self.vehicle.cost_per_min * home.span.duration } else { 0.0 };
        let late = if TIMED { self.vehicle.lateness(home.span) } else { 0.0 };
        let bill = Bill { cost: home.money + wages, wages, late };
        let value = bill.value(self.request.late_price);
        if value < self.budget {
            (self.budget, self.best) = (value, Some((last, bill)));
        }
    }

    /// Moves the labels, and those that halted on the stage, to its end.
    fn advance(&mut self, at: usize, labels: &mut Vec<Label>) {
        let stage = &self.survey.stages[at];
        let mut next = std::mem::take(&mut self.space.next);
        let halted = std::mem::take(&mut self.space.halted);
        next.clear();
        let onward = self.vias[self.stations(stage)].iter().map(|via| via.onward);
        for (from, leg) in [(&*labels, stage.direct)].into_iter().chain(halted.iter().zip(onward)) {
            for label in from {
                if label.bound + ROUNDING >= self.budget {
                    continue;
                }
                let Some(mut moved) = self.context().drive(label, leg, stage.arrival) else {
                    continue;
                };
                match self.survey.stages.get(at + 1) {
                    Some(ahead)
                        if self.assess(&mut moved, ahead, ahead.shortest, stage.later_detour) =>
                    {
                        self.context().admit(&mut next, moved, self.request.effort.most_labels());
                    }
                    Some(_) => {}
                    None => self.finish(
                        moved.halt.map(|h| (h, moved.least.level + moved.used_kwh)),
                        moved.least,
                    ),
                }
            }
        }
        self.space.halted = halted;
        self.space.next = std::mem::replace(labels, next);
    }

    /// Lists the halts that lead to `last`.
    fn trace(&self, mut last: Option<(usize, f64)>, bill: Bill, refills: &mut Vec<Refill>) {
        refills.clear();
        while let Some((index, level)) = last {
            let halt = &self.space.halts[index];
            let (outlet, level) = (self.vehicle.outlet(halt.station), at_least(level, halt.level));
            let fill = halt.fill(outlet, level);
            let kwh = if outlet.curve.is_some() { level - halt.level } else { 0.0 };
            // Where waiting is free, any gap will do, and a wide window leaves room for others.
            let any_gap =
                bill.late == 0.0 && !self.vehicle.duration_matters && outlet.tariff.is_none();
            let window = if any_gap { outlet.window } else { fill.window };
            refills.push(Refill {
                after: halt.after,
                station: halt.station,
                kwh,
                minutes: fill.minutes,
                window,
            });
            last = halt.parent;
        }
        refills.reverse();
    }
}
