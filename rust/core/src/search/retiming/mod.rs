//! Settles the times and amounts of a small plan's charges together, by successive linear programs.
//!
//! The planner sees one route, and tries only the starts and amounts that are most often best.
//! Under a tariff, or where vehicles make way for each other, the optimum may lie between those.
//! With the stops and their order at the plugs fixed, and each charge kept within its steps of the
//! curve and of the tariff, all that is left is linear. A charge on the edge of a step may cross it
//! in the next program.

mod linear;

use super::parameters::retiming::*;
use crate::check::check_routes;
use crate::control::Control;
use crate::eval::{Network, PRICE_MARGIN};
use crate::model::{ChargeCurve, Charging, Place, Plan, Role, Route, Station, Steps, Swap};
use crate::rng::Rng;
use linear::{Linear, Program};

/// A value this near the edge of a step counts as on either side of it.
const EDGE: f64 = 1e-6;

struct Model<'m> {
    network: &'m Network,
    rng: &'m mut Rng,
    program: Program,
    cost: Linear,
    turns: Vec<Turn>,
}

/// A station stop.
struct Turn {
    station: Place,
    start: Linear,
    end: Linear,
    /// The stock that a swap takes from, and when the pack handed in is charged.
    pack: Option<(usize, Linear)>,
}

/// One route's part of the program.
struct Decisions {
    /// Each stop's start and amount.
    stops: Vec<(Linear, Linear)>,
    /// The breaks that it takes, in order of time, each with its start.
    breaks: Vec<(usize, Linear)>,
}

/// The routes must be legal, and stay so.
pub fn retime(network: &Network, routes: Vec<Route>, control: &Control) -> Vec<Route> {
    if !may_gain(network, &routes) {
        return routes;
    }
    let judged = |routes: Vec<Route>| {
        let plan = Plan { routes, unserved: Vec::new() };
        let report = check_routes(&network.instance, &plan);
        (report.violations.is_empty(), report.cost(), plan.routes)
    };
    let (_, mut cost, mut routes) = judged(routes);
    let (mut rng, mut fruitless) = (Rng::new(control.limits.seed, 0), 0);
    while fruitless < PATIENCE && !control.is_overdue() {
        let (is_legal, new_cost, retimed) = judged(best_within_steps(network, &routes, &mut rng));
        fruitless += 1;
        if is_legal && new_cost < cost - 1e-7 {
            (routes, cost, fruitless) = (retimed, new_cost, 0);
        }
    }
    routes
}

fn may_gain(network: &Network, routes: &[Route]) -> bool {
    let stops =
        || routes.iter().flat_map(|route| route.stops.iter().map(move |stop| (route, stop)));
    let profiles = || {
        let at_stations = stops().filter(|(_, stop)| network.is_station(stop.place));
        at_stations.map(|(route, stop)| network.vehicles[route.vehicle_type].profile(stop.place))
    };
    // The program knows nothing of depots' chargers, throttles, sites, shifts, overtime, clocked
    // vehicles and what others hold.
    let is_plain = |station: &Station| {
        station.site.is_none()
            && station.busy.is_empty()
            && !station.swap().is_some_and(Swap::has_busy_packs)
    };
    stops().count() <= MOST_STOPS
        && routes.iter().map(|route| &network.vehicles[route.vehicle_type]).all(|vehicle| {
            vehicle.shifts.len() < 2 && !vehicle.is_clocked && vehicle.wages.is_constant()
        })
        && stops().all(|(_, stop)| stop.charge_start_min.is_none() && stop.max_kw.is_none())
        && stops().all(|(_, stop)| {
            !network.is_station(stop.place) || is_plain(network.instance.station(stop.place))
        })
        && (profiles().any(|station| !station.is_steady())
            || profiles().filter(|station| station.limited).count() > 1
            || (profiles().any(|station| station.minds_level)
                && profiles().any(|station| station.curve.is_some()))
            || (profiles().next().is_some()
                && routes.iter().any(|route| route.breaks.iter().any(Option::is_some))))
}

fn best_within_steps(network: &Network, routes: &[Route], rng: &mut Rng) -> Vec<Route> {
    let (program, cost, turns) = Default::default();
    let mut model = Model { network, rng, program, cost, turns };
    let decisions: Vec<_> = routes.iter().map(|route| model.drive(route)).collect();
    model.keep_queues();
    let moves = model.program.minimise(&model.cost);
    let mut routes = routes.to_vec();
    for (route, Decisions { stops, breaks }) in routes.iter_mut().zip(decisions) {
        for (stop, (start, kwh)) in route.stops.iter_mut().zip(stops) {
            (stop.start_min, stop.added_kwh) = (start.after(&moves), kwh.after(&moves).max(0.0));
        }
        breaks.iter().for_each(|(rule, start)| route.breaks[*rule] = Some(start.after(&moves)));
    }
    routes
}

impl Model<'_> {
    fn drive(&mut self, route: &Route) -> Decisions {
        let (network, vehicle) = (self.network, &self.network.vehicles[route.vehicle_type]);
        let departure = self.program.variable(route.stops[0].start_min);
        let places: Vec<Place> = route.stops.iter().map(|stop| stop.place).collect();
        let first = vehicle.start.departure.not_before(network.release(&places[1..]));
        self.program.within(&departure, first.earliest, first.latest);
        let breaks = self.breaks(route);
        let mut ahead =
            breaks.iter().map(|(rule, at)| (at, vehicle.breaks[*rule].duration_min)).peekable();
        let (mut clock, mut level) = (departure.clone(), Linear::from(vehicle.start.kwh));
        let mut decisions = vec![(departure.clone(), Linear::default())];
        let factors = network.goods.load_factors(vehicle, &places[1..]);
        for ((pair, at), factor) in route.stops.windows(2).zip(1..).zip(factors) {
            let (leg, stop) = (vehicle.leg(pair[0].place, pair[1].place), &pair[1]);
            let (start, mut kwh) = (self.program.variable(stop.start_min), Linear::default());
            let mut arrival = clock.clone() + leg.minutes;
            let is_charger =
                network.is_station(stop.place) && vehicle.profile(stop.place).curve.is_some();
            // A break that begins after the arrival at a charger is taken there.
            while let Some((rest, minutes)) = ahead.next_if(|(rest, minutes)| {
                rest.value + minutes <= stop.start_min + EDGE
                    && !(is_charger && rest.value + EDGE >= arrival.value)
            }) {
                self.program.at_most(&clock, rest);
                self.program.at_most(rest.clone() + minutes, &start);
                arrival = arrival + minutes;
            }
            self.program.at_most(&arrival, &start);
            level = level - vehicle.kwh(leg.energy_km * factor);
            self.program.at_most(vehicle.reserve_kwh, &level);
            clock = if let Role::Station(_) = network.instance.role(stop.place) {
                let (station, low) = (vehicle.profile(stop.place), level.clone());
                let spec = network.instance.station(stop.place);
                let mut hours = spec.windows.iter().copied();
                let hours =
                    hours.find(|w| stop.start_min <= w.latest + EDGE).unwrap_or(station.window);
                self.program.within(&start, hours.earliest, hours.latest);
                level = vehicle.battery_kwh.into();
                let end = match &station.curve {
                    Some(curve) => {
                        if network.instance.charging == Charging::Partial {
                            level = self.program.variable(low.value + stop.added_kwh);
                            self.program.at_most(&low, &level);
                            self.program.at_most(&level, vehicle.battery_kwh);
                        }
                        kwh = level.clone() - &low;
                        self.charge(
                            curve,
                            &spec.price_per_kwh().map(|price| price / spec.efficiency),
                            &(start.clone() + station.fixed_min),
                            [&low, &level],
                        )
                    }
                    None => start.clone() + station.fixed_min,
                };
                let pack = spec.swap().and_then(|swap| {
                    let recharge_min = self.swap(swap, &start, level.clone() - &low);
                    swap.stock_for(vehicle).map(|(stock, _)| (stock, end.clone() + recharge_min))
                });
                self.turns.push(Turn {
                    station: stop.place,
                    start: start.clone(),
                    end: end.clone(),
                    pack,
                });
                let mut leaves = end;
                while let Some((rest, minutes)) =
                    ahead.next_if(|(rest, _)| is_charger && rest.value + EDGE < leaves.value)
                {
                    let both = self.program.variable(leaves.value.max(rest.value + minutes));
                    self.program.at_most(&arrival, rest);
                    self.program.at_most(leaves, &both);
                    self.program.at_most(rest.clone() + minutes, &both);
                    leaves = both;
                }
                leaves
            } else {
                let is_home = at + 1 == places.len() && vehicle.end_depot.is_some();
                let visit = if is_home { vehicle.homecoming } else { network.work(&places, at) };
                let mut windows = network.windows_to_choose(stop.place).iter().copied();
                let window =
                    windows.find(|w| stop.start_min <= w.latest + EDGE).unwrap_or(visit.window());
                self.program.within(&start, window.earliest, window.latest);
                start.clone() + visit.duration
            };
            decisions.push((start, kwh));
        }
        self.program.at_most(vehicle.last_kwh, &level);
        self.program.at_most(&clock, vehicle.shift.latest);
        for (rule, _) in vehicle.breaks.iter().zip(&route.breaks).filter(|(_, at)| at.is_none()) {
            match departure.value + EDGE >= vehicle.excused_from(rule) {
                true => self.program.at_most(vehicle.excused_from(rule), &departure),
                false => self.program.at_most(&clock, rule.window.latest),
            }
        }
        let duration = clock - departure;
        self.program.at_most(&duration, vehicle.max_duration_min);
        self.cost = duration * vehicle.cost_per_min + &self.cost;
        Decisions { stops: decisions, breaks }
    }

    /// Each break that is taken, within its window and after the one before.
    fn breaks(&mut self, route: &Route) -> Vec<(usize, Linear)> {
        let rules = &self.network.vehicles[route.vehicle_type].breaks;
        let taken = route.breaks.iter().enumerate().filter_map(|(rule, at)| Some((rule, (*at)?)));
        let mut breaks: Vec<_> =
            taken.map(|(rule, at)| (rule, self.program.variable(at))).collect();
        breaks.sort_by(|a, b| a.1.value.total_cmp(&b.1.value));
        let mut free_from = Linear::default();
        for (rule, start) in &breaks {
            self.program.within(start, rules[*rule].window.earliest, rules[*rule].window.latest);
            self.program.at_most(free_from, start);
            free_from = start.clone() + rules[*rule].duration_min;
        }
        breaks
    }

    /// Prices a charge between two levels, and returns when it ends.
    fn charge(
        &mut self,
        curve: &ChargeCurve,
        tariff: &Steps,
        start: &Linear,
        levels: [&Linear; 2],
    ) -> Linear {
        // The minutes from empty to a level, and the other way round.
        let by_level: Vec<(f64, f64)> = [0.0]
            .into_iter()
            .chain(curve.bends())
            .map(|kwh| (kwh, curve.minutes(0.0, kwh)))
            .collect();
        let pace = |band: usize| {
            let (from, to) =
                (by_level[band].0, by_level.get(band + 1).map_or(by_level[band].0 + 1.0, |b| b.0));
            curve.minutes(from, to) / (to - from)
        };
        let [filled, full] = levels.map(|level| {
            let band = self.keep_in_step(level, by_level.iter().map(|band| band.0));
            (level.clone() - by_level[band].0) * pace(band) + by_level[band].1
        });
        let end = start.clone() + full - &filled;
        let changes = || tariff.0.iter().map(|step| step.0);
        let (first, last) =
            (self.keep_in_step(start, changes()), self.keep_in_step(&end, changes()));
        let mut paid_up_to = levels[0].clone();
        for step in first..last {
            let minutes = filled.clone() + tariff.0[step + 1].0 - start;
            let band = self.keep_in_step(&minutes, by_level.iter().map(|band| band.1));
            let level = (minutes - by_level[band].1) * (1.0 / pace(band)) + by_level[band].0;
            self.cost = (level.clone() - paid_up_to) * tariff.0[step].1 + &self.cost;
            paid_up_to = level;
        }
        self.cost = (levels[1].clone() - paid_up_to) * tariff.0[last].1 + &self.cost;
        end
    }

    /// Prices a swap that adds so much, and returns how long the pack handed in recharges. The price
    /// jumps at the edge of a step, so the swap stays within its own.
    fn swap(&mut self, swap: &Swap, start: &Linear, kwh: Linear) -> Linear {
        let tariff = &swap.price_per_kwh;
        let (price, until) = tariff.step_at(start.value);
        if !tariff.is_constant() {
            let begun = tariff.0.iter().map(|step| step.0).take_while(|&from| from <= start.value);
            self.program.within(start, begun.last().unwrap_or(0.0), until - PRICE_MARGIN);
        }
        self.cost = kwh.clone() * price + &self.cost;
        kwh * swap.recharge.min_per_kwh + swap.recharge.fixed_min
    }

    /// Keeps a quantity within the step that it is in, given where each begins, and returns which.
    fn keep_in_step(&mut self, quantity: &Linear, edges: impl Iterator<Item = f64>) -> usize {
        let edges: Vec<f64> = edges.collect();
        let nudged = quantity.value + if self.rng.chance(0.5) { EDGE } else { -EDGE };
        let step = edges.partition_point(|&edge| edge <= nudged).max(1) - 1;
        let end = edges.get(step + 1).copied().unwrap_or(f64::INFINITY);
        self.program.within(quantity, edges[step], end);
        step
    }

    fn keep_queues(&mut self) {
        let order = |turn: &Turn| turn.start.value + turn.end.value;
        self.turns.sort_by(|a, b| a.station.cmp(&b.station).then(order(a).total_cmp(&order(b))));
        for turns in self.turns.chunk_by(|a, b| a.station == b.station) {
            let station = self.network.instance.station(turns[0].station);
            if let Some(plugs) = station.capacity {
                keep_queue(&mut self.program, plugs, turns.iter().map(|t| (&t.start, &t.end)));
            }
            for (index, stock) in station.swap().iter().flat_map(|swap| &swap.stocks).enumerate() {
                let spans = turns.iter().filter_map(|turn| {
                    let (_, charged) = turn.pack.as_ref().filter(|pack| pack.0 == index)?;
                    Some((&turn.start, charged))
                });
                keep_queue(&mut self.program, stock.packs, spans);
            }
        }
    }
}

/// Each span follows the one whose plug, or pack, has been free for longest.
fn keep_queue<'l>(
    program: &mut Program,
    count: usize,
    spans: impl Iterator<Item = (&'l Linear, &'l Linear)>,
) {
    let mut ends: Vec<&Linear> = Vec::new();
    for (start, end) in spans {
        if ends.len() == count {
            ends.sort_by(|a, b| b.value.total_cmp(&a.value));
            ends.pop().into_iter().for_each(|free| program.at_most(free, start));
        }
        ends.push(end);
    }
}
