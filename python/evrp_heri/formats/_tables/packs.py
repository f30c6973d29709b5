"""What a swap station's row says of its packs: their kinds, their size and their power."""

import math
import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from evrp_heri._errors import bad_value, warn
from evrp_heri._model.vehicles import VehicleType
from evrp_heri._validation import rules, shown
from evrp_heri.formats._tables.cells import as_cell, in_ascii
from evrp_heri.formats._tables.rows import Item
from evrp_heri.formats._tables.values import Quantity, as_list, names_in

_NAME_FIRST = re.compile(r"(?P<kind>.+?)\s*[=:]\s*(?P<count>[^=:]+)")
_COUNT_FIRST = re.compile(r"(?P<count>\d+)\s*[x*\xd7]\s+(?P<kind>.+)")


def stock(cell: Any, quantity: Quantity) -> Any:
    """A count, or counts by kind such as `large=4 | small=6` or `4 x large, 6 x small`."""
    if isinstance(cell := as_list(cell), Mapping):
        return {kind: quantity.read(as_cell(count)) for kind, count in cell.items()}
    parts = names_in(in_ascii(cell[:10_000])) if isinstance(cell, str) else []
    found = [_NAME_FIRST.fullmatch(p[:300]) or _COUNT_FIRST.fullmatch(p[:300]) for p in parts]
    if not any(found):
        return quantity.read(cell)
    counts = {each["kind"]: quantity.read(each["count"]) for each in found if each}
    if len(counts) < len(parts):
        raise bad_value(f"must count each kind once, as large=4 | small=6, got {shown(cell)}")
    return counts


def share_out_connection(station: Item) -> None:
    """With an equal share each, the packs stay within `site_kw` however many recharge at once."""
    if not (kw := station.pop("site_kw", 0)) or kw == math.inf:
        return
    packs = station.get("batteries")
    packs = sum(packs.values()) if isinstance(packs, dict) else packs
    is_known = isinstance(kw, float) and kw > 0 and 0 < (packs or 0) < math.inf
    if is_known and station.keys().isdisjoint(("recharge_kw", "recharge_min")):
        station["recharge_kw"] = kw / packs
        result = f"so each of its {packs:g} packs is recharged at a share of {kw / packs:.4g} kW"
        advice = "for another power, give recharge_kw"
    elif is_known and packs * station.get("recharge_kw", math.inf) <= kw:
        return
    else:
        result, advice = "so its packs may draw more", "limit them with recharge_kw"
    station.table.layout.doubts.append(
        f"{_at(station, 'site_kw')}: a swap station has no site_kw, {result}; {advice}"
    )


def fit_packs(station: Item, vehicles: list[Any]) -> None:
    """A station with packs of one size needs a skill, which the vehicles of that size get."""
    if not (kwh := station.pop("pack_kwh", 0)):
        return
    skill, sizes = f"{kwh:g} kWh pack", {}
    for index, vehicle in enumerate(vehicles):
        size = _field(vehicle, "battery_kwh")
        if rules.is_number(size) and _field(vehicle, "can_swap") is not False:
            sizes[index] = math.isclose(min(size, rules.UNLIMITED), kwh)
    if not any(sizes.values()):
        warn(
            f"{station.table.name}: {_at(station, 'pack_kwh')}: no vehicle that swaps has a "
            f"battery of {kwh:g} kWh, so the size is ignored; give the usable kWh in both tables"
        )
    elif not all(sizes.values()):
        station["skills"] = [*station.get("skills", ()), skill]
        for index in filter(sizes.get, sizes):
            skills = _field(vehicle := vehicles[index], "skills") or ()
            if rules.is_list(skills) and skill not in skills:
                more: dict[str, Any] = {"skills": [*skills, skill]}
                if isinstance(vehicle, VehicleType):
                    vehicles[index] = replace(vehicle, **more)
                else:
                    vehicle |= more


def _field(vehicle: Any, name: str) -> Any:
    return vehicle.get(name) if isinstance(vehicle, dict) else getattr(vehicle, name, None)


def _at(station: Item, field: str) -> str:
    return f"row {station.number}, {station.table.layout.fields[field]}"
