use super::*;
use crate::model::{Instance, Route};
use crate::paper::haco::{Parameters, solve};

fn run(instance: &Instance) -> Result<Vec<Route>, String> {
    solve(instance, &Parameters::default(), &control(1))
}

#[test]
fn the_second_vehicle_waits_for_the_plug() {
    let mut returns: Vec<f64> =
        run(&rivals(160.0)).unwrap().iter().map(|route| route.stops[3].start_min).collect();
    returns.sort_by(f64::total_cmp);
    assert_eq!(returns, [140.0, 160.0]);
}

#[test]
fn the_run_ends_thirty_iterations_after_the_last_improvement() {
    let control = control(1);
    solve(&rivals(160.0), &Parameters::default(), &control).unwrap();
    assert_eq!(control.iterations(), 31);
    assert_eq!(control.best().map(|best| (best.cost, best.vehicles)), Some((2244.0, 2)));
}

#[test]
fn the_thread_count_does_not_change_the_plan() {
    let spiral =
        (1..30).map(f64::from).map(|turn| [2.0 * turn * turn.cos(), 2.0 * turn * turn.sin()]);
    let instance = instance(&spiral.collect::<Vec<_>>(), &[([5.0, 5.0], charger(1))]);
    for full_descent in [false, true] {
        let parameters = Parameters { full_descent, ..Parameters::default() };
        let routes = solve(&instance, &parameters, &control(3));
        assert_eq!(routes, solve(&instance, &parameters, &control(1)));
        assert!(!routes.unwrap().is_empty());
    }
}

#[test]
fn a_small_fleet_drives_the_fullest_routes() {
    let mut instance = instance(&[[40.0, 0.0], [41.0, 0.0], [-30.0, 0.0]], &[]);
    instance.vehicle_types[0].count = Some(1);
    let routes = run(&instance).unwrap();
    assert_eq!(routes.iter().map(|route| route.stops.len()).collect::<Vec<_>>(), [4]);
}

#[test]
fn customers_beyond_the_node_sets_get_their_own_trips_and_share_the_plugs() {
    let stations = [([90.0, 0.0], charger(1)), ([180.0, 0.0], charger(1))];
    let mut instance = instance(&[[220.0, 0.0], [220.0, 0.0], [0.0, 60.0]], &stations);
    instance.vehicle_types[0].load_capacity[0] = 1.0;
    let routes = run(&instance).unwrap();
    let visits = |route: &Route| route.stops.iter().map(|stop| stop.place).collect::<Vec<_>>();
    let driven: Vec<_> = routes.iter().map(visits).collect();
    assert_eq!(driven, [[0, 1, 2, 3, 2, 1, 0], [0, 1, 2, 4, 2, 1, 0]]);
    let (first, second) = (&routes[0].stops[1], &routes[1].stops[1]);
    assert!(second.start_min >= first.start_min + first.added_kwh - 1e-9);
}

#[test]
fn no_customers_need_no_routes() {
    assert_eq!(run(&instance(&[], &[])), Ok(Vec::new()));
}

#[test]
fn what_is_not_honoured_is_refused_by_name() {
    let refusal = |change: fn(&mut Instance)| {
        let mut instance = rivals(160.0);
        change(&mut instance);
        run(&instance).unwrap_err()
    };
    assert!(
        refusal(|i| i.customers[1].windows[0].latest = 9.0).contains("`window` (customer \"P4\")")
    );
    assert!(refusal(|i| i.customers[0].skip_penalty = Some(1.0)).contains("`skip_penalty`"));
    assert!(
        refusal(|i| i.stations[0].windows[0].earliest = 9.0).contains("`window` (station \"P1\")")
    );
    assert!(
        refusal(|i| i.vehicle_types.push(i.vehicle_types[0].clone())).contains("`vehicle_types`")
    );
    assert!(refusal(|i| *i = instance(&vec![[1.0, 1.0]; 5000], &[])).contains("at most 5000"));
    let no_ants = Parameters { ants: 0, ..Parameters::default() };
    assert!(solve(&rivals(160.0), &no_ants, &control(1)).unwrap_err().contains("`ants`"));
}
