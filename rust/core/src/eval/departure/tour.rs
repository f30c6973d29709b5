//! A route with everything decided but its times.

use std::ops::Range;

use super::line::{Ahead, EDGE, Line};
use super::walk::Walk;
use crate::eval::planned::places_of;
use crate::eval::{
    ChargingStop, Choice, DurationSegment, Network, Rest, Road, Slot, Slots, Terms, Vehicle,
};
use crate::model::{Place, Window};

/// A drive, and what is done at its end.
#[derive(Clone, Debug)]
pub(super) struct Call {
    pub road: Road,
    /// The breaks on the way, among the tour's, and the one during its charge.
    pub rests: Range<usize>,
    pub rest_meanwhile: Option<usize>,
    /// Waited on arrival.
    pub delay_min: f64,
    pub window: Window,
    pub work_min: f64,
    /// With the end of the chosen window, and the parking that is due after this drive.
    pub terms: Terms,
    /// Among the tour's priced stops.
    pub priced: Option<usize>,
    pub is_in_yard: bool,
}

#[derive(Default)]
pub struct Tour {
    pub(super) departure: DurationSegment,
    pub(super) calls: Vec<Call>,
    /// The breaks on its legs in order, and those that it does not take, as bits.
    pub(super) rests: Vec<usize>,
    pub(super) untaken: u64,
    /// The stops whose price depends on their start, and the least that those can cost.
    pub(super) priced: Vec<ChargingStop>,
    pub(super) least_price: f64,
    /// With no traffic, wait or break.
    pub(super) least_min: f64,
}

impl Tour {
    /// The choices are in order, each with the place that its way starts from.
    pub fn lay_out(
        &mut self,
        network: &Network,
        vehicle: &Vehicle,
        sequence: &[Place],
        stops: &[ChargingStop],
        choices: &[(usize, Choice)],
    ) {
        self.departure = vehicle.start.departure.not_before(network.release(sequence));
        (self.untaken, self.least_price, self.least_min) = (0, 0.0, 0.0);
        self.calls.clear();
        self.rests.clear();
        self.priced.clear();
        let (mut before, mut served) = (vehicle.start.place, 0);
        let mut choices = choices.iter().peekable();
        for (from, (place, stop)) in
            places_of(sequence, stops).chain([(vehicle.end, None)]).enumerate()
        {
            let stop = stop.map(|at| &stops[at]);
            let own = match stop {
                Some(stop) => stop.timing(),
                None if served == sequence.len() => vehicle.homecoming,
                None => network.work(sequence, served),
            };
            served += usize::from(stop.is_none());
            let mut call = Call {
                road: Road::NONE,
                rests: self.rests.len()..self.rests.len(),
                rest_meanwhile: None,
                delay_min: stop.map_or(0.0, |stop| stop.delay_min),
                window: own.window(),
                work_min: own.duration,
                terms: network.terms(place),
                priced: None,
                is_in_yard: stop.is_some_and(ChargingStop::is_in_yard),
            };
            if stop.is_none_or(|stop| stop.overlap_min.is_none()) {
                let leg = vehicle.leg(before, place);
                call.road = vehicle.roads.road(std::mem::replace(&mut before, place), place, leg);
                call.terms.parking_min = call.terms.parking_after(leg.km);
            }
            if let Some(stop) = stop.filter(|stop| {
                stop.overlap_min.is_none() && vehicle.profile(place).tariff.is_some()
            }) {
                let profile = vehicle.profile(place);
                self.least_price += profile.swap_price + profile.price_per_kwh * stop.kwh;
                call.priced = Some(self.priced.len());
                self.priced.push(*stop);
            }
            if call.is_in_yard {
                self.leave_after(own.earliest);
            }
            while let Some(&(_, choice)) = choices.next_if(|choice| choice.0 == from) {
                match choice {
                    Choice::LeaveAfter(minute) => self.leave_after(minute),
                    Choice::Rest(rule) => self.rests.push(rule),
                    Choice::RestWhileCharging(rule) => call.rest_meanwhile = Some(rule),
                    Choice::Window(window) => {
                        (call.window, call.terms) = (
                            window,
                            Terms {
                                due: network.terms_at(place, window.earliest).due,
                                ..call.terms
                            },
                        );
                    }
                    Choice::Untaken(rules) => self.untaken = rules,
                }
            }
            call.rests.end = self.rests.len();
            self.least_min += call.road.quickest_min + call.work_min + call.terms.parking_min;
            self.calls.push(call);
        }
    }

    fn leave_after(&mut self, minute: f64) {
        let (before, later) = (self.departure, self.departure.not_before(minute));
        self.departure = DurationSegment { time_warp: before.time_warp + later.time_warp, ..later };
    }

    /// The first call at or before which it takes a break whose window counts from its departure.
    pub(super) fn first_rest_by_hours(&self, vehicle: &Vehicle) -> Option<usize> {
        let rests =
            |call: &Call| self.rests[call.rests.clone()].iter().copied().chain(call.rest_meanwhile);
        let calls = if vehicle.breaks.is_empty() { &[] } else { &self.calls[..] };
        calls.iter().position(|call| rests(call).any(|rule| vehicle.breaks[rule].is_relative))
    }

    /// Turns the timetable of a departure into limits that the queues and the yard understand. Each
    /// start may move later for as long as that changes neither a cost nor the next drive.
    pub fn write_slots(&self, vehicle: &Vehicle, minute: f64, slots: &mut Slots) {
        slots.clear();
        slots.lateness = 0.0;
        let mut walk = Walk::new(vehicle, minute);
        let is_pinned = self.first_rest_by_hours(vehicle).is_some();
        walk.departure.slope = 0.0;
        // Of the place before: its start, its work as the route knows it, and the delay on the way there.
        let (mut start, mut work_min, mut delay_min, mut room) = (minute, 0.0, 0.0, f64::INFINITY);
        let mut is_leaving = true;
        for (place, call) in self.calls.iter().enumerate() {
            walk.drive(self, call, |rule, at| {
                slots.rests.push(Rest { rule, place, offset_min: at.at - start });
                room = if at.slope == 1.0 { room } else { 0.0 };
            });
            let holds =
                walk.is_harmless() && walk.clock.slope <= 1.0 + EDGE && !(is_leaving && is_pinned);
            let latest = start + if holds { room.min(walk.ahead.0) } else { 0.0 };
            slots.places.push(Slot { window: Window { earliest: start, latest }, delay_min });

            let arrival = walk.clock.at;
            delay_min = arrival - start - work_min - call.road.quickest_min - call.delay_min;
            let begins = arrival.max(call.window.earliest);
            (start, work_min) = (begins.min(call.window.latest), call.work_min);
            (walk.clock, walk.ahead) = (Line { at: arrival, slope: 1.0 }, Ahead(f64::INFINITY));
            (walk.lateness, walk.time_warp, walk.overdue, walk.price) = Default::default();
            room = f64::INFINITY;
            walk.serve(self, call, Line { at: begins, slope: 1.0 }, |rule, at| {
                slots.rests.push(Rest { rule, place: place + 1, offset_min: at.at - start });
                delay_min += (start - at.at).max(0.0);
                room = if at.slope == 1.0 { room } else { 0.0 };
            });
            room = if walk.is_harmless() { room } else { 0.0 };
            slots.lateness += walk.lateness.at;
            is_leaving &= call.is_in_yard;
        }
        walk.end(self);
        let latest = start + if walk.is_harmless() { room.min(walk.ahead.0) } else { 0.0 };
        slots.places.push(Slot { window: Window { earliest: start, latest }, delay_min });
        slots.driving_min = walk.driven.at;
    }
}
