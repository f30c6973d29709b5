//! Replays the routes of a plan, those of one vehicle in turn.

use std::collections::HashMap;

use super::{Kind, RouteReport, Violation, drive};
use crate::model::{Instance, Plan, VehicleType};

pub(super) fn replay_all(
    instance: &Instance,
    plan: &Plan,
    violations: &mut Vec<Violation>,
) -> Vec<RouteReport> {
    let departure = |&index: &usize| plan.routes[index].stops.first().map_or(0.0, |s| s.start_min);
    let mut order: Vec<usize> = (0..plan.routes.len()).collect();
    order.sort_by(|a, b| departure(a).total_cmp(&departure(b)));
    let mut reports = vec![RouteReport::default(); order.len()];
    let mut latest_routes = HashMap::new();
    for index in order {
        let route = &plan.routes[index];
        let spec = &instance.vehicle_types[route.vehicle_type];
        if spec.shifts.is_empty() {
            reports[index] = drive::replay(instance, (index, route), (spec, f64::MIN), violations);
            continue;
        }
        let shift = spec.shift_at(departure(&index));
        let mut vehicle = VehicleType { shift: spec.shifts[shift], ..spec.clone() };
        let follows = latest_routes.insert((route.vehicle_type, route.vehicle), index);
        if follows.is_some_and(|before| spec.shift_at(departure(&before)) == shift) {
            let violation = Violation::of_route(Kind::SecondRoute, index, 1.0);
            violations.push(violation.due(vehicle.shift.earliest));
        }
        let mut back_min = f64::MIN;
        if let Some(home) = follows.and_then(|before| reports[before].stops.last()) {
            (vehicle.start_at, vehicle.initial_kwh) = (None, home.departure_kwh);
            back_min = home.end_min;
        }
        let driven = drive::replay(instance, (index, route), (&vehicle, back_min), violations);
        reports[index] = RouteReport { follows, ..driven };
    }
    reports
}
