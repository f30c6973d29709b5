//! Measures a piece of the search against the caller's limits.

use super::parameters::budget::*;
use crate::control::Control;

/// A span of time, a number of iterations, or whichever ends first.
#[derive(Clone, Copy)]
pub struct Budget<'a> {
    pub control: &'a Control,
    seconds: Option<(f64, f64)>,
    iterations: Option<u64>,
    /// The iterations done on this budget.
    pub done: u64,
}

impl<'a> Budget<'a> {
    /// All that is left of the limits.
    pub fn whole(control: &'a Control, customers: usize) -> Self {
        let (limits, now) = (control.limits, control.seconds());
        let seconds = match (limits.time_limit, limits.max_iterations) {
            (None, None) => {
                let end = now + (SECONDS_PER_CUSTOMER * customers as f64).min(MOST_SECONDS);
                control.stop_by(LAST_PASSES.0 * end + LAST_PASSES.1, LAST_PASSES.1);
                Some((now, end))
            }
            (Some(limit), None) => Some((now, limit)),
            (Some(limit), Some(most))
                if most as f64 > limit * UNREACHED_SPEED * limits.threads as f64 =>
            {
                Some((now, limit))
            }
            // Time steers only a run that is not going to finish, so that others can be repeated.
            (Some(limit), Some(_)) => Some((now.max(limit / 2.0), limit)),
            (None, Some(_)) => None,
        };
        Self { control, seconds, iterations: limits.max_iterations, done: 0 }
    }

    /// The same iterations, but a share of the time less.
    pub fn sparing(self, share: f64) -> Self {
        Self { seconds: self.piece(0.0, 1.0 - share, 0, 1).seconds, ..self }
    }

    /// The piece between two shares of this budget, for one of `threads` that run side by side.
    pub fn piece(&self, from: f64, to: f64, thread: usize, threads: usize) -> Self {
        let iterations = self.iterations.map(|all| {
            let piece = (all as f64 * to).round() as u64 - (all as f64 * from).round() as u64;
            (piece + (threads - 1 - thread) as u64) / threads as u64
        });
        let seconds = self
            .seconds
            .map(|(start, end)| (start + from * (end - start), start + to * (end - start)));
        Self { control: self.control, seconds, iterations, done: 0 }
    }

    /// Counts other work as so many iterations, or as those that are left.
    pub fn spend(&mut self, iterations: u64) {
        let spent = self.iterations.map_or(iterations, |all| iterations.min(all - self.done));
        self.done += spent;
        self.control.count_iterations(spent);
    }

    /// From 0 to 1, and exactly 1 once it is used up.
    #[inline]
    pub fn progress(&self) -> f64 {
        let by_count = self
            .iterations
            .map_or(0.0, |all| if self.done < all { self.done as f64 / all as f64 } else { 1.0 });
        let by_time = self.seconds.map_or(0.0, |(start, end)| match self.control.seconds() {
            now if now >= end => 1.0,
            now => (now - start).max(0.0) / (end - start).max(1e-9),
        });
        if self.control.is_cancelled() { 1.0 } else { by_count.max(by_time) }
    }

    /// About how many iterations the whole budget holds, at this many a second.
    pub fn expected_iterations(&self, per_second: f64) -> f64 {
        let by_count = self.iterations.map_or(f64::INFINITY, |all| all as f64);
        match self.seconds {
            Some((start, end)) if self.control.seconds() >= start => {
                by_count.min((end - start) * per_second)
            }
            _ => by_count,
        }
    }
}
