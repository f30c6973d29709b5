//! One state of a live plan.

use std::collections::HashMap;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, OnceLock};

use super::Catalogue;
use super::aside::Aside;
use super::others::Usage;
use super::sketch::Sketch;
use crate::check::{RouteReport, check};
use crate::control::Control;
use crate::idle_stops::Reloads;
use crate::model::{Instance, Place, Plan, Route, Unserved};
use crate::search;
use crate::solve::checked;

/// A legal plan. Its customers are those on its routes and the `unserved`.
#[derive(Clone)]
pub struct Day {
    pub tours: Vec<Arc<Tour>>,
    /// Ascending.
    pub unserved: Arc<[Place]>,
    pub cost: f64,
    /// The ids of the routes whose customers and order stay.
    pub(super) locked: Vec<u64>,
    pub(super) aside: Arc<Aside>,
}

/// A timed route, with what an edit of another has to know about it.
pub struct Tour {
    /// Stays while its vehicle keeps the shift.
    pub id: u64,
    pub route: Route,
    pub cost: f64,
    pub(super) shift: usize,
    /// Its customers and reloads.
    pub(super) sequence: Vec<Place>,
    pub(super) usage: Usage,
    pub(super) duration_min: f64,
    sketch: OnceLock<Sketch>,
}

impl Tour {
    /// From a checked route of an instance whose places are these of the catalogue.
    pub(super) fn new(
        instance: &Instance,
        mut route: Route,
        driven: &RouteReport,
        original: impl Fn(Place) -> Place,
    ) -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        let vehicle = &instance.vehicle_types[route.vehicle_type];
        let usage = Usage::new(instance, vehicle, driven, &original);
        let end = (route.stops.len() - usize::from(vehicle.end_depot.is_some())).max(1);
        let inner = route.stops[1..end].iter().map(|stop| stop.place);
        let sequence = inner.filter(|place| !instance.station_places().contains(place));
        let sequence = sequence.map(&original).collect();
        let (first, last) = (&route.stops[0], &route.stops[route.stops.len() - 1]);
        let ends = driven.stops.last().map_or(last.start_min, |stop| stop.end_min);
        let (shift, duration_min) = (vehicle.shift_at(first.start_min), ends - first.start_min);
        renumber(&mut route, &original);
        Self {
            id: NEXT.fetch_add(1, Ordering::Relaxed),
            route,
            cost: driven.costs.total(),
            shift,
            sequence,
            usage,
            duration_min,
            sketch: OnceLock::new(),
        }
    }

    pub fn customers<'s>(&'s self, catalogue: &'s Catalogue) -> impl Iterator<Item = Place> + 's {
        self.sequence.iter().copied().filter(|&place| catalogue.is_customer(place))
    }

    /// Whether the two keep the same times and charges, however their places are numbered.
    pub fn is_timed_like(&self, other: &Self) -> bool {
        let timing = |tour: &Self| {
            let mut route = Route { vehicle_type: 0, ..tour.route.clone() };
            renumber(&mut route, |_| 0);
            route
        };
        (self.cost - other.cost).abs() < 1e-9 && timing(self) == timing(other)
    }

    pub(super) fn sketch(&self, catalogue: &Catalogue) -> &Sketch {
        let vehicle = &catalogue.instance.vehicle_types[self.route.vehicle_type];
        self.sketch.get_or_init(|| Sketch::new(catalogue, vehicle, self.shift, &self.sequence))
    }
}

/// Gives a route's places other numbers.
pub(super) fn renumber(route: &mut Route, number: impl Fn(Place) -> Place) {
    for stop in &mut route.stops {
        (stop.place, stop.charger) = (number(stop.place), stop.charger.map(&number));
    }
}

impl Day {
    /// The plan is a legal one of the catalogue's first instance. A route with one of the `ids` goes
    /// on under that name.
    pub fn new(catalogue: &Catalogue, plan: Plan, ids: &[Option<u64>]) -> Self {
        let report = check(&catalogue.instance, &plan);
        let tour = |(at, (route, driven)): (usize, (Route, _))| {
            let own = Tour::new(&catalogue.instance, route, driven, |place| place);
            Arc::new(Tour { id: ids.get(at).copied().flatten().unwrap_or(own.id), ..own })
        };
        let mut unserved = Vec::from_iter(plan.unserved.iter().map(|own| own.customer));
        unserved.sort_unstable();
        unserved.dedup();
        Self {
            tours: plan.routes.into_iter().zip(&report.routes).enumerate().map(tour).collect(),
            unserved: unserved.into(),
            cost: report.cost(),
            locked: Vec::new(),
            aside: Arc::default(),
        }
    }

    /// Likewise with what can be kept of any plan, in its order. The error names a vehicle under way
    /// that is stranded.
    pub fn repaired(
        catalogue: &Catalogue,
        plan: &Plan,
        ids: &[Option<u64>],
    ) -> Result<Self, String> {
        let instance = Arc::new(catalogue.instance.clone());
        let routes = search::repair(&instance, plan)?;
        let checked = checked(&instance, routes, Reloads::DropIdle, &Control::unlimited());
        let Plan { mut routes, unserved } = checked.map_err(|error| error.to_string())?.plan;
        let mut was_on = vec![None; instance.place_count()];
        for (index, route) in plan.routes.iter().enumerate().rev() {
            let customers =
                route.stops.iter().skip(1).filter(|stop| catalogue.is_customer(stop.place));
            customers.for_each(|stop| was_on[stop.place] = Some(index));
        }
        let origin = |route: &Route| {
            let is_alike = |given: &Route| given.vehicle_type == route.vehicle_type;
            let served = route.stops[1..].iter().find_map(|stop| was_on[stop.place]);
            served
                .or_else(|| plan.routes.iter().position(is_alike))
                .filter(|&at| is_alike(&plan.routes[at]))
        };
        routes.sort_by_cached_key(|route| origin(route).unwrap_or(usize::MAX));
        let mut ids = ids.to_vec();
        let ids = Vec::from_iter(routes.iter().map(|route| ids.get_mut(origin(route)?)?.take()));
        Ok(Self::new(catalogue, Plan { routes, unserved }, &ids))
    }

    /// For an instance that has its places under other numbers.
    pub fn plan(&self, number: impl Fn(Place) -> Place) -> Plan {
        let mut routes = Vec::from_iter(self.tours.iter().map(|tour| tour.route.clone()));
        routes.iter_mut().for_each(|route| renumber(route, &number));
        let left_out = |&customer| Unserved { customer: number(customer), reason: None };
        Plan { routes, unserved: self.unserved.iter().map(left_out).collect() }
    }

    /// Ascending.
    pub fn customers(&self, catalogue: &Catalogue) -> Vec<Place> {
        let served = self.tours.iter().flat_map(|tour| tour.customers(catalogue));
        let mut all = Vec::from_iter(served.chain(self.unserved.iter().copied()));
        all.sort_unstable();
        all
    }

    pub fn route_of(&self, customer: Place) -> Option<usize> {
        self.tours.iter().position(|tour| tour.sequence.contains(&customer))
    }

    /// A customer of this day alone, or its pair with the pickup first.
    pub fn order_of(&self, catalogue: &Catalogue, customer: Place) -> Vec<Place> {
        let among = self.route_of(customer).map_or(&*self.unserved, |at| &self.tours[at].sequence);
        catalogue.order_of(customer, among)
    }

    pub fn is_locked(&self, route: usize) -> bool {
        self.locked.contains(&self.tours[route].id)
    }

    pub fn with_lock(&self, route: usize, is_locked: bool) -> Self {
        let (mut day, id) = (self.clone(), self.tours[route].id);
        day.locked.retain(|&other| other != id);
        day.locked.extend(is_locked.then_some(id));
        day
    }

    /// Each route that is not the same in a later day, by its index here and there.
    pub fn differences(&self, later: &Self) -> Vec<[Option<usize>; 2]> {
        let is_same = |(a, b): &(&Arc<Tour>, &Arc<Tour>)| Arc::ptr_eq(a, b);
        let (old, new) = (&self.tours, &later.tours);
        let first = old.iter().zip(new).take_while(is_same).count();
        let tail =
            old[first..].iter().rev().zip(new[first..].iter().rev()).take_while(is_same).count();
        let mut gone: HashMap<u64, usize> =
            (first..old.len() - tail).map(|at| (old[at].id, at)).collect();
        let mut all = Vec::from_iter(
            (first..new.len() - tail).map(|at| [gone.remove(&new[at].id), Some(at)]),
        );
        all.retain(|pair| !matches!(*pair, [Some(a), Some(b)] if Arc::ptr_eq(&old[a], &new[b])));
        let mut gone = Vec::from_iter(gone.into_values());
        gone.sort_unstable();
        all.extend(gone.into_iter().map(|at| [Some(at), None]));
        all
    }

    pub(super) fn index_of(&self, id: u64) -> Option<usize> {
        self.tours.iter().position(|tour| tour.id == id)
    }

    /// The routes of the vehicle that drives one.
    pub fn same_vehicle(&self, catalogue: &Catalogue, route: usize) -> Vec<usize> {
        let own = &self.tours[route].route;
        if catalogue.instance.vehicle_types[own.vehicle_type].shifts.is_empty() {
            return vec![route];
        }
        let is_own =
            |other: &Route| (other.vehicle_type, other.vehicle) == (own.vehicle_type, own.vehicle);
        (0..self.tours.len()).filter(|&at| is_own(&self.tours[at].route)).collect()
    }

    /// The routes of each vehicle in use.
    pub(super) fn by_vehicle(&self, catalogue: &Catalogue) -> Vec<Vec<usize>> {
        let (mut all, mut known) = (Vec::<Vec<usize>>::new(), HashMap::new());
        for (at, tour) in self.tours.iter().enumerate() {
            let Route { vehicle_type, vehicle, .. } = tour.route;
            let rank = match catalogue.instance.vehicle_types[vehicle_type].shifts.is_empty() {
                true => all.len(),
                false => *known.entry((vehicle_type, vehicle)).or_insert(all.len()),
            };
            match all.get_mut(rank) {
                Some(routes) => routes.push(at),
                None => all.push(vec![at]),
            }
        }
        all
    }

    /// By type: how many vehicles drive nothing, if they are limited.
    pub(super) fn spare(
        &self,
        catalogue: &Catalogue,
        vehicles: &[Vec<usize>],
    ) -> Vec<Option<usize>> {
        let mut spare =
            Vec::from_iter(catalogue.instance.vehicle_types.iter().map(|own| own.count));
        for routes in vehicles {
            let count = &mut spare[self.tours[routes[0]].route.vehicle_type];
            *count = count.map(|count| count - 1);
        }
        spare
    }

    /// Without these among the unserved, and so without their skip penalties.
    pub(super) fn forgetting(&self, catalogue: &Catalogue, order: &[Place]) -> Self {
        let (gone, kept): (Vec<Place>, Vec<Place>) =
            self.unserved.iter().partition(|customer| order.contains(customer));
        let cost = self.cost - catalogue.penalties(&gone);
        Self { unserved: kept.into(), cost, ..self.clone() }
    }
}

impl Catalogue {
    /// What leaving these out costs.
    pub(super) fn penalties(&self, customers: &[Place]) -> f64 {
        customers.iter().filter_map(|&customer| self.instance.customer(customer).skip_penalty).sum()
    }
}
