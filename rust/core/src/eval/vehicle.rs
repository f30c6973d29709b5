//! A vehicle type with what the searches keep asking about it.

use std::ops::Deref;
use std::sync::{Arc, OnceLock};

use super::goods::Goods;
use super::reach::Reach;
use super::roads::{OPEN_END, Roads};
use super::station::StationProfile;
use super::stations::Stations;
use crate::eval::segment::{DurationSegment, at_least};
use crate::grid::Calendar;
use crate::model::{
    Amount, Break, Instance, Leg, Place, ROUNDING, TOLERANCE, Travel, VehicleType, Window,
};

const LEAST_KWH_PER_KM: f64 = 1e-13;
const NEXT_SHIFT_MIN: f64 = 10.0 * TOLERANCE;

/// Where, when and with what a vehicle sets off: fresh from its depot, or from anywhere in mid-day.
#[derive(Clone)]
pub struct Start {
    pub place: Place,
    pub departure: DurationSegment,
    pub kwh: f64,
    /// From when it stands in the yard.
    pub plugs_from: f64,
    /// What it has collected, by dimension.
    pub load: Amount,
    /// Then it leaves at once, always has a route, and keeps that route for itself.
    pub is_under_way: bool,
}

impl Start {
    fn of(spec: &VehicleType) -> Self {
        let Window { earliest, .. } = spec.shift;
        // A route of no length at the very end of its shift would count as the next one's.
        let next = spec.shifts.iter().map(|shift| shift.earliest).find(|&next| next > earliest);
        let last = next
            .filter(|&next| next <= spec.shift.latest + NEXT_SHIFT_MIN)
            .map(|next| next - NEXT_SHIFT_MIN);
        let latest = if spec.start_at.is_some() {
            earliest
        } else {
            last.unwrap_or(f64::INFINITY).max(earliest)
        };
        Self {
            place: spec.start_at.unwrap_or(spec.depot),
            departure: DurationSegment::stop(Window { earliest, latest }, 0.0),
            kwh: spec.initial_kwh,
            plugs_from: spec.back_min,
            load: spec.initial_load.clone(),
            is_under_way: spec.start_at.is_some(),
        }
    }
}

/// A type with several shifts makes one for each. The first has the type's index. Each is as if it
/// had driven none before; a [`Link`](super::Link) says otherwise.
#[derive(Clone)]
pub struct Vehicle {
    spec: VehicleType,
    pub index: usize,
    pub type_index: usize,
    /// Whether a battery goes from shift to shift, and whether one may follow this.
    pub is_linked: bool,
    pub has_later_shift: bool,
    /// It has only the breaks that may fall due in its shift. These are their indices in its type.
    pub break_indices: Vec<usize>,
    pub start: Start,
    pub roads: Arc<Roads>,
    /// The first type with the same roads, battery and charging, and the first that is the same in all
    /// but its name and count. What is worked out for those holds for this one.
    pub model: usize,
    pub twin: usize,
    pub stations: Stations,
    /// Its end depot, or [`OPEN_END`].
    pub end: Place,
    /// The quickest charger at its depot, if it may use those before it leaves.
    pub yard: Option<Place>,
    /// Whether it may charge there or while it reloads.
    pub charges_at_depots: bool,
    /// Whether it can gain by reloading before it serves anyone: it is under way, or it can charge,
    /// rest or get to another depot before its goods are ready or weigh on it.
    pub may_reload_first: bool,
    /// Whether it can get energy once it has left.
    pub can_recharge: bool,
    /// Its consumption when empty: not quite 0 if its load takes energy, so that this is a multiple.
    pub kwh_per_km: f64,
    pub feels_load: bool,
    /// What a route's load is held against; see [`Goods`].
    pub capacity: f64,
    /// Whether its route is more than [`DurationSegment`]s can tell: there is traffic, lateness has a
    /// price, parking depends on the stop before, or its hours at the wheel or until a break count.
    pub is_clocked: bool,
    pub minds_driving: bool,
    /// Whether the planner has to choose its breaks, its customers' windows or its departure.
    pub has_choices: bool,
    /// The least and the most that a minute of its day costs.
    pub cost_per_min: f64,
    pub most_per_min: f64,
    /// From full down to the reserve.
    pub usable_kwh: f64,
    /// The least level at the end of a route, reserve included.
    pub last_kwh: f64,
    /// Down to that from its `initial_kwh`, and from the most that it can leave with.
    pub own_kwh: f64,
    pub free_kwh: f64,
    /// How long a route may surely be on its `own_kwh`, out and home. Below any length where energy
    /// does not follow distance, or it does not come home.
    pub sure_km: f64,
    /// The level that the yard can give it before its shift starts, and the likely price of a kWh.
    pub yard_kwh: f64,
    pub yard_price: f64,
    /// The energy that a route is likely to have without paying that, and the least that it buys.
    pub unbought_kwh: f64,
    pub least_yard_kwh: f64,
    /// The lowest price of a kWh at the stations of no depot.
    pub road_price: f64,
    /// From departure to return.
    pub longest_day_min: f64,
    /// The reciprocals of its capacity and of that day.
    share_per: [f64; 2],
    /// Lower bounds over all stations on the price of a kWh and on the minutes it takes.
    pub least_price: f64,
    pub least_pace: f64,
    /// What the lowest price lies below 0. `least_price` counts it as 0.
    pub reward_per_kwh: f64,
    /// Lower bounds on the price and the minutes of a stop, however little it takes.
    pub least_stop_price: f64,
    pub least_stop_min: f64,
    /// Whether a swap can ask more of it the emptier its battery is.
    pays_for_room: bool,
    /// Whether the clock can change what a route costs, or it can have time warp.
    pub timed: bool,
    /// Whether the time from departure to return is paid or limited.
    pub duration_matters: bool,
    pub homecoming: DurationSegment,
    pub(super) reach: Arc<OnceLock<Reach>>,
}

impl Deref for Vehicle {
    type Target = VehicleType;

    #[inline]
    fn deref(&self) -> &VehicleType {
        &self.spec
    }
}

impl Vehicle {
    /// `roads` are by profile, and `has_terms` says whether any customer has [`Terms`](super::Terms).
    /// With `only_open` they know no station that is closed in all shifts.
    pub fn all(
        instance: &Instance,
        goods: &Goods,
        roads: &[Arc<Roads>],
        unbooked: &Calendar,
        has_terms: bool,
        only_open: bool,
    ) -> Vec<Self> {
        let days = instance.working_days();
        let (day, needed) =
            (Window::around(&days), if only_open { &days[..] } else { &[Window::ANY_TIME] });
        let mut vehicles: Vec<Self> = Vec::with_capacity(instance.vehicle_types.len());
        let deadlines = instance.customers.iter().any(|c| c.windows[0].latest.is_finite());
        let last_release = instance.customers.iter().map(|c| c.release_min).fold(0.0, f64::max);
        let several_windows = instance.customers.iter().any(|c| c.windows.len() > 1);
        let is_at_depot =
            |station: &Place| instance.depots.iter().any(|d| d.chargers.contains(station));
        let types = || instance.vehicle_types.iter().enumerate();
        let later =
            types().flat_map(|(at, spec)| (1..spec.shifts.len()).map(move |rank| (at, rank)));
        for (index, (type_index, rank)) in types().map(|(at, _)| (at, 0)).chain(later).enumerate() {
            let mut spec = instance.vehicle_types[type_index].in_shift(rank);
            let was_under_way = spec.start_at.is_some();
            if rank > 0 {
                spec.start_at = None;
                spec.initial_load.fill(0.0);
            }
            let longest_day_min =
                (spec.shift.latest - spec.shift.earliest).min(spec.max_duration_min);
            let may_be_due = |rule: &Break| {
                rule.window.latest
                    < if rule.is_relative { longest_day_min } else { spec.shift.latest }
                    && spec.excused_from(rule) > spec.shift.earliest
            };
            let mut break_indices = Vec::from_iter(0..spec.breaks.len());
            if spec.shifts.len() > 1 || !spec.breaks.iter().any(may_be_due) {
                break_indices.retain(|&rule| may_be_due(&spec.breaks[rule]));
                spec.breaks = break_indices.iter().map(|&rule| spec.breaks[rule]).collect();
            }
            let model = vehicles.iter().find(|other| charge_alike(instance, other, &spec));
            let twin = vehicles.iter().find(|other| differ_in_name_only(other, &spec));
            let stations = model.map_or_else(
                || Stations::new(instance, &spec, unbooked, day, needed),
                |model| model.stations.clone(),
            );
            let plain = &roads[spec.profile.map_or(0, |profile| profile + 1)];
            let roads = match vehicles.iter().find(|other| drive_alike(other, &spec)) {
                Some(other) => other.roads.clone(),
                None if spec.speed_factor == 1.0 => plain.clone(),
                None => Arc::new(plain.at_speed(roads.len() + index, spec.speed_factor)),
            };
            let minds_driving = spec.max_driving_min < longest_day_min;
            let is_clocked = (has_terms || minds_driving || roads.times.vary())
                || spec.breaks.iter().any(|rule| rule.is_relative);
            let has_choices = several_windows || !spec.breaks.is_empty() || is_clocked;

            let yards = if spec.start_at.is_none() { stations.at_depot(spec.depot) } else { &[] };
            let pace = |&station: &Place| stations.profile(station).pace;
            let yard = yards.iter().copied().min_by(|a, b| pace(a).total_cmp(&pace(b)));
            if yard.is_none() && !was_under_way && spec.initial_kwh + ROUNDING < spec.leave_kwh {
                spec.count = Some(0);
            }
            let at_reloads =
                || spec.reload_depots.iter().flat_map(|&depot| stations.at_depot(depot)).copied();
            let charges_at_depots = yard.is_some() || at_reloads().next().is_some();
            let open = || {
                stations
                    .iter()
                    .copied()
                    .chain(yards.iter().copied())
                    .chain(at_reloads())
                    .map(|s| stations.profile(s))
            };
            let back = rank.checked_sub(1).map_or(0.0, |before| spec.shifts[before].latest);
            let offers =
                yards.iter().map(|&station| in_yard(&spec, stations.profile(station), back));
            let (yard_kwh, yard_price) = offers
                .reduce(|a, b| (a.0.max(b.0), a.1.min(b.1)))
                .unwrap_or((spec.initial_kwh, 0.0));
            let on_the_road = stations.iter().filter(|station| !is_at_depot(station));
            let road_price = match yard {
                Some(_) => {
                    on_the_road.map(|&s| stations.profile(s).price_per_kwh).fold(f64::MAX, f64::min)
                }
                None => 0.0,
            };
            let feels_load = spec.load_kwh_per_km.iter().any(|&kwh| kwh > 0.0);
            let can_recharge = !stations.is_empty() || at_reloads().next().is_some();
            let has_errand =
                |&depot: &Place| depot != spec.depot || can_recharge || !spec.breaks.is_empty();
            let may_reload_first = spec.start_at.is_some()
                || ((feels_load || last_release > spec.shift.earliest)
                    && spec.reload_depots.iter().any(has_errand));
            let kwh_per_km =
                spec.consumption_kwh_per_km.max(LEAST_KWH_PER_KM * f64::from(feels_load));
            let is_level = kwh_per_km == 0.0
                || !matches!(roads.travel, Travel::Matrix { energy_km: Some(_), .. });
            let (usable_kwh, last_kwh) =
                (spec.battery_kwh - spec.reserve_kwh, spec.reserve_kwh.max(spec.end_kwh));
            let own_kwh = spec.initial_kwh - last_kwh;
            let is_linked =
                spec.shifts.len() > 1 && (kwh_per_km > 0.0 || spec.initial_kwh < spec.battery_kwh);
            let least = |of: &dyn Fn(&StationProfile) -> f64| {
                open().map(of).reduce(f64::min).unwrap_or(0.0)
            };
            let per_kwh =
                |per_swap: f64| if usable_kwh > 0.0 { per_swap / usable_kwh } else { 0.0 };
            let least_price = least(&|s| {
                s.price_per_kwh + if s.curve.is_none() { per_kwh(s.swap_price) } else { 0.0 }
            });

            let most_per_min = spec.wages.highest().max(spec.cost_per_hour) / 60.0;
            let duration_matters = most_per_min > 0.0
                || spec.max_duration_min.is_finite()
                || spec.breaks.iter().any(|rule| rule.is_relative);
            let timed = (duration_matters || deadlines || has_choices || charges_at_depots)
                || (spec.start_at.is_some() || spec.shift.latest.is_finite())
                || (spec.max_km.is_finite() || spec.max_stops < usize::MAX)
                || open().any(|s| {
                    s.is_obstructed
                        || s.has_windows
                        || s.window.latest.is_finite()
                        || s.tariff.is_some()
                });
            let capacity = goods.capacity(&spec.load_capacity);
            // With reloads, only the day limits what it can do.
            let days_load = if spec.reload_depots.is_empty() { capacity } else { f64::INFINITY };
            vehicles.push(Self {
                index,
                type_index,
                is_linked,
                has_later_shift: is_linked && rank + 1 < spec.shifts.len(),
                break_indices,
                start: Start::of(&spec),
                model: model.map_or(index, |model| model.index),
                twin: twin.map_or(index, |twin| twin.index),
                reach: twin.map_or_else(Arc::default, |twin| twin.reach.clone()),
                end: spec.end_depot.unwrap_or(OPEN_END),
                capacity,
                is_clocked,
                minds_driving,
                has_choices,
                most_per_min,
                sure_km: if is_level && spec.end_depot.is_some() {
                    own_kwh / kwh_per_km
                } else {
                    f64::MIN
                },
                yard,
                charges_at_depots,
                may_reload_first,
                can_recharge,
                kwh_per_km,
                feels_load,
                yard_kwh,
                yard_price,
                unbought_kwh: if rank > 0 { 0.0 } else { own_kwh },
                least_yard_kwh: if rank > 0 {
                    0.0
                } else {
                    (spec.leave_kwh - spec.initial_kwh).max(0.0)
                },
                road_price,
                last_kwh,
                cost_per_min: spec.cost_per_hour / 60.0,
                usable_kwh,
                own_kwh,
                free_kwh: if yard.is_some() { spec.battery_kwh - last_kwh } else { own_kwh },
                longest_day_min,
                share_per: [days_load, longest_day_min].map(|limit| 1.0 / limit.max(ROUNDING)),
                least_price: least_price.max(0.0),
                reward_per_kwh: (-least(&|s| s.price_per_kwh)).max(0.0),
                least_pace: least(&|s| {
                    if s.curve.is_some() { s.pace } else { per_kwh(s.fixed_min) }
                }),
                least_stop_price: if yard.is_some() { 0.0 } else { least(&|s| s.swap_price) },
                least_stop_min: if charges_at_depots { 0.0 } else { least(&|s| s.fixed_min) },
                pays_for_room: open().any(|s| s.minds_level),
                timed,
                duration_matters,
                homecoming: DurationSegment::stop(Window { earliest: 0.0, ..spec.shift }, 0.0),
                spec,
                roads,
                stations,
            });
        }
        vehicles
    }

    #[inline(always)]
    pub fn leg(&self, from: Place, to: Place) -> Leg {
        self.roads.leg(from, to)
    }

    #[inline]
    pub fn profile(&self, station: Place) -> &StationProfile {
        self.stations.profile(station)
    }

    /// Whether it can drive whatever another can, for no more.
    pub fn dominates(&self, other: &Self) -> bool {
        let (a, b) = (self, other);
        !(a.start.is_under_way || b.start.is_under_way)
            && (a.start.place, a.end, a.roads.index, a.can_swap, a.end_kwh, a.size())
                == (b.start.place, b.end, b.roads.index, b.can_swap, b.end_kwh, b.size())
            && (a.pack, a.leave_kwh, a.max_ac_kw, &a.shifts, &a.wages)
                == (b.pack, b.leave_kwh, b.max_ac_kw, &b.shifts, &b.wages)
            && (!a.pays_for_room || a.battery_kwh - a.start.kwh <= b.battery_kwh - b.start.kwh)
            && (&a.skills, &a.reload_depots, &a.breaks) == (&b.skills, &b.reload_depots, &b.breaks)
            && (&a.max_charge_kw, &a.load_kwh_per_km) == (&b.max_charge_kw, &b.load_kwh_per_km)
            && a.merits().iter().zip(b.merits()).all(|(&a, b)| a >= b)
    }

    /// Its capacity and its costs.
    pub fn size(&self) -> (&[f64], [f64; 3]) {
        (&self.load_capacity, [self.fixed_cost, self.cost_per_km, self.cost_per_hour])
    }

    /// The figures of which more is never worse.
    pub fn merits(&self) -> [f64; 10] {
        let Window { earliest, latest } = self.shift;
        [
            self.own_kwh,
            self.usable_kwh,
            -self.kwh_per_km,
            -earliest,
            latest,
            self.max_duration_min,
            self.max_km,
            self.max_stops as f64,
            -self.back_min,
            self.max_driving_min,
        ]
    }

    /// Whether it may not leave as it stands.
    #[inline(always)]
    pub fn must_charge_first(&self) -> bool {
        self.start.kwh + ROUNDING < self.leave_kwh && !self.start.is_under_way
    }

    /// Whether it can be paid for taking energy.
    #[inline(always)]
    pub fn is_paid(&self) -> bool {
        self.reward_per_kwh > 0.0
    }

    /// Whether the planner has a say even in a route without stations.
    #[inline]
    pub fn is_hard_to_estimate(&self) -> bool {
        self.has_choices || self.charges_at_depots || self.is_linked
    }

    #[inline]
    pub fn may_need_planner(&self) -> bool {
        self.is_hard_to_estimate() || !self.stations.is_empty()
    }

    /// The energy of a leg's `energy_km`; infinite where there is no road, also without a range limit.
    #[inline(always)]
    pub fn kwh(&self, km: f64) -> f64 {
        if km == f64::INFINITY { km } else { km * self.kwh_per_km }
    }

    /// The km on a full battery.
    pub fn range_km(&self) -> f64 {
        let consumption = self.kwh_per_km;
        if consumption > 0.0 { self.usable_kwh / consumption } else { f64::INFINITY }
    }

    /// Minutes by which a whole route misses its windows and its longest duration.
    #[inline(always)]
    pub fn time_warp(&self, route: DurationSegment) -> f64 {
        beyond_rounding(route.time_warp + at_least(route.duration - self.max_duration_min, 0.0))
    }

    /// For a vehicle that cannot recharge: the part of a route's working time that lies beyond its
    /// range. The search counts that as time warp, so that it can pass through such routes.
    #[inline(always)]
    pub fn overrun_min(&self, lacking_kwh: f64, energy_km: f64, busy_min: f64) -> f64 {
        match !self.can_recharge && lacking_kwh > ROUNDING {
            true => at_least(busy_min * lacking_kwh / self.kwh(energy_km), lacking_kwh),
            false => 0.0,
        }
    }

    /// The km beyond its limit, each of which counts as a minute of time warp.
    #[inline(always)]
    pub fn too_far(&self, km: f64) -> f64 {
        beyond_rounding(km - self.max_km)
    }

    /// Likewise the share of a route's working time that its stops beyond the limit take.
    #[inline(always)]
    pub fn too_many(&self, stops: u32, busy_min: f64) -> f64 {
        match (stops as usize).saturating_sub(self.max_stops) {
            0 => 0.0,
            excess => excess as f64 * at_least(busy_min / f64::from(stops), 1.0),
        }
    }

    /// The driver's pay for a route of so many minutes.
    #[inline(always)]
    pub fn pay(&self, minutes: f64) -> f64 {
        match self.most_per_min == self.cost_per_min {
            true => self.cost_per_min * minutes,
            false => self.wages_for(minutes),
        }
    }

    /// The least that a minute more costs, once a route takes so many.
    #[inline(always)]
    pub fn least_per_min(&self, minutes: f64) -> f64 {
        match self.most_per_min == self.cost_per_min {
            true => self.cost_per_min,
            false => self.wages.onward(minutes).fold(f64::MAX, |low, step| step.0.min(low)) / 60.0,
        }
    }

    /// What a minute may be taken to cost where the length of the route is not known.
    #[inline(always)]
    pub fn usual_per_min(&self) -> f64 {
        (self.cost_per_min + self.most_per_min) / 2.0
    }

    /// The pay for a route, plus its time warp at `time_warp_weight` a minute.
    #[inline(always)]
    pub fn time_cost(&self, route: DurationSegment, time_warp_weight: f64) -> f64 {
        self.pay(route.duration) + penalty(self.time_warp(route), time_warp_weight)
    }

    /// Those of its breaks whose bits are set, with their indices.
    #[inline(always)]
    pub fn breaks_among(&self, bits: u64) -> impl Iterator<Item = (usize, &Break)> {
        self.breaks.iter().enumerate().filter(move |(rule, _)| bits >> rule & 1 == 1)
    }

    /// The minute by which a route that leaves then has to end, if it takes none of these breaks.
    pub fn end_by(&self, untaken: u64, leaves: f64) -> f64 {
        let closes = self.breaks_among(untaken).map(|(_, rule)| rule.window_from(leaves).latest);
        closes.fold(f64::INFINITY, f64::min)
    }

    /// The minutes of those breaks that are due on a route, if that leaves by a time.
    #[inline(always)]
    pub fn rest_min(&self, among: u64, leaves_by: f64, route: DurationSegment) -> f64 {
        let due = self.breaks_among(among).filter(|(_, rule)| {
            rule.window_from(route.earliest).latest + ROUNDING < route.earliest_end()
                && leaves_by + ROUNDING < self.excused_from(rule)
        });
        due.fold(0.0, |minutes, (_, rule)| minutes + rule.duration_min)
    }

    /// The larger of the shares of its capacity and of its day that a route uses.
    #[inline(always)]
    pub fn utilisation(&self, load: f64, busy_min: f64) -> f64 {
        at_least(load * self.share_per[0], busy_min * self.share_per[1])
    }

    #[inline(always)]
    pub fn overload(&self, load: f64) -> f64 {
        beyond_rounding(load - self.capacity)
    }
}

/// The level that a vehicle can have by the start of its shift, and the lowest price from when it is
/// `back` until then.
fn in_yard(spec: &VehicleType, charger: &StationProfile, back: f64) -> (f64, f64) {
    let (opens, leaves) = (charger.window.earliest.max(spec.back_min), spec.shift.earliest);
    let level = charger.level_after(spec.initial_kwh, leaves - opens, charger.peak_kw);
    let price = charger.tariff.as_ref().map_or(charger.price_per_kwh, |tariff| {
        let opens = opens.max(back);
        let steps = tariff.0.iter().filter(|step| opens < step.0 && step.0 < leaves);
        steps.map(|step| step.1).fold(tariff.at(opens), f64::min)
    });
    (level.min(spec.battery_kwh).max(spec.initial_kwh), price)
}

fn drive_alike(a: &VehicleType, b: &VehicleType) -> bool {
    (a.profile, a.speed_factor) == (b.profile, b.speed_factor)
}

fn charge_alike(instance: &Instance, a: &VehicleType, b: &VehicleType) -> bool {
    let battery =
        |v: &VehicleType| (v.battery_kwh, v.reserve_kwh, v.consumption_kwh_per_km, v.can_swap);
    let same_stations = || instance.stations.iter().all(|s| a.has(&s.skills) == b.has(&s.skills));
    (battery(a), a.pack) == (battery(b), b.pack)
        && drive_alike(a, b)
        && (&a.max_charge_kw, a.max_ac_kw) == (&b.max_charge_kw, b.max_ac_kw)
        && (a.leave_kwh > 0.0) == (b.leave_kwh > 0.0)
        && a.load_kwh_per_km == b.load_kwh_per_km
        && (a.skills == b.skills || same_stations())
}

fn differ_in_name_only(a: &VehicleType, b: &VehicleType) -> bool {
    a.start_at.is_none()
        && a.initial_kwh == b.initial_kwh
        && a.shift == b.shift
        && a.skills == b.skills
        && *a == VehicleType { id: a.id.clone(), count: a.count, ..b.clone() }
}

#[inline(always)]
fn beyond_rounding(excess: f64) -> f64 {
    if excess > ROUNDING { excess } else { 0.0 }
}

/// What a violation costs. An infinite weight forbids it.
#[inline(always)]
pub fn penalty(amount: f64, weight: f64) -> f64 {
    if amount > ROUNDING { amount * weight } else { 0.0 }
}
