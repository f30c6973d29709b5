//! Remembers the planner's answers, by vehicle and customer sequence, with all plugs free.

use super::{Planner, Request};
use crate::control::Control;
use crate::eval::{ChargingStop, Network, RouteCost, Slots, Vehicle};

const MOST_ENTRIES: usize = 1 << 14;
const FEW_ENTRIES: usize = 64;

#[derive(Clone, Default)]
pub struct Entry {
    key: [u64; 2],
    /// The weight of time warp under which it was worked out.
    time_warp_weight: f64,
    /// Without a plan, `cost.total` is a lower bound.
    planned: bool,
    pub cost: RouteCost,
    pub stops: Vec<ChargingStop>,
    pub slots: Slots,
}

pub struct PlanCache<'a> {
    pub planner: Planner<'a>,
    entries: Vec<Entry>,
}

impl<'a> PlanCache<'a> {
    pub fn new(network: &'a Network, control: &'a Control) -> Self {
        let arcs = network.instance.place_count().pow(2);
        Self::with_room(network, control, 64 * arcs, 2 * arcs)
    }

    /// For a few plans of a few routes, which would not repay clearing a large table.
    pub fn brief(network: &'a Network, control: &'a Control) -> Self {
        Self::with_room(network, control, FEW_ENTRIES, 4 * network.instance.place_count())
    }

    fn with_room(network: &'a Network, control: &'a Control, plans: usize, arcs: usize) -> Self {
        let needed = network.vehicles.iter().any(Vehicle::may_need_planner);
        let size = if needed { plans.min(MOST_ENTRIES).next_power_of_two() } else { 1 };
        Self {
            planner: Planner::new(network, control, arcs),
            entries: vec![Entry::default(); size],
        }
    }

    /// A lower bound on the plan's value: the value itself, once it has been planned.
    pub fn floor(&mut self, request: &Request) -> f64 {
        let (entry, planner) = self.look_up(request);
        if entry.cost.total == f64::NEG_INFINITY {
            entry.cost.total = planner.floor(request);
        }
        entry.cost.value(request.time_warp_weight)
    }

    /// The cheapest plan, if it keeps within the budget. It first looks for one below `guess`,
    /// because a tight budget makes the planner several times faster.
    pub fn plan(&mut self, request: &Request, guess: f64) -> Option<&Entry> {
        let (entry, planner) = self.look_up(request);
        for budget in [guess.min(request.budget), request.budget] {
            if !entry.planned && entry.cost.total < budget {
                entry.time_warp_weight = request.time_warp_weight;
                match planner.plan(
                    &Request { budget, ..*request },
                    &mut entry.stops,
                    &mut entry.slots,
                ) {
                    Some(cost) => (entry.planned, entry.cost) = (true, cost),
                    None => entry.cost.total = budget,
                }
            }
        }
        let fits = entry.planned && entry.cost.value(request.time_warp_weight) < request.budget;
        fits.then_some(entry)
    }

    fn look_up(&mut self, request: &Request) -> (&mut Entry, &mut Planner<'a>) {
        let key = request.key(self.planner.network);
        let at = (key[0] >> 40) as usize & (self.entries.len() - 1);
        let (entry, weight) = (&mut self.entries[at], request.time_warp_weight);
        // Once time warp is cheaper, a later plan may be better and a bound may not hold. Once it is
        // dearer, only a plan that is on time stays the best.
        let current = if entry.planned {
            1.5 * weight >= entry.time_warp_weight
                && (entry.cost.time_warp == 0.0 || weight <= 1.5 * entry.time_warp_weight)
        } else {
            weight >= 0.8 * entry.time_warp_weight
        };
        if entry.key != key || !current {
            (entry.key, entry.time_warp_weight, entry.planned) = (key, weight, false);
            entry.cost = RouteCost { total: f64::NEG_INFINITY, ..RouteCost::default() };
        }
        (entry, &mut self.planner)
    }
}
