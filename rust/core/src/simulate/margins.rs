//! How much a route has to spare.

use super::itinerary::{Itinerary, Step};
use crate::model::{Instance, Role, TOLERANCE};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Margins {
    /// The share by which consumption may rise before the battery runs empty. The vehicle leaves as
    /// planned, and may fill up at each later refill.
    pub consumption: f64,
    /// How much later than planned it may arrive at its tightest stop, or end its route.
    pub minutes: f64,
}

impl Itinerary<'_> {
    pub(super) fn margins(&self, instance: &Instance) -> Margins {
        let (mut consumption, mut minutes) = (f64::INFINITY, f64::INFINITY);
        let [first, later @ ..] = &self.steps[..] else { return Margins { consumption, minutes } };
        let (mut available, mut used) = (first.departure_kwh, 0.0);
        for step in later {
            used += step.drive_kwh;
            if used > 0.0 {
                consumption = consumption.min(available / used - 1.0);
            }
            if step.refill.is_some() {
                (available, used) = (self.vehicle.battery_kwh, 0.0);
            }
            minutes = minutes.min(closing(instance, step) - step.arrival_min);
        }
        let latest = self.vehicle.shift.latest.min(first.start_min + self.vehicle.max_duration_min);
        let last_wait =
            later.last().map_or(0.0, |last| (last.start_min - last.arrival_min).max(0.0));
        Margins { consumption, minutes: minutes.min(latest - self.end_min + last_wait) }
    }
}

/// The end of the window that a stop is planned for.
fn closing(instance: &Instance, step: &Step) -> f64 {
    match instance.role(step.place) {
        Role::Depot(_) => f64::INFINITY,
        Role::Station(index) => instance.stations[index].window().latest,
        Role::Customer(index) => {
            let customer = &instance.customers[index];
            let mut ends = customer.windows.iter().map(|window| window.latest);
            ends.find(|end| step.start_min <= end + TOLERANCE).unwrap_or(customer.window().latest)
        }
    }
}
