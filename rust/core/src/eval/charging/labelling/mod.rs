//! The cheapest charging for a fixed sequence of customers, by labelling
//! (after Froger, Mendoza, Jabali and Laporte, 2019).
//!
//! Labels move along the route stage by stage. On each stage they may also stop at a station, or at
//! several in a row. Bounds and dominance keep them few. Each step calls only those below it:
//!
//! ```text
//! amounts    drives to a station, which settles the charge before it
//! arrivals   decides there what to wait for: a price, a plug, a pack
//! yard       the same before the vehicle leaves
//! choices    takes breaks, and chooses among a customer's windows
//! frontier   opens a stop or reaches a customer, and bounds, keeps or finishes the label
//! clocked    times its legs in traffic, and each finish exactly
//! sliding    moves the finished route to where its energy costs least
//! ```

mod amounts;
mod arrivals;
mod choices;
mod clocked;
mod frontier;
mod sliding;
mod yard;

use super::label::{Label, departures};
use super::lookahead::lesser;
use super::open_stop::{Fill, OpenStop};
use super::past::Past;
use super::request::Effort;
use crate::eval::segment::{DurationSegment, at_least};
use crate::eval::{ChargingStop, Choice, PlannedRoute, RouteCost, Slots};
use crate::model::{ROUNDING, Window};
use frontier::Finish;
pub use frontier::{Labelling, Workspace};

impl<const TIMED: bool> Labelling<'_, TIMED> {
    /// The best plan that it finds, whether it gave up before the end, and whether it had to narrow.
    pub fn run(
        mut self,
        stops: &mut Vec<ChargingStop>,
        slots: &mut Slots,
    ) -> (Option<RouteCost>, bool, bool) {
        self.label_stages();
        let found = self.best.map(|best| self.write_out(best, stops, slots));
        (found, self.beam.has_given_up, self.beam.was_narrowed)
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
            if !vehicle.must_charge_first() {
                self.try_finish(&start, first, first.direct);
            }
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
            if at == 0 && vehicle.must_charge_first() {
                labels.clear();
            }
            self.advance(at, &mut labels);
            self.beam.next_stage();
        }
        self.space.labels = labels;
    }

    /// Moves the labels, and those that stopped on the stage, to its end.
    fn advance(&mut self, at: usize, labels: &mut Vec<Label>) {
        let stage = &self.lookahead.stages[at];
        let mut next = std::mem::take(&mut self.space.next);
        let stopped = std::mem::take(&mut self.space.stopped);
        next.clear();
        let candidates = self.candidates[self.stations(stage)].iter().map(Some);
        for (from, by) in [(&*labels, None)].into_iter().chain(stopped.iter().zip(candidates)) {
            let leg = by.map_or(stage.direct, |by| by.onward.loaded(stage.load_factor));
            for label in from {
                if label.bound + ROUNDING >= self.budget || !self.goes_on() {
                    continue;
                }
                let leg = self.in_traffic(label, leg, at, [by, None]);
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

    #[inline(always)]
    fn write_out(
        &mut self,
        best: Finish,
        stops: &mut Vec<ChargingStop>,
        slots: &mut Slots,
    ) -> RouteCost {
        let (Finish { last, past, departure_min, cost, .. }, vehicle) = (best, self.vehicle);
        if TIMED && vehicle.is_clocked {
            self.lay_out(best, stops);
            self.space.tour.write_slots(vehicle, departure_min, slots);
            return cost;
        }
        // Where waiting is free, any gap will do, and a wide window leaves room for others.
        // But breaks, and a later shift, are fitted around the stops as they are timed here.
        let is_free = !(vehicle.duration_matters || vehicle.is_linked) && vehicle.breaks.is_empty();
        self.trace(last, stops, |stop, fill| {
            let is_steady = !stop.is_in_yard() && vehicle.profile(stop.station).tariff.is_none();
            if cost.time_warp == 0.0 && is_free && is_steady { stop.hours } else { fill.window }
        });
        slots.clear();
        let has_tariff = |stop: &ChargingStop| vehicle.profile(stop.station).tariff.is_some();
        let slides = self.request.effort == Effort::Thorough
            && cost.time_warp == 0.0
            && stops.iter().any(has_tariff)
            && stops.iter().all(|stop| stop.overlap_min.is_none());
        if !slides && !vehicle.has_choices {
            return cost;
        }
        let made = self.made(last);
        let mut route = PlannedRoute {
            vehicle_type: self.request.vehicle_type,
            sequence: self.request.sequence.to_vec(),
            stops: std::mem::take(stops),
            cost,
            ..PlannedRoute::default()
        };
        if vehicle.has_choices {
            slots.settle(self.network, &route, departure_min, &self.choices(past, &made));
            route.slots = std::mem::take(slots);
        }
        if slides {
            let open: Vec<OpenStop> = made.iter().map(|&at| self.space.stops[at]).collect();
            sliding::slide(self.network, &mut route, &open);
        }
        (*stops, *slots) = (route.stops, route.slots);
        route.cost
    }

    /// The indices of the stops that lead to `last`.
    fn made(&self, last: Option<(usize, f64)>) -> Vec<usize> {
        let chain = std::iter::successors(last, |&(at, _)| self.space.stops[at].parent);
        let mut made: Vec<usize> = chain.map(|(at, _)| at).collect();
        made.reverse();
        made
    }

    /// Lists those stops, each with the starts that `window` gives it.
    fn trace(
        &self,
        mut last: Option<(usize, f64)>,
        stops: &mut Vec<ChargingStop>,
        mut window: impl FnMut(&OpenStop, Fill) -> Window,
    ) {
        stops.clear();
        while let Some((index, level)) = last {
            let stop = &self.space.stops[index];
            let (profile, level) =
                (self.vehicle.profile(stop.station), at_least(level, stop.level));
            let fill = stop.fill(profile, level);
            let kwh = level - stop.level;
            stops.push(ChargingStop {
                after: stop.after,
                station: stop.station,
                overlap_min: stop.overlap_min,
                from_kwh: stop.level,
                kwh,
                max_kw: stop.gap.max_kw,
                minutes: fill.minutes,
                delay_min: stop.delay_min,
                window: window(stop, fill),
            });
            last = stop.parent;
        }
        stops.reverse();
    }
}
