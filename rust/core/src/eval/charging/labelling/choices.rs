//! The step of the labelling that takes breaks and chooses among a customer's windows.
//!
//! A break is taken on a leg or during a charge, or is not due because the route leaves after it or
//! ends before its window closes. Each way is a label of its own.

use super::frontier::Labelling;
use crate::eval::charging::label::{Label, State};
use crate::eval::charging::past::{FEW_BREAKS, Past, Record};
use crate::eval::segment::DurationSegment;
use crate::eval::{Choice, Effort};
use crate::model::{Break, Leg, ROUNDING};

/// Ends the search for orders of breaks on one leg.
const MOST_ORDERS: usize = 16;

impl<const TIMED: bool> Labelling<'_, TIMED> {
    pub(super) fn record(
        &mut self,
        past: Past,
        stage: usize,
        stop: Option<usize>,
        choice: Choice,
    ) -> Past {
        self.space.records.push(Record { parent: past.last, stage, stop, choice });
        let owed = match choice {
            Choice::Rest(rule) | Choice::RestWhileCharging(rule) => past.owed & !(1 << rule),
            _ => past.owed,
        };
        Past { owed, last: Some(self.space.records.len() as u32 - 1) }
    }

    /// Whether a break can come next on a route that `leaves` then, no sooner than `free_from`, and
    /// leave time for the others. If there will be another chance by `next_chance`, only a thorough
    /// plan waits for it, and never for one that is earned by hours worked.
    pub(super) fn may_rest(
        &self,
        (owed, leaves): (u64, f64),
        rule: usize,
        free_from: f64,
        next_chance: f64,
    ) -> bool {
        let (duration_min, window) =
            (self.vehicle.breaks[rule].duration_min, self.vehicle.breaks[rule].window_from(leaves));
        let end = free_from.max(window.earliest) + duration_min;
        let is_sooner = |(other, own): &(usize, &Break)| {
            (own.window_from(leaves).latest, *other) < (window.latest, rule)
        };
        if owed.count_ones() as usize > FEW_BREAKS
            && self.vehicle.breaks_among(owed).any(|other| is_sooner(&other))
        {
            return false;
        }
        let may_wait =
            self.request.effort == Effort::Thorough && !self.vehicle.breaks[rule].is_relative;
        (may_wait || next_chance + duration_min >= window.earliest)
            && end <= self.vehicle.end_by(owed & !(1 << rule), leaves) + ROUNDING
    }

    /// The label, and then its forms with breaks on the next leg. Each comes with the earliest end
    /// that their windows allow. The list is to be handed back to the workspace.
    pub(super) fn with_rests(&mut self, label: &Label, leg: Leg, at: usize) -> Vec<(Label, f64)> {
        let (vehicle, stage) = (self.vehicle, &self.lookahead.stages[at]);
        let mut forms = std::mem::take(&mut self.space.rested);
        forms.clear();
        forms.push((*label, 0.0));
        let mut done = 0;
        while done < forms.len().min(MOST_ORDERS) {
            let (label, free_from) = forms[done];
            done += 1;
            let (timing, owed) = (label.least.timing, label.past.owed);
            // A longer charge at the open stop would bring it there later.
            let may_linger = self.context().open_charge(&label).is_some();
            let lingering = if may_linger {
                self.context().at(&label, label.top).timing.earliest_end()
            } else {
                0.0
            };
            let soonest = timing.earliest_end().max(lingering) + leg.minutes;
            for (rule, own) in vehicle.breaks_among(owed) {
                // A wait that a later departure does away with earns no break.
                let waits_until = match own.is_relative {
                    true => self.last_opening(at) - (timing.latest - timing.earliest),
                    false => stage.rest.earliest,
                };
                let next_chance = soonest.max(waits_until) + stage.arrival.duration;
                if !self.may_rest((owed, timing.earliest), rule, free_from, next_chance) {
                    continue;
                }
                // It may stop anywhere on the leg, so the window opens a drive earlier for it.
                let rest = timing.rest(own, leg.minutes);
                let rested = Label {
                    least: State { timing: timing.join(0.0, rest), ..label.least },
                    since: label.since.join(0.0, rest),
                    past: self.record(label.past, at, label.stop, Choice::Rest(rule)),
                    ..label
                };
                let opens = own.window_from(timing.earliest).earliest;
                forms.push((rested, free_from.max(opens) + own.duration_min));
            }
        }
        forms
    }

    /// Of the windows at a stage's end.
    fn last_opening(&self, at: usize) -> f64 {
        let windows = self.request.sequence.get(at).map(|&own| self.network.windows_to_choose(own));
        windows
            .and_then(<[_]>::last)
            .map_or(self.lookahead.stages[at].arrival.earliest, |own| own.earliest)
    }

    /// Drives to the stage's end in every way that breaks and windows allow.
    pub(super) fn reach_by_choice(
        &mut self,
        label: &Label,
        leg: Leg,
        at: usize,
        next: &mut Vec<Label>,
    ) {
        let (network, arrival) = (self.network, self.lookahead.stages[at].arrival);
        let place = self.request.sequence.get(at).copied();
        if place.is_none() && self.vehicle.end_depot.is_none() {
            return self.reach(label, leg, arrival, at, next, false);
        }
        let windows =
            place.map_or(&[][..], |place| self.lookahead.windows_to_choose(network, place));
        let forms = self.with_rests(label, leg, at);
        for (rank, (label, _)) in forms.iter().enumerate() {
            if windows.is_empty() {
                self.reach(label, leg, arrival, at, next, rank > 0);
            }
            let timing = label.least.timing;
            // Of the windows that have closed, only the last could be the least late.
            let open = windows.partition_point(|w| w.latest < timing.earliest_end() + leg.minutes);
            for &window in &windows[open.saturating_sub(1)..] {
                let past = self.record(label.past, at, label.stop, Choice::Window(window));
                let service = DurationSegment::stop(window, arrival.duration);
                self.reach(&Label { past, ..*label }, leg, service, at, next, true);
            }
        }
        self.space.rested = forms;
    }

    /// The choices that lead to `past` by way of these stops, each with the place before it.
    pub(super) fn choices(&self, past: Past, stops: &[usize]) -> Vec<(usize, Choice)> {
        let record = |at: Option<u32>| Some(self.space.records[at? as usize]);
        let made = |stop: Option<usize>| stops.partition_point(|&other| Some(other) <= stop);
        let records = std::iter::successors(record(past.last), |later| record(later.parent));
        let mut choices: Vec<_> = records.map(|r| (r.stage + made(r.stop), r.choice)).collect();
        choices.reverse();
        let last = self.request.sequence.len() + stops.len();
        choices.push((last, Choice::Untaken(past.owed)));
        choices
    }
}
