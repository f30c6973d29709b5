//! Lets the engine search all of a day that is not locked.

use std::sync::Arc;

use super::aside::Aside;
use super::excerpt::{Driver, Excerpt, Scope};
use super::{Catalogue, Day};
use crate::control::Control;
use crate::idle_stops::Reloads;
use crate::model::{Instance, Place};
use crate::search::{self, Score};
use crate::solve::{Error, Solution, checked};

/// Beside pins, a required customer who is unserved counts for so many times the plan's cost.
const WANTED: f64 = 10.0;

impl Day {
    /// A day that is no worse. The `pinned` keep their vehicles, and any other customer who changes
    /// its vehicle has to save `move_cost`. A vehicle with a locked route stays as it is.
    pub fn improved(
        &self,
        catalogue: &Catalogue,
        pinned: &[Place],
        move_cost: f64,
        control: &Control,
    ) -> Result<Self, Error> {
        let (whole, vehicles) = (&catalogue.instance, self.by_vehicle(catalogue));
        let spare =
            self.spare(catalogue, &vehicles).into_iter().enumerate().filter(|own| own.1 != Some(0));
        let spare =
            spare.map(|(vehicle_type, count)| Driver { vehicle_type, routes: Vec::new(), count });
        let is_free = |routes: &Vec<usize>| routes.iter().all(|&at| !self.is_locked(at));
        let free = vehicles.into_iter().filter(is_free).map(|routes| Driver::of(self, routes));
        let drivers = Vec::from_iter(free.chain(spare));
        let has_carrier = |&customer: &Place| {
            let carrier = whole.customer(customer).on_board;
            carrier.is_none_or(|carrier| drivers.iter().any(|own| own.vehicle_type == carrier))
        };
        let is_open = |&own: &Place| {
            has_carrier(&own) && catalogue.order_of(own, &self.unserved).iter().all(has_carrier)
        };
        let is_any_shut = !self.unserved.iter().all(has_carrier);
        let waiting = Vec::from_iter(
            self.unserved.iter().copied().filter(|own| !is_any_shut || is_open(own)),
        );
        if drivers.is_empty() {
            return Ok(self.clone());
        }
        let mut excerpt = Excerpt::new(catalogue, self, &drivers, &waiting, Scope::AllStations);
        let mut drivers_of = Vec::new();
        for (driver, tour) in excerpt.tours() {
            drivers_of
                .extend(tour.customers(catalogue).map(|own| (own, excerpt.number(own), driver)));
        }
        let waiting_here = excerpt.numbers(&waiting);
        let instance = Arc::make_mut(&mut excerpt.instance);
        let first = instance.customer_places().start;
        instance.move_cost = move_cost;
        let mut has_pins = false;
        for &(customer, place, driver) in &drivers_of {
            instance.customers[place - first].promised_to = Some(driver);
            if pinned.binary_search(&customer).is_ok() {
                pin(instance, place, driver);
                has_pins = true;
            }
        }
        // Otherwise a pinned customer could make room for two of these.
        for place in waiting_here.into_iter().filter(|_| has_pins) {
            let customer = &mut instance.customers[place - first];
            if customer.on_board.is_none() {
                customer
                    .skip_penalty
                    .get_or_insert(WANTED * (self.cost.abs() + dearest_vehicle(whole) + 1e3));
            }
        }

        let mut sideline = self.aside.within(self, &excerpt);
        let routes = search::improve(&excerpt.instance, &excerpt.plan(), &mut sideline, control)
            .map_err(Error::Unsupported)?;
        let Solution { plan, report, .. } =
            checked(&excerpt.instance, routes, Reloads::DropIdle, control)?;
        let mut now = vec![None; excerpt.instance.place_count()];
        for route in &plan.routes {
            route.stops[1..].iter().for_each(|stop| now[stop.place] = Some(route.vehicle_type));
        }
        let mut day = excerpt.pasted(plan.routes, &report);
        let was_served = drivers_of.iter().map(|own| own.0);
        let is_left = |own: &Place| {
            waiting.binary_search(own).is_err() || now[excerpt.number(*own)].is_none()
        };
        let dropped = Vec::from_iter(was_served.filter(|&own| now[excerpt.number(own)].is_none()));
        let mut unserved = Vec::from_iter(
            self.unserved.iter().copied().filter(is_left).chain(dropped.iter().copied()),
        );
        unserved.sort_unstable();
        day.cost += catalogue.penalties(&unserved) - catalogue.penalties(&self.unserved);
        day.unserved = unserved.into();

        let moved = drivers_of
            .iter()
            .filter(|own| now[own.1].is_some_and(|driver| driver != own.2))
            .count();
        let keeps_pins = dropped.iter().all(|own| pinned.binary_search(own).is_err());
        let after = Score::of(whole, &day.unserved, day.cost + move_cost * moved as f64);
        let is_better = after.beats(Score::of(whole, &self.unserved, self.cost));
        let aside = Arc::new(Aside::new(self, &excerpt, sideline));
        Ok(Self { aside, ..if keeps_pins && is_better { day } else { self.clone() } })
    }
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
