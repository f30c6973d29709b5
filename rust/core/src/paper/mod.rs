//! The model of Song and Xu, Algorithms 18(4), 216, 2025, as HACO and its baselines share it: one
//! kind of vehicle, no windows, and queues settled by the rescheduler.

pub mod batch;
#[cfg(test)]
pub mod fixtures;
pub mod fleet;
pub mod insertion;
pub mod leftovers;
pub mod network;
pub mod scope;
pub mod solution;
pub mod trip;
pub mod walk;

pub type Random = rand_xoshiro::Xoshiro256PlusPlus;

/// Says when to drop the work in hand.
pub type Halt<'a> = &'a dyn Fn() -> bool;
