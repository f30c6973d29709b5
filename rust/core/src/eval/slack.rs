//! How late a route may run before it misses a window or its shift, and the departure that makes
//! the most of that.

use super::{Network, PlannedRoute};

impl PlannedRoute {
    /// At its tightest stop.
    pub fn slack_min(&self, network: &Network) -> f64 {
        self.slacks(network, &self.safest_starts(network)).fold(f64::INFINITY, f64::min)
    }

    /// At each place after the departure. A turn at a station is no promise to anyone.
    fn slacks<'s>(
        &'s self,
        network: &'s Network,
        starts: &'s [f64],
    ) -> impl Iterator<Item = f64> + 's {
        let shift_end = network.vehicles[self.vehicle_type].shift.latest;
        let places = self.places().zip(&starts[1..]).map(|((place, _), &start)| {
            let customer = network.is_customer(place).then(|| network.instance.customer(place));
            let window = customer.and_then(|own| own.window_at(start));
            window.map_or(f64::INFINITY, |own| (own.latest - start).max(0.0))
        });
        places.chain([shift_end - starts[starts.len() - 1]])
    }

    /// As [`Self::starts`]. But where waiting is free, it leaves as much earlier as adds to its slack.
    pub(super) fn safest_starts(&self, network: &Network) -> Vec<f64> {
        let (vehicle, timing) = (&network.vehicles[self.vehicle_type], self.timing(network));
        let (rate, until) = vehicle.wages.step_at(timing.duration);
        let starts = self.starts_from(network, timing.earliest);
        if rate > 0.0 || vehicle.cost_per_min > 0.0 {
            return starts;
        }
        // It needs slack towards its longest duration as much.
        let free_min =
            (until - timing.duration).min((vehicle.max_duration_min - timing.duration) / 2.0);
        let earliest = self.starts_from(network, starts[0] - free_min.max(0.0));
        let most = self.slacks(network, &earliest).fold(f64::INFINITY, f64::min);
        let lacking = self.slacks(network, &starts).map(|own| most - own).fold(0.0, f64::max);
        // A stop that lacks slack has no wait before it, so it moves with the departure.
        self.starts_from(network, (starts[0] - lacking).max(earliest[0]))
    }
}
