//! The detour that a customer would add at each point of a tour: the search's innermost loop.

use super::problem::Problem;
use super::tour::Tour;
use crate::model::{Place, Travel};
use crate::route::{Network, at_most};

/// Up to so many places, distances are also kept in single precision, a row to a customer.
/// Beyond that it is quicker to work them out; a matrix has to be read in any case.
const MOST_PLACES: usize = 1200;
const MOST_MATRIX_PLACES: usize = 3200;

#[derive(Default)]
pub struct Rows {
    size: usize,
    from: Vec<f32>,
    /// Empty if the distances are the same both ways.
    to: Vec<f32>,
}

impl Rows {
    pub fn new(network: &Network, no_road_km: f64) -> Self {
        let size = network.instance.place_count();
        let is_matrix = matches!(network.instance.travel, Travel::Matrix { .. });
        if size > if is_matrix { MOST_MATRIX_PLACES } else { MOST_PLACES } {
            return Self::default();
        }
        let mut from = Vec::with_capacity(size * size);
        for a in 0..size {
            from.extend((0..size).map(|b| at_most(network.km(a, b), no_road_km) as f32));
        }
        let mut to = Vec::new();
        for b in (0..size).filter(|_| !network.symmetric) {
            to.extend(from[b..].iter().step_by(size));
        }
        Self { size, from, to }
    }
}

impl Problem<'_> {
    /// Fills `detours` with the km that the customer adds after each node but the last.
    #[inline(always)]
    pub fn detours(&self, tour: &Tour, customer: Place, detours: &mut [f64]) {
        let rows = &self.rows;
        let row = customer * rows.size..(customer + 1) * rows.size;
        if self.network.symmetric && rows.size > 0 {
            let row = &rows.from[row];
            both_ways(tour, detours, |node| row[node].into());
        } else if self.network.symmetric {
            both_ways(tour, detours, |node| self.km(customer, node));
        } else if rows.size > 0 {
            let (to, from) = (&rows.to[row.clone()], &rows.from[row]);
            each_way(tour, detours, |a, b| f64::from(to[a]) + f64::from(from[b]));
        } else {
            each_way(tour, detours, |a, b| self.km(a, customer) + self.km(customer, b));
        }
    }
}

#[inline(always)]
fn both_ways(tour: &Tour, detours: &mut [f64], km: impl Fn(Place) -> f64) {
    let mut last = km(tour.nodes[0]);
    for ((detour, &next), leg) in detours.iter_mut().zip(&tour.nodes[1..]).zip(&tour.legs) {
        let onward = km(next);
        *detour = std::mem::replace(&mut last, onward) + onward - leg;
    }
}

#[inline(always)]
fn each_way(tour: &Tour, detours: &mut [f64], km: impl Fn(Place, Place) -> f64) {
    for ((detour, arc), leg) in detours.iter_mut().zip(tour.nodes.windows(2)).zip(&tour.legs) {
        *detour = km(arc[0], arc[1]) - leg;
    }
}
