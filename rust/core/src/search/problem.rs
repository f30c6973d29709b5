//! What all threads of a search know and never change.

use std::ops::Deref;

use super::fleet::Fleet;
use super::parameters::scales::*;
use crate::eval::{Effort, Network, Survey, Vehicle};
use crate::model::{Customer, Leg, Place, Steps};

pub struct Problem {
    pub network: Network,
    pub fleet: Fleet,
    /// The cost of driving between near customers: the unit of temperatures and penalties.
    pub hop_cost: f64,
    /// Such a drive.
    pub hop: Leg,
    pub mean_demand: f64,
    /// The highest fixed cost.
    pub dearest_vehicle: f64,
    /// The lowest pay for a minute.
    pub least_wage: f64,
    /// Whether a vehicle outweighs all else and there are pairs. They are so hard to place that a
    /// smaller fleet is found only by a long search, which is then worth it.
    pub is_fleet_hard: bool,
    /// Whether a customer is optional.
    pub has_prizes: bool,
    /// What the search charges itself for leaving out a required customer.
    pub missing_cost: f64,
    pub top_priority: f64,
    /// The most that filling a battery costs.
    pub dearest_stop: f64,
    /// Whether a stretch driven backwards is as good, charging and breaks aside.
    pub reversible: bool,
    /// How hard the planner tries within the search.
    pub effort: Effort,
    /// By [`Place`]: no more than a route to it alone costs beside its vehicle, and the least that
    /// a vehicle costs.
    lone_drives: Vec<f32>,
    least_fixed_cost: f64,
    /// By [`Place`]: the share of the vehicle classes that have its skills; or empty.
    able_shares: Vec<f32>,
    /// By [`Place`]: the customers that no vehicle can serve alone, once that is known.
    pub unservable_alone: Vec<bool>,
}

/// What a drive costs, with its energy and wages.
pub fn drive_cost(vehicle: &Vehicle, leg: Leg) -> f64 {
    let kwh = leg.km * vehicle.kwh_per_km;
    leg.km * vehicle.cost_per_km + kwh * vehicle.least_price + leg.minutes * vehicle.usual_per_min()
}

fn mean(values: impl Iterator<Item = f64>) -> f64 {
    let (sum, count) = values.filter(|v| v.is_finite()).fold((0.0, 0), |(s, n), v| (s + v, n + 1));
    sum / f64::from(count.max(1))
}

fn largest(values: impl Iterator<Item = f64>) -> f64 {
    values.filter(|v| v.is_finite()).fold(0.0, f64::max)
}

impl Deref for Problem {
    type Target = Network;

    #[inline(always)]
    fn deref(&self) -> &Network {
        &self.network
    }
}

impl Problem {
    pub fn new(network: Network) -> Self {
        let (instance, fleet) = (&network.instance, Fleet::new(&network.vehicles));
        let Survey { ref sample, ref hops, farthest, impassable_km, short_cuts, has_few_places } =
            network.survey;
        let vehicles = || fleet.leaders().map(|leader| &network.vehicles[leader]);
        let hop_cost = mean(vehicles().map(|v| mean(hops.iter().map(|&leg| drive_cost(v, leg)))));

        let there_and_back = |vehicle: &Vehicle, c| {
            let legs = [vehicle.leg(vehicle.start.place, c), vehicle.leg(c, vehicle.end)];
            vehicle.fixed_cost + legs.iter().map(|&leg| drive_cost(vehicle, leg)).sum::<f64>()
        };
        let lone_routes = |&c: &Place| vehicles().map(move |vehicle| there_and_back(vehicle, c));
        let lone_cost = mean(sample.iter().map(|c| lone_routes(c).fold(f64::INFINITY, f64::min)));
        let hop_cost = if hop_cost > 0.0 { hop_cost } else { (lone_cost / 100.0).max(1e-6) };
        let dearest_stop = largest(vehicles().flat_map(|v| {
            let profiles =
                v.stations.iter().copied().chain(v.yard).map(|station| v.profile(station));
            profiles.map(|s| {
                s.swap_price
                    + s.tariff.as_ref().map_or(s.price_per_kwh, Steps::highest)
                        * v.usable_kwh.min(1e3)
            })
        }));
        // Where roads are few, the way to one customer may lead past all the others.
        let legs = if impassable_km.is_some() { instance.place_count() as f64 } else { 2.0 };
        let slowest = |vehicle: &Vehicle| {
            let stems = sample.iter().flat_map(|&c| [[vehicle.start.place, c], [c, vehicle.end]]);
            let minutes = largest(stems.map(|[from, to]| vehicle.roads.slowest_min(from, to)));
            Leg { minutes: minutes.max(farthest.minutes), ..farthest }
        };
        let dearest_drive =
            largest(vehicles().map(|v| v.fixed_cost + legs * drive_cost(v, slowest(v))));
        let ready = |c: &Customer| {
            c.release_min.max(c.windows[c.windows.len() - 1].earliest) + c.service_min
        };
        let rested = vehicles().flat_map(|v| &v.breaks).map(|b| b.window.earliest + b.duration_min);
        let longest_wait = largest(instance.customers.iter().map(ready).chain(rested));
        let dearest_wait = longest_wait * largest(vehicles().map(|v| v.most_per_min));
        let dearest_skip = largest(instance.customers.iter().filter_map(|c| c.skip_penalty));
        // One customer more can hold up all the others, and can itself come after them.
        let prices = || instance.customer_places().map(|c| network.terms(c).late_per_min);
        let longest_stay = largest(instance.customers.iter().map(|c| c.work_min(1.0)));
        let dearest_lateness = 2.0
            * prices().sum::<f64>()
            * (longest_wait
                + longest_stay
                + largest(vehicles().map(|v| legs * slowest(v).minutes)));
        let dearest = dearest_drive
            + dearest_lateness
            + dearest_wait
            + dearest_stop
            + dearest_skip
            + hop_cost
            + instance.move_cost;
        let lone_drive = |place: Place| {
            let drives = vehicles().map(|v| {
                let [out, home] = [v.leg(v.start.place, place), v.leg(place, v.end)];
                let minutes = out.minutes + network.service[place].duration + home.minutes;
                let cost = (out.km + home.km) * v.cost_per_km + minutes * v.cost_per_min;
                if cost.is_finite() && !short_cuts { cost } else { 0.0 }
            });
            (0.999 * drives.fold(f64::INFINITY, f64::min)) as f32
        };
        let leads = |&customer: &Place| network.goods.leads(customer);
        let able_share = |place: Place| {
            let is_able = |v: &&Vehicle| !network.is_customer(place) || network.may_serve(v, place);
            vehicles().filter(is_able).count() as f32 / fleet.classes.len() as f32
        };
        let with_skills = if network.has_skills { instance.customer_places().end } else { 0 };
        Self {
            able_shares: (0..with_skills).map(able_share).collect(),
            lone_drives: (0..instance.customer_places().end).map(lone_drive).collect(),
            least_fixed_cost: vehicles().map(|v| v.fixed_cost).fold(f64::INFINITY, f64::min),
            dearest_vehicle: largest(vehicles().map(|v| v.fixed_cost)),
            hop_cost,
            hop: Leg::level(
                mean(hops.iter().map(|leg| leg.km)).max(1e-6),
                mean(hops.iter().map(|leg| leg.minutes)).max(1e-6),
            ),
            least_wage: vehicles().map(|v| v.cost_per_min).fold(f64::MAX, f64::min),
            is_fleet_hard: network.goods.has_pairs()
                && vehicles().all(|v| v.fixed_cost > DEAR_VEHICLE_HOPS * hop_cost),
            has_prizes: instance.customers.iter().any(|customer| customer.skip_penalty.is_some()),
            mean_demand: mean(
                instance.customer_places().filter(leads).map(|c| network.goods.size(c)),
            ),
            dearest_stop,
            missing_cost: MISSING * dearest,
            top_priority: largest(instance.customers.iter().map(|c| c.required_priority().into())),
            reversible: network.symmetric
                && !network.has_timed_visits
                && !network.goods.are_directed,
            effort: if has_few_places { Effort::Thorough } else { Effort::Quick },
            unservable_alone: vec![false; instance.place_count()],
            fleet,
            network,
        }
    }

    /// A lower bound on a new route to one customer.
    #[inline(always)]
    pub fn least_lone_cost(&self, customer: Place, with_fixed_cost: bool) -> f64 {
        f64::from(self.lone_drives[customer])
            + if with_fixed_cost { self.least_fixed_cost } else { 0.0 }
    }

    /// The share of the vehicle classes that may serve a customer.
    pub fn able_share(&self, customer: Place) -> f64 {
        self.able_shares.get(customer).map_or(1.0, |&share| f64::from(share))
    }

    #[inline]
    pub fn skip_penalty(&self, customer: Place) -> Option<f64> {
        self.network.instance.customer(customer).skip_penalty
    }

    #[inline]
    pub fn is_required(&self, customer: Place) -> bool {
        self.skip_penalty(customer).is_none()
    }

    #[inline]
    pub fn has_priorities(&self) -> bool {
        self.top_priority > 0.0
    }

    /// That of a customer and its partner together.
    pub fn priority(&self, customer: Place) -> f64 {
        let own = |&c: &Place| f64::from(self.instance.customer(c).required_priority());
        self.goods.order(customer).iter().map(own).sum()
    }

    /// Whether it is required, and not known to be out of reach.
    pub fn is_wanted(&self, customer: Place) -> bool {
        self.is_required(customer)
            && (!self.unservable_alone[customer] || self.survey.impassable_km.is_some())
    }
}
