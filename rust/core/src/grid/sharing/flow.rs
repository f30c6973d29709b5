//! Minimum-cost flow by the primal-dual method: shortest paths, then a blocking flow along them.

use std::collections::VecDeque;

pub const SOURCE: usize = 0;
pub const SINK: usize = 1;
/// Less than this is no flow.
const LEAST: f64 = 1e-11;
const FAR: i64 = i64::MAX;

/// Each is followed or preceded by its reverse.
#[derive(Clone, Copy)]
struct Arc {
    to: u32,
    room: f64,
    cost: i64,
}

/// Among equally cheap flows, it favours the arcs that were added first.
pub struct Graph {
    arcs: Vec<Arc>,
    leaving: Vec<Vec<u32>>,
}

impl Graph {
    pub fn new(nodes: usize) -> Self {
        Self { arcs: Vec::new(), leaving: vec![Vec::new(); nodes] }
    }

    pub fn add(&mut self, from: usize, to: usize, room: f64, cost: i64) -> usize {
        for (from, to, room, cost) in [(from, to, room, cost), (to, from, 0.0, -cost)] {
            self.leaving[from].push(self.arcs.len() as u32);
            self.arcs.push(Arc { to: to as u32, room, cost });
        }
        self.arcs.len() - 2
    }

    pub fn flow(&self, arc: usize) -> f64 {
        Some(self.arcs[arc + 1].room).filter(|&flow| flow > LEAST).unwrap_or(0.0)
    }

    /// Sends flow for as long as that lowers the cost. False if `goes_on` stopped it.
    pub fn minimise(&mut self, goes_on: &impl Fn() -> bool) -> bool {
        while goes_on() {
            let costs = self.cheapest_from(&[SOURCE]);
            if costs[SINK] >= 0 {
                return true;
            }
            while let Some(depths) = self.depths(&costs) {
                self.push(SOURCE, f64::INFINITY, (&costs, &depths), &mut vec![0; depths.len()]);
            }
        }
        false
    }

    /// By node: what a unit more of room from it to the sink would save. These are optimal duals.
    pub fn gains(&self) -> impl Iterator<Item = i64> {
        self.cheapest_from(&[SOURCE, SINK]).into_iter().map(|cost| -cost.min(0))
    }

    fn open_arcs(&self, node: usize) -> impl Iterator<Item = &Arc> {
        self.leaving[node].iter().map(|&arc| &self.arcs[arc as usize]).filter(|a| a.room > LEAST)
    }

    /// Bellman and Ford, with a queue.
    fn cheapest_from(&self, starts: &[usize]) -> Vec<i64> {
        let (mut costs, mut queue) =
            (vec![FAR; self.leaving.len()], VecDeque::from(starts.to_vec()));
        let mut is_queued = vec![false; costs.len()];
        starts.iter().for_each(|&start| costs[start] = 0);
        while let Some(node) = queue.pop_front() {
            is_queued[node] = false;
            for arc in self.open_arcs(node) {
                let (to, cost) = (arc.to as usize, costs[node] + arc.cost);
                if cost < costs[to] {
                    costs[to] = cost;
                    if !std::mem::replace(&mut is_queued[to], true) {
                        queue.push_back(to);
                    }
                }
            }
        }
        costs
    }

    /// The fewest arcs to each node on a cheapest path, if one leads to the sink.
    fn depths(&self, costs: &[i64]) -> Option<Vec<u32>> {
        let (mut depths, mut queue) = (vec![u32::MAX; costs.len()], VecDeque::from([SOURCE]));
        depths[SOURCE] = 0;
        while let Some(node) = queue.pop_front().filter(|_| depths[SINK] == u32::MAX) {
            for arc in self.open_arcs(node) {
                let to = arc.to as usize;
                if depths[to] == u32::MAX && costs[node] + arc.cost == costs[to] {
                    depths[to] = depths[node] + 1;
                    queue.push_back(to);
                }
            }
        }
        (depths[SINK] < u32::MAX).then_some(depths)
    }

    /// Dinic's search. Returns how much of `most` it has sent.
    fn push(&mut self, node: usize, most: f64, by: (&[i64], &[u32]), tried: &mut [usize]) -> f64 {
        if node == SINK {
            return most;
        }
        let ((costs, depths), mut sent) = (by, 0.0);
        while let Some(arc) = self.leaving[node].get(tried[node]).map(|&arc| arc as usize) {
            let (Arc { room, cost, .. }, to) = (self.arcs[arc], self.arcs[arc].to as usize);
            if room > LEAST && depths[to] == depths[node] + 1 && costs[node] + cost == costs[to] {
                let more = self.push(to, room.min(most - sent), by, tried);
                self.arcs[arc].room -= more;
                self.arcs[arc ^ 1].room += more;
                sent += more;
                if most - sent <= LEAST {
                    break;
                }
            }
            tried[node] += 1;
        }
        sent
    }
}
