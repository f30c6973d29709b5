//! Simulated annealing: one chain of legal plans under the Metropolis rule and geometric cooling.

use rand::Rng;
use rand::seq::IndexedRandom;

use super::budget::Budget;
use super::moves::{Move, Mover};
use super::problem::Problem;
use crate::model::Place;
use crate::paper::Random;
use crate::paper::network::Network;
use crate::paper::solution::Solution;

/// An iteration is one temperature.
const TEMPERATURES: u64 = 200;

/// Moves tried for each customer at each temperature.
const SWEEPS: usize = 60;

/// The first temperature, as a share of the first plan's cost for each customer.
const HOTTEST: f64 = 0.3;

/// The last, likewise.
const COLDEST: f64 = 0.002;

/// The reward for filling long routes from short ones, as a multiple of the temperature.
const PACKING: f64 = 3.0;

/// The share of moves that involve no second customer.
const LONE_MOVES: f64 = 0.05;

pub fn search<'a>(problem: &Problem<'a>, best: &mut Solution<'a>, random: &mut Random) {
    let (network, control) = (problem.network, problem.control);
    let served = network.instance.customers.len() - best.unserved().count();
    let unit = best.cost() / served.max(1) as f64;
    let (mut current, mut mover) = (best.clone(), Mover::default());
    let mut budget = Budget::for_moves(control, TEMPERATURES, best);

    while budget.next().is_some() {
        for _ in 0..SWEEPS {
            let temperature = unit * HOTTEST * (COLDEST / HOTTEST).powf(budget.progress());
            mover.packing_reward = PACKING * temperature;
            for customer in network.instance.customer_places().take_while(|_| !control.must_stop())
            {
                let change = random_move(network, customer, random);
                // A rise of Δ is below this with probability exp(−Δ / T).
                let allowance = -temperature * (1.0 - random.random::<f64>()).ln();
                mover.attempt(&mut current, customer, change, allowance);
            }
            problem.keep_if_best(&current, best);
        }
    }
}

fn random_move(network: &Network, customer: Place, random: &mut Random) -> Move {
    match network.neighbours(customer).choose(random) {
        Some(&neighbour) if !random.random_bool(LONE_MOVES) => {
            Move::WITH_NEIGHBOUR[random.random_range(0..Move::WITH_NEIGHBOUR.len())](neighbour)
        }
        _ => Move::WITHOUT_NEIGHBOUR[random.random_range(0..Move::WITHOUT_NEIGHBOUR.len())],
    }
}
