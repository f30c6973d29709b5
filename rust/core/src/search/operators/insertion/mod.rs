//! Greedy insertion with blinks: puts one customer, or a pair, where it costs least.
//!
//! A position is judged in tiers: by a bound; then by the route's segments, with its stations as
//! they are; and only if those do not suffice, by the charging planner.

mod positions;

use super::queueing::{fit_queues, pencil_in};

use super::{Context, replan};
use crate::eval::{
    CustomerRun, Order, PlannedRoute, Segment, Splice, Summary, Vehicle, at_least, at_most,
};
use crate::model::{Leg, Place};
use crate::rng::Rng;
use crate::search::parameters::insertion::*;
use crate::search::problem::Problem;
use crate::search::solution::WorkingSolution;

#[derive(Clone, Copy, Debug)]
pub struct InsertionOptions {
    /// The time warp which other stations, breaks or windows are hoped to make good.
    pub leeway_min: f64,
    /// How many positions that need other stations are put to the planner. With none, their
    /// estimates are trusted until the route is evaluated.
    pub verifications: usize,
    /// A customer is inserted for up to this multiple of the cost of leaving it out. That serves
    /// groups whose members are not worth it one by one.
    pub prize_factor: f64,
    /// No dearer position is of use to the change, so none is looked for.
    pub ceiling: f64,
    /// Whether routes without a near customer are tried where the others are dear.
    pub far_routes: bool,
    /// Whether a route may take a larger vehicle to make room.
    pub upgrades: bool,
    /// The only class that may open a route, while it has a spare vehicle.
    pub favourite_class: Option<usize>,
    /// Whether the planner is asked for turns that are free. The caller has to roll them back.
    pub minds_queues: bool,
}

impl Default for InsertionOptions {
    fn default() -> Self {
        let (leeway_min, prize_factor) = (0.0, 1.0);
        Self {
            leeway_min,
            verifications: 1,
            prize_factor,
            ceiling: f64::INFINITY,
            far_routes: false,
            upgrades: true,
            favourite_class: None,
            minds_queues: false,
        }
    }
}

#[derive(Clone, Copy, Debug)]
struct Candidate {
    cost: f64,
    position: Position,
}

#[derive(Clone, Copy, Debug)]
enum Position {
    Nowhere,
    Within { room: Room, splice: Splice },
    NewRoute { vehicle_type: usize },
}

/// What a route asks for carrying the order's goods.
#[derive(Clone, Copy, Debug)]
struct Room {
    route: usize,
    cost: f64,
    /// The overload that this pays for.
    excess: f64,
    upgrade: Option<usize>,
    /// The time warp that planning it anew may make good.
    leeway_min: f64,
}

/// Memory that is reused from one customer to the next.
#[derive(Default)]
pub struct Insertion {
    /// For each stop of the order, by arc.
    bounds: [Vec<f32>; 2],
    /// A bound, then the arc of a pickup, that of its likeliest delivery, and its trip's end.
    pickups: Vec<(f32, [usize; 3])>,
    /// The candidates that need other stations.
    unsure: Vec<Candidate>,
    sequence: Vec<Place>,
    /// Where it minds the queues: the plan of the best candidate, and of the one that is being tried.
    queued: [PlannedRoute; 2],
    until_blink: usize,
}

/// Distinct routes, collected without a branch whose outcome could not be predicted. Among more
/// than 64 routes, one may now and then be taken for another and left out.
struct RouteList {
    indices: [u32; MOST_LISTED],
    count: usize,
    seen: u64,
}

const MOST_LISTED: usize = 64;
const MOST_TOUCHED: usize = 40;

impl Default for RouteList {
    fn default() -> Self {
        Self { indices: [0; MOST_LISTED], count: 0, seen: 0 }
    }
}

impl RouteList {
    #[inline(always)]
    fn add(&mut self, index: usize, exists: bool) {
        let bit = u64::from(exists) << (index % 64);
        self.indices[self.count % MOST_LISTED] = index as u32;
        self.count += usize::from(bit & !self.seen != 0);
        self.seen |= bit;
    }
}

/// The search for one customer's position.
struct Scan<'s, 'c, 'a> {
    memory: &'s mut Insertion,
    solution: &'s mut WorkingSolution<'a>,
    cx: &'s mut Context<'c, 'a>,
    options: &'s InsertionOptions,
    problem: &'a Problem,
    order: Order,
    /// Whether only positions with a reload are wanted, and whether only those that need no planner.
    opens_trip: bool,
    only_sure: bool,
    best: Candidate,
    /// Whether the planner has been asked about that, so that its stations can be taken over.
    is_planned: bool,
    /// What a position has to beat: the best, or the one candidate that the planner will be asked about.
    limit: f64,
    /// The least that any route has asked before detours and penalties.
    least_base: f64,
}

impl Insertion {
    /// Inserts a customer's order, which has been taken up, unless leaving it out costs less, and
    /// returns the estimated cost. With `alone` it opens a route or a trip if it can.
    pub fn insert<'a>(
        &mut self,
        solution: &mut WorkingSolution<'a>,
        cx: &mut Context<'_, 'a>,
        options: &InsertionOptions,
        customer: Place,
        alone: bool,
    ) -> Option<f64> {
        let (problem, order) = (solution.problem, solution.problem.goods.order(customer));
        let limit = at_most(
            cx.objective.order_cost(customer) * options.prize_factor,
            at_most(options.ceiling, f64::MAX),
        );
        let opens_trip = alone && problem.goods.has_reloads && cx.rng.chance(OPEN_TRIP);
        let mut scan = Scan {
            memory: self,
            solution,
            cx,
            options,
            problem,
            order,
            opens_trip,
            only_sure: false,
            best: Candidate { cost: limit, position: Position::Nowhere },
            is_planned: false,
            limit,
            least_base: f64::INFINITY,
        };
        if opens_trip {
            scan.open_routes();
            scan.verify();
            scan.opens_trip = false;
        }
        if alone && matches!(scan.best.position, Position::Nowhere) {
            scan.new_routes();
            scan.verify();
        }
        if matches!(scan.best.position, Position::Nowhere) {
            scan.open_routes();
            scan.new_routes();
            scan.verify();
        }
        let (Candidate { cost, position }, is_planned) = (scan.best, scan.is_planned);
        let index = match position {
            Position::Nowhere => return None,
            Position::NewRoute { vehicle_type } => solution.open_route(vehicle_type, &order),
            Position::Within { room, splice } => {
                solution.splice(room.route, &order, splice);
                room.upgrade.into_iter().for_each(|to| solution.change_vehicle(room.route, to));
                room.route
            }
        };
        let [queued, _] = &mut self.queued;
        if is_planned
            && options.minds_queues
            && queued.vehicle_type == solution.routes[index].planned.vehicle_type
        {
            pencil_in(solution, index, queued);
        } else if is_planned {
            replan(solution, cx, index);
        }
        Some(cost)
    }

    /// Puts an order on any arc, or on a new route. Where stations are short cuts, the estimates
    /// misjudge the best positions.
    pub fn insert_at_random(solution: &mut WorkingSolution, cx: &mut Context, customer: Place) {
        let order = solution.problem.goods.order(customer);
        let within = solution.open().nth(cx.rng.below(solution.open_routes + 1));
        let vehicle_type = cx.rng.below(solution.spare.counts().len());
        if let Some((index, route)) = within {
            solution.splice(index, &order, Splice::after(cx.rng.below(route.legs.len())));
        } else if solution.spare.counts()[vehicle_type] > 0
            && solution.open_routes < cx.objective.most_routes
        {
            solution.open_route(vehicle_type, &order);
        }
    }
}

/// Sorts the removed customers by one of several rules, and keeps one for each pair. The last is to
/// be inserted first.
pub fn order_for_insertion(problem: &Problem, customers: &mut Vec<Place>, rng: &mut Rng) {
    if problem.goods.has_pairs() {
        customers.retain(|&customer| problem.goods.leads(customer));
    }
    rng.shuffle(customers);
    let depot = rng.pick(&problem.starts);
    let mut keyed = Vec::with_capacity(customers.len());
    let mut sort = |key: &dyn Fn(Place) -> f64| {
        keyed.extend(customers.drain(..).map(|customer| (key(customer), customer)));
        keyed.sort_by(|a, b| a.0.total_cmp(&b.0));
        customers.extend(keyed.drain(..).map(|own| own.1));
    };
    match rng.below(if problem.has_windows { 15 } else { 11 }) {
        0..4 => {}
        4..8 => sort(&|c| problem.goods.size(c)),
        8..10 => sort(&|c| problem.roads.finite_km(depot, c)),
        10 => sort(&|c| -problem.roads.finite_km(depot, c)),
        11..13 => sort(&|c| problem.service[c].earliest - problem.service[c].latest),
        13 => sort(&|c| -problem.service[c].earliest),
        _ => sort(&|c| problem.service[c].latest),
    }
    if problem.has_skills && rng.chance(SCARCE_FIRST) {
        sort(&|c| -problem.able_share(c));
    }
}

impl Scan<'_, '_, '_> {
    fn open_routes(&mut self) {
        self.limit = self.best.cost;
        self.near_routes();
        // The planner may refute the candidate that has hidden the sure ones.
        if self.limit < self.best.cost {
            (self.limit, self.only_sure) = (self.best.cost, true);
            self.near_routes();
            self.only_sure = false;
        }
    }

    /// Looks at the routes that the change has touched, those of the customer's neighbours, and,
    /// if none of them is cheap, some more.
    fn near_routes(&mut self) {
        let (problem, solution, mut list) = (self.problem, &*self.solution, RouteList::default());
        let count = solution.routes.len();
        solution.touched.iter().take(MOST_TOUCHED).for_each(|&index| list.add(index, true));
        for &other in problem.neighbours(self.order[0]).iter().take(NEIGHBOURS) {
            let index = solution.route_of[other as usize] as usize;
            list.add(index, index < count);
        }
        for &vehicle in problem.near_vehicles(self.order[0]) {
            let index = solution.route_of_vehicle[vehicle as usize] as usize;
            list.add(index, index < count);
        }
        self.routes(&list.indices[..list.count]);
        let detour_cost = self.limit - at_most(self.least_base, self.limit);
        let (has_none, InsertionOptions { far_routes, ceiling, .. }) =
            (self.least_base.is_infinite(), *self.options);
        let is_dear = has_none || detour_cost > DEAR_HOPS * problem.hop_cost;
        if (is_dear && far_routes) || (has_none && self.limit < ceiling) {
            let first = self.cx.rng.below(count);
            list.count = 0;
            let others = (first..count).chain(0..first).filter(|&index| self.is_able(index));
            others.take(OTHER_ROUTES).for_each(|index| list.add(index, true));
            self.routes(&list.indices[..list.count]);
        }
    }

    #[inline(always)]
    fn is_able(&self, index: usize) -> bool {
        self.solution.routes[index].may_serve(self.problem, &self.order)
    }

    /// Asks each route what it would take wherever the order went, and then for its positions.
    #[inline(never)]
    fn routes(&mut self, indices: &[u32]) {
        let (problem, objective) = (self.problem, self.cx.objective);
        let visit = problem.visit_of(&self.order);
        let load_weight = at_most(objective.penalties.load, f64::MAX);
        let time_warp_weight = at_most(objective.penalties.time_warp, f64::MAX);
        let may_upgrade = self.options.upgrades && problem.fleet.is_mixed;
        for index in indices.iter().map(|&index| index as usize) {
            let route = &self.solution.routes[index];
            let slack = &route.state.slack;
            let may_mend = self.options.leeway_min > 0.0 && route.may_mend(problem);
            let leeway_min = if may_mend { self.options.leeway_min } else { 0.0 };
            let overtime = at_least(visit.busy_min - slack.spare_min - leeway_min, 0.0);
            let wages = slack.per_min * at_least(visit.busy_min - slack.idle_min, 0.0);
            let time_cost = wages + overtime * time_warp_weight;
            let excess = at_least(visit.load - slack.load, 0.0);
            if !route.is_open()
                || slack.is_barred
                || (excess * load_weight + time_cost >= self.limit && !may_upgrade)
                || !self.is_able(index)
            {
                continue;
            }
            let share = objective.share_of_fixed_cost(route, &visit);
            self.least_base = at_most(share + wages, self.least_base);
            let cost = share + problem.move_cost(route.planned.vehicle_type, &self.order);
            let (excess, may_reload) =
                route.room_for(problem, &self.order).unwrap_or((excess, false));
            let mut room = Room {
                route: index,
                cost: cost + excess * load_weight,
                excess,
                upgrade: None,
                leeway_min,
            };
            if may_upgrade && excess > 0.0 {
                self.upgrade(&mut room, &visit, self.limit - time_cost);
            }
            if !self.opens_trip && room.cost + time_cost < self.limit {
                self.positions(room);
            }
            if (may_reload || self.opens_trip) && cost + time_cost < self.limit {
                self.beside_reloads(Room { cost, excess: 0.0, upgrade: None, ..room });
            }
        }
    }

    /// Offers the next larger spare vehicle, if that is cheaper than overload and than `limit`.
    #[inline(never)]
    fn upgrade(&mut self, room: &mut Room, visit: &Segment, limit: f64) {
        let (problem, objective) = (self.problem, self.cx.objective);
        let route = &mut self.solution.routes[room.route];
        let (own, before) = (route.vehicle(problem), route.state.summary.segment);
        let after = before.with_detour(Leg::default(), visit);
        let carries =
            |(_, larger): &(usize, &Vehicle)| route.fits(problem, larger, &self.order, visit);
        let larger = self.solution.spare.larger_than(route.planned.vehicle_type);
        let Some((vehicle_type, larger)) = larger.map(|t| (t, &problem.vehicles[t])).find(carries)
        else {
            return;
        };
        let limit = at_most(room.cost, limit);
        let surcharge =
            objective.surcharge_on(larger, &after) - objective.surcharge_on(own, &before);
        if larger.fixed_cost - own.fixed_cost + surcharge >= limit {
            return;
        }
        let timing = larger.start.departure.join(0.0, before.timing).join(0.0, larger.homecoming);
        let moved = Summary::without_stations(larger, Segment { timing, ..before });
        let kept = Summary::without_stations(own, before);
        let mut detour = Leg::default();
        if moved.lacking_kwh > 0.0 && !route.has_stations() {
            detour = route.stop_detour(problem, &mut self.cx.cache.planner);
        }
        let cost = objective.estimate_direct(larger, &moved, detour)
            - objective.estimate_direct(own, &kept, detour)
            + objective.surcharge_on(larger, &after)
            - objective.surcharge_on(larger, &before)
            + problem.move_cost(vehicle_type, route.stops())
            - route.state.move_cost
            + problem.move_cost(vehicle_type, &self.order);
        if cost < limit {
            *room = Room { cost, excess: 0.0, upgrade: Some(vehicle_type), ..*room };
        }
    }

    fn new_routes(&mut self) {
        let (problem, objective) = (self.problem, self.cx.objective);
        if self.solution.open_routes >= objective.most_routes {
            return;
        }
        if problem.least_lone_cost(self.order[0], objective.amortisation == 0.0) >= self.best.cost {
            return;
        }
        let favourite = self.options.favourite_class.and_then(|c| self.solution.spare.best_of(c));
        let run = CustomerRun::of(problem, &problem.vehicles[0], &self.order);
        for class in 0..problem.fleet.classes.len() {
            let spare = self.solution.spare.best_of(class);
            let Some(vehicle_type) = spare.filter(|&t| favourite.is_none_or(|f| f == t)) else {
                continue;
            };
            let vehicle = &problem.vehicles[vehicle_type];
            if objective.amortisation == 0.0 && vehicle.fixed_cost >= self.best.cost {
                continue;
            }
            let Some(direct) = objective.direct(vehicle, &run, &self.order) else { continue };
            let cost = objective.estimate_direct(vehicle, &direct, Leg::default())
                + problem.move_cost(vehicle_type, &self.order);
            let position = Position::NewRoute { vehicle_type };
            if vehicle.overload(direct.segment.load) > 0.0 {
                continue;
            } else if cost < self.best.cost {
                self.offer(
                    cost,
                    position,
                    direct.lacking_kwh > 0.0 || vehicle.is_hard_to_estimate(),
                );
            } else if problem.survey.short_cuts || direct.segment.km == f64::INFINITY {
                // A way through stations may do where the direct road does not.
                let fixed = vehicle.fixed_cost
                    + objective.surcharge(vehicle, direct.segment.load, run.segment.busy_min);
                self.offer(fixed, position, true);
            }
        }
    }

    #[inline(always)]
    fn offer(&mut self, cost: f64, position: Position, is_unsure: bool) {
        let candidate = Candidate { cost, position };
        if is_unsure {
            self.memory.unsure.push(candidate)
        } else {
            self.best = candidate
        }
        if !is_unsure || self.options.verifications == 1 {
            self.limit = cost;
        }
    }

    /// Asks the planner about the most promising candidates that need other stations.
    fn verify(&mut self) {
        let (problem, objective) = (self.problem, self.cx.objective);
        let Insertion { unsure, sequence, queued: [best, tried], .. } = self.memory;
        let mut tries = self.options.verifications;
        while let Some(rank) =
            (0..unsure.len()).min_by(|&a, &b| unsure[a].cost.total_cmp(&unsure[b].cost))
        {
            let candidate = unsure.swap_remove(rank);
            if candidate.cost >= self.best.cost {
                break;
            }
            // What is taken from the planned route's value to give the insertion's cost.
            let (vehicle_type, worth) = match candidate.position {
                Position::Within { room, splice } if tries > 0 => {
                    let route = &self.solution.routes[room.route];
                    if route.nodes.len() > LONGEST_VERIFIED {
                        (self.best, self.is_planned) = (candidate, false);
                        break;
                    }
                    tries -= 1;
                    route.sequence_with(problem, &self.order, splice, sequence);
                    let before = route.state.estimate;
                    (
                        route.planned.vehicle_type,
                        before.value(objective.penalties.time_warp) - room.cost,
                    )
                }
                Position::NewRoute { vehicle_type } => {
                    self.order[..].clone_into(sequence);
                    let vehicle = &problem.vehicles[vehicle_type];
                    let run = CustomerRun::of(problem, vehicle, sequence);
                    let ends = [[vehicle.start.place, run.first], [run.last, vehicle.end]];
                    let direct =
                        run.driven_over(vehicle, ends.map(|[a, b]| vehicle.roads.finite_leg(a, b)));
                    let load = problem.goods.load(vehicle, sequence);
                    let surcharge = objective.surcharge(vehicle, load, direct.segment.busy_min);
                    (vehicle_type, -surcharge - problem.move_cost(vehicle_type, sequence))
                }
                _ => continue,
            };
            let request = objective.request(vehicle_type, sequence, worth + self.best.cost);
            let guess = worth + candidate.cost + GUESS_HOPS * problem.hop_cost;
            let Some(planned) = self.cx.cache.plan(&request, guess) else { continue };
            let mut cost = planned.cost;
            if self.options.minds_queues {
                (tried.vehicle_type, tried.cost) = (vehicle_type, cost);
                tried.sequence.clone_from(sequence);
                tried.stops.clone_from(&planned.stops);
                tried.slots.copy_from(&planned.slots);
                let index = match candidate.position {
                    Position::Within { room, .. } => Some(room.route),
                    _ => None,
                };
                if !fit_queues(self.solution, &mut self.cx.cache.planner, &request, index, tried) {
                    continue;
                }
                cost = tried.cost;
                std::mem::swap(best, tried);
            }
            let cost = cost.value(request.time_warp_weight) - worth;
            (self.best, self.is_planned) = (Candidate { cost, ..candidate }, true);
        }
        unsure.clear();
    }
}
