//! Distances in single precision, in the form that is quickest to read for a whole route.

use super::Roads;
use crate::model::{EARTH_RADIUS_KM, Place, Travel};

/// A larger matrix is read where it is.
const MOST_COPIED: usize = 3200;

pub enum Distances {
    /// In km from the first place. On the globe a chord stands for its arc, which is no shorter.
    Points {
        points: Vec<[f32; 3]>,
        is_globe: bool,
        round_km: bool,
    },
    /// `minutes` is absent where all roads share one speed.
    Rows {
        km: Rows,
        minutes: Option<Rows>,
    },
    Original,
}

/// A table that can be read by row in both directions.
pub struct Rows {
    size: usize,
    from: Vec<f32>,
    /// Empty if it equals `from`.
    to: Vec<f32>,
}

impl Rows {
    fn new(size: usize, symmetric: bool, entry: impl Fn(Place, Place) -> f64) -> Self {
        let mut from = Vec::with_capacity(size * size);
        for a in 0..size {
            from.extend((0..size).map(|b| entry(a, b) as f32));
        }
        let mut to = Vec::new();
        for b in (0..size).filter(|_| !symmetric) {
            to.extend(from[b..].iter().step_by(size));
        }
        Self { size, from, to }
    }

    /// The entries from all places to one, and from it to them.
    #[inline(always)]
    pub fn of(&self, place: Place) -> [&[f32]; 2] {
        let row = place * self.size..(place + 1) * self.size;
        let from = &self.from[row.clone()];
        [self.to.get(row).unwrap_or(from), from]
    }
}

impl Distances {
    pub fn new(roads: &Roads, size: usize) -> Self {
        let (scale, round_km) = match roads.travel {
            Travel::Euclidean { round_km, .. } => (1.0, round_km),
            Travel::Haversine { detour_factor, .. } => (EARTH_RADIUS_KM * detour_factor, false),
            Travel::Matrix { .. } if size > MOST_COPIED => return Self::Original,
            Travel::Matrix { .. } => {
                let minutes = || Rows::new(size, false, |a, b| roads.finite_leg(a, b).minutes);
                let km = Rows::new(size, roads.symmetric, |a, b| roads.finite_km(a, b));
                return Self::Rows { km, minutes: roads.pace.is_none().then(minutes) };
            }
        };
        let origin = roads.position(0).unwrap_or_default();
        let point = |at: [f64; 3]| [0, 1, 2].map(|axis| ((at[axis] - origin[axis]) * scale) as f32);
        Self::Points {
            points: (0..size).filter_map(|place| roads.position(place)).map(point).collect(),
            is_globe: matches!(roads.travel, Travel::Haversine { .. }),
            round_km,
        }
    }
}
