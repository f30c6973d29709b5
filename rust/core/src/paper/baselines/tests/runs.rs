use super::*;
use crate::model::Instance;
use crate::paper::baselines::{Baseline, solve};

/// The places that each route visits, depot included, for every method.
fn visits(instance: &Instance) -> [Vec<Vec<Place>>; 4] {
    Baseline::ALL.map(|baseline| {
        let routes = solve(instance, baseline, &control(1)).unwrap();
        routes.iter().map(|route| route.stops.iter().map(|stop| stop.place).collect()).collect()
    })
}

#[test]
fn the_second_vehicle_waits_if_it_has_time_and_else_swaps() {
    for baseline in Baseline::ALL {
        for (shift_min, cost) in [(160.0, 2244.0), (159.0, 2292.0)] {
            let control = control(1);
            solve(&rivals(shift_min), baseline, &control).unwrap();
            assert_eq!(control.best().map(|best| best.cost), Some(cost), "{baseline:?}");
        }
    }
}

#[test]
fn each_method_stops_by_itself() {
    let iterations = Baseline::ALL.map(|baseline| {
        let control = control(3);
        solve(&rivals(160.0), baseline, &control).unwrap();
        control.iterations()
    });
    assert_eq!(iterations, [40, 200, 600, 600]);
}

#[test]
fn a_small_fleet_serves_as_many_as_it_can() {
    let mut instance = instance(&[[-30.0, 0.0], [40.0, 0.0], [41.0, 0.0]], &[]);
    instance.vehicle_types[0].count = Some(1);
    for mut routes in visits(&instance) {
        routes[0].sort_unstable();
        assert_eq!(routes, [[0, 0, 2, 3]]);
    }
    instance.vehicle_types[0].count = Some(0);
    assert!(visits(&instance).iter().all(Vec::is_empty));
}

#[test]
fn a_customer_beyond_a_chain_of_stations_is_served_and_one_out_of_reach_is_not() {
    let stations = [([90.0, 0.0], charger(1)), ([180.0, 0.0], charger(1))];
    for routes in visits(&instance(&[[220.0, 0.0], [0.0, 60.0]], &stations)) {
        assert_eq!(routes, [[0, 1, 2, 3, 2, 1, 0]]);
    }
}

#[test]
fn a_search_that_is_cancelled_at_once_reports_no_plan() {
    for baseline in Baseline::ALL {
        let control = control(1);
        control.cancel();
        assert_eq!(solve(&rivals(160.0), baseline, &control), Ok(Vec::new()));
        assert_eq!((control.best(), control.iterations()), (None, 0));
    }
}
