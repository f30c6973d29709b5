//! Deals fixed routes out to vehicles that drive several shifts.
//!
//! A route's charging then depends on its vehicle's others, which the search's own steps know how to
//! plan. Each deal places the routes in turn, those first that were left over before.

use super::allocation::{Allocation, Options, tries_again};
use crate::control::Control;
use crate::eval::Network;
use crate::rng::Rng;
use crate::search::iteration::{ANY_COST, RuinAndRecreate};
use crate::search::objective::Objective;
use crate::search::parameters::fixed_routes::DEALS;
use crate::search::penalties::Penalties;
use crate::search::problem::Problem;
use crate::search::solution::{Solution, WorkingSolution};
use crate::search::strategy::polish;

/// So many of a type's vehicles are tried for a route.
const VANS: usize = 4;

pub fn deal(network: &Network, options: &[Options], control: &Control) -> Allocation {
    let problem = &Problem::new(Network::new(network.instance.clone()));
    let mut search = RuinAndRecreate::new(problem, control, Rng::new(control.limits.seed, 0));
    let objective = Objective::new(problem, Penalties::STRICT);
    let mut order = Vec::from_iter(0..options.len());
    order.sort_by_key(|&route| (options[route].alone.len(), options[route].alone[0].vehicle_type));
    let (mut best, mut fruitless) = (None::<((usize, f64), _, _)>, 0);
    for turn in 0.. {
        let mut solution = WorkingSolution::new(problem, Solution::empty(problem));
        let mut ids = vec![None; options.len()];
        for &route in order.iter().take_while(|_| !control.has_used_grace(1.0)) {
            let mut plans = Vec::from_iter(&options[route].alone);
            if turn > 0 && search.rng.chance(0.5) {
                search.rng.shuffle(&mut plans);
            }
            plans.retain(|plan| solution.spare.counts()[plan.vehicle_type] > 0);
            ids[route] = plans.iter().cycle().take(VANS * plans.len()).find_map(|plan| {
                let mut id = None;
                let is_placed =
                    search.attempt(&mut solution, &objective, ANY_COST, |solution, _, _| {
                        plan.customers(problem).for_each(|customer| solution.take_up(customer));
                        id = Some(solution.adopt_route(plan));
                        true
                    });
                id.filter(|_| is_placed)
            });
        }
        let found = solution.latest_legal();
        let left_over = ids.iter().filter(|id| id.is_none()).count();
        let rank = (left_over, found.routes.iter().map(|route| route.cost.total).sum::<f64>());
        search.rng.shuffle(&mut order);
        order.sort_by_key(|&route| ids[route].is_some());
        fruitless += 1;
        if best.as_ref().is_none_or(|(known, ..)| (rank.0, rank.1 + 1e-7) < *known) {
            (best, fruitless) = (Some((rank, found, ids)), 0);
        }
        let is_whole = best.as_ref().is_some_and(|((left_over, _), ..)| *left_over == 0);
        if fruitless >= if is_whole { DEALS } else { 10 * DEALS } || !tries_again(network, control)
        {
            break;
        }
    }
    let (_, mut found, ids) = best.expect("there has been a deal");
    polish(&mut found, &mut search.cache.planner, 0.0);
    let planned =
        ids.into_iter().map(|id| found.routes.iter().find(|own| Some(own.id) == id).cloned());
    Allocation { planned: planned.collect(), calendar: found.calendar, spare: found.spare }
}
