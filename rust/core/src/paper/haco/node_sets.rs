//! The feasible node sets of equations 38 to 40: where an ant may go and still get home.

use crate::model::{Place, ROUNDING};
use crate::paper::network::Network;
use crate::paper::walk::Walk;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    First,
    /// Without chargers: N_UC2 and N_CI are left out.
    Second,
}

pub struct NodeSets<'a> {
    pub network: &'a Network<'a>,
    pub stage: Stage,
}

impl NodeSets<'_> {
    /// Fills `allowed` with allow_k. It stays empty when the vehicle should drive straight home.
    pub fn fill(&self, walk: Walk, unserved: &[Place], allowed: &mut Vec<Place>) {
        let network = self.network;
        allowed.clear();
        allowed.extend(unserved.iter().filter(|&&customer| self.can_serve(walk, customer)));
        // The sets lead from a station to a customer or the depot, never to another station.
        if network.is_station(walk.place) {
            return;
        }
        let has_left = walk.place != network.vehicle.depot;
        let may_end_here = has_left && !allowed.is_empty();
        allowed.extend(self.stations_from(walk).filter_map(|there| {
            let leads_home = may_end_here && there.home(network).is_some();
            (leads_home || self.leads_to_customer(there, unserved)).then_some(there.place)
        }));
        if allowed.is_empty() && has_left && walk.home(network).is_none() {
            allowed.extend(self.ways_home(walk));
        }
    }

    /// N_UC: the vehicle gets home from the customer directly, by a charger or by a swap station.
    #[inline]
    fn can_serve(&self, walk: Walk, customer: Place) -> bool {
        walk.to(self.network, customer).is_some_and(|there| {
            there.home(self.network).is_some() || self.ways_home(there).next().is_some()
        })
    }

    /// N_CI1 and N_BSI1.
    fn ways_home(&self, walk: Walk) -> impl Iterator<Item = Place> {
        self.stations_from(walk).filter_map(|there| there.home(self.network).map(|_| there.place))
    }

    /// The test of N_CI2 and N_BSI2.
    fn leads_to_customer(&self, at_station: Walk, unserved: &[Place]) -> bool {
        let network = self.network;
        unserved.iter().any(|&c| at_station.to(network, c).and_then(|w| w.home(network)).is_some())
    }

    /// The vehicle after a stop at each station within its range.
    #[inline]
    fn stations_from(&self, walk: Walk) -> impl Iterator<Item = Walk> {
        let (network, vehicle) = (self.network, self.network.vehicle);
        let spare_kwh = walk.level(network) - vehicle.reserve_kwh + 2.0 * ROUNDING;
        let needs = move |station| network.km(walk.place, station) * vehicle.consumption_kwh_per_km;
        (network.nearest_stations(walk.place).iter().copied())
            .take_while(move |&station| needs(station) <= spare_kwh)
            .filter(move |&station| self.stage == Stage::First || !network.is_charger(station))
            .filter_map(move |station| walk.to(network, station))
    }
}
