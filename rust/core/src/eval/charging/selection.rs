//! Picks from a pool of stations the few that are worth a stop between two places.
//!
//! Stations are ranked by what a usual stop there would cost, with the detour, the energy and the
//! driver's time. Those that may be the only way through are added whatever they cost.

use crate::eval::station::Demand;
use crate::eval::stations::nearest_of_each_kind;
use crate::eval::{OPEN_END, Vehicle};
use crate::model::{Leg, Place};

/// How many of the cheapest a quick plan tries, and among how many it looks for those.
pub const QUICK: usize = 4;
const SHORTLIST: usize = 8;
const LONGEST_STRING: usize = 24;

#[derive(Clone, Copy, Debug)]
pub struct Candidate {
    pub station: Place,
    pub to: Leg,
    pub onward: Leg,
    /// Whether it is the charger of the depot at which the arc starts, used without a drive.
    pub is_at_depot: bool,
}

impl Candidate {
    #[inline]
    pub fn new(vehicle: &Vehicle, [from, to]: [Place; 2], station: Place) -> Self {
        let (to, onward) = (vehicle.leg(from, station), vehicle.leg(station, to));
        Self { station, to, onward, is_at_depot: false }
    }

    #[inline]
    pub fn drive(&self) -> Leg {
        self.to + self.onward
    }

    fn no_further_than(&self, other: &Self) -> bool {
        let shorter =
            |a: Leg, b: Leg| a.km <= b.km && a.minutes <= b.minutes && a.energy_km <= b.energy_km;
        shorter(self.to, other.to) && shorter(self.onward, other.onward)
    }
}

#[derive(Clone, Copy)]
pub struct Ranked {
    pub candidate: Candidate,
    /// A usual stop, and the same with the drive and the wages.
    pub stop: Demand,
    pub whole: Demand,
    /// Whether it can be used without making the route late, as far as that is known.
    pub is_timely: bool,
}

/// The stations to choose from on one arc.
#[derive(Default)]
pub struct Pool {
    pub ranked: Vec<Ranked>,
    /// Whether only those near the arc's ends are in it.
    pub is_local: bool,
}

/// Whether one station may not be enough to cross so many `energy_km`.
pub fn is_long(vehicle: &Vehicle, energy_km: f64) -> bool {
    energy_km > vehicle.range_km() / 3.0 || energy_km.is_infinite()
}

impl Pool {
    /// Takes the stations that `admits` lets in: with `is_local`, and where there are many, only of
    /// those near the two ends.
    pub fn gather(
        &mut self,
        vehicle: &Vehicle,
        arc: [Place; 2],
        is_local: bool,
        admits: impl Fn(&Candidate) -> bool,
    ) {
        let placed = |end| if end == OPEN_END { arc[0] } else { end };
        let near = |end| is_local.then(|| vehicle.stations_near(placed(end)))?;
        let ranked = |&station: &Place| {
            let candidate = Some(Candidate::new(vehicle, arc, station)).filter(&admits)?;
            let (stop, drive) = (vehicle.profile(station).usual, candidate.drive());
            let (money, minutes) =
                (vehicle.cost_of_stop(drive, stop), drive.minutes + stop.minutes);
            Some(Ranked { candidate, stop, whole: Demand { money, minutes }, is_timely: true })
        };
        self.ranked.clear();
        self.is_local = false;
        if let [Some(first), Some(second)] = arc.map(near) {
            let stations = first.iter().chain(second.iter().filter(|s| !first.contains(s)));
            self.ranked.extend(stations.filter_map(ranked));
            self.is_local = true;
        } else {
            self.ranked.extend(vehicle.stations.iter().filter_map(ranked));
        }
    }

    /// Puts so many of the cheapest first, in order, and returns them.
    pub fn cheapest(&mut self, count: usize) -> &mut [Ranked] {
        let order = |a: &Ranked, b: &Ranked| {
            let km = || a.candidate.drive().km.total_cmp(&b.candidate.drive().km);
            (a.whole.money.total_cmp(&b.whole.money))
                .then_with(km)
                .then(a.candidate.station.cmp(&b.candidate.station))
        };
        let count = count.min(self.ranked.len());
        if count < self.ranked.len() {
            self.ranked.select_nth_unstable_by(count, order);
        }
        self.ranked[..count].sort_unstable_by(order);
        &mut self.ranked[..count]
    }

    /// Adds to `list` so many of the cheapest, or else a few that no other outdoes, and then the
    /// essential ones.
    pub fn select(
        &mut self,
        vehicle: &Vehicle,
        direct: Leg,
        count: Option<usize>,
        list: &mut Vec<Candidate>,
    ) {
        let start = list.len();
        let takes_each = count.is_some() || direct.km.is_infinite();
        let usual = if takes_each { 2 * SHORTLIST } else { SHORTLIST };
        for Ranked { candidate, .. } in self.cheapest(count.unwrap_or(usual)) {
            let outdoes = |kept: &Candidate| {
                kept.no_further_than(candidate)
                    && vehicle.profile(kept.station).matches(vehicle.profile(candidate.station))
            };
            let kept = &list[start..];
            if takes_each || (kept.len() < QUICK && !kept.iter().any(outdoes)) {
                list.push(*candidate);
            }
        }
        if list.len() - start < self.ranked.len() {
            self.essential(vehicle, direct.energy_km, |new| add_if_new(list, start, *new));
        }
    }

    /// The cheapest for a top-up, the quickest, the one of least detour, the nearest to each end, and
    /// on an arc too long for one battery a string of them. On a short arc the same rivals would
    /// stand behind all of those, so only one looks for them.
    fn essential(&self, vehicle: &Vehicle, direct_km: f64, mut add: impl FnMut(&Candidate)) {
        let kinds = if is_long(vehicle, direct_km) { usize::MAX } else { 1 };
        if !vehicle.stations.are_alike {
            let top_up = |r: &Ranked| vehicle.profile(r.candidate.station).top_up;
            let cost = |r: &Ranked| vehicle.cost_of_stop(r.candidate.drive(), top_up(r));
            self.best(vehicle, cost).take(1).for_each(&mut add);
            self.best(vehicle, |r| r.whole.minutes).take(vehicle.timed.into()).for_each(&mut add);
        }
        self.best(vehicle, |r| r.candidate.drive().km).for_each(&mut add);
        self.best(vehicle, |r| r.candidate.to.energy_km).take(kinds).for_each(&mut add);
        self.best(vehicle, |r| r.candidate.onward.energy_km).take(kinds).for_each(&mut add);
        let hops = (2.0 * direct_km / vehicle.range_km()).min(LONGEST_STRING as f64) as usize;
        for share in (1..hops).map(|hop| hop as f64 / hops as f64) {
            let off = |c: &Candidate| (1.0 - share) * c.to.km.powi(2) + share * c.onward.km.powi(2);
            self.best(vehicle, |r| off(&r.candidate)).for_each(&mut add);
        }
    }

    /// The timely station of lowest rank, and then its better rivals.
    #[inline(always)]
    fn best<'s>(
        &'s self,
        vehicle: &'s Vehicle,
        rank: impl Fn(&Ranked) -> f64 + Clone + 's,
    ) -> impl Iterator<Item = &'s Candidate> {
        let timely = self.ranked.iter().filter(|ranked| ranked.is_timely);
        nearest_of_each_kind(
            vehicle,
            timely.map(move |r| (rank(r), [r.stop, r.whole], &r.candidate)),
        )
    }
}

/// For the shortlist that begins at `start`.
pub fn add_if_new(list: &mut Vec<Candidate>, start: usize, new: Candidate) {
    let is_it = |old: &Candidate| old.station == new.station && old.is_at_depot == new.is_at_depot;
    if !list[start..].iter().any(is_it) {
        list.push(new);
    }
}
