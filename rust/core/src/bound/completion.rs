//! The least that the rest of a route can cost, by dynamic programming over one resource.
//!
//! The battery has no limit, and a q-route may come back to a customer, though not at once.

use super::label::Label;
use super::resource::DiscreteResource;
use super::set::Set;
use super::vehicle::Vehicle;
use crate::control::Control;
use crate::model::Place;

const HOME: u32 = u32::MAX;

/// The best way on, and the best one that goes elsewhere first.
#[derive(Clone, Copy)]
struct Ways {
    best: f64,
    other: f64,
    next: u32,
}

const NO_WAY: Ways = Ways { best: f64::INFINITY, other: f64::INFINITY, next: HOME };

/// Driving to a customer and serving it.
struct Step {
    cost: f64,
    to: u32,
    units: u32,
    /// The fewest units left with which it can be taken.
    needs: u32,
    most_after: u32,
}

struct Origin {
    home_cost: f64,
    home_units: u32,
    /// By the units that they need.
    steps: Vec<Step>,
}

pub struct CompletionTable {
    pub resource: DiscreteResource,
    depots: usize,
    first_customer: usize,
    /// By place, as are `duals`.
    origins: Vec<Origin>,
    duals: Vec<f64>,
    /// By units left, then by place.
    table: Vec<Ways>,
}

impl CompletionTable {
    /// An empty table. `None` if the time ends.
    pub fn new(vehicle: &Vehicle, resource: DiscreteResource, control: &Control) -> Option<Self> {
        let (places, first_customer) =
            (vehicle.instance.place_count(), vehicle.instance.customer_places().start);
        let origin = |from| (!control.must_stop()).then(|| Origin::new(vehicle, &resource, from));
        let origins = (0..places).map(origin).collect::<Option<_>>()?;
        let (duals, table) = (vec![0.0; places], vec![NO_WAY; (resource.most + 1) * places]);
        Some(Self {
            resource,
            depots: vehicle.instance.depots.len(),
            first_customer,
            origins,
            duals,
            table,
        })
    }

    /// Lets the q-routes take a step that the vehicle was barred from.
    pub fn allow(&mut self, vehicle: &Vehicle, from: Place, to: Place) {
        let steps = &mut self.origins[from].steps;
        if steps.iter().all(|step| step.to as usize != to) {
            let step = Step::new(vehicle, &self.resource, from, to);
            steps.insert(steps.partition_point(|other| other.needs < step.needs), step);
        }
    }

    /// Works out the table for a dual on each customer. `None` if the time ends.
    pub fn fill(&mut self, duals: &[f64], control: &Control) -> Option<()> {
        self.duals[self.first_customer..][..duals.len()].copy_from_slice(duals);
        let places = self.origins.len();
        for left in 0..=self.resource.most {
            if control.must_stop() {
                return None;
            }
            for from in self.depots..places {
                let mut ways = Ways { best: self.origins[from].home(left), ..NO_WAY };
                self.onward(from, left)
                    .for_each(|(reduced_cost, to, _)| ways.offer(reduced_cost, to));
                self.table[left * places + from] = ways;
            }
        }
        Some(())
    }

    /// For a route that may not go on to a customer in `memory`.
    #[inline]
    pub fn rest(&self, label: &Label, at: Place, memory: &Set) -> f64 {
        let ways = &self.table[self.resource.left(label) * self.origins.len() + at];
        let is_barred =
            ways.next != HOME && memory.contains(ways.next as usize - self.first_customer);
        (if is_barred { ways.other } else { ways.best }) - self.energy_in_hand(label)
    }

    /// For each first customer of a route: the least reduced cost to come, and the units then left.
    pub fn openings(
        &self,
        start: &Label,
        depot: Place,
    ) -> impl Iterator<Item = (f64, Place, usize)> {
        let in_hand = self.energy_in_hand(start);
        (self.onward(depot, self.resource.left(start)))
            .map(move |(rest, to, left)| (rest - in_hand, to, left))
    }

    /// The customers of the best q-route from one of the openings.
    pub fn q_route(&self, first: Place, mut left: usize) -> Vec<Place> {
        let (mut route, mut before, mut at) = (vec![first], None, first);
        loop {
            let ways = self.onward(at, left).filter(|way| Some(way.1) != before);
            let best = ways.min_by(|a, b| a.0.total_cmp(&b.0));
            match best.filter(|way| way.0 < self.origins[at].home(left)) {
                Some((_, to, after)) => (before, at, left) = (Some(at), to, after),
                None => return route,
            }
            route.push(at);
        }
    }

    #[inline]
    fn energy_in_hand(&self, label: &Label) -> f64 {
        self.resource.rates.price_per_kwh * label.paid_kwh
    }

    /// For each step: its reduced cost with the best way on, its customer, and the units then left.
    #[inline]
    fn onward(&self, from: Place, left: usize) -> impl Iterator<Item = (f64, Place, usize)> {
        let steps = self.origins[from].steps.iter().take_while(move |s| s.needs as usize <= left);
        steps.map(move |step| {
            let after = (left as u32 - step.units).min(step.most_after) as usize;
            let to = step.to as usize;
            let then = &self.table[after * self.origins.len() + to];
            let rest = if then.next == from as u32 { then.other } else { then.best };
            (step.cost - self.duals[to] + rest, to, after)
        })
    }
}

impl Origin {
    fn new(vehicle: &Vehicle, resource: &DiscreteResource, from: Place) -> Self {
        let is_visited = from == vehicle.spec.depot
            || vehicle.instance.customer_places().contains(&from)
            || vehicle.stations.iter().any(|station| station.place == from);
        let mut steps: Vec<Step> = (vehicle.instance.customer_places())
            .filter(|&to| is_visited && to != from && vehicle.may_follow(from, to))
            .map(|to| Step::new(vehicle, resource, from, to))
            .collect();
        steps.sort_by_key(|step| step.needs);
        let home = vehicle.network.shortcut(from, vehicle.spec.depot);
        let home_cost = vehicle.cost_of(home, resource.rates.price_per_kwh);
        Self { home_cost, home_units: resource.way_home(vehicle, from) as u32, steps }
    }

    fn home(&self, left: usize) -> f64 {
        if self.home_units as usize <= left { self.home_cost } else { f64::INFINITY }
    }
}

impl Step {
    fn new(vehicle: &Vehicle, resource: &DiscreteResource, from: Place, to: Place) -> Self {
        let drive =
            vehicle.cost_of(vehicle.network.shortcut(from, to), resource.rates.price_per_kwh);
        let service = vehicle.cost_per_min * vehicle.instance.customer(to).service_min;
        let units = resource.step(vehicle, from, to).max(1) as u32;
        let (fewest, most_after) = resource.range_after(vehicle, to);
        let (needs, most_after) = (units.saturating_add(fewest as u32), most_after as u32);
        Self { cost: drive + service, to: to as u32, units, needs, most_after }
    }
}

impl Ways {
    #[inline]
    fn offer(&mut self, cost: f64, next: Place) {
        if cost < self.other {
            if cost < self.best {
                *self = Self { best: cost, other: self.best, next: next as u32 };
            } else {
                self.other = cost;
            }
        }
    }
}
