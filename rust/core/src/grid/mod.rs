//! All vehicles: who gets which plug or pack when, and how much power.

mod calendar;
#[cfg(test)]
mod calendar_tests;
mod lane;
mod pool;
mod site;
#[cfg(test)]
mod site_tests;

pub(crate) use calendar::{Board, Calendar};
pub(crate) use lane::{Gap, Pack, RouteId, Ticket, Wish};
pub(crate) use site::{Charge, Site};
