//! A figure of a route as a linear function of its departure, and how far that holds.

use std::ops::{Add, Mul, Sub};

/// Figures that differ by less are at a breakpoint, and their slopes say what follows.
pub const EDGE: f64 = 1e-9;

#[derive(Clone, Copy, Debug, Default)]
pub struct Line {
    pub at: f64,
    /// What a minute's later departure adds.
    pub slope: f64,
}

impl From<f64> for Line {
    #[inline(always)]
    fn from(at: f64) -> Self {
        Self { at, slope: 0.0 }
    }
}

impl<T: Into<Line>> Add<T> for Line {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: T) -> Self {
        let other = other.into();
        Self { at: self.at + other.at, slope: self.slope + other.slope }
    }
}

impl<T: Into<Line>> Sub<T> for Line {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: T) -> Self {
        let other = other.into();
        Self { at: self.at - other.at, slope: self.slope - other.slope }
    }
}

impl Mul<f64> for Line {
    type Output = Self;

    #[inline(always)]
    fn mul(self, factor: f64) -> Self {
        Self { at: self.at * factor, slope: self.slope * factor }
    }
}

/// How much later the departure can be before any comparison so far turns out otherwise.
#[derive(Clone, Copy, Debug)]
pub struct Ahead(pub f64);

impl Ahead {
    #[inline(always)]
    pub fn exceeds(&mut self, a: Line, b: impl Into<Line>) -> bool {
        let apart = a - b;
        if apart.at.abs() <= EDGE {
            return apart.slope > EDGE;
        }
        if apart.at * apart.slope < 0.0 && apart.at.abs() < self.0 * apart.slope.abs() {
            self.0 = if apart.slope.abs() > EDGE { -apart.at / apart.slope } else { self.0 };
        }
        apart.at > 0.0
    }

    #[inline(always)]
    pub fn max(&mut self, a: Line, b: impl Into<Line>) -> Line {
        let b = b.into();
        if self.exceeds(a, b) { a } else { b }
    }

    #[inline(always)]
    pub fn min(&mut self, a: Line, b: impl Into<Line>) -> Line {
        let b = b.into();
        if self.exceeds(a, b) { b } else { a }
    }

    /// By how much the first exceeds the second, if it does.
    #[inline(always)]
    pub fn excess(&mut self, a: Line, b: impl Into<Line>) -> Line {
        let b = b.into();
        if self.exceeds(a, b) { a - b } else { Line::default() }
    }
}
