//! One station as one model of vehicle sees it: the time and the price of a stop.

use super::at_most;
use crate::grid::{Board, Pack};
use crate::model::{
    ChargeCurve, ROUNDING, Recharge, Service, Station, Steps, TOLERANCE, VehicleType, Window,
};

/// So few packs that one route may use them all.
pub(super) const FEW_PACKS: usize = 2;
/// The shares of the battery that a usual stop and a top-up add.
pub(super) const USUAL_SHARE: f64 = 0.4;
const TOP_UP_SHARE: f64 = 0.1;
/// How long before its price ends a swap starts at the latest, lest rounding take it past that.
pub const PRICE_MARGIN: f64 = TOLERANCE;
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

    fn at(&mut self, power_kw: &Steps) -> ChargeCurve {
        let most = self.vehicle.max_charge_kw.highest();
        let useful = || power_kw.0.iter().map(|&(from, kw)| (from, kw.min(most)));
        let mut recent = self.recent.iter().rev().take(RECENT_CURVES);
        if let Some((_, curve)) = recent.find(|(steps, _)| useful().eq(steps.0.iter().copied())) {
            return curve.clone();
        }
        let curve = ChargeCurve::new(power_kw, self.vehicle);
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

#[derive(Clone, Debug)]
pub struct StationProfile {
    /// `None` at a swap station.
    pub curve: Option<ChargeCurve>,
    /// Present only if the price changes during the day.
    pub tariff: Option<Steps>,
    /// The lowest price of a kWh.
    pub price_per_kwh: f64,
    /// Minutes per kWh at the highest power; 0 at a swap station.
    pub pace: f64,
    /// The most that flows: by the curve, and by the curve and the site's limit at its highest.
    curve_kw: f64,
    pub peak_kw: f64,
    pub site_kw: Option<Steps>,
    /// What a stop takes however little it adds: the swap, or the setup of a charge.
    pub fixed_min: f64,
    pub swap_price: f64,
    /// Where packs are limited: the stock that it takes from, and how soon a pack is back in it.
    stock: Option<(usize, Recharge)>,
    /// Their number, if they are few.
    pub few_packs: Option<usize>,
    /// Whether it is a swap station at which a fuller pack costs less, or is back sooner.
    pub minds_level: bool,
    pub window: Window,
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
    pub(super) fn new(station: &Station, board: &Board, curves: &mut Curves, day: Window) -> Self {
        let (own, vehicle) =
            (Self::of_service(station, board.is_limited(), curves), curves.vehicle);
        let stock = station.swap().and_then(|swap| swap.stock_for(vehicle));
        let is_obstructed = station.capacity.is_some_and(|plugs| plugs <= station.busy.len())
            || own.site_kw.as_ref().is_some_and(|limit| limit.lowest() < own.peak_kw)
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
        let is_closed = own.window.earliest > day.earliest || own.window.latest < day.latest;
        Self { is_obstructed, keeps_hours: is_obstructed || is_closed, usual, top_up, ..own }
    }

    fn of_service(station: &Station, limited: bool, curves: &mut Curves) -> Self {
        let prices = station.price_per_kwh();
        let free = Self {
            curve: None,
            tariff: (!prices.is_constant()).then(|| prices.clone()),
            price_per_kwh: prices.lowest(),
            pace: 0.0,
            curve_kw: f64::INFINITY,
            peak_kw: f64::INFINITY,
            site_kw: station.site_kw.clone(),
            fixed_min: station.setup_min,
            swap_price: 0.0,
            stock: None,
            few_packs: None,
            minds_level: false,
            window: station.window,
            limited,
            is_obstructed: false,
            keeps_hours: false,
            usual: Demand::default(),
            top_up: Demand::default(),
        };
        match &station.service {
            Service::Charge { power_kw, .. } => {
                let curve = curves.at(power_kw);
                let (curve_kw, site_kw) = (
                    60.0 / curve.best_pace(),
                    free.site_kw.as_ref().map_or(f64::INFINITY, Steps::highest),
                );
                Self {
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
    pub fn draws(&self, levels: [f64; 2], max_kw: f64) -> impl Iterator<Item = (f64, f64)> + '_ {
        let parts = self.curve.iter().flat_map(move |curve| curve.envelope(levels, max_kw));
        std::iter::once((self.fixed_min, 0.0)).chain(parts)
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

    /// The lowest throttle under which a charge takes no longer than so many minutes.
    pub fn least_kw(&self, levels: [f64; 2], minutes: f64) -> f64 {
        let mut least = 0.0;
        loop {
            // The parts that are slower anyway take their own time, and the others share the rest.
            let (mut kwh, mut left) = (levels[1] - levels[0], minutes);
            for (part_min, kw) in self.flows(levels, f64::INFINITY).filter(|part| part.1 <= least) {
                (kwh, left) = (kwh - part_min * kw / 60.0, left - part_min);
            }
            match 60.0 * kwh / left {
                _ if left <= ROUNDING || kwh <= ROUNDING => return f64::INFINITY,
                kw if kw > least => least = kw,
                _ => return least * (1.0 + 1e-12),
            }
        }
    }

    /// The price of a stop that starts at `start_min`.
    #[inline(always)]
    pub fn price(&self, start_min: f64, [from_kwh, to_kwh]: [f64; 2], max_kw: f64) -> f64 {
        match (&self.curve, &self.tariff) {
            (Some(curve), Some(tariff)) if max_kw >= self.curve_kw => {
                curve.price(tariff, start_min + self.fixed_min, from_kwh, to_kwh)
            }
            (Some(_), Some(tariff)) => {
                let pay = |(clock, price), (minutes, kw): (f64, f64)| {
                    (clock + minutes, price + tariff.integral(clock, clock + minutes) * kw / 60.0)
                };
                self.flows([from_kwh, to_kwh], max_kw).fold((start_min, 0.0), pay).1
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
            && (self.site_kw.is_none() || self.site_kw == other.site_kw)
            && self.few_packs.is_none()
            && !self.is_obstructed
            && self.swap_price <= other.swap_price
            && self.price_per_kwh <= other.price_per_kwh
            && (self.tariff.is_none() || self.tariff == other.tariff)
            && self.window.earliest <= other.window.earliest
            && self.window.latest >= other.window.latest
    }
}
