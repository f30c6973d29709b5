//! Cuts a plan into parts that can be searched at the same time, and joins them again.
//!
//! Parts share nothing: each has its own routes, spare vehicles and time at the plugs.

use std::collections::HashMap;

use super::Solution;
use crate::eval::{PlannedRoute, Vehicle};
use crate::grid::RouteId;
use crate::model::Place;
use crate::rng::Rng;
use crate::search::problem::Problem;

/// The routes of one vehicle.
type Van<'t> = &'t [&'t PlannedRoute];

impl Solution {
    /// Parts of about equal size, each of routes that lie near each other. The cuts are random.
    pub fn split(&self, problem: &Problem, count: usize, rng: &mut Rng) -> Vec<Self> {
        let instance = &problem.instance;
        let mut groups = Vec::with_capacity(count);
        let vans = self.by_vehicle();
        bisect(problem, vans.iter().map(Vec::as_slice).collect(), count, rng, &mut groups);
        let (mut part_of, mut owners) = (vec![usize::MAX; instance.place_count()], HashMap::new());
        for (part, routes) in groups.iter().enumerate() {
            for route in routes.iter().copied().flatten() {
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
        let is_dealt = |v: &Vehicle| !v.is_linked || v.index == v.type_index;
        let idle = problem
            .vehicles
            .iter()
            .map(|v| if is_dealt(v) { self.idle(problem, v.index) } else { 0 });
        let mut spare = problem.fleet.deal(&Vec::from_iter(idle), count, rng);
        for (spare, vans) in spare.iter_mut().zip(&groups).filter(|_| problem.has_links) {
            // A part has its vehicles for all shifts.
            let linked =
                || vans.iter().filter(|routes| problem.vehicles[routes[0].vehicle_type].is_linked);
            linked()
                .for_each(|routes| spare[problem.vehicles[routes[0].vehicle_type].type_index] += 1);
            for vehicle in problem.vehicles.iter().filter(|vehicle| vehicle.is_linked) {
                spare[vehicle.index] = spare[vehicle.type_index];
            }
            linked().copied().flatten().for_each(|route| spare[route.vehicle_type] -= 1);
        }
        let part = |(part, vans): (usize, Vec<Van>)| Self {
            routes: vans.into_iter().flatten().copied().cloned().collect(),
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

    /// The routes that share a battery, together.
    pub fn by_vehicle(&self) -> Vec<Vec<&PlannedRoute>> {
        let (mut vans, mut known) = (Vec::<Vec<_>>::new(), HashMap::new());
        for route in &self.routes {
            let name = if route.link.van == RouteId::NONE { route.id } else { route.link.van };
            match *known.entry(name).or_insert(vans.len()) {
                at if at < vans.len() => vans[at].push(route),
                _ => vans.push(vec![route]),
            }
        }
        vans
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

/// Orders the vehicles by how much nearer they drive to one random customer than to another; but first
/// by their shifts, if those two have none in common.
fn bisect<'t>(
    problem: &Problem,
    vans: Vec<Van<'t>>,
    count: usize,
    rng: &mut Rng,
    groups: &mut Vec<Vec<Van<'t>>>,
) {
    if count == 1 || vans.is_empty() {
        groups.push(vans);
        return groups.extend((1..count).map(|_| Vec::new()));
    }
    let shift = |van: Van| {
        problem.instance.vehicle_types[problem.vehicles[van[0].vehicle_type].type_index].shift
    };
    let shift = |van: Van| match &problem.vehicles[van[0].vehicle_type] {
        vehicle if vehicle.is_linked => shift(van),
        vehicle => vehicle.shift,
    };
    let poles = [(); 2].map(|()| {
        let van = rng.pick(&vans);
        (rng.pick(van[0].landmarks(problem)), shift(van))
    });
    let are_apart =
        poles[0].1.latest <= poles[1].1.earliest || poles[1].1.latest <= poles[0].1.earliest;
    let lean = |van: Van| {
        let sample = van.iter().flat_map(|route| {
            route.landmarks(problem).iter().step_by(route.sequence.len() / 4 + 1)
        });
        let leans = sample.map(|&c| {
            problem.roads.finite_km(poles[0].0, c) - problem.roads.finite_km(poles[1].0, c)
        });
        let (sum, count) = leans.fold((0.0, 0.0), |(sum, count), lean| (sum + lean, count + 1.0));
        [if are_apart { shift(van).earliest } else { 0.0 }, sum / count]
    };
    let mut ranked: Vec<([f64; 2], Van)> = vans.into_iter().map(|van| (lean(van), van)).collect();
    ranked.sort_by(|a, b| a.0[0].total_cmp(&b.0[0]).then(a.0[1].total_cmp(&b.0[1])));
    let size = |entry: &(_, Van)| entry.1.iter().map(|route| route.sequence.len()).sum::<usize>();
    let wanted = ranked.iter().map(size).sum::<usize>() * (count / 2) / count;
    let mut so_far = 0;
    let (near, far): (Vec<&(_, Van)>, Vec<_>) = ranked.iter().partition(|entry| {
        so_far += size(entry);
        so_far - size(entry) / 2 <= wanted
    });
    for (half, count) in [(near, count / 2), (far, count - count / 2)] {
        bisect(problem, half.into_iter().map(|entry| entry.1).collect(), count, rng, groups);
    }
}
