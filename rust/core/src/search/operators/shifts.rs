//! Plans the routes of a vehicle that drives several shifts, one after the other.
//!
//! The unit of the search stays the route. Each starts with what the one before brings home, so a
//! change to one is passed on until a charge in the yard absorbs it. A route takes more than it needs
//! where the next could not get that in time, or only on the road. Which night is cheapest is left to
//! the sharing of the power.

use super::Context;
use crate::eval::{Link, PlannedRoute, Request, Vehicle, WorkingRoute};
use crate::grid::RouteId;
use crate::search::parameters::evaluation::GUESS_HOPS;
use crate::search::parameters::shifts::*;
use crate::search::solution::WorkingSolution;

/// How much of the later routes' energy a route brings home.
#[derive(Clone, Copy, PartialEq)]
enum Carry {
    None,
    /// All that it has room for.
    All,
    /// Also what the yard cannot give in between, even if that takes a stop.
    Needed,
    /// Only what they cannot be driven without, which takes many plans to find.
    Least,
    /// What it has been asked to before.
    Settled,
}

/// Gives each touched route a van, and plans those vans' routes with all plugs free. Returns what is
/// left of `slack`.
pub fn link_touched<'a>(
    solution: &mut WorkingSolution<'a>,
    cx: &mut Context<'_, 'a>,
    mut slack: f64,
) -> Option<f64> {
    choose_vans(solution, cx);
    for van in touched_vans(solution) {
        let (routes, problem) = (routes_of(solution, van), solution.problem);
        let first = drive(solution, cx, &routes, Carry::None, false, &mut slack);
        let may_gain = |pair: &[usize]| {
            let PlannedRoute { stops, cost, .. } = &solution.routes[pair[1]].planned;
            let is_pressed =
                !first || cost.time_warp > 0.0 || stops.iter().any(|stop| !stop.is_in_yard());
            let is_held_up = stops.iter().any(|stop| {
                stop.timing().earliest > solution.routes[pair[1]].vehicle(problem).shift.earliest
            });
            (is_pressed || is_held_up) && !is_refilled(solution, pair)
        };
        if !routes.windows(2).any(may_gain) {
            first.then_some(())?;
            continue;
        }
        let mut best = first.then_some((slack, Carry::None));
        for carry in [Carry::All, Carry::Needed] {
            if drive(solution, cx, &routes, carry, false, &mut slack)
                && best.is_none_or(|b| slack > b.0 + 1e-7)
            {
                best = Some((slack, carry));
            }
        }
        let last_resort = cx.objective.penalties.are_strict().then_some(Carry::Least);
        drive(solution, cx, &routes, best.map(|best| best.1).or(last_resort)?, false, &mut slack)
            .then_some(())?;
    }
    Some(slack)
}

/// Books those vans' routes, whose old turns have been released.
pub fn book_linked<'a>(
    solution: &mut WorkingSolution<'a>,
    cx: &mut Context<'_, 'a>,
    mut slack: f64,
) -> Option<f64> {
    for van in touched_vans(solution) {
        let routes = routes_of(solution, van);
        let carries = &[Carry::Settled, Carry::All][..routes.len().min(2)];
        let is_booked =
            carries.iter().any(|&carry| drive(solution, cx, &routes, carry, true, &mut slack));
        (is_booked || routes.is_empty()).then_some(())?;
    }
    (slack >= -1e-6).then_some(slack)
}

fn touched_vans(solution: &WorkingSolution) -> Vec<RouteId> {
    let mut vans = Vec::new();
    for route in solution.changes().flat_map(<[_; 2]>::from).filter(|route| route.is_open()) {
        let van = route.planned.link.van;
        vans.extend((van != RouteId::NONE && !vans.contains(&van)).then_some(van));
    }
    vans
}

/// In the order of their shifts.
fn routes_of(solution: &WorkingSolution, van: RouteId) -> Vec<usize> {
    let own = solution.open().filter(|(_, route)| route.planned.link.van == van);
    let mut routes: Vec<usize> = own.map(|(index, _)| index).collect();
    routes.sort_by_key(|&index| solution.routes[index].planned.vehicle_type);
    routes
}

/// A route without a van takes the one that comes with the most charge, or now and then any.
fn choose_vans(solution: &mut WorkingSolution, cx: &mut Context) {
    let (problem, is_anew) = (solution.problem, cx.rng.chance(CHOOSE_AGAIN));
    let mut waiting = solution.touched.clone();
    waiting.retain(|&index| {
        let route = &mut solution.routes[index];
        if is_anew && route.is_open() && !route.is_under_way(problem) {
            route.planned.link.van = RouteId::NONE;
        }
        route.is_open()
            && route.vehicle(problem).is_linked
            && route.planned.link.van == RouteId::NONE
    });
    cx.rng.shuffle(&mut waiting);
    for index in waiting {
        let vehicle = solution.routes[index].vehicle(problem);
        // Each van of the type with its level by this shift, which is NaN if it drives that.
        let (mut vans, mut in_shift) = (Vec::<(RouteId, usize, f64)>::new(), 0);
        for (_, route) in solution.open() {
            let (planned, other) = (&route.planned, route.vehicle(problem));
            in_shift += usize::from(other.index == vehicle.index);
            if other.type_index != vehicle.type_index || planned.link.van == RouteId::NONE {
                continue;
            }
            let known =
                vans.iter().position(|van| van.0 == planned.link.van).unwrap_or_else(|| {
                    vans.push((planned.link.van, 0, vehicle.start.kwh));
                    vans.len() - 1
                });
            let van = &mut vans[known];
            if other.index == vehicle.index {
                *van = (van.0, usize::MAX, f64::NAN);
            } else if other.index < vehicle.index && other.index >= van.1 {
                let charged: f64 = planned.stops.iter().map(|stop| stop.kwh).sum();
                let used = other.kwh(route.state.summary.segment.energy_km);
                *van = (van.0, other.index, (planned.link.start_kwh + charged - used).max(0.0));
            }
        }
        let has_idle = vans.len() < in_shift + solution.spare.counts()[vehicle.index];
        vans.retain(|van| !van.2.is_nan());
        cx.rng.shuffle(&mut vans);
        vans.extend(has_idle.then(|| (RouteId::fresh(), 0, vehicle.start.kwh)));
        let fullest = vans.iter().copied().reduce(|a, b| if b.2 > a.2 + 1e-6 { b } else { a });
        let van = fullest
            .filter(|_| !cx.rng.chance(CHOOSE_BLINDLY))
            .unwrap_or_else(|| cx.rng.pick(&vans));
        solution.routes[index].planned.link.van = van.0;
    }
}

/// Plans those of a van's routes that have changed or find another start, and keeps `slack` up with
/// their costs. False if one cannot be driven; then none is booked.
fn drive<'a>(
    solution: &mut WorkingSolution<'a>,
    cx: &mut Context<'_, 'a>,
    routes: &[usize],
    carry: Carry,
    books: bool,
    slack: &mut f64,
) -> bool {
    let (problem, objective) = (solution.problem, cx.objective);
    let wanted = wanted_levels(solution, cx, routes, carry);
    let (mut level, mut back_min) = (None, 0.0);
    for (rank, (&index, [room_kwh, needed_kwh])) in routes.iter().zip(wanted).enumerate() {
        let (route, is_touched) = (&solution.routes[index], solution.touched.contains(&index));
        let (vehicle, old) = (route.vehicle(problem), route.planned.link);
        let (start_kwh, plugs_from) =
            (level.unwrap_or(vehicle.start.kwh), vehicle.plugs_from(problem, back_min));
        let mut link =
            Link { van: old.van, start_kwh, plugs_from, end_kwh: old.end_kwh, ..Link::default() };
        if carry != Carry::Settled {
            let top = top_kwh(route, vehicle, link)
                - vehicle.kwh_along(problem, &route.planned.sequence, 0);
            link.end_kwh = room_kwh.min(top - 1e-9).max(needed_kwh).max(0.0);
        }
        let is_same =
            (old.start_kwh - start_kwh).abs() < 1e-9 && (old.end_kwh - link.end_kwh).abs() < 1e-9;
        if is_touched || !is_same || plugs_from > old.plugs_from {
            if !is_touched {
                *slack += objective.guided_penalty(solution.touch(index));
                if books {
                    solution.release_saved(solution.touched.len() - 1);
                }
            }
            let may_save = match routes.get(rank..rank + 2) {
                Some(pair) if is_refilled(solution, pair) => {
                    let next = &solution.routes[pair[1]];
                    let in_yard = next.planned.stops.first().filter(|stop| stop.is_in_yard());
                    next.vehicle(problem).yard_price * in_yard.map_or(0.0, |stop| stop.kwh)
                }
                _ => (routes.len() - rank - 1) as f64 * problem.dearest_stop,
            };
            if !replan(solution, cx, index, link, books, (slack, may_save)) {
                for &booked in
                    routes[..rank].iter().filter(|at| books && solution.touched.contains(at))
                {
                    solution.calendar.release(problem, &solution.routes[booked].planned);
                }
                return false;
            }
        }
        let planned = &solution.routes[index].planned;
        // A route that passes its range has paid for that as time warp.
        let least = if planned.cost.time_warp > 0.0 { vehicle.last_kwh } else { f64::MIN };
        level = Some(planned.end_kwh(problem).max(least));
        back_min = planned.link.home_by;
    }
    true
}

/// `may_save` is the most by which the van's later routes could become cheaper.
fn replan<'a>(
    solution: &mut WorkingSolution<'a>,
    cx: &mut Context<'_, 'a>,
    index: usize,
    link: Link,
    books: bool,
    (slack, may_save): (&mut f64, f64),
) -> bool {
    let (problem, weight) = (solution.problem, cx.objective.penalties.time_warp);
    let vehicle = solution.routes[index].vehicle(problem).linked(link);
    let guess = solution.routes[index].state.estimate.value(weight) + GUESS_HOPS * problem.hop_cost;
    for is_queued in [false, true] {
        let planned = &mut solution.routes[index].planned;
        let before = planned.cost.value(weight);
        let request = cx.objective.request(
            vehicle.index,
            &planned.sequence,
            before + *slack + may_save + 1e-6,
        );
        let request = Request { linked: Some(&vehicle), ..request };
        let cost = if is_queued {
            let request = Request { calendar: Some(&solution.calendar), ..request };
            cx.cache.planner.plan(&request, &mut planned.stops, &mut planned.slots)
        } else {
            cx.cache.plan(&request, guess).map(|found| {
                planned.stops.clone_from(&found.stops);
                planned.slots.copy_from(&found.slots);
                found.cost
            })
        };
        let Some(cost) = cost else { break };
        (planned.cost, planned.link, *slack) = (cost, link, *slack + before - cost.value(weight));
        planned.promise_return(problem);
        if !books || solution.book(index) {
            return true;
        }
    }
    false
}

/// For each route, from the needs of the later ones: the level that it should bring home if it has
/// room, and the one that it has to.
fn wanted_levels(
    solution: &WorkingSolution,
    cx: &mut Context,
    routes: &[usize],
    carry: Carry,
) -> Vec<[f64; 2]> {
    let (problem, mut levels) = (solution.problem, vec![[0.0_f64; 2]; routes.len()]);
    for rank in (1..routes.len()).rev().filter(|_| carry != Carry::Settled) {
        let [before, route] = [rank - 1, rank].map(|rank| &solution.routes[routes[rank]]);
        let [earlier, vehicle] = [before, route].map(|route| route.vehicle(problem));
        let plugs_from = vehicle.plugs_from(problem, earlier.shift.latest);
        let gap = Link { plugs_from, end_kwh: levels[rank][1], ..Link::default() };
        let leaves_with = |end: f64| {
            let used = vehicle.kwh_along(problem, &route.planned.sequence, 0);
            (used + end.max(vehicle.last_kwh)).max(vehicle.leave_kwh).min(vehicle.battery_kwh)
        };
        let least = if vehicle.yard.is_none() { vehicle.leave_kwh } else { 0.0 };
        levels[rank - 1] = match carry {
            Carry::None | Carry::Settled => [0.0, least],
            Carry::All => [leaves_with(levels[rank][0]), least],
            Carry::Needed => {
                let needed = leaves_with(gap.end_kwh) - top_kwh(route, vehicle, gap);
                [leaves_with(levels[rank][0]), needed.min(fullest_return(earlier)).max(least)]
            }
            Carry::Least => [0.0, least_start(cx, route, vehicle, gap)],
        };
    }
    levels
}

/// The lowest level from which a route can be driven, by bisection; a full battery if none will do.
fn least_start(cx: &mut Context, route: &WorkingRoute, vehicle: &Vehicle, link: Link) -> f64 {
    let mut suffices = |start_kwh: f64| {
        let linked = vehicle.linked(Link { start_kwh, ..link });
        let request = cx.objective.request(vehicle.index, &route.planned.sequence, f64::MAX);
        cx.cache.plan(&Request { linked: Some(&linked), ..request }, f64::MAX).is_some()
    };
    let (mut low, mut high) = (
        vehicle.last_kwh.max(f64::from(vehicle.yard.is_none()) * vehicle.leave_kwh),
        vehicle.battery_kwh,
    );
    if suffices(low) {
        return low;
    }
    for _ in 0..if suffices(high) { HALVINGS } else { 0 } {
        let middle = 0.5 * (low + high);
        *if suffices(middle) { &mut high } else { &mut low } = middle;
    }
    high
}

/// Whether the yard could fill the battery between two routes, whatever the first brings home.
fn is_refilled(solution: &WorkingSolution, pair: &[usize]) -> bool {
    let (problem, route) = (solution.problem, &solution.routes[pair[1]]);
    let [earlier, vehicle] = [&solution.routes[pair[0]], route].map(|route| route.vehicle(problem));
    let plugs_from = vehicle.plugs_from(problem, earlier.shift.latest);
    let link = Link { start_kwh: vehicle.last_kwh, plugs_from, ..Link::default() };
    top_kwh(route, vehicle, link) >= vehicle.battery_kwh
}

/// The most that a vehicle can have without leaving later than it would anyway.
fn top_kwh(route: &WorkingRoute, vehicle: &Vehicle, link: Link) -> f64 {
    let leaves = route.state.summary.segment.timing.earliest.max(vehicle.shift.earliest);
    let minutes = leaves - link.plugs_from;
    let yard =
        vehicle.yard.map(|yard| vehicle.profile(yard)).filter(|yard| minutes > yard.fixed_min);
    let level =
        yard.map_or(link.start_kwh, |yard| yard.level_after(link.start_kwh, minutes, yard.peak_kw));
    level.min(vehicle.battery_kwh)
}

/// The most that it can bring home from a station.
fn fullest_return(vehicle: &Vehicle) -> f64 {
    let stations = vehicle.stations_near(vehicle.end).unwrap_or(&vehicle.stations);
    let km = stations.iter().map(|&station| vehicle.leg(station, vehicle.end).energy_km);
    vehicle.battery_kwh - vehicle.kwh(km.fold(f64::INFINITY, f64::min)) - 1e-9
}
