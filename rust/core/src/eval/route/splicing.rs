//! What an order would make of a route, and putting it there.

use std::ops::Range;

use super::clocked::Front;
use super::trips::unchosen;
use super::{Slack, WorkingRoute};
use crate::eval::{
    DurationSegment, Network, Order, PartialRoute, Segment, Splice, Summary, Vehicle, at_least,
};
use crate::model::{Leg, Place, Window};

impl WorkingRoute {
    #[inline(always)]
    pub fn may_serve(&self, network: &Network, order: &Order) -> bool {
        !network.has_skills || order.iter().all(|&c| network.may_serve(self.vehicle(network), c))
    }

    /// Where the goods vary: the least by which an order would raise the overload, and whether a
    /// new reload could help it.
    #[inline(always)]
    pub fn room_for(&self, network: &Network, order: &Order) -> Option<(f64, bool)> {
        let goods = Some(&network.goods).filter(|goods| goods.vary)?;
        let [least, most] = self.profile.excess_range(goods, self.vehicle(network), order);
        Some((least, goods.has_reloads && (most > 0.0 || self.has_use_for_reload(network, order))))
    }

    /// Whether a reload could help an order on one arc.
    #[inline(always)]
    pub fn may_need_reload(&self, network: &Network, order: &Order, at: usize) -> bool {
        let excess = || {
            self.profile.added_excess(
                &network.goods,
                self.vehicle(network),
                order,
                Splice::after(at),
            )
        };
        self.has_use_for_reload(network, order) || excess() > 0.0
    }

    /// Its weight aside.
    #[inline(always)]
    fn has_use_for_reload(&self, network: &Network, order: &Order) -> bool {
        network.release(order) > 0.0
            || self.is_under_way(network)
            || network.survey.impassable_km.is_some()
    }

    /// A bound on the wages for an order with a new reload.
    pub fn least_reload_cost(&self, network: &Network, order: &Order) -> f64 {
        let depots = self.vehicle(network).reload_depots.iter();
        let reload_min =
            depots.map(|&depot| network.service[depot].duration).fold(f64::MAX, f64::min);
        let Slack { idle_min, per_min, .. } = self.state.slack;
        per_min * at_least(network.visit_of(order).busy_min + reload_min - idle_min, 0.0)
    }

    /// Whether another vehicle could carry its goods with the order's.
    pub fn fits(&self, network: &Network, other: &Vehicle, order: &Order, visit: &Segment) -> bool {
        match network.goods.vary {
            true => {
                self.profile.fits(&network.goods, other, order)
                    && network.admits(other, self.stops())
            }
            false => other.overload(self.state.summary.segment.load + visit.load) == 0.0,
        }
    }

    /// By how much a splice raises the overload of a vehicle, if that depends on the position.
    /// Infinite where the order may not go.
    #[inline(always)]
    pub fn added_excess(
        &self,
        network: &Network,
        vehicle: &Vehicle,
        order: &Order,
        splice: Splice,
    ) -> Option<f64> {
        let goods = Some(&network.goods).filter(|goods| goods.vary)?;
        if vehicle.start.is_under_way {
            let is_first = self.trip(network, splice.at).start == 0 && !splice.reloads_first();
            if !order.iter().all(|&customer| goods.suits_trip(vehicle, customer, is_first)) {
                return Some(f64::INFINITY);
            }
        }
        Some(self.profile.added_excess(goods, vehicle, order, splice))
    }

    /// The route with an order in it. Where the goods vary, its load is void.
    #[inline(always)]
    pub fn summary_with(&mut self, network: &Network, order: &Order, splice: Splice) -> Summary {
        if !self.is_local(network, order, splice) {
            return self.walk(network, order, splice).0;
        }
        let (vehicle, [to, onward]) =
            (self.vehicle(network), self.legs_to(network, splice.at, order[0]));
        if self.is_order_free(vehicle) {
            let whole = self
                .state
                .summary
                .segment
                .with_detour(to + onward - self.legs[splice.at], &network.visit(order[0]));
            return Summary::without_stations(vehicle, whole);
        }
        let (prefix, suffix) = self.around(network, splice.at);
        prefix.extend::<true>(network, vehicle, to, order[0], None).join(vehicle, onward, suffix)
    }

    /// Its customers and reloads with an order among them.
    pub fn sequence_with(
        &self,
        network: &Network,
        order: &Order,
        splice: Splice,
        sequence: &mut Vec<Place>,
    ) {
        sequence.clear();
        sequence.extend(self.stops());
        splice.additions(order).rev().for_each(|(at, new)| sequence.insert(at, new));
        sequence.retain(|&place| !network.is_station(place));
    }

    /// Puts an order into the route.
    #[inline(always)]
    pub fn splice(&mut self, network: &Network, order: &Order, splice: Splice) {
        self.state.customers += order.len();
        if self.is_local(network, order, splice) {
            let (summary, legs) = (
                self.summary_with(network, order, splice),
                self.legs_to(network, splice.at, order[0]),
            );
            self.put(network, splice.at, order[0], legs);
            self.arcs.insert(&self.vehicle(network).roads, splice.at, order[0], legs);
            return self.note_loaded(network, summary);
        }
        let chooses = order.iter().any(|&place| !network.spans_to_choose(place).is_empty());
        let windows = chooses.then(|| self.walk(network, order, splice).1);
        for (at, place) in splice.additions(order).rev() {
            self.put(network, at, place, self.legs_to(network, at, place));
            if let Some((windows, rank)) = windows.zip(order.iter().position(|&stop| stop == place))
            {
                self.settings[at + 1].window = windows[rank];
            }
        }
        self.state.reloads += usize::from(splice.reload.is_some());
        self.refresh(network, splice.at);
    }

    /// Whether the splice is one stop that changes nothing but its own arc, and has nothing to choose.
    #[inline(always)]
    fn is_local(&self, network: &Network, order: &Order, splice: Splice) -> bool {
        order.len() == 1
            && splice.reload.is_none()
            && !self.vehicle(network).feels_load
            && (!network.has_settings
                || (network.release(order) == 0.0
                    && network.spans_to_choose(order[0]).is_empty()
                    && !self.vehicle(network).is_clocked))
    }

    /// The drives to a place from the node at `at`, and on to the next.
    #[inline(always)]
    fn legs_to(&self, network: &Network, at: usize, place: Place) -> [Leg; 2] {
        let roads = &self.vehicle(network).roads;
        [roads.finite_leg(self.nodes[at], place), roads.finite_leg(place, self.nodes[at + 1])]
    }

    #[inline(always)]
    fn put(&mut self, network: &Network, at: usize, place: Place, legs: [Leg; 2]) {
        self.forget(at + 1..at + 1);
        self.legs[at] = legs[0];
        self.legs.insert(at + 1, legs[1]);
        self.nodes.insert(at + 1, place);
        if network.has_settings {
            self.settings.insert(at + 1, unchosen(network, place));
        }
    }

    /// The route with an order in it, and the windows that suit the order's stops.
    #[inline(never)]
    fn walk(&mut self, network: &Network, order: &Order, splice: Splice) -> (Summary, [Window; 2]) {
        let vehicle = self.vehicle(network);
        let (mut front, mut at, later_release) = self.front_for(network, order, splice);
        let mut windows = [Window::ANY_TIME; 2];
        let (factor, [mut brought, taken]) = self.haulage(network, order, splice);
        for (after, new) in splice.additions(order) {
            while at < after {
                let next = self.nodes[at + 1];
                let leg = if front.place == self.nodes[at] {
                    self.legs[at]
                } else {
                    vehicle.roads.finite_leg(front.place, next).loaded(factor)
                };
                front = self.advance(network, front, leg, next, self.settings.get(at + 1));
                at += 1;
            }
            let (mut leg, mut setting) =
                (vehicle.roads.finite_leg(front.place, new).loaded(factor), unchosen(network, new));
            leg.energy_km += std::mem::take(&mut brought);
            if network.goods.is_depot(new) {
                setting.window.earliest = later_release;
            } else {
                if vehicle.has_choices {
                    let arrival = front.part.segment.timing.longer(leg.minutes);
                    setting.window =
                        self.best_window(network, arrival, new, at).unwrap_or(setting.window);
                }
                windows[usize::from(new != order[0])] = setting.window;
            }
            front = self.advance(network, front, leg, new, Some(&setting));
        }
        let mut onward = vehicle.roads.finite_leg(front.place, self.nodes[at + 1]).loaded(factor);
        onward.energy_km += taken;
        (self.complete(network, front, onward, at), windows)
    }

    /// The load factor on a splice's first arc, and the `energy_km` that it takes to carry the
    /// order's goods along the route's present arcs: up to its last stop, and from there on.
    fn haulage(&self, network: &Network, order: &Order, splice: Splice) -> (f64, [f64; 2]) {
        let vehicle = self.vehicle(network);
        if !vehicle.feels_load {
            return (1.0, [0.0; 2]);
        }
        let drags = || order.iter().map(|&place| network.goods.drag(vehicle, place));
        let before: f64 = drags().map(|[demand, _]| demand).sum();
        let mut carried = drags().scan(before, |carried, [_, gain]| {
            *carried += gain;
            Some(*carried)
        });
        let between = carried.next().unwrap_or_default();
        let after = carried.next().unwrap_or(between);
        let (trip, Splice { at, until, reload }) = (self.trip(network, splice.at), splice);
        let km = |arcs: Range<usize>| self.legs[arcs].iter().map(|leg| leg.km).sum::<f64>();
        let brought =
            if reload.is_some_and(|r| r.is_first) { 0.0 } else { before * km(trip.start..at) };
        let taken =
            if reload.is_some_and(|r| !r.is_first) { 0.0 } else { after * km(until + 1..trip.end) };
        let level = vehicle.roads.finite_leg(self.nodes[at], self.nodes[at + 1]).energy_km;
        let factor = if level > 0.0 { self.legs[at].energy_km / level } else { 1.0 };
        (factor + (before + after) / 2.0, [brought + between * km(at..until), taken])
    }

    /// The summary up to the last node that the splice leaves as it is, or else up to the depot
    /// that starts its trip, with the new release. Also that node, and the release at a new reload.
    #[inline(always)]
    fn front_for(
        &mut self,
        network: &Network,
        order: &Order,
        splice: Splice,
    ) -> (Front, usize, f64) {
        let (vehicle, at) = (self.vehicle(network), splice.at);
        if !network.has_releases() {
            return (self.front(network, at), at, 0.0);
        }
        let (trip, own) = (self.trip(network, at), network.release(order));
        let mut setting = self.settings[trip.start];
        let (mut first, mut second) = (setting.window.earliest.max(own), 0.0);
        if let Some(reload) = splice.reload {
            first = network.release(&self.nodes[trip.start + 1..=at]);
            second = network.release(&self.nodes[at + 1..trip.end]);
            let joined = if reload.is_first { &mut second } else { &mut first };
            *joined = joined.max(own);
        }
        if std::mem::replace(&mut setting.window.earliest, first) == first {
            return (self.front(network, at), at, second);
        }
        let Some(before) = trip.start.checked_sub(1) else {
            let part = PartialRoute::departure(vehicle, Some(&setting));
            return (Front { part, ..self.front(network, 0) }, 0, second);
        };
        let (leg, depot) = (self.legs[before], self.nodes[trip.start]);
        let front = self.front(network, before);
        (self.advance(network, front, leg, depot, Some(&setting)), trip.start, second)
    }

    /// Of a customer that has several, if the route goes on from it to the node after `at`.
    fn best_window(
        &mut self,
        network: &Network,
        arrival: DurationSegment,
        customer: Place,
        at: usize,
    ) -> Option<Window> {
        let windows = Some(network.spans_to_choose(customer)).filter(|all| !all.is_empty())?;
        let onward = self.vehicle(network).roads.finite_leg(customer, self.nodes[at + 1]).minutes;
        let rest = self.around(network, at).1.segment.timing;
        let ranked = windows.iter().map(|&window| {
            let service = DurationSegment::stop(window, network.service[customer].duration);
            let whole = arrival.join(0.0, service).join(onward, rest);
            ((whole.time_warp, whole.duration), window)
        });
        ranked
            .reduce(|best, next| if next.0 < (best.0.0, best.0.1 - 1e-9) { next } else { best })
            .map(|best| best.1)
    }
}
