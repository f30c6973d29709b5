//! Drives given routes of a few vehicles, one of them with an order more: the engine's part in an
//! edit of a live plan. Each vehicle is a type of its own, so that none takes another's route.

mod positions;

use std::sync::Arc;

use super::objective::Objective;
use super::operators::{Context, Evaluation, Screening, book_touched};
use super::paid_energy::take_paid_energy;
use super::parameters::edit::*;
use super::penalties::Penalties;
use super::problem::Problem;
use super::solution::{Solution, WorkingSolution};
use crate::check::{Report, check_routes};
use crate::control::Control;
use crate::eval::{Effort, Link, Network, PlanCache, Planner, Request, Vehicle, why_not_drivable};
use crate::idle_stops::{Reloads, drop_idle_stops};
use crate::model::{Instance, Place, Plan, Reason, Route};
use crate::rng::Rng;
use positions::Positions;

/// One vehicle's work in one shift.
#[derive(Clone)]
pub struct Duty {
    pub vehicle_type: usize,
    pub shift: usize,
    /// Its customers, and the depots at which it reloads.
    pub sequence: Vec<Place>,
}

/// An order for one of the duties.
#[derive(Clone, Copy)]
pub struct Addition {
    pub duty: usize,
    pub customer: Place,
    /// How many customers are to come before that one.
    pub position: Option<usize>,
    /// It is of no use if it is likely to add more than this.
    pub ceiling: f64,
}

/// Why a duty cannot be driven, or else the stations at which it would stop.
pub type Trial = Result<Vec<(Place, f64)>, Reason>;

pub struct Editor {
    instance: Arc<Instance>,
    problem: Problem,
    control: Control,
    is_thorough: bool,
}

impl Editor {
    pub fn new(instance: &Arc<Instance>, is_thorough: bool) -> Self {
        let mut network = Network::without_table(instance.without_negative_prices());
        // A scale for the planner's first guesses: the stops are in no order, so this is ample.
        let places = Vec::from_iter(instance.customer_places());
        let hops = places.windows(2).map(|arc| network.roads.leg(arc[0], arc[1]).times(HOP_SHARE));
        network.survey.hops = hops.collect();
        let mut problem = Problem::new(network);
        problem.effort = if is_thorough { Effort::Thorough } else { Effort::Quick };
        problem.reversible = false;
        Self { instance: instance.clone(), problem, control: Control::unlimited(), is_thorough }
    }

    /// Legal routes for all the duties, with the checker's account of them.
    pub fn drive(
        &self,
        duties: &[Duty],
        addition: Option<Addition>,
    ) -> Option<(Vec<Route>, Report)> {
        let objective = &Objective::new(&self.problem, Penalties::STRICT);
        let cache = &mut PlanCache::brief(&self.problem, &self.control);
        let cx = &mut Context { objective, cache, rng: &mut Rng::new(0, 0) };
        let Some(addition) = addition else { return self.realise(cx, duties) };
        let mut duties = duties.to_vec();
        let vehicle = self.vehicle(&duties[addition.duty]);
        let positions =
            Positions::new(&self.problem, vehicle, &duties[addition.duty].sequence, addition);
        let (rivals, most) = POSITIONS[usize::from(self.is_thorough)];
        let hopeful = positions.hopeful(most);
        // An earlier shift may leave it more than it has at first.
        let full = Link { start_kwh: vehicle.battery_kwh, ..Link::default() };
        let is_later = vehicle.is_linked && vehicle.index != vehicle.type_index;
        let linked = is_later.then(|| vehicle.linked(full));
        let cost_of = |cx: &mut Context, (estimate, sequence): &(f64, Vec<Place>), budget| {
            if !vehicle.may_need_planner() {
                return Some(*estimate);
            }
            let request = objective.request(vehicle.index, sequence, budget);
            let guess = estimate + GUESS_HOPS * self.problem.hop_cost;
            Some(cx.cache.plan(&Request { linked: linked.as_ref(), ..request }, guess)?.cost.total)
        };
        // The cheapest with all plugs free may find none, and then the next is tried.
        let mut left = Vec::from_iter(&hopeful);
        for _ in 0..BOOKED_POSITIONS {
            let first = left.iter().position(|own| cost_of(cx, own, f64::INFINITY).is_some())?;
            left.drain(..first);
            let mut best = (0, cost_of(cx, left[0], f64::INFINITY)?);
            for (rank, own) in left.iter().enumerate().skip(1).take(rivals) {
                // By the clock, an estimate is no bound.
                let is_rival = own.0 < best.1 || vehicle.is_clocked;
                let cost = is_rival.then(|| cost_of(cx, own, best.1)).flatten();
                best = cost.filter(|&cost| cost < best.1).map_or(best, |cost| (rank, cost));
            }
            duties[addition.duty].sequence.clone_from(&left.remove(best.0).1);
            if let Some(driven) = self.realise(cx, &duties) {
                return Some(driven);
            }
        }
        None
    }

    /// Tries one duty alone, with the order where it comes nearest to fitting.
    pub fn try_alone(&self, duty: &Duty, addition: Option<Addition>) -> Trial {
        let (network, vehicle) = (&*self.problem, self.vehicle(duty));
        let planner = &mut Planner::new(network, &self.control, 0);
        let sequences = match addition {
            Some(own) => Positions::new(network, vehicle, &duty.sequence, own).nearest(EXPLAINED),
            None => vec![duty.sequence.clone()],
        };
        let mut whys =
            sequences.iter().map(|own| (why_not_drivable(planner, vehicle.index, own), own));
        let first = whys.next().expect("an order can be put somewhere");
        let (why, sequence) = if first.0.is_some() {
            whys.find(|own| own.0.is_none()).unwrap_or(first)
        } else {
            first
        };
        why.map_or(Ok(()), Err)?;
        let route = planner.any_route(&Request::strict(vehicle.index, sequence, Effort::Quick));
        let wanted = route.iter().flat_map(|route| {
            route
                .stops
                .iter()
                .filter_map(|own| Some((own.station, route.start_at(network, own.station)?)))
        });
        Ok(wanted.collect())
    }

    fn vehicle(&self, duty: &Duty) -> &Vehicle {
        self.problem.shifts_of(duty.vehicle_type).nth(duty.shift).expect("its type has the shift")
    }

    /// Several vehicles take their turns in random order, so they get several tries.
    fn realise<'a>(
        &'a self,
        cx: &mut Context<'_, 'a>,
        duties: &[Duty],
    ) -> Option<(Vec<Route>, Report)> {
        let tries = if self.instance.vehicle_types.len() > 1 { BOOKINGS } else { 1 };
        let solution = (0..tries).find_map(|_| self.book(cx, duties))?;
        let (instance, control) = (&self.instance, &self.control);
        let is_paid = instance.has_negative_price();
        let mut routes = solution.into_routes(&self.problem, (!is_paid).then_some(control));
        if is_paid {
            routes = take_paid_energy([&self.problem.instance, instance], routes, control);
        }
        let mut plan = Plan { routes, unserved: Vec::new() };
        let mut report = check_routes(instance, &plan);
        if !report.is_legal() {
            return None;
        }
        drop_idle_stops(instance, &mut plan, &mut report, Reloads::DropIdle, control);
        Some((plan.routes, report))
    }

    fn book<'a>(&'a self, cx: &mut Context<'_, 'a>, duties: &[Duty]) -> Option<Solution> {
        let problem = &self.problem;
        let mut solution = WorkingSolution::new(problem, Solution::empty(problem));
        for duty in duties {
            let vehicle = self.vehicle(duty).index;
            if problem.is_worth_a_route(Some(vehicle), &duty.sequence) {
                (solution.spare.counts()[vehicle] > 0).then_some(())?;
                let customers = duty.sequence.iter().filter(|&&place| problem.is_customer(place));
                customers.for_each(|&customer| solution.take_up(customer));
                solution.open_route(vehicle, &duty.sequence);
            }
        }
        let slack =
            Evaluation::default().evaluate(&mut solution, cx, Screening::Bound, f64::INFINITY)?;
        book_touched(&mut solution, cx, 0, slack)?;
        solution.commit();
        solution.is_legal().then(|| solution.latest_legal())
    }
}
