//! Exchanges the ends of two routes (2-opt*), or turns a stretch of one round (2-opt), before a
//! ruin. Strings alone cannot move half a route.

use super::{Context, replan};
use crate::eval::{OPEN_END, Segment, at_least};
use crate::model::{Leg, Place};
use crate::search::parameters::tail_exchange::*;
use crate::search::solution::WorkingSolution;

/// A route's nodes on one side of a cut, read away from the cut or towards it.
#[derive(Clone, Copy)]
struct Half {
    route: usize,
    /// The cut lies after this node.
    cut: usize,
    is_front: bool,
}

/// Links `seed` to a near customer, if the loads and days that result are close enough to their
/// limits for the ruin to mend them. With `any_size`, a load need only fit the largest vehicle.
/// Returns whether it changed anything.
pub fn exchange_tails<'a>(
    solution: &mut WorkingSolution<'a>,
    cx: &mut Context<'_, 'a>,
    seed: Place,
    any_size: bool,
) -> bool {
    let problem = solution.problem;
    let Some(own) = solution.route_index(seed) else { return false };
    let (neighbours, at) = (problem.neighbours(seed), solution.routes[own].position(seed));
    let skipped = cx.rng.below(neighbours.len().min(SKIPPED));
    for other in neighbours.iter().skip(skipped).take(TRIED).map(|&other| other as Place) {
        let Some(theirs) = solution.route_index(other) else { continue };
        let there = solution.routes[theirs].position(other);
        let ends_at_seed = cx.rng.chance(0.5);
        if theirs == own {
            if problem.reversible && at.abs_diff(there) > SHORTEST_REVERSAL {
                let shift = usize::from(ends_at_seed);
                let mut places = solution.routes[own].stops().to_vec();
                places[at.min(there) + shift - 1..at.max(there) + shift - 1].reverse();
                solution.touch(own).lay_out(problem, places.into_iter());
                return true;
            }
            continue;
        }
        let ends_at_other = if problem.reversible { cx.rng.chance(0.5) } else { !ends_at_seed };
        let half = |route, at: usize, is_front: bool| Half {
            route,
            cut: at - usize::from(!is_front),
            is_front,
        };
        let linked = [half(own, at, ends_at_seed), half(theirs, there, ends_at_other)];
        let rest = linked.map(|half| Half { is_front: !half.is_front, ..half });
        let [linked, rest] =
            [linked, rest].map(|[a, b]| if b.is_front && !a.is_front { [b, a] } else { [a, b] });
        // Each vehicle keeps a part of its own route.
        let drivers = if linked[0].route == own { [own, theirs] } else { [theirs, own] };
        let pairs = [(drivers[0], linked), (drivers[1], rest)];
        if pairs.iter().all(|&(driver, halves)| fits(solution, driver, halves, any_size)) {
            let places: [(usize, Vec<Place>); 2] =
                pairs.map(|(driver, halves)| (driver, joined(solution, halves)));
            if places.iter().all(|(driver, places)| carries(solution, *driver, places)) {
                places
                    .into_iter()
                    .for_each(|(driver, places)| replace(solution, cx, driver, &places));
                return true;
            }
        }
    }
    false
}

fn fits(solution: &mut WorkingSolution, driver: usize, halves: [Half; 2], any_size: bool) -> bool {
    let problem = solution.problem;
    if !halves.iter().all(|half| solution.routes[half.route].profile.can_part(half.cut)) {
        return false;
    }
    let [(first, end), (last, start)] = halves.map(|half| -> (Segment, Place) {
        let route = &mut solution.routes[half.route];
        let place = route.nodes[half.cut + usize::from(!half.is_front)];
        let (prefix, suffix) = route.around(problem, half.cut);
        (if half.is_front { prefix.segment } else { suffix.segment }, place)
    });
    let (route, vehicle) = (&solution.routes[driver], solution.routes[driver].vehicle(problem));
    let leg = if end == OPEN_END { Leg::default() } else { vehicle.roads.finite_leg(end, start) };
    let whole = first.join(leg, &last);
    let larger = solution.spare.larger_than(route.planned.vehicle_type).filter(|_| any_size).last();
    let capacity = larger.map_or(vehicle, |larger| &problem.vehicles[larger]).capacity;
    let late = at_least(whole.busy_min - vehicle.longest_day_min, whole.timing.time_warp);
    let per_customer = route.state.summary.segment.busy_min / route.state.customers as f64;
    let is_light = problem.goods.vary || whole.load <= capacity + LEEWAY * problem.mean_demand;
    is_light && late <= LEEWAY * per_customer
}

/// What [`fits`] cannot tell from the halves' sums: skills, and goods that vary.
fn carries(solution: &WorkingSolution, driver: usize, places: &[Place]) -> bool {
    let problem = solution.problem;
    let vehicle = solution.routes[driver].vehicle(problem);
    let overload = || vehicle.overload(problem.goods.load(vehicle, places));
    problem.admits(vehicle, places)
        && (!problem.goods.vary || overload() <= LEEWAY * problem.mean_demand)
}

/// The first half towards its cut, then the second away from its own.
fn joined(solution: &WorkingSolution, halves: [Half; 2]) -> Vec<Place> {
    let mut places = Vec::new();
    for (half, is_first) in halves.into_iter().zip([true, false]) {
        let (front, back) = solution.routes[half.route].stops().split_at(half.cut);
        let (part, known) = (if half.is_front { front } else { back }, places.len());
        places.extend(part);
        if half.is_front != is_first {
            places[known..].reverse();
        }
    }
    places
}

fn replace<'a>(
    solution: &mut WorkingSolution<'a>,
    cx: &mut Context<'_, 'a>,
    index: usize,
    places: &[Place],
) {
    let problem = solution.problem;
    solution.touch(index).lay_out(problem, places.iter().copied());
    if !solution.close_if_empty(index) && solution.routes[index].vehicle(problem).has_choices {
        replan(solution, cx, index);
    }
    for &place in places {
        if problem.is_customer(place) && solution.route_index(place) != Some(index) {
            solution.relink(place, index);
        }
    }
}
