//! Plans the charging of one route.

use super::beam::{self, Beam};
use super::candidates::{CandidateStations, THOROUGH};
use super::labelling::{Labelling, Workspace};
use super::lookahead::Lookahead;
use super::past::FEW_BREAKS;
use super::request::{Effort, Request};
use crate::control::Control;
use crate::eval::{ChargingStop, Link, Network, PlannedRoute, RouteCost, Slots, penalty};
use crate::grid::{Calendar, RouteId};
use crate::model::{Leg, Place};

/// A thorough plan may cost so much more than its sketch, so that it finds that one again.
const SAME: f64 = 1e-6;

/// Makes time warp the last resort, without ruling it out.
const LENIENT_WEIGHT: f64 = 1e9;
/// A route that is late by less is planned once more without dominance, in a beam of this width.
const NEAR_MISS_MIN: f64 = 10.0;
const UNDOMINATED_WIDTH: usize = 24;
/// A share of the time limit.
const FAR_BEHIND: f64 = 0.1;
/// The most candidates of all arcs together, which come to 70 MB.
const MOST_CANDIDATES: usize = 1 << 20;

pub struct Planner<'a> {
    pub network: &'a Network,
    pub control: &'a Control,
    /// Whether quick plans keep as few labels as will do.
    pub is_hurried: bool,
    /// Whether the last plan was left off for want of time or memory, so that none proves nothing.
    pub has_given_up: bool,
    was_narrowed: bool,
    candidates: CandidateStations<'a>,
    lookahead: Lookahead,
    space: Workspace,
}

impl<'a> Planner<'a> {
    /// `arcs`: about how many different arcs it will meet.
    pub fn new(network: &'a Network, control: &'a Control, arcs: usize) -> Self {
        let (is_hurried, has_given_up, was_narrowed, lookahead, space) = Default::default();
        let candidates = CandidateStations::new(network, control, arcs);
        Self {
            network,
            control,
            is_hurried,
            has_given_up,
            was_narrowed,
            candidates,
            lookahead,
            space,
        }
    }

    /// A lower bound on the value of any plan, in time linear in the customers.
    pub fn floor(&mut self, request: &Request) -> f64 {
        if !self.lookahead.take(self.network, &mut self.candidates, request, None) {
            return f64::INFINITY;
        }
        let (vehicle, weight) = (request.vehicle(self.network), request.time_warp_weight);
        self.lookahead.floor(vehicle, weight, true) + penalty(self.lookahead.overrun_min, weight)
    }

    /// The cheapest stops, if any keep within the budget. Both lists are untouched otherwise.
    pub fn plan(
        &mut self,
        request: &Request,
        stops: &mut Vec<ChargingStop>,
        slots: &mut Slots,
    ) -> Option<RouteCost> {
        (self.has_given_up, self.was_narrowed) = (false, false);
        let mut found = self.plan_among(None, request, stops, slots);
        if request.effort == Effort::Quick {
            return found;
        } else if self.was_narrowed && !(self.has_given_up && request.budget.is_finite()) {
            // Few labels go further among few stations.
            let budget = found.map_or(request.budget, |cost| cost.value(request.time_warp_weight));
            let quick = Request { effort: Effort::Quick, budget, ..*request };
            found = self.plan_among(None, &quick, stops, slots).or(found);
        }
        if found.is_some() || request.budget.is_finite() {
            return found;
        }
        self.plan_leniently(request, stops, slots)
            .or_else(|| self.plan_among_all(request, stops, slots))
    }

    /// In traffic a label that seems a little late may be on time, once it is timed exactly.
    fn plan_leniently(
        &mut self,
        request: &Request,
        stops: &mut Vec<ChargingStop>,
        slots: &mut Slots,
    ) -> Option<RouteCost> {
        if self.lookahead.leaves.is_none()
            || request.time_warp_weight.is_finite()
            || self.has_given_up
        {
            return None;
        }
        let (lenient, mut own) =
            (Request { time_warp_weight: LENIENT_WEIGHT, ..*request }, <(_, _)>::default());
        let mut cost = self.plan_among(None, &lenient, &mut own.0, &mut own.1)?;
        if cost.time_warp > 0.0 && cost.time_warp < NEAR_MISS_MIN {
            let widest = Request { keeps_all: true, budget: cost.value(LENIENT_WEIGHT), ..lenient };
            cost = self.plan_among(None, &widest, &mut own.0, &mut own.1)?;
        }
        (cost.time_warp == 0.0).then(|| {
            (*stops, *slots) = own;
            cost
        })
    }

    #[inline(never)]
    fn plan_among_all(
        &mut self,
        request: &Request,
        stops: &mut Vec<ChargingStop>,
        slots: &mut Slots,
    ) -> Option<RouteCost> {
        let (network, vehicle) = (self.network, request.vehicle(self.network));
        let is_hopeless = || {
            self.lookahead.floor(vehicle, request.time_warp_weight, false).is_infinite()
                || vehicle.shortfall(self.control, request.sequence).is_some()
        };
        if vehicle.stations.len() <= THOROUGH
            || self.has_given_up
            || vehicle.is_paid()
            || (network.metric && is_hopeless())
        {
            return None;
        }
        let room = MOST_CANDIDATES / (request.sequence.len() + 1);
        let mut count = THOROUGH;
        while count < vehicle.stations.len() && !self.has_given_up {
            count = room.min(8 * count);
            self.has_given_up = self.control.has_used_grace(1.0);
            let found = (!self.has_given_up)
                .then(|| self.plan_among(Some(count), request, stops, slots))?;
            if found.is_some() {
                return found;
            }
            self.has_given_up |= count == room && room < vehicle.stations.len();
        }
        None
    }

    /// With so many stations on each arc, or else as many as the effort says.
    #[inline(always)]
    fn plan_among(
        &mut self,
        count: Option<usize>,
        request: &Request,
        stops: &mut Vec<ChargingStop>,
        slots: &mut Slots,
    ) -> Option<RouteCost> {
        let (network, vehicle) = (self.network, request.vehicle(self.network));
        if !self.lookahead.take(network, &mut self.candidates, request, count) {
            return None;
        }
        let overrun_min = self.lookahead.overrun_min;
        let budget = Some(request.budget - penalty(overrun_min, request.time_warp_weight))
            .filter(|left| *left > f64::MIN)?;
        let request = &Request { budget, ..*request };
        let may_be_hindered = vehicle.stations.keep_hours || request.calendar.is_some();
        if count.is_none() && may_be_hindered && !vehicle.is_paid() {
            self.lookahead.widen(network, &mut self.candidates, request);
        }
        self.lookahead.weigh_range(vehicle);
        let sketches = request.effort == Effort::Thorough && count.is_none();
        let cost = match network.has_bridged_windows() {
            true => self.label_across_windows(request, sketches, stops, slots),
            false => self.label_windows(request, [sketches, false], stops, slots),
        }?;
        Some(RouteCost { time_warp: cost.time_warp + overrun_min, ..cost })
    }

    pub fn route(&mut self, request: &Request) -> Option<PlannedRoute> {
        let (mut stops, mut slots) = Default::default();
        let cost = self.plan(request, &mut stops, &mut slots)?;
        let (vehicle_type, sequence) = (request.vehicle_type, request.sequence.to_vec());
        let id = request.present.map_or_else(RouteId::fresh, |present| present.id);
        let link = Link::default();
        let mut route = PlannedRoute { id, vehicle_type, sequence, stops, slots, cost, link };
        route.link_like(self.network, request.present);
        // With a matrix, leaving out a station can make the way longer.
        let is_further = self.network.vehicles[vehicle_type].is_paid()
            && request
                .present
                .is_some_and(|present| route.km(self.network) > present.km(self.network) + SAME);
        (!is_further).then_some(route)
    }

    /// The same, but what a quick plan misses is looked for thoroughly.
    pub fn any_route(&mut self, request: &Request) -> Option<PlannedRoute> {
        self.route(request).or_else(|| {
            let thorough = Request { effort: Effort::Thorough, ..*request };
            let was_hurried = std::mem::take(&mut self.is_hurried);
            let route = (request.effort == Effort::Quick).then(|| self.route(&thorough));
            self.is_hurried = was_hurried;
            route?
        })
    }

    /// Thorough within a share of the time limit, then quick, and hurried once far behind.
    pub fn affordable_effort(&mut self, share: f64) -> Effort {
        self.is_hurried = self.control.is_hurried_by(share + FAR_BEHIND);
        if self.control.is_hurried_by(share) { Effort::Quick } else { Effort::Thorough }
    }

    /// No more than the drive between two places by way of stations; infinite if there is none.
    pub fn by_station(&mut self, vehicle_type: usize, arc: [Place; 2], effort: Effort) -> Leg {
        if self.network.vehicles[vehicle_type].stations.is_empty() {
            return Leg::NO_ROAD;
        }
        self.candidates.tidy();
        self.candidates.between(vehicle_type, arc, effort).least
    }

    /// The cheapest legal route to one customer alone, or to its pair, over the vehicle types that
    /// `may_drive`.
    pub fn lone_route(
        &mut self,
        customer: Place,
        effort: Effort,
        calendar: Option<&Calendar>,
        may_drive: impl Fn(usize) -> bool,
    ) -> Option<PlannedRoute> {
        let (network, control, mut best, mut has_given_up) =
            (self.network, self.control, None, false);
        let mut is_tried = vec![false; network.vehicles.len()];
        for (vehicle_type, vehicle) in network.vehicles.iter().enumerate() {
            if vehicle.count == Some(0)
                || !may_drive(vehicle_type)
                || std::mem::replace(&mut is_tried[vehicle.twin], true)
            {
                continue;
            }
            for sequence in network.lone_sequences(vehicle, customer) {
                let may_reach =
                    || effort == Effort::Quick || vehicle.shortfall(control, &sequence).is_none();
                if network.can_carry(vehicle, &sequence) && may_reach() {
                    let budget =
                        best.as_ref().map_or(f64::INFINITY, |best: &PlannedRoute| best.cost.total);
                    let strict = Request::strict(vehicle_type, &sequence, effort);
                    best = self.route(&Request { calendar, budget, ..strict }).or(best);
                    has_given_up |= self.has_given_up;
                }
            }
            if control.has_used_grace(1.0) {
                has_given_up = true;
                break;
            }
        }
        self.has_given_up = has_given_up;
        best
    }

    /// Choosing among many windows that nearly touch makes many labels, so it first takes those as
    /// one. That plan stands, unless a service would start in a gap.
    #[inline(never)]
    fn label_across_windows(
        &mut self,
        request: &Request,
        sketches: bool,
        stops: &mut Vec<ChargingStop>,
        slots: &mut Slots,
    ) -> Option<RouteCost> {
        let (vehicle_type, sequence) = (request.vehicle_type, request.sequence.to_vec());
        let mut route = PlannedRoute { vehicle_type, sequence, ..PlannedRoute::default() };
        let cost =
            self.label_windows(request, [sketches, true], &mut route.stops, &mut route.slots)?;
        if !route.keep_to_windows(self.network) {
            return self.label_windows(request, [sketches, false], stops, slots);
        }
        (*stops, *slots) = (route.stops, route.slots);
        Some(cost)
    }

    #[inline(always)]
    fn label_windows(
        &mut self,
        request: &Request,
        [sketches, is_bridged]: [bool; 2],
        stops: &mut Vec<ChargingStop>,
        slots: &mut Slots,
    ) -> Option<RouteCost> {
        if self.network.vehicles[request.vehicle_type].has_choices {
            self.lookahead.note_windows(self.network, request.sequence, is_bridged);
        }
        if !sketches {
            return self.label(request, false, stops, slots);
        }
        // A sketch sets a budget that prunes most of the real work.
        let sketch = self.label(&Request { effort: Effort::Quick, ..*request }, true, stops, slots);
        let budget =
            sketch.map_or(request.budget, |cost| cost.value(request.time_warp_weight) + SAME);
        let mut best = self.label(&Request { budget, ..*request }, false, stops, slots).or(sketch);
        // Its stops may suit another departure than its customers do.
        let times = &self.network.vehicles[request.vehicle_type].roads.times;
        let own = self.lookahead.leaves;
        for leaves in own.into_iter().flat_map(|_| [None, Some(0.0), Some(times.last_change())]) {
            self.lookahead.leaves = leaves;
            let budget = best.map_or(budget, |cost| cost.value(request.time_warp_weight) - SAME);
            best = self.label(&Request { budget, ..*request }, false, stops, slots).or(best);
        }
        best
    }

    fn label(
        &mut self,
        request: &Request,
        sketch: bool,
        stops: &mut Vec<ChargingStop>,
        slots: &mut Slots,
    ) -> Option<RouteCost> {
        let (found, has_given_up, was_narrowed) =
            if request.vehicle(self.network).timed || request.calendar.is_some() {
                self.labelling::<true>(request, sketch).run(stops, slots)
            } else {
                self.labelling::<false>(request, sketch).run(stops, slots)
            };
        self.has_given_up |= has_given_up;
        self.was_narrowed |= was_narrowed;
        found
    }

    fn labelling<'s, const TIMED: bool>(
        &'s mut self,
        request: &'s Request,
        sketch: bool,
    ) -> Labelling<'s, TIMED> {
        let vehicle = request.vehicle(self.network);
        let widest = match request.effort {
            _ if request.keeps_all => UNDOMINATED_WIDTH,
            Effort::Thorough if vehicle.breaks.len() <= FEW_BREAKS => beam::THOROUGH,
            Effort::Quick if self.is_hurried => beam::NARROWEST,
            _ => beam::QUICK,
        };
        let mut beam = Beam::new(self.control, request.effort, widest, self.lookahead.stages.len());
        beam.is_refinement = request.effort == Effort::Thorough && request.budget.is_finite();
        Labelling {
            network: self.network,
            vehicle,
            request,
            sketch,
            beam,
            lookahead: &self.lookahead,
            candidates: &self.candidates.list,
            space: &mut self.space,
            budget: request.budget,
            best: None,
        }
    }
}
