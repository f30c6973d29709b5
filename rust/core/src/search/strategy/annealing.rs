//! Simulated annealing over ruin and recreate.

use crate::search::budget::Budget;
use crate::search::burden::Burden;
use crate::search::iteration::RuinAndRecreate;
use crate::search::objective::Objective;
use crate::search::parameters::annealing::*;
use crate::search::penalties::{Penalties, PenaltyManager};
use crate::search::rents::Rents;
use crate::search::solution::WorkingSolution;

/// What one thread keeps from run to run.
pub struct Worker<'a> {
    pub search: RuinAndRecreate<'a>,
    /// As last adapted.
    pub penalties: Penalties,
    /// The share of legal plans that they adapt to.
    pub legal_share: f64,
    pub rents: Rents,
    pub burden: Burden,
}

/// How temperature and amortisation fall over an annealing run, or over a part of one.
#[derive(Clone, Copy, Debug)]
pub struct Cooling {
    /// The run's first and last, in units of cost; those between fall geometrically.
    pub temperatures: [f64; 2],
    /// Whether the run amortises fixed costs at first, which decides the fleet's mix anew.
    pub mixes: bool,
    /// Whether it ends in a quick descent.
    pub quenches: bool,
    /// The shares of the run at which this part begins and ends.
    pub part: [f64; 2],
}

impl Cooling {
    pub fn new(first: f64, last: f64) -> Self {
        Self { temperatures: [first, last], mixes: false, quenches: true, part: [0.0, 1.0] }
    }

    /// At a share of this part.
    pub fn temperature(self, progress: f64) -> f64 {
        let stage = self.stage(progress);
        let quenched = if self.quenches { 1.0 - (1.0 - stage) / QUENCH.0 } else { 0.0 };
        self.on_ramp(stage) * QUENCH.1.powf(quenched.max(0.0))
    }

    pub fn amortisation(self, progress: f64) -> f64 {
        let [first, last] = AMORTISATION;
        let point = self.stage(progress) / MIXING_SHARE;
        if self.mixes && point < 1.0 { first * (last / first).powf(point) } else { 0.0 }
    }

    pub fn inflation(self, progress: f64) -> f64 {
        1.0 + PRIZE_INFLATION * (1.0 - self.stage(progress) / INFLATED_SHARE).max(0.0)
    }

    /// A whole run over the temperatures between two shares of this one.
    pub fn between(self, from: f64, to: f64) -> Self {
        let temperatures = [self.on_ramp(from), self.on_ramp(to)];
        Self { temperatures, quenches: self.quenches && to == 1.0, ..self }
    }

    /// A short search could not make good what a hot start would undo, so it starts cooler.
    /// `effort` is in iterations per customer.
    pub fn affordable(self, effort: f64) -> Self {
        let skipped = 1.0 - (effort / COLD_EFFORT).log(HOT_EFFORT / COLD_EFFORT);
        self.between(skipped.clamp(0.0, 0.9), 1.0)
    }

    fn stage(self, progress: f64) -> f64 {
        self.part[0] + progress * (self.part[1] - self.part[0])
    }

    fn on_ramp(self, stage: f64) -> f64 {
        let [first, last] = self.temperatures;
        first * (last / first).powf(stage)
    }
}

/// Anneals until the budget is used up, passing through late and overloaded plans.
pub fn anneal<'a>(
    worker: &mut Worker<'a>,
    solution: &mut WorkingSolution<'a>,
    cooling: Cooling,
    budget: &mut Budget,
) {
    let mut objective = Objective::new(solution.problem, worker.penalties);
    objective.rents = std::mem::take(&mut worker.rents);
    objective.bear(worker.burden);
    let mut manager = PenaltyManager::new(worker.legal_share);
    iterate(
        &mut worker.search,
        solution,
        &mut objective,
        cooling,
        budget,
        |solution, objective| {
            manager.observe(solution, &mut objective.penalties);
            if objective.amortisation > 0.0 {
                objective.rents.observe(solution);
            }
            true
        },
    );
    (worker.penalties, worker.rents) = (objective.penalties, objective.rents);
}

/// Iterates until the budget is used up, or `steer`, which may change the objective, says no.
pub fn iterate<'a>(
    search: &mut RuinAndRecreate<'a>,
    solution: &mut WorkingSolution<'a>,
    objective: &mut Objective<'a>,
    cooling: Cooling,
    budget: &mut Budget,
    mut steer: impl FnMut(&WorkingSolution<'a>, &mut Objective<'a>) -> bool,
) {
    let (from, first) = (budget.progress(), budget.done);
    let (mut progress, mut temperature) = (from, 0.0);
    while progress < 1.0 && !solution.customers.is_empty() && steer(solution, objective) {
        if (budget.done - first).is_multiple_of(BATCH) {
            let stage = (progress - from) / (1.0 - from);
            temperature = cooling.temperature(stage);
            objective.amortisation = cooling.amortisation(stage);
            objective.inflation = cooling.inflation(stage);
        }
        search.iterate(solution, objective, temperature);
        budget.done += 1;
        if (budget.done - first).is_multiple_of(BATCH) {
            budget.control.count_iterations(BATCH);
        }
        progress = budget.progress();
    }
    budget.control.count_iterations((budget.done - first) % BATCH);
}
