//! What the search minimises: the plan's cost, with the terms that a strategy adds to steer it.

use super::burden::{Burden, day_min};
use super::parameters::scales::OUTRANKS;
use super::penalties::Penalties;
use super::problem::Problem;
use super::rents::Rents;
use super::solution::WorkingSolution;
use crate::eval::{
    CustomerRun, Estimator, Request, Segment, Summary, Vehicle, WorkingRoute, at_least, penalty,
};
use crate::model::{Leg, Place};

pub struct Objective<'a> {
    pub problem: &'a Problem,
    pub penalties: Penalties,
    /// At 0 a route pays its vehicle's whole fixed cost, and at 1 only the share of the vehicle that
    /// it uses. In between the cost is concave in that share, so that it pays to fill full routes
    /// and to empty the others. Lowering it step by step decides the fleet's mix and size.
    pub amortisation: f64,
    pub rents: Rents,
    /// Skip penalties count so many times. A group of optional customers may be worth a detour
    /// that none of them is worth alone, and dropping them later is easier than finding them.
    pub inflation: f64,
    pub most_routes: usize,
    /// By [`Place`], in place of the usual cost of leaving a customer out; or empty.
    pub unassigned_costs: Vec<f64>,
    /// By [`Place`]: what a customer adds to the penalty of a route that breaks a rule; or empty.
    pub guided_penalties: Vec<f64>,
    pub burden: Burden,
}

impl<'a> Objective<'a> {
    pub fn new(problem: &'a Problem, penalties: Penalties) -> Self {
        Self {
            problem,
            penalties,
            amortisation: 0.0,
            rents: Rents::default(),
            inflation: 1.0,
            most_routes: usize::MAX,
            unassigned_costs: Vec::new(),
            guided_penalties: Vec::new(),
            burden: Burden::default(),
        }
    }

    /// Under a burden, work only moves: no day is shortened by leaving a customer out.
    pub fn bear(&mut self, burden: Burden) {
        self.burden = burden;
        if burden.applies() {
            let cost = self.problem.missing_cost * (1.0 + burden.severity);
            self.price_unassigned(|_| cost);
        }
    }

    /// Sets the cost of leaving out each customer, given its skip penalty.
    pub fn price_unassigned(&mut self, cost: impl Fn(Option<f64>) -> f64) {
        let instance = &self.problem.instance;
        self.unassigned_costs = vec![0.0; instance.customer_places().start];
        self.unassigned_costs.extend(instance.customers.iter().map(|c| cost(c.skip_penalty)));
    }

    #[inline]
    pub fn unassigned_cost(&self, customer: Place) -> f64 {
        let (problem, own) = (self.problem, self.problem.instance.customer(customer));
        let outranking = |cost: f64| if own.is_owed() { cost * OUTRANKS } else { cost };
        match (self.unassigned_costs.get(customer), own.skip_penalty) {
            // A strategy that sets prices means to serve everyone, so priorities would only hinder it.
            (Some(&cost), _) => outranking(cost),
            (None, Some(penalty)) => penalty * self.inflation,
            (None, None) => {
                let above = if own.is_owed() { problem.top_priority } else { 0.0 };
                let points = outranking(above) + f64::from(own.priority);
                outranking(problem.missing_cost) + problem.missing_cost * OUTRANKS * points
            }
        }
    }

    /// The same for a customer with its partner.
    #[inline]
    pub fn order_cost(&self, customer: Place) -> f64 {
        match *self.problem.goods.order(customer) {
            [pickup, delivery] => self.unassigned_cost(pickup) + self.unassigned_cost(delivery),
            _ => self.unassigned_cost(customer),
        }
    }

    /// Whether priorities decide who is left out.
    #[inline]
    pub fn must_choose(&self, solution: &WorkingSolution) -> bool {
        self.problem.has_priorities()
            && solution.score.missing > 0
            && self.unassigned_costs.is_empty()
    }

    /// What the present change has saved on unassigned customers.
    #[inline]
    pub fn assignment_gain(&self, solution: &WorkingSolution) -> f64 {
        let changed = solution.moves().filter(|(_, was, is)| was != is);
        changed.map(|(c, was, _)| self.unassigned_cost(c) * if was { 1.0 } else { -1.0 }).sum()
    }

    /// The part of its fixed cost that a route with this load and working time is let off, less its
    /// part of the rent.
    #[inline(always)]
    pub fn rebate(&self, vehicle: &Vehicle, load: f64, busy_min: f64) -> f64 {
        if self.amortisation == 0.0 {
            return 0.0;
        }
        let used = vehicle.utilisation(load, busy_min);
        let unused = self.amortisation * (1.0 - used);
        let rent = self.rents.of(vehicle);
        (vehicle.fixed_cost + rent) * unused / (used + unused) - rent
    }

    /// By how much a visit more would lower a route's rebate.
    #[inline(always)]
    pub fn share_of_fixed_cost(&self, route: &WorkingRoute, visit: &Segment) -> f64 {
        if self.amortisation == 0.0 {
            return 0.0;
        }
        let (vehicle, whole) = (route.vehicle(self.problem), &route.state.summary.segment);
        let (load, busy_min) = (whole.load, whole.busy_min - route.state.station_detours.minutes);
        self.rebate(vehicle, load, busy_min)
            - self.rebate(vehicle, load + visit.load, busy_min + visit.busy_min)
    }

    /// All that depends on how full a route is: the penalty for overload and the burden, less the rebate.
    #[inline(always)]
    pub fn surcharge(&self, vehicle: &Vehicle, load: f64, busy_min: f64) -> f64 {
        penalty(load - vehicle.capacity, self.penalties.load) - self.rebate(vehicle, load, busy_min)
            + self.burden.on(busy_min)
    }

    #[inline(always)]
    pub fn surcharge_on(&self, vehicle: &Vehicle, direct: &Segment) -> f64 {
        self.surcharge(vehicle, direct.load, direct.busy_min)
    }

    /// The value of a route that has not been edited since it was planned.
    #[inline]
    pub fn value(&self, route: &WorkingRoute) -> f64 {
        if !route.is_open() {
            return 0.0;
        }
        route.planned.cost.value(self.penalties.time_warp)
            + self.surcharge_on(route.vehicle(self.problem), &route.state.direct)
            + self.once_planned(route)
            + route.state.move_cost
    }

    /// What an edit that leads to this summary adds to a route's burden.
    #[inline(always)]
    pub fn added_burden(&self, route: &WorkingRoute, after: &Summary) -> f64 {
        if !self.burden.applies() {
            return 0.0;
        }
        let (vehicle, state) = (route.vehicle(self.problem), &route.state);
        let on = |summary| self.burden.on(state.estimator.working_min(vehicle, summary));
        on(after) - on(&state.summary)
    }

    /// The terms that no estimate has, since they are known only once a route is planned.
    #[inline]
    pub fn once_planned(&self, route: &WorkingRoute) -> f64 {
        self.guided_penalty(route)
            + if self.burden.applies() { self.burden_of_stops(route) } else { 0.0 }
    }

    /// What its stations and breaks add to the burden that is in the surcharge.
    fn burden_of_stops(&self, route: &WorkingRoute) -> f64 {
        if !route.is_open() {
            return 0.0;
        }
        let (problem, vehicle, planned) =
            (self.problem, route.vehicle(self.problem), &route.planned);
        let run = CustomerRun::of(problem, vehicle, &planned.sequence);
        let direct = run.driven_by(problem, vehicle, &planned.sequence).segment;
        let whole = if direct.km.is_finite() { direct } else { route.state.summary.segment };
        self.burden.on(day_min(problem, planned)) - self.burden.on(whole.busy_min)
    }

    #[inline]
    pub fn guided_penalty(&self, route: &WorkingRoute) -> f64 {
        if self.guided_penalties.is_empty() || !route.breaks_rule(self.problem) {
            return 0.0;
        }
        route.planned.customers(self.problem).map(|customer| self.guided_penalties[customer]).sum()
    }

    /// The likely value of an edited route, if placing its stations anew saves the share
    /// `optimism` of what it could. `detour` leads to a further station, if it lacks energy.
    #[inline]
    pub fn estimate(&self, route: &WorkingRoute, optimism: f64, detour: Leg) -> f64 {
        if !route.is_open() {
            return 0.0;
        }
        let (vehicle, state) = (route.vehicle(self.problem), &route.state);
        let (mut cost, whole) = (state.estimate, &state.summary.segment);
        if state.summary.lacking_kwh > 0.0 {
            cost = state.estimator.cost(vehicle, &state.summary, detour.times(1.0 - optimism));
        }
        if route.has_stations() {
            let optimism = if route.needs_stations(vehicle) { optimism } else { 1.0 };
            cost.total -= optimism * state.avoidable;
            cost.time_warp =
                at_least(cost.time_warp - optimism * state.station_detours.minutes, 0.0);
        }
        let busy_min = whole.busy_min - state.station_detours.minutes;
        cost.value(self.penalties.time_warp)
            + self.surcharge(vehicle, whole.load, busy_min)
            + state.move_cost
    }

    /// The likely value of a route that has no stations yet.
    #[inline(always)]
    pub fn estimate_direct(&self, vehicle: &Vehicle, direct: &Summary, detour: Leg) -> f64 {
        if direct.segment.km == f64::INFINITY {
            return f64::INFINITY;
        }
        let cost = Estimator::without_stations(vehicle).cost(vehicle, direct, detour);
        cost.value(self.penalties.time_warp) + self.surcharge_on(vehicle, &direct.segment)
    }

    /// The route that a vehicle would make of a run without stations; `None` if it may not. The
    /// run's `sequence` is read only where skills are asked for or the goods vary.
    #[inline(always)]
    pub fn direct(
        &self,
        vehicle: &Vehicle,
        run: &CustomerRun,
        sequence: &[Place],
    ) -> Option<Summary> {
        let problem = self.problem;
        problem.admits(vehicle, sequence).then(|| run.driven_by(problem, vehicle, sequence))
    }

    /// Asks the planner for a plan with all plugs free.
    #[inline]
    pub fn request<'r>(
        &self,
        vehicle_type: usize,
        sequence: &'r [Place],
        budget: f64,
    ) -> Request<'r> {
        let strict = Request::strict(vehicle_type, sequence, self.problem.effort);
        let (time_warp_weight, may_overrun) =
            (self.penalties.time_warp, !self.penalties.are_strict());
        Request { time_warp_weight, budget, may_overrun, ..strict }
    }
}
