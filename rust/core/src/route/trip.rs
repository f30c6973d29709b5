//! One vehicle's route with its charging decided, but not yet its clock times.

use super::Network;
use super::span::Span;
use crate::model::{Place, Route, Stop, Window};

/// A charge or a swap.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Refill {
    /// How many customers come before it.
    pub after: usize,
    pub station: Place,
    /// 0 for a swap.
    pub kwh: f64,
    pub minutes: f64,
    /// The starts for which the trip's cost holds.
    pub window: Window,
}

#[derive(Debug, Default, PartialEq)]
pub struct Trip {
    /// Index of the vehicle type.
    pub kind: usize,
    pub customers: Vec<Place>,
    pub refills: Vec<Refill>,
    pub bill: Bill,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Bill {
    /// All that the trip costs.
    pub cost: f64,
    /// The part of it that pays for hours.
    pub wages: f64,
    /// Minutes by which it breaks the rules of time.
    pub late: f64,
}

impl Bill {
    #[inline]
    pub fn value(self, late_price: f64) -> f64 {
        self.cost + super::fine(self.late, late_price)
    }
}

impl Clone for Trip {
    fn clone(&self) -> Self {
        let mut copy = Self::default();
        copy.clone_from(self);
        copy
    }

    fn clone_from(&mut self, source: &Self) {
        self.kind = source.kind;
        self.customers.clone_from(&source.customers);
        self.refills.clone_from(&source.refills);
        self.bill = source.bill;
    }
}

/// A place on a trip after the departure.
#[derive(Clone, Copy, Debug)]
pub struct Visit {
    pub place: Place,
    /// From the place before.
    pub drive_min: f64,
    pub span: Span,
    /// Its index among the trip's refills, at a station.
    pub refill: Option<usize>,
}

impl Trip {
    /// The places between departure and return, each with its index if it is a refill.
    pub fn places(&self) -> impl Iterator<Item = (Place, Option<usize>)> + '_ {
        let (mut served, mut refilled) = (0, 0);
        std::iter::from_fn(move || match self.refills.get(refilled) {
            Some(refill) if refill.after == served => {
                refilled += 1;
                Some((refill.station, Some(refilled - 1)))
            }
            _ => {
                served += 1;
                Some((*self.customers.get(served - 1)?, None))
            }
        })
    }

    /// Everything after the departure, the return included.
    pub fn visits<'s>(&'s self, network: &'s Network) -> impl Iterator<Item = Visit> + 's {
        let vehicle = &network.vehicles[self.kind];
        let mut before = vehicle.depot;
        self.places().chain([(vehicle.depot, None)]).map(move |(place, refill)| {
            let span = match refill {
                Some(at) => Span::stop(self.refills[at].window, self.refills[at].minutes),
                None if place == vehicle.depot => vehicle.homecoming,
                None => network.service[place],
            };
            let drive_min = network.leg(std::mem::replace(&mut before, place), place).minutes;
            Visit { place, drive_min, span, refill }
        })
    }

    pub fn span(&self, network: &Network) -> Span {
        let departure = network.vehicles[self.kind].departure;
        self.visits(network).fold(departure, |span, visit| span.then(visit.drive_min, visit.span))
    }

    /// Clock times: the earliest among those with the least waiting.
    pub fn timetable(&self, network: &Network) -> Route {
        let vehicle = &network.vehicles[self.kind];
        let mut clock = self.span(network).earliest.max(vehicle.shift.earliest);
        let mut stops = vec![Stop { place: vehicle.depot, start_min: clock, added_kwh: 0.0 }];
        for visit in self.visits(network) {
            let start_min = (clock + visit.drive_min).max(visit.span.earliest);
            let added_kwh = visit.refill.map_or(0.0, |at| self.refills[at].kwh);
            stops.push(Stop { place: visit.place, start_min, added_kwh });
            clock = start_min + visit.span.duration;
        }
        Route { vehicle_type: self.kind, stops }
    }
}
