//! Cuts a plan into parts that can be searched at the same time, and joins them again.
//!
//! Parts share nothing: each has its own routes, spare vehicles and time at the plugs.

use std::collections::HashMap;

use super::Solution;
use crate::eval::PlannedRoute;
use crate::model::Place;
use crate::search::problem::Problem;
use crate::search::rng::Rng;

impl Solution {
    /// Parts of about equal size, each of routes that lie near each other. The cuts are random.
    pub fn split(&self, problem: &Problem, count: usize, rng: &mut Rng) -> Vec<Self> {
        let instance = &problem.instance;
        let mut groups = Vec::with_capacity(count);
        bisect(problem, self.routes.iter().collect(), count, rng, &mut groups);
        let (mut part_of, mut owners) = (vec![usize::MAX; instance.place_count()], HashMap::new());
        for (part, routes) in groups.iter().enumerate() {
            for route in routes {
                route.sequence.iter().for_each(|&customer| part_of[customer] = part);
                owners.insert(route.id, part);
            }
        }
        let stations =
            instance.station_places().filter(|&station| self.calendar[station].is_limited());
        for place in self.unassigned.iter().copied().chain(stations) {
            let near = problem.neighbours(place).iter().map(|&other| part_of[other as Place]);
            let nearest = near.skip(rng.below(3)).find(|&part| part < count);
            part_of[place] = nearest.unwrap_or_else(|| rng.below(count));
        }
        for &customer in &self.unassigned {
            part_of[customer] = part_of[problem.goods.order(customer)[0]];
        }
        let mut spare = problem.fleet.deal(&self.spare, count, rng);
        let part = |(part, routes): (usize, Vec<&PlannedRoute>)| Self {
            routes: routes.into_iter().cloned().collect(),
            unassigned: self
                .unassigned
                .iter()
                .copied()
                .filter(|&customer| part_of[customer] == part)
                .collect(),
            calendar: self.calendar.share(
                part,
                |id| owners.get(&id).copied(),
                |place| part_of[place],
            ),
            spare: std::mem::take(&mut spare[part]),
        };
        groups.into_iter().enumerate().map(part).collect()
    }

    /// This plan with each of its parts replaced by what became of it.
    pub fn rejoin(&self, parts: Vec<Self>) -> Self {
        let mut whole = Self {
            calendar: self.calendar.clone(),
            spare: vec![0; self.spare.len()],
            ..Self::default()
        };
        whole.calendar.absorb(&parts.iter().map(|part| &part.calendar).collect::<Vec<_>>());
        for part in parts {
            whole.routes.extend(part.routes);
            whole.unassigned.extend(part.unassigned);
            whole.spare.iter_mut().zip(part.spare).for_each(|(all, own)| *all += own);
        }
        whole
    }
}

/// Orders the routes by how much nearer they lie to one random customer than to another.
fn bisect<'t>(
    problem: &Problem,
    routes: Vec<&'t PlannedRoute>,
    count: usize,
    rng: &mut Rng,
    groups: &mut Vec<Vec<&'t PlannedRoute>>,
) {
    if count == 1 || routes.is_empty() {
        groups.push(routes);
        return groups.extend((1..count).map(|_| Vec::new()));
    }
    let poles = [(); 2].map(|()| {
        let route = rng.pick(&routes);
        rng.pick(route.landmarks(problem))
    });
    let lean = |route: &PlannedRoute| {
        let sample = route.landmarks(problem).iter().step_by(route.sequence.len() / 4 + 1);
        let leans = sample
            .map(|&c| problem.roads.finite_km(poles[0], c) - problem.roads.finite_km(poles[1], c));
        leans.clone().sum::<f64>() / leans.len() as f64
    };
    let mut ranked: Vec<(f64, &PlannedRoute)> =
        routes.into_iter().map(|route| (lean(route), route)).collect();
    ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
    let size = |entry: &(f64, &PlannedRoute)| entry.1.sequence.len();
    let wanted = ranked.iter().map(size).sum::<usize>() * (count / 2) / count;
    let mut so_far = 0;
    let (near, far): (Vec<&(f64, &PlannedRoute)>, Vec<_>) = ranked.iter().partition(|entry| {
        so_far += size(entry);
        so_far - size(entry) / 2 <= wanted
    });
    for (half, count) in [(near, count / 2), (far, count - count / 2)] {
        bisect(problem, half.into_iter().map(|entry| entry.1).collect(), count, rng, groups);
    }
}
