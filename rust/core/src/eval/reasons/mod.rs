//! Says which rule keeps a customer out of a plan, and by how much.
//!
//! It asks in turn whether a vehicle could serve the customer alone, whether a spare one could do so
//! beside the plan's bookings, and what the route that comes nearest to taking it would break.

mod near_miss;
mod undrivable;

use std::sync::Arc;

use super::{Network, Planner, Vehicle, WorkingRoute};
use crate::control::Control;
use crate::grid::Calendar;
use crate::model::{Cause, Instance, Place, Reason, Route, Unserved, figure};
use near_miss::near_miss;
pub use undrivable::{some_of, why_no_turn, why_not_drivable};

const STOPPED: &str = "the search was stopped before it came to this customer";
const UNEXPLAINED: &str = "no place was found for it, and there was no time left to work out why";
const NOT_PROVEN: &str = "no route by way of other customers was found, though one may exist";

/// Every customer that is on none of the legal routes that a search returned, with the reason.
pub fn unserved(instance: &Arc<Instance>, routes: &[Route], control: &Control) -> Vec<Unserved> {
    let mut served = vec![false; instance.place_count()];
    routes.iter().flat_map(|route| &route.stops[1..]).for_each(|stop| served[stop.place] = true);
    let left_out: Vec<Place> = instance.customer_places().filter(|&place| !served[place]).collect();
    if left_out.is_empty() {
        return Vec::new();
    }
    let network = Network::without_table(instance.without_negative_prices());
    let (routes, calendar) = super::as_timed(&network, routes);
    let mut inquiry = Inquiry {
        planner: Planner::new(&network, control, 0),
        calendar,
        used: vec![0; network.vehicles.len()],
        routes: Vec::new(),
        is_cut_short: control.best().is_none(),
    };
    for planned in routes {
        inquiry.used[planned.vehicle_type] += 1;
        let mut route = WorkingRoute::new(&network, planned);
        route.relay(&network, false);
        inquiry.routes.push(route);
    }
    let hurried = Cause::Stopped.because(if inquiry.is_cut_short { STOPPED } else { UNEXPLAINED });
    let explain = |customer| {
        let in_time = || !control.has_used_grace(1.0);
        // What is found once the time is over may be due to that.
        let reason = in_time().then(|| inquiry.why_left_out(customer)).filter(|_| in_time());
        Unserved { customer, reason: reason.or_else(|| Some(hurried.clone())) }
    };
    left_out.into_iter().map(explain).collect()
}

struct Inquiry<'a> {
    planner: Planner<'a>,
    routes: Vec<WorkingRoute>,
    /// Their bookings, unless the engine cannot book them as they stand.
    calendar: Option<Calendar>,
    /// By vehicle type.
    used: Vec<usize>,
    /// Whether the search ended before it had a first plan.
    is_cut_short: bool,
}

impl Inquiry<'_> {
    fn why_left_out(&mut self, customer: Place) -> Reason {
        let network = self.planner.network;
        let (order, ids) = (network.goods.order(customer), &network.instance.ids);
        let Reason { cause, text } = self.why_not_served(customer);
        match *order {
            [from, to] => {
                cause.because(format!("as the pair from {} to {}: {text}", ids[from], ids[to]))
            }
            _ => Reason { cause, text },
        }
    }

    fn why_not_served(&mut self, customer: Place) -> Reason {
        let (network, order) = (self.planner.network, self.planner.network.goods.order(customer));
        // With a matrix, the way past other customers may be shorter than the direct one.
        let company_may_help = !network.metric && network.instance.customers.len() > order.len();
        let penalties = order.iter().map(|&c| network.instance.customer(c).skip_penalty);
        let penalty: Option<f64> = penalties.sum();
        // Goods on board a vehicle are no concern of the others.
        let carrier = network.instance.customer(customer).on_board;
        let advised = |why: Reason| match why.cause {
            Cause::Shift | Cause::Duration if carrier.is_some() => {
                why.cause.because(format!("{}; a replan's overtime_min allows that", why.text))
            }
            _ => why,
        };
        let (mut by_type, mut full, mut only_tried_alone) = (Vec::new(), Vec::new(), false);
        for (index, vehicle) in network.vehicles.iter().enumerate() {
            if self.planner.control.has_used_grace(1.0) {
                return Cause::Stopped.because(UNEXPLAINED);
            } else if carrier.is_some_and(|other| other != index)
                || !is_in_question(network, vehicle, customer)
            {
                continue;
            } else if network.instance.vehicle_types[vehicle.type_index].count == Some(0) {
                by_type.push((index, Cause::NoVehicle.because("there are 0 such vehicles")));
                continue;
            } else if vehicle.max_stops == 0 && vehicle.longest_day_min == 0.0 {
                by_type.push((index, Cause::NoVehicle.because("it goes no further")));
                continue;
            }
            let sequences = network.lone_sequences(vehicle, customer);
            let whys = sequences.iter().map(|s| (why_not_drivable(&mut self.planner, index, s), s));
            let (why, sequence) =
                whys.min_by_key(|why| why.0.is_some()).expect("there is a sequence");
            let reason = match (why, vehicle.count.filter(|&count| self.used[index] >= count)) {
                (Some(why), _) if company_may_help && network.can_carry(vehicle, sequence) => {
                    only_tried_alone = true;
                    why.cause.because(format!("on a route of its own {}", why.text))
                }
                (Some(why), _) => advised(why),
                (None, _) if self.is_cut_short => return Cause::Stopped.because(STOPPED),
                (None, _) if penalty.is_some() => {
                    return Cause::SkipPenalty.because(format!(
                        "no way was found to serve it for less than its skip penalty of {}",
                        figure(penalty.unwrap_or_default())
                    ));
                }
                (None, Some(count)) => {
                    full.push(index);
                    Cause::Fleet.because(match vehicle.start.is_under_way {
                        true if carrier.is_some() => "it has the goods on board".to_owned(),
                        true => "it is under way already".to_owned(),
                        false => format!("{count} of {count} vehicles are in use"),
                    })
                }
                (None, None) => self.why_not_spare(index, sequence),
            };
            by_type.push((index, reason));
        }
        if only_tried_alone && self.is_cut_short {
            return Cause::Stopped.because(STOPPED);
        }
        let able = by_type.iter().filter(|(_, why)| why.cause >= Cause::Fleet).map(|own| own.0);
        let able = Vec::from_iter(able);
        let mut reason = joined(network, by_type);
        if !full.is_empty() {
            let routes = self
                .routes
                .iter_mut()
                .enumerate()
                .filter(|r| full.contains(&r.1.planned.vehicle_type));
            match near_miss(&mut self.planner, routes, self.calendar.as_ref(), customer) {
                Some((route, why)) => {
                    let why = advised(why).text;
                    reason.text +=
                        &format!("; route {} comes nearest to taking it, but {why}", route + 1)
                }
                None => {
                    reason = Cause::NoRoom
                        .because(format!("{}, and no room was found for it", reason.text))
                }
            }
        }
        if reason.cause >= Cause::Fleet {
            reason.text.insert_str(0, &self.outranked(&order, &able).unwrap_or_default());
        }
        if only_tried_alone {
            reason.text += &format!("; {NOT_PROVEN}");
        }
        reason
    }

    /// Says so if vehicles of the types that could serve an order have customers of a higher priority.
    fn outranked(&self, order: &[Place], able: &[usize]) -> Option<String> {
        let network = self.planner.network;
        let priority = |customer: Place| network.instance.customer(customer).required_priority();
        let own = order.iter().map(|&customer| priority(customer)).max()?;
        let routes = self.routes.iter().map(|route| &route.planned);
        let served = routes.filter(|route| able.contains(&route.vehicle_type));
        let above =
            served.flat_map(|route| route.customers(network)).filter(|&c| priority(c) > own);
        match above.count() {
            0 => None,
            1 => Some(format!("1 customer with a priority above its {own} comes first; ")),
            count => {
                Some(format!("{count} customers with a priority above its {own} come first; "))
            }
        }
    }

    fn why_not_spare(&mut self, vehicle_type: usize, sequence: &[Place]) -> Reason {
        let booked = self.calendar.as_ref();
        match booked
            .and_then(|others| why_no_turn(&mut self.planner, vehicle_type, sequence, others))
        {
            Some(why) => why.cause.because(format!("it could go alone, but {}", why.text)),
            None if self.planner.network.vehicles[vehicle_type].is_linked => Cause::NoRoom.because(
                "it could go alone, but no way was found to charge a vehicle for it and its other shifts",
            ),
            None => {
                Cause::NoRoom.because("it could go alone, but no room was found for it in time")
            }
        }
    }
}

/// Of a type's shifts, only those nearest to a customer's windows say why it is left out.
fn is_in_question(network: &Network, vehicle: &Vehicle, customer: Place) -> bool {
    let apart = |vehicle: &Vehicle| {
        let (shift, windows) = (vehicle.shift, network.instance.customer(customer).windows.iter());
        let gaps =
            windows.map(|own| (own.earliest - shift.latest).max(shift.earliest - own.latest));
        gaps.fold(f64::INFINITY, f64::min).max(0.0)
    };
    vehicle.start.is_under_way
        || network.shifts_of(vehicle.type_index).all(|other| apart(vehicle) <= apart(other))
}

/// One reason from those of several vehicle types, with the cause of the type that comes nearest.
pub fn joined(network: &Network, by_type: Vec<(usize, Reason)>) -> Reason {
    let cause = by_type.iter().map(|(_, reason)| reason.cause).max().unwrap_or(Cause::NoVehicle);
    let mut texts: Vec<(String, Vec<&str>)> = Vec::new();
    for (index, Reason { text, .. }) in by_type {
        let id = &network.vehicles[index].id;
        match texts.iter_mut().find(|known| known.0 == text) {
            Some((_, ids)) if ids.contains(&id.as_str()) => {}
            Some((_, ids)) => ids.push(id),
            None => texts.push((text, vec![id])),
        }
    }
    let listed = texts.iter().map(|(text, ids)| format!("{}: {text}", some_of(ids)));
    cause.because(listed.collect::<Vec<_>>().join("; "))
}
