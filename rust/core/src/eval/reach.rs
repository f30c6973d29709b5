//! Which stations a vehicle can hop to from its depot, and home from, with time set aside.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::Vehicle;
use crate::control::Control;
use crate::model::{Place, ROUNDING};

/// A chain within this multiple of the direct distance is short enough.
const NEARLY_DIRECT: f64 = 1.02;
/// The chains of fewer stations take no time worth a look at the clock.
const WATCHED: usize = 200;

/// Shortest chains of stations, indexed as the vehicle's list of them.
pub(super) struct Chains {
    km: Vec<f64>,
    /// The next station towards the depot.
    parent: Vec<Option<usize>>,
    outward: bool,
}

pub(super) struct Reach {
    pub out: Chains,
    pub home: Chains,
}

pub(super) enum Shortfall {
    NoRoad {
        from: Place,
        to: Place,
    },
    /// A stretch needs more than the vehicle has above its reserve at the level it sets off with.
    Energy {
        around: Place,
        needed_kwh: f64,
        level_kwh: f64,
        /// Whether it leads to the end of the route, so that `end_kwh` counts in what it needs.
        is_last: bool,
    },
}

impl Vehicle {
    /// The first stretch that is too long even with a stop at the nearest station at each end.
    pub(super) fn shortfall(&self, control: &Control, sequence: &[Place]) -> Option<Shortfall> {
        let reach = self.reach(control);
        // The chains know nothing of the stations that a reload's charger brings within reach.
        if !self.stations.is_empty()
            && sequence.iter().any(|&place| !self.stations.at_depot(place).is_empty())
        {
            return None;
        }
        // The least energy used since the battery was last filled, and the level it then had.
        let (mut from, mut used, mut level_kwh) =
            (self.start.place, 0.0, self.free_kwh + self.last_kwh);
        for (at, &to) in sequence.iter().chain([&self.end]).enumerate() {
            let home = at == sequence.len();
            // What it must have left at the end counts as used on the last leg.
            let kept = if home { self.last_kwh - self.reserve_kwh } else { 0.0 };
            let direct = self.kwh(self.leg(from, to).energy_km) + kept;
            let to_station = self.kwh(reach.home.last_hop_km(self, from));
            let from_station = self.kwh(reach.out.last_hop_km(self, to));
            let room = level_kwh - self.reserve_kwh - used + ROUNDING;
            let can_stop =
                ((at == 0 && !home) || to_station <= room) && (home || from_station.is_finite());
            if can_stop
                && (direct > room || self.battery_kwh - from_station > level_kwh - used - direct)
            {
                (used, level_kwh) = (from_station, self.battery_kwh);
            } else if direct.is_finite() && (direct <= room || (!home && room >= 0.0)) {
                used += direct;
            } else if direct.is_infinite() && (to_station.is_infinite() || to_station <= room) {
                return Some(Shortfall::NoRoad { from, to });
            } else {
                return Some(Shortfall::Energy {
                    around: from,
                    needed_kwh: used + direct.min(to_station),
                    level_kwh,
                    is_last: home && direct <= to_station,
                });
            }
            if !self.stations.at_depot(to).is_empty() {
                if !home && used > level_kwh - self.reserve_kwh + ROUNDING {
                    return Some(Shortfall::Energy {
                        around: from,
                        needed_kwh: used,
                        level_kwh,
                        is_last: false,
                    });
                }
                (used, level_kwh) = (0.0, self.battery_kwh);
            }
            from = to;
        }
        None
    }

    /// Once the time is over it may lack some chains, and then proves nothing.
    pub(super) fn reach(&self, control: &Control) -> &Reach {
        self.reach.get_or_init(|| Reach {
            out: Chains::new(self, true, control),
            home: Chains::new(self, false, control),
        })
    }
}

impl Chains {
    /// Dijkstra's method. Where no detour is a short cut, the direct distance from the depot tells
    /// which stations are out of range of another, and which chains cannot get much shorter.
    fn new(vehicle: &Vehicle, outward: bool, control: &Control) -> Self {
        let stations = &vehicle.stations;
        let count = stations.len();
        let mut chains =
            Self { km: vec![f64::INFINITY; count], parent: vec![None; count], outward };
        let (mut place, mut allowed) = match outward {
            true => {
                (vehicle.start.place, vehicle.free_kwh + vehicle.last_kwh - vehicle.reserve_kwh)
            }
            false => (vehicle.end, vehicle.battery_kwh - vehicle.last_kwh),
        };
        let least = |&station| {
            if vehicle.roads.travel.is_metric() {
                chains.away(vehicle, place, station)
            } else {
                0.0
            }
        };
        let least: Vec<f64> = stations.iter().map(least).collect();
        let mut open: Vec<usize> = (0..count).collect();
        open.sort_by(|&a, &b| least[b].total_cmp(&least[a]));
        let (mut last, mut so_far, mut reached) = (None, 0.0, BinaryHeap::new());
        while !open.is_empty() && (count < WATCHED || !control.has_used_grace(1.0)) {
            let beyond = |&at: &usize| {
                vehicle.kwh(least[at] - last.map_or(0.0, |l| least[l])) > allowed + ROUNDING
            };
            let first = open.partition_point(beyond);
            let mut kept = first;
            for slot in first..open.len() {
                let (at, km) = (open[slot], chains.away(vehicle, place, stations[open[slot]]));
                if vehicle.kwh(km) <= allowed + ROUNDING && so_far + km < chains.km[at] {
                    (chains.km[at], chains.parent[at]) = (so_far + km, last);
                    // The bits of numbers that are not negative sort as the numbers do.
                    reached.push(Reverse((chains.km[at].abs().to_bits(), at)));
                }
                if chains.km[at] > so_far.max(NEARLY_DIRECT * least[at]) {
                    (open[kept], kept) = (at, kept + 1);
                }
            }
            open.truncate(kept);
            let mut nearest = std::iter::from_fn(|| reached.pop()).map(|entry| entry.0);
            let Some((_, at)) = nearest.find(|&(km, at)| f64::from_bits(km) == chains.km[at])
            else {
                break;
            };
            (last, place, so_far, allowed) =
                (Some(at), stations[at], chains.km[at], vehicle.usable_kwh);
        }
        chains
    }

    /// The `energy_km` between a place nearer the depot and one further, in this direction of travel.
    fn away(&self, vehicle: &Vehicle, nearer: Place, further: Place) -> f64 {
        if self.outward { vehicle.leg(nearer, further) } else { vehicle.leg(further, nearer) }
            .energy_km
    }

    /// Each station on a chain, with its km from or to `place`.
    fn ends<'s>(
        &'s self,
        vehicle: &'s Vehicle,
        place: Place,
    ) -> impl Iterator<Item = (usize, f64)> + 's {
        (0..self.km.len())
            .filter(|&at| self.km[at].is_finite())
            .map(move |at| (at, self.away(vehicle, vehicle.stations[at], place)))
    }

    /// The least km between `place` and a station on a chain.
    fn last_hop_km(&self, vehicle: &Vehicle, place: Place) -> f64 {
        self.ends(vehicle, place).map(|end| end.1).fold(f64::INFINITY, f64::min)
    }

    /// The stations of two chains towards `place`: the one that ends nearest to it, and the
    /// shortest that ends within half a battery of it.
    pub fn towards(&self, vehicle: &Vehicle, place: Place) -> Vec<Place> {
        let ends = || self.ends(vehicle, place);
        let whole = |end: &(usize, f64)| self.km[end.0] + end.1;
        let nearest = ends().min_by(|a, b| a.1.total_cmp(&b.1));
        let shortest = ends()
            .filter(|end| end.1 <= vehicle.range_km() / 2.0)
            .min_by(|a, b| whole(a).total_cmp(&whole(b)));
        let chain = |end: (usize, f64)| std::iter::successors(Some(end.0), |&at| self.parent[at]);
        nearest.into_iter().chain(shortest).flat_map(chain).map(|at| vehicle.stations[at]).collect()
    }
}
