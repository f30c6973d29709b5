//! The instance of a live plan, with every order that it has ever had.

use super::roads::{GrownRoads, Whereabouts};
use super::sketch::Sketch;
use crate::model::{Customer, Instance, Leg, Place, Profile, TOLERANCE, VehicleType, Window};

/// Places are only appended. A [`Day`](super::Day) says which of the customers it has.
pub struct Catalogue {
    /// Its roads lack the orders that came later.
    pub(super) instance: Instance,
    /// The plain ones, and then each profile's.
    pub(super) roads: Vec<GrownRoads>,
    /// By vehicle type: the first that differs only in name, count and skills.
    pub(super) twins: Vec<usize>,
    /// By vehicle type and shift: a route without customers.
    pub(super) idle: Vec<Vec<Sketch>>,
    /// Whether messages count routes as a summary does.
    pub counts_from_1: bool,
}

impl Catalogue {
    pub fn new(instance: Instance) -> Self {
        let plain = Profile { travel: instance.travel.clone(), traffic: instance.traffic.clone() };
        let every = [plain].into_iter().chain(instance.profiles.iter().cloned());
        let roads = every.map(|own| GrownRoads::new(own, instance.place_count())).collect();
        let nameless = |own: &VehicleType| VehicleType {
            id: String::new(),
            count: None,
            skills: Vec::new(),
            ..own.clone()
        };
        let models = Vec::from_iter(instance.vehicle_types.iter().map(nameless));
        let twin = |own| models.iter().position(|other| other == own).unwrap_or_default();
        let twins = models.iter().map(twin).collect();
        let catalogue = Self { instance, roads, twins, idle: Vec::new(), counts_from_1: false };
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
    pub fn push(&mut self, id: String, customer: Customer, mut whereabouts: Whereabouts) {
        self.instance.ids.push(id);
        self.instance.customers.push(customer);
        self.roads.iter_mut().for_each(|own| own.push(&mut whereabouts));
    }

    /// Forgets the last order, which no day may have.
    pub fn pop(&mut self) {
        self.instance.ids.pop();
        self.instance.customers.pop();
        self.roads.iter_mut().for_each(GrownRoads::pop);
    }

    /// Does a job while a customer has only one of its windows.
    pub fn in_window<T>(
        &mut self,
        place: Place,
        window: Window,
        job: impl FnOnce(&Self) -> T,
    ) -> T {
        let index = place - self.instance.customer_places().start;
        let own = &mut self.instance.customers[index];
        // Once the next window has opened, a service counts as one in that.
        let later = own.windows.iter().filter(|next| next.earliest > window.earliest);
        let gaps = later.map(|next| (next.earliest - window.latest - 2.0 * TOLERANCE).max(0.0));
        let late_min = gaps.fold(own.late_min, f64::min);
        let narrowed = Customer { windows: vec![window], late_min, ..own.clone() };
        let whole = std::mem::replace(own, narrowed);
        let outcome = job(self);
        self.instance.customers[index] = whole;
        outcome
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

    /// No more than a vehicle's drive at any time.
    #[inline]
    pub(super) fn least_leg(&self, vehicle: &VehicleType, from: Place, to: Place) -> Leg {
        let leg = self.roads[vehicle.profile.map_or(0, |profile| profile + 1)].least_leg(from, to);
        Leg { minutes: leg.minutes / vehicle.speed_factor, ..leg }
    }
}
