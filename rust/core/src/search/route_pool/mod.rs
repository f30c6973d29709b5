//! The legal routes that a search has passed through, and the cheapest plan that can be made of them
//! (Subramanian, Penna, Uchoa and Ochi, 2012).

mod partitioning;
mod simplex;
#[cfg(test)]
mod tests;

use std::collections::HashMap;

use super::parameters::route_pool::*;
use super::problem::Problem;
use super::solution::Solution;
use crate::control::Control;
use crate::eval::PlannedRoute;
use partitioning::Partitioning;

#[derive(Default)]
pub struct RoutePool {
    /// By a hash of the vehicle type and the set of customers.
    index: HashMap<u64, usize>,
    /// The cheapest order of each set, and a weight that grows whenever it is met.
    routes: Vec<(PlannedRoute, f32)>,
    /// The sum of their lengths.
    places: usize,
}

fn key(route: &PlannedRoute) -> u64 {
    let scrambled = |number: u64| {
        let mixed = (number + 1).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        (mixed ^ (mixed >> 31)).wrapping_mul(0xBF58_476D_1CE4_E5B9).rotate_left(29)
    };
    let places = route.sequence.iter().map(|&place| scrambled(place as u64));
    places.fold(scrambled((1 << 40) + route.vehicle_type as u64), u64::wrapping_add)
}

impl RoutePool {
    pub fn note(&mut self, route: &PlannedRoute, weight: f32) {
        let at = *self.index.entry(key(route)).or_insert(self.routes.len());
        if let Some((known, met)) = self.routes.get_mut(at) {
            *met += weight;
            if route.cost.total < known.cost.total {
                known.clone_from(route);
            }
        } else {
            self.routes.push((route.clone(), weight));
            self.places += route.sequence.len();
            if self.places > 2 * KEPT_PLACES {
                self.rank();
            }
        }
    }

    /// Takes the routes of one thread's round. To be met in many rounds counts for more than to be
    /// met often in one.
    pub fn absorb(&mut self, round: &mut Self) {
        round.routes.drain(..).for_each(|(route, met)| self.note(&route, met.powf(MET_POWER)));
        round.index.clear();
        round.places = 0;
    }

    /// Puts the routes in the order of their weights, which then fade, and drops the last.
    pub fn rank(&mut self) {
        self.routes.sort_by(|a, b| b.1.total_cmp(&a.1));
        self.places = 0;
        self.routes.retain_mut(|(route, met)| {
            *met *= FADE;
            let has_room = self.places < KEPT_PLACES;
            self.places += if has_room { route.sequence.len() } else { 0 };
            has_room
        });
        self.index = self.routes.iter().map(|(route, _)| key(route)).zip(0..).collect();
    }

    /// Those of the first `count` routes that, with some of the plan's own, make a cheaper plan if
    /// all plugs are free. The search for them does about `work` multiplications.
    pub fn improve_on(
        &self,
        problem: &Problem,
        plan: &Solution,
        (count, work): (usize, f64),
        control: &Control,
    ) -> Option<Vec<&PlannedRoute>> {
        let served = plan.routes.iter().flat_map(|route| route.customers(problem));
        let skipped = plan.unassigned.iter().copied().filter(|&c| !problem.is_required(c));
        let items: Vec<_> = served.chain(skipped).collect();
        let mut rows = vec![None; problem.instance.place_count()];
        items.iter().zip(0..).for_each(|(&customer, row)| rows[customer] = Some(row));
        let pooled = self.routes.iter().map(|(route, _)| route);
        let usable = pooled.filter(|route| route.customers(problem).all(|c| rows[c].is_some()));
        let usable: Vec<&PlannedRoute> = usable.take(count).collect();

        // One row counts all routes, and one each type that could run out.
        let (mut fleet, mut limits) = (plan.spare.clone(), vec![items.len()]);
        plan.routes.iter().for_each(|route| fleet[route.vehicle_type] += 1);
        let mut type_rows = vec![None; fleet.len()];
        for index in plan.routes.iter().chain(usable.iter().copied()).map(|r| r.vehicle_type) {
            if type_rows[index].is_none() && fleet[index] < items.len() {
                type_rows[index] = Some((items.len() + limits.len()) as u32);
                limits.push(fleet[index]);
            }
        }
        let cost = |r: &PlannedRoute| r.cost.total + problem.move_cost(r.vehicle_type, &r.sequence);
        let dear = 2.0 * plan.routes.iter().map(cost).fold(problem.hop_cost, f64::max);
        let mut program = Partitioning::new(items.len(), limits, dear);
        for route in plan.routes.iter().chain(usable.iter().copied()) {
            let counts = [Some(items.len() as u32), type_rows[route.vehicle_type]];
            program.add(
                cost(route),
                route.customers(problem).map(|c| rows[c]).chain(counts).flatten(),
            );
        }
        for (&customer, row) in items.iter().zip(0..) {
            problem.skip_penalty(customer).inspect(|&penalty| program.add(penalty, [row]));
        }
        let chosen =
            program.solve(plan.score(problem).cost, work as i64, &|| control.must_stop())?;
        let pooled = |column: usize| usable.get(column.checked_sub(plan.routes.len())?).copied();
        let is_new = |new: &&PlannedRoute| {
            plan.routes.iter().all(|own| own.cost != new.cost || key(own) != key(new))
        };
        Some(chosen.into_iter().filter_map(pooled).filter(is_new).collect())
    }
}
