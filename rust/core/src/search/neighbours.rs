//! The nearest customers of every place, worked out when first asked for.

use std::sync::OnceLock;

use rstar::RTree;
use rstar::primitives::GeomWithData;

use crate::model::{Instance, Place, Travel};
use crate::route::on_sphere;

const COUNT: usize = 100;

pub struct Neighbours<'a> {
    instance: &'a Instance,
    /// Absent with a matrix, whose rows are read instead.
    index: Option<RTree<GeomWithData<[f64; 3], u32>>>,
    lists: Vec<OnceLock<Box<[u32]>>>,
}

/// A point in space whose straight-line distances rank as the roads do.
fn position(travel: &Travel, place: Place) -> Option<[f64; 3]> {
    match travel {
        Travel::Euclidean { points, .. } => Some([points[place][0], points[place][1], 0.0]),
        Travel::Haversine { points, .. } => Some(on_sphere(points[place])),
        Travel::Matrix { .. } => None,
    }
}

impl<'a> Neighbours<'a> {
    pub fn new(instance: &'a Instance) -> Self {
        let entry =
            |place| Some(GeomWithData::new(position(&instance.travel, place)?, place as u32));
        let entries: Option<Vec<_>> = instance.customer_places().map(entry).collect();
        let lists = (0..instance.place_count()).map(|_| OnceLock::new()).collect();
        Self { instance, index: entries.map(RTree::bulk_load), lists }
    }

    /// Nearest first, without the place itself.
    #[inline]
    pub fn of(&self, place: Place) -> &[u32] {
        self.lists[place].get_or_init(|| self.find(place))
    }

    fn find(&self, place: Place) -> Box<[u32]> {
        let travel = &self.instance.travel;
        if let (Some(index), Some(point)) = (&self.index, position(travel, place)) {
            let nearest = index.nearest_neighbor_iter(point).map(|entry| entry.data);
            return nearest.filter(|&other| other as Place != place).take(COUNT).collect();
        }
        let apart = |other| match travel.leg(place, other).km {
            f64::INFINITY => travel.leg(other, place).km,
            km => km,
        };
        let others = self.instance.customer_places().filter(|&other| other != place);
        let mut ranked: Vec<(f64, u32)> =
            others.map(|other| (apart(other), other as u32)).collect();
        let order = |a: &(f64, u32), b: &(f64, u32)| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1));
        if ranked.len() > COUNT {
            ranked.select_nth_unstable_by(COUNT, order);
            ranked.truncate(COUNT);
        }
        ranked.sort_unstable_by(order);
        ranked.into_iter().map(|entry| entry.1).collect()
    }
}
