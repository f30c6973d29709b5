//! Routing and charging for electric fleets that share chargers and swap stations.

#![forbid(unsafe_code)]

pub mod bound;
pub mod check;
pub mod control;
pub mod dispatch;
pub mod eval;
#[cfg(test)]
mod fixtures;
pub mod grid;
pub mod idle_stops;
pub mod model;
pub mod paper;
mod rng;
pub mod search;
pub mod simulate;
pub mod solve;
