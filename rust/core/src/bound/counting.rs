//! A bound by counting, for any size: every vehicle has the best figure of any type.

use super::lengths::{LengthBounds, running_sums};
use super::{least, may_stop, widened, widened_minutes};
use crate::control::Control;
use crate::model::{Customer, Instance, Service, Travel, VehicleType};

/// Entry k limits the cost of the complete plans in which exactly k routes serve customers.
pub fn counting_bounds(instance: &Instance, control: &Control) -> Vec<f64> {
    let customers = &instance.customers;
    let types = || instance.vehicle_types.iter().filter(|spec| spec.count != Some(0));
    let lowest = |figure: &dyn Fn(&VehicleType) -> f64| least(types().map(figure));
    let mut bounds = vec![f64::INFINITY; customers.len() + 1];
    bounds[0] = customers.iter().map(|c| c.skip_penalty.unwrap_or(f64::INFINITY)).sum();
    if types().next().is_none() {
        return bounds;
    }
    let km = LengthBounds::new(instance, |leg| leg.km, control);
    let minutes = match instance.travel {
        Travel::Euclidean { speed_kmh, .. } | Travel::Haversine { speed_kmh, .. } => {
            km.scaled(60.0 / speed_kmh)
        }
        Travel::Matrix { .. } => LengthBounds::new(instance, |leg| leg.minutes, control),
    };
    let capacity = widened(-lowest(&|spec| -spec.load_capacity[0]));
    let day =
        widened_minutes(-lowest(&|v| -v.max_duration_min.min(v.shift.latest - v.shift.earliest)));
    let (per_km, per_min) = (lowest(&|v| v.cost_per_km), lowest(&|v| v.cost_per_hour) / 60.0);
    let (fixed, per_kwh) = (lowest(&|v| v.fixed_cost), lowest(&|v| cheapest_kwh(instance, v)));
    let consumption = lowest(&|spec| spec.consumption_kwh_per_km);
    let free_kwh = -lowest(&|spec| spec.reserve_kwh - widened(spec.initial_kwh));

    // The shares of a route's customers add up to at most 1, and it is as long as any round trip.
    let by_load = |c: &Customer, _: f64| c.demand[0] / capacity;
    let by_time = |c: &Customer, trip: f64| c.service_min / (day - trip);
    let (mut fewest, mut radial_km, mut by_customer) = (0.0_f64, 0.0_f64, 0.0_f64);
    for share_of in [&by_load as &dyn Fn(&Customer, f64) -> f64, &by_time] {
        let (mut routes, mut distance, mut cost) = (0.0, 0.0, 0.0);
        for (c, (&far, &trip)) in
            customers.iter().zip(km.round_trips.iter().zip(&minutes.round_trips))
        {
            let penalty = c.skip_penalty.unwrap_or(f64::INFINITY);
            if far.is_infinite() || c.demand[0] > capacity || trip + c.service_min >= day {
                cost += penalty;
                continue;
            }
            let share = share_of(c, trip);
            let part = share * (fixed + per_km * far + per_min * trip) + per_min * c.service_min;
            cost += penalty.min(part);
            if c.skip_penalty.is_none() {
                (routes, distance) = (routes + share, distance + share * far);
            }
        }
        (fewest, radial_km) = (fewest.max(routes), radial_km.max(distance));
        by_customer = by_customer.max(cost);
    }

    let required = || customers.iter().filter(|customer| customer.skip_penalty.is_none());
    let service: f64 = required().map(|customer| customer.service_min).sum();
    let running_cost = |k: usize| {
        let (distance, time) = (km.by_routes[k].max(radial_km), minutes.by_routes[k] + service);
        let bought_kwh = consumption * distance - k as f64 * free_kwh;
        if distance.is_infinite() || time > k as f64 * day || (k as f64) < fewest - 1e-9 {
            return f64::INFINITY;
        }
        let energy = if bought_kwh > 0.0 { per_kwh * bought_kwh } else { 0.0 };
        per_km * distance + per_min * time + energy
    };
    // Some of the routes may serve optional customers only.
    let has_optional = required().count() < customers.len();
    let mut running = if required().next().is_none() { 0.0 } else { f64::INFINITY };
    for (k, fixed) in fixed_costs(instance).into_iter().enumerate().skip(1) {
        if k < km.by_routes.len() {
            running = if has_optional { running.min(running_cost(k)) } else { running_cost(k) };
        }
        bounds[k] = by_customer.max(fixed + running);
    }
    bounds
}

/// Entry k is the fixed cost of the k cheapest vehicles, up to one for each customer.
fn fixed_costs(instance: &Instance) -> Vec<f64> {
    let mut types: Vec<&VehicleType> = instance.vehicle_types.iter().collect();
    types.sort_by(|a, b| a.fixed_cost.total_cmp(&b.fixed_cost));
    let vehicles =
        types.iter().flat_map(|v| std::iter::repeat_n(v.fixed_cost, v.count.unwrap_or(usize::MAX)));
    running_sums(vehicles.take(instance.customers.len()).collect())
}

/// Infinite if the vehicle has nowhere to recharge.
pub(super) fn cheapest_kwh(instance: &Instance, spec: &VehicleType) -> f64 {
    let open = instance.stations.iter().filter(|station| may_stop(station, spec));
    least(open.map(|station| match &station.service {
        Service::Charge { price_per_kwh, .. } => price_per_kwh.lowest(),
        Service::Swap(swap) => {
            let most_kwh = widened(spec.battery_kwh) - spec.reserve_kwh;
            swap.price_per_swap / most_kwh + swap.price_per_kwh.lowest()
        }
    }))
}
