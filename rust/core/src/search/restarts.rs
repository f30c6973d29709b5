//! The strategy for small plans: many coolings, each on one thread, from the best plans so far.

use super::anneal::Heat;
use super::clock::Clock;
use super::solution::Solution;
use super::team::Team;
use super::worker::Worker;

/// What one thread does in one round, in this order.
struct Job {
    start: Solution,
    shed: bool,
    strict: bool,
    heat: Heat,
}

impl Team<'_> {
    pub(super) fn search_by_restarts(&mut self) {
        // The best plan among those with the fewest vehicles.
        let mut leanest = self.best.clone();
        let (mut rounds, mut failures) = (0, 0);
        while !self.is_done() {
            let threads = self.workers.len();
            let length = knob!("CYCLE", 7.0) * (self.customers() as f64).powi(2) + 500.0;
            let mut share =
                (length * threads as f64 / self.expected_iterations()).min(knob!("MAXSHARE", 0.2));
            if rounds == 0 {
                share = share.min(0.02);
            }
            // The last round only polishes.
            let polish = self.progress >= 0.95;
            share = share.min(if polish { 1.0 } else { 0.95 - self.progress + 1e-9 });
            let may_shed = rounds > 0
                && self.progress < knob!("SHEDEND", 0.7)
                && leanest.may_shed(self.problem);
            let near = leanest.trips.len() < self.best.trips.len()
                && leanest.score(self.problem).cost < 1.03 * self.best_score.cost;
            let heat = self.heat();
            let jobs: Vec<_> = (0..threads)
                .map(|thread| {
                    let shed = may_shed && (failures < 2 || (rounds + thread) % 2 == 0);
                    let lean = shed || (near && self.dice.chance(0.4));
                    let cooler = if polish {
                        0.6
                    } else {
                        knob!("COOLER", 0.7) * self.progress * self.dice.unit()
                    };
                    Job {
                        start: if lean { leanest.clone() } else { self.best.clone() },
                        shed,
                        strict: rounds > 0 && self.dice.chance(knob!("STRICT", 0.3)),
                        heat: heat.between(cooler, 1.0),
                    }
                })
                .collect();
            rounds += 1;
            failures += jobs.iter().filter(|job| job.shed).count();
            let found = self.run(share, jobs, |worker, job, clock| worker.work(job, heat, clock));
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
    /// Returns the legal plans worth keeping.
    fn work(&mut self, job: Job, full_heat: Heat, mut clock: Clock) -> Vec<Solution> {
        let mut found = Vec::new();
        self.load(job.start);
        if job.shed {
            let lean = self.shed_tours(full_heat, &mut clock);
            found.push(self.draft.best());
            self.load(lean);
        }
        if job.strict {
            self.anneal_strictly(job.heat, &mut clock)
        } else {
            self.anneal(job.heat, &mut clock)
        }
        found.push(self.draft.best());
        found
    }
}
