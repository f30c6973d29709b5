//! Lower bounds on what a customer would cost at each position of a route: the search's innermost
//! loop. It works on several positions at once, without branches, and only passes over positions:
//! the segments decide.

use wide::f32x4;

use super::arcs::LANES;
use super::{RouteState, WorkingRoute};
use crate::eval::distances::Distances;
use crate::eval::{Network, OPEN_END, Order, Splice, Terms, Vehicle, at_least, at_most};
use crate::model::{Leg, Place};

/// Stands in for an infinite weight, which would turn zero into NaN.
const HUGE_WEIGHT: f64 = 1e18;
/// Adding and subtracting this rounds to a whole number.
const ROUNDER: f32 = 8_388_608.0;

/// One customer's insertion into one route.
pub struct Query<'q> {
    network: &'q Network,
    vehicle: &'q Vehicle,
    route: &'q WorkingRoute,
    customer: Place,
    /// The time warp that costs nothing, and the weight of the rest.
    leeway_min: f64,
    time_warp_weight: f64,
}

/// What new stops add to a route, service included, and how late they are sure to make it.
#[derive(Clone, Copy)]
pub struct Detour {
    added: Leg,
    late: f64,
}

impl Detour {
    #[inline(always)]
    pub fn and(self, other: Self) -> Self {
        Self { added: self.added + other.added, late: at_least(self.late, other.late) }
    }
}

/// The drives from a few nodes to the customer, and back.
#[derive(Clone, Copy)]
struct Drives {
    km: [f32x4; 2],
    minutes: [f32x4; 2],
}

#[inline(always)]
fn block<T: Copy>(column: &[T], at: usize) -> [T; LANES] {
    let entries = &column[at..at + LANES];
    [entries[0], entries[1], entries[2], entries[3]]
}

#[inline(always)]
fn lanes(column: &[f32], at: usize) -> f32x4 {
    block(column, at).into()
}

#[inline(always)]
fn gather(row: &[f32], [a, b, c, d]: [u32; LANES]) -> f32x4 {
    [row[a as usize], row[b as usize], row[c as usize], row[d as usize]].into()
}

/// The last lane of one block, then all but the last of the next.
#[inline(always)]
fn shifted(before: f32x4, next: f32x4) -> f32x4 {
    let (before, next) = (before.to_array(), next.to_array());
    [before[3], next[0], next[1], next[2]].into()
}

#[inline(always)]
fn splat(value: f64) -> f32x4 {
    f32x4::splat(value as f32)
}

impl WorkingRoute {
    #[inline(always)]
    pub fn query<'q>(
        &'q self,
        network: &'q Network,
        customer: Place,
        leeway_min: f64,
        time_warp_weight: f64,
    ) -> Query<'q> {
        let vehicle = self.vehicle(network);
        Query { network, vehicle, route: self, customer, leeway_min, time_warp_weight }
    }
}

impl Query<'_> {
    /// Bounds the insertion after each node but the last, and returns the least bound.
    #[inline(always)]
    pub fn bound(&self, bounds: &mut Vec<f32>) -> f32 {
        let (least, nodes) = (self.bound_between_places(bounds), &self.route.nodes);
        let at = nodes.len() - 2;
        if nodes[at + 1] != OPEN_END {
            return least;
        }
        bounds[at] = self.bound_on_arc(at, [self.customer].into_iter()) as f32;
        bounds[..=at]
            .iter()
            .fold(f32::INFINITY, |least, &bound| if bound < least { bound } else { least })
    }

    /// The same bound for any places in a row after one node.
    #[inline(always)]
    pub fn bound_on_arc(&self, at: usize, places: impl Iterator<Item = Place>) -> f64 {
        self.bound_on_detour(self.detour(at, places))
    }

    /// Of any places in a row after one node.
    #[inline(always)]
    pub fn detour(&self, at: usize, places: impl Iterator<Item = Place>) -> Detour {
        let (network, roads, route) = (self.network, &self.vehicle.roads, self.route);
        let (mut from, mut added) = (route.nodes[at], Leg::default() - route.legs[at]);
        let mut clock = route.arcs.leave.get(at).map_or(0.0, |&leave| f64::from(leave));
        let mut late = 0.0;
        for place in places {
            let (leg, service) = (roads.finite_leg(from, place), network.service[place]);
            clock = at_least(clock, network.release(&[place]));
            clock = at_least(clock + leg.minutes, service.earliest);
            late = at_least(clock - service.latest, late);
            (from, clock, added) = (place, clock + service.duration, added + leg);
            added.minutes += service.duration;
        }
        let onward = roads.finite_leg(from, route.nodes[at + 1]);
        let late = at_least(clock + onward.minutes - self.deadline(at + 1), late);
        Detour { added: added + onward, late }
    }

    #[inline(always)]
    pub fn bound_on_detour(&self, Detour { added, late }: Detour) -> f64 {
        let RouteState { slack, summary, .. } = &self.route.state;
        let paid = at_least(added.minutes - slack.idle_min, at_most(added.minutes, 0.0));
        let late =
            at_least(late - summary.segment.timing.time_warp, added.minutes - slack.spare_min);
        added.km * slack.per_km + paid * slack.per_min + self.lateness(late)
    }

    /// A bound on what it costs that the order's trip has to wait for its goods.
    #[inline(always)]
    pub fn bound_on_release(&self, order: &Order, splice: Splice) -> f64 {
        let release_min = self.network.release(order);
        if release_min == 0.0 || splice.reloads_first() {
            return f64::NEG_INFINITY;
        }
        let (route, start) = (self.route, self.route.trip(self.network, splice.at).start);
        let warped = route.state.summary.segment.timing.time_warp;
        self.lateness(release_min + route.legs[start].minutes - self.deadline(start + 1) - warped)
    }

    #[inline(always)]
    fn deadline(&self, at: usize) -> f64 {
        self.route.arcs.deadline.get(at).map_or(f64::INFINITY, |&deadline| f64::from(deadline))
    }

    #[inline(always)]
    fn lateness(&self, minutes: f64) -> f64 {
        let cured =
            self.network.survey.impassable_km.map_or(0.0, |_| -self.route.state.estimate.time_warp);
        at_least(minutes - self.leeway_min - 1e-3, cured)
            * at_most(self.time_warp_weight, HUGE_WEIGHT)
    }

    /// The same for a route that ends at a depot.
    #[inline(always)]
    fn bound_between_places(&self, bounds: &mut Vec<f32>) -> f32 {
        let (roads, arcs, customer) = (&*self.vehicle.roads, &self.route.arcs, self.customer);
        if bounds.len() < arcs.km.len() {
            bounds.resize(2 * arcs.km.len(), 0.0);
        }
        let (pace, slow) = (splat(roads.pace.unwrap_or_default()), splat(roads.slowness));
        let both_ways = move |km: f32x4| Drives { km: [km; 2], minutes: [km * pace; 2] };
        let ids = &arcs.ids[..];
        match &*roads.distances {
            Distances::Points { points, is_globe, round_km } => {
                let (point, [x, y, z]) = (points[customer], &arcs.axes);
                let (x, y, z) = (&x[..], &y[..], &z[..]);
                let square = move |column: &[f32], at: usize, axis: usize| {
                    let apart = lanes(column, at) - point[axis];
                    apart * apart
                };
                let flat = move |at: usize| square(x, at, 0) + square(y, at, 1);
                if *is_globe {
                    return self.by(
                        bounds,
                        #[inline(always)]
                        move |at| both_ways((flat(at) + square(z, at, 2)).sqrt()),
                    );
                }
                let rounder = if *round_km { ROUNDER } else { 0.0 };
                self.by(
                    bounds,
                    #[inline(always)]
                    move |at| both_ways(flat(at).sqrt() + rounder - rounder),
                )
            }
            Distances::Rows { km, minutes: None } if roads.symmetric => {
                let [row, _] = km.of(customer);
                self.by(
                    bounds,
                    #[inline(always)]
                    move |at| both_ways(gather(row, block(ids, at))),
                )
            }
            Distances::Rows { km, minutes } => {
                let (km, minutes) =
                    (km.of(customer), minutes.as_ref().map(|rows| rows.of(customer)));
                self.by(
                    bounds,
                    #[inline(always)]
                    move |at| {
                        let ids = block(ids, at);
                        let read = |[to, from]: [&[f32]; 2]| [gather(to, ids), gather(from, ids)];
                        let km = read(km);
                        let (minutes, pace) = minutes.map_or((km, pace), |own| (read(own), slow));
                        Drives { km, minutes: [minutes[0] * pace, minutes[1] * pace] }
                    },
                )
            }
            Distances::Original => self.by(
                bounds,
                #[inline(always)]
                move |at| {
                    let to = block(ids, at).map(|node| roads.finite_leg(node as Place, customer));
                    let from = block(ids, at).map(|node| roads.finite_leg(customer, node as Place));
                    Drives {
                        km: [to, from].map(|legs| legs.map(|leg| leg.km as f32).into()),
                        minutes: [to, from].map(|legs| legs.map(|leg| leg.minutes as f32).into()),
                    }
                },
            ),
        }
    }

    /// Given the drives of the nodes from any one on.
    #[inline(always)]
    fn by(&self, bounds: &mut [f32], drives: impl Fn(usize) -> Drives) -> f32 {
        match (self.vehicle.timed, self.network.has_windows) {
            (false, _) => self.scan::<false, false, false>(bounds, drives),
            (true, false) => self.scan::<true, false, false>(bounds, drives),
            _ if self.network.prices_lateness => self.scan::<true, true, true>(bounds, drives),
            (true, true) => self.scan::<true, true, false>(bounds, drives),
        }
    }

    #[inline(never)]
    fn scan<const TIMED: bool, const WINDOWS: bool, const LATENESS: bool>(
        &self,
        bounds: &mut [f32],
        drives: impl Fn(usize) -> Drives,
    ) -> f32 {
        let (network, arcs, state) = (self.network, &self.route.arcs, &self.route.state);
        let (window, slack) = (&network.service[self.customer], &state.slack);
        // A rate of zero would make the padding past the last arc look free.
        let (per_km, per_min) = (splat(at_least(slack.per_km, 1e-12)), splat(slack.per_min));
        let (service, idle) = (splat(window.duration), splat(slack.idle_min));
        let spare = splat(slack.spare_min * (1.0 + 1e-5) + self.leeway_min + 1e-3);
        let (opens, closes) = (splat(window.earliest), splat(window.latest * (1.0 + 2e-6)));
        let terms = if LATENESS { network.terms(self.customer) } else { Terms::NONE };
        let (due, late_per_min) = (splat(terms.due * (1.0 + 2e-6)), splat(terms.late_per_min));
        let free = splat(state.summary.segment.timing.time_warp + self.leeway_min + 1e-3);
        // Where roads are few, a customer more may well take time warp away.
        let cured = splat(network.survey.impassable_km.map_or(0.0, |_| -state.estimate.time_warp));
        let weight = splat(at_most(self.time_warp_weight, HUGE_WEIGHT));
        let (arc_minutes, pace) = match self.vehicle.roads.pace {
            Some(pace) => (&arcs.km[..], splat(pace)),
            None => (&arcs.minutes[..], f32x4::ONE),
        };

        let first = |block: f32x4| f32x4::splat(block.to_array()[0]);
        let depot = drives(0);
        let (mut last_km, mut last_minutes) = (first(depot.km[0]), first(depot.minutes[0]));
        let (mut least, mut at) = (f32x4::splat(f32::INFINITY), 0);
        while at + 1 < self.route.nodes.len() {
            let Drives { km, minutes } = drives(at + 1);
            let mut bound = (shifted(last_km, km[0]) + km[1] - lanes(&arcs.km, at)) * per_km;
            if TIMED {
                let (to, onward) = (shifted(last_minutes, minutes[0]), service + minutes[1]);
                let longer = to + onward - lanes(arc_minutes, at) * pace;
                let mut time_warp = longer - spare;
                if WINDOWS {
                    let start = (lanes(&arcs.leave, at) + to).fast_max(opens);
                    let last = (lanes(&arcs.deadline, at + 1) - onward).fast_min(closes);
                    time_warp = time_warp.fast_max(start - last - free);
                    if LATENESS {
                        let [from, per_min] = arcs.delay.each_ref().map(|own| lanes(own, at + 1));
                        bound += (start - due).fast_max(f32x4::ZERO) * late_per_min
                            + (start + onward - from).fast_max(f32x4::ZERO) * per_min;
                    }
                }
                let paid = (longer - idle).fast_max(longer.fast_min(f32x4::ZERO));
                bound += paid * per_min + time_warp.fast_max(cured) * weight;
            }
            least = bound.fast_min(least);
            bounds[at..at + LANES].copy_from_slice(&bound.to_array());
            (last_km, last_minutes, at) = (km[0], minutes[0], at + LANES);
        }
        let lesser = |a: f32, b: f32| if a < b { a } else { b };
        let [a, b, c, d] = least.to_array();
        lesser(lesser(a, b), lesser(c, d))
    }
}
