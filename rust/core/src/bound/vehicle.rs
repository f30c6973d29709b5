//! One vehicle type under the relaxed rules: no queues, and each charger at its best.

use super::network::Network;
use super::{least, may_stop, widened, widened_minutes};
use crate::model::{ChargeCurve, Charging, Instance, Leg, Place, Service, VehicleType, Window};

#[derive(Clone, Copy, Default)]
pub struct Rates {
    pub price_per_kwh: f64,
    pub min_per_kwh: f64,
}

#[derive(Clone)]
pub enum Recharge {
    /// Any amount. The price includes the vehicle's time.
    Partial(Rates),
    Full {
        price_per_kwh: f64,
        curve: ChargeCurve,
    },
    Swap {
        price: f64,
        price_per_kwh: f64,
        minutes: f64,
    },
}

#[derive(Clone)]
pub struct CandidateStation {
    pub place: Place,
    pub window: Window,
    pub recharge: Recharge,
}

#[derive(Clone)]
pub struct Vehicle<'a> {
    pub instance: &'a Instance,
    pub network: &'a Network,
    pub spec: &'a VehicleType,
    pub stations: Vec<CandidateStation>,
    pub fixed_cost: f64,
    pub cost_per_km: f64,
    pub cost_per_min: f64,
    /// Levels count from the reserve.
    pub initial_kwh: f64,
    pub full_kwh: f64,
    pub capacity: f64,
    pub latest_return: f64,
    pub longest_day: f64,
    /// Whether any deadline exists. Without one, the clock need not tell labels apart.
    pub has_deadlines: bool,
    /// By place, the energy that it takes at least to get to a station or home.
    pub escape_kwh: Vec<f64>,
    /// By place left, then place reached. Empty if no step is barred.
    barred: Vec<bool>,
}

impl<'a> Vehicle<'a> {
    /// `weight` multiplies every cost.
    pub fn new(instance: &'a Instance, network: &'a Network, index: usize, weight: f64) -> Self {
        let spec = &instance.vehicle_types[index];
        let is_metric = instance.travel.is_metric();
        // Off the triangle inequality, a station can be a shortcut.
        let has_use_for_stations = spec.consumption_kwh_per_km > 0.0 || !is_metric;
        let stations: Vec<CandidateStation> = (instance.station_places())
            .filter(|&place| has_use_for_stations && may_stop(instance.station(place), spec))
            .map(|place| CandidateStation::new(instance, spec, place, weight))
            .collect();
        let escape_kwh = |from: Place| {
            let havens = stations.iter().map(|station| station.place).chain([spec.depot]);
            least(havens.map(|to| network.leg(from, to).km)) * spec.consumption_kwh_per_km
        };
        let mut windows = (instance.customers.iter().map(|customer| customer.window()))
            .chain(stations.iter().map(|station| station.window))
            .chain([spec.shift]);
        Self {
            instance,
            network,
            spec,
            fixed_cost: weight * spec.fixed_cost,
            cost_per_km: weight * spec.cost_per_km,
            cost_per_min: weight * spec.cost_per_hour / 60.0,
            initial_kwh: widened(spec.initial_kwh) - spec.reserve_kwh,
            full_kwh: widened(widened(spec.battery_kwh)) - spec.reserve_kwh,
            capacity: widened(spec.load_capacity[0]),
            latest_return: widened_minutes(spec.shift.latest),
            longest_day: widened_minutes(spec.max_duration_min),
            has_deadlines: windows.any(|window| window.latest.is_finite()),
            escape_kwh: (0..instance.place_count())
                .map(|place| if is_metric { escape_kwh(place) } else { 0.0 })
                .collect(),
            stations,
            barred: Vec::new(),
        }
    }

    /// The lowest price and the best pace of any charger, if the vehicle has use for one.
    pub fn best_rates(&self) -> Option<Rates> {
        let rates = self.stations.iter().filter_map(|station| match &station.recharge {
            Recharge::Partial(rates) => Some(*rates),
            Recharge::Full { price_per_kwh, curve } => {
                Some(Rates { price_per_kwh: *price_per_kwh, min_per_kwh: curve.best_pace() })
            }
            Recharge::Swap { .. } => None,
        });
        let best = rates.reduce(|a, b| Rates {
            price_per_kwh: a.price_per_kwh.min(b.price_per_kwh),
            min_per_kwh: a.min_per_kwh.min(b.min_per_kwh),
        });
        best.filter(|_| self.spec.consumption_kwh_per_km > 0.0)
    }

    pub fn cheapest_swap(&self) -> f64 {
        least(self.stations.iter().filter_map(|station| match station.recharge {
            Recharge::Swap { price, .. } => Some(price),
            _ => None,
        }))
    }

    /// Lets each customer follow only so many others. Routes are lost, so no bound results.
    pub fn confine(&mut self, predecessors: usize) {
        let places = self.instance.place_count();
        let mut barred = vec![false; places * places];
        for to in self.instance.customer_places() {
            self.instance.customer_places().for_each(|from| barred[from * places + to] = true);
            for from in self.predecessors(to, predecessors) {
                barred[from * places + to] = false;
            }
        }
        self.barred = barred;
    }

    #[inline]
    pub fn may_follow(&self, from: Place, to: Place) -> bool {
        self.barred.get(from * self.escape_kwh.len() + to) != Some(&true)
    }

    /// The nearest customers that may come just before one.
    pub fn predecessors(&self, to: Place, most: usize) -> impl Iterator<Item = Place> {
        let latest = widened_minutes(self.instance.customer(to).window().latest);
        let mut ranked: Vec<(f64, Place)> = Vec::new();
        for from in self.instance.customer_places() {
            let (customer, leg) = (self.instance.customer(from), self.network.leg(from, to));
            if from != to
                && customer.window().earliest + customer.service_min + leg.minutes <= latest
            {
                ranked.push((leg.km, from));
            }
        }
        if ranked.len() > most {
            ranked.select_nth_unstable_by(most, |a, b| a.0.total_cmp(&b.0));
        }
        ranked.into_iter().take(most).map(|(_, from)| from)
    }

    /// Infinite where there is no road.
    pub fn cost_of(&self, leg: Leg, price_per_kwh: f64) -> f64 {
        let per_km = self.cost_per_km + price_per_kwh * self.spec.consumption_kwh_per_km;
        if leg.km.is_finite() {
            per_km * leg.km + self.cost_per_min * leg.minutes
        } else {
            f64::INFINITY
        }
    }
}

impl CandidateStation {
    fn new(instance: &Instance, spec: &VehicleType, place: Place, weight: f64) -> Self {
        let station = instance.station(place);
        let recharge = match &station.service {
            Service::Swap(swap) => Recharge::Swap {
                price: weight * swap.price_per_swap,
                price_per_kwh: weight * swap.price_per_kwh.lowest(),
                minutes: swap.swap_min,
            },
            Service::Charge { power_kw, price_per_kwh } => {
                let curve = ChargeCurve::new(power_kw, spec, spec.most_kw_at(station));
                let price = price_per_kwh.lowest() / station.efficiency;
                let min_per_kwh = curve.best_pace();
                let with_time = price + min_per_kwh * spec.cost_per_hour / 60.0;
                match instance.charging {
                    Charging::Full => Recharge::Full { price_per_kwh: weight * price, curve },
                    Charging::Partial => {
                        Recharge::Partial(Rates { price_per_kwh: weight * with_time, min_per_kwh })
                    }
                }
            }
        };
        Self { place, window: station.window(), recharge }
    }
}
