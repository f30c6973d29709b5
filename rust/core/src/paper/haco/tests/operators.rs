use super::*;
use crate::paper::haco::vns::{
    Counter, change_infrastructure, descend, destroy_route, remove_infrastructure, two_opt,
    two_phase_swap,
};

#[test]
fn destroy_route_saves_a_vehicle_if_the_load_allows() {
    let mut instance = instance(&[[10.0, 0.0], [20.0, 0.0], [30.0, 0.0]], &[]);
    for (capacity, cost) in [(3.0, 1060.0), (2.0, 2100.0)] {
        instance.vehicle_types[0].load_capacity[0] = capacity;
        let network = Network::new(&instance, 20);
        let mut solution = solution(&network, &[&[1, 3], &[2]]);
        assert_eq!(destroy_route::apply(&mut solution, NEVER), capacity == 3.0);
        assert_eq!(solution.cost(), cost);
    }
}

#[test]
fn the_swap_exchanges_customers_between_routes() {
    let instance = instance(&[[10.0, 0.0], [-20.0, 0.0], [-10.0, 0.0], [20.0, 0.0]], &[]);
    let network = Network::new(&instance, 20);
    let mut solution = solution(&network, &[&[1, 2], &[3, 4]]);
    assert!(two_phase_swap::apply(&mut solution, NEVER));
    assert_eq!(solution.cost(), 2080.0);
}

#[test]
fn the_swap_moves_a_station_to_where_a_full_charge_is_smaller() {
    let mut instance = instance(&[[55.0, 0.0]], &[([30.0, 0.0], charger(1))]);
    instance.charging = Charging::Full;
    let network = Network::new(&instance, 20);
    let mut solution = solution(&network, &[&[2, 1]]);
    assert_eq!(solution.cost(), 1118.0);
    assert!(two_phase_swap::apply(&mut solution, NEVER));
    assert_eq!((places(&solution), solution.cost()), (vec![vec![1, 2]], 1113.0));
}

#[test]
fn two_opt_uncrosses_a_stretch_with_a_station() {
    let instance = instance(&[[0.0, 27.0], [27.0, 0.0]], &[([27.0, 27.0], charger(1))]);
    let network = Network::new(&instance, 20);
    let mut solution = solution(&network, &[&[1, 2, 3]]);
    assert!(two_opt::apply(&mut solution, NEVER));
    assert_eq!((places(&solution), solution.cost()), (vec![vec![2, 1, 3]], 1108.8));
}

#[test]
fn remove_infrastructure_drops_the_dearer_of_two_stops_and_keeps_the_last() {
    let instance = rivals(500.0);
    let network = Network::new(&instance, 20);
    let mut solution = solution(&network, &[&[1, 3, 2]]);
    assert!(remove_infrastructure::apply(&mut solution, NEVER));
    assert_eq!(places(&solution), [[1, 3]]);
    assert!(!remove_infrastructure::apply(&mut solution, NEVER));
}

#[test]
fn change_infrastructure_charges_only_if_the_queue_allows() {
    for (shift_min, second_route) in [(160.0, [4, 1]), (159.0, [4, 2])] {
        let instance = rivals(shift_min);
        let network = Network::new(&instance, 20);
        let mut solution = solution(&network, &[&[3, 2], &[4, 2]]);
        assert!(change_infrastructure::apply(&mut solution, NEVER));
        assert_eq!(places(&solution), [[3, 1], second_route]);
    }
}

#[test]
fn a_wait_that_costs_more_than_a_swap_is_turned_down() {
    let mut instance = rivals(500.0);
    instance.vehicle_types[0].cost_per_hour = 120.0;
    let network = Network::new(&instance, 20);
    let mut solution = solution(&network, &[&[3, 2], &[4, 2]]);
    assert!(change_infrastructure::apply(&mut solution, NEVER));
    assert_eq!(places(&solution), [[3, 1], [4, 2]]);
}

#[test]
fn the_counter_moves_on_only_after_a_failure() {
    let instance = rivals(500.0);
    let network = Network::new(&instance, 20);
    let mut counter = Counter::default();
    // Only the fifth operator can improve this solution, and it keeps its turn when it does.
    let improved = [(); 6].map(|()| {
        let mut solution = solution(&network, &[&[3, 2]]);
        counter.search(&mut solution, NEVER);
        places(&solution) == [[3, 1]]
    });
    assert_eq!(improved, [false, false, false, false, true, true]);
}

#[test]
fn the_descent_reaches_every_operator_and_ends_where_none_improves() {
    let instance = rivals(500.0);
    let network = Network::new(&instance, 20);
    // One route has a stop too many, and both swap where they could charge.
    let mut solution = solution(&network, &[&[2, 3, 2], &[4, 2]]);
    descend(&mut solution, NEVER);
    assert_eq!(solution.cost(), 2244.0);
    let mut counter = Counter::default();
    assert!((0..5).all(|_| !counter.search(&mut solution, NEVER)));
}
