//! What a sample of the roads shows: their scale, and whether they are sparse or have short cuts.

use super::Network;
use crate::model::{Leg, Place, Travel};

/// How many customers are looked at, and how many of their rows in a matrix.
const SAMPLE: usize = 200;
const ROWS: usize = 32;
/// The neighbours that make a hop.
const HOPS: usize = 5;
/// Roads are sparse if this share of the arcs is missing, or so many times longer than the rest.
const SPARSE_SHARE: f64 = 0.2;
const BIG_NUMBER: f64 = 4.0;
/// Stations are short cuts if this share of the arcs shrinks to this share by way of one.
const SHORT_CUT_SHARE: f64 = 0.02;
const SHORT_CUT: f64 = 0.9;
/// Up to so many places, no trouble is spared.
const FEW_PLACES: usize = 12;

#[derive(Default)]
pub struct Survey {
    pub sample: Vec<Place>,
    /// The drives from those to their nearest neighbours, and the most of any drive.
    pub hops: Vec<Leg>,
    pub farthest: Leg,
    /// Where many pairs of places have no road: the km that says so, infinite or a big number.
    pub impassable_km: Option<f64>,
    /// Whether a way through a station is often shorter or quicker than the direct road.
    pub short_cuts: bool,
    pub has_few_places: bool,
}

impl Survey {
    pub(super) fn of(network: &Network) -> Self {
        let (instance, roads, starts) = (&network.instance, &network.roads, &network.starts);
        let sample: Vec<Place> =
            instance.customer_places().step_by(instance.customers.len() / SAMPLE + 1).collect();
        let near = |count: usize, &c: &Place| {
            network.neighbours(c).iter().take(count).map(move |&other| [c, other as Place])
        };
        let leg = |[from, to]: [Place; 2]| roads.leg(from, to);
        let is_matrix = matches!(roads.travel, Travel::Matrix { .. });
        // In both directions between some places and others, and within a matrix's first rows.
        let between = |places: &[Place], others: &[Place]| -> Vec<Leg> {
            let ends = others.iter().chain(places.iter().filter(|_| is_matrix).take(ROWS));
            let arcs = ends.flat_map(|&a| places.iter().flat_map(move |&b| [[a, b], [b, a]]));
            arcs.filter(|[a, b]| a != b).map(leg).collect()
        };
        let nearest = sample.iter().flat_map(|c| near(1, c)).map(leg);
        let legs = between(&sample, starts).into_iter().chain(nearest);
        let impassable_km = impassable_km(legs.filter(|_| is_matrix).map(|leg| leg.km).collect());
        let is_road = |leg: &Leg| leg.km < impassable_km.unwrap_or(f64::MAX);
        let hops = |c| near(usize::MAX, c).map(leg).filter(is_road).take(HOPS);

        let depots: Vec<Place> = (0..instance.depots.len()).take(ROWS).collect();
        let depots = [&depots[..], starts].concat();
        let mut legs = between(&sample, &depots);
        if !network.metric {
            let stations: Vec<Place> = instance.station_places().take(ROWS).collect();
            legs.extend(between(&[&sample[..], &depots].concat(), &stations));
        }
        legs.retain(|leg| leg.km.is_finite());

        let cuts_short = |&&[from, to]: &&[Place; 2]| {
            let direct = roads.leg(from, to);
            instance.station_places().any(|station| {
                let by = roads.leg(from, station) + roads.leg(station, to);
                by.km < SHORT_CUT * direct.km || by.minutes < SHORT_CUT * direct.minutes
            })
        };
        let stems = |c: Place| starts.iter().flat_map(move |&start| [[start, c], [c, start]]);
        let rows = sample.iter().take(ROWS);
        let arcs: Vec<[Place; 2]> = rows.flat_map(|c| near(HOPS, c).chain(stems(*c))).collect();
        let has_few_places = instance.place_count() <= FEW_PLACES;
        let are_many =
            || arcs.iter().filter(cuts_short).count() as f64 > SHORT_CUT_SHARE * arcs.len() as f64;
        let may_cut_short = !network.metric && !instance.stations.is_empty();
        Self {
            hops: sample.iter().flat_map(hops).collect(),
            farthest: legs.into_iter().fold(Leg::default(), |a, b| a.zip(b, f64::max)),
            short_cuts: may_cut_short && (has_few_places || are_many()),
            impassable_km,
            has_few_places,
            sample,
        }
    }
}

/// The least km of the arcs that stand for no road, if those are many: they are missing, or all
/// about equal and far longer than any other.
fn impassable_km(mut km: Vec<f64>) -> Option<f64> {
    km.retain(|&km| km > 0.0);
    km.sort_by(f64::total_cmp);
    let rank = (km.len() as f64 * (1.0 - SPARSE_SHARE)) as usize;
    let typical = *km.get(rank)?;
    let beyond_gap = km[..=rank].windows(2).rfind(|pair| pair[1] > BIG_NUMBER * pair[0]);
    let least = beyond_gap.map_or(f64::INFINITY, |pair| pair[1]);
    (least <= typical && typical <= 2.0 * least).then_some(least)
}
