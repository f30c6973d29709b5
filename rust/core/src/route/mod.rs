//! One vehicle: whether it can drive a sequence of customers, and where and how much it charges.

mod amounts;
mod arrivals;
mod halt;
mod label;
mod labelling;
mod network;
mod outlet;
mod planner;
mod reach;
mod reasons;
mod roads;
mod span;
mod survey;
mod trip;
mod vehicle;
mod vias;

pub(crate) use network::Network;
pub(crate) use outlet::Outlet;
pub(crate) use planner::{Effort, Planner, Request};
pub(crate) use reasons::why_not_drivable;
pub use reasons::{lone_trip, unserved};
pub(crate) use roads::on_sphere;
pub(crate) use span::{Span, at_least, at_most};
pub(crate) use trip::{Bill, Refill, Trip, Visit};
pub(crate) use vehicle::{Vehicle, fine};
