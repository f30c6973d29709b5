//! The positions of an order in one route: on each arc, apart for a pair, and beside a reload.
//!
//! Each stop's own bounds come first. Those of a pair add up, since the one detour does not shorten
//! the other. Then comes the load, and only then the route's segments.

use super::{Position, Room, Scan};
use crate::eval::{Query, Reload, Splice, at_least, at_most, penalty};
use crate::model::{Leg, ROUNDING};
use crate::search::parameters::insertion::{BLINK, PAIR_WORK};

impl Scan<'_, '_, '_> {
    /// Those that need no new reload.
    #[inline(always)]
    pub(super) fn positions(&mut self, room: Room) {
        if self.order.len() > 1 {
            self.pair(room);
        } else if let Some(least) = self.bound(room, 0, false) {
            self.alone(room, least);
        }
    }

    /// Bounds one of the order's stops on every arc, and returns the least bound if there is hope.
    /// Where roads are few, a stop that `has_company` may have no place without that.
    #[inline(always)]
    fn bound(&mut self, room: Room, rank: usize, has_company: bool) -> Option<f32> {
        let (route, bounds) = (&self.solution.routes[room.route], &mut self.memory.bounds[rank]);
        if self.only_sure && route.state.summary.lacking_kwh > 0.0 {
            return None;
        }
        let weight = self.cx.objective.penalties.time_warp;
        let least =
            route.query(self.problem, self.order[rank], room.leeway_min, weight).bound(bounds);
        let is_hopeful = room.cost + f64::from(least) < self.limit;
        (is_hopeful || (has_company && self.problem.survey.impassable_km.is_some()))
            .then_some(least)
    }

    /// A single stop, on the most promising arc first.
    #[inline(always)]
    fn alone(&mut self, room: Room, least: f32) {
        let arcs = self.solution.routes[room.route].legs.len();
        let Some(first) = self.memory.bounds[0][..arcs].iter().position(|&bound| bound == least)
        else {
            return;
        };
        let bound = f64::from(least);
        if bound >= self.solution.routes[room.route].state.slack.exact_below
            || self.cx.objective.burden.applies()
        {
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

    /// Visits each arc with the bound of the whole order on it, the likeliest first. Returns whether
    /// there was any hope.
    #[inline(always)]
    fn each_arc(&mut self, room: Room, mut visit: impl FnMut(&mut Self, usize, f64)) -> bool {
        if !(0..self.order.len()).all(|rank| self.bound(room, rank, true).is_some()) {
            return false;
        }
        let (arcs, last) = (self.solution.routes[room.route].legs.len(), self.order.len() - 1);
        let own = |scan: &Self, at: usize| match scan.problem.survey.impassable_km {
            Some(_) => 0.0,
            None => at_least(scan.memory.bounds[0][at].into(), scan.memory.bounds[last][at].into()),
        };
        let likeliest =
            (1..arcs).fold(0, |best, at| if own(self, at) < own(self, best) { at } else { best });
        for turn in 0..arcs {
            let at = if turn == 0 { likeliest } else { turn - usize::from(turn <= likeliest) };
            if own(self, at) < self.leaves(room) {
                visit(self, at, own(self, at));
            }
        }
        true
    }

    #[inline(never)]
    fn pair(&mut self, room: Room) {
        if self.each_arc(room, |scan, at, bound| scan.on_arc(room, Splice::after(at), bound)) {
            let (bounds, arcs) = (
                std::mem::take(&mut self.memory.bounds),
                self.solution.routes[room.route].legs.len(),
            );
            self.apart(room, &bounds[0][..arcs], &bounds[1][..arcs]);
            self.memory.bounds = bounds;
        }
    }

    /// The whole order on one arc, with a new reload just before it or just after it.
    #[inline(never)]
    pub(super) fn beside_reloads(&mut self, room: Room) {
        let problem = self.problem;
        let depots = &self.solution.routes[room.route].vehicle(problem).reload_depots;
        let least = self.solution.routes[room.route].least_reload_cost(problem, &self.order);
        if depots.is_empty() || least >= self.leaves(room) {
            return;
        }
        self.each_arc(room, |scan, at, bound| {
            let route = &scan.solution.routes[room.route];
            if !(route.profile.can_part(at)
                && (scan.opens_trip || route.may_need_reload(problem, &scan.order, at)))
            {
                return;
            }
            let trip = route.trip(problem, at);
            let sides = [(true, trip.start..at + 1), (false, at + 1..trip.end)]
                .map(|(is_first, other)| route.serves_among(problem, other).then_some(is_first));
            for is_first in sides.into_iter().flatten() {
                for &depot in depots {
                    scan.on_arc(
                        room,
                        Splice { at, until: at, reload: Some(Reload { depot, is_first }) },
                        bound,
                    );
                }
            }
        });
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
    fn consider(&mut self, mut room: Room, splice: Splice, mut bound: f64) -> f64 {
        let (problem, penalties) = (self.problem, self.cx.objective.penalties);
        let route = &self.solution.routes[room.route];
        let carrier = &problem.vehicles[room.upgrade.unwrap_or(route.planned.vehicle_type)];
        let more = route
            .added_excess(problem, carrier, &self.order, splice)
            .map_or(0.0, |all| all - room.excess);
        let overload = penalty(more.abs(), at_most(penalties.load, f64::MAX)).copysign(more);
        room.cost += overload;
        if problem.has_releases() {
            bound = at_least(self.query(room).bound_on_release(&self.order, splice), bound);
        }
        if room.cost + bound < self.limit && !self.blinks() {
            self.judge(room, splice);
        }
        overload
    }

    /// Offers a position at what the route's segments say of it.
    #[inline(always)]
    fn judge(&mut self, mut room: Room, splice: Splice) {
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
        room.cost += self.cx.objective.added_burden(route, &summary);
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
