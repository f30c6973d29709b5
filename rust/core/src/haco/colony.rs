//! Lets the ants of one iteration build their solutions, on all threads.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::Parameters;
use super::construction::construct;
use super::leftovers::Leftovers;
use super::network::Network;
use super::pheromone::Pheromone;
use super::solution::Solution;
use super::transition::Transition;
use crate::control::{Control, side_by_side};

pub struct Colony<'a> {
    network: &'a Network<'a>,
    parameters: &'a Parameters,
    control: &'a Control,
    leftovers: Leftovers,
    has_plan: AtomicBool,
}

impl<'a> Colony<'a> {
    pub fn new(network: &'a Network<'a>, parameters: &'a Parameters, control: &'a Control) -> Self {
        Self {
            network,
            parameters,
            control,
            leftovers: Leftovers::new(network),
            has_plan: false.into(),
        }
    }

    /// The ants' solutions. Each ant has its own seed, so the thread count does not change them.
    pub fn run(&self, pheromone: &Pheromone, random: &mut impl Rng) -> Vec<Solution<'a>> {
        let seeds: Vec<u64> = (0..self.parameters.ants).map(|_| random.random()).collect();
        let next_ant = AtomicUsize::new(0);
        let work = || {
            let mut done = Vec::new();
            while let ant = next_ant.fetch_add(1, Relaxed)
                && ant < seeds.len()
                && !self.must_abandon()
            {
                done.push((ant, self.run_ant(pheromone, seeds[ant])));
            }
            done
        };
        let threads = self.control.limits.threads.min(seeds.len());
        let mut done: Vec<_> =
            side_by_side((0..threads).map(|_| work)).into_iter().flatten().collect();
        done.sort_by_key(|&(ant, _)| ant);
        done.into_iter().map(|(_, solution)| solution).collect()
    }

    fn run_ant(&self, pheromone: &Pheromone, seed: u64) -> Solution<'a> {
        let (network, parameters) = (self.network, self.parameters);
        let transition = Transition { network, parameters, pheromone };
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        let mut solution = construct(network, &transition, &mut random, &|| self.must_abandon());
        self.leftovers.serve(&mut solution, &|| self.must_abandon());
        self.has_plan.store(true, Relaxed);
        solution
    }

    fn must_abandon(&self) -> bool {
        if self.has_plan.load(Relaxed) {
            self.control.must_stop()
        } else {
            self.control.must_abandon_first_plan()
        }
    }
}
