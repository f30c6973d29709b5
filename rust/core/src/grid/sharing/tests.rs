use super::flow::{Graph, SINK, SOURCE};
use crate::fixtures::{assert_near, charger, instance, window};
use crate::grid::packing::pack;
use crate::grid::session::Session;
use crate::grid::supply::Supply;
use crate::model::{ChargeCurve, Steps};
use crate::rng::Rng;

#[test]
fn a_flow_is_sent_back_to_make_way_for_a_cheaper_whole() {
    // The first job may use either period, the second only the cheap one.
    let mut graph = Graph::new(6);
    let arcs = [(SOURCE, 2, -100), (SOURCE, 3, -100), (2, 4, 1), (2, 5, 3), (3, 4, 1)];
    let arcs = arcs.map(|(from, to, cost)| graph.add(from, to, 1.0, cost));
    [(4, 1.0), (5, 9.0)]
        .into_iter()
        .for_each(|(period, room)| _ = graph.add(period, SINK, room, 0));
    assert!(graph.minimise(&|| true));
    assert_eq!(arcs.map(|arc| graph.flow(arc)), [1.0, 1.0, 0.0, 1.0, 1.0]);
    assert_eq!(Vec::from_iter(graph.gains().skip(4)), [2, 0]);
}

/// Each night is drawn from a schedule that leaves no power unused.
#[test]
fn packs_nights_that_use_all_of_their_power() {
    let (station, van) = (charger(99), &instance(&[], &[]).vehicle_types[0]);
    for seed in 0..200 {
        let mut rng = Rng::new(seed, 0);
        let vans = Vec::from_iter(
            (0..2 + rng.below(8)).map(|_| (3.0 + 8.0 * rng.unit(), 4 + rng.below(5))),
        );
        let (mut needs, mut room) = (vec![0.0; vans.len()], vec![0.0; 9]);
        for (need, &(kw, hours)) in needs.iter_mut().zip(&vans) {
            for free in &mut room[..hours] {
                let drawn = kw * rng.pick(&[0.0, 0.4, 1.0]);
                (*need, *free) = (*need + drawn, *free + drawn);
            }
        }
        let room = Steps((0..).map(|hour| 60.0 * f64::from(hour)).zip(room).collect());
        let curves = vans.iter().map(|&(kw, _)| ChargeCurve::new(&Steps::constant(kw), van, kw));
        let curves = Vec::from_iter(curves);
        let sessions = |share: f64| {
            Vec::from_iter((0..vans.len()).map(|at| Session {
                place: 1,
                station: &station,
                curve: &curves[at],
                levels: [0.0, share * needs[at]],
                span: window(0.0, 60.0 * vans[at].1 as f64),
            }))
        };
        let supply = Supply::new(&room, [(1, &station)].into_iter(), vans.len());
        let schedules = pack(&supply, &sessions(0.9999), None).unwrap_or_else(|kwh| {
            panic!("{kwh} kWh short of {needs:?} for {vans:?} from {room:?}")
        });
        schedules.iter().zip(&needs).for_each(|(own, need)| assert_near(own.kwh(), 0.9999 * need));
        assert!(pack(&supply, &sessions(1.001), None).is_err());
    }
}
