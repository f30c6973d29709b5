//! The problem. Values are taken as valid; an absent limit is infinite.

use std::ops::Range;

use super::{Steps, Travel};

/// Index of a place: depots first, then customers, then stations.
pub type Place = usize;

/// What a place is, with its index in the instance's list of that kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Depot(usize),
    Customer(usize),
    Station(usize),
}

/// A closed span of minutes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Window {
    pub earliest: f64,
    pub latest: f64,
}

impl Window {
    pub const ANY_TIME: Self = Self { earliest: 0.0, latest: f64::INFINITY };
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Charging {
    Partial,
    /// Every charge ends at a full battery.
    Full,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Customer {
    pub demand: f64,
    pub service_min: f64,
    /// When service may start.
    pub window: Window,
    /// `None`: must be served.
    pub skip_penalty: Option<f64>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Service {
    /// The paper's CI. Power is by state of charge, price by minute.
    Charge { power_kw: Steps, price_per_kwh: Steps },
    /// The paper's BSI. `batteries` is `None` for an unlimited stock.
    Swap { swap_min: f64, price_per_swap: f64, batteries: Option<usize>, recharge_min: f64 },
}

#[derive(Clone, Debug, PartialEq)]
pub struct Station {
    pub service: Service,
    /// Plugs or bays. `None`: unlimited. 0: closed.
    pub capacity: Option<usize>,
    /// When a charge or swap may start.
    pub window: Window,
}

impl Station {
    /// Whether this vehicle could ever be served here.
    pub fn serves(&self, vehicle: &VehicleType) -> bool {
        self.capacity != Some(0)
            && match self.service {
                Service::Charge { .. } => true,
                Service::Swap { batteries, .. } => vehicle.can_swap && batteries != Some(0),
            }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct VehicleType {
    pub id: String,
    pub depot: Place,
    /// `None`: unlimited.
    pub count: Option<usize>,
    pub load_capacity: f64,
    pub battery_kwh: f64,
    pub consumption_kwh_per_km: f64,
    pub initial_kwh: f64,
    pub reserve_kwh: f64,
    /// By state of charge.
    pub max_charge_kw: Steps,
    pub can_swap: bool,
    pub fixed_cost: f64,
    pub cost_per_km: f64,
    pub cost_per_hour: f64,
    /// Earliest departure and latest return.
    pub shift: Window,
    pub max_duration_min: f64,
}

#[derive(Clone, Debug)]
pub struct Instance {
    /// The user's id of each [`Place`], for messages.
    pub ids: Vec<String>,
    pub depot_count: usize,
    pub customers: Vec<Customer>,
    pub stations: Vec<Station>,
    pub vehicle_types: Vec<VehicleType>,
    pub travel: Travel,
    pub charging: Charging,
}

impl Instance {
    pub fn place_count(&self) -> usize {
        self.station_places().end
    }

    #[inline]
    pub fn customer_places(&self) -> Range<Place> {
        self.depot_count..self.depot_count + self.customers.len()
    }

    #[inline]
    pub fn station_places(&self) -> Range<Place> {
        let first = self.customer_places().end;
        first..first + self.stations.len()
    }

    #[inline]
    pub fn role(&self, place: Place) -> Role {
        let customers = self.customer_places();
        if place < customers.start {
            Role::Depot(place)
        } else if place < customers.end {
            Role::Customer(place - customers.start)
        } else {
            Role::Station(place - customers.end)
        }
    }

    #[inline]
    pub fn customer(&self, place: Place) -> &Customer {
        &self.customers[place - self.depot_count]
    }

    #[inline]
    pub fn station(&self, place: Place) -> &Station {
        &self.stations[place - self.station_places().start]
    }
}
