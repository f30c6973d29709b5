//! Drives a legal plan: through days that differ from the one it was made for, for what it has to
//! spare, and up to a minute.
//!
//! The vehicles keep their stops, and start nothing before its planned time. At a station they
//! queue in the order in which they are ready, and charge to the planned level, or higher if the
//! way to their next refill needs it. A vehicle's later route starts from what the last one left.

mod conditions;
mod driver;
mod itinerary;
mod margins;
mod replay;
mod state;
mod stations;

pub use conditions::{Scenario, Variation};
pub use margins::Margins;
pub use replay::Outcome;
pub use state::VehicleState;

use crate::check::Report;
use crate::model::{Instance, Place, Plan, TOLERANCE};
use conditions::Conditions;
use itinerary::Itinerary;

/// A legal plan may pass each limit by [`TOLERANCE`], and a few such errors may add up.
const SLACK: f64 = 10.0 * TOLERANCE;

/// The sum of several outcomes: of one vehicle over many days, or of a fleet on one.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Tally {
    pub stranded: usize,
    pub below_reserve: usize,
    pub late: usize,
    pub over_shift: usize,
    /// Over the routes that were finished.
    pub delay_min: f64,
}

impl Tally {
    pub fn of(outcomes: &[Outcome]) -> Self {
        let mut tally = Self::default();
        outcomes.iter().for_each(|outcome| tally.add(outcome));
        tally
    }

    pub fn add(&mut self, outcome: &Outcome) {
        self.stranded += usize::from(outcome.is_stranded);
        self.below_reserve += usize::from(outcome.is_below_reserve);
        self.late += usize::from(outcome.is_late);
        self.over_shift += usize::from(outcome.is_over_shift);
        self.delay_min += outcome.delay_min;
    }
}

/// A plan, ready to be driven.
pub struct Trial<'a> {
    instance: &'a Instance,
    planned: Vec<Itinerary<'a>>,
    /// The stations at which the plan refills, each once.
    used: Vec<Place>,
}

impl<'a> Trial<'a> {
    /// `report` is the checker's account of the plan, which must be legal.
    pub fn new(instance: &'a Instance, plan: &'a Plan, report: &'a Report) -> Self {
        let routes = plan.routes.iter().zip(&report.routes);
        let planned: Vec<_> =
            routes.map(|(route, driven)| Itinerary::new(instance, route, driven)).collect();
        let mut used: Vec<_> = planned.iter().flat_map(Itinerary::stations).collect();
        used.sort_unstable();
        used.dedup();
        Self { instance, planned, used }
    }

    /// Of each route as it is planned.
    pub fn margins(&self) -> Vec<Margins> {
        let carried = |way| margins::carried_kwh(&self.planned, way);
        self.planned.iter().map(|way| way.margins(self.instance, carried(way))).collect()
    }

    /// Likewise; `None` for a route that has ended by then.
    pub fn states_at(&self, minute: f64) -> Vec<Option<VehicleState>> {
        self.planned.iter().map(|way| way.state_at(minute)).collect()
    }

    pub fn used_stations(&self) -> &[Place] {
        &self.used
    }

    /// A scenario as it is given, with more stations closed: one outcome for each route.
    pub fn day(&self, scenario: &Scenario, also_closed: &[Place]) -> Vec<Outcome> {
        self.drive(&[&scenario.closed, also_closed].concat(), &mut Conditions::steady(scenario))
    }

    /// One of the random days around a scenario. It depends only on the seed and its number.
    pub fn random_day(&self, scenario: &Scenario, variation: Variation, day: u64) -> Vec<Outcome> {
        let mut conditions = Conditions::random(scenario, variation, day);
        let out: Vec<_> = self.used.iter().copied().filter(|_| conditions.is_out()).collect();
        self.drive(&[&scenario.closed[..], &out].concat(), &mut conditions)
    }

    fn drive(&self, closed: &[Place], conditions: &mut Conditions) -> Vec<Outcome> {
        let itineraries = self.planned.iter().map(|planned| {
            let mut itinerary = planned.avoiding(self.instance, closed);
            conditions.disturb(&mut itinerary);
            itinerary
        });
        replay::drive(self.instance, itineraries.collect())
    }
}
