//! The instance of a live plan, with every order that it has ever had.

use super::sketch::Sketch;
use crate::eval::on_sphere;
use crate::model::{
    Cells, Customer, EARTH_RADIUS_KM, Instance, Leg, Place, Travel, VehicleType, Window,
};

/// Places are only appended. A [`Day`](super::Day) says which of the customers it has.
pub struct Catalogue {
    /// Its matrix lacks the orders that came later.
    pub(super) instance: Instance,
    /// With a matrix, for each of those: its roads to all places up to itself, and back.
    later: Vec<[Vec<Leg>; 2]>,
    /// With great circles: each place on the unit sphere.
    globe: Vec<[f64; 3]>,
    /// By vehicle type: the first that differs only in name, count and skills.
    pub(super) twins: Vec<usize>,
    /// By vehicle type and shift: a route without customers.
    pub(super) idle: Vec<Vec<Sketch>>,
    /// Whether messages count routes as a summary does.
    pub counts_from_1: bool,
}

/// Of a new order, in the form that the instance's travel takes.
pub enum Whereabouts {
    Point([f64; 2]),
    /// To each place up to itself, and back.
    Roads([Vec<Leg>; 2]),
}

impl Catalogue {
    pub fn new(instance: Instance) -> Self {
        assert!(instance.profiles.is_empty(), "a live plan has one set of roads");
        let globe = match &instance.travel {
            Travel::Haversine { points, .. } => points.iter().map(|&at| on_sphere(at)).collect(),
            _ => Vec::new(),
        };
        let nameless = |own: &VehicleType| VehicleType {
            id: String::new(),
            count: None,
            skills: Vec::new(),
            ..own.clone()
        };
        let models = Vec::from_iter(instance.vehicle_types.iter().map(nameless));
        let twin = |own| models.iter().position(|other| other == own).unwrap_or_default();
        let twins = models.iter().map(twin).collect();
        let (later, idle, counts_from_1) = Default::default();
        let catalogue = Self { instance, later, globe, twins, idle, counts_from_1 };
        let shifts = |own: &VehicleType| {
            (0..own.shifts.len().max(1))
                .map(|shift| Sketch::new(&catalogue, own, shift, &[]))
                .collect()
        };
        Self { idle: catalogue.instance.vehicle_types.iter().map(shifts).collect(), ..catalogue }
    }

    pub fn route_name(&self, route: usize) -> String {
        if self.counts_from_1 { format!("route {}", route + 1) } else { format!("routes[{route}]") }
    }

    pub fn instance(&self) -> &Instance {
        &self.instance
    }

    /// A pair's pickup comes just before its delivery.
    pub fn push(&mut self, id: String, customer: Customer, whereabouts: Whereabouts) {
        self.instance.ids.push(id);
        self.instance.customers.push(customer);
        match (&mut self.instance.travel, whereabouts) {
            (Travel::Euclidean { points, .. }, Whereabouts::Point(point)) => points.push(point),
            (Travel::Haversine { points, .. }, Whereabouts::Point(point)) => {
                points.push(point);
                self.globe.push(on_sphere(point));
            }
            (Travel::Matrix { .. }, Whereabouts::Roads(roads)) => self.later.push(roads),
            _ => panic!("the order's whereabouts do not suit the instance's travel"),
        }
    }

    /// Forgets the last order, which no day may have.
    pub fn pop(&mut self) {
        self.instance.ids.pop();
        self.instance.customers.pop();
        self.later.pop();
        self.globe.pop();
        if let Travel::Euclidean { points, .. } | Travel::Haversine { points, .. } =
            &mut self.instance.travel
        {
            points.pop();
        }
    }

    /// Returns the windows that the customer had.
    pub fn set_windows(&mut self, customer: Place, windows: Vec<Window>) -> Vec<Window> {
        let index = customer - self.instance.customer_places().start;
        std::mem::replace(&mut self.instance.customers[index].windows, windows)
    }

    /// A skill that nobody has asked for so far, and the vehicle types that have it.
    pub fn add_skill(&mut self, name: String, holders: &[usize]) {
        let skill = self.instance.skills.len();
        self.instance.skills.push(name);
        holders.iter().for_each(|&holder| self.instance.vehicle_types[holder].skills.push(skill));
    }

    /// One that no vehicle limits. It comes last.
    pub fn add_dimension(&mut self) {
        self.instance.dimensions.push(String::new());
        for Customer { demand, pickup, .. } in &mut self.instance.customers {
            demand.push(0.0);
            pickup.push(0.0);
        }
        for vehicle in &mut self.instance.vehicle_types {
            vehicle.load_capacity.push(f64::INFINITY);
            vehicle.initial_load.push(0.0);
            vehicle.load_kwh_per_km.push(0.0);
        }
    }

    /// A customer alone, or its pair with the pickup first. Both are `among` these.
    pub(super) fn order_of(&self, customer: Place, among: &[Place]) -> Vec<Place> {
        let customers = among.iter().copied().filter(|&place| self.is_customer(place));
        let mut senders =
            customers.filter(|&c| self.instance.customer(c).deliver_to == Some(customer));
        let receiver = self.instance.customer(customer).deliver_to;
        senders.next().into_iter().chain([customer]).chain(receiver).collect()
    }

    pub(super) fn is_customer(&self, place: Place) -> bool {
        place >= self.instance.customer_places().start
    }

    fn leg(&self, from: Place, to: Place) -> Leg {
        match from.max(to).checked_sub(self.instance.place_count() - self.later.len()) {
            Some(rank) if from >= to => self.later[rank][0][to],
            Some(rank) => self.later[rank][1][from],
            None => self.instance.travel.leg(from, to),
        }
    }

    /// No more than a drive, and quick to work out. Without a direct road that is nothing.
    #[inline]
    pub(super) fn least_leg(&self, from: Place, to: Place) -> Leg {
        match self.instance.travel {
            Travel::Euclidean { .. } => self.instance.travel.leg(from, to),
            Travel::Haversine { speed_kmh, detour_factor, .. } => {
                let [a, b] = [self.globe[from], self.globe[to]];
                let chord = (0..3).map(|axis| (a[axis] - b[axis]).powi(2)).sum::<f64>().sqrt();
                let km = chord * EARTH_RADIUS_KM * detour_factor;
                Leg::level(km, km * (60.0 / speed_kmh))
            }
            Travel::Matrix { .. } => {
                Some(self.leg(from, to)).filter(|leg| leg.km.is_finite()).unwrap_or_default()
            }
        }
    }

    /// The roads between some places, which are ascending.
    pub(super) fn travel_among(&self, places: &[Place]) -> Travel {
        let picked = |points: &[[f64; 2]]| places.iter().map(|&place| points[place]).collect();
        match self.instance.travel {
            Travel::Euclidean { ref points, speed_kmh, round_km } => {
                Travel::Euclidean { points: picked(points), speed_kmh, round_km }
            }
            Travel::Haversine { ref points, speed_kmh, detour_factor } => {
                Travel::Haversine { points: picked(points), speed_kmh, detour_factor }
            }
            Travel::Matrix { ref cells, ref km, ref minutes, ref energy_km }
                if places.last() < Some(&(self.instance.place_count() - self.later.len())) =>
            {
                let (km, minutes, energy_km) = (km.clone(), minutes.clone(), energy_km.clone());
                Travel::Matrix { cells: cells.of(places), km, minutes, energy_km }
            }
            Travel::Matrix { ref energy_km, .. } => {
                let table = |figure: fn(Leg) -> f64| {
                    let arcs = places.iter().flat_map(|&a| places.iter().map(move |&b| [a, b]));
                    Vec::from_iter(arcs.map(|[from, to]| figure(self.leg(from, to)))).into()
                };
                Travel::Matrix {
                    cells: Cells::in_order(places.len()),
                    km: table(|leg| leg.km),
                    minutes: table(|leg| leg.minutes),
                    energy_km: energy_km.as_ref().map(|_| table(|leg| leg.energy_km)),
                }
            }
        }
    }
}
