//! What a plan's lateness says about how to search on from it.

use super::parameters::penalties::{FIRM_SHARES, FIRST};
use super::penalties::Penalties;
use super::problem::Problem;
use crate::eval::{PlannedRoute, Terms};
use crate::model::Place;

/// Each customer on the routes, with its terms and the minutes by which it is late.
fn visits<'a>(
    problem: &'a Problem,
    routes: &'a [PlannedRoute],
) -> impl Iterator<Item = (Place, Terms, f64)> + 'a {
    let routes = routes.iter().filter(|_| problem.prices_lateness);
    let slots = routes.flat_map(|route| route.places().zip(&route.slots.places[1..]));
    slots.filter(|((place, _), _)| problem.is_customer(*place)).map(|((place, _), slot)| {
        let terms = problem.terms_at(place, slot.window.earliest);
        (place, terms, (slot.window.earliest - terms.due).max(0.0))
    })
}

/// What lateness adds to the cost of a hop: a late customer pays for each stop that goes before it.
pub fn cost_per_hop(problem: &Problem, routes: &[PlannedRoute]) -> f64 {
    let (mut sum, mut count) = (0.0, 0);
    for (customer, terms, late_min) in visits(problem, routes) {
        let stop_min = problem.hop.minutes + problem.service[customer].duration;
        (sum, count) = (sum + terms.late_per_min * late_min.min(stop_min), count + 1);
    }
    sum / f64::from(count.max(1))
}

/// The customers who are on time, and whose lateness costs more than time warp does. At that price a
/// search could not pass through late plans, so it first takes their windows as hard. Also the share
/// of its budget for which it does.
pub fn firm_customers(problem: &Problem, routes: &[PlannedRoute]) -> (Vec<Place>, f64) {
    let dear = FIRST * Penalties::natural(problem).time_warp;
    let (late, on_time): (Vec<_>, Vec<_>) = visits(problem, routes)
        .filter(|own| own.1.late_per_min > dear && problem.windows_to_choose(own.0).is_empty())
        .partition(|own| own.2 > 0.0);
    (on_time.iter().map(|own| own.0).collect(), FIRM_SHARES[usize::from(!late.is_empty())])
}
