//! The positions of an order in one route: on each arc, apart for a pair, and beside a reload.
//!
//! Each stop's own bounds come first. Those of a pair add up, since the one detour does not shorten
//! the other. Then comes the load, and only then the route's segments.

use super::{Position, Room, Scan};
use crate::eval::{Query, Reload, Splice, at_least, at_most, penalty};
use crate::model::{Leg, ROUNDING};
use crate::search::parameters::insertion::{BLINK, PAIR_WORK};

impl Scan<'_, '_, '_> {
    /// Tries those without a reload at the price of `room`, and those with one at that of `reloading`.
    #[inline(always)]
    pub(super) fn positions(&mut self, room: Option<Room>, reloading: Option<Room>) {
        let Some(cheaper) = reloading.or(room) else { return };
        let (problem, route) = (self.problem, &self.solution.routes[cheaper.route]);
        if self.only_sure && route.state.summary.lacking_kwh > 0.0 {
            return;
        }
        // Where roads are few, one stop may have no place without the other, or without a depot.
        let is_sparse =
            problem.survey.impassable_km.is_some() && (self.order.len() > 1 || reloading.is_some());
        let (arcs, mut least) = (route.nodes.len() - 1, 0.0);
        for (rank, &stop) in self.order.iter().enumerate() {
            let weight = self.cx.objective.penalties.time_warp;
            least = route
                .query(problem, stop, cheaper.leeway_min, weight)
                .bound(&mut self.memory.bounds[rank]);
            if !is_sparse && cheaper.cost + f64::from(least) >= self.limit {
                return;
            }
        }
        match (room, reloading) {
            (Some(room), None) if self.order.len() == 1 => self.alone(room, arcs, least),
            _ => self.together(room, reloading, arcs, is_sparse),
        }
    }

    /// A single stop, on the most promising arc first.
    #[inline(always)]
    fn alone(&mut self, room: Room, arcs: usize, least: f32) {
        let Some(first) = self.memory.bounds[0][..arcs].iter().position(|&bound| bound == least)
        else {
            return;
        };
        let bound = f64::from(least);
        if bound >= self.solution.routes[room.route].state.slack.exact_below {
            self.consider(room, Splice::after(first), bound);
        } else if !self.blinks() {
            return self.offer(
                room.cost + bound,
                Position::Within { room, splice: Splice::after(first) },
                false,
            );
        }
        let mut from = 0;
        loop {
            let limit = self.leaves(room) as f32;
            let rest = if least < limit { &self.memory.bounds[0][from..arcs] } else { &[] };
            let Some(offset) = rest.iter().position(|&bound| bound < limit) else { return };
            let bound = f64::from(rest[offset]);
            from += offset + 1;
            if from - 1 != first {
                self.consider(room, Splice::after(from - 1), bound);
            }
        }
    }

    /// The whole order on one arc, then a pair apart, then beside a reload.
    #[inline(never)]
    fn together(
        &mut self,
        room: Option<Room>,
        reloading: Option<Room>,
        arcs: usize,
        is_sparse: bool,
    ) {
        let (bounds, is_pair) = (std::mem::take(&mut self.memory.bounds), self.order.len() > 1);
        let [first, last] = [&bounds[0][..arcs], &bounds[usize::from(is_pair)][..arcs]];
        let own = |at: usize| if is_sparse { 0.0 } else { f64::from(first[at].max(last[at])) };
        let likeliest = (0..arcs).min_by(|&a, &b| own(a).total_cmp(&own(b))).unwrap_or(0);
        let in_turn =
            || std::iter::once(likeliest).chain((0..arcs).filter(move |&at| at != likeliest));
        if let Some(room) = room {
            in_turn().for_each(|at| self.on_arc(room, Splice::after(at), own(at)));
            if is_pair {
                self.apart(room, first, last);
            }
        }
        if let Some(room) = reloading {
            in_turn().for_each(|at| self.beside_reload(room, at, own(at)));
        }
        self.memory.bounds = bounds;
    }

    #[inline(always)]
    fn beside_reload(&mut self, room: Room, at: usize, bound: f64) {
        let (problem, route) = (self.problem, &self.solution.routes[room.route]);
        if bound >= self.leaves(room) || !route.profile.can_part(at) {
            return;
        }
        let (depots, trip) = (&route.vehicle(problem).reload_depots, route.trip(problem, at));
        let sides = [(true, trip.start..at + 1), (false, at + 1..trip.end)]
            .map(|(is_first, other)| route.serves_among(problem, other).then_some(is_first));
        for is_first in sides.into_iter().flatten() {
            for &depot in depots {
                self.on_arc(
                    room,
                    Splice { at, until: at, reload: Some(Reload { depot, is_first }) },
                    bound,
                );
            }
        }
    }

    #[inline(always)]
    fn on_arc(&mut self, room: Room, splice: Splice, bound: f64) {
        if bound < self.leaves(room) {
            let places = splice.additions(&self.order).map(|(_, place)| place);
            let bound = at_least(self.query(room).bound_on_arc(splice.at, places), bound);
            if bound < self.leaves(room) {
                self.consider(room, splice, bound);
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
            if f64::from(pickups[at] + least) < self.leaves(room) {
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
            if work < 0 || f64::from(bound) >= self.leaves(room) {
                break;
            }
            work -= (end - at) as isize / 8;
            let pickup = self.query(room).detour(at, [self.order[0]].into_iter());
            for until in std::iter::once(likeliest).chain((at + 1..end).filter(|&u| u != likeliest))
            {
                if work >= 0 && f64::from(pickups[at] + deliveries[until]) < self.leaves(room) {
                    work -= (until - at + 8) as isize;
                    let query = self.query(room);
                    let bound = query.bound_on_detour(
                        pickup.and(query.detour(until, [self.order[1]].into_iter())),
                    );
                    if bound < self.leaves(room) {
                        let overload =
                            self.consider(room, Splice { at, until, reload: None }, bound);
                        // Carrying the goods further will not make them fit.
                        if until != likeliest
                            && f64::from(pickups[at]) + overload >= self.leaves(room)
                        {
                            break;
                        }
                    }
                }
            }
        }
        self.memory.pickups = ranked;
    }

    /// What a position may cost. The bounds have only single precision, so a tie is no chance.
    #[inline(always)]
    fn leaves(&self, room: Room) -> f64 {
        self.limit - room.cost - 1e-4 * self.problem.hop_cost
    }

    #[inline(always)]
    fn query(&self, room: Room) -> Query<'_> {
        let weight = self.cx.objective.penalties.time_warp;
        self.solution.routes[room.route].query(self.problem, self.order[0], room.leeway_min, weight)
    }

    /// Overlooking a position now and then keeps the same ruin from always ending the same way.
    #[inline(always)]
    fn blinks(&mut self) -> bool {
        let left = self.memory.until_blink.checked_sub(1);
        self.memory.until_blink = left.unwrap_or_else(|| 1 + self.cx.rng.below(2 * BLINK));
        left == Some(0)
    }

    /// Judges a splice whose cost, load aside, is at least `bound`. Returns what it has to pay for
    /// its load beyond the room's price, which is infinite where the order may not go.
    #[inline(never)]
    fn consider(&mut self, mut room: Room, splice: Splice, bound: f64) -> f64 {
        let (problem, penalties) = (self.problem, self.cx.objective.penalties);
        let route = &self.solution.routes[room.route];
        let carrier = &problem.vehicles[room.upgrade.unwrap_or(route.planned.vehicle_type)];
        let more = route
            .added_excess(problem, carrier, &self.order, splice)
            .map_or(0.0, |all| all - room.excess);
        let overload = penalty(more.abs(), at_most(penalties.load, f64::MAX)).copysign(more);
        room.cost += overload;
        let bound = at_least(self.query(room).bound_on_release(&self.order, splice), bound);
        if room.cost + bound < self.limit && !self.blinks() {
            self.judge(room, splice);
        }
        overload
    }

    /// Offers a position at what the route's segments say of it.
    #[inline(always)]
    fn judge(&mut self, room: Room, splice: Splice) {
        let (problem, weight) = (self.problem, self.cx.objective.penalties.time_warp);
        let route = &mut self.solution.routes[room.route];
        let (vehicle, summary) =
            (route.vehicle(problem), route.summary_with(problem, &self.order, splice));
        let is_roadless = summary.segment.km >= vehicle.roads.no_road_km;
        let lacks = summary.lacking_kwh > 0.0 && vehicle.can_recharge;
        let mut detour = Leg::default();
        if lacks && route.state.summary.lacking_kwh == 0.0 {
            if vehicle.stations.is_empty() {
                return;
            } else if self.options.leeway_min == 0.0 {
                detour = route.stop_detour(problem, &mut self.cx.cache.planner);
            }
        }
        if is_roadless
            && !vehicle.can_recharge
            && summary.segment.km > route.state.summary.segment.km + vehicle.roads.no_road_km / 2.0
        {
            return;
        }
        let before = route.state.estimate;
        let after = route.state.estimator.cost(vehicle, &summary, detour);
        let later = after.time_warp - before.time_warp;
        let mendable = later > 0.0 && later <= room.leeway_min;
        let mut cost = room.cost + after.total - before.total;
        if mendable {
            cost += later / room.leeway_min * problem.hop_cost;
        } else if later.abs() > ROUNDING {
            cost += later * weight;
        }
        let is_unsure = (mendable || lacks || is_roadless) && self.options.verifications > 0;
        if cost < self.limit && !(is_unsure && self.only_sure) {
            self.offer(cost, Position::Within { room, splice }, is_unsure);
        }
    }
}
