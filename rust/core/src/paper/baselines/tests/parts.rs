use rand::SeedableRng;

use super::*;
use crate::paper::Random;
use crate::paper::baselines::ga::{Mutations, operators};
use crate::paper::baselines::moves::{Move, Mover};
use crate::paper::baselines::stations::{Allowed, Placements};
use crate::paper::baselines::tour;
use crate::paper::solution::Solution;

/// Customers 1 to `count`, a km apart on a line.
fn row(count: u32) -> Vec<[f64; 2]> {
    (1..=count).map(|x| [x.into(), 0.0]).collect()
}

#[test]
fn a_route_gets_as_many_stops_as_it_needs() {
    let instance = instance(&[[110.0, 0.0], [0.0, 80.0]], &[([70.0, 0.0], charger(1))]);
    let network = Network::new(&instance, 20);
    let placements = Placements::find(&network, &[2], Allowed::Any).unwrap();
    assert_eq!(placements.trip(&network, 0).unwrap().places, [1, 2, 1]);
    assert_eq!(placements.costs().collect::<Vec<_>>(), [1232.0]);
    assert!(Placements::find(&network, &[2], Allowed::SwapsOnly).is_none());
    assert!(Placements::find(&network, &[3], Allowed::Any).is_none());
}

#[test]
fn a_tour_is_cut_at_the_load_and_swaps_where_the_plug_is_taken() {
    for (shift_min, second_stop) in [(160.0, 1), (159.0, 2)] {
        let instance = rivals(shift_min);
        let network = Network::new(&instance, 20);
        let mut solution = Solution::empty(&network);
        tour::cut(&mut solution, [4, 3].into_iter(), NEVER);
        assert_eq!(places(&solution), [[1, 4], [second_stop, 3]]);
    }
}

#[test]
fn the_biased_tour_takes_each_next_nearest_less_often() {
    let instance = instance(&[[0.0, 0.0], [1.0, 0.0], [3.0, 0.0], [7.0, 0.0]], &[]);
    let (network, mut random) = (Network::new(&instance, 20), Random::seed_from_u64(0));
    let mut seconds = [0_i32; 5];
    for _ in 0..16_000 {
        let tour: Vec<_> = tour::biased(&network, &[1, 2, 3, 4], 0.75, &mut random).collect();
        seconds[tour[1]] += i32::from(tour[0] == 1);
    }
    for (drawn, expected) in seconds.into_iter().zip([0, 0, 3000, 750, 250]) {
        assert!((drawn - expected).abs() <= expected / 6, "{seconds:?}");
    }
}

#[test]
fn each_move_does_what_its_name_says() {
    let instance = instance(&row(7), &[]);
    let network = Network::new(&instance, 20);
    let cases: [(Place, Move, &[&[Place]]); 11] = [
        (1, Move::Before(6), &[&[2, 3, 4], &[5, 1, 6]]),
        (1, Move::After(3), &[&[2, 3, 1, 4], &[5, 6]]),
        (4, Move::Before(2), &[&[1, 4, 2, 3], &[5, 6]]),
        (2, Move::Swap(5), &[&[1, 5, 3, 4], &[2, 6]]),
        (1, Move::Link(4), &[&[1, 4, 3, 2], &[5, 6]]),
        (2, Move::Link(6), &[&[1, 2, 6], &[5, 3, 4]]),
        (4, Move::Link(5), &[&[1, 2, 3, 4, 5, 6]]),
        (2, Move::Alone, &[&[1, 3, 4], &[5, 6], &[2]]),
        (7, Move::After(5), &[&[1, 2, 3, 4], &[5, 7, 6]]),
        (7, Move::Swap(5), &[&[1, 2, 3, 4], &[7, 6]]),
        (7, Move::Alone, &[&[1, 2, 3, 4], &[5, 6], &[7]]),
    ];
    for (customer, change, expected) in cases {
        let mut solution = solution(&network, &[&[1, 2, 3, 4], &[5, 6]]);
        assert!(Mover::default().attempt(&mut solution, customer, change, 2000.0));
        assert_eq!(places(&solution), expected, "{customer} {change:?}");
        assert_eq!(solution.unserved().count(), 7 - expected.concat().len());
    }
}

#[test]
fn a_move_stands_only_within_its_allowance() {
    let instance = instance(&row(2), &[]);
    let network = Network::new(&instance, 20);
    let mut solution = solution(&network, &[&[1, 2]]);
    assert!(!Mover::default().attempt(&mut solution, 1, Move::Alone, 1001.9));
    assert!(Mover::default().attempt(&mut solution, 1, Move::Alone, 1002.0));
}

#[test]
fn the_penalty_counts_overtime_from_driving_and_from_the_queue() {
    let instance = rivals(135.0);
    let relaxed = Network::new(&instance, 20).relaxed(30.0, 10.0);
    // They are back at minutes 140 and 160.
    let mut solution = solution(&relaxed, &[&[3, 1], &[4, 1]]);
    assert_eq!(solution.cost(), 2244.0 + 10.0 * (5.0 + 25.0));
    assert!(Mover::default().attempt(&mut solution, 4, Move::Refuel, -200.0));
    assert_eq!(solution.cost(), 2292.0 + 10.0 * 5.0);
}

#[test]
fn equation_37_moves_the_population_from_junior_to_senior() {
    let juniors = |mutations: Mutations| [0.0, 0.25, 0.9, 1.0].map(|at| mutations.juniors(at));
    assert_eq!(juniors(Mutations::Gsk), [30, 23, 3, 0]);
    assert_eq!(juniors(Mutations::Even), [15; 4]);
}

#[test]
fn children_are_tours_and_a_junior_mutation_breaks_or_turns_more_arcs() {
    let instance = instance(&row(30), &[]);
    let (network, random) = (Network::new(&instance, 12), &mut Random::seed_from_u64(0));
    let (mother, father): (Vec<Place>, Vec<Place>) = ((1..=30).collect(), (1..=30).rev().collect());
    let new_arcs = |tour: &[Place]| tour.windows(2).filter(|arc| arc[1] != arc[0] + 1).count();
    let (mut by_junior, mut by_senior) = (0, 0);
    for _ in 0..500 {
        let (mut junior, mut senior) = (mother.clone(), mother.clone());
        operators::junior(&network, &mut junior, random);
        operators::senior(&network, &mut senior, random);
        (by_junior, by_senior) = (by_junior + new_arcs(&junior), by_senior + new_arcs(&senior));
        for mut child in [junior, senior, operators::crossover(&network, &mother, &father, random)]
        {
            child.sort_unstable();
            assert_eq!(child, mother);
        }
    }
    assert!(by_junior > by_senior);
}
