//! What the search charges itself for a vehicle of a class that has run out.
//!
//! No route gives up a good vehicle for a worse one, so it never gets to the route that would gain
//! most from it. A rent rises while a class has no spare vehicle and falls while it has one, like a
//! Lagrange multiplier on its count. It is due only while fixed costs are amortised.

use super::parameters::rents::*;
use super::solution::WorkingSolution;
use crate::eval::Vehicle;

#[derive(Default)]
pub struct Rents {
    /// By vehicle type; empty until they first move.
    amounts: Vec<f64>,
    seen: usize,
}

impl Rents {
    #[inline(always)]
    pub fn of(&self, vehicle: &Vehicle) -> f64 {
        self.amounts.get(vehicle.index).copied().unwrap_or(0.0)
    }

    pub fn observe(&mut self, solution: &WorkingSolution) {
        self.seen += 1;
        if !self.seen.is_multiple_of(PERIOD) {
            return;
        }
        let problem = solution.problem;
        self.amounts.resize(problem.vehicles.len(), 0.0);
        for (class, types) in problem.fleet.classes.iter().enumerate() {
            let step = if solution.spare.best_of(class).is_none() { STEP } else { -STEP };
            let vehicles = types.iter().map(|&index| &problem.vehicles[index]);
            for vehicle in vehicles.filter(|vehicle| !vehicle.start.is_under_way) {
                let rent = &mut self.amounts[vehicle.index];
                *rent = (*rent + step * vehicle.fixed_cost).clamp(0.0, MOST * vehicle.fixed_cost);
            }
        }
    }
}
