//! One vehicle's route with its charging and breaks decided, but not yet its clock times.

use super::{Link, Network, Slots, StationProfile};
use crate::eval::segment::{DurationSegment, at_most};
use crate::grid::RouteId;
use crate::model::{Leg, Place, Window};

/// A charge or a swap.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ChargingStop {
    /// How many places of the sequence come before it.
    pub after: usize,
    pub station: Place,
    /// How much of it may pass while the vehicle stands at a depot anyway: a reload's minutes, and
    /// in the yard all of it. `None` at a station of its own.
    pub overlap_min: Option<f64>,
    /// The level on arrival, and what it adds.
    pub from_kwh: f64,
    pub kwh: f64,
    pub max_kw: f64,
    pub minutes: f64,
    /// The wait on arrival for a pack that this route itself has handed in.
    pub delay_min: f64,
    /// The starts for which the route's cost holds. In the yard, only when it would be ready.
    pub window: Window,
}

/// What is left of a stop's time once the vehicle would otherwise leave.
#[inline(always)]
pub(super) fn outlasting(
    starts: Window,
    minutes: f64,
    overlap_min: Option<f64>,
) -> DurationSegment {
    let Some(most) = overlap_min else { return DurationSegment::stop(starts, minutes) };
    let passed = minutes.min(most);
    let window = Window { earliest: starts.earliest + passed, latest: starts.latest + most };
    DurationSegment::stop(window, minutes - passed)
}

impl ChargingStop {
    #[inline]
    pub fn is_in_yard(&self) -> bool {
        self.overlap_min == Some(f64::INFINITY)
    }

    #[inline]
    pub fn levels(&self) -> [f64; 2] {
        [self.from_kwh, self.from_kwh + self.kwh]
    }

    /// Its part in the route's time.
    #[inline]
    pub fn timing(&self) -> DurationSegment {
        outlasting(self.window, self.minutes, self.overlap_min)
    }

    #[inline]
    pub fn begun_at(self, minute: f64) -> Self {
        Self { window: Window { earliest: minute, latest: minute }, ..self }
    }

    /// In the yard: one that lets the vehicle leave from a minute on.
    #[inline]
    pub fn ready_at(self, minute: f64) -> Self {
        Self { minutes: 0.0, window: Window { earliest: minute, latest: f64::INFINITY }, ..self }
    }

    /// With the starts that let its [`Self::timing`] begin within a window.
    #[inline]
    pub fn begun_within(self, window: Window) -> Self {
        let Some(most) = self.overlap_min else { return Self { window, ..self } };
        let earliest = self.window.earliest.max(window.earliest - most).min(self.window.latest);
        let latest = self.window.latest.min(window.latest - self.minutes.min(most)).max(earliest);
        Self { window: Window { earliest, latest }, ..self }
    }

    pub fn throttled(self, profile: &StationProfile, max_kw: f64) -> Self {
        let max_kw = profile.throttle(max_kw);
        Self { max_kw, minutes: profile.minutes(self.levels(), max_kw), ..self }
    }
}

#[derive(Debug, Default, PartialEq)]
pub struct PlannedRoute {
    pub id: RouteId,
    /// Index among the network's vehicles.
    pub vehicle_type: usize,
    /// Its customers, and the depots at which it reloads.
    pub sequence: Vec<Place>,
    pub stops: Vec<ChargingStop>,
    pub slots: Slots,
    pub cost: RouteCost,
    pub link: Link,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct RouteCost {
    /// All that the route costs.
    pub total: f64,
    /// Minutes by which it breaks the rules of time.
    pub time_warp: f64,
}

impl RouteCost {
    #[inline]
    pub fn value(self, time_warp_weight: f64) -> f64 {
        self.total + super::penalty(self.time_warp, time_warp_weight)
    }
}

impl Clone for PlannedRoute {
    fn clone(&self) -> Self {
        let mut copy = Self::default();
        copy.clone_from(self);
        copy
    }

    fn clone_from(&mut self, source: &Self) {
        (self.id, self.vehicle_type) = (source.id, source.vehicle_type);
        self.sequence.clone_from(&source.sequence);
        self.stops.clone_from(&source.stops);
        self.slots.copy_from(&source.slots);
        (self.cost, self.link) = (source.cost, source.link);
    }
}

/// A place on a route after the departure.
#[derive(Clone, Copy, Debug)]
pub struct Visit {
    pub place: Place,
    /// From the place before, with any delay on arrival.
    pub drive_min: f64,
    pub timing: DurationSegment,
    /// Its index among the route's stops, at a station.
    pub stop: Option<usize>,
}

/// As [`PlannedRoute::places`] has them.
pub(super) fn places_of<'s>(
    sequence: &'s [Place],
    stops: &'s [ChargingStop],
) -> impl Iterator<Item = (Place, Option<usize>)> + 's {
    let (mut served, mut stopped) = (0, 0);
    std::iter::from_fn(move || match stops.get(stopped) {
        Some(stop) if stop.after == served => {
            stopped += 1;
            Some((stop.station, Some(stopped - 1)))
        }
        _ => {
            served += 1;
            Some((*sequence.get(served - 1)?, None))
        }
    })
}

impl PlannedRoute {
    pub fn customers<'s>(&'s self, network: &'s Network) -> impl Iterator<Item = Place> + 's {
        self.sequence.iter().copied().filter(|&place| !network.goods.is_depot(place))
    }

    /// Places that say where it is: its sequence, or without one its start.
    pub fn landmarks<'s>(&'s self, network: &'s Network) -> &'s [Place] {
        let start = std::slice::from_ref(&network.vehicles[self.vehicle_type].start.place);
        if self.sequence.is_empty() { start } else { &self.sequence }
    }

    pub fn departure(&self, network: &Network) -> DurationSegment {
        let own = network.vehicles[self.vehicle_type].start.departure;
        self.in_slot(0, own.not_before(network.release(&self.sequence)))
    }

    #[inline(always)]
    pub(super) fn in_slot(&self, place: usize, own: DurationSegment) -> DurationSegment {
        let slot = self.slots.places.get(place);
        slot.map_or(own, |slot| DurationSegment::stop(slot.within(own.window()), own.duration))
    }

    /// The places between departure and end, each with its index if it is a stop. A depot's charger
    /// counts as a place after that depot.
    pub fn places(&self) -> impl Iterator<Item = (Place, Option<usize>)> + '_ {
        places_of(&self.sequence, &self.stops)
    }

    /// The same without the depots' chargers: the places that it drives to.
    pub fn path(&self) -> impl Iterator<Item = Place> + '_ {
        self.places().filter(|&(_, stop)| !self.stays_for(stop)).map(|(place, _)| place)
    }

    pub fn km(&self, network: &Network) -> f64 {
        let vehicle = &network.vehicles[self.vehicle_type];
        let drive = |(km, from): (f64, Place), to: Place| (km + vehicle.roads.km(from, to), to);
        self.path().chain([vehicle.end]).fold((0.0, vehicle.start.place), drive).0
    }

    /// Whether one of its places is a depot's charger.
    #[inline]
    pub fn stays_for(&self, stop: Option<usize>) -> bool {
        stop.is_some_and(|at| self.stops[at].overlap_min.is_some())
    }

    /// Everything after the departure, the end included.
    pub fn visits<'s>(&'s self, network: &'s Network) -> impl Iterator<Item = Visit> + 's {
        let vehicle = &network.vehicles[self.vehicle_type];
        let (mut before, mut served) = (vehicle.start.place, 0);
        self.places().chain([(vehicle.end, None)]).zip(1..).map(move |((place, stop), rank)| {
            let own = match stop {
                Some(at) => self.stops[at].timing(),
                None if served == self.sequence.len() => DurationSegment {
                    latest: at_most(self.link.home_by, vehicle.homecoming.latest),
                    ..vehicle.homecoming
                },
                None => network.work(&self.sequence, served),
            };
            served += usize::from(stop.is_none());
            let leg = if self.stays_for(stop) {
                Leg::default()
            } else {
                vehicle.leg(std::mem::replace(&mut before, place), place)
            };
            let drive_min = leg.minutes
                + stop.map_or(0.0, |at| self.stops[at].delay_min)
                + self.slots.places.get(rank).map_or(0.0, |slot| slot.delay_min);
            Visit { place, drive_min, timing: self.in_slot(rank, own), stop }
        })
    }

    pub fn timing(&self, network: &Network) -> DurationSegment {
        let then = |timing: DurationSegment, next: Visit| timing.join(next.drive_min, next.timing);
        self.visits(network).fold(self.departure(network), then)
    }

    /// The start at each place from the departure to the end: the earliest among the timetables
    /// with the least waiting.
    pub(super) fn starts(&self, network: &Network) -> Vec<f64> {
        self.starts_from(network, self.timing(network).earliest)
    }

    pub(super) fn starts_from(&self, network: &Network, minute: f64) -> Vec<f64> {
        let mut clock = minute.max(self.departure(network).earliest);
        let mut starts = vec![clock];
        for visit in self.visits(network) {
            starts.push((clock + visit.drive_min).max(visit.timing.earliest));
            clock = starts[starts.len() - 1] + visit.timing.duration;
        }
        starts
    }

    /// Narrows each slot to the window in which its service starts. False if one starts in none.
    pub(super) fn keep_to_windows(&mut self, network: &Network) -> bool {
        let mut clock = self.timing(network).earliest.max(self.departure(network).earliest);
        let visits: Vec<Visit> = self.visits(network).collect();
        visits.iter().zip(&mut self.slots.places[1..]).all(|(visit, slot)| {
            let start =
                (clock + visit.drive_min).max(visit.timing.earliest).min(visit.timing.latest);
            clock = start + visit.timing.duration;
            let windows = network.windows_to_choose(visit.place);
            let Some(window) = windows.iter().find(|window| start <= window.latest) else {
                return windows.is_empty();
            };
            slot.narrow(window.earliest, window.latest);
            window.earliest <= start
        })
    }

    /// When it would first like a turn at a station.
    pub fn start_at(&self, network: &Network, station: Place) -> Option<f64> {
        let (rank, (_, stop)) =
            self.places().enumerate().find(|(_, (place, _))| *place == station)?;
        let start = self.starts(network)[rank + 1];
        Some(
            self.stops[stop?]
                .begun_within(Window { earliest: start, latest: start })
                .window
                .earliest,
        )
    }
}
