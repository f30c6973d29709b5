//! Inserts stations into a row of customers, shortly before each point where the battery runs out.

use crate::model::Place;
use crate::paper::network::Network;
use crate::paper::trip::Trip;
use crate::paper::walk::Walk;

/// A stop is tried before each of this many places up to the one that is out of range.
const LOOK_BACK: usize = 8;

/// How many of the stations nearest to each end of a leg are tried on it.
const NEAREST_STATIONS: usize = 2;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Allowed {
    Any,
    SwapsOnly,
}

/// A station, and the position of the customer that follows it.
type Stop = (usize, Place);

/// Ways to drive a route. They differ in their last stop, which gives the queues a choice.
pub struct Placements<'a> {
    customers: &'a [Place],
    earlier: Vec<Stop>,
    /// With the route's cost, cheapest first.
    last: Vec<(f64, Option<Stop>)>,
}

impl<'a> Placements<'a> {
    /// `None` if no way was found.
    pub fn find(network: &Network, customers: &'a [Place], allowed: Allowed) -> Option<Self> {
        let mut found = Self { customers, earlier: Vec::new(), last: Vec::new() };
        if customers.is_empty() {
            found.last.push((0.0, None));
            return Some(found);
        }
        let at = |position| customers.get(position).copied().unwrap_or(network.vehicle.depot);
        let home = customers.len() + 1;
        // The vehicle as it sets out for each position, from `first` until it can go no further.
        let (mut first, mut walks) = (0, Vec::with_capacity(home + 1));
        let mut start = Walk::start(network);
        loop {
            walks.clear();
            walks.push(start);
            let (reach, end) = drive_on(network, customers, first, start, |walk| walks.push(walk));
            if reach == home {
                found.last.push((end.cost(network), None));
                return Some(found);
            }
            let earliest = first + usize::from(!found.earlier.is_empty());
            let mut furthest = None;
            for position in earliest.max((reach + 1).saturating_sub(LOOK_BACK))..=reach {
                let walk = walks[position - first];
                for station in stations_between(network, walk.place, at(position), allowed) {
                    let Some(there) = walk.to(network, station) else { continue };
                    let (new_reach, end) = drive_on(network, customers, position, there, |_| ());
                    // A stop that gets no further may still bring another within range.
                    let lateness = if new_reach == reach { position } else { 0 };
                    let merit = (new_reach, lateness, -end.cost(network));
                    if new_reach == home {
                        found.last.push((end.cost(network), Some((position, station))));
                    } else if new_reach >= reach
                        && new_reach > position
                        && furthest.is_none_or(|(best, _, _)| merit > best)
                    {
                        furthest = Some((merit, position, there));
                    }
                }
            }
            if !found.last.is_empty() {
                found.last.sort_by(|a, b| a.0.total_cmp(&b.0));
                return Some(found);
            }
            (_, first, start) = furthest?;
            found.earlier.push((first, start.place));
        }
    }

    /// The cost of each way, without queues, from the lowest.
    pub fn costs(&self) -> impl Iterator<Item = f64> {
        self.last.iter().map(|&(cost, _)| cost)
    }

    /// The trip for one of [`Self::costs`].
    pub fn trip(&self, network: &Network, way: usize) -> Option<Trip> {
        if self.customers.is_empty() {
            return Some(Trip::default());
        }
        let mut places = Vec::with_capacity(self.customers.len() + self.earlier.len() + 1);
        places.extend(self.customers);
        for &(position, station) in self.earlier.iter().chain(&self.last[way].1).rev() {
            places.insert(position, station);
        }
        Trip::new(network, places)
    }
}

/// Drives on without a stop. Returns the first position that it fails to reach, and the last walk.
#[inline]
fn drive_on(
    network: &Network,
    customers: &[Place],
    mut position: usize,
    mut walk: Walk,
    mut visit: impl FnMut(Walk),
) -> (usize, Walk) {
    for &place in customers[position..].iter().chain([&network.vehicle.depot]) {
        let Some(next) = walk.to(network, place) else { break };
        (position, walk) = (position + 1, next);
        visit(walk);
    }
    (position, walk)
}

fn stations_between(
    network: &Network,
    from: Place,
    to: Place,
    allowed: Allowed,
) -> impl Iterator<Item = Place> {
    let near = move |place| {
        (network.nearest_stations(place).iter().copied())
            .filter(move |&station| allowed == Allowed::Any || !network.is_charger(station))
            .take(NEAREST_STATIONS)
    };
    let others =
        (network.stations.len() > NEAREST_STATIONS).then(|| near(to)).into_iter().flatten();
    near(from).chain(others.filter(move |&other| near(from).all(|station| station != other)))
}
