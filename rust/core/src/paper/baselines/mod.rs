//! The four methods that the paper compares HACO with (section 4.2). It gives none of their
//! settings; `docs/paper.md` has our readings and the tuning.

mod br_grasp;
mod budget;
mod estimate;
mod ga;
mod moves;
mod problem;
mod sa;
mod stations;
#[cfg(test)]
mod tests;
mod tour;

use rand::SeedableRng;

use crate::control::Control;
use crate::model::{Instance, Route};
use crate::paper::network::Network;
use crate::paper::{Random, scope};
use ga::Mutations;
use problem::Problem;

/// How many nearby customers a move or a mutation chooses from.
const NEIGHBOURS: usize = 12;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Baseline {
    BrGrasp,
    Sa,
    Ga,
    GaGsk,
}

impl Baseline {
    const ALL: [Self; 4] = [Self::BrGrasp, Self::Sa, Self::Ga, Self::GaGsk];

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|baseline| baseline.name() == name)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::BrGrasp => "br-grasp",
            Self::Sa => "sa",
            Self::Ga => "ga",
            Self::GaGsk => "ga-gsk",
        }
    }
}

/// The best routes found, or a message that names the field that the method cannot take.
pub fn solve(
    instance: &Instance,
    baseline: Baseline,
    control: &Control,
) -> Result<Vec<Route>, String> {
    scope::ensure_supported(instance, baseline.name())?;
    let network = Network::new(instance, NEIGHBOURS);
    let problem = Problem::new(&network, control);
    let random = &mut Random::seed_from_u64(control.limits.seed);

    let mut best = problem.first_plan(random);
    // A plan that was cut short stays unreported, so that the reasons say why it lacks customers.
    if control.is_overdue() {
        return Ok(best.routes());
    }
    best.report(control);
    if !instance.customers.is_empty() {
        match baseline {
            Baseline::BrGrasp => br_grasp::search(&problem, &mut best, random),
            Baseline::Sa => sa::search(&problem, &mut best, random),
            Baseline::Ga => ga::search(&problem, Mutations::Even, &mut best, random),
            Baseline::GaGsk => ga::search(&problem, Mutations::Gsk, &mut best, random),
        }
    }
    Ok(best.routes())
}
