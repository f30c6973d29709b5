"""Prices and a site's load from a table by time, as suppliers, markets and meters export them."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from evrp_heri._errors import InputError, ambiguous, bad_argument, blaming, inform, missing
from evrp_heri._model.instance import Instance, quietly_replaced
from evrp_heri._model.origin import origin_of
from evrp_heri._model.places import Charger, SwapStation, chargers_of, site_of, windows_of
from evrp_heri._model.vehicles import shifts_of
from evrp_heri._validation import nearest, rules, shown
from evrp_heri.formats._series.minutes import steps_of
from evrp_heri.formats._series.settings import KINDS, Settings
from evrp_heri.formats._series.table import Readings
from evrp_heri.formats._tables.clock import DAY
from evrp_heri.formats._tables.nights import NO_END
from evrp_heri.formats._tables.values import names_in


def entries(name: str, given: Any, folder: Path) -> list[dict[str, Any]]:
    """The settings of each file in `prices` or `site_load`."""
    known, found = KINDS[name].settings, []
    # A list of dicts may also be the table itself.
    first = given[0] if isinstance(given, (list, tuple)) and given else None
    is_several = isinstance(first, Mapping) and ("file" in first or first.keys() <= set(known))
    for each in given if is_several else [given] * (given is not None):
        entry = dict(each) if isinstance(each, Mapping) else {"file": each}
        for key in (key for key in entry if key not in known):
            hint = nearest(key, known) or f"; the settings are {', '.join(known)}"
            raise bad_argument(f"{name}: unknown setting {shown(key)}{hint}")
        if isinstance(entry.get("file"), (str, os.PathLike)):
            entry["file"] = folder / entry["file"]
        found.append(entry)
    return found


def with_series(
    instance: Instance, name: str, given: Sequence[Mapping[str, Any]], encoding: str | None
) -> Instance:
    """With the stations' `price_per_kwh` or `site_load_kw` from each of those `entries`."""
    for entry in given:
        if entry.get("file") is None:
            raise missing(f"{name}: no file is named")
        settings = Settings(KINDS[name], **entry)
        with blaming(settings.name):
            stations = _stations(instance, settings)
            readings = Readings(settings, encoding)
            span = _hours_in_use(instance, stations, settings)
            steps = steps_of(readings, settings, origin_of(instance).midnight, span)
            field, ids = settings.kind.field, [station.id for station in stations]
            fields: dict[str, Any] = {field: steps}
            changed = [replace(s, **fields) if s.id in ids else s for s in instance.stations]
            instance = quietly_replaced(instance, stations=changed)
        values = [value for _, value in steps]
        inform(
            f"{settings.name}: {readings.column} gives the {field} of {', '.join(map(shown, ids))}"
            f", from {min(values):.4g} to {max(values):.4g}"
        )
    return instance


def _stations(instance: Instance, settings: Settings) -> list[Charger | SwapStation]:
    is_load = settings.kind.field == "site_load_kw"
    known = {s.id: s for s in instance.stations if isinstance(s, Charger) or not is_load}
    depots = {depot.id: chargers_of(depot) for depot in instance.depots if depot.charger}
    if settings.at is None:
        named = list(depots or (known if len(known) == 1 else ()))
    else:
        named = [one] if (one := str(settings.at)) in (*known, *depots) else names_in(settings.at)
    if not named:
        raise missing(f"no depot has a charger; name the stations with {settings.how('at', 'ID')}")
    for name in (name for name in named if name not in known and name not in depots):
        cause = (
            f"at: {shown(name)} is no {'charger' if is_load else 'station'}, nor a depot with one"
        )
        raise InputError(cause + nearest(name, [*known, *depots]), code="unknown-id")
    found = {each: known[each] for name in named for each in depots.get(name, [name])}
    if not is_load:
        return list(found.values())
    sites = list({site_of(s): 0 for s in found.values() if isinstance(s, Charger)})
    if sites[1:] and settings.at is None:
        advice = settings.how("at", sites[0])
        raise ambiguous(
            f"the depots' chargers are on {len(sites)} sites; name one, as with {advice}"
        )
    return [known[site] for site in sites]


def _hours_in_use(
    instance: Instance, stations: Sequence[Charger | SwapStation], settings: Settings
) -> tuple[float, float]:
    """From when a vehicle can first charge there, until the last shift or else its day ends."""
    ids = {station.id for station in stations}
    if settings.kind.field == "site_load_kw":
        stations = [s for s in instance.stations if isinstance(s, Charger) and site_of(s) in ids]
    shifts = [s for v in instance.vehicle_types if v.count != 0 for s in shifts_of(v)]
    shifts = shifts or [rules.ANY_TIME]
    at_depots = {name for depot in instance.depots for name in chargers_of(depot)}
    start = min(
        max(windows_of(s)[0][0], min(shifts)[0] * (s.id not in at_depots)) for s in stations
    )
    if (end := max(end for _, end in shifts)) >= NO_END:
        spans = [*shifts, *(span for each in instance.customers for span in windows_of(each))]
        last = max((time for span in spans for time in span if time < NO_END), default=0)
        end = (last // DAY + 1) * DAY
    return min(start, end), end
