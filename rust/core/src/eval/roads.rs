//! Distances in the form that is quickest to ask.

use std::sync::Arc;

use crate::model::{EARTH_RADIUS_KM, Place, Travel};

/// Up to so many places a table stays in the processor's cache, and beats a square root.
const MOST_TABULATED: usize = 400;

pub(super) enum Roads<'a> {
    Table {
        size: usize,
        km: Arc<Vec<f64>>,
    },
    Plane {
        points: &'a [[f64; 2]],
        round_km: bool,
    },
    /// Points on the unit sphere.
    Globe {
        points: Vec<[f64; 3]>,
        diameter_km: f64,
    },
}

/// Where `[lat, lon]` lies on the unit sphere.
pub fn on_sphere(point: [f64; 2]) -> [f64; 3] {
    let [lat, lon] = point.map(f64::to_radians);
    [lat.cos() * lon.cos(), lat.cos() * lon.sin(), lat.sin()]
}

impl<'a> Roads<'a> {
    pub fn new(travel: &'a Travel, size: usize, tabulate: bool) -> Self {
        let roads = match travel {
            Travel::Matrix { km, .. } => return Self::Table { size, km: km.clone() },
            Travel::Euclidean { points, round_km, .. } => {
                Self::Plane { points, round_km: *round_km }
            }
            Travel::Haversine { points, detour_factor, .. } => Self::Globe {
                points: points.iter().copied().map(on_sphere).collect(),
                diameter_km: 2.0 * EARTH_RADIUS_KM * detour_factor,
            },
        };
        if !tabulate || size > MOST_TABULATED {
            return roads;
        }
        Self::Table {
            size,
            km: Arc::new((0..size * size).map(|at| roads.km(at / size, at % size)).collect()),
        }
    }

    #[inline(always)]
    pub fn km(&self, from: Place, to: Place) -> f64 {
        match self {
            Self::Table { size, km } => km[from * size + to],
            Self::Plane { points, round_km } => {
                Travel::straight_km(points[from], points[to], *round_km)
            }
            Self::Globe { points, diameter_km } => {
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
}
