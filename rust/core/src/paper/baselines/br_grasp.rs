//! BR-GRASP: independent starts, each a biased randomised construction and a local search. The
//! objective puts a penalty on overtime, whether it comes from driving or from a queue.

use super::budget::Budget;
use super::moves::{Move, Mover};
use super::problem::Problem;
use super::tour;
use crate::paper::network::Network;
use crate::paper::solution::{LEAST_SAVING, Solution};
use crate::paper::trip::Trip;
use crate::paper::{Halt, Random, batch};

/// An iteration is one start.
const STARTS: u64 = 40;

/// The chance that the construction takes the nearest customer.
const BIAS: f64 = 0.8;

/// The most overtime on a route, as a share of the shift.
const OVERTIME: f64 = 0.12;

/// The first price of a minute of overtime, as a multiple of a route's cost for a minute of shift.
const PENALTY: f64 = 2.0;

/// The second price, as a multiple of the first.
const PENALTY_RISE: f64 = 10.0;

pub fn search<'a>(problem: &Problem<'a>, best: &mut Solution<'a>, random: &mut Random) {
    let (control, threads) = (problem.control, problem.control.limits.threads);
    let halt = || control.must_stop();
    let relaxations = relaxations(best);
    let start = |_, random: &mut Random| {
        let mut solution = Solution::empty(relaxations.first().unwrap_or(problem.network));
        let tour = tour::biased(problem.network, &problem.customers, BIAS, random);
        tour::cut(&mut solution, tour, &halt);
        for network in &relaxations {
            solution = carried_over(&solution, network, &halt);
            descend(&mut solution, &halt);
        }
        let mut legal = carried_over(&solution, problem.network, &halt);
        problem.complete(&mut legal, &halt);
        descend(&mut legal, &halt);
        legal
    };

    let mut budget = Budget::for_moves(control, STARTS, best);
    while let starts @ 1.. = budget.by_ref().take(threads).count() {
        for solution in batch::run(starts, threads, random, halt, start) {
            problem.keep_if_best(&solution, best);
        }
    }
}

/// The problem under each penalty in turn. Without an end to the shift there is nothing to relax.
fn relaxations<'a>(first_plan: &Solution<'a>) -> Vec<Network<'a>> {
    let network = first_plan.network;
    let shift_min = network.deadline - network.vehicle.shift.earliest;
    let price = PENALTY * first_plan.cost() / (first_plan.trips().len() as f64 * shift_min);
    if !price.is_normal() {
        return Vec::new();
    }
    [price, price * PENALTY_RISE].map(|price| network.relaxed(OVERTIME * shift_min, price)).into()
}

/// The same routes under another objective. One that it forbids is cut into shorter ones.
fn carried_over<'a>(old: &Solution, network: &'a Network<'a>, halt: Halt) -> Solution<'a> {
    let trips = old.trips().iter().filter_map(|trip| Trip::new(network, trip.places.clone()));
    let (mut new, _) = Solution::fit(network, trips.collect());
    for trip in old.trips() {
        if trip.customers(network).any(|customer| new.seat(customer).is_none()) {
            tour::cut(&mut new, trip.customers(network), halt);
        }
    }
    new
}

/// Makes every move that improves, until none does.
fn descend(solution: &mut Solution, halt: Halt) {
    let (network, mut mover) = (solution.network, Mover::default());
    let mut improved = true;
    while std::mem::take(&mut improved) {
        let allowance = -LEAST_SAVING * (1.0 + solution.cost());
        for customer in network.instance.customer_places() {
            let pairs = (network.neighbours(customer).iter())
                .flat_map(|&neighbour| Move::WITH_NEIGHBOUR.map(|with| with(neighbour)));
            for change in pairs.chain(Move::WITHOUT_NEIGHBOUR) {
                if halt() {
                    return;
                }
                improved |= mover.attempt(solution, customer, change, allowance);
            }
        }
    }
}
