//! The instance as the paper's methods see it: one kind of vehicle, and tables that fill as they are used.

use std::sync::OnceLock;

use crate::model::{ChargeCurve, Instance, Leg, Place, Service, VehicleType};

/// Up to this many places a table of legs stays in cache and beats working them out.
const MAX_TABLED_PLACES: usize = 500;

/// What a station does for this vehicle.
pub enum Supply {
    Charge { curve: ChargeCurve, price_per_kwh: f64 },
    Swap { minutes: f64, price: f64, price_per_kwh: f64 },
}

pub struct Network<'a> {
    pub instance: &'a Instance,
    pub vehicle: &'a VehicleType,
    /// T_max, as a time of day. All vehicles leave when the shift starts.
    pub deadline: f64,
    /// A return after `due` costs `late_price` a minute. Only a relaxed network allows one.
    due: f64,
    late_price: f64,
    /// The stations that serve this vehicle.
    pub stations: Vec<Place>,
    /// Plugs or bays by station index; 0 where they are unlimited, as no task is made there.
    pub plugs: Vec<usize>,
    /// No station sells energy for less.
    pub least_kwh_price: f64,
    supplies: Vec<Supply>,
    legs: Vec<Leg>,
    place_count: usize,
    neighbour_count: usize,
    neighbours: Vec<OnceLock<Vec<Place>>>,
    nearest_stations: Vec<OnceLock<Vec<Place>>>,
}

impl<'a> Network<'a> {
    pub fn new(instance: &'a Instance, neighbour_count: usize) -> Self {
        let vehicle = &instance.vehicle_types[0];
        let place_count = instance.place_count();
        let tabled = if place_count <= MAX_TABLED_PLACES { place_count } else { 0 };
        let supply = |service: &Service| match *service {
            Service::Charge { ref power_kw, ref price_per_kwh } => Supply::Charge {
                curve: ChargeCurve::new(power_kw, vehicle, f64::INFINITY),
                price_per_kwh: price_per_kwh.lowest(),
            },
            Service::Swap(ref swap) => Supply::Swap {
                minutes: swap.swap_min,
                price: swap.price_per_swap,
                price_per_kwh: swap.price_per_kwh.lowest(),
            },
        };
        let supplies: Vec<_> = instance.stations.iter().map(|s| supply(&s.service)).collect();
        let kwh_price = |supply: &Supply| match *supply {
            Supply::Charge { price_per_kwh, .. } => price_per_kwh,
            Supply::Swap { price, price_per_kwh, .. } => {
                price / vehicle.battery_kwh + price_per_kwh
            }
        };
        let deadline = vehicle.shift.latest.min(vehicle.shift.earliest + vehicle.max_duration_min);
        Self {
            instance,
            vehicle,
            deadline,
            due: deadline,
            late_price: 0.0,
            stations: (instance.station_places())
                .filter(|&place| instance.station(place).serves(vehicle))
                .collect(),
            plugs: instance.stations.iter().map(|station| station.capacity.unwrap_or(0)).collect(),
            least_kwh_price: supplies.iter().map(kwh_price).reduce(f64::min).unwrap_or(0.0),
            supplies,
            legs: (0..tabled * tabled)
                .map(|i| instance.travel.leg(i / tabled, i % tabled))
                .collect(),
            place_count,
            neighbour_count,
            neighbours: vec![OnceLock::new(); place_count],
            nearest_stations: vec![OnceLock::new(); place_count],
        }
    }

    /// The same with up to `overtime_min` allowed, at a price a minute. Its plans are not legal.
    pub fn relaxed(&self, overtime_min: f64, late_price: f64) -> Self {
        let strict = Self::new(self.instance, self.neighbour_count);
        Self { deadline: strict.due + overtime_min, late_price, ..strict }
    }

    pub fn is_relaxed(&self) -> bool {
        self.deadline > self.due
    }

    /// The price of the overtime in a return at this time.
    #[inline]
    pub fn penalty(&self, return_min: f64) -> f64 {
        self.late_price * (return_min - self.due).max(0.0)
    }

    #[inline]
    pub fn leg(&self, from: Place, to: Place) -> Leg {
        match self.legs.get(from * self.place_count + to) {
            Some(&leg) => leg,
            None => self.instance.travel.leg(from, to),
        }
    }

    #[inline]
    pub fn km(&self, from: Place, to: Place) -> f64 {
        self.leg(from, to).km
    }

    /// The cost of a route of this length that is back at this time.
    #[inline]
    pub fn cost(&self, km: f64, return_min: f64, energy_price: f64) -> f64 {
        let vehicle = self.vehicle;
        let hours = (return_min - vehicle.shift.earliest) / 60.0;
        vehicle.fixed_cost
            + vehicle.cost_per_km * km
            + vehicle.cost_per_hour * hours
            + energy_price
            + self.penalty(return_min)
    }

    #[inline]
    pub fn is_station(&self, place: Place) -> bool {
        self.instance.station_places().contains(&place)
    }

    #[inline]
    pub fn is_charger(&self, place: Place) -> bool {
        self.is_station(place) && matches!(self.supply(place), Supply::Charge { .. })
    }

    #[inline]
    pub fn station_index(&self, station: Place) -> usize {
        station - self.instance.station_places().start
    }

    #[inline]
    pub fn supply(&self, station: Place) -> &Supply {
        &self.supplies[self.station_index(station)]
    }

    /// The customers within the granularity threshold, nearest first.
    pub fn neighbours(&self, customer: Place) -> &[Place] {
        self.neighbours[customer].get_or_init(|| {
            let others = self.instance.customer_places().filter(|&other| other != customer);
            self.nearest(customer, others, self.neighbour_count)
        })
    }

    /// All of [`Self::stations`], nearest first.
    pub fn nearest_stations(&self, place: Place) -> &[Place] {
        self.nearest_stations[place]
            .get_or_init(|| self.nearest(place, self.stations.iter().copied(), usize::MAX))
    }

    fn nearest(
        &self,
        from: Place,
        places: impl Iterator<Item = Place>,
        count: usize,
    ) -> Vec<Place> {
        let mut ranked: Vec<_> = places.map(|place| (self.km(from, place), place)).collect();
        let order = |a: &(f64, Place), b: &(f64, Place)| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1));
        if count < ranked.len() {
            ranked.select_nth_unstable_by(count, order);
            ranked.truncate(count);
        }
        ranked.sort_unstable_by(order);
        ranked.iter().map(|&(_, place)| place).collect()
    }
}
