//! The strategy for large plans: one long annealing run, in rounds. Each round cuts the plan anew
//! into parts of neighbouring routes, which the threads share out.

use super::annealing::{Cooling, Worker, anneal};
use super::evolution::{evolve, suits_evolution};
use super::fleet_minimisation::{may_drop_route, minimise_fleet, wanted};
use super::population::{Member, Population};
use super::team::Team;
use crate::search::budget::Budget;
use crate::search::parameters::annealing::ROUGH_START;
use crate::search::parameters::decomposition::*;
use crate::search::solution::{Solution, WorkingSolution};

/// Whether the plan is large enough, for its budget, to gain from one long run.
pub fn suits_decomposition(team: &Team) -> bool {
    let least = LEAST_CUSTOMERS * (1 + usize::from(team.problem.is_fleet_hard));
    let is_large = team.customers >= least && team.best.routes.len() >= 2 * LEAST_PART_ROUTES;
    let is_hurried = team.customers >= FEW_CUSTOMERS && team.effort() < LITTLE_EFFORT;
    is_large || (is_hurried && !may_shrink(team, &team.best, !team.mixes()))
}

/// With `is_rough` the first plan is not worth keeping.
pub fn search_by_decomposition(team: &mut Team, is_rough: bool) {
    let boldness = if is_rough { ROUGH_START } else { 1.0 };
    let (cooling, mixes) = (team.cooling(), team.mixes());
    let mut current = team.best.clone();
    // A thread's penalties serve all of its parts. Weights that fall in one part let violations into
    // the next, and forcing those out again undoes as much as a far higher temperature would.
    if parts_by_size(team, current.routes.len()) > 1 {
        team.workers.iter_mut().for_each(|worker| worker.legal_share = 1.0);
    }
    let drops_routes = !mixes && team.effort() > LEAST_FLEET_EFFORT;
    if may_shrink(team, &current, drops_routes) {
        cool(team, current, cooling.between(WARM_UP_SKIPPED, 1.0), WARM_UP, 1.0);
        current = shrink_fleet(team, cooling, drops_routes);
    }
    if team.problem.fleet.has_sizes && suits_evolution(team) {
        evolve(team, Population { members: vec![Member::new(team.problem, current)] });
        current = team.best.clone();
    }
    cool(team, current, Cooling { mixes, ..cooling }, 1.0, boldness);
}

/// Customers who lack a turn at a station, and not a vehicle, are left to the annealing: shorter
/// routes make room for them, and packing them into few vehicles does not.
fn may_shrink(team: &Team, plan: &Solution, drops_routes: bool) -> bool {
    match wanted(team.problem, &plan.unassigned).next() {
        Some(_) => !team.problem.queues || plan.spare.iter().all(|&count| count == 0),
        None => drops_routes && may_drop_route(team.problem, plan),
    }
}

/// Anneals until a share of the budget is spent, as hot as with `boldness` times its effort.
pub fn cool(
    team: &mut Team,
    mut current: Solution,
    cooling: Cooling,
    until: f64,
    boldness: f64,
) -> Solution {
    let from = team.progress;
    while team.goes_on() && team.progress < until {
        let share = (ROUND_EFFORT / team.effort()).min((until - from) / LEAST_ROUNDS);
        let stage = |progress: f64| ((progress - from) / (until - from)).min(1.0);
        let cooling = cooling.affordable(boldness * team.effort() * (until - from));
        let cooling =
            Cooling { part: [stage(team.progress), stage(team.progress + share)], ..cooling };
        current = round(team, &current, share, |worker, solution, budget| {
            anneal(worker, solution, cooling, budget);
            solution.latest_legal()
        });
    }
    current
}

/// Every part tries to serve more or to drop routes, for as long as some succeed.
fn shrink_fleet(team: &mut Team, cooling: Cooling, drops_routes: bool) -> Solution {
    let (mut current, mut failures) = (team.best.clone(), 0);
    while team.goes_on()
        && team.progress < FLEET_END
        && failures < FLEET_FAILURES
        && may_shrink(team, &current, drops_routes)
    {
        let before = current.fleet_rank(team.problem);
        current = round(team, &current, FLEET_ROUND, |worker, solution, budget| {
            minimise_fleet(&mut worker.search, solution, cooling, budget)
        });
        let after = current.fleet_rank(team.problem);
        failures = if (after.0, after.1) < (before.0, before.1) { 0 } else { failures + 1 };
    }
    current
}

fn parts_by_size(team: &Team, routes: usize) -> usize {
    // A part has all the shifts of its vehicles.
    let linked = team.problem.vehicles.iter().filter(|vehicle| vehicle.is_linked);
    let shifts = linked.map(|vehicle| vehicle.shifts.len()).max().unwrap_or(1);
    ((team.customers / PART_CUSTOMERS).min(routes / PART_ROUTES) / shifts).max(1)
}

/// How many parts a plan is cut into: a multiple of the threads where it can be.
fn part_count(team: &Team, whole: &Solution) -> usize {
    let (threads, routes) = (team.workers.len(), whole.routes.len());
    // Parts share the power that a site has left, and one who is left out may need all of it.
    if team.problem.shares_power && wanted(team.problem, &whole.unassigned).next().is_some() {
        return parts_by_size(team, routes);
    }
    let most = (routes / LEAST_PART_ROUTES).max(1);
    let count = parts_by_size(team, routes).next_multiple_of(threads).min(most);
    if count > threads { count - count % threads } else { count }
}

/// Runs `work` on every part, and joins what it returns.
fn round<'a>(
    team: &mut Team<'a>,
    whole: &Solution,
    share: f64,
    work: impl Fn(&mut Worker<'a>, &mut WorkingSolution<'a>, &mut Budget) -> Solution + Sync,
) -> Solution {
    let (problem, threads) = (team.problem, team.workers.len());
    let count = part_count(team, whole);
    let parts = whole.split(problem, count, &mut team.rng);
    // With more threads than parts, several try the same one.
    let jobs = (0..threads).map(|thread| (thread % count..count).step_by(threads).collect());
    let outcomes = team.run(share, jobs.collect(), |worker, own: Vec<usize>, budget| {
        let each = 1.0 / own.len() as f64;
        let search = |(turn, part): (usize, usize)| {
            let mut solution = WorkingSolution::new(problem, parts[part].clone());
            let mut budget = budget.piece(turn as f64 * each, (turn + 1) as f64 * each, 0, 1);
            (part, work(worker, &mut solution, &mut budget), solution.best())
        };
        own.into_iter().enumerate().map(search).collect::<Vec<_>>()
    });
    let (mut latest, mut best) = (vec![None; count], vec![None; count]);
    let value = |plan: &Solution| team.workers[0].burden.score(problem, plan);
    for (part, left, found) in outcomes.into_iter().flatten() {
        for (kept, new) in [(&mut latest[part], left), (&mut best[part], found)] {
            if kept.as_ref().is_none_or(|kept| value(&new) < value(kept)) {
                *kept = Some(new);
            }
        }
    }
    team.offer(&whole.rejoin(best.into_iter().flatten().collect()));
    whole.rejoin(latest.into_iter().flatten().collect())
}
