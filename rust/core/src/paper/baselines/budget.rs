//! How long a method runs, and how far through its run it is.

use crate::control::Control;
use crate::paper::solution::Solution;

/// The clock sets no pace during this share of a time limit, so an ample limit changes no plan.
const HEAD_START: f64 = 0.2;

/// Up to this size a method runs all its default iterations, and beyond it fewer in proportion.
const FULL_RUN_SIZE: f64 = 100.0;

/// The least share of its default iterations that a method runs.
const SHORTEST_RUN: f64 = 0.05;

/// A move on a route with more customers than this takes longer in proportion.
const SHORT_ROUTE: f64 = 10.0;

/// Yields once for each iteration, and counts it.
pub struct Budget<'a> {
    control: &'a Control,
    iterations: u64,
    begun: u64,
}

impl<'a> Budget<'a> {
    /// `max_iterations` replaces `default`, and a time limit can only end the run sooner.
    /// `size` is the work of an iteration, in customers.
    pub fn new(control: &'a Control, default: u64, size: f64) -> Self {
        let share = (FULL_RUN_SIZE / size).clamp(SHORTEST_RUN, 1.0);
        let default = (default as f64 * share).ceil() as u64;
        let iterations = control.limits.max_iterations.unwrap_or(default).max(1);
        Self { control, iterations, begun: 0 }
    }

    /// For a method that spends its time on moves.
    pub fn for_moves(control: &'a Control, default: u64, first_plan: &Solution) -> Self {
        let customers = first_plan.network.instance.customers.len();
        let served = customers - first_plan.unserved().count();
        let route_length = served as f64 / first_plan.trips().len().max(1) as f64;
        Self::new(control, default, customers as f64 * (route_length / SHORT_ROUTE).max(1.0))
    }

    /// G / GEN: the share of the iterations that have begun, or of the time if that is further on.
    pub fn progress(&self) -> f64 {
        let control = self.control;
        let time_spent = control.limits.time_limit.map_or(0.0, |limit| control.seconds() / limit);
        let by_clock = (time_spent - HEAD_START) / (1.0 - HEAD_START);
        (self.begun as f64 / self.iterations as f64).max(by_clock).min(1.0)
    }
}

impl Iterator for Budget<'_> {
    type Item = ();

    fn next(&mut self) -> Option<()> {
        (self.begun < self.iterations && !self.control.must_stop()).then(|| {
            self.begun += 1;
            self.control.count_iterations(1);
        })
    }
}
