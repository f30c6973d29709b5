//! The stations through the day. Whoever is ready first gets a plug, a pack and power first.

use std::collections::BTreeMap;

use super::SLACK;
use super::itinerary::Throttle;
use crate::model::{Instance, Place, Service, Station, Steps, Stock, TOLERANCE, VehicleType};

/// From, to.
type Span = (f64, f64);

/// What is free of the plugs, the packs or the power, from each minute until the next.
struct Free(Vec<(f64, f64)>);

impl Free {
    fn of(count: Option<usize>) -> Self {
        Self(vec![(0.0, count.map_or(f64::INFINITY, |count| count as f64))])
    }

    fn step_at(&self, minute: f64) -> usize {
        self.0.partition_point(|step| step.0 <= minute).max(1) - 1
    }

    /// What is free at a moment, and until when.
    fn at(&self, minute: f64) -> (f64, f64) {
        let at = self.step_at(minute);
        (self.0[at].1, self.0.get(at + 1).map_or(f64::INFINITY, |next| next.0))
    }

    /// Steps of equal height are joined, so that a long queue is passed in one.
    fn take(&mut self, (from, to): Span, amount: f64) {
        if from >= to || self.0[..] == [(0.0, f64::INFINITY)] {
            return;
        }
        let [first, last] = [from, to].map(|minute| {
            let at = self.step_at(minute);
            let is_new = self.0[at].0 < minute;
            if is_new {
                self.0.insert(at + 1, (minute, self.0[at].1));
            }
            at + usize::from(is_new)
        });
        for (_, free) in &mut self.0[first..last] {
            *free = Some(*free - amount).filter(|&left| left > SLACK).unwrap_or(0.0);
        }
        for at in (first.max(1)..=last).rev() {
            if self.0[at].1 == self.0[at - 1].1 {
                self.0.remove(at);
            }
        }
    }

    /// Holds one plug or pack, which the next vehicle may have a rounding error sooner.
    fn hold(&mut self, (from, to): Span) {
        self.take((from, to - SLACK), 1.0);
    }

    /// `None` if one is free throughout; else the next start worth trying.
    fn blocked_until(&self, (from, to): Span) -> Option<f64> {
        let during = self.0[self.step_at(from)..].iter();
        let mut during = during.take_while(|step| step.0.max(from) < to - SLACK);
        during.find(|step| step.1 == 0.0).map(|step| self.at(step.0).1 + SLACK)
    }
}

/// What a vehicle asks for.
pub(super) struct Request<'a> {
    pub station: Place,
    pub vehicle: &'a VehicleType,
    pub from_kwh: f64,
    pub to_kwh: f64,
    pub throttle: Option<Throttle<'a>>,
}

/// What it gets.
pub(super) struct Turn {
    pub start_min: f64,
    pub end_min: f64,
    pub kwh: f64,
    /// At the meter, where the site has a limit.
    flows: Vec<(Span, f64)>,
    /// The stock that it takes a pack from, and when the one handed in is charged.
    pack: Option<(usize, f64)>,
}

/// What one station has.
struct Outlets {
    plugs: Free,
    /// By stock.
    packs: Vec<Free>,
}

impl Outlets {
    fn new(station: &Station) -> Self {
        let stocked = |stock: &Stock| {
            let mut packs = Free::of(Some(stock.packs));
            stock.busy.iter().for_each(|span| packs.hold((span.earliest, span.latest)));
            packs
        };
        let packs = station.swap().iter().flat_map(|swap| &swap.stocks).map(stocked).collect();
        let mut plugs = Free::of(station.capacity);
        station.busy.iter().for_each(|span| plugs.hold((span.earliest, span.latest)));
        Self { plugs, packs }
    }
}

/// Each entry is made on first use.
pub(super) struct Stations<'a> {
    instance: &'a Instance,
    outlets: BTreeMap<Place, Outlets>,
    /// By the first charger of each site that has a limit.
    power: BTreeMap<Place, Free>,
}

impl<'a> Stations<'a> {
    pub fn new(instance: &'a Instance) -> Self {
        Self { instance, outlets: BTreeMap::new(), power: BTreeMap::new() }
    }

    fn at(&mut self, place: Place) -> (&mut Outlets, Option<&mut Free>) {
        let station = self.instance.station(place);
        let power = station.site.as_ref().zip(station.room_kw()).map(|(site, room)| {
            self.power.entry(site.chargers[0]).or_insert_with(|| Free(room.0.to_vec()))
        });
        (self.outlets.entry(place).or_insert_with(|| Outlets::new(station)), power)
    }

    /// The earliest turn from `start_min` on. `None` if no plug or pack ever comes free.
    pub fn offer(&mut self, request: &Request<'_>, mut start_min: f64) -> Option<Turn> {
        let station = self.instance.station(request.station);
        let (outlets, power) = self.at(request.station);
        while start_min.is_finite() {
            let turn = match &station.service {
                Service::Charge { power_kw, .. } => {
                    charge(station, power_kw, power.as_deref(), request, start_min)
                }
                Service::Swap(swap) => {
                    let (end_min, kwh) = (start_min + swap.swap_min, request.vehicle.battery_kwh);
                    let charged_min = end_min + swap.recharge.minutes(kwh - request.from_kwh);
                    let pack = swap.stock_for(request.vehicle).map(|own| (own.0, charged_min));
                    Turn { start_min, end_min, kwh, flows: Vec::new(), pack }
                }
            };
            let pack = || {
                let (stock, until) = turn.pack?;
                outlets.packs[stock].blocked_until((start_min, until))
            };
            match outlets.plugs.blocked_until((start_min, turn.end_min)).or_else(pack) {
                Some(later) => start_min = later,
                None => return Some(turn),
            }
        }
        None
    }

    pub fn book(&mut self, station: Place, turn: &Turn) {
        let (outlets, power) = self.at(station);
        outlets.plugs.hold((turn.start_min, turn.end_min));
        if let Some((stock, until)) = turn.pack {
            outlets.packs[stock].hold((turn.start_min, until));
        }
        if let Some(power) = power {
            turn.flows.iter().for_each(|&(span, kw)| power.take(span, kw));
        }
    }
}

/// Draws what the curves and the throttle allow, and earlier vehicles leave. It ends short if that
/// is nothing for ever.
fn charge(
    station: &Station,
    power_kw: &Steps,
    site: Option<&Free>,
    request: &Request<'_>,
    start_min: f64,
) -> Turn {
    const UNLIMITED: (f64, f64) = (f64::INFINITY, f64::INFINITY);
    let vehicle = request.vehicle;
    let (size, limit) = (vehicle.battery_kwh, &vehicle.max_charge_kw);
    let mut clock = start_min + station.setup_min;
    let mut turn =
        Turn { start_min, end_min: clock, kwh: request.from_kwh, flows: Vec::new(), pack: None };
    let (mut share, goal) = (request.from_kwh / size, request.to_kwh / size);
    while share < goal && clock.is_finite() {
        let (metered_kw, site_steps) = site.map_or(UNLIMITED, |free| free.at(clock + SLACK));
        let (max_kw, throttle_steps) = request.throttle.map_or(UNLIMITED, |own| own.at(clock));
        let most_kw = power_kw.at(share).min(limit.at(share)).min(vehicle.most_kw_at(station));
        let (wanted_kw, spare_kw) = (most_kw.min(max_kw), metered_kw * station.efficiency);
        let left_kw = if spare_kw < station.min_kw - SLACK { 0.0 } else { spare_kw };
        let kw = if wanted_kw <= spare_kw + SLACK { wanted_kw } else { left_kw };
        let until = site_steps.min(throttle_steps);
        if kw == 0.0 {
            clock = until;
            continue;
        }
        let bend = power_kw.end_of_step(share).min(limit.end_of_step(share)).min(goal);
        let end = until.min(clock + (bend - share) * size / kw * 60.0);
        share += (end - clock) / 60.0 * kw / size;
        // Nobody waits out a pause for what rounding has left.
        if end < until || (bend - share) * size <= TOLERANCE {
            share = bend;
        }
        if site.is_some() {
            turn.flows.push(((clock, end), kw / station.efficiency));
        }
        (clock, turn.end_min, turn.kwh) = (end, end, share * size);
    }
    turn
}
