"""What a column's cells look like, whatever its header says."""

import datetime as dt
import re
from collections.abc import Callable, Collection
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from evrp_heri._errors import InputError
from evrp_heri.formats._tables.cells import Broken, Marked, text_of
from evrp_heri.formats._tables.clock import DAY, in_english
from evrp_heri.formats._tables.dates import DATE, ZONE
from evrp_heri.formats._tables.priorities import priority
from evrp_heri.formats._tables.units import load_unit
from evrp_heri.formats._tables.values import (
    AMOUNT,
    FIELDS_OF,
    POSITION,
    Quantity,
    current,
    efficiency,
    is_per_kwh,
    parts_of,
    speed_factor,
    working_minutes,
)
from evrp_heri.formats._tables.vehicle_cells import after_departure, overtime_rate
from evrp_heri.formats._tables.vocabulary import (
    FLAGS,
    FUELS,
    OF_WORK,
    OVERNIGHT,
    UNITS,
    WINDOW,
    plain,
)
from evrp_heri.formats._tables.weekdays import by_weekday, days_in
from evrp_heri.formats._tables.windows import AFTER, ALL_DAY, BEFORE

_NUMBER = re.compile(r"[\d.,' \xa0\u202f]*\d")
_AMOUNT = re.compile(r"[€$£¥~<]?\s?[\d.,' \xa0\u202f]*\d\s?([^\d\s]{1,12}3?)?")
_TIME = r"(\d\d?(:\d\d){1,2}|\d\d?h\d\d|\d\d?([.:]\d\d)?\s?([ap]\.?m\b\.?|uhr)|noon|midnight)"
_HAS_TIME = re.compile(rf"(?<![\d:]){_TIME}|^(am|pm|morning|afternoon|evening|24/7)$")
_MOMENT = rf"({DATE}(,? |t))?{_TIME}(\.\d+)?(\s?[ap]m)?"
_ONE_TIME = re.compile(rf"({AFTER}|{BEFORE})?{_MOMENT}|{DATE}[ t][\d:.]+{ZONE}|{ALL_DAY}|[ap]m")
_SPAN = rf"({DATE}(,? |t))?[\d:.apm ]+([-~\u2013]|to) ?{_MOMENT}|({AFTER}|{BEFORE}){_MOMENT}"
_RANGE = re.compile(rf"({_SPAN})(\W{{1,3}}({_SPAN}))*|{ALL_DAY}|[ap]m")
_HOURS = re.compile(r"[0-2]?\d ?h? ?[-\u2013] ?[0-2]?\d ?h?")
_DATE = re.compile(rf"{DATE}|(mon|tues?|wed(nes)?|thu(rs)?|fri|sat(ur)?|sun)(day)?|(周|星期).")
_LONGEST = 60
# The fields whose cells suit them if this is true of each, given how their column writes amounts.
_FITS: dict[str, Callable[[Any, Quantity], object]] = {
    # More would be the hours of a week.
    **dict.fromkeys(OF_WORK, lambda cell, how: 0 < working_minutes(cell, how) <= DAY),
    **dict.fromkeys(("late_min", "parking_min"), lambda cell, how: how.read(cell) >= 0),
    # A bare "Late fee" may as well be paid once.
    "late_cost_per_min": lambda cell, how: "/" in how.as_written(cell)[1],
    "priority": lambda cell, _: priority(cell) >= 0,
    "rank": lambda cell, _: priority(cell, is_rank=True) >= 0,
    "speed_factor": speed_factor,
    "overtime_per_hour": overtime_rate,
    "break_after": after_departure,
}


@dataclass
class Contents:
    """The distinct cells that are neither empty nor 0, and the types of the rows they are in."""

    cells: list[Any]
    kinds: set[str]

    @cached_property
    def _texts(self) -> list[str]:
        sound = (cell for cell in self.cells if not isinstance(cell, Broken))
        # Among dates with times, one at midnight is a time too.
        has_times = any(isinstance(c, dt.datetime) and c.time() != dt.time() for c in self.cells)
        show = str if has_times else text_of
        texts = (str(cell) if isinstance(cell, Marked) else show(cell) for cell in sound)
        return [in_english(text[:_LONGEST]).lower() for text in texts]

    def _mostly(self, pattern: re.Pattern[str]) -> bool:
        return 2 * sum(bool(pattern.fullmatch(text)) for text in self._texts) > len(self._texts)

    @property
    def are_numbers(self) -> bool:
        return self._mostly(_NUMBER)

    @property
    def are_flags(self) -> bool:
        return bool(self._texts) and FLAGS.keys() >= set(self._texts)

    @property
    def are_amounts(self) -> bool:
        """Of goods. An empty column may be."""
        return not self.cells or (self._mostly(_AMOUNT) and all(map(load_unit, self.units)))

    @property
    def has_digits(self) -> bool:
        """Or failed formulas, which may stand for any number."""
        return len(self._texts) < len(self.cells) or any(re.search(r"\d", t) for t in self._texts)

    @property
    def are_times(self) -> bool:
        found = sum(len(text) < _LONGEST and bool(_HAS_TIME.search(text)) for text in self._texts)
        return found > 0 and 2 * found >= len(self._texts)

    @property
    def are_ranges(self) -> bool:
        return self._mostly(_RANGE) or self._mostly(_HOURS)

    @property
    def are_several_days(self) -> bool:
        return len(self._texts) > 1 and self._mostly(_DATE)

    @property
    def units(self) -> set[str]:
        """Those that the cells name, if most are amounts."""
        named = {parts_of(cell)[1] for cell in self.cells} - {""}
        return named if self._mostly(AMOUNT) else set()

    def suit(self, field: str, named: Collection[str] = ()) -> bool:
        """Whether they can be read as the field, and are only in rows that have it.

        `named` has the units in their header.
        """
        if (field := plain(field)) in ("window", "shift"):
            return all(map(_RANGE.fullmatch, self._texts)) or self._all(_are_hours)
        if field in WINDOW:
            return all(map(_ONE_TIME.fullmatch, self._texts))
        if field == "day":
            # Among several days, a slip is better named than passed over.
            days = sum(_is(lambda c: days_in(c) is not None, cell) for cell in self.cells)
            return days == len(self.cells) or days > max(1, len(self.cells) / 2)
        if field in ("current", "efficiency"):
            is_fit = current if field == "current" else lambda cell: 0.5 <= efficiency(cell) <= 1
            return self.kinds == {"charge"} and self._all(is_fit)
        if field in _FITS:
            how = Quantity(UNITS[field], next((u for u in named if u in UNITS[field]), ""))
            is_theirs = self.kinds <= {"customer", "vehicle"}
            return is_theirs and self._all(lambda cell: _FITS[field](cell, how))
        if self.kinds == {"vehicle"} and field in ("lat", "lon", "x", "y"):
            return all(re.fullmatch(r"[-+]?\d+([.,]\d+)?", text) for text in self._texts)
        if self.kinds == {"vehicle"} and UNITS[field]:
            return self._all(lambda cell: Quantity(UNITS[field]).read(cell) > 0)
        if field == "lat_lon":
            return all(POSITION.fullmatch(text) and text.count(".") == 2 for text in self._texts)
        if field in ("demand", "pickup") and not all(map(load_unit, self.units)):
            return False
        if field == "capacity" and self.units - UNITS[field].keys():
            return False
        if field == "charger":
            return self.kinds <= {"depot"} and FLAGS.keys().isdisjoint(self._texts)
        if field == "charge_window":
            return self.kinds <= {"charge"} and self._all(_is_plugging)
        if field == "fuel":
            return any(map(FUELS.search, self._texts))
        if field in ("pack", "pack_kind"):
            return self.kinds <= {"swap", "vehicle"} and not (self.are_flags or self.are_numbers)
        if field in (
            "power_kw",
            "price_per_kwh",
            "swap_price_per_kwh",
            "recharge_kw",
            "site_load_kw",
        ):
            kinds = {"charge" if field in FIELDS_OF["charge"] else "swap"}
            # A mere "Price" at a swap station may as well be that of a swap.
            if field == "price_per_kwh" and any(map(is_per_kwh, (*self.units, *named))):
                kinds.add("swap")
            return self.kinds <= kinds and all(_is_rate(cell, field) for cell in self.cells)
        if field == "batteries" and any(re.search(r"[=:] ?\d|\d ?x ", t) for t in self._texts):
            return self.kinds == {"swap"}
        form = {"release_min": _ONE_TIME, "busy": _RANGE}.get(field, _AMOUNT)
        applies = all(field in FIELDS_OF.get(kind, ()) for kind in self.kinds)
        return applies and all(map(form.fullmatch, self._texts))

    def _all(self, is_fit: Callable[[Any], object]) -> bool:
        return all(_is(is_fit, cell) for cell in self.cells)

    def apply_to(self, field: str) -> bool:
        """Whether one of their rows, if there are any, can have the field."""
        return field in WINDOW or not self.kinds or any(field in FIELDS_OF[k] for k in self.kinds)


def _is(is_fit: Callable[[Any], object], cell: Any) -> bool:
    try:
        return bool(is_fit(cell))
    except InputError:
        return False


def _are_hours(cell: Any) -> bool:
    parts = (in_english(text_of(times)[:200]).lower() for _, times in by_weekday(cell))
    return all(_RANGE.fullmatch(part[:_LONGEST]) for part in parts)


def _is_plugging(cell: Any) -> object:
    text = text_of(cell)[:_LONGEST].lower().removeprefix("at ")
    return OVERNIGHT.fullmatch(text) or _ONE_TIME.fullmatch(text) or _are_hours(cell)


def _is_rate(cell: Any, field: str) -> bool:
    """Or was meant as one, so that its fault is better named than passed over."""
    try:
        Quantity(UNITS[field]).tariff(cell)
    except InputError as error:
        has_steps = bool(re.search(r"\d ?%?=|:\d\d", str(cell)))
        return has_steps or isinstance(cell, Broken) or error.code == "ambiguous"
    return True
