//! The charging planner: the cheapest stops for a fixed sequence of customers, which is known as
//! the fixed route vehicle charging problem, together with its breaks and its choice of windows.
//!
//! Each file uses only those below it:
//!
//! ```text
//! cache          remembers answers
//! planner        answers a request, with more effort where less finds nothing
//! labelling/     the algorithm, within the work that `beam` allows
//! lookahead      what lies ahead of each stage, and the bound that follows; in traffic its `forecast`
//! candidates     the stations of an arc, by `availability` and `selection`
//! label          one way to drive the first part, with its `open_stop` and its `past`
//! request        the question
//! ```

mod availability;
mod beam;
mod cache;
mod candidates;
mod forecast;
mod label;
mod labelling;
mod lookahead;
mod open_stop;
mod past;
mod planner;
mod request;
mod selection;
#[cfg(test)]
mod tests;

pub use cache::PlanCache;
pub use planner::Planner;
pub use request::{Effort, Request};
