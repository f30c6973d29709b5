//! The step of the labelling that decides, on arriving at a station, what to wait for.

use super::Outlet;
use super::halt::Halt;
use super::label::{Label, State};
use super::span::{Span, at_most};
use crate::model::{Charging, Leg, ROUNDING};
use crate::schedule::Gap;

use super::labelling::Labelling;
/// How many later steps of a tariff are worth waiting for.
const TARIFF_STEPS: usize = 6;
/// A gap at a plug is passed over if it allows less than this share of the wanted charge.
const SHORTEST_SHARE: f64 = 0.1;

impl<const TIMED: bool> Labelling<'_, TIMED> {
    /// Makes a halt for each price and each gap at the plugs that is worth waiting for.
    #[inline(always)]
    pub(super) fn arrive(
        &mut self,
        parent: Option<(usize, f64)>,
        arrival: State,
        at: usize,
        slot: usize,
    ) {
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
        let earlier = std::iter::successors(halt.parent, |&(at, _)| halts[at].parent);
        let turn = |(at, level): (usize, f64)| {
            let fill = halts[at].fill(outlet, level);
            (fill.window.earliest.max(halts[at].first_start(outlet)), fill.minutes)
        };
        let mut own: Vec<_> =
            earlier.filter(|&(at, _)| halts[at].station == halt.station).map(turn).collect();
        own.reverse();
        let board = calendar[halt.station].after(&own);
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
}
