//! Restates vehicles that are under way in terms that the default engine has anyway.
//!
//! Each gets a depot of its own where it stands, and there an *anchor*: a customer that only it may
//! serve, at the very start of its shift, and whose pickup is what it has collected. The engine
//! keeps an anchor first on its route, so that the vehicle leaves at once and always has a route.
//! Anchors are the last customers, in the order of their vehicle types.

use std::sync::Arc;

use crate::model::{Customer, Depot, Instance, Place, Plan, Route, Stop, Travel, Unserved, Window};
use crate::search::FixedRoute;

pub struct Anchored<'a> {
    original: &'a Arc<Instance>,
    /// `None` if no vehicle is under way.
    restated: Option<Arc<Instance>>,
    /// The types under way.
    vehicles: Vec<usize>,
    /// By place of the restated instance: the original's.
    origins: Vec<Place>,
}

impl<'a> Anchored<'a> {
    pub fn new(original: &'a Arc<Instance>) -> Self {
        let types = original.vehicle_types.iter().enumerate();
        let (vehicles, starts): (Vec<usize>, Vec<Place>) =
            types.filter_map(|(index, vehicle)| Some((index, vehicle.start_at?))).unzip();
        let mut anchored = Self { original, restated: None, vehicles, origins: Vec::new() };
        if !starts.is_empty() {
            anchored.origins = (0..original.depots.len())
                .chain(starts.iter().copied())
                .chain(original.customer_places())
                .chain(starts.iter().copied())
                .chain(original.station_places())
                .collect();
            anchored.restated = Some(anchored.restate().into());
        }
        anchored
    }

    pub fn instance(&self) -> &Arc<Instance> {
        self.restated.as_ref().unwrap_or(self.original)
    }

    /// `None` for a plan that needs no change.
    pub fn plan(&self, plan: &Plan) -> Option<Plan> {
        let unserved = |u: &Unserved| Unserved { customer: self.place(u.customer), ..u.clone() };
        self.restated.as_ref().map(|_| Plan {
            routes: plan.routes.iter().map(|route| self.route(route)).collect(),
            unserved: plan.unserved.iter().map(unserved).collect(),
        })
    }

    /// With one more, without customers, for each vehicle under way that has none.
    pub fn fixed_routes(&self, routes: &[FixedRoute]) -> Vec<FixedRoute> {
        let has_none = |&index: &usize| routes.iter().all(|r| r.vehicle_type != Some(index));
        let added =
            self.vehicles.iter().copied().filter(has_none).map(|index| (Some(index), &[][..]));
        let restate = |(vehicle_type, places): (Option<usize>, &[Place])| {
            let anchor = vehicle_type.and_then(|index| self.start(index)).map(|[_, anchor]| anchor);
            let customers =
                anchor.into_iter().chain(places.iter().map(|&p| self.place(p))).collect();
            FixedRoute { vehicle_type, customers }
        };
        routes
            .iter()
            .map(|r| (r.vehicle_type, &r.customers[..]))
            .chain(added)
            .map(restate)
            .collect()
    }

    pub fn original_place(&self, place: Place) -> Place {
        self.origins.get(place).copied().unwrap_or(place)
    }

    pub fn original_routes(&self, mut routes: Vec<Route>) -> Vec<Route> {
        for route in routes.iter_mut().filter(|_| self.restated.is_some()) {
            let anchor = self.start(route.vehicle_type).map(|[_, anchor]| anchor);
            route.stops.retain(|stop| Some(stop.place) != anchor);
            route.stops.iter_mut().for_each(|stop| stop.place = self.origins[stop.place]);
        }
        routes
    }

    fn route(&self, route: &Route) -> Route {
        let restate = |stop: &Stop| Stop { place: self.place(stop.place), ..*stop };
        let mut stops: Vec<Stop> = route.stops.iter().map(restate).collect();
        if let (Some(places), Some(first)) = (self.start(route.vehicle_type), route.stops.first()) {
            let is_start =
                Some(first.place) == self.original.vehicle_types[route.vehicle_type].start_at;
            stops.splice(
                ..usize::from(is_start),
                places.map(|place| Stop::at(place, first.start_min)),
            );
        }
        Route { stops, ..route.clone() }
    }

    fn place(&self, original: Place) -> Place {
        let customers = self.original.customer_places();
        let shifts =
            usize::from(original >= customers.start) + usize::from(original >= customers.end);
        original + shifts * self.vehicles.len()
    }

    /// The depot and the anchor of a type that is under way.
    fn start(&self, vehicle_type: usize) -> Option<[Place; 2]> {
        let (rank, customers) =
            (self.vehicles.binary_search(&vehicle_type).ok()?, self.original.customer_places());
        Some([customers.start + rank, customers.end + self.vehicles.len() + rank])
    }

    fn restate(&self) -> Instance {
        let mut instance = Instance {
            ids: self.origins.iter().map(|&place| self.original.ids[place].clone()).collect(),
            travel: self.travel(),
            ..Instance::clone(self.original)
        };
        instance
            .depots
            .iter_mut()
            .for_each(|d| d.charger = d.charger.map(|place| self.place(place)));
        let first_skill = instance.skills.len();
        for customer in &mut instance.customers {
            customer.deliver_to = customer.deliver_to.map(|place| self.place(place));
            let rank = customer.on_board.and_then(|index| self.vehicles.binary_search(&index).ok());
            customer.skills.extend(rank.map(|rank| first_skill + rank));
        }
        for (skill, &index) in (first_skill..).zip(&self.vehicles) {
            let vehicle = &mut instance.vehicle_types[index];
            let nothing = vec![0.0; vehicle.initial_load.len()];
            (vehicle.depot, vehicle.count) = (instance.depots.len(), Some(1));
            vehicle.start_at = Some(vehicle.depot);
            vehicle.skills.push(skill);
            instance.skills.push(vehicle.id.clone());
            instance.depots.push(Depot::default());
            instance.customers.push(Customer {
                pickup: std::mem::replace(&mut vehicle.initial_load, nothing.clone()),
                demand: nothing,
                windows: vec![Window { latest: vehicle.shift.earliest, ..vehicle.shift }],
                skills: vec![skill],
                ..Customer::taking(0.0)
            });
        }
        instance
    }

    fn travel(&self) -> Travel {
        let mut travel = self.original.travel.clone();
        match &mut travel {
            Travel::Euclidean { points, .. } | Travel::Haversine { points, .. } => {
                *points = self.origins.iter().map(|&place| points[place]).collect();
            }
            Travel::Matrix { size, km, minutes, energy_km } => {
                let (old, new) = (std::mem::replace(size, self.origins.len()), self.origins.len());
                for table in [km, minutes].into_iter().chain(energy_km) {
                    let mut cells = Vec::with_capacity(new * new);
                    for from in &self.origins {
                        cells.extend(self.origins.iter().map(|to| table[from * old + to]));
                    }
                    for [depot, anchor] in
                        self.vehicles.iter().filter_map(|&index| self.start(index))
                    {
                        cells[depot * new + anchor] = 0.0;
                    }
                    *table = Arc::new(cells);
                }
            }
        }
        travel
    }
}
