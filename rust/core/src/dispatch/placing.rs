//! Finds the cheapest ways to serve an order, and takes one off its route.

use std::cell::OnceCell;
use std::cmp::{Ordering::Equal, Reverse};

use super::excerpt::{Driver, Excerpt, Scope};
use super::sketch::Prospect;
use super::{Catalogue, Day};
use crate::check::{RouteReport, check_routes};
use crate::control::Control;
use crate::idle_stops::{Reloads, drop_idle_stops};
use crate::model::{Place, Reason, Route, Stop, TOLERANCE};
use crate::search::{Addition, Duty, Editor};

/// It looks as if for at least so many ways, so that the first does not depend on how many are asked for.
const LEAST_WAYS: usize = 3;
/// Once it has a way, it tries so many routes more than the ways asked for, and so many spare vehicles.
const MORE_ROUTES: usize = 16;
const MORE_SPARES: usize = 3;
/// If there is no way, it tries so many of each again, with up to so many vehicles making room.
const SECOND_TRIES: usize = 4;
const RIVALS: usize = 6;
/// A longer route is then still planned quickly, though with all stations.
const THOROUGH_STOPS: usize = 30;
/// Up to so many places, no trouble is spared.
const FEW_PLACES: usize = 12;

#[derive(Clone, Copy, PartialEq)]
pub enum Target {
    Anywhere,
    /// With how many customers are to come before the one that is named.
    Route(usize, Option<usize>),
    /// Of a type, or of any.
    Spare(Option<usize>),
}

pub struct Way {
    pub day: Day,
    /// The index of the route that takes the order, as it was before; `None` for a new one.
    pub route: Option<usize>,
}

/// A vehicle's shift that might take an order.
#[derive(Clone)]
pub(super) struct Slot {
    pub driver: Driver,
    pub shift: usize,
    pub route: Option<usize>,
    pub prospect: Prospect,
}

#[derive(Clone, Copy, PartialEq)]
enum Care {
    Quick,
    /// With all stations, and if need be with other turns for the vehicles in the way.
    Insistent,
}

/// The search for one order's place.
pub(super) struct Placing<'p> {
    pub catalogue: &'p Catalogue,
    pub day: &'p Day,
    pub customer: Place,
    pub order: Vec<Place>,
    pub position: Option<usize>,
    /// The route that serves it now.
    source: Option<usize>,
    /// The day without the order.
    rest: OnceCell<Result<Day, Reason>>,
}

impl Day {
    /// Up to `limit` ways, cheapest first: one for each route, and one with a spare vehicle. The
    /// customer may be new to the day, and then comes with its partner.
    pub fn ways(
        &self,
        catalogue: &Catalogue,
        customer: Place,
        target: Target,
        limit: usize,
    ) -> Result<Vec<Way>, Reason> {
        let position = if let Target::Route(_, position) = target { position } else { None };
        let placing = Placing { position, ..Placing::new(catalogue, self, customer) };
        let (routes, spares) = (placing.routes(target), placing.spares(target));
        if routes.iter().chain(&spares).all(|slot| placing.is_elsewhere(slot)) {
            placing.rest()?;
        }
        let mut ways = placing.best_ways(&routes, &spares, limit.max(LEAST_WAYS), Care::Quick);
        if ways.is_empty() {
            let [routes, spares] =
                [&routes, &spares].map(|all| &all[..all.len().min(SECOND_TRIES)]);
            ways = placing.best_ways(routes, spares, limit.max(LEAST_WAYS), Care::Insistent);
        }
        ways.truncate(limit);
        if ways.is_empty() { Err(placing.refusal(target, &routes, &spares)) } else { Ok(ways) }
    }

    /// The day without a customer and its partner.
    pub fn without(&self, catalogue: &Catalogue, customer: Place) -> Result<Self, Reason> {
        Placing::new(catalogue, self, customer).rest().cloned()
    }

    /// Serves each of the unserved where that pays, goods on board and high priorities first, and moves nobody else.
    pub fn with_the_unserved(&self, catalogue: &Catalogue, goes_on: impl Fn() -> bool) -> Self {
        let (mut day, mut waiting) = (self.clone(), self.unserved.to_vec());
        let is_required =
            |customer: &Place| catalogue.instance.customer(*customer).skip_penalty.is_none();
        waiting.sort_by_key(|place| {
            let own = catalogue.instance.customer(*place);
            (own.on_board.is_none(), !is_required(place), Reverse(own.priority))
        });
        for customer in waiting.into_iter().take_while(|_| goes_on()) {
            let placing = Placing::new(catalogue, &day, customer);
            if placing.source.is_none() {
                let (routes, spares) =
                    (placing.routes(Target::Anywhere), placing.spares(Target::Anywhere));
                let pays =
                    |way: &Way| way.day.cost < day.cost || placing.order.iter().any(is_required);
                let way =
                    placing.best_ways(&routes, &spares, 1, Care::Quick).into_iter().find(pays);
                day = way.map_or(day.clone(), |way| way.day);
            }
        }
        day
    }
}

impl<'p> Placing<'p> {
    fn new(catalogue: &'p Catalogue, day: &'p Day, customer: Place) -> Self {
        let source = day.route_of(customer);
        let among = source.map_or(&*day.unserved, |at| &day.tours[at].sequence);
        let order = catalogue.order_of(customer, among);
        Self { catalogue, day, customer, order, position: None, source, rest: OnceCell::new() }
    }

    /// The routes that may take it, likeliest first.
    fn routes(&self, target: Target) -> Vec<Slot> {
        let (catalogue, day) = (self.catalogue, self.day);
        let slot = |at: usize| {
            let (tour, vehicle_type) = (&day.tours[at], day.tours[at].route.vehicle_type);
            let prospect = match target == Target::Anywhere && self.source != Some(at) {
                true => {
                    let vehicle = &catalogue.instance.vehicle_types[vehicle_type];
                    tour.sketch(catalogue).prospect(
                        catalogue,
                        vehicle,
                        &self.order,
                        tour.duration_min,
                    )
                }
                false => Prospect::default(),
            };
            let driver = Driver { vehicle_type, routes: Vec::new(), count: Some(1) };
            Slot { driver, shift: tour.shift, route: Some(at), prospect }
        };
        let is_open =
            |&at: &usize| !day.is_locked(at) && self.may_serve(day.tours[at].route.vehicle_type);
        match target {
            Target::Anywhere => ranked((0..day.tours.len()).filter(is_open).map(slot).collect()),
            Target::Route(at, _) => [at].into_iter().filter(is_open).map(slot).collect(),
            Target::Spare(_) => Vec::new(),
        }
    }

    /// Likewise the shifts in which a vehicle is free: of those in use, and of one of each model that is not.
    fn spares(&self, target: Target) -> Vec<Slot> {
        let wanted = match target {
            Target::Route(..) => return Vec::new(),
            Target::Anywhere => None,
            Target::Spare(vehicle_type) => vehicle_type,
        };
        let Ok(day) = self.rest() else { return Vec::new() };
        let (catalogue, types) = (self.catalogue, &self.catalogue.instance.vehicle_types);
        let vehicles = day.by_vehicle(catalogue);
        let spare = day.spare(catalogue, &vehicles);
        let is_wanted =
            |own: usize| wanted.is_none_or(|wanted| wanted == own) && self.may_serve(own);
        let mut is_met = vec![false; types.len()];
        let idle = (0..types.len())
            .filter(|&own| spare[own] != Some(0) && is_wanted(own))
            .filter(|&own| !std::mem::replace(&mut is_met[catalogue.twins[own]], true))
            .map(|vehicle_type| Driver { vehicle_type, routes: Vec::new(), count: Some(1) });
        let in_use = vehicles.into_iter().map(|routes| Driver::of(day, routes));
        let in_use = in_use.filter(|own| {
            types[own.vehicle_type].shifts.len() > own.routes.len() && is_wanted(own.vehicle_type)
        });
        let mut slots = Vec::new();
        for driver in in_use.chain(idle) {
            let vehicle = &types[driver.vehicle_type];
            for (shift, sketch) in catalogue.idle[driver.vehicle_type].iter().enumerate() {
                if driver.routes.iter().all(|&at| day.tours[at].shift != shift) {
                    let mut prospect =
                        sketch.prospect(catalogue, vehicle, &self.order, sketch.busy_min);
                    prospect.cost += sketch.cost(vehicle);
                    slots.push(Slot { driver: driver.clone(), shift, route: None, prospect });
                }
            }
        }
        ranked(slots)
    }

    pub fn may_serve(&self, vehicle_type: usize) -> bool {
        let instance = &self.catalogue.instance;
        self.order.iter().map(|&own| instance.customer(own)).all(|customer| {
            instance.vehicle_types[vehicle_type].has(&customer.skills)
                && customer.on_board.is_none_or(|carrier| carrier == vehicle_type)
        })
    }

    fn best_ways(&self, routes: &[Slot], spares: &[Slot], limit: usize, care: Care) -> Vec<Way> {
        // With a matrix, a sketch proves nothing.
        let is_hopeful = |slot: &&Slot| {
            slot.prospect.miss == 0.0
                || (care == Care::Insistent && !self.catalogue.instance.travel.is_metric())
        };
        let base = self.rest().map_or(self.day.cost, |rest| rest.cost);
        let mut ways = Vec::<Way>::new();
        let ceiling =
            |ways: &[Way]| ways.get(limit - 1).map_or(f64::INFINITY, |way| way.day.cost - base);
        let add = |ways: &mut Vec<Way>, way: Way| {
            ways.insert(ways.partition_point(|other| other.day.cost <= way.day.cost), way);
        };
        let mut spares = Some(spares.iter().filter(is_hopeful));
        let mut try_spares = |ways: &mut Vec<Way>| {
            let mut slots = spares.take()?.peekable();
            (slots.peek()?.prospect.cost < ceiling(ways)).then_some(())?;
            let mut best = slots.find_map(|slot| self.way(slot, f64::INFINITY, care))?;
            for slot in slots.take(MORE_SPARES) {
                let rival = (slot.prospect.cost < best.day.cost - base)
                    .then(|| self.way(slot, f64::INFINITY, care));
                best = rival.flatten().filter(|way| way.day.cost < best.day.cost).unwrap_or(best);
            }
            add(ways, best);
            Some(())
        };
        for (tried, slot) in routes.iter().filter(is_hopeful).enumerate() {
            let has_tried_enough = tried >= limit + MORE_ROUTES;
            if has_tried_enough {
                try_spares(&mut ways);
            }
            if slot.prospect.cost >= ceiling(&ways) || (has_tried_enough && !ways.is_empty()) {
                break;
            }
            let way = self.way(slot, ceiling(&ways), care);
            way.into_iter().for_each(|way| add(&mut ways, way));
        }
        try_spares(&mut ways);
        ways
    }

    fn is_elsewhere(&self, slot: &Slot) -> bool {
        slot.route.is_none() || slot.route != self.source
    }

    /// The day on which a slot is tried, and its vehicle there. An order that stays on its route is
    /// taken off and put back in one step.
    pub fn setting(&self, slot: &Slot) -> Option<(&Day, Driver)> {
        let day = if self.is_elsewhere(slot) { self.rest().ok()? } else { self.day };
        let Some(route) = slot.route else { return Some((day, slot.driver.clone())) };
        let route = day.index_of(self.day.tours[route].id)?;
        Some((day, Driver::of(day, day.same_vehicle(self.catalogue, route))))
    }

    fn way(&self, slot: &Slot, ceiling: f64, care: Care) -> Option<Way> {
        let (day, driver) = self.setting(slot)?;
        let hope = slot.route.map_or(f64::INFINITY, |at| {
            let (tour, types) = (&self.day.tours[at], &self.catalogue.instance.vehicle_types);
            let wages_for = |minutes| types[driver.vehicle_type].wages_for(minutes);
            (wages_for(tour.duration_min) - wages_for(tour.sketch(self.catalogue).busy_min))
                .max(0.0)
        });
        let day = self.edited(day, driver, slot.shift, Some(ceiling + hope), care)?;
        Some(Way { day, route: slot.route })
    }

    fn rest(&self) -> Result<&Day, Reason> {
        let without = || {
            let Some(route) = self.source else {
                return Ok(self.day.forgetting(self.catalogue, &self.order));
            };
            let driver = Driver::of(self.day, self.day.same_vehicle(self.catalogue, route));
            let shift = self.day.tours[route].shift;
            let edited = |care| self.edited(self.day, driver.clone(), shift, None, care);
            let quick = edited(Care::Quick);
            // A quick plan of the shorter route may be dearer than the thorough one that it had.
            let is_enough = quick.as_ref().is_some_and(|day| day.cost <= self.day.cost + TOLERANCE);
            let kept = if is_enough { None } else { self.at_the_same_times(&driver) };
            let day = quick.into_iter().chain(kept).min_by(|a, b| a.cost.total_cmp(&b.cost));
            let day = day.or_else(|| edited(Care::Insistent));
            day.ok_or_else(|| self.why_not_without(route, driver))
        };
        self.rest.get_or_init(without).as_ref().map_err(Reason::clone)
    }

    /// The day without the order, if its vehicle can keep all other times and leave each charger as
    /// full as it did.
    fn at_the_same_times(&self, driver: &Driver) -> Option<Day> {
        let drivers = std::slice::from_ref(driver);
        let excerpt = Excerpt::new(self.catalogue, self.day, drivers, &[], Scope::NearStations);
        let (instance, mut plan, order) =
            (&*excerpt.instance, excerpt.plan(), excerpt.numbers(&self.order));
        plan.routes.sort_by(|a, b| a.stops[0].start_min.total_cmp(&b.stops[0].start_min));
        let (before, mut levels) = (check_routes(instance, &plan), Vec::new());
        for (index, (route, driven)) in plan.routes.iter_mut().zip(&before.routes).enumerate() {
            let stays = |at: usize, stop: &Stop| at == 0 || !order.contains(&stop.place);
            let stops = std::mem::take(&mut route.stops).into_iter().zip(&driven.stops).enumerate();
            for (_, (stop, seen)) in stops.filter(|(at, (stop, _))| stays(*at, stop)) {
                levels.extend((stop.added_kwh > 0.0).then_some((
                    index,
                    route.stops.len(),
                    seen.departure_kwh,
                )));
                route.stops.push(stop);
            }
        }
        for (route, at, level) in levels {
            let arrival = check_routes(instance, &plan).routes[route].stops[at].arrival_kwh;
            plan.routes[route].stops[at].added_kwh = (level - arrival).max(0.0);
        }
        let mut report = check_routes(instance, &plan);
        drop_idle_stops(instance, &mut plan, &mut report, Reloads::DropIdle, &Control::unlimited());
        let serves = |route: &Route| {
            route.stops[1..].iter().any(|stop| instance.customer_places().contains(&stop.place))
        };
        let has_use =
            |(route, driven): (&Route, &RouteReport)| driven.is_under_way || serves(route);
        let holds = report.is_legal() && plan.routes.iter().zip(&report.routes).all(has_use);
        holds.then(|| excerpt.pasted(plan.routes, &report))
    }

    /// The day with one shift of a vehicle driven anew: with the order if there is a `ceiling`.
    fn edited(
        &self,
        day: &Day,
        driver: Driver,
        shift: usize,
        ceiling: Option<f64>,
        care: Care,
    ) -> Option<Day> {
        let is_short =
            driver.routes.iter().all(|&at| day.tours[at].sequence.len() <= THOROUGH_STOPS);
        let is_thorough = (care == Care::Insistent && is_short)
            || day.tours.iter().map(|tour| tour.sequence.len()).sum::<usize>()
                + self.catalogue.instance.customer_places().start
                < FEW_PLACES;
        let drive = |drivers: &[Driver], is_thorough| {
            let scope = if care == Care::Quick { Scope::NearStations } else { Scope::AllStations };
            let excerpt = Excerpt::new(self.catalogue, day, drivers, &self.order, scope);
            let (duties, _, addition) = self.duties(&excerpt, shift, ceiling);
            let (routes, report) =
                Editor::new(&excerpt.instance, is_thorough).drive(&duties, addition)?;
            Some(excerpt.pasted(routes, &report))
        };
        let mut drivers = vec![driver];
        drive(&drivers, is_thorough).or_else(|| {
            let wanted = (care == Care::Insistent)
                .then(|| self.try_alone(day, &drivers[0], shift, ceiling))?;
            drivers.extend(rivals(self.catalogue, day, &drivers[0], &wanted.ok()?));
            (drivers.len() > 1).then(|| drive(&drivers, false))?
        })
    }

    /// Those of an excerpt without the order, the index of its first vehicle's in a shift, and the
    /// order's part if there is a `ceiling`.
    pub fn duties(
        &self,
        excerpt: &Excerpt,
        shift: usize,
        ceiling: Option<f64>,
    ) -> (Vec<Duty>, usize, Option<Addition>) {
        let (mut duties, order) = (excerpt.duties(), excerpt.numbers(&self.order));
        let known = duties.iter().position(|duty| (duty.vehicle_type, duty.shift) == (0, shift));
        let duty = known.unwrap_or(duties.len());
        duties.extend(known.is_none().then(|| Duty {
            vehicle_type: 0,
            shift,
            sequence: Vec::new(),
        }));
        duties[duty].sequence.retain(|place| !order.contains(place));
        let (customer, position) = (excerpt.number(self.customer), self.position);
        (duties, duty, ceiling.map(|ceiling| Addition { duty, customer, position, ceiling }))
    }
}

fn ranked(mut slots: Vec<Slot>) -> Vec<Slot> {
    let key = |own: &Slot| [own.prospect.miss, own.prospect.cost, own.prospect.minutes];
    slots.sort_by(|a, b| {
        key(a).iter().zip(&key(b)).fold(Equal, |so_far, (a, b)| so_far.then(a.total_cmp(b)))
    });
    slots
}

/// The other vehicles whose turns are nearest to those that one wants, each a station and a minute.
fn rivals(catalogue: &Catalogue, day: &Day, own: &Driver, wanted: &[(Place, f64)]) -> Vec<Driver> {
    let site = |place| {
        catalogue.instance.station(place).site.as_ref().map_or(place, |site| site.chargers[0])
    };
    let apart = |routes: &Vec<usize>| {
        let turns = routes.iter().flat_map(|&at| &day.tours[at].usage.turns);
        let gaps = turns.flat_map(|turn| {
            let here = wanted.iter().filter(move |own| site(own.0) == site(turn.station));
            here.map(|own| (turn.start_min - own.1).max(own.1 - turn.end_min))
        });
        gaps.fold(f64::INFINITY, f64::min)
    };
    let drives = |routes: &Vec<usize>| {
        routes.iter().all(|&at| !day.tours[at].sequence.is_empty() || !day.is_locked(at))
    };
    let others = day
        .by_vehicle(catalogue)
        .into_iter()
        .filter(|routes| *routes != own.routes && drives(routes));
    let mut ranked = Vec::from_iter(others.map(|routes| (apart(&routes), routes)));
    ranked.retain(|own| own.0.is_finite());
    ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
    ranked.into_iter().take(RIVALS).map(|own| Driver::of(day, own.1)).collect()
}
