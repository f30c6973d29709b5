//! One drivable route, with what it asks of the queues.

use super::network::{Network, Supply};
use super::walk::charges;
use crate::model::{Place, Route, Stop};
use crate::paper::rescheduler::{Job, Task};

/// The default is no trip: it has no places and costs nothing.
#[derive(Clone, Debug, Default)]
pub struct Trip {
    /// Without the depot.
    pub places: Vec<Place>,
    /// Without the hours spent in queues.
    pub cost: f64,
    pub km: f64,
    /// How late each of its tasks starts.
    pub delays: Vec<f64>,
    added_kwh: Vec<f64>,
    tasks: Vec<Task>,
    return_min: f64,
    slack: f64,
}

impl Trip {
    pub fn new(network: &Network, places: Vec<Place>) -> Option<Self> {
        let added_kwh = charges(network, &places)?;
        Some(Self::with_charges(network, places, added_kwh))
    }

    /// Adopts a legal route with the amounts that it charges.
    pub fn from_route(network: &Network, route: &Route) -> Self {
        let inner = &route.stops[1..route.stops.len() - 1];
        let (places, added_kwh) = inner.iter().map(|stop| (stop.place, stop.added_kwh)).unzip();
        Self::with_charges(network, places, added_kwh)
    }

    fn with_charges(network: &Network, places: Vec<Place>, added_kwh: Vec<f64>) -> Self {
        let mut tasks = Vec::new();
        let (km, return_min, price) = drive(network, &places, &added_kwh, |stop, minutes| {
            if has_queue(network, stop.place) {
                let station = network.station_index(stop.place);
                tasks.push(Task { station, earliest_start: stop.start_min, minutes });
            }
        });
        let cost = network.cost(km, return_min, price);
        let slack = (network.deadline - return_min).max(0.0);
        Self {
            places,
            cost,
            km,
            delays: vec![0.0; tasks.len()],
            added_kwh,
            tasks,
            return_min,
            slack,
        }
    }

    pub fn job(&self) -> Job<'_> {
        Job { tasks: &self.tasks, slack: self.slack }
    }

    pub fn waiting_min(&self) -> f64 {
        self.delays.last().copied().unwrap_or(0.0)
    }

    /// What a wait adds to the price of its overtime.
    pub fn penalty_for(&self, network: &Network, waiting_min: f64) -> f64 {
        network.penalty(self.return_min + waiting_min) - network.penalty(self.return_min)
    }

    pub fn customers<'a>(&'a self, network: &'a Network) -> impl Iterator<Item = Place> + 'a {
        self.places.iter().copied().filter(|&place| !network.is_station(place))
    }

    /// The places before and after a position.
    #[inline]
    pub fn around(&self, network: &Network, position: usize) -> (Place, Place) {
        let at = |position| self.places.get(position).copied().unwrap_or(network.vehicle.depot);
        (at(position.wrapping_sub(1)), at(position + 1))
    }

    pub fn to_route(&self, network: &Network) -> Route {
        let at_depot = |start_min| Stop::at(network.vehicle.depot, start_min);
        let mut stops = vec![at_depot(network.vehicle.shift.earliest)];
        let (mut delays, mut delay) = (self.delays.iter(), 0.0);
        let (_, return_min, _) = drive(network, &self.places, &self.added_kwh, |stop, _| {
            if has_queue(network, stop.place) {
                delay = delays.next().copied().unwrap_or(delay);
            }
            stops.push(Stop { start_min: stop.start_min + delay, ..stop });
        });
        stops.push(at_depot(return_min + delay));
        Route { vehicle_type: 0, vehicle: 0, stops, breaks: Vec::new() }
    }
}

fn has_queue(network: &Network, place: Place) -> bool {
    network.is_station(place) && network.instance.station(place).capacity.is_some()
}

/// Shows each stop and its minutes, without queues. Returns the km, the return and the energy bill.
fn drive(
    network: &Network,
    places: &[Place],
    added_kwh: &[f64],
    mut visit: impl FnMut(Stop, f64),
) -> (f64, f64, f64) {
    let vehicle = network.vehicle;
    let (mut here, mut clock, mut level) =
        (vehicle.depot, vehicle.shift.earliest, vehicle.initial_kwh);
    let (mut km, mut bill) = (0.0, 0.0);
    for (&place, &added_kwh) in places.iter().zip(added_kwh) {
        let leg = network.leg(here, place);
        (here, km, clock) = (place, km + leg.km, clock + leg.minutes);
        level -= leg.km * vehicle.consumption_kwh_per_km;
        let (minutes, price, level_after) =
            match network.is_station(place).then(|| network.supply(place)) {
                None => (network.instance.customer(place).service_min, 0.0, level),
                Some(&Supply::Swap { minutes, price, price_per_kwh }) => {
                    let full = vehicle.battery_kwh;
                    (minutes, price + price_per_kwh * (full - level), full)
                }
                Some(Supply::Charge { curve, price_per_kwh }) => {
                    let target = level + added_kwh;
                    (curve.minutes(level, target), added_kwh * price_per_kwh, target)
                }
            };
        visit(Stop { added_kwh, ..Stop::at(place, clock) }, minutes);
        (clock, bill, level) = (clock + minutes, bill + price, level_after);
    }
    let leg = network.leg(here, vehicle.depot);
    (km + leg.km, clock + leg.minutes, bill)
}
