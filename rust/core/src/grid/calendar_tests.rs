//! Whatever is booked, released, shared out and joined again, no plug serves two at once.

use std::sync::LazyLock;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::Board;
use super::lane::{Pack, RouteId, Ticket};
use super::pool::Pool;
use crate::fixtures::flat_swap;
use crate::model::{Service, Station, Stock, Swap, Window};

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
    let mut board = swap_board(None, &[&[0.0]]);
    assert_eq!(swap(&mut board, 0, 0, f64::INFINITY), Some(0.0));
    assert_eq!(swap(&mut board, 1, 0, f64::INFINITY), None);
}

#[test]
fn kinds_of_pack_share_the_bays_and_nothing_else() {
    let mut board = swap_board(Some(1), &[&[0.0], &[0.0, 30.0]]);
    assert_eq!(swap(&mut board, 0, 0, 60.0), Some(0.0));
    assert_eq!(swap(&mut board, 1, 1, 100.0), Some(5.0));
    assert_eq!(swap(&mut board, 2, 1, 100.0), Some(30.0));
    assert_eq!(swap(&mut board, 3, 0, 10.0), Some(65.0));
    assert_eq!(swap(&mut board, 4, 0, 10.0), Some(80.0));
}

/// Each stock is given by when each of its packs is charged.
fn swap_board(capacity: Option<usize>, stocks: &[&[f64]]) -> Board {
    let stock = |(kind, packs): (usize, &&[f64])| {
        let busy = packs.iter().filter(|&&at| at > 0.0).map(|&at| window(0.0, at)).collect();
        Stock { kind: Some(kind), packs: packs.len(), busy }
    };
    let swap = Swap { stocks: stocks.iter().enumerate().map(stock).collect(), ..flat_swap() };
    Board::new(&Station { capacity, ..Station::offering(Service::Swap(swap)) }, 9)
}

fn swap(board: &mut Board, route: usize, stock: usize, recharge_min: f64) -> Option<f64> {
    board.book(ticket(route), Window::ANY_TIME, 5.0, Some(Pack { stock, recharge_min }), true)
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
