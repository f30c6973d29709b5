"""What a worker does to solve and to check."""

import time
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

from evrp_heri import Instance, Plan, Progress, Result, Verdict, check, read, solve
from evrp_heri._errors import blaming
from evrp_heri._server.bodies import Body
from evrp_heri._server.work import Work, encoded
from evrp_heri._solver.run import stop_condition
from evrp_heri._validation import plain
from evrp_heri.formats._spelling import leniently

LIMITS = ("time_limit", "max_iterations", "seed", "threads")
_PASSED_ON = (*LIMITS, "method", "margin", "balance")
SOLVE = Body("instance", optional=(*_PASSED_ON, "initial", "server_roads"))
CHECK = Body("instance", "plan", optional=["server_roads"])

_SECONDS_BETWEEN_NEWS = 0.2
# Plans so far may take this share of the time.
_NEWS_SHARE = 0.05


def instance_in(work: Work, given: Mapping[str, Any]) -> Instance:
    return read(given["instance"], **work.roads() if _needs_roads(work, given) else {})


def plan_in(given: Mapping[str, Any], field: str) -> Plan | None:
    with blaming(field):
        return leniently(Plan.from_dict, given[field]) if field in given else None


def validated(work: Work, body: bytes) -> None:
    """Finds the faults of a job that can be found without its roads."""
    given = SOLVE.read(body)
    work.limits(given.get("time_limit"), given.get("threads"))
    plan_in(given, "initial")
    data = given["instance"]
    if _needs_roads(work, given) and isinstance(vehicles := data.get("vehicle_types"), list):
        vehicles = [v | {"profile": None} if isinstance(v, dict) else v for v in vehicles]
        data = data | {"vehicle_types": vehicles}
    read(data)


def solved(work: Work, body: bytes, is_watched: bool = False) -> bytes:
    """If it is watched, it sends its progress, each with the best result if that is new."""
    given = SOLVE.read(body)
    options = {name: given[name] for name in _PASSED_ON if name in given}
    options |= work.limits(given.get("time_limit"), given.get("threads"))
    instance, initial = instance_in(work, given), plan_in(given, "initial")
    watcher = _Watcher(work, instance) if is_watched else None
    result = solve(instance, initial=initial, on_progress=watcher, **options)
    if is_watched:
        figures = result.cost, len(result.plan.routes), len(result.missing)
        work.send((asdict(Progress(result.seconds, result.iterations, *figures)), None))
    if (should_stop := stop_condition()) and should_stop():
        work.warnings.append("the search was cut short, and this is its best plan until then")
    return _result(work, result, iterations=result.iterations, seconds=result.seconds)


def checked(work: Work, body: bytes) -> bytes:
    given = CHECK.read(body)
    verdict = check(instance_in(work, given), plan_in(given, "plan") or Plan(routes=()))
    violations = [asdict(each) | {"amount": plain(each.amount)} for each in verdict.violations]
    return _result(work, verdict, is_legal=verdict.is_legal, violations=violations)


class _Watcher:
    def __init__(self, work: Work, instance: Instance) -> None:
        self._work, self._instance = work, instance
        self._due, self._sent = 0.0, (0.0, -1)

    def __call__(self, now: Progress) -> None:
        if (began := time.monotonic()) < self._due:
            return
        best = None
        if self._sent != (now.cost, now.missing):
            self._sent, verdict = (now.cost, now.missing), check(self._instance, now.plan())
            best = _result(self._work, verdict, iterations=now.iterations, seconds=now.seconds)
        self._work.send((asdict(now), best))
        self._due = began + max(_SECONDS_BETWEEN_NEWS, (time.monotonic() - began) / _NEWS_SHARE)


def _needs_roads(work: Work, given: Mapping[str, Any]) -> bool:
    """The server's roads replace great circles, and nothing else."""
    travel = given["instance"].get("travel")
    is_estimated = isinstance(travel, dict) and travel.get("metric") == "haversine"
    return bool(is_estimated and work.settings.roads and given.get("server_roads", True))


def _result(work: Work, found: Result | Verdict, **more: Any) -> bytes:
    figures = {"cost": found.cost, "is_complete": found.is_complete, "missing": found.missing}
    return encoded({**more, **figures, "warnings": work.warnings, "plan": found.plan.to_dict()})
