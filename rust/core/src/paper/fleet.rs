//! A limited number of vehicles. The paper's methods open as many routes as they need.

use super::solution::Solution;

/// Gives up the routes with the fewest customers until there is a vehicle for each of the rest.
pub fn keep_to_fleet(solution: &mut Solution) {
    let network = solution.network;
    let Some(count) = network.vehicle.count else { return };
    let mut ranked: Vec<_> = (solution.trips().iter().enumerate())
        .map(|(index, trip)| (trip.customers(network).count(), trip.cost, index))
        .collect();
    ranked.sort_by(|a, b| b.0.cmp(&a.0).then(a.1.total_cmp(&b.1)));
    let mut surplus: Vec<usize> = ranked.iter().skip(count).map(|&(_, _, index)| index).collect();
    surplus.sort_unstable();
    for index in surplus.into_iter().rev() {
        solution.remove(index);
    }
}

/// Whether there is a vehicle for one more route.
pub fn has_spare_vehicle(solution: &Solution) -> bool {
    solution.network.vehicle.count.is_none_or(|count| solution.trips().len() < count)
}
