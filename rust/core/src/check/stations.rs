//! What the vehicles share: plugs, bays and swap packs.

use std::cmp::Ordering;
use std::collections::BTreeSet;

use super::violation::At;
use super::{Kind, Report, Turn, Violation};
use crate::model::{Instance, Plan, Swap, TOLERANCE, Window};

#[derive(Clone, Copy)]
struct Visit {
    /// `None` for a span of the station's `busy` or `busy_packs`.
    at: Option<At>,
    turn: Turn,
    /// When the vehicle drives off. In a yard that may be long after its turn.
    leaves_min: f64,
}

/// Numbers the plug of each charge and swap, and lists those that find none or no pack.
pub(super) fn check_sharing(instance: &Instance, plan: &Plan, report: &mut Report) {
    let mut visits: Vec<Visit> = Vec::new();
    for (index, route) in report.routes.iter().enumerate() {
        for (position, stop) in route.stops.iter().enumerate() {
            visits.extend(stop.turn.map(|turn| Visit {
                at: Some((index, position, turn.station)),
                turn,
                leaves_min: stop.end_min,
            }));
        }
    }
    visits.sort_by(|a, b| a.turn.station.cmp(&b.turn.station).then(by_start(a, b)));

    for queue in visits.chunk_by(|a, b| a.turn.station == b.turn.station) {
        let place = queue[0].turn.station;
        let station = instance.station(place);
        let all = beside(&station.busy, queue);
        // A closed station is a violation of its own.
        let capacity = station.capacity.filter(|&plugs| plugs > 0);
        for (visit, hold) in holds(&all, capacity) {
            if let Some(at) = visit.at {
                report.routes[at.0].stops[at.1].plug = Some(hold.unit);
                report.violations.extend(hold.violation(Kind::NoFreePlug, Some(at), capacity));
            } else {
                let minute = visit.turn.start_min;
                let violation = hold.violation(Kind::PlugBusy, last_in(queue, minute), capacity);
                report.violations.extend(violation.map(|violation| violation.due(minute)));
            }
        }
        if let Some(swap) = station.swap().filter(|swap| !swap.stocks.is_empty()) {
            check_packs(instance, plan, swap, queue, report);
        }
    }
}

/// A pack is out from the start of a swap until the one handed in is charged.
fn check_packs(
    instance: &Instance,
    plan: &Plan,
    swap: &Swap,
    queue: &[Visit],
    report: &mut Report,
) {
    let mut by_stock = vec![Vec::new(); swap.stocks.len()];
    for &(mut visit) in queue {
        let Some((route, position, _)) = visit.at else { continue };
        let vehicle = &instance.vehicle_types[plan.routes[route].vehicle_type];
        let Some((stock, _)) = swap.stock_for(vehicle) else { continue };
        let seen = &report.routes[route].stops[position];
        visit.turn.end_min += swap.recharge.minutes(seen.departure_kwh - seen.arrival_kwh);
        by_stock[stock].push(visit);
    }
    for (stock, out) in swap.stocks.iter().zip(&by_stock).filter(|(_, out)| !out.is_empty()) {
        for (visit, hold) in holds(&beside(&stock.busy, out), None) {
            let at = visit.at.or_else(|| last_in(out, visit.turn.start_min));
            report.violations.extend(hold.violation(Kind::NoChargedPack, at, Some(stock.packs)));
        }
    }
}

/// A station's visits together with the spans that others hold, in order of start.
fn beside(busy: &[Window], queue: &[Visit]) -> Vec<Visit> {
    let busy = busy.iter().map(|span| Visit {
        at: None,
        turn: Turn { start_min: span.earliest, end_min: span.latest, ..queue[0].turn },
        leaves_min: span.latest,
    });
    let mut all: Vec<Visit> = busy.chain(queue.iter().copied()).collect();
    all.sort_by(by_start);
    all
}

fn by_start(a: &Visit, b: &Visit) -> Ordering {
    a.turn.start_min.total_cmp(&b.turn.start_min)
}

/// The last to come of the vehicles that hold a plug or pack at a moment.
fn last_in(queue: &[Visit], minute: f64) -> Option<At> {
    let holds = |turn: Turn| turn.start_min <= minute && minute < turn.end_min - TOLERANCE;
    queue.iter().rfind(|visit| holds(visit.turn))?.at
}

struct Hold {
    /// The plug or pack, from 1.
    unit: usize,
    /// Units taken at the visit's start, with its own.
    in_use: usize,
}

impl Hold {
    fn violation(&self, kind: Kind, at: Option<At>, stock: Option<usize>) -> Option<Violation> {
        let excess = self.in_use.saturating_sub(stock?);
        at.filter(|_| excess > 0).map(|at| Violation::at_stop(kind, at, excess as f64))
    }
}

/// Gives each visit, in order of start, a unit that it keeps until its end: the lowest-numbered at
/// which no vehicle stands. Only if there is none does it take one from a vehicle that has finished.
fn holds(queue: &[Visit], capacity: Option<usize>) -> Vec<(&Visit, Hold)> {
    // Times are given as the first visit that starts no earlier, which is known as the starts are sorted.
    let rank_of = |minute: f64| queue.partition_point(|v| v.turn.start_min < minute - TOLERANCE);
    let mut taken: BTreeSet<(usize, usize, usize)> = BTreeSet::new();
    let (mut finished, mut free) = (BTreeSet::new(), BTreeSet::new());
    let mut holds = Vec::new();
    for (rank, visit) in queue.iter().enumerate() {
        if visit.turn.end_min - TOLERANCE <= visit.turn.start_min {
            continue;
        }
        while taken.first().is_some_and(|&(ends, ..)| ends <= rank) {
            finished.extend(taken.pop_first().map(|(_, leaves, unit)| (leaves, unit)));
        }
        while finished.first().is_some_and(|&(leaves, _)| leaves <= rank) {
            free.extend(finished.pop_first().map(|(_, unit)| unit));
        }
        let known = taken.len() + finished.len();
        let is_full = capacity.is_some_and(|units| known >= units);
        let unit = free.pop_first().or_else(|| Some(is_full.then(|| finished.pop_last())??.1));
        let unit = unit.unwrap_or(known + 1);
        taken.insert((rank_of(visit.turn.end_min), rank_of(visit.leaves_min), unit));
        holds.push((visit, Hold { unit, in_use: taken.len() }));
    }
    holds
}
