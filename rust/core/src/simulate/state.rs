//! How far a vehicle has come by a minute, if it keeps to the plan.

use super::itinerary::Itinerary;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct VehicleState {
    /// Index of the stop that it is at or bound for, and whether the work there has begun.
    pub stop: usize,
    pub has_begun: bool,
    /// What the rest of the drive there takes, and what it has charged there so far.
    pub ahead_kwh: f64,
    pub charged_kwh: f64,
}

impl Itinerary<'_> {
    pub(super) fn state_at(&self, minute: f64) -> Option<VehicleState> {
        let stop = self.steps.iter().position(|step| step.end_min >= minute)?;
        let (before, step) = (&self.steps[..stop], &self.steps[stop]);
        let left = before.last().filter(|_| minute < step.arrival_min).map(|last| last.end_min);
        let share_ahead = left.zip(step.drive).map_or(0.0, |(left, drive)| {
            drive.progress(minute.max(left), step.arrival_min)
                / drive.progress(left, step.arrival_min)
        });
        let draws = self.draws.iter().filter(|draw| draw.stop == stop && draw.start_min < minute);
        Some(VehicleState {
            stop,
            has_begun: stop == 0 || step.start_min < minute,
            ahead_kwh: share_ahead * step.drive_kwh,
            charged_kwh: draws.map(|d| d.kw * (d.end_min.min(minute) - d.start_min) / 60.0).sum(),
        })
    }
}
