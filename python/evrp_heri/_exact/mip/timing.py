"""When each stop starts and ends: constraints 10 to 13, with windows, shifts and paid hours."""

import numpy as np

from evrp_heri._errors import InputError
from evrp_heri._exact.mip.curves import slowest_fill_min
from evrp_heri._exact.mip.network import Network
from evrp_heri._exact.mip.places import longest_min
from evrp_heri._exact.mip.program import Array, Program, Term
from evrp_heri._exact.mip.routing import Routing
from evrp_heri._model.packs import recharge_minutes
from evrp_heri._model.places import Charger
from evrp_heri._model.vehicles import battery_of, wages_for

# Beyond this, a big M times the solver's tolerance is no longer a rounding error.
_LONGEST_HORIZON_MIN = 1e7
# An arc shorter than this share of the horizon may hide in that tolerance.
_INSTANT = 1e-4


class Timing:
    """`start` and `end` are columns by node, the paper's tau and tau plus the stay."""

    def __init__(self, program: Program, net: Network, routing: Routing) -> None:
        self._program, self._net, self._drives = program, net, routing.drives
        kind, tail, head, drives = net.kind, net.tail, net.head, routing.drives
        self._stay = stay = net.places.stay_min[net.place]
        self._horizon = _horizon(net)
        earliest, latest = net.reach.earliest, np.minimum(net.reach.latest, self._horizon)
        soonest = earliest[kind, net.origin] + stay[tail] + net.minutes
        soonest = np.maximum(soonest, earliest[kind, net.target])
        last_start = latest[kind, net.target]
        last_end = last_start - net.minutes

        low, high = net.least(head, soonest), net.most(head, last_start)
        self.start = program.columns("start", net.label, low=low, high=high)
        self.end = program.columns("end", net.label, low=low + stay, high=net.most(tail, last_end))
        into, out, inner = ~net.returns, ~net.leaves, net.is_inner
        program.at_least("opens", self.start, head[into], drives[into], soonest[into])
        program.at_most("closes", self.start, head[into], drives[into], last_start[into])
        program.at_most("in_time", self.end, tail[out], drives[out], last_end[out])
        after, before = self.start[head[inner]], self.end[tail[inner]]
        program.exceeds("time", after, before, net.minutes[inner], drives[inner])
        self._forbid_instant_cycles()

    def add_stays(self, charging: list[tuple[Array, Array, Array, Array]]) -> None:
        """Takes each charger's vehicle types, nodes, kWh columns and minutes per kWh."""
        program, net = self._program, self._net
        stops = np.flatnonzero(~net.is_depot)
        row, stay = np.arange(len(stops)), self._stay[stops]
        plugged = [(node - stops[0], kwh, -pace) for _, node, kwh, pace in charging]
        ends = (row, self.end[stops], 1), (row, self.start[stops], -1)
        program.rows("stay", len(stops), *ends, *plugged, low=stay, high=stay)

        # A type's work fits into its routes, which tells the relaxation how many it takes.
        work_min = net.minutes + self._stay[net.head]
        terms: list[Term] = [(kind, kwh, pace) for kind, _, kwh, pace in charging]
        longest = np.minimum([longest_min(vehicle) for vehicle in net.vehicles], self._horizon)
        hourly = np.array([wages_for(vehicle, 60) for vehicle in net.vehicles])
        if hourly.any() or (net.by_type("max_duration_min") <= longest).any():
            terms.append((net.kind[net.returns], self._durations(longest, hourly), -1))
        else:
            work_min -= longest[net.kind] * net.leaves
        program.rows("fleet_time", len(longest), (net.kind, self._drives, work_min), *terms, high=0)

    def _durations(self, longest: Array, hourly: Array) -> Array:
        """By arc into a depot, the minutes of the route that ends with it."""
        program, net, drives = self._program, self._net, self._drives
        tail, head, first, inner, last = net.tail, net.head, net.leaves, net.is_inner, net.returns
        left = program.columns("departure", net.label, high=program.high[self.start])
        start = self.start[head[first]]
        program.exceeds("departs", start, left[head[first]], net.minutes[first], drives[first])
        program.exceeds("departed", left[tail[inner]], left[head[inner]], 0, drives[inner])
        kind, node = net.kind[last], tail[last]
        labels = net.type_label[kind], net.label[node]
        minutes = program.columns("duration", *labels, high=longest[kind], cost=hourly[kind] / 60)
        big = program.high[self.end[node]] + net.minutes[last]
        terms = (minutes, 1), (left[node], 1), (self.end[node], -1), (drives[last], -big)
        program.each("duration", *terms, low=net.minutes[last] - big)
        program.each("driven", (minutes, 1), (drives[last], -longest[kind]), high=0)
        return minutes

    def _forbid_instant_cycles(self) -> None:
        """Time rules out a subtour only if going round it takes time."""
        program, net = self._program, self._net
        instant = net.is_inner & (net.minutes + self._stay[net.tail] <= _INSTANT * self._horizon)
        nodes = np.union1d(net.tail[instant], net.head[instant])
        position = np.zeros(net.size, dtype=int)
        position[nodes] = program.columns("position", net.label[nodes], high=len(nodes) - 1)
        after, before = position[net.head[instant]], position[net.tail[instant]]
        program.exceeds("position", after, before, 1, self._drives[instant])


def _horizon(net: Network) -> float:
    """A minute by which some cheapest plan is over.

    Once everything has opened and prices are final, a moment at which nobody drives, works or
    recharges a pack can be cut out of a plan.
    """
    driving = np.unique(net.kind)
    busy = net.most(net.tail, net.minutes) + net.places.stay_min[net.place]
    busy[net.is_depot] *= len(net.instance.customers)
    settled = net.reach.earliest[net.kind, net.origin].max(initial=0)
    for _, station, nodes in net.stations():
        if isinstance(station, Charger):
            busy[nodes] += max(slowest_fill_min(station, net.vehicles[kind]) for kind in driving)
        elif station.batteries is not None:
            longest = recharge_minutes(station, max(map(battery_of, net.vehicles)))
            busy[nodes] += longest if longest < np.inf else 0
        if isinstance(station.price_per_kwh, tuple):
            settled = max(settled, station.price_per_kwh[-1][0])
    horizon = min(settled + busy.sum(), net.by_type("shift")[driving, 1].max(initial=0))
    if horizon > _LONGEST_HORIZON_MIN:
        raise InputError(
            f"too long for the MIP: a plan could last until minute {horizon:,.0f}; end the shift "
            f"of every vehicle type by minute {_LONGEST_HORIZON_MIN:,.0f}",
            code="too-large",
        )
    return float(horizon)
