//! What traffic and lateness are likely to add to the stages of a
//! [clocked](Vehicle::is_clocked) vehicle's route, before its stops are chosen.

use super::lookahead::{Lookahead, arc};
use crate::eval::{DelayCost, Effort, Network, Request, Vehicle, at_most};
use crate::model::Window;

impl Lookahead {
    /// Returns false if it is sure to be late where it may not be.
    pub(super) fn forecast(&mut self, network: &Network, request: &Request) -> bool {
        let vehicle = request.vehicle(network);
        for (stage, &place) in self.stages.iter_mut().zip(request.sequence) {
            stage.arrival.duration += network.terms(place).parking_after(stage.direct.km);
        }
        let has_options = self.stages.iter().any(|stage| !stage.stations.range().is_empty())
            || !vehicle.breaks.is_empty()
            || request.sequence.iter().any(|&place| !network.windows_to_choose(place).is_empty());
        if !has_options || self.stages.iter().any(|stage| stage.shortest.km == f64::INFINITY) {
            return true;
        }
        self.bound_lateness(network, request);
        if !vehicle.roads.times.vary() {
            return true;
        } else if self.stages.iter().any(|stage| stage.direct.km == f64::INFINITY) {
            self.leaves = Some(self.departure.earliest);
            return true;
        }
        let Some(leaves) = self.direct_departure(network, request) else {
            // A stop may be a short cut, or a way to stand out the traffic.
            self.leaves =
                (!network.metric || vehicle.minds_driving).then_some(self.departure.earliest);
            return self.leaves.is_some();
        };
        self.leaves = Some(leaves);
        if request.effort == Effort::Quick {
            self.slow_down(vehicle, request, leaves);
        }
        true
    }

    /// The best for its customers alone. A route is mostly asked about several times in a row.
    fn direct_departure(&mut self, network: &Network, request: &Request) -> Option<f64> {
        let (vehicle, key) = (request.vehicle(network), request.key(network)[0]);
        let known = &mut self.departures[(key >> 40) as usize % self.departures.len()];
        if known.0 != key {
            self.tour.lay_out(network, vehicle, request.sequence, &[], &[]);
            let (weight, effort) = (request.time_warp_weight, request.effort);
            *known =
                (key, self.tour.best_departure(vehicle, weight, f64::INFINITY, effort)?.minute);
        }
        Some(known.1)
    }

    /// The lateness that no plan avoids, what a delay adds to it, and each stage's deadline in traffic.
    /// That of a quick plan allows no more lateness, so that it does not wait for a price at that cost.
    fn bound_lateness(&mut self, network: &Network, request: &Request) {
        let (vehicle, mut clock) = (request.vehicle(network), self.departure.earliest);
        for stage in &mut self.stages {
            let start = (clock + stage.shortest.minutes).max(stage.arrival.earliest);
            stage.deadline = start.min(stage.arrival.latest);
            clock = stage.deadline + stage.arrival.duration;
        }
        let (roads, times) = (&vehicle.roads, &vehicle.roads.times);
        let (mut lateness, mut delay) = (0.0, DelayCost::FREE);
        let (mut leave_by, mut onward_min, period) = (f64::INFINITY, 0.0, &mut 0);
        for (at, stage) in self.stages.iter_mut().enumerate().rev() {
            let [from, to] = arc(vehicle, request.sequence, at);
            let (terms, start, work_min) =
                (network.terms(to), stage.deadline, stage.arrival.duration);
            lateness += terms.lateness_cost(start);
            delay = delay.after(terms, start, work_min + onward_min);
            (stage.least_lateness, stage.delay_cost) = (lateness, delay);
            stage.deadline = at_most(leave_by - work_min, stage.arrival.latest);
            if request.effort == Effort::Quick {
                stage.deadline = at_most(terms.due.max(start), stage.deadline);
            }
            onward_min = stage.shortest.minutes;
            leave_by = match stage.shortest == stage.direct {
                true => times.leave_by(roads.road(from, to, stage.direct), stage.deadline, period),
                false => stage.deadline - onward_min,
            };
        }
    }

    /// Bounds each stage by its time on the direct route. That is no proof, but at its quickest it would
    /// prune little.
    fn slow_down(&mut self, vehicle: &Vehicle, request: &Request, mut clock: f64) {
        let mut period = 0;
        for (at, stage) in self.stages.iter_mut().enumerate() {
            let ends = arc(vehicle, request.sequence, at);
            let driven = vehicle.roads.in_traffic(ends, stage.direct, clock, &mut period);
            stage.period = period;
            if stage.shortest == stage.direct {
                stage.shortest = driven;
            }
            let Window { earliest, latest } = stage.arrival.window();
            clock = (clock + driven.minutes).max(earliest).min(latest) + stage.arrival.duration;
        }
    }
}
