//! How a day differs from the plan's.

use std::f64::consts::{SQRT_2, TAU};

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::itinerary::Itinerary;
use crate::model::Place;

/// Factors on the instance's figures, and the stations that are out all day.
#[derive(Clone, Debug, PartialEq)]
pub struct Scenario {
    pub consumption: f64,
    pub driving: f64,
    /// On service, parking and reloading.
    pub service: f64,
    pub closed: Vec<Place>,
}

/// How random days scatter around a scenario.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Variation {
    /// The standard deviation of each factor's logarithm.
    pub spread: f64,
    /// The chance that a station is out for the day.
    pub outage: f64,
    pub seed: u64,
}

/// One day. Half of each factor's variance is shared by the fleet, as weather and traffic are.
/// The other half is drawn for each vehicle's consumption, each leg's time and each stop's.
pub(super) struct Conditions {
    rng: Xoshiro256PlusPlus,
    variation: Variation,
    /// Consumption, driving and service.
    shared: [f64; 3],
}

impl Conditions {
    pub fn steady(scenario: &Scenario) -> Self {
        Self::random(scenario, Variation::default(), 0)
    }

    pub fn random(scenario: &Scenario, variation: Variation, day: u64) -> Self {
        let first_day: u64 = Xoshiro256PlusPlus::seed_from_u64(variation.seed).random();
        let rng = Xoshiro256PlusPlus::seed_from_u64(first_day.wrapping_add(day));
        let given = [scenario.consumption, scenario.driving, scenario.service];
        let mut conditions = Self { rng, variation, shared: given };
        conditions.shared = given.map(|factor| factor * conditions.factor());
        conditions
    }

    pub fn is_out(&mut self) -> bool {
        self.rng.random::<f64>() < self.variation.outage
    }

    pub fn disturb(&mut self, itinerary: &mut Itinerary<'_>) {
        let [consumption, driving, service] = self.shared;
        let consumption = consumption * self.factor();
        for step in &mut itinerary.steps {
            step.drive_kwh *= consumption;
            let slower = driving * self.factor();
            step.drive = step.drive.map(|drive| drive.at_speed(1.0 / slower));
            step.work_min *= service * self.factor();
        }
    }

    /// Log-normal with a mean of 1, by the Box-Muller transform.
    fn factor(&mut self) -> f64 {
        let sigma = self.variation.spread / SQRT_2;
        if sigma == 0.0 {
            return 1.0;
        }
        let (radius, turn): (f64, f64) = (self.rng.random(), self.rng.random());
        let normal = (-2.0 * (1.0 - radius).ln()).sqrt() * (TAU * turn).cos();
        (sigma * normal - sigma * sigma / 2.0).exp()
    }
}
