//! The strategy for a plan that is searched a moment at a time, between its edits.
//!
//! So few iterations cannot cool a plan that has been heated, and without heat its fleet stays as the
//! first orders chose it. So a part of each call tidies one neighbourhood of the plan. The rest goes to
//! one annealing run on a copy, which lasts for many calls and takes in their new orders.

use super::annealing::{Cooling, Worker, anneal};
use super::team::Team;
use super::warm_start::take_over;
use crate::model::{Place, Plan, Route};
use crate::search::budget::Budget;
use crate::search::objective::Objective;
use crate::search::parameters::instalments::*;
use crate::search::penalties::Penalties;
use crate::search::problem::Problem;
use crate::search::solution::{Solution, WorkingSolution};

/// The run on the copy, from one call to the next.
#[derive(Clone, Default)]
pub struct Sideline {
    /// They need not be legal any more. Empty between runs.
    pub routes: Vec<Route>,
    /// The share of the run that is done; `None` before the first call, which may be the only one.
    stage: Option<f64>,
    penalties: Option<Penalties>,
}

pub fn suits_instalments(team: &Team) -> bool {
    let iterations = team.effort() * team.customers as f64;
    team.best_score.missing == 0 && iterations < MOST_ITERATIONS && team.effort() < RUN_EFFORT
}

pub fn search_by_instalments(team: &mut Team, sideline: &mut Sideline) {
    let (problem, threads) = (team.problem, team.workers.len());
    let tidying = if sideline.stage.is_some() { TIDYING_SHARE } else { 1.0 };
    for worker in &mut team.workers {
        worker.penalties = sideline.penalties.unwrap_or(worker.penalties);
    }
    while team.goes_on() && team.progress < tidying {
        let (cooling, start) = (team.cooling(), team.best.clone());
        let share = TIDYING_ITERATIONS * threads as f64 / (team.effort() * team.customers as f64);
        let work = |worker: &mut _, (), budget| tidy(problem, worker, &start, cooling, budget);
        for found in team.run(share.min(tidying - team.progress + 1e-9), vec![(); threads], work) {
            team.offer(&found);
        }
    }
    let from = *sideline.stage.get_or_insert(0.0);
    if !team.goes_on() {
        return;
    }
    let to = from + (team.effort() / threads as f64 / RUN_EFFORT).max(1.0 / MOST_CALLS);
    let (whole, part) = (team.cooling(), [from, to.min(1.0)]);
    let ramp = whole.between(RUN_TEMPERATURES[0], RUN_TEMPERATURES[1]);
    let cooling = Cooling { mixes: team.mixes(), quenches: true, part, ..ramp };
    let (start, plan) = (
        team.best.clone(),
        Plan { routes: std::mem::take(&mut sideline.routes), unserved: Vec::new() },
    );
    let work = |worker: &mut _, thread: usize, mut budget: Budget| {
        if thread > 0 {
            return (tidy(problem, worker, &start, whole, budget), None);
        }
        let resumed = resume(problem, worker, &plan);
        let mut solution = resumed.unwrap_or_else(|| WorkingSolution::new(problem, start.clone()));
        anneal(worker, &mut solution, cooling, &mut budget);
        (solution.best(), Some(solution.latest_legal()))
    };
    for (best, latest) in team.run(1.0, (0..threads).collect(), work) {
        team.offer(&best);
        if let Some(latest) = latest.filter(|_| to < 1.0) {
            sideline.routes = latest.into_routes(problem, None);
        }
    }
    sideline.stage = Some(if to < 1.0 { to } else { 0.0 });
    sideline.penalties = Some(team.workers[0].penalties);
}

/// A cool run around the newest customer, or around any.
fn tidy<'a>(
    problem: &'a Problem,
    worker: &mut Worker<'a>,
    start: &Solution,
    cooling: Cooling,
    mut budget: Budget,
) -> Solution {
    let (mut solution, rng) =
        (WorkingSolution::new(problem, start.clone()), &mut worker.search.rng);
    let newest = solution.customers.iter().copied().max().filter(|_| rng.chance(AT_NEWEST));
    let centre = newest.unwrap_or_else(|| rng.pick(&solution.customers));
    let near = problem.neighbours(centre).iter().map(|&other| other as Place).take(NEIGHBOURS);
    let served = near.filter(|&other| solution.route_index(other).is_some());
    solution.start_afresh(served.chain([centre]).collect());
    anneal(worker, &mut solution, cooling.between(TIDYING_SKIPPED, 1.0), &mut budget);
    solution.best()
}

/// What holds of the copy, with the required customers who have come since.
fn resume<'a>(
    problem: &'a Problem,
    worker: &mut Worker<'a>,
    plan: &Plan,
) -> Option<WorkingSolution<'a>> {
    // A route that is late for a while is mended sooner than one more vehicle is got rid of.
    let (objective, search) = (Objective::new(problem, worker.penalties), &mut worker.search);
    let control = search.cache.planner.control;
    plan.routes.first()?;
    let mut start = take_over(&mut search.cache.planner, Some(plan), control).ok()?;
    start.unassigned.retain(|&customer| !(problem.metric && problem.unservable_alone[customer]));
    let mut solution = WorkingSolution::new(problem, start);
    for customer in solution.unassigned.clone().into_iter().filter(|&own| problem.is_wanted(own)) {
        _ = [false, true].into_iter().any(|alone| {
            search.add_customers(&mut solution, &objective, &[customer], alone).is_ok()
        });
    }
    Some(solution)
}
