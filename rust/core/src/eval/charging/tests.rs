use super::{Effort, PlanCache, Planner, Request};
use crate::check::check_routes;
use crate::eval::Network;
use crate::fixtures::*;
use crate::grid::Calendar;
use crate::model::{Break, Instance, Place, Plan, Route, Service, Station, Steps, Travel};

/// Plans routes one after another, each beside those before it. The checker has to agree with the
/// planner on their cost, which is returned without the vehicles' fixed costs.
fn planned(instance: &Instance, sequences: &[&[Place]]) -> Option<(f64, Vec<Route>)> {
    let network = Network::new(instance.clone());
    let control = control(1);
    let (mut planner, mut calendar) =
        (Planner::new(&network, &control, 0), Calendar::new(instance));
    let mut routes = Vec::new();
    for sequence in sequences {
        let strict = Request::strict(0, sequence, Effort::Thorough);
        routes.push(planner.route(&Request { calendar: Some(&calendar), ..strict })?);
        assert!(calendar.book(&network, routes.last()?));
    }
    let cost: f64 = routes.iter().map(|route| route.cost.total).sum();
    let plan = Plan {
        routes: calendar.timetables(&network, routes, Some(&control)),
        unserved: Vec::new(),
    };
    let report = check_routes(instance, &plan);
    assert_eq!(report.violations, []);
    assert_near(report.cost(), cost);
    Some((cost - 1000.0 * sequences.len() as f64, plan.routes))
}

/// One customer 70 km out, and a station 10 km before it.
fn far_customer(station: Station) -> Instance {
    instance(&[[70.0, 0.0]], &[([60.0, 0.0], station)])
}

fn with_tariff(plugs: usize, steps: &[(f64, f64)]) -> Station {
    let service =
        Service::Charge { power_kw: Steps::constant(60.0), price_per_kwh: Steps(steps.into()) };
    Station { service, ..charger(plugs) }
}

#[test]
fn takes_no_more_than_it_needs() {
    assert_near(planned(&far_customer(charger(1)), &[&[2]]).unwrap().0, 140.0 + 4.0);
}

#[test]
fn finds_nothing_where_the_station_is_out_of_reach() {
    let instance = instance(&[[120.0, 0.0]], &[([101.0, 0.0], charger(1))]);
    assert!(planned(&instance, &[&[2]]).is_none());
}

#[test]
fn waits_for_a_lower_price_unless_the_driver_costs_more() {
    let mut instance = far_customer(with_tariff(1, &[(0.0, 1.0), (300.0, 0.1)]));
    instance.customers[0].windows = vec![window(0.0, 70.0)];
    assert_near(planned(&instance, &[&[2]]).unwrap().0, 140.0 + 4.0);
    instance.vehicle_types[0].cost_per_hour = 60.0;
    assert_near(planned(&instance, &[&[2]]).unwrap().0, 140.0 + 40.0 + 180.0);
}

#[test]
fn swaps_where_the_queue_would_take_too_long() {
    assert_near(planned(&rivals(160.0), &[&[3], &[4]]).unwrap().0, 240.0 + 2.0 + 2.0);
    assert_near(planned(&rivals(150.0), &[&[3], &[4]]).unwrap().0, 240.0 + 2.0 + 50.0);
}

#[test]
fn rests_while_it_charges() {
    let mut instance = far_customer(charger(1));
    instance.customers[0].windows = vec![window(0.0, 70.0)];
    instance.vehicle_types[0].cost_per_hour = 60.0;
    instance.vehicle_types[0].breaks = vec![Break::within(30.0, window(60.0, 100.0))];
    let (cost, routes) = planned(&instance, &[&[2]]).unwrap();
    assert_near(cost, 140.0 + 4.0 + 180.0);
    assert_eq!(routes[0].breaks, [Some(80.0)]);
}

#[test]
fn leaves_late_rather_than_rest() {
    let mut instance = instance(&[[40.0, 0.0]], &[]);
    instance.vehicle_types[0].cost_per_hour = 60.0;
    instance.vehicle_types[0].breaks = vec![Break::within(30.0, window(20.0, 50.0))];
    let (cost, routes) = planned(&instance, &[&[1]]).unwrap();
    assert_eq!((cost, routes[0].stops[0].start_min, routes[0].breaks[0]), (160.0, 50.0, None));
}

#[test]
fn chooses_the_window_that_saves_a_wait() {
    let mut instance = instance(&[[10.0, 0.0], [20.0, 0.0]], &[]);
    instance.vehicle_types[0].cost_per_hour = 60.0;
    instance.customers[0].windows = vec![window(10.0, 20.0), window(185.0, 195.0)];
    instance.customers[1].windows = vec![window(200.0, 210.0)];
    assert_near(planned(&instance, &[&[1, 2]]).unwrap().0, 40.0 + 40.0);
}

#[test]
fn a_load_takes_energy_only_while_it_is_on_board() {
    let mut instance = instance(&[[10.0, 0.0], [40.0, 0.0]], &[]);
    (instance.customers[0].demand, instance.customers[1].demand) = (vec![1.0], vec![0.0]);
    instance.vehicle_types[0].load_kwh_per_km = vec![1.0];
    assert!(planned(&instance, &[&[1, 2]]).is_some());
    assert!(planned(&instance, &[&[2, 1]]).is_none());
}

#[test]
fn vans_in_a_yard_share_its_power_in_the_cheap_hours() {
    let yard = with_tariff(2, &[(0.0, 1.0), (100.0, 0.1), (200.0, 1.0)]);
    let yard = Station { site: site(&[1], Steps::constant(48.0), 0.0), ..yard };
    let mut instance = instance(&[[20.0, 0.0], [-20.0, 0.0]], &[([0.0, 0.0], yard)]);
    instance.depots[0].chargers = vec![1];
    (instance.vehicle_types[0].initial_kwh, instance.vehicle_types[0].shift) =
        (0.0, window(300.0, 400.0));
    let (cost, routes) = planned(&instance, &[&[2], &[3]]).unwrap();
    assert_near(cost, 80.0 + 8.0);
    let mut starts =
        Vec::from_iter(routes.iter().map(|route| route.stops[0].max_kw.as_ref().unwrap().0[1]));
    starts.sort_by(|a, b| a.0.total_cmp(&b.0));
    assert_eq!(starts, [(100.0, 48.0), (150.0, 48.0)]);
}

#[test]
fn tops_up_while_it_reloads() {
    let mut instance = instance(&[[30.0, 0.0], [-30.0, 0.0]], &[([0.0, 0.0], charger(1))]);
    (instance.depots[0].chargers, instance.depots[0].reload_min) = (vec![1], 25.0);
    (instance.vehicle_types[0].reload_depots, instance.vehicle_types[0].cost_per_hour) =
        (vec![0], 60.0);
    let (cost, routes) = planned(&instance, &[&[2, 0, 3]]).unwrap();
    assert_near(cost, 120.0 + 2.0 + 145.0);
    assert_eq!(
        (routes[0].stops[2].charge_start_min, routes[0].stops[2].added_kwh),
        (Some(60.0), 20.0)
    );
}

#[test]
fn the_floor_is_below_the_plan_and_a_budget_below_that_finds_none() {
    let instance = town(8, 1);
    let network = Network::new(instance.clone());
    let request = Request::strict(0, &[3, 4, 5, 6, 7], Effort::Quick);
    let control = control(1);
    let best = Planner::new(&network, &control, 0).route(&request).unwrap();
    assert!(!best.stops.is_empty());
    let mut cache = PlanCache::new(&network, &control);
    assert!(cache.floor(&request) <= best.cost.total);
    assert!(cache.plan(&Request { budget: best.cost.total - 0.01, ..request }, 0.0).is_none());
    assert_eq!(cache.plan(&request, 0.0).unwrap().stops, best.stops);
}

#[test]
fn a_remembered_plan_follows_the_price_of_time_warp() {
    // Only the dear swap gets it home on time.
    let (network, control) = (Network::new(rivals(130.0)), control(1));
    let strict = Request::strict(0, &[3], Effort::Quick);
    let lenient = Request { time_warp_weight: 0.01, ..strict };
    let mut cache = PlanCache::new(&network, &control);
    for (request, is_late) in [(strict, false), (lenient, true), (strict, false)] {
        let fresh = Planner::new(&network, &control, 0).route(&request).unwrap().cost;
        assert_eq!(fresh.time_warp > 0.0, is_late);
        assert_near(cache.plan(&request, 0.0).unwrap().cost.total, fresh.total);
    }
}

#[test]
fn goes_by_a_second_station_where_the_first_has_no_road_onward() {
    let mut instance = instance(&[[0.0; 2]], &[([0.0; 2], charger(1)), ([0.0; 2], charger(1))]);
    let mut km = vec![f64::INFINITY; 16];
    for (from, to, length) in [(0, 3, 60.0), (3, 0, 50.0), (3, 1, 30.0), (1, 2, 60.0), (2, 0, 60.0)]
    {
        km[4 * from + to] = length;
    }
    let km = std::sync::Arc::new(km);
    instance.travel = Travel::Matrix {
        cells: crate::model::Cells::in_order(4),
        km: km.clone(),
        minutes: km,
        energy_km: None,
    };
    assert_near(planned(&instance, &[&[3]]).unwrap().0, 210.0 + 11.0);
}
