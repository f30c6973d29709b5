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
use super::{Bill, Effort, Network, Outlet, Refill, Request, Vehicle};
use crate::model::{Charging, Leg, ROUNDING};
use crate::schedule::Gap;

/// How many later steps of a tariff are worth waiting for.
const TARIFF_STEPS: usize = 6;
/// A gap at a plug is passed over if it allows less than this share of the wanted charge.
const SHORTEST_SHARE: f64 = 0.1;
const SKETCHED: usize = 3;
/// Ends the search for chains of stations on one stage.
const MOST_CHAINED: usize = 2000;

/// Memory that is reused from route to route.
#[derive(Default)]
pub(super) struct Workspace {
    halts: Vec<Halt>,
    labels: Vec<Label>,
    next: Vec<Label>,
    /// The labels at each of the stage's stations.
    halted: Vec<Vec<Label>>,
    /// Halts, by station and index, from which the other stations have not been tried.
    unchained: Vec<(usize, usize)>,
    levels: Vec<f64>,
    gaps: Vec<Gap>,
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
    fn context(&self) -> Context<'_, TIMED> {
        Context {
            vehicle: self.vehicle,
            halts: &self.space.halts,
            late_price: self.request.late_price,
        }
    }

    fn stations(&self, stage: &Stage) -> std::ops::Range<usize> {
        let all = stage.stations.range(self.request.calendar.is_some());
        if self.sketch { all.start..all.end.min(all.start + SKETCHED) } else { all }
    }

    /// Sets the label's bound, and says whether it can still beat the budget. Finishing with no
    /// further halt is tried when a label is made, so what is left to it is to halt again.
    #[inline(always)]
    fn assess(&self, label: &mut Label, stage: &Stage, leg: Leg, detour: Leg) -> bool {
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
    fn try_finish(&mut self, label: &Label, stage: &Stage, leg: Leg) {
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

    fn halt_on_stage(&mut self, at: usize, labels: &[Label]) {
        let stage = &self.survey.stages[at];
        let vias = &self.vias[self.stations(stage)];
        if self.space.halted.len() < vias.len() {
            self.space.halted.resize_with(vias.len(), Vec::new);
        }
        self.space.unchained.clear();
        for (slot, via) in vias.iter().enumerate() {
            self.space.halted[slot].clear();
            for label in labels {
                self.go_to_station(label, via.to, at, slot);
            }
        }
        let mut done = 0;
        while stage.stations.chains && done < self.space.unchained.len().min(MOST_CHAINED) {
            let (from, halt) = self.space.unchained[done];
            done += 1;
            let Some(&label) = self.space.halted[from].iter().find(|l| l.halt == Some(halt)) else {
                continue;
            };
            let any_way = self.request.effort == Effort::Thorough || stage.direct.km.is_infinite();
            for (slot, via) in vias.iter().enumerate() {
                if slot != from && (any_way || via.onward.km < vias[from].onward.km) {
                    self.go_to_station(
                        &label,
                        self.network.leg(vias[from].station, via.station),
                        at,
                        slot,
                    );
                }
            }
        }
    }

    /// Decides the label's open charge in each way that can be best, and halts at the station.
    #[inline(always)]
    fn go_to_station(&mut self, label: &Label, leg: Leg, at: usize, slot: usize) {
        let (vehicle, stage) = (self.vehicle, &self.survey.stages[at]);
        let needed = vehicle.kwh(leg.km) + vehicle.reserve_kwh;
        if needed > label.top + ROUNDING {
            return;
        }
        let via = &self.vias[self.stations(stage).start + slot];
        let onward = self.onward(stage, via);
        if onward.km == f64::INFINITY {
            return;
        }
        let whole = Leg { km: leg.km + onward.km, minutes: leg.minutes + onward.minutes };
        if !self.may_pay(&label.least, stage, whole) {
            return;
        }
        let lowest = at_least(at_most(needed, label.top), label.least.level);
        let mut levels = std::mem::take(&mut self.space.levels);
        levels.clear();
        levels.push(lowest);
        self.higher_levels(label, leg, stage, via, &mut levels);
        for &level in &levels {
            let left_with = level + label.used_kwh;
            let took_nothing = |halt: usize| left_with <= self.space.halts[halt].level + ROUNDING;
            if self.survey.short_cuts || !label.halt.is_some_and(took_nothing) {
                let arrival =
                    self.context().moved(self.context().at(label, level), leg, Span::EMPTY);
                if level > lowest && !self.may_pay(&arrival, stage, onward) {
                    continue;
                }
                self.arrive(label.halt.map(|halt| (halt, left_with)), arrival, at, slot);
            }
        }
        self.space.levels = levels;
    }

    /// Whether a route that halts within `leg` of the stage's end could beat the budget.
    #[inline(always)]
    fn may_pay(&self, state: &State, stage: &Stage, leg: Leg) -> bool {
        let bound = stage.bound::<TIMED>(
            self.vehicle,
            self.request.late_price,
            state,
            leg,
            Some(Leg::default()),
        );
        bound + ROUNDING < self.budget
    }

    /// No more than the drive from a station to the stage's end.
    #[inline(always)]
    fn onward(&self, stage: &Stage, via: &Via) -> Leg {
        if self.survey.short_cuts && stage.stations.chains { Leg::default() } else { via.onward }
    }

    /// Adds the levels above `levels[0]` with which it may pay to set off for a charger.
    #[inline(always)]
    fn higher_levels(
        &self,
        label: &Label,
        leg: Leg,
        stage: &Stage,
        via: &Via,
        levels: &mut Vec<f64>,
    ) {
        let (context, next, lowest) = (self.context(), self.vehicle.outlet(via.station), levels[0]);
        let (Some((halt, own, _)), Some(curve)) = (context.open_charge(label), &next.curve) else {
            return;
        };
        let mut add = |level: f64| {
            if level > lowest + ROUNDING {
                levels.push(level);
            }
            true
        };
        context.at_each_kink(label, &mut add);
        let waits = TIMED && label.since.earliest > halt.first_start(own);
        if !waits && next.matches(own) && !(next.limited && self.request.calendar.is_some()) {
            return;
        }
        add(label.top);
        if TIMED && (own.price_per_kwh - next.price_per_kwh) * (own.pace - next.pace) < 0.0 {
            // One is cheap and the other quick: take as much of the cheap as time allows.
            let wanted =
                at_most(stage.needed_kwh(self.vehicle, via.onward), self.vehicle.battery_kwh);
            let spare_min = |level: f64| {
                let there = context.moved(context.at(label, level), leg, Span::EMPTY);
                let span =
                    there.span.longer(curve.minutes(there.level, wanted) + via.onward.minutes);
                let room = self.vehicle.max_duration_min - span.duration - stage.rest.duration;
                room.min(stage.rest.latest - span.earliest_end())
            };
            let (low, high) = (spare_min(lowest), spare_min(label.top));
            if low * high < 0.0 {
                add(lowest + (label.top - lowest) * low / (low - high));
            }
        }
    }

    /// Makes a halt for each price and each gap at the plugs that is worth waiting for.
    #[inline(always)]
    fn arrive(&mut self, parent: Option<(usize, f64)>, arrival: State, at: usize, slot: usize) {
        let stage = &self.survey.stages[at];
        let via = &self.vias[self.stations(stage).start + slot];
        let outlet = self.vehicle.outlet(via.station);
        let mut halt = Halt {
            parent,
            station: via.station,
            after: at,
            approach: arrival.span,
            level: arrival.level,
            gap: Gap::ALL_DAY,
            wanted_start: 0.0,
            leave_by: stage.rest.latest - self.onward(stage, via).minutes,
        };
        self.queue(halt, arrival.money, slot);
        let Some(tariff) = outlet.tariff else { return };
        let mut step = halt.first_start(outlet);
        let mut dearest = tariff.at(step);
        for _ in 0..TARIFF_STEPS {
            // Skip to the next drop in price; with wages, any step may be the one that fits the day.
            loop {
                step = tariff.end_of_step(step);
                let before = std::mem::replace(&mut dearest, tariff.at(step));
                if step >= halt.leave_by {
                    return;
                } else if dearest < before || self.vehicle.duration_matters {
                    break;
                }
            }
            halt.wanted_start = step;
            self.queue(halt, arrival.money, slot);
        }
    }

    #[inline(always)]
    fn queue(&mut self, halt: Halt, money: f64, slot: usize) {
        let (vehicle, stage) = (self.vehicle, &self.survey.stages[halt.after]);
        let outlet = vehicle.outlet(halt.station);
        let Some(calendar) = self.request.calendar.filter(|_| outlet.limited) else {
            return self.halt(halt, outlet, money, slot);
        };
        let flexible =
            outlet.curve.is_some() && self.network.instance.charging == Charging::Partial;
        let onward = self.vias[self.stations(stage).start + slot].onward;
        let wanted = if flexible { stage.needed_kwh(vehicle, onward) } else { f64::INFINITY };
        let longest = halt.fill(outlet, wanted.min(vehicle.battery_kwh).max(halt.level)).minutes;
        let shortest = if flexible { SHORTEST_SHARE * longest } else { longest };
        let halts = &self.space.halts;
        let earlier = std::iter::successors(halt.parent, |&(at, _)| halts[at].parent)
            .map(|(at, _)| &halts[at]);
        let own_swaps = earlier.filter(|own| own.station == halt.station).map(|own| own.gap.opens);
        let board = calendar[halt.station].after_swaps(own_swaps, longest);
        let from = halt.wanted_start.min(halt.leave_by - longest).max(halt.first_start(outlet));
        let mut gaps = std::mem::take(&mut self.space.gaps);
        gaps.clear();
        board.as_ref().unwrap_or(&calendar[halt.station]).gaps(from, shortest, longest, &mut gaps);
        for &gap in &gaps {
            let halt = Halt { gap, ..halt };
            if gap.first_start(outlet.window, shortest).is_some() {
                self.halt(halt, outlet, money, slot);
            }
        }
        self.space.gaps = gaps;
    }

    #[inline(always)]
    fn halt(&mut self, halt: Halt, outlet: &Outlet, money: f64, slot: usize) {
        let (stage, full) = (&self.survey.stages[halt.after], self.vehicle.battery_kwh);
        let (lowest, top) = match &outlet.curve {
            Some(curve) if self.network.instance.charging == Charging::Partial => (
                halt.level,
                at_most(curve.level_after(halt.level, halt.gap.closes - halt.opens(outlet)), full),
            ),
            _ => (full, full),
        };
        if top <= halt.level + ROUNDING && !self.survey.short_cuts {
            return;
        }
        let index = self.space.halts.len();
        let least = State { span: Span::EMPTY, money, level: lowest };
        let mut label = Label {
            halt: Some(index),
            least,
            top,
            used_kwh: 0.0,
            since: Span::EMPTY,
            other_money: money,
            bound: 0.0,
        };
        label.least = self.context().charged(&halt, &label, lowest);
        let via = &self.vias[self.stations(stage).start + slot];
        let detour = if stage.stations.chains { Leg::default() } else { stage.later_detour };
        self.space.halts.push(halt);
        self.try_finish(&label, stage, via.onward);
        if self.assess(&mut label, stage, self.onward(stage, via), detour) {
            let mut here = std::mem::take(&mut self.space.halted[slot]);
            if self.context().admit(&mut here, label, self.request.effort.most_labels()) {
                self.space.unchained.push((slot, index));
            }
            self.space.halted[slot] = here;
        }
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
