//! The stations that one model of vehicle can use, and which of them matter near a place.

use std::ops::Deref;
use std::sync::{Arc, OnceLock};

use super::Vehicle;
use super::station::{Curves, Demand, StationProfile};
use crate::grid::Calendar;
use crate::model::{Depot, Instance, Leg, Place, VehicleType, Window};

/// With more stations than this, an arc looks first at those near its ends: so many of the nearest,
/// and so many of the cheapest with the drive there.
const MANY_STATIONS: usize = 48;
const NEAREST: usize = 12;
const CHEAPEST: usize = 6;
/// A stop is of another kind if it asks less than this share of the time or the money.
const MUCH_LESS: f64 = 0.55;
const MOST_KINDS: usize = 5;

/// The stations that serve a model and that a road leads to. Its vehicles share one copy.
#[derive(Clone)]
pub struct Stations {
    serving: Arc<[Place]>,
    /// By depot: those of its chargers that serve the model. Empty if none does.
    at_depots: Arc<[Vec<Place>]>,
    first_station: Place,
    profiles: Arc<[StationProfile]>,
    near: Arc<[OnceLock<Box<[Place]>>]>,
    /// Whether a stop costs the same and takes as long at each.
    pub are_alike: bool,
    /// Whether one of them is closed for part of the fleet's day.
    pub keep_hours: bool,
}

impl Deref for Stations {
    type Target = [Place];

    #[inline]
    fn deref(&self) -> &[Place] {
        &self.serving
    }
}

impl Stations {
    /// `day` spans all shifts. Stations that are closed throughout the spans of `needed` are left out.
    pub fn new(
        instance: &Instance,
        spec: &VehicleType,
        unbooked: &Calendar,
        day: Window,
        needed: &[Window],
    ) -> Self {
        // Without a battery to fill, a station can still be the only way from one place to another.
        let has_use = spec.consumption_kwh_per_km > 0.0
            || spec.load_kwh_per_km.iter().any(|&kwh| kwh > 0.0)
            || spec.leave_kwh > 0.0;
        let travel = instance.roads_of(spec);
        let stops = has_use || !travel.is_metric();
        let serves = |&station: &Place| stops && instance.station(station).serves(spec);
        let has_road = |&station: &Place| {
            let leads_there = |from| from != station && travel.leg(from, station).km.is_finite();
            (0..instance.place_count()).any(leads_there)
        };
        let opens = |&station: &Place| {
            let own = instance.station(station);
            needed.iter().any(|span| {
                let latest = own.window().latest.min(span.latest);
                let first = own.next_start(span.earliest).filter(|&first| first <= latest);
                first.is_some_and(|earliest| {
                    unbooked[station].is_ever_free(station, Window { earliest, latest })
                })
            })
        };
        let serving: Arc<[Place]> =
            instance.station_places().filter(serves).filter(opens).filter(has_road).collect();
        let usable = |depot: &Depot| Vec::from_iter(depot.chargers.iter().copied().filter(serves));
        let at_depots = || instance.depots.iter().map(usable);
        let has_any = has_use && at_depots().any(|chargers| !chargers.is_empty());
        let mut curves = Curves::new(spec);
        let profile =
            |place| StationProfile::new(instance, place, &unbooked[place], &mut curves, day);
        let profiles: Arc<[StationProfile]> = instance.station_places().map(profile).collect();
        let first_station = instance.station_places().start;
        let used = || serving.iter().map(|station| &profiles[station - first_station]);
        let indexed = if serving.len() > MANY_STATIONS { instance.place_count() } else { 0 };
        Self {
            are_alike: used()
                .zip(used().skip(1))
                .all(|(a, b)| (a.usual, a.top_up) == (b.usual, b.top_up)),
            keep_hours: used().any(|profile| profile.keeps_hours),
            serving,
            at_depots: at_depots().filter(|_| has_any).collect(),
            first_station,
            profiles,
            near: (0..indexed).map(|_| OnceLock::new()).collect(),
        }
    }

    #[inline]
    pub fn profile(&self, station: Place) -> &StationProfile {
        &self.profiles[station - self.first_station]
    }

    /// The chargers at a place, if that is a depot.
    #[inline(always)]
    pub fn at_depot(&self, place: Place) -> &[Place] {
        self.at_depots.get(place).map_or(&[], Vec::as_slice)
    }
}

impl Vehicle {
    /// The few that are nearest to a place or worth the way from it; `None` where there are not too
    /// many to look at them all.
    pub fn stations_near(&self, place: Place) -> Option<&[Place]> {
        Some(self.stations.near.get(place)?.get_or_init(|| {
            let km = |&station: &Place| match self.roads.symmetric {
                true => self.roads.km(place, station),
                false => self.roads.km(place, station).min(self.roads.km(station, place)),
            };
            let km: Vec<f64> = self.stations.iter().map(km).collect();
            let all = || km.iter().copied().zip(self.stations.iter().copied());
            let mut near = Vec::from_iter(least::<NEAREST>(all()));
            if !self.stations.are_alike {
                let pace = self.roads.pace.unwrap_or_else(|| {
                    let leg = near.first().map_or(Leg::NO_ROAD, |&s| self.leg(place, s));
                    Some(leg.minutes / leg.km).filter(|pace| pace.is_finite()).unwrap_or(1.0)
                });
                let rival = |(km, station): (f64, Place)| {
                    let (drive, usual) = (Leg::level(km, km * pace), self.profile(station).usual);
                    let (money, minutes) =
                        (self.cost_of_stop(drive, usual), drive.minutes + usual.minutes);
                    (km, [usual, Demand { money, minutes }], station)
                };
                let rivals: Vec<Rival<Place>> = all().map(rival).collect();
                near.extend(least::<CHEAPEST>(rivals.iter().map(|r| (r.1[1].money, r.2))));
                near.extend(nearest_of_each_kind(self, rivals.iter().copied()));
                near.sort_unstable();
                near.dedup();
            }
            near.into()
        }))
    }

    /// A drive by way of a station, with the stop there.
    #[inline]
    pub fn cost_of_stop(&self, drive: Leg, stop: Demand) -> f64 {
        if drive.km == f64::INFINITY {
            return drive.km;
        }
        let energy = drive.energy_km * self.kwh_per_km * self.least_price;
        let wages = (drive.minutes + stop.minutes) * self.usual_per_min();
        drive.km * self.cost_per_km + energy + stop.money + wages
    }
}

/// The stations of the lowest finite ranks.
fn least<const COUNT: usize>(
    ranked: impl Iterator<Item = (f64, Place)>,
) -> impl Iterator<Item = Place> {
    let mut best = [(f64::INFINITY, 0); COUNT];
    for entry in ranked {
        if entry.0 < best[COUNT - 1].0 {
            let rank = best.partition_point(|other| other.0 <= entry.0);
            best.copy_within(rank..COUNT - 1, rank + 1);
            best[rank] = entry;
        }
    }
    best.into_iter().filter(|entry| entry.0.is_finite()).map(|entry| entry.1)
}

/// A station with its rank, what a usual stop there asks, and the same with the drive.
pub(super) type Rival<T> = (f64, [Demand; 2], T);

/// The station of lowest rank, and again and again the lowest of those that beat each one so far:
/// by a stop twice as quick or half as dear, which makes up for the drive. So no slow or dear
/// station hides a better one behind it.
#[inline(always)]
pub(super) fn nearest_of_each_kind<T>(
    vehicle: &Vehicle,
    rivals: impl Iterator<Item = Rival<T>> + Clone,
) -> impl Iterator<Item = T> {
    let mut picks = [[Demand::default(); 2]; MOST_KINDS];
    (0..if vehicle.stations.are_alike { 1 } else { MOST_KINDS }).map_while(move |count| {
        let beats = |[stop, whole]: [Demand; 2], [other, others_whole]: [Demand; 2]| {
            let is_quicker = vehicle.timed && stop.minutes < MUCH_LESS * other.minutes;
            (is_quicker && whole.minutes <= others_whole.minutes)
                || (stop.money < MUCH_LESS * other.money && whole.money < others_whole.money)
        };
        let (mut least, mut found) = (f64::INFINITY, None);
        for (rank, demands, station) in rivals.clone() {
            if rank < least && picks[..count].iter().all(|&pick| beats(demands, pick)) {
                (least, found) = (rank, Some((demands, station)));
            }
        }
        let (demands, best) = found?;
        picks[count] = demands;
        Some(best)
    })
}
