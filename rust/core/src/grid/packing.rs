//! Whether a site can deliver a set of sessions in time, whatever that costs.
//!
//! This is list scheduling under a few rules in turn. With a plug for everyone, one power each and a
//! common start, earliest deadline first with water-filling is exact. Otherwise it may miss a way, so
//! those who come short move up the list for a few more tries (squeaky wheel, Joslin and Clements 1999).
//! Where it matters most, ruin and recreate then works off what the best try lacks.

use super::session::{CRUMB_KWH, Schedule, Session};
use super::supply::Supply;
use crate::model::Window;
use crate::rng::Rng;

/// It places about so many sessions before it gives up, but tries each rule.
const PATIENCE: usize = 240;
const RULES: usize = 4;
/// It makes so many changes for each session, each to up to so many.
const CHANGES: usize = 40;
const MOST_CHANGED: usize = 5;

/// A schedule for each session. The error is about how much energy too much they ask. With an `rng`
/// it tries about ten times as hard.
pub(super) fn pack(
    supply: &Supply,
    sessions: &[Session],
    rng: Option<&mut Rng>,
) -> Result<Vec<Schedule>, f64> {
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
    let (mut left, mut least) = (supply.clone(), (f64::INFINITY, Vec::new()));
    for turn in 0..(PATIENCE / sessions.len()).clamp(RULES, 8 * RULES) {
        let (order, levels) = &mut rules[turn % RULES];
        let is_thrifty = has_least && !(turn + turn / RULES).is_multiple_of(4);
        left.clone_from(supply);
        let schedules = place_all(&mut left, sessions, order, [*levels, is_thrifty]);
        let lacking: f64 = schedules.iter().map(|schedule| schedule.lacking_kwh).sum();
        if lacking == 0.0 {
            return Ok(schedules);
        }
        for rank in 1..order.len() {
            if schedules[order[rank]].lacking_kwh > 0.0 {
                order[rank * (turn / RULES % 3 + 1) / 4..=rank].rotate_right(1);
            }
        }
        if lacking < least.0 {
            least = (lacking, schedules);
        }
    }
    let (lacking, schedules) = least;
    rng.and_then(|rng| repair(supply, sessions, schedules, rng)).ok_or(lacking)
}

/// A session that lacks energy and a few others choose again, each among some of its windows.
fn repair(
    supply: &Supply,
    sessions: &[Session],
    mut schedules: Vec<Schedule>,
    rng: &mut Rng,
) -> Option<Vec<Schedule>> {
    let mut left = supply.clone();
    sessions.iter().zip(&schedules).for_each(|(session, own)| left.add(session, own, -1));
    for _ in 0..CHANGES * sessions.len() {
        let short =
            Vec::from_iter((0..sessions.len()).filter(|&at| schedules[at].lacking_kwh > 0.0));
        if short.is_empty() {
            return Some(schedules);
        }
        let mut chosen = vec![rng.pick(&short)];
        for _ in 0..=rng.below(MOST_CHANGED - 1) {
            let other = rng.below(sessions.len());
            chosen.extend((!chosen.contains(&other)).then_some(other));
        }
        rng.shuffle(&mut chosen);
        chosen.iter().for_each(|&at| left.add(&sessions[at], &schedules[at], 1));
        let mut gain = 0.0;
        let found = Vec::from_iter(chosen.iter().map(|&at| {
            let (mut session, windows) = (sessions[at], &sessions[at].station.windows);
            let Window { earliest, latest } = session.span;
            let [first, last] = [(); 2].map(|()| rng.pick(windows));
            if rng.chance(0.5) && first.earliest < latest {
                session.span.earliest = earliest.max(first.earliest);
            }
            if rng.chance(0.5) && last.latest > session.span.earliest {
                session.span.latest = latest.min(last.latest);
            }
            let own = place(&mut left, &session, [rng.chance(0.5), rng.chance(0.5)]);
            gain += schedules[at].lacking_kwh - own.lacking_kwh;
            own
        }));
        if gain > -1e-9 {
            chosen.iter().zip(found).for_each(|(&at, own)| schedules[at] = own);
        } else {
            chosen.iter().zip(&found).for_each(|(&at, own)| left.add(&sessions[at], own, 1));
            chosen.iter().for_each(|&at| left.add(&sessions[at], &schedules[at], -1));
        }
    }
    None
}

/// Takes as much as it can for a session.
fn place(left: &mut Supply, session: &Session, [levels, is_thrifty]: [bool; 2]) -> Schedule {
    let found =
        if levels { left.levelled(session, is_thrifty) } else { left.soonest(session, is_thrifty) };
    let schedule =
        found.unwrap_or(Schedule { lacking_kwh: session.kwh().max(1e-6), ..Schedule::default() });
    left.add(session, &schedule, -1);
    schedule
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
        let levels = levels && waiting() <= left.most_plugs(session.place, session.span.earliest);
        schedules[at] = place(left, session, [levels, is_thrifty]);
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
