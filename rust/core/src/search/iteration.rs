//! One iteration of ruin and recreate: which operators run, in what order, and how boldly.

use super::objective::Objective;
use super::operators::{
    Context, Evaluation, Insertion, InsertionOptions, RemovalOptions, Screening, book_giving_way,
    book_touched, estimated_rise, exchange_routes, exchange_tails, link_touched,
    order_for_insertion, reassign_vehicles, rebuild_chains, remove_strings, shake_vehicle,
};
use super::parameters::iteration::*;
use super::penalties::Penalties;
use super::problem::Problem;
use super::route_pool::RoutePool;
use super::solution::WorkingSolution;
use crate::control::Control;
use crate::eval::{PlanCache, PlannedRoute};
use crate::model::Place;
use crate::rng::Rng;

/// A threshold that every change keeps within.
pub const ANY_COST: f64 = 1e12;

/// One thread's operators with their memory. Aligned so that two never share a cache line.
#[repr(align(128))]
pub struct RuinAndRecreate<'a> {
    pub rng: Rng,
    pub cache: PlanCache<'a>,
    insertion: Insertion,
    evaluation: Evaluation,
    removed: Vec<Place>,
    /// The share of the recent changes that were good enough until they met the queues.
    contention: f64,
    /// The legal routes that it has accepted below a temperature.
    pub pool: RoutePool,
    pub pooled_below: f64,
}

/// The random choices that shape one iteration.
struct Tactics {
    seed: Place,
    ruin: Ruin,
    removal: RemovalOptions,
    insertion: InsertionOptions,
    at_random: bool,
    gives_way: bool,
    /// Whether the touched routes choose their vehicles again at the end.
    reassigns: bool,
    screening: Screening,
}

#[derive(PartialEq)]
enum Ruin {
    Strings,
    TailsAndStrings,
    Chains,
}

impl<'a> RuinAndRecreate<'a> {
    pub fn new(problem: &'a Problem, control: &'a Control, rng: Rng) -> Self {
        let (insertion, evaluation, removed) = Default::default();
        Self {
            rng,
            cache: PlanCache::new(problem, control),
            insertion,
            evaluation,
            removed,
            contention: 0.0,
            pool: RoutePool::default(),
            pooled_below: 0.0,
        }
    }

    /// The threshold of acceptance is drawn first, so that a hopeless change is dropped early.
    pub fn iterate(
        &mut self,
        solution: &mut WorkingSolution<'a>,
        objective: &mut Objective<'a>,
        temperature: f64,
    ) {
        // Serving a customer can be worth more than any useful penalty, so dear unassigned
        // customers are only recalled in changes that may break no rule.
        let usual = objective.penalties;
        if !solution.unassigned.is_empty() && solution.is_legal() && self.rng.chance(RECALL) {
            objective.penalties = Penalties::STRICT;
        }
        let tactics = Tactics::draw(solution, objective, self.contention, &mut self.rng);
        let threshold = -temperature * (1.0 - self.rng.unit()).ln();
        if tactics.ruin == Ruin::Chains {
            objective.penalties = Penalties::STRICT;
        }
        let is_accepted = self.change(solution, objective, &tactics, threshold).is_some();
        objective.penalties = usual;
        if is_accepted && temperature < self.pooled_below {
            let routes = solution.changes().map(|(route, _)| route);
            let legal =
                routes.filter(|route| route.is_open() && !route.breaks_rule(solution.problem));
            legal.for_each(|route| self.pool.note(&route.planned, 1.0));
        }
        if is_accepted { solution.commit() } else { solution.roll_back() }
    }

    /// Returns what is left of `threshold`, if the change keeps within it.
    fn change(
        &mut self,
        solution: &mut WorkingSolution<'a>,
        objective: &Objective<'a>,
        tactics: &Tactics,
        threshold: f64,
    ) -> Option<f64> {
        let Self { rng, cache, insertion, evaluation, removed, contention, .. } = self;
        let cx = &mut Context { objective, cache, rng };
        removed.clear();
        let mut opens_route = false;
        if tactics.ruin == Ruin::Chains {
            rebuild_chains(solution, cx, tactics.seed, threshold, removed);
        } else {
            if tactics.ruin == Ruin::TailsAndStrings
                && exchange_tails(solution, cx, tactics.seed, tactics.reassigns)
                && tactics.reassigns
            {
                reassign_vehicles(solution, cx);
            }
            let emptied = remove_strings(solution, cx, &tactics.removal, tactics.seed, removed);
            opens_route = cx.rng.chance(if emptied { REOPEN } else { OPEN });
            if cx.rng.chance(SHAKE_VEHICLE) {
                shake_vehicle(solution, cx);
            } else if tactics.reassigns
                && solution.problem.fleet.has_sizes
                && cx.rng.chance(REASSIGN_RUINED)
            {
                reassign_vehicles(solution, cx);
            }
        }
        if tactics.insertion.minds_queues {
            (0..solution.touched.len()).for_each(|rank| solution.release_saved(rank));
        }
        if !recreate(solution, cx, insertion, tactics, removed, opens_route, threshold) {
            return None;
        }
        solution.roll_back_turns();
        if tactics.reassigns {
            reassign_vehicles(solution, cx);
        }
        let ejections = cx.rng.below(MOST_EJECTIONS + 1);
        let slack = evaluation.evaluate(solution, cx, tactics.screening, threshold)?;
        if tactics.gives_way {
            return book_giving_way(solution, cx, slack);
        }
        let left = book_touched(solution, cx, ejections, slack);
        *contention += (f64::from(left.is_none()) - *contention) / CONTENTION_MEMORY;
        left
    }

    /// Inserts unassigned customers and commits that: all of them or none. The error has the routes
    /// that were expected to take them.
    pub fn add_customers(
        &mut self,
        solution: &mut WorkingSolution<'a>,
        objective: &Objective<'a>,
        customers: &[Place],
        alone: bool,
    ) -> Result<(), Vec<usize>> {
        let verifications = match self.cache.planner.is_hurried {
            true => usize::from(customers.len() == 1),
            false => MOST_VERIFICATIONS,
        };
        let minds_queues = solution.problem.queues && !self.cache.planner.is_hurried;
        let options = InsertionOptions { verifications, minds_queues, ..Default::default() };
        let mut tried = Vec::new();
        let is_added = self.attempt(solution, objective, 0.0, |solution, cx, insertion| {
            // A customer may have come in with its partner already.
            let fit = customers.iter().all(|&customer| {
                solution.route_index(customer).is_some() || {
                    solution.take_up_order(customer, &mut Vec::new());
                    !cx.cache.planner.control.is_overdue()
                        && insertion.insert(solution, cx, &options, customer, alone).is_some()
                }
            });
            solution.roll_back_turns();
            tried.clone_from(&solution.touched);
            fit
        });
        if is_added { Ok(()) } else { Err(tried) }
    }

    /// Takes over routes of another plan, even at a loss. Returns the customers of all routes that
    /// have changed.
    pub fn take_routes(
        &mut self,
        solution: &mut WorkingSolution<'a>,
        objective: &Objective<'a>,
        given: &[&PlannedRoute],
    ) -> Option<Vec<Place>> {
        let (problem, mut places) = (solution.problem, Vec::new());
        let options = InsertionOptions { far_routes: true, ..Default::default() };
        let is_taken =
            self.attempt(solution, objective, problem.missing_cost, |solution, cx, insertion| {
                exchange_routes(solution, cx, given, &mut places);
                order_for_insertion(problem, &mut places, cx.rng);
                while let Some(customer) = places.pop() {
                    insertion.insert(solution, cx, &options, customer, false);
                }
                let routes =
                    solution.changes().map(|(route, _)| route).filter(|route| route.is_open());
                places.extend(routes.flat_map(|route| route.stops()));
                places.retain(|&place| problem.is_customer(place));
                !places.is_empty()
            });
        is_taken.then_some(places)
    }

    /// Leaves a route's customers unassigned, unless its vehicle's later routes cannot do without it.
    pub fn dissolve(&mut self, solution: &mut WorkingSolution<'a>, index: usize) -> bool {
        let objective = &Objective::new(solution.problem, Penalties::STRICT);
        let cx = &mut Context { objective, cache: &mut self.cache, rng: &mut self.rng };
        solution.dissolve_route(index);
        let slack = if solution.problem.has_links {
            link_touched(solution, cx, ANY_COST)
        } else {
            Some(0.0)
        };
        let is_done = slack.and_then(|slack| book_touched(solution, cx, 0, slack)).is_some();
        if is_done {
            solution.commit()
        } else {
            solution.roll_back()
        }
        is_done
    }

    /// Commits an edit if it succeeds and raises the objective by no more than `threshold`.
    pub fn attempt(
        &mut self,
        solution: &mut WorkingSolution<'a>,
        objective: &Objective<'a>,
        threshold: f64,
        edit: impl FnOnce(&mut WorkingSolution<'a>, &mut Context<'_, 'a>, &mut Insertion) -> bool,
    ) -> bool {
        let cx = &mut Context { objective, cache: &mut self.cache, rng: &mut self.rng };
        let accepted = edit(solution, cx, &mut self.insertion)
            && (self.evaluation.evaluate(solution, cx, Screening::Bound, threshold))
                .is_some_and(|slack| book_touched(solution, cx, 0, slack).is_some());
        if accepted {
            solution.commit()
        } else {
            solution.roll_back()
        }
        accepted
    }
}

/// Inserts the removed customers. Gives up, returning false, once the change is likely to raise the
/// objective by more than `threshold`.
fn recreate<'a>(
    solution: &mut WorkingSolution<'a>,
    cx: &mut Context<'_, 'a>,
    insertion: &mut Insertion,
    tactics: &Tactics,
    removed: &mut Vec<Place>,
    mut opens_route: bool,
    threshold: f64,
) -> bool {
    let (problem, objective) = (solution.problem, cx.objective);
    order_for_insertion(problem, removed, cx.rng);
    if objective.must_choose(solution) && cx.rng.chance(BY_PRIORITY) {
        removed.sort_by(|&a, &b| objective.order_cost(a).total_cmp(&objective.order_cost(b)));
    }

    if tactics.at_random {
        removed.drain(..).for_each(|customer| Insertion::insert_at_random(solution, cx, customer));
        return true;
    }
    let (optimism, mut slack) = match tactics.screening {
        Screening::Estimate { optimism } => {
            let hope = if tactics.reassigns {
                problem.dearest_vehicle + REASSIGN_HOPS * problem.hop_cost
            } else {
                0.0
            };
            let recalled = solution.moves().filter(|&(_, was_unassigned, _)| was_unassigned);
            let gain: f64 = recalled.map(|(c, ..)| objective.unassigned_cost(c)).sum();
            (optimism, threshold + gain + hope - estimated_rise(solution, cx, optimism))
        }
        _ => (0.0, f64::INFINITY),
    };
    // Wages for the service are due wherever a customer goes, unless waiting absorbs them.
    let due = |c: Place| {
        let wages = problem.least_wage * problem.service[c].duration;
        wages.min(objective.unassigned_cost(c))
    };
    let mut ahead: f64 = removed.iter().map(|&customer| due(customer)).sum();
    ahead -= problem.least_wage
        * solution.changes().map(|(route, _)| route.state.slack.idle_min).sum::<f64>();
    // A route that is touched adds to the slack: a little, or all its guided penalty.
    let margin = if objective.guided_penalties.is_empty() {
        CEILING_HOPS * problem.hop_cost
    } else {
        f64::INFINITY
    };
    while let Some(customer) = removed.pop() {
        let (touched, alone) = (solution.touched.len(), std::mem::take(&mut opens_route));
        ahead -= due(customer);
        let ceiling = slack - ahead.max(0.0) + margin;
        let options = InsertionOptions { ceiling, ..tactics.insertion };
        let cost = insertion.insert(solution, cx, &options, customer, alone);
        slack -= cost.unwrap_or_else(|| objective.order_cost(customer));
        slack += solution.saved[touched..solution.touched.len()]
            .iter()
            .map(|saved| optimism * saved.state.avoidable + objective.once_planned(saved))
            .sum::<f64>();
        // Only the positions of pairs and reloads can be so many that one insertion takes long.
        let is_late = problem.goods.vary && cx.cache.planner.control.must_stop();
        if slack < ahead.max(0.0) - 1e-6 || is_late {
            return false;
        }
    }
    true
}

impl Tactics {
    fn draw(
        solution: &WorkingSolution,
        objective: &Objective,
        contention: f64,
        rng: &mut Rng,
    ) -> Self {
        let (problem, customers) = (solution.problem, solution.customers.len() as f64);
        let may_recall = !solution.unassigned.is_empty();
        let is_recalling = may_recall && objective.penalties.are_strict();
        let seeks_unassigned = is_recalling && rng.chance(SEEK_UNASSIGNED);
        let mut seed =
            rng.pick(if seeks_unassigned { &solution.unassigned } else { solution.seeds() });
        if seeks_unassigned && objective.must_choose(solution) {
            let other = rng.pick(&solution.unassigned);
            seed = if problem.priority(other) > problem.priority(seed) { other } else { seed };
        }
        if !objective.guided_penalties.is_empty() && rng.chance(SEEK_FAULT) {
            let faulty = || solution.open().filter(|(_, route)| route.breaks_rule(problem));
            if let Some((_, route)) = faulty().nth(rng.below(faulty().count())) {
                let place = rng.pick(route.planned.landmarks(problem));
                seed = if problem.is_customer(place) { place } else { seed };
            }
        }
        let chains = match problem.survey.impassable_km {
            Some(_) => CHAINS_SPARSE,
            None if seeks_unassigned && problem.unservable_alone[seed] => CHAINS_DENSE,
            None => 0.0,
        };
        let ruin = match rng.unit() {
            draw if draw < chains
                && solution.is_legal()
                && objective.guided_penalties.is_empty() =>
            {
                Ruin::Chains
            }
            draw if draw > 1.0 - TAIL_EXCHANGE => Ruin::TailsAndStrings,
            _ => Ruin::Strings,
        };

        // Putting late positions to the planner is slow, so it is rare in large plans.
        let usually = (HOPEFUL_CUSTOMERS / customers).clamp(LEAST_HOPEFUL, HOPEFUL);
        let is_short = is_recalling && solution.score.missing > 0;
        let is_hopeful = rng.chance(if is_short { HOPEFUL } else { usually });
        let is_daring = seeks_unassigned && !problem.is_required(seed) && rng.chance(0.5);
        let blindly = (BLIND_CUSTOMERS / customers).powi(2).min(MOST_BLIND);
        let at_random = problem.survey.short_cuts && rng.chance(blindly);
        let gives_way = problem.queues && !problem.has_links && rng.chance(blindly);
        let reassigns = problem.fleet.is_mixed && rng.chance(REASSIGN);
        let classes = problem.fleet.classes.len();
        let minds = if is_short { 1.0 } else { MIND_QUEUES * (contention - TOLERATED_CONTENTION) };
        let minds_queues = problem.queues
            && minds > 0.0
            && !gives_way
            && ruin != Ruin::Chains
            && rng.chance(minds);
        let insertion = InsertionOptions {
            minds_queues,
            leeway_min: problem.hop.minutes * f64::from(is_hopeful),
            verifications: usize::from(is_hopeful || minds_queues || rng.chance(VERIFY)),
            prize_factor: match is_daring {
                true => f64::INFINITY,
                false if problem.has_prizes && rng.chance(INFLATE) => 1.0 + INFLATION * rng.unit(),
                false => 1.0,
            },
            ceiling: f64::INFINITY,
            far_routes: rng.chance(FAR_ROUTES),
            upgrades: reassigns || rng.chance(UPGRADE),
            favourite_class: (classes > 1 && rng.chance(FAVOURITE)).then(|| rng.below(classes)),
        };
        let removal = RemovalOptions {
            recalls: if may_recall {
                1 + rng.below(if is_daring { DARING_RECALLS } else { RECALLS })
            } else {
                0
            },
            dearest_recall: if is_recalling {
                f64::INFINITY
            } else {
                CHEAP_RECALL_HOPS * problem.hop_cost
            },

            merges_trips: problem.goods.has_reloads && rng.chance(MERGE_TRIPS),
        };
        let needs_bound =
            is_hopeful || gives_way || problem.survey.short_cuts || ruin == Ruin::Chains;
        let screening = match needs_bound || problem.survey.impassable_km.is_some() {
            true => Screening::Bound,
            false => Screening::Estimate { optimism: rng.unit().powi(OPTIMISM_POWER) },
        };
        Self { seed, ruin, removal, insertion, at_random, gives_way, reassigns, screening }
    }
}
