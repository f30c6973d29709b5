//! The strategy for a long search of a plan that is not large: a population of plans, which exchange
//! routes. One annealing run settles the mix of the fleet early and by chance. Here unlike mixes live
//! on side by side, and each region of the plan takes the best of them.

use super::annealing::{Cooling, Worker, anneal};
use super::population::{Member, Population};
use super::team::Team;
use crate::control::side_by_side;
use crate::search::budget::Budget;
use crate::search::objective::Objective;
use crate::search::operators::routes_to_exchange;
use crate::search::parameters::evolution::*;
use crate::search::penalties::Penalties;
use crate::search::problem::Problem;
use crate::search::solution::WorkingSolution;

/// Whether the rest of the budget is enough for it.
pub fn suits_evolution(team: &Team) -> bool {
    team.best.routes.len() >= LEAST_ROUTES
        && (LEAST_CUSTOMERS..=MOST_CUSTOMERS).contains(&team.customers)
        && is_enough(team, 1.0 - team.progress)
        && !team.problem.vehicles.iter().any(|vehicle| vehicle.start.is_under_way)
}

fn is_enough(team: &Team, share: f64) -> bool {
    share * team.effort() > EFFORT_PER_CUSTOMER * team.customers as f64
}

/// `population` has the plans of earlier runs. Returns early if the search proves too slow for it.
pub fn evolve(team: &mut Team, mut population: Population) {
    let (problem, threads, cooling) = (team.problem, team.workers.len(), team.cooling());
    let Some(size) = found(team, &mut population, Cooling { mixes: team.mixes(), ..cooling })
    else {
        return;
    };
    let (apart, from) = (APART * population.mean_distance(), team.progress);
    let mut partitions = 0.0;
    while team.goes_on() {
        let stage = (team.progress - from) / (1.0 - from);
        population.select(size, apart * (1.0 - stage));
        let children = if stage >= LAST_PARTITION * partitions / (PARTITIONS - 1.0) {
            partitions += 1.0;
            partition(team, &population)
        } else {
            let share =
                ROUND_CHILDREN * CHILD_EFFORT * size as f64 * threads as f64 / team.effort();
            let work =
                |worker: &mut _, (), budget| breed(problem, worker, &population, cooling, budget);
            team.run(share, vec![(); threads], work).into_iter().flatten().collect()
        };
        for child in children {
            team.offer(&child.plan);
            population.members.push(child);
        }
    }
}

/// Adds the plans of short runs from the best one, and returns how many members to keep.
fn found(team: &mut Team, population: &mut Population, cooling: Cooling) -> Option<usize> {
    let (problem, threads, start) = (team.problem, team.workers.len(), team.best.clone());
    let (from, rest) = (team.progress, 1.0 - team.progress);
    let size = |team: &Team| (SIZE * (team.effort() * rest).sqrt()).clamp(SIZES[0], SIZES[1]);
    team.pool_routes(cooling);
    population.members.push(Member::new(problem, start.clone()));
    let most = population.members.len() + MOST_FOUNDERS;
    while team.goes_on()
        && team.progress < from + FOUNDING * rest
        && population.members.len() < most
    {
        let is_first = team.budget.control.iterations() == 0;
        let each = (FOUNDING * rest / size(team)).min(MOST_FOUNDER_EFFORT / team.effort());
        let cooling = cooling.affordable(BOLDNESS * team.effort() * each);
        let run = |worker: &mut _, (), mut budget: Budget| {
            let mut solution = WorkingSolution::new(problem, start.clone());
            anneal(worker, &mut solution, cooling, &mut budget);
            [solution.best(), solution.latest_legal()]
        };
        let share = (each * threads as f64).min(FOUNDING * rest);
        for [best, latest] in team.run(share, vec![(); threads], run) {
            team.offer(&best);
            let is_new = best.score(problem).beats(start.score(problem));
            population.members.push(Member::new(problem, if is_new { best } else { latest }));
        }
        // Until then the speed was a guess.
        if is_first && !is_enough(team, rest) {
            return None;
        }
    }
    Some(size(team) as usize)
}

/// Children of two plans each, annealed briefly where they differ from the first.
fn breed<'a>(
    problem: &'a Problem,
    worker: &mut Worker<'a>,
    population: &Population,
    cooling: Cooling,
    budget: Budget,
) -> Vec<Member> {
    let (mut children, mut done) = (Vec::new(), 0.0);
    while done < 1.0 && !budget.control.must_stop() {
        let search = &mut worker.search;
        let [parent, donor] = population.parents(&mut search.rng);
        let mut solution = WorkingSolution::new(problem, parent.clone());
        let objective = Objective::new(problem, worker.penalties);
        let changed = (0..EXCHANGE_TRIES).find_map(|_| {
            let given = routes_to_exchange(&solution, donor, &mut search.rng);
            search.take_routes(&mut solution, &objective, &given)
        });
        solution.start_afresh(changed.unwrap_or_default());
        let share =
            solution.seeds().len() as f64 / solution.customers.len() as f64 / ROUND_CHILDREN;
        let to = if done + 1.5 * share > 1.0 { 1.0 } else { done + share };
        let skipped = SKIPPED[0] + (SKIPPED[1] - SKIPPED[0]) * search.rng.unit();
        let mut budget = budget.piece(std::mem::replace(&mut done, to), to, 0, 1);
        anneal(worker, &mut solution, cooling.between(skipped, 1.0), &mut budget);
        children.push(Member::new(problem, solution.best()));
    }
    children
}

/// Plans of pooled routes that beat the best. Each thread looks among a different number of them: few
/// can be searched through, and many hold better plans.
fn partition(team: &mut Team, population: &Population) -> Vec<Member> {
    let routes = population.members.iter().flat_map(|member| &member.plan.routes);
    routes.for_each(|route| team.pool.note(route, MEMBER_WEIGHT));
    team.pool.rank();
    let iterations = team.effort() * team.customers as f64 / team.workers.len() as f64;
    let (problem, pool, best, control) =
        (team.problem, &team.pool, &team.best, team.budget.control);
    let found = side_by_side(team.workers.iter_mut().map(|Worker { search, .. }| {
        move || {
            let count = COLUMNS[0] * (COLUMNS[1] / COLUMNS[0]).powf(search.rng.unit());
            let work = (PARTITION_WORK * iterations / PARTITIONS).min(MOST_PARTITION_WORK);
            let given = pool.improve_on(problem, best, (count as usize, work), control)?;
            let mut solution = WorkingSolution::new(problem, best.clone());
            search.take_routes(
                &mut solution,
                &Objective::new(problem, Penalties::STRICT),
                &given,
            )?;
            Some(Member::new(problem, solution.latest_legal()))
        }
    }));
    found.into_iter().flatten().collect()
}
