//! Lets the engine search all of a day that is not locked.

use std::sync::Arc;

use super::aside::Aside;
use super::excerpt::{Driver, Excerpt, Scope};
use super::{Catalogue, Day};
use crate::control::Control;
use crate::idle_stops::Reloads;
use crate::model::{Instance, Place, Route};
use crate::search::{self, Score};
use crate::solve::{Error, Solution, checked};

/// Beside pins, a required customer who is unserved counts for so many times the plan's cost.
const WANTED: f64 = 10.0;

impl Day {
    /// A day that is no worse. The `pinned` keep their vehicles, and a vehicle with a locked route
    /// stays as it is. A customer has to save `move_cost` to leave its vehicle; or, in a search that is
    /// not one of many, only those who are `promised`, each to a type that is one vehicle.
    pub fn improved(
        &self,
        catalogue: &Catalogue,
        pinned: &[Place],
        move_cost: f64,
        promised: Option<&[(Place, usize)]>,
        control: &Control,
    ) -> Result<Self, Error> {
        let (whole, (drivers, waiting)) = (&catalogue.instance, self.open(catalogue));
        if drivers.is_empty() {
            return Ok(self.clone());
        }
        let mut excerpt = Excerpt::new(catalogue, self, &drivers, &waiting, Scope::AllStations);
        let mut served = Vec::new();
        for (driver, tour) in excerpt.tours() {
            served.extend(tour.customers(catalogue).map(|own| (own, driver)));
        }
        let here = |&(customer, driver): &(Place, usize)| (excerpt.number(customer), driver);
        let is_pinned = |own: &&(Place, usize)| pinned.binary_search(&own.0).is_ok();
        let pins = Vec::from_iter(served.iter().filter(is_pinned).map(here));
        let driver_of = |&(customer, vehicle_type): &(Place, usize)| {
            let driver = drivers.iter().position(|own| own.vehicle_type == vehicle_type)?;
            excerpt.may_serve(customer).then(|| here(&(customer, driver)))
        };
        let promises: Vec<_> = match promised {
            Some(promised) => promised.iter().filter_map(driver_of).collect(),
            None => served.iter().map(here).collect(),
        };
        let waiting_here = excerpt.numbers(&waiting);
        let instance = Arc::make_mut(&mut excerpt.instance);
        let first = instance.customer_places().start;
        instance.move_cost = move_cost;
        for (place, driver) in promises {
            instance.customers[place - first].promised_to = Some(driver);
        }
        pins.iter().for_each(|&(place, driver)| pin(instance, place, driver));
        // Otherwise a pinned customer could make room for two of these.
        for place in waiting_here.into_iter().filter(|_| !pins.is_empty()) {
            let customer = &mut instance.customers[place - first];
            if customer.on_board.is_none() {
                let weight = WANTED * (1.0 + f64::from(customer.priority));
                let scale = self.cost.abs() + dearest_vehicle(whole) + 1e3;
                customer.skip_penalty.get_or_insert(weight * scale);
            }
        }

        let (mut sideline, plan) = (self.aside.within(self, &excerpt), excerpt.plan());
        let copy = promised.is_none().then_some(&mut sideline);
        let routes = search::improve(&excerpt.instance, &plan, copy, control);
        let routes = routes.map_err(Error::Unsupported)?;
        let surcharge = move_cost * (moves(&excerpt, &routes) - moves(&excerpt, &plan.routes));
        let day = self.with_routes(catalogue, &excerpt, routes, control)?;
        let keeps_pins = day.unserved.iter().all(|own| pinned.binary_search(own).is_err());
        let after = Score::of(whole, &day.unserved, day.cost + surcharge);
        let is_better = after.beats(Score::of(whole, &self.unserved, self.cost));
        let aside = Arc::new(Aside::new(self, &excerpt, sideline));
        Ok(Self { aside, ..if keeps_pins && is_better { day } else { self.clone() } })
    }

    /// The day of some routes that [`Self::improved`] has reported on its way.
    pub fn drafted(&self, catalogue: &Catalogue, routes: Vec<Route>) -> Result<Self, Error> {
        let (drivers, waiting) = self.open(catalogue);
        let excerpt = Excerpt::new(catalogue, self, &drivers, &waiting, Scope::AllStations);
        self.with_routes(catalogue, &excerpt, routes, &Control::unlimited())
    }

    /// The vehicles that a search may use, and the unserved whom they may serve.
    fn open(&self, catalogue: &Catalogue) -> (Vec<Driver>, Vec<Place>) {
        let vehicles = self.by_vehicle(catalogue);
        let spare =
            self.spare(catalogue, &vehicles).into_iter().enumerate().filter(|own| own.1 != Some(0));
        let spare =
            spare.map(|(vehicle_type, count)| Driver { vehicle_type, routes: Vec::new(), count });
        let is_free = |routes: &Vec<usize>| routes.iter().all(|&at| !self.is_locked(at));
        let free = vehicles.into_iter().filter(is_free).map(|routes| Driver::of(self, routes));
        let drivers = Vec::from_iter(free.chain(spare));
        let has_carrier = |&customer: &Place| {
            let carrier = catalogue.instance.customer(customer).on_board;
            carrier.is_none_or(|carrier| drivers.iter().any(|own| own.vehicle_type == carrier))
        };
        let is_any_shut = !self.unserved.iter().all(has_carrier);
        let is_open = |&own: &Place| {
            !is_any_shut || catalogue.order_of(own, &self.unserved).iter().all(has_carrier)
        };
        let waiting = self.unserved.iter().copied().filter(is_open).collect();
        (drivers, waiting)
    }

    /// With these routes for an excerpt's vehicles.
    fn with_routes(
        &self,
        catalogue: &Catalogue,
        excerpt: &Excerpt,
        routes: Vec<Route>,
        control: &Control,
    ) -> Result<Self, Error> {
        let Solution { plan, report, .. } =
            checked(&excerpt.instance, routes, Reloads::DropIdle, control)?;
        let mut day = excerpt.pasted(plan.routes, &report);
        let left_out = plan.unserved.iter().map(|own| excerpt.original(own.customer));
        let mut unserved = Vec::from_iter(left_out.filter(|&own| excerpt.may_serve(own)));
        unserved.extend(self.unserved.iter().filter(|own| !excerpt.may_serve(**own)));
        unserved.sort_unstable();
        day.cost += catalogue.penalties(&unserved) - catalogue.penalties(&self.unserved);
        day.unserved = unserved.into();
        Ok(day)
    }
}

/// How many customers the routes give to another vehicle than the one that they are promised to.
fn moves(excerpt: &Excerpt, routes: &[Route]) -> f64 {
    let (instance, customers) = (&excerpt.instance, excerpt.instance.customer_places());
    let moved = |route: &Route| {
        let served = route.stops[1..].iter().filter(|stop| customers.contains(&stop.place));
        let promised = served.filter_map(|stop| instance.customer(stop.place).promised_to);
        promised.filter(|&own| own != route.vehicle_type).count()
    };
    routes.iter().map(moved).sum::<usize>() as f64
}

/// Makes a customer required, and has it ask for a skill that only one vehicle type has.
fn pin(instance: &mut Instance, customer: Place, vehicle_type: usize) {
    let name = format!("pinned to {vehicle_type}");
    if instance.skills.last() != Some(&name) {
        instance.vehicle_types[vehicle_type].skills.push(instance.skills.len());
        instance.skills.push(name);
    }
    let index = customer - instance.customer_places().start;
    instance.customers[index].skills.push(instance.skills.len() - 1);
    instance.customers[index].skip_penalty = None;
}

fn dearest_vehicle(instance: &Instance) -> f64 {
    instance.vehicle_types.iter().map(|own| own.fixed_cost).fold(0.0, f64::max)
}
