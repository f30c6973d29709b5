//! The positions of an order in a rich route: for both stops of a pair, and with a reload before it
//! or after it.
//!
//! Each stop's own bounds come first. Those of a pair add up, since the one detour does not shorten
//! the other. Then comes the load, and only then a walk from the first new stop to the last.

use super::{Position, Room, Scan};
use crate::eval::{Reload, Splice, at_least, at_most, penalty};
use crate::search::parameters::insertion::PAIR_WORK;

impl Scan<'_, '_, '_> {
    #[inline(never)]
    pub(super) fn splices(&mut self, room: Room) {
        let is_pair = self.order.len() > 1;
        // Where roads are few, one stop may have no place without the other, or without a depot.
        let is_sparse = self.problem.survey.impassable_km.is_some();
        let mut bounds = std::mem::take(&mut self.memory.pair_bounds);
        let mut is_hopeful = true;
        for (rank, bounds) in bounds.iter_mut().enumerate().take(self.order.len()) {
            let least = self.query(room, self.order[rank]).bound(bounds);
            is_hopeful = is_sparse || self.may_beat(room, f64::from(least));
            if !is_hopeful {
                break;
            }
        }
        if is_hopeful {
            let arcs = self.solution.routes[room.route].nodes.len() - 1;
            let [first, last] = [&bounds[0][..arcs], &bounds[usize::from(is_pair)][..arcs]];
            let alone =
                |at: usize| if is_sparse { 0.0 } else { f64::from(first[at].max(last[at])) };
            let likeliest = (0..arcs).min_by(|&a, &b| alone(a).total_cmp(&alone(b))).unwrap_or(0);
            for at in std::iter::once(likeliest).chain((0..arcs).filter(|&at| at != likeliest)) {
                if self.may_beat(room, alone(at)) {
                    self.together(room, at, alone(at));
                }
            }
            if is_pair && !self.opens_trip {
                self.apart(room, first, last);
            }
        }
        self.memory.pair_bounds = bounds;
    }

    /// The bounds have only single precision, so a tie must not count as a chance.
    #[inline(always)]
    fn may_beat(&self, room: Room, bound: f64) -> bool {
        room.cost + bound + 1e-4 * self.problem.hop_cost < self.best.cost
    }

    /// The whole order on one arc, with a reload where that could help.
    #[inline(always)]
    fn together(&mut self, room: Room, at: usize, bound: f64) {
        let problem = self.problem;
        let (mut excess, plain) = (0.0, Splice::after(at));
        if !self.opens_trip {
            let bound = if self.order.len() > 1 {
                at_least(self.arc_bound(room, plain), bound)
            } else {
                bound
            };
            excess = self.consider(room, plain, bound);
        }
        let route = &self.solution.routes[room.route];
        let depots = &route.vehicle(problem).reload_depots;
        let may_help = excess > 0.0
            || self.opens_trip
            || problem.survey.impassable_km.is_some()
            || problem.release(&self.order) > 0.0;
        if depots.is_empty() || !may_help || !route.profile.can_part(at) {
            return;
        }
        let trip = route.trip(problem, at);
        let sides = [(true, trip.start..at + 1), (false, at + 1..trip.end)]
            .map(|(is_first, other)| route.serves_among(problem, other).then_some(is_first));
        for is_first in sides.into_iter().flatten() {
            for &depot in depots {
                let splice = Splice { reload: Some(Reload { depot, is_first }), ..plain };
                self.consider(room, splice, at_least(self.arc_bound(room, splice), bound));
            }
        }
    }

    /// A pair's stops on different arcs of one trip, the most promising pickups first.
    #[inline(always)]
    fn apart(&mut self, room: Room, pickups: &[f32], deliveries: &[f32]) {
        let (problem, route) = (self.problem, &self.solution.routes[room.route]);
        let mut ranked = std::mem::take(&mut self.memory.pickups);
        ranked.clear();
        // From the back, so that the trip's end and its least bound on a later delivery are at hand.
        let (mut end, mut least, mut likeliest) = (pickups.len(), f32::INFINITY, 0);
        for at in (0..pickups.len()).rev() {
            if self.may_beat(room, f64::from(pickups[at] + least)) {
                ranked.push((pickups[at] + least, [at, likeliest, end]));
            }
            if problem.goods.is_depot(route.nodes[at]) {
                (end, least) = (at, f32::INFINITY);
            } else if deliveries[at] < least {
                (least, likeliest) = (deliveries[at], at);
            }
        }
        ranked.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let mut work = PAIR_WORK[usize::from(self.cx.cache.planner.is_hurried)];
        for &(bound, [at, likeliest, end]) in &ranked {
            if work < 0 || !self.may_beat(room, f64::from(bound)) {
                break;
            }
            work -= (end - at) as isize / 8;
            let pickup = self.query(room, self.customer).detour(at, [self.order[0]].into_iter());
            for until in std::iter::once(likeliest).chain((at + 1..end).filter(|&u| u != likeliest))
            {
                if work >= 0 && self.may_beat(room, f64::from(pickups[at] + deliveries[until])) {
                    work -= (until - at + 8) as isize;
                    let query = self.query(room, self.customer);
                    let bound = query.bound_on_detour(
                        pickup.and(query.detour(until, [self.order[1]].into_iter())),
                    );
                    if self.may_beat(room, bound) {
                        let excess = self.consider(room, Splice { at, until, reload: None }, bound);
                        // Carrying the goods further will not make them fit.
                        let overload = penalty(excess, self.cx.objective.penalties.load);
                        if until != likeliest
                            && !self.may_beat(room, f64::from(pickups[at]) + overload)
                        {
                            break;
                        }
                    }
                }
            }
        }
        self.memory.pickups = ranked;
    }

    /// A bound for a splice on one arc.
    #[inline(always)]
    fn arc_bound(&self, room: Room, splice: Splice) -> f64 {
        let places = splice.additions(&self.order).map(|(_, place)| place);
        self.query(room, self.customer).bound_on_arc(splice.at, places)
    }

    /// Judges a splice whose cost, load aside, is at least `bound`. Returns the excess that it adds,
    /// which is infinite where the order may not go.
    #[inline(always)]
    fn consider(&mut self, room: Room, splice: Splice, mut bound: f64) -> f64 {
        let (problem, route) = (self.problem, &self.solution.routes[room.route]);
        let (goods, vehicle) = (&problem.goods, route.vehicle(problem));
        if vehicle.start.is_under_way {
            let is_first = route.trip(problem, splice.at).start == 0
                && splice.reload.is_none_or(|r| !r.is_first);
            if !self.order.iter().all(|&c| goods.suits_trip(vehicle, c, is_first)) {
                return f64::INFINITY;
            }
        }
        let excess = route.profile.added_excess(goods, vehicle, &self.order, splice);
        let weight = at_most(self.cx.objective.penalties.load, f64::MAX);
        let room =
            Room { cost: room.cost + penalty(excess.abs(), weight).copysign(excess), ..room };
        let release_min = problem.release(&self.order);
        if release_min > 0.0 && splice.reload.is_none_or(|reload| !reload.is_first) {
            let start = route.trip(problem, splice.at).start;
            bound = at_least(
                self.query(room, self.customer).bound_on_release(start, release_min),
                bound,
            );
        }
        if self.may_beat(room, bound) && !self.blinks() {
            let route = &mut self.solution.routes[room.route];
            let (summary, _) = route.summary_with_order(problem, &self.order, splice);
            let is_roadless = summary.segment.km >= vehicle.roads.no_road_km;
            self.judge(room, Position::Within { room, splice }, &summary, is_roadless);
        }
        excess
    }
}
