//! Hybrid ant colony optimisation, after Song and Xu, Algorithms 18(4), 216, 2025.
//! `docs/paper.md` maps the paper to these files.

mod colony;
mod construction;
mod node_sets;
mod parameters;
mod pheromone;
#[cfg(test)]
mod tests;
mod transition;
mod vns;

use rand::SeedableRng;

use crate::control::Control;
use crate::model::{Instance, Route};
use crate::paper::network::Network;
use crate::paper::solution::Solution;
use crate::paper::{Random, fleet, scope};
use colony::Colony;
pub use parameters::Parameters;
use pheromone::Pheromone;

/// The best routes found, or a message that names the field or parameter that HACO cannot take.
pub fn solve(
    instance: &Instance,
    parameters: &Parameters,
    control: &Control,
) -> Result<Vec<Route>, String> {
    parameters.validate()?;
    scope::ensure_supported(instance, "haco")?;
    let network = Network::new(instance, parameters.neighbours);
    let colony = Colony::new(&network, parameters, control);
    let mut pheromone = Pheromone::new(instance.place_count(), parameters.initial_pheromone);
    let mut random = Random::seed_from_u64(control.limits.seed);
    let (iterations, patience) = parameters.stopping_rule(instance.customers.len());
    let mut counter = vns::Counter::default();
    let (mut best, mut unit_cost, mut idle) = (None::<Solution>, None, 0);

    for _ in 0..control.limits.max_iterations.unwrap_or(iterations).max(1) {
        let mut ants = colony.run(&pheromone, &mut random);
        control.count_iterations(1);
        idle += 1;
        for ant in &mut ants {
            // Section 4.2.1: one operator for each ant, and one counter for the whole run.
            if !parameters.full_descent && !control.must_stop() {
                counter.search(ant, &|| control.must_stop());
            }
            fleet::keep_to_fleet(ant);
            if best.as_ref().is_none_or(|best| ant.beats(best)) {
                (best, idle) = (Some(ant.clone()), 0);
                ant.report(control);
            }
        }
        let Some(best) = best.as_ref().filter(|_| idle < patience && !control.must_stop()) else {
            break;
        };
        let constant = parameters.deposit * *unit_cost.get_or_insert_with(|| tour_cost(best));
        pheromone.evaporate(parameters.evaporation);
        for ant in &ants {
            let amount = constant / tour_cost(ant);
            for trip in ant.trips() {
                pheromone.deposit(network.vehicle.depot, &trip.places, amount);
            }
        }
    }
    Ok(best.map_or_else(Vec::new, |best| best.routes()))
}

/// L_k, scaled up to all customers so that leaving some out earns no extra pheromone.
fn tour_cost(solution: &Solution) -> f64 {
    let customers = solution.network.instance.customers.len();
    let served = customers - solution.unserved().count();
    (solution.cost() * customers as f64 / served.max(1) as f64).max(1e-9)
}
