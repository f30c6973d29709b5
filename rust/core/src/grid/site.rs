//! The power and the plugs of a station whose grid connection is limited.
//!
//! A charge here does not slide: its power is booked minute by minute, as its curve draws it.

use super::lane::{Gap, RouteId, Ticket, Wish};
use crate::model::{Steps, Window};

/// Power is counted in whole units, so that giving it back leaves no rounding behind.
const UNITS_PER_KW: f64 = 1e9;
const UNLIMITED: i64 = 1 << 62;
/// A charge may draw so many units too much, and times so near each other count as one.
const SPARE_UNITS: i64 = 100;
const SAME_MIN: f64 = 1e-7;

/// What is free from one minute until the next level's.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Level {
    from: f64,
    power: i64,
    plugs: i64,
}

/// A part of a charge at one power. It holds a plug.
#[derive(Clone, Copy, Debug)]
struct Draw {
    route: RouteId,
    from: f64,
    to: f64,
    power: i64,
}

/// A booked charge.
#[derive(Clone, Copy, Debug)]
pub struct Charge {
    pub ticket: Ticket,
    pub start: f64,
    pub max_kw: f64,
}

#[derive(Debug, Default)]
pub struct Site {
    free: Vec<Level>,
    draws: Vec<Draw>,
    charges: Vec<Charge>,
    /// 0 where there is a plug for every vehicle.
    scarce_plugs: usize,
}

impl Clone for Site {
    fn clone(&self) -> Self {
        let mut copy = Self::default();
        copy.clone_from(self);
        copy
    }

    fn clone_from(&mut self, source: &Self) {
        self.free.clone_from(&source.free);
        self.draws.clone_from(&source.draws);
        self.charges.clone_from(&source.charges);
        self.scarce_plugs = source.scarce_plugs;
    }
}

fn units(kw: f64) -> i64 {
    ((kw * UNITS_PER_KW).round() as i64).min(UNLIMITED)
}

impl Site {
    /// `plugs` is absent where they cannot run out.
    pub(super) fn new(limit_kw: &Steps, plugs: Option<usize>, busy: &[Window]) -> Self {
        let count = plugs.map_or(UNLIMITED, |plugs| plugs as i64);
        let level = |&(from, kw): &(f64, f64)| Level { from, power: units(kw), plugs: count };
        let free = limit_kw.0.iter().map(level).collect();
        let mut site = Self { free, scarce_plugs: plugs.unwrap_or(0), ..Self::default() };
        for span in busy {
            site.add(
                Draw { route: RouteId::NONE, from: span.earliest, to: span.latest, power: 0 },
                -1,
            );
        }
        site
    }

    /// Each plug's part of a connection. A slower charge would leave power unused for want of plugs.
    pub fn fair_kw(&self, limit_kw: f64) -> f64 {
        if self.scarce_plugs == 0 { 0.0 } else { limit_kw / self.scarce_plugs as f64 }
    }

    pub(super) fn charges(&self) -> &[Charge] {
        &self.charges
    }

    /// Books a charge, given as minutes at one power after another, if it fits as it is.
    pub fn book(&mut self, charge: Charge, flows: impl Iterator<Item = (f64, f64)>) -> bool {
        let (known, mut clock) = (self.draws.len(), charge.start);
        for (minutes, kw) in flows {
            let [from, to] = [clock, clock + minutes].map(|minute| self.snapped(minute));
            let draw = Draw { route: charge.ticket.route, from, to, power: units(kw) };
            let mut during = self.free[self.level_at(from)..].iter().take_while(|l| l.from < to);
            if from < to
                && during.any(|level| level.plugs < 1 || level.power + SPARE_UNITS < draw.power)
            {
                self.draws.truncate(known);
                return false;
            }
            self.draws.push(draw);
            clock += minutes;
        }
        (known..self.draws.len()).for_each(|at| self.add(self.draws[at], -1));
        self.charges.push(charge);
        true
    }

    /// Takes all the power that is free in a span, until `route` is released.
    pub(super) fn block(&mut self, route: RouteId, from: f64, to: f64) {
        let ends = self.free.iter().skip(1).map(|level| level.from).chain([f64::INFINITY]);
        let draw = |(level, end): (&Level, f64)| Draw {
            route,
            from: level.from.max(from),
            to: end.min(to),
            power: level.power,
        };
        let known = self.draws.len();
        self.draws.extend(self.free.iter().zip(ends).map(draw));
        (known..self.draws.len()).for_each(|at| self.add(self.draws[at], -1));
    }

    /// The starts within a window at which a charge might first fit.
    pub fn starts_within(&self, window: Window) -> Vec<f64> {
        let later = &self.free[self.level_at(window.earliest)..];
        let rises =
            later.windows(2).filter(|pair| pair[1].power > pair[0].power || pair[0].plugs < 1);
        let starts =
            rises.map(|pair| pair[1].from).take_while(|&from| from <= window.latest + SAME_MIN);
        std::iter::once(window.earliest).chain(starts).collect()
    }

    pub(super) fn release(&mut self, route: RouteId) {
        self.charges.retain(|charge| charge.ticket.route != route);
        while let Some(at) = self.draws.iter().position(|draw| draw.route == route) {
            let draw = self.draws.swap_remove(at);
            self.add(draw, 1);
        }
    }

    /// Every span with a free plug that is as long as it can be for its power, and has as much
    /// power as it can for its length. More than `useful_kw` counts as no more.
    pub fn all_gaps(&self, useful_kw: f64, found: &mut Vec<Gap>) {
        let height =
            |level: &Level| if level.plugs > 0 { level.power.min(units(useful_kw)) } else { 0 };
        let heights = self.free.iter().map(|level| (level.from, height(level)));
        let mut open: Vec<(f64, i64)> = Vec::with_capacity(16);
        for (now, power) in heights.chain([(f64::INFINITY, 0)]) {
            let mut opens = now;
            while let Some((from, higher)) = open.pop_if(|last| last.1 > power) {
                found.push(Gap { opens: from, closes: now, max_kw: higher as f64 / UNITS_PER_KW });
                opens = from;
            }
            if power > SPARE_UNITS && open.last().is_none_or(|last| last.1 < power) {
                open.push((opens, power));
            }
        }
    }

    /// The few gaps worth trying: where the wish is first met, from its earliest start and from its
    /// ideal one, and where it gets most at once.
    pub(super) fn gaps(&self, wish: Wish, found: &mut Vec<Gap>) {
        let mut all = Vec::new();
        self.all_gaps(wish.useful_kw, &mut all);
        let end = |gap: &Gap, from: f64| {
            let end = gap.opens.max(from) + wish.longest.max(60.0 * wish.kwh / gap.max_kw);
            if end <= gap.closes + SAME_MIN { end } else { f64::INFINITY }
        };
        let at_once = |gap: &Gap| {
            let is_open = gap.opens <= wish.earliest + wish.shortest && wish.earliest < gap.closes;
            if is_open {
                -gap.max_kw * (gap.closes - wish.earliest).min(wish.longest)
            } else {
                f64::INFINITY
            }
        };
        let before = |gap: &Gap| match gap.closes - gap.opens.max(wish.earliest - wish.longest) {
            minutes if minutes * gap.max_kw >= 60.0 * wish.kwh && gap.opens <= wish.earliest => {
                -gap.max_kw
            }
            _ => f64::INFINITY,
        };
        let ranks: [&dyn Fn(&Gap) -> f64; 4] =
            [&|gap| end(gap, wish.earliest), &|gap| end(gap, wish.ideal), &at_once, &before];
        for rank in ranks {
            let ranked = all.iter().map(|gap| (rank(gap), gap)).filter(|entry| entry.0.is_finite());
            let best = ranked.min_by(|a, b| a.0.total_cmp(&b.0)).map(|entry| *entry.1);
            found.extend(best.filter(|gap| !found.contains(gap)));
        }
    }

    /// A part's own charges, with a share of what is free in proportion to their number. Where
    /// there are none, all goes to `heir`.
    pub(super) fn share(
        &self,
        part: usize,
        part_of: &impl Fn(RouteId) -> usize,
        heir: usize,
    ) -> Self {
        let owners = || self.charges.iter().map(|charge| part_of(charge.ticket.route));
        let before = owners().filter(|&owner| owner < part).count();
        let (before, own, all) = match self.charges.len() {
            0 => (0, usize::from(part == heir), 1),
            all => (before, owners().filter(|&owner| owner == part).count(), all),
        };
        let cut = |free: i64| {
            let up_to = |count: usize| (i128::from(free) * count as i128 / all as i128) as i64;
            up_to(before + own) - up_to(before)
        };
        let level =
            |level: &Level| Level { power: cut(level.power), plugs: cut(level.plugs), ..*level };
        Self {
            free: self.free.iter().map(level).collect(),
            draws: self.draws.iter().copied().filter(|draw| part_of(draw.route) == part).collect(),
            charges: self
                .charges
                .iter()
                .copied()
                .filter(|c| part_of(c.ticket.route) == part)
                .collect(),
            scarce_plugs: self.scarce_plugs,
        }
    }

    /// Replaces the charges with those of the shares that were cut from this site.
    pub(super) fn absorb<'a>(&mut self, shares: impl Iterator<Item = &'a Self>) {
        std::mem::take(&mut self.draws).into_iter().for_each(|draw| self.add(draw, 1));
        self.charges.clear();
        for share in shares {
            share.draws.iter().for_each(|&draw| self.add(draw, -1));
            self.draws.extend(&share.draws);
            self.charges.extend(&share.charges);
        }
    }

    fn level_at(&self, minute: f64) -> usize {
        self.free.partition_point(|level| level.from <= minute).max(1) - 1
    }

    fn snapped(&self, minute: f64) -> f64 {
        let edge = self.free[self.level_at(minute + SAME_MIN)].from;
        if edge + SAME_MIN >= minute { edge } else { minute }
    }

    /// Takes a draw from what is free, or with a positive sign gives it back.
    fn add(&mut self, draw: Draw, sign: i64) {
        if draw.from >= draw.to {
            return;
        }
        let [first, last] = [draw.from, draw.to].map(|from| {
            let at = self.level_at(from);
            let is_new = self.free[at].from < from;
            if is_new {
                self.free.insert(at + 1, Level { from, ..self.free[at] });
            }
            at + usize::from(is_new)
        });
        for level in &mut self.free[first..last] {
            (level.power, level.plugs) = (level.power + sign * draw.power, level.plugs + sign);
        }
        for at in [last, first].into_iter().filter(|&at| at > 0) {
            if (Level { from: self.free[at].from, ..self.free[at - 1] }) == self.free[at] {
                self.free.remove(at);
            }
        }
    }
}
