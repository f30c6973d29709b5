//! The entry points. No plan leaves here without passing the checker.

use std::sync::{Arc, Mutex, PoisonError};

use crate::check::{Report, check};
use crate::control::Control;
use crate::eval::Network;
use crate::idle_stops::{Reloads, drop_idle_stops};
use crate::model::{Cause, Instance, Plan, Route, Unserved};
use crate::paper::baselines::{self, Baseline};
use crate::paper::haco;
use crate::search::{FixedRoute, Refusal, Score, Undrivable};
use crate::{eval, search};

#[derive(Clone, Debug)]
pub enum Method {
    /// The default engine. With a `balance`, it also looks for even days at up to that share more.
    Auto { balance: Option<f64> },
    /// The paper's hybrid ant colony optimisation.
    Haco(haco::Parameters),
    /// One of the four methods that the paper compares it with.
    Baseline(Baseline),
}

#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The method does not honour something in the input, named here.
    #[error("{0}")]
    Unsupported(String),
    /// Given routes that no charging makes legal, by index, each with the reason.
    #[error("{} of the routes cannot be driven", .0.len())]
    Undrivable(Vec<Refusal>),
    #[error("the search made a plan that breaks a rule, which is a bug: {}", .0.join("; "))]
    IllegalPlan(Vec<String>),
}

/// A legal plan with the checker's account of it.
#[derive(Clone, Debug)]
pub struct Solution {
    pub plan: Plan,
    pub report: Report,
    /// The given routes that it leaves out.
    pub skipped: Vec<Refusal>,
    /// Plans for the same customers with more even days, among which the caller chooses.
    pub more_even: Vec<Self>,
}

/// An instance with what one call has worked out about it for the next.
pub struct Prepared {
    pub instance: Arc<Instance>,
    network: Mutex<Option<Network>>,
}

impl Prepared {
    pub fn new(instance: Instance) -> Self {
        Self { instance: Arc::new(instance), network: Mutex::default() }
    }

    /// Lends a job the network of the instance without its negative prices.
    fn with_network<T>(&self, control: &Control, job: impl FnOnce(&Network) -> T) -> T {
        let kept = || self.network.lock().unwrap_or_else(PoisonError::into_inner);
        let taken = kept().take();
        let network = taken
            .unwrap_or_else(|| Network::without_table(self.instance.without_negative_prices()));
        let outcome = job(&network);
        // What it has worked out once the time was over may be incomplete.
        if !control.has_used_grace(1.0) {
            *kept() = Some(network);
        }
        outcome
    }
}

/// Plans routes and charging. The result is never worse than a legal `initial` plan.
pub fn solve(
    instance: &Arc<Instance>,
    method: &Method,
    initial: Option<&Plan>,
    control: &Control,
) -> Result<Solution, Error> {
    let mut others = Vec::new();
    let routes = match method {
        Method::Auto { balance } => {
            others =
                search::solve(instance, initial, *balance, control).map_err(Error::Unsupported)?;
            others.remove(0)
        }
        Method::Haco(parameters) => {
            refuse_initial("haco", initial)?;
            control.enter("search");
            haco::solve(instance, parameters, control).map_err(Error::Unsupported)?
        }
        Method::Baseline(baseline) => {
            refuse_initial(baseline.name(), initial)?;
            control.enter("search");
            baselines::solve(instance, *baseline, control).map_err(Error::Unsupported)?
        }
    };
    control.enter("check");
    let mut best = checked(instance, routes, Reloads::DropIdle, control)?;
    if let Some(Ok(given)) =
        initial.map(|plan| checked(instance, plan.routes.clone(), Reloads::DropIdle, control))
        && given.score(instance) < best.score(instance)
    {
        best = given;
    }
    best.plan.unserved = eval::unserved(instance, &best.plan.routes, control);
    for routes in others {
        let mut other = checked(instance, routes, Reloads::DropIdle, control)?;
        let [own, wanted] = [&other, &best].map(|one| one.plan.unserved.iter().map(|u| u.customer));
        if own.eq(wanted) {
            other.plan.unserved.clone_from(&best.plan.unserved);
            best.more_even.push(other);
        }
    }
    Ok(best.reported(instance, control))
}

/// The plan of legal routes that a search has reported on its way. Nobody waits for its reasons.
pub fn so_far(instance: &Instance, routes: &[Route]) -> Result<Solution, Error> {
    let mut found = checked(instance, routes.to_vec(), Reloads::DropIdle, &Control::unlimited())?;
    let reason = Cause::Stopped.because("the search has not placed it so far");
    found.plan.unserved.iter_mut().for_each(|unserved| unserved.reason = Some(reason.clone()));
    Ok(found)
}

fn refuse_initial(method: &str, initial: Option<&Plan>) -> Result<(), Error> {
    match initial {
        Some(_) => Err(Error::Unsupported(format!("method \"{method}\" does not take `initial`"))),
        None => Ok(()),
    }
}

/// Finds the charging for routes whose customers and order are fixed. A vehicle under way that is
/// given none gets one without customers, whose index in a refusal lies past the given routes.
pub fn plan_charging(
    prepared: &Prepared,
    routes: &[FixedRoute],
    undrivable: Undrivable,
    control: &Control,
) -> Result<Solution, Error> {
    let instance = &prepared.instance;
    control.enter("charging");
    let charge =
        |network: &Network| search::charge_routes(network, instance, routes, undrivable, control);
    let (routes, skipped) = prepared.with_network(control, charge).map_err(Error::Undrivable)?;
    control.enter("check");
    Ok(Solution { skipped, ..checked(instance, routes, Reloads::Keep, control)? }
        .reported(instance, control))
}

/// Runs the checker on the routes, with everyone who is not on them as unserved for no
/// stated reason.
pub(crate) fn checked(
    instance: &Instance,
    routes: Vec<Route>,
    reloads: Reloads,
    control: &Control,
) -> Result<Solution, Error> {
    let mut is_served = vec![false; instance.place_count()];
    // A vehicle under way may start at a customer, and does nothing there.
    for stop in routes.iter().flat_map(|route| route.stops.iter().skip(1)) {
        is_served[stop.place] = true;
    }
    let unserved = instance
        .customer_places()
        .filter(|&place| !is_served[place])
        .map(|customer| Unserved { customer, reason: None })
        .collect();
    let mut plan = Plan { routes, unserved };
    let mut report = check(instance, &plan);
    drop_idle_stops(instance, &mut plan, &mut report, reloads, control);
    if report.is_legal() {
        return Ok(Solution { plan, report, skipped: Vec::new(), more_even: Vec::new() });
    }
    let first_few = report.violations.iter().take(5);
    Err(Error::IllegalPlan(first_few.map(|violation| violation.describe(instance)).collect()))
}

impl Solution {
    fn score(&self, instance: &Instance) -> Score {
        Score::of(instance, &self.report.missing, self.report.cost())
    }

    /// Makes sure that the history ends at this plan.
    fn reported(self, instance: &Instance, control: &Control) -> Self {
        control.conclude(self.report.cost(), self.score(instance).shortfall(), &self.plan.routes);
        self
    }
}
