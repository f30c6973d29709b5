//! Ruin and recreate under simulated annealing.

use super::clock::Clock;
use super::prices::{Prices, Thermostat};
use super::worker::Worker;

/// How often the temperature is set and the iterations are reported.
const BATCH: u64 = 64;

/// The share of changes that look for room for absent customers.
const RECALL_SHARE: f64 = 0.4;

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

    /// A short search could not make good what a hot start would undo, so the whole range takes
    /// 3,000 iterations per customer, and 10 leave hardly any of it.
    pub fn affordable(self, effort: f64) -> Self {
        self.between((1.0 - (effort / 10.0).log(300.0)).clamp(0.0, 0.9), 1.0)
    }

    pub fn between(self, from: f64, to: f64) -> Self {
        Self { first: self.at(from), last: self.at(to) }
    }
}

impl Worker<'_> {
    /// Anneals until the clock is used up, passing through late and overloaded plans.
    pub(super) fn anneal(&mut self, heat: Heat, clock: &mut Clock) {
        let mut thermostat = Thermostat::new(self.problem);
        self.iterate(heat, clock, |worker| {
            thermostat.observe(&worker.draft, &mut worker.prices);
            true
        });
    }

    /// Iterates until the clock is used up, or `go_on` says no.
    pub(super) fn iterate(
        &mut self,
        heat: Heat,
        clock: &mut Clock,
        mut go_on: impl FnMut(&mut Self) -> bool,
    ) {
        let (from, first) = (clock.progress(), clock.done);
        let (mut progress, mut temperature) = (from, heat.first);
        while progress < 1.0 && !self.draft.customers.is_empty() {
            if !go_on(self) {
                break;
            }
            self.try_change(temperature);
            clock.done += 1;
            if (clock.done - first).is_multiple_of(BATCH) {
                clock.control.count_iterations(BATCH);
                temperature = heat.at((progress - from) / (1.0 - from));
            }
            progress = clock.progress();
        }
        clock.control.count_iterations((clock.done - first) % BATCH);
    }

    /// One iteration. The threshold is drawn first, so that a hopeless change is dropped early.
    fn try_change(&mut self, temperature: f64) {
        let limit = -temperature * (1.0 - self.dice.unit()).ln();
        // Serving a customer can be worth more than any useful fine, so absent customers are
        // only recalled in changes that may break no rule.
        let usual = self.prices;
        if !self.draft.absent.is_empty() && self.draft.is_legal() && self.dice.chance(RECALL_SHARE)
        {
            self.prices = Prices::STRICT;
        }
        self.ruin();
        if self.recreate(limit) && self.settle(limit) {
            self.draft.commit(self.problem);
        } else {
            self.draft.roll_back();
        }
        self.prices = usual;
    }
}
