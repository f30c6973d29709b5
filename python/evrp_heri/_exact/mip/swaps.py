"""What a swap adds to the battery, and its price."""

import numpy as np

from evrp_heri._exact.mip.curves import periods
from evrp_heri._exact.mip.network import Network
from evrp_heri._exact.mip.program import Array, Program
from evrp_heri._exact.mip.routing import Routing
from evrp_heri._exact.mip.timing import Timing
from evrp_heri._model.places import SwapStation

# A price holds up to the next one's first minute, but not at it.
PRICE_MARGIN = 1e-6


def add_swaps(
    program: Program,
    net: Network,
    routing: Routing,
    timing: Timing,
    station: SwapStation,
    nodes: Array,
    levels: tuple[Array, Array],
) -> Array | None:
    """Takes the columns of the clones' levels on arriving and on leaving.

    Returns those of the kWh that they add, if a price or a pack's return depends on that.
    """
    program.cost[routing.visits[:, nodes]] = station.price_per_swap
    if not (station.price_per_kwh or station.recharge_kw):
        return None
    (arrival, leaving), start, label = levels, timing.start[nodes], net.label[nodes]
    most = program.high[leaving].max()
    minutes, prices = periods(station, program.low[start].min(), program.high[start].max() + 1)
    added = program.columns("swapped", label, high=most, cost=prices.min())
    program.each("swap", (added, 1), (leaving, -1), (arrival, 1), low=0)
    if len(prices) > 1:
        spans = label[:, None], np.arange(len(prices))
        begins = program.columns("swap_period", *spans, whole=True)
        priced = program.columns("swapped_in", *spans, high=most, cost=prices - prices.min())
        program.each("swap_period", (begins[:, 0], 1), (begins[:, 1:].T, 1), low=1, high=1)
        program.each("swap_from", (start, 1), (begins.T, -minutes[:-1, None]), low=0)
        until = minutes[1:, None] - PRICE_MARGIN
        program.each("swap_until", (start, 1), (begins.T, -until), high=0)
        program.each("swapped_in", (priced, 1), (begins, -most), high=0)
        program.each("swapped", (added, 1), (priced.T, -1), high=0)
    return added


def priced_start(station: SwapStation, minute: float) -> float:
    """A start from the solver, which may lie a rounding error before the price that it means."""
    steps = station.price_per_kwh if isinstance(station.price_per_kwh, tuple) else ()
    return next((edge for edge, _ in steps if 0 < edge - minute < PRICE_MARGIN / 2), minute)
