//! A route while the search edits it: its stations stand among its customers and reloads.

mod arcs;
mod bounds;
mod clocked;
mod splicing;
mod trips;

use std::ops::Range;

use crate::eval::{
    CustomerRun, Effort, Estimator, LoadProfile, Network, OPEN_END, PartialRoute, PlannedRoute,
    Planner, RouteCost, Segment, Setting, Summary, Tolls, Vehicle, at_least, at_most,
};
use crate::model::{Leg, Place, ROUNDING};
use arcs::ArcColumns;
pub use bounds::Query;

#[derive(Debug, Default)]
pub struct WorkingRoute {
    /// As last planned, but for the vehicle type. Edits change only the fields below.
    pub planned: PlannedRoute,
    /// From its start, which may be any place, to its end; empty while no vehicle drives it.
    pub nodes: Vec<Place>,
    pub legs: Vec<Leg>,
    arcs: ArcColumns,
    /// One for each node, if the network has settings.
    settings: Vec<Setting>,
    /// Only kept up where the goods vary.
    pub profile: LoadProfile,
    /// Summaries from the start and from the end, as far as they have been asked for.
    prefixes: Vec<PartialRoute>,
    suffixes: Vec<PartialRoute>,
    /// One for each prefix, if its vehicle is clocked.
    tolls: Vec<Tolls>,
    pub state: RouteState,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct RouteState {
    pub customers: usize,
    pub reloads: usize,
    pub move_cost: f64,
    /// The departure that was last planned, if it was chosen.
    leaves: f64,
    /// With the stations as they are. Every edit keeps these three up to date.
    pub summary: Summary,
    pub estimate: RouteCost,
    pub slack: Slack,
    pub estimator: Estimator,
    /// As last laid out: the customers alone, and the route that they make without stations.
    pub run: Option<CustomerRun>,
    pub direct: Segment,
    /// What its stations then added in km and minutes, and the most that placing them anew could
    /// save.
    pub station_detours: Leg,
    pub avoidable: f64,
    /// The least detour to a further station, once it has been asked for.
    stop_detour: Option<Leg>,
}

/// What a route has left for one more customer, and what it asks for a detour.
#[derive(Clone, Copy, Debug, Default)]
pub struct Slack {
    /// Infinite where the goods vary, and no one number tells.
    pub load: f64,
    /// The time that is left of the day, and the waiting that a detour could use instead.
    pub spare_min: f64,
    pub idle_min: f64,
    pub per_km: f64,
    pub per_min: f64,
    /// A detour that costs less than this changes nothing but the distance.
    pub exact_below: f64,
    /// Whether insertion passes it by, until it is next edited.
    pub is_barred: bool,
}

impl WorkingRoute {
    pub fn new(network: &Network, planned: PlannedRoute) -> Self {
        let mut route = Self { planned, ..Self::default() };
        route.follow_plan(network);
        route
    }

    pub fn copy_from(&mut self, other: &Self) {
        self.planned.clone_from(&other.planned);
        self.nodes.clone_from(&other.nodes);
        self.legs.clone_from(&other.legs);
        self.arcs.copy_from(&other.arcs);
        self.prefixes.clone_from(&other.prefixes);
        self.suffixes.clone_from(&other.suffixes);
        self.state = other.state;
        if !other.settings.is_empty() {
            self.settings.clone_from(&other.settings);
            self.tolls.clone_from(&other.tolls);
        }
        self.profile.copy_from(&other.profile);
    }

    #[inline(always)]
    pub fn vehicle<'a>(&self, network: &'a Network) -> &'a Vehicle {
        &network.vehicles[self.planned.vehicle_type]
    }

    #[inline]
    pub fn is_open(&self) -> bool {
        !self.nodes.is_empty()
    }

    #[inline]
    pub fn is_under_way(&self, network: &Network) -> bool {
        self.vehicle(network).start.is_under_way
    }

    #[inline]
    pub fn has_stations(&self) -> bool {
        self.nodes.len() > self.state.customers + self.state.reloads + 2
    }

    /// Whether planning it anew could make good some time warp.
    #[inline]
    pub fn may_mend(&self, network: &Network) -> bool {
        self.has_stations() || self.vehicle(network).has_choices
    }

    /// The share of its time that it was planned to lose at chargers slower than the quickest. The
    /// estimates take that as given, and so see no room in it.
    pub fn slow_share(&self, network: &Network) -> f64 {
        let vehicle = self.vehicle(network);
        let on_the_road = self.planned.stops.iter().filter(|stop| stop.overlap_min.is_none());
        let lost = on_the_road
            .filter(|stop| vehicle.profile(stop.station).curve.is_some())
            .map(|stop| stop.kwh * (vehicle.profile(stop.station).pace - vehicle.least_pace));
        if vehicle.timed {
            lost.sum::<f64>() / self.state.summary.segment.timing.duration
        } else {
            0.0
        }
    }

    /// Its places between the two ends.
    pub fn stops(&self) -> &[Place] {
        &self.nodes[1..self.nodes.len() - 1]
    }

    pub fn position(&self, customer: Place) -> usize {
        1 + self.stops().iter().position(|&place| place == customer).expect("it is on this route")
    }

    pub fn is_overloaded(&self, network: &Network) -> bool {
        self.vehicle(network).overload(self.state.summary.segment.load) > 0.0
    }

    /// Of a planned route.
    pub fn breaks_rule(&self, network: &Network) -> bool {
        self.planned.cost.time_warp > 0.0 || self.is_overloaded(network)
    }

    pub fn close(&mut self) {
        self.planned.sequence.clear();
        self.planned.stops.clear();
        self.planned.slots.clear();
        (self.planned.id, self.planned.cost) = Default::default();
        self.nodes.clear();
        self.state = RouteState::default();
    }

    /// Makes `planned` list the sequence as edited. Its stops and cost are void until planned.
    pub fn list_sequence(&mut self, network: &Network) -> &[Place] {
        let places = self.nodes[1..self.nodes.len() - 1].iter();
        self.planned.sequence.clear();
        self.planned.sequence.extend(places.filter(|&&place| !network.is_station(place)));
        &self.planned.sequence
    }

    /// Lays the route out as it was planned.
    pub fn follow_plan(&mut self, network: &Network) {
        let vehicle = self.vehicle(network);
        self.nodes.clear();
        self.nodes.push(vehicle.start.place);
        self.nodes.extend(self.planned.path());
        self.nodes.push(vehicle.end);
        self.index(network, true);
    }

    /// Lays the route out along these places, unplanned.
    pub fn lay_out(&mut self, network: &Network, places: impl Iterator<Item = Place>) {
        self.nodes.clear();
        self.nodes.extend([0].into_iter().chain(places).chain([0]));
        self.relay(network, true);
        if self.state.reloads > 0 && self.drop_reloads(network, |_| false) {
            self.relay(network, true);
        }
    }

    /// Lays the route out again for its vehicle, with the stations that can still be of use or
    /// with none.
    pub fn relay(&mut self, network: &Network, keep_stations: bool) {
        let vehicle = self.vehicle(network);
        let last = self.nodes.len() - 1;
        (self.nodes[0], self.nodes[last]) = (OPEN_END, vehicle.end);
        let serves = |station| keep_stations && network.instance.station(station).serves(vehicle);
        self.nodes.retain(|&place| !network.is_station(place) || serves(place));
        self.nodes[0] = vehicle.start.place;
        self.list_sequence(network);
        self.index(network, false);
        if self.has_stations() && !network.survey.short_cuts && !self.needs_stations(vehicle) {
            self.relay(network, false);
        }
    }

    /// Whether it would lack energy without its stations, going by their detours as laid out.
    #[inline]
    pub fn needs_stations(&self, vehicle: &Vehicle) -> bool {
        vehicle.kwh(self.state.summary.segment.energy_km - self.state.station_detours.energy_km)
            > vehicle.free_kwh
    }

    /// Works out all that follows from `nodes` and the planned sequence.
    fn index(&mut self, network: &Network, is_planned: bool) {
        let vehicle = self.vehicle(network);
        self.legs.clear();
        self.legs.extend(self.nodes.windows(2).map(|arc| vehicle.roads.finite_leg(arc[0], arc[1])));
        self.prefixes.clear();
        self.suffixes.clear();
        if network.has_settings {
            self.set_nodes(network, is_planned);
        }
        let stops = if network.goods.has_reloads { self.stops() } else { &[] };
        let reloads = stops.iter().filter(|&&place| network.goods.is_depot(place)).count();
        let sequence = &self.planned.sequence;
        let stations = self.stops().iter().copied().filter(|&place| network.is_station(place));
        self.state = RouteState {
            customers: sequence.len() - reloads,
            reloads,
            leaves: self.planned.slots.places.first().map_or(0.0, |slot| slot.window.earliest),
            estimator: Estimator::new(vehicle, stations),
            run: Some(CustomerRun::of(network, vehicle, sequence)),
            ..RouteState::default()
        };
        self.refresh(network, 0);
        let has_stations = self.has_stations();
        let state = &mut self.state;
        if is_planned && (has_stations || vehicle.is_hard_to_estimate()) {
            state.estimator.calibrate(vehicle, &state.summary, &self.planned);
            state.estimate = state.estimator.cost(vehicle, &state.summary, Leg::default());
        }
        let whole = state.summary.segment;
        state.direct = whole;
        let direct = state
            .run
            .filter(|_| has_stations)
            .map(|run| run.driven_by(network, vehicle, &self.planned.sequence));
        if let Some(direct) = direct.filter(|direct| direct.segment.km.is_finite()) {
            let tolls = Tolls { lateness: self.planned.slots.lateness, ..state.summary.tolls };
            let direct =
                Summary { tolls: if is_planned { tolls } else { state.summary.tolls }, ..direct };
            let least = Estimator::without_stations(vehicle).cost(vehicle, &direct, Leg::default());
            state.direct = direct.segment.carrying(whole.load);
            state.avoidable = at_least(state.estimate.total - least.total, 0.0);
            state.station_detours = Leg {
                km: whole.km - direct.segment.km,
                minutes: at_least(whole.busy_min - direct.segment.busy_min, 0.0),
                energy_km: whole.energy_km - direct.segment.energy_km,
            };
        }
    }

    /// Takes out the customers among the nodes in `range`. [`Self::refresh`] must follow.
    pub fn remove(&mut self, network: &Network, range: Range<usize>, removed: &mut Vec<Place>) {
        let known = removed.len();
        self.cut(network, range, |place| {
            let goes = network.is_customer(place);
            removed.extend(goes.then_some(place));
            goes
        });
        self.state.customers -= removed.len() - known;
    }

    /// Takes out those nodes in `range` that `goes` names. Their breaks pass to the node before.
    #[inline(always)]
    fn cut(&mut self, network: &Network, range: Range<usize>, mut goes: impl FnMut(Place) -> bool) {
        self.forget(range.clone());
        let (mut kept, has_settings) = (range.start, network.has_settings);
        for at in range.clone() {
            if !goes(self.nodes[at]) {
                self.nodes[kept] = self.nodes[at];
                if has_settings {
                    self.settings[kept] = self.settings[at];
                }
                kept += 1;
            } else if has_settings && self.settings[at].rest_min > 0.0 {
                self.settings[kept - 1].rest_min += self.settings[at].rest_min;
                self.prefixes.truncate(kept - 1);
            }
        }
        if has_settings {
            self.settings.drain(kept..range.end);
        }
        self.nodes.drain(kept..range.end);
        self.legs.drain(kept..range.end);
        for at in range.start - 1..kept {
            self.legs[at] =
                self.vehicle(network).roads.finite_leg(self.nodes[at], self.nodes[at + 1]);
        }
    }

    /// Brings the summary up to date, which is quickest at an arc that has changed.
    pub fn refresh(&mut self, network: &Network, at: usize) {
        let vehicle = self.vehicle(network);
        self.arcs.rebuild(&vehicle.roads, network.has_windows, &self.nodes, &self.legs);
        if vehicle.feels_load {
            self.load_legs(network);
        }
        if network.has_releases() {
            self.release_trips(network);
        }
        if self.is_order_free(vehicle) {
            let mut whole = Segment::default();
            for (leg, &place) in self.legs.iter().zip(&self.nodes[1..]) {
                let visit =
                    if place == OPEN_END { Segment::default() } else { network.visit(place) };
                whole = whole.with_detour(*leg, &visit);
            }
            return self.note_loaded(network, Summary::without_stations(vehicle, whole));
        }
        if vehicle.is_clocked {
            let summary = self.follow_clock(network);
            return self.note_loaded(network, summary);
        }
        if network.has_windows {
            let last = self.nodes.len() - 1;
            for (at, prefix) in self.prefixes.iter().enumerate() {
                self.arcs.note_prefix(at, prefix.segment.timing);
            }
            for (back, suffix) in self.suffixes.iter().enumerate() {
                self.arcs.note_suffix(last - back, suffix.segment.timing);
            }
            self.summarise(network, last - 1, last - 1);
        }
        let leg = self.legs[at];
        let (prefix, suffix) = self.around(network, at);
        let summary = prefix.join(vehicle, leg, suffix);
        self.note_loaded(network, summary);
    }

    #[inline(always)]
    fn note_loaded(&mut self, network: &Network, mut summary: Summary) {
        if network.goods.vary {
            let load = self.profile.update(&network.goods, self.vehicle(network), &self.nodes);
            summary.segment = summary.segment.carrying(load);
        }
        self.state.move_cost = network.move_cost(self.planned.vehicle_type, self.stops());
        self.note(network, summary);
    }

    /// The summaries up to the node at `at`, and from the next one on.
    #[inline(always)]
    pub fn around(&mut self, network: &Network, at: usize) -> (&PartialRoute, &PartialRoute) {
        let back = self.nodes.len() - 2 - at;
        if self.prefixes.len() <= at || self.suffixes.len() <= back {
            self.summarise(network, at, back);
        }
        (&self.prefixes[at], &self.suffixes[back])
    }

    /// The least detour to a station from an arc that has none at its ends.
    pub fn stop_detour(&mut self, network: &Network, planner: &mut Planner) -> Leg {
        *self.state.stop_detour.get_or_insert_with(|| {
            let is_free = |arc: &[Place]| !arc.iter().any(|&end| network.is_station(end));
            let arcs = self.nodes.windows(2).zip(&self.legs).filter(|(arc, _)| is_free(arc));
            let detours = arcs.map(|(arc, direct)| {
                let arc = [arc[0], arc[1]];
                let by = planner.by_station(self.planned.vehicle_type, arc, Effort::Quick);
                by.zip(*direct, |by, direct| at_least(by - direct, 0.0))
            });
            let least = detours.min_by(|a, b| a.km.total_cmp(&b.km));
            least.filter(|detour| detour.km.is_finite()).unwrap_or_default()
        })
    }

    /// Keeps what an edited copy, which is about to be dropped, has learnt about stations.
    #[inline]
    pub fn learn_from(&mut self, edited: &Self) {
        self.state.stop_detour = self.state.stop_detour.or(edited.state.stop_detour);
    }

    /// Whether only sums matter, so that no prefixes and suffixes are needed.
    #[inline(always)]
    fn is_order_free(&self, vehicle: &Vehicle) -> bool {
        !vehicle.timed && !self.has_stations()
    }

    #[inline(always)]
    fn note(&mut self, network: &Network, summary: Summary) {
        let vehicle = self.vehicle(network);
        let (estimator, whole) = (&self.state.estimator, &summary.segment);
        let working_min = estimator.working_min(vehicle, &summary);
        let idle_min = at_least(whole.timing.duration - working_min, 0.0);
        let (per_km, charging_min) = estimator.per_km(vehicle, &summary);
        let paid_min = if idle_min > ROUNDING { 0.0 } else { charging_min };
        let per_min = vehicle.least_per_min(whole.timing.duration);
        let mut exact_below = f64::NEG_INFINITY;
        if self.is_order_free(vehicle) && summary.lacking_kwh == 0.0 && !network.goods.vary {
            let range_km = at_most(vehicle.sure_km, vehicle.roads.no_road_km / 2.0);
            exact_below = (0.999 * range_km - whole.km) * per_km;
        }
        let day_min =
            if (whole.stops as usize) < vehicle.max_stops { vehicle.longest_day_min } else { 0.0 };
        self.state.slack = Slack {
            load: if network.goods.vary {
                f64::INFINITY
            } else {
                at_least(vehicle.capacity - whole.load, 0.0) + ROUNDING
            },
            spare_min: at_least(day_min - working_min, 0.0) + ROUNDING,
            idle_min,
            per_km: per_km + paid_min * per_min,
            per_min,
            exact_below,
            is_barred: false,
        };
        self.state.estimate = estimator.cost(vehicle, &summary, Leg::default());
        self.state.summary = summary;
    }

    /// Keeps the summaries of the nodes outside the range.
    #[inline(always)]
    fn forget(&mut self, changed: Range<usize>) {
        self.prefixes.truncate(changed.start);
        self.suffixes.truncate(self.nodes.len() - changed.end);
    }

    /// Extends the prefixes up to node `at`, and the suffixes to so many nodes `back` from the end.
    fn summarise(&mut self, network: &Network, at: usize, back: usize) {
        let (vehicle, last) = (self.vehicle(network), self.legs.len());
        if self.prefixes.is_empty() {
            self.prefixes.push(PartialRoute::departure(vehicle, self.settings.first()));
            self.arcs.note_prefix(0, self.prefixes[0].segment.timing);
        }
        if self.suffixes.is_empty() {
            self.suffixes.push(PartialRoute::homecoming(vehicle));
            self.arcs.note_suffix(last, vehicle.homecoming);
        }
        let mut prefix = self.prefixes[self.prefixes.len() - 1];
        for node in self.prefixes.len()..at + 1 {
            prefix = prefix.extend::<true>(
                network,
                vehicle,
                self.legs[node - 1],
                self.nodes[node],
                self.settings.get(node),
            );
            self.arcs.note_prefix(node, prefix.segment.timing);
            self.prefixes.push(prefix);
        }
        let mut suffix = self.suffixes[self.suffixes.len() - 1];
        for node in (last - back..last + 1 - self.suffixes.len()).rev() {
            suffix = suffix.extend::<false>(
                network,
                vehicle,
                self.legs[node],
                self.nodes[node],
                self.settings.get(node),
            );
            self.arcs.note_suffix(node, suffix.segment.timing);
            self.suffixes.push(suffix);
        }
    }
}
