//! Keeps the engine's run on a copy of the plan from one excerpt to the next.

use super::Day;
use super::day::renumber;
use super::excerpt::Excerpt;
use crate::model::Route;
use crate::search::Sideline;

#[derive(Default)]
pub struct Aside {
    /// Without its routes.
    sideline: Sideline,
    vehicles: Vec<Vehicle>,
}

struct Vehicle {
    vehicle_type: usize,
    /// The id of a route that it drives in the day itself.
    known_by: Option<u64>,
    /// With the catalogue's places.
    routes: Vec<Route>,
}

impl Aside {
    pub fn new(day: &Day, excerpt: &Excerpt, mut sideline: Sideline) -> Self {
        let mut routes = std::mem::take(&mut sideline.routes);
        routes.iter_mut().for_each(|route| renumber(route, |place| excerpt.original(place)));
        routes.sort_by_key(|route| (route.vehicle_type, route.vehicle));
        let share_a_vehicle = |a: &Route, b: &Route| {
            (a.vehicle_type, a.vehicle) == (b.vehicle_type, b.vehicle)
                && !excerpt.instance.vehicle_types[a.vehicle_type].shifts.is_empty()
        };
        let vehicle = |routes: &[Route]| {
            let driver = &excerpt.drivers[routes[0].vehicle_type];
            let known_by = driver.routes.first().map(|&at| day.tours[at].id);
            Vehicle { vehicle_type: driver.vehicle_type, known_by, routes: routes.to_vec() }
        };
        Self { sideline, vehicles: routes.chunk_by(share_a_vehicle).map(vehicle).collect() }
    }

    /// Each of its vehicles is the one that it was, or else any of its type that is left.
    pub fn within(&self, day: &Day, excerpt: &Excerpt) -> Sideline {
        let (drivers, mut sideline) = (excerpt.drivers, self.sideline.clone());
        let mut used = vec![0; drivers.len()];
        let known = |vehicle: &Vehicle| {
            let route = day.index_of(vehicle.known_by?)?;
            drivers.iter().position(|driver| driver.routes.contains(&route))
        };
        let mut vehicles = Vec::from_iter(self.vehicles.iter().map(|own| (known(own), own)));
        vehicles.sort_by_key(|own| own.0.is_none());
        for (known, vehicle) in vehicles {
            let is_free = |&at: &usize| {
                drivers[at].vehicle_type == vehicle.vehicle_type
                    && drivers[at].count.is_none_or(|count| used[at] < count)
            };
            let Some(driver) = known.into_iter().chain((0..drivers.len()).rev()).find(is_free)
            else {
                continue;
            };
            for route in &vehicle.routes {
                let mut route =
                    Route { vehicle_type: driver, vehicle: used[driver], ..route.clone() };
                route.stops.retain(|stop| excerpt.has(stop.place));
                renumber(&mut route, |place| excerpt.number(place));
                sideline.routes.push(route);
            }
            used[driver] += 1;
        }
        sideline
    }
}
