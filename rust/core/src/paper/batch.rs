//! Independent random jobs, shared out over threads.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use rand::{Rng, SeedableRng};

use super::Random;
use crate::control::side_by_side;

/// The results, in order, of the jobs that began before a halt. Each job has its own seed, so the
/// thread count does not change them.
pub fn run<T: Send>(
    count: usize,
    threads: usize,
    random: &mut Random,
    halt: impl Fn() -> bool + Sync,
    job: impl Fn(usize, &mut Random) -> T + Sync,
) -> Vec<T> {
    let seeds: Vec<u64> = (0..count).map(|_| random.random()).collect();
    let next = AtomicUsize::new(0);
    let work = || {
        let mut done = Vec::new();
        while let index = next.fetch_add(1, Relaxed)
            && index < count
            && !halt()
        {
            done.push((index, job(index, &mut Random::seed_from_u64(seeds[index]))));
        }
        done
    };
    let mut done: Vec<_> =
        side_by_side((0..threads.min(count)).map(|_| work)).into_iter().flatten().collect();
    done.sort_by_key(|&(index, _)| index);
    done.into_iter().map(|(_, result)| result).collect()
}
