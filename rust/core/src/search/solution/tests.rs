use super::*;
use crate::eval::{Splice, WorkingRoute};
use crate::fixtures::*;
use crate::rng::Rng;
use crate::search::tests::{assert_legal, with_first_plan};

#[test]
fn rolling_back_undoes_a_change() {
    with_first_plan(&rich_town(20, 0), |problem, first| {
        let mut solution = WorkingSolution::new(problem, first.clone());
        let state = |s: &WorkingSolution| {
            let nodes: Vec<Vec<Place>> = s.open().map(|(_, route)| route.nodes.clone()).collect();
            (nodes, s.route_of.clone(), s.spare.counts().to_vec(), s.open_routes)
        };
        let before = state(&solution);
        let customers = solution.dissolve_route(0);
        solution.open_route(0, &problem.goods.order(customers[0]));
        assert_ne!(state(&solution), before);
        solution.roll_back();
        assert_eq!(state(&solution), before);
    });
}

#[test]
fn a_splice_comes_out_as_it_was_foreseen() {
    // Without a battery to mind, segments are exact.
    let mut instance = rich_town(20, 1);
    (instance.vehicle_types[0].consumption_kwh_per_km, instance.vehicle_types[0].shift.latest) =
        (0.0, 400.0);
    with_first_plan(&instance, |problem, first| {
        let mut solution = WorkingSolution::new(problem, first);
        let customers = solution.dissolve_route(0);
        let route = &mut solution.routes[1];
        for order in customers.iter().map(|&customer| problem.goods.order(customer)) {
            for at in 0..route.nodes.len() - 1 {
                let foreseen = route.summary_with(problem, &order, Splice::after(at));
                let mut copy = WorkingRoute::default();
                copy.copy_from(route);
                copy.splice(problem, &order, Splice::after(at));
                assert_near(copy.state.summary.segment.km, foreseen.segment.km);
                assert_near(copy.state.summary.segment.busy_min, foreseen.segment.busy_min);
                assert_near(
                    copy.state.summary.segment.timing.time_warp,
                    foreseen.segment.timing.time_warp,
                );
            }
        }
    });
}

#[test]
fn parts_hold_every_customer_once_and_join_again() {
    with_first_plan(&town(60, 2), |problem, whole| {
        let parts = whole.split(problem, 3, &mut Rng::new(0, 0));
        assert!(parts.iter().all(|part| !part.routes.is_empty()));
        let joined = whole.rejoin(parts);
        assert_eq!((joined.served(problem), &joined.spare), (60, &whole.spare));
        assert_legal(problem, &joined);
    });
}
