//! The strategy for small plans: many coolings, each on one thread, from the best plans so far.

use super::anneal::{Goal, Heat};
use super::clock::Clock;
use super::solution::Solution;
use super::team::Team;
use super::worker::Worker;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Aim {
    Improve,
    ImproveWithSameFleet,
    ShedVehicles,
}

impl Team<'_> {
    pub(super) fn search_by_restarts(&mut self) {
        // The best plan among those with the fewest vehicles.
        let mut leanest = self.best.clone();
        let (mut jobs_done, mut failures) = (0, 0);
        while !self.is_done() {
            let threads = self.workers.len();
            let length = knob!("CYCLE", 10.0) * (self.customers() as f64).powi(2) + 500.0;
            let mut share = length * threads as f64 / self.expected_iterations();
            let may_shed = leanest.may_shed(self.problem);
            if jobs_done == 0 {
                share = share.min(0.03);
            } else if may_shed && self.progress < knob!("SHEDEND", 0.6) {
                share = share.min(knob!("SHEDMAX", 0.1));
            }
            let heat = self.heat();
            let jobs: Vec<_> = (jobs_done..jobs_done + threads)
                .map(|job| {
                    let near = leanest.score(self.problem).cost < 1.03 * self.best_score.cost;
                    if job < threads {
                        (Aim::Improve, self.best.clone())
                    } else if may_shed
                        && self.progress < knob!("SHEDEND", 0.6)
                        && (failures < 2 || job % 2 == 1)
                    {
                        (Aim::ShedVehicles, leanest.clone())
                    } else if leanest.trips.len() < self.best.trips.len()
                        && near
                        && self.dice.chance(0.4)
                    {
                        (Aim::ImproveWithSameFleet, leanest.clone())
                    } else if self.dice.chance(knob!("SAME", 0.0)) {
                        (Aim::ImproveWithSameFleet, self.best.clone())
                    } else {
                        (Aim::Improve, self.best.clone())
                    }
                })
                .collect();
            jobs_done += threads;
            failures += jobs.iter().filter(|job| job.0 == Aim::ShedVehicles).count();
            let found = self.run(share, jobs, |worker, (aim, start), clock| {
                worker.pursue(aim, start, heat, clock)
            });
            for legal in found.into_iter().flatten() {
                self.offer(&legal);
                let rank = |plan: &Solution| {
                    (
                        plan.score(self.problem).missing,
                        plan.trips.len(),
                        plan.score(self.problem).cost,
                    )
                };
                if rank(&legal) < rank(&leanest) {
                    if legal.trips.len() < leanest.trips.len() {
                        failures = 0;
                    }
                    leanest = legal;
                }
            }
        }
    }
}

impl Worker<'_> {
    /// One cooling. Returns the legal plans worth keeping.
    fn pursue(&mut self, aim: Aim, start: Solution, heat: Heat, mut clock: Clock) -> Vec<Solution> {
        let mut found = Vec::new();
        self.load(start);
        match aim {
            Aim::Improve => {}
            Aim::ImproveWithSameFleet => self.most_vehicles = self.draft.vehicles,
            Aim::ShedVehicles => {
                while self.shed_tour(
                    heat.between(knob!("SH0", 0.0), knob!("SH1", 0.7)),
                    &mut clock,
                    1.0,
                ) {
                    found = self.draft.best().into_iter().chain([self.draft.solution()]).collect();
                    self.load(self.draft.solution());
                    if !self.draft.solution().may_shed(self.problem) {
                        break;
                    }
                }
            }
        }
        self.anneal(heat, &mut clock, 1.0, Goal::Cheapest);
        if knob!("LOG", 0.0) > 0.0 {
            eprintln!(
                "{aim:?} it {} best {:?} cur {:.2} K {} late {} {:?} found {}",
                clock.done,
                self.draft.best_score,
                self.draft.score.cost,
                self.draft.vehicles,
                self.draft.late_tours,
                self.prices,
                found.len()
            );
        }
        if aim != Aim::Improve {
            self.prices = super::prices::Prices::natural(self.problem).times(knob!("P0", 10.0));
        }
        found.extend(self.draft.best());
        found
    }
}
