//! A vehicle part-way along a route: the one test of load, battery and shift.

use super::network::{Network, Supply};
use crate::model::{Charging, Place, ROUNDING, Role};

/// A partial charge (θ) is just enough to reach the next station or the depot, so its size stays
/// open until the walk gets there.
#[derive(Clone, Copy, Debug)]
pub struct Walk {
    pub place: Place,
    /// When the vehicle leaves `place`, not counting queues or an open charge.
    clock: f64,
    km: f64,
    load: f64,
    energy_price: f64,
    /// The level at the last station or the depot, before an open charge.
    base_kwh: f64,
    used_kwh: f64,
    open_charger: Option<Place>,
    /// The size of the charge that was settled last.
    pub charged_kwh: f64,
}

impl Walk {
    pub fn start(network: &Network) -> Self {
        Self {
            place: network.vehicle.depot,
            clock: network.vehicle.shift.earliest,
            km: 0.0,
            load: 0.0,
            energy_price: 0.0,
            base_kwh: network.vehicle.initial_kwh,
            used_kwh: 0.0,
            open_charger: None,
            charged_kwh: 0.0,
        }
    }

    /// Drives on to a place and does its work, unless that breaks a limit.
    #[inline(always)]
    pub fn to(mut self, network: &Network, place: Place) -> Option<Self> {
        let (leg, vehicle) = (network.leg(self.place, place), network.vehicle);
        self.place = place;
        self.clock += leg.minutes;
        self.km += leg.km;
        self.used_kwh += leg.km * vehicle.consumption_kwh_per_km;
        if leg.km.is_infinite() || self.level(network) < vehicle.reserve_kwh - ROUNDING {
            return None;
        }
        match network.instance.role(place) {
            Role::Customer(index) => {
                let customer = &network.instance.customers[index];
                self.clock += customer.service_min;
                self.load += customer.demand[0];
            }
            Role::Depot(_) => self.settle(network),
            Role::Station(_) => {
                self.settle(network);
                self.refill(network);
            }
        }
        (self.clock <= network.deadline + ROUNDING
            && self.load <= vehicle.load_capacity[0] + ROUNDING)
            .then_some(self)
    }

    #[inline]
    pub fn home(self, network: &Network) -> Option<Self> {
        self.to(network, network.vehicle.depot)
    }

    /// What the route has cost so far, without queues or an open charge.
    #[inline]
    pub fn cost(&self, network: &Network) -> f64 {
        network.cost(self.km, self.clock, self.energy_price)
    }

    /// z: the energy on board, counting an open charge as a full one.
    #[inline]
    pub fn level(&self, network: &Network) -> f64 {
        self.open_charger.map_or(self.base_kwh, |_| network.vehicle.battery_kwh) - self.used_kwh
    }

    #[inline]
    fn settle(&mut self, network: &Network) {
        if let Some(charger) = self.open_charger.take() {
            self.charge(network, charger, self.used_kwh + network.vehicle.reserve_kwh);
        }
        self.base_kwh -= self.used_kwh;
        self.used_kwh = 0.0;
    }

    #[inline]
    fn refill(&mut self, network: &Network) {
        let full = network.vehicle.battery_kwh;
        match (network.supply(self.place), network.instance.charging) {
            (Supply::Charge { .. }, Charging::Partial) => self.open_charger = Some(self.place),
            (Supply::Charge { .. }, Charging::Full) => self.charge(network, self.place, full),
            (Supply::Swap { minutes, price, price_per_kwh }, _) => {
                self.clock += minutes;
                self.energy_price += price + price_per_kwh * (full - self.base_kwh);
                self.base_kwh = full;
            }
        }
    }

    #[inline]
    fn charge(&mut self, network: &Network, charger: Place, target_kwh: f64) {
        self.charged_kwh = (target_kwh - self.base_kwh).max(0.0);
        if let Supply::Charge { curve, price_per_kwh } = network.supply(charger) {
            self.clock += curve.minutes(self.base_kwh, self.base_kwh + self.charged_kwh);
            self.energy_price += self.charged_kwh * price_per_kwh;
            self.base_kwh += self.charged_kwh;
        }
    }
}

/// The cost, without queues, of a route through these places, if it can be driven.
pub fn route_cost(network: &Network, places: &[Place]) -> Option<f64> {
    let mut walk = Walk::start(network);
    for &place in places {
        walk = walk.to(network, place)?;
    }
    Some(walk.home(network)?.cost(network))
}

/// The energy that the vehicle takes at each of these places, if the route can be driven.
pub fn charges(network: &Network, places: &[Place]) -> Option<Vec<f64>> {
    let mut added_kwh = vec![0.0; places.len()];
    let (mut walk, mut last_charger) = (Walk::start(network), None);
    for (position, &place) in places.iter().chain([&network.vehicle.depot]).enumerate() {
        walk = walk.to(network, place)?;
        if network.is_charger(place) && network.instance.charging == Charging::Full {
            added_kwh[position] = walk.charged_kwh;
        } else if network.is_station(place) || position == places.len() {
            if let Some(charger) = last_charger {
                added_kwh[charger] = walk.charged_kwh;
            }
            last_charger = network.is_charger(place).then_some(position);
        }
    }
    Some(added_kwh)
}
