//! One day of the whole fleet, from refill to refill in the order of time.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::SLACK;
use super::driver::Stage;
use super::itinerary::{Itinerary, Refill, admission};
use super::stations::{Request, Stations};
use crate::model::{Charging, Instance, Role, Window};

/// What became of one route.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Outcome {
    /// Its battery ran empty, and the route ended there.
    pub is_stranded: bool,
    /// It arrived somewhere below `reserve_kwh`, left below `leave_kwh` or ended below `end_kwh`.
    pub is_below_reserve: bool,
    /// It started at a customer or a station later than its last window and `late_min` allow.
    pub is_late: bool,
    /// It ended after its shift, or passed `max_duration_min` or `max_driving_min`.
    pub is_over_shift: bool,
    /// How much later than planned it ended; 0 if it was stranded.
    pub delay_min: f64,
    /// For each stop that it reached, as in a plan.
    pub start_min: Vec<f64>,
    /// The stops at which it refilled, by index, with the energy that it gained.
    pub refills: Vec<(usize, f64)>,
}

pub(super) fn drive(instance: &Instance, itineraries: Vec<Itinerary<'_>>) -> Vec<Outcome> {
    let mut next_routes = vec![None; itineraries.len()];
    for (index, way) in itineraries.iter().enumerate() {
        way.follows.into_iter().for_each(|before| next_routes[before] = Some(index));
    }
    let mut vans: Vec<_> = itineraries.into_iter().map(|way| Van::new(instance, way)).collect();
    let next_turn = |vans: &mut [Van<'_>], mut index: usize| loop {
        if let Some(ready) = vans[index].go_to_refill() {
            // The bits of numbers that are not negative sort as the numbers do.
            return Some(Reverse((ready.max(0.0).abs().to_bits(), index)));
        }
        let home = vans[index].home();
        index = next_routes[index]?;
        (vans[index].clock, vans[index].kwh) = home;
    };
    let (mut stations, mut queue) = (Stations::new(instance), BinaryHeap::new());
    for index in 0..vans.len() {
        if vans[index].way.follows.is_none() {
            queue.extend(next_turn(&mut vans, index));
        }
    }
    while let Some(Reverse((ready, index))) = queue.pop() {
        let van = &mut vans[index];
        if let Some(refill) = van.way.steps[van.at].refill {
            van.refill(refill, &mut stations, f64::from_bits(ready));
        }
        van.at += 1;
        queue.extend(next_turn(&mut vans, index));
    }
    vans.into_iter().map(|van| van.outcome).collect()
}

/// The planned figure, unless the other is higher by more than rounding.
fn at_least(planned: f64, other: f64) -> f64 {
    if other > planned + SLACK { other } else { planned }
}

struct Van<'a> {
    instance: &'a Instance,
    way: Itinerary<'a>,
    /// The stop that it is at or bound for.
    at: usize,
    clock: f64,
    kwh: f64,
    driving_min: f64,
    outcome: Outcome,
}

impl<'a> Van<'a> {
    fn new(instance: &'a Instance, way: Itinerary<'a>) -> Self {
        let (kwh, outcome) = (way.vehicle.initial_kwh, Outcome::default());
        Self { instance, way, at: 0, clock: f64::NEG_INFINITY, kwh, driving_min: 0.0, outcome }
    }

    fn stage(&self, has_arrived: bool) -> Stage {
        Stage { stop: self.at, has_arrived }
    }

    /// When it is back, and with what. One that was stranded is brought home empty.
    fn home(&self) -> (f64, f64) {
        ((self.way.end_min + self.outcome.delay_min).max(self.clock), self.kwh.max(0.0))
    }

    /// When it is ready for its next refill; `None` once its route is over.
    fn go_to_refill(&mut self) -> Option<f64> {
        while let Some(&step) = self.way.steps.get(self.at) {
            let is_leaving = self.at == 1 && !self.way.is_under_way;
            self.outcome.is_below_reserve |=
                is_leaving && self.kwh < self.way.vehicle.leave_kwh - SLACK;
            if self.at == 1 {
                self.way
                    .driver
                    .leave_later(self.outcome.start_min[0] - self.way.steps[0].start_min);
            }
            if let Some(drive) = &step.drive {
                let driven = self.way.driver.drive(self.stage(false), self.clock, drive);
                self.clock = driven.arrival_min;
                self.driving_min += driven.driving_min;
            }
            self.kwh -= step.drive_kwh;
            let is_low = self.at > 0 && self.kwh < self.way.vehicle.reserve_kwh - SLACK;
            self.outcome.is_below_reserve |= is_low;
            if self.kwh < -SLACK {
                self.outcome.is_stranded = true;
                return None;
            }
            let start = at_least(step.start_min, self.clock);
            let start = match self.instance.role(step.place) {
                _ if self.at == 0 => {
                    self.outcome.start_min.push(start);
                    std::mem::replace(&mut self.clock, start)
                }
                Role::Station(_) => {
                    self.outcome.start_min.push(start);
                    start
                }
                Role::Depot(_) => self.work(start, &[Window::ANY_TIME], 0.0, step.work_min),
                Role::Customer(index) => {
                    let customer = &self.instance.customers[index];
                    self.work(start, &customer.windows, customer.late_min, step.work_min)
                }
            };
            if let Some(refill) = step.refill {
                return Some(at_least(refill.start_min, start));
            }
            self.at += 1;
        }
        self.finish();
        None
    }

    /// Waits for a window and for the driver. Returns when the work starts.
    fn work(&mut self, mut start: f64, windows: &[Window], late_min: f64, minutes: f64) -> f64 {
        loop {
            let open = admission(windows, late_min, start, self.way.horizon());
            let admitted = open.unwrap_or(start);
            start = self.way.driver.free_for(self.stage(true), self.clock, admitted, minutes);
            if start == admitted {
                self.outcome.is_late |= open.is_none();
                self.outcome.start_min.push(start);
                self.clock = start + minutes;
                return start;
            }
        }
    }

    fn refill(&mut self, refill: Refill<'a>, stations: &mut Stations<'_>, ready: f64) {
        let (station, stage) = (self.instance.station(refill.station), self.stage(true));
        let request = self.request(refill);
        let horizon = if self.at == 0 { self.way.steps[0].start_min } else { self.way.horizon() };
        let admitted = |ready| admission(&station.windows, 0.0, ready, horizon);
        let mut start = ready;
        let turn = loop {
            let Some(turn) = stations.offer(&request, admitted(start).unwrap_or(start)) else {
                return;
            };
            start = admitted(turn.start_min).unwrap_or(turn.start_min);
            if let Some(swap) = station.swap() {
                start = self.way.driver.free_for(stage, self.clock, start, swap.swap_min);
            }
            if start == turn.start_min {
                break turn;
            }
        };
        stations.book(refill.station, &turn);
        self.outcome.refills.push((self.at, turn.kwh - self.kwh));
        self.way.driver.stand(stage, self.clock, turn.end_min);
        (self.clock, self.kwh) = (at_least(self.clock, turn.end_min), turn.kwh);
        self.outcome.is_late |= admitted(turn.start_min).is_none();
        if self.at == 0 {
            self.outcome.start_min[0] = self.clock;
        } else if refill.station == self.way.steps[self.at].place {
            self.outcome.start_min[self.at] = turn.start_min;
        }
    }

    fn request(&self, refill: Refill<'a>) -> Request<'a> {
        let vehicle = self.way.vehicle;
        let to_kwh = match self.instance.charging {
            Charging::Full => vehicle.battery_kwh,
            // In the yard, nobody knows yet what the day will take.
            Charging::Partial if self.at == 0 => refill.to_kwh,
            Charging::Partial => {
                at_least(refill.to_kwh, self.way.need_after(self.at).min(vehicle.battery_kwh))
            }
        };
        let Refill { station, throttle, .. } = refill;
        Request { station, vehicle, from_kwh: self.kwh, to_kwh, throttle }
    }

    fn finish(&mut self) {
        let (vehicle, outcome) = (self.way.vehicle, &mut self.outcome);
        let end = at_least(self.way.end_min, self.clock.max(self.way.driver.back_at()));
        let latest = self.way.shift.latest.min(outcome.start_min[0] + vehicle.max_duration_min);
        outcome.is_over_shift =
            end > latest + SLACK || self.driving_min > self.way.max_driving_min + SLACK;
        outcome.is_below_reserve |= self.kwh < vehicle.end_kwh - SLACK;
        outcome.delay_min = end - self.way.end_min;
    }
}
