//! The best departure for a route whose stops are fixed, where the clock changes what it costs:
//! traffic, lateness, breaks by hours worked. Those are the [clocked](super::Vehicle::is_clocked)
//! vehicles' rules. Segments and labels only estimate them; this has the last word.
//!
//! All times are piecewise linear in the departure (Visser and Spliet, 2020), so the best one lies at
//! a breakpoint. A walk along the route gives the cost of one departure and the distance to the next
//! breakpoint, and the search goes from one to the next.

mod line;
#[cfg(test)]
mod tests;
mod tour;
mod walk;

use super::{Effort, RouteCost, Vehicle, penalty};
use line::EDGE;
pub use tour::Tour;
use walk::Walk;

/// How many departures a quick and a thorough plan try one by one. As many again cover the rest.
const MOST_TRIED: [usize; 2] = [24, 1000];
/// A walk through more periods than this takes longer, so a thorough plan makes fewer.
const FEW_PERIODS: usize = 64;
/// Of departures that cost the same but for this, the earliest has the most slack.
const TIE: f64 = 1e-8;

#[derive(Clone, Copy, Debug)]
pub struct Departure {
    pub minute: f64,
    /// Wages, lateness, and the stops whose price depends on their start.
    pub cost: RouteCost,
}

impl Tour {
    /// The cheapest, if any keeps within the budget.
    pub fn best_departure(
        &self,
        vehicle: &Vehicle,
        time_warp_weight: f64,
        budget: f64,
        effort: Effort,
    ) -> Option<Departure> {
        let last = self.departure.latest.min(vehicle.homecoming.latest);
        let (mut minute, mut least, mut best) = (self.first_departure(vehicle, last), budget, None);
        let most = match (effort, MOST_TRIED) {
            (Effort::Thorough, [few, many]) => {
                (many * FEW_PERIODS / self.periods(vehicle, minute)).clamp(few, many)
            }
            (_, [few, _]) => few,
        };
        for tried in 0..=2 * most {
            let walk = Walk::along(self, vehicle, minute);
            let cost = walk.cost();
            if cost.value(time_warp_weight) < least {
                (least, best) =
                    (cost.value(time_warp_weight) - TIE, Some(Departure { minute, cost }));
            }
            // Whoever leaves later is no less late, and is not back sooner.
            let sunk =
                self.least_price + walk.lateness.at + penalty(walk.time_warp.at, time_warp_weight);
            if sunk + vehicle.pay(self.least_min) >= least
                || minute >= last
                || walk.ahead.0 == f64::INFINITY
            {
                break;
            }
            let hopeless = (sunk + vehicle.pay(walk.duration_min) - least) / vehicle.most_per_min;
            let mut step = walk.ahead.0.max(hopeless);
            if tried >= most {
                let left = last.min(vehicle.roads.times.last_change()) - minute;
                step = step.max(left / (2 * most - tried) as f64);
            }
            minute = later(minute, step).min(last);
        }
        best
    }

    /// Through how many periods of traffic a walk from a minute goes, roughly.
    pub fn periods(&self, vehicle: &Vehicle, minute: f64) -> usize {
        let period = |minute| vehicle.roads.times.period_at(minute, &mut 0);
        1 + period(minute + self.least_min) - period(minute)
    }

    /// It does not leave in order to wait at its first stop, nor to spend on waiting the hours after
    /// which a break is allowed.
    fn first_departure(&self, vehicle: &Vehicle, last: f64) -> f64 {
        let mut minute = self.departure.earliest;
        let leaves_at = usize::from(self.calls[0].is_in_yard);
        let first = &self.calls[leaves_at];
        if first.rests.is_empty() && first.rest_meanwhile.is_none() && !vehicle.minds_driving {
            let unhurried = vehicle.roads.times.leave_by(first.road, first.window.earliest, &mut 0);
            minute = minute.max(unhurried.min(last));
        }
        // A break on the first leg may have the wait after it.
        let before_break = &self.calls
            [..self.first_rest_by_hours(vehicle).map_or(0, |call| call.max(leaves_at + 1))];
        while minute < last && !before_break.is_empty() {
            let walk = Walk::through(self, before_break, vehicle, minute);
            if !walk.is_idle() {
                break;
            }
            minute = later(minute, walk.ahead.0).min(last);
        }
        minute
    }
}

/// Later, whatever the rounding.
fn later(minute: f64, step: f64) -> f64 {
    minute + step.max(EDGE + 4.0 * f64::EPSILON * minute)
}
