//! Destroy Route: saves a vehicle by spreading a short route's customers over the others.

use crate::paper::Halt;
use crate::paper::insertion::insert;
use crate::paper::solution::{LEAST_SAVING, Solution};

/// How many routes count as "one of the shortest".
const ROUTES_TRIED: usize = 3;

pub fn apply(solution: &mut Solution, halt: Halt) -> bool {
    let network = solution.network;
    let mut shortest: Vec<_> = (solution.trips().iter().enumerate())
        .map(|(index, trip)| (trip.customers(network).count(), trip.km, index))
        .collect();
    shortest.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
    for &(_, _, index) in shortest.iter().take(ROUTES_TRIED) {
        let mut smaller = solution.clone();
        let destroyed = smaller.remove(index);
        if destroyed.customers(network).all(|customer| !halt() && insert(&mut smaller, customer))
            && smaller.cost() < solution.cost() * (1.0 - LEAST_SAVING)
        {
            *solution = smaller;
            return true;
        }
    }
    false
}
