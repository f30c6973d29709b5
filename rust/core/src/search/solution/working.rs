//! The solution that one thread is working on. A change is made in place and then committed or
//! rolled back, at a cost that depends on the routes it touched and not on the size of the plan.

use super::snapshot::Snapshot;
use super::{Score, Solution};
use crate::eval::{Link, Order, PlannedRoute, Splice, WorkingRoute};
use crate::grid::{Board, Calendar, RouteId};
use crate::model::Place;
use crate::rng::Rng;
use crate::search::fleet::Spare;
use crate::search::parameters::restarts::FEW_MISSING;
use crate::search::problem::Problem;

/// The route of a customer that is on none, and of one that belongs to another part of the plan.
pub const UNASSIGNED: u32 = u32::MAX - 1;
const FOREIGN: u32 = u32::MAX;

pub struct WorkingSolution<'a> {
    pub problem: &'a Problem,
    /// Some may be closed.
    pub routes: Vec<WorkingRoute>,
    /// The index of each customer's route, by [`Place`].
    pub route_of: Vec<u32>,
    /// Likewise by vehicle type, for those under way.
    pub route_of_vehicle: Vec<u32>,
    pub customers: Vec<Place>,
    focus: Vec<Place>,
    pub calendar: Calendar,
    pub spare: Spare<'a>,
    pub open_routes: usize,
    /// These four are as of the last commit.
    pub unassigned: Vec<Place>,
    pub score: Score,
    pub late_routes: usize,
    pub overloaded_routes: usize,
    /// The routes that the present change has touched; `saved` has them as they were.
    pub touched: Vec<usize>,
    pub saved: Vec<WorkingRoute>,
    /// The customers that it has taken up, with their former routes.
    taken_up: Vec<(Place, u32)>,
    /// Those that it has moved from route to route before that.
    relinked: Vec<(Place, u32)>,
    touched_stations: Vec<Place>,
    saved_boards: Vec<Board>,
    closed: Vec<usize>,
    /// The best legal state so far, and the latest.
    best: Snapshot,
    latest: Snapshot,
}

impl<'a> WorkingSolution<'a> {
    pub fn new(problem: &'a Problem, solution: Solution) -> Self {
        let score = solution.score(problem);
        let mut route_of = vec![FOREIGN; problem.instance.place_count()];
        let mut route_of_vehicle = vec![FOREIGN; problem.vehicles.len()];
        let (mut routes, mut customers) = (Vec::new(), Vec::new());
        for (index, planned) in solution.routes.into_iter().enumerate() {
            planned.customers(problem).for_each(|c| route_of[c] = index as u32);
            customers.extend(planned.customers(problem));
            route_of_vehicle[planned.vehicle_type] = index as u32;
            routes.push(WorkingRoute::new(problem, planned));
        }
        solution.unassigned.iter().for_each(|&customer| route_of[customer] = UNASSIGNED);
        customers.extend(&solution.unassigned);
        let best = Snapshot::new(score, &routes, &solution.calendar);
        Self {
            problem,
            open_routes: routes.len(),
            routes,
            route_of,
            route_of_vehicle,
            customers,
            focus: Vec::new(),
            calendar: solution.calendar,
            spare: Spare::new(&problem.fleet, solution.spare),
            unassigned: solution.unassigned,
            score,
            late_routes: 0,
            overloaded_routes: 0,
            touched: Vec::new(),
            saved: Vec::new(),
            taken_up: Vec::new(),
            relinked: Vec::new(),
            touched_stations: Vec::new(),
            saved_boards: Vec::new(),
            closed: Vec::new(),
            latest: best.clone(),
            best,
        }
    }

    pub fn is_legal(&self) -> bool {
        self.late_routes == 0 && self.overloaded_routes == 0
    }

    pub fn best(&self) -> Solution {
        self.solution(&self.best)
    }

    /// The customers at which a ruin may start.
    #[inline]
    pub fn seeds(&self) -> &[Place] {
        if self.focus.is_empty() { &self.customers } else { &self.focus }
    }

    /// Lets ruins start only at these customers, if any are named. The next legal state becomes the
    /// best, however good an earlier one was.
    pub fn start_afresh(&mut self, focus: Vec<Place>) {
        (self.focus, self.best.score.claims) = (focus, u64::MAX);
    }

    pub fn latest_legal(&self) -> Solution {
        self.solution(&self.latest)
    }

    fn solution(&self, snapshot: &Snapshot) -> Solution {
        let routes: Vec<PlannedRoute> =
            snapshot.routes.iter().filter(|route| route.id != RouteId::NONE).cloned().collect();
        let mut served = vec![false; self.route_of.len()];
        let mut spare = self.spare.counts().to_vec();
        self.open().for_each(|(_, route)| spare[route.planned.vehicle_type] += 1);
        for route in &routes {
            route.sequence.iter().for_each(|&customer| served[customer] = true);
            spare[route.vehicle_type] -= 1;
        }
        let unassigned = self.customers.iter().copied().filter(|&c| !served[c]).collect();
        Solution { routes, unassigned, calendar: snapshot.calendar.clone(), spare }
    }

    /// The routes that have a vehicle, with their indices.
    pub fn open(&self) -> impl Iterator<Item = (usize, &WorkingRoute)> {
        self.routes.iter().enumerate().filter(|(_, route)| route.is_open())
    }

    /// The index of a customer's route, if it is on one of this solution.
    #[inline]
    pub fn route_index(&self, customer: Place) -> Option<usize> {
        Some(self.route_of[customer] as usize).filter(|&index| index < self.routes.len())
    }

    /// Each touched route as it is now and as it was.
    #[inline]
    pub fn changes(&self) -> impl Iterator<Item = (&WorkingRoute, &WorkingRoute)> {
        self.touched.iter().map(|&index| &self.routes[index]).zip(&self.saved)
    }

    /// Each customer that the present change has taken up, with whether it was unassigned before,
    /// and whether it is now.
    #[inline]
    pub fn moves(&self) -> impl Iterator<Item = (Place, bool, bool)> {
        self.taken_up.iter().map(|&(c, was)| (c, was == UNASSIGNED, self.route_of[c] == UNASSIGNED))
    }

    /// Whether the present change serves one of the last few required customers, and drops none.
    pub fn is_about_to_complete(&self) -> bool {
        let moves =
            || self.moves().filter(|&(c, was, is)| was != is && self.problem.is_required(c));
        (1..=FEW_MISSING).contains(&self.score.missing)
            && moves().next().is_some()
            && moves().all(|(_, was, _)| was)
    }

    /// The route, ready to be changed.
    #[inline]
    pub fn touch(&mut self, index: usize) -> &mut WorkingRoute {
        if !self.touched.contains(&index) {
            if self.saved.len() == self.touched.len() {
                self.saved.push(WorkingRoute::default());
            }
            self.saved[self.touched.len()].copy_from(&self.routes[index]);
            self.touched.push(index);
        }
        &mut self.routes[index]
    }

    /// Gives up the turns that the touched route of this rank had.
    pub fn release_saved(&mut self, rank: usize) {
        let (problem, planned) = (self.problem, std::mem::take(&mut self.saved[rank].planned));
        planned.queues(problem).for_each(|station| self.touch_station(station));
        self.calendar.release(problem, &planned);
        self.saved[rank].planned = planned;
    }

    /// Books the stops of a touched route as planned, if they all fit.
    pub fn book(&mut self, index: usize) -> bool {
        self.book_with(index, None)
    }

    /// With an `rng`, it tries hard to make room in the yard.
    pub fn book_with(&mut self, index: usize, rng: Option<&mut Rng>) -> bool {
        let (problem, planned) = (self.problem, std::mem::take(&mut self.routes[index].planned));
        planned.queues(problem).for_each(|station| self.touch_station(station));
        let booked = self.calendar.book_with(problem, &planned, rng);
        self.routes[index].planned = planned;
        booked
    }

    /// Saves a board that is about to change.
    pub fn touch_station(&mut self, station: Place) {
        let station = self.calendar.home(station);
        if !self.touched_stations.contains(&station) {
            if self.saved_boards.len() == self.touched_stations.len() {
                self.saved_boards.push(Board::default());
            }
            self.saved_boards[self.touched_stations.len()].clone_from(&self.calendar[station]);
            self.touched_stations.push(station);
        }
    }

    /// Notes that a customer is free to be inserted anew: once in a change at most.
    #[inline]
    pub fn take_up(&mut self, customer: Place) {
        let was = std::mem::replace(&mut self.route_of[customer], UNASSIGNED);
        self.taken_up.push((customer, was));
    }

    /// Takes up a customer with its partner, if it has one, and adds them to `removed`.
    #[inline]
    pub fn take_up_order(&mut self, customer: Place, removed: &mut Vec<Place>) {
        for &customer in self.problem.goods.order(customer).iter() {
            self.take_up(customer);
            removed.push(customer);
        }
    }

    /// Puts an order that has been taken up into a route.
    #[inline(always)]
    pub fn splice(&mut self, index: usize, order: &Order, splice: Splice) {
        let problem = self.problem;
        self.touch(index).splice(problem, order, splice);
        order.iter().for_each(|&customer| self.route_of[customer] = index as u32);
    }

    /// Notes that a customer has gone straight from one route to another.
    pub fn relink(&mut self, customer: Place, index: usize) {
        let was = std::mem::replace(&mut self.route_of[customer], index as u32);
        self.relinked.push((customer, was));
    }

    /// A touched route with a spare vehicle, along these customers, which have been taken up.
    pub fn open_route(&mut self, vehicle_type: usize, customers: &[Place]) -> usize {
        let known = self.touched.iter().chain(self.closed.iter().rev());
        let index = known.copied().find(|&at| !self.routes[at].is_open()).unwrap_or_else(|| {
            self.closed.push(self.routes.len());
            self.routes.push(WorkingRoute::default());
            self.routes.len() - 1
        });
        let problem = self.problem;
        let route = self.touch(index);
        (route.planned.id, route.planned.vehicle_type) = (RouteId::fresh(), vehicle_type);
        route.planned.link = Link::default();
        route.lay_out(problem, customers.iter().copied());
        customers.iter().for_each(|&customer| self.route_of[customer] = index as u32);
        self.spare.take(vehicle_type);
        self.open_routes += 1;
        index
    }

    /// The same for a route of another plan, with its stations and breaks.
    pub fn adopt_route(&mut self, planned: &PlannedRoute) -> RouteId {
        let customers: Vec<Place> = planned.customers(self.problem).collect();
        let index = self.open_route(planned.vehicle_type, &customers);
        let route = &mut self.routes[index];
        route.planned =
            PlannedRoute { id: route.planned.id, link: Link::default(), ..planned.clone() };
        route.follow_plan(self.problem);
        route.planned.id
    }

    /// Closes a touched route that has no customer left, unless its vehicle is under way.
    pub fn close_if_empty(&mut self, index: usize) -> bool {
        let route = &self.routes[index];
        let closes = route.state.customers == 0 && !route.is_under_way(self.problem);
        closes.then(|| self.close_route(index)).is_some()
    }

    fn close_route(&mut self, index: usize) {
        self.spare.give_back(self.routes[index].planned.vehicle_type);
        self.open_routes -= 1;
        self.routes[index].close();
    }

    /// Closes a route whose vehicle is not under way, and takes up its customers.
    pub fn dissolve_route(&mut self, index: usize) -> Vec<Place> {
        let problem = self.problem;
        let mut customers = self.touch(index).list_sequence(problem).to_vec();
        customers.retain(|&place| problem.is_customer(place));
        customers.iter().for_each(|&customer| self.take_up(customer));
        self.close_route(index);
        customers
    }

    /// Gives a route a spare vehicle in place of its own.
    pub fn change_vehicle(&mut self, index: usize, vehicle_type: usize) {
        self.spare.give_back(self.routes[index].planned.vehicle_type);
        self.spare.take(vehicle_type);
        self.set_vehicle(index, vehicle_type);
    }

    pub fn exchange_vehicles(&mut self, a: usize, b: usize) {
        let types = [a, b].map(|index| self.routes[index].planned.vehicle_type);
        self.set_vehicle(a, types[1]);
        self.set_vehicle(b, types[0]);
    }

    fn set_vehicle(&mut self, index: usize, vehicle_type: usize) {
        let problem = self.problem;
        let route = self.touch(index);
        (route.planned.vehicle_type, route.planned.link) = (vehicle_type, Link::default());
        route.relay(problem, true);
    }

    /// Undoes the change to the touched route of this rank, which has its old vehicle.
    pub fn restore(&mut self, rank: usize) {
        std::mem::swap(&mut self.routes[self.touched[rank]], &mut self.saved[rank]);
        self.saved.swap(rank, self.touched.len() - 1);
        self.touched.swap_remove(rank);
    }

    pub fn roll_back(&mut self) {
        for &index in &self.touched {
            if self.routes[index].is_open() {
                self.spare.give_back(self.routes[index].planned.vehicle_type);
                self.open_routes -= 1;
            }
        }
        for (index, saved) in self.touched.drain(..).zip(&mut self.saved) {
            if saved.is_open() {
                self.spare.take(saved.planned.vehicle_type);
                self.open_routes += 1;
            }
            saved.learn_from(&self.routes[index]);
            std::mem::swap(&mut self.routes[index], saved);
        }
        self.roll_back_turns();
        for (customer, was) in self.taken_up.drain(..).chain(self.relinked.drain(..).rev()) {
            self.route_of[customer] = was;
        }
    }

    /// Gives everyone the turns that they had before the change.
    pub fn roll_back_turns(&mut self) {
        for (station, saved) in self.touched_stations.drain(..).zip(&mut self.saved_boards) {
            std::mem::swap(&mut self.calendar[station], saved);
        }
    }

    /// Keeps the change. The touched routes must be planned and booked.
    pub fn commit(&mut self) {
        let problem = self.problem;
        self.best.note_changes(&self.touched, &self.touched_stations);
        self.latest.note_changes(&self.touched, &self.touched_stations);
        for (index, saved) in self.touched.drain(..).zip(&self.saved) {
            let route = &mut self.routes[index];
            if route.is_open() {
                route.follow_plan(problem);
            }
            match (saved.is_open(), route.is_open()) {
                (true, false) => self.closed.push(index),
                (false, true) => self.closed.retain(|&other| other != index),
                _ => {}
            }
            self.score.cost += route.planned.cost.total - saved.planned.cost.total;
            self.score.cost += route.state.move_cost - saved.state.move_cost;
            self.late_routes += usize::from(route.planned.cost.time_warp > 0.0);
            self.late_routes -= usize::from(saved.planned.cost.time_warp > 0.0);
            self.overloaded_routes += usize::from(route.is_overloaded(problem));
            self.overloaded_routes -= usize::from(saved.is_overloaded(problem));
        }
        self.touched_stations.clear();
        self.relinked.clear();
        for (customer, was) in self.taken_up.drain(..) {
            match (was == UNASSIGNED, self.route_of[customer] == UNASSIGNED) {
                (false, true) => {
                    self.score.leave_out(&problem.instance, customer);
                    self.unassigned.push(customer);
                }
                (true, false) => {
                    self.score.take_in(problem, customer);
                    let at = self.unassigned.iter().rposition(|&other| other == customer);
                    self.unassigned.swap_remove(at.expect("it was unassigned"));
                }
                _ => {}
            }
        }
        if self.is_legal() {
            self.latest.update(self.score, &self.routes, &self.calendar);
            if self.score.beats(self.best.score) {
                self.best.update(self.score, &self.routes, &self.calendar);
            }
        }
    }
}
