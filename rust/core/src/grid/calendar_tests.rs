//! Whatever is booked, released, shared out and joined again, no plug serves two at once.

use std::sync::LazyLock;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::Board;
use super::lane::{RouteId, Ticket};
use super::pool::Pool;
use crate::model::{Service, Station, Window};

/// Earliest start, slack and minutes.
type Wish = (u8, u8, u8);

fn window(earliest: f64, latest: f64) -> Window {
    Window { earliest, latest }
}

static IDS: LazyLock<[RouteId; 24]> = LazyLock::new(|| [(); 24].map(|()| RouteId::fresh()));

fn rank(route: RouteId) -> usize {
    IDS.iter().position(|&id| id == route).unwrap()
}

fn ticket(route: usize) -> Ticket {
    Ticket { route: IDS[route], stop: 0 }
}

fn book(pool: &mut Pool, route: usize, (earliest, slack, minutes): Wish) -> bool {
    let (window, minutes) = (window(earliest.into(), f64::from(earliest + slack)), minutes.into());
    pool.first_fit(window, minutes)
        .map(|fit| pool.take(fit, ticket(route), window, minutes))
        .is_some()
}

#[test]
fn an_earlier_turn_slides_to_make_room() {
    let mut pool = Pool::new(1);
    assert!(book(&mut pool, 0, (0, 30, 20)));
    assert!(book(&mut pool, 1, (5, 0, 10)));
    assert_eq!(pool.turns().map(|turn| turn.start).collect::<Vec<_>>(), [5.0, 15.0]);
    assert!(!book(&mut pool, 2, (10, 10, 16)));
}

#[test]
fn a_pack_that_never_recharges_is_given_once() {
    let service = Service::Swap {
        swap_min: 5.0,
        price_per_swap: 0.0,
        batteries: Some(1),
        recharge_min: f64::INFINITY,
    };
    let mut board = Board::new(&Station::offering(service), 9);
    assert_eq!(board.book(ticket(0), Window::ANY_TIME, 5.0, true), Some(0.0));
    assert_eq!(board.book(ticket(1), Window::ANY_TIME, 5.0, true), None);
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(0), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn shares_changed_apart_join_without_a_clash(
        plugs in 1..4_usize,
        wishes in prop::collection::vec((0..100_u8, 0..40_u8, 1..30_u8), 24),
        parts in prop::collection::vec(0..3_usize, 24),
        cancelled in prop::collection::vec(0..12_usize, 0..6),
    ) {
        let mut pool = Pool::new(plugs);
        let mut booked: Vec<usize> = (0..12).filter(|&r| book(&mut pool, r, wishes[r])).collect();
        let mut shares: Vec<Pool> = (0..3).map(|part| pool.share(part, &|r| parts[rank(r)], 0)).collect();
        cancelled.iter().for_each(|&route| shares[parts[route]].release(IDS[route]));
        booked.retain(|route| !cancelled.contains(route));
        booked.extend((12..24).filter(|&r| book(&mut shares[parts[r]], r, wishes[r])));
        pool.absorb(shares.iter());

        let mut held: Vec<usize> = pool.turns().filter_map(|t| Some(rank(t.ticket?.route))).collect();
        held.sort_unstable();
        prop_assert_eq!(held, booked);
        for turn in pool.turns() {
            prop_assert!((turn.window.earliest..=turn.window.latest).contains(&turn.start));
            let at_once = pool.turns().filter(|t| (t.start..t.start + t.minutes).contains(&turn.start));
            prop_assert!(at_once.count() <= plugs);
        }
    }
}
