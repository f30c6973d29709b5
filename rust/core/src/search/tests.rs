//! What the tests of the search share, and those of the fleet and the penalties.

use super::fleet::{Fleet, Spare};
use super::penalties::{Penalties, PenaltyManager};
use super::problem::Problem;
use super::solution::{Solution, WorkingSolution};
use super::strategy::construct;
use crate::check::check_routes;
use crate::eval::Network;
use crate::fixtures::*;
use crate::model::{Instance, Plan, VehicleType};

pub fn with_first_plan(instance: &Instance, test: impl FnOnce(&Problem, Solution)) {
    let problem = Problem::new(Network::new(instance.clone()));
    test(&problem, construct(&problem, None, &control(1)).unwrap().solution);
}

/// The checker has to find no fault, and no higher cost than the search believes.
#[track_caller]
pub fn assert_legal(problem: &Problem, solution: &Solution) {
    let believed: f64 = solution.routes.iter().map(|route| route.cost.total).sum();
    let plan = Plan { routes: solution.clone().into_routes(problem, None), unserved: Vec::new() };
    let report = check_routes(&problem.instance, &plan);
    assert_eq!(report.violations, []);
    assert!(report.cost() <= believed + 1e-6, "{} is above {believed}", report.cost());
}

#[test]
fn vans_that_differ_only_in_charge_are_one_class_with_the_fullest_on_offer() {
    let mut instance = town(3, 0);
    let van = instance.vehicle_types[0].clone();
    let charged = |initial_kwh| VehicleType { initial_kwh, ..van.clone() };
    instance.vehicle_types =
        vec![charged(40.0), charged(90.0), charged(60.0), VehicleType { fixed_cost: 5.0, ..van }];
    let fleet = Fleet::new(&Network::new(instance.clone()).vehicles);
    assert_eq!(fleet.classes, [vec![3], vec![1, 2, 0]]);
    let mut spare = Spare::new(&fleet, vec![1; 4]);
    spare.take(1);
    assert_eq!(spare.offered().collect::<Vec<_>>(), [3, 2]);
    spare.give_back(1);
    assert_eq!(spare.best_of(1), Some(1));
}

#[test]
fn a_penalty_rises_while_its_rule_is_broken_and_falls_while_it_is_kept() {
    with_first_plan(&town(10, 0), |problem, first| {
        let (mut solution, mut manager) =
            (WorkingSolution::new(problem, first), PenaltyManager::new(0.5));
        let natural = Penalties::natural(problem);
        let mut penalties = natural;
        solution.late_routes = 1;
        (0..500).for_each(|_| manager.observe(&solution, &mut penalties));
        assert!(penalties.time_warp > natural.time_warp && penalties.load < natural.load);

        let (mut manager, before) = (PenaltyManager::new(1.0), penalties);
        (0..500).for_each(|_| manager.observe(&solution, &mut penalties));
        assert!(penalties.time_warp > before.time_warp && penalties.load == before.load);
    });
}
