//! A live plan's catalogue and its days. Python keeps the history, and lets one call in at a time.

use std::collections::HashMap;

use evrp_heri_core::check::check;
use evrp_heri_core::control::{Control, Limits};
use evrp_heri_core::dispatch::{self, Target, Way, Whereabouts};
use evrp_heri_core::eval::unserved;
use evrp_heri_core::model::{Customer, Instance, Place, Reason, Window};
use numpy::PyReadonlyArray3;
use pyo3::exceptions::PyException;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::Unsupported;
use crate::instance::Model;
use crate::plan::{self, PlanData};
use crate::run::{Draft, Figures, Settings, figures, to_exception};

pyo3::create_exception!(evrp_heri._core, Refused, PyException, "Holds a reason and its code.");

type Span = (f64, f64);
/// The day, the route as it was and as it is, and the position and start of each of the order's stops.
type WayData = (Day, Option<usize>, usize, Vec<(usize, f64)>);

#[pyclass(module = "evrp_heri._core")]
pub struct Catalogue(dispatch::Catalogue);

#[pyclass(frozen, module = "evrp_heri._core")]
pub struct Day(dispatch::Day);

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct OrderData<'py> {
    id: String,
    demand: Vec<f64>,
    pickup: Vec<f64>,
    deliver_to: Option<Place>,
    service_min: f64,
    windows: Vec<Span>,
    release_min: f64,
    skills: Vec<usize>,
    on_board: Option<usize>,
    skip_penalty: Option<f64>,
    late_cost_per_min: f64,
    late_min: f64,
    setup_min: f64,
    priority: u8,
    whereabouts: WhereaboutsData<'py>,
}

#[derive(FromPyObject)]
enum WhereaboutsData<'py> {
    Point(Span),
    /// By direction, then by table as in [`Whereabouts`], then by place.
    Roads(PyReadonlyArray3<'py, f64>),
}

/// A route with a position on it, or else whether a spare vehicle is asked for, with its type.
type TargetData = (Option<usize>, Option<usize>, bool, Option<usize>);

#[pymethods]
impl Catalogue {
    #[new]
    fn new(model: &Model) -> Self {
        Self(dispatch::Catalogue::new(Instance::clone(&model.instance)))
    }

    /// Before any order is pushed. Only with `repairs` may the plan be illegal.
    fn start(
        &self,
        py: Python<'_>,
        plan: PlanData<'_>,
        ids: Vec<Option<u64>>,
        repairs: bool,
    ) -> PyResult<Day> {
        let plan = plan.into_model(self.0.instance())?;
        let day = py.detach(|| match repairs {
            true => dispatch::Day::repaired(&self.0, &plan, &ids),
            false => Ok(dispatch::Day::new(&self.0, plan, &ids)),
        });
        day.map(Day).map_err(Unsupported::new_err)
    }

    fn push(&mut self, order: OrderData<'_>) {
        let customer = Customer {
            demand: order.demand,
            pickup: order.pickup,
            deliver_to: order.deliver_to,
            service_min: order.service_min,
            windows: order.windows.into_iter().map(window).collect(),
            release_min: order.release_min,
            skills: order.skills,
            on_board: order.on_board,
            promised_to: None,
            skip_penalty: order.skip_penalty,
            late_cost_per_min: order.late_cost_per_min,
            late_min: order.late_min,
            setup_min: order.setup_min,
            priority: order.priority,
        };
        let whereabouts = match order.whereabouts {
            WhereaboutsData::Point(point) => Whereabouts::Point(point.into()),
            WhereaboutsData::Roads(tables) => {
                let tables = tables.as_array();
                let line = |way, table| {
                    Vec::from_iter((0..tables.dim().2).map(|at| tables[[way, table, at]]))
                };
                let lines = |table| [line(0, table), line(1, table)];
                Whereabouts::Roads((0..tables.dim().1).map(lines).collect())
            }
        };
        self.0.push(order.id, customer, whereabouts);
    }

    fn pop(&mut self) {
        self.0.pop();
    }

    fn skills(&self) -> Vec<String> {
        self.0.instance().skills.clone()
    }

    fn add_skill(&mut self, name: String, holders: Vec<usize>) {
        self.0.add_skill(name, &holders);
    }

    fn add_dimension(&mut self) {
        self.0.add_dimension();
    }

    /// With a `slot`, that customer is served within that window.
    fn ways(
        &mut self,
        py: Python<'_>,
        day: &Day,
        customer: Place,
        target: TargetData,
        limit: usize,
        slot: Option<(Place, Span)>,
    ) -> PyResult<Vec<WayData>> {
        let target = match target {
            (Some(route), position, ..) => Target::Route(route, position),
            (None, _, true, vehicle_type) => Target::Spare(vehicle_type),
            (None, ..) => Target::Anywhere,
        };
        let catalogue = &mut self.0;
        let look = |catalogue: &dispatch::Catalogue| day.0.ways(catalogue, customer, target, limit);
        let ways = py.detach(|| match slot {
            Some((place, span)) => catalogue.in_window(place, window(span), look),
            None => look(catalogue),
        });
        let described = |Way { day, route }: Way| {
            let now = day.route_of(customer).expect("it is served");
            let tour = &day.tours[now];
            let stops = tour.route.stops.iter().skip(1);
            let visits =
                stops.filter(|stop| catalogue.instance().customer_places().contains(&stop.place));
            let order = day.order_of(catalogue, customer);
            let own = visits.enumerate().filter(|(_, stop)| order.contains(&stop.place));
            let times = own.map(|(position, stop)| (position, stop.start_min)).collect();
            (Day(day), route, now, times)
        };
        Ok(ways.map_err(refused)?.into_iter().map(described).collect())
    }

    fn without(&self, py: Python<'_>, day: &Day, customer: Place) -> PyResult<Day> {
        py.detach(|| day.0.without(&self.0, customer)).map(Day).map_err(refused)
    }

    fn with_the_unserved(&self, py: Python<'_>, day: &Day, settings: Settings) -> PyResult<Day> {
        let control = settings.control(py)?;
        let job = || day.0.with_the_unserved(&self.0, || !control.must_stop());
        py.detach(|| settings.supervise(&control, job)).map(Day)
    }

    /// With the search's iterations and history.
    fn improved(
        &self,
        py: Python<'_>,
        day: &Day,
        pinned: Vec<Place>,
        move_cost: f64,
        promised: Option<Vec<(Place, usize)>>,
        settings: Settings,
    ) -> PyResult<(Day, u64, Vec<Figures>)> {
        let control = settings.control(py)?;
        let job = || day.0.improved(&self.0, &pinned, move_cost, promised.as_deref(), &control);
        let day = py.detach(|| settings.supervise(&control, job))?.map_err(to_exception)?;
        settings.log_phases(py, &control)?;
        Ok((Day(day), control.iterations(), control.history().into_iter().map(figures).collect()))
    }

    fn drafted(&self, py: Python<'_>, day: &Day, draft: &Draft) -> PyResult<Day> {
        py.detach(|| day.0.drafted(&self.0, draft.0.to_vec())).map(Day).map_err(to_exception)
    }

    fn same_vehicle(&self, day: &Day, route: usize) -> Vec<usize> {
        day.0.same_vehicle(&self.0, route)
    }

    fn count_from_1(&mut self) {
        self.0.counts_from_1 = true;
    }

    fn route_name(&self, route: usize) -> String {
        self.0.route_name(route)
    }

    fn customers(&self, day: &Day) -> Vec<Place> {
        day.0.customers(&self.0)
    }

    fn order_of(&self, day: &Day, customer: Place) -> Vec<Place> {
        day.0.order_of(&self.0, customer)
    }

    /// A route's vehicle type, customers and cost.
    fn route(&self, day: &Day, index: usize) -> (usize, Vec<Place>, f64) {
        let tour = &day.0.tours[index];
        (tour.route.vehicle_type, tour.customers(&self.0).collect(), tour.cost)
    }

    /// The day as a checked plan of its instance, with reasons if it has `seconds` for them.
    fn checked<'py>(
        &self,
        py: Python<'py>,
        day: &Day,
        model: &Model,
        seconds: Option<f64>,
    ) -> PyResult<Bound<'py, PyDict>> {
        let (instance, ids) = (&model.instance, &self.0.instance().ids);
        let (plan, report) = py.detach(|| {
            let numbers: HashMap<&str, Place> =
                instance.ids.iter().map(String::as_str).zip(0..).collect();
            let mut plan = day.0.plan(|place| numbers[&*ids[place]]);
            let report = check(instance, &plan);
            if seconds.is_some() {
                let limits = Limits { time_limit: seconds, ..Control::unlimited().limits };
                let control = Control::new(limits);
                control.report(
                    report.cost(),
                    plan.routes.len(),
                    (0, report.missing.len()),
                    Vec::new,
                );
                plan.unserved = unserved(instance, &plan.routes, &control);
            }
            (plan, report)
        });
        plan::to_python(py, model, &plan, &report)
    }
}

#[pymethods]
impl Day {
    #[getter]
    fn cost(&self) -> f64 {
        self.0.cost
    }

    #[getter]
    fn unserved(&self) -> &[Place] {
        &self.0.unserved
    }

    fn __len__(&self) -> usize {
        self.0.tours.len()
    }

    /// What its routes are known by from day to day.
    fn ids(&self) -> Vec<u64> {
        self.0.tours.iter().map(|tour| tour.id).collect()
    }

    fn has(&self, customer: Place) -> bool {
        self.0.unserved.binary_search(&customer).is_ok() || self.0.route_of(customer).is_some()
    }

    fn route_of(&self, customer: Place) -> Option<usize> {
        self.0.route_of(customer)
    }

    fn is_locked(&self, route: usize) -> bool {
        self.0.is_locked(route)
    }

    fn with_lock(&self, route: usize, is_locked: bool) -> Self {
        Self(self.0.with_lock(route, is_locked))
    }

    /// Each route that may differ, by its index here and there, and whether its timing does.
    fn differences(&self, later: &Self) -> Vec<(Option<usize>, Option<usize>, bool)> {
        let described = |[old, new]: [Option<usize>; 2]| {
            let is_alike =
                |(old, new): (usize, usize)| self.0.tours[old].is_timed_like(&later.0.tours[new]);
            (old, new, !old.zip(new).is_some_and(is_alike))
        };
        self.0.differences(&later.0).into_iter().map(described).collect()
    }
}

fn window((earliest, latest): Span) -> Window {
    Window { earliest, latest }
}

fn refused(why: Reason) -> PyErr {
    Refused::new_err((why.text, why.cause.code()))
}
