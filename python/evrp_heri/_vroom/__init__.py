"""Answers VROOM's input as VROOM would: by its prices and its breaks, and in its reply."""

import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Annotated, Any

from evrp_heri._errors import InputError, UndrivableError, blaming, missing, unsupported
from evrp_heri._model.instance import Instance
from evrp_heri._model.vehicles import is_electric
from evrp_heri._solve import solve
from evrp_heri._solver.check import check
from evrp_heri._solver.plan_charging import plan_charging
from evrp_heri._solver.results import Result
from evrp_heri._validation import rules, shown, validate
from evrp_heri._vroom.pricing import priced
from evrp_heri._vroom.reply import reply_to
from evrp_heri._vroom.timing import Timed
from evrp_heri.formats import is_vroom
from evrp_heri.formats._options import Options, as_paths
from evrp_heri.formats._vroom import read_vroom
from evrp_heri.formats._vroom.items import Fields

_USUAL_LEVEL = 5
_ITERATIONS_A_TASK, _LEAST_ITERATIONS, _SECONDS_A_TASK = 100, 5000, 0.05
# VROOM stops by itself, so pipelines give a limit that is seldom reached.
_MOST_TIMES_USUAL = 5


@dataclass(frozen=True, kw_only=True)
class Flags:
    """The input's `options`: plan mode, geometry, seconds, threads and the level of exploration."""

    c: Annotated[bool, rules.parsed_by(bool)] = False
    g: Annotated[bool, rules.parsed_by(bool)] = False
    l: Annotated[float | None, rules.number(0, 1e20)] = None  # noqa: E741
    t: Annotated[int | None, rules.whole(0, 2**32)] = None
    x: Annotated[int, rules.whole(0, 2**32)] = _USUAL_LEVEL


def _flags_of(given: Any) -> Flags:
    """As vroom-express, it passes over other options, and over text in place of a number."""
    pairs = given.items() if isinstance(given, Mapping) else ()
    known = {
        name: value
        for name, value in pairs
        if name in ("c", "g") or (name in ("l", "t", "x") and rules.is_number(value))
    }
    with blaming("options"):
        flags = Flags(**validate(Flags, known))
        if flags.c:
            raise unsupported("c, the plan mode, cannot be honoured")
    return flags


class Problem:
    """An input, ready for the search. `instance` is the one that its results are of."""

    def __init__(
        self,
        data: Mapping[str, Any],
        name: str,
        amend: Callable[[Instance], Instance] | None = None,
        **options: Any,
    ) -> None:
        """The options are those of `read`. `amend` may change the stations."""
        started = time.perf_counter()
        with blaming(name):
            if not is_vroom(data):
                raise missing("VROOM's input needs vehicles, and jobs or shipments")
            self.flags = _flags_of(data.get("options"))
        with as_paths(None, Options(**options)) as (_, given):
            self.request = read_vroom(data, name, given, as_vroom=True, geometry=self.flags.g)
        if amend:
            self.request = replace(self.request, instance=amend(self.request.instance))
        with blaming(name):
            if not (customers := self.request.instance.customers):
                raise missing("has no jobs and no shipments")
            places = *self.request.instance.depots, *customers
            if self.flags.g and any(place.lat is None for place in places):
                raise missing("options: g needs the longitude and latitude of every place")
            self._timed = Timed(self.request)
            self.instance, self._priced = self._timed.instance, priced(self._timed)
            self._start = self._given_routes()
        self._loading = time.perf_counter() - started

    def limits(self, most_threads: int) -> dict[str, Any]:
        """For `solve`. Work and not time ends a usual search, so a request has one answer."""
        tasks, seconds = len(self.instance.customers), self.flags.l
        iterations = max(_ITERATIONS_A_TASK * tasks, _LEAST_ITERATIONS)
        iterations >>= max(_USUAL_LEVEL - self.flags.x, 0)
        if seconds is None:
            seconds = 2 + _SECONDS_A_TASK * tasks
        else:
            seconds = min(max(seconds - self._loading, 0), rules.LARGEST_TIME)
            iterations *= _MOST_TIMES_USUAL
        threads = min(self.flags.t or most_threads, most_threads)
        return {"max_iterations": iterations, "time_limit": seconds, "threads": threads}

    def solve(self, **settings: Any) -> tuple[Result, Fields]:
        """With arguments of `solve`. The second is the reply."""
        started = time.perf_counter()
        settings["initial"] = settings.get("initial") or self._start or None
        result = solve(self._priced, **settings)
        real = check(self.instance, replace(result.plan, cost=None))
        assert real.is_legal, real.violations
        solved = time.perf_counter()
        reply = reply_to(self._timed, real.plan, geometry=self.flags.g)
        seconds = self._loading, solved - started, self.flags.g * (time.perf_counter() - solved)
        times = zip(("loading", "solving", "routing"), seconds, strict=True)
        reply["summary"]["computing_times"] = {name: int(1000 * each) for name, each in times}
        return replace(result, instance=self.instance, plan=real.plan, cost=real.cost), reply

    def _given_routes(self) -> list[Fields]:
        """VROOM refuses steps that break a rule, but cannot have known of a battery."""
        routes, strict = [], []
        for own, theirs in self._timed.vehicles:
            if unknown := [name for name in theirs.calls if name not in self._timed.tasks]:
                fault = f"vehicle {theirs.id}: steps: there is no task {shown(unknown[0])}"
                raise InputError(fault, code="unknown-id")
            if theirs.calls:
                routes.append({"vehicle_type": own.id, "customers": theirs.calls})
                is_exact = not (is_electric(own) or self._timed.longer[theirs.type].any())
                strict += routes[-1:] * is_exact
        try:
            if strict:
                with blaming("steps"):
                    plan_charging(self._priced, strict, max_iterations=0, threads=1)
        except UndrivableError as error:
            faults = (
                f"vehicle {strict[index]['vehicle_type']}: its steps cannot be driven: {why}"
                for index, why in error.reasons.items()
            )
            raise InputError(*faults, code="contradiction") from None
        return routes
