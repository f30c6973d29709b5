//! Replays one route: clock, battery and cost.

use super::breaks::Rests;
use super::charge::Charger;
use super::violation::{At, Subject};
use super::{Draw, Kind, RouteReport, StopReport, Turn, Violation, goods};
use crate::model::{
    Charging, Customer, Instance, Place, Role, Route, Service, Stop, TOLERANCE, VehicleType, Window,
};

/// `vehicle` is the route's type as it stands at the start of this route, in the depot from `back_min` on.
pub(super) fn replay(
    instance: &Instance,
    (index, route): (usize, &Route),
    (vehicle, back_min): (&VehicleType, f64),
    violations: &mut Vec<Violation>,
) -> RouteReport {
    if route.stops.len() <= usize::from(vehicle.end_depot.is_some() && vehicle.start_at.is_none()) {
        violations.push(Violation::of_route(Kind::WrongDepot, index, 1.0));
    }
    let Some(first) = route.stops.first() else { return RouteReport::default() };
    let goods = goods::carry(instance, index, route, vehicle, violations);
    let rests = Rests::new(&vehicle.breaks, &route.breaks);
    let mut drive = Drive {
        instance,
        vehicle,
        violations,
        rests: &rests,
        at: (index, 0, first.place),
        clock: first.start_min,
        level: vehicle.initial_kwh,
        turn: None,
        report: RouteReport {
            goods,
            is_under_way: vehicle.start_at.is_some(),
            ..RouteReport::default()
        },
    };
    drive.leave(first, back_min);
    for (position, stop) in route.stops.iter().enumerate().skip(1) {
        let from = drive.at.2;
        drive.at = (index, position, stop.place);
        let km = drive.come_from(from, stop.start_min);
        drive.work(stop, km, position + 1 == route.stops.len());
    }
    drive.finish();

    let (mut report, end_min) = (drive.report, drive.clock);
    let duration = end_min - first.start_min;
    // Nothing is done at the first stop, though a vehicle under way may start at a customer.
    let customers = instance.customer_places();
    let served = route.stops[1..].iter().filter(|stop| customers.contains(&stop.place)).count();
    for (kind, excess) in [
        (Kind::TooLong, duration - vehicle.max_duration_min),
        (Kind::TooFar, report.distance_km - vehicle.max_km),
        (Kind::TooMuchDriving, report.driving_min - vehicle.max_driving_min),
        (Kind::TooManyStops, served.saturating_sub(vehicle.max_stops) as f64),
    ] {
        if excess > TOLERANCE {
            violations.push(Violation::of_route(kind, index, excess));
        }
    }
    rests.judge(vehicle, index, (first.start_min, end_min), violations);
    report.costs.fixed = vehicle.fixed_cost;
    report.costs.distance = vehicle.cost_per_km * report.distance_km;
    report.costs.hours = vehicle.wages_for(duration);
    report.overtime_min = (duration - vehicle.overtime_from()).max(0.0);
    report
}

struct Drive<'a> {
    instance: &'a Instance,
    vehicle: &'a VehicleType,
    violations: &'a mut Vec<Violation>,
    rests: &'a Rests,
    at: At,
    clock: f64,
    level: f64,
    /// At the present stop.
    turn: Option<Turn>,
    report: RouteReport,
}

impl Drive<'_> {
    /// A NaN counts as a violation, so that a search's bad arithmetic cannot pass.
    fn judge(&mut self, violation: Violation) {
        if violation.amount > TOLERANCE || violation.amount.is_nan() {
            self.violations.push(violation);
        }
    }

    fn limit(&mut self, kind: Kind, excess: f64) {
        self.judge(Violation::at_stop(kind, self.at, excess));
    }

    fn time_limit(&mut self, kind: Kind, limit_min: f64, excess: f64) {
        self.judge(Violation::at_stop(kind, self.at, excess).due(limit_min));
    }

    fn forbid(&mut self, kind: Kind, happens: bool) {
        self.limit(kind, f64::from(u8::from(happens)));
    }

    fn require_place(&mut self, kind: Kind, place: Place) {
        let vehicle = self.vehicle;
        let is_round_trip = vehicle.start_at.is_none() && vehicle.end_depot == Some(vehicle.depot);
        if self.at.2 != place {
            let kind = if is_round_trip { Kind::WrongDepot } else { kind };
            self.judge(Violation::at_stop(kind, self.at, 1.0).about(Subject::Place(place)));
        }
    }

    fn leave(&mut self, first: &Stop, back_min: f64) {
        let vehicle = self.vehicle;
        self.require_place(Kind::WrongStart, vehicle.start_at.unwrap_or(vehicle.depot));
        let earliest = vehicle.shift.earliest;
        self.time_limit(Kind::BeforeShift, earliest, earliest - first.start_min);
        if vehicle.start_at.is_some() {
            self.time_limit(Kind::LeavesLate, earliest, first.start_min - earliest);
            self.forbid(Kind::ChargesUnderWay, first.charge_start_min.is_some());
        } else if let Some(turn) = self.charge_at_depot(first) {
            self.time_limit(Kind::LeavesCharging, turn.end_min, turn.end_min - first.start_min);
            self.time_limit(Kind::ChargesBeforeReturn, back_min, back_min - turn.start_min);
        }
        if vehicle.start_at.is_none() && vehicle.leave_kwh > 0.0 {
            self.limit(Kind::LeavesLow, vehicle.leave_kwh - self.level);
        }
        self.note(first, first.start_min, vehicle.initial_kwh, 0.0);
    }

    fn finish(&mut self) {
        let vehicle = self.vehicle;
        if let Some(depot) =
            vehicle.end_depot.filter(|_| self.at.1 > 0 || vehicle.start_at.is_some())
        {
            self.require_place(Kind::WrongEnd, depot);
        }
        self.time_limit(Kind::AfterShift, vehicle.shift.latest, self.clock - vehicle.shift.latest);
        if vehicle.end_kwh > 0.0 {
            self.limit(Kind::EndsLow, vehicle.end_kwh - self.level);
        }
    }

    /// Returns the leg's km.
    fn come_from(&mut self, from: Place, due_min: f64) -> f64 {
        let drive = self.instance.drive(self.vehicle, from, self.at.2);
        let leg = drive.leg;
        let is_road = leg.km.is_finite() && leg.minutes.is_finite();
        self.forbid(Kind::NoRoad, !is_road);
        // A missing road counts as no distance, so that the rest of the route is still judged.
        if is_road {
            let driven = self.rests.halt(&drive, self.clock, due_min);
            self.clock = driven.arrival_min;
            self.report.driving_min += driven.driving_min;
            self.level -= leg.energy_km * self.kwh_per_km();
            self.report.distance_km += leg.km;
        }
        self.limit(Kind::BatteryLow, self.vehicle.reserve_kwh - self.level);
        leg.km
    }

    /// With what was on board on leaving the stop before.
    fn kwh_per_km(&self) -> f64 {
        let per_unit = &self.vehicle.load_kwh_per_km;
        let goods = &self.report.goods[(self.at.1 - 1) * per_unit.len()..];
        let for_load: f64 = goods.iter().zip(per_unit).map(|(g, kwh)| g.on_board * kwh).sum();
        self.vehicle.consumption_kwh_per_km + for_load
    }

    fn work(&mut self, stop: &Stop, km: f64, is_last: bool) {
        let (arrival_min, arrival_kwh) = (self.clock, self.level);
        self.time_limit(Kind::BeforeArrival, arrival_min, arrival_min - stop.start_min);
        self.clock = stop.start_min;
        let (instance, mut late_min) = (self.instance, 0.0);
        match instance.role(stop.place) {
            Role::Depot(_) if is_last && self.vehicle.end_depot.is_some() => {}
            Role::Depot(index) => {
                self.forbid(Kind::DepotMidRoute, !self.vehicle.reload_depots.contains(&index));
                self.be_busy(instance.depots[index].reload_min);
                if let Some(turn) = self.charge_at_depot(stop) {
                    let early = stop.start_min - turn.start_min;
                    self.time_limit(Kind::ChargesBeforeStop, stop.start_min, early);
                    self.clock = self.clock.max(turn.end_min);
                }
            }
            Role::Customer(index) => {
                let customer = &instance.customers[index];
                late_min = self.start_service(customer);
                self.require_skills(&customer.skills);
                self.be_busy(customer.work_min(km));
            }
            Role::Station(_) => self.refill(stop.place, stop),
        }
        self.note(stop, arrival_min, arrival_kwh, late_min);
    }

    fn note(&mut self, stop: &Stop, arrival_min: f64, arrival_kwh: f64, late_min: f64) {
        self.report.stops.push(StopReport {
            arrival_min,
            wait_min: (stop.start_min - arrival_min).max(0.0),
            late_min,
            end_min: self.clock,
            arrival_kwh,
            departure_kwh: self.level,
            turn: self.turn.take(),
            plug: None,
        });
    }

    /// Work that takes the driver, unlike a charge.
    fn be_busy(&mut self, minutes: f64) {
        let (rests, start) = (self.rests, self.clock);
        self.clock += minutes;
        for rest in &rests.0 {
            let clash = rest.clash(start, self.clock);
            let violation = Violation::at_stop(Kind::BreakDuringWork, self.at, clash);
            self.judge(violation.due(start).about(Subject::Break(rest.number)));
        }
    }

    /// Returns the minutes by which a customer who may be late is.
    fn start_service(&mut self, customer: &Customer) -> f64 {
        let Some(window) = customer.window_at(self.clock).filter(|_| customer.late_min > 0.0)
        else {
            self.require_open(&customer.windows);
            return 0.0;
        };
        let late_min = (self.clock - window.latest).max(0.0);
        let last_min = window.latest + customer.late_min;
        self.time_limit(Kind::TooLate, last_min, late_min - customer.late_min);
        self.report.costs.lateness += late_min * customer.late_cost_per_min;
        late_min
    }

    fn require_open(&mut self, windows: &[Window]) {
        let passed = windows.partition_point(|window| self.clock - window.latest > TOLERANCE);
        if let Some(next) = windows.get(passed) {
            let kind = if passed == 0 { Kind::BeforeWindow } else { Kind::BetweenWindows };
            self.time_limit(kind, next.earliest, next.earliest - self.clock);
        } else {
            let latest = windows[passed - 1].latest;
            self.time_limit(Kind::AfterWindow, latest, self.clock - latest);
        }
    }

    fn require_skills(&mut self, skills: &[usize]) {
        for &skill in skills.iter().filter(|skill| !self.vehicle.skills.contains(skill)) {
            let violation = Violation::at_stop(Kind::LacksSkill, self.at, 1.0);
            self.violations.push(violation.about(Subject::Skill(skill)));
        }
    }

    /// The stop's charge at its depot's charger, if any. It leaves the route's clock as it is.
    fn charge_at_depot(&mut self, stop: &Stop) -> Option<Turn> {
        let charge = stop.depot_charge(self.instance);
        match stop.charger.filter(|_| charge.is_none() && stop.charge_start_min.is_some()) {
            Some(named) => {
                let violation = Violation::at_stop(Kind::NotItsCharger, self.at, 1.0);
                self.judge(violation.about(Subject::Place(named)));
            }
            None => {
                self.forbid(Kind::NoCharger, charge.is_none() && stop.charge_start_min.is_some())
            }
        }
        let ((charger, start_min), outside) = (charge?, (self.clock, self.at.2));
        // What is wrong with the charge is said of the station.
        (self.clock, self.at.2) = (start_min, charger);
        self.refill(charger, stop);
        (self.clock, self.at.2) = outside;
        self.turn
    }

    fn refill(&mut self, place: Place, stop: &Stop) {
        let (station, start_min) = (self.instance.station(place), self.clock);
        self.require_open(&station.windows);
        self.require_skills(&station.skills);
        self.forbid(Kind::StationClosed, station.capacity == Some(0));
        let size = self.vehicle.battery_kwh;
        match &station.service {
            Service::Swap(swap) => {
                self.forbid(Kind::CannotSwap, !self.vehicle.can_swap);
                self.be_busy(swap.swap_min);
                let for_energy = (size - self.level) * swap.price_per_kwh.at(start_min);
                self.level = size;
                self.report.costs.swaps += swap.price_per_swap + for_energy;
            }
            Service::Charge { power_kw, price_per_kwh } => {
                let charger = Charger { power_kw, price_per_kwh, station };
                let (kwh, flow_min) = (stop.added_kwh, start_min + station.setup_min);
                let (position, draws) = (self.at.1, &mut self.report.draws);
                let note = |start_min, end_min, kw| {
                    draws.push(Draw { stop: position, station: place, start_min, end_min, kw });
                };
                let (end, price, kept_back) =
                    charger.charge(self.vehicle, self.level, stop, flow_min, note);
                self.limit(Kind::NeverEnds, kept_back);
                let throttles = stop.max_kw.iter().flat_map(|steps| &*steps.0).map(|step| step.1);
                let lowest = throttles.filter(|&kw| kw != 0.0).fold(f64::INFINITY, f64::min);
                self.limit(Kind::BelowMinKw, station.min_kw - lowest);
                self.clock = end;
                self.level += kwh;
                self.report.costs.charging += price;
                self.limit(Kind::NegativeCharge, -kwh);
                self.limit(Kind::Overcharged, self.level - size);
                if self.instance.charging == Charging::Full {
                    self.limit(Kind::NotFilled, size - self.level);
                }
            }
        }
        self.turn = Some(Turn { station: place, start_min, end_min: self.clock });
    }
}
