//! The threads of a search, and the best plan that any of them has found.

use super::annealing::{Cooling, Worker};
use crate::check::check_routes;
use crate::control::side_by_side;
use crate::model::Plan;
use crate::rng::Rng;
use crate::search::budget::Budget;
use crate::search::iteration::RuinAndRecreate;
use crate::search::lateness;
use crate::search::parameters::annealing::*;
use crate::search::parameters::penalties;
use crate::search::penalties::Penalties;
use crate::search::problem::{Problem, drive_cost};
use crate::search::route_pool::RoutePool;
use crate::search::solution::{Score, Solution};

pub struct Team<'a> {
    pub problem: &'a Problem,
    pub workers: Vec<Worker<'a>>,
    pub rng: Rng,
    pub budget: Budget<'a>,
    /// The share of the budget that has been handed out.
    pub progress: f64,
    pub best: Solution,
    pub best_score: Score,
    /// The routes that the threads have met, once they are asked to note them.
    pub pool: RoutePool,
    /// For the customers that are out of the search because nothing can serve them.
    excluded: Score,
    /// How many customers are in the search.
    pub customers: usize,
    /// The seconds and the iterations that went before it.
    started: (f64, u64),
}

impl<'a> Team<'a> {
    pub fn new(problem: &'a Problem, budget: Budget<'a>, first: Solution, excluded: Score) -> Self {
        let limits = budget.control.limits;
        let worker = |stream| Worker {
            search: RuinAndRecreate::new(problem, budget.control, Rng::new(limits.seed, stream)),
            penalties: Penalties::natural(problem).times(penalties::FIRST),
            legal_share: penalties::LEGAL_SHARE,
            rents: Default::default(),
            burden: Default::default(),
        };
        let team = Self {
            problem,
            workers: (1..=limits.threads).map(worker).collect(),
            rng: Rng::new(limits.seed, 0),
            started: (budget.control.seconds(), budget.control.iterations()),
            budget,
            progress: 0.0,
            best_score: first.score(problem),
            customers: first.unassigned.len() + first.served(problem),
            best: first,
            pool: RoutePool::default(),
            excluded,
        };
        team.report();
        team
    }

    /// Goes on with another budget, and without the customers that the best plan leaves out.
    pub fn begin_anew(&mut self, budget: Budget<'a>) {
        for customer in self.best.unassigned.drain(..) {
            self.excluded.leave_out(&self.problem.instance, customer);
            self.customers -= 1;
        }
        (self.budget, self.progress, self.best_score) =
            (budget, 0.0, self.best.score(self.problem));
        self.workers.iter_mut().for_each(|worker| worker.search.pooled_below = 0.0);
    }

    /// The score's cost at which a plan is dearer than the best by a share.
    pub fn allowance(&self, share: f64) -> f64 {
        self.best_score.cost + share * (self.best_score.cost + self.excluded.cost) + 1e-7
    }

    /// Whether there is time for another round.
    pub fn goes_on(&mut self) -> bool {
        self.progress = self.progress.max(self.budget.progress());
        self.progress < 1.0 && self.customers > 0
    }

    /// About how many iterations the whole search will do for each customer.
    pub fn effort(&self) -> f64 {
        let control = self.budget.control;
        let speed = match control.iterations() - self.started.1 {
            0 => GUESSED_SPEED * self.workers.len() as f64,
            done => done as f64 / (control.seconds() - self.started.0),
        };
        self.budget.expected_iterations(speed).max(1.0) / self.customers as f64
    }

    /// From hot enough to rearrange routes to cold enough to keep them.
    pub fn cooling(&self) -> Cooling {
        let (problem, routes) = (self.problem, &self.best.routes);
        let hops = routes
            .iter()
            .map(|route| drive_cost(&problem.vehicles[route.vehicle_type], problem.hop));
        let hop_cost =
            hops.sum::<f64>() / routes.len() as f64 + lateness::cost_per_hop(problem, routes);
        let hop_cost = if hop_cost > 0.0 { hop_cost } else { problem.hop_cost };
        let driving = self.best.routes.iter().map(|route| {
            let vehicle = &problem.vehicles[route.vehicle_type];
            let service_min: f64 =
                route.sequence.iter().map(|&c| problem.service[c].duration).sum();
            route.cost.total - vehicle.fixed_cost - vehicle.cost_per_min * service_min
        });
        let per_customer = driving.sum::<f64>() / self.best.served(problem).max(1) as f64;
        // Routes are rearranged at about the cost of a customer, and polished at that of a hop.
        let hops = (per_customer / hop_cost).clamp(1.0, 100.0);
        let [first, last] =
            TEMPERATURES.map(|(factor, power)| factor * hop_cost * hops.powf(power));
        let extra = |applies: bool, heat: f64| if applies { heat } else { 0.0 };
        let [hotter, warmer] = [0, 1].map(|end| {
            1.0 + extra(problem.has_timed_visits, WINDOWS_HEAT[end])
                + extra(problem.fleet.has_sizes, SIZES_HEAT[end])
        });
        Cooling::new(hotter * first, warmer * last)
    }

    /// Whether fixed costs should be amortised at first: they matter, but not above all else, and
    /// the routes are limited by what a vehicle can do.
    pub fn mixes(&self) -> bool {
        let (problem, routes) = (self.problem, &self.best.routes);
        let (mut fixed, mut used) = (0.0, 0.0);
        for route in routes {
            let (vehicle, whole) = (&problem.vehicles[route.vehicle_type], route.timing(problem));
            fixed += vehicle.fixed_cost;
            used +=
                vehicle.utilisation(problem.goods.load(vehicle, &route.sequence), whole.duration);
        }
        let count = routes.len() as f64;
        self.problem.fleet.has_sizes
            && fixed > 0.0
            && fixed < MOST_AMORTISED_HOPS * self.problem.hop_cost * count
            && used > LEAST_UTILISATION * count
    }

    /// Runs a job on every thread for the next `share` of the budget.
    pub fn run<J: Send, R: Send>(
        &mut self,
        share: f64,
        jobs: Vec<J>,
        work: impl Fn(&mut Worker<'a>, J, Budget<'a>) -> R + Sync,
    ) -> Vec<R> {
        let (from, to, threads) =
            (self.progress, (self.progress + share).min(1.0), self.workers.len());
        let to = if to > 1.0 - share / 4.0 { 1.0 } else { to };
        self.progress = to;
        let (budget, work) = (self.budget, &work);
        let tasks = self.workers.iter_mut().zip(jobs).enumerate();
        let results = side_by_side(tasks.map(|(thread, (worker, job))| {
            move || work(worker, job, budget.piece(from, to, thread, threads))
        }));
        self.workers.iter_mut().for_each(|worker| self.pool.absorb(&mut worker.search.pool));
        results
    }

    /// Runs a job on one thread, for as much of the budget as it takes.
    pub fn alone<R>(&mut self, work: impl FnOnce(&mut Worker<'a>, &mut Budget<'a>) -> R) -> R {
        let mut rest = self.budget.piece(self.progress, 1.0, 0, 1);
        let result = work(&mut self.workers[0], &mut rest);
        self.progress += rest.progress() * (1.0 - self.progress);
        result
    }

    /// From now on, the routes of all but the hottest part of such a run are pooled.
    pub fn pool_routes(&mut self, cooling: Cooling) {
        let below = cooling.temperature(UNPOOLED_SHARE);
        self.workers.iter_mut().for_each(|worker| worker.search.pooled_below = below);
    }

    /// Takes a legal plan as the best if it is.
    pub fn offer(&mut self, legal: &Solution) {
        let score = legal.score(self.problem);
        if score.beats(self.best_score) {
            (self.best_score, self.best) = (score, legal.clone());
            self.report();
        }
    }

    fn report(&self) {
        let (score, excluded) = (self.best_score, self.excluded);
        let (problem, shortfall) =
            (self.problem, (score.claims + excluded.claims, score.missing + excluded.missing));
        let mut cost = score.cost + excluded.cost - self.best.move_cost(problem);
        let routes = || self.best.clone().into_routes(problem, None);
        if problem.shares_power {
            // The routes count on the cheapest hours. As they are booked, the plan costs more.
            let plan = Plan { routes: routes(), unserved: Vec::new() };
            cost += check_routes(&problem.instance, &plan).cost();
            cost -= self.best.routes.iter().map(|route| route.cost.total).sum::<f64>();
        }
        self.budget.control.report(cost, self.best.routes.len(), shortfall, routes);
    }
}
