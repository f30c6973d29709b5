//! The checker's own account of one charge.

use crate::model::{Station, Steps, Stop, TOLERANCE, VehicleType};

pub(super) struct Charger<'a> {
    pub power_kw: &'a Steps,
    pub price_per_kwh: &'a Steps,
    pub station: &'a Station,
}

impl Charger<'_> {
    /// The end time and the price of a stop's charge to a battery at `level`, flowing from
    /// `start_min`, and the kWh that a pause without an end keeps back. `draw` hears of each stretch
    /// at one power: its start, its end and its kW at the battery.
    pub fn charge(
        &self,
        vehicle: &VehicleType,
        level: f64,
        stop: &Stop,
        start_min: f64,
        mut draw: impl FnMut(f64, f64, f64),
    ) -> (f64, f64, f64) {
        let (size, goal) = (vehicle.battery_kwh, level + stop.added_kwh.max(0.0));
        let curves = [self.power_kw, &vehicle.max_charge_kw];
        let throttle = |minute: f64| {
            stop.max_kw.as_ref().map_or((f64::INFINITY, f64::INFINITY), |steps| {
                let next = steps.0.get(begun(steps, 1.0, minute).max(1));
                (value_from(steps, 1.0, minute), next.map_or(f64::INFINITY, |step| step.0))
            })
        };
        let (mut clock, mut price) = (start_min, 0.0);
        for (low, high) in split(level, goal, &curves, size) {
            let most = value_from(curves[0], size, low).min(value_from(curves[1], size, low));
            let (most, mut wanted) = (most.min(vehicle.most_kw_at(self.station)), high - low);
            while wanted > 0.0 {
                let (max_kw, until) = throttle(clock);
                if max_kw <= 0.0 && until == f64::INFINITY {
                    return (clock, price, goal - high + wanted);
                } else if max_kw <= 0.0 {
                    clock = until;
                    continue;
                }
                let kw = most.min(max_kw);
                let end = until.min(clock + wanted / kw * 60.0);
                draw(clock, end, kw);
                for (from, to) in split(clock, end, &[self.price_per_kwh], 1.0) {
                    let metered = (to - from) / 60.0 * kw / self.station.efficiency;
                    price += metered * value_from(self.price_per_kwh, 1.0, from);
                }
                (wanted, clock) = (wanted - (end - clock) / 60.0 * kw, end);
                // Nobody waits out a pause for what rounding has left.
                let crumb = if throttle(end).0 <= 0.0 { TOLERANCE } else { TOLERANCE / 1000.0 };
                if end < until || wanted <= crumb {
                    break;
                }
            }
        }
        (clock, price, 0.0)
    }
}

/// How many steps have begun at `x`, with each step's start multiplied by `scale`.
fn begun(steps: &Steps, scale: f64, x: f64) -> usize {
    steps.0.partition_point(|step| step.0 * scale <= x)
}

/// The value that holds from `x` on.
fn value_from(steps: &Steps, scale: f64, x: f64) -> f64 {
    steps.0[begun(steps, scale, x).saturating_sub(1)].1
}

/// Cuts a span wherever one of the functions changes.
fn split(low: f64, high: f64, functions: &[&Steps], scale: f64) -> Vec<(f64, f64)> {
    let mut cuts = vec![low, high];
    for steps in functions {
        let later = steps.0[begun(steps, scale, low)..].iter().map(|step| step.0 * scale);
        cuts.extend(later.take_while(|&cut| cut < high));
    }
    cuts.sort_by(f64::total_cmp);
    cuts.windows(2).map(|pair| (pair[0], pair[1])).collect()
}
