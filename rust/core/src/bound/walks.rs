//! A plan relaxed to walks with distinct first customers: weaker than labelling, but quick.

use super::completion::Completion;
use super::floor::cheapest_kwh;
use super::gauge::Gauge;
use super::label::Label;
use super::least;
use super::network::Network;
use super::spans::running_sums;
use super::vehicle::{Rates, Vehicle};
use crate::control::Control;
use crate::model::{Instance, Place};

/// How many customers each one may follow in a sketch, at first.
const PREDECESSORS: usize = 12;

/// One vehicle type's walks.
pub struct Walker<'a> {
    vehicle: Vehicle<'a>,
    /// Over all steps, which gives bounds.
    whole: Completion,
    /// Over the likely steps, which only guides the search for prizes.
    sketch: Completion,
}

pub struct Outcome {
    /// By number of routes, the least cost of a plan.
    pub bounds: Vec<f64>,
    /// The least of those in question.
    pub value: f64,
    /// By customer, its visits short of one in the plan of that value.
    pub shortfall: Vec<f64>,
}

impl<'a> Walker<'a> {
    /// Takes the gauge that is tightest at these prizes. `None` if the time ends.
    pub fn new(
        instance: &'a Instance,
        network: &'a Network,
        index: usize,
        prizes: &[f64],
        control: &Control,
    ) -> Option<Self> {
        let mut vehicle = Vehicle::new(instance, network, index, 1.0);
        // Walks pass stations only as shortcuts.
        vehicle.outlets.clear();
        let mut gauges = Gauge::all(&vehicle);
        let price_per_kwh = cheapest_kwh(instance, vehicle.spec);
        if price_per_kwh.is_finite() && price_per_kwh * vehicle.spec.consumption_kwh_per_km > 0.0 {
            let rates = Rates { price_per_kwh, min_per_kwh: 0.0 };
            gauges.extend(Gauge::all(&vehicle).iter().map(|g| g.with_charging(&vehicle, rates)));
        }
        let whole = vehicle.clone();
        vehicle.confine(PREDECESSORS);
        let mut sketches = Vec::new();
        for gauge in gauges {
            let mut sketch = Completion::new(&vehicle, gauge, control)?;
            sketch.fill(prizes, control)?;
            let start = Label::departure(&vehicle);
            let openings = sketch.openings(&start, vehicle.spec.depot);
            sketches.push((least(openings.map(|opening| opening.0)), sketch));
        }
        let (_, sketch) = sketches.into_iter().max_by(|a, b| a.0.total_cmp(&b.0))?;
        let whole = Completion::new(&whole, sketch.gauge.clone(), control)?;
        Some(Self { vehicle, whole, sketch })
    }

    /// Two parts of a fair prize for each customer: its share of the way out and home, and the
    /// cost of coming from its neighbours.
    pub fn fair_prizes(&self) -> Vec<(f64, f64)> {
        let (vehicle, gauge) = (&self.vehicle, &self.sketch.gauge);
        let (instance, depot) = (vehicle.instance, vehicle.spec.depot);
        let cost =
            |a, b| vehicle.cost_of(vehicle.network.shortcut(a, b), gauge.rates.price_per_kwh);
        let finite = |value: f64| if value.is_finite() { value } else { 0.0 };
        let parts = |to: Place| {
            let near: Vec<Place> = vehicle.predecessors(to, 2).collect();
            let mean = |of: &dyn Fn(Place) -> f64| {
                near.iter().map(|&from| of(from)).sum::<f64>() / near.len() as f64
            };
            let room = gauge.most.saturating_sub(gauge.way_home(vehicle, to).saturating_mul(2));
            let share = mean(&|from| gauge.step(vehicle, from, to).max(1) as f64) / room as f64;
            let service = vehicle.cost_per_min * instance.customer(to).service_min;
            let radial = share.min(1.0) * (cost(depot, to) + cost(to, depot));
            (finite(radial), finite(mean(&|from| cost(from, to)) + service))
        };
        instance.customer_places().map(parts).collect()
    }

    fn table(&mut self, is_whole: bool) -> &mut Completion {
        if is_whole { &mut self.whole } else { &mut self.sketch }
    }
}

/// The cheapest relaxed plan with any of the `fleets`. Only a whole one gives valid bounds.
pub fn relaxed_plan(
    walkers: &mut [Walker],
    prizes: &[f64],
    fleets: &[usize],
    is_whole: bool,
    control: &Control,
) -> Option<Outcome> {
    let instance = walkers.first()?.vehicle.instance;
    let mut routes: Vec<(f64, usize, Place, usize)> = Vec::new();
    for (index, walker) in walkers.iter_mut().enumerate() {
        let (start, spec) = (Label::departure(&walker.vehicle), walker.vehicle.spec);
        let table = walker.table(is_whole);
        table.fill(prizes, control)?;
        let mut own: Vec<_> = (table.openings(&start, spec.depot))
            .map(|(rest, first, left)| (start.cost + rest, index, first, left))
            .collect();
        own.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        routes.extend(own.into_iter().take(spec.count.unwrap_or(usize::MAX)));
    }
    routes.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));

    let (mut earned, mut shortfall) = (0.0, Vec::new());
    for (customer, &prize) in instance.customers.iter().zip(prizes) {
        let penalty = customer.skip_penalty.unwrap_or(f64::INFINITY);
        earned += prize.min(penalty) - 1e-12 * prize.abs();
        shortfall.push(if prize > penalty { 0.0 } else { 1.0 });
    }
    let mut bounds = running_sums(routes.iter().map(|route| route.0).collect());
    bounds.resize(prizes.len() + 1, f64::INFINITY);
    bounds.iter_mut().for_each(|bound| *bound += earned);
    let fleet = *fleets.iter().min_by(|&&a, &&b| bounds[a].total_cmp(&bounds[b]))?;

    for &(_, index, first, left) in routes.iter().take(fleet) {
        let walker = &mut walkers[index];
        let walk = walker.table(is_whole).walk(first, left);
        walk.iter().for_each(|place| shortfall[place - instance.depot_count] -= 1.0);
        for step in walk.windows(2).filter(|_| is_whole) {
            walker.sketch.allow(&walker.vehicle, step[0], step[1]);
        }
    }
    Some(Outcome { value: bounds[fleet], bounds, shortfall })
}
