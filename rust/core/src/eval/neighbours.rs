//! The nearest customers of every place, worked out when first asked for.
//!
//! Under time windows, customers are near only if one can follow the other without much waiting
//! or time warp (Vidal, Crainic, Gendreau and Prins, 2013).

use std::sync::OnceLock;

use rstar::RTree;
use rstar::primitives::GeomWithData;

use super::{Network, Vehicle, at_least};
use crate::model::Place;

const COUNT: usize = 64;
const UNDER_WAY: usize = 3;
/// Under time windows they are chosen from so many nearest in space, for each of up to so many days.
const POOL: usize = 160;
const MOST_DAYS: usize = 7;
/// Among so few customers, a look at all finds that pool sooner than the tree does.
const FEW: usize = 1000;
/// What a minute of waiting counts beside one of driving or of time warp.
const WAIT_WEIGHT: f64 = 0.2;

#[derive(Default)]
pub(super) struct Neighbours {
    /// Absent with a matrix, whose rows are read instead.
    index: Option<RTree<GeomWithData<[f64; 3], u32>>>,
    pool: usize,
    lists: Vec<OnceLock<Box<[u32]>>>,
    /// Likewise of the vehicles under way; empty if there are none.
    vehicles: Vec<OnceLock<Box<[u32]>>>,
}

impl Neighbours {
    pub fn new(network: &Network) -> Self {
        let entry = |place| Some(GeomWithData::new(network.roads.position(place)?, place as u32));
        let entries: Option<Vec<_>> = network.instance.customer_places().map(entry).collect();
        let lists = vec![OnceLock::new(); network.instance.place_count()];
        let is_any = network.vehicles.iter().any(|vehicle| vehicle.start.is_under_way);
        let vehicles = if is_any { lists.clone() } else { Vec::new() };
        let days = network.instance.working_days().len().min(MOST_DAYS);
        let pool = if network.has_timed_visits { POOL * days } else { COUNT };
        Self { index: entries.map(RTree::bulk_load), pool, lists, vehicles }
    }
}

impl Network {
    /// Nearest first, without the place itself.
    #[inline]
    pub fn neighbours(&self, place: Place) -> &[u32] {
        self.neighbours.lists[place].get_or_init(|| self.find_neighbours(place))
    }

    /// The nearest vehicles under way that may serve a customer. No neighbour need be on their routes.
    #[inline]
    pub fn near_vehicles(&self, customer: Place) -> &[u32] {
        let Some(list) = self.neighbours.vehicles.get(customer) else { return &[] };
        list.get_or_init(|| {
            let may_serve = |v: &&Vehicle| v.start.is_under_way && self.may_serve(v, customer);
            let km = |v: &Vehicle| v.roads.finite_km(v.start.place, customer);
            let mut able: Vec<_> = self.vehicles.iter().filter(may_serve).collect();
            able.sort_by(|a, b| km(a).total_cmp(&km(b)));
            able.iter().take(UNDER_WAY).map(|vehicle| vehicle.index as u32).collect()
        })
    }

    fn find_neighbours(&self, place: Place) -> Box<[u32]> {
        let is_other = |&other: &Place| other != place;
        let rank = |other: Place| (self.proximity(place, other), other as u32);
        let mut ranked: Vec<_> = match (&self.neighbours.index, self.roads.position(place)) {
            (Some(_), _) if self.has_timed_visits && self.instance.customers.len() <= FEW => {
                let others = self.instance.customer_places().filter(is_other);
                let mut near = Vec::from_iter(others.map(|own| (self.roads.km(place, own), own)));
                let pool = self.neighbours.pool;
                if near.len() > pool {
                    near.select_nth_unstable_by(pool, |a, b| {
                        a.0.total_cmp(&b.0).then(a.1.cmp(&b.1))
                    });
                }
                near.into_iter().take(pool).map(|own| rank(own.1)).collect()
            }
            (Some(index), Some(point)) => {
                let nearest = index.nearest_neighbor_iter(point).map(|entry| entry.data as Place);
                nearest.filter(is_other).take(self.neighbours.pool).map(rank).collect()
            }
            _ => self.instance.customer_places().filter(is_other).map(rank).collect(),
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
        let leg = match self.roads.leg(place, other) {
            leg if leg.km.is_finite() => leg,
            _ => self.roads.leg(other, place),
        };
        if !self.has_timed_visits || leg.km.is_infinite() {
            return leg.km;
        }
        let mismatch = |first: Place, next: Place| {
            let (first, next) = (self.service[first], self.service[next]);
            let wait = at_least(next.earliest - leg.minutes - first.latest_end(), 0.0);
            let time_warp = at_least(first.earliest_end() + leg.minutes - next.latest, 0.0);
            WAIT_WEIGHT * wait + time_warp
        };
        leg.minutes + mismatch(place, other).min(mismatch(other, place))
    }
}
