//! Finds the route that comes nearest to taking a customer, and the rule that it would break.

use super::{why_no_turn, why_not_drivable};
use crate::eval::{Network, Order, Planner, Reload, Splice, WorkingRoute};
use crate::grid::Calendar;
use crate::model::{Leg, Place, Reason};

/// An overload, and without stations and breaks a time warp and a duration.
type Miss = (f64, f64, f64);

/// The index of that route, and the rule; `None` if none is found broken. The routes are
/// laid out without their stations.
pub(super) fn near_miss<'r>(
    planner: &mut Planner,
    routes: impl Iterator<Item = (usize, &'r mut WorkingRoute)>,
    calendar: Option<&Calendar>,
    customer: Place,
) -> Option<(usize, Reason)> {
    let (network, order) = (planner.network, planner.network.goods.order(customer));
    let tries = routes
        .filter_map(|(index, route)| Some((best_splice(network, route, &order)?, index, route)));
    let ((_, splice), index, route) = tries.reduce(|a, b| if b.0.0 < a.0.0 { b } else { a })?;
    let (vehicle_type, sequence) = (route.planned.vehicle_type, &mut Vec::new());
    route.sequence_with(network, &order, splice, sequence);
    let why = why_not_drivable(planner, vehicle_type, sequence).or_else(|| {
        let mut others = calendar?.clone();
        others.release(network, &route.planned);
        why_no_turn(planner, vehicle_type, sequence, &others)
    })?;
    Some((index, why))
}

/// On one of its trips, or on a trip more.
fn best_splice(
    network: &Network,
    route: &mut WorkingRoute,
    order: &Order,
) -> Option<(Miss, Splice)> {
    let (vehicle, visit, mut best) = (route.vehicle(network), network.visit_of(order), None);
    for at in 0..route.legs.len() {
        let ends_trip = at + 1 == route.trip(network, at).end;
        let reloads = vehicle.reload_depots.iter().filter(|_| ends_trip);
        for reload in
            [None].into_iter().chain(reloads.map(|&depot| Some(Reload { depot, is_first: true })))
        {
            let splice = Splice { at, until: at, reload };
            let excess = route
                .added_excess(network, vehicle, order, splice)
                .unwrap_or(vehicle.overload(route.state.direct.load + visit.load));
            let summary = route.summary_with(network, order, splice);
            let time_warp = route.state.estimator.cost(vehicle, &summary, Leg::default()).time_warp;
            let miss =
                (excess, time_warp, summary.segment.timing.duration.max(summary.segment.busy_min));
            if excess.is_finite()
                && summary.segment.km < vehicle.roads.no_road_km
                && best.is_none_or(|(least, _)| miss < least)
            {
                best = Some((miss, splice));
            }
        }
    }
    best
}
