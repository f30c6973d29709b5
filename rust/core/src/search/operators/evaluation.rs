//! Turns the edited routes into planned ones, as long as the change can still be accepted.

use super::Context;
use super::shifts::link_touched;
use crate::eval::{CustomerRun, Estimator, Link, Request, RouteCost, WorkingRoute};
use crate::grid::RouteId;
use crate::model::Leg;
use crate::search::parameters::evaluation::*;
use crate::search::solution::WorkingSolution;

/// How a hopeless change is dropped before the planner is asked.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Screening {
    /// By its estimate, given the share of their avoidable cost that new stations would save.
    Estimate { optimism: f64 },
    /// Only by the planner's lower bound, which misses nothing.
    Bound,
}

/// Memory that is reused from one change to the next.
#[derive(Default)]
pub struct Evaluation {
    /// The touched routes that need the planner, each with a lower bound on its value.
    pending: Vec<(usize, f64)>,
}

/// By how much the touched routes are likely to have become dearer.
#[inline]
pub fn estimated_rise<'a>(
    solution: &mut WorkingSolution<'a>,
    cx: &mut Context<'_, 'a>,
    optimism: f64,
) -> f64 {
    let mut rise = 0.0;
    for (&index, saved) in solution.touched.iter().zip(&solution.saved) {
        let route = &mut solution.routes[index];
        let mut detour = Leg::default();
        if route.state.summary.lacking_kwh > 0.0 {
            detour = route.stop_detour(solution.problem, &mut cx.cache.planner);
        }
        rise += cx.objective.estimate(route, optimism, detour) - cx.objective.value(saved);
    }
    rise
}

impl Evaluation {
    /// Plans the touched routes with all plugs free. Returns what is left of `threshold`, the most
    /// by which the objective may rise; `None` if the change exceeds it or cannot be driven.
    pub fn evaluate<'a>(
        &mut self,
        solution: &mut WorkingSolution<'a>,
        cx: &mut Context<'_, 'a>,
        screening: Screening,
        threshold: f64,
    ) -> Option<f64> {
        let (problem, objective) = (solution.problem, cx.objective);
        let mut slack = threshold + objective.assignment_gain(solution);
        if let Screening::Estimate { optimism } = screening
            && estimated_rise(solution, cx, optimism) > slack + 1e-7
        {
            return None;
        }
        let thorough = screening == Screening::Bound;
        drop_unchanged(solution, thorough || cx.rng.chance(REBOOK));
        self.pending.clear();
        for (&index, saved) in solution.touched.iter().zip(&solution.saved) {
            slack += objective.value(saved);
            let route = &mut solution.routes[index];
            if !route.is_open() {
                continue;
            }
            let (vehicle, planned) = (route.vehicle(problem), &mut route.planned);
            let run = CustomerRun::of(problem, vehicle, &planned.sequence);
            let direct = problem
                .admits(vehicle, &planned.sequence)
                .then(|| run.driven_by(problem, vehicle, &planned.sequence))?;
            // Without a direct road, the route's own detours stand in for it.
            let is_drivable = direct.segment.km.is_finite();
            let whole = if is_drivable { &direct.segment } else { &route.state.summary.segment };
            slack -= objective.surcharge(vehicle, route.state.summary.segment.load, whole.busy_min);
            let may_cut_short = !problem.metric && (problem.survey.short_cuts || thorough);
            let may_stop = (vehicle.can_recharge && direct.lacking_kwh > 0.0)
                || (may_cut_short && !vehicle.stations.is_empty());
            let needs_yard = vehicle.must_charge_first()
                || (vehicle.yard.is_some()
                    && vehicle.kwh(direct.segment.energy_km) > vehicle.own_kwh);
            slack -= route.state.move_cost;
            if vehicle.is_linked {
                // It is planned with its vehicle's other routes, and costs no less than with a full battery.
                let full =
                    vehicle.linked(Link { start_kwh: vehicle.battery_kwh, ..Link::default() });
                let request = objective.request(planned.vehicle_type, &planned.sequence, 0.0);
                let total = cx.cache.floor(&Request { linked: Some(&full), ..request });
                planned.cost = RouteCost { total, time_warp: 0.0 };
                slack -= total;
            } else if may_stop || needs_yard || vehicle.has_choices {
                let request = objective.request(planned.vehicle_type, &planned.sequence, 0.0);
                let floor = cx.cache.floor(&request);
                self.pending.push((index, floor));
                slack -= floor;
            } else if !is_drivable {
                return None;
            } else {
                planned.stops.clear();
                planned.slots.clear();
                planned.cost =
                    Estimator::without_stations(vehicle).cost(vehicle, &direct, Leg::default());
                slack -= planned.cost.value(objective.penalties.time_warp);
            }
        }
        // A shorter route may leave its vehicle's next one more charge.
        let hope = if problem.has_links { problem.dearest_stop } else { 0.0 };
        if slack.is_nan() || slack + hope < -1e-7 {
            return None;
        }
        for &(index, floor) in &self.pending {
            slack -= plan_unqueued(&mut solution.routes[index], cx, floor + slack)? - floor;
        }
        if problem.has_links {
            slack = link_touched(solution, cx, slack)?;
        }
        slack -= solution.changes().map(|(route, _)| objective.once_planned(route)).sum::<f64>();
        (slack >= -1e-6 && !saves_vehicle_unfairly(solution, cx)).then_some(slack)
    }
}

/// Gives a route's listed sequence its cheapest stops with all plugs free, and returns the value.
pub fn plan_unqueued(route: &mut WorkingRoute, cx: &mut Context, budget: f64) -> Option<f64> {
    let (objective, planned) = (cx.objective, &mut route.planned);
    let request = objective.request(planned.vehicle_type, &planned.sequence, budget + 1e-7);
    let weight = request.time_warp_weight;
    let hops = if route.state.summary.lacking_kwh > 0.0 { LACKING_GUESS_HOPS } else { GUESS_HOPS };
    let guess = route.state.estimate.value(weight) + hops * objective.problem.hop_cost;
    let found = cx.cache.plan(&request, guess)?;
    planned.stops.clone_from(&found.stops);
    planned.slots.copy_from(&found.slots);
    planned.cost = found.cost;
    Some(found.cost.value(weight))
}

/// Places the stations and breaks of a touched route anew; without any, if no plan comes near its
/// estimate. Finding the best of very dear plans takes long, and they are seldom kept.
pub fn replan<'a>(solution: &mut WorkingSolution<'a>, cx: &mut Context<'_, 'a>, index: usize) {
    let (problem, route) = (solution.problem, &mut solution.routes[index]);
    route.list_sequence(problem);
    let budget = route.state.estimate.value(cx.objective.penalties.time_warp)
        + REPLAN_HOPS * problem.hop_cost;
    let has_use = route.vehicle(problem).may_need_planner();
    match has_use.then(|| plan_unqueued(route, cx, budget)).flatten() {
        Some(_) => route.follow_plan(problem),
        None => route.relay(problem, false),
    }
}

/// Lists the touched routes' customers. One that came out as it was needs no work, unless with
/// `rebook` its place in a queue could improve.
fn drop_unchanged(solution: &mut WorkingSolution, rebook: bool) {
    let problem = solution.problem;
    for rank in (0..solution.touched.len()).rev() {
        let (route, saved) =
            (&mut solution.routes[solution.touched[rank]], &solution.saved[rank].planned);
        let is_same = route.is_open()
            && route.list_sequence(problem) == saved.sequence
            && saved.id != RouteId::NONE
            && route.planned.vehicle_type == saved.vehicle_type;
        let is_alone = saved.stops.is_empty() && saved.link.van == RouteId::NONE;
        if is_same && (is_alone || !(rebook || saved.cost.time_warp > 0.0)) {
            solution.restore(rank);
        }
    }
}

/// Whether the change saves a vehicle by breaking a rule or dropping a required customer. No
/// useful penalty outweighs that saving, so the fleet would collapse.
fn saves_vehicle_unfairly(solution: &WorkingSolution, cx: &Context) -> bool {
    let (problem, objective) = (solution.problem, cx.objective);
    let fixed_cost = |route: &WorkingRoute| {
        let (vehicle, whole) = (route.vehicle(problem), &route.state.summary.segment);
        let due = || vehicle.fixed_cost - objective.rebate(vehicle, whole.load, whole.busy_min);
        if route.is_open() { due() } else { 0.0 }
    };
    let saving: f64 =
        solution.changes().map(|(route, saved)| fixed_cost(saved) - fixed_cost(route)).sum();
    let drops = |(customer, was, is): (_, bool, bool)| is && !was && problem.is_required(customer);
    saving > UNFAIR_HOPS * problem.hop_cost
        && (solution.changes().any(|(route, _)| route.breaks_rule(problem))
            || solution.moves().any(drops))
}
