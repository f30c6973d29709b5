//! The bookings at a grid connection that is limited.
//!
//! A charge on the road does not slide: its power is booked minute by minute, as its curve draws it.
//! One in the yard only has to be done in time. Its booking proves that it can be, and is made anew
//! whenever that makes room for another.

use super::lane::{Gap, RouteId, Tap, Ticket, Wish};
use super::packing::pack;
use super::session::{Flow, SAME_MIN, Schedule, Session};
use super::supply::{Supply, units};
use crate::model::{Place, Window};
use crate::rng::Rng;

/// An offer that takes moving the others is cut by so much more than they fell short, so many times.
const CUT: f64 = 1.05;
const CUTS: usize = 3;

/// What it takes to know a [`Session`] again.
#[derive(Clone, Copy, Debug)]
pub struct Need {
    pub vehicle: usize,
    pub levels: [f64; 2],
    pub span: Window,
}

#[derive(Clone, Copy, Debug)]
pub struct Booking {
    pub ticket: Ticket,
    pub station: Place,
    /// Its throttle, if that is the same throughout.
    pub max_kw: Option<f64>,
    /// Of a charge in the yard.
    pub need: Option<Need>,
}

/// A booking with the time for which it holds a plug.
#[derive(Clone, Copy, Debug)]
struct Hold {
    booking: Booking,
    start: f64,
    end: f64,
}

#[derive(Clone, Copy, Debug)]
struct Draw {
    ticket: Ticket,
    flow: Flow,
    power: i64,
}

#[derive(Debug, Default)]
pub struct Site {
    free: Supply,
    holds: Vec<Hold>,
    draws: Vec<Draw>,
}

impl Clone for Site {
    fn clone(&self) -> Self {
        let mut copy = Self::default();
        copy.clone_from(self);
        copy
    }

    fn clone_from(&mut self, source: &Self) {
        self.free.clone_from(&source.free);
        self.holds.clone_from(&source.holds);
        self.draws.clone_from(&source.draws);
    }
}

impl Site {
    pub(super) fn new(free: Supply) -> Self {
        Self { free, ..Self::default() }
    }

    /// Each with its start.
    pub(super) fn bookings(&self) -> impl Iterator<Item = (&Booking, f64)> {
        self.holds.iter().map(|hold| (&hold.booking, hold.start))
    }

    /// What is booked for a charge whose throttle varies.
    pub fn schedule(&self, ticket: Ticket) -> Option<Schedule> {
        let hold = self.holds.iter().find(|hold| hold.booking.ticket == ticket)?;
        let own = self.draws.iter().filter(|draw| draw.ticket == ticket);
        let (Hold { start, end, .. }, flows) = (*hold, own.map(|draw| draw.flow).collect());
        hold.booking.max_kw.is_none().then_some(Schedule { start, end, flows, lacking_kwh: 0.0 })
    }

    /// Books a charge if it fits as it is.
    pub fn book(&mut self, booking: Booking, efficiency: f64, schedule: &Schedule) -> bool {
        let has_power =
            |flow: &Flow| self.free.has_power(flow.from, flow.to, units(flow.kw / efficiency));
        let fits = self.free.has_plug(booking.station, schedule.start, schedule.end)
            && schedule.flows.iter().all(has_power);
        fits.then(|| self.enter(booking, efficiency, schedule)).is_some()
    }

    /// Books a charge in the yard, if need be by moving the others there. `session` knows each again.
    /// With an `rng` it tries hard.
    pub fn book_need<'a>(
        &mut self,
        booking: Booking,
        session: impl Fn(Place, Need) -> Session<'a>,
        rng: Option<&mut Rng>,
    ) -> bool {
        let Some(own) = booking.need.map(|need| session(booking.station, need)) else {
            return false;
        };
        if let Some(schedule) =
            self.free.soonest(&own, false).filter(|found| found.lacking_kwh == 0.0)
        {
            self.enter(booking, own.station.efficiency, &schedule);
            return true;
        }
        let (free, mut moved, sessions) = self.without_rivals(own, session);
        let Ok(schedules) = pack(&free, &sessions, rng) else { return false };
        let stays = |ticket: Ticket| moved.iter().all(|other| other.ticket != ticket);
        self.holds.retain(|hold| stays(hold.booking.ticket));
        self.draws.retain(|draw| stays(draw.ticket));
        self.free = free;
        moved.push(booking);
        for ((booking, session), schedule) in moved.into_iter().zip(&sessions).zip(&schedules) {
            self.enter(booking, session.station.efficiency, schedule);
        }
        true
    }

    /// The level that a session could reach from what is free, and when.
    pub fn offer(&self, own: &Session) -> Option<(f64, f64)> {
        self.free.soonest(own, false).map(|found| (own.levels[1] - found.lacking_kwh, found.end))
    }

    /// A level above `known` that it could reach by its deadline if the others in the yard moved.
    pub fn offer_by_moving<'a>(
        &self,
        own: Session<'a>,
        known: f64,
        session: impl Fn(Place, Need) -> Session<'a>,
    ) -> Option<f64> {
        let (free, moved, mut sessions) = self.without_rivals(own, session);
        for _ in 0..if moved.is_empty() { 0 } else { CUTS } {
            let level = sessions[moved.len()].levels[1];
            if level <= known {
                break;
            }
            match pack(&free, &sessions, None) {
                Ok(_) => return Some(level),
                Err(excess) => sessions[moved.len()].levels[1] -= CUT * excess + 1e-6,
            }
        }
        None
    }

    /// The supply without the yard's charges that meet a session, those, and their sessions with its own.
    fn without_rivals<'a>(
        &self,
        own: Session<'a>,
        session: impl Fn(Place, Need) -> Session<'a>,
    ) -> (Supply, Vec<Booking>, Vec<Session<'a>>) {
        let (mut free, mut moved, mut sessions) = (self.free.clone(), Vec::new(), Vec::new());
        let meets = |need: &Need| {
            need.span.earliest < own.span.latest && own.span.earliest < need.span.latest
        };
        for hold in &self.holds {
            let Some(need) = hold.booking.need.filter(meets) else { continue };
            free.add_plugs(hold.booking.station, hold.start, hold.end, 1);
            moved.push(hold.booking);
            sessions.push(session(hold.booking.station, need));
        }
        for draws in self.draws.chunk_by(|a, b| a.ticket == b.ticket) {
            if moved.iter().any(|booking| booking.ticket == draws[0].ticket) {
                draws
                    .iter()
                    .for_each(|draw| free.add_power(draw.flow.from, draw.flow.to, draw.power));
            }
        }
        sessions.push(own);
        (free, moved, sessions)
    }

    fn enter(&mut self, booking: Booking, efficiency: f64, schedule: &Schedule) {
        self.hold(Hold { booking, start: schedule.start, end: schedule.end });
        for &flow in &schedule.flows {
            self.draw(Draw { ticket: booking.ticket, flow, power: units(flow.kw / efficiency) });
        }
    }

    fn hold(&mut self, hold: Hold) {
        self.free.add_plugs(hold.booking.station, hold.start, hold.end, -1);
        self.holds.push(hold);
    }

    fn draw(&mut self, draw: Draw) {
        self.free.add_power(draw.flow.from, draw.flow.to, -draw.power);
        self.draws.push(draw);
    }

    /// Takes all the power that is free in a span, until `route` is released.
    pub(super) fn block(&mut self, route: RouteId, from: f64, to: f64) {
        let free: Vec<_> = self.free.power_within(Window { earliest: from, latest: to }).collect();
        for (from, to, kw) in free {
            let flow = Flow { from, to, kw, kwh: 0.0, is_full: false };
            self.draw(Draw { ticket: Ticket { route, stop: 0 }, flow, power: units(kw) });
        }
    }

    /// The starts within a window at which a charge might first fit.
    pub fn starts_within(
        &self,
        charger: Place,
        window: Window,
    ) -> impl Iterator<Item = f64> + use<> {
        std::iter::once(window.earliest).chain(self.free.rises(charger, window))
    }

    pub(super) fn release(&mut self, is_gone: impl Fn(RouteId) -> bool) {
        for hold in self.holds.extract_if(.., |hold| is_gone(hold.booking.ticket.route)) {
            self.free.add_plugs(hold.booking.station, hold.start, hold.end, 1);
        }
        for draw in self.draws.extract_if(.., |draw| is_gone(draw.ticket.route)) {
            self.free.add_power(draw.flow.from, draw.flow.to, draw.power);
        }
    }

    pub(super) fn all_gaps(&self, tap: Tap, found: &mut Vec<Gap>) {
        self.free.all_gaps(tap, found);
    }

    /// The few gaps worth trying: where the wish is first met, from its earliest start and from its
    /// ideal one, and where it gets most at once.
    pub(super) fn gaps(&self, wish: Wish, found: &mut Vec<Gap>) {
        let mut all = Vec::new();
        self.all_gaps(wish.tap, &mut all);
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
        let owners = || self.holds.iter().map(|hold| part_of(hold.booking.ticket.route));
        let before = owners().filter(|&owner| owner < part).count();
        let (before, own, all) = match self.holds.len() {
            0 => (0, usize::from(part == heir), 1),
            all => (before, owners().filter(|&owner| owner == part).count(), all),
        };
        let cut = |free: i64| {
            let up_to = |count: usize| (i128::from(free) * count as i128 / all as i128) as i64;
            up_to(before + own) - up_to(before)
        };
        let is_own = |ticket: Ticket| part_of(ticket.route) == part;
        Self {
            free: self.free.cut(cut),
            holds: self.holds.iter().copied().filter(|hold| is_own(hold.booking.ticket)).collect(),
            draws: self.draws.iter().copied().filter(|draw| is_own(draw.ticket)).collect(),
        }
    }

    /// Replaces the charges with those of the shares that were cut from this site.
    pub(super) fn absorb<'a>(&mut self, shares: impl Iterator<Item = &'a Self>) {
        self.release(|_| true);
        for share in shares {
            share.holds.iter().for_each(|&hold| self.hold(hold));
            share.draws.iter().for_each(|&draw| self.draw(draw));
        }
    }
}
