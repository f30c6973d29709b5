//! Every place for an order in one route, ranked by what the route's segments say without stations.

use super::Addition;
use crate::eval::{CustomerRun, Network, Order, Reload, Splice, Vehicle, WorkingRoute};
use crate::model::{Leg, Place};
use crate::search::parameters::edit::{LATE_WEIGHT, PAIR_ARCS};

pub struct Positions<'n> {
    network: &'n Network,
    route: WorkingRoute,
    order: Order,
    /// Best first.
    ranked: Vec<(Rank, Splice)>,
    /// The highest estimate that is of use.
    ceiling: f64,
}

/// Lower is better.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
struct Rank {
    overload: f64,
    /// With the likely time for its charging.
    time_warp: f64,
    cost: f64,
}

impl<'n> Positions<'n> {
    pub fn new(
        network: &'n Network,
        vehicle: &Vehicle,
        sequence: &[Place],
        addition: Addition,
    ) -> Self {
        let mut route = WorkingRoute::default();
        route.planned.vehicle_type = vehicle.index;
        route.lay_out(network, sequence.iter().copied());
        let (order, ceiling) =
            (network.goods.order(addition.customer), route.state.estimate.total + addition.ceiling);
        let mut own = Self { network, route, order, ranked: Vec::new(), ceiling };
        let arcs = Vec::from_iter((0..order.len()).map(|rank| own.arcs(rank, addition)));
        for &at in &arcs[0] {
            let trip = own.route.trip(network, at);
            let is_with = |&until: &usize| {
                until == at || (order.len() > 1 && (at..trip.end).contains(&until))
            };
            for until in arcs[order.len() - 1].iter().copied().filter(is_with) {
                own.rank(Splice { at, until, reload: None });
                if until == at && network.goods.has_reloads && own.route.profile.can_part(at) {
                    own.rank_reloads(at);
                }
            }
        }
        if own.ranked.is_empty() {
            // A delivery is asked for where no pickup can come before it. The reason will say so.
            own.rank(Splice::after(0));
            own.ranked[0].0.overload = f64::INFINITY;
        }
        own.ranked.sort_by(|a, b| a.0.partial_cmp(&b.0).unwrap_or(std::cmp::Ordering::Equal));
        own
    }

    /// The arcs that one of the order's stops may take: of a pair on a long route, only the best.
    fn arcs(&self, rank: usize, addition: Addition) -> Vec<usize> {
        let (network, route, stop) = (self.network, &self.route, self.order[rank]);
        let mut arcs = Vec::from_iter(0..route.legs.len());
        if let Some(position) = addition.position {
            let before = |at: usize| {
                route.nodes[1..=at].iter().filter(|&&own| network.is_customer(own)).count()
            };
            arcs.retain(|&at| match (stop == addition.customer, rank) {
                (true, _) => before(at) + rank == position,
                (false, 0) => before(at) < position,
                (false, _) => before(at) >= position,
            });
        }
        if self.order.len() > 1 && arcs.len() > PAIR_ARCS {
            let query = route.query(network, stop, 0.0, LATE_WEIGHT);
            let bound = |at: usize| query.bound_on_arc(at, [stop].into_iter());
            // The two can always ride together at the end.
            let last = arcs.pop();
            arcs.sort_by(|&a, &b| bound(a).total_cmp(&bound(b)));
            arcs.truncate(PAIR_ARCS);
            arcs.extend(last);
        }
        arcs
    }

    fn rank_reloads(&mut self, at: usize) {
        let (network, trip) = (self.network, self.route.trip(self.network, at));
        for (is_first, other) in [(true, trip.start..at + 1), (false, at + 1..trip.end)] {
            if self.route.serves_among(network, other) {
                for &depot in &self.route.vehicle(network).reload_depots {
                    self.rank(Splice { at, until: at, reload: Some(Reload { depot, is_first }) });
                }
            }
        }
    }

    fn rank(&mut self, splice: Splice) {
        let (network, route, order) = (self.network, &mut self.route, &self.order);
        let vehicle = route.vehicle(network);
        let load = route.state.direct.load + network.visit_of(order).load;
        let overload =
            route.added_excess(network, vehicle, order, splice).unwrap_or(vehicle.overload(load));
        let summary = route.summary_with(network, order, splice);
        let estimate = route.state.estimator.cost(vehicle, &summary, Leg::default());
        let rank = Rank {
            overload: overload.max(0.0),
            time_warp: estimate.time_warp,
            cost: estimate.total,
        };
        self.ranked.push((rank, splice));
    }

    fn sequence(&self, splice: Splice) -> Vec<Place> {
        let mut sequence = Vec::new();
        self.route.sequence_with(self.network, &self.order, splice, &mut sequence);
        sequence
    }

    /// Those that are worth planning, each with its estimate, cheapest first: up to so many that seem
    /// on time, and so many of the least late, which other stops for charging may mend.
    pub fn hopeful(&self, [on_time, late]: [usize; 2]) -> Vec<(f64, Vec<Place>)> {
        let (network, vehicle) = (self.network, self.route.vehicle(self.network));
        let fitting =
            self.ranked.iter().filter(|own| own.0.overload == 0.0 && own.0.cost <= self.ceiling);
        let listed = |&(rank, splice): &(Rank, Splice)| (rank.cost, self.sequence(splice));
        // By way of a station, a drive may be quicker than the direct one.
        let may_be_mended = |(_, sequence): &(f64, Vec<Place>)| {
            let direct =
                CustomerRun::of(network, vehicle, sequence).driven_by(network, vehicle, sequence);
            !network.metric || vehicle.time_warp(direct.segment.timing) == 0.0
        };
        let late = if vehicle.may_need_planner() { late } else { 0 };
        let mut all = Vec::from_iter(
            fitting.clone().filter(|own| own.0.time_warp == 0.0).take(on_time).map(listed),
        );
        all.extend(
            fitting
                .filter(|own| own.0.time_warp > 0.0)
                .take(late)
                .map(listed)
                .filter(may_be_mended),
        );
        all.sort_by(|a, b| a.0.total_cmp(&b.0));
        all
    }

    /// So many that come nearest to fitting.
    pub fn nearest(&self, count: usize) -> Vec<Vec<Place>> {
        self.ranked.iter().take(count).map(|own| self.sequence(own.1)).collect()
    }
}
