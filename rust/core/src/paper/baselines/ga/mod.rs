//! GA and GA-GSK: a population of giant tours, which get their stations when they are judged.
//! The two differ only in which children have a junior mutation and which a senior one.

pub mod operators;

use rand::Rng;

use super::budget::Budget;
use super::problem::Problem;
use super::tour;
use crate::model::Place;
use crate::paper::solution::Solution;
use crate::paper::{Random, batch};

/// GEN. An iteration is one generation.
const GENERATIONS: u64 = 600;

/// popsize, and the number of children in a generation.
const POPULATION: usize = 30;

/// The chance that a tour of the first generation goes on to the nearest customer.
const FIRST_BIAS: f64 = 0.9;

/// The share of children with two parents.
const CROSSOVER_RATE: f64 = 0.5;

/// GA's share of junior mutations.
const JUNIOR_SHARE: f64 = 0.5;

/// k.
const KNOWLEDGE_RATE: f64 = 1.0;

/// A customer that finds no room is tried everywhere, which takes as long as placing this many.
const MISSING_WEIGHT: usize = 10;

#[derive(Clone, Copy)]
pub enum Mutations {
    /// The same mix in every generation.
    Even,
    /// From junior to senior over the run, by equation 37.
    Gsk,
}

impl Mutations {
    /// D_junior, at G / GEN.
    pub fn juniors(self, progress: f64) -> usize {
        let share = match self {
            Self::Even => JUNIOR_SHARE,
            Self::Gsk => (1.0 - progress).powf(KNOWLEDGE_RATE),
        };
        (POPULATION as f64 * share).round() as usize
    }
}

struct Individual<'a> {
    tour: Vec<Place>,
    plan: Solution<'a>,
    rank: (usize, f64),
}

pub fn search<'a>(
    problem: &Problem<'a>,
    mutations: Mutations,
    best: &mut Solution<'a>,
    random: &mut Random,
) {
    let (network, control) = (problem.network, problem.control);
    let (threads, halt) = (control.limits.threads, || control.must_stop());
    let judged = |tour: Vec<Place>| {
        let plan = problem.plan(tour.iter().copied(), &halt);
        Individual { tour, rank: plan.rank(), plan }
    };

    let mut population = batch::run(POPULATION, threads, random, halt, |_, random| {
        let tour = tour::biased(network, &problem.customers, FIRST_BIAS, random);
        judged(tour.take_while(|_| !halt()).collect())
    });
    keep_fittest(problem, &mut population, best);
    let size = network.instance.customers.len() + MISSING_WEIGHT * best.unserved().count();
    let mut budget = Budget::new(control, GENERATIONS, size as f64);
    while budget.next().is_some() {
        let juniors = mutations.juniors(budget.progress());
        let children = batch::run(POPULATION, threads, random, halt, |child, random| {
            let mut tour = tournament(&population, random).to_vec();
            if random.random_bool(CROSSOVER_RATE) {
                tour =
                    operators::crossover(network, &tour, tournament(&population, random), random);
            }
            let mutate = if child < juniors { operators::junior } else { operators::senior };
            mutate(network, &mut tour, random);
            judged(tour)
        });
        population.splice(..0, children);
        keep_fittest(problem, &mut population, best);
    }
}

/// The better of two, from a population that is sorted.
fn tournament<'a>(population: &'a [Individual], random: &mut Random) -> &'a [Place] {
    let mut draw = || random.random_range(0..population.len());
    &population[draw().min(draw())].tour
}

/// Of equals only one survives, or copies of the best would soon be all there is.
fn keep_fittest<'a>(
    problem: &Problem<'a>,
    population: &mut Vec<Individual<'a>>,
    best: &mut Solution<'a>,
) {
    population.sort_by(|a, b| a.rank.0.cmp(&b.rank.0).then(a.rank.1.total_cmp(&b.rank.1)));
    population.dedup_by(|later, earlier| !earlier.plan.beats(&later.plan));
    population.truncate(POPULATION);
    if let Some(fittest) = population.first() {
        problem.keep_if_best(&fittest.plan, best);
    }
}
