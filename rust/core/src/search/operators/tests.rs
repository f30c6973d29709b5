use super::*;
use crate::eval::Splice;
use crate::fixtures::*;
use crate::model::{Instance, Place, VehicleType};
use crate::search::penalties::Penalties;
use crate::search::solution::{Solution, UNASSIGNED, WorkingSolution};
use crate::search::tests::{assert_legal, with_first_plan};

/// Runs a test on the first plan, or with `routes` on those of the first vehicle type instead.
fn with_context(
    instance: &Instance,
    routes: Option<&[&[Place]]>,
    test: impl for<'a> FnOnce(&mut WorkingSolution<'a>, &mut Context<'_, 'a>),
) {
    with_first_plan(instance, |problem, first| {
        let objective = Objective::new(problem, Penalties::STRICT);
        let control = control(1);
        let (mut cache, mut rng) = (PlanCache::new(problem, &control), Rng::new(0, 0));
        let cx = &mut Context { objective: &objective, cache: &mut cache, rng: &mut rng };
        let start = if routes.is_some() { Solution::empty(problem) } else { first };
        let mut solution = WorkingSolution::new(problem, start);
        for &customers in routes.unwrap_or_default() {
            customers.iter().for_each(|&customer| solution.take_up(customer));
            solution.open_route(0, customers);
            settle(&mut solution, cx);
        }
        test(&mut solution, cx);
    });
}

/// Plans, books and commits a change, whatever it costs.
fn settle<'a>(solution: &mut WorkingSolution<'a>, cx: &mut Context<'_, 'a>) {
    let slack = Evaluation::default().evaluate(solution, cx, Screening::Bound, 1e9).unwrap();
    book_touched(solution, cx, 0, slack).unwrap();
    solution.commit();
    assert_legal(solution.problem, &solution.latest_legal());
}

#[test]
fn a_ruin_takes_the_seed_and_whole_pairs() {
    with_context(&rich_town(30, 0), None, |solution, cx| {
        for seed in 3..=32 {
            let mut removed = Vec::new();
            remove_strings(solution, cx, &RemovalOptions::default(), seed, &mut removed);
            let goods = &solution.problem.goods;
            assert!(!removed.is_empty());
            for customer in 3..=32 {
                let is_on_route = solution.open().any(|(_, route)| route.nodes.contains(&customer));
                assert_eq!(
                    removed.iter().filter(|&&c| c == customer).count(),
                    usize::from(!is_on_route)
                );
                assert_eq!(solution.route_of[customer] == UNASSIGNED, !is_on_route);
                assert_eq!(removed.contains(&goods.order(customer)[0]), !is_on_route);
            }
            solution.roll_back();
        }
    });
}

#[test]
fn an_insertion_takes_the_cheapest_of_all_positions() {
    let mut instance = town(8, 3);
    (instance.vehicle_types[0].load_capacity, instance.vehicle_types[0].consumption_kwh_per_km) =
        (vec![9.0], 0.0);
    (instance.customers[6].pickup, instance.customers[6].deliver_to) = (vec![1.0], Some(10));
    with_context(&instance, Some(&[&[3, 4, 5, 6, 7, 8]]), |solution, cx| {
        let (problem, order) = (solution.problem, solution.problem.goods.order(9));
        let before = solution.routes[0].state.summary.segment.km;
        let splices =
            (0..7).flat_map(|at| (at..7).map(move |until| Splice { at, until, reload: None }));
        let km = splices.map(|s| solution.routes[0].summary_with(problem, &order, s).segment.km);
        let least = km.fold(f64::INFINITY, f64::min);
        solution.take_up_order(9, &mut Vec::new());
        let cost =
            Insertion::default().insert(solution, cx, &InsertionOptions::default(), 9, false);
        assert_near(cost.unwrap(), least - before);
        settle(solution, cx);
    });
}

#[test]
fn a_reload_is_cheaper_than_a_second_vehicle() {
    let mut instance = instance(&[[10.0, 0.0], [11.0, 0.0]], &[]);
    (instance.vehicle_types[0].load_capacity, instance.vehicle_types[0].reload_depots) =
        (vec![1.0], vec![0]);
    with_context(&instance, Some(&[&[1]]), |solution, cx| {
        solution.take_up(2);
        let cost =
            Insertion::default().insert(solution, cx, &InsertionOptions::default(), 2, false);
        assert_eq!(
            (cost, solution.open_routes, solution.routes[0].state.reloads),
            (Some(22.0), 1, 1)
        );
    });
}

#[test]
fn exchanging_tails_keeps_every_customer() {
    let instance = instance(&[[10.0, 5.0], [20.0, -5.0], [10.0, -5.0], [20.0, 5.0]], &[]);
    with_context(&instance, Some(&[&[1, 2], &[3, 4]]), |solution, cx| {
        while !exchange_tails(solution, cx, 1, false) {}
        settle(solution, cx);
        assert!([3, 4].iter().any(|&other| solution.route_of[other] == solution.route_of[1]));
        assert_eq!(solution.latest_legal().served(solution.problem), 4);
    });
}

#[test]
fn a_route_gets_the_cheapest_vehicle_that_may_drive_it() {
    let mut instance = instance(&[[10.0, 0.0]], &[]);
    (instance.skills, instance.customers[0].skills) = (vec!["fridge".into()], vec![0]);
    instance.vehicle_types[0].skills = vec![0];
    let van = instance.vehicle_types[0].clone();
    instance.vehicle_types.push(VehicleType {
        fixed_cost: 10.0,
        skills: Vec::new(),
        ..van.clone()
    });
    instance.vehicle_types.push(VehicleType { fixed_cost: 500.0, ..van });
    with_context(&instance, Some(&[&[1]]), |solution, cx| {
        solution.touch(0);
        reassign_vehicles(solution, cx);
        assert_eq!(solution.routes[0].planned.vehicle_type, 2);
    });
}

#[test]
fn an_evaluation_refuses_what_exceeds_its_threshold() {
    let instance = instance(&[[10.0, 0.0], [20.0, 0.0], [30.0, 0.0]], &[]);
    with_context(&instance, Some(&[&[1, 2, 3]]), |solution, cx| {
        for (threshold, left) in [(19.0, None), (25.0, Some(5.0))] {
            let problem = solution.problem;
            solution.touch(0).lay_out(problem, [2, 1, 3].into_iter());
            assert_eq!(
                Evaluation::default().evaluate(solution, cx, Screening::Bound, threshold),
                left
            );
            solution.roll_back();
        }
    });
}

#[test]
fn the_second_at_a_busy_plug_is_planned_anew() {
    with_context(&rivals(150.0), Some(&[&[3], &[4]]), |solution, _| {
        let stations: Vec<Place> =
            solution.open().map(|(_, r)| r.planned.stops[0].station).collect();
        assert_eq!(stations, [1, 2]);
    });
}

#[test]
fn chaining_serves_a_ring_of_one_way_roads() {
    let mut instance = instance(&[[0.0; 2]; 15], &[]);
    let road = |cell: usize| if (cell / 16 + 1) % 16 == cell % 16 { 1.0 } else { f64::INFINITY };
    let km = std::sync::Arc::new((0..16 * 16).map(road).collect::<Vec<f64>>());
    instance.travel = crate::model::Travel::Matrix {
        cells: crate::model::Cells::in_order(16),
        km: km.clone(),
        minutes: km,
        energy_km: None,
    };
    with_context(&instance, Some(&[]), |solution, cx| {
        rebuild_chains(solution, cx, 5, 0.0, &mut Vec::new());
        settle(solution, cx);
        assert_eq!(solution.score.missing, 0);
    });
}
