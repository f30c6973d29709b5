//! Solutions: at rest as a [`Solution`], and while they are edited as a [`WorkingSolution`].

mod snapshot;
mod split;
#[cfg(test)]
mod tests;
mod working;

use std::collections::HashSet;

use super::problem::Problem;
use crate::control::{Control, Shortfall};
use crate::eval::{Network, PlannedRoute};
use crate::grid::{Calendar, RouteId};
use crate::model::{Instance, Place, Route};
pub use working::{UNASSIGNED, WorkingSolution};

/// Lower is better: serving required customers ranks above cost, and their claims above both.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub struct Score {
    /// Those of the `missing`: goods on board, and priorities.
    pub claims: u64,
    pub missing: usize,
    pub cost: f64,
}

impl Score {
    /// Whether it is better by more than rounding.
    pub fn beats(self, other: Self) -> bool {
        Self { cost: self.cost + 1e-7 + 1e-13 * self.cost, ..self } < other
    }

    pub fn shortfall(self) -> Shortfall {
        (self.claims, self.missing)
    }

    /// Of a plan that leaves these out, and whose cost has their penalties.
    pub fn of(instance: &Instance, left_out: &[Place], cost: f64) -> Self {
        let mut score = Self::default();
        left_out.iter().for_each(|&customer| score.leave_out(instance, customer));
        Self { cost, ..score }
    }

    pub fn leave_out(&mut self, instance: &Instance, customer: Place) {
        match instance.customer(customer).skip_penalty {
            Some(penalty) => self.cost += penalty,
            None => self.missing += 1,
        }
        self.claims += instance.customer(customer).claim();
    }

    pub fn take_in(&mut self, problem: &Problem, customer: Place) {
        match problem.instance.customer(customer).skip_penalty {
            Some(penalty) => self.cost -= penalty,
            None => self.missing -= 1,
        }
        self.claims -= problem.instance.customer(customer).claim();
    }
}

/// A legal plan, or one part of it. Every route's stops are booked in the calendar.
#[derive(Clone, Debug, Default)]
pub struct Solution {
    pub routes: Vec<PlannedRoute>,
    /// The customers on no route.
    pub unassigned: Vec<Place>,
    pub calendar: Calendar,
    /// How many more vehicles of each type it may use.
    pub spare: Vec<usize>,
}

impl Solution {
    pub fn empty(network: &Network) -> Self {
        let instance = &network.instance;
        let enough = instance.customers.len().max(1);
        Self {
            routes: Vec::new(),
            unassigned: instance.customer_places().collect(),
            calendar: network.unbooked.clone(),
            spare: network
                .vehicles
                .iter()
                .map(|v| v.count.map_or(enough, |n| n.min(enough)))
                .collect(),
        }
    }

    /// How many vehicles of a type drive nothing at all, in any shift.
    pub fn idle(&self, network: &Network, vehicle_type: usize) -> usize {
        let vehicle = &network.vehicles[vehicle_type];
        if !vehicle.is_linked {
            return self.spare[vehicle_type];
        }
        let is_own = |route: &&PlannedRoute| {
            network.vehicles[route.vehicle_type].type_index == vehicle.type_index
        };
        let own = || self.routes.iter().filter(is_own);
        let vans: HashSet<RouteId> = own().map(|route| route.link.van).collect();
        self.spare[vehicle_type] + own().filter(|r| r.vehicle_type == vehicle_type).count()
            - vans.len()
    }

    /// Adds a route if a vehicle is idle and it fits the queues. `forget_served` must follow.
    pub fn add(&mut self, network: &Network, route: PlannedRoute) -> bool {
        let fits =
            self.idle(network, route.vehicle_type) > 0 && self.calendar.book(network, &route);
        if fits {
            self.spare[route.vehicle_type] -= 1;
            self.routes.push(route);
        }
        fits
    }

    pub fn forget_served(&mut self, network: &Network) {
        let mut served = vec![false; network.instance.place_count()];
        self.routes
            .iter()
            .flat_map(|route| route.customers(network))
            .for_each(|customer| served[customer] = true);
        self.unassigned.retain(|&customer| !served[customer]);
    }

    pub fn score(&self, problem: &Problem) -> Score {
        let mut score = Score {
            cost: self.routes.iter().map(|route| route.cost.total).sum::<f64>()
                + self.move_cost(problem),
            ..Score::default()
        };
        self.unassigned.iter().for_each(|&customer| score.leave_out(&problem.instance, customer));
        score
    }

    pub fn move_cost(&self, network: &Network) -> f64 {
        self.routes.iter().map(|route| network.move_cost(route.vehicle_type, &route.sequence)).sum()
    }

    /// Ranks plans with vehicles before cost.
    pub fn fleet_rank(&self, problem: &Problem) -> (Shortfall, usize, f64) {
        let score = self.score(problem);
        (score.shortfall(), self.routes.len(), score.cost)
    }

    pub fn served(&self, network: &Network) -> usize {
        self.routes.iter().map(|route| route.customers(network).count()).sum()
    }

    /// With a `control`, the power at the depots is shared out.
    pub fn into_routes(self, network: &Network, control: Option<&Control>) -> Vec<Route> {
        self.calendar.timetables(network, self.routes, control)
    }
}
