//! An ant's choice of its next place: heuristic information and the q0 rule.

use rand::Rng;

use super::Parameters;
use super::pheromone::Pheromone;
use crate::model::Place;
use crate::paper::network::Network;
use crate::paper::walk::Walk;

/// Stands in for a distance or a state of charge of 0, by which the formula divides.
const NEARLY_ZERO: f64 = 1e-3;

pub struct Transition<'a> {
    pub network: &'a Network<'a>,
    pub parameters: &'a Parameters,
    pub pheromone: &'a Pheromone,
}

impl Transition<'_> {
    /// The best of `allowed` with probability q0, else one drawn in proportion to its weight.
    pub fn choose(&self, walk: Walk, allowed: &[Place], random: &mut impl Rng) -> Option<Place> {
        let Self { network, parameters, pheromone } = self;
        let (to_customer, to_station) =
            pulls(parameters, walk.level(network) / network.vehicle.battery_kwh);
        let weights: Vec<f64> = (allowed.iter())
            .map(|&place| {
                let pull = if network.is_station(place) { to_station } else { to_customer };
                let heuristic = pull / network.km(walk.place, place).max(NEARLY_ZERO);
                power(pheromone.level(walk.place, place), parameters.pheromone_weight)
                    * power(heuristic, parameters.heuristic_weight)
            })
            .collect();
        let best = || (0..weights.len()).max_by(|&a, &b| weights[a].total_cmp(&weights[b]));
        let chosen = if random.random::<f64>() < parameters.greediness {
            best()
        } else {
            let mut ball = random.random::<f64>() * weights.iter().sum::<f64>();
            let lands_on = |weight: &f64| {
                ball -= weight;
                ball < 0.0
            };
            weights.iter().position(lands_on).or_else(best)
        };
        chosen.map(|index| allowed[index])
    }
}

/// The numerators of η for a customer and for a station, at a state of charge E.
pub fn pulls(parameters: &Parameters, state_of_charge: f64) -> (f64, f64) {
    let charge = state_of_charge.max(NEARLY_ZERO);
    let surplus = (charge - parameters.low_battery) / charge;
    (
        1.0 + parameters.customer_pull * surplus.max(0.0),
        1.0 + parameters.station_pull * (-surplus).max(0.0),
    )
}

/// The paper's exponents are whole numbers, for which `powi` is several times faster.
#[inline]
fn power(base: f64, exponent: f64) -> f64 {
    let whole = exponent as i32;
    if f64::from(whole) == exponent { base.powi(whole) } else { base.powf(exponent) }
}
