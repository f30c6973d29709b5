//! The strategy for large plans: one long cooling, in rounds. Each round cuts the plan anew into
//! parts, which the threads share out.

use super::anneal::Heat;
use super::clock::Clock;
use super::solution::Solution;
use super::team::Team;
use super::worker::Worker;

impl<'a> Team<'a> {
    pub(super) fn search_by_regions(&mut self) {
        let heat = self.heat();
        let mut current = self.best.clone();
        if current.may_shed(self.problem) {
            self.cool(current, heat.between(0.3, 1.0), 0.05);
            current = self.shed_vehicles(heat);
        }
        self.cool(current, heat, 1.0);
    }

    fn cool(&mut self, mut current: Solution, heat: Heat, until: f64) {
        let from = self.progress;
        while self.progress < until && !self.is_done() {
            let share = self.share_for(knob!("ROUND", 20.0)).min((until - from) / 20.0);
            let stage = |progress: f64| ((progress - from) / (until - from)).min(1.0);
            // A short search could not make good what a hot start would undo.
            let effort = self.expected_iterations() * (until - from) / self.customers() as f64;
            let heat = heat.between(
                (1.0 - (effort / 10.0).ln() / knob!("EFFORT", 300.0).ln()).clamp(0.0, 0.9),
                1.0,
            );
            let heat = heat.between(stage(self.progress), stage(self.progress + share));
            current =
                self.round(&current, knob!("PART", 250.0) as usize, share, |worker, clock| {
                    worker.anneal(heat, clock);
                    worker.draft.latest_legal()
                });
        }
    }

    /// Every part tries to shed tours, for as long as some succeed.
    fn shed_vehicles(&mut self, heat: Heat) -> Solution {
        let mut current = self.best.clone();
        let mut failures = 0;
        while self.progress < knob!("SHEDEND", 0.5)
            && failures < 3
            && !self.is_done()
            && current.may_shed(self.problem)
        {
            let vehicles = current.trips.len();
            current = self.round(
                &current,
                knob!("SHEDPART", 250.0) as usize,
                knob!("SHEDSHARE", 0.03),
                |worker, clock| worker.shed_tours(heat, clock),
            );
            failures = if current.trips.len() < vehicles { 0 } else { failures + 1 };
        }
        current
    }

    /// The share of the clock in which each customer gets about so many iterations.
    fn share_for(&self, iterations: f64) -> f64 {
        iterations * self.customers() as f64 / self.expected_iterations()
    }

    fn round(
        &mut self,
        whole: &Solution,
        part_size: usize,
        share: f64,
        work: impl Fn(&mut Worker<'a>, &mut Clock) -> Solution + Sync,
    ) -> Solution {
        let threads = self.workers.len();
        let most = (whole.trips.len() / knob!("PARTTOURS", 4.0) as usize).max(1);
        let count = (self.customers().div_ceil(part_size * threads) * threads).min(most);
        let count = if count > threads { count - count % threads } else { count };
        let mut jobs = vec![Vec::new(); threads];
        for (at, part) in whole.split(self.problem, count, &mut self.dice).into_iter().enumerate() {
            jobs[at % threads].push(part);
        }
        let outcomes = self.run(share, jobs, |worker, parts, clock| {
            let each = 1.0 / parts.len() as f64;
            let search = |(at, part)| {
                worker.load(part);
                let latest =
                    work(worker, &mut clock.piece(at as f64 * each, (at + 1) as f64 * each, 0, 1));
                (latest, worker.draft.best())
            };
            parts.into_iter().enumerate().map(search).collect::<Vec<_>>()
        });
        let (parts, legal): (Vec<_>, Vec<_>) = outcomes.into_iter().flatten().unzip();
        self.offer(&whole.rejoin(legal));
        if knob!("LOG", 0.0) > 0.0 {
            eprintln!(
                "p {:.3} best {:.1} K {} cur {:.1} {:?}",
                self.progress,
                self.best_score.cost,
                parts.iter().map(|p| p.trips.len()).sum::<usize>(),
                parts.iter().map(|p| p.score(self.problem).cost).sum::<f64>(),
                self.workers[0].prices
            );
        }
        whole.rejoin(parts)
    }
}
