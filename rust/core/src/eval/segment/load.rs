//! The goods of a run of stops.

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct LoadSegment {
    delivered: f64,
}

impl LoadSegment {
    #[inline(always)]
    pub const fn stop(demand: f64) -> Self {
        Self { delivered: demand }
    }

    #[inline(always)]
    pub fn join(self, next: Self) -> Self {
        Self { delivered: self.delivered + next.delivered }
    }

    /// The most that is on board at any point.
    #[inline(always)]
    pub fn peak(self) -> f64 {
        self.delivered
    }
}
