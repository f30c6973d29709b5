//! Takes over legal routes exactly as they are timed, whoever planned them.

use super::{ChargingStop, Network, PlannedRoute, Rest, RouteCost, Slot, Slots};
use crate::grid::{Calendar, RouteId, Ticket};
use crate::model::{Place, Route, Window};

impl PlannedRoute {
    pub fn as_timed(network: &Network, route: &Route) -> Self {
        let vehicle = &network.vehicles[route.vehicle_type];
        let mut planned = PlannedRoute {
            id: RouteId::fresh(),
            vehicle_type: route.vehicle_type,
            ..PlannedRoute::default()
        };
        let (mut level, mut money) = (vehicle.start.kwh, vehicle.fixed_cost);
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
            }
            starts.push(stop.start_min);
            if (1..end).contains(&at) && !network.is_station(stop.place) {
                planned.sequence.push(stop.place);
            }
            let (station, start, overlap_min) = match stop.charge_start_min {
                Some(start) => {
                    let Some(charger) = network.instance.depots[stop.place].charger else {
                        continue;
                    };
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
            let charge = ChargingStop {
                after: planned.sequence.len(),
                station,
                overlap_min,
                from_kwh: level,
                kwh,
                max_kw: stop.max_kw,
                minutes: profile.minutes(levels, stop.max_kw),
                delay_min: 0.0,
                window: Window { earliest: start, latest: start },
            };
            let ready =
                stop.start_min + if at == 0 { 0.0 } else { network.service[stop.place].duration };
            starts.extend(overlap_min.map(|_| ready.max(charge.timing().earliest)));
            planned.stops.push(charge);
            (money, level) = (money + profile.price(start, levels, stop.max_kw), levels[1]);
        }
        if vehicle.has_choices {
            planned.slots =
                as_slots(&starts, planned.sequence.len() + planned.stops.len(), &route.breaks);
        }
        let wages = vehicle.cost_per_min * planned.timing(network).duration;
        PlannedRoute { cost: RouteCost { total: money + wages, time_warp: 0.0 }, ..planned }
    }
}

impl Calendar {
    /// The bookings of such routes. `None` if they do not fit.
    pub fn as_timed(network: &Network, routes: &[PlannedRoute]) -> Option<Self> {
        let mut turns = Vec::new();
        for route in routes {
            let (vehicle, stops) =
                (&network.vehicles[route.vehicle_type], route.stops.iter().enumerate());
            turns
                .extend(stops.map(|(stop, own)| (Ticket { route: route.id, stop }, vehicle, *own)));
        }
        // In order of time, fixed turns always find a lane if there is one.
        turns.sort_by(|a, b| a.2.window.earliest.total_cmp(&b.2.window.earliest));
        let mut calendar = network.unbooked.clone();
        for (ticket, vehicle, stop) in turns {
            calendar.book_stop(ticket, vehicle.profile(stop.station), stop, false)?;
        }
        Some(calendar)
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
    Slots { places, rests }
}
