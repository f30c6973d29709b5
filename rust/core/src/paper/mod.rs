//! All of Song and Xu, Algorithms 18(4), 216, 2025: HACO, its four baselines, the rescheduler that
//! settles their queues, and the model that they share, with one kind of vehicle and no windows.

pub mod baselines;
mod batch;
#[cfg(test)]
mod fixtures;
mod fleet;
pub mod haco;
mod insertion;
mod leftovers;
mod network;
pub mod rescheduler;
mod scope;
mod solution;
mod trip;
mod walk;

type Random = rand_xoshiro::Xoshiro256PlusPlus;

/// Says when to drop the work in hand.
type Halt<'a> = &'a dyn Fn() -> bool;
