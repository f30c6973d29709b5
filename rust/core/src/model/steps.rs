//! A step function: power by state of charge, or price by minute.

use std::sync::Arc;

/// Pairs of `(from, value)`, ascending, the first from 0.
#[derive(Clone, Debug, PartialEq)]
pub struct Steps(pub Arc<[(f64, f64)]>);

impl Steps {
    pub fn constant(value: f64) -> Self {
        Self([(0.0, value)].into())
    }

    pub fn is_constant(&self) -> bool {
        self.0.iter().all(|step| step.1 == self.0[0].1)
    }

    pub fn at(&self, x: f64) -> f64 {
        self.0[self.next_step(x) - 1].1
    }

    /// Where the step that holds at `x` ends.
    pub fn end_of_step(&self, x: f64) -> f64 {
        self.0.get(self.next_step(x)).map_or(f64::INFINITY, |step| step.0)
    }

    /// Both of those.
    #[inline]
    pub fn step_at(&self, x: f64) -> (f64, f64) {
        let next = self.next_step(x);
        (self.0[next - 1].1, self.0.get(next).map_or(f64::INFINITY, |step| step.0))
    }

    /// The value at `x` and each later one, with where it ends.
    #[inline]
    pub fn onward(&self, x: f64) -> impl Iterator<Item = (f64, f64)> + '_ {
        let steps = &self.0[self.next_step(x) - 1..];
        let ends = steps[1..].iter().map(|step| step.0).chain([f64::INFINITY]);
        steps.iter().map(|step| step.1).zip(ends)
    }

    pub fn lowest(&self) -> f64 {
        self.0.iter().map(|step| step.1).fold(f64::INFINITY, f64::min)
    }

    pub fn highest(&self) -> f64 {
        self.0.iter().map(|step| step.1).fold(0.0, f64::max)
    }

    pub fn map(&self, change: impl Fn(f64) -> f64) -> Self {
        Self(self.0.iter().map(|&(from, value)| (from, change(value))).collect())
    }

    /// A function of the two values at each point.
    pub fn zip(&self, other: &Self, join: impl Fn(f64, f64) -> f64) -> Self {
        let mut edges: Vec<f64> = self.0.iter().chain(&*other.0).map(|step| step.0).collect();
        edges.sort_by(f64::total_cmp);
        let mut steps: Vec<_> =
            edges.into_iter().map(|x| (x, join(self.at(x), other.at(x)))).collect();
        steps.dedup_by_key(|step| step.1);
        Self(steps.into())
    }

    /// The area under the function between two points.
    pub fn integral(&self, mut from: f64, to: f64) -> f64 {
        let mut area = 0.0;
        for (value, end) in self.onward(from) {
            if from >= to {
                break;
            }
            (area, from) = (area + (end.min(to) - from) * value, end);
        }
        area
    }

    #[inline]
    fn next_step(&self, x: f64) -> usize {
        // Tariffs of many steps are mostly evenly spaced.
        if let [_, (width, _), _, _, _, ..] = self.0[..] {
            let guess = ((x / width) as usize).min(self.0.len() - 1);
            if self.0[guess].0 <= x && self.0.get(guess + 1).is_none_or(|next| x < next.0) {
                return guess + 1;
            }
        }
        self.0.partition_point(|step| step.0 <= x).max(1)
    }
}
