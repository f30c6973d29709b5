//! The roads of one kind of vehicle, in the form that is quickest to ask. A leg has the minutes of
//! the period in which it is quickest.

use std::sync::Arc;

use super::distances::Distances;
use super::{Road, TravelTimes, at_most};
use crate::model::{Cells, EARTH_RADIUS_KM, Leg, Place, Traffic, Travel, Window};

/// Stands for the end of a route that does not return: it is 0 km from everywhere.
pub const OPEN_END: Place = (1 << 20) - 1;

/// Up to so many places a table stays in the processor's cache, and beats a square root.
const MOST_TABULATED: usize = 400;
/// A larger matrix is taken as asymmetric, with roads of many speeds, without a look.
const SYMMETRY_CHECK: usize = 2500;
/// A missing road counts as so many times the longest of so many rows.
const NO_ROAD: f64 = 100.0;
const ROWS: usize = 200;

#[derive(Clone)]
pub struct Roads {
    /// Tells the roads of one network apart.
    pub index: usize,
    pub travel: Travel,
    pub times: TravelTimes,
    /// What turns the minutes of `travel` into a leg's, or where periods have tables, those of the
    /// quickest period. A search keeps the latter for all places.
    scale: f64,
    quickest: Option<(usize, Arc<[f64]>)>,
    /// How many times as long it takes as `distances` say.
    pub slowness: f64,
    lengths: Lengths,
    /// Minutes per km, where all roads are level and share one speed.
    pub pace: Option<f64>,
    /// Whether every distance is the same both ways.
    pub symmetric: bool,
    /// Stands in for a missing road while a route is being rebuilt.
    pub no_road_km: f64,
    pub(super) distances: Arc<Distances>,
}

#[derive(Clone)]
enum Lengths {
    Table {
        cells: Cells,
        km: Arc<Vec<f64>>,
    },
    Plane {
        points: Vec<[f64; 2]>,
        round_km: bool,
    },
    /// Points on the unit sphere.
    Globe {
        points: Vec<[f64; 3]>,
        diameter_km: f64,
    },
}

impl Roads {
    /// Tables repay only the many look-ups of a search.
    pub(super) fn new(
        index: usize,
        (travel, traffic): (&Travel, &Traffic),
        day: Window,
        size: usize,
        tabulate: bool,
    ) -> Self {
        let (times, scale) = TravelTimes::new(travel, traffic, day);
        let (mut symmetric, mut no_road_km) = (true, f64::INFINITY);
        let pace;
        let lengths = match travel {
            Travel::Euclidean { points, speed_kmh, round_km } => {
                pace = Some(60.0 / speed_kmh);
                Lengths::Plane { points: points.clone(), round_km: *round_km }
            }
            Travel::Haversine { points, speed_kmh, detour_factor } => {
                pace = Some(60.0 / speed_kmh);
                let points = points.iter().copied().map(on_sphere).collect();
                Lengths::Globe { points, diameter_km: 2.0 * EARTH_RADIUS_KM * detour_factor }
            }
            Travel::Matrix { cells, km, minutes, energy_km } => {
                let looks = tabulate && energy_km.is_none() && size <= SYMMETRY_CHECK;
                let same = |a: Place| (0..a).all(|b| km[cells.at(a, b)] == km[cells.at(b, a)]);
                symmetric = looks && (0..size).all(same);
                let legs = || cells.among(0..size, size).map(|cell| (km[cell], minutes[cell]));
                pace = looks.then(|| common_pace(legs)).flatten();
                let rows = cells.among((0..size).step_by(size / ROWS + 1), size).map(|at| km[at]);
                no_road_km = NO_ROAD * rows.filter(|km| km.is_finite()).fold(1.0, f64::max);
                Lengths::Table { cells: cells.clone(), km: km.clone() }
            }
        };
        let mut roads = Self {
            index,
            travel: travel.clone(),
            pace: pace.filter(|_| !times.has_tables()).map(|pace| pace * scale),
            times,
            scale,
            quickest: None,
            slowness: 1.0,
            lengths,
            symmetric,
            no_road_km,
            distances: Arc::new(Distances::Original),
        };
        if tabulate {
            if let (Travel::Matrix { cells, .. }, true) = (travel, roads.times.has_tables()) {
                let quickest = cells.among(0..size, size).map(|cell| roads.times.quickest(cell));
                roads.quickest = Some((size, quickest.collect()));
            }
            roads.distances = Arc::new(Distances::new(&roads, size));
            if size <= MOST_TABULATED {
                let km = (0..size * size).map(|at| roads.km(at / size, at % size)).collect();
                roads.lengths = Lengths::Table { cells: Cells::in_order(size), km: Arc::new(km) };
            }
        }
        roads
    }

    /// The same roads for a vehicle that is so many times as fast.
    pub(super) fn at_speed(&self, index: usize, factor: f64) -> Self {
        let (own, slowness) = (self.clone(), 1.0 / factor);
        let (scale, pace) = (own.scale * slowness, own.pace.map(|pace| pace * slowness));
        Self { index, times: own.times.slowed(slowness), scale, slowness, pace, ..own }
    }

    #[inline(always)]
    pub fn km(&self, from: Place, to: Place) -> f64 {
        match &self.lengths {
            _ if to == OPEN_END => 0.0,
            Lengths::Table { cells, km } => km[cells.at(from, to)],
            Lengths::Plane { points, round_km } => {
                Travel::straight_km(points[from], points[to], *round_km)
            }
            Lengths::Globe { points, diameter_km } => {
                let [a, b] = [points[from], points[to]];
                let square =
                    ((a[0] - b[0]).powi(2) + (a[1] - b[1]).powi(2) + (a[2] - b[2]).powi(2)) / 4.0;
                let sine = square.sqrt();
                // Below 250 km these terms of the arc sine are exact to the last bit.
                let series =
                    1.0 + square * (1.0 / 6.0 + square * (3.0 / 40.0 + square * (15.0 / 336.0)));
                diameter_km * if sine < 0.02 { sine * series } else { sine.min(1.0).asin() }
            }
        }
    }

    #[inline(always)]
    pub fn leg(&self, from: Place, to: Place) -> Leg {
        self.leg_of(from, to, self.km(from, to))
    }

    /// A distance that is finite even where there is no road.
    #[inline(always)]
    pub fn finite_km(&self, from: Place, to: Place) -> f64 {
        at_most(self.km(from, to), self.no_road_km)
    }

    /// Likewise a drive.
    #[inline(always)]
    pub fn finite_leg(&self, from: Place, to: Place) -> Leg {
        match self.km(from, to) {
            km if km < self.no_road_km => self.leg_of(from, to, km),
            _ => Leg::level(self.no_road_km, 0.0),
        }
    }

    #[inline(always)]
    fn leg_of(&self, from: Place, to: Place, km: f64) -> Leg {
        match self.pace {
            Some(pace) => Leg::level(km, km * pace),
            None if to == OPEN_END => Leg::default(),
            None if self.times.has_tables() => self.at_its_quickest(from, to),
            None => {
                let leg = self.travel.leg(from, to);
                Leg { minutes: leg.minutes * self.scale, ..leg }
            }
        }
    }

    fn at_its_quickest(&self, from: Place, to: Place) -> Leg {
        let minutes = match (&self.quickest, self.cell(from, to)) {
            (Some((size, table)), _) => table[from * size + to] * self.scale,
            (None, cell) => self.times.quickest(cell.expect("only a matrix has tables")),
        };
        Leg { minutes, ..self.travel.leg(from, to) }
    }

    #[inline(always)]
    fn cell(&self, from: Place, to: Place) -> Option<usize> {
        match &self.travel {
            Travel::Matrix { cells, .. } if to != OPEN_END => Some(cells.at(from, to)),
            _ => None,
        }
    }

    /// Of a leg between two places, which may stand in for a missing road.
    #[inline(always)]
    pub fn road(&self, from: Place, to: Place, leg: Leg) -> Road {
        let is_missing = leg.km == self.no_road_km || leg.km == f64::INFINITY;
        Road { quickest_min: leg.minutes, cell: self.cell(from, to).filter(|_| !is_missing) }
    }

    /// In the worst traffic.
    pub fn slowest_min(&self, from: Place, to: Place) -> f64 {
        self.times.each(self.road(from, to, self.leg(from, to))).fold(0.0, f64::max)
    }

    /// A leg for one who leaves at a minute.
    #[inline(always)]
    pub fn in_traffic(
        &self,
        [from, to]: [Place; 2],
        leg: Leg,
        leaves: f64,
        period: &mut usize,
    ) -> Leg {
        match self.times.vary() && leg.km < f64::INFINITY {
            true => {
                Leg { minutes: self.times.minutes(self.road(from, to, leg), leaves, period), ..leg }
            }
            false => leg,
        }
    }

    /// A point in space whose straight-line distances rank as the roads do.
    pub(super) fn position(&self, place: Place) -> Option<[f64; 3]> {
        match &self.travel {
            Travel::Euclidean { points, .. } => Some([points[place][0], points[place][1], 0.0]),
            Travel::Haversine { points, .. } => Some(on_sphere(points[place])),
            Travel::Matrix { .. } => None,
        }
    }
}

/// Where `[lat, lon]` lies on the unit sphere.
pub fn on_sphere(point: [f64; 2]) -> [f64; 3] {
    let [lat, lon] = point.map(f64::to_radians);
    [lat.cos() * lon.cos(), lat.cos() * lon.sin(), lat.sin()]
}

/// Minutes per km, if they are exactly the same on every road.
fn common_pace<Legs: Iterator<Item = (f64, f64)>>(legs: impl Fn() -> Legs) -> Option<f64> {
    let pace = legs().map(|(km, minutes)| minutes / km).find(|pace| pace.is_normal())?;
    legs().all(|(km, minutes)| km * pace == minutes).then_some(pace)
}
