//! Giant tours: an order of the customers, and the routes that it is cut into.

use rand::Rng;

use super::estimate::Estimate;
use super::stations::{Allowed, Placements};
use crate::model::Place;
use crate::paper::fleet::has_spare_vehicle;
use crate::paper::network::Network;
use crate::paper::solution::Solution;
use crate::paper::{Halt, Random};

/// How many of a route's cheapest placements of stations are offered to the queues.
const WAYS_TRIED: usize = 4;

/// A route that fails gives up one customer in this many, so that a long one needs few tries.
const SHORTENING: usize = 8;

/// Starts anywhere and goes on to the k-th nearest customer left, with k drawn from a geometric
/// distribution: `bias` is the chance of the nearest. It is lazy, so a halt wastes none of it.
pub fn biased(
    network: &Network,
    customers: &[Place],
    bias: f64,
    random: &mut Random,
) -> impl Iterator<Item = Place> {
    let mut left: Vec<(f64, Place)> = customers.iter().map(|&c| (random.random(), c)).collect();
    std::iter::from_fn(move || {
        let last = left.len().checked_sub(1)?;
        let rank = (0..last).find(|_| random.random_bool(bias)).unwrap_or(last);
        left.select_nth_unstable_by(rank, |a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        let (_, here) = left.swap_remove(rank);
        left.iter_mut().for_each(|(km, customer)| *km = network.km(here, *customer));
        Some(here)
    })
}

/// Adds routes that follow the tour, each as long as load, shift, battery and plugs allow.
pub fn cut(solution: &mut Solution, mut tour: impl Iterator<Item = Place>, halt: Halt) {
    let network = solution.network;
    let mut waiting = Vec::new();
    while has_spare_vehicle(solution) {
        let (mut length, mut estimate) = (0, Estimate::start(network));
        loop {
            if length == waiting.len() && !halt() {
                waiting.extend(tour.next());
            }
            let Some(&next) = waiting.get(length) else { break };
            estimate = estimate.to(network, next);
            if length > 0 && estimate.least_cost(network).is_none() {
                break;
            }
            length += 1;
        }
        while length > 0 && !add_route(solution, &waiting[..length]) {
            length -= if halt() { length } else { length.div_ceil(SHORTENING) };
        }
        if waiting.is_empty() || halt() {
            return;
        }
        // A customer that fits on no route from here is passed over.
        waiting.drain(..length.max(1));
    }
}

/// Takes the cheapest stations whose queues have room.
fn add_route(solution: &mut Solution, customers: &[Place]) -> bool {
    let network = solution.network;
    [Allowed::Any, Allowed::SwapsOnly].into_iter().any(|allowed| {
        Placements::find(network, customers, allowed).is_some_and(|placements| {
            let ways = 0..placements.costs().count().min(WAYS_TRIED);
            ways.filter_map(|way| placements.trip(network, way)).any(|trip| solution.add(trip))
        })
    })
}
