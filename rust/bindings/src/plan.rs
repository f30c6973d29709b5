//! Plans in both directions.

use evrp_heri_core::check::{Goods, Report, RouteReport, StopReport};
use evrp_heri_core::model::{
    Instance, Place, Plan, Role, Route, Service, Steps, Stop, TOLERANCE, Unserved,
};
use numpy::PyReadonlyArray1;
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList, PyTuple};

use crate::instance::Model;

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct PlanData<'py> {
    routes: Vec<RouteData>,
    places: PyReadonlyArray1<'py, usize>,
    start_min: PyReadonlyArray1<'py, f64>,
    added_kwh: PyReadonlyArray1<'py, f64>,
    charges: Vec<ChargeData>,
    unserved: Vec<Place>,
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct RouteData {
    vehicle_type: usize,
    vehicle: usize,
    stop_count: usize,
    breaks: Vec<Option<f64>>,
}

/// Of a stop that has any of it.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct ChargeData {
    /// Among all the plan's stops.
    index: usize,
    max_kw: Option<Vec<(f64, f64)>>,
    charge_start_min: Option<f64>,
    charger: Option<Place>,
}

impl PlanData<'_> {
    pub fn into_model(self, instance: &Instance) -> PyResult<Plan> {
        let stops = (self.places.as_slice()?.iter())
            .zip(self.start_min.as_slice()?)
            .zip(self.added_kwh.as_slice()?)
            .map(|((&place, &start_min), &added_kwh)| Stop {
                added_kwh,
                ..Stop::at(place, start_min)
            });
        let mut stops: Vec<Stop> = stops.collect();
        for ChargeData { index: at, max_kw, charge_start_min, charger } in self.charges {
            let max_kw = max_kw.map(|steps| Steps(steps.into()));
            stops[at] = Stop { max_kw, charge_start_min, charger, ..stops[at] };
        }
        let mut stops = stops.into_iter();
        let routes = self.routes.into_iter().map(|route| {
            let RouteData { vehicle_type, vehicle, stop_count, mut breaks } = route;
            // A plan may leave out the breaks that it does not take, or be for an earlier fleet.
            breaks.resize(instance.vehicle_types[vehicle_type].breaks.len(), None);
            Route {
                vehicle_type,
                vehicle,
                stops: stops.by_ref().take(stop_count).collect(),
                breaks,
            }
        });
        let unserved =
            self.unserved.into_iter().map(|customer| Unserved { customer, reason: None });
        Ok(Plan { routes: routes.collect(), unserved: unserved.collect() })
    }
}

/// A plan with the checker's account of it, shaped as `Checked` in `_core.pyi`.
pub fn to_python<'py>(
    py: Python<'py>,
    model: &Model,
    plan: &Plan,
    report: &Report,
) -> PyResult<Bound<'py, PyDict>> {
    let (instance, routes) = (&model.instance, PyList::empty(py));
    for (route, driven) in plan.routes.iter().zip(&report.routes) {
        let vehicle = &instance.vehicle_types[route.vehicle_type];
        let loads = driven.goods.iter().step_by(instance.dimensions.len());
        let stops = route.stops.iter().zip(&driven.stops).zip(loads).enumerate();
        let stops = stops.map(|(at, ((stop, seen), goods))| {
            let kind = match instance.role(stop.place) {
                _ if at == 0 && driven.is_under_way => intern!(py, "start"),
                Role::Depot(_) => intern!(py, "depot"),
                Role::Customer(_) => intern!(py, "customer"),
                Role::Station(at) => match instance.stations[at].service {
                    Service::Charge { .. } => intern!(py, "charge"),
                    Service::Swap(_) => intern!(py, "swap"),
                },
            };
            let added_kwh = is_charge(instance, seen).then_some(stop.added_kwh);
            let StopReport {
                arrival_min, wait_min, end_min, arrival_kwh, departure_kwh, plug, ..
            } = *seen;
            let id = &model.ids[stop.place];
            (
                id,
                stop.start_min,
                added_kwh,
                kind,
                arrival_min,
                wait_min,
                end_min,
                arrival_kwh,
                departure_kwh,
                goods.on_board,
                plug,
            )
        });
        let breaks = (0..vehicle.breaks.len()).map(|at| route.breaks.get(at).copied().flatten());
        routes.append((
            &vehicle.id,
            PyList::new(py, stops)?,
            if model.has_cargo { cargo(instance, route, driven) } else { Vec::new() },
            charges(instance, route, driven),
            driven.distance_km,
            driven.costs.total(),
            PyTuple::new(py, breaks)?,
            (!vehicle.shifts.is_empty()).then_some(route.vehicle),
            (driven.driving_min, driven.overtime_min, late_stops(driven)),
        ))?;
    }
    let reasons = plan.unserved.iter().map(|unserved| unserved.reason.as_ref());
    let reasons: Option<Vec<_>> = reasons.map(|r| r.map(|r| (&r.text, r.cause.code()))).collect();
    let reasons = reasons.filter(|all| !all.is_empty());
    let violations: Vec<_> = (report.violations.iter())
        .map(|v| (v.kind.name(), v.route, v.stop, v.place, v.amount, v.describe(instance)))
        .collect();
    let c = report.costs;

    let data = PyDict::new(py);
    data.set_item(intern!(py, "routes"), routes)?;
    data.set_item(
        intern!(py, "unserved"),
        PyList::new(py, plan.unserved.iter().map(|u| u.customer))?,
    )?;
    data.set_item(intern!(py, "reasons"), reasons)?;
    data.set_item(
        intern!(py, "missing"),
        PyTuple::new(py, report.missing.iter().map(|&c| &model.ids[c]))?,
    )?;
    data.set_item(intern!(py, "violations"), violations)?;
    data.set_item(intern!(py, "cost"), report.cost())?;
    data.set_item(
        intern!(py, "costs"),
        (c.fixed, c.distance, c.hours, c.charging, c.swaps, c.skip_penalties, c.peaks, c.lateness),
    )?;
    Ok(data)
}

/// The position of each, and by how much.
fn late_stops(driven: &RouteReport) -> Vec<(usize, f64)> {
    let minutes = driven.stops.iter().map(|stop| stop.late_min);
    minutes.enumerate().filter(|&(_, late_min)| late_min > TOLERANCE).collect()
}

fn is_charge(instance: &Instance, seen: &StopReport) -> bool {
    let service = seen.turn.map(|turn| &instance.station(turn.station).service);
    matches!(service, Some(Service::Charge { .. }))
}

/// A stop's position and its throttle. If its charge is at a depot also its start, its end and,
/// among several, its charger.
type Charge<'a> = (usize, Option<Vec<(f64, f64)>>, Option<f64>, Option<f64>, Option<&'a str>);

/// For the stops that have any of it.
fn charges<'a>(instance: &'a Instance, route: &Route, driven: &RouteReport) -> Vec<Charge<'a>> {
    let stops = route.stops.iter().zip(&driven.stops).enumerate();
    let charges =
        stops.filter(|(_, (_, seen))| is_charge(instance, seen)).map(|(at, (stop, seen))| {
            let at_depot = seen.turn.filter(|turn| turn.station != stop.place);
            let chosen = at_depot.filter(|_| instance.depots[stop.place].chargers.len() > 1);
            (
                at,
                stop.max_kw.as_ref().map(|steps| steps.0.to_vec()),
                at_depot.map(|turn| turn.start_min),
                at_depot.map(|turn| turn.end_min),
                chosen.map(|turn| &*instance.ids[turn.station]),
            )
        });
    charges.filter(|charge| charge.1.is_some() || charge.2.is_some()).collect()
}

/// A stop's trip, if its vehicle may reload, and what is on board, loaded and unloaded.
type Cargo = (Option<usize>, [Vec<f64>; 3]);

fn cargo(instance: &Instance, route: &Route, driven: &RouteReport) -> Vec<Cargo> {
    let may_reload = !instance.vehicle_types[route.vehicle_type].reload_depots.is_empty();
    let parts: [fn(&Goods) -> f64; 3] = [|g| g.on_board, |g| g.loaded, |g| g.unloaded];
    let mut trip = 1;
    let stops = driven.goods.chunks(instance.dimensions.len()).enumerate().map(|(at, goods)| {
        let is_inner = 0 < at && at + 1 < route.stops.len();
        trip += usize::from(is_inner && route.stops[at].place < instance.depots.len());
        (may_reload.then_some(trip), parts.map(|part| goods.iter().map(part).collect()))
    });
    stops.collect()
}
