//! The steps of one iteration. Each changes a [`WorkingSolution`](super::solution::WorkingSolution)
//! in place and leaves it to the caller to commit or roll back.

mod chaining;
mod evaluation;
mod handover;
mod insertion;
mod queueing;
mod route_exchange;
mod shifts;
mod string_removal;
mod tail_exchange;
#[cfg(test)]
mod tests;
mod vehicle_assignment;

use super::objective::Objective;
use crate::eval::PlanCache;
use crate::rng::Rng;
pub use chaining::rebuild_chains;
pub use evaluation::{Evaluation, Screening, estimated_rise, replan};
pub use handover::hand_over;
pub use insertion::{Insertion, InsertionOptions, order_for_insertion};
pub use queueing::{book_giving_way, book_touched};
pub use route_exchange::{exchange_routes, routes_to_exchange};
pub use shifts::link_touched;
pub use string_removal::{RemovalOptions, remove_strings};
pub use tail_exchange::exchange_tails;
pub use vehicle_assignment::{cheapest_vehicle, reassign_vehicles, shake_vehicle};

/// What an operator may read and use besides the solution.
pub struct Context<'c, 'a> {
    pub objective: &'c Objective<'a>,
    pub cache: &'c mut PlanCache<'a>,
    pub rng: &'c mut Rng,
}
