//! How long a charge takes and what it costs.

use std::sync::Arc;

use super::{Steps, VehicleType};

/// A stretch of battery levels that charge at one power.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Band {
    from_kwh: f64,
    /// Time from empty to `from_kwh`.
    from_min: f64,
    min_per_kwh: f64,
}

/// The most bends that a curve ranks as its knees.
const MOST_KNEES: usize = 12;

/// One vehicle type at one charger: at each level the lower of their two powers applies.
#[derive(Clone, Debug)]
pub struct ChargeCurve {
    bands: Arc<[Band]>,
    /// The levels at which it bends most, the sharpest first.
    knees: Arc<[f64]>,
    tapers: bool,
    best_pace: f64,
}

impl ChargeCurve {
    /// `most_kw` is a further limit at every level.
    pub fn new(power_kw: &Steps, vehicle: &VehicleType, most_kw: f64) -> Self {
        let limit = &vehicle.max_charge_kw;
        let mut bands: Vec<Band> = Vec::new();
        let mut share = 0.0;
        while share < 1.0 {
            let from_kwh = share * vehicle.battery_kwh;
            let min_per_kwh = 60.0 / power_kw.at(share).min(limit.at(share)).min(most_kw);
            if bands.last().is_none_or(|band| band.min_per_kwh != min_per_kwh) {
                let from_min = bands.last().map_or(0.0, |band| band.minutes_to(from_kwh));
                bands.push(Band { from_kwh, from_min, min_per_kwh });
            }
            share = power_kw.end_of_step(share).min(limit.end_of_step(share));
        }
        let best_pace = bands.iter().map(|band| band.min_per_kwh).fold(f64::INFINITY, f64::min);
        let knees = knees(&bands, vehicle.battery_kwh);
        let mut curve = Self { bands: bands.into(), knees: knees.into(), tapers: true, best_pace };
        let mut edges: Vec<f64> =
            curve.knees(MOST_KNEES).chain([0.0, vehicle.battery_kwh]).collect();
        edges.sort_by(f64::total_cmp);
        let paces = edges.windows(2).map(|two| curve.minutes(two[0], two[1]) / (two[1] - two[0]));
        curve.tapers = paces.is_sorted();
        curve
    }

    /// Whether the two are clones of one.
    #[inline]
    pub fn is_same(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.bands, &other.bands)
    }

    /// Time to charge from one level to a higher one.
    #[inline]
    pub fn minutes(&self, from_kwh: f64, to_kwh: f64) -> f64 {
        self.band(to_kwh).minutes_to(to_kwh) - self.band(from_kwh).minutes_to(from_kwh)
    }

    /// The level after charging for a time, as if the battery had no top.
    #[inline]
    pub fn level_after(&self, from_kwh: f64, minutes: f64) -> f64 {
        let end = self.band(from_kwh).minutes_to(from_kwh) + minutes;
        let band = &self.bands[self.last_band(|band| band.from_min <= end)];
        band.from_kwh + (end - band.from_min) / band.min_per_kwh
    }

    /// The price of a charge that starts at `start_min`; energy is priced as it flows.
    pub fn price(&self, tariff: &Steps, start_min: f64, from_kwh: f64, to_kwh: f64) -> f64 {
        let end_min = start_min + self.minutes(from_kwh, to_kwh);
        let (mut level, mut price) = (from_kwh, 0.0);
        for (rate, until) in tariff.onward(start_min) {
            if until >= end_min {
                return price + rate * (to_kwh - level);
            }
            let next = self.level_after(from_kwh, until - start_min);
            (level, price) = (next, price + rate * (next - level));
        }
        price
    }

    /// The parts of a charge that is throttled to `max_kw`: the kWh and the kW of each.
    #[inline]
    pub fn parts(
        &self,
        [from_kwh, to_kwh]: [f64; 2],
        max_kw: f64,
    ) -> impl Iterator<Item = (f64, f64)> + '_ {
        let first = self.last_band(|band| band.from_kwh <= from_kwh);
        let ends = self.bands[first + 1..].iter().map(|band| band.from_kwh).chain([f64::INFINITY]);
        self.bands[first..].iter().zip(ends).map_while(move |(band, end)| {
            let kwh = end.min(to_kwh) - band.from_kwh.max(from_kwh);
            (kwh > 0.0).then(|| (kwh, max_kw.min(60.0 / band.min_per_kwh)))
        })
    }

    /// The minutes of such a charge from knee to knee, each with the most power that it draws.
    pub fn envelope(
        &self,
        [mut from, to]: [f64; 2],
        max_kw: f64,
    ) -> impl Iterator<Item = (f64, f64)> {
        std::iter::from_fn(move || {
            let end = self.knees(MOST_KNEES).filter(|&knee| knee > from).fold(to, f64::min);
            let parts = self.parts([std::mem::replace(&mut from, end), end], max_kw);
            parts.map(|(kwh, kw)| (60.0 * kwh / kw, kw)).reduce(|a, b| (a.0 + b.0, a.1.max(b.1)))
        })
    }

    /// The power at a level, and the level up to which it holds.
    #[inline]
    pub fn power_at(&self, kwh: f64) -> (f64, f64) {
        let at = self.last_band(|band| band.from_kwh <= kwh);
        let end = self.bands.get(at + 1).map_or(f64::INFINITY, |next| next.from_kwh);
        (60.0 / self.bands[at].min_per_kwh, end)
    }

    /// The levels at which the power changes.
    #[inline]
    pub fn bends(&self) -> impl Iterator<Item = f64> + '_ {
        self.bands[1..].iter().map(|band| band.from_kwh)
    }

    /// The few bends that matter most; all of them on a curve that has no more.
    #[inline]
    pub fn knees(&self, most: usize) -> impl Iterator<Item = f64> + '_ {
        self.knees.iter().copied().take(most)
    }

    #[inline]
    pub fn is_knee(&self, kwh: f64) -> bool {
        self.knees.contains(&kwh)
    }

    pub fn highest_kw(&self) -> f64 {
        60.0 / self.best_pace
    }

    /// Whether the power only ever falls from knee to knee.
    #[inline]
    pub fn tapers(&self) -> bool {
        self.tapers
    }

    /// Minutes per kWh at the highest power.
    pub fn best_pace(&self) -> f64 {
        self.best_pace
    }

    #[inline]
    fn band(&self, kwh: f64) -> &Band {
        &self.bands[self.last_band(|band| band.from_kwh <= kwh)]
    }

    #[inline(always)]
    fn last_band(&self, has_begun: impl Fn(&Band) -> bool) -> usize {
        match &self.bands[1..] {
            few if few.len() <= 4 => few.iter().filter(|band| has_begun(band)).count(),
            many => many.partition_point(has_begun),
        }
    }
}

/// Each next knee is the bend furthest from the straight lines between those before it (Douglas and
/// Peucker, 1973).
fn knees(bands: &[Band], battery_kwh: f64) -> Vec<f64> {
    let mut points: Vec<(f64, f64)> = bands.iter().map(|b| (b.from_kwh, b.from_min)).collect();
    points.push((battery_kwh, bands[bands.len() - 1].minutes_to(battery_kwh)));
    let (mut kept, mut knees) = (vec![0, bands.len()], Vec::new());
    while knees.len() < MOST_KNEES {
        let points = &points;
        let errors = kept.windows(2).flat_map(|two| {
            let (a, b) = (points[two[0]], points[two[1]]);
            let line = move |kwh: f64| a.1 + (b.1 - a.1) * (kwh - a.0) / (b.0 - a.0);
            (two[0] + 1..two[1]).map(move |at| (at, (points[at].1 - line(points[at].0)).abs()))
        });
        let Some((at, _)) = errors.max_by(|a, b| a.1.total_cmp(&b.1)) else { break };
        kept.insert(kept.partition_point(|&other| other < at), at);
        knees.push(points[at].0);
    }
    knees
}

impl Band {
    #[inline]
    fn minutes_to(&self, kwh: f64) -> f64 {
        self.from_min + (kwh - self.from_kwh) * self.min_per_kwh
    }
}
