//! What a vehicle carries, trip by trip.

use std::ops::Range;

use super::violation::Subject;
use super::{Goods, Kind, Violation};
use crate::model::{Instance, Place, Role, Route, TOLERANCE, VehicleType};

/// The goods of each stop, by dimension, as [`super::RouteReport::goods`] holds them.
pub(super) fn carry(
    instance: &Instance,
    index: usize,
    route: &Route,
    vehicle: &VehicleType,
    violations: &mut Vec<Violation>,
) -> Vec<Goods> {
    let (stops, width) = (&route.stops, instance.dimensions.len());
    let goods = vec![Goods::default(); stops.len() * width];
    let mut hold = Hold { instance, index, route, vehicle, violations, width, goods };
    let mut first = 0;
    for after in 1..=stops.len() {
        if stops.get(after).is_none_or(|stop| stop.place < instance.depots.len()) {
            hold.handle(first..after);
            hold.weigh(first..after);
            first = after;
        }
    }
    if vehicle.start_at.is_some() {
        // What it has on board was loaded earlier in the day.
        hold.goods[..width].iter_mut().for_each(|goods| goods.loaded = 0.0);
    }
    hold.goods
}

struct Hold<'a> {
    instance: &'a Instance,
    index: usize,
    route: &'a Route,
    vehicle: &'a VehicleType,
    violations: &'a mut Vec<Violation>,
    width: usize,
    goods: Vec<Goods>,
}

impl Hold<'_> {
    /// Notes what each stop of a trip loads and unloads.
    fn handle(&mut self, trip: Range<usize>) {
        let (instance, stops) = (self.instance, &self.route.stops);
        // The senders whose pickup is on board, by position, each with its receiver.
        let mut underway: Vec<(usize, Place)> = Vec::new();
        let vehicle = self.vehicle;
        let carrier = vehicle.start_at.filter(|_| trip.start == 0).map(|_| self.route.vehicle_type);
        if carrier.is_some() {
            self.add(0, &vehicle.initial_load, |goods| &mut goods.loaded);
        }
        for at in trip.start + 1..trip.end {
            let place = stops[at].place;
            let Role::Customer(customer) = instance.role(place) else { continue };
            let customer = &instance.customers[customer];
            let early_min = customer.release_min - stops[trip.start].start_min;
            if customer.release_min > 0.0 && early_min > TOLERANCE {
                let violation = self.violation(Kind::BeforeRelease, at, early_min);
                self.violations.push(violation.due(customer.release_min));
            }
            match customer.on_board {
                Some(owner) if Some(owner) != carrier => {
                    let violation = self.violation(Kind::OnBoardOf, at, 1.0);
                    self.violations.push(violation.about(Subject::VehicleType(owner)));
                }
                None if carrier.is_some() && customer.demand.iter().any(|&each| each > 0.0) => {
                    self.violations.push(self.violation(Kind::NotOnBoard, at, 1.0));
                }
                _ => {}
            }
            self.add(trip.start, &customer.demand, |goods| &mut goods.loaded);
            self.add(at, &customer.demand, |goods| &mut goods.unloaded);
            self.add(at, &customer.pickup, |goods| &mut goods.loaded);
            if let Some(found) = underway.iter().position(|&(_, receiver)| receiver == place) {
                let sender = instance.customer(stops[underway.remove(found).0].place);
                self.add(at, &sender.pickup, |goods| &mut goods.unloaded);
            }
            underway.extend(customer.deliver_to.map(|receiver| (at, receiver)));
        }
        for (at, receiver) in underway {
            let violation = self.violation(Kind::NotDelivered, at, 1.0);
            self.violations.push(violation.about(Subject::Place(receiver)));
        }
    }

    /// Works out what is on board along a trip, and unloads the rest at the depot that ends it.
    fn weigh(&mut self, trip: Range<usize>) {
        let vehicle = &self.instance.vehicle_types[self.route.vehicle_type];
        for (dimension, &capacity) in vehicle.load_capacity.iter().enumerate() {
            let (mut load, mut peak) = (0.0, (trip.start, 0.0));
            for at in trip.clone() {
                let goods = &mut self.goods[at * self.width + dimension];
                // What the first stop unloads is from the trip before.
                load += goods.loaded - if at == trip.start { 0.0 } else { goods.unloaded };
                goods.on_board = load.max(0.0);
                if load > peak.1 {
                    peak = (at, load);
                }
            }
            if let Some(end) = self.goods.get_mut(trip.end * self.width + dimension) {
                end.unloaded = if load > TOLERANCE { load } else { 0.0 };
            }
            let (at, excess) = (peak.0, peak.1 - capacity);
            if excess > TOLERANCE {
                let violation = match at {
                    0 => Violation::of_route(Kind::Overloaded, self.index, excess),
                    _ => self.violation(Kind::Overloaded, at, excess),
                };
                self.violations.push(violation.about(Subject::Dimension(dimension)));
            }
        }
    }

    fn add(&mut self, at: usize, amount: &[f64], part: impl Fn(&mut Goods) -> &mut f64) {
        for (goods, figure) in self.goods[at * self.width..].iter_mut().zip(amount) {
            *part(goods) += figure;
        }
    }

    fn violation(&self, kind: Kind, at: usize, amount: f64) -> Violation {
        Violation::at_stop(kind, (self.index, at, self.route.stops[at].place), amount)
    }
}
