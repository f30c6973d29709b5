//! Shares out a site's power among charges that may pause, at the least cost.
//!
//! ```text
//! start from the schedules that the search has booked, each at its cheapest     job
//! solve the flow as if plugs were plenty, and round it                          relaxation, flow, rounding
//! unless that is legal as it stands, for as long as it pays:
//!     let a few jobs at a time choose their slots and hours again               recreation
//!     solve the flow for the slots that they hold, and round it
//! move energy between the nights of each vehicle, and if that pays do it all again
//! make the schedules plainer, at no cost                                        recreation
//! plug each vehicle in as early as it can be
//! ```
//!
//! Every step keeps a legal schedule for all, so it can be stopped at any time.

mod flow;
mod job;
mod recreation;
mod relaxation;
mod rounding;
#[cfg(test)]
mod tests;

use super::session::{Flow, Schedule};
use super::supply::Supply;
use crate::model::{Instance, Place, Site, Station, Steps, Window};
use crate::rng::Rng;
pub use job::Job;
use job::Manner;

/// Where the flow is not legal, a change of power has to save this share of a job's mean price. Without
/// that, the last cheap scraps would cut a schedule into a hundred pieces.
const CHANGE_SHARE: f64 = 1e-3;
/// It ends after so many rounds, or so many in a row that save less than this share.
const MOST_ROUNDS: usize = 30;
const PATIENCE: usize = 3;
const LEAST_SAVING: f64 = 1e-4;

struct Yard<'a, 'y> {
    site: Option<&'a Site>,
    chargers: Vec<(Place, &'a Station)>,
    /// The charges that cannot change.
    fixed: &'y [Job<'a>],
    jobs: Vec<Job<'a>>,
    /// What they all leave, below the peak that is paid for.
    free: Supply,
    goes_on: &'y dyn Fn() -> bool,
    rng: Rng,
    change_price: f64,
}

/// Gives the jobs at the chargers of one site schedules that are no dearer than their legal ones.
pub fn share_power<'a>(
    instance: &'a Instance,
    jobs: Vec<Job<'a>>,
    fixed: &[Job<'a>],
    seed: u64,
    [goes_on, may_tidy]: [&dyn Fn() -> bool; 2],
) -> Vec<Job<'a>> {
    let Some(any) = jobs.first().map(|job| job.session).filter(|_| may_tidy()) else { return jobs };
    let site = any.station.site.as_deref();
    let places = site.map_or(vec![any.place], |site| site.chargers.clone());
    let chargers = places.into_iter().map(|place| (place, instance.station(place))).collect();
    let (free, rng) = (Supply::default(), Rng::new(seed, 0));
    let mut yard = Yard { site, chargers, fixed, jobs, free, goes_on, rng, change_price: 0.0 };
    yard.reckon_supply();
    yard.respond_in_turn(may_tidy, |job, free| job.cheapest(free, Manner::SOON));
    let prices = yard.jobs.iter().map(|job| job.session.price(&job.schedule).abs());
    yard.change_price = CHANGE_SHARE * prices.sum::<f64>() / yard.jobs.len() as f64 + 1e-7;
    yard.minimise();
    if yard.charge_ahead() {
        yard.minimise();
    }
    yard.tidy(may_tidy);
    yard.plug_in_early();
    yard.jobs
}

impl Yard<'_, '_> {
    fn minimise(&mut self) {
        let whole = |Job { session, .. }: &Job| Window {
            earliest: session.first_start(0.0).unwrap_or(f64::MAX).min(session.span.latest),
            ..session.span
        };
        let relaxed = self.relax(&self.jobs.iter().map(whole).collect::<Vec<_>>(), false);
        let bound = relaxed.as_ref().map_or(f64::MIN, |relaxed| relaxed.cost);
        if let Some(relaxed) = relaxed {
            if self.round(&relaxed) {
                return;
            }
            self.lower_peak(relaxed.peak_kw);
        }
        let mut fruitless = 0;
        for _ in 0..MOST_ROUNDS {
            let before = self.value();
            if fruitless == PATIENCE || (self.cost() - bound).abs() < 1e-7 || !(self.goes_on)() {
                break;
            }
            self.choose_again(false, self.goes_on);
            let slots = self.held_slots();
            self.relax(&slots, false).into_iter().for_each(|relaxed| _ = self.round(&relaxed));
            let has_saved = before - self.value() > LEAST_SAVING * before.abs();
            fruitless = if has_saved { 0 } else { fruitless + 1 };
        }
    }

    /// Lets vehicles take on one night what they need on another. True if that has paid.
    fn charge_ahead(&mut self) -> bool {
        if self.jobs.iter().all(|job| job.next.is_none()) || !self.has_prices() {
            return false;
        }
        let slots = self.held_slots();
        let Some(relaxed) = self.relax(&slots, true) else { return false };
        let (before, cost) = (self.jobs.clone(), self.cost());
        // A job comes before its next one.
        for (at, flows) in relaxed.flows.iter().enumerate() {
            let job = &mut self.jobs[at];
            let [low, high] = job.session.levels;
            let more = low + flows.iter().map(|flow| flow.kwh).sum::<f64>() - high;
            job.session.levels[1] = (high + more).max(low);
            job.leeway = [(job.leeway[0] + more).max(0.0), (job.leeway[1] - more).max(0.0)];
            job.next.into_iter().for_each(|next| self.jobs[next].session.levels[0] += more);
        }
        let has_paid = relaxed.is_whole && {
            self.round(&relaxed);
            self.cost() < cost - 1e-7
        };
        if !has_paid {
            self.jobs = before;
            self.reckon_supply();
        }
        has_paid
    }

    /// Whether the time of a charge can change its cost.
    fn has_prices(&self) -> bool {
        self.priced_site().is_some()
            || self.chargers.iter().any(|own| !own.1.price_per_kwh().is_constant())
    }

    fn priced_site(&self) -> Option<&Site> {
        self.site.filter(|site| site.peak_cost_per_kw > 0.0)
    }

    /// What the fixed charges leave.
    fn supply_below(&self, peak_kw: f64) -> Supply {
        let room =
            self.site.map_or(Steps::constant(f64::INFINITY), |site| site.room_below(peak_kw));
        let vehicles = self.jobs.len() + self.fixed.len();
        let mut supply = Supply::new(&room, self.chargers.iter().copied(), vehicles);
        self.fixed.iter().for_each(|job| supply.add(&job.session, &job.schedule, -1));
        supply
    }

    /// The peak that these charges make the site pay for; infinite where it pays for none.
    fn peak_of<'j>(&self, jobs: impl Iterator<Item = &'j Job<'j>>) -> f64 {
        let Some(site) = self.priced_site() else { return f64::INFINITY };
        let loads = site
            .load_kw
            .0
            .iter()
            .scan(0.0, |before, &(from, kw)| Some((from, kw - std::mem::replace(before, kw))));
        let mut changes: Vec<(f64, f64)> = loads.collect();
        for job in jobs {
            let metered = |flow: &Flow| flow.kw / job.session.station.efficiency;
            let flows = job.schedule.flows.iter();
            changes.extend(
                flows.flat_map(|flow| [(flow.from, metered(flow)), (flow.to, -metered(flow))]),
            );
        }
        changes.sort_by(|a, b| a.0.total_cmp(&b.0));
        let at_once = changes.chunk_by(|a, b| b.0 - a.0 < 5e-7);
        let drawn = at_once.scan(0.0, |kw, all| {
            *kw += all.iter().map(|change| change.1).sum::<f64>();
            Some(*kw)
        });
        drawn.fold(site.paid_kw, f64::max)
    }

    fn peak_kw(&self) -> f64 {
        self.peak_of(self.jobs.iter().chain(self.fixed))
    }

    fn cost(&self) -> f64 {
        let demand = |site: &Site| site.peak_cost_per_kw * (self.peak_kw() - site.paid_kw);
        let energy = self.jobs.iter().map(|job| job.session.price(&job.schedule));
        energy.sum::<f64>() + self.priced_site().map_or(0.0, demand)
    }

    fn reckon_supply(&mut self) {
        self.free = self.supply_below(self.peak_kw());
        self.jobs.iter().for_each(|job| self.free.add(&job.session, &job.schedule, -1));
    }

    /// Gives each job what `respond` finds for it, unless that is dearer.
    fn respond_in_turn(
        &mut self,
        goes_on: &dyn Fn() -> bool,
        respond: impl Fn(&Job, &Supply) -> Option<Schedule>,
    ) {
        for job in self.jobs.iter_mut().take_while(|_| goes_on()) {
            self.free.add(&job.session, &job.schedule, 1);
            let most = job.session.price(&job.schedule) + 1e-9;
            if let Some(found) = respond(job, &self.free).filter(|s| job.session.price(s) <= most) {
                job.schedule = found;
            }
            self.free.add(&job.session, &job.schedule, -1);
        }
    }

    /// The cost, with a little for each change of power.
    fn value(&self) -> f64 {
        let changes = self.jobs.iter().map(|job| job.changes(&job.schedule)).sum::<usize>();
        self.cost() + self.change_price * changes as f64
    }

    /// The span for which each job can keep its plug, if all hold on for as long as they can.
    fn held_slots(&mut self) -> Vec<Window> {
        let (mut free, mut order) = (self.free.clone(), Vec::from_iter(0..self.jobs.len()));
        let mut slots = vec![Window::ANY_TIME; order.len()];
        self.rng.shuffle(&mut order);
        order.sort_by_key(|&at| self.jobs[at].schedule.flows.is_empty());
        for at in order {
            let place = self.jobs[at].session.place;
            slots[at] = released_slot(&mut free, &self.jobs[at]);
            free.add_plugs(place, slots[at].earliest, slots[at].latest, -1);
        }
        slots
    }

    /// At the opening of its window, or as soon as its plug is free. Then it pauses.
    fn plug_in_early(&mut self) {
        let mut jobs =
            Vec::from_iter(self.jobs.iter_mut().filter(|job| !job.schedule.flows.is_empty()));
        jobs.sort_by(|a, b| a.schedule.start.total_cmp(&b.schedule.start));
        for job in jobs {
            let (slot, start) = (released_slot(&mut self.free, job), job.schedule.start);
            job.schedule.start =
                slot.earliest.max(job.session.window_by(start).earliest).min(start);
            self.free.add_plugs(job.session.place, job.schedule.start, job.schedule.end, -1);
        }
    }
}

/// Gives back a job's plug, and returns the slot around its turn; without one, the first that is free.
fn released_slot(free: &mut Supply, job: &Job) -> Window {
    let Schedule { start, end, .. } = job.schedule;
    free.add_plugs(job.session.place, start, end, 1);
    let is_own = |slot: &Window| start == end || (slot.earliest <= start && end <= slot.latest);
    free.slots(&job.session).find(is_own).unwrap_or(Window { earliest: start, latest: end })
}
