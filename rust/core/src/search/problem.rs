//! What all threads of a search know and never change.

use super::distances::Distances;
use super::fleet::Fleet;
use super::neighbours::Neighbours;
use super::parameters::scales::*;
use crate::eval::{Effort, Network, Vehicle, at_most};
use crate::model::{Customer, Leg, Place, Steps, Travel, Window};

pub struct Problem<'a> {
    pub network: &'a Network<'a>,
    pub neighbours: Neighbours<'a>,
    pub distances: Distances,
    pub fleet: Fleet,
    /// The cost of driving between near customers: the unit of temperatures and penalties.
    pub hop_cost: f64,
    /// Such a drive.
    pub hop: Leg,
    pub mean_demand: f64,
    /// The lowest pay for a minute.
    pub least_wage: f64,
    /// Whether no route is rich or open-ended, and no customer asks for a skill.
    pub is_plain: bool,
    /// Whether a vehicle outweighs all else and there are pairs. They are so hard to place that a
    /// smaller fleet is found only by a long search, which is then worth it.
    pub is_fleet_hard: bool,
    /// Whether a customer is optional.
    pub has_prizes: bool,
    /// What the search charges itself for leaving out a required customer.
    pub missing_cost: f64,
    /// Stands in for a missing road while a route is being rebuilt.
    pub no_road_km: f64,
    /// Whether a customer has a window, and whether a customer or a station has.
    pub has_timed_visits: bool,
    pub has_windows: bool,
    /// Whether a stretch driven backwards is as good, charging and breaks aside.
    pub reversible: bool,
    /// Where many pairs of places have no road: the km that says so, infinite or a big number.
    pub impassable_km: Option<f64>,
    /// Whether a way through a station is often shorter or quicker than the direct road.
    pub short_cuts: bool,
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
    leg.km * vehicle.cost_per_km + kwh * vehicle.least_price + leg.minutes * vehicle.cost_per_min
}

fn mean(values: impl Iterator<Item = f64>) -> f64 {
    let (sum, count) = values.filter(|v| v.is_finite()).fold((0.0, 0), |(s, n), v| (s + v, n + 1));
    sum / f64::from(count.max(1))
}

fn largest(values: impl Iterator<Item = f64>) -> f64 {
    values.filter(|v| v.is_finite()).fold(0.0, f64::max)
}

impl<'a> Problem<'a> {
    pub fn new(network: &'a Network<'a>) -> Self {
        let instance = network.instance;
        let mut windows = instance.customers.iter().map(|customer| customer.window());
        let binds = |window: Window| window != Window::ANY_TIME;
        let timed_visits = network.has_releases() || windows.any(binds);
        let has_windows = timed_visits || instance.stations.iter().any(|s| binds(s.window));
        let (neighbours, fleet) =
            (Neighbours::new(network, timed_visits), Fleet::new(&network.vehicles));
        let sample: Vec<Place> =
            instance.customer_places().step_by(instance.customers.len() / SAMPLE + 1).collect();
        let vehicles = || fleet.leaders().map(|leader| &network.vehicles[leader]);

        let near = |&c: &Place| neighbours.of(c).iter().map(move |&other| [c, other as Place]);
        let is_matrix = matches!(instance.travel, Travel::Matrix { .. });
        let nearest = sample.iter().flat_map(|c| near(c).take(1)).map(|[a, b]| network.leg(a, b));
        let legs = sampled_legs(network, &sample, &fleet.depots).into_iter().chain(nearest);
        let impassable_km = impassable_km(legs.filter(|_| is_matrix).map(|leg| leg.km).collect());
        let is_road = |&[a, b]: &[Place; 2]| network.km(a, b) < impassable_km.unwrap_or(f64::MAX);
        let hops: Vec<Leg> = (sample.iter().flat_map(|c| near(c).filter(is_road).take(HOPS)))
            .map(|[a, b]| network.leg(a, b))
            .collect();
        let hop_cost = mean(vehicles().map(|v| mean(hops.iter().map(|&leg| drive_cost(v, leg)))));

        let there_and_back = |vehicle: &Vehicle, c| {
            let legs = [network.leg(vehicle.depot, c), network.leg(c, vehicle.end)];
            vehicle.fixed_cost + legs.iter().map(|&leg| drive_cost(vehicle, leg)).sum::<f64>()
        };
        let lone_routes = |&c: &Place| vehicles().map(move |vehicle| there_and_back(vehicle, c));
        let lone_cost = mean(sample.iter().map(|c| lone_routes(c).fold(f64::INFINITY, f64::min)));
        let hop_cost = if hop_cost > 0.0 { hop_cost } else { (lone_cost / 100.0).max(1e-6) };
        let farthest = farthest(
            network,
            &sample,
            &(0..instance.depots.len())
                .take(ROWS)
                .chain(fleet.depots.iter().copied())
                .collect::<Vec<_>>(),
        );
        let dearest_stop = largest(vehicles().flat_map(|v| {
            let profiles =
                v.stations.iter().copied().chain(v.yard).map(|station| v.profile(station));
            profiles.map(|s| {
                s.swap_price
                    + s.tariff.map_or(s.price_per_kwh, Steps::highest) * v.usable_kwh.min(1e3)
            })
        }));
        // Where roads are few, the way to one customer may lead past all the others.
        let legs = if impassable_km.is_some() { instance.place_count() as f64 } else { 2.0 };
        let dearest_drive =
            largest(vehicles().map(|v| v.fixed_cost + legs * drive_cost(v, farthest)));
        let ready = |c: &Customer| {
            c.release_min.max(c.windows[c.windows.len() - 1].earliest) + c.service_min
        };
        let rested = vehicles().flat_map(|v| &v.breaks).map(|b| b.window.earliest + b.duration_min);
        let longest_wait = largest(instance.customers.iter().map(ready).chain(rested));
        let dearest_wait = longest_wait * largest(vehicles().map(|v| v.cost_per_min));
        let dearest_skip = largest(instance.customers.iter().filter_map(|c| c.skip_penalty));
        let dearest = dearest_drive
            + dearest_wait
            + dearest_stop
            + dearest_skip
            + hop_cost
            + instance.loyalty.move_cost;
        let no_road_km = if is_matrix { NO_ROAD * farthest.km.max(1.0) } else { f64::INFINITY };
        let few_places = instance.place_count() <= THOROUGH_PLACES;
        let short_cuts = has_short_cuts(network, &sample, &neighbours, &fleet.depots);
        let lone_drive = |place: Place| {
            let drives = vehicles().map(|v| {
                let [out, home] = [network.leg(v.depot, place), network.leg(place, v.end)];
                let minutes = out.minutes + network.service[place].duration + home.minutes;
                let cost = (out.km + home.km) * v.cost_per_km + minutes * v.cost_per_min;
                if cost.is_finite() && !short_cuts { cost } else { 0.0 }
            });
            (0.999 * drives.fold(f64::INFINITY, f64::min)) as f32
        };
        let leads = |&customer: &Place| network.goods.leads(customer);
        let able_share = |place: Place| {
            let is_able =
                |v: &&Vehicle| !network.is_customer(place) || network.has_skills_for(v, place);
            vehicles().filter(is_able).count() as f32 / fleet.classes.len() as f32
        };
        let with_skills = if network.has_skills { instance.customer_places().end } else { 0 };
        Self {
            network,
            able_shares: (0..with_skills).map(able_share).collect(),
            lone_drives: (0..instance.customer_places().end).map(lone_drive).collect(),
            least_fixed_cost: vehicles().map(|v| v.fixed_cost).fold(f64::INFINITY, f64::min),
            hop_cost,
            hop: Leg::level(
                mean(hops.iter().map(|leg| leg.km)).max(1e-6),
                mean(hops.iter().map(|leg| leg.minutes)).max(1e-6),
            ),
            least_wage: vehicles().map(|v| v.cost_per_min).fold(f64::MAX, f64::min),
            is_plain: !network.is_rich
                && !network.has_skills
                && vehicles().all(|v| v.end_depot.is_some()),
            is_fleet_hard: network.goods.has_pairs()
                && vehicles().all(|v| v.fixed_cost > DEAR_VEHICLE_HOPS * hop_cost),
            has_prizes: instance.customers.iter().any(|customer| customer.skip_penalty.is_some()),
            mean_demand: mean(
                instance.customer_places().filter(leads).map(|c| network.goods.size(c)),
            ),
            missing_cost: MISSING * dearest,
            no_road_km,
            distances: Distances::new(network, no_road_km),
            has_timed_visits: timed_visits,
            has_windows,
            reversible: network.symmetric && !timed_visits && !network.goods.are_directed,
            impassable_km,
            short_cuts,
            effort: if few_places { Effort::Thorough } else { Effort::Quick },
            unservable_alone: vec![false; instance.place_count()],
            neighbours,
            fleet,
        }
    }

    /// A distance that is finite even where there is no road.
    #[inline(always)]
    pub fn leg_km(&self, from: Place, to: Place) -> f64 {
        at_most(self.network.km(from, to), self.no_road_km)
    }

    /// Likewise a drive.
    #[inline(always)]
    pub fn leg(&self, from: Place, to: Place) -> Leg {
        match self.network.km(from, to) {
            km if km < self.no_road_km => self.network.leg_of(from, to, km),
            _ => Leg::level(self.no_road_km, 0.0),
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

    /// Whether it is required, and not known to be out of reach.
    pub fn is_wanted(&self, customer: Place) -> bool {
        self.is_required(customer)
            && (!self.unservable_alone[customer] || self.impassable_km.is_some())
    }
}

/// The drives in both directions between the sample and the depots, and within a matrix's sample.
fn sampled_legs(network: &Network, sample: &[Place], depots: &[Place]) -> Vec<Leg> {
    let is_matrix = matches!(network.instance.travel, Travel::Matrix { .. });
    let ends = || depots.iter().chain(sample.iter().filter(|_| is_matrix).take(ROWS));
    let arcs = ends().flat_map(|&a| sample.iter().flat_map(move |&b| [[a, b], [b, a]]));
    arcs.filter(|[a, b]| a != b).map(|[a, b]| network.leg(a, b)).collect()
}

fn farthest(network: &Network, sample: &[Place], depots: &[Place]) -> Leg {
    let mut legs = sampled_legs(network, sample, depots);
    if !network.metric {
        let stations = network.instance.station_places().take(ROWS).collect::<Vec<_>>();
        legs.extend(sampled_legs(network, &[sample, depots].concat(), &stations));
    }
    legs.into_iter()
        .filter(|leg| leg.km.is_finite())
        .fold(Leg::default(), |a, b| a.zip(b, f64::max))
}

/// The least km of the arcs that stand for no road, if those are many: they are missing, or all
/// about equal and far longer than any other.
fn impassable_km(mut km: Vec<f64>) -> Option<f64> {
    km.retain(|&km| km > 0.0);
    km.sort_by(f64::total_cmp);
    let rank = (km.len() as f64 * (1.0 - SPARSE_SHARE)) as usize;
    let typical = *km.get(rank)?;
    let beyond_gap = km[..=rank].windows(2).rfind(|pair| pair[1] > BIG_NUMBER * pair[0]);
    let least = beyond_gap.map_or(f64::INFINITY, |pair| pair[1]);
    (least <= typical && typical <= 2.0 * least).then_some(least)
}

fn has_short_cuts(
    network: &Network,
    sample: &[Place],
    neighbours: &Neighbours,
    depots: &[Place],
) -> bool {
    let stations = network.instance.station_places();
    if network.metric || stations.is_empty() {
        return false;
    }
    let cuts_short = |&[from, to]: &[Place; 2]| {
        let direct = network.leg(from, to);
        stations.clone().any(|station| {
            let [there, on] = [network.leg(from, station), network.leg(station, to)];
            there.km + on.km < SHORT_CUT * direct.km
                || there.minutes + on.minutes < SHORT_CUT * direct.minutes
        })
    };
    let arcs: Vec<[Place; 2]> = (sample.iter().take(ROWS))
        .flat_map(|&c| {
            let near = neighbours.of(c).iter().take(HOPS).map(move |&other| [c, other as Place]);
            near.chain(depots.iter().flat_map(move |&depot| [[depot, c], [c, depot]]))
        })
        .collect();
    network.instance.place_count() <= THOROUGH_PLACES
        || arcs.iter().filter(|arc| cuts_short(arc)).count() as f64
            > SHORT_CUT_SHARE * arcs.len() as f64
}
