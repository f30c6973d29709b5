//! The roads between all places, as tables.

use super::set::Set;
use crate::control::Control;
use crate::model::{Instance, Leg, Place};

const MOST_PLACES: usize = 1500;
/// How many customers, itself included, each customer keeps in a route's memory.
const NEIGHBOURS: usize = 10;

#[derive(Debug)]
pub struct Network {
    size: usize,
    legs: Vec<Leg>,
    shortcuts: Vec<Leg>,
    pub(super) neighbours: Vec<Set>,
}

impl Network {
    /// Whether the instance is small enough for tables.
    pub fn fits(instance: &Instance) -> bool {
        instance.place_count() <= MOST_PLACES
    }

    /// Whether it is also small enough for labelling.
    pub fn fits_labels(instance: &Instance) -> bool {
        Self::fits(instance) && instance.customers.len() <= Set::CAPACITY
    }

    /// `None` if the instance does not fit or the time ends.
    pub fn new(instance: &Instance, control: &Control) -> Option<Self> {
        if !Self::fits(instance) {
            return None;
        }
        let size = instance.place_count();
        let legs: Vec<Leg> =
            (0..size * size).map(|at| instance.travel.leg(at / size, at % size)).collect();
        let mut shortcuts = legs.clone();
        for via in instance.station_places().filter(|_| !instance.travel.is_metric()) {
            if control.must_stop() {
                return None;
            }
            let onward = shortcuts[via * size..][..size].to_vec();
            for row in shortcuts.chunks_mut(size) {
                let first = row[via];
                for (leg, second) in row.iter_mut().zip(&onward) {
                    leg.km = leg.km.min(first.km + second.km);
                    leg.minutes = leg.minutes.min(first.minutes + second.minutes);
                }
            }
        }
        let mut network = Self { size, legs, shortcuts, neighbours: Vec::new() };
        if Self::fits_labels(instance) {
            network.neighbours =
                instance.customer_places().map(|place| network.nearest(instance, place)).collect();
        }
        Some(network)
    }

    #[inline]
    pub(super) fn leg(&self, from: Place, to: Place) -> Leg {
        self.legs[from * self.size + to]
    }

    /// The least distance and the least time, by way of any stations.
    #[inline]
    pub(super) fn shortcut(&self, from: Place, to: Place) -> Leg {
        self.shortcuts[from * self.size + to]
    }

    fn nearest(&self, instance: &Instance, place: Place) -> Set {
        let round_trip = |to: Place| self.shortcut(place, to).km + self.shortcut(to, place).km;
        let mut others: Vec<Place> = instance.customer_places().filter(|&o| o != place).collect();
        others.sort_by(|&a, &b| round_trip(a).total_cmp(&round_trip(b)));
        let mut set = Set::default();
        for member in [place].into_iter().chain(others).take(NEIGHBOURS) {
            set.insert(member - instance.customer_places().start);
        }
        set
    }
}
