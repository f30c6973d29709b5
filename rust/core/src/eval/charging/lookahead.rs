//! What lies ahead at each point of a route, and the lower bound on its cost that follows.

use std::cell::RefCell;

use super::availability::Occasion;
use super::candidates::{CandidateStations, Shortlist};
use super::label::{State, departures};
use crate::eval::segment::{DurationSegment, at_least, at_most};
use crate::eval::station::{Demand, USUAL_SHARE};
use crate::eval::{DelayCost, Effort, Network, Request, Tour, Vehicle};
use crate::grid::Gap;
use crate::model::{Leg, Place, ROUNDING, Window};

/// The way to a quick station is taken to be this share of the drive that its energy is for.
const DETOUR_SHARE: f64 = 0.25;
/// A quick plan takes it that stations make a route no more than so many times as long.
const LONGEST_DETOURS: f64 = 1.5;

/// The drive to the next customer, or home, and all that follows without a station stop.
#[derive(Clone, Copy, Debug)]
pub struct Stage {
    pub direct: Leg,
    /// The direct drive, or less where a station is a short cut.
    pub shortest: Leg,
    /// The service at its end.
    pub arrival: DurationSegment,
    pub stations: Shortlist,
    /// From the arrival to the end of the route.
    pub rest: DurationSegment,
    pub rest_km: f64,
    pub rest_energy_km: f64,
    /// What is on board multiplies `energy_km` by this. The stage's own legs include it.
    pub load_factor: f64,
    /// The minutes of reloading at chargers, from its start on.
    pub reload_min: f64,
    /// Driving and service, without waiting.
    pub rest_busy_min: f64,
    /// The least detour to a station on this stage, and on any later one.
    pub detour: Leg,
    pub later_detour: Leg,
    /// The level at its start with which a station or the route's end is still in reach.
    pub escape_kwh: f64,
    /// Whether no customer from its end on has a choice of windows, so that `rest` is exact.
    pub is_settled: bool,
    /// Of a clocked vehicle: by when it has to get to its end, the lateness that is certain from there
    /// on, and what a later start there adds.
    pub deadline: f64,
    pub least_lateness: f64,
    pub delay_cost: DelayCost,
    /// The period in which it is likely to begin.
    pub period: usize,
}

/// What a bound has to know of a label besides its state.
#[derive(Clone, Copy, Debug, Default)]
pub struct Outlook {
    /// The breaks that may still fall due, as bits.
    pub owed: u64,
    /// How much longer its last charge might take without making it any later.
    pub spare_min: f64,
}

#[derive(Default)]
pub struct Lookahead {
    pub departure: DurationSegment,
    pub stages: Vec<Stage>,
    /// In traffic: the departure by which labels time their legs. Without it they take the quickest.
    pub leaves: Option<f64>,
    pub(super) tour: Tour,
    /// Recent ones, by their request's key.
    pub(super) departures: [(u64, f64); 32],
    /// Whether a stop can pay where no energy is lacking: some `shortest` differs from its `direct`,
    /// or a price is negative.
    pub short_cuts: bool,
    /// Whether windows that nearly touch count as one.
    is_bridged: bool,
    /// Whether its detours could take it beyond its `max_km` or its `max_driving_min`.
    pub minds_km: bool,
    /// The time warp that no charging changes: for too many stops, and where the route may pass its
    /// range. The stages' energy is then cut to fit.
    pub overrun_min: f64,
    /// The money that a kWh of range is likely to save in detours, and the minutes with its charging.
    pub range_value: f64,
    pub range_min: f64,
    gaps: RefCell<Vec<Gap>>,
}

pub fn arc(vehicle: &Vehicle, sequence: &[Place], stage: usize) -> [Place; 2] {
    let place = |at: usize, end: Place| sequence.get(at).copied().unwrap_or(end);
    [place(stage.wrapping_sub(1), vehicle.start.place), place(stage, vehicle.end)]
}

pub fn lesser(a: Leg, b: Leg) -> Leg {
    a.zip(b, at_most)
}

impl Lookahead {
    /// Returns false if some stage cannot be driven at all. `count` says how many stations each
    /// stage gets, in place of what the effort says.
    pub fn take(
        &mut self,
        network: &Network,
        candidates: &mut CandidateStations,
        request: &Request,
        count: Option<usize>,
    ) -> bool {
        let (vehicle, sequence) = (request.vehicle(network), request.sequence);
        let arc = |stage: usize| arc(vehicle, sequence, stage);

        self.departure = vehicle.start.departure.not_before(network.release(sequence));
        self.short_cuts = vehicle.is_paid();
        self.stages.clear();
        self.stages.extend((0..sequence.len() + 1).map(|stage| {
            let [from, to] = arc(stage);
            let direct = vehicle.leg(from, to);
            let reloads = stage > 0 && !vehicle.stations.at_depot(from).is_empty();
            Stage {
                direct,
                shortest: direct,
                arrival: sequence
                    .get(stage)
                    .map_or(vehicle.homecoming, |_| network.work(sequence, stage)),
                is_settled: true,
                deadline: f64::INFINITY,
                least_lateness: 0.0,
                delay_cost: DelayCost::FREE,
                period: 0,
                stations: Shortlist::default(),
                rest: vehicle.homecoming,
                rest_km: 0.0,
                rest_energy_km: 0.0,
                load_factor: 1.0,
                reload_min: if reloads { network.service[from].duration } else { 0.0 },
                rest_busy_min: 0.0,
                detour: Leg::NO_ROAD,
                later_detour: Leg::NO_ROAD,
                escape_kwh: 0.0,
            }
        }));
        if vehicle.feels_load {
            for (stage, factor) in
                self.stages.iter_mut().zip(network.goods.load_factors(vehicle, sequence))
            {
                stage.load(factor);
            }
        }
        let km: f64 = self.stages.iter().map(|stage| stage.direct.energy_km).sum();
        let busy_min = |stages: &[Stage]| {
            stages
                .iter()
                .map(|s| s.direct.minutes + s.arrival.duration)
                .filter(|minutes| minutes.is_finite())
                .sum()
        };
        self.overrun_min = 0.0;
        if request.may_overrun && !vehicle.can_recharge && vehicle.free_kwh > 0.0 && km.is_finite()
        {
            self.overrun_min =
                vehicle.overrun_min(vehicle.kwh(km) - vehicle.free_kwh, km, busy_min(&self.stages));
            for stage in self.stages.iter_mut().filter(|_| self.overrun_min > 0.0) {
                stage.load(vehicle.free_kwh / vehicle.kwh(km));
            }
        }
        if sequence.len() > vehicle.max_stops {
            let stops = sequence.iter().filter(|&&place| network.is_customer(place)).count();
            self.overrun_min += vehicle.too_many(stops as u32, busy_min(&self.stages));
        }
        if vehicle.must_charge_first() && vehicle.yard.is_none() {
            return false;
        }
        let needs_energy = vehicle.kwh(km) > vehicle.own_kwh + ROUNDING
            || vehicle.is_paid()
            || vehicle.must_charge_first();
        if (needs_energy || !network.metric) && (vehicle.can_recharge || vehicle.yard.is_some()) {
            candidates.tidy();
            for (at, stage) in self.stages.iter_mut().enumerate() {
                stage.stations = match count {
                    _ if vehicle.is_paid() => {
                        let own = request
                            .present
                            .iter()
                            .flat_map(|route| &route.stops)
                            .filter(|s| s.after == at && s.overlap_min.is_none());
                        candidates.along(
                            request.vehicle_type,
                            arc(at),
                            own.map(|stop| stop.station),
                        )
                    }
                    None => candidates.between(request.vehicle_type, arc(at), request.effort),
                    Some(_) => candidates.choose(request.vehicle_type, arc(at), count),
                };
                if at == 0 && vehicle.yard.is_none() {
                    stage.stations.skip(vehicle.stations.at_depot(vehicle.start.place).len());
                }
                let least = stage.stations.least.loaded(stage.load_factor);
                if least.km + ROUNDING < stage.direct.km
                    || least.minutes + ROUNDING < stage.direct.minutes
                    || vehicle.kwh(least.energy_km) + ROUNDING < vehicle.kwh(stage.direct.energy_km)
                {
                    stage.shortest = lesser(least, stage.direct);
                    self.short_cuts = true;
                }
                stage.detour = least - stage.shortest;
            }
        }
        self.leaves = None;
        if vehicle.is_clocked && !self.forecast(network, request) {
            return false;
        }
        let timed = vehicle.timed || request.calendar.is_some();
        for at in (1..self.stages.len()).rev() {
            let [stage, next] = &mut self.stages[at - 1..=at] else { continue };
            stage.rest_km = next.shortest.km + next.rest_km;
            stage.rest_energy_km = next.shortest.energy_km + next.rest_energy_km;
            stage.reload_min += next.reload_min;
            stage.later_detour = lesser(next.detour, next.later_detour);
            if timed {
                stage.rest = stage.arrival.join(next.shortest.minutes, next.rest);
                stage.rest_busy_min =
                    stage.arrival.duration + next.shortest.minutes + next.rest_busy_min;
            }
        }
        let least_km = self.stages[0].shortest.km + self.stages[0].rest_km;
        let longest =
            if request.effort == Effort::Quick { LONGEST_DETOURS * least_km } else { f64::MAX };
        self.minds_km = vehicle.max_km < longest || vehicle.minds_driving;
        least_km.is_finite()
    }

    /// Notes which stages have a choice of windows ahead.
    pub fn note_windows(&mut self, network: &Network, sequence: &[Place], is_bridged: bool) {
        self.is_bridged = is_bridged;
        let chooses = |&place: &Place| !self.windows_to_choose(network, place).is_empty();
        let last_choice = sequence.iter().rposition(chooses);
        for (at, stage) in self.stages.iter_mut().enumerate() {
            stage.is_settled = last_choice < Some(at);
        }
    }

    #[inline]
    pub fn windows_to_choose<'n>(&self, network: &'n Network, place: Place) -> &'n [Window] {
        if self.is_bridged {
            network.spans_to_choose(place)
        } else {
            network.windows_to_choose(place)
        }
    }

    /// Once the stations are chosen: how much range a label needs, and what more is worth.
    pub fn weigh_range(&mut self, vehicle: &Vehicle) {
        let (mut ahead, mut detours, mut count) = (vehicle.last_kwh, Leg::default(), 0.0);
        let mut driven = Leg::default();
        for stage in self.stages.iter_mut().rev() {
            stage.escape_kwh = ahead + vehicle.kwh(stage.direct.energy_km);
            if !stage.stations.range().is_empty() {
                let to_station = vehicle.kwh(stage.stations.nearest_km * stage.load_factor);
                stage.escape_kwh = at_most(vehicle.reserve_kwh + to_station, stage.escape_kwh);
            }
            if stage.detour.km.is_finite() {
                (detours, count) = (detours + stage.detour, count + 1.0);
            }
            (ahead, driven) = (stage.escape_kwh, driven + stage.shortest);
        }
        let stop = Demand { money: vehicle.least_stop_price, minutes: vehicle.least_stop_min };
        let value = vehicle.cost_of_stop(detours.times(1.0 / count), stop) / vehicle.usable_kwh;
        let driving_min = DETOUR_SHARE * driven.minutes / vehicle.kwh(driven.energy_km);
        [self.range_value, self.range_min] =
            [value, vehicle.least_pace + driving_min].map(|x| if x.is_finite() { x } else { 0.0 });
    }

    /// A lower bound on the value of any plan within the vehicle's range. With `stops` it counts the
    /// detour to a station, if one is certain.
    pub fn floor(&self, vehicle: &Vehicle, time_warp_weight: f64, stops: bool) -> f64 {
        let first = &self.stages[0];
        let must_stop = vehicle.start.kwh + ROUNDING < first.needed_kwh(vehicle, first.shortest);
        let stop = (stops && must_stop).then(|| lesser(first.detour, first.later_detour));
        let (weight, leg) = (time_warp_weight, first.shortest);
        let bounds = departures(vehicle, self.departure).map(|(start, owed)| {
            let outlook = Outlook {
                owed,
                spare_min: (vehicle.free_kwh - vehicle.own_kwh) * vehicle.least_pace,
            };
            match vehicle.timed {
                true => first.bound::<true>(vehicle, weight, &start, outlook, leg, stop),
                false => first.bound::<false>(vehicle, weight, &start, outlook, leg, stop),
            }
        });
        bounds.fold(f64::INFINITY, f64::min)
    }

    /// Gives the stages other stations beside those that are shut or taken when the route passes.
    #[inline(never)]
    pub fn widen(
        &mut self,
        network: &Network,
        candidates: &mut CandidateStations,
        request: &Request,
    ) {
        let vehicle = request.vehicle(network);
        let spare_money = request.budget - self.floor(vehicle, request.time_warp_weight, false);
        if spare_money.is_nan() || spare_money < 0.0 {
            return;
        }
        let first = self.stages[0];
        let lacking =
            first.needed_kwh(vehicle, first.shortest) - vehicle.free_kwh - vehicle.last_kwh;
        let kwh = lacking.min(USUAL_SHARE * vehicle.usable_kwh).max(0.0);
        let (mut before, mut level) = (self.departure, vehicle.free_kwh);
        for (at, stage) in self.stages.iter_mut().enumerate() {
            let (after, direct, gaps) = (stage.rest, stage.shortest, &self.gaps);
            let occasion = Occasion {
                network,
                vehicle,
                request,
                direct,
                before,
                after,
                kwh,
                spare_money,
                gaps,
            };
            stage.stations =
                candidates.widen(stage.stations, arc(vehicle, request.sequence, at), &occasion);
            // The energy that it has lacked so far has taken some time.
            level -= vehicle.kwh(direct.energy_km);
            before = before
                .join(direct.minutes + at_least(-level, 0.0) * vehicle.least_pace, stage.arrival);
            level = at_least(level, 0.0);
        }
    }
}

impl Stage {
    /// Before its stations are chosen.
    fn load(&mut self, factor: f64) {
        self.direct = self.direct.loaded(factor);
        (self.shortest, self.load_factor) = (self.direct, self.load_factor * factor);
    }

    /// The level with which the route can be finished from `leg` before this stage's end.
    #[inline(always)]
    pub fn needed_kwh(&self, vehicle: &Vehicle, leg: Leg) -> f64 {
        vehicle.kwh(leg.energy_km + self.rest_energy_km) + vehicle.last_kwh
    }

    /// A lower bound on the lateness from its end on, for a vehicle that gets there at a minute.
    #[inline(always)]
    pub fn lateness(&self, vehicle: &Vehicle, arrival: f64) -> f64 {
        if vehicle.is_clocked { self.least_lateness + self.delay_cost.at(arrival) } else { 0.0 }
    }

    /// A lower bound on the whole route's cost, from a state `leg` before this stage's end.
    /// `stop` is the least detour to a station, if one more is certain.
    #[inline(always)]
    pub fn bound<const TIMED: bool>(
        &self,
        vehicle: &Vehicle,
        time_warp_weight: f64,
        state: &State,
        outlook: Outlook,
        leg: Leg,
        stop: Option<Leg>,
    ) -> f64 {
        let (detour, stop_price, stop_min) = match stop {
            Some(detour) if detour.km == f64::INFINITY => return f64::INFINITY,
            Some(detour) => (detour, vehicle.least_stop_price, vehicle.least_stop_min),
            None => (Leg::default(), 0.0, 0.0),
        };
        let km = leg.km + detour.km + self.rest_km;
        let energy_km = leg.energy_km + detour.energy_km + self.rest_energy_km;
        let lacking =
            at_least(energy_km * vehicle.kwh_per_km + vehicle.last_kwh - state.level, 0.0);
        let money = state.money
            + km * vehicle.cost_per_km
            + match vehicle.is_paid() {
                true => {
                    -vehicle.reward_per_kwh
                        * (vehicle.kwh(energy_km) + vehicle.battery_kwh - state.level)
                }
                false => at_least(lacking * vehicle.least_price, stop_price),
            };
        if !TIMED {
            return money;
        }
        let (now, mut whole) =
            (state.timing.earliest_end(), state.timing.join(leg.minutes, self.rest));
        let mut standing_min =
            at_least(lacking * vehicle.least_pace - outlook.spare_min - self.reload_min, stop_min);
        let mut overdue = 0.0;
        if outlook.owed != 0 {
            let rest_min = vehicle.rest_min(outlook.owed, f64::NEG_INFINITY, whole);
            standing_min = at_least(rest_min, standing_min);
            overdue = now - vehicle.end_by(outlook.owed, state.timing.earliest);
        }
        let busy_min = leg.minutes + detour.minutes + standing_min + self.rest_busy_min;
        let overtime = at_least(now + busy_min - vehicle.shift.latest, overdue);
        whole.duration = at_least(state.timing.duration + busy_min, whole.duration);
        whole.time_warp = at_least(state.timing.time_warp + overtime, whole.time_warp);
        whole.time_warp += vehicle.too_far(state.km + km);
        money
            + self.lateness(vehicle, now + leg.minutes)
            + vehicle.time_cost(whole, time_warp_weight)
    }
}
