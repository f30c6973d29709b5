"""Reads what people write about a vehicle, in a sheet or in a fleet file."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from evrp_heri._errors import InputError, ambiguous, bad_value
from evrp_heri._model.vehicles import Break
from evrp_heri._validation import plain, rules, shown
from evrp_heri.formats._tables import units
from evrp_heri.formats._tables.cells import as_cell, is_blank, text_of
from evrp_heri.formats._tables.columns import compact
from evrp_heri.formats._tables.values import Quantity, as_list, names_in, parts_of, working_minutes
from evrp_heri.formats._tables.vocabulary import FLAGS, MODELS
from evrp_heri.formats._tables.windows import (
    Period,
    Times,
    both_ends,
    each_period,
    overnight,
    worded,
)

LEVELS = ("initial_kwh", "reserve_kwh", "end_kwh", "leave_kwh")
ELECTRIC = (
    "battery_kwh",
    "consumption_kwh_per_km",
    "range_km",
    *LEVELS,
    "max_charge_kw",
    "max_ac_kw",
    "load_kwh_per_km",
    "pack",
)
MINUTES = Quantity(units.MINUTES)

# More than any lorry needs, so such a figure is per 100 km or in Wh.
_MOST_KWH_PER_KM = 3
_FLAGS = FLAGS | {"1": True, "0": False}
# Fewer words, as any other may be the id of a depot.
_RELOADS = {
    word: FLAGS[word]
    for word in ["yes", "y", "true", "x", "ja", "是", "no", "n", "false", "nein", "否"]
}
_DURATION = r"[\d.,]+ ?(?:min(?:ute)?s?|h(?:ou)?rs?|h|分钟|小时)\b"
_LENGTH_FIRST = re.compile(rf"({_DURATION})[ ,:]*(?:@|at |in )? ?(.+)", re.IGNORECASE)
_LENGTH_LAST = re.compile(rf"(.+?)[ ,]+(?:for |\()?({_DURATION})\)?", re.IGNORECASE)
_AFTER = re.compile(
    r"(?:after|within) ([\d.,]+(?: ?[a-z]*(?: ?[-\u2013]| to) ?[\d.,]+)? ?(?:h(?:ou)?rs?|h|min\w*))"
    r"(?: (?:of )?work(?:ed|ing)?)?",
    re.IGNORECASE,
)


class Multiple(float):
    """Of the hourly rate, which may be given elsewhere."""


class Share(float):
    """A part of the battery, whose size may be given elsewhere."""


def models_of(vehicle: Mapping[str, Any]) -> list[str]:
    texts = vehicle.get("extra", {}).items()
    return [text for title, text in texts if compact(title) in MODELS.split()]


def level(cell: Any, quantity: Quantity, otherwise: str) -> float:
    """In kWh, or a `Share`. `otherwise` is the unit of a bare number: `%`, `share` or unknown."""
    if text_of(cell).lower() in ("full", "满电"):
        return Share(1)
    value, unit = quantity.as_written(cell)
    if unit in units.KWH:
        return quantity.read(cell)
    if not unit and not otherwise and value:
        raise ambiguous(f'{cell} may be kWh or percent; add "(kWh)" or "(%)" to the header')
    is_share = otherwise == "share" and not parts_of(cell)[1]
    if not 0 <= (share := value if is_share else value / 100) <= 1:
        raise bad_value(f"must be from 0 to 100 %, got {cell}")
    return Share(share)


def consumption(cell: Any, quantity: Quantity) -> float:
    if (value := quantity.read(cell)) > _MOST_KWH_PER_KM and not quantity.as_written(cell)[1]:
        cause = "has no known unit; use kWh/km, kWh/100km, Wh/km, kWh/mi or mi/kWh"
        raise InputError(f"{text_of(cell)} {cause}", code="unknown-unit")
    return value


def overtime_rate(cell: Any, quantity: Quantity) -> float:
    """Money for an hour, or a `Multiple` such as `1.5x` or `150%`."""
    quantity = replace(quantity, unit="") if parts_of(cell)[1] in units.TIMES else quantity
    value, unit = quantity.read(cell), quantity.as_written(cell)[1]
    # Nobody works for so little.
    return Multiple(value) if unit in units.TIMES or (not unit and value <= 3) else value


def after_departure(cell: Any, quantity: Quantity = MINUTES) -> list[float]:
    """`3-6 h`; or `6 h`, which opens halfway so that nobody rests before they have worked."""
    ends = re.split(r" ?[-\u2013] ?| to ", cell[:100]) if isinstance(cell, str) else [cell]
    last = working_minutes(ends[-1], quantity)
    if not ends[1:]:
        return [last / 2, last]
    first = replace(quantity, unit=parts_of(ends[-1])[1] or quantity.unit)
    return [working_minutes("-".join(ends[:-1]), first), last]


def yes_or_no(cell: Any) -> bool:
    if (flag := _FLAGS.get(text_of(cell).lower())) is None:
        raise bad_value(f"must be yes or no, got {shown(cell)}")
    return flag


def reload_depots(cell: Any) -> list[str] | bool:
    """`True` stands for the vehicle's own depot."""
    flag = _RELOADS.get(text_of(cell).lower())
    return names_in(cell) if flag is None else flag or []


def period(cell: Any) -> list[float]:
    first, last = both_ends(cell)
    return Times([first, last]).span(first, last, MINUTES)


def periods(cell: Any, *, by_night: bool = False) -> list[Period]:
    """`8:00-9:00 | 14:00-14:30`. With `by_night`, one may pass midnight, as `18:00-7:00` does."""
    if isinstance(cell, (str, int, float)) and cell in (0, "0"):
        return []
    found = [(days, overnight(ends) if by_night else ends) for days, ends in each_period(cell)]
    times = Times(end for _, ends in found for end in ends)
    spans = ((times.span(a, b, MINUTES), days, times.since(a, b)) for days, (a, b) in found)
    return [Period(start, end, days, since) for (start, end), days, since in spans]


def breaks(
    cell: Any, minutes: Quantity = MINUTES, window: Any = "", after: list[float] | None = None
) -> list[Any]:
    """`30 min 11:30-13:30 | 15:00-15:15 | 30 min after 6 h`.

    With a `window` or an `after`, the cell is only the duration.
    """
    when = {} if is_blank(window) else {"window": period(window)}
    when |= {"after_min": after} if after else {}
    if when:
        return [{"duration_min": minutes.read(cell), **when}]
    if text_of(cell := as_list(cell)).lower() in ("0", "no", "none"):
        return []
    parts = re.split(r"[|;\n]", worded(cell)) if isinstance(cell, str) else cell
    return [_break(as_cell(part)) for part in (parts if rules.is_list(parts) else [parts]) if part]


def _break(given: Any) -> Any:
    if isinstance(given, Break):
        given = plain(given)
    if isinstance(given, Mapping):
        fields = dict(given)
        if isinstance(length := as_cell(given.get("duration_min")), str) and length:
            fields["duration_min"] = MINUTES.read(length)
        if isinstance(window := given.get("window"), str) or rules.is_list(window):
            fields["window"] = period(window)
        if isinstance(after := given.get("after_min"), str):
            fields["after_min"] = after_departure(after)
        return fields
    text = text_of(given)[:200]
    first, last = _LENGTH_FIRST.fullmatch(text), _LENGTH_LAST.fullmatch(text)
    length, when = first.groups() if first else last.groups()[::-1] if last else ("", text)
    if length and (after := _AFTER.fullmatch(when)):
        return {"duration_min": MINUTES.read(length), "after_min": after_departure(after[1])}
    try:
        both_ends(when)
    except InputError:
        if not length:
            raise bad_value(
                f'must say how long and when, as "30 min 11:30-13:30" or "30 min after 6 h", '
                f"got {shown(given)}"
            ) from None
        when = f"{when}-{when}"
    start, end = period(when)
    if length:
        return {"duration_min": MINUTES.read(length), "window": [start, end]}
    return {"duration_min": end - start, "window": [start, start]}
