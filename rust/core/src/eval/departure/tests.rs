use std::sync::Arc;

use super::*;
use crate::eval::{Choice, Network, Slots};
use crate::fixtures::*;
use crate::model::{Break, Instance, Pace, Period, Steps, Traffic};
use crate::rng::Rng;

const SEQUENCE: [usize; 5] = [1, 2, 3, 4, 5];

/// Five customers who may be late, in ten periods, with overtime and a break on the third leg.
fn day(seed: u64) -> Instance {
    let rng = &mut Rng::new(seed, 0);
    let mut day = instance(&[(); 5].map(|()| [(); 2].map(|()| 40.0 * rng.unit())), &[]);
    for (rank, customer) in day.customers.iter_mut().enumerate() {
        let opens = 50.0 * rank as f64 + 150.0 * rng.unit();
        customer.windows = vec![window(opens, opens + 200.0 * rng.unit())];
        (customer.late_cost_per_min, customer.late_min) = (rng.unit(), 90.0 * rng.unit());
        customer.service_min = 10.0;
    }
    let period = |at| Period { from_min: 60.0 * at as f64, pace: Pace::Factor(0.4 + rng.unit()) };
    day.traffic = Traffic { periods: (1..10).map(period).collect() };
    let van = &mut day.vehicle_types[0];
    (van.cost_per_hour, van.wages) = (20.0, Steps(Arc::new([(0.0, 20.0), (240.0, 50.0)])));
    (van.shift, van.max_driving_min) = (window(0.0, 800.0), 150.0 + 200.0 * rng.unit());
    van.breaks = vec![Break::within(30.0, window(150.0, 400.0))];
    day
}

fn tour(network: &Network) -> Tour {
    let mut tour = Tour::default();
    tour.lay_out(network, &network.vehicles[0], &SEQUENCE, &[], &[(2, Choice::Rest(0))]);
    tour
}

#[test]
fn no_departure_on_a_fine_grid_is_cheaper() {
    let mut feasible = 0;
    for (seed, weight) in (0..200).zip([2.0, f64::INFINITY].into_iter().cycle()) {
        let network = Network::without_table(day(seed));
        let (tour, van) = (tour(&network), &network.vehicles[0]);
        let found = tour.best_departure(van, weight, f64::INFINITY, Effort::Thorough);
        let found = found.map_or(f64::INFINITY, |best| best.cost.value(weight));
        let grid = (0..1600).map(|step| Walk::along(&tour, van, 0.5 * f64::from(step)));
        let least = grid.map(|walk| walk.cost().value(weight)).fold(f64::INFINITY, f64::min);
        assert!(found <= least + 1e-6, "{seed}: {found} > {least}");
        feasible += usize::from(least.is_finite() && weight.is_infinite());
    }
    assert!(feasible > 30);
}

#[test]
fn a_start_may_slide_only_while_the_next_drive_takes_no_longer() {
    let mut day = instance(&[[30.0, 0.0]], &[]);
    let periods = [Period { from_min: 100.0, pace: Pace::Factor(0.5) }];
    day.traffic = Traffic { periods: Arc::new(periods) };
    let (network, mut tour, mut slots) = (Network::new(day), Tour::default(), Slots::default());
    tour.lay_out(&network, &network.vehicles[0], &[1], &[], &[]);
    tour.write_slots(&network.vehicles[0], 0.0, &mut slots);
    let windows = Vec::from_iter(slots.places.iter().map(|slot| slot.window));
    assert_eq!(windows, [window(0.0, 70.0), window(30.0, 70.0), window(60.0, f64::INFINITY)]);
}
