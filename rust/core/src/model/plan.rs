//! A plan, reduced to the decisions that fix it. The checker works out everything else.

use super::{Instance, Place, Reason, Steps};

#[derive(Clone, Debug, PartialEq)]
pub struct Stop {
    pub place: Place,
    /// The departure at the first stop, the return at an end depot, elsewhere when work begins.
    pub start_min: f64,
    /// Energy taken at a charger, a depot's included; 0 everywhere else.
    pub added_kwh: f64,
    /// Throttles the charge, by the minute of the plan. At 0 it pauses.
    pub max_kw: Option<Steps>,
    /// At a depot: when a charge there starts, and at which of its chargers if not the first.
    pub charge_start_min: Option<f64>,
    pub charger: Option<Place>,
}

impl Stop {
    /// One at which no energy is taken.
    pub fn at(place: Place, start_min: f64) -> Self {
        let (max_kw, charge_start_min, charger) = Default::default();
        Self { place, start_min, added_kwh: 0.0, max_kw, charge_start_min, charger }
    }

    /// The charger and the start of its charge at a depot, if it has one that the depot offers.
    pub fn depot_charge(&self, instance: &Instance) -> Option<(Place, f64)> {
        let start_min = self.charge_start_min?;
        let mut offered = instance.depots.get(self.place)?.chargers.iter().copied();
        Some((offered.find(|&own| self.charger.is_none_or(|named| named == own))?, start_min))
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Route {
    /// Index into the instance's vehicle types.
    pub vehicle_type: usize,
    /// With several shifts: which of the type's vehicles drives it.
    pub vehicle: usize,
    /// From the depot to the route's end. A depot in between starts a new trip.
    pub stops: Vec<Stop>,
    /// The start of each of the vehicle type's breaks; `None` for one that is not taken.
    pub breaks: Vec<Option<f64>>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Unserved {
    pub customer: Place,
    pub reason: Option<Reason>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Plan {
    pub routes: Vec<Route>,
    pub unserved: Vec<Unserved>,
}
