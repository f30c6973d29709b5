//! A plan, reduced to the decisions that fix it. The checker works out everything else.

use super::Place;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Stop {
    pub place: Place,
    /// The departure at the first stop, the return at the last, elsewhere when work begins.
    pub start_min: f64,
    /// Energy taken at a charger; 0 everywhere else.
    pub added_kwh: f64,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Route {
    /// Index into the instance's vehicle types.
    pub vehicle_type: usize,
    /// From the depot to the depot.
    pub stops: Vec<Stop>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Unserved {
    pub customer: Place,
    pub reason: String,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Plan {
    pub routes: Vec<Route>,
    pub unserved: Vec<Unserved>,
}
