//! Makes legal schedules of a flow, which knows nothing of curves, `min_kw` and who has which plug when.

use super::Yard;
use super::job::{Job, Manner};
use super::relaxation::Relaxed;
use crate::grid::packing::pack;
use crate::grid::session::{Schedule, Session};

/// How often it halves the gap between a peak that is too low for the plugs and one that is not.
const HALVINGS: usize = 8;

impl Yard<'_, '_> {
    /// Takes over legal schedules for all, with the best response of each, if that is no worse.
    fn offer(&mut self, schedules: Vec<Schedule>) {
        let (before, value) = (self.jobs.clone(), self.value());
        self.jobs.iter_mut().zip(schedules).for_each(|(job, schedule)| job.schedule = schedule);
        self.reckon_supply();
        for at in (0..self.jobs.len()).take_while(|_| (self.goes_on)()) {
            self.recreate(&[(at, Manner::SOON)], false);
        }
        if self.value() > value + 1e-7 {
            self.jobs = before;
            self.reckon_supply();
        }
    }

    /// Those who cannot follow their flows choose from what the others' leave. True if all can.
    pub(super) fn round(&mut self, relaxed: &Relaxed) -> bool {
        let (mut free, mut unfit) = (self.supply_below(relaxed.peak_kw), Vec::new());
        let mut schedules = Vec::with_capacity(self.jobs.len());
        for (at, (job, flows)) in self.jobs.iter().zip(&relaxed.flows).enumerate() {
            let start = job.session.first_start(0.0).unwrap_or(job.schedule.start);
            let end = flows.last().map_or(start, |flow| flow.to);
            let own = job.session.trimmed(Schedule {
                start,
                end,
                flows: flows.clone(),
                lacking_kwh: 0.0,
            });
            match job.can_follow(flows) && free.has_plug(job.session.place, own.start, own.end) {
                true => free.add(&job.session, &own, -1),
                false => unfit.push(at),
            }
            schedules.push(own);
        }
        if unfit.is_empty() {
            let (before, cost, value) = (self.jobs.clone(), self.cost(), self.value());
            self.jobs.iter_mut().zip(schedules).for_each(|(job, schedule)| job.schedule = schedule);
            // A flow spreads its energy, so for the same cost and changes it is ready later.
            let rise = self.cost() - cost;
            if rise > 1e-7 || (rise > -1e-7 && self.value() > value - 0.5 * self.change_price) {
                self.jobs = before;
            }
            self.reckon_supply();
            return true;
        }
        // The longest first, so that short ones fill what is left at the end.
        let laxity = |&at: &usize| self.jobs[at].leaves - self.jobs[at].session.minutes();
        unfit.sort_by(|a, b| laxity(a).total_cmp(&laxity(b)));
        // Each may have the flows of all of them, or at first only its own.
        for is_reserved in [false, true] {
            let (mut free, mut schedules, mut left) =
                (free.clone(), schedules.clone(), unfit.clone());
            for &at in &unfit {
                match is_reserved {
                    true => free.add_flows(&self.jobs[at].session, &schedules[at], -1),
                    false => schedules[at] = Schedule::default(),
                }
            }
            for _ in 0..=usize::from(is_reserved) {
                left.retain(|&at| {
                    let job = &self.jobs[at];
                    free.add_flows(&job.session, &std::mem::take(&mut schedules[at]), 1);
                    let found =
                        (self.goes_on)().then(|| job.cheapest(&free, Manner::SOON)).flatten();
                    found
                        .inspect(|own| free.add(&job.session, own, -1))
                        .map(|own| schedules[at] = own)
                        .is_none()
                });
            }
            if left.is_empty() {
                self.offer(schedules);
            }
        }
        false
    }

    /// Packs the jobs anew, below a peak as near to this one as their plugs allow.
    pub(super) fn lower_peak(&mut self, mut low: f64) {
        let least =
            |job: &Job<'_>| [job.session.levels[0], job.session.levels[0] + job.amounts()[0]];
        let sessions: Vec<_> =
            self.jobs.iter().map(|job| Session { levels: least(job), ..job.session }).collect();
        let (mut high, mut peak_kw, mut packed) = (self.peak_kw(), low, None);
        for _ in 0..HALVINGS {
            if low + 1e-6 >= high || !(self.goes_on)() {
                break;
            }
            match pack(&self.supply_below(peak_kw), &sessions, None) {
                Ok(schedules) => (high, packed) = (peak_kw, Some(schedules)),
                Err(_) => low = peak_kw,
            }
            peak_kw = 0.5 * (low + high);
        }
        packed.into_iter().for_each(|schedules| self.offer(schedules));
    }
}
