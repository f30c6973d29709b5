//! The rescheduler against an independent test of its timetables and against brute force.

use evrp_heri_core::paper::rescheduler::{Job, Task, Timetable, reschedule, schedule_all};
use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::{Config, RngSeed, TestRunner};

type Vehicle = (Vec<Task>, f64);

fn task(station: usize, earliest_start: f64, minutes: f64) -> Task {
    Task { station, earliest_start, minutes }
}

fn jobs(vehicles: &[Vehicle]) -> Vec<Job<'_>> {
    vehicles.iter().map(|(tasks, slack)| Job { tasks, slack: *slack }).collect()
}

/// Whole minutes, so that ties are common and sums are exact.
fn vehicles(most: usize, stops: usize, stations: usize) -> impl Strategy<Value = Vec<Vehicle>> {
    let stop = (0..stations, 0..15u8, 1..12u8);
    let vehicle = (prop::collection::vec(stop, 1..=stops), 0..20u8).prop_map(|(stops, slack)| {
        let mut clock = 0.0;
        let timed = stops.into_iter().map(|(station, drive, minutes)| {
            clock += f64::from(drive + minutes);
            task(station, clock - f64::from(minutes), minutes.into())
        });
        (timed.collect(), slack.into())
    });
    prop::collection::vec(vehicle, 2..=most)
}

fn is_legal(vehicles: &[Vehicle], plugs: &[usize], timetable: &Timetable) -> bool {
    let mut spans = Vec::new();
    for (job, (tasks, slack)) in vehicles.iter().enumerate() {
        let Some(delays) = timetable.delays(job) else { continue };
        if !delays.is_sorted() || delays.iter().any(|delay| !(0.0..=*slack).contains(delay)) {
            return false;
        }
        for (task, delay) in tasks.iter().zip(delays) {
            let start = task.earliest_start + delay;
            spans.push((task.station, start..start + task.minutes));
        }
    }
    spans.iter().all(|(station, span)| {
        let at_once = spans.iter().filter(|(s, other)| s == station && other.contains(&span.start));
        at_once.count() <= plugs[*station]
    })
}

/// Tries every order of the tasks, and every plug for each. `progress` is tasks done and delay.
fn brute_force(vehicles: &[Vehicle], progress: &[(usize, f64)], free: &[Vec<f64>]) -> bool {
    let open: Vec<_> =
        (0..vehicles.len()).filter(|&v| progress[v].0 < vehicles[v].0.len()).collect();
    open.is_empty()
        || open.into_iter().any(|v| {
            let ((tasks, slack), (done, waited)) = (&vehicles[v], progress[v]);
            let Task { station, earliest_start, minutes } = tasks[done];
            (0..free[station].len()).any(|plug| {
                let delay = waited.max(free[station][plug] - earliest_start);
                let (mut progress, mut free) = (progress.to_vec(), free.to_vec());
                progress[v] = (done + 1, delay);
                free[station][plug] = earliest_start + delay + minutes;
                delay <= *slack && brute_force(vehicles, &progress, &free)
            })
        })
}

fn is_possible(vehicles: &[Vehicle], plugs: &[usize]) -> bool {
    let free: Vec<_> = plugs.iter().map(|&count| vec![0.0; count]).collect();
    brute_force(vehicles, &vec![(0, 0.0); vehicles.len()], &free)
}

fn seeded() -> Config {
    Config {
        cases: 2000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    }
}

#[test]
fn a_later_vehicle_goes_first_where_first_come_first_served_fails() {
    // Theorem 1: LS_b = 7 < EF_a = 20 and LS_a = 30 > EF_b = 15.
    let vehicles = [(vec![task(0, 0.0, 20.0)], 30.0), (vec![task(0, 5.0, 10.0)], 2.0)];
    let timetable = reschedule(&jobs(&vehicles), &[1]);
    assert_eq!(timetable.delays(0), Some(&[15.0][..]));
    assert_eq!(timetable.delays(1), Some(&[0.0][..]));
}

#[test]
fn a_wait_at_one_stop_uses_up_the_slack_of_the_next() {
    let blocker = |station, start| (vec![task(station, start, 10.0)], 0.0);
    let driver = |slack| (vec![task(0, 4.0, 5.0), task(1, 30.0, 5.0)], slack);
    // It waits 6 minutes, so it meets a vehicle at the second station that it would have missed.
    let delays = |slack| {
        let vehicles = [blocker(0, 0.0), driver(slack), blocker(1, 37.0)];
        schedule_all(&jobs(&vehicles), &[1, 1]).and_then(|t| t.delays(1).map(<[f64]>::to_vec))
    };
    assert_eq!(delays(17.0), Some(vec![6.0, 17.0]));
    assert_eq!(delays(16.0), None);
}

#[test]
fn only_the_vehicle_that_finds_no_plug_is_dropped() {
    let vehicles = vec![(vec![task(0, 0.0, 10.0)], 5.0); 3];
    let timetable = reschedule(&jobs(&vehicles), &[2]);
    assert_eq!([0, 1, 2].map(|job| timetable.delays(job).is_some()), [true, true, false]);
}

#[test]
fn nearly_every_small_queue_that_brute_force_fits_is_fitted() {
    let mut runner = TestRunner::new(seeded());
    let (mut possible, mut fitted) = (0, 0);
    for _ in 0..2000 {
        let case = (vehicles(4, 2, 2), [1..3usize, 1..3usize]).new_tree(&mut runner);
        let (vehicles, plugs) = case.expect("the strategy rejects nothing").current();
        let (exists, found) =
            (is_possible(&vehicles, &plugs), schedule_all(&jobs(&vehicles), &plugs).is_some());
        assert!(exists || !found);
        (possible, fitted) = (possible + u32::from(exists), fitted + u32::from(found));
    }
    assert!((1000..2000).contains(&possible), "{possible} is no mix of easy and impossible queues");
    assert!(fitted * 100 >= possible * 98, "{fitted} of {possible}");
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn every_timetable_is_legal(vehicles in vehicles(14, 3, 3), plugs in [0..4usize, 1..4usize, 1..2usize]) {
        prop_assert!(is_legal(&vehicles, &plugs, &reschedule(&jobs(&vehicles), &plugs)));
    }

    #[test]
    fn two_vehicles_at_one_plug_are_fitted_whenever_possible(vehicles in vehicles(2, 1, 1)) {
        prop_assert_eq!(schedule_all(&jobs(&vehicles), &[1]).is_some(), is_possible(&vehicles, &[1]));
    }
}
