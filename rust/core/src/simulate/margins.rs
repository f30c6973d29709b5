//! How much a route has to spare.

use super::itinerary::{Itinerary, Step};
use crate::model::{Instance, Role, TOLERANCE, Window};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Margins {
    /// The share by which consumption may rise before the battery runs empty. The vehicle leaves as
    /// planned, and may fill up at each later refill.
    pub consumption: f64,
    /// How much later than planned it may arrive at its tightest stop, or end its route.
    pub minutes: f64,
}

/// What a vehicle has used on earlier routes since it last refilled, when it leaves on this one.
pub(super) fn carried_kwh(all: &[Itinerary<'_>], way: &Itinerary<'_>) -> f64 {
    let earlier = std::iter::successors(way.follows, |&index| all[index].follows);
    let steps = earlier.flat_map(|index| all[index].steps.iter().rev());
    let backwards = way.steps.iter().take(1).chain(steps);
    let is_dry = |step: &&Step<'_>| step.refill.is_none_or(|refill| refill.to_kwh == 0.0);
    backwards.take_while(is_dry).map(|step| step.drive_kwh).sum()
}

impl Itinerary<'_> {
    pub(super) fn margins(&self, instance: &Instance, carried_kwh: f64) -> Margins {
        let (mut consumption, mut minutes) = (f64::INFINITY, f64::INFINITY);
        let [first, later @ ..] = &self.steps[..] else { return Margins { consumption, minutes } };
        let (mut available, mut used) = (first.departure_kwh + carried_kwh, carried_kwh);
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
        let latest = self.shift.latest.min(first.start_min + self.vehicle.max_duration_min);
        let last_wait =
            later.last().map_or(0.0, |last| (last.start_min - last.arrival_min).max(0.0));
        Margins { consumption, minutes: minutes.min(latest - self.end_min + last_wait) }
    }
}

/// The end of the window that a stop is planned for, with the lateness that it allows.
fn closing(instance: &Instance, step: &Step<'_>) -> f64 {
    let windows = match instance.role(step.place) {
        Role::Depot(_) => return f64::INFINITY,
        Role::Station(index) => &instance.stations[index].windows[..],
        Role::Customer(index) => {
            let customer = &instance.customers[index];
            let window = customer.window_at(step.start_min).unwrap_or(customer.window());
            return window.latest + customer.late_min;
        }
    };
    let mut ends = windows.iter().map(|window| window.latest);
    ends.find(|end| step.start_min <= end + TOLERANCE).unwrap_or(Window::around(windows).latest)
}
