//! Small instances for tests: a km takes a minute and a kWh, and costs 1.

use std::sync::Arc;
use std::time::Instant;

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::control::{Control, Limits};
use crate::model::{
    Break, Charging, Customer, Instance, Recharge, Service, Site, Station, Steps, Swap, Travel,
    VehicleType, Window,
};

/// A kWh takes a minute and costs 0.1.
pub fn charger(plugs: usize) -> Station {
    let (power_kw, price_per_kwh) = (Steps::constant(60.0), Steps::constant(0.1));
    let service = Service::Charge { power_kw, price_per_kwh };
    Station { capacity: Some(plugs), ..Station::offering(service) }
}

/// A connection with nothing else on it.
pub fn site(chargers: &[usize], limit_kw: Steps, peak_cost_per_kw: f64) -> Option<Arc<Site>> {
    let site =
        Site::new(chargers.into(), Some(limit_kw), Steps::constant(0.0), [peak_cost_per_kw, 0.0]);
    Some(Arc::new(site))
}

pub fn swap_station() -> Station {
    Station::offering(Service::Swap(flat_swap()))
}

/// It takes 5 minutes and costs 50. Packs are unlimited, and never charged again.
pub fn flat_swap() -> Swap {
    Swap {
        swap_min: 5.0,
        price_per_swap: 50.0,
        price_per_kwh: Steps::constant(0.0),
        stocks: Vec::new(),
        recharge: Recharge { fixed_min: f64::INFINITY, min_per_kwh: 0.0 },
    }
}

/// The depot is place 0, at the origin. The battery holds 100 kWh and a vehicle costs 1,000.
pub fn instance(customers: &[[f64; 2]], stations: &[([f64; 2], Station)]) -> Instance {
    let at_stations = stations.iter().map(|station| station.0);
    let points: Vec<_> =
        [[0.0, 0.0]].into_iter().chain(at_stations).chain(customers.iter().copied()).collect();
    let customer = Customer::taking(1.0);
    Instance {
        move_cost: 0.0,
        ids: (0..points.len()).map(|place| format!("P{place}")).collect(),
        dimensions: vec![String::new()],
        skills: Vec::new(),
        depots: vec![Default::default()],
        customers: vec![customer; customers.len()],
        stations: stations.iter().map(|(_, station)| station.clone()).collect(),
        vehicle_types: vec![VehicleType {
            id: "van".into(),
            profile: None,
            speed_factor: 1.0,
            depot: 0,
            count: None,
            end_depot: Some(0),
            reload_depots: Vec::new(),
            end_kwh: 0.0,
            leave_kwh: 0.0,
            start_at: None,
            initial_load: vec![0.0],
            load_kwh_per_km: vec![0.0],
            breaks: Vec::new(),
            skills: Vec::new(),
            load_capacity: vec![f64::INFINITY],
            battery_kwh: 100.0,
            consumption_kwh_per_km: 1.0,
            initial_kwh: 100.0,
            reserve_kwh: 0.0,
            max_charge_kw: Steps::constant(f64::INFINITY),
            max_ac_kw: f64::INFINITY,
            can_swap: true,
            pack: None,
            fixed_cost: 1000.0,
            cost_per_km: 1.0,
            cost_per_hour: 0.0,
            wages: Steps::constant(0.0),
            shift: Window::ANY_TIME,
            shifts: Vec::new(),
            max_duration_min: f64::INFINITY,
            max_km: f64::INFINITY,
            max_stops: usize::MAX,
            max_driving_min: f64::INFINITY,
            driven_km: 0.0,
            driven_min: 0.0,
            stops_done: 0,
            back_min: 0.0,
        }],
        travel: Travel::Euclidean { points, speed_kmh: 60.0, round_km: false },
        traffic: Default::default(),
        profiles: Vec::new(),
        charging: Charging::Partial,
    }
}

/// Two vehicles that each need 20 kWh at minute 60, from one plug (place 1) or a swap (place 2).
pub fn rivals(shift_min: f64) -> Instance {
    let spot = [60.0, 0.0];
    let mut instance = instance(&[spot; 2], &[(spot, charger(1)), (spot, swap_station())]);
    instance.vehicle_types[0].load_capacity[0] = 1.0;
    instance.vehicle_types[0].shift.latest = shift_min;
    instance
}

pub fn window(earliest: f64, latest: f64) -> Window {
    Window { earliest, latest }
}

/// Customers scattered within 30 km, two chargers with one plug each, and vans that take 6 of them.
pub fn town(customers: usize, seed: u64) -> Instance {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
    let points: Vec<[f64; 2]> =
        (0..customers).map(|_| [(); 2].map(|()| rng.random_range(-30.0..30.0))).collect();
    let mut town = instance(&points, &[([15.0, 15.0], charger(1)), ([-15.0, -15.0], charger(1))]);
    town.vehicle_types[0].load_capacity = vec![6.0];
    town
}

/// The same with wages, a break, reloads, pickups, pairs, release times and second windows.
pub fn rich_town(customers: usize, seed: u64) -> Instance {
    let mut town = town(customers, seed);
    let van = &mut town.vehicle_types[0];
    (van.reload_depots, van.cost_per_hour, van.shift) = (vec![0], 30.0, window(0.0, 600.0));
    van.breaks = vec![Break::within(30.0, window(100.0, 200.0))];
    town.depots[0].reload_min = 10.0;
    for (index, customer) in town.customers.iter_mut().enumerate() {
        match index % 6 {
            0 if index + 1 < customers => {
                (customer.pickup, customer.deliver_to) = (vec![2.0], Some(index + 4))
            }
            2 => customer.pickup = vec![2.0],
            3 => customer.release_min = 80.0,
            4 => customer.windows = vec![window(0.0, 90.0), window(250.0, 400.0)],
            _ => {}
        }
    }
    town
}

pub fn control(threads: usize) -> Control {
    Control::new(Limits {
        time_limit: None,
        max_iterations: None,
        seed: 7,
        threads,
        started: Instant::now(),
    })
}

/// For a search on one thread that can be repeated.
pub fn iterations(count: u64) -> Control {
    Control::new(Limits { max_iterations: Some(count), ..control(1).limits })
}

#[track_caller]
pub fn assert_near(found: f64, expected: f64) {
    assert!((found - expected).abs() < 1e-6, "{found} is not {expected}");
}
