//! What the search charges itself for a long day, while it evens out the drivers' days.
//!
//! The charge is convex in a route's working minutes, so work moves from long days to short ones. It
//! never falls as they grow, so a detour never pays.

use super::parameters::balancing::BURDENED_FROM;
use super::problem::Problem;
use super::solution::{Score, Solution};
use crate::eval::{Network, PlannedRoute, at_least};

/// The default charges nothing.
#[derive(Clone, Copy, Debug, Default)]
pub struct Burden {
    /// For the square of the minutes beyond `free_min`.
    weight: f64,
    free_min: f64,
    /// For any route. Without it, the squares would pay for more vehicles.
    per_route: f64,
    /// For a minute more on the longest day, as a multiple of what a minute costs.
    pub severity: f64,
}

impl Burden {
    /// For plans like this one.
    pub fn new(problem: &Problem, plan: &Solution, severity: f64) -> Self {
        let ([shortest, longest], count) = (day_range(problem, plan), plan.routes.len() as f64);
        let minutes: f64 = plan.routes.iter().map(|route| day_min(problem, route)).sum();
        let per_min = plan.score(problem).cost.max(problem.hop_cost) / minutes.max(1.0);
        let mean = minutes / count;
        let free_min = mean - BURDENED_FROM * (mean - shortest);
        let weight = severity * per_min / (2.0 * (longest - free_min).max(1.0));
        let per_route = weight * (mean * mean - free_min * free_min);
        Self { weight, free_min, per_route, severity }
    }

    /// One that no day is too short for.
    pub fn on_every_minute(self) -> Self {
        Self { free_min: 0.0, ..self }
    }

    #[inline(always)]
    pub fn applies(&self) -> bool {
        self.weight > 0.0
    }

    #[inline(always)]
    pub fn on(&self, minutes: f64) -> f64 {
        if !self.applies() {
            return 0.0;
        }
        self.per_route + self.weight * at_least(minutes - self.free_min, 0.0).powi(2)
    }

    /// A plan's score with the burden in its cost.
    pub fn score(&self, problem: &Problem, plan: &Solution) -> Score {
        let (score, routes) = (plan.score(problem), plan.routes.iter().filter(|_| self.applies()));
        let burden: f64 = routes.map(|route| self.on(day_min(problem, route))).sum();
        Score { cost: score.cost + burden, ..score }
    }
}

/// A route's duration without its waits.
pub fn day_min(network: &Network, route: &PlannedRoute) -> f64 {
    route.visits(network).map(|visit| visit.drive_min + visit.timing.duration).sum()
}

/// The shortest and the longest day.
pub fn day_range(network: &Network, plan: &Solution) -> [f64; 2] {
    let days = plan.routes.iter().map(|route| day_min(network, route));
    days.fold([f64::INFINITY, 0.0], |[least, most], day| [least.min(day), most.max(day)])
}
