//! 2P-Swap: exchanges two customers between routes, then a customer and a station within each.

use crate::model::{Place, ROUNDING};
use crate::paper::Halt;
use crate::paper::network::Network;
use crate::paper::solution::Solution;
use crate::paper::walk::route_cost;

pub fn apply(solution: &mut Solution, halt: Halt) -> bool {
    let network = solution.network;
    let (mut improved, mut buffers) = (false, [Vec::new(), Vec::new()]);
    for customer in network.instance.customer_places().take_while(|_| !halt()) {
        for &other in network.neighbours(customer) {
            improved |= exchange(solution, [customer, other], &mut buffers, halt);
        }
    }
    for index in (0..solution.trips().len()).take_while(|_| !halt()) {
        let (trip, places) = (&solution.trips()[index], &mut buffers[0]);
        places.clone_from(&trip.places);
        if place_station(network, places, halt) < trip.cost - ROUNDING {
            improved |= solution.improve(&[(index, places)]);
        }
    }
    improved
}

/// The first phase, for a pair whose exchange shortens the drive.
fn exchange(
    solution: &mut Solution,
    pair: [Place; 2],
    buffers: &mut [Vec<Place>; 2],
    halt: Halt,
) -> bool {
    let (network, trips) = (solution.network, solution.trips());
    let (Some(first), Some(second)) = (solution.seat(pair[0]), solution.seat(pair[1])) else {
        return false;
    };
    let extra_km = |(index, position): (usize, usize), old: Place, new: Place| {
        let (before, after) = trips[index].around(network, position);
        let via = |place| network.km(before, place) + network.km(place, after);
        via(new) - via(old)
    };
    if first.0 == second.0
        || extra_km(first, pair[0], pair[1]) + extra_km(second, pair[1], pair[0]) > -ROUNDING
    {
        return false;
    }
    let mut extra = 0.0;
    for (places, ((index, position), new)) in
        buffers.iter_mut().zip([(first, pair[1]), (second, pair[0])])
    {
        places.clone_from(&trips[index].places);
        places[position] = new;
        let cost =
            route_cost(network, places).unwrap_or_else(|| place_station(network, places, halt));
        extra += cost - trips[index].cost;
        if extra.is_infinite() {
            return false;
        }
    }
    extra < 0.0 && solution.improve(&[(first.0, &buffers[0]), (second.0, &buffers[1])])
}

/// The second phase: makes the cheapest drivable swap of a station and a customer, and returns the
/// route's cost, which is infinite if there is none.
fn place_station(network: &Network, places: &mut [Place], halt: Halt) -> f64 {
    let (mut best_cost, mut best_swap) = (f64::INFINITY, (0, 0));
    for station in 0..places.len() {
        if !network.is_station(places[station]) || halt() {
            continue;
        }
        for customer in 0..places.len() {
            if !network.is_station(places[customer]) {
                places.swap(station, customer);
                if let Some(cost) = route_cost(network, places).filter(|&cost| cost < best_cost) {
                    (best_cost, best_swap) = (cost, (station, customer));
                }
                places.swap(station, customer);
            }
        }
    }
    places.swap(best_swap.0, best_swap.1);
    best_cost
}
