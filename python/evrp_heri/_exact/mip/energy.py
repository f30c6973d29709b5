"""Battery levels, charges and swaps: constraints 14 to 20, with curves and tariffs."""

import numpy as np

from evrp_heri._exact.mip.curves import bands, periods
from evrp_heri._exact.mip.network import Network
from evrp_heri._exact.mip.program import Array, Program
from evrp_heri._exact.mip.routing import Routing
from evrp_heri._exact.mip.swaps import add_swaps
from evrp_heri._exact.mip.timing import Timing
from evrp_heri._model.places import Charger


class Energy:
    """`arrival` and `leaving` are columns by node, the paper's y and z.

    `charging` holds, for each charger, arrays that broadcast to (clone, vehicle type, band):
    the type, the node, the column of kWh added (theta) and the minutes per kWh (g).
    `swapped` holds, for each swap station, the columns of kWh added by clone, where they matter.
    """

    def __init__(self, program: Program, net: Network, routing: Routing, timing: Timing) -> None:
        self._program, self._net, self._routing, self._timing = program, net, routing, timing
        self.charging: list[tuple[Array, Array, Array, Array]] = []
        self.swapped: dict[str, Array | None] = {}
        self._has_tariff = False
        self._add_levels()
        for _, station, nodes in net.stations():
            if isinstance(station, Charger):
                self._add_charger(station, nodes)
            else:
                levels = self.arrival[nodes], self.leaving[nodes]
                added = add_swaps(program, net, routing, timing, station, nodes, levels)
                self.swapped[station.id] = added
        if self._has_tariff:
            self._forbid_waste()
        self._add_balance()

    def _add_levels(self) -> None:
        program, net, drives = self._program, self._net, self._routing.drives
        kind, tail, head, kwh = net.kind, net.tail, net.head, net.kwh
        fullest, needed = net.reach.fullest[kind, net.origin], net.reach.needed[kind, net.target]
        low, high = net.least(head, needed), net.most(tail, fullest)
        self.arrival = program.columns("kwh", net.label, low=low, high=high)
        self.leaving = self.arrival.copy()
        clones = net.places.is_station[net.place]
        self.leaving[clones] = program.columns(
            "kwh_out", net.label[clones], low=low[clones], high=high[clones]
        )

        fills = net.places.is_station if net.instance.charging == "full" else net.places.is_swap
        least_out = np.where(fills[net.origin], fullest, needed + kwh)
        into, out, inner = ~net.returns, ~net.leaves, net.is_inner
        program.at_most("range", self.arrival, head[into], drives[into], (fullest - kwh)[into])
        program.at_least("reserve", self.arrival, head[into], drives[into], needed[into])
        program.at_most("battery", self.leaving, tail[out], drives[out], fullest[out])
        program.at_least("onward", self.leaving, tail[out], drives[out], least_out[out])
        before, after = self.leaving[tail[inner]], self.arrival[head[inner]]
        program.exceeds("drain", before, after, kwh[inner], drives[inner])

    def _forbid_waste(self) -> None:
        """Energy that vanished on the road would let a charge reach into a cheaper hour."""
        program, net, drives = self._program, self._net, self._routing.drives
        first, inner = net.leaves, net.is_inner
        left = (net.reach.fullest[net.kind, net.origin] - net.kwh)[first]
        program.at_least("kept", self.arrival, net.head[first], drives[first], left)
        before, after = self.leaving[net.tail[inner]], self.arrival[net.head[inner]]
        program.exceeds("kept", after, before, -net.kwh[inner], drives[inner])

    def _add_charger(self, charger: Charger, nodes: Array) -> None:
        program, net, timing = self._program, self._net, self._timing
        levels, pace = bands(charger, net.vehicles)
        widths, label = np.diff(levels), net.label[nodes]
        first, last = program.low[timing.start[nodes]].min(), program.high[timing.end[nodes]].max()
        minutes, prices = periods(charger, first, last)
        labels = label[:, None, None], net.type_label[:, None], np.arange(len(widths))
        added = program.columns("added", *labels, high=widths, cost=prices.min())
        visits = self._routing.visits[:, nodes].T[:, :, None]
        program.each("plugged", (added, 1), (visits, -widths), high=0)

        before, after = self.arrival[nodes, None], self.leaving[nodes, None]
        if len(widths) > 1:
            before = program.pieces("band_in", label, self.arrival[nodes], levels)
            after = program.pieces("band_out", label, self.leaving[nodes], levels)
        program.each("charge", (after, 1), (before, -1), (added.swapaxes(0, 1), -1), low=0, high=0)
        self.charging.append((np.arange(len(pace))[:, None], nodes[:, None, None], added, pace))
        if len(prices) > 1:
            self._has_tariff = True
            self._add_tariff(nodes, added, pace, minutes, prices - prices.min())

    def _add_tariff(
        self, nodes: Array, added: Array, pace: Array, minutes: Array, surcharge: Array
    ) -> None:
        """Follows the clock through the bands, and splits each band's time over the periods."""
        program, label = self._program, self._net.label[nodes]
        passed = program.pieces("period", label, self._timing.start[nodes], minutes)
        for kind, band in np.ndindex(pace.shape):
            name = label + f"_{self._net.type_label[kind]}_{band}"
            clock = program.columns("clock", name, low=minutes[0], high=minutes[-1])
            reached = program.pieces("period", name, clock, minutes)
            cost = surcharge / pace[kind, band]
            spans = name[:, None], np.arange(len(cost))
            spent = program.columns("minutes", *spans, high=np.diff(minutes), cost=cost)
            program.each("minutes", (spent, 1), (reached, -1), (passed, 1), low=0, high=0)
            flow = added[:, kind, band], pace[kind, band]
            program.each("flow", flow, (spent.T, -1), low=0, high=0)
            passed = reached

    def _add_balance(self) -> None:
        """A type uses no more than it starts with and takes on, which tightens the relaxation."""
        net = self._net
        usable = net.reach.fullest[net.kind, net.origin] - net.by_type("reserve_kwh")[net.kind]
        used = net.kwh - usable * (net.leaves | net.places.is_swap[net.origin])
        charged = [(kind, added, -1) for kind, _, added, _ in self.charging]
        driven = net.kind, self._routing.drives, used
        self._program.rows("fleet_energy", len(net.vehicles), driven, *charged, high=0)
