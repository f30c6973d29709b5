//! Distance and driving time between two places.

use std::ops::{Add, Sub};
use std::sync::Arc;

use super::Place;

pub const EARTH_RADIUS_KM: f64 = 6371.0088;

/// One drive. All figures are infinite where there is no road.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Leg {
    pub km: f64,
    pub minutes: f64,
    /// The km of level road that take as much energy.
    pub energy_km: f64,
}

impl Leg {
    pub const NO_ROAD: Self = Self::level(f64::INFINITY, f64::INFINITY);

    #[inline(always)]
    pub const fn level(km: f64, minutes: f64) -> Self {
        Self { km, minutes, energy_km: km }
    }

    /// Each figure from its two values.
    #[inline(always)]
    pub fn zip(self, other: Self, combine: impl Fn(f64, f64) -> f64) -> Self {
        Self {
            km: combine(self.km, other.km),
            minutes: combine(self.minutes, other.minutes),
            energy_km: combine(self.energy_km, other.energy_km),
        }
    }

    /// For a vehicle that takes so many times its usual energy.
    #[inline(always)]
    pub fn loaded(self, factor: f64) -> Self {
        Self { energy_km: self.energy_km * factor, ..self }
    }

    #[inline(always)]
    pub fn times(self, factor: f64) -> Self {
        self.zip(self, |figure, _| figure * factor)
    }
}

impl Add for Leg {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        self.zip(other, |a, b| a + b)
    }
}

impl Sub for Leg {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        self.zip(other, |a, b| a - b)
    }
}

/// The roads. Every list is indexed by [`Place`].
#[derive(Clone, Debug)]
pub enum Travel {
    /// `points` are `[x, y]` in km. `round_km` rounds each leg to a whole km, as VRPLIB does.
    Euclidean { points: Vec<[f64; 2]>, speed_kmh: f64, round_km: bool },
    /// `points` are `[lat, lon]` in degrees.
    Haversine { points: Vec<[f64; 2]>, speed_kmh: f64, detour_factor: f64 },
    /// Row = from. A missing road is infinite in every table. Variants of an instance share the
    /// tables, which may therefore hold more places than this one has, and in another order.
    Matrix {
        cells: Cells,
        km: Arc<Vec<f64>>,
        minutes: Arc<Vec<f64>>,
        energy_km: Option<Arc<Vec<f64>>>,
    },
}

/// Where a square, row-major table has each leg.
#[derive(Clone, Debug)]
pub struct Cells {
    pub width: usize,
    /// Each place's row and column. `None`: its own number.
    pub rows: Option<Arc<[u32]>>,
}

impl Cells {
    pub fn in_order(width: usize) -> Self {
        Self { width, rows: None }
    }

    pub fn picked(width: usize, rows: Vec<u32>) -> Self {
        let is_in_order = rows.iter().zip(0..).all(|(&row, place)| row == place);
        Self { width, rows: (!is_in_order).then(|| rows.into()) }
    }

    #[inline(always)]
    pub fn at(&self, from: Place, to: Place) -> usize {
        match &self.rows {
            None => from * self.width + to,
            Some(rows) => rows[from] as usize * self.width + rows[to] as usize,
        }
    }

    /// For an instance that has only these of its places.
    pub fn of(&self, places: &[Place]) -> Self {
        let row = |&place: &Place| self.rows.as_ref().map_or(place as u32, |rows| rows[place]);
        Self::picked(self.width, places.iter().map(row).collect())
    }

    /// Those from some places to the first `size`, row by row.
    pub fn among(
        &self,
        from: impl Iterator<Item = Place>,
        size: usize,
    ) -> impl Iterator<Item = usize> {
        from.flat_map(move |from| (0..size).map(move |to| self.at(from, to)))
    }
}

impl Travel {
    #[inline]
    pub fn leg(&self, from: Place, to: Place) -> Leg {
        let driven = |km: f64, speed_kmh: f64| Leg::level(km, km * (60.0 / speed_kmh));
        match self {
            Self::Euclidean { points, speed_kmh, round_km } => {
                driven(Self::straight_km(points[from], points[to], *round_km), *speed_kmh)
            }
            Self::Haversine { points, speed_kmh, detour_factor } => {
                driven(great_circle_km(points[from], points[to]) * detour_factor, *speed_kmh)
            }
            Self::Matrix { cells, km, minutes, energy_km } => {
                let cell = cells.at(from, to);
                let energy_km = energy_km.as_ref().unwrap_or(km)[cell];
                Leg { km: km[cell], minutes: minutes[cell], energy_km }
            }
        }
    }

    #[inline(always)]
    pub fn straight_km(a: [f64; 2], b: [f64; 2], round_km: bool) -> f64 {
        let km = ((a[0] - b[0]).powi(2) + (a[1] - b[1]).powi(2)).sqrt();
        // The cast is an inline instruction where `round` would be a library call.
        if round_km { (km + 0.5) as i64 as f64 } else { km }
    }

    /// Whether no detour is ever shorter or quicker than the direct road.
    pub fn is_metric(&self) -> bool {
        !matches!(self, Self::Matrix { .. } | Self::Euclidean { round_km: true, .. })
    }
}

fn great_circle_km(a: [f64; 2], b: [f64; 2]) -> f64 {
    let (p, q, turn) = (a[0].to_radians(), b[0].to_radians(), (a[1] - b[1]).to_radians());
    let h = ((p - q) / 2.0).sin().powi(2) + p.cos() * q.cos() * (turn / 2.0).sin().powi(2);
    2.0 * EARTH_RADIUS_KM * h.sqrt().min(1.0).asin()
}
