//! Searches for prizes under which the walks give a high bound, by the volume algorithm.

use super::network::Network;
use super::walks::{Walker, relaxed_plan};
use crate::control::Control;
use crate::model::Instance;

/// Vehicle types times places squared; about 200 MB.
const MOST_STEPS: usize = 8_000_000;
/// Weights on a prize's radial and local part.
const BLENDS: [(f64, f64); 8] = [
    (0.0, 1.0),
    (0.5, 1.0),
    (0.8, 1.0),
    (1.0, 1.0),
    (0.7, 0.7),
    (0.9, 0.7),
    (1.0, 0.7),
    (1.0, 0.3),
];
/// How much of the direction each new subgradient makes up.
const MEMORY: f64 = 0.05;
/// Rounds without a gain before the stride shrinks, and the stride at which the search ends.
const PATIENCE: usize = 18;
const SHORTEST_STRIDE: f64 = 2e-4;
/// The share of the time spent on bounds, which also mend the sketches.
const PROVING_SHARE: f64 = 0.2;

pub struct Ascent {
    pub prizes: Vec<f64>,
    /// By number of routes.
    pub bounds: Vec<f64>,
}

impl Ascent {
    /// Climbs towards `target`, a plan's cost, until it stalls or the clock shows `until`.
    /// Returns whether the clock ended it, or `None` if it could not go on.
    pub fn climb(
        &mut self,
        instance: &Instance,
        network: &Network,
        (target, until): (f64, f64),
        control: &Control,
    ) -> Option<bool> {
        let types = &instance.vehicle_types;
        if types.len() * instance.place_count().max(200).pow(2) > MOST_STEPS {
            return None;
        }
        let mut walkers: Vec<Walker> = (0..types.len())
            .filter(|&index| types[index].count != Some(0))
            .map(|index| Walker::new(instance, network, index, &self.prizes, control))
            .collect::<Option<_>>()?;
        let fleets: Vec<usize> =
            (0..self.bounds.len()).filter(|&k| self.bounds[k] <= target).collect();
        self.blend(&mut walkers, &fleets, control)?;
        let mut direction = vec![0.0; self.prizes.len()];
        let (mut stride, mut failures, mut weight) = (0.05, 0, 1.0_f64);
        loop {
            let started = control.seconds();
            let proven = relaxed_plan(&mut walkers, &self.prizes, &fleets, true, control)?;
            self.bounds.iter_mut().zip(proven.bounds).for_each(|(old, new)| *old = old.max(new));
            let (mut best, proving) = (proven.value, control.seconds() - started);
            // The last proof has to end in time.
            let last_call = until - 1.5 * proving;
            let has_stalled = stride < SHORTEST_STRIDE || best >= target;
            if has_stalled || control.seconds() >= last_call {
                return Some(!has_stalled);
            }
            let next_proof = last_call.min(started + proving / PROVING_SHARE);
            while control.seconds() < next_proof && stride >= SHORTEST_STRIDE && best < target {
                let norm = direction.iter().map(|d| d * d).sum::<f64>().max(1e-3);
                let length = stride * (target - best).min(target) / norm;
                let trial: Vec<f64> =
                    self.prizes.iter().zip(&direction).map(|(p, d)| p + length * d).collect();
                let plan = relaxed_plan(&mut walkers, &trial, &fleets, false, control)?;
                let mut slope = 0.0;
                for (old, new) in direction.iter_mut().zip(&plan.shortfall) {
                    slope += *old * new;
                    *old += weight * (new - *old);
                }
                weight = (weight / (1.0 + weight)).max(MEMORY);
                if plan.value > best && plan.value.is_finite() {
                    (self.prizes, best, failures) = (trial, plan.value, 0);
                    stride *= if slope >= 0.0 { 1.15 } else { 1.0 };
                } else {
                    failures += 1;
                    stride *= if failures % PATIENCE == 0 { 0.66 } else { 1.0 };
                }
            }
        }
    }

    /// Starts from the best blend of the fair prizes' two parts, unless the given prizes beat it.
    fn blend(&mut self, walkers: &mut [Walker], fleets: &[usize], control: &Control) -> Option<()> {
        let parts = walkers.first()?.fair_prizes();
        let mut best = relaxed_plan(walkers, &self.prizes, fleets, false, control)?.value;
        for (radial, local) in BLENDS {
            let trial: Vec<f64> =
                parts.iter().map(|part| radial * part.0 + local * part.1).collect();
            let value = relaxed_plan(walkers, &trial, fleets, false, control)?.value;
            if value > best {
                (self.prizes, best) = (trial, value);
            }
        }
        Some(())
    }
}
