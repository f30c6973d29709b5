//! One set of a catalogue's roads, with those of the orders that came later.

use std::sync::Arc;

use crate::eval::on_sphere;
use crate::model::{Cells, EARTH_RADIUS_KM, Leg, Pace, Period, Place, Profile, Traffic, Travel};

/// Of a new order, in the form that the instance's travel takes.
pub enum Whereabouts {
    Point([f64; 2]),
    /// For the plain roads and then each profile: km, minutes, `energy_km`, and the minutes of each
    /// period that has its own.
    Roads(Vec<Lines>),
}

/// One table's figures from an order to each place up to itself, and back.
pub type Lines = [Vec<f64>; 2];

pub(super) struct GrownRoads {
    /// A matrix lacks the orders that came later.
    roads: Profile,
    places: usize,
    /// For each of those, by table.
    later: Vec<Vec<Lines>>,
    /// Of each period that has its own.
    tables: Vec<Arc<Vec<f64>>>,
    /// With great circles: each place on the unit sphere.
    globe: Vec<[f64; 3]>,
    /// The least that a period's factor makes of a plain minute.
    quickest: f64,
}

/// So many tables come before those of the periods.
const PLAIN_TABLES: usize = 3;

impl GrownRoads {
    pub fn new(roads: Profile, places: usize) -> Self {
        let globe = match &roads.travel {
            Travel::Haversine { points, .. } => points.iter().map(|&at| on_sphere(at)).collect(),
            _ => Vec::new(),
        };
        let (mut tables, mut quickest) = (Vec::new(), 1.0_f64);
        for period in roads.traffic.periods.iter() {
            match &period.pace {
                Pace::Factor(speed) => quickest = quickest.min(1.0 / speed),
                Pace::Minutes(table) => tables.push(table.clone()),
            }
        }
        Self { roads, places, later: Vec::new(), tables, globe, quickest }
    }

    /// Takes its own tables from the front.
    pub fn push(&mut self, whereabouts: &mut Whereabouts) {
        match (&mut self.roads.travel, whereabouts) {
            (Travel::Euclidean { points, .. }, Whereabouts::Point(point)) => points.push(*point),
            (Travel::Haversine { points, .. }, Whereabouts::Point(point)) => {
                points.push(*point);
                self.globe.push(on_sphere(*point));
            }
            (Travel::Matrix { .. }, Whereabouts::Roads(lines)) => {
                self.later.push(lines.drain(..PLAIN_TABLES + self.tables.len()).collect());
            }
            _ => panic!("the order's whereabouts do not suit the instance's travel"),
        }
    }

    pub fn pop(&mut self) {
        self.later.pop();
        self.globe.pop();
        if let Travel::Euclidean { points, .. } | Travel::Haversine { points, .. } =
            &mut self.roads.travel
        {
            points.pop();
        }
    }

    /// No more than a drive at any time, and quick to work out. Without a direct road that is nothing.
    #[inline]
    pub fn least_leg(&self, from: Place, to: Place) -> Leg {
        let leg = match self.roads.travel {
            Travel::Euclidean { .. } => self.roads.travel.leg(from, to),
            Travel::Haversine { speed_kmh, detour_factor, .. } => {
                let [a, b] = [self.globe[from], self.globe[to]];
                let chord = (0..3).map(|axis| (a[axis] - b[axis]).powi(2)).sum::<f64>().sqrt();
                let km = chord * EARTH_RADIUS_KM * detour_factor;
                Leg::level(km, km * (60.0 / speed_kmh))
            }
            Travel::Matrix { .. } => {
                Some(self.leg(from, to)).filter(|leg| leg.km.is_finite()).unwrap_or_default()
            }
        };
        let tabulated = (0..self.tables.len()).map(|table| self.minutes_in(table, from, to));
        Leg { minutes: tabulated.fold(self.quickest * leg.minutes, f64::min), ..leg }
    }

    /// The roads between some places, which are ascending.
    pub fn among(&self, places: &[Place]) -> Profile {
        let picked = |points: &[[f64; 2]]| places.iter().map(|&place| points[place]).collect();
        let travel = match self.roads.travel {
            Travel::Euclidean { ref points, speed_kmh, round_km } => {
                Travel::Euclidean { points: picked(points), speed_kmh, round_km }
            }
            Travel::Haversine { ref points, speed_kmh, detour_factor } => {
                Travel::Haversine { points: picked(points), speed_kmh, detour_factor }
            }
            Travel::Matrix { ref energy_km, .. } if places.last() >= Some(&self.places) => {
                return self.copied(places, energy_km.is_some());
            }
            Travel::Matrix { ref cells, ref km, ref minutes, ref energy_km } => {
                let (km, minutes, energy_km) = (km.clone(), minutes.clone(), energy_km.clone());
                Travel::Matrix { cells: cells.of(places), km, minutes, energy_km }
            }
        };
        Profile { travel, traffic: self.roads.traffic.clone() }
    }

    fn copied(&self, places: &[Place], has_energy: bool) -> Profile {
        let table = |figure: &dyn Fn(Place, Place) -> f64| {
            let arcs = places.iter().flat_map(|&a| places.iter().map(move |&b| [a, b]));
            Arc::new(Vec::from_iter(arcs.map(|[from, to]| figure(from, to))))
        };
        let travel = Travel::Matrix {
            cells: Cells::in_order(places.len()),
            km: table(&|from, to| self.leg(from, to).km),
            minutes: table(&|from, to| self.leg(from, to).minutes),
            energy_km: has_energy.then(|| table(&|from, to| self.leg(from, to).energy_km)),
        };
        // A table that comes back every day is copied once.
        let are_alike = |a: usize, b: usize| {
            let mut orders = places.iter().filter_map(|place| place.checked_sub(self.places));
            Arc::ptr_eq(&self.tables[a], &self.tables[b])
                && orders
                    .all(|at| self.later[at][PLAIN_TABLES + a] == self.later[at][PLAIN_TABLES + b])
        };
        let mut copies = Vec::<Arc<Vec<f64>>>::new();
        let period = |own: &Period| {
            let (Pace::Minutes(_), at) = (&own.pace, copies.len()) else { return own.clone() };
            let twin = (0..at).find(|&other| are_alike(other, at));
            let minutes = |from, to| self.minutes_in(at, from, to);
            copies.push(twin.map_or_else(|| table(&minutes), |twin| copies[twin].clone()));
            Period { pace: Pace::Minutes(copies[at].clone()), ..*own }
        };
        let periods = self.roads.traffic.periods.iter().map(period).collect();
        Profile { travel, traffic: Traffic { periods } }
    }

    /// By table, if either place came later.
    fn later_figures(&self, from: Place, to: Place) -> Option<impl Fn(usize) -> f64> {
        let lines = &self.later[from.max(to).checked_sub(self.places)?];
        Some(move |table: usize| lines[table][usize::from(from < to)][from.min(to)])
    }

    fn leg(&self, from: Place, to: Place) -> Leg {
        let Some(figure) = self.later_figures(from, to) else {
            return self.roads.travel.leg(from, to);
        };
        let [km, minutes, energy_km] = [0, 1, 2].map(figure);
        if (km + minutes + energy_km).is_finite() {
            Leg { km, minutes, energy_km }
        } else {
            Leg::NO_ROAD
        }
    }

    /// In one of the periods' `tables`.
    fn minutes_in(&self, table: usize, from: Place, to: Place) -> f64 {
        match (self.later_figures(from, to), &self.roads.travel) {
            (None, Travel::Matrix { cells, .. }) => self.tables[table][cells.at(from, to)],
            (Some(figure), _) if self.leg(from, to).km.is_finite() => figure(PLAIN_TABLES + table),
            _ => f64::INFINITY,
        }
    }
}
