//! A route before its stations are known: a quick test that spares most searches for them.

use crate::model::{Place, ROUNDING};
use crate::paper::network::Network;

/// A vehicle that drives from customer to customer and never runs out.
#[derive(Clone, Copy)]
pub struct Estimate {
    place: Place,
    km: f64,
    clock: f64,
    load: f64,
}

impl Estimate {
    pub fn start(network: &Network) -> Self {
        let vehicle = network.vehicle;
        Self { place: vehicle.depot, km: 0.0, clock: vehicle.shift.earliest, load: 0.0 }
    }

    #[inline]
    pub fn to(self, network: &Network, place: Place) -> Self {
        let (customer, there) = (network.instance.customer(place), self.drive(network, place));
        Self {
            clock: there.clock + customer.service_min,
            load: there.load + customer.demand[0],
            ..there
        }
    }

    /// The cost of going home from here, unless the load or the shift forbids it. No stations make
    /// it lower, except where a detour is shorter than the direct road.
    #[inline]
    pub fn least_cost(self, network: &Network) -> Option<f64> {
        let vehicle = network.vehicle;
        let Self { km, clock, load, .. } = self.drive(network, vehicle.depot);
        let lacking_kwh =
            km * vehicle.consumption_kwh_per_km + vehicle.reserve_kwh - vehicle.initial_kwh;
        (clock <= network.deadline + ROUNDING && load <= vehicle.load_capacity[0] + ROUNDING)
            .then(|| network.cost(km, clock, lacking_kwh.max(0.0) * network.least_kwh_price))
    }

    /// A missing road counts as nothing, since a station may bridge it.
    #[inline]
    fn drive(self, network: &Network, place: Place) -> Self {
        let leg = Some(network.leg(self.place, place)).filter(|leg| leg.km.is_finite());
        let leg = leg.unwrap_or_default();
        Self { place, km: self.km + leg.km, clock: self.clock + leg.minutes, ..self }
    }
}

/// As [`Estimate::least_cost`], for a whole route. One without customers is not driven.
pub fn least_cost(network: &Network, customers: &[Place]) -> Option<f64> {
    if customers.is_empty() {
        return Some(0.0);
    }
    let end =
        customers.iter().fold(Estimate::start(network), |so_far, &next| so_far.to(network, next));
    end.least_cost(network)
}
