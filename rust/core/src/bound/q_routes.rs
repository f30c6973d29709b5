//! A plan relaxed to q-routes (Christofides, Mingozzi and Toth) with distinct first customers:
//! weaker than labelling, but quick.

use super::completion::CompletionTable;
use super::counting::cheapest_kwh;
use super::label::Label;
use super::least;
use super::lengths::running_sums;
use super::network::Network;
use super::resource::DiscreteResource;
use super::vehicle::{Rates, Vehicle};
use crate::control::Control;
use crate::model::{Instance, Place};

/// How many customers each one may follow in the sparse table, at first.
const PREDECESSORS: usize = 12;

/// One vehicle type's q-routes.
pub struct QRoutes<'a> {
    vehicle: Vehicle<'a>,
    /// Over all steps, which gives bounds.
    exact: CompletionTable,
    /// Over the likely steps, which only guides the search for duals.
    sparse: CompletionTable,
}

pub struct Outcome {
    /// By number of routes, the least cost of a plan.
    pub bounds: Vec<f64>,
    /// The least of those in question.
    pub value: f64,
    /// By customer, its visits short of one in the plan of that value.
    pub subgradient: Vec<f64>,
}

impl<'a> QRoutes<'a> {
    /// Takes the resource that is tightest at these duals. `None` if the time ends.
    pub fn new(
        instance: &'a Instance,
        network: &'a Network,
        index: usize,
        duals: &[f64],
        control: &Control,
    ) -> Option<Self> {
        let mut vehicle = Vehicle::new(instance, network, index, 1.0);
        // Q-routes pass stations only as shortcuts.
        vehicle.stations.clear();
        let mut resources = DiscreteResource::all(&vehicle);
        let price_per_kwh = cheapest_kwh(instance, vehicle.spec);
        if price_per_kwh.is_finite() && price_per_kwh * vehicle.spec.consumption_kwh_per_km > 0.0 {
            let rates = Rates { price_per_kwh, min_per_kwh: 0.0 };
            resources.extend(
                DiscreteResource::all(&vehicle).iter().map(|g| g.with_charging(&vehicle, rates)),
            );
        }
        let exact = vehicle.clone();
        vehicle.confine(PREDECESSORS);
        let mut sparse_tables = Vec::new();
        for resource in resources {
            let mut sparse = CompletionTable::new(&vehicle, resource, control)?;
            sparse.fill(duals, control)?;
            let start = Label::departure(&vehicle);
            let openings = sparse.openings(&start, vehicle.spec.depot);
            sparse_tables.push((least(openings.map(|opening| opening.0)), sparse));
        }
        let (_, sparse) = sparse_tables.into_iter().max_by(|a, b| a.0.total_cmp(&b.0))?;
        let exact = CompletionTable::new(&exact, sparse.resource.clone(), control)?;
        Some(Self { vehicle, exact, sparse })
    }

    /// Two parts of an initial dual for each customer: its share of the way out and home, and the
    /// cost of coming from its neighbours.
    pub fn initial_duals(&self) -> Vec<(f64, f64)> {
        let (vehicle, resource) = (&self.vehicle, &self.sparse.resource);
        let (instance, depot) = (vehicle.instance, vehicle.spec.depot);
        let cost =
            |a, b| vehicle.cost_of(vehicle.network.shortcut(a, b), resource.rates.price_per_kwh);
        let finite = |value: f64| if value.is_finite() { value } else { 0.0 };
        let parts = |to: Place| {
            let near: Vec<Place> = vehicle.predecessors(to, 2).collect();
            let mean = |of: &dyn Fn(Place) -> f64| {
                near.iter().map(|&from| of(from)).sum::<f64>() / near.len() as f64
            };
            let room =
                resource.most.saturating_sub(resource.way_home(vehicle, to).saturating_mul(2));
            let share = mean(&|from| resource.step(vehicle, from, to).max(1) as f64) / room as f64;
            let service = vehicle.cost_per_min * instance.customer(to).service_min;
            let radial = share.min(1.0) * (cost(depot, to) + cost(to, depot));
            (finite(radial), finite(mean(&|from| cost(from, to)) + service))
        };
        instance.customer_places().map(parts).collect()
    }

    fn table(&mut self, is_exact: bool) -> &mut CompletionTable {
        if is_exact { &mut self.exact } else { &mut self.sparse }
    }
}

/// The cheapest relaxed plan with any of the `fleets`. Only an exact one gives valid bounds.
pub fn relaxed_plan(
    by_type: &mut [QRoutes],
    duals: &[f64],
    fleets: &[usize],
    is_exact: bool,
    control: &Control,
) -> Option<Outcome> {
    let instance = by_type.first()?.vehicle.instance;
    let mut routes: Vec<(f64, usize, Place, usize)> = Vec::new();
    for (index, q_routes) in by_type.iter_mut().enumerate() {
        let (start, spec) = (Label::departure(&q_routes.vehicle), q_routes.vehicle.spec);
        let table = q_routes.table(is_exact);
        table.fill(duals, control)?;
        let mut own: Vec<_> = (table.openings(&start, spec.depot))
            .map(|(rest, first, left)| (start.cost + rest, index, first, left))
            .collect();
        own.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        routes.extend(own.into_iter().take(spec.count.unwrap_or(usize::MAX)));
    }
    routes.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));

    let (mut earned, mut subgradient) = (0.0, Vec::new());
    for (customer, &dual) in instance.customers.iter().zip(duals) {
        let penalty = customer.skip_penalty.unwrap_or(f64::INFINITY);
        earned += dual.min(penalty) - 1e-12 * dual.abs();
        subgradient.push(if dual > penalty { 0.0 } else { 1.0 });
    }
    let mut bounds = running_sums(routes.iter().map(|route| route.0).collect());
    bounds.resize(duals.len() + 1, f64::INFINITY);
    bounds.iter_mut().for_each(|bound| *bound += earned);
    let fleet = *fleets.iter().min_by(|&&a, &&b| bounds[a].total_cmp(&bounds[b]))?;

    for &(_, index, first, left) in routes.iter().take(fleet) {
        let q_routes = &mut by_type[index];
        let route = q_routes.table(is_exact).q_route(first, left);
        route.iter().for_each(|place| subgradient[place - instance.customer_places().start] -= 1.0);
        for step in route.windows(2).filter(|_| is_exact) {
            q_routes.sparse.allow(&q_routes.vehicle, step[0], step[1]);
        }
    }
    Some(Outcome { value: bounds[fleet], bounds, subgradient })
}
