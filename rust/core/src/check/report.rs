//! What the checker works out from a plan.

use super::Violation;
use crate::model::Place;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Costs {
    pub fixed: f64,
    pub distance: f64,
    pub hours: f64,
    pub charging: f64,
    pub swaps: f64,
    pub skip_penalties: f64,
    /// The demand charges of all sites. No route has a part in them.
    pub peaks: f64,
    pub lateness: f64,
}

impl Costs {
    pub fn total(&self) -> f64 {
        let routes = self.fixed + self.distance + self.hours + self.charging + self.swaps;
        routes + self.lateness + self.skip_penalties + self.peaks
    }

    pub(super) fn add(&mut self, other: &Self) {
        self.fixed += other.fixed;
        self.distance += other.distance;
        self.hours += other.hours;
        self.charging += other.charging;
        self.swaps += other.swaps;
        self.lateness += other.lateness;
        self.skip_penalties += other.skip_penalties;
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct StopReport {
    /// After any break on the way.
    pub arrival_min: f64,
    pub wait_min: f64,
    /// At a customer who may be late.
    pub late_min: f64,
    pub end_min: f64,
    pub arrival_kwh: f64,
    pub departure_kwh: f64,
    /// Its charge or swap, also one at a depot's charger.
    pub turn: Option<Turn>,
    /// The plug or bay, from 1. `None` without a turn, and for one that takes no time.
    pub plug: Option<usize>,
}

/// The time for which a vehicle holds a plug or bay.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Turn {
    pub station: Place,
    pub start_min: f64,
    pub end_min: f64,
}

/// A stretch of a charge at one power.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Draw {
    /// Index into the route's stops.
    pub stop: usize,
    pub station: Place,
    pub start_min: f64,
    pub end_min: f64,
    /// At the battery.
    pub kw: f64,
}

/// One dimension of the goods at one stop.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Goods {
    /// When the vehicle leaves.
    pub on_board: f64,
    pub loaded: f64,
    pub unloaded: f64,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct RouteReport {
    pub stops: Vec<StopReport>,
    /// For each stop, one for each of the instance's dimensions.
    pub goods: Vec<Goods>,
    pub draws: Vec<Draw>,
    pub distance_km: f64,
    /// The time at the wheel.
    pub driving_min: f64,
    pub overtime_min: f64,
    /// Whether it starts at its vehicle's `start_at`.
    pub is_under_way: bool,
    /// With several shifts: the route that its vehicle drives before this one.
    pub follows: Option<usize>,
    pub costs: Costs,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Report {
    /// In the order of routes and stops. Empty for a legal plan.
    pub violations: Vec<Violation>,
    pub routes: Vec<RouteReport>,
    pub costs: Costs,
    /// Required customers on no route.
    pub missing: Vec<Place>,
}

impl Report {
    pub fn cost(&self) -> f64 {
        self.costs.total()
    }

    pub fn is_legal(&self) -> bool {
        self.violations.is_empty()
    }
}
