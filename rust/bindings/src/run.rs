//! Runs a search on its own thread while the caller's thread attends to Python.

use std::any::Any;
use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use evrp_heri_core::control::{Control, Improvement, Limits};
use evrp_heri_core::model::Route;
use evrp_heri_core::search::Refusal;
use evrp_heri_core::solve::{Error, Solution, so_far};
use pyo3::exceptions::PyRuntimeError;
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::instance::Model;
use crate::{Undrivable, Unsupported, plan};

pub type Figures = (f64, u64, f64, usize, usize);

const POLL_EVERY: Duration = Duration::from_millis(20);
const STACK_BYTES: usize = 16 << 20;

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Settings {
    time_limit: Option<f64>,
    max_iterations: Option<u64>,
    seed: u64,
    threads: usize,
    /// Gives the seconds since the caller's clock began.
    clock: Py<PyAny>,
    /// Takes the iterations, the best plan's figures and its [`Draft`], and returns whether to stop.
    poll: Option<Py<PyAny>>,
    wants_drafts: bool,
    /// Takes a phase and the seconds at which it began.
    log: Option<Py<PyAny>>,
}

/// The best routes at a moment of a search. They become a plan only if someone asks.
#[pyclass(frozen, module = "evrp_heri._core")]
pub struct Draft(pub Arc<[Route]>);

#[pymethods]
impl Draft {
    fn checked<'py>(&self, py: Python<'py>, model: &Model) -> PyResult<Bound<'py, PyDict>> {
        let found = py.detach(|| so_far(&model.instance, &self.0)).map_err(to_exception)?;
        plan::to_python(py, model, &found.plan, &found.report)
    }
}

impl Settings {
    pub fn control(&self, py: Python<'_>) -> PyResult<Control> {
        let spent = Duration::from_secs_f64(self.clock.call0(py)?.extract(py)?);
        let now = Instant::now();
        let mut control = Control::new(Limits {
            time_limit: self.time_limit,
            max_iterations: self.max_iterations,
            seed: self.seed,
            threads: self.threads,
            started: now.checked_sub(spent).unwrap_or(now),
        });
        control.keeps_routes = self.wants_drafts;
        Ok(control)
    }

    /// Runs the job without the GIL and returns its plan, shaped as `Solved` in `_core.pyi`.
    /// A `brief` one stays on the caller's thread, since starting another would take longer.
    pub fn run<'py>(
        &self,
        py: Python<'py>,
        model: &Model,
        control: &Control,
        brief: bool,
        job: impl FnOnce() -> Result<Solution, Error> + Send,
    ) -> PyResult<Bound<'py, PyDict>> {
        let outcome = py.detach(|| if brief { Ok(job()) } else { self.supervise(control, job) })?;
        self.log_phases(py, control)?;
        let solution = outcome.map_err(to_exception)?;
        let data = plan::to_python(py, model, &solution.plan, &solution.report)?;
        data.set_item(intern!(py, "iterations"), control.iterations())?;
        data.set_item(
            intern!(py, "history"),
            control.history().into_iter().map(figures).collect::<Vec<_>>(),
        )?;
        data.set_item(intern!(py, "skipped"), in_words(solution.skipped))?;
        let more_even =
            solution.more_even.iter().map(|one| plan::to_python(py, model, &one.plan, &one.report));
        data.set_item(intern!(py, "more_even"), more_even.collect::<PyResult<Vec<_>>>()?)?;
        Ok(data)
    }

    pub fn supervise<T: Send>(
        &self,
        control: &Control,
        job: impl FnOnce() -> T + Send,
    ) -> PyResult<T> {
        thread::scope(|scope| {
            // Nothing is sent: the sender's drop wakes the caller, after a panic too.
            let (alive, ended) = mpsc::channel::<()>();
            let builder = thread::Builder::new().name("evrp-heri".into()).stack_size(STACK_BYTES);
            let worker = builder.spawn_scoped(scope, move || {
                let _alive = alive;
                job()
            })?;
            let mut attended = Ok(());
            while attended.is_ok()
                && ended.recv_timeout(POLL_EVERY) == Err(RecvTimeoutError::Timeout)
            {
                // A daemon thread cannot attach once the interpreter is shutting down.
                attended = Python::try_attach(|py| self.attend(py, control)).unwrap_or(Ok(()));
            }
            if attended.is_err() {
                control.cancel();
            }
            let outcome = worker.join();
            attended?;
            outcome.map_err(panic_to_exception)
        })
    }

    fn attend(&self, py: Python<'_>, control: &Control) -> PyResult<()> {
        py.check_signals()?;
        self.log_phases(py, control)?;
        let (best, routes) = control.best_with_routes();
        let news = (control.iterations(), best.map(figures), routes.map(Draft));
        if let Some(poll) = &self.poll
            && poll.call1(py, news)?.is_truthy(py)?
        {
            control.cancel();
        }
        Ok(())
    }

    pub fn log_phases(&self, py: Python<'_>, control: &Control) -> PyResult<()> {
        let Some(log) = &self.log else { return Ok(()) };
        control.take_phases().into_iter().try_for_each(|phase| log.call1(py, phase).map(drop))
    }
}

fn in_words(refusals: Vec<Refusal>) -> Vec<(usize, String, &'static str)> {
    refusals.into_iter().map(|(index, why)| (index, why.text, why.cause.code())).collect()
}

pub fn figures(best: Improvement) -> Figures {
    (best.seconds, best.iteration, best.cost, best.vehicles, best.shortfall.1)
}

pub fn to_exception(error: Error) -> PyErr {
    match error {
        Error::Unsupported(why) => Unsupported::new_err(why),
        Error::Undrivable(routes) => Undrivable::new_err((in_words(routes),)),
        Error::IllegalPlan(_) => PyRuntimeError::new_err(error.to_string()),
    }
}

fn panic_to_exception(payload: Box<dyn Any + Send>) -> PyErr {
    let text = payload.downcast_ref::<String>().map(String::as_str);
    let text = text.or(payload.downcast_ref::<&str>().copied()).unwrap_or("no message");
    PyRuntimeError::new_err(format!("the search failed, which is a bug: {text}"))
}
