//! The plugs, the bays or the packs of one station.

use super::lane::{Gap, Lane, RouteId, Ticket, Turn, Wish};
use crate::model::{ROUNDING, Window};

/// How many gaps that are too short for a whole charge are worth trying, and how many in all.
const SHORT_GAPS: usize = 3;
const MOST_GAPS: usize = 8;
/// More turns than this are not placed anew for the sake of one.
const MOST_REPACKED: usize = 40;

/// Where a turn fits.
#[derive(Clone, Copy, Debug)]
pub(super) struct Fit {
    pub start: f64,
    lane: usize,
    position: usize,
}

/// Lanes are made on first use, so a huge capacity costs nothing.
#[derive(Debug, Default)]
pub(super) struct Pool {
    lanes: Vec<Lane>,
    spare: usize,
}

impl Clone for Pool {
    fn clone(&self) -> Self {
        Self { lanes: self.lanes.clone(), spare: self.spare }
    }

    fn clone_from(&mut self, source: &Self) {
        self.lanes.clone_from(&source.lanes);
        self.spare = source.spare;
    }
}

impl Pool {
    pub fn new(capacity: usize) -> Self {
        Self { lanes: Vec::new(), spare: capacity }
    }

    pub fn turns(&self) -> impl Iterator<Item = &Turn> {
        self.lanes.iter().flat_map(|lane| &lane.turns)
    }

    /// The earliest fit; among equals, the one that leaves the least idle time before it.
    pub fn first_fit(&self, window: Window, minutes: f64) -> Option<Fit> {
        let mut best: Option<(Fit, f64)> = None;
        for (lane, turns) in self.lanes.iter().enumerate() {
            for (position, gap) in turns.gaps().enumerate() {
                if let Some(start) = gap.first_start(window, minutes)
                    && best.is_none_or(|(fit, opens)| (start, opens) < (fit.start, gap.opens))
                {
                    best = Some((Fit { start, lane, position }, gap.opens));
                }
            }
        }
        let fresh = Fit { start: window.earliest, lane: self.lanes.len(), position: 0 };
        match best {
            Some((fit, _)) if fit.start <= fresh.start || self.spare == 0 => Some(fit),
            _ => (self.spare > 0).then_some(fresh),
        }
    }

    pub fn take(&mut self, fit: Fit, ticket: Ticket, window: Window, minutes: f64) {
        if fit.lane == self.lanes.len() {
            self.spare -= 1;
            self.lanes.push(Lane::default());
        }
        let lane = &mut self.lanes[fit.lane];
        lane.turns.insert(fit.position, Turn::new(Some(ticket), window, minutes));
        lane.retime();
    }

    /// Makes room for a sliding turn by placing all the turns anew, the most urgent first. Leaves
    /// the pool as it was if that fails.
    pub fn repack(&mut self, ticket: Ticket, window: Window, minutes: f64) -> bool {
        let is_own =
            |turn: &&Turn| turn.ticket.is_some() && turn.window.earliest < turn.window.latest;
        let mut turns: Vec<Turn> = self.turns().filter(is_own).copied().collect();
        turns.push(Turn::new(Some(ticket), window, minutes));
        if turns.len() > MOST_REPACKED {
            return false;
        }
        // By the latest end, by the latest start, and in between.
        [1.0, 0.0, 0.5].into_iter().any(|share| {
            let urgency = |turn: &Turn| turn.window.latest + share * turn.minutes;
            turns.sort_by(|a, b| urgency(a).total_cmp(&urgency(b)));
            let mut pool = self.clone();
            for lane in &mut pool.lanes {
                lane.turns.retain(|turn| !is_own(&turn));
                lane.retime();
            }
            let fits = turns.iter().all(|&Turn { ticket, window, minutes, .. }| {
                let fit =
                    pool.last_fit(window, minutes).or_else(|| pool.first_fit(window, minutes));
                fit.zip(ticket)
                    .map(|(fit, ticket)| pool.take(fit, ticket, window, minutes))
                    .is_some()
            });
            if fits {
                *self = pool;
            }
            fits
        })
    }

    /// The earliest fit that pushes no turn back: at the end of a lane.
    fn last_fit(&self, window: Window, minutes: f64) -> Option<Fit> {
        let at_end = |(lane, own): (usize, &Lane)| {
            let start = own.gaps().last()?.first_start(window, minutes)?;
            Some(Fit { start, lane, position: own.turns.len() })
        };
        self.lanes.iter().enumerate().filter_map(at_end).min_by(|a, b| a.start.total_cmp(&b.start))
    }

    pub fn release(&mut self, route: RouteId) {
        for lane in &mut self.lanes {
            let before = lane.turns.len();
            lane.turns.retain(|turn| turn.ticket.is_none_or(|ticket| ticket.route != route));
            if lane.turns.len() < before {
                lane.retime();
            }
        }
    }

    pub fn all_gaps(&self, found: &mut Vec<Gap>) {
        match self.spare {
            0 => found.extend(
                self.lanes.iter().flat_map(Lane::gaps).filter(|gap| gap.opens < gap.closes),
            ),
            _ => found.push(Gap::ALL_DAY),
        }
    }

    /// The gaps worth trying for a turn. Each opens and closes later than the one before; the first
    /// may have closed already.
    pub fn gaps(&self, wish: Wish, found: &mut Vec<Gap>) {
        if self.spare > 0 {
            return found.push(Gap::ALL_DAY);
        }
        let (mut closed, mut from) = (f64::NEG_INFINITY, wish.earliest);
        for tried in 0..MOST_GAPS {
            let needed = if tried < SHORT_GAPS { wish.shortest } else { wish.longest };
            let rank = |gap: &Gap| (gap.opens.max(from), -gap.closes);
            let mut next: Option<Gap> = None;
            for gap in self.lanes.iter().flat_map(Lane::gaps) {
                if gap.closes > closed
                    && gap.first_start(Window::ANY_TIME, needed).is_some()
                    && next.is_none_or(|best| rank(&gap) < rank(&best))
                {
                    next = Some(gap);
                }
            }
            let Some(gap) = next else { return };
            found.push(gap);
            let last_start = gap.last_start(wish.longest) + ROUNDING;
            if gap.opens.max(wish.ideal) <= last_start {
                return;
            } else if gap.opens.max(from) <= last_start && tried >= SHORT_GAPS {
                // It has a way to start early; what is left is to look near its ideal.
                from = wish.ideal - wish.longest;
            }
            closed = gap.closes;
        }
    }

    /// The share of one part of the plan. A turn's part owns the lane until the next turn starts,
    /// so whatever the parts do with their shares, [`Self::absorb`] finds no clash.
    /// Unused lanes go to the parts that queue here, or else to `heir`.
    pub fn share(&self, part: usize, part_of: &impl Fn(RouteId) -> usize, heir: usize) -> Self {
        let owner = |turn: &Turn| turn.ticket.map(|ticket| part_of(ticket.route));
        let mut lanes = Vec::with_capacity(self.lanes.len());
        for lane in self.lanes.iter().filter(|lane| !lane.turns.is_empty()) {
            let mut turns = Vec::with_capacity(lane.turns.len());
            let mut from = 0.0;
            for (at, turn) in lane.turns.iter().enumerate() {
                let until = lane.turns.get(at + 1).map_or(f64::INFINITY, |next| next.start);
                turns.push(if owner(turn) == Some(part) {
                    *turn
                } else {
                    Turn::new(None, Window { earliest: from, latest: from }, until - from)
                });
                from = until;
            }
            lanes.push(Lane { turns });
        }
        lanes.iter_mut().for_each(Lane::retime);
        let unused = self.spare + self.lanes.len() - lanes.len();
        let own = self.turns().filter(|turn| owner(turn) == Some(part)).count();
        let before = self.turns().filter(|turn| owner(turn) < Some(part)).count();
        let spare = match self.turns().count() as u128 {
            0 => {
                if part == heir {
                    unused
                } else {
                    0
                }
            }
            all => {
                let up_to = |turns: usize| (unused as u128 * turns as u128 / all) as usize;
                up_to(before + own) - up_to(before)
            }
        };
        Self { lanes, spare }
    }

    /// Replaces the turns with those of the shares that were cut from this pool.
    pub fn absorb<'a>(&mut self, shares: impl Iterator<Item = &'a Self>) {
        let capacity = self.spare + self.lanes.len();
        let common = self.lanes.iter().filter(|lane| !lane.turns.is_empty()).count();
        self.lanes = vec![Lane::default(); common];
        for share in shares {
            for (lane, theirs) in self.lanes.iter_mut().zip(&share.lanes[..common]) {
                lane.turns.extend(theirs.turns.iter().filter(|turn| turn.ticket.is_some()));
            }
            self.lanes.extend_from_slice(&share.lanes[common..]);
        }
        for lane in &mut self.lanes {
            let middle = |turn: &Turn| turn.start + turn.minutes / 2.0;
            lane.turns.sort_by(|a, b| middle(a).total_cmp(&middle(b)));
            lane.retime();
        }
        self.spare = capacity - self.lanes.len();
    }
}
