//! What the vehicles share: plugs, bays and swap packs.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::violation::At;
use super::{Kind, Report, Violation};
use crate::model::{Instance, Plan, Role, Service, TOLERANCE};

struct Visit {
    at: At,
    start_min: f64,
    end_min: f64,
}

/// Numbers the plug of each station stop, and lists the stops that find none or no pack.
pub(super) fn check_sharing(instance: &Instance, plan: &Plan, report: &mut Report) {
    let mut visits: Vec<Visit> = Vec::new();
    for (index, route) in plan.routes.iter().enumerate() {
        for (position, stop) in route.stops.iter().enumerate() {
            if let Role::Station(_) = instance.role(stop.place) {
                let end_min = report.routes[index].stops[position].end_min;
                let at = (index, position, stop.place);
                visits.push(Visit { at, start_min: stop.start_min, end_min });
            }
        }
    }
    visits.sort_by(|a, b| a.at.2.cmp(&b.at.2).then(a.start_min.total_cmp(&b.start_min)));

    for queue in visits.chunk_by(|a, b| a.at.2 == b.at.2) {
        let station = instance.station(queue[0].at.2);
        // A closed station is a violation of its own.
        let capacity = station.capacity.filter(|&plugs| plugs > 0);
        for (visit, hold) in holds(queue, 0.0) {
            report.routes[visit.at.0].stops[visit.at.1].plug = Some(hold.unit);
            report.violations.extend(hold.violation(Kind::NoFreePlug, visit, capacity));
        }
        if let Service::Swap { batteries, recharge_min, .. } = station.service {
            for (visit, hold) in holds(queue, recharge_min) {
                report.violations.extend(hold.violation(Kind::NoChargedPack, visit, batteries));
            }
        }
    }
}

struct Hold {
    /// The lowest-numbered free plug or pack, from 1.
    unit: usize,
    /// Units taken at the visit's start, with its own.
    in_use: usize,
}

impl Hold {
    fn violation(&self, kind: Kind, visit: &Visit, stock: Option<usize>) -> Option<Violation> {
        let excess = self.in_use.saturating_sub(stock?);
        (excess > 0).then(|| Violation::at_stop(kind, visit.at, excess as f64))
    }
}

/// Gives each visit, in order of start, a unit that it keeps until `extra_min` after its end.
fn holds(queue: &[Visit], extra_min: f64) -> Vec<(&Visit, Hold)> {
    let mut free: BinaryHeap<Reverse<usize>> = BinaryHeap::new();
    // Keyed by the first visit that may have the unit, which is known as the starts are sorted.
    let mut taken: BinaryHeap<Reverse<(usize, usize)>> = BinaryHeap::new();
    let mut holds = Vec::new();
    for (turn, visit) in queue.iter().enumerate() {
        let release_min = visit.end_min + extra_min - TOLERANCE;
        if release_min <= visit.start_min {
            continue;
        }
        while let Some(&Reverse((free_from, unit))) = taken.peek()
            && free_from <= turn
        {
            taken.pop();
            free.push(Reverse(unit));
        }
        let unit = free.pop().map_or(taken.len() + 1, |Reverse(unit)| unit);
        taken.push(Reverse((queue.partition_point(|next| next.start_min < release_min), unit)));
        holds.push((visit, Hold { unit, in_use: taken.len() }));
    }
    holds
}
