//! Turns the finished routes of a labelling into its answer.

use std::collections::HashSet;

use super::labelling::{Goal, Request};

/// In one batch of columns, no customer is on more routes than this.
const MOST_SHARED: usize = 30;

#[derive(Clone, Debug)]
pub struct Column {
    /// At most the cost of the cheapest legal route with these customers in this order.
    pub cost: f64,
    /// Indices, ascending. When pricing, one may come twice.
    pub customers: Vec<usize>,
}

#[derive(Clone, Debug)]
pub struct Priced {
    /// No legal route has a lower value: its cost less its customers' prizes.
    pub least: f64,
    /// No route of a lower value was missed. When listing, all of them are in `columns`.
    pub complete_below: f64,
    pub columns: Vec<Column>,
}

/// The customers of all partial routes, as a tree. Entry 0 is the depot.
pub struct Harvest {
    trails: Vec<(u32, u32)>,
    finished: Vec<(f64, u32)>,
}

impl Harvest {
    pub fn new() -> Self {
        Self { trails: vec![(0, 0)], finished: Vec::new() }
    }

    pub fn extend(&mut self, trail: u32, customer: usize) -> u32 {
        self.trails.push((trail, customer as u32));
        self.trails.len() as u32 - 1
    }

    pub fn finish(&mut self, trail: u32, value: f64) {
        self.finished.push((value, trail));
    }

    pub fn answer(mut self, request: &Request, mut complete_below: f64) -> Priced {
        self.finished.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let least = self.finished.first().map_or(complete_below, |best| best.0.min(complete_below));
        let (mut columns, mut seen) = (Vec::new(), HashSet::new());
        let mut uses = vec![0; request.prizes.len()];
        let is_listing = request.goal == Goal::List;
        let examined = if is_listing { usize::MAX } else { MOST_SHARED * request.most_columns };
        for &(value, trail) in self.finished.iter().take(examined) {
            if is_listing && (columns.len() == request.most_columns || value > complete_below) {
                complete_below = complete_below.min(value);
                break;
            }
            if columns.len() == request.most_columns {
                break;
            }
            let customers = self.customers(trail);
            let is_varied = is_listing || customers.iter().all(|&c| uses[c] < MOST_SHARED);
            if is_varied && seen.insert(customers.clone()) {
                customers.iter().for_each(|&customer| uses[customer] += 1);
                let prizes: f64 = customers.iter().map(|&customer| request.prizes[customer]).sum();
                columns.push(Column { cost: value + prizes, customers });
            }
        }
        Priced { least, complete_below, columns }
    }

    fn customers(&self, mut trail: u32) -> Vec<usize> {
        let mut customers = Vec::new();
        while trail != 0 {
            let (before, customer) = self.trails[trail as usize];
            customers.push(customer as usize);
            trail = before;
        }
        customers.sort_unstable();
        customers
    }
}
