//! Lets the ants of one iteration build their solutions, on all threads.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::construction::construct;
use super::pheromone::Pheromone;
use super::transition::Transition;
use super::{Parameters, vns};
use crate::control::Control;
use crate::paper::leftovers::Leftovers;
use crate::paper::network::Network;
use crate::paper::solution::Solution;
use crate::paper::{Random, batch};

pub struct Colony<'a> {
    network: &'a Network<'a>,
    parameters: &'a Parameters,
    control: &'a Control,
    leftovers: Leftovers<'a>,
    has_plan: AtomicBool,
}

impl<'a> Colony<'a> {
    pub fn new(network: &'a Network<'a>, parameters: &'a Parameters, control: &'a Control) -> Self {
        Self {
            network,
            parameters,
            control,
            leftovers: Leftovers::new(network, control),
            has_plan: false.into(),
        }
    }

    /// The ants' solutions.
    pub fn run(&self, pheromone: &Pheromone, random: &mut Random) -> Vec<Solution<'a>> {
        let threads = self.control.limits.threads;
        let ant = |_, random: &mut Random| self.run_ant(pheromone, random);
        batch::run(self.parameters.ants, threads, random, || self.must_abandon(), ant)
    }

    fn run_ant(&self, pheromone: &Pheromone, random: &mut Random) -> Solution<'a> {
        let (network, parameters) = (self.network, self.parameters);
        let transition = Transition { network, parameters, pheromone };
        let mut solution = construct(network, &transition, random, &|| self.must_abandon());
        self.leftovers.serve(&mut solution, &|| self.must_abandon());
        self.has_plan.store(true, Relaxed);
        if parameters.full_descent {
            vns::descend(&mut solution, &|| self.control.must_stop());
        }
        solution
    }

    fn must_abandon(&self) -> bool {
        if self.has_plan.load(Relaxed) {
            self.control.must_stop()
        } else {
            self.control.is_overdue()
        }
    }
}
