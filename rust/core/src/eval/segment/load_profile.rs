//! What is on board along each arc of a route, so that an insertion is priced without a walk.

use super::{at_least, at_most};
use crate::eval::{Goods, Order, Stock, Vehicle};
use crate::model::Place;

/// One dimension on one arc.
#[derive(Clone, Copy, Debug, Default)]
struct Level {
    on_board: f64,
    /// The part of that which came from the depot.
    undelivered: f64,
    /// The most on this trip up to this arc, and from it on.
    peak_before: f64,
    peak_after: f64,
}

/// Where an order goes into a route: its first stop after the node at `at`, and its last after the
/// node at `until`.
#[derive(Clone, Copy, Debug)]
pub struct Splice {
    pub at: usize,
    pub until: usize,
    /// Only where the two are the same node.
    pub reload: Option<Reload>,
}

/// A depot just before the order or just after it, which cuts the trip in two.
#[derive(Clone, Copy, Debug)]
pub struct Reload {
    pub depot: Place,
    pub is_first: bool,
}

impl Splice {
    #[inline(always)]
    pub fn after(at: usize) -> Self {
        Self { at, until: at, reload: None }
    }

    #[inline(always)]
    pub fn reloads_first(self) -> bool {
        self.reload.is_some_and(|reload| reload.is_first)
    }

    /// The new places in order, each with the node that it follows.
    #[inline(always)]
    pub fn additions(self, order: &[Place]) -> impl DoubleEndedIterator<Item = (usize, Place)> {
        let reload = move |is_first: bool| {
            self.reload.filter(|r| r.is_first == is_first).map(|r| (self.at, r.depot))
        };
        let delivery = order.get(1).map(|&place| (self.until, place));
        [reload(true), Some((self.at, order[0])), delivery, reload(false)].into_iter().flatten()
    }
}

#[derive(Debug, Default)]
pub struct LoadProfile {
    /// By dimension, and then by arc.
    levels: Vec<Level>,
    /// The first and the last arc of each trip.
    trips: Vec<[usize; 2]>,
    /// By arc: how many pairs are on board; empty if there are no pairs.
    open_pairs: Vec<i32>,
    /// The last node whose goods a vehicle under way has on board, or 0.
    last_on_board: usize,
}

impl LoadProfile {
    #[inline]
    pub fn copy_from(&mut self, other: &Self) {
        if other.levels.is_empty() {
            return;
        }
        self.levels.clone_from(&other.levels);
        self.trips.clone_from(&other.trips);
        self.open_pairs.clone_from(&other.open_pairs);
        self.last_on_board = other.last_on_board;
    }

    /// Works it out for a route's nodes, ends included, and returns the load.
    pub fn update(&mut self, goods: &Goods, vehicle: &Vehicle, nodes: &[Place]) -> f64 {
        let starts = &nodes[..nodes.len() - 1];
        self.levels.resize(starts.len() * goods.scales.len(), Level::default());
        for (k, levels) in self.levels.chunks_exact_mut(starts.len()).enumerate() {
            let mut ahead = 0.0;
            for (level, &place) in levels.iter_mut().zip(starts).rev() {
                level.undelivered = ahead;
                ahead = if goods.is_depot(place) {
                    0.0
                } else {
                    ahead + goods.handling(place, k).demand
                };
            }
            let mut on_board = levels[0].undelivered + vehicle.start.load[k];
            let mut peak = on_board;
            (levels[0].on_board, levels[0].peak_before) = (on_board, peak);
            for (level, &place) in levels.iter_mut().zip(starts).skip(1) {
                if goods.is_depot(place) {
                    (on_board, peak) = (level.undelivered, 0.0);
                }
                on_board += goods.handling(place, k).gain;
                peak = at_least(on_board, peak);
                (level.on_board, level.peak_before) = (on_board, peak);
            }
            peak = 0.0;
            for (level, &place) in levels.iter_mut().zip(starts).rev() {
                level.peak_after = at_least(level.on_board, peak);
                peak = if goods.is_depot(place) { 0.0 } else { level.peak_after };
            }
        }
        let is_on_board = |&place: &Place| matches!(goods.stock(place), Stock::OnBoard(_));
        let last_on_board =
            vehicle.start.is_under_way.then(|| starts.iter().rposition(is_on_board));
        self.last_on_board = last_on_board.flatten().unwrap_or(0);
        if goods.has_pairs() {
            let mut open = 0;
            self.open_pairs.clear();
            self.open_pairs.push(0);
            self.open_pairs.extend(starts[1..].iter().map(|&place| {
                let order = goods.order(place);
                open += i32::from(order[0] == place) - i32::from(order[order.len() - 1] == place);
                open
            }));
        }
        self.trips.clear();
        for (at, &place) in starts.iter().enumerate() {
            match self.trips.last_mut() {
                Some(trip) if !goods.is_depot(place) => trip[1] = at,
                _ => self.trips.push([at; 2]),
            }
        }
        let peaks = |trip: &[usize; 2]| {
            let first = trip[0];
            self.dimensions().map(move |(k, levels)| (k, levels[first].peak_after))
        };
        goods.load_at(vehicle, self.trips.iter().flat_map(peaks))
    }

    #[inline(always)]
    fn dimensions(&self) -> impl Iterator<Item = (usize, &[Level])> {
        self.levels.chunks_exact(self.trips[self.trips.len() - 1][1] + 1).enumerate()
    }

    /// For each trip, the sums of `excess` at its peak: as it is, and with an order at best and at worst.
    #[inline(always)]
    fn excesses(
        &self,
        goods: &Goods,
        vehicle: &Vehicle,
        order: &Order,
    ) -> impl Iterator<Item = [f64; 3]> {
        self.trips.iter().map(move |&[first, last]| {
            self.dimensions().fold([0.0; 3], |sums, (k, levels)| {
                let ([before, between, after], peak) =
                    (goods.carried(order, k), levels[first].peak_after);
                let worst = peak + at_least(at_least(before, between), after);
                if worst <= vehicle.load_capacity[k] {
                    return sums;
                }
                let ends = at_least(levels[first].on_board + before, levels[last].on_board + after);
                let peaks = [peak, at_least(ends, peak), worst];
                [0, 1, 2].map(|at| sums[at] + goods.excess(vehicle, k, peaks[at]))
            })
        })
    }

    /// The least and the most by which an order could raise the excess.
    #[inline]
    pub fn excess_range(&self, goods: &Goods, vehicle: &Vehicle, order: &Order) -> [f64; 2] {
        self.excesses(goods, vehicle, order).fold(
            [f64::INFINITY, 0.0],
            |[least, most], [now, best, worst]| {
                [at_most(best - now, least), at_least(worst - now, most)]
            },
        )
    }

    /// Whether a vehicle could carry every trip as it is, and one of them perhaps with the order.
    pub fn fits(&self, goods: &Goods, vehicle: &Vehicle, order: &Order) -> bool {
        let trips = || self.excesses(goods, vehicle, order);
        trips().all(|[now, ..]| now == 0.0) && trips().any(|[_, best, _]| best == 0.0)
    }

    /// Whether the route can be cut after this node without parting a pair, or a vehicle under way
    /// from its goods.
    #[inline]
    pub fn can_part(&self, at: usize) -> bool {
        at >= self.last_on_board && self.open_pairs.get(at).is_none_or(|&open| open == 0)
    }

    /// By how much an order would raise the excess. A reload may lower it.
    #[inline]
    pub fn added_excess(
        &self,
        goods: &Goods,
        vehicle: &Vehicle,
        order: &Order,
        splice: Splice,
    ) -> f64 {
        let mut added = 0.0;
        for (k, levels) in self.dimensions() {
            let [before, between, after] = goods.carried(order, k);
            let Level { on_board, undelivered, peak_before, peak_after } = levels[splice.at];
            let collected = on_board - undelivered;
            let [head, tail] = [peak_before - undelivered, peak_after - collected];
            let peaks = match splice.reload {
                None => {
                    let passed = levels[splice.at..=splice.until].iter();
                    let carried = passed.fold(0.0, |most, level| at_least(level.on_board, most));
                    let ends =
                        at_least(peak_before + before, levels[splice.until].peak_after + after);
                    [at_least(ends, carried + between), 0.0]
                }
                Some(Reload { is_first: true, .. }) => {
                    [head, at_least(undelivered + at_least(before, between), tail + after)]
                }
                Some(_) => [at_least(head + before, collected + at_least(between, after)), tail],
            };
            let excess = |peak: f64| goods.excess(vehicle, k, peak);
            added +=
                excess(peaks[0]) + excess(peaks[1]) - excess(at_least(peak_before, peak_after));
        }
        added
    }
}
