//! Judges a finished plan. It shares no logic with the searches, so that it can catch them out.

mod breaks;
mod charge;
mod drive;
mod goods;
mod report;
mod shifts;
mod site_power;
mod stations;
mod violation;

pub use report::{Costs, Draw, Goods, Report, RouteReport, StopReport, Turn};
pub use violation::{Kind, Subject, Violation};

use crate::model::{Instance, Plan, Role};

/// Replays a plan and lists every rule it breaks. Only its indices have to be valid.
pub fn check(instance: &Instance, plan: &Plan) -> Report {
    let mut report = check_routes(instance, plan);
    check_fleet(instance, plan, &mut report);
    check_customers(instance, plan, &mut report);
    report.violations.sort_by_key(|v| (v.route.is_none(), v.route, v.stop.is_none(), v.stop));
    report
}

/// The part of [`check`] that holds for any few vehicles of a plan, with all their routes: each alone,
/// and what they share.
pub(crate) fn check_routes(instance: &Instance, plan: &Plan) -> Report {
    let mut report = Report::default();
    report.routes = shifts::replay_all(instance, plan, &mut report.violations);
    report.routes.iter().for_each(|driven| report.costs.add(&driven.costs));
    stations::check_sharing(instance, plan, &mut report);
    site_power::check_sites(instance, &mut report);
    report
}

fn check_fleet(instance: &Instance, plan: &Plan, report: &mut Report) {
    let mut used = vec![0; instance.vehicle_types.len()];
    for (index, route) in plan.routes.iter().enumerate() {
        used[route.vehicle_type] += 1;
        let vehicle = &instance.vehicle_types[route.vehicle_type];
        let (kind, needed) = match vehicle.shifts.is_empty() {
            true => (Kind::TooManyVehicles, used[route.vehicle_type]),
            false => (Kind::NoSuchVehicle, route.vehicle.saturating_add(1)),
        };
        if let Some(count) = vehicle.count.filter(|&count| needed > count) {
            report.violations.push(Violation::of_route(kind, index, (needed - count) as f64));
        }
    }
    for (index, vehicle) in instance.vehicle_types.iter().enumerate() {
        if let Some(place) = vehicle.start_at.filter(|_| used[index] == 0) {
            let violation = Violation::of_place(Kind::NoRoute, place);
            report.violations.push(violation.about(Subject::VehicleType(index)));
        }
    }
}

fn check_customers(instance: &Instance, plan: &Plan, report: &mut Report) {
    let mut visits = vec![0_usize; instance.place_count()];
    for (index, route) in plan.routes.iter().enumerate() {
        // Nothing is done where a vehicle is under way.
        let is_under_way = report.routes[index].is_under_way;
        for (position, stop) in route.stops.iter().enumerate().skip(usize::from(is_under_way)) {
            visits[stop.place] += 1;
            if visits[stop.place] > 1 && matches!(instance.role(stop.place), Role::Customer(_)) {
                let extra = (visits[stop.place] - 1) as f64;
                let at = (index, position, stop.place);
                report.violations.push(Violation::at_stop(Kind::ServedTwice, at, extra));
            }
        }
    }

    let mut listed = vec![false; instance.place_count()];
    for place in plan.unserved.iter().map(|unserved| unserved.customer) {
        listed[place] = true;
        if visits[place] > 0 || !instance.customer_places().contains(&place) {
            report.violations.push(Violation::of_place(Kind::WronglyUnserved, place));
        }
    }
    for place in instance.customer_places().filter(|&place| visits[place] == 0) {
        match instance.customer(place).skip_penalty {
            Some(penalty) => report.costs.skip_penalties += penalty,
            None => report.missing.push(place),
        }
        if !listed[place] {
            report.violations.push(Violation::of_place(Kind::Forgotten, place));
        }
        // A sender that is served answers for its pair, on its own trip.
        if let Some(receiver) = instance.customer(place).deliver_to.filter(|&to| visits[to] > 0) {
            let violation = Violation::of_place(Kind::NotPickedUp, receiver);
            report.violations.push(violation.about(Subject::Place(place)));
        }
    }
}
