//! Takes over legal routes exactly as they are timed, whoever planned them.

use std::collections::HashMap;

use super::{ChargingStop, Link, Network, PlannedRoute, Rest, RouteCost, Slot, Slots};
use crate::grid::{Booking, Calendar, Need, RouteId, Schedule, Ticket};
use crate::model::{Place, Route, Window};

/// The routes, and their bookings if those fit.
pub fn as_timed(network: &Network, routes: &[Route]) -> (Vec<PlannedRoute>, Option<Calendar>) {
    let mut order = Vec::from_iter(0..routes.len());
    order.sort_by_key(|&at| network.vehicle_of(&routes[at]).index);
    let (mut planned, mut turns) = (vec![PlannedRoute::default(); routes.len()], Vec::new());
    let mut parked: HashMap<(usize, usize), (RouteId, f64, f64)> = HashMap::new();
    for at in order {
        let (route, vehicle) = (&routes[at], network.vehicle_of(&routes[at]));
        let mut link = Link { start_kwh: vehicle.start.kwh, ..Link::default() };
        if vehicle.is_linked {
            let (key, fresh) =
                ((route.vehicle_type, route.vehicle), (RouteId::fresh(), link.start_kwh, 0.0));
            let (van, start_kwh, back_min) = parked.get(&key).copied().unwrap_or(fresh);
            link =
                Link { van, start_kwh, plugs_from: vehicle.plugs_from(network, back_min), ..link };
        }
        let (mut own, schedules) = PlannedRoute::as_timed(network, route, link);
        if vehicle.is_linked {
            own.promise_return(network);
            let back_min = route.stops[route.stops.len() - 1].start_min;
            own.link.home_by = own.link.home_by.max(back_min);
            parked.insert(
                (route.vehicle_type, route.vehicle),
                (link.van, own.end_kwh(network), back_min),
            );
        }
        turns
            .extend(schedules.into_iter().enumerate().map(|(stop, schedule)| (at, stop, schedule)));
        planned[at] = own;
    }
    // In order of time, fixed turns always find a lane if there is one.
    let start = |&(route, stop, _): &(usize, usize, _)| planned[route].stops[stop].window.earliest;
    turns.sort_by(|a, b| start(a).total_cmp(&start(b)));
    let mut calendar = network.unbooked.clone();
    let fit = turns.into_iter().all(|(route, at, schedule)| {
        let (route, stop) = (&planned[route], planned[route].stops[at]);
        let (ticket, station) = (Ticket { route: route.id, stop: at }, stop.station);
        let profile = network.vehicles[route.vehicle_type].profile(station);
        let Some((site, schedule)) = calendar[station].site.as_mut().zip(schedule) else {
            return calendar.book_stop(ticket, profile, stop, false).is_some();
        };
        let span = Window { earliest: route.plugs_from(network), latest: schedule.end };
        let need = stop.is_in_yard().then_some(Need {
            vehicle: route.vehicle_type,
            levels: stop.levels(),
            span,
        });
        site.book(
            Booking { ticket, station, max_kw: None, need },
            profile.tap.efficiency,
            &schedule,
        )
    });
    (planned, fit.then_some(calendar))
}

impl PlannedRoute {
    /// With what each stop draws, if it is in the yard or its throttle varies.
    fn as_timed(network: &Network, route: &Route, link: Link) -> (Self, Vec<Option<Schedule>>) {
        let (vehicle, mut schedules) = (network.vehicle_of(route), Vec::new());
        let mut planned = PlannedRoute {
            id: RouteId::fresh(),
            vehicle_type: vehicle.index,
            link,
            ..PlannedRoute::default()
        };
        let (mut level, mut money, mut lateness) = (link.start_kwh, vehicle.fixed_cost, 0.0);
        let end = route.stops.len() - usize::from(vehicle.end_depot.is_some());
        let places: Vec<Place> = route.stops.iter().map(|stop| stop.place).collect();
        let mut factors = network.goods.load_factors(vehicle, places.get(1..).unwrap_or_default());
        // The start at each of the planned route's places.
        let mut starts = Vec::new();
        for (at, stop) in route.stops.iter().enumerate() {
            if at > 0 {
                let leg =
                    vehicle.leg(places[at - 1], stop.place).loaded(factors.next().unwrap_or(1.0));
                (level, money) =
                    (level - vehicle.kwh(leg.energy_km), money + leg.km * vehicle.cost_per_km);
                lateness +=
                    network.terms_at(stop.place, stop.start_min).lateness_cost(stop.start_min);
            }
            starts.push(stop.start_min);
            if (1..end).contains(&at) && !network.is_station(stop.place) {
                planned.sequence.push(stop.place);
            }
            let (station, start, overlap_min) = match stop.depot_charge(&network.instance) {
                Some((charger, start)) => {
                    let overlap_min =
                        if at == 0 { f64::INFINITY } else { network.service[stop.place].duration };
                    (charger, start, Some(overlap_min))
                }
                None if at > 0 && network.is_station(stop.place) => {
                    (stop.place, stop.start_min, None)
                }
                None => continue,
            };
            let profile = vehicle.profile(station);
            let (kwh, levels) = match profile.curve {
                Some(_) => (stop.added_kwh, [level, level + stop.added_kwh]),
                None => (vehicle.battery_kwh - level, [level, vehicle.battery_kwh]),
            };
            let steady = stop.max_kw.as_ref().filter(|steps| steps.is_constant() && at > 0);
            let max_kw = steady.map_or(f64::INFINITY, |steps| steps.at(0.0));
            let (mut minutes, mut price) =
                (profile.minutes(levels, max_kw), profile.price(start, levels, max_kw));
            let varies =
                profile.curve.is_some() && (at == 0 || (stop.max_kw.is_some() && steady.is_none()));
            schedules.push(varies.then(|| {
                let need = Need { vehicle: vehicle.index, levels, span: Window::ANY_TIME };
                let session = network.session(station, need);
                let schedule = session
                    .follow(Window { earliest: start, ..Window::ANY_TIME }, stop.max_kw.as_ref());
                (minutes, price) = (schedule.end - start, session.price(&schedule));
                schedule
            }));
            let charge = ChargingStop {
                after: planned.sequence.len(),
                station,
                overlap_min,
                from_kwh: level,
                kwh,
                max_kw,
                minutes,
                delay_min: 0.0,
                window: Window { earliest: start, latest: start },
            };
            let ready =
                stop.start_min + if at == 0 { 0.0 } else { network.service[stop.place].duration };
            starts.extend(overlap_min.map(|_| ready.max(charge.timing().earliest)));
            planned.stops.push(charge);
            (money, level) = (money + price, levels[1]);
        }
        if vehicle.has_choices {
            let taken =
                vehicle.break_indices.iter().map(|&rule| route.breaks.get(rule).copied().flatten());
            let count = planned.sequence.len() + planned.stops.len();
            planned.slots = Slots { lateness, ..as_slots(&starts, count, &Vec::from_iter(taken)) };
        }
        let wages = vehicle.pay(planned.timing(network).duration);
        planned.cost = RouteCost { total: money + wages + lateness, time_warp: 0.0 };
        (planned, schedules)
    }
}

/// Every start and every break where it is. `count` places lie between the two ends.
fn as_slots(starts: &[f64], count: usize, breaks: &[Option<f64>]) -> Slots {
    let pinned =
        |minute| Slot { window: Window { earliest: minute, latest: minute }, ..Slot::FREE };
    let mut places: Vec<Slot> = starts.iter().map(|&start| pinned(start)).collect();
    places.resize(count + 2, Slot::FREE);
    let rest = |(rule, start): (usize, &Option<f64>)| {
        let start = (*start)?;
        let place = starts.partition_point(|&other| other <= start).max(1) - 1;
        Some(Rest { rule, place, offset_min: start - starts[place] })
    };
    let mut rests: Vec<Rest> = breaks.iter().enumerate().filter_map(rest).collect();
    rests.sort_by(|a, b| a.place.cmp(&b.place).then(a.offset_min.total_cmp(&b.offset_min)));
    Slots { places, rests, ..Slots::default() }
}
