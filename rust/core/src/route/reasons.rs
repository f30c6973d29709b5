//! Says in numbers why a customer is left out, or a route cannot be driven.

use super::{Effort, Network, Planner, Request, Vehicle};
use crate::model::{Instance, Place, ROUNDING, Route, Unserved};

/// Makes lateness the last resort, so that a plan shows how late it has to be.
const DEAR_LATENESS: f64 = 1e9;

/// The cheapest route to one customer alone, as if all plugs were free.
pub fn lone_trip(instance: &Instance, customer: Place) -> Option<Route> {
    let network = Network::without_table(instance);
    Some(Planner::new(&network, 0).lone_trip(customer, Effort::Thorough)?.timetable(&network))
}

/// Every customer that is on none of the routes, with the reason. `cut_short`: the search was
/// stopped before it had looked at them all.
pub fn unserved(instance: &Instance, routes: &[Route], cut_short: bool) -> Vec<Unserved> {
    let mut served = vec![false; instance.place_count()];
    routes.iter().flat_map(|route| &route.stops).for_each(|stop| served[stop.place] = true);
    let left_out: Vec<Place> = instance.customer_places().filter(|&place| !served[place]).collect();
    if left_out.is_empty() {
        return Vec::new();
    }
    let network = Network::without_table(instance);
    let mut planner = Planner::new(&network, 0);
    let mut used = vec![0; network.vehicles.len()];
    routes.iter().for_each(|route| used[route.vehicle_type] += 1);
    let mut reason = |customer| match cut_short {
        true => "the search was stopped before it came to this customer".to_owned(),
        false => why_left_out(&mut planner, &used, customer),
    };
    left_out.into_iter().map(|customer| Unserved { customer, reason: reason(customer) }).collect()
}

fn why_left_out(planner: &mut Planner, used: &[usize], customer: Place) -> String {
    let network = planner.network;
    let mut causes = Vec::new();
    let mut possible = false;
    for (kind, vehicle) in network.vehicles.iter().enumerate() {
        let cause = match (why_not_drivable(planner, kind, &[customer]), vehicle.count) {
            (_, Some(0)) => "there are 0 such vehicles".to_owned(),
            (Some(cause), _) => cause,
            (None, count) => {
                possible = true;
                match count.filter(|&count| used[kind] >= count) {
                    Some(count) => format!(
                        "{count} of {count} vehicles are in use, and no room was found on them"
                    ),
                    None => {
                        "it could go alone, but no plug, bay or battery is free in time".to_owned()
                    }
                }
            }
        };
        causes.push(format!("{}: {cause}", vehicle.id));
    }
    match network.instance.customer(customer).skip_penalty {
        Some(penalty) if possible => {
            format!(
                "no way was found to serve it for less than its skip penalty of {}",
                figure(penalty)
            )
        }
        _ => causes.join("; "),
    }
}

/// Why this vehicle type cannot serve these customers in this order, even with all plugs free.
pub fn why_not_drivable(planner: &mut Planner, kind: usize, customers: &[Place]) -> Option<String> {
    let network = planner.network;
    let (vehicle, load) = (&network.vehicles[kind], network.load(customers));
    if vehicle.overload(load) > 0.0 {
        return Some(format!(
            "the load is {}, the vehicle carries {}",
            figure(load),
            figure(vehicle.load_capacity)
        ));
    }
    let request = Request::strict(kind, customers, Effort::Thorough);
    let on_time =
        |planner: &mut Planner, effort| planner.trip(&Request { effort, ..request }).is_some();
    if on_time(planner, Effort::Quick) || on_time(planner, Effort::Thorough) {
        return None;
    }
    let Some(trip) = planner.trip(&Request { late_price: DEAR_LATENESS, ..request }) else {
        return Some(why_out_of_reach(network, vehicle, customers));
    };
    let mut clock = vehicle.shift.earliest;
    for visit in trip.visits(network) {
        let start = (clock + visit.drive_min).max(visit.span.earliest);
        if start > visit.span.latest + ROUNDING {
            let (start, latest) = (figure(start), figure(visit.span.latest));
            let id = &network.instance.ids[visit.place];
            return Some(if visit.place == vehicle.depot {
                format!("it would be back at minute {start}, the shift ends at {latest}")
            } else {
                format!("it would reach {id} at minute {start}, the window there ends at {latest}")
            });
        }
        clock = start + visit.span.duration;
    }
    let (minutes, limit) = (trip.span(network).duration, vehicle.max_duration_min);
    Some(format!(
        "the route would take {} minutes, the limit is {}",
        figure(minutes),
        figure(limit)
    ))
}

/// Finds the first stretch that is too long even with a stop at the nearest station at each end.
fn why_out_of_reach(network: &Network, vehicle: &Vehicle, customers: &[Place]) -> String {
    let (ids, depot, reach) = (&network.instance.ids, vehicle.depot, vehicle.reach(network));
    let places: Vec<Place> = [depot].iter().chain(customers).chain(&[depot]).copied().collect();
    let holds = |kwh: f64| match vehicle.reserve_kwh > 0.0 {
        true => format!("{} above its reserve", figure(kwh - vehicle.reserve_kwh)),
        false => figure(kwh),
    };
    // The least energy used since the battery was last full, and how much it then held.
    let (mut used, mut held) = (0.0, vehicle.initial_kwh);
    for pair in places.windows(2) {
        let (from, to) = (pair[0], pair[1]);
        let direct = vehicle.kwh(network.km(from, to));
        let to_station = vehicle.kwh(reach.home.last_hop_km(network, vehicle, from));
        let from_station = vehicle.kwh(reach.out.last_hop_km(network, vehicle, to));
        let room = held - vehicle.reserve_kwh - used + ROUNDING;
        let can_stop = (from == depot || to_station <= room) && from_station.is_finite();
        if can_stop && (direct > room || vehicle.battery_kwh - from_station > held - used - direct)
        {
            (used, held) = (from_station, vehicle.battery_kwh);
        } else if direct.is_finite() && (direct <= room || to != depot) {
            used += direct;
        } else if direct.is_infinite() && (to_station.is_infinite() || from_station.is_infinite()) {
            return format!("there is no road from {} to {}", ids[from], ids[to]);
        } else {
            let needed = figure(used + direct.min(to_station));
            let ends = if vehicle.stations.is_empty() {
                "with no station to stop at"
            } else {
                "between stations"
            };
            return format!(
                "it needs {needed} kWh {ends} around {}, the battery holds {}",
                ids[from],
                holds(held)
            );
        }
    }
    format!(
        "no chain of stations links its stops on the {} kWh that the battery holds",
        holds(vehicle.battery_kwh)
    )
}

/// Two decimals at most, without trailing zeros.
fn figure(value: f64) -> String {
    format!("{value:.2}").trim_end_matches('0').trim_end_matches('.').to_owned()
}
