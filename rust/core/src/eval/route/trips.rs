//! A route's trips with their goods and release times, and its chosen windows and breaks.

use std::ops::Range;

use super::WorkingRoute;
use crate::eval::{Network, OPEN_END, Setting};
use crate::model::{Place, Window};

/// Segments charge only when energy runs short. A clocked vehicle stays for this share of its planned
/// charge in any case, so that the stops after it are timed about right.
const KEPT_SHARE: f64 = 0.7;

/// A stop's setting before anything has been chosen for it.
pub(super) fn unchosen(network: &Network, place: Place) -> Setting {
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

    /// Whether these nodes make a trip: one is a customer, or the start of a vehicle that may
    /// reload first.
    #[inline]
    pub fn serves_among(&self, network: &Network, nodes: Range<usize>) -> bool {
        (nodes.start == 0 && self.vehicle(network).may_reload_first)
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
        let is_clocked = network.vehicles[planned.vehicle_type].is_clocked;
        let places = [(OPEN_END, None)].into_iter().chain(planned.places());
        for (rank, ((place, stop), slot)) in places.zip(&planned.slots.places).enumerate() {
            node += usize::from(rank > 0 && !planned.stays_for(stop));
            let setting = &mut self.settings[node];
            let mut windows = network.spans_to_choose(place).iter().copied();
            setting.window =
                windows.find(|w| w.latest >= slot.window.latest - 1e-6).unwrap_or(setting.window);
            while let Some(rest) = rests.next_if(|rest| rest.place == rank) {
                setting.rest_min += breaks[rest.rule].duration_min;
            }
            if let Some(stop) = stop.map(|at| &planned.stops[at]).filter(|_| is_clocked)
                && stop.overlap_min.is_none()
            {
                let fixed_min = network.vehicles[planned.vehicle_type].profile(place).fixed_min;
                setting.rest_min = setting.rest_min.max(KEPT_SHARE * (stop.minutes - fixed_min));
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
