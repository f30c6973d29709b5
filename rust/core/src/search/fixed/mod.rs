//! Charging for routes whose customers and order are given.
//!
//! Each route first gets its cheapest plan as if it were alone. If these all fit the plugs and
//! the fleet, that is the optimum. Otherwise `allocation` shares them out, or `rota` where vehicles
//! drive several shifts.

mod allocation;
mod rota;

use std::sync::Arc;

use super::paid_energy::take_paid_energy;
use super::parameters::fixed_routes::{HURRIED_TYPES, ROUTES_PER_THREAD, THOROUGH_END};
use super::retiming::retime;
use crate::control::{Control, side_by_side};
use crate::eval::{
    Effort, Link, Network, PlannedRoute, Planner, Request, Vehicle, joined, why_no_turn,
    why_not_drivable,
};
use crate::model::{Cause, Instance, Place, Reason, Route};
use allocation::{Allocation, Options, allocate};

#[derive(Clone, Default)]
pub struct FixedRoute {
    /// `None`: the cheapest that is free.
    pub vehicle_type: Option<usize>,
    /// Without a type: those to choose from, if not all.
    pub among: Vec<usize>,
    /// With the depots at which it reloads.
    pub customers: Vec<Place>,
}

impl FixedRoute {
    /// A route without customers for each vehicle under way that has none of these.
    pub(super) fn ways_home(network: &Network, routes: &[Self]) -> Vec<Self> {
        let under_way = network.vehicles.iter().filter(|vehicle| vehicle.start.is_under_way);
        let types = under_way.map(|vehicle| Some(vehicle.index));
        let idle = types.filter(|&own| routes.iter().all(|route| route.vehicle_type != own));
        idle.map(|vehicle_type| Self { vehicle_type, ..Self::default() }).collect()
    }
}

/// A route's index, and why it cannot be driven.
pub type Refusal = (usize, Reason);

/// What a route that cannot be driven does to the others.
#[derive(Clone, Copy, PartialEq)]
pub enum Undrivable {
    RefusesAll,
    IsSkipped,
}

const STOPPED: &str = "the time was up before its charging was found";

/// The timed routes, and those that are skipped. Routes without customers are dropped; the others
/// keep their order. The network is that of the instance without its negative prices.
pub(crate) fn charge_routes(
    network: &Network,
    instance: &Arc<Instance>,
    routes: &[FixedRoute],
    undrivable: Undrivable,
    control: &Control,
) -> Result<(Vec<Route>, Vec<Refusal>), Vec<Refusal>> {
    let routes = [routes, &FixedRoute::ways_home(network, routes)].concat();
    let (best, skipped) = match undrivable {
        Undrivable::RefusesAll => (allocate_routes(network, &routes, control)?, Vec::new()),
        Undrivable::IsSkipped => allocate_drivable(network, routes, control)?,
    };
    let (planned, is_paid) =
        (best.planned.into_iter().flatten().collect(), instance.has_negative_price());
    let routes = best.calendar.timetables(network, planned, (!is_paid).then_some(control));
    let routes = retime(network, routes, control);
    let routes = match is_paid {
        true => take_paid_energy([&network.instance, instance], routes, control),
        false => routes,
    };
    Ok((routes, skipped))
}

/// A vehicle under way whose route is skipped goes home. Without a way home, no plan is legal.
fn allocate_drivable(
    network: &Network,
    mut routes: Vec<FixedRoute>,
    control: &Control,
) -> Result<(Allocation, Vec<Refusal>), Vec<Refusal>> {
    let mut skipped = Vec::new();
    loop {
        let (options, mut refusals) = plan_each_alone(network, &routes, control);
        let best = share_out(network, &options, control, &mut refusals);
        let is_stuck = |&(index, _): &Refusal| match drivers(network, &routes, index)[..] {
            [own] => {
                routes[index].vehicle_type.is_some()
                    && network.vehicles[own].start.is_under_way
                    && best.spare[own] > 0
            }
            _ => false,
        };
        let (stuck, others): (Vec<_>, Vec<_>) = refusals.into_iter().partition(is_stuck);
        if stuck.is_empty() {
            skipped.extend(others);
            skipped.sort_by_key(|refusal| refusal.0);
            skipped.dedup_by_key(|refusal| refusal.0);
            return Ok((best, skipped));
        } else if stuck.iter().any(|&(index, _)| routes[index].customers.is_empty()) {
            return Err([skipped, stuck, others].concat());
        }
        stuck.iter().for_each(|&(index, _)| routes[index].customers.clear());
        skipped.extend(stuck);
    }
}

/// A plan for every route that is worth one.
pub(super) fn allocate_routes(
    network: &Network,
    routes: &[FixedRoute],
    control: &Control,
) -> Result<Allocation, Vec<Refusal>> {
    let (options, mut refusals) = plan_each_alone(network, routes, control);
    let best = refusals.is_empty().then(|| share_out(network, &options, control, &mut refusals));
    best.filter(|_| refusals.is_empty()).ok_or(refusals)
}

fn plan_each_alone(
    network: &Network,
    routes: &[FixedRoute],
    control: &Control,
) -> (Vec<Options>, Vec<Refusal>) {
    let arcs = 4 * routes.iter().map(|route| route.customers.len()).sum::<usize>();
    let given: Vec<_> = routes
        .iter()
        .enumerate()
        .filter(|(_, route)| network.is_worth_a_route(route.vehicle_type, &route.customers))
        .collect();
    let batches = given.chunks(given.len().div_ceil(control.limits.threads).max(ROUTES_PER_THREAD));
    let plan_batch = |batch: &[(usize, &FixedRoute)]| {
        let mut planner = Planner::new(network, control, arcs);
        let plan = |(rank, &(index, route)): (usize, &(usize, &FixedRoute))| {
            let due = THOROUGH_END * (rank + 1) as f64 / batch.len() as f64;
            (index, plan_alone(&mut planner, index, route, &drivers(network, routes, index), due))
        };
        batch.iter().enumerate().map(plan).collect::<Vec<_>>()
    };
    let (mut options, mut refusals) = (Vec::new(), Vec::new());
    for (index, plans) in
        side_by_side(batches.map(|batch| move || plan_batch(batch))).into_iter().flatten()
    {
        match plans {
            Ok(alone) => options.push(Options { index, alone }),
            Err(why) => refusals.push((index, why)),
        }
    }
    (options, refusals)
}

/// Adds to the refusals the routes that get no vehicle or no turn.
fn share_out(
    network: &Network,
    options: &[Options],
    control: &Control,
    refusals: &mut Vec<Refusal>,
) -> Allocation {
    let arcs = 4 * options.iter().map(|route| route.alone[0].sequence.len()).sum::<usize>();
    let mut planner = Planner::new(network, control, arcs);
    let best = match network.has_links {
        true => rota::deal(network, options, control),
        false => allocate(&mut planner, options, control),
    };
    for (route, _) in options.iter().zip(&best.planned).filter(|(_, plan)| plan.is_none()) {
        let why = match route.alone.iter().find(|plan| best.spare[plan.vehicle_type] > 0) {
            _ if control.has_used_grace(1.0) => Cause::Stopped.because(STOPPED),
            None => Cause::Fleet.because("the other routes take every vehicle that could drive it"),
            Some(plan) => {
                let why =
                    why_no_turn(&mut planner, plan.vehicle_type, &plan.sequence, &best.calendar);
                let why = why.unwrap_or_else(|| {
                    Cause::NoRoom.because(match network.vehicles[plan.vehicle_type].is_linked {
                        true => "no way was found to charge a vehicle for it and its other shifts",
                        false => "no turn was found for it",
                    })
                });
                why.cause.because(format!("it could be driven alone, but {}", why.text))
            }
        };
        refusals.push((route.index, why));
    }
    best
}

/// The vehicles that a route asks for. Of a type that is under way, the first route is the present one.
fn drivers(network: &Network, routes: &[FixedRoute], index: usize) -> Vec<usize> {
    let Some(given) = routes[index].vehicle_type else {
        let among = &routes[index].among;
        let is_among = |v: &&Vehicle| among.is_empty() || among.contains(&v.type_index);
        return network.vehicles.iter().filter(is_among).map(|vehicle| vehicle.index).collect();
    };
    let shifts: Vec<usize> = network.shifts_of(given).map(|vehicle| vehicle.index).collect();
    if shifts.len() == 1 || !network.vehicles[given].start.is_under_way {
        return shifts;
    }
    let is_first = routes[..index].iter().all(|other| other.vehicle_type != Some(given));
    shifts.into_iter().filter(|&shift| (shift == given) == is_first).collect()
}

/// It takes less trouble once the share `due` of the time limit is over.
fn plan_alone(
    planner: &mut Planner,
    index: usize,
    route: &FixedRoute,
    vehicle_types: &[usize],
    due: f64,
) -> Result<Vec<PlannedRoute>, Reason> {
    let (network, control) = (planner.network, planner.control);
    let may_take =
        |t: usize| route.vehicle_type.is_some() || !network.vehicles[t].start.is_under_way;
    // Each route begins with another, so that the few that it gets to in a hurry are not all taken.
    let first = index % vehicle_types.len();
    let in_turn = vehicle_types[first..].iter().chain(&vehicle_types[..first]).copied();
    let able = in_turn
        .filter(|&t| may_take(t) && network.can_carry(&network.vehicles[t], &route.customers));
    let (mut planned, mut not_proven) = (Vec::new(), Vec::new());
    for (tried, vehicle_type) in able.enumerate() {
        let (effort, is_over) = (planner.affordable_effort(due), control.has_used_grace(1.0));
        let is_pressed = is_over || (planner.is_hurried && !control.must_stop());
        let has_tried_enough = tried >= 2 * HURRIED_TYPES || control.is_cancelled();
        if (is_pressed && planned.len() >= HURRIED_TYPES) || (is_over && has_tried_enough) {
            break;
        }
        // An earlier shift may leave it more than it has at first.
        let vehicle = &network.vehicles[vehicle_type];
        let full = Link { start_kwh: vehicle.battery_kwh, ..Link::default() };
        let linked =
            (vehicle.is_linked && vehicle_type != vehicle.type_index).then(|| vehicle.linked(full));
        let request = Request::strict(vehicle_type, &route.customers, effort);
        match planner.route(&Request { linked: linked.as_ref(), ..request }) {
            Some(plan) => planned.push(plan),
            None => not_proven.extend((effort == Effort::Quick).then_some(request)),
        }
    }
    planner.is_hurried = false;
    if planned.is_empty() {
        let mut in_time = not_proven.iter().take_while(|_| !control.has_used_grace(1.0));
        planned.extend(in_time.find_map(|request| planner.any_route(request)));
    }
    if planned.is_empty() {
        let in_time = || !control.has_used_grace(1.0);
        let why = |&vehicle_type: &usize| {
            if !may_take(vehicle_type) {
                return (
                    vehicle_type,
                    Cause::UnderWay.because("it is under way, and goes on from where it stands"),
                );
            }
            let why = why_not_drivable(planner, vehicle_type, &route.customers);
            (vehicle_type, why.unwrap_or_else(|| Cause::NoRoom.because("no charging was found")))
        };
        let whys = vehicle_types.iter().take_while(|_| in_time()).map(why).collect();
        return Err(if in_time() {
            joined(network, whys)
        } else {
            Cause::Stopped.because(STOPPED)
        });
    }
    planned.sort_by(|a, b| {
        a.cost.total.total_cmp(&b.cost.total).then(a.vehicle_type.cmp(&b.vehicle_type))
    });
    Ok(planned)
}
