//! The step of the labelling that drives to a station, and so settles the charge before it.

use super::Effort;
use super::label::{Label, State};
use super::span::{Span, at_least, at_most};
use super::survey::Stage;
use super::vias::Via;
use crate::model::{Leg, ROUNDING};

use super::labelling::Labelling;
/// Ends the search for chains of stations on one stage.
const MOST_CHAINED: usize = 2000;

impl<const TIMED: bool> Labelling<'_, TIMED> {
    pub(super) fn halt_on_stage(&mut self, at: usize, labels: &[Label]) {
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
    pub(super) fn onward(&self, stage: &Stage, via: &Via) -> Leg {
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
        let queues = next.limited && self.request.calendar.is_some();
        // What can be had as well at the next charger is best left until then.
        if !waits && !queues && next.is_steady() && own.is_steady() && next.matches(own) {
            return;
        }
        add(label.top);
        if !curve.tapers() {
            // Arriving at a bend skips a slow stretch of the next charge.
            let arrivals = curve.bends().map(|bend| bend + self.vehicle.kwh(leg.km));
            arrivals.filter(|&level| level < label.top).for_each(|level| _ = add(level));
        }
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
}
