//! The default engine: ruin and recreate under simulated annealing, on all threads.
//!
//! ```text
//! plan <- savings or greedy insertion, or the caller's plan              strategy/construction
//! while time remains, on whole plans or on parts of neighbouring routes: restarts, decomposition
//!     where a vehicle outweighs all else, try to do with one less        fleet_minimisation
//!     anneal, amortising fixed costs less and less:                      annealing, objective
//!         charge a rent on the vehicles that have run out                rents
//!         draw the threshold of acceptance                               iteration
//!         remove strings of customers from neighbouring routes           operators/string_removal
//!             now and then after exchanging tails, or as whole chains    tail_exchange, chaining
//!         insert each, or its pair, where segments say it costs least    insertion
//!             with a reload before or after it, if that helps            insertion/positions
//!             beside the others' turns, where plugs or packs are scarce  queueing
//!         give the changed routes the vehicles that suit them            vehicle_assignment
//!         if their estimate is within the threshold, plan their charging evaluation
//!             together with their breaks and their choice of windows     eval/charging
//!             and in traffic their departure                             eval/departure
//!             and with their vehicles' other shifts                      shifts
//!         book their turns at the plugs, ejecting or replanning          queueing
//!         commit, or roll back                                           solution/working
//!     in a long search, keep unlike plans and anneal their children      evolution, population
//!         made by exchanging routes, or by set partitioning              route_exchange, route_pool
//!     in a live plan's brief search, go on with one long run on a copy   instalments
//! where lateness is dear, do most of that with hard windows              lateness
//! to even out the days, anneal on with a burden on long ones             balancing, burden
//! plan the best plan's charging once more, thoroughly                    polish, retiming
//! where a price is negative, plan it again at the true prices            paid_energy
//! share out the power in the yards at the least cost                     grid/sharing
//! ```
//!
//! The method is SISR (Christiaens and Vanden Berghe, 2020), with time warp and overload allowed
//! under adaptive penalties (Vidal, 2022). Only legal plans are kept. Operators see a route through
//! its segments (`eval::segment`) and the planner (`eval::charging`), and strategies steer the
//! operators only through the [`objective`]. Every tuned number is in [`parameters`].

mod budget;
mod burden;
mod edit;
mod fixed;
mod fleet;
mod iteration;
mod lateness;
mod objective;
mod operators;
mod paid_energy;
mod parameters;
mod penalties;
mod problem;
mod rents;
mod retiming;
mod route_pool;
mod solution;
mod strategy;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use crate::control::Control;
use crate::eval::{Network, Planner, Vehicle};
use crate::model::{Instance, Plan, Route};
use budget::Budget;
pub(crate) use edit::{Addition, Duty, Editor, Trial};
pub(crate) use fixed::charge_routes;
pub use fixed::{FixedRoute, Refusal, Undrivable};
use parameters::balancing::{CHEAPEST_SHARE, FINALISTS};
use problem::Problem;
pub(crate) use solution::Score;
use solution::Solution;
pub(crate) use strategy::Sideline;
use strategy::{FirstPlan, Team};

/// Legal routes that keep what can be kept of a plan, and serve nobody else. The error names a vehicle
/// under way that is stranded.
pub(crate) fn repair(instance: &Arc<Instance>, plan: &Plan) -> Result<Vec<Route>, String> {
    let (unpaid, is_paid) = (instance.without_negative_prices(), instance.has_negative_price());
    let (network, control) = (Network::without_table(unpaid.clone()), &Control::unlimited());
    let planner = &mut Planner::new(&network, control, 4 * instance.customers.len());
    let solution = strategy::take_over(planner, Some(plan), control)?;
    let routes = solution.into_routes(&network, (!is_paid).then_some(control));
    Ok(if is_paid {
        paid_energy::take_paid_energy([&unpaid, instance], routes, control)
    } else {
        routes
    })
}

/// The routes of the best legal plan found within the limits. With `balance`, those of plans with more
/// even days follow, which cost up to about that share more. `initial` need not be legal.
/// The error names a vehicle under way that is stranded.
pub fn solve(
    instance: &Arc<Instance>,
    initial: Option<&Plan>,
    balance: Option<f64>,
    control: &Control,
) -> Result<Vec<Vec<Route>>, String> {
    search(instance, initial, None, balance, control)
}

/// The best from a plan. With a `sideline` that may be searched again and again, a moment at a time.
pub(crate) fn improve(
    instance: &Arc<Instance>,
    plan: &Plan,
    sideline: Option<&mut Sideline>,
    control: &Control,
) -> Result<Vec<Route>, String> {
    Ok(search(instance, Some(plan), sideline, None, control)?.swap_remove(0))
}

fn search(
    instance: &Arc<Instance>,
    initial: Option<&Plan>,
    sideline: Option<&mut Sideline>,
    balance: Option<f64>,
    control: &Control,
) -> Result<Vec<Vec<Route>>, String> {
    let (unpaid, is_paid) = (instance.without_negative_prices(), instance.has_negative_price());
    let mut problem = Problem::new(Network::new(unpaid.clone()));
    control.enter("first plan");
    let FirstPlan { mut solution, unservable_alone, mut is_rough } =
        strategy::construct(&problem, initial, control)?;
    let Some(unservable_alone) = unservable_alone else {
        return Ok(vec![solution.into_routes(&problem, Some(control))]);
    };
    problem.hop_cost += lateness::cost_per_hop(&problem, &solution.routes);
    unservable_alone.iter().for_each(|&customer| problem.unservable_alone[customer] = true);
    // Where no detour is a short cut, company does not help a customer.
    let mut excluded = Score::default();
    if problem.metric {
        unservable_alone.iter().for_each(|&customer| excluded.leave_out(instance, customer));
        solution.unassigned.retain(|&customer| !problem.unservable_alone[customer]);
    }

    let charges = problem.vehicles.iter().any(Vehicle::may_need_planner);
    let missing = if charges { excluded.missing + solution.score(&problem).missing } else { 0 };
    let (each, most) = parameters::budget::REASONS;
    let for_reasons = control.limits.time_limit.map_or(0.0, |limit| each * missing as f64 / limit);
    let budget = Budget::whole(control, instance.customers.len()).sparing(most.min(for_reasons));
    let plans = if balance.is_some() { 1 + FINALISTS.len() } else { 1 } as f64;
    let budget = match (problem.shares_power || is_paid, charges) {
        (true, _) => budget.sparing(plans * parameters::budget::YARD_SHARE),
        (_, true) => budget.sparing(plans * parameters::budget::POLISH_SHARE),
        _ => budget,
    };
    control.enter("search");
    let mut first = balance.map_or(budget, |_| budget.piece(0.0, CHEAPEST_SHARE, 0, 1));
    let given = initial.and(balance).map(|_| solution.clone());
    let (firm, share) = lateness::firm_customers(&problem, &solution.routes);
    if !firm.is_empty() && sideline.is_none() {
        problem.network.hold_to_windows(&firm, true);
        let mut team = Team::new(&problem, first.piece(0.0, share, 0, 1), solution, excluded);
        strategy::search(&mut team, std::mem::take(&mut is_rough));
        (solution, first) = (team.best, first.piece(share, 1.0, 0, 1));
        problem.network.hold_to_windows(&firm, false);
    }
    let mut team = Team::new(&problem, first, solution, excluded);
    match sideline.filter(|_| strategy::suits_instalments(&team)) {
        Some(sideline) => strategy::search_by_instalments(&mut team, sideline),
        None => strategy::search(&mut team, is_rough),
    }
    if charges {
        let planner = &mut team.workers[0].search.cache.planner;
        let is_wanted = |customer| problem.is_wanted(customer);
        strategy::serve_by_spare_vehicles(&problem, &mut team.best, planner, is_wanted);
    }
    let more_even = balance.map_or(Vec::new(), |share| {
        control.enter("balance");
        strategy::balance(&mut team, budget.piece(CHEAPEST_SHARE, 1.0, 0, 1), share, given)
    });
    control.enter("charging");
    let planner = &mut team.workers[0].search.cache.planner;
    let finish = |mut plan: Solution| {
        if charges {
            strategy::polish(&mut plan, planner, 0.0);
        }
        let routes = plan.into_routes(&problem, (!is_paid).then_some(control));
        let routes = retiming::retime(&problem, routes, control);
        if is_paid {
            paid_energy::take_paid_energy([&unpaid, instance], routes, control)
        } else {
            routes
        }
    };
    Ok([team.best].into_iter().chain(more_even).map(finish).collect())
}
