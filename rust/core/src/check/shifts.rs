//! Replays the routes of a plan, those of one vehicle in turn.

use std::collections::HashMap;

use super::{Kind, RouteReport, Violation, drive};
use crate::model::{Instance, Plan};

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
        let mut back_min = if spec.back_min > 0.0 { spec.back_min } else { f64::MIN };
        if spec.shifts.is_empty() {
            let has_begun = spec.driven_km + spec.driven_min > 0.0 || spec.stops_done > 0;
            let used = has_begun.then(|| spec.in_shift(0));
            let vehicle = (used.as_ref().unwrap_or(spec), back_min);
            reports[index] = drive::replay(instance, (index, route), vehicle, violations);
            continue;
        }
        let shift = spec.shift_at(departure(&index));
        let mut vehicle = spec.in_shift(shift);
        let follows = latest_routes.insert((route.vehicle_type, route.vehicle), index);
        if follows.is_some_and(|before| spec.shift_at(departure(&before)) == shift) {
            let violation = Violation::of_route(Kind::SecondRoute, index, 1.0);
            violations.push(violation.due(vehicle.shift.earliest));
        }
        if let Some(home) = follows.and_then(|before| reports[before].stops.last()) {
            (vehicle.start_at, vehicle.initial_kwh) = (None, home.departure_kwh);
            back_min = home.end_min;
        }
        let driven = drive::replay(instance, (index, route), (&vehicle, back_min), violations);
        reports[index] = RouteReport { follows, ..driven };
    }
    reports
}
