//! Keeps the labelling of one route within bounded work and memory, and within the caller's time.
//!
//! Each stage has a share of the work. While the labelling is ahead of that it keeps all the labels
//! that its effort allows, and while it is behind, fewer and fewer. That depends on counts alone, so
//! a plan can be repeated.

use super::Effort;
use crate::control::Control;

/// Labels at one place, for each set of breaks that they owe.
pub const NARROWEST: usize = 2;
pub const QUICK: usize = 8;
pub const THOROUGH: usize = 64;

/// Work is counted in looks at a station. Making a stop there is so many.
pub const STOP: usize = 16;
/// For a whole route, but no less than this for each stage.
const QUICK_WORK: usize = 4_000 * STOP;
const THOROUGH_WORK: usize = 400_000 * STOP;
const STAGE_WORK: usize = 100 * STOP;
/// Between two looks at the clock.
const UNWATCHED_WORK: usize = 500 * STOP;
/// The stops and choices that one route may keep, which come to about 100 MB.
const MOST_KEPT: usize = 1 << 19;

pub struct Beam<'a> {
    control: &'a Control,
    pub width: usize,
    widest: usize,
    /// Whether it only tries to better a plan, and so can be left off as soon as the time is up.
    pub is_refinement: bool,
    is_thorough: bool,
    work: usize,
    per_stage: usize,
    allowed: usize,
    next_look: usize,
    /// Whether it has been left off, so that finding no plan proves nothing.
    pub has_given_up: bool,
    pub was_narrowed: bool,
}

impl<'a> Beam<'a> {
    #[inline(always)]
    pub fn new(control: &'a Control, effort: Effort, widest: usize, stages: usize) -> Self {
        let is_thorough = effort == Effort::Thorough;
        let per_stage =
            STAGE_WORK.max(if is_thorough { THOROUGH_WORK } else { QUICK_WORK } / stages);
        Self {
            control,
            width: widest,
            widest,
            is_refinement: false,
            is_thorough,
            work: 0,
            per_stage,
            allowed: 2 * per_stage,
            next_look: UNWATCHED_WORK,
            has_given_up: false,
            was_narrowed: false,
        }
    }

    #[inline(always)]
    pub fn count(&mut self, work: usize) {
        self.work += work;
    }

    #[inline(always)]
    pub fn is_behind(&self) -> bool {
        self.work > self.allowed
    }

    #[inline(always)]
    pub fn next_stage(&mut self) {
        self.was_narrowed |= self.is_behind();
        self.width = match self.is_behind() {
            true => NARROWEST.max(self.width / 2),
            false => self.widest.min(2 * self.width),
        };
        self.allowed = self.allowed.max(self.work.saturating_sub(self.per_stage)) + self.per_stage;
    }

    /// `kept` counts the stops and choices in memory.
    #[inline(always)]
    pub fn goes_on(&mut self, kept: usize) -> bool {
        if self.work >= self.next_look {
            self.look(kept);
        }
        !self.has_given_up
    }

    /// A quick plan is all that some callers will get, so the clock only hurries it.
    #[inline(never)]
    fn look(&mut self, kept: usize) {
        self.next_look = self.work + UNWATCHED_WORK;
        let is_late = self.control.must_stop();
        if is_late || kept > MOST_KEPT / 2 {
            (self.width, self.widest, self.was_narrowed) = (NARROWEST, NARROWEST, true);
        }
        let may_leave_off = self.is_thorough || self.control.is_cancelled();
        self.has_given_up |= kept + UNWATCHED_WORK > MOST_KEPT
            || (is_late
                && (self.is_refinement || (may_leave_off && self.control.has_used_grace(1.0))));
    }
}
