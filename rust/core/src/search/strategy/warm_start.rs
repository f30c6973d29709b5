//! Takes over what can be kept of the caller's plan.

use std::collections::HashSet;

use crate::check::{Kind, Violation, check};
use crate::control::Control;
use crate::eval::{Effort, Network, PlannedRoute, Planner, Request, Vehicle, as_timed};
use crate::model::{Place, Plan, Route};
use crate::search::fixed::{FixedRoute, Refusal, allocate_routes};
use crate::search::parameters::construction::{HURRY, REPAIR_END};
use crate::search::solution::Solution;

/// What there is to start from: that, and a way home for every vehicle under way. The error says
/// which of those has none, and why.
pub fn take_over(
    planner: &mut Planner,
    plan: Option<&Plan>,
    control: &Control,
) -> Result<Solution, String> {
    let network = planner.network;
    let routes = plan.map_or(&[][..], |plan| &plan.routes);
    let (intact, broken) = split_by_legality(network, routes);
    // The intact routes may hold a plug without which another vehicle cannot get home.
    let starts = [(&intact[..], &broken[..]), (&[], routes), (&[], &[])];
    let start = starts.into_iter().find_map(|(intact, broken)| {
        let mut solution = adopt(network, intact)?;
        repair(planner, &mut solution, broken);
        with_ways_home(planner, solution)
    });
    planner.is_hurried = false;
    start.map_or_else(|| share_ways_home(network, control), Ok)
}

fn with_ways_home(planner: &mut Planner, mut solution: Solution) -> Option<Solution> {
    let network = planner.network;
    for vehicle in network.vehicles.iter().filter(|vehicle| vehicle.start.is_under_way) {
        if solution.spare[vehicle.index] > 0 {
            let route = way_home(planner, &solution, vehicle)?;
            solution.add(network, route).then_some(())?;
            solution.forget_served(network);
        }
    }
    Some(solution)
}

/// With a matrix, the way past a customer may do where the direct one does not.
fn way_home(planner: &mut Planner, solution: &Solution, vehicle: &Vehicle) -> Option<PlannedRoute> {
    let (network, control) = (planner.network, planner.control);
    let customers =
        solution.unassigned.iter().take_while(|_| !network.metric && !control.must_stop());
    let detours = customers.flat_map(|&customer| network.lone_sequences(vehicle, customer));
    let sequences = std::iter::once(Vec::new()).chain(detours);
    sequences.filter(|sequence| network.can_carry(vehicle, sequence)).find_map(|sequence| {
        let strict = Request::strict(vehicle.index, &sequence, planner.affordable_effort(HURRY.1));
        planner.any_route(&Request { calendar: Some(&solution.calendar), ..strict })
    })
}

/// For vehicles that have to make way for each other at the plugs.
fn share_ways_home(network: &Network, control: &Control) -> Result<Solution, String> {
    let routes = FixedRoute::ways_home(network, &[]);
    let stranded = |(route, why): Refusal| {
        let id = routes[route].vehicle_type.map_or("", |index| &network.vehicles[index].id);
        let why = why.text.strip_prefix(&format!("{id}: ")).unwrap_or(&why.text);
        format!("vehicle type {id:?} is under way and cannot end its route: {why}")
    };
    allocate_routes(network, &routes, control)
        .map(|allocation| allocation.into_solution(network))
        .map_err(|refusals| refusals.into_iter().map(stranded).collect::<Vec<_>>().join("; "))
}

/// The routes that are legal together, and the others.
fn split_by_legality(network: &Network, routes: &[Route]) -> (Vec<Route>, Vec<Route>) {
    let (mut plan, mut broken) =
        (Plan { routes: routes.to_vec(), unserved: Vec::new() }, Vec::new());
    while !plan.routes.is_empty() {
        let mut is_broken = vec![false; plan.routes.len()];
        // Whom the routes leave out says nothing about them.
        let is_of_routes = |v: &Violation| !matches!(v.kind, Kind::Forgotten | Kind::NoRoute);
        for fault in check(&network.instance, &plan).violations.into_iter().filter(is_of_routes) {
            let visits =
                |route: &Route| route.stops.iter().any(|stop| Some(stop.place) == fault.place);
            match fault.route.or_else(|| plan.routes.iter().position(visits)) {
                Some(route) => is_broken[route] = true,
                None => is_broken.fill(true),
            }
        }
        if !is_broken.contains(&true) {
            break;
        }
        let mut flags = is_broken.into_iter();
        broken.extend(plan.routes.extract_if(.., |_| flags.next() == Some(true)));
    }
    (plan.routes, broken)
}

/// Legal routes exactly as they stand, turns at the plugs included.
pub fn adopt(network: &Network, routes: &[Route]) -> Option<Solution> {
    let is_worth = |route: &&Route| {
        let places = Vec::from_iter(route.stops.iter().skip(1).map(|stop| stop.place));
        let vehicle = network.vehicle_of(route);
        vehicle.is_linked || network.is_worth_a_route(Some(vehicle.index), &places)
    };
    let (routes, calendar) =
        as_timed(network, &Vec::from_iter(routes.iter().filter(is_worth).cloned()));
    let mut solution = Solution { routes, calendar: calendar?, ..Solution::empty(network) };
    for route in &solution.routes {
        let spare = &mut solution.spare[route.vehicle_type];
        network.is_worth_a_route(Some(route.vehicle_type), &route.sequence).then_some(())?;
        *spare = spare.checked_sub(1)?;
    }
    solution.forget_served(network);
    Some(solution)
}

/// Adds routes of a plan for another instance or day, charged anew. Where one can no longer be
/// driven, it keeps its order and loses the customers that do not fit.
fn repair(planner: &mut Planner, solution: &mut Solution, routes: &[Route]) {
    let (network, control) = (planner.network, planner.control);
    let mut met = vec![true; network.instance.place_count()];
    solution.unassigned.iter().for_each(|&customer| met[customer] = false);
    // Nothing else would place their customers sooner, so the clock only hurries this.
    for route in
        routes.iter().take_while(|_| !(control.is_cancelled() && control.has_used_grace(1.0)))
    {
        let own = network.vehicle_of(route);
        let types = [own.index].into_iter().chain(0..solution.spare.len());
        let is_free = |&t: &usize| {
            solution.idle(network, t) > 0
                && (t == own.index || !network.vehicles[t].start.is_under_way)
        };
        let Some(vehicle_type) = types.into_iter().find(is_free) else { continue };
        let vehicle = &network.vehicles[vehicle_type];
        let start = own.start.place;
        let skipped = usize::from(route.stops.first().is_some_and(|stop| stop.place == start));
        let mut given: Vec<Place> = route.stops[skipped..].iter().map(|stop| stop.place).collect();
        given.retain(|&place| match network.is_customer(place) {
            true => !std::mem::replace(&mut met[place], true),
            false => vehicle.reload_depots.contains(&place),
        });
        let mut drive = |keeps: &dyn Fn(Place) -> bool| {
            let sequence = kept_trips(network, vehicle, &given, keeps);
            let strict = Request::strict(vehicle_type, &sequence, Effort::Quick);
            let request = Request { calendar: Some(&solution.calendar), ..strict };
            planner.is_hurried = control.is_hurried_by(HURRY.0 + HURRY.1);
            let may = !sequence.is_empty() && network.can_carry(vehicle, &sequence);
            may.then(|| planner.route(&request))?
        };
        let route = drive(&|_| true).or_else(|| {
            let is_lead = |&c: &Place| network.is_customer(c) && network.goods.leads(c);
            let leads: Vec<Place> = given.iter().copied().filter(is_lead).collect();
            let (mut kept, mut best, mut rest) = (HashSet::<Place>::new(), None, &leads[..]);
            let mut size = leads.len();
            while !rest.is_empty() {
                // Short of time, it only looks for the longest beginning that holds.
                let is_short = control.is_hurried_by(REPAIR_END);
                size = if is_short { size.div_ceil(2).min(rest.len()) } else { 1 };
                let batch = &rest[..size];
                kept.extend(batch);
                let longer = drive(&|c| kept.contains(&network.goods.order(c)[0]));
                if longer.is_none() {
                    batch.iter().for_each(|lead| _ = kept.remove(lead));
                }
                match longer {
                    Some(_) => (best, rest) = (longer, &rest[size..]),
                    None if !is_short => rest = &rest[size..],
                    None => {}
                }
                if is_short && size == 1 {
                    break;
                }
            }
            best
        });
        if let Some(route) = route {
            solution.add(network, route);
        }
    }
    solution.forget_served(network);
}

/// The customers to keep, with the last reload between any two of them.
fn kept_trips(
    network: &Network,
    vehicle: &Vehicle,
    places: &[Place],
    keeps: &dyn Fn(Place) -> bool,
) -> Vec<Place> {
    let (mut sequence, mut reload) = (Vec::new(), None);
    for &place in places {
        if !network.is_customer(place) {
            reload = Some(place).filter(|_| vehicle.may_reload_first || !sequence.is_empty());
        } else if keeps(place) {
            sequence.extend(reload.take().into_iter().chain([place]));
        }
    }
    sequence
}
