//! The step of the labelling that drives to a station, and so settles the charge before it.

use super::frontier::Labelling;
use crate::eval::charging::label::{Label, State};
use crate::eval::charging::lookahead::{Outlook, Stage};
use crate::eval::charging::selection::Candidate;
use crate::eval::segment::{DurationSegment, at_least, at_most};
use crate::eval::{Effort, PRICE_MARGIN};
use crate::model::{Leg, ROUNDING};

/// Ends the search for chains of stations on one stage: usually, and once its work is used up.
const MOST_CHAINED: [usize; 2] = [2000, 48];
/// At how many changes of a swap's price a charge before it tries to end.
const PRICE_CHANGES: usize = 3;

impl<const TIMED: bool> Labelling<'_, TIMED> {
    /// Returns false if it gives up.
    pub(super) fn stop_on_stage(&mut self, at: usize, labels: &[Label]) -> bool {
        let stage = &self.lookahead.stages[at];
        let candidates = &self.candidates[self.stations(stage)];
        if self.space.stopped.len() < candidates.len() {
            self.space.stopped.resize_with(candidates.len(), Vec::new);
        }
        self.space.unchained.clear();
        self.space.hopeful.clear();
        self.space.stopped[..candidates.len()].iter_mut().for_each(Vec::clear);
        // Most stages are too far from any station, which one bound for each label shows.
        let nearest = stage.shortest + stage.detour;
        let is_hopeful =
            |label: &Label| self.may_pay(&label.least, self.outlook(label), stage, nearest);
        if candidates.len() > 1 && nearest.km.is_finite() && !labels.iter().any(is_hopeful) {
            return true;
        }
        for (slot, candidate) in candidates.iter().enumerate() {
            // Where no detour is a short cut, a station that cannot pay directly cannot in a chain.
            let whole = candidate.to.loaded(stage.load_factor) + self.onward(stage, candidate);
            let may_pay =
                |label: &Label| self.may_pay(&label.least, self.outlook(label), stage, whole);
            if stage.stations.chains && self.network.metric && !labels.iter().any(may_pay) {
                continue;
            }
            self.space.hopeful.push(slot);
            for label in labels {
                if !self.goes_on() {
                    return false;
                }
                match candidate.is_at_depot {
                    true => self.stay_at_depot(label, at, slot),
                    false if at == 0 && self.vehicle.must_charge_first() => {}
                    false => {
                        let leg = self.in_traffic(
                            label,
                            candidate.to.loaded(stage.load_factor),
                            at,
                            [None, Some(candidate)],
                        );
                        self.set_off(label, leg, at, slot)
                    }
                }
            }
        }
        let mut done = 0;
        while done
            < self.space.unchained.len().min(MOST_CHAINED[usize::from(self.beam.is_behind())])
        {
            let (from, stop) = self.space.unchained[done];
            done += 1;
            // The stops at a depot's charger come first, and any station may follow those.
            let is_at_depot = candidates[from].is_at_depot;
            if !stage.stations.chains && !is_at_depot {
                break;
            }
            let Some(&label) = self.space.stopped[from].iter().find(|l| l.stop == Some(stop))
            else {
                continue;
            };
            let any_way = self.request.effort == Effort::Thorough || stage.direct.km.is_infinite();
            self.beam.count(self.space.hopeful.len());
            for rank in 0..self.space.hopeful.len() {
                let (slot, candidate) =
                    (self.space.hopeful[rank], &candidates[self.space.hopeful[rank]]);
                if !self.goes_on() {
                    return false;
                }
                let leg = match slot != from && !candidate.is_at_depot {
                    true if is_at_depot => candidate.to,
                    // It might go back and forth in order to be paid.
                    true if self.vehicle.is_paid() && slot < from => continue,
                    true if any_way
                        || self.vehicle.is_paid()
                        || candidate.onward.km < candidates[from].onward.km =>
                    {
                        self.vehicle.leg(candidates[from].station, candidate.station)
                    }
                    _ => continue,
                };
                let by = [&candidates[from], candidate].map(Some);
                let leg = self.in_traffic(&label, leg.loaded(stage.load_factor), at, by);
                self.set_off(&label, leg, at, slot);
            }
        }
        true
    }

    #[inline(never)]
    fn stay_at_depot(&mut self, label: &Label, at: usize, slot: usize) {
        self.go_to_station(label, Leg::default(), at, slot);
    }

    /// Drives to a station, with and without breaks on the way.
    #[inline(always)]
    fn set_off(&mut self, label: &Label, leg: Leg, at: usize, slot: usize) {
        // A quick plan rests at a charger rather than on the way there, if it arrives in time.
        let can_wait = || {
            let station =
                self.candidates[self.stations(&self.lookahead.stages[at]).start + slot].station;
            let arrival = label.least.timing.earliest_end() + leg.minutes;
            let may_end_there =
                self.vehicle.end_depot.is_none() && at == self.request.sequence.len();
            self.request.effort == Effort::Quick
                && self.vehicle.profile(station).curve.is_some()
                && !may_end_there
                && arrival <= self.vehicle.end_by(label.past.owed, label.least.timing.earliest)
        };
        if !TIMED || label.past.owed == 0 || can_wait() {
            self.go_to_station(label, leg, at, slot);
        } else {
            self.rest_on_way_to_station(label, leg, at, slot);
        }
    }

    #[inline(never)]
    fn rest_on_way_to_station(&mut self, label: &Label, leg: Leg, at: usize, slot: usize) {
        let forms = self.with_rests(label, leg, at);
        forms.iter().for_each(|(label, _)| self.go_to_station(label, leg, at, slot));
        self.space.rested = forms;
    }

    /// Decides the label's open charge in each way that can be best, and stops at the station.
    #[inline(always)]
    fn go_to_station(&mut self, label: &Label, leg: Leg, at: usize, slot: usize) {
        let (vehicle, stage) = (self.vehicle, &self.lookahead.stages[at]);
        let needed = vehicle.kwh(leg.energy_km) + vehicle.reserve_kwh;
        if needed > label.top + ROUNDING {
            return;
        }
        let candidate = &self.candidates[self.stations(stage).start + slot];
        let onward = self.onward(stage, candidate);
        if onward.km == f64::INFINITY {
            return;
        }
        let whole = leg + onward;
        if !self.may_pay(&label.least, self.outlook(label), stage, whole) {
            return;
        }
        let lowest = at_least(at_most(needed, label.top), label.least.level);
        let mut levels = std::mem::take(&mut self.space.levels);
        levels.clear();
        levels.push(lowest);
        self.higher_levels(label, leg, at, candidate, &mut levels);
        for &level in &levels {
            let left_with = level + label.used_kwh;
            let took_nothing = |stop: usize| left_with <= self.space.stops[stop].level + ROUNDING;
            if self.lookahead.short_cuts || !label.stop.is_some_and(took_nothing) {
                let arrival = self.context().moved(
                    self.context().at(label, level),
                    leg,
                    DurationSegment::EMPTY,
                );
                let outlook = Outlook { owed: label.past.owed, spare_min: 0.0 };
                if level > lowest && !self.may_pay(&arrival, outlook, stage, onward) {
                    continue;
                }
                self.arrive(
                    label.stop.map(|stop| (stop, left_with)),
                    arrival,
                    label.past,
                    at,
                    slot,
                );
            }
        }
        self.space.levels = levels;
    }

    /// Whether a route that stops within `leg` of the stage's end could beat the budget.
    #[inline(always)]
    fn may_pay(&self, state: &State, outlook: Outlook, stage: &Stage, leg: Leg) -> bool {
        let bound = stage.bound::<TIMED>(
            self.vehicle,
            self.request.time_warp_weight,
            state,
            outlook,
            leg,
            Some(Leg::default()),
        );
        bound + ROUNDING < self.budget
    }

    /// No more than the drive from a station to the stage's end.
    #[inline(always)]
    pub(super) fn onward(&self, stage: &Stage, candidate: &Candidate) -> Leg {
        let may_be_shorter = self.lookahead.short_cuts || candidate.onward.km == f64::INFINITY;
        if may_be_shorter && (stage.stations.chains || candidate.is_at_depot) {
            Leg::default()
        } else {
            candidate.onward.loaded(stage.load_factor)
        }
    }

    /// Adds the levels above `levels[0]` with which it may pay to set off for a station.
    #[inline(always)]
    fn higher_levels(
        &self,
        label: &Label,
        leg: Leg,
        at: usize,
        candidate: &Candidate,
        levels: &mut Vec<f64>,
    ) {
        let (context, next, lowest) =
            (self.context(), self.vehicle.profile(candidate.station), levels[0]);
        let Some((stop, own, _)) = context.open_charge(label) else { return };
        let mut add = |level: f64| {
            if level > lowest + ROUNDING {
                levels.push(level);
            }
            true
        };
        if own.price_per_kwh < 0.0 {
            context.at_each_kink(label, &mut add);
            add(label.top);
            return;
        }
        if next.curve.is_none() && !next.minds_level {
            return;
        }
        context.at_each_kink(label, &mut add);
        let waits = TIMED
            && (label.since.earliest > stop.first_start()
                || stop.rest.is_some()
                || stop.overlap_min.is_some());
        let queues = self.request.board(self.network, next, candidate.station).is_some();
        // What can be had as well at the next charger is best left until then.
        if !waits && !queues && next.is_steady() && own.is_steady() && next.matches(own) {
            return;
        }
        add(label.top);
        if let Some(curve) = next.curve.as_ref().filter(|curve| !curve.tapers()) {
            // Arriving at a bend skips a slow stretch of the next charge.
            let arrivals =
                curve.knees(context.knees).map(|bend| bend + self.vehicle.kwh(leg.energy_km));
            arrivals.filter(|&level| level < label.top).for_each(|level| _ = add(level));
        }
        if TIMED && next.minds_level {
            self.levels_before_swap(label, leg, at, candidate, levels);
        } else if TIMED && (own.price_per_kwh - next.price_per_kwh) * (own.pace - next.pace) < 0.0 {
            // One is cheap and the other quick: take as much of the cheap as time allows.
            let stage = &self.lookahead.stages[at];
            let wanted = at_most(
                stage.needed_kwh(self.vehicle, candidate.onward.loaded(stage.load_factor)),
                self.vehicle.battery_kwh,
            );
            let spare_min = |level: f64| {
                let there = context.moved(context.at(label, level), leg, DurationSegment::EMPTY);
                let timing = there.timing.longer(
                    next.minutes([there.level, wanted], next.peak_kw) + candidate.onward.minutes,
                );
                let room = self.vehicle.max_duration_min - timing.duration - stage.rest.duration;
                room.min(stage.rest.latest - timing.earliest_end())
            };
            let (low, high) = (spare_min(lowest), spare_min(label.top));
            if low * high < 0.0 {
                add(lowest + (label.top - lowest) * low / (low - high));
            }
        }
    }

    /// Each kWh of the open charge is one less to swap, so it may pay to charge for as long as time
    /// allows: until the swap's price changes, its station opens or closes, or the day is used up.
    #[inline(never)]
    fn levels_before_swap(
        &self,
        label: &Label,
        leg: Leg,
        at: usize,
        candidate: &Candidate,
        levels: &mut Vec<f64>,
    ) {
        let (vehicle, stage, lowest) = (self.vehicle, &self.lookahead.stages[at], levels[0]);
        let context = self.context();
        let Some((stop, own, _)) = context.open_charge(label) else { return };
        let (next, onward) =
            (vehicle.profile(candidate.station), candidate.onward.loaded(stage.load_factor));
        let there = context.moved(context.at(label, lowest), leg, DurationSegment::EMPTY).timing;
        let arrival = there.earliest_end();

        let prices = next.tariff.iter().flat_map(|tariff| tariff.onward(arrival));
        let changes = prices.take(PRICE_CHANGES).map(|(_, end)| end - 2.0 * PRICE_MARGIN);
        let events = changes.chain([next.window.earliest, next.window.latest]);
        let left = there.longer(next.fixed_min + onward.minutes);
        let spare_min = (vehicle.max_duration_min - left.duration - stage.rest.duration)
            .min(stage.rest.latest - left.earliest_end());
        let lacking = stage.needed_kwh(vehicle, onward) - vehicle.battery_kwh;
        let rooms = self.later_stops(at, lacking).map(|minutes| spare_min - minutes);

        let least_min = own.minutes([stop.level, lowest + label.used_kwh], stop.gap.max_kw);
        let longer = events.map(|minute| minute - arrival).chain(rooms);
        let reached =
            longer.filter(|minutes| (0.0..f64::INFINITY).contains(minutes)).map(|minutes| {
                own.level_after(stop.level, least_min + minutes, stop.gap.max_kw) - label.used_kwh
            });
        levels.extend(reached.filter(|&level| lowest + ROUNDING < level && level < label.top));
    }

    /// The least minutes that a swap, and that a charge, on a later stage add to a route which lacks
    /// so much.
    fn later_stops(&self, at: usize, lacking_kwh: f64) -> [f64; 2] {
        if lacking_kwh <= ROUNDING {
            return [0.0, f64::INFINITY];
        }
        let (vehicle, mut least) = (self.vehicle, [f64::INFINITY; 2]);
        for stage in &self.lookahead.stages[at + 1..] {
            for candidate in &self.candidates[self.stations(stage)] {
                let profile = vehicle.profile(candidate.station);
                let detour = candidate.drive().loaded(stage.load_factor) - stage.shortest;
                let level = vehicle.reserve_kwh + lacking_kwh + vehicle.kwh(detour.energy_km);
                if level <= vehicle.battery_kwh {
                    let minutes = profile.minutes([vehicle.reserve_kwh, level], profile.peak_kw);
                    let own = &mut least[usize::from(profile.curve.is_some())];
                    *own = own.min(detour.minutes + minutes);
                }
            }
        }
        least
    }
}
