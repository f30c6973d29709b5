//! What a customer asks beyond a window and a service time: a price for lateness, and parking.

use std::collections::HashMap;
use std::sync::Arc;

use super::{Roads, at_least};
use crate::model::{Customer, Instance, Place, ROUNDING, Travel, Window};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Terms {
    /// The end of its last window, if lateness has a price.
    pub due: f64,
    pub late_per_min: f64,
    /// Only where another stop may be 0 km away. Elsewhere it is part of the service.
    pub parking_min: f64,
}

impl Terms {
    pub const NONE: Self = Self { due: f64::INFINITY, late_per_min: 0.0, parking_min: 0.0 };

    /// By [`Place`]; empty if nobody has any.
    pub(super) fn all(instance: &Instance, roads: &[Arc<Roads>]) -> Vec<Self> {
        let mut all = vec![Self::NONE; instance.place_count()];
        let parks = instance.customers.iter().any(|own| own.setup_min > 0.0);
        for place in roads.iter().filter(|_| parks).flat_map(|own| twins(instance, own)) {
            all[place].parking_min = instance.customer(place).setup_min;
        }
        for (place, own) in instance.customer_places().zip(&instance.customers) {
            if own.late_min > 0.0 && own.late_cost_per_min > 0.0 {
                let (due, late_per_min) = (own.window().latest, own.late_cost_per_min);
                all[place] = Self { due, late_per_min, ..all[place] };
            }
        }
        if all.iter().all(|own| *own == Self::NONE) { Vec::new() } else { all }
    }

    /// What it takes after a drive of so many km.
    #[inline(always)]
    pub fn parking_after(self, km: f64) -> f64 {
        if km > 0.0 { self.parking_min } else { 0.0 }
    }

    #[inline(always)]
    pub fn lateness_cost(self, start: f64) -> f64 {
        self.late_per_min * at_least(start - self.due, 0.0)
    }
}

/// The customers that a vehicle can reach without driving.
fn twins(instance: &Instance, roads: &Roads) -> Vec<Place> {
    let is_start =
        |place| instance.vehicle_types.iter().any(|vehicle| vehicle.start_at == Some(place));
    let customers = instance.customer_places();
    match &roads.travel {
        Travel::Euclidean { points, round_km: false, .. } | Travel::Haversine { points, .. } => {
            let key = |place: Place| points[place].map(|axis| (axis + 0.0).to_bits());
            let mut counts = HashMap::new();
            (0..customers.end).for_each(|place| *counts.entry(key(place)).or_insert(0) += 1);
            customers.filter(|&place| counts[&key(place)] > 1 || is_start(place)).collect()
        }
        _ => {
            let is_beside = |to| (0..customers.end).any(|at| at != to && roads.km(at, to) == 0.0);
            customers.clone().filter(|&place| is_start(place) || is_beside(place)).collect()
        }
    }
}

/// When service may start, late or not.
pub(super) fn tolerated_windows(customer: &Customer) -> impl Iterator<Item = Window> + '_ {
    let opens = customer.windows[1..].iter().map(|next| next.earliest).chain([f64::INFINITY]);
    let until = |(own, next): (&Window, f64)| Window {
        latest: (own.latest + customer.late_min).min(next).max(own.latest),
        ..*own
    };
    customer.windows.iter().zip(opens).map(until)
}

/// A lower bound on what a delay adds to the lateness of the rest of a route: nothing up to a start,
/// and then so much a minute. It is the first piece of the convex function (Ibaraki et al., 2005).
#[derive(Clone, Copy, Debug)]
pub struct DelayCost {
    pub from: f64,
    pub per_min: f64,
}

impl DelayCost {
    pub const FREE: Self = Self { from: f64::INFINITY, per_min: 0.0 };

    /// With a stop in front, so many minutes earlier, which can start no sooner than `start`.
    #[inline(always)]
    pub fn after(self, terms: Terms, start: f64, lead_min: f64) -> Self {
        let (own, later) = (at_least(terms.due, start), self.from - lead_min);
        match own - later {
            apart if apart > ROUNDING => Self { from: later, ..self },
            apart if apart < -ROUNDING => Self { from: own, per_min: terms.late_per_min },
            _ => Self { from: own, per_min: self.per_min + terms.late_per_min },
        }
    }

    #[inline(always)]
    pub fn at(self, start: f64) -> f64 {
        self.per_min * at_least(start - self.from, 0.0)
    }
}
