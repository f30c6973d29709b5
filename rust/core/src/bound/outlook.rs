//! The least value that a partial route can come to, by all that is known of the way on.

use super::completion::Completion;
use super::gauge::Gauge;
use super::label::Label;
use super::least;
use super::set::Set;
use super::vehicle::Vehicle;
use crate::control::Control;
use crate::model::Place;

pub struct Outlook {
    /// One for each limit, with energy free.
    plain: Vec<Completion>,
    /// For the ways on without a swap.
    charging: Option<Completion>,
    cheapest_swap: f64,
}

impl Outlook {
    /// `None` if the time ends.
    pub fn new(vehicle: &Vehicle, prizes: &[f64], control: &Control) -> Option<Self> {
        let table = |gauge| {
            let mut table = Completion::new(vehicle, gauge, control)?;
            table.fill(prizes, control).map(|()| table)
        };
        let (gauges, cheapest_swap) = (Gauge::all(vehicle), vehicle.cheapest_swap());
        let charging = match (vehicle.best_rates(), gauges.last()) {
            (Some(rates), Some(gauge)) if cheapest_swap > 0.0 => {
                Some(table(gauge.with_charging(vehicle, rates))?)
            }
            _ => None,
        };
        let plain = gauges.into_iter().map(table).collect::<Option<_>>()?;
        Some(Self { plain, charging, cheapest_swap })
    }

    #[inline]
    pub fn estimate(&self, label: &Label, at: Place, memory: &Set) -> f64 {
        label.cost + self.combine(|table| table.rest(label, at, memory))
    }

    /// For all routes.
    pub fn at_departure(&self, start: &Label, depot: Place) -> f64 {
        start.cost + self.combine(|table| least(table.openings(start, depot).map(|way| way.0)))
    }

    #[inline]
    fn combine(&self, rest: impl Fn(&Completion) -> f64) -> f64 {
        let plain = self.plain.iter().map(&rest).fold(f64::NEG_INFINITY, f64::max);
        let charging = self.charging.as_ref().map_or(plain, rest);
        plain.max(charging.min(plain + self.cheapest_swap))
    }
}
