//! The two-stage construction of one ant's solution (section 4.2.2).

use rand::Rng;

use super::node_sets::{NodeSets, Stage};
use super::transition::Transition;
use crate::model::Place;
use crate::paper::Halt;
use crate::paper::network::Network;
use crate::paper::solution::Solution;
use crate::paper::trip::Trip;
use crate::paper::walk::Walk;

/// Routes all customers as if plugs were unlimited, keeps the routes that the rescheduler can fit,
/// and routes the customers of the others again without chargers.
pub fn construct<'a>(
    network: &'a Network<'a>,
    transition: &Transition,
    random: &mut impl Rng,
    halt: Halt,
) -> Solution<'a> {
    let customers = network.instance.customer_places().collect();
    let first = build_trips(transition, Stage::First, customers, random, halt);
    let (mut solution, displaced) = Solution::fit(network, first);
    let second = build_trips(transition, Stage::Second, displaced, random, halt);
    for trip in second.into_iter().take_while(|_| !halt()) {
        solution.add(trip);
    }
    solution
}

fn build_trips(
    transition: &Transition,
    stage: Stage,
    mut unserved: Vec<Place>,
    random: &mut impl Rng,
    halt: Halt,
) -> Vec<Trip> {
    let network = transition.network;
    let sets = NodeSets { network, stage };
    let (mut trips, mut allowed) = (Vec::new(), Vec::new());
    while !unserved.is_empty() {
        let (mut walk, mut places) = (Walk::start(network), Vec::new());
        loop {
            // With no customers on offer the sets lead home, so a halt keeps the route so far.
            sets.fill(walk, if halt() { &[] } else { &unserved }, &mut allowed);
            let choice = transition.choose(walk, &allowed, random);
            let Some(next) = choice.and_then(|place| walk.to(network, place)) else { break };
            walk = next;
            places.push(walk.place);
            unserved.retain(|&customer| customer != walk.place);
        }
        if places.iter().all(|&place| network.is_station(place)) {
            break;
        }
        trips.extend(Trip::new(network, places));
    }
    trips
}
