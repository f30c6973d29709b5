//! Ruin and recreate under simulated annealing.

use super::clock::Clock;
use super::prices::{Prices, Thermostat};
use super::worker::Worker;

/// How often the temperature is set and the iterations are reported.
const BATCH: u64 = 64;

/// Temperatures in units of cost; those between fall geometrically.
#[derive(Clone, Copy, Debug)]
pub struct Heat {
    pub first: f64,
    pub last: f64,
}

impl Heat {
    pub fn at(self, progress: f64) -> f64 {
        self.first * (self.last / self.first).powf(progress)
    }

    pub fn between(self, from: f64, to: f64) -> Self {
        Self { first: self.at(from), last: self.at(to) }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Goal {
    /// Use all the time.
    Cheapest,
    /// Stop at the first legal plan that misses no more required customers than this.
    Legal { missing: usize },
}

impl Worker<'_> {
    /// Runs until the clock shows `until`. Returns whether it stopped early, at its goal.
    pub(super) fn anneal(&mut self, heat: Heat, clock: &mut Clock, until: f64, goal: Goal) -> bool {
        let natural = Prices::natural(self.problem);
        let (floor, mut ceiling) = (natural.times(knob!("PMIN", 0.1)), natural.times(1e12));
        let mut thermostat = Thermostat::default();
        let (from, first) = (clock.progress(), clock.done);
        let mut temperature = heat.first;
        let reached = loop {
            let progress = clock.progress();
            if progress >= until || self.draft.customers.is_empty() {
                break false;
            }
            if self.accepts_change(temperature) {
                self.draft.keep_if_best();
            }
            if self.prices.late.is_finite() {
                thermostat.observe(self.problem, &self.draft, &mut self.prices, floor, ceiling);
            } else {
                for &c in &self.draft.absent {
                    if self.problem.is_required(c) {
                        self.absence_cost[c] += knob!("WSTEP", 0.1) * self.problem.hop_cost;
                    }
                }
            }
            clock.done += 1;
            if (clock.done - first) % BATCH == 0 {
                clock.control.count_iterations(BATCH);
                let share = (progress - from) / (until - from);
                temperature = heat.at(share);
                if self.most_vehicles != usize::MAX {
                    ceiling = natural.times(
                        knob!("C0", 3.0) * (knob!("C1", 100.0) / knob!("C0", 3.0)).powf(share),
                    );
                }
            }
            if matches!(goal, Goal::Legal { missing } if self.draft.is_legal() && self.draft.score.missing <= missing)
            {
                break true;
            }
        };
        clock.control.count_iterations((clock.done - first) % BATCH);
        reached
    }

    /// One iteration. The threshold is drawn first, so that a hopeless change is dropped early.
    fn accepts_change(&mut self, temperature: f64) -> bool {
        let limit = -temperature * (1.0 - self.dice.unit()).ln();
        self.ruin();
        let accepted = self.recreate(limit) && self.settle(limit);
        if accepted {
            self.draft.commit(self.problem)
        } else {
            self.draft.roll_back()
        }
        accepted
    }
}
