//! Takes strings of customers out of neighbouring routes
//! (slack induction by string removals: Christiaens and Vanden Berghe, 2020). Each trip of a route
//! counts as a route, and a pair goes as a whole.

use super::{Context, replan};
use crate::eval::{Network, WorkingRoute};
use crate::model::Place;
use crate::search::parameters::removal::*;
use crate::search::solution::{UNASSIGNED, WorkingSolution};

#[derive(Clone, Copy, Debug, Default)]
pub struct RemovalOptions {
    /// How many unassigned customers near the seed get another chance, and the highest cost of
    /// leaving one out at which it does.
    pub recalls: usize,
    pub dearest_recall: f64,
    /// Whether ruined trips may be joined even if their goods do not fit.
    pub merges_trips: bool,
}

/// Adds the customers that it takes up to `removed`. Returns whether a route or a trip has gone.
pub fn remove_strings<'a>(
    solution: &mut WorkingSolution<'a>,
    cx: &mut Context<'_, 'a>,
    options: &RemovalOptions,
    seed: Place,
    removed: &mut Vec<Place>,
) -> bool {
    let served = solution.customers.len() - solution.unassigned.len();
    let problem = solution.problem;
    let reloads =
        solution.route_index(seed).map_or(0, |index| solution.routes[index].state.reloads);
    let mean_length = served as f64 / (solution.open_routes.max(1) * (1 + reloads)) as f64;
    let (mean_removed, longest) = if cx.rng.chance(LONG_SHARE) { LONG } else { USUAL };
    let longest = mean_length.clamp(1.0, longest);
    let most_strings = 4.0 * mean_removed / (1.0 + longest) - 1.0;
    let strings = (1 + (cx.rng.unit() * most_strings) as usize).min(MOST_STRINGS);
    let (mut ruined, mut count) = ([(0, 0); MOST_STRINGS], 0);
    let (mut recalls, open_routes) = (options.recalls, solution.open_routes);
    let neighbours = problem.neighbours(seed).iter().map(|&other| other as Place);
    for customer in std::iter::once(seed).chain(neighbours) {
        let trip = |index: usize| match problem.goods.has_reloads {
            true => (index, trip_number(problem, &solution.routes[index], customer)),
            false => (index, 0),
        };
        match solution.route_index(customer).map(trip) {
            Some(trip @ (index, _)) if !ruined[..count].contains(&trip) => {
                let is_short = solution.routes[index].state.customers <= LONGEST_WHOLE_ROUTE;
                let can_close = !solution.routes[index].is_under_way(problem);
                if count == 0 && is_short && can_close && cx.rng.chance(WHOLE_ROUTE) {
                    removed.extend(solution.dissolve_route(index));
                } else {
                    cut_string(solution, cx, customer, longest, removed);
                }
                ruined[count] = trip;
                count += 1;
                if count == strings {
                    break;
                }
            }
            None if recalls > 0 && solution.route_of[customer] == UNASSIGNED => {
                recalls -= usize::from(recall(solution, cx, options, customer, removed));
            }
            _ => {}
        }
    }
    if options.recalls > 0 && solution.score.missing > 0 {
        let customer = cx.rng.pick(&solution.unassigned);
        recall(solution, cx, options, customer, removed);
    }
    let mut has_lost_trip = false;
    for &(index, _) in &ruined[..if problem.goods.has_reloads { count } else { 0 }] {
        let route = &mut solution.routes[index];
        let vehicle = route.vehicle(problem);
        let fits = |both: &[Place]| {
            let joined: Vec<Place> =
                both.iter().copied().filter(|&c| problem.is_customer(c)).collect();
            vehicle.overload(problem.goods.load(vehicle, &joined)) == 0.0
        };
        let merges = |both: &[Place]| cx.rng.chance(MERGE) && (options.merges_trips || fits(both));
        if route.state.reloads > 0 && route.drop_reloads(problem, merges) {
            route.refresh(problem, 0);
            has_lost_trip = true;
        }
    }
    has_lost_trip || solution.open_routes < open_routes
}

/// How many reloads come before a customer.
fn trip_number(network: &Network, route: &WorkingRoute, customer: Place) -> usize {
    let before = route.stops().iter().take_while(|&&place| place != customer);
    before.filter(|&&place| network.goods.is_depot(place)).count()
}

/// Gives an unassigned customer another chance.
fn recall(
    solution: &mut WorkingSolution,
    cx: &mut Context,
    options: &RemovalOptions,
    customer: Place,
    removed: &mut Vec<Place>,
) -> bool {
    if cx.objective.order_cost(customer) > options.dearest_recall
        || removed.contains(&customer)
        || (solution.problem.unservable_alone[customer] && cx.rng.chance(0.5))
    {
        return false;
    }
    solution.take_up_order(customer, removed);
    true
}

/// Removes a string around the customer, or two with a few nodes spared between them.
fn cut_string<'a>(
    solution: &mut WorkingSolution<'a>,
    cx: &mut Context<'_, 'a>,
    customer: Place,
    longest: f64,
    removed: &mut Vec<Place>,
) {
    let (problem, rng, known) = (solution.problem, &mut *cx.rng, removed.len());
    let index = solution.route_of[customer] as usize;
    let route = solution.touch(index);
    let at = route.position(customer);
    let trip = route.trip(problem, at);
    let count = trip.len() - 1;
    let length = 1 + (rng.unit() * longest.min(count as f64)) as usize;
    let mut spared = 0;
    if length > 1 && length < count && rng.chance(SPLIT) {
        spared = 1;
        while length + spared < count && rng.chance(SPARE_MORE) {
            spared += 1;
        }
    }
    let (width, at) = (length + spared, at - trip.start);
    let (first, last) = ((at + 1).saturating_sub(width).max(1), at.min(count + 1 - width));
    let start = trip.start + first + rng.below(last - first + 1);
    let head = if spared == 0 { length } else { 1 + rng.below(length - 1) };
    if spared > 0 {
        route.remove(problem, start + head + spared..start + width, removed);
    }
    route.remove(problem, start..start + head, removed);
    for rank in known..if problem.goods.has_pairs() { removed.len() } else { known } {
        for &partner in problem.goods.order(removed[rank]).iter() {
            if let Some(at) = route.stops().iter().position(|&place| place == partner) {
                route.remove(problem, at + 1..at + 2, removed);
            }
        }
    }
    removed[known..].iter().for_each(|&customer| solution.take_up(customer));
    if solution.close_if_empty(index) {
        return;
    }
    let route = &mut solution.routes[index];
    if route.may_mend(problem)
        && rng.chance(STRIP.max((route.slow_share(problem) / SLOW_SHARE).powi(2)))
    {
        route.relay(problem, false);
    } else {
        route.refresh(problem, (start - 1).min(route.nodes.len() - 2));
        if route.may_mend(problem) && rng.chance(REPLAN) {
            replan(solution, cx, index);
        }
    }
}
