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

/// Section 4.2.3: takes the operators in turn, each while it improves, until none of them does.
pub fn descend(solution: &mut Solution, halt: Halt) {
    let (mut counter, mut failures) = (Counter::default(), 0);
    while failures < OPERATORS.len() && !halt() {
        failures = if counter.search(solution, halt) { 0 } else { failures + 1 };
    }
}

/// l: the operator whose turn it is.
#[derive(Default)]
pub struct Counter(usize);

impl Counter {
    /// Applies the l-th operator, and moves on to the next unless it improved the solution.
    pub fn search(&mut self, solution: &mut Solution, halt: Halt) -> bool {
        let improved = OPERATORS[self.0](solution, halt);
        if !improved {
            self.0 = (self.0 + 1) % OPERATORS.len();
        }
        improved
    }
}
