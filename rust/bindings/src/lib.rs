//! `evrp_heri._core`: conversion, the GIL, signals and errors. The input is already validated.

#![forbid(unsafe_code)]

mod instance;
mod method;
mod plan;
mod run;

use evrp_heri_core::check as checker;
use evrp_heri_core::model::Place;
use evrp_heri_core::search::FixedRoute;
use evrp_heri_core::solve as entry;
use pyo3::exceptions::PyException;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use instance::InstanceData;
use plan::PlanData;
use run::Settings;

pyo3::create_exception!(_core, Unsupported, PyException, "The method refuses a part of the input.");
pyo3::create_exception!(_core, Undrivable, PyException, "Holds (route index, reason) pairs.");

#[pyfunction]
fn solve<'py>(
    py: Python<'py>,
    instance: InstanceData<'py>,
    method: &str,
    parameters: Option<Bound<'py, PyAny>>,
    initial: Option<PlanData<'py>>,
    settings: Settings,
) -> PyResult<Bound<'py, PyDict>> {
    let control = settings.control(py)?;
    let instance = instance.into_model(py)?;
    let initial = initial.map(|plan| plan.into_model()).transpose()?;
    let method = method::named(method, parameters.as_ref())?;
    let job = || entry::solve(&instance, &method, initial.as_ref(), &control);
    settings.run(py, &instance, &control, job)
}

#[pyfunction]
fn plan_charging<'py>(
    py: Python<'py>,
    instance: InstanceData<'py>,
    routes: Vec<(Option<usize>, Vec<Place>)>,
    settings: Settings,
) -> PyResult<Bound<'py, PyDict>> {
    let control = settings.control(py)?;
    let instance = instance.into_model(py)?;
    let routes: Vec<_> = (routes.into_iter())
        .map(|(vehicle_type, customers)| FixedRoute { vehicle_type, customers })
        .collect();
    settings.run(py, &instance, &control, || entry::plan_charging(&instance, &routes, &control))
}

#[pyfunction]
fn check<'py>(
    py: Python<'py>,
    instance: InstanceData<'py>,
    plan: PlanData<'py>,
) -> PyResult<Bound<'py, PyDict>> {
    let (instance, plan) = (instance.into_model(py)?, plan.into_model()?);
    let report = py.detach(|| checker::check(&instance, &plan));
    plan::to_python(py, &instance, &plan, &report)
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
    module.add_function(wrap_pyfunction!(solve, module)?)?;
    module.add_function(wrap_pyfunction!(plan_charging, module)?)?;
    module.add_function(wrap_pyfunction!(check, module)?)?;
    module.add_function(wrap_pyfunction!(available_cores, module)?)
}
