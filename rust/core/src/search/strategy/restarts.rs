//! The strategy for small plans: many annealing runs, each on one thread, from the best plans so
//! far. Once the size of the fleet is settled, evolution takes over where it suits.

use super::annealing::{Cooling, Worker, anneal};
use super::evolution::{evolve, suits_evolution};
use super::fleet_minimisation::{
    anneal_strictly, dissolve_small_route, may_drop_route, minimise_fleet, wanted,
};
use super::population::{Member, Population};
use super::route_elimination::eliminate_route;
use super::team::Team;
use crate::search::budget::Budget;
use crate::search::parameters::evolution::SIZES;
use crate::search::parameters::restarts::*;
use crate::search::problem::Problem;
use crate::search::solution::{Solution, WorkingSolution};

/// How a job tries to serve more customers, or to do with a vehicle less.
#[derive(Clone, Copy)]
enum FleetMove {
    Minimise,
    EliminateRoute,
}

/// What one thread does in one round.
struct Job {
    start: Solution,
    first: Option<FleetMove>,
    /// Whether it first gives up all routes.
    afresh: bool,
    strict: bool,
    cooling: Cooling,
}

/// The plan with the smallest fleet, and how the tries to get below it have gone.
struct SmallestFleet {
    plan: Solution,
    failures: usize,
    nearest_miss: f64,
}

pub fn search_by_restarts(team: &mut Team) {
    let (problem, threads, mixes) = (team.problem, team.workers.len(), team.mixes());
    let mut smallest = SmallestFleet::new(team.best.clone());
    let (mut round, mut population) = (0, Population::default());
    while team.goes_on() {
        let cooling = team.cooling();
        // A plan that lacks only a few customers is worth trying for to the last.
        let missing = wanted(problem, &smallest.plan.unassigned).count();
        let end = match missing {
            1..=FEW_MISSING => POLISH_START,
            _ if problem.is_fleet_hard => HARD_FLEET_END,
            _ => FLEET_END,
        };
        let is_unsettled = team.progress < end
            && (missing > 0 || (!mixes && may_drop_route(problem, &smallest.plan)));
        let evolves = suits_evolution(team);
        if evolves && !is_unsettled {
            evolve(team, std::mem::take(&mut population));
            smallest.offer(problem, team.best.clone());
            continue;
        } else if evolves {
            team.pool_routes(cooling);
        }
        let may_shrink = is_unsettled && round > 0;
        let mut job = |thread| {
            let first = may_shrink.then(|| smallest.next_move(team, round + thread)).flatten();
            Job::draw(team, &smallest.plan, cooling, first, mixes, round)
        };
        let jobs: Vec<Job> = (0..threads).map(&mut job).collect();
        smallest.failures += jobs.iter().filter(|job| job.first.is_some()).count();
        let work = |worker: &mut _, job: Job, budget| job.work(problem, worker, cooling, budget);
        for (found, miss) in team.run(share(team, round), jobs, work) {
            smallest.nearest_miss = smallest.nearest_miss.min(miss);
            for plan in found {
                team.offer(&plan);
                population.members.extend(evolves.then(|| Member::new(problem, plan.clone())));
                smallest.offer(problem, plan);
            }
        }
        population.select(SIZES[1] as usize, 0.0);
        round += 1;
    }
}

/// Of the budget, for one round.
fn share(team: &Team, round: usize) -> f64 {
    let customers = team.customers as f64;
    let effort = (RUN_LENGTH * customers + SHORTEST_RUN / customers) * team.workers.len() as f64;
    let share = (effort / team.effort()).min(if round == 0 { FIRST_ROUND } else { LONGEST_ROUND });
    if team.progress < POLISH_START {
        share.min(POLISH_START - team.progress + 1e-9)
    } else {
        share
    }
}

impl SmallestFleet {
    fn new(plan: Solution) -> Self {
        Self { plan, failures: 0, nearest_miss: f64::INFINITY }
    }

    fn offer(&mut self, problem: &Problem, plan: Solution) {
        let (new, old) = (plan.fleet_rank(problem), self.plan.fleet_rank(problem));
        if (new.0, new.1) < (old.0, old.1) {
            *self = Self::new(plan);
        } else if new < old {
            self.plan = plan;
        }
    }

    fn next_move(&self, team: &mut Team, turn: usize) -> Option<FleetMove> {
        if team.problem.is_fleet_hard {
            Some([FleetMove::EliminateRoute, FleetMove::Minimise][turn % 2])
        } else if self.failures < FAILURES {
            Some(FleetMove::Minimise)
        } else if self.nearest_miss < NEAR_MISS {
            Some(FleetMove::EliminateRoute)
        } else if turn.is_multiple_of(2) {
            let eliminates = team.rng.chance(ELIMINATION_SHARE);
            Some(if eliminates { FleetMove::EliminateRoute } else { FleetMove::Minimise })
        } else {
            None
        }
    }
}

impl Job {
    fn draw(
        team: &mut Team,
        smallest: &Solution,
        cooling: Cooling,
        first: Option<FleetMove>,
        mixes: bool,
        round: usize,
    ) -> Self {
        let (progress, is_early) = (team.progress, team.progress < FLEET_END);
        let skipped = match progress < POLISH_START {
            true => MOST_SKIPPED * progress * team.rng.unit(),
            false => POLISH_SKIPPED,
        };
        let cooling = cooling.affordable(team.effort()).between(skipped, 1.0);
        let remixes =
            mixes && first.is_none() && is_early && (round < 2 || team.rng.chance(REMIX_SHARE));
        let fresh = (FRESH_CUSTOMERS / team.customers as f64).powi(2).min(MOST_FRESH);
        let afresh =
            first.is_none() && round > 0 && progress < POLISH_START && team.rng.chance(fresh);
        let must_choose = team.problem.has_priorities() && team.best_score.missing > 0;
        Self {
            afresh,
            start: if first.is_some() { smallest.clone() } else { team.best.clone() },
            first,
            strict: round > 0
                && !remixes
                && !afresh
                && !must_choose
                && team.rng.chance(STRICT_SHARE),
            cooling: Cooling { mixes: remixes, ..cooling },
        }
    }

    /// Returns the plans worth keeping, and by how much a route elimination missed a legal plan.
    fn work<'a>(
        self,
        problem: &'a Problem,
        worker: &mut Worker<'a>,
        full_cooling: Cooling,
        mut budget: Budget,
    ) -> (Vec<Solution>, f64) {
        let (mut found, mut miss, budget) = (Vec::new(), f64::INFINITY, &mut budget);
        // Copied on this thread, so that it shares no cache line with another thread's plan.
        let mut solution = WorkingSolution::new(problem, self.start.clone());
        if let Some(way) = self.first {
            let (search, smaller);
            search = &mut worker.search;
            (smaller, miss) = match way {
                FleetMove::Minimise => {
                    (minimise_fleet(search, &mut solution, full_cooling, budget), miss)
                }
                FleetMove::EliminateRoute => eliminate_route(search, &mut solution, budget),
            };
            found.push(solution.best());
            solution = WorkingSolution::new(problem, smaller);
        }
        if self.afresh {
            (0..solution.open_routes)
                .for_each(|_| _ = dissolve_small_route(&mut worker.search, &mut solution));
            solution.start_afresh(Vec::new());
        }
        if self.strict {
            anneal_strictly(&mut worker.search, &mut solution, self.cooling, budget);
        } else {
            anneal(worker, &mut solution, self.cooling, budget);
        }
        found.push(solution.best());
        (found, miss)
    }
}
