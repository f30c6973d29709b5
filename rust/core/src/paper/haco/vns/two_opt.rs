//! 2-opt: reverses the stretch of a route, stations included, that saves most.

use crate::model::{Place, ROUNDING};
use crate::paper::Halt;
use crate::paper::solution::Solution;
use crate::paper::walk::route_cost;

pub fn apply(solution: &mut Solution, halt: Halt) -> bool {
    let mut improved = false;
    for index in 0..solution.trips().len() {
        while let Some(places) = best_reversal(solution, index, halt)
            && solution.improve(&[(index, &places)])
        {
            improved = true;
        }
    }
    improved
}

fn best_reversal(solution: &Solution, index: usize, halt: Halt) -> Option<Vec<Place>> {
    let (network, trip) = (solution.network, &solution.trips()[index]);
    let (mut best_cost, mut best) = (trip.cost, None);
    let mut places = trip.places.clone();
    for first in 0..places.len() {
        // A short route takes less time than a look at the clock.
        if first % 8 == 0 && halt() {
            return None;
        }
        let (before, _) = trip.around(network, first);
        // Roads may be longer one way than the other.
        let mut turning_km = 0.0;
        for last in first + 1..places.len() {
            let (previous, after) = trip.around(network, last);
            let (head, tail) = (places[first], places[last]);
            turning_km += network.km(tail, previous) - network.km(previous, tail);
            let new_km = network.km(before, tail) + network.km(head, after) + turning_km;
            if new_km < network.km(before, head) + network.km(tail, after) - ROUNDING {
                places[first..=last].reverse();
                if let Some(cost) = route_cost(network, &places).filter(|&cost| cost < best_cost) {
                    (best_cost, best) = (cost, Some(places.clone()));
                }
                places[first..=last].reverse();
            }
        }
    }
    best
}
