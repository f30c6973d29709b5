//! Takes the energy that stations pay for.
//!
//! Routes are chosen as if no price were below 0, so that no vehicle goes out or drives further in
//! order to be paid. Then their charges are planned once more, at the true prices.

use std::sync::Arc;

use super::parameters::budget::PAID_GRACE;
use super::strategy::{adopt, polish};
use crate::check::check_routes;
use crate::control::Control;
use crate::eval::{Network, Planner};
use crate::idle_stops::{Reloads, drop_idle_stops};
use crate::model::{Instance, Plan, Route};

/// The routes must be legal, and stay so. `unpaid` is the instance without its negative prices.
pub fn take_paid_energy(
    [unpaid, instance]: [&Arc<Instance>; 2],
    routes: Vec<Route>,
    control: &Control,
) -> Vec<Route> {
    // Where driving is free, a detour that serves nothing would stay once it earns.
    let mut plan = Plan { routes, unserved: Vec::new() };
    let mut report = check_routes(unpaid, &plan);
    drop_idle_stops(unpaid, &mut plan, &mut report, Reloads::Keep, control);

    let network = Network::without_table(instance.clone());
    let Some(mut solution) = adopt(&network, &plan.routes) else { return plan.routes };
    let mut planner = Planner::new(&network, control, 4 * instance.customers.len());
    polish(&mut solution, &mut planner, PAID_GRACE);
    solution.into_routes(&network, Some(control))
}
