//! Puts the customers into too few vehicles, and then works off the time warp and overload under
//! guided penalties (after Nagata and Bräysy, 2009).
//!
//! Fleet minimisation sees only how many customers are left out. This sees how near a route is to
//! being legal, which leads it to tight packings that the other would find only by luck.

use super::annealing::{Cooling, iterate};
use super::fleet_minimisation::{dissolve_small_route, wanted};
use crate::search::budget::Budget;
use crate::search::iteration::RuinAndRecreate;
use crate::search::objective::Objective;
use crate::search::parameters::route_elimination::*;
use crate::search::penalties::Penalties;
use crate::search::solution::{Solution, WorkingSolution};

/// Seeks a legal plan that serves one more required customer, or else has a route less. Returns
/// it, or the plan that it began with, and the least penalty that it reached, in hops.
pub fn eliminate_route<'a>(
    search: &mut RuinAndRecreate<'a>,
    solution: &mut WorkingSolution<'a>,
    budget: &mut Budget,
) -> (Solution, f64) {
    let (problem, start) = (solution.problem, solution.latest_legal());
    let mut objective = Objective::new(problem, Penalties::natural(problem).times(SEVERITY));
    // Leaving a customer out must stay dearer than any penalty.
    objective.price_unassigned(|skip| skip.unwrap_or(problem.missing_cost * SEVERITY * SEVERITY));
    let mut left_out: Vec<_> = wanted(problem, &solution.unassigned).collect();
    let goal = solution.score.missing - usize::from(!left_out.is_empty());
    if left_out.is_empty() {
        objective.most_routes = solution.open_routes - 1;
        if !dissolve_small_route(search, solution) {
            return (start, f64::INFINITY);
        }
        left_out.extend(wanted(problem, &solution.unassigned));
    } else {
        left_out = vec![search.rng.pick(&left_out)];
    }
    let are_placed = left_out
        .into_iter()
        .all(|c| search.add_customers(solution, &objective, &[c], false).is_ok());
    let miss = match are_placed {
        true => work_off_penalties(search, solution, objective, goal, budget),
        false => f64::INFINITY,
    };
    (if miss == 0.0 { solution.latest_legal() } else { start }, miss)
}

/// Returns the least penalty that it reached.
fn work_off_penalties<'a>(
    search: &mut RuinAndRecreate<'a>,
    solution: &mut WorkingSolution<'a>,
    mut objective: Objective<'a>,
    goal: usize,
    budget: &mut Budget,
) -> f64 {
    let unit = SEVERITY * solution.problem.hop_cost;
    let cooling =
        Cooling { quenches: false, ..Cooling::new(TEMPERATURE * unit, TEMPERATURE * unit) };
    let patience = PATIENCE * solution.customers.len() as f64;
    let (mut least, mut done) = (f64::INFINITY, 0_usize);
    objective.guided_penalties = vec![0.0; solution.route_of.len()];
    iterate(search, solution, &mut objective, cooling, budget, |solution, objective| {
        if solution.score.missing > goal {
            return false;
        }
        if done.is_multiple_of(GUIDE_PERIOD) || solution.is_legal() {
            least = least.min(guide(solution, objective, GUIDE_RISE * unit) / unit);
        }
        done += 1;
        least > 0.0 && done as f64 * least.min(HOPELESS) < patience
    });
    least
}

/// Raises the guided penalties of the customers on illegal routes, and lets the others fade.
/// Returns the sum of the routes' own penalties.
fn guide(solution: &WorkingSolution, objective: &mut Objective, rise: f64) -> f64 {
    let mut sum = 0.0;
    solution.customers.iter().for_each(|&c| objective.guided_penalties[c] *= GUIDE_KEPT);
    for (_, route) in solution.open().filter(|(_, route)| route.breaks_rule(solution.problem)) {
        route
            .planned
            .customers(solution.problem)
            .for_each(|c| objective.guided_penalties[c] += rise);
        sum += objective.value(route) - objective.guided_penalty(route) - route.planned.cost.total;
    }
    sum
}
