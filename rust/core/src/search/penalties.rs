//! What the search charges itself for time warp and overload.
//!
//! Passing through illegal plans lets it reach tightly packed ones. Each weight rises while the
//! plan is mostly illegal and falls while it is mostly legal (Vidal, 2022).

use super::parameters::penalties::*;
use super::problem::Problem;
use super::solution::WorkingSolution;

#[derive(Clone, Copy, Debug)]
pub struct Penalties {
    /// Per minute.
    pub time_warp: f64,
    /// Per unit of demand.
    pub load: f64,
}

impl Penalties {
    pub const STRICT: Self = Self { time_warp: f64::INFINITY, load: f64::INFINITY };

    /// A minute late or a typical demand too much costs about as much as driving on a bit.
    pub fn natural(problem: &Problem) -> Self {
        let load = problem.hop_cost / problem.mean_demand.max(1e-9);
        Self { time_warp: problem.hop_cost / problem.hop.minutes, load }
    }

    pub fn times(self, factor: f64) -> Self {
        Self { time_warp: self.time_warp * factor, load: self.load * factor }
    }

    pub fn are_strict(self) -> bool {
        self.time_warp == f64::INFINITY
    }
}

/// Counts how often the solution keeps each rule, and adapts the weights.
pub struct PenaltyManager {
    /// How often it should keep each. At 1 the weights never fall.
    legal_share: f64,
    seen: usize,
    on_time: usize,
    within_load: usize,
}

impl PenaltyManager {
    pub fn new(legal_share: f64) -> Self {
        Self { legal_share, seen: 0, on_time: 0, within_load: 0 }
    }

    #[inline]
    pub fn observe(&mut self, solution: &WorkingSolution, penalties: &mut Penalties) {
        self.seen += 1;
        self.on_time += usize::from(solution.late_routes == 0);
        self.within_load += usize::from(solution.overloaded_routes == 0);
        if self.seen < PERIOD {
            return;
        }
        let natural = Penalties::natural(solution.problem);
        let step = if solution.score.missing > 0 { URGENT_STEP } else { STEP };
        let adapt = |weight: f64, natural: f64, kept: usize| {
            let factor = (step * (self.legal_share - kept as f64 / PERIOD as f64)).exp();
            (weight * factor).clamp(LEAST * natural, MOST * natural)
        };
        penalties.time_warp = adapt(penalties.time_warp, natural.time_warp, self.on_time);
        penalties.load = adapt(penalties.load, natural.load, self.within_load);
        *self = Self::new(self.legal_share);
    }
}
