//! All vehicles: who gets which plug or pack when, and how much power.
//!
//! ```text
//! calendar   every station's bookings during a search, as a `pool` of `lane`s or as a `site`
//! sharing/   the cheapest power for charges that may pause, once the routes are known
//! packing    whether a site can deliver such charges at all
//! supply     the free power and plugs of a site, and what a `session` can draw from them
//! ```

mod calendar;
#[cfg(test)]
mod calendar_tests;
mod lane;
mod packing;
mod pool;
mod session;
mod sharing;
mod site;
#[cfg(test)]
mod site_tests;
mod supply;

pub(crate) use calendar::{Board, Calendar};
pub(crate) use lane::{Gap, Pack, RouteId, Tap, Ticket, Wish};
pub(crate) use session::{Flow, Schedule, Session};
pub(crate) use sharing::{Job, share_power};
pub(crate) use site::{Booking, Need};
