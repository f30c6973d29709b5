//! The step of the labelling for [clocked](crate::eval::Vehicle::is_clocked) vehicles.
//!
//! Dominance needs a convexity that traffic breaks. So a label keeps plain segments, whose legs take
//! what they do at its likely time, and only proposes stops. Each finish is timed exactly.

use super::frontier::{Finish, Labelling};
use crate::eval::charging::label::Label;
use crate::eval::charging::lookahead::arc;
use crate::eval::charging::selection::Candidate;
use crate::eval::{ChargingStop, RouteCost, at_most};
use crate::model::{Leg, Place, Window};

impl<const TIMED: bool> Labelling<'_, TIMED> {
    /// The two ends of a stage, or of its part up to a station or from one.
    #[inline(always)]
    fn ends(&self, at: usize, by: [Option<&Candidate>; 2]) -> [Place; 2] {
        let own = arc(self.vehicle, self.request.sequence, at);
        let place = |stop: &Candidate| if stop.is_at_depot { own[0] } else { stop.station };
        [by[0].map_or(own[0], place), by[1].map_or(own[1], place)]
    }

    /// A leg as the label would drive it.
    #[inline(always)]
    pub(super) fn in_traffic(
        &self,
        label: &Label,
        leg: Leg,
        at: usize,
        by: [Option<&Candidate>; 2],
    ) -> Leg {
        match self.lookahead.leaves {
            Some(leaves) if TIMED => self.driven(label, leg, at, self.ends(at, by), leaves),
            _ => leg,
        }
    }

    #[inline(never)]
    fn driven(&self, label: &Label, leg: Leg, at: usize, ends: [Place; 2], leaves: f64) -> Leg {
        let needed = self.vehicle.kwh(leg.energy_km) + self.vehicle.reserve_kwh;
        let timing = self.context().at(label, at_most(needed, label.top)).timing;
        let mut period = self.lookahead.stages[at].period;
        self.vehicle.roads.in_traffic(ends, leg, timing.end_nearest(leaves), &mut period)
    }

    /// By when a vehicle has to leave a station on a stage.
    #[inline(always)]
    pub(super) fn leave_by(&self, at: usize, candidate: &Candidate) -> f64 {
        let (stage, roads) = (&self.lookahead.stages[at], &self.vehicle.roads);
        if !(TIMED && self.vehicle.is_clocked) {
            return stage.rest.latest - self.onward(stage, candidate).minutes;
        }
        let [from, to] = self.ends(at, [Some(candidate), None]);
        roads
            .times
            .leave_by(roads.road(from, to, candidate.onward), stage.deadline, &mut { stage.period })
    }

    /// Charges a label that has just served a stage's customer for the lateness that is certain.
    #[inline(never)]
    pub(super) fn pay_lateness(&self, label: &mut Label, at: usize, work_min: f64) {
        let start = label.least.timing.earliest_end() - work_min;
        let cost = self.network.terms_at(self.request.sequence[at], start).lateness_cost(start);
        label.least.money += cost;
        label.other_money += cost;
    }

    /// A finish of so many km at its best departure, if that keeps within the budget.
    #[inline(never)]
    pub(super) fn timed_exactly(&mut self, finish: Finish, km: f64) -> Option<Finish> {
        let (vehicle, mut stops) = (self.vehicle, std::mem::take(&mut self.space.traced));
        let money =
            vehicle.fixed_cost + vehicle.cost_per_km * km + self.lay_out(finish, &mut stops);
        self.space.traced = stops;
        let periods = self.space.tour.periods(vehicle, finish.departure_min);
        self.beam.count(self.lookahead.stages.len().max(periods));
        let (weight, further) = (self.request.time_warp_weight, vehicle.too_far(km));
        let budget = self.budget - RouteCost { total: money, time_warp: further }.value(weight);
        let best = self.space.tour.best_departure(vehicle, weight, budget, self.request.effort)?;
        let cost =
            RouteCost { total: money + best.cost.total, time_warp: further + best.cost.time_warp };
        Some(Finish { departure_min: best.minute, cost, ..finish })
    }

    /// Lists a finish's stops, each free to start whenever its plug is, and makes a tour of them.
    /// Returns the price of those that the tour does not pay for.
    pub(super) fn lay_out(&mut self, finish: Finish, stops: &mut Vec<ChargingStop>) -> f64 {
        let (vehicle, mut price) = (self.vehicle, 0.0);
        self.trace(finish.last, stops, |open, fill| {
            let Window { earliest, latest } = open.starts(fill.minutes);
            if open.overlap_min.is_some() || vehicle.profile(open.station).tariff.is_none() {
                price += fill.price;
                return Window { latest: latest.max(fill.window.latest), ..fill.window };
            }
            let wanted = open.wanted_start.min(open.leave_by - fill.minutes);
            Window { earliest: wanted.max(earliest).min(latest), latest }
        });
        let choices = self.choices(finish.past, &self.made(finish.last));
        self.space.tour.lay_out(self.network, vehicle, self.request.sequence, stops, &choices);
        price
    }
}
