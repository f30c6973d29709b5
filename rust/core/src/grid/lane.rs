//! One plug, bay or battery pack over the day.

use std::sync::atomic::{AtomicU64, Ordering};

use crate::model::{Place, ROUNDING, Window};

/// Names a route for as long as it lives, whatever becomes of its stops and its vehicle. Ids are
/// only compared for equality, so the order in which threads draw them changes no plan.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct RouteId(u64);

impl RouteId {
    /// The default, which also holds the spans that are `busy`.
    pub const NONE: Self = Self(0);

    pub fn fresh() -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(1);
        Self(NEXT.fetch_add(1, Ordering::Relaxed))
    }
}

/// Names a station stop: its route, and its rank among that route's stops.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Ticket {
    pub route: RouteId,
    pub stop: usize,
}

/// A turn whose start may slide within its window to make room for others.
#[derive(Clone, Copy, Debug)]
pub(super) struct Turn {
    /// `None`: time that belongs to another part of the plan.
    pub ticket: Option<Ticket>,
    pub window: Window,
    pub minutes: f64,
    /// The earliest start that the turns before it allow.
    pub start: f64,
    /// The latest start that the turns after it allow.
    latest_start: f64,
}

impl Turn {
    pub fn new(ticket: Option<Ticket>, window: Window, minutes: f64) -> Self {
        Self { ticket, window, minutes, start: window.earliest, latest_start: window.latest }
    }
}

/// What a swap takes where packs are limited.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pack {
    /// Index among the station's stocks.
    pub stock: usize,
    /// From the end of the swap until the pack handed in is charged.
    pub recharge_min: f64,
}

/// What a vehicle asks of a station.
#[derive(Clone, Copy, Debug)]
pub struct Wish {
    /// The first start that it could make, and the one after which nothing is gained by waiting.
    pub earliest: f64,
    pub ideal: f64,
    /// The minutes that would be of some use, and of full use.
    pub shortest: f64,
    pub longest: f64,
    /// The energy that would be of full use.
    pub kwh: f64,
    pub tap: Tap,
    pub pack: Option<Pack>,
}

/// How a vehicle draws on a site.
#[derive(Clone, Copy, Debug)]
pub struct Tap {
    pub station: Place,
    pub efficiency: f64,
    /// The least power and the most that it can use, at the battery.
    pub least_kw: f64,
    pub useful_kw: f64,
}

impl Tap {
    /// Of a vehicle that takes whatever a station gives.
    pub fn any(station: Place) -> Self {
        Self { station, efficiency: 1.0, least_kw: 0.0, useful_kw: f64::INFINITY }
    }
}

/// Time that can be freed between two turns by sliding them apart.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Gap {
    pub opens: f64,
    pub closes: f64,
    /// The power that is free all that time.
    pub max_kw: f64,
}

impl Gap {
    pub const ALL_DAY: Self = Self { opens: 0.0, closes: f64::INFINITY, max_kw: f64::INFINITY };

    /// The last start of a turn of this length, which may be infinite.
    #[inline]
    pub fn last_start(self, minutes: f64) -> f64 {
        if self.closes == f64::INFINITY { self.closes } else { self.closes - minutes }
    }

    /// The first start within `window` of a turn that fits.
    #[inline]
    pub fn first_start(self, window: Window, minutes: f64) -> Option<f64> {
        let start = self.opens.max(window.earliest);
        let last = self.last_start(minutes).min(window.latest);
        (start <= last + ROUNDING && start.is_finite()).then_some(start)
    }
}

/// Turns in the order in which they are served.
#[derive(Debug, Default)]
pub(super) struct Lane {
    pub turns: Vec<Turn>,
}

impl Clone for Lane {
    fn clone(&self) -> Self {
        Self { turns: self.turns.clone() }
    }

    fn clone_from(&mut self, source: &Self) {
        self.turns.clone_from(&source.turns);
    }
}

impl Lane {
    /// The gap before each turn, and the one after the last.
    pub fn gaps(&self) -> impl Iterator<Item = Gap> + '_ {
        (0..=self.turns.len()).map(|at| Gap {
            opens: self.turns[..at].last().map_or(0.0, |turn| turn.start + turn.minutes),
            closes: self.turns.get(at).map_or(f64::INFINITY, |turn| turn.latest_start),
            ..Gap::ALL_DAY
        })
    }

    /// Works out every start again after the turns have changed.
    pub fn retime(&mut self) {
        let mut free = Gap::ALL_DAY;
        for turn in &mut self.turns {
            turn.start = turn.window.earliest.max(free.opens);
            free.opens = turn.start + turn.minutes;
        }
        for turn in self.turns.iter_mut().rev() {
            turn.latest_start = turn.window.latest.min(free.last_start(turn.minutes));
            free.closes = turn.latest_start;
        }
    }
}
