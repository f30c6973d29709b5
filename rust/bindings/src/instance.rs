//! Builds the core's instance from the arrays and records that Python hands over.

use std::ops::Deref;
use std::sync::Arc;

use evrp_heri_core::model::{
    Break, Charging, Customer, Depot, Instance, Pace, Period, Place, Profile, Recharge, Service,
    Site, Skills, Station, Steps, Stock, Swap, Traffic, Travel, VehicleType, Window,
};
use evrp_heri_core::solve::Prepared;
use numpy::{PyReadonlyArray1, PyReadonlyArray2};
use pyo3::prelude::*;
use pyo3::types::PyString;

use crate::tables::{Minutes, Tables};

type Span = (f64, f64);
type StepList = Vec<(f64, f64)>;
/// With the start and the pace of each period.
type RoadsData<'py> = (TravelData<'py>, Vec<(f64, PaceData<'py>)>);

/// An instance that has crossed into Rust, with its ids as Python's strings for the way back.
#[pyclass(frozen, module = "evrp_heri._core")]
pub struct Model {
    prepared: Prepared,
    pub ids: Vec<Py<PyString>>,
    /// Whether there is more to say of a stop's goods than one falling load.
    pub has_cargo: bool,
}

impl Deref for Model {
    type Target = Prepared;

    fn deref(&self) -> &Prepared {
        &self.prepared
    }
}

#[pymethods]
impl Model {
    #[new]
    fn new(py: Python<'_>, data: InstanceData<'_>) -> PyResult<Self> {
        let instance = data.into_model()?;
        let ids = instance.ids.iter().map(|id| PyString::new(py, id).unbind()).collect();
        let has_cargo = instance.dimensions != [""]
            || instance
                .vehicle_types
                .iter()
                .any(|v| !v.reload_depots.is_empty() || v.initial_load[0] > 0.0)
            || instance.customers.iter().any(|customer| customer.pickup[0] > 0.0);
        Ok(Self { prepared: Prepared::new(instance), ids, has_cargo })
    }

    /// The field and the words of each rule that it uses and that a method may refuse.
    fn rules(&self) -> Vec<(&'static str, String)> {
        self.instance.used_rules().into_iter().map(|rule| (rule.field, rule.words)).collect()
    }
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct InstanceData<'py> {
    ids: Vec<String>,
    dimensions: Vec<String>,
    skills: Vec<String>,
    depots: Vec<DepotData>,
    customers: CustomerColumns<'py>,
    particulars: Vec<Particulars>,
    stations: Vec<StationData>,
    sites: Vec<SiteData>,
    vehicle_types: Vec<VehicleData>,
    /// The plain ones, and then each profile's.
    roads: Vec<RoadsData<'py>>,
    full_charging: bool,
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct DepotData {
    reload_min: f64,
    chargers: Vec<Place>,
}

/// A row for each customer.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct CustomerColumns<'py> {
    demand: PyReadonlyArray2<'py, f64>,
    pickup: PyReadonlyArray2<'py, f64>,
    window: PyReadonlyArray2<'py, f64>,
    service_min: PyReadonlyArray1<'py, f64>,
    release_min: PyReadonlyArray1<'py, f64>,
    /// NaN: must be served.
    skip_penalty: PyReadonlyArray1<'py, f64>,
}

/// The fields that fit in no column, of a customer who has any.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Particulars {
    index: usize,
    deliver_to: Option<Place>,
    windows: Vec<Span>,
    skills: Skills,
    on_board: Option<usize>,
    late_cost_per_min: f64,
    late_min: f64,
    setup_min: f64,
    priority: u8,
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct BreakData {
    duration_min: f64,
    window: Span,
    after_min: Option<Span>,
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct StationData {
    capacity: Option<usize>,
    windows: Vec<Span>,
    service: ServiceData,
    setup_min: f64,
    min_kw: f64,
    efficiency: f64,
    is_ac: bool,
    busy: Vec<Span>,
    skills: Skills,
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct SiteData {
    chargers: Vec<Place>,
    site_kw: Option<StepList>,
    site_load_kw: StepList,
    peak_cost_per_kw: f64,
    peak_paid_kw: f64,
}

#[derive(FromPyObject)]
enum ServiceData {
    #[pyo3(from_item_all)]
    Charge { power_kw: StepList, price_per_kwh: StepList },
    #[pyo3(from_item_all)]
    Swap {
        swap_min: f64,
        price_per_swap: f64,
        price_per_kwh: StepList,
        stocks: Vec<StockData>,
        recharge_min: f64,
        recharge_kw: Option<f64>,
    },
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct StockData {
    kind: Option<usize>,
    packs: usize,
    busy: Vec<Span>,
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct VehicleData {
    id: String,
    profile: Option<usize>,
    speed_factor: f64,
    depot: usize,
    start_at: Option<Place>,
    initial_load: Vec<f64>,
    load_kwh_per_km: Vec<f64>,
    count: Option<usize>,
    end_depot: Option<Place>,
    reload_depots: Vec<Place>,
    load_capacity: Vec<f64>,
    battery_kwh: f64,
    consumption_kwh_per_km: f64,
    initial_kwh: f64,
    reserve_kwh: f64,
    max_charge_kw: StepList,
    max_ac_kw: f64,
    can_swap: bool,
    pack: Option<usize>,
    fixed_cost: f64,
    cost_per_km: f64,
    cost_per_hour: StepList,
    shift: Span,
    shifts: Vec<Span>,
    max_duration_min: f64,
    max_km: f64,
    max_stops: Option<usize>,
    max_driving_min: f64,
    driven_km: f64,
    driven_min: f64,
    stops_done: Option<usize>,
    back_min: f64,
    end_kwh: f64,
    leave_kwh: f64,
    breaks: Vec<BreakData>,
    skills: Skills,
}

#[derive(FromPyObject)]
enum TravelData<'py> {
    #[pyo3(from_item_all)]
    Euclidean { xy: PyReadonlyArray2<'py, f64>, speed_kmh: f64, round_km: bool },
    #[pyo3(from_item_all)]
    Haversine { lat_lon: PyReadonlyArray2<'py, f64>, speed_kmh: f64, detour_factor: f64 },
    /// `rows` gives each place's row in the tables.
    #[pyo3(from_item_all)]
    Matrix { tables: PyRef<'py, Tables>, rows: Vec<u32> },
}

#[derive(FromPyObject)]
enum PaceData<'py> {
    Factor(f64),
    Minutes(PyRef<'py, Minutes>),
}

impl InstanceData<'_> {
    fn into_model(self) -> PyResult<Instance> {
        let mut customers = customers(&self.customers);
        for own in self.particulars {
            customers[own.index] = Customer {
                deliver_to: own.deliver_to,
                windows: own.windows.into_iter().map(window).collect(),
                skills: own.skills,
                on_board: own.on_board,
                late_cost_per_min: own.late_cost_per_min,
                late_min: own.late_min,
                setup_min: own.setup_min,
                priority: own.priority,
                ..customers[own.index].clone()
            };
        }
        let mut profiles = self.roads.into_iter().map(profile).collect::<PyResult<Vec<_>>>()?;
        let Profile { travel, traffic } = profiles.remove(0);
        let mut stations: Vec<Station> = self.stations.into_iter().map(station).collect();
        for site in self.sites.into_iter().map(site) {
            for charger in &site.chargers {
                stations[charger - self.depots.len()].site = Some(site.clone());
            }
        }
        Ok(Instance {
            move_cost: 0.0,
            ids: self.ids,
            dimensions: self.dimensions,
            skills: self.skills,
            depots: self
                .depots
                .into_iter()
                .map(|DepotData { reload_min, chargers }| Depot { reload_min, chargers })
                .collect(),
            customers,
            stations,
            vehicle_types: self.vehicle_types.into_iter().map(vehicle_type).collect(),
            travel,
            traffic,
            profiles,
            charging: if self.full_charging { Charging::Full } else { Charging::Partial },
        })
    }
}

fn window((earliest, latest): Span) -> Window {
    Window { earliest, latest }
}

fn customers(columns: &CustomerColumns) -> Vec<Customer> {
    let [demand, pickup, window] =
        [&columns.demand, &columns.pickup, &columns.window].map(|table| table.as_array());
    let [service_min, release_min, skip_penalty] =
        [&columns.service_min, &columns.release_min, &columns.skip_penalty]
            .map(|column| column.as_array());
    let customer = |row| Customer {
        demand: demand.row(row).to_vec(),
        pickup: pickup.row(row).to_vec(),
        service_min: service_min[row],
        windows: vec![Window { earliest: window[[row, 0]], latest: window[[row, 1]] }],
        release_min: release_min[row],
        skip_penalty: Some(skip_penalty[row]).filter(|penalty| !penalty.is_nan()),
        ..Customer::taking(0.0)
    };
    (0..service_min.len()).map(customer).collect()
}

fn station(data: StationData) -> Station {
    let service = match data.service {
        ServiceData::Charge { power_kw, price_per_kwh } => Service::Charge {
            power_kw: Steps(power_kw.into()),
            price_per_kwh: Steps(price_per_kwh.into()),
        },
        ServiceData::Swap {
            swap_min,
            price_per_swap,
            price_per_kwh,
            stocks,
            recharge_min,
            recharge_kw,
        } => {
            let stock = |StockData { kind, packs, busy }| Stock {
                kind,
                packs,
                busy: busy.into_iter().map(window).collect(),
            };
            Service::Swap(Swap {
                swap_min,
                price_per_swap,
                price_per_kwh: Steps(price_per_kwh.into()),
                stocks: stocks.into_iter().map(stock).collect(),
                recharge: match recharge_kw {
                    Some(kw) => Recharge { fixed_min: 0.0, min_per_kwh: 60.0 / kw },
                    None => Recharge { fixed_min: recharge_min, min_per_kwh: 0.0 },
                },
            })
        }
    };
    Station {
        capacity: data.capacity,
        windows: data.windows.into_iter().map(window).collect(),
        skills: data.skills,
        service,
        setup_min: data.setup_min,
        min_kw: data.min_kw,
        efficiency: data.efficiency,
        is_ac: data.is_ac,
        site: None,
        busy: data.busy.into_iter().map(window).collect(),
    }
}

fn site(data: SiteData) -> Arc<Site> {
    let limit_kw = data.site_kw.map(|steps| Steps(steps.into()));
    let peak = [data.peak_cost_per_kw, data.peak_paid_kw];
    Arc::new(Site::new(data.chargers, limit_kw, Steps(data.site_load_kw.into()), peak))
}

fn vehicle_type(data: VehicleData) -> VehicleType {
    let rest = |own: BreakData| Break {
        duration_min: own.duration_min,
        window: window(own.after_min.unwrap_or(own.window)),
        is_relative: own.after_min.is_some(),
    };
    let wages = Steps(data.cost_per_hour.into());
    VehicleType {
        profile: data.profile,
        speed_factor: data.speed_factor,
        start_at: data.start_at,
        initial_load: data.initial_load,
        load_kwh_per_km: data.load_kwh_per_km,
        id: data.id,
        depot: data.depot,
        count: data.count,
        end_depot: data.end_depot,
        reload_depots: data.reload_depots,
        end_kwh: data.end_kwh,
        leave_kwh: data.leave_kwh,
        max_ac_kw: data.max_ac_kw,
        breaks: data.breaks.into_iter().map(rest).collect(),
        skills: data.skills,
        load_capacity: data.load_capacity,
        battery_kwh: data.battery_kwh,
        consumption_kwh_per_km: data.consumption_kwh_per_km,
        initial_kwh: data.initial_kwh,
        reserve_kwh: data.reserve_kwh,
        max_charge_kw: Steps(data.max_charge_kw.into()),
        can_swap: data.can_swap,
        pack: data.pack,
        fixed_cost: data.fixed_cost,
        cost_per_km: data.cost_per_km,
        cost_per_hour: wages.lowest(),
        wages,
        shift: window(data.shift),
        shifts: data.shifts.into_iter().map(window).collect(),
        max_duration_min: data.max_duration_min,
        max_km: data.max_km,
        max_stops: data.max_stops.unwrap_or(usize::MAX),
        max_driving_min: data.max_driving_min,
        driven_km: data.driven_km,
        driven_min: data.driven_min,
        stops_done: data.stops_done.unwrap_or(0),
        back_min: data.back_min,
    }
}

fn profile((roads, periods): RoadsData<'_>) -> PyResult<Profile> {
    let period = |(from_min, pace)| match pace {
        PaceData::Factor(factor) => Period { from_min, pace: Pace::Factor(factor) },
        PaceData::Minutes(table) => Period { from_min, pace: Pace::Minutes(table.0.clone()) },
    };
    let traffic = Traffic { periods: periods.into_iter().map(period).collect() };
    Ok(Profile { travel: travel(roads)?, traffic })
}

fn travel(data: TravelData<'_>) -> PyResult<Travel> {
    let points = |pairs: &[f64]| pairs.chunks_exact(2).map(|pair| [pair[0], pair[1]]).collect();
    match data {
        TravelData::Euclidean { xy, speed_kmh, round_km } => {
            Ok(Travel::Euclidean { points: points(xy.as_slice()?), speed_kmh, round_km })
        }
        TravelData::Haversine { lat_lon, speed_kmh, detour_factor } => {
            Ok(Travel::Haversine { points: points(lat_lon.as_slice()?), speed_kmh, detour_factor })
        }
        TravelData::Matrix { tables, rows } => Ok(tables.travel(rows)),
    }
}
