//! The stations that the planner tries on each arc: those that are best when all are free, which
//! are remembered, and others in their place while they are shut or taken.

use super::availability::Occasion;
use super::selection::{Candidate, Pool, QUICK, add_if_new, is_long};
use crate::control::Control;
use crate::eval::{Effort, Network, Vehicle};
use crate::model::{Leg, Place, ROUNDING};

/// How many of the cheapest stations a thorough plan tries.
pub const THOROUGH: usize = 24;
const MOST_STORED: usize = 1 << 18;

/// The stations of one arc: a range of [`CandidateStations::list`].
#[derive(Clone, Copy, Debug, Default)]
pub struct Shortlist {
    key: u64,
    start: u32,
    count: u16,
    /// The least distance and the least time by way of one of them.
    pub least: Leg,
    /// The least `energy_km` to one of them.
    pub nearest_km: f64,
    /// Whether two stations in a row are worth trying.
    pub chains: bool,
}

impl Shortlist {
    /// For a vehicle that is under way at a depot with so many chargers, and cannot stay for those.
    pub fn skip(&mut self, chargers: usize) {
        (self.start, self.count) = (self.start + chargers as u32, self.count - chargers as u16);
    }

    #[inline]
    pub fn range(&self) -> std::ops::Range<usize> {
        self.start as usize..self.start as usize + self.count as usize
    }
}

pub struct CandidateStations<'a> {
    network: &'a Network,
    control: &'a Control,
    pub list: Vec<Candidate>,
    /// The part of the list that the slots point into. The rest is for one route only.
    remembered: usize,
    slots: Vec<Shortlist>,
    pool: Pool,
}

impl<'a> CandidateStations<'a> {
    /// Room for about `arcs` arcs.
    pub fn new(network: &'a Network, control: &'a Control, arcs: usize) -> Self {
        let arcs = if network.instance.stations.is_empty() { 0 } else { arcs };
        let slots = vec![Shortlist::default(); arcs.clamp(16, 1 << 16).next_power_of_two()];
        Self { network, control, list: Vec::new(), remembered: 0, slots, pool: Pool::default() }
    }

    /// Comes before each route, and voids the earlier shortlists.
    pub fn tidy(&mut self) {
        if self.remembered > MOST_STORED {
            self.remembered = 0;
            self.slots.fill(Shortlist::default());
        }
        self.list.truncate(self.remembered);
    }

    #[inline]
    pub fn between(&mut self, vehicle_type: usize, arc: [Place; 2], effort: Effort) -> Shortlist {
        let vehicle = &self.network.vehicles[vehicle_type];
        // The chains from the depot depend on the level at departure.
        let owner = if arc[0] == vehicle.start.place || arc[1] == vehicle.end {
            vehicle.twin
        } else {
            vehicle.model
        };
        let is_thorough = effort == Effort::Thorough;
        let variant = 1 + 2 * owner + usize::from(is_thorough);
        let key = ((variant as u64) << 40) | ((arc[0] as u64) << 20) | arc[1] as u64;
        let slot =
            (key.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 40) as usize & (self.slots.len() - 1);
        if self.slots[slot].key != key {
            let chosen = self.choose(vehicle_type, arc, is_thorough.then_some(THOROUGH));
            (self.slots[slot], self.remembered) = (Shortlist { key, ..chosen }, self.list.len());
        }
        self.slots[slot]
    }

    /// So many of the cheapest, or else a few, with the essential ones.
    #[inline(never)]
    pub fn choose(
        &mut self,
        vehicle_type: usize,
        arc: [Place; 2],
        count: Option<usize>,
    ) -> Shortlist {
        let vehicle = &self.network.vehicles[vehicle_type];
        let ([from, to], start) = (arc, self.list.len());
        let direct = vehicle.leg(from, to);
        let long = is_long(vehicle, direct.energy_km);
        self.list.reserve(128);
        self.pool.gather(vehicle, arc, !long && count <= Some(THOROUGH), |_| true);
        self.pool.select(vehicle, direct, count, &mut self.list);
        let is_far = direct.energy_km > vehicle.range_km() / 2.0 || direct.km.is_infinite();
        if (is_far || count.is_some()) && self.list.len() - start < vehicle.stations.len() {
            let reach = || vehicle.reach(self.control);
            let out = (from == vehicle.start.place).then(|| reach().out.towards(vehicle, to));
            let home = (to == vehicle.end).then(|| reach().home.towards(vehicle, from));
            for station in out.into_iter().chain(home).flatten() {
                add_if_new(&mut self.list, start, Candidate::new(vehicle, arc, station));
            }
        }
        self.finish(vehicle, arc, start, long || count.is_some(), count.is_some())
    }

    /// A route's own stations on this arc, in order, and in place of one or none any other that is
    /// no further.
    pub fn along(
        &mut self,
        vehicle_type: usize,
        arc: [Place; 2],
        own: impl Iterator<Item = Place>,
    ) -> Shortlist {
        let vehicle = &self.network.vehicles[vehicle_type];
        let start = self.list.len();
        self.list.extend(own.map(|station| Candidate::new(vehicle, arc, station)));
        let is_chain = self.list.len() > start + 1;
        if !is_chain {
            let km =
                self.list.get(start).map_or(vehicle.roads.km(arc[0], arc[1]), |own| own.drive().km);
            self.pool.gather(vehicle, arc, true, |other| other.drive().km <= km + ROUNDING);
            for ranked in self.pool.cheapest(THOROUGH) {
                add_if_new(&mut self.list, start, ranked.candidate);
            }
        }
        self.finish(vehicle, arc, start, is_chain, is_chain)
    }

    /// The shortlist of the stations from `start` on, and of a depot's chargers before them.
    fn finish(
        &mut self,
        vehicle: &Vehicle,
        [from, to]: [Place; 2],
        start: usize,
        chains: bool,
        any_order: bool,
    ) -> Shortlist {
        let direct = vehicle.leg(from, to);
        let least = |of: fn(&Candidate) -> Leg| {
            self.list[start..].iter().map(of).fold(Leg::NO_ROAD, |a, b| a.zip(b, f64::min))
        };
        let mut least = match !self.network.metric && (any_order || direct.km.is_infinite()) {
            // Two stations in a row may be shorter than any one.
            true => least(|candidate| candidate.to) + least(|candidate| candidate.onward),
            false => least(Candidate::drive),
        };
        for &station in vehicle.stations.at_depot(from).iter().rev() {
            let own = Candidate { station, to: Leg::default(), onward: direct, is_at_depot: true };
            self.list.insert(start, own);
            least = least.zip(direct, f64::min);
        }
        self.listed_from(start, Shortlist { least, chains, ..Shortlist::default() })
    }

    /// If one of the usual stations is shut or taken on this occasion, chooses again by what each
    /// can give then: first near the arc, and if too little is free there, among all.
    pub fn widen(&mut self, usual: Shortlist, arc: [Place; 2], occasion: &Occasion) -> Shortlist {
        let vehicle = occasion.vehicle;
        let on_the_road = || self.list[usual.range()].iter().filter(|c| !c.is_at_depot);
        let is_hindered = |c: &Candidate| occasion.may_pay(c) && occasion.is_hindered(c);
        if on_the_road().count() == vehicle.stations.len() || !on_the_road().any(is_hindered) {
            return usual;
        }
        let direct = vehicle.leg(arc[0], arc[1]);
        for is_local in [!is_long(vehicle, direct.energy_km), false] {
            self.pool.gather(vehicle, arc, is_local, |c| occasion.may_pay(c));
            let is_local = self.pool.is_local;
            let mut best = self.pool.cheapest(2 * QUICK).iter();
            if !is_local || best.any(|ranked| !occasion.is_hindered(&ranked.candidate)) {
                break;
            }
        }
        self.pool.ranked.retain_mut(|ranked| occasion.price_in(ranked));

        let start = self.list.len();
        let count = (occasion.request.effort == Effort::Thorough).then_some(THOROUGH);
        self.pool.select(vehicle, direct, count, &mut self.list);
        for at in usual.range() {
            match self.list[at] {
                own if own.is_at_depot => self.list.insert(start, own),
                old if occasion.has_some_use(&old) => add_if_new(&mut self.list, start, old),
                _ => {}
            }
        }
        self.listed_from(start, usual)
    }

    fn listed_from(&self, start: usize, like: Shortlist) -> Shortlist {
        let own = &self.list[start..];
        let nearest_km = own.iter().map(|c| c.to.energy_km).fold(f64::INFINITY, f64::min);
        Shortlist { start: start as u32, count: own.len() as u16, nearest_km, ..like }
    }
}
