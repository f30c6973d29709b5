use super::annealing::{Cooling, anneal};
use super::decomposition::search_by_decomposition;
use super::evolution::evolve;
use super::fleet_minimisation::minimise_fleet;
use super::population::{Member, Population};
use super::restarts::search_by_restarts;
use super::route_elimination::eliminate_route;
use super::savings::savings;
use super::*;
use crate::control::Control;
use crate::eval::{Effort, Planner, Request};
use crate::fixtures::*;
use crate::model::{Instance, Plan, Travel, VehicleType};
use crate::search::budget::Budget;
use crate::search::objective::Objective;
use crate::search::operators::routes_to_exchange;
use crate::search::penalties::Penalties;
use crate::search::problem::Problem;
use crate::search::route_pool::RoutePool;
use crate::search::solution::{Score, Solution, WorkingSolution};
use crate::search::tests::{assert_legal, with_first_plan};

fn team<'a>(problem: &'a Problem, control: &'a Control, start: Solution) -> Team<'a> {
    Team::new(problem, Budget::whole(control, 0), start, Score::default())
}

/// Every order on a route of its own.
fn one_by_one(problem: &Problem) -> Solution {
    let (network, mut solution) = (problem, Solution::empty(problem));
    for customer in network.instance.customer_places().filter(|&c| network.goods.leads(c)) {
        let route = Planner::new(network, &control(1), 0)
            .lone_route(customer, Effort::Quick, None, |_| true)
            .unwrap();
        assert!(solution.add(network, route));
    }
    solution.forget_served(network);
    solution
}

#[test]
fn cooling_falls_from_the_first_temperature_to_below_the_last() {
    let cooling = Cooling { mixes: true, ..Cooling::new(100.0, 1.0) };
    assert_near(cooling.temperature(0.0), 100.0);
    assert_near(cooling.temperature(0.5), 10.0);
    assert_near(cooling.between(0.5, 1.0).temperature(0.0), 10.0);
    assert!(cooling.temperature(1.0) < 1.0);
    assert!(
        cooling.amortisation(0.0) > cooling.amortisation(0.2) && cooling.amortisation(0.9) == 0.0
    );
}

#[test]
fn savings_joins_neighbours_up_to_the_capacity() {
    let mut instance = instance(&[[30.0, 0.0], [-30.0, 0.0], [30.0, 1.0], [-30.0, 1.0]], &[]);
    instance.vehicle_types[0].load_capacity = vec![2.0];
    with_first_plan(&instance, |problem, _| {
        let objective = Objective::new(problem, Penalties::STRICT);
        let mut routes = savings(&objective, &[1, 2, 3, 4], f64::INFINITY, &control(1));
        routes.iter_mut().for_each(|route| route.sort_unstable());
        routes.sort();
        assert_eq!(routes, [[1, 3], [2, 4]]);
    });
}

#[test]
fn a_warm_start_keeps_a_legal_plan_as_it_is() {
    with_first_plan(&rich_town(20, 4), |problem, first| {
        let plan = Plan { routes: first.into_routes(problem, None), unserved: Vec::new() };
        let again = construct(problem, Some(&plan), &control(1)).unwrap().solution;
        let routes = again.into_routes(problem, None);
        let stops = |routes: &[crate::model::Route]| {
            routes.iter().flat_map(|r| r.stops.clone()).collect::<Vec<_>>()
        };
        assert_eq!(stops(&routes).len(), stops(&plan.routes).len());
        for (kept, given) in stops(&routes).iter().zip(stops(&plan.routes)) {
            assert_eq!(kept.place, given.place);
            assert_near(kept.start_min, given.start_min);
        }
    });
}

#[test]
fn annealing_ends_at_a_legal_plan_that_is_better() {
    for instance in [town(30, 5), rich_town(30, 5)] {
        with_first_plan(&instance, |problem, first| {
            let control = iterations(1000);
            let mut team = team(problem, &control, first.clone());
            let (mut solution, cooling) = (WorkingSolution::new(problem, first), team.cooling());
            anneal(&mut team.workers[0], &mut solution, cooling, &mut team.budget);
            assert!(solution.best().score(problem).beats(team.best_score));
            assert_legal(problem, &solution.best());
        });
    }
}

#[test]
fn both_ways_to_save_a_vehicle_do() {
    with_first_plan(&town(12, 6), |problem, _| {
        let control = iterations(3000);
        let mut team = team(problem, &control, one_by_one(problem));
        let (cooling, search) = (team.cooling(), &mut team.workers[0].search);
        let start = || WorkingSolution::new(problem, one_by_one(problem));
        let (one_less, _) = eliminate_route(search, &mut start(), &mut team.budget.clone());
        assert!(one_less.routes.len() < 12);
        let least = minimise_fleet(search, &mut start(), cooling, &mut team.budget);
        assert_eq!((least.routes.len(), least.unassigned.len()), (2, 0));
        assert_legal(problem, &least);
    });
}

#[test]
fn restarts_and_decomposition_both_improve_and_stay_legal() {
    let strategies: [fn(&mut Team); 2] =
        [search_by_restarts, |team| search_by_decomposition(team, false)];
    for strategy in strategies {
        with_first_plan(&town(60, 7), |problem, first| {
            let control =
                Control::new(crate::control::Limits { threads: 2, ..iterations(1500).limits });
            let (before, mut team) = (first.score(problem), team(problem, &control, first));
            strategy(&mut team);
            assert!(team.best_score.beats(before) && control.iterations() == 1500);
            assert_legal(problem, &team.best);
        });
    }
}

#[test]
fn evolution_improves_stays_legal_and_repeats() {
    for instance in [town(30, 7), rich_town(30, 7)] {
        with_first_plan(&instance, |problem, first| {
            let run = || {
                let limits = crate::control::Limits { threads: 2, ..iterations(5000).limits };
                let control = Control::new(limits);
                let mut team = team(problem, &control, first.clone());
                evolve(&mut team, Population::default());
                assert!(team.best_score.beats(first.score(problem)));
                assert_eq!(control.iterations(), 5000);
                assert_legal(problem, &team.best);
                team.best_score
            };
            assert_eq!(run(), run());
        });
    }
}

#[test]
fn exchanged_routes_arrive_whole_and_nobody_is_lost() {
    for instance in [town(30, 9), rich_town(30, 9)] {
        with_first_plan(&instance, |problem, donor| {
            let control = iterations(0);
            let search = &mut team(problem, &control, donor.clone()).workers[0].search;
            for _ in 0..10 {
                let mut solution = WorkingSolution::new(problem, one_by_one(problem));
                let given = routes_to_exchange(&solution, &donor, &mut search.rng);
                let objective = Objective::new(problem, Penalties::STRICT);
                search.take_routes(&mut solution, &objective, &given).unwrap();
                let child = solution.latest_legal();
                assert_eq!((child.served(problem), child.unassigned.len()), (30, 0));
                for route in given {
                    let mut homes = route.customers(problem).map(|c| solution.route_index(c));
                    let first = homes.next().unwrap();
                    assert!(first.is_some() && homes.all(|home| home == first));
                }
                assert_legal(problem, &child);
            }
        });
    }
}

#[test]
fn the_pool_offers_its_routes_only_where_they_make_a_plan_cheaper() {
    let mut instance = instance(&[[9.0, 0.0], [9.0, 1.0], [-9.0, 0.0], [-9.0, 1.0]], &[]);
    instance.vehicle_types[0].load_capacity = vec![2.0];
    with_first_plan(&instance, |problem, paired| {
        let (control, mut pool) = (control(1), RoutePool::default());
        let apart = one_by_one(problem);
        let better = |pool: &RoutePool, plan| {
            pool.improve_on(problem, plan, (100, 1e9), &control).map(|routes| routes.len())
        };
        apart.routes.iter().for_each(|route| pool.note(route, 1.0));
        assert_eq!(better(&pool, &apart), None);
        for (count, route) in (1..).zip(&paired.routes) {
            pool.note(route, 1.0);
            assert_eq!(better(&pool, &apart), Some(count));
        }
        assert_eq!(better(&pool, &paired), None);
    });
}

#[test]
fn a_population_keeps_the_best_and_then_what_differs_from_it() {
    with_first_plan(&town(12, 6), |problem, good| {
        let plans = [one_by_one(problem), good.clone(), good.clone()];
        let mut population =
            Population { members: plans.map(|plan| Member::new(problem, plan)).into() };
        population.select(2, 3.0);
        let sizes: Vec<_> = population.members.iter().map(|one| one.plan.routes.len()).collect();
        assert_eq!(sizes, [good.routes.len(), 12]);
    });
}

#[test]
fn polishing_replaces_a_dear_stop() {
    let with_closed_plug = |mut instance: Instance| {
        instance.stations[0].capacity = Some(0);
        instance
    };
    let (open, closed) = (rivals(500.0), with_closed_plug(rivals(500.0)));
    let swapping = Planner::new(&crate::eval::Network::new(closed.clone()), &control(1), 0)
        .route(&Request::strict(0, &[3], Effort::Quick));
    with_first_plan(&open, |problem, _| {
        let mut solution = Solution::empty(problem);
        assert!(solution.add(problem, swapping.unwrap()));
        polish(&mut solution, &mut Planner::new(problem, &control(1), 0), 0.0);
        assert_near(solution.routes[0].cost.total, 1000.0 + 120.0 + 2.0);
    });
}

#[test]
fn each_vehicle_drives_on_its_own_roads() {
    let mut instance = town(20, 8);
    let Travel::Euclidean { points, .. } = &instance.travel else { unreachable!() };
    let points = points.iter().map(|point| point.map(|km| km / 2.0)).collect();
    let travel = Travel::Euclidean { points, speed_kmh: 20.0, round_km: false };
    instance.profiles = vec![crate::model::Profile { travel, traffic: Default::default() }];
    let van = instance.vehicle_types[0].clone();
    instance.vehicle_types.push(VehicleType { profile: Some(0), count: Some(2), ..van });
    with_first_plan(&instance, |problem, first| {
        let control = iterations(1000);
        let mut team = team(problem, &control, first);
        search_by_restarts(&mut team);
        assert_eq!((team.best.spare[1], team.best.routes.len()), (0, 4));
        assert_legal(problem, &team.best);
    });
}
