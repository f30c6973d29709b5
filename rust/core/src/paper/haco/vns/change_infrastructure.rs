//! Change Infrastructure: replaces a swap by a charge where that is cheaper and a plug is free.

use crate::paper::Halt;
use crate::paper::solution::Solution;
use crate::paper::walk::route_cost;

pub fn apply(solution: &mut Solution, halt: Halt) -> bool {
    let network = solution.network;
    let mut improved = false;
    for index in 0..solution.trips().len() {
        for position in 0..solution.trips()[index].places.len() {
            let place = solution.trips()[index].places[position];
            if network.is_station(place) && !network.is_charger(place) && !halt() {
                improved |= charge_instead(solution, index, position);
            }
        }
    }
    improved
}

fn charge_instead(solution: &mut Solution, index: usize, position: usize) -> bool {
    let (network, trip) = (solution.network, &solution.trips()[index]);
    let (mut places, mut options) = (trip.places.clone(), Vec::new());
    for &charger in network.stations.iter().filter(|&&station| network.is_charger(station)) {
        places[position] = charger;
        if let Some(cost) = route_cost(network, &places).filter(|&cost| cost < trip.cost) {
            options.push((cost, places.clone()));
        }
    }
    options.sort_by(|a, b| a.0.total_cmp(&b.0));
    options.iter().any(|(_, places)| solution.improve(&[(index, places)]))
}
