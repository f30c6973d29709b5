//! The step of the labelling that decides, on arriving at a station, what to wait for.

use super::frontier::Labelling;
use crate::eval::charging::beam;
use crate::eval::charging::label::State;
use crate::eval::charging::open_stop::OpenStop;
use crate::eval::charging::past::Past;
use crate::eval::station::FEW_PACKS;
use crate::eval::{Choice, Effort, StationProfile};
use crate::grid::{Gap, Wish};
use crate::model::{Charging, Place, ROUNDING};

/// How many later steps of a tariff are worth waiting for.
const TARIFF_STEPS: usize = 6;
/// How many of a route's own stops may still hold up a plug. A pack can be out for longer.
const FELT_STOPS: usize = 6;
/// A gap at a plug is passed over if it allows less than this share of the wanted charge.
const SHORTEST_SHARE: f64 = 0.1;

impl<const TIMED: bool> Labelling<'_, TIMED> {
    /// Makes a stop for each price and each gap at the plugs that is worth waiting for.
    #[inline(always)]
    pub(super) fn arrive(
        &mut self,
        parent: Option<(usize, f64)>,
        arrival: State,
        past: Past,
        at: usize,
        slot: usize,
    ) {
        let stage = &self.lookahead.stages[at];
        let candidate = &self.candidates[self.stations(stage).start + slot];
        let profile = self.vehicle.profile(candidate.station);
        let delay_min = profile.few_packs.map_or(0.0, |count| {
            self.waits_for_own_packs(parent, candidate.station, arrival.timing.duration)[count - 1]
        });
        if delay_min == f64::INFINITY {
            return;
        }
        let stays = |before: usize| self.lookahead.stages[before].arrival.duration;
        let overlap_min =
            candidate.is_at_depot.then(|| at.checked_sub(1).map_or(f64::INFINITY, stays));
        let mut stop = OpenStop {
            parent,
            station: candidate.station,
            after: at,
            approach: arrival.timing.longer(delay_min),
            delay_min,
            overlap_min,
            level: arrival.level,
            km: arrival.km,
            money: arrival.money,
            gap: Gap { max_kw: profile.throttle(f64::INFINITY), ..Gap::ALL_DAY },
            hours: profile.window,
            wanted_start: 0.0,
            leave_by: self.leave_by(at, candidate),
            rest: None,
            past,
        };
        if stop.is_in_yard() {
            return self.charge_in_yard(stop, slot);
        }
        self.queue(stop, slot);
        let Some(tariff) = &profile.tariff else { return };
        if self.request.effort == Effort::Thorough && profile.curve.is_some() {
            // A charge may straddle a change of price to spare the driver a wait on either side.
            let unhurried = stage.rest.earliest - candidate.onward.minutes;
            let last = stage.rest.latest - candidate.onward.minutes;
            let rules =
                [(f64::MAX, unhurried), (f64::MAX, last), (stop.approach.latest_end(), last)];
            for (wanted_start, leave_by) in
                rules.into_iter().filter(|rule| rule.0.min(rule.1) < f64::MAX)
            {
                self.queue(OpenStop { wanted_start, leave_by, ..stop }, slot);
            }
        }
        let mut step = stop.first_start() + profile.unpriced_min();
        let mut dearest = tariff.at(step);
        for _ in 0..TARIFF_STEPS.min(self.beam.width - beam::NARROWEST) {
            // Skip to the next drop in price; with wages, any step may be the one that fits the day.
            loop {
                step = tariff.end_of_step(step);
                let before = std::mem::replace(&mut dearest, tariff.at(step));
                if step >= stop.leave_by {
                    return;
                } else if dearest < before || self.vehicle.duration_matters {
                    break;
                }
            }
            stop.wanted_start = step - profile.unpriced_min();
            self.queue(stop, slot);
        }
    }

    /// How long after so many minutes of a route the packs that it has handed in at a station are
    /// charged, the latest first.
    fn waits_for_own_packs(
        &self,
        parent: Option<(usize, f64)>,
        station: Place,
        duration: f64,
    ) -> [f64; FEW_PACKS] {
        let (stops, profile) = (&self.space.stops, self.vehicle.profile(station));
        let earlier = std::iter::successors(parent, |&(at, _)| stops[at].parent);
        let mut waits = [0.0; FEW_PACKS];
        for stop in earlier.map(|(at, _)| &stops[at]).filter(|stop| stop.station == station) {
            let pack = profile.pack(self.vehicle.battery_kwh - stop.level);
            let out_min = profile.fixed_min + pack.map_or(0.0, |pack| pack.recharge_min);
            let mut wait = out_min - (duration - stop.approach.duration);
            for longer in &mut waits {
                (*longer, wait) = (wait.max(*longer), wait.min(*longer));
            }
        }
        waits
    }

    #[inline(always)]
    fn queue(&mut self, stop: OpenStop, slot: usize) {
        match TIMED && self.vehicle.profile(stop.station).has_windows {
            true => self.queue_in_each_window(stop, slot),
            false => self.queue_in_window(stop, slot),
        }
    }

    #[inline(never)]
    fn queue_in_each_window(&mut self, stop: OpenStop, slot: usize) {
        let windows = &self.network.instance.station(stop.station).windows;
        let passed =
            windows.partition_point(|window| window.latest + ROUNDING < stop.first_start());
        let open = windows[passed.min(windows.len() - 1)..].iter().enumerate();
        let timely =
            open.take_while(|(rank, window)| *rank == 0 || window.earliest <= stop.leave_by);
        for (_, &hours) in timely.take(self.beam.width) {
            self.queue_in_window(OpenStop { hours, ..stop }, slot);
        }
    }

    #[inline(always)]
    fn queue_in_window(&mut self, stop: OpenStop, slot: usize) {
        let (vehicle, stage) = (self.vehicle, &self.lookahead.stages[stop.after]);
        let profile = vehicle.profile(stop.station);
        let Some(others) = self.request.board(self.network, profile, stop.station) else {
            return self.stop(stop, profile, slot);
        };
        let flexible =
            profile.curve.is_some() && self.network.instance.charging == Charging::Partial;
        let onward =
            self.candidates[self.stations(stage).start + slot].onward.loaded(stage.load_factor);
        let wanted = if flexible { stage.needed_kwh(vehicle, onward) } else { f64::INFINITY };
        let wanted = wanted.min(vehicle.battery_kwh).max(stop.level);
        let longest = stop.fill(profile, wanted).minutes;
        let shortest = if flexible { SHORTEST_SHARE * longest } else { longest };
        let stops = &self.space.stops;
        let felt = if profile.curve.is_some() { FELT_STOPS } else { usize::MAX };
        let earlier = std::iter::successors(stop.parent, |&(at, _)| stops[at].parent).take(felt);
        let turn = |(at, level): (usize, f64)| {
            let fill = stops[at].fill(profile, level);
            let earliest = fill.window.earliest.max(stops[at].first_start());
            (earliest, fill.minutes, profile.pack(level - stops[at].level))
        };
        let mut own: Vec<_> =
            earlier.filter(|&(at, _)| stops[at].station == stop.station).map(turn).collect();
        own.reverse();
        self.beam.count(beam::STOP * own.len());
        let board = others.after(&own);
        let from = stop.wanted_start.min(stop.leave_by - longest).max(stop.first_start());
        let mut gaps = std::mem::take(&mut self.space.gaps);
        gaps.clear();
        // A start before this only makes it wait further on.
        let unhurried = (stage.rest.earliest - onward.minutes).min(stop.leave_by - shortest);
        let ideal = if vehicle.duration_matters { from.max(unhurried) } else { from };
        let wish = Wish {
            earliest: from,
            ideal,
            shortest,
            longest,
            kwh: wanted - stop.level,
            tap: profile.tap,
            pack: profile.pack(wanted - stop.level),
        };
        board.as_ref().unwrap_or(others).gaps(wish, &mut gaps);
        for &gap in &gaps {
            let stop = OpenStop { gap, ..stop };
            if gap.first_start(stop.hours, shortest).is_some() {
                self.stop(stop, profile, slot);
            }
        }
        self.space.gaps = gaps;
    }

    /// Makes the stop, and at a charger also one for each break that could be taken meanwhile.
    #[inline(always)]
    fn stop(&mut self, stop: OpenStop, profile: &StationProfile, slot: usize) {
        if TIMED && stop.past.owed != 0 {
            self.rest_while_charging(stop, profile, slot);
        }
        self.open(stop, profile, slot);
    }

    #[inline(never)]
    fn rest_while_charging(&mut self, stop: OpenStop, profile: &StationProfile, slot: usize) {
        let vehicle = self.vehicle;
        // A route that does not return ends with its last charge, and a break may not outlast that.
        let may_end_here = vehicle.end_depot.is_none() && stop.after == self.request.sequence.len();
        if profile.curve.is_none() || may_end_here {
            return;
        }
        let unhurried = self.lookahead.stages[stop.after].rest.earliest;
        let filled = stop.first_start()
            + profile.minutes([stop.level, vehicle.battery_kwh], stop.gap.max_kw);
        for (rule, own) in vehicle.breaks_among(stop.past.owed) {
            let next_chance = if own.is_relative { filled } else { filled.max(unhurried) };
            if self.may_rest((stop.past.owed, stop.approach.earliest), rule, 0.0, next_chance) {
                let (before, choice) = (stop.parent.map(|p| p.0), Choice::RestWhileCharging(rule));
                let past = self.record(stop.past, stop.after, before, choice);
                self.open(OpenStop { rest: Some(rule as u8), past, ..stop }, profile, slot);
            }
        }
    }
}
