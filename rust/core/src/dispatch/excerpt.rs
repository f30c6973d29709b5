//! A few vehicles of a day, cut out as an instance of their own, and pasted back.

use std::sync::Arc;

use super::day::renumber;
use super::others::stations_beside;
use super::{Catalogue, Day, Tour};
use crate::check::{Report, check_routes};
use crate::model::{Customer, Depot, Instance, Place, Plan, Profile, Route, VehicleType};
use crate::search::Duty;

/// Of more stations than this, an edit first tries only so many along its routes, or one for every
/// two stops.
const NEAR_STATIONS: usize = 16;

/// One of an excerpt's vehicle types: a vehicle with all its routes, or some that are spare.
#[derive(Clone)]
pub struct Driver {
    pub vehicle_type: usize,
    pub routes: Vec<usize>,
    pub count: Option<usize>,
}

impl Driver {
    pub fn of(day: &Day, routes: Vec<usize>) -> Self {
        Self { vehicle_type: day.tours[routes[0]].route.vehicle_type, routes, count: Some(1) }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Scope {
    NearStations,
    AllStations,
    /// Those too, as if no other vehicle drove.
    Alone,
}

pub struct Excerpt<'d> {
    catalogue: &'d Catalogue,
    day: &'d Day,
    pub drivers: &'d [Driver],
    /// The catalogue's number of each of its places, ascending.
    places: Vec<Place>,
    /// Those that are its customers, and not only where a vehicle starts.
    customers: Vec<Place>,
    pub instance: Arc<Instance>,
}

impl<'d> Excerpt<'d> {
    /// With the drivers' customers, and some `more`.
    pub fn new(
        catalogue: &'d Catalogue,
        day: &'d Day,
        drivers: &'d [Driver],
        more: &[Place],
        scope: Scope,
    ) -> Self {
        let whole = &catalogue.instance;
        let tours = || drivers.iter().flat_map(|own| &own.routes).map(|&at| &*day.tours[at]);
        let mut customers = Vec::from_iter(tours().flat_map(|tour| tour.customers(catalogue)));
        customers.extend(more);
        customers.sort_unstable();
        let mut places = customers.clone();
        places.extend(tours().flat_map(|tour| &tour.route.stops).map(|stop| stop.place));
        for vehicle in drivers.iter().map(|own| &whole.vehicle_types[own.vehicle_type]) {
            let ends = [Some(vehicle.depot), vehicle.start_at, vehicle.end_depot];
            places.extend(ends.iter().flatten().chain(&vehicle.reload_depots));
        }
        match scope == Scope::NearStations && whole.stations.len() > NEAR_STATIONS {
            true => places.extend(stations_along(catalogue, day, &drivers[0], more)),
            false => places.extend(whole.station_places()),
        }
        let places = with_chargers(whole, places);
        let number = |place: Place| places.binary_search(&place).expect("it was taken along");
        let [first_station, first_customer] = [whole.station_places(), whole.customer_places()]
            .map(|kind| places.partition_point(|&place| place < kind.start));

        let mut is_other = vec![scope != Scope::Alone; day.tours.len()];
        drivers.iter().flat_map(|own| &own.routes).for_each(|&at| is_other[at] = false);
        let others = day.tours.iter().zip(is_other).filter(|own| own.1).map(|own| &own.0.usage);
        let counts = drivers.iter().map(|own| own.count.unwrap_or(usize::MAX));
        let vehicles = counts.fold(0, usize::saturating_add).max(1);
        let stations = &places[first_station..first_customer];

        let mut skills = whole.skills.clone();
        let mut customer = |&place: &Place| {
            let own = whole.customer(place);
            let carrier = |carrier| drivers.iter().position(|own| own.vehicle_type == carrier);
            let on_board = own.on_board.and_then(carrier);
            if customers.binary_search(&place).is_ok() {
                return Customer {
                    deliver_to: own.deliver_to.map(number),
                    on_board,
                    ..own.clone()
                };
            }
            // A vehicle under way only starts here, so this asks for a skill that none has.
            skills.resize(whole.skills.len() + 1, String::new());
            let (nothing, skills) = (vec![0.0; whole.dimensions.len()], vec![whole.skills.len()]);
            let (demand, pickup, skip_penalty) = (nothing.clone(), nothing, Some(0.0));
            Customer { demand, pickup, skills, skip_penalty, ..Customer::taking(0.0) }
        };
        let depot = |&place: &Place| {
            let own = &whole.depots[place];
            Depot { chargers: own.chargers.iter().copied().map(number).collect(), ..*own }
        };
        let vehicle = |driver: &Driver| {
            let own = &whole.vehicle_types[driver.vehicle_type];
            VehicleType {
                depot: number(own.depot),
                start_at: own.start_at.map(number),
                end_depot: own.end_depot.map(number),
                reload_depots: own.reload_depots.iter().copied().map(number).collect(),
                count: driver.count,
                ..own.clone()
            }
        };
        let mut profiles = Vec::from_iter(catalogue.roads.iter().map(|own| own.among(&places)));
        let Profile { travel, traffic } = profiles.remove(0);
        let instance = Instance {
            ids: places.iter().map(|&place| whole.ids[place].clone()).collect(),
            dimensions: whole.dimensions.clone(),
            depots: places[..first_station].iter().map(depot).collect(),
            stations: stations_beside(whole, stations, number, others, vehicles),
            customers: places[first_customer..].iter().map(&mut customer).collect(),
            skills,
            vehicle_types: drivers.iter().map(vehicle).collect(),
            travel,
            traffic,
            profiles,
            charging: whole.charging,
            move_cost: 0.0,
        };
        Self { catalogue, day, drivers, places, customers, instance: Arc::new(instance) }
    }

    /// What a place of the catalogue is here.
    pub fn number(&self, place: Place) -> Place {
        self.places.binary_search(&place).expect("it was taken along")
    }

    pub fn has(&self, place: Place) -> bool {
        self.places.binary_search(&place).is_ok()
    }

    pub fn may_serve(&self, customer: Place) -> bool {
        self.customers.binary_search(&customer).is_ok()
    }

    pub fn numbers(&self, places: &[Place]) -> Vec<Place> {
        places.iter().map(|&place| self.number(place)).collect()
    }

    pub fn original(&self, place: Place) -> Place {
        self.places[place]
    }

    /// Each of its routes with its driver's index.
    pub fn tours(&self) -> impl Iterator<Item = (usize, &'d Tour)> + use<'d> {
        let day = self.day;
        let own = move |(driver, own): (usize, &'d Driver)| {
            own.routes.iter().map(move |&at| (driver, &*day.tours[at]))
        };
        self.drivers.iter().enumerate().flat_map(own)
    }

    pub fn duties(&self) -> Vec<Duty> {
        let duty = |(vehicle_type, tour): (usize, &Tour)| Duty {
            vehicle_type,
            shift: tour.shift,
            sequence: self.numbers(&tour.sequence),
        };
        self.tours().map(duty).collect()
    }

    /// Its routes as they are timed.
    pub fn plan(&self) -> Plan {
        let route = |(vehicle_type, tour): (usize, &Tour)| {
            let mut route = Route { vehicle_type, vehicle: 0, ..tour.route.clone() };
            renumber(&mut route, |place| self.number(place));
            route
        };
        Plan { routes: self.tours().map(route).collect(), unserved: Vec::new() }
    }

    /// The day with these legal routes in place of the drivers' own. Each keeps its index for as long
    /// as none before it goes. Who is unserved stays as it was.
    pub fn pasted(&self, routes: Vec<Route>, report: &Report) -> Day {
        let (mut day, instance) = (self.day.clone(), &*self.instance);
        let is_priced = instance
            .stations
            .iter()
            .flat_map(|own| &own.site)
            .any(|site| site.peak_cost_per_kw > 0.0);
        if is_priced {
            day.cost += report.costs.peaks - check_routes(instance, &self.plan()).costs.peaks;
        }
        let mut is_gone = vec![false; day.tours.len()];
        self.drivers.iter().flat_map(|own| &own.routes).for_each(|&at| is_gone[at] = true);
        day.cost -= self.tours().map(|own| own.1.cost).sum::<f64>();
        for (route, driven) in routes.into_iter().zip(&report.routes) {
            let driver = &self.drivers[route.vehicle_type];
            let mut tour = Tour::new(instance, route, driven, |place| self.places[place]);
            tour.route.vehicle = self.vehicle_number(driver, tour.route.vehicle);
            tour.route.vehicle_type = driver.vehicle_type;
            day.cost += tour.cost;
            let Some(&at) = driver.routes.iter().find(|&&at| day.tours[at].shift == tour.shift)
            else {
                day.tours.push(Arc::new(tour));
                continue;
            };
            (tour.id, is_gone[at]) = (day.tours[at].id, false);
            if tour.route != day.tours[at].route || tour.cost != day.tours[at].cost {
                day.tours[at] = Arc::new(tour);
            }
        }
        let mut is_gone = is_gone.into_iter();
        day.tours.retain(|_| is_gone.next() != Some(true));
        day
    }

    /// Spare vehicles take the lowest numbers that their type has free.
    fn vehicle_number(&self, driver: &Driver, rank: usize) -> usize {
        if let Some(&at) = driver.routes.first() {
            return self.day.tours[at].route.vehicle;
        } else if self.catalogue.instance.vehicle_types[driver.vehicle_type].shifts.is_empty() {
            return 0;
        }
        let routes = || self.day.tours.iter().map(|tour| &tour.route);
        let is_free = |&number: &usize| {
            routes()
                .all(|route| (route.vehicle_type, route.vehicle) != (driver.vehicle_type, number))
        };
        (0..).filter(is_free).nth(rank).unwrap_or_default()
    }
}

/// Ascending, with the chargers of the depots among them and all that share a site with one.
fn with_chargers(instance: &Instance, mut places: Vec<Place>) -> Vec<Place> {
    let depots = places.iter().filter_map(|&place| instance.depots.get(place));
    places.extend(Vec::from_iter(depots.flat_map(|depot| &depot.chargers).copied()));
    let stations = places.iter().filter(|place| instance.station_places().contains(place));
    let sites = stations.filter_map(|&place| instance.station(place).site.as_ref());
    places.extend(Vec::from_iter(sites.flat_map(|site| &site.chargers).copied()));
    places.sort_unstable();
    places.dedup();
    places
}

/// The stations of least detour from a vehicle's routes, and from its way to an order.
fn stations_along(
    catalogue: &Catalogue,
    day: &Day,
    driver: &Driver,
    order: &[Place],
) -> Vec<Place> {
    let instance = &catalogue.instance;
    let vehicle = &instance.vehicle_types[driver.vehicle_type];
    let start = vehicle.start_at.unwrap_or(vehicle.depot);
    let mut path = Vec::from_iter(order.iter().copied().chain([start]));
    for &at in &driver.routes {
        path.extend(day.tours[at].sequence.iter().copied().chain(vehicle.end_depot));
    }
    let km = |from: Place, to: Place| catalogue.least_leg(vehicle, from, to).km;
    let direct = Vec::from_iter(path.windows(2).map(|arc| km(arc[0], arc[1])));
    let detour = |station: Place| {
        let (mut least, mut before) = (f64::INFINITY, km(path[0], station));
        for (&place, direct) in path[1..].iter().zip(&direct) {
            let next = km(place, station);
            (least, before) = (least.min(before + next - direct), next);
        }
        (least, station)
    };
    let serving =
        instance.station_places().filter(|&place| instance.station(place).serves(vehicle));
    let mut ranked = Vec::from_iter(serving.map(detour));
    let count = NEAR_STATIONS.max(path.len() / 2);
    if ranked.len() > count {
        ranked.select_nth_unstable_by(count, |a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
    }
    ranked.into_iter().take(count).map(|own| own.1).collect()
}
