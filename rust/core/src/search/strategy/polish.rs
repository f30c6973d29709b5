//! Plans the charging of a finished plan once more, with every station that could help.

use crate::eval::{Effort, Link, PlannedRoute, Planner, Request};
use crate::search::solution::Solution;

/// One pass over the routes, or as many as there is time for with a share of the grace. A route that
/// its vehicle's next one builds on ends as it did.
pub fn polish(solution: &mut Solution, planner: &mut Planner, grace: f64) {
    let (network, control, calendar) = (planner.network, planner.control, &mut solution.calendar);
    let is_followed = |route: &PlannedRoute, others: &[PlannedRoute]| {
        let follows = |other: &PlannedRoute| {
            other.link.van == route.link.van && other.vehicle_type > route.vehicle_type
        };
        network.vehicles[route.vehicle_type].is_linked && others.iter().any(follows)
    };
    for at in (0..solution.routes.len()).take_while(|_| !control.has_used_grace(grace)) {
        let route = &solution.routes[at];
        let boards: Vec<_> = route.queues(network).map(|s| (s, calendar[s].clone())).collect();
        calendar.release(network, route);
        let end_kwh = is_followed(route, &solution.routes).then(|| route.end_kwh(network));
        let vehicle = &network.vehicles[route.vehicle_type];
        let link = Link { end_kwh: end_kwh.unwrap_or(0.0), ..route.link };
        let linked = vehicle.is_linked.then(|| vehicle.linked(link));
        // A break mostly fits in several places for the same money, but not with the same slack.
        let seeks_slack = !route.slots.rests.is_empty();
        let request = Request {
            budget: route.cost.total + if seeks_slack { 1e-6 } else { -1e-6 },
            seeks_slack,
            calendar: network.queues.then_some(calendar),
            linked: linked.as_ref(),
            ..Request::again(route, Effort::Thorough)
        };
        let ends_alike = |better: &PlannedRoute| {
            end_kwh.is_none_or(|kwh| (better.end_kwh(network) - kwh).abs() < 1e-8)
        };
        let is_better = |other: &PlannedRoute| {
            other.cost.total < route.cost.total - 1e-6
                || other.slack_min(network) > route.slack_min(network)
        };
        match planner.route(&request).filter(|better| {
            is_better(better) && ends_alike(better) && calendar.book(network, better)
        }) {
            Some(better) => solution.routes[at] = better,
            None => boards.into_iter().for_each(|(station, board)| calendar[station] = board),
        }
    }
}
