//! A plan that is edited one order at a time, and is legal after every edit.
//!
//! ```text
//! rank the routes by the least that the order could add to them       sketch
//! for the likeliest, until no other could be cheaper:                 placing
//!     cut out its vehicle as an instance of its own                   excerpt
//!         in which the others' turns are busy plugs and site load     others
//!     find the order's place, the charging and the breaks there       search/edit
//!     paste the checked routes into a new day                         excerpt, day
//! if none takes it, let the vehicles in the way charge anew           placing
//! or else name the rule                                               refusal
//! ```
//!
//! What is legal in an excerpt is legal in the whole plan, and what it adds there is the true extra
//! cost, demand charges included. So an edit takes time for the routes that it touches, and a glance at
//! the others. A [`Day`] never changes and shares its routes with those before it, which is all
//! that undoing takes.

mod aside;
mod catalogue;
mod day;
mod excerpt;
mod improving;
mod others;
mod placing;
mod refusal;
mod roads;
mod sketch;

pub use catalogue::Catalogue;
pub use day::{Day, Tour};
pub use placing::{Target, Way};
pub use roads::Whereabouts;
