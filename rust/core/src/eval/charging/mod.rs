//! The charging planner: the cheapest stops for a fixed sequence of customers, which is known as
//! the fixed route vehicle charging problem, together with its breaks and its choice of windows.

mod amounts;
mod arrivals;
mod availability;
mod beam;
mod cache;
mod candidates;
mod choices;
mod label;
mod labelling;
mod lookahead;
mod open_stop;
mod planner;
mod selection;
#[cfg(test)]
mod tests;
mod yard;

pub use cache::PlanCache;
pub use planner::{Effort, Planner, Request, Restraint};
