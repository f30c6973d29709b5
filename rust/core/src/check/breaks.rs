//! The breaks of one route: whether they are taken, and what they hold up.

use super::violation::Subject;
use super::{Kind, Violation};
use crate::model::{Break, Drive, Driven, TOLERANCE, VehicleType};

#[derive(Clone, Copy)]
pub(super) struct Rest {
    /// Its index among the vehicle type's breaks.
    pub number: usize,
    start: f64,
    end: f64,
}

impl Rest {
    /// For how many minutes it would have to move to be clear of the span; not positive if it is.
    pub fn clash(&self, from: f64, to: f64) -> f64 {
        (self.end - from).min(to - self.start)
    }
}

/// The breaks that a route takes, in order of time.
pub(super) struct Rests(pub Vec<Rest>);

impl Rests {
    pub fn new(rules: &[Break], starts: &[Option<f64>]) -> Self {
        let taken = rules.iter().zip(starts).enumerate().filter_map(|(number, (rule, &start))| {
            start.map(|start| Rest { number, start, end: start + rule.duration_min })
        });
        let mut rests: Vec<Rest> = taken.collect();
        rests.sort_by(|a, b| a.start.total_cmp(&b.start));
        Self(rests)
    }

    /// A drive that may begin at `clock`, with the breaks that begin before `due`.
    pub fn halt(&self, drive: &Drive, clock: f64, due: f64) -> Driven {
        let begun = self.0.iter().take_while(|rest| rest.start < due);
        drive.halted(clock, begun.map(|rest| (rest.start, rest.end)))
    }

    /// Judges the breaks of a route that leaves at `out` and ends at `end`.
    pub fn judge(
        &self,
        vehicle: &VehicleType,
        index: usize,
        (out, end): (f64, f64),
        violations: &mut Vec<Violation>,
    ) {
        let rules = &vehicle.breaks;
        let mut limit = |kind, number, limit_min, excess: f64| {
            if excess > TOLERANCE || excess.is_nan() {
                let violation = Violation::of_route(kind, index, excess);
                violations.push(violation.due(limit_min).about(Subject::Break(number)));
            }
        };
        for (number, rule) in rules.iter().enumerate() {
            let window = rule.window_from(out);
            let (closes, over) = (window.latest, window.earliest + rule.duration_min);
            if self.0.iter().any(|rest| rest.number == number) {
                continue;
            } else if out + TOLERANCE < closes {
                limit(Kind::MissedBreak, number, closes, end - closes);
            } else if vehicle.start_at.is_none() && end > closes + TOLERANCE {
                limit(Kind::LeavesDuringBreak, number, over, over - out);
            }
        }
        for (turn, rest) in self.0.iter().enumerate() {
            let (number, window) = (rest.number, rules[rest.number].window_from(out));
            limit(Kind::BreakBeforeWindow, number, window.earliest, window.earliest - rest.start);
            limit(Kind::BreakAfterWindow, number, window.latest, rest.start - window.latest);
            limit(Kind::BreakBeforeRoute, number, out, out - rest.start);
            limit(Kind::BreakAfterRoute, number, end, rest.end - end);
            for before in &self.0[..turn] {
                limit(
                    Kind::BreaksOverlap,
                    number,
                    before.end,
                    rest.clash(before.start, before.end),
                );
            }
        }
    }
}
