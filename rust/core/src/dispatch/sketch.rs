//! A route without its charging and breaks, from which a glance tells the least that an order adds.

use super::Catalogue;
use crate::model::{Amount, Leg, Place, TOLERANCE, VehicleType, Window};

pub struct Sketch {
    /// From its start to its end, if that is a place.
    nodes: Vec<Node>,
    returns: bool,
    /// What is left of the longest day, waiting aside.
    spare_min: f64,
    spare_km: f64,
    is_full: bool,
    /// The demand that it could still load. Empty if it may reload.
    room: Amount,
}

struct Node {
    place: Place,
    onward: Leg,
    earliest_end: f64,
    latest_start: f64,
}

/// Lower is better. A route with a `miss` cannot take the order, unless detours are short cuts.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub struct Prospect {
    /// The minutes and km that it lacks, or more than any for a lack of room.
    pub miss: f64,
    pub cost: f64,
}

const NO_ROOM: f64 = 1e9;

impl Sketch {
    pub fn new(
        catalogue: &Catalogue,
        vehicle: &VehicleType,
        shift: usize,
        sequence: &[Place],
    ) -> Self {
        let (instance, vehicle) = (&catalogue.instance, vehicle.in_shift(shift));
        let hours = vehicle.shift;
        let start = vehicle.start_at.filter(|_| shift == 0).unwrap_or(vehicle.depot);
        let customers = || sequence.iter().copied().filter(|&place| catalogue.is_customer(place));
        let work = |place: Place| {
            let customer = instance.customer(place);
            (place, customer.window(), customer.service_min)
        };
        let reload = |depot: Place| (depot, Window::ANY_TIME, instance.depots[depot].reload_min);
        let inner = sequence
            .iter()
            .map(|&at| if catalogue.is_customer(at) { work(at) } else { reload(at) });
        let end = vehicle.end_depot.map(|depot| (depot, hours, 0.0));
        let stops = Vec::from_iter([(start, hours, 0.0)].into_iter().chain(inner).chain(end));

        let (mut nodes, mut clock, mut busy_min, mut km) = (Vec::new(), 0.0_f64, 0.0, 0.0);
        for (at, &(place, window, minutes)) in stops.iter().enumerate() {
            let next = stops.get(at + 1);
            let onward = next.map_or(Leg::default(), |next| catalogue.least_leg(place, next.0));
            let earliest_end = clock.max(window.earliest) + minutes;
            nodes.push(Node { place, onward, earliest_end, latest_start: window.latest });
            clock = earliest_end + onward.minutes;
            (busy_min, km) = (busy_min + minutes + onward.minutes, km + onward.km);
        }
        let mut latest = hours.latest;
        for (node, stop) in nodes.iter_mut().zip(&stops).rev() {
            latest = node.latest_start.min(latest - node.onward.minutes - stop.2);
            node.latest_start = latest;
        }
        let room = vehicle.load_capacity.iter().enumerate().map(|(dimension, most)| {
            most - customers().map(|place| instance.customer(place).demand[dimension]).sum::<f64>()
        });
        Self {
            nodes,
            returns: vehicle.end_depot.is_some(),
            spare_min: (hours.latest - hours.earliest).min(vehicle.max_duration_min) - busy_min,
            spare_km: vehicle.max_km - km,
            is_full: customers().count() >= vehicle.max_stops,
            room: room.filter(|_| vehicle.reload_depots.is_empty()).collect(),
        }
    }

    /// A pair is no easier than either of its stops. `idle_min` of the route's time may cost nothing.
    pub fn prospect(
        &self,
        catalogue: &Catalogue,
        vehicle: &VehicleType,
        order: &[Place],
        idle_min: f64,
    ) -> Prospect {
        let each = order.iter().map(|&stop| self.prospect_of(catalogue, vehicle, stop, idle_min));
        let both = |a: Prospect, b: Prospect| Prospect {
            miss: a.miss.max(b.miss),
            cost: a.cost.max(b.cost),
        };
        each.reduce(both).unwrap_or_default()
    }

    fn prospect_of(
        &self,
        catalogue: &Catalogue,
        vehicle: &VehicleType,
        place: Place,
        idle_min: f64,
    ) -> Prospect {
        let customer = catalogue.instance.customer(place);
        let (window, per_min) = (customer.window(), vehicle.cost_per_hour / 60.0);
        let is_symmetric = catalogue.instance.travel.is_metric();
        let mut best = Prospect { miss: f64::INFINITY, cost: f64::INFINITY };
        let mut there = catalogue.least_leg(self.nodes[0].place, place);
        for at in 0..self.nodes.len() - usize::from(self.returns) {
            let (node, next) = (&self.nodes[at], self.nodes.get(at + 1));
            let on = next.map_or(Leg::default(), |next| catalogue.least_leg(place, next.place));
            let detour = there + on - node.onward;
            let (minutes, arrival) =
                (detour.minutes + customer.service_min, node.earliest_end + there.minutes);
            let onward = arrival.max(window.earliest) + customer.service_min + on.minutes;
            let late = next.map_or(0.0, |next| onward - next.latest_start);
            let excess = late.max(arrival - window.latest).max(minutes - self.spare_min);
            let own = Prospect {
                miss: (excess.max(detour.km - self.spare_km) - TOLERANCE).max(0.0),
                cost: vehicle.cost_per_km * detour.km
                    + per_min * (minutes - idle_min).max(minutes.min(0.0)),
            };
            best = if own < best { own } else { best };
            there = match next {
                Some(next) if !is_symmetric => catalogue.least_leg(next.place, place),
                _ => on,
            };
        }
        let is_heavy =
            self.room.iter().zip(&customer.demand).any(|(room, own)| *own > room + TOLERANCE);
        best.miss += NO_ROOM * f64::from(self.is_full || is_heavy);
        best
    }

    /// What its driving costs at the least.
    pub fn cost(&self, vehicle: &VehicleType) -> f64 {
        let drive = self.nodes.iter().fold(Leg::default(), |sum, node| sum + node.onward);
        vehicle.fixed_cost
            + vehicle.cost_per_km * drive.km
            + vehicle.cost_per_hour / 60.0 * drive.minutes
    }
}
