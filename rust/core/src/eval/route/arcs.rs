//! A route's nodes as columns of single-precision numbers, from which the insertion bounds
//! several positions at once.

use crate::eval::distances::Distances;
use crate::eval::{DelayCost, DurationSegment, OPEN_END, Roads};
use crate::model::{Leg, Place};

/// How many positions are bounded at once. Every column has so many entries past the last node.
pub const LANES: usize = 4;

/// The length of an arc that does not exist: any detour from it is huge.
const NO_ARC: f32 = -1e30;

/// A column stays empty where the instance has no use for it.
#[derive(Debug, Default)]
pub struct ArcColumns {
    /// The places themselves for a matrix, and otherwise their coordinates.
    pub ids: Vec<u32>,
    pub axes: [Vec<f32>; 3],
    /// Of the arc that leaves each node.
    pub km: Vec<f32>,
    pub minutes: Vec<f32>,
    /// No later than the earliest departure from each node, and no earlier than the latest start
    /// there. An insertion only tightens the true values, so these stay valid.
    pub leave: Vec<f32>,
    pub deadline: Vec<f32>,
    /// The two figures of each node's [`DelayCost`].
    pub delay: [Vec<f32>; 2],
}

impl ArcColumns {
    #[inline]
    pub fn copy_from(&mut self, other: &Self) {
        self.ids.clone_from(&other.ids);
        if !other.delay[0].is_empty() {
            self.delay.clone_from(&other.delay);
        }
        // Whether a route has them depends on its vehicle's roads.
        self.minutes.clear();
        let [x, y, z] = &other.axes;
        let theirs = [x, y, z, &other.km, &other.minutes, &other.leave, &other.deadline];
        for (own, theirs) in self.columns().into_iter().zip(theirs) {
            if !theirs.is_empty() {
                own.clone_from(theirs);
            }
        }
    }

    /// The times are left wide open.
    pub fn rebuild(&mut self, roads: &Roads, has_windows: bool, nodes: &[Place], legs: &[Leg]) {
        let size = nodes.len() + LANES;
        fn fill<T: Copy>(
            column: &mut Vec<T>,
            size: usize,
            values: impl Iterator<Item = T>,
            rest: T,
        ) {
            column.clear();
            column.extend(values);
            column.resize(size, rest);
        }
        // An open end is nowhere, and the bound on the arc to it is worked out apart.
        let places = || nodes.iter().map(|&node| if node == OPEN_END { 0 } else { node });
        if let Distances::Points { points, is_globe, .. } = &*roads.distances {
            for (axis, column) in self.axes.iter_mut().enumerate().take(2 + usize::from(*is_globe))
            {
                fill(column, size, places().map(|node| points[node][axis]), 0.0);
            }
        } else {
            fill(&mut self.ids, size, places().map(|node| node as u32), 0);
        }
        fill(&mut self.km, size, legs.iter().map(|leg| leg.km as f32), NO_ARC);
        self.minutes.clear();
        if roads.pace.is_none() {
            fill(&mut self.minutes, size, legs.iter().map(|leg| leg.minutes as f32), 0.0);
        }
        if has_windows {
            fill(&mut self.leave, size, [].into_iter(), 0.0);
            fill(&mut self.deadline, size, [].into_iter(), f32::MAX);
        }
    }

    /// Puts a customer after the node at `at`, given the drives to it and from it.
    #[inline]
    pub fn insert(&mut self, roads: &Roads, at: usize, customer: Place, legs: [Leg; 2]) {
        let point = match &*roads.distances {
            Distances::Points { points, .. } => points[customer],
            _ => {
                self.ids.insert(at + 1, customer as u32);
                [0.0; 3]
            }
        };
        let [to, onward] = legs;
        let leave = self.leave.get(at).copied().unwrap_or_default();
        let deadline = self.deadline.get(at + 1).copied().unwrap_or_default();
        let values = [
            point[0],
            point[1],
            point[2],
            onward.km as f32,
            onward.minutes as f32,
            leave,
            deadline,
        ];
        for (column, value) in self.columns().into_iter().zip(values) {
            if !column.is_empty() {
                column.insert(at + 1, value);
            }
        }
        self.km[at] = to.km as f32;
        if let Some(minutes) = self.minutes.get_mut(at) {
            *minutes = to.minutes as f32;
        }
    }

    /// Both are rounded outwards by more than single precision loses.
    #[inline(always)]
    pub fn note_prefix(&mut self, at: usize, timing: DurationSegment) {
        if let Some(leave) = self.leave.get_mut(at) {
            *leave = (timing.earliest_end() * (1.0 - 2e-6)) as f32;
        }
    }

    #[inline(always)]
    pub fn note_suffix(&mut self, at: usize, timing: DurationSegment) {
        if let Some(deadline) = self.deadline.get_mut(at) {
            *deadline = (timing.latest * (1.0 + 2e-6)) as f32;
        }
    }

    pub fn forget_delays(&mut self) {
        for column in &mut self.delay {
            column.clear();
            column.resize(self.km.len(), 0.0);
        }
    }

    #[inline(always)]
    pub fn note_delay(&mut self, at: usize, cost: DelayCost) {
        self.delay[0][at] = (cost.from * (1.0 + 2e-6)) as f32;
        self.delay[1][at] = cost.per_min as f32;
    }

    #[inline(always)]
    fn columns(&mut self) -> [&mut Vec<f32>; 7] {
        let [x, y, z] = &mut self.axes;
        [x, y, z, &mut self.km, &mut self.minutes, &mut self.leave, &mut self.deadline]
    }
}
