//! What is on board, where that is more than a sum: several dimensions, pickups, pairs, and trips
//! between reloads.
//!
//! The search prices one number, a route's *load*. Up to the vehicle's `capacity` it is in
//! proportion to the fullest moment, and beyond that it grows by every trip's excess in every
//! dimension.

use std::ops::Deref;

use super::{Vehicle, at_least};
use crate::model::{Instance, Place, ROUNDING};

/// However small a dimension's scale, its excess has to show.
const LEAST_EXCESS: f64 = 1e-6;

/// What a stop means for one dimension.
#[derive(Clone, Copy, Default)]
pub(super) struct Handling {
    /// Brought from the depot.
    pub demand: f64,
    /// How much more is on board after the stop.
    pub gain: f64,
}

/// The customers that are served together or not at all: one, or a pickup and then its delivery.
#[derive(Clone, Copy, Debug)]
pub struct Order([Place; 2]);

impl Deref for Order {
    type Target = [Place];

    #[inline(always)]
    fn deref(&self) -> &[Place] {
        &self.0[..1 + usize::from(self.0[0] != self.0[1])]
    }
}

/// Where a customer's demand is, for a vehicle under way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stock {
    /// It has none.
    Nowhere,
    Depot,
    /// Of this vehicle type.
    OnBoard(usize),
}

pub struct Goods {
    /// Whether a route's load is anything but the sum of its demands, or takes energy.
    pub vary: bool,
    /// Whether that depends on the direction in which a trip is driven.
    pub are_directed: bool,
    pub has_reloads: bool,
    /// By dimension: the factor that makes its mean amount that of the first one in use, or 0.
    pub(super) scales: Vec<f64>,
    depot_count: usize,
    sizes: Vec<f64>,
    /// By [`Place`], and then by dimension.
    handling: Vec<Handling>,
    /// By [`Place`]; empty if there are no pairs.
    orders: Vec<Order>,
    /// By [`Place`]; empty if no vehicle is under way.
    stocks: Vec<Stock>,
}

impl Goods {
    pub fn new(instance: &Instance) -> Self {
        let (dimensions, size) = (instance.dimensions.len(), instance.place_count());
        let mut handling = vec![Handling::default(); size * dimensions];
        let (mut totals, mut orders) = (vec![0.0; dimensions], Vec::new());
        let mut has_pickups = false;
        for (place, customer) in instance.customer_places().zip(&instance.customers) {
            for (k, (&demand, &pickup)) in customer.demand.iter().zip(&customer.pickup).enumerate()
            {
                handling[place * dimensions + k].demand = demand;
                handling[place * dimensions + k].gain += pickup - demand;
                customer
                    .deliver_to
                    .iter()
                    .for_each(|to| handling[to * dimensions + k].gain -= pickup);
                totals[k] += demand.max(pickup);
                has_pickups |= pickup > 0.0;
            }
            if let Some(to) = customer.deliver_to {
                orders.extend((orders.len()..size).map(|place| Order([place; 2])));
                (orders[place], orders[to]) = (Order([place, to]), Order([place, to]));
                has_pickups = true;
            }
        }
        let first = totals.iter().copied().find(|&total| total > 0.0).unwrap_or_default();
        let has_reloads = instance.vehicle_types.iter().any(|v| !v.reload_depots.is_empty());
        let mut stocks = Vec::new();
        if instance.vehicle_types.iter().any(|vehicle| vehicle.start_at.is_some()) {
            stocks.resize(size, Stock::Nowhere);
            for (place, customer) in instance.customer_places().zip(&instance.customers) {
                stocks[place] = match customer.on_board {
                    Some(carrier) => Stock::OnBoard(carrier),
                    None if customer.demand.iter().any(|&amount| amount > 0.0) => Stock::Depot,
                    None => Stock::Nowhere,
                };
            }
        }
        let mut rates = instance.vehicle_types.iter().flat_map(|vehicle| &vehicle.load_kwh_per_km);
        let are_directed = has_pickups || !stocks.is_empty() || rates.any(|&kwh| kwh > 0.0);
        let scales: Vec<f64> =
            totals.iter().map(|&total| if total > 0.0 { first / total } else { 0.0 }).collect();
        let size_of = |own: &[Handling]| {
            let sizes = own
                .iter()
                .zip(&scales)
                .map(|(own, scale)| (own.demand + own.gain.max(0.0)) * scale);
            sizes.fold(0.0, f64::max)
        };
        Self {
            vary: dimensions > 1 || are_directed || has_reloads,
            are_directed,
            stocks,
            has_reloads,
            sizes: handling.chunks(dimensions).map(size_of).collect(),
            scales,
            depot_count: instance.depots.len(),
            handling,
            orders,
        }
    }

    pub fn has_pairs(&self) -> bool {
        !self.orders.is_empty()
    }

    #[inline(always)]
    pub fn order(&self, customer: Place) -> Order {
        self.orders.get(customer).copied().unwrap_or(Order([customer; 2]))
    }

    /// Whether it is the first stop of its order.
    #[inline(always)]
    pub fn leads(&self, customer: Place) -> bool {
        self.order(customer)[0] == customer
    }

    #[inline(always)]
    pub fn stock(&self, place: Place) -> Stock {
        self.stocks.get(place).copied().unwrap_or(Stock::Nowhere)
    }

    /// Whether a vehicle may serve a customer on its first trip, or on a later one.
    #[inline(always)]
    pub fn suits_trip(&self, vehicle: &Vehicle, customer: Place, is_first: bool) -> bool {
        match self.stock(customer) {
            Stock::Nowhere => true,
            Stock::Depot => !(is_first && vehicle.start.is_under_way),
            Stock::OnBoard(carrier) => is_first && carrier == vehicle.index,
        }
    }

    /// What a stop's demand, and its gain, add to a vehicle's consumption, as multiples of that.
    #[inline]
    pub fn drag(&self, vehicle: &Vehicle, place: Place) -> [f64; 2] {
        let rates = vehicle.load_kwh_per_km.iter().enumerate();
        rates.fold([0.0; 2], |[demand, gain], (k, rate)| {
            let (own, rate) = (self.handling(place, k), rate / vehicle.kwh_per_km);
            [demand + rate * own.demand, gain + rate * own.gain]
        })
    }

    /// For the arc to each of these places, and the one after the last: the vehicle's consumption
    /// with what is on board, as a multiple of its `kwh_per_km`.
    pub fn load_factors(&self, vehicle: &Vehicle, places: &[Place]) -> impl Iterator<Item = f64> {
        let collected = vehicle.start.load.iter().zip(&vehicle.load_kwh_per_km);
        let mut collected = collected.map(|(load, rate)| load * rate / vehicle.kwh_per_km);
        let mut factor = 1.0;
        (0..=places.len()).map(move |at| {
            match places[..at].last().filter(|&&before| !self.is_depot(before)) {
                _ if !vehicle.feels_load => {}
                Some(&before) => factor += self.drag(vehicle, before)[1],
                None => {
                    let trip = places[at..].iter().take_while(|&&place| !self.is_depot(place));
                    factor = trip.fold(1.0 + collected.by_ref().sum::<f64>(), |factor, &place| {
                        factor + self.drag(vehicle, place)[0]
                    });
                }
            }
            // Rounding must not make it less than an empty vehicle's.
            factor.max(1.0)
        })
    }

    #[inline(always)]
    pub fn is_depot(&self, place: Place) -> bool {
        place < self.depot_count
    }

    #[inline(always)]
    pub(super) fn handling(&self, place: Place, dimension: usize) -> Handling {
        self.handling[place * self.scales.len() + dimension]
    }

    /// An order's own goods before its first stop, between its stops, and after its last.
    #[inline(always)]
    pub(super) fn carried(&self, order: &Order, dimension: usize) -> [f64; 3] {
        let first = self.handling(order[0], dimension);
        let last =
            order.get(1).map_or(Handling::default(), |&place| self.handling(place, dimension));
        let before = first.demand + last.demand;
        [before, before + first.gain, before + first.gain + last.gain]
    }

    /// The least of its scaled demands: their sum over a trip must be within the `capacity`.
    pub(super) fn least_demand(&self, place: Place) -> f64 {
        let used = self.scales.iter().enumerate().filter(|(_, scale)| **scale > 0.0);
        used.map(|(k, scale)| self.handling(place, k).demand * scale)
            .reduce(f64::min)
            .unwrap_or(0.0)
    }

    /// The largest of its scaled demands and pickups.
    #[inline]
    pub fn size(&self, place: Place) -> f64 {
        self.sizes[place]
    }

    /// A vehicle's scaled capacity in the dimension that is likely to fill first.
    pub(super) fn capacity(&self, limits: &[f64]) -> f64 {
        let used = limits.iter().zip(&self.scales).filter(|(_, scale)| **scale > 0.0);
        used.map(|(limit, scale)| limit * scale).fold(f64::INFINITY, f64::min)
    }

    #[inline(always)]
    pub(super) fn excess(&self, vehicle: &Vehicle, dimension: usize, peak: f64) -> f64 {
        match peak - vehicle.load_capacity[dimension] {
            excess if excess > ROUNDING => at_least(excess * self.scales[dimension], LEAST_EXCESS),
            _ => 0.0,
        }
    }

    /// The most that is on board on each trip, in each dimension.
    pub(super) fn peaks(
        &self,
        vehicle: &Vehicle,
        sequence: &[Place],
    ) -> impl Iterator<Item = (usize, f64)> {
        sequence.split(|&place| self.is_depot(place)).enumerate().flat_map(move |(rank, trip)| {
            (0..self.scales.len()).map(move |k| {
                let (mut brought, mut gained, mut most) = (0.0, 0.0, 0.0);
                for Handling { demand, gain } in trip.iter().map(|&place| self.handling(place, k)) {
                    (brought, gained) = (brought + demand, gained + gain);
                    most = at_least(gained, most);
                }
                (k, brought + most + if rank == 0 { vehicle.start.load[k] } else { 0.0 })
            })
        })
    }

    /// The load of these customers and reloads.
    pub fn load(&self, vehicle: &Vehicle, sequence: &[Place]) -> f64 {
        self.load_at(vehicle, self.peaks(vehicle, sequence))
    }

    #[inline(always)]
    pub(super) fn load_at(
        &self,
        vehicle: &Vehicle,
        peaks: impl Iterator<Item = (usize, f64)>,
    ) -> f64 {
        let (mut share, mut excess) = (0.0, 0.0);
        for (k, peak) in peaks {
            share = at_least(peak / vehicle.load_capacity[k], share);
            excess += self.excess(vehicle, k, peak);
        }
        match excess > 0.0 {
            true => vehicle.capacity + excess,
            false if share > 0.0 => vehicle.capacity * share.min(1.0),
            false => 0.0,
        }
    }
}
