//! Plain data: the instance, its roads, the physics of a charge, and a plan.

mod charging;
mod clock;
mod instance;
mod plan;
mod reason;
mod rules;
mod site;
mod steps;
mod swap;
mod traffic;
mod travel;

pub use charging::ChargeCurve;
pub use clock::Clock;
pub use instance::{
    Amount, Break, Charging, Customer, Depot, Instance, Place, Role, Service, Skills, Station,
    VehicleType, Window,
};
pub use plan::{Plan, Route, Stop, Unserved};
pub use reason::{Cause, Reason, figure};
pub use rules::UsedRule;
pub use site::Site;
pub use steps::Steps;
pub use swap::{Recharge, Stock, Swap};
pub use traffic::{Drive, Driven, Pace, Period, Profile, Traffic};
pub use travel::{Cells, EARTH_RADIUS_KM, Leg, Travel};

/// How far a finished plan may pass any limit.
pub const TOLERANCE: f64 = 1e-6;

/// How far a search may pass a limit: enough for rounding, well inside [`TOLERANCE`].
pub const ROUNDING: f64 = 1e-8;
