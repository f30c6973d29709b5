//! One station as one model of vehicle sees it: the time and the price of a stop.

use std::sync::Arc;

use super::at_most;
use crate::grid::{Board, Flow, Pack, Schedule, Tap};
use crate::model::{
    ChargeCurve, Instance, Place, ROUNDING, Recharge, Service, Station, Steps, TOLERANCE,
    VehicleType, Window,
};

/// So few packs that one route may use them all.
pub(super) const FEW_PACKS: usize = 2;
/// The shares of the battery that a usual stop and a top-up add.
pub(super) const USUAL_SHARE: f64 = 0.4;
const TOP_UP_SHARE: f64 = 0.1;
/// How long before its price ends a swap starts at the latest, lest rounding take it past that.
pub const PRICE_MARGIN: f64 = TOLERANCE;
/// A peak is paid once, so it is taken to be shared by the stops of up to so many vehicles.
const PEAK_SHARERS: usize = 4;
/// How many of the last curves are looked at for one that is the same.
const RECENT_CURVES: usize = 16;

/// Makes a model's curves. Stations that charge it alike share one.
pub(super) struct Curves<'v> {
    vehicle: &'v VehicleType,
    recent: Vec<(Steps, ChargeCurve)>,
}

impl<'v> Curves<'v> {
    pub fn new(vehicle: &'v VehicleType) -> Self {
        Self { vehicle, recent: Vec::new() }
    }

    fn at(&mut self, power_kw: &Steps, station: &Station) -> ChargeCurve {
        let most = self.vehicle.max_charge_kw.highest().min(self.vehicle.most_kw_at(station));
        let useful = || power_kw.0.iter().map(|&(from, kw)| (from, kw.min(most)));
        let mut recent = self.recent.iter().rev().take(RECENT_CURVES);
        if let Some((_, curve)) = recent.find(|(steps, _)| useful().eq(steps.0.iter().copied())) {
            return curve.clone();
        }
        let curve = ChargeCurve::new(power_kw, self.vehicle, most);
        self.recent.push((Steps(useful().collect()), curve.clone()));
        curve
    }
}

/// What a stop of some size asks, at the mean price of the day and with no queue.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Demand {
    pub money: f64,
    pub minutes: f64,
}

/// Its prices and powers are at the battery.
#[derive(Clone, Debug)]
pub struct StationProfile {
    /// `None` at a swap station.
    pub curve: Option<ChargeCurve>,
    /// Present only if the price changes during the day.
    pub tariff: Option<Steps>,
    /// At a depot: the steps of that, cheapest first.
    by_price: Option<Arc<[u32]>>,
    /// The lowest price of a kWh.
    pub price_per_kwh: f64,
    /// Minutes per kWh at the highest power; 0 at a swap station.
    pub pace: f64,
    /// The most that flows: by the curve, and by the curve and the site's limit at its highest.
    curve_kw: f64,
    pub peak_kw: f64,
    /// What its site has for charging, at the meter.
    pub site_kw: Option<Steps>,
    pub tap: Tap,
    /// What a stop takes however little it adds: the swap, or the setup of a charge.
    pub fixed_min: f64,
    /// The price of a swap. At a charger, what a stop on the road is likely to add to a demand charge.
    pub swap_price: f64,
    /// Where packs are limited: the stock that it takes from, and how soon a pack is back in it.
    stock: Option<(usize, Recharge)>,
    /// Their number, if they are few.
    pub few_packs: Option<usize>,
    /// Whether it is a swap station at which a fuller pack costs less, or is back sooner.
    pub minds_level: bool,
    /// Around its windows, and whether it has several.
    pub window: Window,
    pub has_windows: bool,
    /// Whether vehicles may have to queue here.
    pub limited: bool,
    /// Whether it lacks plugs, packs or power at times, even with no vehicle of the fleet there.
    pub is_obstructed: bool,
    /// Whether that is so, or it is closed for part of the fleet's day.
    pub keeps_hours: bool,
    pub usual: Demand,
    pub top_up: Demand,
}

impl StationProfile {
    pub(super) fn new(
        instance: &Instance,
        place: Place,
        board: &Board,
        curves: &mut Curves,
        day: Window,
    ) -> Self {
        let station = instance.station(place);
        let (mut own, vehicle) =
            (Self::of_service(station, place, board.is_limited(), curves), curves.vehicle);
        let is_at_depot = || instance.depots.iter().any(|depot| depot.chargers.contains(&place));
        own.by_price = own.tariff.as_ref().filter(|_| is_at_depot()).map(|tariff| {
            let mut order = Vec::from_iter(0..tariff.0.len() as u32);
            order.sort_by(|&a, &b| tariff.0[a as usize].1.total_cmp(&tariff.0[b as usize].1));
            order.into()
        });
        if let Some(site) = &station.site {
            let lift_kw = own.peak_kw / station.efficiency + site.load_kw.highest() - site.paid_kw;
            let counts =
                instance.vehicle_types.iter().map(|spec| spec.count.unwrap_or(PEAK_SHARERS));
            let sharers =
                counts.sum::<usize>().min(instance.customers.len()).clamp(1, PEAK_SHARERS);
            own.swap_price = site.peak_cost_per_kw * lift_kw.max(0.0) / sharers as f64;
        }
        let stock = station.swap().and_then(|swap| swap.stock_for(vehicle));
        let is_obstructed = station.capacity.is_some_and(|plugs| plugs <= station.busy.len())
            || own.site_kw.as_ref().is_some_and(|limit| {
                limit.lowest() * station.efficiency < own.peak_kw.max(own.tap.least_kw)
            })
            || stock.is_some_and(|(_, stock)| {
                !stock.busy.is_empty() && stock.packs <= stock.busy.len() + FEW_PACKS
            });
        let opens = day.earliest.max(own.window.earliest);
        let closes = day.latest.min(own.window.latest).min(opens + 1440.0).max(opens + 1.0);
        let price = own
            .tariff
            .as_ref()
            .map_or(own.price_per_kwh, |t| t.integral(opens, closes) / (closes - opens));
        let [usual, top_up] = [USUAL_SHARE, TOP_UP_SHARE].map(|share| {
            let (low, kwh) =
                (vehicle.reserve_kwh, share * (vehicle.battery_kwh - vehicle.reserve_kwh));
            let minutes = own.minutes([low, low + kwh], own.throttle(f64::INFINITY));
            Demand { money: own.swap_price + price * kwh, minutes }
        });
        let is_closed =
            own.has_windows || own.window.earliest > day.earliest || own.window.latest < day.latest;
        Self { is_obstructed, keeps_hours: is_obstructed || is_closed, usual, top_up, ..own }
    }

    fn of_service(station: &Station, place: Place, limited: bool, curves: &mut Curves) -> Self {
        let (metered, efficiency) = (station.price_per_kwh(), station.efficiency);
        let prices =
            if efficiency < 1.0 { &metered.map(|price| price / efficiency) } else { metered };
        let free = Self {
            curve: None,
            tariff: (!prices.is_constant()).then(|| prices.clone()),
            by_price: None,
            price_per_kwh: prices.lowest(),
            pace: 0.0,
            curve_kw: f64::INFINITY,
            peak_kw: f64::INFINITY,
            site_kw: station.room_kw().cloned(),
            tap: Tap::any(place),
            fixed_min: station.setup_min,
            swap_price: 0.0,
            stock: None,
            few_packs: None,
            minds_level: false,
            window: station.window(),
            has_windows: station.windows.len() > 1,
            limited,
            is_obstructed: false,
            keeps_hours: false,
            usual: Demand::default(),
            top_up: Demand::default(),
        };
        match &station.service {
            Service::Charge { power_kw, .. } => {
                let curve = curves.at(power_kw, station);
                let (curve_kw, site_kw) = (
                    60.0 / curve.best_pace(),
                    free.site_kw.as_ref().map_or(f64::INFINITY, Steps::highest) * efficiency,
                );
                let (least_kw, useful_kw) = (station.min_kw.min(curve_kw), curve_kw.min(site_kw));
                Self {
                    tap: Tap { station: place, efficiency, least_kw, useful_kw },
                    pace: curve.best_pace().max(60.0 / site_kw),
                    curve_kw,
                    peak_kw: curve_kw.min(site_kw),
                    curve: Some(curve),
                    ..free
                }
            }
            Service::Swap(swap) => {
                let stock = swap.stock_for(curves.vehicle);
                Self {
                    fixed_min: swap.swap_min,
                    swap_price: swap.price_per_swap,
                    stock: stock.map(|(index, _)| (index, swap.recharge)),
                    few_packs: stock.map(|own| own.1.packs).filter(|&packs| packs <= FEW_PACKS),
                    minds_level: swap.minds_level(),
                    ..free
                }
            }
        }
    }

    /// What a swap that adds so much has to book, where packs are limited.
    #[inline(always)]
    pub fn pack(&self, kwh: f64) -> Option<Pack> {
        self.stock.map(|(stock, recharge)| Pack { stock, recharge_min: recharge.minutes(kwh) })
    }

    /// From the start of a stop until the tariff is read: energy is priced as it flows, and a swap at
    /// its start.
    #[inline(always)]
    pub fn unpriced_min(&self) -> f64 {
        if self.curve.is_some() { self.fixed_min } else { 0.0 }
    }

    /// The throttle that keeps a charge within so much power and the site's limit; infinite if the
    /// curve does that by itself.
    #[inline(always)]
    pub fn throttle(&self, max_kw: f64) -> f64 {
        match at_most(max_kw, self.peak_kw) {
            kw if kw + 1e-9 < self.curve_kw => kw,
            _ => f64::INFINITY,
        }
    }

    /// The time of a stop that takes the battery from one level to another.
    #[inline(always)]
    pub fn minutes(&self, levels: [f64; 2], max_kw: f64) -> f64 {
        match &self.curve {
            None => self.fixed_min,
            Some(curve) if max_kw >= self.curve_kw => {
                self.fixed_min + curve.minutes(levels[0], levels[1])
            }
            Some(_) => self.throttled_minutes(levels, max_kw),
        }
    }

    #[inline(never)]
    fn throttled_minutes(&self, levels: [f64; 2], max_kw: f64) -> f64 {
        self.flows(levels, max_kw).map(|(minutes, _)| minutes).sum()
    }

    /// The minutes and the power of each part of a charge, from its setup on.
    fn flows(&self, levels: [f64; 2], max_kw: f64) -> impl Iterator<Item = (f64, f64)> + '_ {
        let parts = self.curve.iter().flat_map(move |curve| curve.parts(levels, max_kw));
        std::iter::once((self.fixed_min, 0.0)).chain(parts.map(|(kwh, kw)| (60.0 * kwh / kw, kw)))
    }

    /// What such a charge books at a site: the same, but in few parts on a curve of many steps.
    pub fn schedule(&self, start: f64, levels: [f64; 2], max_kw: f64) -> Schedule {
        let mut end = start + self.fixed_min;
        let parts = self.curve.iter().flat_map(|curve| curve.envelope(levels, max_kw));
        let flows = parts.map(|(minutes, kw)| {
            let from = end;
            end += minutes;
            Flow { from, to: from + minutes, kw, kwh: kw * minutes / 60.0, is_full: kw < max_kw }
        });
        let flows = flows.collect();
        Schedule { start, end, flows, lacking_kwh: 0.0 }
    }

    /// The level after a charge of so many minutes, as if the battery had no top.
    #[inline(always)]
    pub fn level_after(&self, mut level: f64, minutes: f64, max_kw: f64) -> f64 {
        let mut left = minutes - self.fixed_min;
        match &self.curve {
            Some(curve) if max_kw >= self.curve_kw => curve.level_after(level, left),
            _ => {
                let levels = [level, f64::INFINITY];
                for (kwh, kw) in self.curve.iter().flat_map(|curve| curve.parts(levels, max_kw)) {
                    if left * kw <= 60.0 * kwh {
                        return level + left * kw / 60.0;
                    }
                    (level, left) = (level + kwh, left - 60.0 * kwh / kw);
                }
                level
            }
        }
    }

    /// The price of a charge that takes so many minutes at a depot, in the cheapest hours of a span,
    /// and when the last of those ends. `dearer` hears of each amount from which a higher price holds.
    pub fn cheapest_hours(
        &self,
        span: Window,
        kwh: f64,
        minutes: f64,
        mut dearer: impl FnMut(f64, f64),
    ) -> (f64, f64) {
        let (Some(tariff), Some(by_price)) = (&self.tariff, &self.by_price) else {
            return (self.price_per_kwh * kwh, span.earliest + minutes);
        };
        let (opens, mean_kw) =
            (span.earliest + self.fixed_min, 60.0 * kwh / (minutes - self.fixed_min));
        let (mut left, mut price, mut rate, mut end) = (kwh, 0.0, self.price_per_kwh, opens);
        for step in by_price.iter().map(|&step| step as usize) {
            let from = tariff.0[step].0.max(opens);
            let to = tariff.0.get(step + 1).map_or(span.latest, |next| next.0.min(span.latest));
            if left <= ROUNDING {
                break;
            } else if from < to {
                let room = self.site_kw.as_ref().map_or(f64::INFINITY, |room| room.at(from));
                let kw = mean_kw.min(room * self.tap.efficiency);
                if std::mem::replace(&mut rate, tariff.0[step].1) < rate && left < kwh {
                    dearer(kwh - left, rate);
                }
                if kw > 0.0 {
                    let taken = left.min(kw * (to - from) / 60.0);
                    (left, price, end) =
                        (left - taken, price + taken * rate, end.max(from + 60.0 * taken / kw));
                }
            }
        }
        if left > ROUNDING {
            dearer(kwh - left, f64::INFINITY);
        }
        (price + left * rate, end)
    }

    /// The price of a stop that starts at `start_min`.
    #[inline(always)]
    pub fn price(&self, start_min: f64, [from_kwh, to_kwh]: [f64; 2], max_kw: f64) -> f64 {
        match (&self.curve, &self.tariff) {
            (Some(curve), Some(tariff)) if max_kw >= self.curve_kw => {
                self.swap_price + curve.price(tariff, start_min + self.fixed_min, from_kwh, to_kwh)
            }
            (Some(_), Some(tariff)) => {
                let pay = |(clock, price), (minutes, kw): (f64, f64)| {
                    (clock + minutes, price + tariff.integral(clock, clock + minutes) * kw / 60.0)
                };
                self.flows([from_kwh, to_kwh], max_kw).fold((start_min, self.swap_price), pay).1
            }
            (None, Some(tariff)) => self.swap_price + tariff.at(start_min) * (to_kwh - from_kwh),
            (_, None) => self.swap_price + self.price_per_kwh * (to_kwh - from_kwh),
        }
    }

    /// When the first price of a charge that starts at `start_min` ends.
    #[inline(always)]
    pub fn price_holds_until(&self, start_min: f64) -> f64 {
        self.tariff
            .as_ref()
            .map_or(f64::INFINITY, |tariff| tariff.end_of_step(start_min + self.fixed_min))
    }

    /// When each step of the tariff with a negative price ends, for a charge from `start_min` on.
    pub fn paid_steps(&self, start_min: f64) -> impl Iterator<Item = f64> + '_ {
        let steps = self.tariff.iter().flat_map(move |t| t.onward(start_min + self.fixed_min));
        steps.filter(|&(price, end)| price < 0.0 && end.is_finite()).map(|(_, end)| end)
    }

    /// Whether a kWh is never cheaper at another time, nor quicker at a higher level.
    #[inline]
    pub fn is_steady(&self) -> bool {
        self.tariff.is_none() && self.curve.as_ref().is_none_or(ChargeCurve::tapers)
    }

    /// Whether, queues aside, a stop here is as good as any stop at the other.
    pub fn matches(&self, other: &Self) -> bool {
        let as_quick = match (&self.curve, &other.curve) {
            (None, None) => true,
            (Some(own), Some(theirs)) => {
                own.is_same(theirs) || (own.bends().next().is_none() && self.pace <= other.pace)
            }
            _ => false,
        };
        as_quick
            && self.fixed_min <= other.fixed_min
            && (self.site_kw.is_none()
                || (self.site_kw == other.site_kw && self.peak_kw >= other.peak_kw))
            && self.few_packs.is_none()
            && !(self.is_obstructed || self.has_windows)
            && self.swap_price <= other.swap_price
            && self.price_per_kwh <= other.price_per_kwh
            && (self.tariff.is_none() || self.tariff == other.tariff)
            && self.window.earliest <= other.window.earliest
            && self.window.latest >= other.window.latest
    }
}
