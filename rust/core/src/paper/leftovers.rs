//! Serves the customers that a construction leaves out. The paper's instances have none: there every
//! customer is in reach of a swap station without a queue.

use std::sync::OnceLock;

use super::Halt;
use super::insertion::insert;
use super::network::Network;
use super::solution::Solution;
use super::trip::Trip;
use crate::control::Control;
use crate::eval::{self, Effort, Planner};
use crate::model::Place;

/// How many of a customer's cheapest trips are offered to the queues.
const TRIPS_TRIED: usize = 8;

pub struct Leftovers<'a> {
    control: &'a Control,
    lone_routes: Vec<OnceLock<Vec<Trip>>>,
}

impl<'a> Leftovers<'a> {
    pub fn new(network: &Network, control: &'a Control) -> Self {
        Self { control, lone_routes: vec![OnceLock::new(); network.instance.place_count()] }
    }

    /// Inserts each unserved customer into a route, or else gives it a vehicle of its own.
    pub fn serve(&self, solution: &mut Solution, halt: Halt) {
        let network = solution.network;
        let unserved: Vec<Place> = solution.unserved().collect();
        for customer in unserved.into_iter().take_while(|_| !halt()) {
            if insert(solution, customer) {
                continue;
            }
            for trip in self.lone_routes[customer]
                .get_or_init(|| lone_routes(network, customer, self.control))
            {
                if solution.add(trip.clone()) {
                    break;
                }
            }
        }
    }
}

fn lone_routes(network: &Network, customer: Place, control: &Control) -> Vec<Trip> {
    let with_one_stop = network
        .stations
        .iter()
        .flat_map(|&station| [vec![station, customer], vec![customer, station]]);
    let mut trips: Vec<Trip> = (with_one_stop.chain([vec![customer]]))
        .filter_map(|places| Trip::new(network, places))
        .collect();
    trips.sort_by(|a, b| a.cost.total_cmp(&b.cost).then(a.places.len().cmp(&b.places.len())));
    trips.truncate(TRIPS_TRIED);
    if trips.is_empty() {
        let engine = eval::Network::without_table(network.instance.clone());
        let route =
            Planner::new(&engine, control, 0)
                .lone_route(customer, Effort::Thorough, None, |_| true);
        trips.extend(route.map(|route| Trip::from_route(network, &route.timetable(&engine))));
    }
    trips
}
