//! The method to run, from its name and its Python parameters. The default engine's are its balance.

use evrp_heri_core::paper::baselines::Baseline;
use evrp_heri_core::paper::haco;
use evrp_heri_core::solve::Method;
use pyo3::prelude::*;

use crate::Unsupported;

pub fn named(name: &str, parameters: Option<&Bound<'_, PyAny>>) -> PyResult<Method> {
    match (name, parameters) {
        ("auto", balance) => {
            Ok(Method::Auto { balance: balance.map(|b| b.extract()).transpose()? })
        }
        ("haco", Some(parameters)) => Ok(Method::Haco(haco_parameters(parameters)?)),
        _ => (Baseline::named(name).map(Method::Baseline))
            .ok_or_else(|| Unsupported::new_err(format!("method {name:?} is not available"))),
    }
}

fn haco_parameters(given: &Bound<'_, PyAny>) -> PyResult<haco::Parameters> {
    Ok(haco::Parameters {
        ants: given.getattr("ants")?.extract()?,
        pheromone_weight: given.getattr("pheromone_weight")?.extract()?,
        heuristic_weight: given.getattr("heuristic_weight")?.extract()?,
        evaporation: given.getattr("evaporation")?.extract()?,
        greediness: given.getattr("greediness")?.extract()?,
        low_battery: given.getattr("low_battery")?.extract()?,
        customer_pull: given.getattr("customer_pull")?.extract()?,
        station_pull: given.getattr("station_pull")?.extract()?,
        iterations: given.getattr("iterations")?.extract()?,
        patience: given.getattr("patience")?.extract()?,
        deposit: given.getattr("deposit")?.extract()?,
        initial_pheromone: given.getattr("initial_pheromone")?.extract()?,
        neighbours: given.getattr("neighbours")?.extract()?,
        full_descent: given.getattr("full_descent")?.extract()?,
    })
}
