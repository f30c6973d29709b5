//! Pheromone on each arc, updated by the ant-cycle model (section 4.2.4).

use crate::model::Place;

/// Keeps an unused arc out of the slow subnormal numbers, and open to the roulette.
const FLOOR: f32 = 1e-30;

/// τ.
pub struct Pheromone {
    place_count: usize,
    levels: Vec<f32>,
}

impl Pheromone {
    pub fn new(place_count: usize, level: f64) -> Self {
        Self { place_count, levels: vec![level as f32; place_count * place_count] }
    }

    #[inline]
    pub fn level(&self, from: Place, to: Place) -> f64 {
        self.levels[from * self.place_count + to].into()
    }

    pub fn evaporate(&mut self, share: f64) {
        let kept = (1.0 - share) as f32;
        self.levels.iter_mut().for_each(|level| *level = (*level * kept).max(FLOOR));
    }

    /// Adds Δτ to each arc of a route.
    pub fn deposit(&mut self, depot: Place, places: &[Place], amount: f64) {
        let mut from = depot;
        for &to in places.iter().chain([&depot]) {
            self.levels[from * self.place_count + to] += amount as f32;
            from = to;
        }
    }
}
