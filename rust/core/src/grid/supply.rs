//! The power and the plugs that a site has free, minute by minute.

use super::lane::{Gap, Tap};
use super::session::{CRUMB_KWH, SAME_MIN, Schedule, Session};
use crate::model::{Place, ROUNDING, Station, Steps, Window};

/// Power is counted in whole units, so that giving it back leaves no rounding behind.
const UNITS_PER_KW: f64 = 1e9;
const UNLIMITED: i64 = 1 << 62;
/// A charge may draw so many units too much.
const SPARE_UNITS: i64 = 50;
/// How often, and how closely, the level of a levelled charge is narrowed down.
const LEVELLINGS: usize = 24;
const LEVEL_KW: f64 = 1e-7;

pub(super) fn units(kw: f64) -> i64 {
    ((kw * UNITS_PER_KW).round() as i64).min(UNLIMITED)
}

/// What is free from each minute until the next.
#[derive(Clone, Debug, Default)]
struct Profile(Vec<(f64, i64)>);

impl Profile {
    #[inline]
    fn index(&self, minute: f64) -> usize {
        self.0.partition_point(|level| level.0 <= minute).max(1) - 1
    }

    #[inline]
    fn end_of(&self, at: usize) -> f64 {
        self.0.get(at + 1).map_or(f64::INFINITY, |next| next.0)
    }

    /// Each level from a minute on, with its start and its end.
    #[inline]
    fn onward(&self, minute: f64) -> impl Iterator<Item = (f64, f64, i64)> + '_ {
        (self.index(minute)..self.0.len()).map(|at| (self.0[at].0, self.end_of(at), self.0[at].1))
    }

    fn has(&self, from: f64, to: f64, amount: i64) -> bool {
        let mut during = self.onward(from + SAME_MIN).take_while(|level| level.0 < to - SAME_MIN);
        to <= from + SAME_MIN
            || during.all(|(from, to, free)| free >= amount || to <= from + SAME_MIN)
    }

    fn add(&mut self, from: f64, to: f64, amount: i64) {
        if from >= to {
            return;
        }
        let [first, last] = [from, to].map(|minute| {
            let at = self.index(minute);
            let is_new = self.0[at].0 < minute;
            if is_new {
                self.0.insert(at + 1, (minute, self.0[at].1));
            }
            at + usize::from(is_new)
        });
        self.0[first..last].iter_mut().for_each(|level| level.1 += amount);
        for at in [last, first] {
            if at > 0 && self.0[at - 1].1 == self.0[at].1 {
                self.0.remove(at);
            }
        }
    }
}

/// Power is at the meter.
#[derive(Debug, Default)]
pub struct Supply {
    power: Profile,
    /// Of the chargers whose plugs can run out.
    plugs: Vec<(Place, Profile)>,
}

impl Clone for Supply {
    fn clone(&self) -> Self {
        Self { power: self.power.clone(), plugs: self.plugs.clone() }
    }

    fn clone_from(&mut self, source: &Self) {
        self.power.0.clone_from(&source.power.0);
        self.plugs.resize_with(source.plugs.len(), Default::default);
        for (own, theirs) in self.plugs.iter_mut().zip(&source.plugs) {
            own.0 = theirs.0;
            own.1.0.clone_from(&theirs.1.0);
        }
    }
}

impl Supply {
    /// No more than `most_vehicles` ever want a plug at once.
    pub(super) fn new<'s>(
        room_kw: &Steps,
        chargers: impl Iterator<Item = (Place, &'s Station)>,
        most_vehicles: usize,
    ) -> Self {
        let plugs = chargers.filter_map(|(place, station)| {
            let count = station.capacity.filter(|&n| n < most_vehicles + station.busy.len())?;
            let mut free = Profile(vec![(0.0, count as i64)]);
            station.busy.iter().for_each(|span| free.add(span.earliest, span.latest, -1));
            Some((place, free))
        });
        let power = Profile(room_kw.0.iter().map(|&(from, kw)| (from, units(kw))).collect());
        Self { power, plugs: plugs.collect() }
    }

    fn plugs_at(&self, charger: Place) -> Option<&Profile> {
        self.plugs.iter().find(|own| own.0 == charger).map(|own| &own.1)
    }

    /// The most plugs that a charger has free at any time from a minute on.
    pub(super) fn most_plugs(&self, charger: Place, minute: f64) -> usize {
        let most = |free: &Profile| free.onward(minute).map(|level| level.2).max();
        self.plugs_at(charger).and_then(most).map_or(usize::MAX, |most| most.max(0) as usize)
    }

    pub(super) fn has_plug(&self, charger: Place, from: f64, to: f64) -> bool {
        self.plugs_at(charger).is_none_or(|free| free.has(from, to, 1))
    }

    pub(super) fn has_power(&self, from: f64, to: f64, power: i64) -> bool {
        power == 0 || self.power.has(from, to, power - SPARE_UNITS)
    }

    pub(super) fn add_plugs(&mut self, charger: Place, from: f64, to: f64, count: i64) {
        let own = self.plugs.iter_mut().filter(|own| own.0 == charger);
        own.for_each(|(_, free)| free.add(from, to, count));
    }

    pub(super) fn add_power(&mut self, from: f64, to: f64, power: i64) {
        self.power.add(from, to, power);
    }

    /// Gives back the power of a schedule, or with a `sign` of -1 takes it.
    pub(super) fn add_flows(&mut self, session: &Session, schedule: &Schedule, sign: i64) {
        for flow in &schedule.flows {
            self.power.add(flow.from, flow.to, sign * units(flow.kw / session.station.efficiency));
        }
    }

    /// The same with its plug.
    pub(super) fn add(&mut self, session: &Session, schedule: &Schedule, sign: i64) {
        self.add_plugs(session.place, schedule.start, schedule.end, sign);
        self.add_flows(session, schedule, sign);
    }

    /// The free power within a span: from, to and kW.
    pub(super) fn power_within(&self, span: Window) -> impl Iterator<Item = (f64, f64, f64)> + '_ {
        let levels = self.power.onward(span.earliest).take_while(move |l| l.0 < span.latest);
        levels.map(move |(from, to, power)| {
            (from.max(span.earliest), to.min(span.latest), power.max(0) as f64 / UNITS_PER_KW)
        })
    }

    /// The moments within a span at which a charger gains power or a first plug.
    pub(super) fn rises(&self, charger: Place, span: Window) -> Vec<f64> {
        let mut rises = Vec::new();
        let plugs = self.plugs_at(charger).map(|free| (free, 1));
        for (free, below) in [(&self.power, i64::MAX)].into_iter().chain(plugs) {
            let pairs = free.0[free.index(span.earliest)..].windows(2);
            let pairs = pairs.take_while(|pair| pair[1].0 <= span.latest + SAME_MIN);
            rises.extend(pairs.filter(|p| p[0].1 < p[1].1.min(below)).map(|pair| pair[1].0));
        }
        rises.sort_by(f64::total_cmp);
        rises
    }

    /// Every span with a free plug that is as long as it can be for its power, and has as much
    /// power as it can for its length.
    pub(super) fn all_gaps(&self, tap: Tap, found: &mut Vec<Gap>) {
        let always = Profile(vec![(0.0, 1)]);
        let useful = units(tap.useful_kw / tap.efficiency);
        let heights = self.plugs_at(tap.station).unwrap_or(&always).onward(0.0);
        let heights = heights.flat_map(|(from, to, plugs)| {
            let levels = self.power.onward(from).take_while(move |level| level.0 < to);
            levels
                .map(move |l| (l.0.max(from), l.1.min(to), l.2.min(useful) * i64::from(plugs > 0)))
        });
        let heights = heights.filter(|(from, to, _)| to - from > SAME_MIN).map(|l| (l.0, l.2));
        let mut open: Vec<(f64, i64)> = Vec::with_capacity(16);
        for (now, power) in heights.chain([(f64::INFINITY, 0)]) {
            let mut opens = now;
            while let Some((from, higher)) = open.pop_if(|last| last.1 > power) {
                let max_kw = higher as f64 / UNITS_PER_KW * tap.efficiency;
                if max_kw + ROUNDING >= tap.least_kw {
                    found.push(Gap { opens: from, closes: now, max_kw });
                }
                opens = from;
            }
            if power > 2 * SPARE_UNITS && open.last().is_none_or(|last| last.1 < power) {
                open.push((opens, power));
            }
        }
    }

    /// The spans for which a session could hold a plug, each from its first start.
    pub(super) fn slots<'s>(&'s self, session: &'s Session) -> impl Iterator<Item = Window> + 's {
        let (plugs, Window { earliest, latest }) = (self.plugs_at(session.place), session.span);
        let mut next = Some(earliest);
        std::iter::from_fn(move || {
            loop {
                let start = session.first_start(next.take()?).filter(|&start| start <= latest)?;
                let Some(plugs) = plugs else { return Some(Window { earliest: start, latest }) };
                let mut levels = plugs.onward(start).take_while(|level| level.0 <= latest);
                let taken =
                    levels.find(|&(from, to, free)| free < 1 && to > from.max(start) + SAME_MIN);
                next = taken.map(|level| level.1).filter(|to| to.is_finite());
                let end = taken.map_or(latest, |level| level.0);
                if end > start {
                    return Some(Window { earliest: start, latest: end });
                }
            }
        })
    }

    /// What a session draws within a slot, if it wants of the free power what `wish` says. That gets
    /// the time, the most that it could take, all that is free and the energy so far, and says how
    /// much and until when.
    #[inline(always)]
    pub(super) fn draw(
        &self,
        session: &Session,
        slot: Window,
        mut wish: impl FnMut(f64, [f64; 2], f64) -> (f64, f64),
    ) -> Schedule {
        let per_unit = session.station.efficiency / UNITS_PER_KW;
        let (mut at, least_kw) = (self.power.index(slot.earliest), session.least_kw());
        let schedule = session.draw(slot, CRUMB_KWH, |clock, curve_kw, kwh| {
            while self.power.end_of(at) <= clock + SAME_MIN {
                at += 1;
            }
            let (free, until) = (self.power.0[at].1, self.power.end_of(at));
            let most = match free as f64 * per_unit {
                _ if (free + SPARE_UNITS) as f64 * per_unit >= curve_kw => curve_kw,
                kw if kw + ROUNDING >= least_kw => kw.max(least_kw),
                _ => return (0.0, until),
            };
            let (kw, wished_until) = wish(clock, [most, free as f64 * per_unit], kwh);
            (if kw > 0.0 { kw.max(least_kw).min(most) } else { 0.0 }, until.min(wished_until))
        });
        session.trimmed(schedule)
    }

    /// The schedule that is done soonest, or else lacks least. `None` if no plug is ever free. With
    /// `is_thrifty` it avoids leaving less than `min_kw`, which nobody could use.
    pub(super) fn soonest(&self, session: &Session, is_thrifty: bool) -> Option<Schedule> {
        let (mut best, scrap_kw) =
            (None::<Schedule>, f64::from(is_thrifty) * session.station.min_kw);
        for slot in self.slots(session) {
            let own = self.draw(session, slot, |_, power, _| {
                (thrifty(power[0], power, scrap_kw), f64::INFINITY)
            });
            best = best.filter(|best| best.rank() <= own.rank()).or(Some(own));
            if best.as_ref().is_some_and(|best| best.lacking_kwh == 0.0) {
                break;
            }
        }
        best
    }

    /// The same, but it takes its power where most is free, which leaves most to those who leave
    /// later: water-filling.
    pub(super) fn levelled(&self, session: &Session, is_thrifty: bool) -> Option<Schedule> {
        let (mut best, scrap_kw) =
            (self.soonest(session, is_thrifty)?, f64::from(is_thrifty) * session.station.min_kw);
        let slot = self.slots(session).find(|slot| best.end <= slot.latest);
        let Some(slot) = slot.filter(|slot| best.lacking_kwh == 0.0 && slot.latest.is_finite())
        else {
            return Some(best);
        };
        let highest = self.power_within(slot).map(|level| level.2).fold(0.0, f64::max);
        let (mut low, mut high) = (0.0, highest * session.station.efficiency);
        let mut level = 0.5 * high;
        for _ in 0..LEVELLINGS {
            let own = self.draw(session, slot, |_, [most, free], _| {
                (thrifty(free - level, [most, free], scrap_kw), f64::INFINITY)
            });
            // The minutes in which it would draw more at a lower level.
            let throttled = own.flows.iter().filter(|flow| !flow.is_full);
            let minutes: f64 = throttled.map(|flow| flow.to - flow.from).sum();
            // Newton's step is exact unless the level passes one of the profile's.
            let guess = level - 60.0 * own.lacking_kwh / minutes - LEVEL_KW;
            if own.lacking_kwh > 0.0 {
                high = level;
                level = if low < guess && guess < high { guess } else { 0.5 * (low + high) };
            } else {
                (low, best) = (level, own);
                if high - low < LEVEL_KW || slot.latest - best.end < 1e-3 {
                    break;
                }
                level = 0.5 * (low + high);
            }
        }
        Some(best)
    }

    /// With every figure cut down as given.
    pub(super) fn cut(&self, share: impl Fn(i64) -> i64) -> Self {
        let cut = |free: &Profile| Profile(free.0.iter().map(|l| (l.0, share(l.1))).collect());
        let plugs = self.plugs.iter().map(|(charger, free)| (*charger, cut(free)));
        Self { power: cut(&self.power), plugs: plugs.collect() }
    }
}

/// A power near the wished one that leaves nothing of what is free, or at least `scrap_kw`.
#[inline(always)]
fn thrifty(wished_kw: f64, [most, free]: [f64; 2], scrap_kw: f64) -> f64 {
    match wished_kw.max(scrap_kw).min(most) {
        kw if wished_kw <= 0.0 || free - kw >= scrap_kw => wished_kw,
        _ if most + 1e-6 >= free || free < 2.0 * scrap_kw => most,
        _ => free - scrap_kw,
    }
}
