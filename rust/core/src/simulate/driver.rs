//! The breaks of a driver who may be behind the plan.
//!
//! A break keeps its place among the stops for as long as its window allows. One that the plan
//! does without is taken if the route is still going when its window closes.

use super::SLACK;
use crate::check::RouteReport;
use crate::model::{Drive, Driven, Route, VehicleType, Window};

/// How far a route has come.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) struct Stage {
    pub stop: usize,
    pub has_arrived: bool,
}

#[derive(Clone, Copy)]
struct Rest {
    planned: Option<(Stage, f64)>,
    window: Window,
    minutes: f64,
    is_relative: bool,
}

impl Rest {
    fn due(&self, now: Stage) -> f64 {
        self.planned.filter(|planned| planned.0 <= now).map_or(self.window.latest, |p| p.1)
    }
}

#[derive(Clone)]
pub(super) struct Driver {
    pending: Vec<Rest>,
    /// When the latest break ends.
    back_at: f64,
}

impl Driver {
    pub fn new(vehicle: &VehicleType, route: &Route, driven: &RouteReport) -> Self {
        let stage_at = |start: f64| {
            let stop = driven.stops.partition_point(|stop| stop.end_min <= start + SLACK);
            let stop = stop.min(driven.stops.len() - 1);
            Stage { stop, has_arrived: driven.stops[stop].arrival_min <= start + SLACK }
        };
        let rests = vehicle.breaks.iter().zip(&route.breaks).filter_map(|(rule, start)| {
            let planned = start.map(|start| (stage_at(start), start));
            let (out, is_relative) = (route.stops[0].start_min, rule.is_relative);
            let window = rule.window_from(out);
            let may_fall_due = out + SLACK < window.latest;
            let rest = Rest { planned, window, minutes: rule.duration_min, is_relative };
            (rest.minutes > 0.0 && (planned.is_some() || may_fall_due)).then_some(rest)
        });
        Self { pending: rests.collect(), back_at: f64::NEG_INFINITY }
    }

    /// Breaks by hours worked move with the departure.
    pub fn leave_later(&mut self, minutes: f64) {
        for rest in self.pending.iter_mut().filter(|rest| rest.is_relative) {
            let Window { earliest, latest } = rest.window;
            rest.window = Window { earliest: earliest + minutes, latest: latest + minutes };
            rest.planned = rest.planned.map(|(stage, start)| (stage, start + minutes));
        }
    }

    /// A drive that may begin at `clock`.
    pub fn drive(&mut self, stage: Stage, clock: f64, drive: &Drive) -> Driven {
        let unbroken = drive.halted(clock, []);
        if unbroken.driving_min <= SLACK {
            return unbroken;
        }
        let (leave, mut halts) = (clock.max(self.back_at), Vec::new());
        loop {
            let driven = drive.halted(leave, halts.iter().copied());
            let Some(rest) = self.take_due(stage, driven.arrival_min) else { return driven };
            let start = rest.due(stage).max(leave).max(self.back_at);
            self.back_at = start + rest.minutes;
            halts.push((start, self.back_at));
        }
    }

    /// The first moment from `start` at which work can be done in one piece, after any break that
    /// it would hold up. The vehicle has stood here since `arrival`.
    pub fn free_for(&mut self, stage: Stage, arrival: f64, start: f64, minutes: f64) -> f64 {
        let mut free = start.max(self.back_at);
        while let Some(rest) = self.take_due(stage, free + minutes) {
            let wanted = rest.due(stage).min(free.max(rest.window.earliest));
            self.back_at = wanted.max(arrival).max(self.back_at) + rest.minutes;
            free = free.max(self.back_at);
        }
        if free > start + SLACK { free } else { start }
    }

    /// Takes the breaks that fall due while the vehicle queues or charges.
    pub fn stand(&mut self, stage: Stage, from: f64, to: f64) {
        while let Some(rest) = self.take_due(stage, to) {
            self.back_at = rest.due(stage).max(from).max(self.back_at) + rest.minutes;
        }
    }

    pub fn back_at(&self) -> f64 {
        self.back_at
    }

    fn take_due(&mut self, stage: Stage, before: f64) -> Option<Rest> {
        let dues = self.pending.iter().map(|rest| rest.due(stage)).enumerate();
        let (first, due) = dues.min_by(|a, b| a.1.total_cmp(&b.1))?;
        (due < before - SLACK).then(|| self.pending.swap_remove(first))
    }
}
