//! A grid connection, which several chargers may share.

use super::{Place, Steps};

/// All powers are at the meter.
#[derive(Clone, Debug, PartialEq)]
pub struct Site {
    /// The first is the one whose fields these are.
    pub chargers: Vec<Place>,
    /// The most that it may draw, by minute.
    pub limit_kw: Option<Steps>,
    /// What else it draws; negative for a surplus.
    pub load_kw: Steps,
    /// What those two leave for charging.
    pub room_kw: Option<Steps>,
    /// Paid once, for each kW by which its highest draw passes `paid_kw`.
    pub peak_cost_per_kw: f64,
    pub paid_kw: f64,
}

impl Site {
    pub fn new(
        chargers: Vec<Place>,
        limit_kw: Option<Steps>,
        load_kw: Steps,
        [peak_cost_per_kw, peak_paid_kw]: [f64; 2],
    ) -> Self {
        let room = |limit: &Steps| limit.zip(&load_kw, |limit, load| (limit - load).max(0.0));
        Self {
            chargers,
            room_kw: limit_kw.as_ref().map(room),
            paid_kw: peak_paid_kw.max(load_kw.highest()),
            limit_kw,
            load_kw,
            peak_cost_per_kw,
        }
    }

    /// What is left for charging if the site is to draw no more than `peak_kw` either.
    pub fn room_below(&self, peak_kw: f64) -> Steps {
        let limit = self.limit_kw.clone().unwrap_or(Steps::constant(f64::INFINITY));
        limit.zip(&self.load_kw, |limit, load| (limit.min(peak_kw) - load).max(0.0))
    }
}
