//! The instance arranged for quick look-ups.

use std::ops::Range;
use std::sync::Arc;

use super::neighbours::Neighbours;
use super::terms::tolerated_windows;
use super::{DurationSegment, Goods, OPEN_END, Order, Roads, Segment, Survey, Terms, Vehicle};
use crate::grid::Calendar;
use crate::model::{Customer, Instance, Leg, Place, Route, Window};

/// Two windows nearly touch if the gap is at most this share of either.
const BRIDGED_SHARE: f64 = 0.5;

pub struct Network {
    pub instance: Arc<Instance>,
    pub vehicles: Vec<Vehicle>,
    /// Where they start, each place once.
    pub starts: Vec<Place>,
    /// The plain roads, which say what is near. A route is driven on its vehicle's.
    pub roads: Arc<Roads>,
    pub survey: Survey,
    pub(super) neighbours: Neighbours,
    /// By [`Place`]: the service at a customer, in any of its windows, between them or late; or a reload.
    pub service: Vec<DurationSegment>,
    /// By [`Place`]; empty if nobody has any.
    terms: Vec<Terms>,
    pub prices_lateness: bool,
    /// By [`Place`]. Where the goods vary, their sum is only a lower bound on a trip's load.
    pub demand: Vec<f64>,
    pub goods: Goods,
    /// By [`Place`]; empty if all goods are ready from the start.
    releases: Vec<f64>,
    /// By [`Place`]: when a customer with several windows may be served. Empty if there is none.
    windows: Vec<Vec<Window>>,
    /// The same with those that nearly touch as one. Empty if no one's do.
    bridged_windows: Vec<Vec<Window>>,
    /// Whether a customer asks for a skill that a vehicle lacks, or for the vehicle that has its goods.
    pub has_skills: bool,
    /// Whether the stops of a route have [settings](super::Setting).
    pub(super) has_settings: bool,
    /// Whether a customer has a window or a release time, and whether that or a station's hours bind.
    pub has_timed_visits: bool,
    pub has_windows: bool,
    /// Whether no detour is shorter or quicker than the direct road.
    pub metric: bool,
    /// Whether every distance is the same both ways.
    pub symmetric: bool,
    /// Whether some station can have a queue.
    pub queues: bool,
    /// Whether a plan's cost depends on how the power is shared out, which a route does not know.
    pub shares_power: bool,
    /// Whether some vehicle takes its battery from shift to shift.
    pub has_links: bool,
    /// The stations with no vehicle of the fleet at them.
    pub unbooked: Calendar,
    stations: Range<Place>,
}

/// Why a vehicle may not drive a sequence, whatever the clock, the battery and the load.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Objection {
    Skill {
        customer: Place,
    },
    Reload {
        depot: Place,
    },
    /// On its first trip the goods are not on board, or on a later one no longer.
    Stock {
        customer: Place,
    },
    /// The pickup does not come before the delivery on one trip.
    Pair {
        customer: Place,
    },
}

impl Network {
    /// For a search.
    pub fn new(instance: impl Into<Arc<Instance>>) -> Self {
        let mut network = Self::build(instance.into(), true);
        network.neighbours = Neighbours::new(&network);
        network.survey = Survey::of(&network);
        network
    }

    /// For a few look-ups, which would not repay tables, neighbours and a survey. It keeps the
    /// stations that are closed all day, so that a reason can name them.
    pub fn without_table(instance: impl Into<Arc<Instance>>) -> Self {
        Self::build(instance.into(), false)
    }

    fn build(instance: Arc<Instance>, tabulate: bool) -> Self {
        let size = instance.place_count();
        let (goods, mut releases, mut has_skills) = (Goods::new(&instance), Vec::new(), false);
        let (mut service, mut demand) = (vec![DurationSegment::EMPTY; size], vec![0.0; size]);
        for (visit, depot) in service.iter_mut().zip(&instance.depots) {
            visit.duration = depot.reload_min;
        }
        let specs = || instance.vehicle_types.iter();
        let first_departure = specs().map(|v| v.shift.earliest).fold(f64::INFINITY, f64::min);
        let is_common: Vec<_> =
            (0..instance.skills.len()).map(|skill| specs().all(|v| v.has(&[skill]))).collect();
        let day = Window::around(&instance.working_days());
        let profiles = instance.profiles.iter().map(|own| (&own.travel, &own.traffic));
        let all = [(&instance.travel, &instance.traffic)].into_iter().chain(profiles).enumerate();
        let roads: Vec<_> =
            all.map(|(index, own)| Arc::new(Roads::new(index, own, day, size, tabulate))).collect();
        let (terms, mut windows) = (Terms::all(&instance, &roads), Vec::new());
        for (place, customer) in instance.customer_places().zip(&instance.customers) {
            let latest = customer.window().latest + customer.late_min;
            let parking_min = customer.setup_min - terms.get(place).map_or(0.0, |t| t.parking_min);
            service[place] = DurationSegment::stop(
                Window { latest, ..customer.window() },
                customer.service_min + parking_min,
            );
            if customer.windows.len() > 1 {
                windows.resize(size, Vec::new());
                windows[place].extend(tolerated_windows(customer));
            }
            demand[place] = goods.least_demand(place);
            has_skills |= customer.on_board.is_some()
                || !customer.skills.iter().all(|&skill| is_common[skill]);
            if customer.release_min > first_departure {
                releases.resize(size, 0.0);
                releases[place] = customer.release_min;
            }
        }
        let unbooked = Calendar::new(&instance);
        let vehicles =
            Vehicle::all(&instance, &goods, &roads, &unbooked, !terms.is_empty(), tabulate);
        let is_clocked = vehicles.iter().any(|vehicle| vehicle.is_clocked);
        let mut starts: Vec<Place> = vehicles.iter().map(|vehicle| vehicle.start.place).collect();
        starts.sort_unstable();
        starts.dedup();
        let has_tariff = |&place: &Place| !instance.station(place).price_per_kwh().is_constant();
        let binds = |window: Window| window != Window::ANY_TIME;
        let has_timed_visits =
            !releases.is_empty() || instance.customers.iter().any(|c| binds(c.window()));
        Self {
            starts,
            has_timed_visits,
            has_windows: has_timed_visits || instance.stations.iter().any(|s| binds(s.window())),
            has_settings: !releases.is_empty() || vehicles.iter().any(|v| v.has_choices),
            shares_power: instance.depots.iter().flat_map(|depot| &depot.chargers).any(has_tariff)
                || instance
                    .stations
                    .iter()
                    .flat_map(|s| &s.site)
                    .any(|site| site.peak_cost_per_kw > 0.0),
            has_links: vehicles.iter().any(|vehicle| vehicle.is_linked),
            vehicles,
            goods,
            releases,
            bridged_windows: if is_clocked { Vec::new() } else { bridged_windows(&windows) },
            windows,
            prices_lateness: terms.iter().any(|own| own.late_per_min > 0.0),
            terms,
            has_skills,
            service,
            demand,
            metric: roads.iter().all(|roads| roads.travel.is_metric()),
            symmetric: roads.iter().all(|roads| roads.symmetric),
            queues: instance.station_places().any(|station| unbooked[station].is_limited()),
            unbooked,
            stations: instance.station_places(),
            roads: roads[0].clone(),
            survey: Survey::default(),
            neighbours: Neighbours::default(),
            instance,
        }
    }

    #[inline(always)]
    pub fn is_station(&self, place: Place) -> bool {
        self.stations.contains(&place)
    }

    #[inline(always)]
    pub fn is_customer(&self, place: Place) -> bool {
        (self.stations.end..OPEN_END).contains(&place)
    }

    /// What the search charges itself for the customers among these that are promised to another.
    #[inline]
    pub fn move_cost(&self, vehicle_type: usize, places: &[Place]) -> f64 {
        if self.instance.move_cost == 0.0 {
            return 0.0;
        }
        let vehicle_type = self.vehicles[vehicle_type].type_index;
        let customers = places.iter().filter(|&&place| self.is_customer(place));
        let promised = customers.filter_map(|&place| self.instance.customer(place).promised_to);
        self.instance.move_cost * promised.filter(|&other| other != vehicle_type).count() as f64
    }

    /// The vehicles of a type, shift by shift.
    pub fn shifts_of(&self, type_index: usize) -> impl Iterator<Item = &Vehicle> + Clone {
        let later = &self.vehicles[self.instance.vehicle_types.len()..];
        let later = &later[later.partition_point(|vehicle| vehicle.type_index < type_index)..];
        let later = later.iter().take_while(move |vehicle| vehicle.type_index == type_index);
        [&self.vehicles[type_index]].into_iter().chain(later)
    }

    /// The one that drives a timed route.
    pub fn vehicle_of(&self, route: &Route) -> &Vehicle {
        let first = &self.vehicles[route.vehicle_type];
        let rank = first.shift_at(route.stops.first().map_or(0.0, |stop| stop.start_min));
        self.shifts_of(route.vehicle_type).nth(rank).unwrap_or(first)
    }

    /// The shortest sequences in which a vehicle could serve a customer's order. It may
    /// have to reload first.
    pub fn lone_sequences(&self, vehicle: &Vehicle, customer: Place) -> Vec<Vec<Place>> {
        let order = self.goods.order(customer);
        let suits = |is_first| order.iter().all(|&c| self.goods.suits_trip(vehicle, c, is_first));
        let depots =
            vehicle.reload_depots.iter().filter(|_| vehicle.may_reload_first && suits(false));
        let mut all: Vec<_> = depots.map(|&depot| [&[depot], &order[..]].concat()).collect();
        if suits(true) || all.is_empty() {
            all.insert(0, order.to_vec());
        }
        all
    }

    /// The service at a customer, or a reload.
    #[inline(always)]
    pub fn visit(&self, customer: Place) -> Segment {
        let stops = u32::from(customer >= self.stations.end);
        Segment { stops, ..Segment::stop(self.service[customer], self.demand[customer]) }
    }

    /// The work that an order brings wherever it goes.
    #[inline(always)]
    pub fn visit_of(&self, order: &Order) -> Segment {
        match **order {
            [pickup, delivery] => {
                self.visit(pickup).with_detour(Leg::default(), &self.visit(delivery))
            }
            _ => self.visit(order[0]),
        }
    }

    /// Forbids or again allows the lateness of customers who have one window and a price for it.
    pub fn hold_to_windows(&mut self, customers: &[Place], is_firm: bool) {
        for &place in customers {
            let customer = self.instance.customer(place);
            let (late_min, late_per_min) =
                if is_firm { (0.0, 0.0) } else { (customer.late_min, customer.late_cost_per_min) };
            self.service[place].latest = customer.window().latest + late_min;
            self.terms[place].late_per_min = late_per_min;
        }
        self.prices_lateness = self.terms.iter().any(|own| own.late_per_min > 0.0);
    }

    #[inline(always)]
    pub fn terms(&self, place: Place) -> Terms {
        self.terms.get(place).copied().unwrap_or(Terms::NONE)
    }

    /// For a service that starts at a minute: with the end of the last window that has opened.
    #[inline(always)]
    pub fn terms_at(&self, place: Place, start: f64) -> Terms {
        let mut terms = self.terms(place);
        if terms.late_per_min > 0.0 && !self.windows_to_choose(place).is_empty() {
            terms.due = self.instance.customer(place).window_at(start).map_or(start, |w| w.latest);
        }
        terms
    }

    /// A customer's windows if it has several, and otherwise none.
    #[inline]
    pub fn windows_to_choose(&self, place: Place) -> &[Window] {
        self.windows.get(place).map_or(&[], Vec::as_slice)
    }

    /// The same with those that nearly touch as one, so that a route can slide across them.
    #[inline]
    pub fn spans_to_choose(&self, place: Place) -> &[Window] {
        match self.bridged_windows.get(place) {
            Some(spans) if spans.len() > 1 => spans,
            Some(_) => &[],
            None => self.windows_to_choose(place),
        }
    }

    #[inline]
    pub fn has_bridged_windows(&self) -> bool {
        !self.bridged_windows.is_empty()
    }

    pub fn has_releases(&self) -> bool {
        !self.releases.is_empty()
    }

    /// When the goods are ready for the trip that these places begin with.
    #[inline(always)]
    pub fn release(&self, places: &[Place]) -> f64 {
        if self.releases.is_empty() {
            return 0.0;
        }
        let trip = places.iter().take_while(|&&place| !self.goods.is_depot(place));
        trip.fold(0.0, |latest, &place| self.releases[place].max(latest))
    }

    /// The work at one place of a sequence. A reload waits for the goods of its trip.
    #[inline(always)]
    pub fn work(&self, sequence: &[Place], at: usize) -> DurationSegment {
        match self.service[sequence[at]] {
            reload if self.goods.is_depot(sequence[at]) => {
                reload.not_before(self.release(&sequence[at + 1..]))
            }
            service => service,
        }
    }

    #[inline(always)]
    pub fn may_serve(&self, vehicle: &Vehicle, customer: Place) -> bool {
        !self.has_skills || {
            let Customer { skills, on_board, .. } = self.instance.customer(customer);
            vehicle.has(skills) && on_board.is_none_or(|carrier| carrier == vehicle.index)
        }
    }

    /// The first thing that speaks against these places, which may include stations.
    pub fn objection(&self, vehicle: &Vehicle, places: &[Place]) -> Option<Objection> {
        let in_trip = |place: &&Place| !self.goods.is_depot(**place);
        let mut is_first_trip = true;
        places.iter().enumerate().find_map(|(at, &place)| {
            if self.goods.is_depot(place) {
                is_first_trip = false;
                let may = vehicle.reload_depots.contains(&place);
                return (!may).then_some(Objection::Reload { depot: place });
            } else if self.is_customer(place) && !self.may_serve(vehicle, place) {
                return Some(Objection::Skill { customer: place });
            } else if !self.goods.suits_trip(vehicle, place, is_first_trip) {
                return Some(Objection::Stock { customer: place });
            }
            let &[pickup, delivery] = &*self.goods.order(place) else { return None };
            let is_paired = match place == pickup {
                true => places[at..].iter().take_while(in_trip).any(|&other| other == delivery),
                false => {
                    places[..at].iter().rev().take_while(in_trip).any(|&other| other == pickup)
                }
            };
            (!is_paired).then_some(Objection::Pair { customer: place })
        })
    }

    /// The same in brief, for places whose depots come from a route of this instance.
    #[inline(always)]
    pub fn admits(&self, vehicle: &Vehicle, places: &[Place]) -> bool {
        !self.is_selective() || self.objection(vehicle, places).is_none()
    }

    /// Whether it takes more than sums to tell that a vehicle can carry a sequence.
    #[inline(always)]
    pub fn is_selective(&self) -> bool {
        self.has_skills || self.goods.vary
    }

    /// Whether it has a customer, or a vehicle that is under way.
    pub fn is_worth_a_route(&self, vehicle_type: Option<usize>, sequence: &[Place]) -> bool {
        vehicle_type.is_some_and(|index| self.vehicles[index].start.is_under_way)
            || sequence.iter().any(|&place| self.is_customer(place))
    }

    /// Whether a route may pass from one vehicle type to another.
    pub fn may_hand_over(&self, from: usize, to: usize) -> bool {
        from == to || [from, to].iter().all(|&index| !self.vehicles[index].start.is_under_way)
    }

    /// Whether nothing but the clock or the battery could keep a vehicle from driving a sequence.
    pub fn can_carry(&self, vehicle: &Vehicle, sequence: &[Place]) -> bool {
        self.objection(vehicle, sequence).is_none()
            && vehicle.overload(self.goods.load(vehicle, sequence)) == 0.0
    }
}

fn bridged_windows(windows: &[Vec<Window>]) -> Vec<Vec<Window>> {
    let length = |window: &Window| window.latest - window.earliest;
    let nearly_touch =
        |a: &Window, b: &Window| b.earliest - a.latest <= BRIDGED_SHARE * length(a).min(length(b));
    let runs = || windows.iter().map(|own| own.chunk_by(nearly_touch));
    if runs().flatten().all(|run| run.len() == 1) {
        return Vec::new();
    }
    let span = |run: &[Window]| Window { latest: run[run.len() - 1].latest, ..run[0] };
    runs().map(|runs| runs.map(span).collect()).collect()
}
