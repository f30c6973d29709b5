//! What all four methods work with: the customers to route, and the step from a tour to a plan.

use super::stations::{Allowed, Placements};
use super::tour;
use crate::control::Control;
use crate::model::Place;
use crate::paper::fleet::keep_to_fleet;
use crate::paper::leftovers::Leftovers;
use crate::paper::network::Network;
use crate::paper::solution::Solution;
use crate::paper::{Halt, Random};

pub struct Problem<'a> {
    pub network: &'a Network<'a>,
    pub control: &'a Control,
    /// Those that a tour visits. Any other would only break it in two, and is served afterwards.
    pub customers: Vec<Place>,
    leftovers: Leftovers<'a>,
}

impl<'a> Problem<'a> {
    pub fn new(network: &'a Network<'a>, control: &'a Control) -> Self {
        let customers = (network.instance.customer_places())
            .take_while(|_| !control.is_overdue())
            .filter(|&customer| Placements::find(network, &[customer], Allowed::Any).is_some())
            .collect();
        Self { network, control, customers, leftovers: Leftovers::new(network, control) }
    }

    /// The plan of a nearest-neighbour tour.
    pub fn first_plan(&self, random: &mut Random) -> Solution<'a> {
        let tour = tour::biased(self.network, &self.customers, 1.0, random);
        self.plan(tour, &|| self.control.is_overdue())
    }

    /// The legal plan that a giant tour stands for.
    pub fn plan(&self, tour: impl Iterator<Item = Place>, halt: Halt) -> Solution<'a> {
        let mut solution = Solution::empty(self.network);
        tour::cut(&mut solution, tour, halt);
        self.complete(&mut solution, halt);
        solution
    }

    /// Serves whom it can of the customers that are on no route.
    pub fn complete(&self, solution: &mut Solution<'a>, halt: Halt) {
        self.leftovers.serve(solution, halt);
        keep_to_fleet(solution);
    }

    pub fn keep_if_best(&self, solution: &Solution<'a>, best: &mut Solution<'a>) {
        if solution.beats(best) {
            solution.report(self.control);
            best.clone_from(solution);
        }
    }
}
