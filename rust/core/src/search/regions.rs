//! The strategy for large plans: one long cooling, in rounds. Each round cuts the plan anew into
//! parts, which the threads share out.

use super::anneal::Heat;
use super::clock::Clock;
use super::solution::Solution;
use super::team::Team;
use super::worker::Worker;

/// A part has about so many customers, so that its data stays in the processor's cache.
const PART_CUSTOMERS: usize = 250;
const LEAST_PART_TOURS: usize = 4;
/// A round gives each customer about so many iterations, unless that makes too few rounds.
const ROUND_EFFORT: f64 = 20.0;
const LEAST_ROUNDS: f64 = 20.0;
/// Shares of the clock: for a first cooling, for one round of squeezing, and where that ends.
const WARM_UP: f64 = 0.05;
const SQUEEZE_ROUND: f64 = 0.03;
const SQUEEZE_END: f64 = 0.5;
const SQUEEZE_FAILURES: usize = 3;

impl<'a> Team<'a> {
    /// Whether the plan is large enough to gain from being cut up.
    pub(super) fn suits_regions(&self) -> bool {
        self.customers >= 180 && self.best.trips.len() >= 2 * LEAST_PART_TOURS
    }

    pub(super) fn search_by_regions(&mut self) {
        let heat = self.heat();
        let mut current = self.best.clone();
        if self.workers[0].may_squeeze(&current) {
            self.cool(current, heat.between(0.3, 1.0), WARM_UP);
            current = self.squeeze(heat);
        }
        self.cool(current, heat, 1.0);
    }

    fn cool(&mut self, mut current: Solution, heat: Heat, until: f64) {
        let from = self.progress;
        while self.goes_on() && self.progress < until {
            let share = (ROUND_EFFORT / self.effort()).min((until - from) / LEAST_ROUNDS);
            let stage = |progress: f64| ((progress - from) / (until - from)).min(1.0);
            let heat = heat.affordable(self.effort() * (until - from));
            let heat = heat.between(stage(self.progress), stage(self.progress + share));
            current = self.round(&current, share, |worker, clock| {
                worker.anneal(heat, clock);
                worker.draft.latest_legal()
            });
        }
    }

    /// Every part tries to serve more or to shed tours, for as long as some succeed.
    fn squeeze(&mut self, heat: Heat) -> Solution {
        let mut current = self.best.clone();
        let mut failures = 0;
        while self.goes_on()
            && self.progress < SQUEEZE_END
            && failures < SQUEEZE_FAILURES
            && self.workers[0].may_squeeze(&current)
        {
            let before = current.leanness(self.problem);
            current =
                self.round(&current, SQUEEZE_ROUND, |worker, clock| worker.squeeze(heat, clock));
            let after = current.leanness(self.problem);
            failures = if (after.0, after.1) < (before.0, before.1) { 0 } else { failures + 1 };
        }
        current
    }

    /// Runs `work` on every part, and joins what it returns.
    fn round(
        &mut self,
        whole: &Solution,
        share: f64,
        work: impl Fn(&mut Worker<'a>, &mut Clock) -> Solution + Sync,
    ) -> Solution {
        let (problem, threads) = (self.problem, self.workers.len());
        let most = (whole.trips.len() / LEAST_PART_TOURS).max(1);
        let count = (self.customers.div_ceil(PART_CUSTOMERS * threads) * threads).min(most);
        let count = if count > threads { count - count % threads } else { count };
        let parts = whole.split(problem, count, &mut self.dice);
        // With more threads than parts, several try the same one.
        let jobs =
            (0..threads).map(|thread| (thread % count..count).step_by(threads).collect()).collect();
        let outcomes = self.run(share, jobs, |worker, own: Vec<usize>, clock| {
            let each = 1.0 / own.len() as f64;
            let search = |(turn, part): (usize, usize)| {
                worker.load(parts[part].clone());
                let mut clock = clock.piece(turn as f64 * each, (turn + 1) as f64 * each, 0, 1);
                (part, work(worker, &mut clock), worker.draft.best())
            };
            own.into_iter().enumerate().map(search).collect::<Vec<_>>()
        });
        let (mut latest, mut best) = (vec![None; count], vec![None; count]);
        for (part, left, found) in outcomes.into_iter().flatten() {
            for (kept, new) in [(&mut latest[part], left), (&mut best[part], found)] {
                if kept
                    .as_ref()
                    .is_none_or(|kept: &Solution| new.score(problem) < kept.score(problem))
                {
                    *kept = Some(new);
                }
            }
        }
        self.offer(&whole.rejoin(best.into_iter().flatten().collect()));
        whole.rejoin(latest.into_iter().flatten().collect())
    }
}
