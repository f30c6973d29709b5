//! Fits the changed routes into the queues at the stations.
//!
//! Most fit as planned. One that does not may eject another from its turn; otherwise it is planned
//! again against the calendar, in both directions: it can wait, stop at another point or station,
//! split its charge, or swap.
//!
//! Where that often fails, insertion pencils in turns as it goes, so that it does not build routes
//! on plugs and packs that are taken. Those turns are rolled back before the real booking.

use super::Context;
use super::evaluation::plan_unqueued;
use super::shifts::book_linked;
use crate::eval::{Link, PlannedRoute, Planner, Request};
use crate::grid::RouteId;
use crate::search::parameters::iteration::INSIST;
use crate::search::solution::WorkingSolution;

/// Books the touched routes, which must be planned, with up to so many `ejections`. Returns what
/// is left of `slack`; `None` if it costs more.
pub fn book_touched<'a>(
    solution: &mut WorkingSolution<'a>,
    cx: &mut Context<'_, 'a>,
    mut ejections: usize,
    mut slack: f64,
) -> Option<f64> {
    if !solution.problem.queues {
        return Some(slack);
    }
    (0..solution.touched.len()).for_each(|rank| solution.release_saved(rank));
    if solution.problem.has_links {
        slack = book_linked(solution, cx, slack)?;
    }
    let stops = |&index: &usize| {
        let planned = &solution.routes[index].planned;
        !planned.stops.is_empty() && planned.link.van == RouteId::NONE
    };
    let mut waiting: Vec<usize> = solution.touched.iter().copied().filter(stops).collect();
    cx.rng.shuffle(&mut waiting);
    let in_yard = |&index: &usize| solution.routes[index].planned.stops[0].is_in_yard();
    let insists =
        solution.is_about_to_complete() && waiting.iter().any(in_yard) && cx.rng.chance(INSIST);
    while let Some(index) = waiting.pop() {
        if solution.book_with(index, insists.then_some(&mut *cx.rng)) {
            continue;
        }
        if ejections > 0
            && let Some(rival) = rival(solution, cx, index)
        {
            ejections -= 1;
            let was = solution.touch(rival).planned.cost.value(cx.objective.penalties.time_warp);
            solution.release_saved(solution.touched.len() - 1);
            slack +=
                plan_unqueued(&mut solution.routes[rival], cx, was).map_or(0.0, |now| was - now);
            waiting.extend([rival, index]);
            continue;
        }
        match plan_queued(solution, cx, index, slack) {
            Some(dearer) if solution.book(index) => slack -= dearer,
            _ => return None,
        }
    }
    Some(slack)
}

/// Books the touched routes so that one of them, or a rival, leaves the others a span of time near
/// the one it wants, and then takes the best of what they leave. That finds turns for which two
/// vehicles both have to give way.
pub fn book_giving_way<'a>(
    solution: &mut WorkingSolution<'a>,
    cx: &mut Context<'_, 'a>,
    mut slack: f64,
) -> Option<f64> {
    let (problem, weight) = (solution.problem, cx.objective.penalties.time_warp);
    (0..solution.touched.len()).for_each(|rank| solution.release_saved(rank));
    let queues = |&index: &usize| solution.routes[index].planned.queues(problem).next().is_some();
    let mut order: Vec<usize> = solution.touched.iter().copied().filter(queues).collect();
    let Some(&any) = order.first() else { return Some(slack) };
    while let Some(rival) = rival(solution, cx, any).filter(|_| cx.rng.chance(0.7)) {
        solution.touch(rival);
        solution.release_saved(solution.touched.len() - 1);
        order.push(rival);
    }
    cx.rng.shuffle(&mut order);
    let first = &solution.routes[order[0]].planned;
    let stop = cx.rng.pick(&first.stops);
    let wanted = first.start_at(problem, stop.station)?;
    let edge =
        wanted + (2.0 * cx.rng.unit() - 1.0) * cx.rng.unit() * first.timing(problem).duration;
    let (from, to) =
        if cx.rng.chance(0.7) { (edge.max(0.0), f64::INFINITY) } else { (0.0, edge.max(0.0)) };
    let block = RouteId::fresh();
    solution.touch_station(stop.station);
    solution.calendar[stop.station].block(block, from, to);
    for (turn, &index) in order.iter().chain(&order).enumerate() {
        if turn >= order.len() {
            solution.calendar.release(problem, &solution.routes[index].planned);
        }
        let planned = &mut solution.routes[index].planned;
        let request = cx.objective.request(planned.vehicle_type, &planned.sequence, f64::INFINITY);
        let request = Request { calendar: Some(&solution.calendar), ..request };
        let cost = cx.cache.planner.plan(&request, &mut planned.stops, &mut planned.slots)?;
        slack -= cost.value(weight) - std::mem::replace(&mut planned.cost, cost).value(weight);
        solution.calendar[stop.station].release(block);
        solution.book(index).then_some(())?;
    }
    (slack >= 0.0).then_some(slack)
}

/// Makes a plan with all plugs free into one that fits beside the other routes' turns, within the
/// budget of its request. It is to replace the route at `index`, if there is one.
pub fn fit_queues(
    solution: &mut WorkingSolution,
    planner: &mut Planner,
    request: &Request,
    index: Option<usize>,
    plan: &mut PlannedRoute,
) -> bool {
    let problem = solution.problem;
    if plan.queues(problem).next().is_none() {
        return true;
    }
    let own = index.map(|index| &solution.routes[index].planned);
    plan.link = Link::default();
    let stops = own.iter().flat_map(|own| &own.stops).chain(&plan.stops);
    let calendar = &mut solution.calendar;
    let boards: Vec<_> = stops.map(|stop| (stop.station, calendar[stop.station].clone())).collect();
    plan.id = own.map_or_else(RouteId::fresh, |own| own.id);
    boards.iter().for_each(|&(station, _)| calendar[station].release(plan.id));
    let fits = calendar.book(problem, plan) || {
        let request = Request { calendar: Some(calendar), ..*request };
        planner
            .plan(&request, &mut plan.stops, &mut plan.slots)
            .map(|cost| plan.cost = cost)
            .is_some()
    };
    boards.into_iter().for_each(|(station, board)| calendar[station] = board);
    fits
}

/// Gives a touched route such a plan, and its turns for as long as the insertions last.
pub fn pencil_in(solution: &mut WorkingSolution, index: usize, plan: &mut PlannedRoute) {
    let route = &mut solution.routes[index];
    (plan.id, plan.link) =
        (route.planned.id, Link { van: route.planned.link.van, ..Link::default() });
    std::mem::swap(&mut route.planned, plan);
    route.follow_plan(solution.problem);
    for stop in &plan.stops {
        solution.touch_station(stop.station);
        solution.calendar[stop.station].release(plan.id);
    }
    solution.book(index);
}

/// An untouched route whose turn at one of this route's stations is near the time it wants, and on
/// which no other depends.
fn rival(solution: &WorkingSolution, cx: &mut Context, index: usize) -> Option<usize> {
    let planned = &solution.routes[index].planned;
    let stop = cx.rng.pick(&planned.stops);
    let wanted = planned.start_at(solution.problem, stop.station)?;
    let mut best = (f64::INFINITY, None);
    for (ticket, start, _) in solution.calendar[stop.station].starts() {
        let rank = ((start - wanted).abs() + stop.minutes) * (0.2 + cx.rng.unit());
        let is_touched =
            || solution.touched.iter().any(|&at| solution.routes[at].planned.id == ticket.route);
        if rank < best.0 && ticket.route != RouteId::NONE && !is_touched() {
            best = (rank, Some(ticket.route));
        }
    }
    let rival =
        best.1.and_then(|id| solution.routes.iter().position(|route| route.planned.id == id));
    rival.filter(|&index| solution.routes[index].planned.link.van == RouteId::NONE)
}

/// Plans the route against the calendar, and returns how much dearer that makes it.
fn plan_queued(
    solution: &mut WorkingSolution,
    cx: &mut Context,
    index: usize,
    slack: f64,
) -> Option<f64> {
    let (planned, weight) = (&mut solution.routes[index].planned, cx.objective.penalties.time_warp);
    let unqueued = planned.cost.value(weight);
    let mut value = None;
    for reversed in [false, true] {
        if reversed {
            if !solution.problem.reversible || value.is_some_and(|value| value <= unqueued + 1e-7) {
                break;
            }
            planned.sequence.reverse();
        }
        let budget = value.unwrap_or(unqueued + slack + 1e-6);
        let request = cx.objective.request(planned.vehicle_type, &planned.sequence, budget);
        let request = Request { calendar: Some(&solution.calendar), ..request };
        match cx.cache.planner.plan(&request, &mut planned.stops, &mut planned.slots) {
            Some(cost) => (planned.cost, value) = (cost, Some(cost.value(weight))),
            None if reversed => planned.sequence.reverse(),
            None => {}
        }
    }
    Some(value? - unqueued)
}
