//! One charge whose power is to be shared out, and its best schedule from what the others leave.

use crate::grid::session::{Flow, SAME_MIN, Schedule, Session};
use crate::grid::supply::Supply;
use crate::model::{TOLERANCE, Window};

/// Below 6 A on one phase, most chargers stop.
const TRICKLE_KW: f64 = 1.38;
/// How many powers and how many starts it tries for a plainer schedule.
const PLAINER: usize = 5;
/// How often it corrects the amount at the last price, which a curve makes inexact.
const CORRECTIONS: usize = 12;

/// Costs that differ by the tolerance over this count as equal.
pub(super) const COST_WEIGHT: f64 = 100.0;

/// How a schedule takes the energy that is equally cheap.
#[derive(Clone, Copy)]
pub struct Manner {
    pub is_late: bool,
    /// It draws no more than this, and with it only while it can.
    pub steady_kw: Option<f64>,
}

impl Manner {
    pub const SOON: Self = Self { is_late: false, steady_kw: None };
}

/// Whether the first difference that is more than rounding is for the worse.
pub(super) fn is_rise(differences: &[f64]) -> bool {
    differences.iter().find(|difference| difference.abs() > TOLERANCE).is_some_and(|&by| by > 0.0)
}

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
    pub(super) fn amounts(&self) -> [f64; 2] {
        let ([less, more], kwh) = (self.leeway, self.session.kwh());
        match self.is_last && self.session.station.has_negative_price() {
            true => [(kwh - less).max(0.0), kwh + more],
            false => [kwh; 2],
        }
    }

    /// Between the levels that it is planned for.
    pub(super) fn mean_kw(&self) -> f64 {
        let [low, high] = self.session.levels;
        match self.session.curve.power_at(low) {
            (kw, bend) if bend >= high => kw,
            _ => 60.0 * (high - low) / self.session.curve.minutes(low, high),
        }
    }

    /// Whether it can draw exactly these.
    pub(super) fn can_follow(&self, flows: &[Flow]) -> bool {
        let (kwh, low) = (flows.iter().map(|flow| flow.kwh).sum::<f64>(), self.session.levels[0]);
        let (curve_kw, bend) = self.session.curve.power_at(low);
        kwh + 1e-9 >= self.amounts()[0]
            && low + kwh <= bend + 1e-9
            && curve_kw == self.mean_kw()
            && flows.iter().all(|flow| flow.is_full || flow.kw >= self.session.least_kw())
    }

    pub(super) fn cheapest(&self, supply: &Supply, manner: Manner) -> Option<Schedule> {
        let Window { latest, .. } = self.session.span;
        let unplugged = Schedule { start: latest, end: latest, ..Schedule::default() };
        let slots = supply.slots(&self.session).filter(|_| self.amounts()[1] > 0.0);
        let found = slots.filter_map(|slot| self.cheapest_in(supply, slot, manner));
        let found = (self.amounts()[0] == 0.0).then_some(unplugged).into_iter().chain(found);
        found.reduce(|best, next| {
            let saving = self.session.price(&best) - self.session.price(&next);
            if saving > if manner.is_late { -1e-9 } else { 1e-9 } { next } else { best }
        })
    }

    /// Of its present schedule and some others, the best by [`Self::is_better`].
    pub(super) fn plainest(&self, supply: &Supply) -> Schedule {
        let (session, mut best) = (&self.session, self.schedule.clone());
        for slot in supply.slots(session) {
            let Some(soonest) = self.cheapest_in(supply, slot, Manner::SOON) else { continue };
            let mut powers: Vec<f64> = soonest.flows.iter().map(|flow| flow.kw).collect();
            powers.sort_by(|a, b| b.total_cmp(a));
            powers.dedup();
            let resumes =
                soonest.flows.windows(2).filter(|pair| pair[0].to + SAME_MIN < pair[1].from);
            let starts: Vec<f64> = resumes.map(|pair| pair[1].from).take(PLAINER).collect();
            let is_plain = self.changes(&soonest) <= 1;
            best = if self.is_better(&soonest, &best) { soonest } else { best };
            let steady = powers.iter().step_by(powers.len() / PLAINER + 1).chain(powers.last());
            for steady_kw in
                [None].into_iter().chain(steady.copied().map(Some)).filter(|_| !is_plain)
            {
                for from in [slot.earliest].into_iter().chain(starts.iter().copied()) {
                    let found = self.cheapest_from(
                        supply,
                        slot,
                        from,
                        Manner { is_late: false, steady_kw },
                    );
                    best = found.filter(|found| self.is_better(found, &best)).unwrap_or(best);
                }
            }
        }
        best
    }

    fn is_better(&self, a: &Schedule, b: &Schedule) -> bool {
        let mut rise = [0.0; 4];
        self.add_rise(b, a, &mut rise);
        is_rise(&rise)
    }

    /// Adds by how much one schedule is worse than another, the weightiest first: in its price, the
    /// delay of the departure, its changes of power, and when it is ready.
    pub(super) fn add_rise(&self, new: &Schedule, old: &Schedule, rise: &mut [f64; 4]) {
        let [new, old] = [new, old].map(|own| {
            [
                COST_WEIGHT * self.session.price(own),
                own.end.max(self.leaves),
                self.changes(own) as f64,
                own.end,
            ]
        });
        rise.iter_mut().zip(new).zip(old).for_each(|((sum, new), old)| *sum += new - old);
    }

    /// A trickle counts as two more.
    pub(super) fn changes(&self, schedule: &Schedule) -> usize {
        let steps = self.session.throttle(schedule);
        let trickles = steps.iter().filter(|step| 0.0 < step.1 && step.1 < TRICKLE_KW).count();
        steps.len().saturating_sub(1) + 2 * trickles
    }

    fn cheapest_in(&self, supply: &Supply, slot: Window, manner: Manner) -> Option<Schedule> {
        self.cheapest_from(supply, slot, slot.earliest, manner)
    }

    /// It takes all that it can below some price, and the rest at that price.
    fn cheapest_from(
        &self,
        supply: &Supply,
        slot: Window,
        from: f64,
        manner: Manner,
    ) -> Option<Schedule> {
        let tariff = self.session.station.price_per_kwh();
        // At that price it passes over the first of the two amounts, and then takes the second.
        let draw = |kwh: f64, price: f64, [skipped, taken]: [f64; 2]| {
            let low = self.session.levels[0];
            let session = Session { levels: [low, low + kwh], ..self.session };
            let (mut offered, mut last) = (0.0, None);
            let schedule = supply.draw(&session, slot, |clock, [most, free], _| {
                offered += last.take().map_or(0.0, |(since, kw)| (clock - since) * kw / 60.0);
                let (rate, until) = tariff.step_at(clock + SAME_MIN);
                let kw =
                    manner.steady_kw.map_or(most, |kw| f64::from(free + 1e-7 >= kw) * kw.min(most));
                if clock < from {
                    return (0.0, from);
                } else if rate != price || kw == 0.0 {
                    return (if rate < price { kw } else { 0.0 }, until);
                }
                last = Some((clock, kw));
                let after = |amount: f64| clock + 60.0 * (amount - offered) / kw;
                match [after(skipped), after(skipped + taken)] {
                    [begins, _] if begins > clock + SAME_MIN => (0.0, until.min(begins)),
                    [_, ends] if ends > clock + 1e-11 => (kw, until.min(ends)),
                    _ => (0.0, until),
                }
            });
            offered += last.map_or(0.0, |(since, kw)| (slot.latest - since) * kw / 60.0);
            (schedule, offered)
        };
        let ([least, most], all) = (self.amounts(), [0.0, f64::INFINITY]);
        let paid = if most > least { most - draw(most, 0.0, [0.0; 2]).0.lacking_kwh } else { 0.0 };
        let kwh = least.max(paid - 1e-9);

        let mut prices = Vec::new();
        for (rate, until) in tariff.onward(from) {
            prices.push(rate);
            if until >= slot.latest {
                break;
            }
        }
        prices.sort_by(f64::total_cmp);
        prices.dedup();
        let price =
            *prices.get(prices.partition_point(|&p| draw(kwh, p, all).0.lacking_kwh > 0.0))?;
        let (without, offered) = draw(kwh, price, [f64::INFINITY, 0.0]);
        let (mut amount, mut known) = (without.lacking_kwh, (0.0, without.lacking_kwh));
        for _ in 0..CORRECTIONS {
            let late = [offered - amount * (1.0 + 1e-12), f64::INFINITY];
            let (found, _) = draw(kwh, price, if manner.is_late { late } else { [0.0, amount] });
            let gain = (known.1 - found.lacking_kwh) / (amount - known.0);
            if found.lacking_kwh == 0.0 {
                return Some(found);
            }
            known = (amount, found.lacking_kwh);
            amount += found.lacking_kwh / if gain > 0.02 { gain } else { 0.02 } + 1e-9;
        }
        Some(draw(kwh, price, all).0)
    }
}
