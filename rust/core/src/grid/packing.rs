//! Whether a site can deliver a set of sessions in time, whatever that costs.
//!
//! This is list scheduling under a few rules in turn. With a plug for everyone, one power each and a
//! common start, earliest deadline first with water-filling is exact. Otherwise it may miss a way, so
//! those who come short move up the list for a few more tries (squeaky wheel, Joslin and Clements 1999).

use super::session::{CRUMB_KWH, Schedule, Session};
use super::supply::Supply;
use crate::model::Window;

/// It places about so many sessions before it gives up, but tries each rule.
const PATIENCE: usize = 240;
const RULES: usize = 4;

/// A schedule for each session. The error is about how much energy too much they ask.
pub(super) fn pack(supply: &Supply, sessions: &[Session]) -> Result<Vec<Schedule>, f64> {
    let by = |urgency: &dyn Fn(&Session) -> f64| {
        let mut order: Vec<(f64, usize)> = sessions.iter().map(urgency).zip(0..).collect();
        order.sort_by(|a, b| a.0.total_cmp(&b.0));
        order.into_iter().map(|entry| entry.1).collect::<Vec<_>>()
    };
    let deadline = |session: &Session| session.span.latest.min(1e9);
    let by_deadline = by(&|session| deadline(session) - 1e-4 * session.minutes());
    let beyond = excess_kwh(supply, by_deadline.iter().map(|&at| &sessions[at]));
    if beyond > CRUMB_KWH {
        return Err(beyond);
    }
    let by_laxity = by(&|session| deadline(session) - session.minutes());
    let mut rules =
        [(&by_deadline, false), (&by_deadline, true), (&by_laxity, false), (&by_laxity, true)]
            .map(|(order, levels)| (order.clone(), levels));
    let has_least = sessions.iter().any(|session| session.station.min_kw > 0.0);
    let (mut left, mut least) = (supply.clone(), f64::INFINITY);
    for turn in 0..(PATIENCE / sessions.len()).clamp(RULES, 8 * RULES) {
        let (order, levels) = &mut rules[turn % RULES];
        let is_thrifty = has_least && (turn + turn / RULES) % 4 != 0;
        left.clone_from(supply);
        let schedules = place_all(&mut left, sessions, order, [*levels, is_thrifty]);
        let lacking: f64 = schedules.iter().map(|schedule| schedule.lacking_kwh).sum();
        if lacking == 0.0 {
            return Ok(schedules);
        }
        least = least.min(lacking);
        for rank in 1..order.len() {
            if schedules[order[rank]].lacking_kwh > 0.0 {
                order[rank * (turn / RULES % 3 + 1) / 4..=rank].rotate_right(1);
            }
        }
    }
    Err(least)
}

/// With `levels`, those whose plugs nobody after them will need charge slowly.
fn place_all(
    left: &mut Supply,
    sessions: &[Session],
    order: &[usize],
    [levels, is_thrifty]: [bool; 2],
) -> Vec<Schedule> {
    let mut schedules = vec![Schedule::default(); sessions.len()];
    for (rank, &at) in order.iter().enumerate() {
        let session = &sessions[at];
        let waiting =
            || order[rank..].iter().filter(|&&o| sessions[o].place == session.place).count();
        let schedule =
            match levels && waiting() <= left.most_plugs(session.place, session.span.earliest) {
                true => left.levelled(session, is_thrifty),
                false => left.soonest(session, is_thrifty),
            };
        let unplugged = Schedule { lacking_kwh: session.kwh().max(1e-6), ..Schedule::default() };
        schedules[at] = schedule.unwrap_or(unplugged);
        left.add(session, &schedules[at], -1);
    }
    schedules
}

/// The most by which the sessions up to some deadline ask more than the site has by then.
fn excess_kwh<'s>(
    supply: &Supply,
    by_deadline: impl Iterator<Item = &'s Session<'s>> + Clone,
) -> f64 {
    let starts = by_deadline.clone().filter_map(|session| session.first_start(0.0));
    let (mut clock, mut asked, mut most) = (starts.fold(f64::INFINITY, f64::min), 0.0, 0.0_f64);
    for session in by_deadline.take_while(|session| session.span.latest.is_finite()) {
        let span = Window { earliest: clock, latest: session.span.latest };
        if span.earliest < span.latest {
            let free = supply.power_within(span).map(|(from, to, kw)| (to - from) * kw / 60.0);
            (asked, clock) = (asked - free.sum::<f64>() * (1.0 + 1e-9), span.latest);
        }
        asked += session.kwh() / session.station.efficiency;
        most = most.max(asked);
    }
    most
}
