//! Hands a few customers to other routes whatever that costs, each to the best position there. No price
//! on a day's length leads to every even plan, unless it also pays for detours.

use super::{Context, Insertion, InsertionOptions};
use crate::model::Place;
use crate::search::parameters::balancing::{HANDED_NEIGHBOURS, MOST_HANDED};
use crate::search::solution::WorkingSolution;

/// Into or out of the route at `index`, or between its neighbours. False if one finds no place. The
/// routes stay barred to insertion, so the solution is of no further use for searching.
pub fn hand_over<'a>(
    solution: &mut WorkingSolution<'a>,
    cx: &mut Context<'_, 'a>,
    insertion: &mut Insertion,
    index: usize,
) -> bool {
    let (problem, rng) = (solution.problem, &mut *cx.rng);
    let seed = rng.pick(solution.routes[index].planned.landmarks(problem));
    let near = problem.neighbours(seed).iter().take(HANDED_NEIGHBOURS).map(|&other| other as Place);
    let near =
        Vec::from_iter(near.chain([seed]).filter_map(|c| Some((c, solution.route_index(c)?))));
    let (mut handed, mut removed) = (Vec::new(), Vec::new());
    for _ in 0..near.len().min(1 + rng.below(MOST_HANDED)) {
        let (customer, from) = rng.pick(&near);
        if removed.contains(&customer) {
            continue;
        }
        // One that would stay where it is gets a new route.
        let to = if from != index && rng.chance(0.5) { index } else { rng.pick(&near).1 };
        handed.push((customer, Some(to).filter(|&to| to != from)));
        solution.take_up_order(customer, &mut removed);
        let mut rest = solution.routes[from].stops().to_vec();
        rest.retain(|place| !removed.contains(place));
        solution.touch(from).lay_out(problem, rest.into_iter());
        solution.close_if_empty(from);
    }
    handed.into_iter().all(|(customer, to)| {
        to.into_iter().for_each(|to| _ = solution.touch(to));
        for (at, route) in solution.routes.iter_mut().enumerate() {
            route.state.slack.is_barred = to.is_some_and(|to| to != at);
        }
        insertion
            .insert(solution, cx, &InsertionOptions::default(), customer, to.is_none())
            .is_some()
    })
}
