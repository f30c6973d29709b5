//! The neighbourhood of SA and BR-GRASP. A move reorders customers, and its routes get new stations.

use super::estimate::least_cost;
use super::stations::{Allowed, Placements};
use crate::model::Place;
use crate::paper::fleet::has_spare_vehicle;
use crate::paper::solution::Solution;

/// How many of the cheapest placements of stations a move offers to the queues.
const WAYS_TRIED: usize = 4;

/// What happens to a customer.
#[derive(Clone, Copy, Debug)]
pub enum Move {
    Before(Place),
    After(Place),
    Swap(Place),
    /// The other becomes its successor or predecessor: 2-opt in one route, 2-opt* across two.
    Link(Place),
    /// It gets a vehicle of its own.
    Alone,
    /// Its route keeps its order and only chooses its stations again.
    Refuel,
}

impl Move {
    pub const WITH_NEIGHBOUR: [fn(Place) -> Self; 4] =
        [Self::Before, Self::After, Self::Swap, Self::Link];
    pub const WITHOUT_NEIGHBOUR: [Self; 2] = [Self::Alone, Self::Refuel];
}

#[derive(Default)]
pub struct Mover {
    /// What a move may add to the cost for each unit that it adds to Σ n ln n, with n a route's
    /// customers. That sum grows as short routes give to long ones, on the way to a vehicle less.
    pub packing_reward: f64,
    /// The customers of the routes that a move changes: the customer's own, and the other's.
    own: Vec<Place>,
    other: Vec<Place>,
}

impl Mover {
    /// Makes the move if it fits the queues and adds at most `allowance`, or serves one more.
    pub fn attempt(
        &mut self,
        solution: &mut Solution,
        customer: Place,
        change: Move,
        allowance: f64,
    ) -> bool {
        let Some(trips) = self.reorder(solution, customer, change) else { return false };
        let serves_more = solution.seat(customer).is_none() && !matches!(change, Move::Swap(_));
        self.settle(solution, trips, if serves_more { f64::INFINITY } else { allowance })
    }

    /// Fills both routes, and returns the index of the trip that each replaces, if any.
    fn reorder(
        &mut self,
        solution: &Solution,
        customer: Place,
        change: Move,
    ) -> Option<[Option<usize>; 2]> {
        let Self { own, other, .. } = self;
        let (own_trip, here) = read(solution, customer, own);
        other.clear();
        let neighbour = match change {
            Move::Refuel => return own_trip.map(|_| [own_trip, None]),
            Move::Alone => {
                other.push(own.remove(here));
                return has_spare_vehicle(solution)
                    .then_some([own_trip, Some(solution.trips().len())]);
            }
            Move::Before(near) | Move::After(near) | Move::Swap(near) | Move::Link(near) => near,
        };
        let (other_trip, there) = read(solution, neighbour, other);
        let after = usize::from(matches!(change, Move::After(_)));
        if Some(other_trip?) == own_trip {
            match change {
                Move::Swap(_) => own.swap(here, there),
                Move::Link(_) if here < there => own[here + 1..=there].reverse(),
                Move::Link(_) => own[there..here].reverse(),
                _ => {
                    own.remove(here);
                    own.insert(there + after - usize::from(here < there), customer);
                }
            }
            let is_new = own != other;
            other.clear();
            return is_new.then_some([own_trip, None]);
        }
        match change {
            Move::Swap(_) => std::mem::swap(&mut own[here], &mut other[there]),
            Move::Link(_) => {
                own_trip?;
                let tail = own.split_off(here + 1);
                own.extend(other.splice(there.., tail));
            }
            _ => other.insert(there + after, own.remove(here)),
        }
        if own_trip.is_none() {
            own.clear();
        }
        Some([own_trip, other_trip])
    }

    fn settle(&self, solution: &mut Solution, trips: [Option<usize>; 2], allowance: f64) -> bool {
        let network = solution.network;
        let old = trips.iter().filter_map(|&index| solution.trips().get(index?));
        let packing = |size: usize| size as f64 * (size.max(1) as f64).ln();
        let before: f64 = old.clone().map(|trip| packing(trip.customers(network).count())).sum();
        let gain = packing(self.own.len()) + packing(self.other.len()) - before;
        let allowance = allowance + self.packing_reward * gain;
        let most = old.map(|trip| solution.cost_of(trip)).sum::<f64>() + allowance;
        let find = |customers| Placements::find(network, customers, Allowed::Any);
        if let Some(own_least) = least_cost(network, &self.own)
            && let Some(other_least) = least_cost(network, &self.other)
            && own_least + other_least <= most
            && let Some(other) = find(&self.other)
            && other.costs().next().is_some_and(|cost| own_least + cost <= most)
            && let Some(own) = find(&self.own)
        {
            let mut ways = Vec::new();
            for (i, own_cost) in own.costs().enumerate().take(WAYS_TRIED) {
                let pairs = other.costs().enumerate().map(|(j, cost)| (own_cost + cost, [i, j]));
                ways.extend(pairs.take(WAYS_TRIED).filter(|&(cost, _)| cost <= most));
            }
            ways.sort_by(|a, b| a.0.total_cmp(&b.0));
            return ways.iter().take(WAYS_TRIED).any(|(_, way)| {
                let changes = ([&own, &other].into_iter().zip(way).zip(trips))
                    .filter_map(|((route, &way), index)| Some((index?, route.trip(network, way))))
                    .map(|(index, trip)| Some((index, trip?)));
                changes.collect::<Option<_>>().is_some_and(|new| solution.apply(new, allowance))
            });
        }
        false
    }
}

/// Fills `route` with the customers on this one's trip, or with it alone if it is unserved.
/// Returns the trip's index and the customer's position in `route`.
fn read(solution: &Solution, customer: Place, route: &mut Vec<Place>) -> (Option<usize>, usize) {
    let trip = solution.seat(customer).map(|(trip, _)| trip);
    route.clear();
    match trip {
        Some(trip) => route.extend(solution.trips()[trip].customers(solution.network)),
        None => route.push(customer),
    }
    (trip, route.iter().take_while(|&&place| place != customer).count())
}
