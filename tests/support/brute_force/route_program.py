"""The cheapest times, charges and breaks for stops in a given order, as an integer program.

It takes chargers of one power, one `site_kw` and one price, and knows nothing of other routes.
A depot's `charger` must be the station itself, and not its id.
"""

import math
from dataclasses import replace
from itertools import combinations

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

import evrp_heri as ev
from tests.support.clockwork import windows_of
from tests.support.mixes import Json

# Beyond any minute of a tiny day.
_FAR = 2_000.0

_Terms = dict[int, float]


class _Program:
    def __init__(self) -> None:
        self.spans: list[tuple[float, float]] = []
        self.switches: list[int] = []
        self.rows: list[tuple[_Terms, float]] = []
        self.cost: _Terms = {}

    def variable(self, low: float = 0, high: float = _FAR / 2) -> int:
        self.spans.append((low, min(high, _FAR / 2)))
        return len(self.spans) - 1

    def choice(self, count: int) -> list[int]:
        """Switches of which exactly one is on."""
        switches = [self.variable(0, 1) for _ in range(count)]
        self.switches += switches
        self.equal(dict.fromkeys(switches, 1), 1)
        return switches

    def at_least(self, terms: _Terms, value: float, given: int | None = None) -> None:
        self.rows.append(
            (terms, value) if given is None else (terms | {given: -_FAR}, value - _FAR)
        )

    def equal(self, terms: _Terms, value: float) -> None:
        self.at_least(terms, value)
        self.at_least({column: -factor for column, factor in terms.items()}, -value)

    def solve(self) -> list[float] | None:
        """Solved again with the switches fixed, since one that is nearly on loosens its rows."""
        table = np.zeros((len(self.rows) + 1, len(self.spans)))
        for row, terms in zip(table, [*(terms for terms, _ in self.rows), self.cost], strict=True):
            row[list(terms)] = list(terms.values())
        rows = LinearConstraint(table[:-1], [value for _, value in self.rows])
        low, high = np.array(self.spans, dtype=float).T
        whole = np.isin(np.arange(len(low)), self.switches)
        if (low > high).any():
            return None
        exact = {"mip_rel_gap": 0}
        found = milp(
            table[-1], constraints=rows, bounds=Bounds(low, high), integrality=whole, options=exact
        )
        if found.success and self.switches:
            low[whole] = high[whole] = found.x[whole].round()
            found = milp(table[-1], constraints=rows, bounds=Bounds(low, high))
        return found.x.tolist() if found.success else None


def work_min(place: Json) -> float:
    return sum(
        place.get(name, 0) for name in ("service_min", "swap_min", "reload_min", "setup_min")
    )


def _kw(charger: Json) -> float:
    return min(charger["power_kw"], charger.get("site_kw", math.inf))


class RouteProgram:
    """A vehicle stands at stop i from `arrives[i]` to `leaves[i]`, and begins at `starts[i]`.

    A leg is its kWh and its minutes.
    """

    def __init__(
        self, van: Json, places: list[Json], legs: list[tuple[float, float]], fills: bool
    ) -> None:
        self.van, self.places, self.legs = van, places, legs
        self.program = program = _Program()
        self.arrives, self.starts, self.leaves = (
            [program.variable(*van["shift"]) for _ in places] for _ in range(3)
        )
        self.charges = {
            at: program.variable() for at, place in enumerate(places) if "power_kw" in place
        }
        self.out, self.end = self.starts[0], self.leaves[-1]
        program.at_least({self.out: 1, self.end: -1}, -van.get("max_duration_min", _FAR))
        if "start_at" in van:
            program.equal({self.out: 1}, van["shift"][0])
        wage = van.get("cost_per_hour", 0) / 60
        program.cost = {self.end: wage, self.out: -wage}
        program.cost |= {kwh: places[at]["price_per_kwh"] for at, kwh in self.charges.items()}
        self._stand()
        self._charge_at_depots()
        self._release()
        self._use_energy(fills)
        self._drive_and_rest()

    def solve(self) -> tuple[float, ev.Route] | None:
        """The cost of its hours and charges, and the route."""
        if (x := self.program.solve()) is None:
            return None
        stops = [self._stop(at, x) for at in range(len(self.places))]
        breaks = [x[start] if x[taken] > 0.5 else None for start, taken in self.breaks]
        cost = sum(x[column] * price for column, price in self.program.cost.items())
        return cost, ev.Route(self.van["id"], stops, breaks=breaks)

    def _stop(self, at: int, x: list[float]) -> ev.Stop:
        place = self.places[at]
        stop = ev.Stop(place["id"], x[self.starts[at]])
        if at in self.charges:
            return replace(stop, added_kwh=x[self.charges[at]], max_kw=place.get("site_kw"))
        if at in self.plugged and x[self.plugged[at][2]] > 0.5:
            kwh, start = (x[column] for column in self.plugged[at][:2])
            throttle = place["charger"].get("site_kw")
            return replace(stop, added_kwh=kwh, charge_start_min=start, max_kw=throttle)
        return stop

    def _charge_at_depots(self) -> None:
        """For each such stop: the kWh, the start, and whether there is a charge at all."""
        program = self.program
        self.plugged: dict[int, tuple[int, int, int]] = {}
        for at, place in enumerate(self.places[:-1]):
            if charger := place.get("charger"):
                kwh, (taken, spared) = program.variable(), program.choice(2)
                start = self.starts[at] if at else program.variable()
                program.at_least({kwh: -1}, 0, spared)
                stay = {self.leaves[at]: 1.0, start: -1.0, kwh: -60 / _kw(charger)}
                program.at_least(stay, work_min(charger), taken)
                program.cost[kwh] = charger["price_per_kwh"]
                self.plugged[at] = kwh, start, taken

    def _keep_clear(self, at: int) -> None:
        """Of the spans in which the station's one plug is busy."""
        place, start = self.places[at], self.starts[at]
        for begins, ends in place.get("busy", ()):
            before, after = self.program.choice(2)
            ending = {start: -1.0, self.charges[at]: -60 / _kw(place)}
            self.program.at_least(ending, work_min(place) - begins, before)
            self.program.at_least({start: 1}, ends, after)

    def _stand(self) -> None:
        program, last = self.program, len(self.places) - 1
        for at, place in enumerate(self.places):
            start, stay = self.starts[at], {self.leaves[at]: 1.0, self.starts[at]: -1.0}
            program.at_least({start: 1, self.arrives[at]: -1}, 0)
            if at in self.charges:
                stay[self.charges[at]] = -60 / _kw(place)
                (program.equal if at == last else program.at_least)(stay, work_min(place))
                self._keep_clear(at)
            elif "charger" in place and 0 < at < last:
                program.at_least(stay, work_min(place))
            else:
                is_end = at == 0 or (at == last and self.van.get("returns", True))
                program.equal(stay, 0 if is_end else work_min(place))
            windows = windows_of(place)
            switches = program.choice(len(windows)) if windows[1:] else [None]
            for (opens, closes), switch in zip(windows, switches, strict=True):
                program.at_least({start: 1}, opens, switch)
                program.at_least({start: -1}, -min(closes, _FAR), switch)

    def _release(self) -> None:
        trip_start = self.out
        for place, start in zip(self.places, self.starts, strict=True):
            trip_start = start if "reload_min" in place else trip_start
            self.program.at_least({trip_start: 1}, place.get("release_min", 0))

    def _use_energy(self, fills: bool) -> None:
        van, program = self.van, self.program
        size = van["battery_kwh"]
        level = program.variable(van.get("initial_kwh", size), van.get("initial_kwh", size))
        for at, (used, _) in enumerate([(0.0, 0.0), *self.legs]):
            program.at_least({level: 1}, used + van.get("reserve_kwh", 0) if at else 0)
            swaps = "swap_min" in self.places[at]
            after = program.variable(size if swaps or (fills and at in self.charges) else 0, size)
            if not swaps:
                added = {self.charges[at]: 1.0} if at in self.charges else {}
                if at in self.plugged:
                    kwh, _, taken = self.plugged[at]
                    added[kwh] = 1.0
                    program.at_least({after: 1}, size if fills else 0, taken)
                program.equal({level: 1, after: -1} | added, used)
            level = after
        program.at_least({level: 1}, van.get("end_kwh", 0))

    def _drive_and_rest(self) -> None:
        """A break lies on a leg, which it lengthens, or within the stay at a charger."""
        program, rules = self.program, self.van.get("breaks", [])
        drives = list(zip(self.leaves, self.arrives[1:], strict=False))
        slots = drives + [(self.arrives[at], self.leaves[at]) for at in self.charges]
        lengths = [{arrives: 1.0, leaves: -1.0} for leaves, arrives in drives]
        self.breaks: list[tuple[int, int]] = []
        for rule in rules:
            start, minutes = program.variable(*rule["window"]), rule["duration_min"]
            too_early, too_late, *switches = program.choice(2 + len(slots))
            over = 0 if "start_at" in self.van else rule["window"][0] + minutes
            program.at_least({self.out: 1}, max(rule["window"][1], over), too_early)
            program.at_least({self.end: -1}, -rule["window"][1], too_late)
            for (begins, ends), switch in zip(slots, switches, strict=True):
                program.at_least({start: 1, begins: -1}, 0, switch)
                program.at_least({ends: 1, start: -1}, minutes, switch)
            for length, switch in zip(lengths, switches, strict=False):
                length[switch] = -minutes
            taken = program.variable(0, 1)
            program.equal({taken: 1, too_early: 1, too_late: 1}, 1)
            self.breaks.append((start, taken))
        for length, (_, minutes) in zip(lengths, self.legs, strict=True):
            program.at_least(length, minutes)
        for pair in combinations(range(len(rules)), 2):
            waived, *orders = program.choice(3)
            program.at_least({self.breaks[k][1]: -1 for k in pair}, -1, waived)
            for (a, b), switch in zip((pair, pair[::-1]), orders, strict=True):
                apart = {self.breaks[b][0]: 1.0, self.breaks[a][0]: -1.0}
                program.at_least(apart, rules[a]["duration_min"], switch)
