//! A route without its charging and breaks, from which a glance tells the least that an order adds.

use super::Catalogue;
use crate::model::{Amount, Customer, Leg, Place, TOLERANCE, VehicleType, Window};

pub struct Sketch {
    /// From its start to its end, if that is a place.
    nodes: Vec<Node>,
    returns: bool,
    /// Its driving, parking, service and reloading.
    pub busy_min: f64,
    /// What is left of the longest day, waiting aside.
    spare_min: f64,
    spare_driving_min: f64,
    spare_km: f64,
    is_full: bool,
    /// The demand that it could still load. Empty if it may reload.
    room: Amount,
}

struct Node {
    place: Place,
    onward: Leg,
    parking_min: f64,
    earliest_end: f64,
    latest_start: f64,
}

/// Lower is better. A route with a `miss` cannot take the order, unless detours are short cuts.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub struct Prospect {
    /// The minutes and km that it lacks, or more than any for a lack of room.
    pub miss: f64,
    pub cost: f64,
    /// The detour's, which tell routes apart whose hours may cost nothing.
    pub minutes: f64,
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
            (place, tolerated(customer), customer.service_min, customer.setup_min)
        };
        let reload = |at: Place| (at, Window::ANY_TIME, instance.depots[at].reload_min, 0.0);
        let inner = sequence
            .iter()
            .map(|&at| if catalogue.is_customer(at) { work(at) } else { reload(at) });
        let [start, end] = [Some(start), vehicle.end_depot].map(|at| Some((at?, hours, 0.0, 0.0)));
        let stops = Vec::from_iter(start.into_iter().chain(inner).chain(end));

        let (mut nodes, mut clock, mut work_min) = (Vec::<Node>::new(), 0.0_f64, 0.0);
        let mut driven = Leg::default();
        for (at, &(place, window, minutes, setup_min)) in stops.iter().enumerate() {
            let onward = stops.get(at + 1).map(|next| catalogue.least_leg(&vehicle, place, next.0));
            let onward = onward.unwrap_or_default();
            let has_driven = nodes.last().is_some_and(|before| before.onward.km > 0.0);
            let parking_min = if has_driven { setup_min } else { 0.0 };
            let earliest_end = clock.max(window.earliest) + minutes + parking_min;
            let latest_start = window.latest;
            nodes.push(Node { place, onward, parking_min, earliest_end, latest_start });
            clock = earliest_end + onward.minutes;
            (work_min, driven) = (work_min + minutes + parking_min, driven + onward);
        }
        let busy_min = work_min + driven.minutes;
        let mut latest = hours.latest;
        for (node, stop) in nodes.iter_mut().zip(&stops).rev() {
            latest =
                node.latest_start.min(latest - node.onward.minutes - stop.2 - node.parking_min);
            node.latest_start = latest;
        }
        let room = vehicle.load_capacity.iter().enumerate().map(|(dimension, most)| {
            most - customers().map(|place| instance.customer(place).demand[dimension]).sum::<f64>()
        });
        Self {
            nodes,
            returns: vehicle.end_depot.is_some(),
            busy_min,
            spare_min: (hours.latest - hours.earliest).min(vehicle.max_duration_min) - busy_min,
            spare_driving_min: vehicle.max_driving_min - driven.minutes,
            spare_km: vehicle.max_km - driven.km,
            is_full: customers().count() >= vehicle.max_stops,
            room: room.filter(|_| vehicle.reload_depots.is_empty()).collect(),
        }
    }

    /// A pair is no easier than either of its stops. The route's `duration_min` is paid anyway.
    pub fn prospect(
        &self,
        catalogue: &Catalogue,
        vehicle: &VehicleType,
        order: &[Place],
        duration_min: f64,
    ) -> Prospect {
        let each =
            order.iter().map(|&stop| self.prospect_of(catalogue, vehicle, stop, duration_min));
        let both = |a: Prospect, b: Prospect| Prospect {
            miss: a.miss.max(b.miss),
            cost: a.cost.max(b.cost),
            minutes: a.minutes.max(b.minutes),
        };
        each.reduce(both).unwrap_or_default()
    }

    fn prospect_of(
        &self,
        catalogue: &Catalogue,
        vehicle: &VehicleType,
        place: Place,
        duration_min: f64,
    ) -> Prospect {
        let customer = catalogue.instance.customer(place);
        let (window, due) = (tolerated(customer), customer.window().latest);
        let (idle_min, paid) =
            ((duration_min - self.busy_min).max(0.0), vehicle.wages_for(duration_min));
        let is_symmetric = catalogue.instance.travel.is_metric();
        let leg = |from: Place, to: Place| catalogue.least_leg(vehicle, from, to);
        let mut best = Prospect { miss: f64::INFINITY, cost: f64::INFINITY, minutes: 0.0 };
        let mut there = leg(self.nodes[0].place, place);
        for at in 0..self.nodes.len() - usize::from(self.returns) {
            let (node, next) = (&self.nodes[at], self.nodes.get(at + 1));
            let on = next.map_or(Leg::default(), |next| leg(place, next.place));
            let detour = there + on - node.onward;
            let spared = next.filter(|_| on.km == 0.0).map_or(0.0, |next| next.parking_min);
            let work_min = customer.work_min(there.km) - spared;
            let (minutes, arrival) = (detour.minutes + work_min, node.earliest_end + there.minutes);
            let onward = arrival.max(window.earliest) + work_min + on.minutes;
            let late = next.map_or(0.0, |next| onward - next.latest_start);
            let excess = (late.max(arrival - window.latest).max(minutes - self.spare_min))
                .max(detour.minutes - self.spare_driving_min)
                .max(detour.km - self.spare_km);
            let longer = (minutes - idle_min).max(minutes.min(0.0));
            let own = Prospect {
                miss: (excess - TOLERANCE).max(0.0),
                cost: vehicle.cost_per_km * detour.km
                    + customer.late_cost_per_min * (arrival - due).max(0.0)
                    + (vehicle.wages_for(duration_min + longer) - paid),
                minutes,
            };
            best = if own < best { own } else { best };
            there = match next {
                Some(next) if !is_symmetric => leg(next.place, place),
                _ => on,
            };
        }
        let is_heavy =
            self.room.iter().zip(&customer.demand).any(|(room, own)| *own > room + TOLERANCE);
        best.miss += NO_ROOM * f64::from(self.is_full || is_heavy);
        best
    }

    /// What it costs at the least.
    pub fn cost(&self, vehicle: &VehicleType) -> f64 {
        let km: f64 = self.nodes.iter().map(|node| node.onward.km).sum();
        vehicle.fixed_cost + vehicle.cost_per_km * km + vehicle.wages_for(self.busy_min)
    }
}

/// From its first window until it may be no later.
fn tolerated(customer: &Customer) -> Window {
    let window = customer.window();
    Window { latest: window.latest + customer.late_min, ..window }
}
