//! Builds whole routes along the roads that there are, by depth-first branch and bound.
//!
//! Insertion needs a drivable route at every step. Where roads are few, or the direct ones are too
//! long, there may be none until a whole chain of customers is in place. So this cuts some routes
//! into fragments, adds unassigned customers, and looks for the best way to string them together
//! from depot to depot.

use super::Context;
use crate::eval::{CustomerRun, Vehicle, at_most};
use crate::model::{Leg, Place};
use crate::search::parameters::chaining::*;
use crate::search::problem::Problem;
use crate::search::solution::{UNASSIGNED, WorkingSolution};

/// Customers that stay together, in order.
struct Fragment {
    customers: Vec<Place>,
    run: CustomerRun,
    /// The cost of leaving them out.
    prize: f64,
    successors: Vec<(usize, Link)>,
    /// By vehicle: the drives from its depot and back to it.
    ends: Vec<[Option<Link>; 2]>,
    /// How many unused fragments could come before it, and the depots as one more.
    ways_in: usize,
    is_used: bool,
}

#[derive(Clone, Copy)]
struct Link {
    leg: Leg,
    by_station: bool,
}

/// One fragment on the path of the search, with all that has been decided up to it.
#[derive(Clone, Copy)]
struct Step {
    fragment: usize,
    /// The present route: its vehicle, first step, drive from the depot, and customers so far.
    vehicle: usize,
    first_step: usize,
    out: Leg,
    run: CustomerRun,
    by_station: bool,
    /// The value of the routes before it.
    closed: f64,
    /// The prizes of the unused fragments, and of those among them that nothing can reach any more.
    left: f64,
    lost: f64,
}

struct Chains<'s, 'c, 'a> {
    problem: &'a Problem,
    cx: &'s mut Context<'c, 'a>,
    fragments: Vec<Fragment>,
    /// The spare vehicle types that it uses, each with how many are left.
    vehicles: Vec<(usize, usize)>,
    routes_left: usize,
    /// Whether the fragments with few ways in are tried first, rather than the near ones.
    scarce_first: bool,
    path: Vec<Step>,
    best: (f64, Vec<Step>),
    work_left: isize,
}

/// Rebuilds the routes around the seed, if that could raise the objective by less than `threshold`.
/// The customers that it takes up and leaves out are added to `removed`.
pub fn rebuild_chains<'a>(
    solution: &mut WorkingSolution<'a>,
    cx: &mut Context<'_, 'a>,
    seed: Place,
    threshold: f64,
    removed: &mut Vec<Place>,
) {
    let problem = solution.problem;
    let (pieces, value) = cut(solution, cx, seed);
    let routes_left = cx.objective.most_routes.saturating_sub(solution.open_routes);
    let types = 0..solution.spare.counts().len();
    let mut vehicles: Vec<_> =
        types.zip(solution.spare.counts().to_vec()).filter(|v| v.1 > 0).collect();
    cx.rng.shuffle(&mut vehicles);
    vehicles.truncate(MOST_TYPES);
    let mut chains = Chains {
        problem,
        scarce_first: cx.rng.chance(SCARCE_FIRST),
        cx,
        fragments: Vec::new(),
        vehicles,
        routes_left,
        path: Vec::new(),
        best: (value + threshold, Vec::new()),
        work_left: (LEAST_WORK + WORK_PER_FRAGMENT * pieces.len()) as isize,
    };
    chains.link(pieces);
    chains.search();
    let Chains { mut fragments, vehicles, best: (_, path), .. } = chains;
    for steps in path.chunk_by(|a, b| a.first_step == b.first_step) {
        let take = |step: &Step| std::mem::take(&mut fragments[step.fragment].customers);
        let customers: Vec<Place> = steps.iter().flat_map(take).collect();
        solution.open_route(vehicles[steps[0].vehicle].0, &customers);
    }
    removed.extend(fragments.into_iter().flat_map(|fragment| fragment.customers));
}

/// Takes up unassigned customers and a few routes near the seed, in pieces. Also returns what they
/// add to the objective as they are.
fn cut(solution: &mut WorkingSolution, cx: &mut Context, seed: Place) -> (Vec<Vec<Place>>, f64) {
    let near = solution.problem.neighbours(seed).iter().map(|&other| other as Place);
    let near: Vec<Place> = std::iter::once(seed).chain(near).collect();
    let mut singles = solution.unassigned.clone();
    if solution.problem.survey.impassable_km.is_none() {
        singles = near.iter().copied().filter(|&c| solution.route_of[c] == UNASSIGNED).collect();
        singles.truncate(MOST_UNASSIGNED);
    }
    let mut leads: Vec<Place> =
        singles.drain(..).map(|c| solution.problem.goods.order(c)[0]).collect();
    if solution.problem.goods.has_pairs() {
        leads.sort_unstable();
        leads.dedup();
    }
    leads.into_iter().for_each(|customer| solution.take_up_order(customer, &mut singles));
    let mut value: f64 = singles.iter().map(|&c| cx.objective.unassigned_cost(c)).sum();
    let mut pieces: Vec<Vec<Place>> = singles.into_iter().map(|customer| vec![customer]).collect();

    let count = cx.rng.below(MOST_ROUTES) + usize::from(solution.route_index(seed).is_some());
    let mut routes = Vec::new();
    for _ in 0..count {
        let can_close = |&index: &usize| !solution.routes[index].is_under_way(solution.problem);
        let on_route = |&customer: &Place| solution.route_index(customer).filter(can_close);
        let anywhere = on_route(&cx.rng.pick(&solution.customers));
        let nearest = near.iter().find_map(on_route).filter(|_| !cx.rng.chance(ANY_ROUTE));
        let Some(index) = nearest.or(anywhere) else { continue };
        value += cx.objective.value(&solution.routes[index]);
        routes.push(solution.dissolve_route(index));
    }
    let cuts = MOST_CUTS * cx.rng.unit().max(0.2);
    let share = cuts / routes.iter().map(Vec::len).sum::<usize>() as f64;
    for route in routes {
        let stays = |_: &Place, _: &Place| !cx.rng.chance(share);
        pieces.extend(route.chunk_by(stays).map(<[Place]>::to_vec));
    }
    (pieces, value)
}

impl<'a> Chains<'_, '_, 'a> {
    fn vehicle(&self, slot: usize) -> &'a Vehicle {
        &self.problem.vehicles[self.vehicles[slot].0]
    }

    /// The direct road, or a way through stations where that is missing or much longer.
    fn link_between(&mut self, slot: usize, arc: [Place; 2]) -> Option<Link> {
        let (problem, mut leg) = (self.problem, self.vehicle(slot).leg(arc[0], arc[1]));
        let mut by_station = false;
        if problem.survey.short_cuts {
            let by = self.cx.cache.planner.by_station(self.vehicles[slot].0, arc, problem.effort);
            by_station = by.km < leg.km || by.minutes < leg.minutes;
            leg = by.zip(leg, at_most);
        }
        let is_last_resort = leg.km >= problem.survey.impassable_km.unwrap_or(f64::INFINITY);
        let is_open = !is_last_resort || (leg.km.is_finite() && !self.scarce_first);
        is_open.then_some(Link { leg, by_station })
    }

    fn link(&mut self, pieces: Vec<Vec<Place>>) {
        let problem = self.problem;
        let mut starts = vec![usize::MAX; problem.instance.place_count()];
        for customers in pieces {
            let run = CustomerRun::of(problem, &problem.vehicles[0], &customers);
            starts[run.first] = self.fragments.len();
            let mut ends = Vec::new();
            for slot in 0..self.vehicles.len() {
                let (vehicle, timing) = (self.vehicle(slot), run.segment.timing);
                let out = self.link_between(slot, [vehicle.start.place, run.first]);
                let in_time = |link: &Link| {
                    vehicle.start.departure.join(link.leg.minutes, timing).time_warp == 0.0
                };
                ends.push([out.filter(in_time), self.link_between(slot, [run.last, vehicle.end])]);
            }
            let prize = customers.iter().map(|&c| self.cx.objective.unassigned_cost(c)).sum();
            let ways_in = usize::from(ends.iter().any(|ends| ends[0].is_some()));
            let successors = Vec::new();
            self.fragments.push(Fragment {
                customers,
                run,
                prize,
                successors,
                ends,
                ways_in,
                is_used: false,
            });
        }
        if self.vehicles.is_empty() {
            return;
        }
        for from in 0..self.fragments.len() {
            let (run, mut successors) = (self.fragments[from].run, Vec::new());
            for next in problem.neighbours(run.last).iter().map(|&next| starts[next as Place]) {
                let Some(other) = self.fragments.get(next).filter(|_| next != from).map(|f| f.run)
                else {
                    continue;
                };
                let in_time =
                    |link: &Link| run.join(link.leg, &other).segment.timing.time_warp == 0.0;
                successors.extend(
                    self.link_between(0, [run.last, other.first])
                        .filter(in_time)
                        .map(|link| (next, link)),
                );
            }
            successors.sort_by(|a, b| a.1.leg.km.total_cmp(&b.1.leg.km));
            successors.truncate(MOST_SUCCESSORS);
            successors.iter().for_each(|&(next, _)| self.fragments[next].ways_in += 1);
            self.fragments[from].successors = successors;
        }
    }

    /// Without recursion, since a chain may have thousands of links.
    fn search(&mut self) {
        let left = self.fragments.iter().map(|fragment| fragment.prize).sum();
        let lost = self.fragments.iter().filter(|f| f.ways_in == 0).map(|f| f.prize).sum();
        let mut open = vec![self.departures(0.0, left, lost)];
        while let Some(steps) = open.last_mut().filter(|_| self.work_left > 0) {
            if let Some(step) = steps.pop() {
                self.work_left -= 1;
                let so_far = self.so_far(&step);
                if step.closed + so_far + step.lost < self.best.0 {
                    self.enter(step);
                    open.push(self.continuations(step));
                }
            } else {
                open.pop();
                self.leave();
            }
        }
    }

    fn enter(&mut self, step: Step) {
        self.mark(step, true);
        self.path.push(step);
    }

    fn leave(&mut self) {
        if let Some(step) = self.path.pop() {
            self.mark(step, false);
        }
    }

    fn mark(&mut self, step: Step, is_used: bool) {
        let change = if is_used { -1 } else { 1 };
        self.fragments[step.fragment].is_used = is_used;
        for rank in 0..self.fragments[step.fragment].successors.len() {
            let next = self.fragments[step.fragment].successors[rank].0;
            self.fragments[next].ways_in = self.fragments[next].ways_in.wrapping_add_signed(change);
        }
        if step.first_step == self.path.len() {
            self.vehicles[step.vehicle].1 =
                self.vehicles[step.vehicle].1.wrapping_add_signed(change);
            self.routes_left = self.routes_left.wrapping_add_signed(change);
        }
    }

    /// The value of the present route without its way home; infinite if it breaks a rule.
    fn so_far(&self, step: &Step) -> f64 {
        self.value(step, Leg::default()).0
    }

    /// Also whether it needs the planner.
    fn value(&self, step: &Step, home: Leg) -> (f64, bool) {
        let vehicle = self.vehicle(step.vehicle);
        let direct = step.run.driven_over(vehicle, [step.out, home]);
        let value = self.cx.objective.estimate_direct(vehicle, &direct, Leg::default());
        (value, step.by_station || direct.lacking_kwh > 0.0)
    }

    /// The value of all routes if the present one goes home from here.
    fn go_home(&mut self, step: &Step, limit: f64) -> Option<f64> {
        let home = self.fragments[step.fragment].ends[step.vehicle][1]?;
        let (problem, vehicle) = (self.problem, self.vehicle(step.vehicle));
        let (value, needs_planner) = self.value(step, home.leg);
        if step.closed + value >= limit {
            return None;
        } else if !(needs_planner
            || home.by_station
            || problem.is_selective()
            || vehicle.is_hard_to_estimate())
        {
            return Some(step.closed + value);
        }
        self.work_left -= PLANNING_WORK;
        let fragments =
            self.path[step.first_step..].iter().map(|step| &self.fragments[step.fragment]);
        let customers: Vec<Place> = fragments.flat_map(|f| f.customers.iter().copied()).collect();
        if !problem.can_carry(vehicle, &customers) {
            return None;
        }
        let request =
            self.cx.objective.request(self.vehicles[step.vehicle].0, &customers, f64::INFINITY);
        Some(step.closed + self.cx.cache.plan(&request, f64::INFINITY)?.cost.total)
    }

    /// The steps that may follow one, the most promising last.
    fn continuations(&mut self, step: Step) -> Vec<Step> {
        let successors = self.fragments[step.fragment].successors.clone();
        let unused = successors.into_iter().filter(|&(next, _)| !self.fragments[next].is_used);
        let unused: Vec<(usize, Link)> = unused.collect();
        let at_stake = |next: &Fragment| if next.ways_in == 0 { next.prize } else { 0.0 };
        let lost = step.lost
            + unused.iter().map(|&(next, _)| at_stake(&self.fragments[next])).sum::<f64>();
        let mut steps = Vec::new();
        if let Some(closed) = self.go_home(&step, self.best.0 - lost) {
            if closed + step.left < self.best.0 {
                self.best = (closed + step.left - 1e-7, self.path.clone());
            }
            steps = self.departures(closed, step.left, lost);
        }
        let mut ranked = Vec::new();
        for (fragment, link) in unused {
            let next = &self.fragments[fragment];
            let (left, lost) = (step.left - next.prize, lost - at_stake(next));
            let (run, by_station) =
                (step.run.join(link.leg, &next.run), step.by_station || link.by_station);
            let rank = self.rank(fragment, link);
            ranked.push((rank, Step { fragment, run, by_station, left, lost, ..step }));
        }
        steps.extend(best_last(ranked));
        steps
    }

    /// The first steps of a new route, the most promising last.
    fn departures(&mut self, closed: f64, left: f64, lost: f64) -> Vec<Step> {
        let mut ranked = Vec::new();
        self.work_left -= (self.fragments.len() / MOST_SUCCESSORS) as isize;
        for vehicle in 0..self.vehicles.len() {
            if self.vehicles[vehicle].1 == 0 || self.routes_left == 0 {
                continue;
            }
            for fragment in 0..self.fragments.len() {
                let Fragment { run, prize, is_used, .. } = self.fragments[fragment];
                if let Some(link) = self.fragments[fragment].ends[vehicle][0].filter(|_| !is_used) {
                    let (first_step, out, by_station) =
                        (self.path.len(), link.leg, link.by_station);
                    let left = left - prize;
                    let step = Step {
                        fragment,
                        vehicle,
                        first_step,
                        out,
                        run,
                        by_station,
                        closed,
                        left,
                        lost,
                    };
                    ranked.push((self.rank(fragment, link), step));
                }
            }
        }
        best_last(ranked)
    }

    /// Lower is tried sooner: by ways in, as in Warnsdorff's rule, or by distance.
    fn rank(&mut self, fragment: usize, link: Link) -> f64 {
        match (self.fragments[fragment].ways_in, self.scarce_first) {
            (0, _) => -self.cx.rng.unit(),
            (ways, true) => ways as f64 + 1.5 * self.cx.rng.unit(),
            (_, false) => link.leg.km * (1.0 + self.cx.rng.unit()),
        }
    }
}

fn best_last(mut ranked: Vec<(f64, Step)>) -> Vec<Step> {
    ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
    ranked.drain(ranked.len().saturating_sub(MOST_SUCCESSORS)..).map(|(_, step)| step).collect()
}
