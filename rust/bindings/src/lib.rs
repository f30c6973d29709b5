//! `evrp_heri._core`: conversion, the GIL, signals and errors. The input is already validated.

#![forbid(unsafe_code)]

mod bound;
mod dispatch;
mod instance;
mod method;
mod plan;
mod run;
mod simulate;
mod tables;

use evrp_heri_core::check as checker;
use evrp_heri_core::control::Control;
use evrp_heri_core::idle_stops::{Reloads, drop_idle_stops};
use evrp_heri_core::model::Place;
use evrp_heri_core::search::{self, FixedRoute};
use evrp_heri_core::solve as entry;
use pyo3::exceptions::PyException;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use instance::Model;
use plan::PlanData;
use run::Settings;

pyo3::create_exception!(
    evrp_heri._core,
    Unsupported,
    PyException,
    "The method refuses a part of the input."
);
pyo3::create_exception!(
    evrp_heri._core,
    Undrivable,
    PyException,
    "Holds routes' indices, reasons and codes."
);

/// One route of up to so many customers is charged in less time than anyone would wait.
const BRIEF_ROUTE: usize = 20;

#[pyfunction]
fn solve<'py>(
    py: Python<'py>,
    model: &Model,
    method: &str,
    parameters: Option<Bound<'py, PyAny>>,
    initial: Option<PlanData<'py>>,
    settings: Settings,
) -> PyResult<Bound<'py, PyDict>> {
    let control = settings.control(py)?;
    let initial = initial.map(|plan| plan.into_model(&model.instance)).transpose()?;
    let method = method::named(method, parameters.as_ref())?;
    let job = || entry::solve(&model.instance, &method, initial.as_ref(), &control);
    settings.run(py, model, &control, false, job)
}

/// The fields of a [`FixedRoute`].
type GivenRoute = (Vec<Place>, Option<usize>, Vec<usize>);

#[pyfunction]
fn plan_charging<'py>(
    py: Python<'py>,
    model: &Model,
    routes: Vec<GivenRoute>,
    skips: bool,
    settings: Settings,
) -> PyResult<Bound<'py, PyDict>> {
    let control = settings.control(py)?;
    let routes: Vec<_> = (routes.into_iter())
        .map(|(customers, vehicle_type, among)| FixedRoute { vehicle_type, among, customers })
        .collect();
    let brief = matches!(&routes[..], [only] if only.customers.len() <= BRIEF_ROUTE);
    let undrivable =
        if skips { search::Undrivable::IsSkipped } else { search::Undrivable::RefusesAll };
    let job = || entry::plan_charging(model, &routes, undrivable, &control);
    settings.run(py, model, &control, brief, job)
}

#[pyfunction]
fn check<'py>(py: Python<'py>, model: &Model, plan: PlanData<'py>) -> PyResult<Bound<'py, PyDict>> {
    let plan = plan.into_model(&model.instance)?;
    let report = py.detach(|| checker::check(&model.instance, &plan));
    plan::to_python(py, model, &plan, &report)
}

/// As `check`, but a legal plan comes back without the stops that do nothing.
#[pyfunction]
fn without_idle_stops<'py>(
    py: Python<'py>,
    model: &Model,
    plan: PlanData<'py>,
) -> PyResult<Bound<'py, PyDict>> {
    let mut plan = plan.into_model(&model.instance)?;
    let report = py.detach(|| {
        let mut report = checker::check(&model.instance, &plan);
        drop_idle_stops(
            &model.instance,
            &mut plan,
            &mut report,
            Reloads::DropIdle,
            &Control::unlimited(),
        );
        report
    });
    plan::to_python(py, model, &plan, &report)
}

/// The cores that this process may use, after affinity masks and container quotas.
#[pyfunction]
fn available_cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

#[pymodule]
fn _core(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add("Unsupported", module.py().get_type::<Unsupported>())?;
    module.add("Undrivable", module.py().get_type::<Undrivable>())?;
    module.add("Refused", module.py().get_type::<dispatch::Refused>())?;
    module.add_class::<dispatch::Catalogue>()?;
    module.add_class::<dispatch::Day>()?;
    module.add_class::<Model>()?;
    module.add_class::<run::Draft>()?;
    module.add_class::<tables::Tables>()?;
    module.add_class::<tables::Minutes>()?;
    module.add_class::<bound::Pricer>()?;
    module.add_function(wrap_pyfunction!(solve, module)?)?;
    module.add_function(wrap_pyfunction!(plan_charging, module)?)?;
    module.add_function(wrap_pyfunction!(check, module)?)?;
    module.add_function(wrap_pyfunction!(simulate::stress, module)?)?;
    module.add_function(wrap_pyfunction!(simulate::margins, module)?)?;
    module.add_function(wrap_pyfunction!(simulate::refills, module)?)?;
    module.add_function(wrap_pyfunction!(simulate::states_at, module)?)?;

    module.add_function(wrap_pyfunction!(without_idle_stops, module)?)?;
    module.add_function(wrap_pyfunction!(available_cores, module)?)
}
