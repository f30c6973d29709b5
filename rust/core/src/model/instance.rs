//! The problem. Values are taken as valid; an absent limit is infinite.

use std::ops::Range;
use std::sync::Arc;

use super::{Drive, Profile, Site, Steps, Swap, Traffic, Travel};

/// Index of a place: depots, then stations, then customers, so that a new order renumbers nothing.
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

    /// From the opening of the first of some ascending windows to the close of the last.
    #[inline]
    pub fn around(windows: &[Self]) -> Self {
        Self { earliest: windows[0].earliest, latest: windows[windows.len() - 1].latest }
    }
}

/// A quantity of goods: one figure for each of the instance's `dimensions`.
pub type Amount = Vec<f64>;

/// Indices into the instance's `skills`, ascending.
pub type Skills = Vec<usize>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Charging {
    Partial,
    /// Every charge ends at a full battery.
    Full,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Depot {
    /// The time that a visit in mid-route takes.
    pub reload_min: f64,
    /// The charge stations that vehicles can use while they stand here.
    pub chargers: Vec<Place>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Customer {
    /// Brought from the depot at which the trip starts.
    pub demand: Amount,
    /// Collected here, and carried to `deliver_to` or else to the end of the trip.
    pub pickup: Amount,
    /// The customer who gets the pickup, later on the same trip.
    pub deliver_to: Option<Place>,
    pub service_min: f64,
    /// When service may start: at least one span, ascending and apart.
    pub windows: Vec<Window>,
    /// The trip that serves it starts no earlier.
    pub release_min: f64,
    /// What a vehicle must have to serve it.
    pub skills: Skills,
    /// The vehicle type, under way, that carries its demand and alone serves it, on its first trip.
    pub on_board: Option<usize>,
    /// The vehicle type that has it in the plan so far.
    pub promised_to: Option<usize>,
    /// `None`: must be served.
    pub skip_penalty: Option<f64>,
    /// Paid for each minute of its [lateness](Self::lateness).
    pub late_cost_per_min: f64,
    /// The most that it may be late.
    pub late_min: f64,
    /// Parking: added to the service, unless the stop before is 0 km away.
    pub setup_min: f64,
    /// Of plans that leave out required customers, the one with the least sum of these is best.
    pub priority: u8,
}

impl Customer {
    /// A required customer who takes a delivery of one dimension at any time.
    pub fn taking(demand: f64) -> Self {
        Self {
            demand: vec![demand],
            pickup: vec![0.0],
            deliver_to: None,
            service_min: 0.0,
            windows: vec![Window::ANY_TIME],
            release_min: 0.0,
            skills: Skills::new(),
            on_board: None,
            promised_to: None,
            skip_penalty: None,
            late_cost_per_min: 0.0,
            late_min: 0.0,
            setup_min: 0.0,
            priority: 0,
        }
    }

    /// The last of its windows to have opened by then.
    #[inline]
    pub fn window_at(&self, start_min: f64) -> Option<Window> {
        let opened = self.windows.partition_point(|w| w.earliest <= start_min + super::TOLERANCE);
        self.windows[..opened].last().copied()
    }

    /// The minutes by which a service that starts then is late. `None`: no window has opened.
    #[inline]
    pub fn lateness(&self, start_min: f64) -> Option<f64> {
        self.window_at(start_min).map(|window| (start_min - window.latest).max(0.0))
    }

    /// Its service and parking, after a drive of so many km.
    #[inline]
    pub fn work_min(&self, km: f64) -> f64 {
        if km > 0.0 { self.service_min + self.setup_min } else { self.service_min }
    }

    /// Whether it is required, and its goods are on their way.
    #[inline]
    pub fn is_owed(&self) -> bool {
        self.on_board.is_some() && self.skip_penalty.is_none()
    }

    /// An optional customer has only its skip penalty.
    #[inline]
    pub fn required_priority(&self) -> u8 {
        if self.skip_penalty.is_none() { self.priority } else { 0 }
    }

    /// What leaving it out counts for, before the number left out does. No sum of priorities
    /// outweighs goods on board.
    #[inline]
    pub fn claim(&self) -> u64 {
        (u64::from(self.is_owed()) << 32) + u64::from(self.required_priority())
    }

    #[inline]
    pub fn window(&self) -> Window {
        Window::around(&self.windows)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Service {
    /// The paper's CI. Power is by state of charge, price by minute.
    Charge {
        power_kw: Steps,
        price_per_kwh: Steps,
    },
    Swap(Swap),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Station {
    pub service: Service,
    /// Plugs or bays. `None`: unlimited. 0: closed.
    pub capacity: Option<usize>,
    /// When a charge or swap may start: at least one span, ascending and apart.
    pub windows: Vec<Window>,
    /// What a vehicle must have to be served here.
    pub skills: Skills,
    /// At a charger: how long the plug is held before energy flows.
    pub setup_min: f64,
    /// At a charger: a throttle is 0, or at least this.
    pub min_kw: f64,
    /// The share of the metered energy that reaches the battery.
    pub efficiency: f64,
    /// Whether the vehicle's on-board charger limits the power.
    pub is_ac: bool,
    /// Its grid connection, if that has a limit or a demand charge.
    pub site: Option<Arc<Site>>,
    /// Each span holds one plug or bay.
    pub busy: Vec<Window>,
}

impl Station {
    /// One that is always open, to all and without a limit.
    pub fn offering(service: Service) -> Self {
        Self {
            service,
            capacity: None,
            windows: vec![Window::ANY_TIME],
            skills: Skills::new(),
            setup_min: 0.0,
            min_kw: 0.0,
            efficiency: 1.0,
            is_ac: false,
            site: None,
            busy: Vec::new(),
        }
    }

    #[inline]
    pub fn window(&self) -> Window {
        Window::around(&self.windows)
    }

    /// The first moment from `minute` on at which a charge or swap may start.
    #[inline]
    pub fn next_start(&self, minute: f64) -> Option<f64> {
        let passed = self.windows.partition_point(|w| w.latest + super::ROUNDING < minute);
        self.windows.get(passed).map(|window| window.earliest.max(minute))
    }

    /// The power at the meter that its site has for charging, by minute, if that is limited.
    #[inline]
    pub fn room_kw(&self) -> Option<&Steps> {
        self.site.as_ref()?.room_kw.as_ref()
    }

    #[inline]
    pub fn swap(&self) -> Option<&Swap> {
        match &self.service {
            Service::Swap(swap) => Some(swap),
            Service::Charge { .. } => None,
        }
    }

    pub fn price_per_kwh(&self) -> &Steps {
        let (Service::Charge { price_per_kwh, .. } | Service::Swap(Swap { price_per_kwh, .. })) =
            &self.service;
        price_per_kwh
    }

    pub fn has_negative_price(&self) -> bool {
        self.price_per_kwh().lowest() < 0.0
    }

    /// Whether this vehicle could ever be served here.
    pub fn serves(&self, vehicle: &VehicleType) -> bool {
        self.capacity != Some(0)
            && vehicle.has(&self.skills)
            && match &self.service {
                Service::Charge { .. } => self.room_kw().is_none_or(|kw| kw.highest() > 0.0),
                Service::Swap(swap) => {
                    vehicle.can_swap && swap.stock_for(vehicle).is_none_or(|own| own.1.packs > 0)
                }
            }
    }
}

/// A rest in one piece. It is due on a route that ends after its window closes, unless that leaves
/// [late enough](VehicleType::excused_from).
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Break {
    pub duration_min: f64,
    /// When it may start.
    pub window: Window,
    /// Whether that counts from the route's departure.
    pub is_relative: bool,
}

impl Break {
    /// One with a window by the clock.
    pub fn within(duration_min: f64, window: Window) -> Self {
        Self { duration_min, window, is_relative: false }
    }

    /// When it may start, by the clock, on a route that leaves then.
    #[inline]
    pub fn window_from(&self, departure_min: f64) -> Window {
        let zero = if self.is_relative { departure_min } else { 0.0 };
        Window { earliest: zero + self.window.earliest, latest: zero + self.window.latest }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct VehicleType {
    pub id: String,
    /// Index into the instance's `profiles`. `None`: it drives on the plain roads.
    pub profile: Option<usize>,
    /// Divides all its driving times.
    pub speed_factor: f64,
    /// Where its routes start.
    pub depot: Place,
    /// In place of that: it is one vehicle, under way at this place when its shift starts.
    pub start_at: Option<Place>,
    /// What it has collected by then.
    pub initial_load: Amount,
    /// Where they end. `None`: at the last stop, when the work there is done.
    pub end_depot: Option<Place>,
    /// The depots that it may visit in mid-route.
    pub reload_depots: Vec<Place>,
    /// `None`: unlimited.
    pub count: Option<usize>,
    pub load_capacity: Amount,
    /// 0 for a fuel vehicle, as is its consumption.
    pub battery_kwh: f64,
    pub consumption_kwh_per_km: f64,
    /// What each unit on board adds to that.
    pub load_kwh_per_km: Amount,
    pub initial_kwh: f64,
    pub reserve_kwh: f64,
    /// The least level at the end of the route.
    pub end_kwh: f64,
    /// The least level on leaving the depot at its start.
    pub leave_kwh: f64,
    /// By state of charge.
    pub max_charge_kw: Steps,
    /// A further limit at AC chargers.
    pub max_ac_kw: f64,
    pub can_swap: bool,
    /// The kind of pack that it takes, if any station stocks that by kind.
    pub pack: Option<usize>,
    pub fixed_cost: f64,
    pub cost_per_km: f64,
    /// The lowest of its `wages`.
    pub cost_per_hour: f64,
    /// The cost of an hour, by the route's minutes.
    pub wages: Steps,
    /// Earliest departure and latest return.
    pub shift: Window,
    /// If not empty, each vehicle may drive a route in each of these, which `shift` spans.
    pub shifts: Vec<Window>,
    pub max_duration_min: f64,
    /// On one route, with its detours to stations and depots.
    pub max_km: f64,
    /// The most customers on one route; `usize::MAX` for any number.
    pub max_stops: usize,
    /// The most time at the wheel on one route.
    pub max_driving_min: f64,
    /// What the route in its first shift has used up of those three.
    pub driven_km: f64,
    pub driven_min: f64,
    pub stops_done: usize,
    /// No charge before leaving starts earlier.
    pub back_min: f64,
    pub breaks: Vec<Break>,
    /// With its own `id`, if any place asks for that.
    pub skills: Skills,
}

impl VehicleType {
    pub fn has(&self, skills: &[usize]) -> bool {
        skills.iter().all(|skill| self.skills.binary_search(skill).is_ok())
    }

    /// The most power that it takes at a station, whatever its level.
    #[inline]
    pub fn most_kw_at(&self, station: &Station) -> f64 {
        if station.is_ac { self.max_ac_kw } else { f64::INFINITY }
    }

    /// The index of the shift that a departure belongs to.
    pub fn shift_at(&self, departure_min: f64) -> usize {
        let has_begun = |shift: &Window| shift.earliest <= departure_min + super::TOLERANCE;
        self.shifts.partition_point(has_begun).max(1) - 1
    }

    /// As it is in the shift of that index.
    pub fn in_shift(&self, rank: usize) -> Self {
        let shift = self.shifts.get(rank).copied().unwrap_or(self.shift);
        let mut own = Self { shift, ..self.clone() };
        if rank == 0 && self.max_stops < usize::MAX {
            own.max_stops = self.max_stops.saturating_sub(self.stops_done);
        }
        if rank == 0 {
            own.max_km = (self.max_km - self.driven_km).max(0.0);
            own.max_driving_min = (self.max_driving_min - self.driven_min).max(0.0);
        }
        own
    }

    /// What the hours of a route of that length cost.
    #[inline]
    pub fn wages_for(&self, duration_min: f64) -> f64 {
        match self.wages.0.len() {
            1 => self.cost_per_hour * duration_min / 60.0,
            _ => self.wages.integral(0.0, duration_min) / 60.0,
        }
    }

    /// The route's minute from which an hour is dearer than a paid one before it; else infinite.
    pub fn overtime_from(&self) -> f64 {
        let mut lowest = f64::INFINITY;
        let mut paid = self.wages.0.iter().filter(|step| step.1 > 0.0);
        let dearer = paid.find(|step| step.1 > std::mem::replace(&mut lowest, step.1));
        dearer.map_or(f64::INFINITY, |step| step.0)
    }

    /// The first departure on which a break is not due: its window has closed, and the earliest
    /// such break is over. A vehicle under way cannot leave later, so only its window counts.
    #[inline]
    pub fn excused_from(&self, rule: &Break) -> f64 {
        match self.start_at {
            _ if rule.is_relative => f64::INFINITY,
            Some(_) => rule.window.latest,
            None => rule.window.latest.max(rule.window.earliest + rule.duration_min),
        }
    }
}

#[derive(Clone, Debug)]
pub struct Instance {
    /// The user's id of each [`Place`], for messages.
    pub ids: Vec<String>,
    /// The names of an [`Amount`]'s figures. Bare numbers have one, whose name is empty.
    pub dimensions: Vec<String>,
    /// The name of every skill that a customer or a station asks for.
    pub skills: Vec<String>,
    pub depots: Vec<Depot>,
    pub customers: Vec<Customer>,
    pub stations: Vec<Station>,
    pub vehicle_types: Vec<VehicleType>,
    /// The plain roads with their traffic, and others between the same places.
    pub travel: Travel,
    pub traffic: Traffic,
    pub profiles: Vec<Profile>,
    pub charging: Charging,
    /// What the default engine charges itself for each customer that it gives to another vehicle
    /// type than it is `promised_to`. It is no part of a plan's cost.
    pub move_cost: f64,
}

impl Instance {
    #[inline]
    pub fn roads_of(&self, vehicle: &VehicleType) -> &Travel {
        vehicle.profile.map_or(&self.travel, |profile| &self.profiles[profile].travel)
    }

    #[inline]
    pub fn traffic_of(&self, vehicle: &VehicleType) -> &Traffic {
        vehicle.profile.map_or(&self.traffic, |profile| &self.profiles[profile].traffic)
    }

    /// On the vehicle's own roads, in their traffic and at its speed.
    #[inline]
    pub fn drive(&self, vehicle: &VehicleType, from: Place, to: Place) -> Drive<'_> {
        let roads = (self.roads_of(vehicle), self.traffic_of(vehicle));
        Drive::new(roads, vehicle.speed_factor, from, to)
    }

    pub fn has_negative_price(&self) -> bool {
        self.stations.iter().any(Station::has_negative_price)
    }

    /// With 0 in their place.
    pub fn without_negative_prices(self: &Arc<Self>) -> Arc<Self> {
        let mut instance = self.clone();
        for at in (0..self.stations.len()).filter(|&at| self.stations[at].has_negative_price()) {
            let (Service::Charge { price_per_kwh, .. } | Service::Swap(Swap { price_per_kwh, .. })) =
                &mut Arc::make_mut(&mut instance).stations[at].service;
            Arc::make_mut(&mut price_per_kwh.0)
                .iter_mut()
                .for_each(|step| step.1 = step.1.max(0.0));
        }
        instance
    }

    /// The spans in which some vehicle has a shift: at least one, ascending and apart.
    pub fn working_days(&self) -> Vec<Window> {
        let types = self.vehicle_types.iter();
        let shifts = types.flat_map(|own| {
            if own.shifts.is_empty() { std::slice::from_ref(&own.shift) } else { &own.shifts }
        });
        let mut days: Vec<Window> = shifts.copied().collect();
        days.sort_by(|a, b| a.earliest.total_cmp(&b.earliest));
        days.dedup_by(|next, day| {
            let joins = next.earliest <= day.latest;
            day.latest = if joins { day.latest.max(next.latest) } else { day.latest };
            joins
        });
        if days.is_empty() { vec![Window::ANY_TIME] } else { days }
    }

    pub fn place_count(&self) -> usize {
        self.customer_places().end
    }

    #[inline]
    pub fn customer_places(&self) -> Range<Place> {
        let first = self.station_places().end;
        first..first + self.customers.len()
    }

    #[inline]
    pub fn station_places(&self) -> Range<Place> {
        self.depots.len()..self.depots.len() + self.stations.len()
    }

    #[inline]
    pub fn role(&self, place: Place) -> Role {
        let stations = self.station_places();
        if place < stations.start {
            Role::Depot(place)
        } else if place < stations.end {
            Role::Station(place - stations.start)
        } else {
            Role::Customer(place - stations.end)
        }
    }

    #[inline]
    pub fn customer(&self, place: Place) -> &Customer {
        &self.customers[place - self.customer_places().start]
    }

    #[inline]
    pub fn station(&self, place: Place) -> &Station {
        &self.stations[place - self.station_places().start]
    }
}
