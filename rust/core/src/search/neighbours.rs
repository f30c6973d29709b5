//! The nearest customers of every place, worked out when first asked for.
//!
//! Under time windows, customers are near only if one can follow the other without much waiting
//! or time warp (Vidal, Crainic, Gendreau and Prins, 2013).

use std::sync::OnceLock;

use rstar::RTree;
use rstar::primitives::GeomWithData;

use super::parameters::neighbours::*;
use crate::eval::{Network, at_least, on_sphere};
use crate::model::{Place, Travel};

pub struct Neighbours<'a> {
    network: &'a Network<'a>,
    has_windows: bool,
    /// Absent with a matrix, whose rows are read instead.
    index: Option<RTree<GeomWithData<[f64; 3], u32>>>,
    lists: Vec<OnceLock<Box<[u32]>>>,
}

/// A point in space whose straight-line distances rank as the roads do.
pub fn position(travel: &Travel, place: Place) -> Option<[f64; 3]> {
    match travel {
        Travel::Euclidean { points, .. } => Some([points[place][0], points[place][1], 0.0]),
        Travel::Haversine { points, .. } => Some(on_sphere(points[place])),
        Travel::Matrix { .. } => None,
    }
}

impl<'a> Neighbours<'a> {
    pub fn new(network: &'a Network<'a>, has_windows: bool) -> Self {
        let instance = network.instance;
        let entry =
            |place| Some(GeomWithData::new(position(&instance.travel, place)?, place as u32));
        let entries: Option<Vec<_>> = instance.customer_places().map(entry).collect();
        let lists = (0..instance.place_count()).map(|_| OnceLock::new()).collect();
        Self { network, has_windows, index: entries.map(RTree::bulk_load), lists }
    }

    /// Nearest first, without the place itself.
    #[inline]
    pub fn of(&self, place: Place) -> &[u32] {
        self.lists[place].get_or_init(|| self.find(place))
    }

    fn find(&self, place: Place) -> Box<[u32]> {
        let instance = self.network.instance;
        let is_other = |&other: &Place| other != place;
        let rank = |other: Place| (self.proximity(place, other), other as u32);
        let mut ranked: Vec<(f64, u32)> = match (&self.index, position(&instance.travel, place)) {
            (Some(index), Some(point)) => {
                let nearest = index.nearest_neighbor_iter(point).map(|entry| entry.data as Place);
                let pool = if self.has_windows { POOL } else { COUNT };
                nearest.filter(is_other).take(pool).map(rank).collect()
            }
            _ => instance.customer_places().filter(is_other).map(rank).collect(),
        };
        let order = |a: &(f64, u32), b: &(f64, u32)| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1));
        if ranked.len() > COUNT {
            ranked.select_nth_unstable_by(COUNT, order);
            ranked.truncate(COUNT);
        }
        ranked.sort_unstable_by(order);
        ranked.into_iter().map(|entry| entry.1).collect()
    }

    /// In km, or under time windows in minutes.
    fn proximity(&self, place: Place, other: Place) -> f64 {
        let network = self.network;
        let leg = match network.leg(place, other) {
            leg if leg.km.is_finite() => leg,
            _ => network.leg(other, place),
        };
        if !self.has_windows || leg.km.is_infinite() {
            return leg.km;
        }
        let mismatch = |first: Place, next: Place| {
            let (first, next) = (network.service[first], network.service[next]);
            let wait = at_least(next.earliest - leg.minutes - first.latest_end(), 0.0);
            let time_warp = at_least(first.earliest_end() + leg.minutes - next.latest, 0.0);
            WAIT_WEIGHT * wait + TIME_WARP_WEIGHT * time_warp
        };
        leg.minutes + mismatch(place, other).min(mismatch(other, place))
    }
}
