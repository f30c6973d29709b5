//! Set partitioning: the cheapest columns that cover each item once, within limits on their numbers.
//!
//! It is branch and bound within a budget of work. The linear program holds few of the columns, and
//! the others are priced at every node (sifting). The search dives, and then goes on from the open
//! node with the most room below the best cost for each item that is still shared among columns.

use super::simplex::{Simplex, Variable, sum_at};
use crate::search::parameters::partitioning::*;

const WHOLE: f64 = 1e-4;
/// A smaller share of the cost is no gain.
const GAIN: f64 = 1e-7;

/// The first rows are the items, and the others count columns.
pub struct Partitioning {
    items: usize,
    /// The most that each counting row may count. The first count is made whole before any column.
    limits: Vec<usize>,
    /// By id: the slack of each row, then a dear stand-in for each, and then the columns.
    costs: Vec<f64>,
    starts: Vec<usize>,
    rows: Vec<u32>,
}

#[derive(Clone)]
struct Node<'a> {
    program: Simplex<'a>,
    /// The columns that may be chosen, but are not in the program.
    waiting: Vec<u32>,
    /// How many items are shared among columns.
    shared: f64,
}

impl Partitioning {
    /// No good answer pays `dear` for one column.
    pub fn new(items: usize, limits: Vec<usize>, dear: f64) -> Self {
        let size = (items + limits.len()) as u32;
        let mut empty = Self { items, limits, costs: vec![], starts: vec![0], rows: vec![] };
        for cost in [0.0, dear] {
            (0..size).for_each(|row| empty.add(cost, [row]));
        }
        empty
    }

    /// The likeliest columns should come first.
    pub fn add(&mut self, cost: f64, rows: impl IntoIterator<Item = u32>) {
        self.costs.push(cost);
        self.rows.extend(rows);
        self.starts.push(self.rows.len());
    }

    /// The cheapest choice that it finds below `best`, with the columns counted as they were added.
    pub fn solve(&self, best: f64, mut work: i64, stops: &dyn Fn() -> bool) -> Option<Vec<usize>> {
        let entries = self.size().pow(2);
        let most_open = Some(OPEN_ENTRIES / entries).filter(|&count| count > 0)?.min(MOST_OPEN);
        let (mut best, mut found) = (best * (1.0 - GAIN), None);
        let (mut next, mut open) = (Some(self.root()), Vec::<Node>::new());
        while let Some(mut node) =
            next.take().or_else(|| (!open.is_empty()).then(|| open.remove(0)))
        {
            if !self.relax(&mut node, best, &mut work, stops) {
                continue;
            }
            if let Some(other) = self.branch(&mut node) {
                work -= (entries + 8 * other.waiting.len()) as i64;
                open.push(other);
                next = Some(node);
            } else if let Some(chosen) = self.chosen(&node.program) {
                (best, found) = (node.program.objective * (1.0 - GAIN), Some(chosen));
            }
            let room = |node: &Node| (best - node.program.objective) / node.shared;
            open.sort_by(|a, b| room(b).total_cmp(&room(a)));
            open.truncate(most_open);
        }
        found
    }

    fn size(&self) -> usize {
        self.items + self.limits.len()
    }

    #[inline]
    fn rows(&self, id: usize) -> &[u32] {
        &self.rows[self.starts[id]..self.starts[id + 1]]
    }

    fn root(&self) -> Node<'_> {
        let size = self.size();
        let limit = |row: usize| row.checked_sub(self.items).map(|at| self.limits[at] as f64);
        let slack = |id: usize| {
            let (value, bounds) = limit(id).map_or((1.0, [0.0; 2]), |most| (most, [0.0, most]));
            Variable { id, rows: self.rows(id), value, bounds, reduced_cost: 0.0 }
        };
        let mut program = Simplex::new((0..size).map(slack).collect());
        for id in size..2 * size {
            program.add(id, self.rows(id), self.costs[id], limit(id - size).unwrap_or(2.0));
        }
        let first = self.costs.len().min(3 * size);
        (2 * size..first).for_each(|id| program.add(id, self.rows(id), self.costs[id], 1.0));
        Node { program, waiting: (first as u32..self.costs.len() as u32).collect(), shared: 1.0 }
    }

    /// Solves a node's linear program, and says whether that leaves room below `best`.
    fn relax<'a>(
        &'a self,
        Node { program, waiting, .. }: &mut Node<'a>,
        best: f64,
        work: &mut i64,
        stops: &dyn Fn() -> bool,
    ) -> bool {
        let size = self.size();
        let is_unused = |v: &Variable| v.id >= 2 * size && v.value == 0.0;
        while !stops() && program.solve(work) {
            let price = |id: u32| {
                let rows = self.rows(id as usize);
                *work -= 4 * rows.len() as i64;
                (self.costs[id as usize] - sum_at(rows, &program.duals), id)
            };
            let priced: Vec<(f64, u32)> = waiting.drain(..).map(price).collect();
            if priced.iter().all(|(cost, _)| *cost > -GAIN * best / size as f64) {
                let room = best - program.objective;
                waiting.extend(priced.iter().filter(|(cost, _)| *cost < room).map(|(_, id)| id));
                program.others.retain(|v| !is_unused(v) || v.reduced_cost < room);
                return room > 0.0;
            }
            let unused = program.others.iter().filter(|v| is_unused(v));
            let most = nth(unused.map(|v| v.reduced_cost), size).max(GAIN * best);
            let dear = program.others.extract_if(.., |v| is_unused(v) && v.reduced_cost > most);
            waiting.extend(dear.map(|v| v.id as u32));
            let most = nth(priced.iter().map(|(cost, _)| *cost), (ADDED * size as f64) as usize);
            for (cost, id) in priced {
                match id as usize {
                    id if cost <= most => program.add(id, self.rows(id), self.costs[id], 1.0),
                    _ => waiting.push(id),
                }
            }
        }
        false
    }

    /// Turns a node into its more promising child, and returns the other. `None` if all is whole.
    fn branch<'a>(&'a self, node: &mut Node<'a>) -> Option<Node<'a>> {
        let (basic, size) = (&node.program.basic, self.size());
        let is_split = |&at: &usize| (basic[at].value - basic[at].value.round()).abs() > WHOLE;
        let columns = || (0..size).filter(is_split).filter(|&at| basic[at].id >= 2 * size);
        let largest = columns().max_by(|&a, &b| basic[a].value.total_cmp(&basic[b].value))?;
        node.shared = columns().map(|at| basic[at].value * basic[at].rows.len() as f64).sum();
        let (mut other, Variable { id, rows, .. }) = (node.clone(), basic[largest]);
        if let Some(at) = (0..size).filter(is_split).find(|&at| basic[at].id == self.items) {
            let value = basic[at].value;
            let [down, up] =
                if value.fract() < 0.5 { [node, &mut other] } else { [&mut other, node] };
            down.program.basic[at].bounds[1] = value.floor();
            up.program.basic[at].bounds[0] = value.ceil();
            return Some(other);
        }
        other.program.forbid(|v| v.id == id);
        let mut taken = vec![false; size];
        rows.iter().for_each(|&row| taken[row as usize] = (row as usize) < self.items);
        let clashes = |rows: &[u32]| rows.iter().any(|&row| taken[row as usize]);
        node.program.forbid(|v| v.id != id && clashes(v.rows));
        node.waiting.retain(|&id| !clashes(self.rows(id as usize)));
        Some(other)
    }

    /// The columns of a whole solution, if they are a partition within the limits.
    fn chosen(&self, program: &Simplex) -> Option<Vec<usize>> {
        let (first, variables) = (2 * self.size(), program.basic.iter().chain(&program.others));
        let chosen = variables.filter(|v| v.id >= first && v.value > 0.5);
        let mut counts = vec![0; self.size()];
        chosen.clone().flat_map(|v| v.rows).for_each(|&row| counts[row as usize] += 1);
        let (items, counted) = counts.split_at(self.items);
        let holds = items.iter().all(|&count| count == 1)
            && counted.iter().zip(&self.limits).all(|(count, most)| count <= most);
        holds.then(|| chosen.map(|v| v.id - first).collect())
    }
}

/// The value that so many others precede; infinite if there are too few.
fn nth(values: impl Iterator<Item = f64>, rank: usize) -> f64 {
    let mut values: Vec<f64> = values.collect();
    match rank < values.len() {
        true => *values.select_nth_unstable_by(rank, f64::total_cmp).1,
        false => f64::INFINITY,
    }
}
