use proptest::prelude::*;

use super::*;
use crate::fixtures::*;

/// A stop's window and minutes, and the drive to it.
type Call = (Window, f64, f64);

fn calls() -> impl Strategy<Value = Vec<Call>> {
    let call = (0..200, 0..60, 0..20, 0..30).prop_map(|(opens, open, minutes, drive)| {
        (window(f64::from(opens), f64::from(opens + open)), f64::from(minutes), f64::from(drive))
    });
    proptest::collection::vec(call, 1..6)
}

/// The time warp and the duration of a vehicle that sets off at one minute.
fn replay(calls: &[Call], start: f64) -> (f64, f64) {
    let (mut clock, mut time_warp) = (start, 0.0);
    for &(window, minutes, drive) in calls {
        time_warp += (clock + drive - window.latest).max(0.0);
        clock = (clock + drive).clamp(window.earliest, window.latest) + minutes;
    }
    (time_warp, clock + time_warp - start)
}

fn joined(calls: &[Call]) -> DurationSegment {
    let then = |so_far: DurationSegment, &(window, minutes, drive): &Call| {
        so_far.join(drive, DurationSegment::stop(window, minutes))
    };
    calls.iter().fold(DurationSegment::EMPTY, then)
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: proptest::test_runner::RngSeed::Fixed(0), ..ProptestConfig::default() })]

    #[test]
    fn a_duration_segment_has_the_best_of_all_departures(calls in calls()) {
        let tried = (0..300).map(|start| replay(&calls, f64::from(start)));
        let best = tried.min_by(|a, b| a.partial_cmp(b).unwrap()).unwrap();
        let whole = joined(&calls);
        prop_assert_eq!((whole.time_warp, whole.duration), best);
        prop_assert_eq!(replay(&calls, whole.earliest), best);
    }

    #[test]
    fn two_halves_join_to_the_whole(head in calls(), tail in calls()) {
        let (halves, whole) = (joined(&head).join(0.0, joined(&tail)), joined(&[head, tail].concat()));
        prop_assert_eq!((halves.time_warp, halves.duration), (whole.time_warp, whole.duration));
    }
}

#[test]
fn a_break_beside_a_charge_ends_when_both_have() {
    let charge = DurationSegment::stop(window(0.0, 50.0), 20.0);
    let both = charge.beside(DurationSegment::stop(window(60.0, 90.0), 30.0));
    assert_eq!((both.latest, both.earliest_end(), both.duration), (50.0, 90.0, 40.0));
}

#[test]
fn a_prefix_and_a_suffix_tell_the_energy_that_a_route_lacks() {
    let instance = instance(&[[70.0, 0.0]], &[([60.0, 0.0], charger(1))]);
    let network = Network::new(instance.clone());
    let van = &network.vehicles[0];
    let summary = |places: &[Place]| {
        let (mut prefix, mut from) = (PartialRoute::departure(van, None), 0);
        for &place in places {
            prefix = prefix.extend::<true>(&network, van, van.leg(from, place), place, None);
            from = place;
        }
        prefix.join(van, van.leg(from, 0), &PartialRoute::homecoming(van))
    };
    assert_near(summary(&[2]).lacking_kwh, 40.0);
    assert_near(summary(&[2, 1]).lacking_kwh, 0.0);
    assert_near(summary(&[2, 1]).segment.timing.duration, 140.0 + 40.0);
}

#[test]
fn the_load_profile_prices_every_splice_as_a_walk_would() {
    let mut instance = rich_town(12, 0);
    instance.vehicle_types[0].load_capacity = vec![3.0];
    let network = Network::new(instance.clone());
    let (goods, van) = (&network.goods, &network.vehicles[0]);
    let nodes = [0, 3, 5, 4, 6, 0, 7, 8, 12, 0];
    let mut profile = LoadProfile::default();
    let before = van.overload(profile.update(goods, van, &nodes));
    assert!(before > 0.0 && !profile.can_part(2) && profile.can_part(3));

    let reloads = [true, false].map(|is_first| Some(Reload { depot: 0, is_first }));
    let mut tried = 0;
    for order in [9, 11, 13].map(|customer| goods.order(customer)) {
        for (at, until) in
            (0..9).flat_map(|at| (at..if at < 5 { 5 } else { 9 }).map(move |to| (at, to)))
        {
            for reload in
                reloads.into_iter().filter(|_| at == until && profile.can_part(at)).chain([None])
            {
                let splice = Splice { at, until: if order.len() > 1 { until } else { at }, reload };
                let mut sequence = nodes[1..9].to_vec();
                splice.additions(&order).rev().for_each(|(at, place)| sequence.insert(at, place));
                let after = van.overload(goods.load(van, &sequence));
                assert_near(profile.added_excess(goods, van, &order, splice), after - before);
                tried += 1;
            }
        }
    }
    assert!(tried > 100);
}
