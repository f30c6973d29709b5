//! Decides which vehicle drives which route, on whole routes.

use super::{Context, replan};
use crate::eval::CustomerRun;
use crate::model::{Leg, Place};
use crate::search::objective::Objective;
use crate::search::parameters::assignment::*;
use crate::search::solution::WorkingSolution;

/// A route as any vehicle would find it.
#[derive(Clone, Copy)]
struct Work {
    run: CustomerRun,
    /// What a station stop would add.
    detour: Leg,
}

impl Work {
    /// The route must not have been edited since it was laid out.
    fn of<'a>(solution: &mut WorkingSolution<'a>, cx: &mut Context<'_, 'a>, index: usize) -> Self {
        let route = &mut solution.routes[index];
        let stops = route.nodes.len() - 2 - route.state.customers - route.state.reloads;
        let detour = match stops {
            0 => route.stop_detour(solution.problem, &mut cx.cache.planner),
            _ => route.state.station_detours.times(1.0 / stops as f64),
        };
        let run = match solution.touched.contains(&index) {
            true => {
                let problem = solution.problem;
                CustomerRun::of(problem, route.vehicle(problem), route.list_sequence(problem))
            }
            false => route.state.run.expect("it is open"),
        };
        Self { run, detour }
    }

    #[inline]
    fn value(&self, objective: &Objective, vehicle_type: usize, sequence: &[Place]) -> f64 {
        let vehicle = &objective.problem.vehicles[vehicle_type];
        let direct = objective.direct(vehicle, &self.run, sequence);
        direct.map_or(f64::INFINITY, |direct| {
            objective.estimate_direct(vehicle, &direct, self.detour)
        })
    }
}

/// The type that is likely to drive a run for least, with that value. `sequence` may be empty where
/// no skills are asked for and the goods do not vary.
pub fn cheapest_vehicle(
    objective: &Objective,
    types: impl Iterator<Item = usize>,
    run: CustomerRun,
    sequence: &[Place],
    detour: Leg,
) -> Option<(usize, f64)> {
    let (work, mut best) = (Work { run, detour }, (0, f64::INFINITY));
    let problem = objective.problem;
    for vehicle_type in types {
        let vehicle = &problem.vehicles[vehicle_type];
        if problem.goods.vary
            || vehicle.fixed_cost + objective.surcharge_on(vehicle, &run.segment) < best.1
        {
            let value = work.value(objective, vehicle_type, sequence);
            if value + 1e-7 < best.1 {
                best = (vehicle_type, value);
            }
        }
    }
    Some(best).filter(|best| best.1.is_finite())
}

/// Gives each touched route the best spare vehicle, or exchanges vehicles with another route where
/// both together gain more.
pub fn reassign_vehicles<'a>(solution: &mut WorkingSolution<'a>, cx: &mut Context<'_, 'a>) {
    let (problem, objective) = (solution.problem, cx.objective);
    for rank in 0..solution.touched.len() {
        let index = solution.touched[rank];
        if !solution.routes[index].is_open() || solution.routes[index].is_under_way(problem) {
            continue;
        }
        let (work, own) =
            (Work::of(solution, cx, index), solution.routes[index].planned.vehicle_type);
        let sequence = &solution.routes[index].planned.sequence;
        let present = work.value(objective, own, sequence);
        let spare =
            cheapest_vehicle(objective, solution.spare.offered(), work.run, sequence, work.detour);
        let mut best = spare.map_or((f64::INFINITY, None), |(_, value)| (value, None));
        for turn in rank + 1..solution.touched.len() + PARTNERS {
            let other = solution.touched.get(turn).copied();
            let other = other.unwrap_or_else(|| cx.rng.below(solution.routes.len()));
            let theirs = solution.routes[other].planned.vehicle_type;
            let twin = |vehicle_type: usize| problem.vehicles[vehicle_type].twin;
            if !solution.routes[other].is_open()
                || twin(theirs) == twin(own)
                || !problem.may_hand_over(theirs, own)
            {
                continue;
            }
            let value = work.value(objective, theirs, &solution.routes[index].planned.sequence);
            if value < present {
                let partner = Work::of(solution, cx, other);
                let sequence = &solution.routes[other].planned.sequence;
                let loss = partner.value(objective, own, sequence)
                    - partner.value(objective, theirs, sequence);
                if value + loss < best.0 {
                    best = (value + loss, Some(other));
                }
            }
        }
        match (best.1, spare) {
            _ if best.0 + 1e-7 >= present => {}
            (Some(other), _) => solution.exchange_vehicles(index, other),
            (None, Some((vehicle_type, _))) => solution.change_vehicle(index, vehicle_type),
            (None, None) => {}
        }
    }
}

/// Gives a ruined route a vehicle at random, spare or another route's; or turns it round.
pub fn shake_vehicle<'a>(solution: &mut WorkingSolution<'a>, cx: &mut Context<'_, 'a>) {
    let problem = solution.problem;
    let touched = solution.touched.get(cx.rng.below(solution.touched.len())).copied();
    let Some(index) = touched.filter(|&index| solution.routes[index].is_open()) else { return };
    let class = cx.rng.below(problem.fleet.classes.len());
    let any = cx.rng.pick(&problem.fleet.classes[class]);
    let offered = solution.spare.best_of(class).filter(|_| !cx.rng.chance(ANY_SPARE));
    let twin = |vehicle_type: usize| problem.vehicles[vehicle_type].twin;
    let own = twin(solution.routes[index].planned.vehicle_type);
    let wanted = offered.unwrap_or(any);
    let may_drive = |solution: &WorkingSolution, vehicle_type: usize, index: usize| {
        let route = &solution.routes[index];
        problem.may_hand_over(route.planned.vehicle_type, vehicle_type)
            && problem.admits(&problem.vehicles[vehicle_type], route.stops())
    };
    if twin(wanted) == own {
        let vehicle = solution.routes[index].vehicle(problem);
        let may_differ = !problem.reversible || vehicle.end != vehicle.start.place;
        if may_differ
            && !vehicle.start.is_under_way
            && !problem.goods.has_pairs()
            && cx.rng.chance(TURN_ROUND)
        {
            solution.routes[index].nodes.reverse();
            solution.routes[index].relay(problem, true);
            replan(solution, cx, index);
        }
    } else if solution.spare.counts()[wanted] > 0
        && may_drive(solution, wanted, index)
        && cx.rng.chance(TAKE_SPARE)
    {
        solution.change_vehicle(index, wanted);
        replan(solution, cx, index);
    } else {
        let anywhere = cx.rng.below(solution.routes.len());
        let differs = |&other: &usize| {
            let [ours, theirs] = [index, other].map(|at| solution.routes[at].planned.vehicle_type);
            solution.routes[other].is_open()
                && twin(theirs) != own
                && may_drive(solution, theirs, index)
                && may_drive(solution, ours, other)
        };
        let near = cx.rng.pick(&solution.touched);
        if let Some(other) = [near, anywhere].into_iter().find(differs) {
            solution.exchange_vehicles(index, other);
            replan(solution, cx, index);
            replan(solution, cx, other);
        }
    }
}
