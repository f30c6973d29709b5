"""Plugs, bays and packs: constraints 21 to 23.

A station's clones are used from the first, and in the order in which their stops start. No two
solutions then differ only in the names of clones or plugs.
"""

import numpy as np

from evrp_heri._exact.mip.energy import Energy
from evrp_heri._exact.mip.network import Network
from evrp_heri._exact.mip.program import Array, Program
from evrp_heri._exact.mip.routing import Routing
from evrp_heri._exact.mip.timing import Timing
from evrp_heri._model.packs import kind_taken, packs_of, recharge_minutes
from evrp_heri._model.places import SwapStation


def add_queues(
    program: Program, net: Network, routing: Routing, timing: Timing, energy: Energy
) -> None:
    def wait(name: str, nodes: Array, turns: int, since: Array, minutes: float = 0.0) -> None:
        """Each stop starts at least `minutes` after `since` of the one `turns` before it."""
        later, earlier = nodes[turns:], nodes[:-turns]
        start, skips = timing.start[later], routing.skips[later]
        program.exceeds(name, start, since[earlier], minutes, skips, on=0)

    for _, station, nodes in net.stations():
        program.each("first", (routing.skips[nodes[1:]], 1), (routing.skips[nodes[:-1]], -1), low=0)
        wait("order", nodes, 1, timing.start)
        capacity = station.capacity or len(nodes)
        if isinstance(station, SwapStation):
            # Swaps are equally long, so they end in the order in which they start.
            wait("bay", nodes, capacity, timing.end)
            if not station.batteries or station.swap_min + station.recharge_min == 0:
                continue
            if station.recharge_kw or not isinstance(station.batteries, int):
                _share_packs(program, net, routing, timing, energy, nodes, station)
            elif station.recharge_min < np.inf:
                wait("pack", nodes, station.batteries, timing.end, station.recharge_min)
        elif capacity == 1 and not net.places.has_shortcuts:
            wait("plug", nodes, 1, timing.end)
        elif capacity < len(nodes):
            _share_plugs(program, net, routing, timing, energy, nodes, capacity)


def _share_packs(
    program: Program,
    net: Network,
    routing: Routing,
    timing: Timing,
    energy: Energy,
    nodes: Array,
    station: SwapStation,
) -> None:
    """When a swap starts, the earlier ones of its kind have left a charged pack.

    This is for packs that need not come back in the order in which they were taken.
    """
    turn, other = np.nonzero(np.tri(len(nodes), k=-1))
    later, earlier = nodes[turn], nodes[other]
    pair, fixed_min = (net.label[earlier], net.label[later]), recharge_minutes(station, 0)
    is_out = program.columns("pack_out", *pair, low=fixed_min == np.inf, whole=True)
    if fixed_min < np.inf:
        end, swapped = timing.end[nodes], energy.swapped[station.id]
        pace = 60 / station.recharge_kw if station.recharge_kw else 0.0
        most_kwh = 0 if swapped is None else program.high[swapped]
        high = program.high[end] + fixed_min + pace * most_kwh
        charged = program.columns("charged", net.label[nodes], high=high)
        refill = [] if swapped is None else [(swapped, -pace)]
        program.each("recharge", (charged, 1), (end, -1), *refill, low=fixed_min)
        program.exceeds("pack", timing.start[later], charged[other], 0, is_out, on=0)
    for number, (kind, packs) in enumerate(packs_of(station).items()):
        takers = routing.visits[[kind_taken(station, v) == kind for v in net.vehicles]]
        if len(takers) and 0 < packs < len(nodes):
            holds = program.columns("holds", *pair, number)
            both = (takers[:, earlier], -1), (takers[:, later], -1)
            program.each("holds", (holds, 1), (is_out, -1), *both, low=-2)
            program.rows("packs", len(nodes), (turn, holds, 1), high=packs - 1)


def _share_plugs(
    program: Program,
    net: Network,
    routing: Routing,
    timing: Timing,
    energy: Energy,
    nodes: Array,
    plugs: int,
) -> None:
    """When a charge starts, fewer than `plugs` of those before it are still going on."""
    turn, other = np.nonzero(np.tri(len(nodes), k=-1)[plugs:])
    queued = nodes[plugs:]
    later, earlier = queued[turn], nodes[other]
    overlaps = program.columns("overlap", net.label[earlier], net.label[later], whole=True)
    program.exceeds("plug", timing.start[later], timing.end[earlier], 0, overlaps, on=0)
    row = np.arange(len(queued))
    needs_none = routing.skips[queued]
    if net.places.has_shortcuts:
        # A vehicle that only passes through holds no plug.
        needs_none = program.columns("passes", net.label[queued], whole=True)
        program.exceeds("passes", energy.arrival[queued], energy.leaving[queued], 0, needs_none)
    terms = (turn, overlaps, 1), (row, needs_none, -(row + 1))
    program.rows("plugs", len(row), *terms, high=plugs - 1)
