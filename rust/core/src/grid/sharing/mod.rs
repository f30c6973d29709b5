//! Shares out a site's power among charges that may pause, at the least cost.
//!
//! ```text
//! start from the schedules that the search has booked
//! solve the flow as if plugs were plenty, and round it             relaxation, flow
//! unless that is legal as it stands, for as long as it pays:
//!     let a few jobs at a time choose their slots and hours again  response
//!     solve the flow for the slots that they hold, and round it
//! move energy between the nights of a vehicle, and do all that again   relaxation
//! make the schedules plainer in the same way, at no cost           response
//! plug each in as early as it can be
//! ```
//!
//! Every step keeps a legal schedule for all, so it can be stopped at any time.

mod flow;
mod relaxation;
mod response;
#[cfg(test)]
mod tests;

use super::packing::pack;
use super::session::{Flow, Schedule, Session};
use super::supply::Supply;
use crate::model::{Instance, Place, Site, Station, Steps, Window};
use crate::rng::Rng;
use relaxation::Relaxed;
use response::{COST_WEIGHT, Manner, is_rise};

/// In a round, each job chooses again about so often, together with up to so many others.
const CHOICES: usize = 40;
const MOST_RIVALS: usize = 3;
const MOST_LOOKS: usize = 64;
/// The chance that one then keeps to a single power.
const STEADY: f64 = 0.25;
/// Where the flow is not legal, a change of power has to save this share of a job's mean price. Without
/// that, the last cheap scraps would cut a schedule into a hundred pieces.
const CHANGE_SHARE: f64 = 1e-3;
/// It ends after so many rounds, or so many in a row that save less than this share.
const MOST_ROUNDS: usize = 30;
const PATIENCE: usize = 3;
const LEAST_SAVING: f64 = 1e-4;
/// How often it halves the gap between a peak that is too low for the plugs and one that is not.
const HALVINGS: usize = 8;

#[derive(Clone)]
pub struct Job<'a> {
    /// Its span is finite.
    pub session: Session<'a>,
    /// How much lower and how much higher the level may be with which its vehicle leaves. That is for
    /// the vehicle's `next` job to make up for, unless it `is_last`.
    pub leeway: [f64; 2],
    pub next: Option<usize>,
    pub is_last: bool,
    /// When its vehicle would leave if it did not have to wait.
    pub leaves: f64,
    pub schedule: Schedule,
}

impl<'a> Job<'a> {
    /// One that takes what its session says, and leaves when it is done.
    pub fn new(session: Session<'a>, schedule: Schedule) -> Self {
        Self {
            session,
            leeway: [0.0; 2],
            next: None,
            is_last: false,
            leaves: schedule.end,
            schedule,
        }
    }

    /// The least energy that it needs, and the most that it would be paid for.
    fn amounts(&self) -> [f64; 2] {
        let ([less, more], kwh) = (self.leeway, self.session.kwh());
        match self.is_last && self.session.station.has_negative_price() {
            true => [(kwh - less).max(0.0), kwh + more],
            false => [kwh; 2],
        }
    }

    /// Between the levels that it is planned for.
    fn mean_kw(&self) -> f64 {
        let [low, high] = self.session.levels;
        match self.session.curve.power_at(low) {
            (kw, bend) if bend >= high => kw,
            _ => 60.0 * (high - low) / self.session.curve.minutes(low, high),
        }
    }

    /// Whether it can draw exactly these.
    fn can_follow(&self, flows: &[Flow]) -> bool {
        let (kwh, low) = (flows.iter().map(|flow| flow.kwh).sum::<f64>(), self.session.levels[0]);
        let (curve_kw, bend) = self.session.curve.power_at(low);
        kwh + 1e-9 >= self.amounts()[0]
            && low + kwh <= bend + 1e-9
            && curve_kw == self.mean_kw()
            && flows.iter().all(|flow| flow.is_full || flow.kw >= self.session.least_kw())
    }
}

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
    fn round(&mut self, relaxed: &Relaxed) -> bool {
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
            let (before, cost) = (self.jobs.clone(), self.cost());
            self.jobs.iter_mut().zip(schedules).for_each(|(job, schedule)| job.schedule = schedule);
            if self.cost() > cost + 1e-7 {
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
    fn lower_peak(&mut self, mut low: f64) {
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

    /// Ruin and recreate: a few jobs that meet give up their schedules, and choose in a new order.
    /// With `is_tidying` they keep only what is plainer for the same cost.
    fn choose_again(&mut self, is_tidying: bool, goes_on: &dyn Fn() -> bool) {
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

    fn recreate(&mut self, chosen: &[(usize, Manner)], is_tidying: bool) {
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
    fn tidy(&mut self, goes_on: &dyn Fn() -> bool) {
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
