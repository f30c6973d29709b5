//! Gives booked routes their clock times and their vehicles.

use std::collections::HashMap;

use super::yards::{Charge, Yards};
use super::{Network, PlannedRoute};
use crate::control::Control;
use crate::grid::{Calendar, RouteId};
use crate::model::{Route, Steps, Stop};

impl Calendar {
    /// With a `control`, the power at the depots is shared out at the least cost. Without one, each
    /// charge stays as it is booked.
    pub fn timetables(
        &self,
        network: &Network,
        mut routes: Vec<PlannedRoute>,
        control: Option<&Control>,
    ) -> Vec<Route> {
        let plugged_in = self.pin_stops(network, &mut routes);
        let (mut vans, mut yards) = (Vans::new(network), Yards::new(network, self));
        let mut order = Vec::from_iter(0..routes.len());
        order.sort_by_key(|&index| routes[index].vehicle_type);
        let numbers: HashMap<usize, usize> =
            order.iter().map(|&index| (index, vans.number(&mut routes, index))).collect();
        order.into_iter().for_each(|index| yards.add(index, &mut routes[index], plugged_in[index]));
        let charges = yards.share(&mut routes, control);
        let timed = routes.iter().zip(charges).enumerate();
        timed
            .map(|(index, (route, charges))| route.timed(network, numbers[&index], charges))
            .collect()
    }

    /// Fixes each stop's start to its booking. Those in the yard are returned instead, by route.
    fn pin_stops(&self, network: &Network, routes: &mut [PlannedRoute]) -> Vec<Option<f64>> {
        let indices: HashMap<_, usize> = routes.iter().map(|route| route.id).zip(0..).collect();
        let mut plugged_in = vec![None; routes.len()];
        for (ticket, start, max_kw) in self.boards().iter().flat_map(|board| board.starts()) {
            let Some(&index) = indices.get(&ticket.route) else { continue };
            let vehicle = &network.vehicles[routes[index].vehicle_type];
            match &mut routes[index].stops[ticket.stop] {
                stop if stop.is_in_yard() => plugged_in[index] = Some(start),
                stop => {
                    let profile = vehicle.profile(stop.station);
                    *stop = max_kw.map_or(*stop, |kw| stop.throttled(profile, kw)).begun_at(start);
                }
            }
        }
        plugged_in
    }
}

/// Numbers the vehicles of each type.
struct Vans<'a> {
    network: &'a Network,
    counts: Vec<usize>,
    /// Of each that is linked: its number, and its latest route.
    known: HashMap<RouteId, (usize, usize)>,
}

impl<'a> Vans<'a> {
    fn new(network: &'a Network) -> Self {
        Self { network, counts: vec![0; network.vehicles.len()], known: HashMap::new() }
    }

    /// Routes come in the order of their shifts. One is due home only when its vehicle is needed again.
    fn number(&mut self, routes: &mut [PlannedRoute], index: usize) -> usize {
        let (vehicle, link) =
            (&self.network.vehicles[routes[index].vehicle_type], routes[index].link);
        routes[index].link.home_by = f64::INFINITY;
        if let Some((number, latest)) = self.known.get_mut(&link.van) {
            routes[std::mem::replace(latest, index)].link.home_by = link.plugs_from;
            return *number;
        }
        let count =
            &mut self.counts[if vehicle.is_linked { vehicle.type_index } else { vehicle.index }];
        self.known.extend(vehicle.is_linked.then_some((link.van, (*count, index))));
        *count += 1;
        if vehicle.shifts.is_empty() { 0 } else { *count - 1 }
    }
}

impl PlannedRoute {
    /// Of a route that charges at no depot, and meets no other.
    pub fn timetable(&self, network: &Network) -> Route {
        self.timed(network, 0, Vec::new())
    }

    /// `charges` stand in for what its stops say.
    fn timed(&self, network: &Network, van: usize, mut charges: Vec<Charge>) -> Route {
        let vehicle = &network.vehicles[self.vehicle_type];
        // A charge that the route did not plan may last until it would have left.
        let is_held = charges.iter().any(|charge| charge.stop.is_none() && charge.kwh > 0.0);
        let starts = if is_held { self.starts(network) } else { self.safest_starts(network) };
        let mut settle = |stop: &mut Stop, at: Option<usize>| {
            for charge in charges.extract_if(.., |charge| charge.stop == at) {
                if charge.station != stop.place && charge.kwh > 0.0 {
                    (stop.charge_start_min, stop.charger) =
                        (Some(charge.start_min), Some(charge.station));
                }
                stop.added_kwh = charge.kwh;
                stop.max_kw = charge.max_kw;
            }
        };
        let mut stops = vec![Stop::at(vehicle.start.place, starts[0])];
        settle(&mut stops[0], None);
        // One that stands at its end already, below its reserve, may not arrive there again.
        let is_stuck = self.sequence.is_empty()
            && self.stops.is_empty()
            && vehicle.start.kwh < vehicle.reserve_kwh;
        let end = vehicle.end_depot.filter(|&end| !(is_stuck && end == vehicle.start.place));
        let places = self.places().chain(end.map(|end| (end, None)));
        for ((place, at), &start_min) in places.zip(&starts[1..]) {
            let mut next = Stop::at(place, start_min);
            if let Some(stop) =
                at.map(|at| &self.stops[at]).filter(|_| vehicle.profile(place).curve.is_some())
            {
                next.added_kwh = stop.kwh;
                next.max_kw = stop.max_kw.is_finite().then(|| Steps::constant(stop.max_kw));
                if let Some(depot) = stops.pop_if(|_| stop.overlap_min.is_some()) {
                    next = Stop::at(
                        depot.place,
                        if stop.is_in_yard() { start_min } else { depot.start_min },
                    );
                }
                settle(&mut next, at);
            }
            stops.push(next);
        }
        let mut breaks =
            vec![None; network.instance.vehicle_types[vehicle.type_index].breaks.len()];
        let taken = self.slots.break_starts(&vehicle.breaks, |place| starts[place]);
        vehicle.break_indices.iter().zip(taken).for_each(|(&rule, start)| breaks[rule] = start);
        Route { vehicle_type: vehicle.type_index, vehicle: van, stops, breaks }
    }
}
