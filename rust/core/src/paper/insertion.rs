//! Best-improvement insertion of one customer beside its neighbours.

use super::solution::Solution;
use super::walk::route_cost;
use crate::model::Place;

/// Puts an unserved customer where it adds least, if any place is legal.
pub fn insert(solution: &mut Solution, customer: Place) -> bool {
    let network = solution.network;
    let mut gaps = Vec::new();
    for (trip, position) in
        network.neighbours(customer).iter().filter_map(|&near| solution.seat(near))
    {
        gaps.extend([(trip, position), (trip, position + 1)]);
    }
    gaps.sort_unstable();
    gaps.dedup();

    let (mut places, mut options) = (Vec::new(), Vec::new());
    for (index, position) in gaps {
        let trip = &solution.trips()[index];
        places.clone_from(&trip.places);
        places.insert(position, customer);
        if let Some(cost) = route_cost(network, &places) {
            options.push((cost - trip.cost, index, places.clone()));
        }
    }
    options.sort_by(|a, b| a.0.total_cmp(&b.0));
    options.iter().any(|(_, index, places)| solution.reroute(&[(*index, places)], f64::INFINITY))
}
