//! The estimate of a [clocked](Vehicle::is_clocked) vehicle's route. No summary of a suffix holds
//! at every time of day, so a change is followed to the route's end.
//!
//! The departure stays free, as in any segment. Each leg takes what it does on the departure that is
//! nearest to the one last planned, and no departure is later than lateness would have it.

use super::WorkingRoute;
use crate::eval::{
    DelayCost, Network, PartialRoute, Setting, Summary, Tolls, Vehicle, at_least, at_most,
};
use crate::model::{Leg, Place};

/// A prefix that knows where it ends.
#[derive(Clone, Copy)]
pub(super) struct Front {
    pub part: PartialRoute,
    pub place: Place,
    pub tolls: Tolls,
}

impl Front {
    /// The leg as it is driven from here.
    #[inline(always)]
    fn in_traffic(&mut self, vehicle: &Vehicle, leaves: f64, leg: Leg, to: Place) -> Leg {
        let now = self.part.segment.timing.end_nearest(leaves);
        let driven = vehicle.roads.in_traffic([self.place, to], leg, now, &mut self.tolls.period);
        self.tolls.driving_min += driven.minutes;
        self.tolls.delay_min += driven.minutes - leg.minutes;
        self.part.segment.busy_min -= driven.minutes - leg.minutes;
        driven
    }
}

impl WorkingRoute {
    #[inline(always)]
    pub(super) fn front(&mut self, network: &Network, at: usize) -> Front {
        let (part, tolls) = match self.vehicle(network).is_clocked {
            true => (self.prefixes[at], self.tolls[at]),
            false => (*self.around(network, at).0, Tolls::default()),
        };
        Front { part, place: self.nodes[at], tolls }
    }

    /// With one more place.
    #[inline(always)]
    pub(super) fn advance(
        &self,
        network: &Network,
        mut front: Front,
        leg: Leg,
        place: Place,
        setting: Option<&Setting>,
    ) -> Front {
        let vehicle = self.vehicle(network);
        let Some(mut setting) = setting.copied().filter(|_| vehicle.is_clocked) else {
            let part = front.part.extend::<true>(network, vehicle, leg, place, setting);
            return Front { part, place, ..front };
        };
        let (leg, terms) =
            (front.in_traffic(vehicle, self.state.leaves, leg, place), network.terms(place));
        setting.rest_min += terms.parking_after(leg.km);
        front.tolls.delay_min += terms.parking_after(leg.km);
        let mut part = front.part.extend::<true>(network, vehicle, leg, place, Some(&setting));
        if terms.late_per_min > 0.0 {
            let timing = &mut part.segment.timing;
            let start = timing.earliest_end() - network.service[place].duration - setting.rest_min;
            let terms = network.terms_at(place, start);
            front.tolls.lateness += terms.lateness_cost(start);
            let spare_min = at_least(terms.due - start, 0.0);
            timing.latest = at_most(timing.earliest + spare_min, timing.latest);
        }
        Front { part, place, ..front }
    }

    /// The whole route, if it drives on to the node after `at`.
    #[inline(always)]
    pub(super) fn complete(
        &mut self,
        network: &Network,
        mut front: Front,
        mut leg: Leg,
        at: usize,
    ) -> Summary {
        let vehicle = self.vehicle(network);
        if !vehicle.is_clocked {
            return front.part.join(vehicle, leg, self.around(network, at).1);
        }
        for node in at + 1..self.legs.len() {
            front = self.advance(network, front, leg, self.nodes[node], self.settings.get(node));
            leg = self.legs[node];
        }
        let leg = front.in_traffic(vehicle, self.state.leaves, leg, vehicle.end);
        let home = front.part.join(vehicle, leg, &PartialRoute::homecoming(vehicle));
        Summary { tolls: front.tolls, ..home }
    }

    /// Brings all prefixes up to date, and with them the columns of the bounds.
    pub(super) fn follow_clock(&mut self, network: &Network) -> Summary {
        let (vehicle, last) = (self.vehicle(network), self.legs.len());
        self.tolls.truncate(self.prefixes.len());
        if self.prefixes.is_empty() {
            self.prefixes.push(PartialRoute::departure(vehicle, self.settings.first()));
            self.tolls.push(Tolls::default());
        }
        let mut front = self.front(network, self.prefixes.len() - 1);
        for node in self.prefixes.len()..last {
            let (leg, place) = (self.legs[node - 1], self.nodes[node]);
            front = self.advance(network, front, leg, place, self.settings.get(node));
            self.prefixes.push(front.part);
            self.tolls.push(front.tolls);
        }
        if network.has_windows {
            self.note_limits(network);
        }
        self.complete(network, front, self.legs[last - 1], last - 1)
    }

    /// From the end backwards: by when each stop has to start, and what a delay there costs.
    fn note_limits(&mut self, network: &Network) {
        let (vehicle, last) = (self.vehicle(network), self.legs.len());
        let (mut limit, mut delay) = (vehicle.homecoming, DelayCost::FREE);
        let mut period = self.tolls[last - 1].period;
        self.arcs.note_suffix(last, limit);
        self.arcs.note_prefix(0, self.prefixes[0].segment.timing);
        if network.prices_lateness {
            self.arcs.forget_delays();
        }
        for node in (1..last).rev() {
            let (place, timing) = (self.nodes[node], self.prefixes[node].segment.timing);
            let Setting { window, rest_min } = self.settings[node];
            let work_min = network.service[place].duration
                + if network.is_station(place) { 0.0 } else { rest_min };
            let road = vehicle.roads.road(place, self.nodes[node + 1], self.legs[node]);
            let latest = vehicle.roads.times.leave_by(road, limit.latest, &mut period) - work_min;
            limit.latest = at_least(at_most(latest, window.latest), window.earliest);
            self.arcs.note_prefix(node, timing);
            self.arcs.note_suffix(node, limit);
            if network.prices_lateness {
                let (start, leaves) = (timing.earliest_end() - work_min, timing.earliest_end());
                let lead_min = work_min
                    + vehicle.roads.times.minutes(road, leaves, &mut self.tolls[node].period);
                delay = delay.after(network.terms(place), start, lead_min);
                self.arcs.note_delay(node, delay);
            }
        }
    }
}
