//! Evens out the drivers' days. Annealing runs go on from the cheapest plan under a [`Burden`], whose
//! severity is steered towards the cost that is allowed. Between them, customers are handed over one
//! by one and judged by the gap itself.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::annealing::{Cooling, iterate};
use super::decomposition::cool;
use super::team::Team;
use crate::eval::PlannedRoute;
use crate::search::budget::Budget;
use crate::search::burden::{Burden, day_min, day_range};
use crate::search::iteration::RuinAndRecreate;
use crate::search::objective::Objective;
use crate::search::operators::hand_over;
use crate::search::parameters::balancing::*;
use crate::search::penalties::Penalties;
use crate::search::problem::Problem;
use crate::search::solution::{Solution, WorkingSolution};

/// Plans with the customers of the team's best and more even days, for up to `share` more than that
/// costs. The last passes still change their costs a little, so some keep further within it. The
/// caller's `given` plan may be even already.
pub fn balance<'a>(
    team: &mut Team<'a>,
    budget: Budget<'a>,
    share: f64,
    given: Option<Solution>,
) -> Vec<Solution> {
    let left_out = |plan: &Solution| BTreeSet::from_iter(plan.unassigned.clone());
    let given = given.filter(|given| left_out(given) == left_out(&team.best));
    team.begin_anew(budget);
    let (problem, cooling, mut current) = (team.problem, team.cooling(), team.best.clone());
    let mut front = Front { members: Vec::new(), allowance: team.allowance(share) };
    front.offer(Member::new(problem, current.clone()));
    let given = given.map(|given| Solution { unassigned: Vec::new(), ..given });
    if let Some(given) = given.filter(|given| front.wants(&Member::new(problem, given.clone()))) {
        front.offer_tidied(team, &given);
    }
    let mut severity = FIRST_SEVERITY;
    while team.goes_on() && team.best.routes.len() > 1 {
        let tidying = TIDYING_EFFORT * team.workers.len() as f64 / team.effort();
        let run = (RUN_LENGTH * team.customers as f64 / team.effort()).min(1.0 / LEAST_RUNS);
        let run = run.max(tidying / LEVELLING_SHARES[1]);
        let run = if team.progress + 1.5 * run > 1.0 { 1.0 - team.progress } else { run };
        let burden = Burden::new(problem, &current, severity);
        team.workers.iter_mut().for_each(|worker| worker.burden = burden);
        let temperatures = cooling.temperatures.map(|cold| cold * (1.0 + HEAT * severity));
        let cooling =
            Cooling { temperatures, ..cooling }.between(MOST_SKIPPED * team.progress, 1.0);
        let levelling = run * (tidying / run).clamp(LEVELLING_SHARES[0], LEVELLING_SHARES[1]);
        let end = team.progress + run;
        current = cool(team, current, cooling, end - levelling, 1.0);

        front.allow(team.allowance(share));
        let spare = front.allowance - current.score(problem).cost;
        let step = (spare / (front.allowance - team.best_score.cost)).clamp(-1.0, 1.0);
        severity = (severity * step.exp()).clamp(SEVERITIES[0], SEVERITIES[1]);
        front.offer_tidied(team, &current);
        let copies = vec![front.clone(); team.workers.len()];
        let found = team.run((end - team.progress).max(0.0), copies, |worker, front, budget| {
            front.after_handovers(problem, &mut worker.search, budget)
        });
        found.into_iter().flat_map(|own| own.members).for_each(|member| front.offer(member));
        front.members.last().into_iter().for_each(|cheapest| team.offer(&cheapest.plan));
    }
    let mut finalists = Vec::from_iter(FINALISTS.iter().filter_map(|part| {
        front.allow(team.allowance(part * share));
        front.members.first().map(|member| member.plan.clone())
    }));
    finalists.dedup_by(|a, b| Arc::ptr_eq(a, b));
    finalists.into_iter().map(Arc::unwrap_or_clone).collect()
}

#[derive(Clone)]
struct Member {
    plan: Arc<Solution>,
    /// Infinite if it has lost a customer.
    cost: f64,
    gap_min: f64,
}

impl Member {
    fn new(problem: &Problem, plan: Solution) -> Self {
        let [shortest, longest] = day_range(problem, &plan);
        let cost =
            if plan.unassigned.is_empty() { plan.score(problem).cost } else { f64::INFINITY };
        Self { plan: Arc::new(plan), cost, gap_min: longest - shortest }
    }

    fn is_as_good_as(&self, other: &Self) -> bool {
        self.cost <= other.cost + 1e-7 && self.gap_min <= other.gap_min + 1e-7
    }
}

/// The plans within an allowance that no other beats in both cost and gap, the most even first.
#[derive(Clone)]
struct Front {
    members: Vec<Member>,
    allowance: f64,
}

impl Front {
    fn allow(&mut self, allowance: f64) {
        self.allowance = allowance;
        self.members.retain(|member| member.cost <= allowance);
    }

    fn wants(&self, new: &Member) -> bool {
        new.cost <= self.allowance && !self.members.iter().any(|known| known.is_as_good_as(new))
    }

    fn offer(&mut self, new: Member) {
        if self.wants(&new) {
            self.members.retain(|known| !new.is_as_good_as(known));
            self.members.insert(self.members.partition_point(|m| m.gap_min < new.gap_min), new);
        }
    }

    fn offer_tidied(&mut self, team: &mut Team, rough: &Solution) {
        let problem = team.problem;
        let tidied =
            team.alone(|worker, budget| tidy(problem, &mut worker.search, budget, rough, &[]));
        tidied.into_iter().for_each(|member| self.offer(member));
    }

    fn after_handovers<'a>(
        mut self,
        problem: &'a Problem,
        search: &mut RuinAndRecreate<'a>,
        mut budget: Budget,
    ) -> Self {
        let mut objective = Objective::new(problem, Penalties::STRICT);
        objective.price_unassigned(|_| problem.missing_cost);
        while budget.progress() < 1.0 && !self.members.is_empty() {
            let rng = &mut search.rng;
            let at = if rng.chance(FROM_MOST_EVEN) { 0 } else { rng.below(self.members.len()) };
            let Member { plan, cost, .. } = self.members[at].clone();
            let sign = if rng.chance(0.5) { 1.0 } else { -1.0 };
            let days = plan.routes.iter().map(|route| sign * day_min(problem, route)).enumerate();
            let extreme = days.max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(index, _)| index);
            let mut solution = WorkingSolution::new(problem, Solution::clone(&plan));
            budget.spend(1 + (solution.customers.len() / COPIED_PER_ITERATION) as u64);
            let spare = self.allowance - cost;
            if search.attempt(&mut solution, &objective, spare, |solution, cx, insertion| {
                hand_over(solution, cx, insertion, extreme)
            }) && let rough = Member::new(problem, solution.latest_legal())
                && self.wants(&rough)
                && let Some(member) = tidy(problem, search, &mut budget, &rough.plan, &plan.routes)
            {
                self.offer(member);
            }
        }
        self
    }
}

/// Searches each vehicle's work alone, unless its routes are `known`. A poor order of stops would
/// otherwise count in a short day's favour. `None` if the budget ends first.
fn tidy<'a>(
    problem: &'a Problem,
    search: &mut RuinAndRecreate<'a>,
    budget: &mut Budget,
    rough: &Solution,
    known: &[PlannedRoute],
) -> Option<Member> {
    let mut objective = Objective::new(problem, Penalties::STRICT);
    // Where a detour is free, only the burden tells it from the direct way.
    objective.bear(Burden::new(problem, rough, SEVERITIES[0]).on_every_minute());
    let greedy = Cooling::new(f64::MIN_POSITIVE, f64::MIN_POSITIVE);
    let mut plan = Solution { routes: Vec::new(), ..rough.clone() };
    for van in rough.by_vehicle() {
        let routes = Vec::from_iter(van.into_iter().cloned());
        if routes.iter().all(|route| known.contains(route)) {
            plan.routes.extend(routes);
            continue;
        }
        let (calendar, spare) = (plan.calendar, vec![0; plan.spare.len()]);
        let alone = Solution { routes, unassigned: Vec::new(), calendar, spare };
        let mut solution = WorkingSolution::new(problem, alone);
        let patience = solution.customers.len() * solution.customers.len().min(TIDYING_PATIENCE);
        let (mut least, mut waited) = (solution.score, 0);
        iterate(search, &mut solution, &mut objective, greedy, budget, |solution, _| {
            if solution.score.beats(least) {
                (least, waited) = (solution.score, 0);
            }
            waited += 1;
            waited <= patience
        });
        if waited < patience {
            return None;
        }
        let tidied = solution.latest_legal();
        plan.routes.extend(tidied.routes);
        plan.unassigned.extend(tidied.unassigned);
        plan.spare.iter_mut().zip(tidied.spare).for_each(|(all, freed)| *all += freed);
        plan.calendar = tidied.calendar;
    }
    Some(Member::new(problem, plan))
}
