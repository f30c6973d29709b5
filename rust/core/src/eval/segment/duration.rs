//! The timing of a run of stops in four numbers, so that two runs join in constant time
//! (Vidal, Crainic, Gendreau and Prins, 2013).

use crate::model::{Break, Window};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct DurationSegment {
    /// The least time from start to end, waiting included.
    pub duration: f64,
    /// Minutes by which windows are missed. The clock is set back to each missed window's end.
    pub time_warp: f64,
    /// The starts that achieve both.
    pub earliest: f64,
    pub latest: f64,
}

/// The larger of two numbers in one instruction; `floor` if the other is NaN.
#[inline(always)]
pub fn at_least(value: f64, floor: f64) -> f64 {
    if value > floor { value } else { floor }
}

/// The smaller of two numbers in one instruction; `ceiling` if the other is NaN.
#[inline(always)]
pub fn at_most(value: f64, ceiling: f64) -> f64 {
    if value < ceiling { value } else { ceiling }
}

impl DurationSegment {
    pub const EMPTY: Self = Self::stop(Window::ANY_TIME, 0.0);

    pub const fn stop(window: Window, minutes: f64) -> Self {
        Self { duration: minutes, time_warp: 0.0, earliest: window.earliest, latest: window.latest }
    }

    /// This run, a drive, then the next run.
    #[inline(always)]
    pub fn join(self, drive_min: f64, next: Self) -> Self {
        let offset = self.duration - self.time_warp + drive_min;
        let wait = at_least(next.earliest - offset - self.latest, 0.0);
        let time_warp = at_least(self.earliest + offset - next.latest, 0.0);
        Self {
            duration: self.duration + drive_min + wait + next.duration,
            time_warp: self.time_warp + time_warp + next.time_warp,
            earliest: at_least(next.earliest - offset, self.earliest) - wait,
            latest: at_most(next.latest - offset, self.latest) + time_warp,
        }
    }

    /// Two stops that go on side by side, such as a charge and a break.
    pub fn beside(self, other: Self) -> Self {
        let duration = self.duration.max(other.duration);
        let earliest = self.earliest_end().max(other.earliest_end()) - duration;
        let (latest, time_warp) = (self.latest.min(other.latest), other.time_warp);
        let arrival = Self { latest, time_warp, ..Self::EMPTY };
        arrival.join(0.0, Self { duration, earliest, ..Self::EMPTY })
    }

    /// Of a stop. If that is past its deadline, it is late.
    #[inline(always)]
    pub fn not_before(self, minute: f64) -> Self {
        let (earliest, latest) = (at_least(minute, self.earliest), at_least(minute, self.latest));
        Self { earliest, latest, time_warp: at_least(minute - self.latest, 0.0), ..self }
    }

    #[inline(always)]
    pub fn window(self) -> Window {
        Window { earliest: self.earliest, latest: self.latest }
    }

    #[inline(always)]
    pub fn longer(self, minutes: f64) -> Self {
        Self { duration: self.duration + minutes, ..self }
    }

    #[inline(always)]
    pub fn earliest_end(self) -> f64 {
        self.earliest + self.duration - self.time_warp
    }

    /// Of the best start that is nearest to a minute.
    #[inline(always)]
    pub fn end_nearest(self, start: f64) -> f64 {
        at_least(at_most(start, self.latest), self.earliest) + self.duration - self.time_warp
    }

    /// The break that follows this run, which may be taken up to `lead_min` later.
    #[inline(always)]
    pub fn rest(self, rule: &Break, lead_min: f64) -> Self {
        let Window { earliest, latest } = rule.window;
        if !rule.is_relative {
            return Self::stop(Window { earliest: earliest - lead_min, latest }, rule.duration_min);
        }
        let duration = at_least(earliest - lead_min - self.duration, 0.0) + rule.duration_min;
        Self { duration, time_warp: at_least(self.duration - latest, 0.0), ..Self::EMPTY }
    }

    /// To end after this, the run has to wait.
    #[inline(always)]
    pub fn latest_end(self) -> f64 {
        self.latest + self.duration - self.time_warp
    }
}
