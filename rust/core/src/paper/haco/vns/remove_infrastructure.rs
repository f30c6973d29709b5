//! Remove Infrastructure: drops the station stops that a route can do without.

use crate::paper::Halt;
use crate::paper::solution::Solution;
use crate::paper::walk::route_cost;

pub fn apply(solution: &mut Solution, halt: Halt) -> bool {
    let mut improved = false;
    for index in 0..solution.trips().len() {
        while !halt() && remove_dearest(solution, index) {
            improved = true;
        }
    }
    improved
}

fn remove_dearest(solution: &mut Solution, index: usize) -> bool {
    let (network, trip) = (solution.network, &solution.trips()[index]);
    let mut options: Vec<_> = (0..trip.places.len())
        .filter(|&position| network.is_station(trip.places[position]))
        .filter_map(|position| {
            let places = [&trip.places[..position], &trip.places[position + 1..]].concat();
            Some((route_cost(network, &places)?, places))
        })
        .collect();
    options.sort_by(|a, b| a.0.total_cmp(&b.0));
    // A stop that costs nothing goes too: it holds a plug.
    let rounding = trip.cost * 4.0 * f64::EPSILON;
    options.iter().any(|(_, places)| solution.reroute(&[(index, places)], rounding))
}
