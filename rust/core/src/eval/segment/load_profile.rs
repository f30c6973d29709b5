//! What is on board along each arc of a route, so that an insertion is priced without a walk.

use super::at_least;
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
    /// By arc: how many pairs are on board; empty if there are no pairs.
    open_pairs: Vec<i32>,
    /// The last node whose goods a vehicle under way has on board, or 0.
    last_on_board: usize,
}

impl LoadProfile {
    pub fn copy_from(&mut self, other: &Self) {
        self.levels.clone_from(&other.levels);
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
        let trips =
            starts.iter().enumerate().filter(|&(at, place)| at == 0 || goods.is_depot(*place));
        let dimensions = || self.levels.chunks_exact(starts.len()).enumerate();
        let peaks =
            trips.flat_map(|(at, _)| dimensions().map(move |(k, of)| (k, of[at].peak_after)));
        goods.load_at(vehicle, peaks)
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
        let (mut added, arcs) = (0.0, self.levels.len() / goods.scales.len());
        for (k, levels) in self.levels.chunks_exact(arcs).enumerate() {
            // The order's own goods before its first stop, between its stops, and after its last.
            let before: f64 = order.iter().map(|&place| goods.handling(place, k).demand).sum();
            let between = before + goods.handling(order[0], k).gain;
            let after = between + order.get(1).map_or(0.0, |&place| goods.handling(place, k).gain);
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
