//! Fits the customers into the vehicles that there are, or into one less. Annealing alone rarely
//! saves a vehicle: a route costs nearly as much with one customer as with all of them.
//!
//! Here no rule may be broken. Instead a customer may be unassigned, at a cost that grows until it
//! pushes an easier one out (after Christiaens and Vanden Berghe, 2020).

use super::annealing::{Cooling, iterate};
use crate::eval::{PlannedRoute, Vehicle, WorkingRoute};
use crate::model::Place;
use crate::search::budget::Budget;
use crate::search::iteration::RuinAndRecreate;
use crate::search::objective::Objective;
use crate::search::parameters::fleet_minimisation::*;
use crate::search::penalties::Penalties;
use crate::search::problem::Problem;
use crate::search::solution::{Solution, WorkingSolution};

/// The unassigned customers that ought to be served.
pub fn wanted(problem: &Problem, unassigned: &[Place]) -> impl Iterator<Item = Place> {
    unassigned.iter().copied().filter(|&customer| problem.is_wanted(customer))
}

/// Whether a vehicle less might be possible and would be worth a search of its own.
pub fn may_drop_route(problem: &Problem, plan: &Solution) -> bool {
    let fits = |need: &dyn Fn(Place) -> f64, room: fn(&Vehicle) -> f64| {
        let customers = plan.routes.iter().flat_map(|route| route.customers(problem));
        let needed: f64 = customers.filter(|&c| problem.is_required(c)).map(need).sum();
        let largest = problem.vehicles.iter().map(room).fold(0.0, f64::max);
        needed <= (plan.routes.len() - 1) as f64 * largest
    };
    let overhead = |route: &PlannedRoute| {
        let vehicle = &problem.vehicles[route.vehicle_type];
        let away = route
            .customers(problem)
            .map(|customer| problem.roads.finite_km(vehicle.start.place, customer));
        // Where only the load limits a route, annealing finds the number of routes by itself.
        let stem_km = if vehicle.timed && !vehicle.start.is_under_way {
            2.0 * away.fold(f64::INFINITY, f64::min)
        } else {
            0.0
        };
        vehicle.fixed_cost + stem_km * vehicle.cost_per_km
    };
    let cost: f64 = plan.routes.iter().map(|route| route.cost.total).sum();
    plan.routes.len() > 1
        && plan.routes.iter().any(|route| !problem.vehicles[route.vehicle_type].start.is_under_way)
        && (problem.goods.has_reloads || fits(&|c| problem.demand[c], |vehicle| vehicle.capacity))
        && fits(&|c| problem.service[c].duration, |vehicle| vehicle.longest_day_min)
        && plan.routes.iter().map(overhead).sum::<f64>() > LEAST_OVERHEAD * cost
}

/// Serves the required customers that a legal solution leaves out, or else drops one route after
/// another. Returns the plan that ranks best by its fleet.
pub fn minimise_fleet<'a>(
    search: &mut RuinAndRecreate<'a>,
    solution: &mut WorkingSolution<'a>,
    cooling: Cooling,
    budget: &mut Budget,
) -> Solution {
    let (problem, missing) = (solution.problem, solution.score.missing);
    let cooling = cooling.between(WARMTH[0], WARMTH[1]);
    let servable = wanted(problem, &solution.unassigned).count();
    if servable > 0 {
        let objective = strict_objective(problem, usize::MAX, MINIMISING);
        press(search, solution, objective, missing - servable, cooling, budget);
        return solution.best();
    }
    let mut smallest = solution.latest_legal();
    while may_drop_route(problem, &smallest) && budget.progress() < 1.0 {
        let objective = strict_objective(problem, solution.open_routes - 1, MINIMISING);
        if !dissolve_small_route(search, solution) {
            break;
        }
        press(search, solution, objective, missing, cooling, budget);
        if solution.score.missing > missing {
            break;
        }
        smallest = solution.latest_legal();
    }
    smallest
}

/// Anneals a legal solution with no more vehicles than it has, and customers unassigned instead of
/// routes late.
pub fn anneal_strictly<'a>(
    search: &mut RuinAndRecreate<'a>,
    solution: &mut WorkingSolution<'a>,
    cooling: Cooling,
    budget: &mut Budget,
) {
    let problem = solution.problem;
    let mut objective = strict_objective(problem, solution.open_routes, ANNEALING);
    let (first, mut count) = (ANNEALING.first * problem.hop_cost, 0_u64);
    iterate(search, solution, &mut objective, cooling, budget, |solution, objective| {
        raise_unassigned_costs(solution, objective, ANNEALING);
        count += 1;
        if count.is_multiple_of(EASING.0) {
            for &customer in solution.customers.iter().filter(|&&c| problem.is_required(c)) {
                let cost = &mut objective.unassigned_costs[customer];
                *cost = first + (*cost - first) * EASING.1;
            }
        }
        true
    });
}

/// Leaves the customers of one of the smaller routes unassigned. False if it has to stay.
pub fn dissolve_small_route<'a>(
    search: &mut RuinAndRecreate<'a>,
    solution: &mut WorkingSolution<'a>,
) -> bool {
    let can_close = |(_, route): &(usize, &WorkingRoute)| !route.is_under_way(solution.problem);
    let sizes = solution
        .open()
        .filter(can_close)
        .map(|(index, route)| (route.state.customers as f64, index));
    let ranked = sizes.map(|(size, index)| (size * (1.0 + search.rng.unit()), index));
    ranked
        .min_by(|a, b| a.0.total_cmp(&b.0))
        .is_some_and(|(_, index)| search.dissolve(solution, index))
}

fn strict_objective<'a>(
    problem: &'a Problem,
    most_routes: usize,
    pressure: Pressure,
) -> Objective<'a> {
    let mut objective = Objective { most_routes, ..Objective::new(problem, Penalties::STRICT) };
    objective.price_unassigned(|skip| skip.unwrap_or(pressure.first * problem.hop_cost));
    objective
}

/// Iterates until no more than `goal` required customers are missing, or that seems hopeless.
fn press<'a>(
    search: &mut RuinAndRecreate<'a>,
    solution: &mut WorkingSolution<'a>,
    mut objective: Objective<'a>,
    goal: usize,
    cooling: Cooling,
    budget: &mut Budget,
) {
    let effort = if solution.problem.is_fleet_hard { HARD_PATIENCE } else { PATIENCE };
    let patience = effort * solution.customers.len() as f64;
    let order_size = 1 + usize::from(solution.problem.goods.has_pairs());
    let (mut fewest, mut waited) = (usize::MAX, 0.0);
    iterate(search, solution, &mut objective, cooling, budget, |solution, objective| {
        raise_unassigned_costs(solution, objective, MINIMISING);
        let left = solution.score.missing.saturating_sub(goal).div_ceil(order_size);
        if left < fewest {
            (fewest, waited) = (left, 0.0);
        }
        // The more are left, the sooner a standstill shows that the fleet is too small.
        waited += (fewest * fewest).min(MOST_IMPATIENCE) as f64;
        fewest > 0 && waited < patience
    });
}

fn raise_unassigned_costs(
    solution: &WorkingSolution,
    objective: &mut Objective,
    pressure: Pressure,
) {
    let problem = solution.problem;
    for &customer in solution.unassigned.iter().filter(|&&c| problem.is_required(c)) {
        objective.unassigned_costs[customer] += pressure.rise * problem.hop_cost;
    }
}
