//! The local search of section 4.2.3. Each operator says whether it improved the solution.

pub mod change_infrastructure;
pub mod destroy_route;
pub mod remove_infrastructure;
pub mod two_opt;
pub mod two_phase_swap;

use crate::paper::Halt;
use crate::paper::solution::Solution;

const OPERATORS: [fn(&mut Solution, Halt) -> bool; 5] = [
    destroy_route::apply,
    two_phase_swap::apply,
    two_opt::apply,
    remove_infrastructure::apply,
    change_infrastructure::apply,
];

/// l: the operator whose turn it is. The colony has one, and it lasts the whole run.
#[derive(Default)]
pub struct Counter(usize);

impl Counter {
    /// Applies the l-th operator, and moves on to the next unless it improved the solution.
    pub fn search(&mut self, solution: &mut Solution, halt: Halt) {
        if !OPERATORS[self.0](solution, halt) {
            self.0 = (self.0 + 1) % OPERATORS.len();
        }
    }
}
