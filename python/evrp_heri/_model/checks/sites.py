"""Errors in what a charger says about its power and its grid connection."""

import math
from collections.abc import Iterator, Mapping, Sequence

from evrp_heri._errors import Problem
from evrp_heri._model.places import Charger, SwapStation
from evrp_heri._validation import nearest, shown

# With their defaults.
_OF_THE_SITE = {"site_kw": math.inf, "site_load_kw": 0, "peak_cost_per_kw": 0, "peak_paid_kw": 0}


def charger_faults(stations: Sequence[Charger | SwapStation]) -> Iterator[tuple[int, Problem]]:
    chargers = {station.id: station for station in stations if isinstance(station, Charger)}
    hints_left = 10  # Each takes a pass over all ids.
    for index, charger in enumerate(stations):
        if not isinstance(charger, Charger):
            continue
        power = charger.power_kw
        highest = max(kw for _, kw in power) if isinstance(power, tuple) else power
        if charger.min_kw > highest:
            fault = f"min_kw must be at most power_kw ({shown(highest)})"
            yield index, Problem(f"{fault}, got {shown(charger.min_kw)}", "contradiction")
        if (site := charger.site) in chargers:
            yield from ((index, fault) for fault in _sharing(charger, chargers))
        elif site is not None:
            hints_left -= 1
            others = (name for name in chargers if name != charger.id)
            hint = nearest(site, others) if hints_left >= 0 else ""
            fault = f"site {shown(site)} is not one of the charge stations{hint}"
            yield index, Problem(fault, "unknown-id")


def _sharing(charger: Charger, chargers: Mapping[str, Charger]) -> Iterator[Problem]:
    site = chargers[charger.site or ""]
    if site is charger:
        fault = "site names the charger itself; leave it out on the one that has the connection"
        yield Problem(fault, "contradiction")
    elif site.site is not None and site.site != site.id:
        fault = f"site {shown(site.id)} has a site itself, {shown(site.site)}"
        yield Problem(f"{fault}; name the one charger that has the connection", "contradiction")
    elif own := [name for name, usual in _OF_THE_SITE.items() if getattr(charger, name) != usual]:
        fault = f"it shares the connection of its site {shown(site.id)}"
        yield Problem(f"{fault}, so give {' and '.join(own)} there", "contradiction")
