//! Plans in both directions, as flat arrays with one entry a stop.

use evrp_heri_core::check::Report;
use evrp_heri_core::model::{Instance, Place, Plan, Route, Stop, Unserved};
use numpy::{IntoPyArray, PyReadonlyArray1};
use pyo3::prelude::*;
use pyo3::types::PyDict;

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct PlanData<'py> {
    /// Vehicle type and number of stops.
    routes: Vec<(usize, usize)>,
    places: PyReadonlyArray1<'py, usize>,
    start_min: PyReadonlyArray1<'py, f64>,
    added_kwh: PyReadonlyArray1<'py, f64>,
    unserved: Vec<(Place, String)>,
}

impl PlanData<'_> {
    pub fn into_model(self) -> PyResult<Plan> {
        let mut stops = (self.places.as_slice()?.iter())
            .zip(self.start_min.as_slice()?)
            .zip(self.added_kwh.as_slice()?)
            .map(|((&place, &start_min), &added_kwh)| Stop { place, start_min, added_kwh });
        let routes = self.routes.iter().map(|&(vehicle_type, length)| Route {
            vehicle_type,
            stops: stops.by_ref().take(length).collect(),
        });
        let unserved =
            self.unserved.into_iter().map(|(customer, reason)| Unserved { customer, reason });
        Ok(Plan { routes: routes.collect(), unserved: unserved.collect() })
    }
}

/// A plan with the checker's account of it, shaped as `Checked` in `_core.pyi`.
pub fn to_python<'py>(
    py: Python<'py>,
    instance: &Instance,
    plan: &Plan,
    report: &Report,
) -> PyResult<Bound<'py, PyDict>> {
    let (mut places, mut plugs, mut figures) = (Vec::new(), Vec::new(), Vec::new());
    let mut routes = Vec::new();
    for (route, driven) in plan.routes.iter().zip(&report.routes) {
        let cost = driven.costs.total();
        routes.push((route.vehicle_type, route.stops.len(), driven.distance_km, cost));
        for (stop, seen) in route.stops.iter().zip(&driven.stops) {
            places.push(stop.place);
            plugs.push(seen.plug.unwrap_or(0));
            figures.extend([stop.start_min, stop.added_kwh, seen.arrival_min, seen.wait_min]);
            figures.extend([seen.end_min, seen.arrival_kwh, seen.departure_kwh, seen.load]);
        }
    }
    let unserved: Vec<_> = plan.unserved.iter().map(|u| (u.customer, &u.reason)).collect();
    let violations: Vec<_> = (report.violations.iter())
        .map(|v| (v.kind.name(), v.route, v.stop, v.place, v.amount, v.describe(instance)))
        .collect();
    let c = report.costs;

    let data = PyDict::new(py);
    data.set_item("routes", routes)?;
    data.set_item("places", places.into_pyarray(py))?;
    data.set_item("plugs", plugs.into_pyarray(py))?;
    data.set_item("figures", figures.into_pyarray(py))?;
    data.set_item("unserved", unserved)?;
    data.set_item("missing", &report.missing)?;
    data.set_item("violations", violations)?;
    data.set_item("cost", report.cost())?;
    data.set_item("costs", (c.fixed, c.distance, c.hours, c.charging, c.swaps, c.skip_penalties))?;
    Ok(data)
}
