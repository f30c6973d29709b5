//! One vehicle: whether it can drive a sequence of customers and reloads, where and how much it
//! charges, and when it rests.

mod booking;
mod charging;
mod departure;
mod distances;
mod estimate;
mod given;
mod goods;
mod link;
mod neighbours;
mod network;
mod planned;
mod reach;
mod reasons;
mod roads;
mod route;
mod segment;
mod slack;
mod slots;
mod station;
mod stations;
mod survey;
mod terms;
mod timetable;
mod travel_times;
mod vehicle;
mod yards;

pub(crate) use charging::{Effort, PlanCache, Planner, Request};
pub(crate) use departure::Tour;
pub(crate) use estimate::Estimator;
pub(crate) use given::as_timed;
pub(crate) use goods::{Goods, Order, Stock};
pub(crate) use link::Link;
pub(crate) use network::{Network, Objection};
pub(crate) use planned::{ChargingStop, PlannedRoute, RouteCost, Visit};
pub use reasons::unserved;
pub(crate) use reasons::{joined, some_of, why_no_turn, why_not_drivable};
pub(crate) use roads::{OPEN_END, Roads, on_sphere};
pub(crate) use route::{Query, WorkingRoute};
pub(crate) use segment::{
    CustomerRun, DurationSegment, LoadProfile, PartialRoute, Reload, Segment, Setting, Splice,
    Summary, Tolls, at_least, at_most,
};
pub(crate) use slots::{Choice, Rest, Slot, Slots};
pub(crate) use station::{PRICE_MARGIN, StationProfile};
pub(crate) use survey::Survey;
pub(crate) use terms::{DelayCost, Terms};
pub(crate) use travel_times::{Road, TravelTimes};
pub(crate) use vehicle::{Vehicle, penalty};
