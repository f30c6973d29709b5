//! Improves a yard's schedules by ruin and recreate, where the flow cannot say how.

use super::job::{COST_WEIGHT, Job, Manner, is_rise};
use super::{MOST_ROUNDS, Yard};
use crate::grid::session::{Flow, Schedule};
use crate::model::Window;

/// In a round, each job chooses again about so often, together with up to so many others.
const CHOICES: usize = 40;
const MOST_RIVALS: usize = 3;
const MOST_LOOKS: usize = 64;
/// The chance that one then keeps to a single power.
const STEADY: f64 = 0.25;

impl Yard<'_, '_> {
    /// Ruin and recreate: a few jobs that meet give up their schedules, and choose in a new order.
    /// With `is_tidying` they keep only what is plainer for the same cost.
    pub(super) fn choose_again(&mut self, is_tidying: bool, goes_on: &dyn Fn() -> bool) {
        let count = self.jobs.len();
        let changes = |job: &Job| job.changes(&job.schedule);
        for _ in (0..CHOICES * count).take_while(|_| goes_on()) {
            let [first, second] = [(); 2].map(|()| self.rng.below(count));
            let is_worse = is_tidying && changes(&self.jobs[second]) > changes(&self.jobs[first]);
            let mut chosen = vec![if is_worse { second } else { first }];
            let (job, size) = (&self.jobs[chosen[0]], 2 + self.rng.below(MOST_RIVALS));
            let mut span = job.session.span;
            if is_tidying && changes(job) <= 1 {
                continue;
            } else if is_tidying {
                // Its rivals are those who change their power when it does.
                let Flow { to, .. } = self.rng.pick(&job.schedule.flows);
                span = Window { earliest: to - 1e-6, latest: to + 1e-6 };
            }
            for other in (0..MOST_LOOKS).map(|_| self.rng.below(count)) {
                let Schedule { start, end, flows, .. } = &self.jobs[other].schedule;
                let is_within = |minute: f64| span.earliest < minute && minute < span.latest;
                let meets = match is_tidying && chosen.len() == 1 {
                    true => flows.iter().any(|flow| is_within(flow.from) || is_within(flow.to)),
                    false => *start < span.latest && span.earliest < *end,
                };
                chosen.extend((meets && !chosen.contains(&other)).then_some(other));
                if chosen.len() == size {
                    break;
                }
            }
            if is_tidying {
                self.rng.shuffle(&mut chosen);
            }
            let chosen = Vec::from_iter(chosen.into_iter().map(|at| {
                let flows = &self.jobs[at].schedule.flows;
                let steady_kw =
                    (!flows.is_empty() && self.rng.chance(STEADY)).then(|| self.rng.pick(flows).kw);
                (at, Manner { is_late: self.rng.chance(0.5), steady_kw })
            }));
            self.recreate(&chosen, is_tidying);
        }
    }

    pub(super) fn recreate(&mut self, chosen: &[(usize, Manner)], is_tidying: bool) {
        let jobs = || chosen.iter().map(|&(at, _)| &self.jobs[at]);
        jobs().for_each(|job| self.free.add(&job.session, &job.schedule, 1));
        let (mut found, mut rise) = (Vec::new(), [0.0; 4]);
        for (job, &(_, manner)) in jobs().zip(chosen) {
            let Some(own) = job.cheapest(&self.free, manner) else { break };
            self.free.add(&job.session, &own, -1);
            job.add_rise(&own, &job.schedule, &mut rise);
            found.push(own);
        }
        // It may wander among schedules that differ only in when they are ready.
        let [price, _, changes, _] = rise;
        let is_worse = match is_tidying {
            true => is_rise(&rise[..3]),
            false => is_rise(&[price + COST_WEIGHT * self.change_price * changes]),
        };
        if found.len() == chosen.len() && !is_worse {
            chosen.iter().zip(found).for_each(|(&(at, _), own)| self.jobs[at].schedule = own);
        } else {
            jobs().zip(&found).for_each(|(job, own)| self.free.add(&job.session, own, 1));
            jobs().for_each(|job| self.free.add(&job.session, &job.schedule, -1));
        }
    }

    /// Makes the schedules plainer, for as long as that succeeds.
    pub(super) fn tidy(&mut self, goes_on: &dyn Fn() -> bool) {
        let changes =
            |yard: &Self| yard.jobs.iter().map(|job| job.changes(&job.schedule)).sum::<usize>();
        let mut before = usize::MAX;
        for round in 0..=MOST_ROUNDS {
            self.respond_in_turn(goes_on, |job, free| Some(job.plainest(free)));
            let now = changes(self);
            if round == MOST_ROUNDS || std::mem::replace(&mut before, now) <= now + now / 50 {
                break;
            }
            self.choose_again(true, goes_on);
        }
    }
}
