//! A planned route's choices of windows and breaks, as plain limits on the start at each place.
//!
//! A break on a leg says no more than this: the work before it ends by the close of its window, the
//! work after it starts no sooner than the break can end, and the leg takes that much longer. So
//! the queues and the timetable need to know nothing of breaks. Nor of traffic and lateness: a
//! [`Tour`](super::Tour) writes those down in the same way.

use super::{Network, PlannedRoute};
use crate::model::{Break, Window};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Slot {
    pub window: Window,
    /// What the way here takes beyond its quickest: breaks, traffic, and parking at the place before.
    pub delay_min: f64,
}

impl Slot {
    pub const FREE: Self = Self { window: Window::ANY_TIME, delay_min: 0.0 };

    pub(super) fn narrow(&mut self, earliest: f64, latest: f64) {
        self.window.earliest = self.window.earliest.max(earliest);
        self.window.latest = self.window.latest.min(latest);
    }

    /// The starts that both allow. On a late route there may be none, and the deadline stands.
    #[inline]
    pub fn within(&self, other: Window) -> Window {
        let latest = self.window.latest.min(other.latest);
        Window { earliest: self.window.earliest.max(other.earliest).min(latest), latest }
    }
}

/// A break that is taken: as soon as it may be, from so long after the start at a place.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Rest {
    /// Index into the vehicle's breaks.
    pub rule: usize,
    /// Counted from the departure.
    pub place: usize,
    pub offset_min: f64,
}

/// Both lists are in the order of the route, and empty where there was nothing to choose.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Slots {
    /// From the departure to the end.
    pub places: Vec<Slot>,
    pub rests: Vec<Rest>,
    /// If its vehicle is clocked: the time at the wheel, and what it pays for lateness.
    pub driving_min: f64,
    pub lateness: f64,
}

/// What the planner decides about the way from one place to the next.
#[derive(Clone, Copy, Debug)]
pub enum Choice {
    /// It departs no earlier, so that some breaks are not due.
    LeaveAfter(f64),
    /// This break is taken on the way, or while it charges at the next place.
    Rest(usize),
    RestWhileCharging(usize),
    /// The next customer is served in this window.
    Window(Window),
    /// It ends before these breaks, as bits, are due.
    Untaken(u64),
}

impl Slots {
    #[inline]
    pub fn copy_from(&mut self, other: &Self) {
        if !(self.places.is_empty() && other.places.is_empty()) {
            self.places.clone_from(&other.places);
            self.rests.clone_from(&other.rests);
            (self.driving_min, self.lateness) = (other.driving_min, other.lateness);
        }
    }

    #[inline]
    pub fn clear(&mut self) {
        self.places.clear();
        self.rests.clear();
    }

    /// For a route that has no slots yet and is best begun at `clock`. The choices are in order,
    /// each with the place that its way starts from.
    pub fn settle(
        &mut self,
        network: &Network,
        route: &PlannedRoute,
        mut clock: f64,
        choices: &[(usize, Choice)],
    ) {
        let vehicle = &network.vehicles[route.vehicle_type];
        let mut choices = choices.iter().peekable();
        self.clear();
        self.places.push(Slot::FREE);
        // The work at the place before, and how long a break there outlasts it.
        let (mut work_min, mut overhang_min) = (0.0, 0.0);
        for (from, visit) in route.visits(network).enumerate() {
            let mut slot = Slot { delay_min: std::mem::take(&mut overhang_min), ..Slot::FREE };
            let own = visit.timing.window();
            let arrival = |slot: &Slot| clock + work_min + slot.delay_min + visit.drive_min;
            while let Some(&(_, choice)) = choices.next_if(|choice| choice.0 == from) {
                match choice {
                    Choice::LeaveAfter(minute) => self.places[0].narrow(minute, f64::INFINITY),
                    Choice::Untaken(rules) => slot.narrow(0.0, vehicle.end_by(rules, 0.0)),
                    Choice::Window(window) => slot.narrow(window.earliest, window.latest),
                    Choice::Rest(rule) => {
                        let Break { duration_min, window, .. } = vehicle.breaks[rule];
                        let offset_min = work_min + slot.delay_min;
                        self.places[from].narrow(0.0, window.latest - offset_min);
                        self.rests.push(Rest { rule, place: from, offset_min });
                        slot.window.earliest =
                            slot.window.earliest.max(window.earliest) + duration_min;
                        slot.delay_min += duration_min;
                    }
                    // From here on the two keep the distance that they have in this timetable.
                    Choice::RestWhileCharging(rule) => {
                        let Break { duration_min, window, .. } = vehicle.breaks[rule];
                        let there = arrival(&slot).max(slot.window.earliest);
                        let start = |window: Window| there.max(window.earliest).min(window.latest);
                        let offset_min = start(window) - start(own);
                        self.rests.push(Rest { rule, place: from + 1, offset_min });
                        slot.delay_min -= offset_min.min(0.0);
                        slot.window.earliest -= offset_min.min(0.0);
                        slot.narrow(window.earliest - offset_min, window.latest - offset_min);
                        overhang_min = (offset_min + duration_min - visit.timing.duration).max(0.0);
                    }
                }
            }
            let window = slot.within(own);
            clock = arrival(&slot).clamp(window.earliest, window.latest);
            work_min = visit.timing.duration;
            self.places.push(slot);
        }
    }

    /// The start of each of the vehicle's breaks, given the start at each place.
    pub fn break_starts(
        &self,
        breaks: &[Break],
        start_at: impl Fn(usize) -> f64,
    ) -> Vec<Option<f64>> {
        let (mut starts, mut free_from) = (vec![None; breaks.len()], 0.0_f64);
        for rest in &self.rests {
            let rule = breaks[rest.rule];
            let opens = rule.window_from(start_at(0)).earliest;
            let start = free_from.max(opens).max(start_at(rest.place) + rest.offset_min);
            (starts[rest.rule], free_from) = (Some(start), start + rule.duration_min);
        }
        starts
    }
}
