//! One station through the day. Whoever is ready first gets a plug, a pack and power first.

use super::SLACK;
use crate::model::{Service, Station, Steps, Stock, VehicleType};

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
    pub vehicle: &'a VehicleType,
    pub from_kwh: f64,
    pub to_kwh: f64,
    pub max_kw: f64,
}

/// What it gets.
pub(super) struct Turn {
    pub start_min: f64,
    pub end_min: f64,
    pub kwh: f64,
    flows: Vec<(Span, f64)>,
    /// The stock that it takes a pack from, and when the one handed in is charged.
    pack: Option<(usize, f64)>,
}

pub(super) struct Site<'a> {
    station: &'a Station,
    plugs: Free,
    /// By stock.
    packs: Vec<Free>,
    power: Free,
}

impl<'a> Site<'a> {
    pub fn new(station: &'a Station) -> Self {
        let stocked = |stock: &Stock| {
            let mut packs = Free::of(Some(stock.packs));
            stock.busy.iter().for_each(|span| packs.hold((span.earliest, span.latest)));
            packs
        };
        let packs = station.swap().iter().flat_map(|swap| &swap.stocks).map(stocked).collect();
        let mut plugs = Free::of(station.capacity);
        station.busy.iter().for_each(|span| plugs.hold((span.earliest, span.latest)));
        let power = station.room_kw().map_or(Free::of(None), |kw| Free(kw.0.to_vec()));
        Self { station, plugs, packs, power }
    }

    /// The earliest turn from `start_min` on. `None` if no plug or pack ever comes free.
    pub fn offer(&self, request: &Request<'_>, mut start_min: f64) -> Option<Turn> {
        while start_min.is_finite() {
            let turn = match &self.station.service {
                Service::Charge { power_kw, .. } => self.charge(power_kw, request, start_min),
                Service::Swap(swap) => {
                    let (end_min, kwh) = (start_min + swap.swap_min, request.vehicle.battery_kwh);
                    let charged_min = end_min + swap.recharge.minutes(kwh - request.from_kwh);
                    let pack = swap.stock_for(request.vehicle).map(|own| (own.0, charged_min));
                    Turn { start_min, end_min, kwh, flows: Vec::new(), pack }
                }
            };
            let pack = || {
                turn.pack
                    .and_then(|(stock, until)| self.packs[stock].blocked_until((start_min, until)))
            };
            match self.plugs.blocked_until((start_min, turn.end_min)).or_else(pack) {
                Some(later) => start_min = later,
                None => return Some(turn),
            }
        }
        None
    }

    pub fn book(&mut self, turn: &Turn) {
        self.plugs.hold((turn.start_min, turn.end_min));
        turn.pack
            .into_iter()
            .for_each(|(stock, until)| self.packs[stock].hold((turn.start_min, until)));
        turn.flows.iter().for_each(|&(span, kw)| self.power.take(span, kw));
    }

    /// Draws what the curves allow and earlier vehicles leave. It ends short if that is nothing
    /// for ever.
    fn charge(&self, power_kw: &Steps, request: &Request<'_>, start_min: f64) -> Turn {
        let (size, limit) = (request.vehicle.battery_kwh, &request.vehicle.max_charge_kw);
        let end_min = start_min + self.station.setup_min;
        let mut turn =
            Turn { start_min, end_min, kwh: request.from_kwh, flows: Vec::new(), pack: None };
        let (mut share, goal) = (request.from_kwh / size, request.to_kwh / size);
        while share < goal {
            let (spare_kw, until) = self.power.at(turn.end_min + SLACK);
            let wanted_kw = power_kw.at(share).min(limit.at(share)).min(request.max_kw);
            let kw = if wanted_kw <= spare_kw + SLACK { wanted_kw } else { spare_kw };
            let bend = power_kw.end_of_step(share).min(limit.end_of_step(share)).min(goal);
            let at_bend = turn.end_min + (bend - share) * size / kw * 60.0;
            let end = at_bend.min(until);
            if end.is_infinite() {
                break;
            }
            let flowed = (end - turn.end_min) / 60.0 * kw / size;
            share = if at_bend <= until { bend } else { share + flowed };
            if self.station.room_kw().is_some() {
                turn.flows.push(((turn.end_min, end), kw));
            }
            (turn.end_min, turn.kwh) = (end, share * size);
        }
        turn
    }
}
