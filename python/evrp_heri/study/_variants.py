"""The settings that each study compares."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Annotated, Any

from evrp_heri._errors import InputError
from evrp_heri._model.instance import Instance
from evrp_heri._model.parameters import HacoParameters
from evrp_heri._model.places import Charger, SwapStation
from evrp_heri._validation import arguments, nearest, rules, shown
from evrp_heri.study._cases import Case
from evrp_heri.study._conduct import Variant
from evrp_heri.study._options import distinct, listed

# The ranges of the paper's Table 2.
_HACO_VALUES = {
    "heuristic_weight": (2, 3, 4, 5),
    "evaporation": (0.1, 0.2, 0.3, 0.4),
    "greediness": (0.5, 0.6, 0.7, 0.8),
}
_USUAL_COUNTS = (1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 96, 128)


@dataclass
class _Sweep:
    counts: Annotated[Sequence[int | None], rules.items(vars(rules.Count)["__metadata__"][0])]
    station: Annotated[str | None, rules.optional(rules.ID)]


def plug_counts(
    cases: Sequence[Case], counts: Iterable[float] | None, station: str | None, method: str
) -> list[Variant]:
    given = _usual_counts(cases, station) if counts is None else listed("counts", counts)
    whole = arguments(_Sweep, {"counts": given, "station": station})["counts"]
    return [
        Variant({"plugs": plugs}, method, partial(_with_plugs, plugs, station))
        for plugs in sorted(distinct("counts", (math.inf if n is None else n for n in whole)))
    ]


def plugs_today(cases: Sequence[Case], station: str | None) -> list[float]:
    """Of each station that is varied."""
    return [
        math.inf if place.capacity is None else place.capacity
        for case in cases
        if isinstance(case.content, Instance)
        for place in case.content.stations
        if (isinstance(place, Charger) if station is None else place.id == station)
    ]


def _usual_counts(cases: Sequence[Case], station: str | None) -> list[float]:
    """Up to twice today's plugs, in growing steps, with today's and no limit."""
    today = max(filter(math.isfinite, plugs_today(cases, station)), default=0)
    return list({*(n for n in _USUAL_COUNTS if n <= max(2 * today, 4)), today or 1, math.inf})


def _with_plugs(plugs: float, station: str | None, instance: Instance) -> Instance:
    if station is not None:
        return instance.with_overrides(plugs={station: plugs})
    _require_charger(instance)
    return instance.with_overrides(plugs=plugs)


def charging_policies(method: str) -> list[Variant]:
    def with_policy(policy: Any, instance: Instance) -> Instance:
        _require_charger(instance)
        return instance.with_overrides(charging=policy)

    return [Variant({"charging": p}, method, partial(with_policy, p)) for p in ("full", "partial")]


def _require_charger(instance: Instance) -> None:
    if not any(isinstance(station, Charger) for station in instance.stations):
        raise InputError("the instance has no charger to study", code="unsupported")


def swap_stations(method: str) -> list[Variant]:
    def closed(instance: Instance) -> Instance:
        stations = {s.id: 0 for s in instance.stations if isinstance(s, SwapStation)}
        if not stations:
            raise InputError("the instance has no swap station to study", code="unsupported")
        return instance.with_overrides(plugs=stations)

    return [Variant({"swapping": "without"}, method, closed), Variant({"swapping": "with"}, method)]


def haco_values(
    values: Mapping[str, Iterable[float]] | None, base: HacoParameters
) -> list[Variant]:
    if values is None:
        values = _HACO_VALUES
    if not isinstance(values, Mapping) or not values:
        raise InputError(
            f"values must map parameters to lists of numbers, got {shown(values)}",
            code="bad-argument",
        )
    variants = []
    for name, numbers in values.items():
        tried = [with_parameter(base, name, number) for number in listed(name, numbers)]
        distinct(name, (getattr(parameters, name) for parameters in tried))
        variants += [
            Variant({"parameter": name, "value": getattr(each, name)}, "haco", parameters=each)
            for each in tried
        ]
    return variants


def with_parameter(base: HacoParameters, name: str, value: Any) -> HacoParameters:
    if name not in vars(base):
        raise InputError(
            f"HACO has no parameter {shown(name)}{nearest(name, vars(base))}", code="bad-argument"
        )
    # A study's values are numbers, so a switch is 0 or 1.
    if isinstance(getattr(base, name), bool) and value in (0, 1):
        value = bool(value)
    return replace(base, **{name: value})
