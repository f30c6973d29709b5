//! Crossover and the two mutations, on giant tours.

use rand::Rng;
use rand::seq::IndexedRandom;

use crate::model::Place;
use crate::paper::Random;
use crate::paper::network::Network;

/// The most customers that a junior mutation moves as one stretch.
const LONGEST_STRETCH: usize = 10;

/// Order crossover: a stretch of the mother stays in place, and the father orders the rest.
pub fn crossover(
    network: &Network,
    mother: &[Place],
    father: &[Place],
    random: &mut Random,
) -> Vec<Place> {
    let [a, b] = [(); 2].map(|()| random.random_range(0..=mother.len()));
    let (first, stretch) = (a.min(b), &mother[a.min(b)..a.max(b)]);
    let mut is_taken = vec![false; network.instance.place_count()];
    stretch.iter().for_each(|&customer| is_taken[customer] = true);
    let mut child: Vec<Place> = father.iter().copied().filter(|&c| !is_taken[c]).collect();
    child.splice(first..first, stretch.iter().copied());
    child
}

/// The significant perturbation: reverses all between two nearby customers, or moves a stretch
/// from one to the other.
pub fn junior(network: &Network, tour: &mut [Place], random: &mut Random) {
    let Some((here, there)) = nearby_pair(network, tour, random) else { return };
    if random.random() {
        let first = here.min(there) + usize::from(random.random::<bool>());
        tour[first..=here.max(there)].reverse();
    } else {
        shift(tour, here, random.random_range(2..=LONGEST_STRETCH), there);
    }
}

/// The slight perturbation: exchanges two nearby customers, or moves one to the other.
pub fn senior(network: &Network, tour: &mut [Place], random: &mut Random) {
    let Some((here, there)) = nearby_pair(network, tour, random) else { return };
    if random.random() { tour.swap(here, there) } else { shift(tour, here, 1, there) }
}

/// Moves up to `length` customers, from position `first` on, to just beyond position `target`.
fn shift(tour: &mut [Place], first: usize, length: usize, target: usize) {
    if first < target {
        tour[first..=target].rotate_left(length.min(target - first));
    } else {
        let end = tour.len().min(first + length);
        tour[target..end].rotate_right(end - first);
    }
}

/// The positions of a random customer and of one of its neighbours.
fn nearby_pair(network: &Network, tour: &[Place], random: &mut Random) -> Option<(usize, usize)> {
    let customer = *tour.choose(random)?;
    let neighbour = *network.neighbours(customer).choose(random)?;
    let position = |wanted| tour.iter().position(|&place| place == wanted);
    position(customer).zip(position(neighbour))
}
