use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;

use super::*;
use crate::paper::haco::Parameters;
use crate::paper::haco::construction::construct;
use crate::paper::haco::node_sets::{NodeSets, Stage};
use crate::paper::haco::pheromone::Pheromone;
use crate::paper::haco::transition::{Transition, pulls};
use crate::paper::walk::{Walk, charges};

#[test]
fn the_sets_hold_only_places_from_which_the_vehicle_gets_home() {
    // Home directly, only by the charger, and not at all.
    let customers = [[40.0, 0.0], [80.0, 0.0], [0.0, 80.0]];
    let instance = instance(&customers, &[([70.0, 0.0], charger(1))]);
    let network = Network::new(&instance, 20);
    let allowed = |stage| {
        let mut allowed = Vec::new();
        NodeSets { network: &network, stage }.fill(Walk::start(&network), &[2, 3, 4], &mut allowed);
        allowed
    };
    assert_eq!(allowed(Stage::First), [2, 3, 1]);
    assert_eq!(allowed(Stage::Second), [2]);
}

#[test]
fn a_partial_charge_is_just_enough_for_the_next_stretch() {
    let mut instance = instance(&[[110.0, 0.0]], &[([70.0, 0.0], charger(1))]);
    instance.vehicle_types[0].reserve_kwh = 5.0;
    assert_eq!(charges(&Network::new(&instance, 20), &[1, 2, 1]), Some(vec![55.0, 0.0, 70.0]));
    instance.charging = Charging::Full;
    assert_eq!(charges(&Network::new(&instance, 20), &[1, 2, 1]), Some(vec![70.0, 0.0, 80.0]));
}

#[test]
fn customers_pull_a_full_vehicle_and_stations_a_low_one() {
    let parameters = Parameters::default();
    assert_eq!(pulls(&parameters, 1.0), (1.0 + 0.4 * 0.7, 1.0));
    assert_eq!(pulls(&parameters, 0.15), (1.0, 1.6));
    assert!(pulls(&parameters, 0.0).1.is_finite());
}

#[test]
fn the_best_move_is_taken_with_probability_q0_plus_its_share_of_the_roulette() {
    let instance = instance(&[[10.0, 0.0], [-10.0, 0.0]], &[]);
    let (network, parameters) = (Network::new(&instance, 20), Parameters::default());
    let mut pheromone = Pheromone::new(3, 2.0);
    pheromone.evaporate(0.5);
    pheromone.deposit(0, &[2], 2.0);
    let transition =
        Transition { network: &network, parameters: &parameters, pheromone: &pheromone };
    let mut random = Xoshiro256PlusPlus::seed_from_u64(0);
    let draws = (0..10_000).map(|_| transition.choose(Walk::start(&network), &[1, 2], &mut random));
    // 0.6 + 0.4 * 3/4
    assert!((8850..9150).contains(&draws.filter(|&place| place == Some(2)).count()));
}

#[test]
fn the_second_stage_swaps_for_the_vehicle_that_found_no_plug() {
    let instance = rivals(150.0);
    let network = Network::new(&instance, 20);
    let parameters = Parameters { greediness: 1.0, ..Parameters::default() };
    let mut pheromone = Pheromone::new(5, 1.0);
    pheromone.deposit(0, &[3, 1], 9.0);
    pheromone.deposit(0, &[4, 1], 9.0);
    let transition =
        Transition { network: &network, parameters: &parameters, pheromone: &pheromone };
    let solution =
        construct(&network, &transition, &mut Xoshiro256PlusPlus::seed_from_u64(0), NEVER);
    assert_eq!(places(&solution), [[4, 1], [3, 2]]);
}
