//! The edits that only a rich route needs: pairs, reloads, release times, and chosen windows.

use std::ops::Range;

use super::WorkingRoute;
use crate::eval::{
    DurationSegment, Network, OPEN_END, Order, PartialRoute, Setting, Splice, Summary,
};
use crate::model::{Place, Window};

/// A stop's setting before anything has been chosen for it.
fn unchosen(network: &Network, place: Place) -> Setting {
    let window = if place == OPEN_END { Window::ANY_TIME } else { network.service[place].window() };
    Setting { window, rest_min: 0.0 }
}

impl WorkingRoute {
    /// The arcs of the trip that the arc after this node belongs to. The first leaves its depot.
    #[inline]
    pub fn trip(&self, network: &Network, at: usize) -> Range<usize> {
        let last = self.nodes.len() - 1;
        if self.state.reloads == 0 {
            return 0..last;
        }
        let is_depot = |node: &usize| network.goods.is_depot(self.nodes[*node]);
        (0..=at).rfind(is_depot).unwrap_or(0)..(at + 1..last).find(is_depot).unwrap_or(last)
    }

    /// Whether these nodes make a trip: one is a customer, or the start of a vehicle under way.
    #[inline]
    pub fn serves_among(&self, network: &Network, nodes: Range<usize>) -> bool {
        (nodes.start == 0 && self.vehicle(network).start.is_under_way)
            || self.nodes[nodes].iter().any(|&place| network.is_customer(place))
    }

    /// Sets the nodes as the plan has them, or with `is_planned` false as if nothing were chosen.
    pub(super) fn set_nodes(&mut self, network: &Network, is_planned: bool) {
        self.settings.clear();
        self.settings.push(unchosen(network, OPEN_END));
        self.settings.extend(self.nodes[1..].iter().map(|&place| unchosen(network, place)));
        let (planned, mut node) = (&self.planned, 0);
        if !is_planned || planned.slots.places.is_empty() {
            return;
        }
        let (breaks, mut rests) =
            (&network.vehicles[planned.vehicle_type].breaks, planned.slots.rests.iter().peekable());
        let places = [(OPEN_END, None)].into_iter().chain(planned.places());
        for (rank, ((place, stop), slot)) in places.zip(&planned.slots.places).enumerate() {
            node += usize::from(rank > 0 && !planned.stays_for(stop));
            let setting = &mut self.settings[node];
            let mut windows = network.windows_to_choose(place).iter().copied();
            setting.window =
                windows.find(|w| w.latest >= slot.window.latest - 1e-6).unwrap_or(setting.window);
            while let Some(rest) = rests.next_if(|rest| rest.place == rank) {
                setting.rest_min += breaks[rest.rule].duration_min;
            }
        }
    }

    /// Makes each leg take the energy of what is on board.
    pub(super) fn load_legs(&mut self, network: &Network) {
        let inner = &self.nodes[1..self.nodes.len() - 1];
        let vehicle = self.vehicle(network);
        let factors = network.goods.load_factors(vehicle, inner);
        for ((leg, arc), factor) in self.legs.iter_mut().zip(self.nodes.windows(2)).zip(factors) {
            *leg = vehicle.roads.finite_leg(arc[0], arc[1]).loaded(factor);
        }
        self.forget(0..self.nodes.len());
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

    /// Makes each trip wait for its goods, and for no others.
    pub(super) fn release_trips(&mut self, network: &Network) {
        let last = self.nodes.len() - 1;
        for at in 0..last {
            if at == 0 || network.goods.is_depot(self.nodes[at]) {
                let release = network.release(&self.nodes[at + 1..last]);
                if std::mem::replace(&mut self.settings[at].window.earliest, release) != release {
                    self.forget(at..at + 1);
                }
            }
        }
    }

    /// The route with an order in it, and the windows that suit the order's stops.
    pub fn summary_with_order(
        &mut self,
        network: &Network,
        order: &Order,
        splice: Splice,
    ) -> (Summary, [Window; 2]) {
        let vehicle = self.vehicle(network);
        let (mut prefix, mut at, later_release) = self.prefix_for(network, order, splice);
        let (mut place, mut windows) = (self.nodes[at], [Window::ANY_TIME; 2]);
        let (factor, [mut brought, taken]) = self.haulage(network, order, splice);
        for (after, new) in splice.additions(order) {
            while at < after {
                let next = self.nodes[at + 1];
                let leg = if place == self.nodes[at] {
                    self.legs[at]
                } else {
                    vehicle.roads.finite_leg(place, next).loaded(factor)
                };
                prefix =
                    prefix.extend::<true>(network, vehicle, leg, next, self.settings.get(at + 1));
                (place, at) = (next, at + 1);
            }
            let (mut leg, mut setting) =
                (vehicle.roads.finite_leg(place, new).loaded(factor), unchosen(network, new));
            leg.energy_km += std::mem::take(&mut brought);
            if network.goods.is_depot(new) {
                setting.window.earliest = later_release;
            } else {
                if vehicle.has_choices {
                    let arrival = prefix.segment.timing.longer(leg.minutes);
                    setting.window =
                        self.best_window(network, arrival, new, at).unwrap_or(setting.window);
                }
                windows[usize::from(new != order[0])] = setting.window;
            }
            (prefix, place) =
                (prefix.extend::<true>(network, vehicle, leg, new, Some(&setting)), new);
        }
        let mut onward = vehicle.roads.finite_leg(place, self.nodes[at + 1]).loaded(factor);
        onward.energy_km += taken;
        (prefix.join(vehicle, onward, self.around(network, at).1), windows)
    }

    /// The summary up to the last node that the splice leaves as it is, or else up to the depot
    /// that starts its trip, with the new release. Also that node, and the release at a new reload.
    #[inline(always)]
    fn prefix_for(
        &mut self,
        network: &Network,
        order: &Order,
        splice: Splice,
    ) -> (PartialRoute, usize, f64) {
        let (vehicle, at) = (self.vehicle(network), splice.at);
        if !network.has_releases() {
            return (*self.around(network, at).0, at, 0.0);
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
            return (*self.around(network, at).0, at, second);
        }
        let Some(before) = trip.start.checked_sub(1) else {
            return (PartialRoute::departure(vehicle, Some(&setting)), 0, second);
        };
        let (leg, depot) = (self.legs[before], self.nodes[trip.start]);
        let prefix = self.around(network, before).0;
        (prefix.extend::<true>(network, vehicle, leg, depot, Some(&setting)), trip.start, second)
    }

    /// Of a customer that has several, if the route goes on from it to the node after `at`.
    fn best_window(
        &mut self,
        network: &Network,
        arrival: DurationSegment,
        customer: Place,
        at: usize,
    ) -> Option<Window> {
        let windows = Some(network.windows_to_choose(customer)).filter(|all| !all.is_empty())?;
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

    /// Puts an order into the route.
    #[inline(always)]
    pub fn splice(&mut self, network: &Network, order: &Order, splice: Splice) {
        match network.is_rich {
            true => self.splice_rich(network, order, splice),
            false => self.insert(network, splice.at, order[0]),
        }
    }

    #[inline(never)]
    fn splice_rich(&mut self, network: &Network, order: &Order, splice: Splice) {
        let chooses = order.iter().any(|&place| !network.windows_to_choose(place).is_empty());
        let windows = chooses.then(|| self.summary_with_order(network, order, splice).1);
        for (at, place) in splice.additions(order).rev() {
            let mut setting = unchosen(network, place);
            if let Some(windows) = windows.filter(|_| network.is_customer(place)) {
                setting.window = windows[usize::from(place != order[0])];
            }
            self.put(at, place, self.legs_to(network, at, place));
            self.settings.insert(at + 1, setting);
        }
        self.state.customers += order.len();
        self.state.reloads += usize::from(splice.reload.is_some());
        self.refresh(network, splice.at);
    }

    /// Takes out the reloads that start or follow a trip without customers, and those of the others
    /// that `merges` names. [`Self::refresh`] must follow if there were any, which it returns.
    pub fn drop_reloads(
        &mut self,
        network: &Network,
        mut merges: impl FnMut(&[Place]) -> bool,
    ) -> bool {
        let before = self.state.reloads;
        for at in (1..self.nodes.len() - 1).rev() {
            if network.goods.is_depot(self.nodes[at]) {
                let (start, end) = (self.trip(network, at - 1).start, self.trip(network, at).end);
                let is_idle =
                    !self.serves_among(network, start..at) || !self.serves_among(network, at..end);
                let suits = |&place: &Place| {
                    network.goods.suits_trip(self.vehicle(network), place, start == 0)
                };
                let both = &self.nodes[start + 1..end];
                if is_idle || (both.iter().all(suits) && merges(both)) {
                    self.cut(network, at..at + 1, |_| true);
                    self.state.reloads -= 1;
                }
            }
        }
        self.state.reloads < before
    }
}
