//! What a lower bound needs from the routes: their least reduced cost at given duals.
//!
//! Every rule is kept or relaxed here, never tightened, so no legal route is undercut by less.

mod ascent;
mod completion;
mod completion_bound;
mod counting;
mod extraction;
mod front;
mod label;
mod labelling;
mod lengths;
mod network;
mod q_routes;
mod resource;
mod set;
mod vehicle;

pub use ascent::Ascent;
pub use counting::counting_bounds;
pub use extraction::{Column, Priced};
pub use labelling::{Mode, Request, price};
pub use network::Network;

use crate::model::{Station, TOLERANCE, VehicleType};

/// A limit on load or energy, widened by what the checker lets pass and by rounding.
fn widened(limit: f64) -> f64 {
    limit + 2.0 * TOLERANCE + 1e-12 * limit.abs()
}

/// A limit on time. The checker's tolerance can add up from stop to stop.
fn widened_minutes(limit: f64) -> f64 {
    widened(limit) + 1000.0 * TOLERANCE
}

/// Whether the checker could pass a stop here. It asks for no pack if one is back at once.
fn may_stop(station: &Station, spec: &VehicleType) -> bool {
    let needs_no_pack = station
        .swap()
        .is_some_and(|swap| swap.swap_min + swap.recharge.fixed_min <= 2.0 * TOLERANCE);
    station.serves(spec) || (needs_no_pack && spec.can_swap && station.capacity != Some(0))
}

fn least(values: impl Iterator<Item = f64>) -> f64 {
    values.fold(f64::INFINITY, f64::min)
}
