//! A copy of a working solution's legal state, kept up by copying only what has changed since.

use super::Score;
use crate::eval::{PlannedRoute, WorkingRoute};
use crate::grid::Calendar;
use crate::model::Place;

#[derive(Clone, Default)]
pub struct Snapshot {
    pub score: Score,
    /// By route; without an id where the route was closed.
    pub routes: Vec<PlannedRoute>,
    pub calendar: Calendar,
    changed_routes: Marks,
    changed_stations: Marks,
}

impl Snapshot {
    pub fn new(score: Score, routes: &[WorkingRoute], calendar: &Calendar) -> Self {
        let routes = routes.iter().map(|route| route.planned.clone()).collect();
        Self { score, routes, calendar: calendar.clone(), ..Self::default() }
    }

    pub fn note_changes(&mut self, routes: &[usize], stations: &[Place]) {
        routes.iter().for_each(|&route| self.changed_routes.mark(route));
        stations.iter().for_each(|&station| self.changed_stations.mark(station));
    }

    pub fn update(&mut self, score: Score, routes: &[WorkingRoute], calendar: &Calendar) {
        self.score = score;
        self.routes.resize_with(routes.len(), PlannedRoute::default);
        for route in self.changed_routes.take() {
            self.routes[route].clone_from(&routes[route].planned);
        }
        for station in self.changed_stations.take() {
            self.calendar[station].clone_from(&calendar[station]);
        }
    }
}

/// A set of small numbers.
#[derive(Clone, Default)]
struct Marks {
    list: Vec<usize>,
    marked: Vec<bool>,
}

impl Marks {
    fn mark(&mut self, at: usize) {
        if self.marked.len() <= at {
            self.marked.resize(at + 1, false);
        }
        if !std::mem::replace(&mut self.marked[at], true) {
            self.list.push(at);
        }
    }

    fn take(&mut self) -> impl Iterator<Item = usize> + '_ {
        self.list.drain(..).inspect(|&at| self.marked[at] = false)
    }
}
