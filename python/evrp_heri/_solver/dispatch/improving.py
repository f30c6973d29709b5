"""Lets the engine search a state."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import starmap
from typing import NamedTuple

from evrp_heri import _core
from evrp_heri._model.plan import Plan
from evrp_heri._model.results import Progress
from evrp_heri._solver.dispatch.placing import place_of
from evrp_heri._solver.dispatch.state import State
from evrp_heri._solver.run import Run


class Improved(NamedTuple):
    state: State
    iterations: int = 0
    history: tuple[Progress, ...] = ()


def improved(
    state: State, run: Run, move_cost: float, promised: Mapping[str, str] | None = None
) -> Improved:
    """If any are `promised`, each to a type that is one vehicle, only their moves cost."""
    catalogue, ready = state.catalogue, state.catalogue.ready

    def drafted(draft: _core.Draft) -> Plan:
        found = replace(state, day=catalogue.core.drafted(state.day, draft))
        why = "the search has not placed it so far"
        reasons = {name: ready.unserved(name, why, "stopped") for name in found.unserved()}
        return replace(found, reasons=lambda: reasons).verdict(found.instance()).plan

    pinned = sorted(place_of(state, pin) for pin in state.pins)
    promises = None
    if promised is not None:
        known = ((c, van) for c, van in promised.items() if c in ready.customers)
        promises = [(ready.customers[c], ready.types[van]) for c, van in known]
    day, iterations, history = catalogue.core.improved(
        state.day, pinned, move_cost, promises, run.settings(ready, drafted=drafted)
    )
    return Improved(replace(state, day=day), iterations, tuple(starmap(Progress, history)))
