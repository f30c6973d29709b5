//! What to search, at what temperature, towards which objective, and on which thread.

mod annealing;
mod balancing;
mod construction;
mod decomposition;
mod evolution;
mod fleet_minimisation;
mod instalments;
mod polish;
mod population;
mod restarts;
mod route_elimination;
mod savings;
mod team;
#[cfg(test)]
mod tests;
mod warm_start;

pub use balancing::balance;
pub use construction::{FirstPlan, construct, serve_by_spare_vehicles};
pub use instalments::{Sideline, search_by_instalments, suits_instalments};
pub use polish::polish;
pub use team::Team;
pub use warm_start::{adopt, take_over};

/// By the strategy that suits the plan's size. A first plan that `is_rough` is not worth keeping.
pub fn search(team: &mut Team, is_rough: bool) {
    if decomposition::suits_decomposition(team) {
        decomposition::search_by_decomposition(team, is_rough);
    } else {
        restarts::search_by_restarts(team);
    }
}
