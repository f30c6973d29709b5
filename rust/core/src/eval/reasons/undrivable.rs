//! Says in numbers why one vehicle cannot drive one sequence.

use crate::control::Control;
use crate::eval::reach::Shortfall;
use crate::eval::{Effort, Network, OPEN_END, Objection, PlannedRoute, Planner, Request, Vehicle};
use crate::grid::Calendar;
use crate::model::{Break, Cause, Clock, Instance, Place, ROUNDING, Reason, Window, figure};

/// Makes lateness the last resort, so that a plan shows how late it has to be.
const DEAR_LATENESS: f64 = 1e9;
/// Of the vehicle types or the stations that share a cause.
const MOST_NAMED: usize = 3;

pub fn some_of(ids: &[&str]) -> String {
    match ids.len() {
        ..=MOST_NAMED => ids.join(", "),
        count => format!("{} and {} more", ids[..MOST_NAMED].join(", "), count - MOST_NAMED),
    }
}

/// Why this vehicle type cannot drive these customers and reloads, even with all plugs free.
pub fn why_not_drivable(
    planner: &mut Planner,
    vehicle_type: usize,
    customers: &[Place],
) -> Option<Reason> {
    let network = planner.network;
    let vehicle = &network.vehicles[vehicle_type];
    if !network.can_carry(vehicle, customers) {
        return objection(network, vehicle, customers)
            .or_else(|| overload(network, vehicle, customers));
    }
    if vehicle.must_charge_first() && vehicle.yard.is_none() {
        let [level, least] = [vehicle.start.kwh, vehicle.leave_kwh].map(figure);
        let text =
            format!("it has {level} kWh and no charger at its depot, but leave_kwh is {least}");
        return Some(Cause::Range.because(text));
    }
    let stops = customers.iter().filter(|&&place| network.is_customer(place)).count();
    if stops > vehicle.max_stops {
        let (customers, most) =
            (if stops == 1 { "customer" } else { "customers" }, vehicle.max_stops);
        return Some(
            Cause::MaxStops
                .because(format!("the route would serve {stops} {customers}, the limit is {most}")),
        );
    }
    // With a matrix, a station may be within reach only by way of a customer.
    let shortfall = first_shortfall(network, planner.control, vehicle, customers);
    if shortfall.is_some() && (network.metric || customers.len() == 1) {
        return shortfall;
    }
    why_no_plan(planner, Request::strict(vehicle_type, customers, Effort::Quick), || {
        let usable = figure(vehicle.usable_kwh);
        let end = match vehicle.end_kwh > vehicle.reserve_kwh {
            true => format!(" and leaves it {} kWh at the end", figure(vehicle.end_kwh)),
            false => String::new(),
        };
        let laden = if vehicle.feels_load { " with its load" } else { "" };
        if vehicle.must_charge_first() && shortfall.is_none() {
            let least = figure(vehicle.leave_kwh);
            return Cause::Range.because(format!(
                "its depot cannot charge it for this route and to its leave_kwh of {least}"
            ));
        }
        let text = format!("no chain of stations links its stops{laden} on {usable} kWh{end}");
        shortfall.unwrap_or(Cause::Range.because(text))
    })
}

/// Why a sequence that can be driven with all plugs free cannot be beside the other vehicles.
pub fn why_no_turn(
    planner: &mut Planner,
    vehicle_type: usize,
    customers: &[Place],
    others: &Calendar,
) -> Option<Reason> {
    let (network, alone) =
        (planner.network, Request::strict(vehicle_type, customers, Effort::Quick));
    let late = why_no_plan(planner, Request { calendar: Some(others), ..alone }, || {
        Cause::Station.because("")
    })?;
    if late.cause == Cause::Stopped {
        return Some(late);
    }
    let mut wanted: Vec<Place> = planner.any_route(&alone)?.queues(network).collect();
    wanted.sort_unstable();
    wanted.dedup();
    let lacking = |&station: &Place| match network.vehicles[vehicle_type].profile(station) {
        profile if profile.curve.is_none() => "bays or packs",
        profile if profile.site_kw.is_some() => "plugs or site_kw",
        _ => "plugs",
    };
    let ids: Vec<&str> = wanted.iter().map(|&station| &*network.instance.ids[station]).collect();
    let what = wanted.first().map_or("plugs", lacking);
    let outcome = match &*late.text {
        "" => ", and no other station can stand in".to_owned(),
        text => format!(": {text}"),
    };
    Some(
        Cause::Station
            .because(format!("other vehicles take the {what} of {}{outcome}", some_of(&ids))),
    )
}

/// `at_no_time` gives the reason where no lateness would help.
fn why_no_plan(
    planner: &mut Planner,
    strict: Request,
    at_no_time: impl FnOnce() -> Reason,
) -> Option<Reason> {
    if planner.any_route(&strict).is_some() {
        return None;
    } else if planner.has_given_up {
        return Some(
            Cause::Stopped.because("time or memory ran out before its charging was found"),
        );
    }
    match planner.any_route(&Request { time_warp_weight: DEAR_LATENESS, ..strict }) {
        Some(route) => (route.cost.time_warp > 0.0).then(|| lateness(planner.network, &route)),
        None => Some(at_no_time()),
    }
}

fn objection(network: &Network, vehicle: &Vehicle, sequence: &[Place]) -> Option<Reason> {
    let Instance { ids, skills, .. } = &*network.instance;
    Some(match network.objection(vehicle, sequence)? {
        Objection::Skill { customer } | Objection::Stock { customer }
            if network.instance.customer(customer).on_board.is_some() =>
        {
            let carrier =
                network.instance.customer(customer).on_board.map(|t| &*network.vehicles[t].id);
            Cause::UnderWay.because(format!(
                "the goods for {} are on board {}, for its first trip",
                ids[customer],
                carrier.unwrap_or_default()
            ))
        }
        Objection::Stock { customer } => Cause::UnderWay.because(format!(
            "it is under way without the goods for {}, and would have to reload first",
            ids[customer]
        )),
        Objection::Skill { customer } => {
            let asked = network.instance.customer(customer).skills.iter();
            let lacking = asked.filter(|&&skill| !vehicle.has(&[skill]));
            let names: Vec<String> = lacking.map(|&skill| format!("{:?}", skills[skill])).collect();
            let (names, id) = (names.join(" and "), &ids[customer]);
            Cause::Skill.because(format!("it lacks the skill {names} that {id} asks for"))
        }
        Objection::Reload { depot } => {
            Cause::Sequence.because(format!("{} is not one of its reload_depots", ids[depot]))
        }
        Objection::Pair { customer } => {
            let [from, to] = [0, 1].map(|rank| &ids[network.goods.order(customer)[rank]]);
            Cause::Sequence.because(format!("{from} has to come before {to} on one trip"))
        }
    })
}

fn overload(network: &Network, vehicle: &Vehicle, sequence: &[Place]) -> Option<Reason> {
    let (goods, dimensions) = (&network.goods, &network.instance.dimensions);
    let mut peaks = goods.peaks(vehicle, sequence).enumerate();
    let (rank, (k, peak)) = peaks.find(|&(_, (k, peak))| goods.excess(vehicle, k, peak) > 0.0)?;
    let amount = |value: f64| format!("{} {}", figure(value), dimensions[k]).trim_end().to_owned();
    let trip = match sequence.iter().any(|&place| goods.is_depot(place)) {
        true => format!(" on trip {}", rank / dimensions.len() + 1),
        false => String::new(),
    };
    let limit = amount(vehicle.load_capacity[k]);
    Some(
        Cause::Load
            .because(format!("the load{trip} is {}, the vehicle carries {limit}", amount(peak))),
    )
}

/// Which limit the least late plan for a route misses.
fn lateness(network: &Network, route: &PlannedRoute) -> Reason {
    let vehicle = &network.vehicles[route.vehicle_type];
    if vehicle.too_far(route.km(network)) > 0.0 {
        let [km, most] = [route.km(network), vehicle.max_km].map(figure);
        return Cause::MaxKm
            .because(format!("the route would be {km} km long, the limit is {most}"));
    }
    if route.slots.driving_min > vehicle.max_driving_min + ROUNDING {
        let [minutes, most] = [route.slots.driving_min, vehicle.max_driving_min].map(figure);
        return Cause::MaxDriving
            .because(format!("it would drive for {minutes} minutes, the limit is {most}"));
    }
    let rested: f64 =
        route.slots.rests.iter().map(|rest| vehicle.breaks[rest.rule].duration_min).sum();
    let releases = route.sequence.split(|&place| network.goods.is_depot(place));
    let release = releases.map(|trip| network.release(trip)).fold(0.0, f64::max);
    let path = || [vehicle.start.place].into_iter().chain(route.path()).chain([vehicle.end]);
    let arcs = path().zip(path().skip(1)).filter(|&(_, to)| to != OPEN_END);
    let plain = arcs.map(|(from, to)| network.instance.drive(vehicle, from, to).leg.minutes);
    let traffic_min = route.slots.driving_min - plain.sum::<f64>();
    let given = [
        (release > vehicle.shift.earliest).then(|| format!("goods released at {}", Clock(release))),
        (traffic_min >= 1.0).then(|| format!("{} minutes lost in traffic", traffic_min.round())),
        (rested > 0.0).then(|| format!("{} minutes of breaks", figure(rested))),
    ];
    let in_yard = route
        .stops
        .iter()
        .find(|stop| stop.is_in_yard() && stop.timing().earliest > vehicle.shift.earliest);
    let in_yard = in_yard.map(|stop| {
        format!("{} kWh to charge until {}", figure(stop.kwh), Clock(stop.timing().earliest))
    });
    let given: Vec<String> = given.into_iter().chain([in_yard]).flatten().collect();
    // The longest wait for a station so far: its minutes, and in words.
    let mut wait: Option<(f64, String)> = None;
    let reason = |cause: Cause, wait: Option<(f64, String)>, late_min: f64, text: String| {
        let cause = if wait.as_ref().is_some_and(|wait| wait.0 >= late_min) {
            Cause::Station
        } else {
            cause
        };
        let all: Vec<String> = given.iter().cloned().chain(wait.map(|wait| wait.1)).collect();
        let with =
            if all.is_empty() { String::new() } else { format!("with {} ", all.join(" and ")) };
        cause.because(with + &text)
    };
    let ids = &network.instance.ids;

    let mut clock = route.departure(network).earliest.max(network.release(&route.sequence));
    for (visit, rank) in route.visits(network).zip(1..) {
        let opens = route.slots.places.get(rank).map_or(0.0, |slot| slot.window.earliest);
        let start = (clock + visit.drive_min).max(visit.timing.earliest).max(opens);
        let is_end = rank > route.sequence.len() + route.stops.len();
        let mut windows = network.windows_to_choose(visit.place).iter().map(|window| window.latest);
        let latest = match visit.stop {
            Some(stop) => route.stops[stop].timing().latest,
            None if is_end => vehicle.shift.latest,
            None => windows
                .find(|&latest| latest >= visit.timing.latest)
                .unwrap_or(network.service[visit.place].latest),
        };
        let waited = visit.timing.earliest - clock - visit.drive_min;
        let is_on_the_road = visit.stop.is_some_and(|at| !route.stops[at].is_in_yard());
        if is_on_the_road && waited > wait.as_ref().map_or(1.0, |wait| wait.0) {
            let until = Clock(visit.timing.earliest);
            wait = Some((waited, format!("a wait at {} until {until}", ids[visit.place])));
        }
        if start > latest + ROUNDING {
            // Clock times are rounded, and may hide so little.
            let by = match start - latest {
                late if late < 1.0 => format!(", {} s earlier", (60.0 * late).ceil()),
                late if is_end && vehicle.start.is_under_way => {
                    format!(", {} min earlier", late.ceil())
                }
                _ => String::new(),
            };
            let (late_min, start, latest) = (start - latest, Clock(start), Clock(latest));
            let id = || &ids[visit.place];
            let back = if vehicle.end_depot.is_some() { "back" } else { "done" };
            let (cause, text) = match visit.stop {
                _ if is_end => (Cause::Shift, format!("be {back} at {start}, the shift ends at")),
                None if network.is_customer(visit.place)
                    && network.instance.customer(visit.place).late_min > 0.0 =>
                {
                    (Cause::Window, format!("reach {} at {start}, its late_min runs out at", id()))
                }
                None => {
                    (Cause::Window, format!("reach {} at {start}, the window there ends at", id()))
                }
                Some(_) => (
                    Cause::Station,
                    format!("reach {} at {start}, the last start there is at", id()),
                ),
            };
            return reason(cause, wait, late_min, format!("it would {text} {latest}{by}"));
        }
        clock = start + visit.timing.duration;
    }
    let (minutes, limit) = (route.timing(network).duration, vehicle.max_duration_min);
    if minutes > limit + ROUNDING {
        let text = format!(
            "the route would take {} minutes, the limit is {}",
            figure(minutes),
            figure(limit)
        );
        return reason(Cause::Duration, wait, minutes - limit, text);
    }
    let late = figure(route.cost.time_warp.max(0.01));
    if vehicle.breaks.is_empty() {
        return reason(
            Cause::Window,
            wait,
            route.cost.time_warp,
            format!("its stops would be {late} minutes late in all"),
        );
    }
    let describe = |rule: &Break| {
        let (Window { earliest, latest }, minutes) = (rule.window, figure(rule.duration_min));
        let starts = match rule.is_relative {
            true => format!("{} to {} minutes after leaving", figure(earliest), figure(latest)),
            false => format!("between {} and {}", Clock(earliest), Clock(latest)),
        };
        format!("{minutes} minutes starting {starts}")
    };
    let breaks = vehicle.breaks.iter().map(describe).collect::<Vec<_>>().join(", or of ");
    Cause::Break.because(format!(
        "its stops leave no time for the driver's break of {breaks}, by {late} minutes"
    ))
}

fn first_shortfall(
    network: &Network,
    control: &Control,
    vehicle: &Vehicle,
    customers: &[Place],
) -> Option<Reason> {
    let ids = &network.instance.ids;
    Some(match vehicle.shortfall(control, customers)? {
        Shortfall::NoRoad { from, to } => {
            Cause::NoRoad.because(format!("there is no road from {} to {}", ids[from], ids[to]))
        }
        Shortfall::Energy { around, needed_kwh, level_kwh, is_last } => {
            let ends = if !vehicle.can_recharge {
                "with no station to stop at"
            } else {
                "between stations"
            };
            let reserve = if vehicle.reserve_kwh > 0.0 { " above its reserve" } else { "" };
            let (needed, held) = (figure(needed_kwh), figure(level_kwh - vehicle.reserve_kwh));
            let kept = match vehicle.last_kwh - vehicle.reserve_kwh {
                kept if is_last && kept > 0.0 => format!(", {} of them to end with", figure(kept)),
                _ => String::new(),
            };
            Cause::Range.because(format!(
                "it needs {needed} kWh {ends} around {}{kept}, the battery holds {held}{reserve}{}",
                ids[around],
                lack_of_packs(&network.instance, vehicle)
            ))
        }
    })
}

/// Words to add about the swap stations that would serve a vehicle but for its kind of pack.
fn lack_of_packs(instance: &Instance, vehicle: &Vehicle) -> String {
    let lacks = |&place: &Place| {
        let station = instance.station(place);
        let stocks_others =
            station.swap().is_some_and(|swap| swap.stocks.iter().any(|s| s.packs > 0));
        let admits =
            vehicle.can_swap && vehicle.has(&station.skills) && station.capacity != Some(0);
        stocks_others && admits && !station.serves(vehicle)
    };
    let ids: Vec<&str> =
        instance.station_places().filter(lacks).map(|at| &*instance.ids[at]).collect();
    match ids.len() {
        0 => String::new(),
        1 => format!(", and {} has no pack of its kind", ids[0]),
        _ => format!(", and {} have no pack of its kind", some_of(&ids)),
    }
}
