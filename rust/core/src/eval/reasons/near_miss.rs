//! Finds the route that comes nearest to taking a customer, and the rule that it would break.

use super::{why_no_turn, why_not_drivable};
use crate::eval::{DurationSegment, Network, PlannedRoute, Planner, Vehicle};
use crate::grid::Calendar;
use crate::model::Place;

/// The index of that route, and the rule in words; `None` if none is found broken.
pub(super) fn near_miss<'r>(
    planner: &mut Planner,
    routes: impl Iterator<Item = (usize, &'r PlannedRoute)>,
    calendar: Option<&Calendar>,
    customer: Place,
) -> Option<(usize, String)> {
    let network = planner.network;
    let tries = routes
        .filter_map(|(index, route)| Some((index, route, Try::best(network, route, customer)?)));
    let (index, route, best) = tries.reduce(|a, b| if b.2.miss < a.2.miss { b } else { a })?;
    let why = why_not_drivable(planner, route.vehicle_type, &best.sequence).or_else(|| {
        let mut others = calendar?.clone();
        others.release(network, route);
        why_no_turn(planner, route.vehicle_type, &best.sequence, &others)
    })?;
    Some((index, why.text))
}

/// A route's sequence with an order in it.
struct Try {
    sequence: Vec<Place>,
    /// Its overload, and without stations and breaks its time warp and its duration.
    miss: (f64, f64, f64),
}

impl Try {
    /// On one of its trips, or on a trip more.
    fn best(network: &Network, route: &PlannedRoute, customer: Place) -> Option<Self> {
        let (vehicle, order) =
            (&network.vehicles[route.vehicle_type], network.goods.order(customer));
        let reloading = vehicle.reload_depots.iter().map(|&depot| [&[depot], &order[..]].concat());
        let tries = [order.to_vec()].into_iter().chain(reloading);
        let tries =
            tries.filter_map(|added| Self::adding(network, vehicle, &route.sequence, &added));
        tries.reduce(|a, b| if b.miss < a.miss { b } else { a })
    }

    fn adding(
        network: &Network,
        vehicle: &Vehicle,
        old: &[Place],
        added: &[Place],
    ) -> Option<Self> {
        let drive = |from: Place, to: Place| vehicle.leg(from, to).minutes;
        let next = |at: usize| old.get(at).copied().unwrap_or(vehicle.end);
        let mut rests = vec![vehicle.homecoming; old.len() + 1];
        for at in (0..old.len()).rev() {
            rests[at] = network.work(old, at).join(drive(old[at], next(at + 1)), rests[at + 1]);
        }
        let reloads = network.goods.is_depot(added[0]);
        let (mut done, mut last) =
            (vehicle.start.departure.not_before(network.release(old)), vehicle.start.place);
        let (mut best, mut is_first_trip) = (None, true);
        for at in 0..=old.len() {
            let suits =
                |&c: &Place| network.goods.suits_trip(vehicle, c, is_first_trip && !reloads);
            let ends_trip = at == old.len() || network.goods.is_depot(old[at]);
            if (ends_trip || !reloads) && added[usize::from(reloads)..].iter().all(suits) {
                let visit = |(timing, from): (DurationSegment, Place), rank: usize| {
                    (timing.join(drive(from, added[rank]), network.work(added, rank)), added[rank])
                };
                let (timing, from) = (0..added.len()).fold((done, last), visit);
                let whole = timing.join(drive(from, next(at)), rests[at]);
                let miss = (vehicle.time_warp(whole), whole.duration);
                if whole.duration.is_finite() && best.is_none_or(|(least, _)| miss < least) {
                    best = Some((miss, at));
                }
            }
            if at < old.len() {
                (done, last) = (done.join(drive(last, old[at]), network.work(old, at)), old[at]);
                is_first_trip &= !ends_trip;
            }
        }
        let ((time_warp, duration), at) = best?;
        let sequence = [&old[..at], added, &old[at..]].concat();
        let overload = vehicle.overload(network.goods.load(vehicle, &sequence));
        Some(Self { sequence, miss: (overload, time_warp, duration) })
    }
}
