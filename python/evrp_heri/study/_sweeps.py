"""The values that each ready-made study compares."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Annotated, Any

from evrp_heri._errors import InputError
from evrp_heri._model.instance import Instance
from evrp_heri._model.parameters import HacoParameters
from evrp_heri._model.places import Charger, site_of
from evrp_heri._validation import arguments, nearest, rules, shown
from evrp_heri.study._cases import Case
from evrp_heri.study._conduct import Variant
from evrp_heri.study._fields import Name, changed, targets
from evrp_heri.study._options import distinct, listed
from evrp_heri.study._room import values_of

Stations = str | Iterable[str] | None

# The ranges of the paper's Table 2.
_HACO_VALUES = {
    "heuristic_weight": (2, 3, 4, 5),
    "evaporation": (0.1, 0.2, 0.3, 0.4),
    "greediness": (0.5, 0.6, 0.7, 0.8),
}
_USUAL_COUNTS = (1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 96, 128)
_USUAL_SHARES = (0.25, 0.5, 0.75, 1, 1.5, 2)


@dataclass
class _Sweep:
    counts: Annotated[Sequence[int | None], rules.items(vars(rules.Count)["__metadata__"][0])] = ()
    limits: Annotated[Sequence[float], rules.items(vars(rules.Limit)["__metadata__"][0])] = ()
    station: rules.Ids = ()


def at_stations(station: Stations, field: str) -> list[str]:
    """The field's name at each of the stations; none if there are none."""
    if station is None:
        return []
    ids = [station] if isinstance(station, str) else listed("station", station)
    arguments(_Sweep, {"station": ids})
    return [f"{name}.{field}" for name in distinct("station", ids)]


def sweep(key: str, values: Iterable[Any], names: Sequence[str], method: str) -> list[Variant]:
    """A grid of one axis, on which these fields move together."""
    return [
        Variant({key: value}, method, partial(changed, dict.fromkeys(names, value)))
        for value in values
    ]


def varied(cases: Sequence[Case], names: Sequence[str]) -> Iterator[tuple[Instance, Any]]:
    """The stations as they are today, each with its instance."""
    for day in (case.content for case in cases if isinstance(case.content, Instance)):
        # Such an instance becomes rows that say what is wrong.
        with suppress(InputError):
            for name in names:
                yield from ((day, station) for station in targets(day, Name.of(name)))


def plug_counts(counts: Iterable[float] | None, today: Iterable[float]) -> list[float]:
    """By default up to twice today's, in growing steps, with today's and no limit."""
    if counts is None:
        most = max(filter(math.isfinite, today), default=0)
        counts = {*(n for n in _USUAL_COUNTS if n <= max(2 * most, 4)), most or 1, math.inf}
    whole = arguments(_Sweep, {"counts": listed("counts", counts)})["counts"]
    return sorted(distinct("counts", (math.inf if n is None else n for n in whole)))


def site_limits(
    limits: Iterable[float] | None, sites: Iterable[tuple[Instance, Charger]]
) -> list[float]:
    if limits is None:
        today = max((kw for day, site in sites for kw in _sizes(day, site)), default=0.0)
        limits = {*(round(share * today, 1) for share in _USUAL_SHARES), math.inf}
    sizes = arguments(_Sweep, {"limits": listed("limits", limits)})["limits"]
    return [int(kw) if kw.is_integer() else kw for kw in sorted(distinct("limits", sizes))]


def _sizes(day: Instance, site: Charger) -> list[float]:
    """Its limits or, without any, half of what it can draw, as the sweep goes to twice."""
    limits = [kw for kw in values_of(site.site_kw) if kw < math.inf]
    shared = (s for s in day.stations if isinstance(s, Charger) and site_of(s) == site.id)
    plugs = sum(max(values_of(s.power_kw)) * (s.capacity or 4) / s.efficiency for s in shared)
    return limits or [(plugs + max(0, *values_of(site.site_load_kw))) / 2]


def charging_policies(method: str) -> list[Variant]:
    def with_policy(policy: str, instance: Instance) -> Instance:
        if not any(isinstance(station, Charger) for station in instance.stations):
            raise InputError("the instance has no charger to study", code="unsupported")
        return changed({"charging": policy}, instance)

    return [Variant({"charging": p}, method, partial(with_policy, p)) for p in ("full", "partial")]


def swap_stations(method: str) -> list[Variant]:
    shut = partial(changed, {"bays": 0})
    return [Variant({"swapping": "without"}, method, shut), Variant({"swapping": "with"}, method)]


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
