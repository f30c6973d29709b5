//! A plan's replay: under disturbance, for its margins, and up to a minute.

use std::time::{Duration, Instant};

use evrp_heri_core::check::check;
use evrp_heri_core::model::Place;
use evrp_heri_core::simulate::{Outcome, Scenario, Tally, Trial, Variation, VehicleState};
use pyo3::prelude::*;

use crate::instance::Model;
use crate::plan::PlanData;

/// Between two looks at Ctrl-C.
const SLICE: Duration = Duration::from_millis(20);

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Question {
    /// These three are factors.
    consumption: f64,
    driving: f64,
    service: f64,
    closed: Vec<Place>,
    /// `None`: the scenario as it is.
    days: Option<u64>,
    spread: f64,
    outage: f64,
    seed: u64,
}

/// Stranded, below the reserve, late, over the shift, and minutes of delay.
type Figures = (usize, usize, usize, usize, f64);

/// `Stressed` in `_core.pyi`.
#[derive(IntoPyObject)]
pub struct Answer {
    routes: Vec<Figures>,
    fleet: [usize; 4],
    start_min: Vec<Vec<f64>>,
    stations: Vec<(Place, Figures)>,
}

/// The plan must be legal.
#[pyfunction]
pub fn stress(
    py: Python<'_>,
    model: &Model,
    plan: PlanData<'_>,
    question: Question,
) -> PyResult<Answer> {
    let Question { consumption, driving, service, closed, days, spread, outage, seed } = question;
    let (instance, plan) = (&model.instance, plan.into_model(&model.instance)?);
    let scenario = Scenario { consumption, driving, service, closed };
    let report = py.detach(|| check(instance, &plan));
    let trial = Trial::new(instance, &plan, &report);
    let given = py.detach(|| trial.day(&scenario, &[]));

    let (mut routes, mut fleet) = (vec![Tally::default(); given.len()], [0; 4]);
    let mut count = |day: &[Outcome]| {
        routes.iter_mut().zip(day).for_each(|(tally, outcome)| tally.add(outcome));
        let (stranded, low, late, over, _) = figures(Tally::of(day));
        for (days, vehicles) in fleet.iter_mut().zip([stranded, low, late, over]) {
            *days += usize::from(vehicles > 0);
        }
    };
    if let Some(days) = days {
        let variation = Variation { spread, outage, seed };
        let mut days = 0..days;
        while !days.is_empty() {
            let started = Instant::now();
            let slice = std::iter::from_fn(|| (started.elapsed() < SLICE).then(|| days.next())?);
            py.detach(|| slice.for_each(|day| count(&trial.random_day(&scenario, variation, day))));
            py.check_signals()?;
        }
    } else {
        count(&given);
    }

    let mut stations = Vec::new();
    for &station in trial.used_stations().iter().filter(|used| !scenario.closed.contains(used)) {
        stations
            .push((station, py.detach(|| figures(Tally::of(&trial.day(&scenario, &[station]))))));
        py.check_signals()?;
    }
    let routes = routes.into_iter().map(figures).collect();
    let start_min = given.into_iter().map(|outcome| outcome.start_min).collect();
    Ok(Answer { routes, fleet, start_min, stations })
}

fn on_trial<T: Send>(
    py: Python<'_>,
    model: &Model,
    plan: PlanData<'_>,
    ask: impl FnOnce(Trial) -> T + Send,
) -> PyResult<T> {
    let (instance, plan) = (&model.instance, plan.into_model(&model.instance)?);
    Ok(py.detach(|| ask(Trial::new(instance, &plan, &check(instance, &plan)))))
}

/// Each legal route's spare share of consumption, and its spare minutes.
#[pyfunction]
pub fn margins(py: Python<'_>, model: &Model, plan: PlanData<'_>) -> PyResult<Vec<(f64, f64)>> {
    on_trial(py, model, plan, |trial| {
        trial.margins().iter().map(|own| (own.consumption, own.minutes)).collect()
    })
}

/// Each route's refills, by stop and with their kWh, if it takes only a share of the energy.
#[pyfunction]
pub fn refills(
    py: Python<'_>,
    model: &Model,
    plan: PlanData<'_>,
    consumption: f64,
) -> PyResult<Vec<Vec<(usize, f64)>>> {
    let scenario = Scenario { consumption, driving: 1.0, service: 1.0, closed: Vec::new() };
    on_trial(py, model, plan, |trial| {
        trial.day(&scenario, &[]).into_iter().map(|outcome| outcome.refills).collect()
    })
}

/// `State` in `_core.pyi`.
#[derive(IntoPyObject)]
pub struct State {
    stop: usize,
    has_begun: bool,
    ahead_kwh: f64,
    charged_kwh: f64,
}

#[pyfunction]
pub fn states_at(
    py: Python<'_>,
    model: &Model,
    plan: PlanData<'_>,
    minute: f64,
) -> PyResult<Vec<Option<State>>> {
    let state = |VehicleState { stop, has_begun, ahead_kwh, charged_kwh }| State {
        stop,
        has_begun,
        ahead_kwh,
        charged_kwh,
    };
    on_trial(py, model, plan, |trial| {
        trial.states_at(minute).into_iter().map(|own| own.map(state)).collect()
    })
}

fn figures(tally: Tally) -> Figures {
    (tally.stranded, tally.below_reserve, tally.late, tally.over_shift, tally.delay_min)
}
