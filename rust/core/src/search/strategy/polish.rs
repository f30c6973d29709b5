//! Plans the charging of a finished plan once more, with every station that could help, and
//! with every order at the yard's plugs.

use crate::eval::{Effort, PlannedRoute, Planner, Request};
use crate::search::fixed::{Allocation, Options, improve};
use crate::search::parameters::budget::{LEAST_YARD_TRIES, MOST_PAIRINGS, YARD_SHARE};
use crate::search::solution::Solution;

/// One pass over the routes, or as many as there is time for with a share of the grace.
pub fn polish(solution: &mut Solution, planner: &mut Planner, grace: f64) {
    let (network, control, calendar) = (planner.network, planner.control, &mut solution.calendar);
    for route in solution.routes.iter_mut().take_while(|_| !control.has_used_grace(grace)) {
        let boards: Vec<_> = route.queues(network).map(|s| (s, calendar[s].clone())).collect();
        calendar.release(network, route);
        let request = Request {
            budget: route.cost.total - 1e-6,
            calendar: network.queues.then_some(calendar),
            ..Request::again(route, Effort::Thorough)
        };
        match planner.route(&request).filter(|better| calendar.book(network, better)) {
            Some(better) => *route = better,
            None => boards.into_iter().for_each(|(station, board)| calendar[station] = board),
        }
    }
}

/// Shares out the plugs and the power anew, and with `may_exchange` a small fleet. In a yard every
/// route wants the same few cheap hours, and one at a time they cannot make room for each other.
pub fn reallocate(solution: &mut Solution, planner: &mut Planner, may_exchange: bool) {
    let (network, control) = (planner.network, planner.control);
    let is_small = solution.routes.len() * network.vehicles.len() <= MOST_PAIRINGS;
    let may_exchange = may_exchange && is_small && network.instance.move_cost == 0.0;
    let options = |(index, route): (usize, &PlannedRoute)| {
        let may_drive = |&other: &usize| {
            other == route.vehicle_type
                || (may_exchange
                    && network.may_hand_over(route.vehicle_type, other)
                    && network.can_carry(&network.vehicles[other], &route.sequence))
        };
        let types =
            (0..network.vehicles.len()).filter(may_drive).take_while(|_| !control.must_stop());
        let plans = types.filter_map(|other| {
            planner.route(&Request { vehicle_type: other, ..Request::again(route, Effort::Quick) })
        });
        let mut alone: Vec<PlannedRoute> = plans.collect();
        let is_as_good = |plan: &PlannedRoute| {
            plan.vehicle_type == route.vehicle_type && plan.cost.total <= route.cost.total
        };
        if !alone.iter().any(is_as_good) {
            alone.push(route.clone());
        }
        alone.sort_by(|a, b| a.cost.total.total_cmp(&b.cost.total));
        Options { index, alone }
    };
    let options: Vec<Options> = solution.routes.iter().enumerate().map(options).collect();
    let start = Allocation {
        planned: solution.routes.drain(..).map(Some).collect(),
        calendar: std::mem::take(&mut solution.calendar),
        spare: std::mem::take(&mut solution.spare),
    };
    let mut tries = 0..control
        .limits
        .max_iterations
        .map_or(u64::MAX, |most| most.min(LEAST_YARD_TRIES).max((most as f64 * YARD_SHARE) as u64));
    let goes_on = || !control.must_stop() && tries.next().is_some();
    let best = improve(planner, &options, start, control.limits.seed, goes_on);
    solution.spare = best.spare;
    (solution.routes, solution.calendar) =
        (best.planned.into_iter().flatten().collect(), best.calendar);
}
