//! A plan, reduced to the decisions that fix it. The checker works out everything else.

use super::{Place, Reason};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Stop {
    pub place: Place,
    /// The departure at the first stop, the return at an end depot, elsewhere when work begins.
    pub start_min: f64,
    /// Energy taken at a charger, a depot's included; 0 everywhere else.
    pub added_kwh: f64,
    /// Throttles the charge; infinite if it does not.
    pub max_kw: f64,
    /// At a depot: when a charge at its `charger` starts.
    pub charge_start_min: Option<f64>,
}

impl Stop {
    /// One at which no energy is taken.
    pub fn at(place: Place, start_min: f64) -> Self {
        Self { place, start_min, added_kwh: 0.0, max_kw: f64::INFINITY, charge_start_min: None }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Route {
    /// Index into the instance's vehicle types.
    pub vehicle_type: usize,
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
