"""The sizes of grid connection that the study of site power compares."""

import math
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Annotated

from evrp_heri._errors import InputError
from evrp_heri._model.instance import Instance
from evrp_heri._model.places import Charger
from evrp_heri._validation import arguments, nearest, rules, shown
from evrp_heri.study._cases import Case
from evrp_heri.study._conduct import Variant
from evrp_heri.study._options import distinct, listed

_USUAL_SHARES = (0.25, 0.5, 0.75, 1, 1.5, 2)


@dataclass
class _Sweep:
    limits: Annotated[Sequence[float], rules.items(vars(rules.Limit)["__metadata__"][0])]
    station: rules.OptionalId


def site_limits(
    cases: Sequence[Case], limits: Iterable[float] | None, station: str | None
) -> list[Variant]:
    given = _usual_limits(cases, station) if limits is None else listed("limits", limits)
    sizes = arguments(_Sweep, {"limits": given, "station": station})["limits"]
    return [
        Variant(
            {"site_kw": int(kw) if kw.is_integer() else kw}, "auto", partial(_with, kw, station)
        )
        for kw in sorted(distinct("limits", sizes))
    ]


def _usual_limits(cases: Sequence[Case], station: str | None) -> list[float]:
    today = 0.0
    for instance in (case.content for case in cases if isinstance(case.content, Instance)):
        # Such an instance becomes rows that say what is wrong.
        with suppress(InputError):
            today = max(today, *(kw for site in _sites(instance, station) for kw in _sizes(site)))
    return list({*(round(share * today, 1) for share in _USUAL_SHARES), math.inf})


def _sizes(site: Charger) -> list[float]:
    """Its limits or, without any, half of what its plugs can draw, as the sweep goes to twice."""
    limits = [kw for kw in _values(site.site_kw) if kw < math.inf]
    return limits or [kw * (site.capacity or 4) / 2 for kw in _values(site.power_kw)]


def _values(steps: float | rules.Steps) -> list[float]:
    return [value for _, value in steps] if isinstance(steps, tuple) else [steps]


def _sites(instance: Instance, station: str | None) -> list[Charger]:
    chargers = {each.id: each for each in instance.stations if isinstance(each, Charger)}
    if station is not None and station not in chargers:
        raise InputError(
            f"station {shown(station)} is not a charger{nearest(station, chargers)}",
            code="unknown-id",
        )
    names = [station] if station else [depot.charger for depot in instance.depots if depot.charger]
    names = names or [name for name, each in chargers.items() if each.site_kw != math.inf]
    if not names:
        raise InputError(
            "no depot has a charger and no charger a site_kw; name the station to study",
            code="unsupported",
        )
    return [chargers[name] for name in names]


def _with(kw: float, station: str | None, instance: Instance) -> Instance:
    changed = {site.id: replace(site, site_kw=kw) for site in _sites(instance, station)}
    return replace(instance, stations=[changed.get(each.id, each) for each in instance.stations])
