//! Selective route exchange (SREX: Nagata and Kobayashi, 2010). Routes of another plan take the place
//! of those that they overlap most, and bring their vehicles. None may be under way.

use super::{Context, replan};
use crate::eval::PlannedRoute;
use crate::model::Place;
use crate::rng::Rng;
use crate::search::parameters::evolution::MOST_EXCHANGED;
use crate::search::solution::{Solution, WorkingSolution};

/// Up to half of the donor's routes that the solution does not have, around one of their places.
pub fn routes_to_exchange<'d>(
    solution: &WorkingSolution,
    donor: &'d Solution,
    rng: &mut Rng,
) -> Vec<&'d PlannedRoute> {
    let problem = solution.problem;
    let is_new = |route: &&PlannedRoute| {
        let own = route.customers(problem).next().and_then(|first| solution.route_index(first));
        own.is_none_or(|own| solution.routes[own].planned.cost != route.cost)
    };
    let mut routes: Vec<&PlannedRoute> = donor.routes.iter().filter(is_new).collect();
    if !routes.is_empty() {
        let route = rng.pick(&routes);
        let centre = rng.pick(&route.sequence);
        routes.sort_by_cached_key(|route| {
            let km = route.sequence.iter().map(|&place| problem.roads.finite_km(centre, place));
            (km.sum::<f64>() / route.sequence.len() as f64).to_bits()
        });
        routes.truncate(1 + rng.below(routes.len().div_ceil(2).min(MOST_EXCHANGED)));
    }
    routes
}

/// Adds the customers who lose their routes to `removed`.
pub fn exchange_routes<'a>(
    solution: &mut WorkingSolution<'a>,
    cx: &mut Context<'_, 'a>,
    given: &[&PlannedRoute],
    removed: &mut Vec<Place>,
) {
    let problem = solution.problem;
    let (mut is_given, mut wanted) =
        (vec![false; solution.route_of.len()], vec![0; problem.vehicles.len()]);
    for route in given {
        route.customers(problem).for_each(|customer| is_given[customer] = true);
        wanted[route.vehicle_type] += 1;
    }
    let overlap = |route: &PlannedRoute| {
        let shared = route.customers(problem).filter(|&customer| is_given[customer]).count();
        shared as f64 / route.customers(problem).count() as f64
    };
    let mut own: Vec<(f64, usize)> =
        solution.open().map(|(index, route)| (overlap(&route.planned), index)).collect();
    own.sort_by(|a, b| b.0.total_cmp(&a.0));
    for (rank, (overlap, index)) in own.into_iter().enumerate() {
        let route = &solution.routes[index];
        let vehicle = route.vehicle(problem);
        // Vehicles of one size are exchanged one for one.
        let gives_way = match problem.fleet.has_sizes {
            true => overlap > 0.5,
            false => overlap > 0.0 && rank < given.len(),
        };
        if gives_way || solution.spare.counts()[vehicle.index] < wanted[vehicle.index] {
            removed.extend(solution.dissolve_route(index));
        } else if overlap > 0.0 {
            let (gone, kept): (Vec<Place>, Vec<Place>) =
                route.stops().iter().partition(|&&place| is_given[place]);
            gone.into_iter().for_each(|customer| solution.take_up(customer));
            solution.touch(index).lay_out(problem, kept.into_iter());
            if !solution.close_if_empty(index) && vehicle.has_choices {
                replan(solution, cx, index);
            }
        }
    }
    removed.retain(|&customer| !is_given[customer]);
    let recalled: Vec<_> = solution.unassigned.iter().copied().filter(|&c| is_given[c]).collect();
    recalled.into_iter().for_each(|customer| solution.take_up(customer));
    given.iter().for_each(|route| _ = solution.adopt_route(route));
}
