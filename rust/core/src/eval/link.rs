//! What one route of a vehicle takes over from the one before, and leaves to the next.

use super::{Network, PlannedRoute, Vehicle};
use crate::grid::RouteId;
use crate::model::{Place, ROUNDING};

/// Of a route whose vehicle [is linked](Vehicle::is_linked).
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Link {
    /// Names the vehicle that drives it, among those of its type.
    pub van: RouteId,
    /// The level that it finds, and from when it can be plugged in.
    pub start_kwh: f64,
    pub plugs_from: f64,
    /// What it has been asked to bring home, and by when it is there.
    pub end_kwh: f64,
    pub home_by: f64,
}

impl Default for Link {
    fn default() -> Self {
        let (van, start_kwh, plugs_from, end_kwh) = Default::default();
        Self { van, start_kwh, plugs_from, end_kwh, home_by: f64::INFINITY }
    }
}

impl Vehicle {
    pub fn linked(&self, link: Link) -> Self {
        let mut own = self.clone();
        (own.start.kwh, own.start.plugs_from) =
            (link.start_kwh, link.plugs_from.max(self.back_min));
        own.last_kwh = own.last_kwh.max(link.end_kwh);
        own.own_kwh = link.start_kwh - own.last_kwh;
        own.free_kwh =
            if own.yard.is_some() { own.battery_kwh - own.last_kwh } else { own.own_kwh };
        own.homecoming.latest = own.homecoming.latest.min(link.home_by);
        own
    }

    /// When it could first be plugged in, if it is back at a minute.
    pub fn plugs_from(&self, network: &Network, back_min: f64) -> f64 {
        let (chargers, back_min) =
            (self.stations.at_depot(self.depot).iter(), back_min.max(self.back_min));
        let starts = chargers.filter_map(|&own| network.instance.station(own).next_start(back_min));
        starts.reduce(f64::min).unwrap_or(f64::MAX)
    }

    /// The energy from its start by way of these places to its end; without the first so many legs.
    pub fn kwh_along(&self, network: &Network, places: &[Place], skipped: usize) -> f64 {
        let mut from = self.start.place;
        let legs = places
            .iter()
            .chain([&self.end])
            .map(|&to| self.leg(std::mem::replace(&mut from, to), to));
        let legs = legs.zip(network.goods.load_factors(self, places)).skip(skipped);
        legs.map(|(leg, factor)| self.kwh(leg.energy_km * factor)).sum()
    }
}

impl PlannedRoute {
    /// From when its vehicle stands in the yard.
    pub fn plugs_from(&self, network: &Network) -> f64 {
        self.link.plugs_from.max(network.vehicles[self.vehicle_type].back_min)
    }

    /// The level with which it ends.
    pub fn end_kwh(&self, network: &Network) -> f64 {
        let vehicle = &network.vehicles[self.vehicle_type];
        let (mut path, mut driven) = (Vec::new(), 0);
        for (place, stop) in self.places() {
            path.extend((!self.stays_for(stop)).then_some(place));
            driven = if stop.is_some() { path.len() } else { driven };
        }
        let start_kwh = if vehicle.is_linked { self.link.start_kwh } else { vehicle.start.kwh };
        let level = self.stops.last().map_or(start_kwh, |stop| stop.levels()[1]);
        level - vehicle.kwh_along(network, &path, driven)
    }

    /// Promises a later shift its earliest return.
    pub fn promise_return(&mut self, network: &Network) {
        let vehicle = &network.vehicles[self.vehicle_type];
        self.link.home_by = f64::INFINITY;
        if vehicle.has_later_shift && !vehicle.stations.at_depot(vehicle.depot).is_empty() {
            self.link.home_by = self.timing(network).earliest_end() + ROUNDING;
        }
    }

    /// Gives a new plan the link of the `present` one, or else a vehicle that drives nothing else.
    pub(super) fn link_like(&mut self, network: &Network, present: Option<&Self>) {
        let vehicle = &network.vehicles[self.vehicle_type];
        if vehicle.is_linked {
            let fresh =
                || Link { van: RouteId::fresh(), start_kwh: vehicle.start.kwh, ..self.link };
            self.link = present.map_or_else(fresh, |present| present.link);
            self.promise_return(network);
            self.link.home_by = self.link.home_by.max(present.map_or(0.0, |p| p.link.home_by));
        }
    }
}
