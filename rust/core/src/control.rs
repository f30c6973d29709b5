//! What a caller and a running search tell each other: limits one way, progress the other.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use crate::model::Route;

/// The last touches may take this share of the time limit, and so many seconds, beyond it.
const GRACE_SHARE: f64 = 0.02;
const GRACE_SECONDS: f64 = 0.05;

#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// Seconds from `started`.
    pub time_limit: Option<f64>,
    /// Over all threads.
    pub max_iterations: Option<u64>,
    pub seed: u64,
    /// At least 1.
    pub threads: usize,
    /// When the caller's clock began, so that its own set-up counts.
    pub started: Instant,
}

/// The claims of the required customers that a plan leaves out, and their number. Plans rank by this
/// before their cost.
pub type Shortfall = (u64, usize);

/// A legal plan that was better than all before it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Improvement {
    pub seconds: f64,
    pub iteration: u64,
    pub cost: f64,
    pub vehicles: usize,
    pub shortfall: Shortfall,
}

/// Shared between the search's threads and the caller's.
#[derive(Debug)]
pub struct Control {
    pub limits: Limits,
    cancelled: AtomicBool,
    /// The seconds at which it must stop, and at which its grace ends, as bits.
    deadlines: [AtomicU64; 2],
    iterations: AtomicU64,
    /// Whether the caller may ask for the best routes before the end.
    pub keeps_routes: bool,
    news: Mutex<News>,
}

#[derive(Debug, Default)]
struct News {
    history: Vec<Improvement>,
    best_routes: Option<Arc<[Route]>>,
    /// Those that the caller has not taken yet, with the seconds at which they began.
    phases: Vec<(&'static str, f64)>,
}

impl Control {
    pub fn new(limits: Limits) -> Self {
        let (cancelled, iterations, news) = Default::default();
        let deadlines = [f64::INFINITY; 2].map(|never| never.to_bits().into());
        let control = Self { limits, cancelled, deadlines, iterations, keeps_routes: false, news };
        if let Some(limit) = limits.time_limit {
            control.stop_by(limit, GRACE_SHARE * limit);
        }
        control
    }

    /// For work that nobody limits or waits for.
    pub fn unlimited() -> Self {
        let started = Instant::now();
        Self::new(Limits { time_limit: None, max_iterations: None, seed: 0, threads: 1, started })
    }

    /// Brings the deadline forward to so many seconds from the start.
    pub fn stop_by(&self, seconds: f64, grace: f64) {
        for (deadline, at) in
            self.deadlines.iter().zip([seconds, seconds + grace + GRACE_SECONDS]).rev()
        {
            // The bits of numbers that are not negative sort as the numbers do.
            deadline.fetch_min(at.max(0.0).abs().to_bits(), Relaxed);
        }
    }

    /// Asks the search to return its best plan now.
    pub fn cancel(&self) {
        self.cancelled.store(true, Relaxed);
        self.stop_by(self.seconds(), 0.0);
    }

    pub fn is_cancelled(&self) -> bool {
        self.cancelled.load(Relaxed)
    }

    pub fn seconds(&self) -> f64 {
        self.limits.started.elapsed().as_secs_f64()
    }

    /// Whether the search was cancelled or its time is up. Searches ask every few milliseconds.
    pub fn must_stop(&self) -> bool {
        self.has_used_grace(0.0)
    }

    /// As [`Self::must_stop`], with a short grace so that a tiny limit still gets a first plan
    /// and a finished search its last touches.
    pub fn is_overdue(&self) -> bool {
        self.is_cancelled() || self.has_used_grace(1.0)
    }

    /// Whether this share of the time limit is over. Under both limits only the second half of the
    /// time counts, so that a run which ends before that can be repeated.
    pub fn is_hurried_by(&self, share: f64) -> bool {
        let share = if self.limits.max_iterations.is_some() { share.max(0.5) } else { share };
        self.is_cancelled()
            || self.limits.time_limit.is_some_and(|limit| self.seconds() >= share * limit)
    }

    /// Whether this share of the grace is over. It also follows cancelling, so that the plan can
    /// still be tidied and explained.
    pub fn has_used_grace(&self, share: f64) -> bool {
        let [stop, end] = self.deadlines.each_ref().map(|at| f64::from_bits(at.load(Relaxed)));
        stop.is_finite() && self.seconds() >= stop + share * (end - stop)
    }

    pub fn count_iterations(&self, done: u64) {
        self.iterations.fetch_add(done, Relaxed);
    }

    pub fn iterations(&self) -> u64 {
        self.iterations.load(Relaxed)
    }

    /// Notes that a phase of the work begins, for the caller's log.
    pub fn enter(&self, phase: &'static str) {
        self.news().phases.push((phase, self.seconds()));
    }

    pub fn take_phases(&self) -> Vec<(&'static str, f64)> {
        std::mem::take(&mut self.news().phases)
    }

    /// Notes a legal plan, if it beats the best so far.
    pub fn report(
        &self,
        cost: f64,
        vehicles: usize,
        shortfall: Shortfall,
        routes: impl FnOnce() -> Vec<Route>,
    ) {
        let mut news = self.news();
        if news
            .history
            .last()
            .is_none_or(|best| (shortfall, cost + 1e-7) < (best.shortfall, best.cost))
        {
            let (seconds, iteration) = (self.seconds(), self.iterations());
            news.history.push(Improvement { seconds, iteration, cost, vehicles, shortfall });
            news.best_routes = self.keeps_routes.then(|| routes().into());
        }
    }

    /// Notes the plan that is returned. Any that seemed better before its power was shared out is not.
    pub fn conclude(&self, cost: f64, shortfall: Shortfall, routes: &[Route]) {
        let is_reached =
            |known: &Improvement| (known.shortfall, known.cost + 1e-6) >= (shortfall, cost);
        self.news().history.retain(is_reached);
        self.report(cost, routes.len(), shortfall, || routes.to_vec());
    }

    pub fn best(&self) -> Option<Improvement> {
        self.news().history.last().copied()
    }

    /// The same, with its routes if they are kept.
    pub fn best_with_routes(&self) -> (Option<Improvement>, Option<Arc<[Route]>>) {
        let news = self.news();
        (news.history.last().copied(), news.best_routes.clone())
    }

    pub fn history(&self) -> Vec<Improvement> {
        self.news().history.clone()
    }

    fn news(&self) -> MutexGuard<'_, News> {
        self.news.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Runs each task on a thread of its own, the first on the caller's. No thread outlives the call,
/// so a process can fork between calls.
pub(crate) fn side_by_side<R: Send>(
    mut tasks: impl Iterator<Item = impl FnOnce() -> R + Send>,
) -> Vec<R> {
    let own = tasks.next();
    std::thread::scope(|scope| {
        let others: Vec<_> = tasks.map(|task| scope.spawn(task)).collect();
        let joined = others
            .into_iter()
            .map(|other| other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        own.map(|task| task()).into_iter().chain(joined).collect()
    })
}
