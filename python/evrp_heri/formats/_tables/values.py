"""Reads one cell as an id, a type, an amount or a list of steps."""

import dataclasses
import datetime as dt
import json
import math
import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from typing import Any

from evrp_heri._errors import bad_value
from evrp_heri._model.places import Charger, Customer, Depot, SwapStation
from evrp_heri._validation import nearest, rules, shown
from evrp_heri.formats._tables import units
from evrp_heri.formats._tables.cells import as_cell, in_ascii, text_of
from evrp_heri.formats._tables.clock import DAY, clock_minutes
from evrp_heri.formats._tables.numbers import PROBABLY_POINT, parse_number

GROUPS = {"depot": "depots", "customer": "customers", "charge": "stations", "swap": "stations"}
FIELDS_OF = {
    kind: {field.name for field in dataclasses.fields(cls)}
    for kind, cls in zip(GROUPS, (Depot, Customer, Charger, SwapStation), strict=True)
}
POSITION = re.compile(
    r"[(\[]?\s*([-+]?\d+(?:\.\d+)?)(?:\s*[,;]\s*|\s+)([-+]?\d+(?:\.\d+)?)\s*[)\]]?"
)

_COLLECTIONS = "pickup collection collect"
_TYPES = {
    "depot": "depot warehouse hub",
    "customer": f"customer client delivery stop order job drop dropoff {_COLLECTIONS}",
    "charge": "charge charger charging chargingstation chargestation chargepoint",
    "swap": "swap swapstation swapping swappingstation batteryswap",
}
_TYPE_BY_NAME = {name: kind for kind, names in _TYPES.items() for name in names.split()}
_UNLIMITED = frozenset({"unlimited", "inf", "infinity", "never", "∞"})
_WITH_UNIT = re.compile(r"([€$£¥]?)\s*(.*?\d)\s*([^\W\d]+3?|[€$£¥°])?")
_BETWEEN_STEPS = re.compile(r"[|;\n]|,\s")
# From here up a float no longer holds every digit that was typed.
_LONGEST_ID = 1e15


class Daily(list[list[float]]):
    """The steps of a tariff that was given in clock times, and so holds on every day."""


def place_id(cell: Any) -> str:
    if isinstance(cell, (dt.date, bool, list, tuple)):
        raise bad_value(f"must be text, got {text_of(cell)[:60]}; format the column as text")
    if isinstance(cell, float) and abs(cell) >= _LONGEST_ID:
        raise bad_value(f"the number {cell:g} has lost digits; format the column as text")
    return text_of(cell)


def known_type(cell: Any) -> str | None:
    return _type_named(text_of(cell)[:100])


@lru_cache(maxsize=256)
def _type_named(text: str) -> str | None:
    return _TYPE_BY_NAME.get(_word(text))


def is_collection(cell: Any) -> bool:
    """Whether it is the type of a customer whose load is fetched, and not brought."""
    return _word(text_of(cell)[:100]) in _COLLECTIONS.split()


def _word(text: str) -> str:
    return re.sub(r"[\W_]", "", in_ascii(text).lower())


def names_in(cell: Any) -> list[str]:
    """A list such as `fridge, tail lift` or `["fridge"]`."""
    if isinstance(cell, str) and cell.startswith("["):
        with suppress(ValueError, RecursionError):
            cell = json.loads(cell)
    if rules.is_list(cell):
        return [place_id(as_cell(name)) for name in cell]
    names = re.split(r"[,;|\n]", place_id(cell).strip("[]"))
    return list(filter(None, (name.strip().strip("'\"") for name in names)))


def position(cell: Any) -> list[float]:
    """Two numbers in one cell, as a map gives them: `53.78, -1.585`."""
    text = ", ".join(map(str, cell)) if rules.is_list(cell) else in_ascii(text_of(cell))
    if not (pair := POSITION.fullmatch(text[:100])):
        raise bad_value(f"must be LAT,LON such as 53.78,-1.585, got {shown(cell)}")
    return [float(number) for number in pair.groups()]


def place_type(cell: Any) -> str:
    if kind := known_type(cell):
        return kind
    hint = nearest(cell, _TYPES) if cell != "" else ""
    raise bad_value(f"must be depot, customer, charge or swap, got {shown(cell)}{hint}")


@dataclass(frozen=True)
class Quantity:
    """How a column writes amounts: its units, the worth of its header's, and its decimal mark."""

    known: units.Units
    worth: Fraction | None = None
    mark: str = PROBABLY_POINT

    def read(self, cell: Any) -> float:
        if rules.is_number(cell) or isinstance(cell, Decimal):
            # An integer may be too large for a float.
            value = float(cell) if not isinstance(cell, int) else float(Decimal(cell))
            return units.converted(value, self.worth) if self.worth else value
        if not isinstance(cell, str):
            raise bad_value(f"must be a number, got {text_of(cell)[:60]}")
        if cell.lower() in _UNLIMITED:
            return math.inf
        if self.known is units.MINUTES and (minutes := clock_minutes(cell)) is not None:
            return minutes
        worth, parts = self.worth, _WITH_UNIT.fullmatch(cell) if len(cell) < 100 else None
        if parts:
            unit = (parts[1] or parts[3] or "").lower()
            if unit in self.known and not (parts[1] and parts[3]):
                cell, worth = parts[2], self.known[unit]
        value = parse_number(cell, self.mark)
        if math.isinf(value):
            raise bad_value(f"the number {shown(cell)} is too large")
        return units.converted(value, worth) if worth else value

    def curve(self, cell: Any) -> Any:
        """A number, or steps by state of charge such as `0%=50 | 80%=20`."""
        return self._steps(cell, self._share)

    def tariff(self, cell: Any) -> Any:
        """A number, or steps by time such as `0:00=0.30 | 17:00=0.45`."""
        minutes, by_clock = Quantity(units.MINUTES, mark=self.mark), []

        def start(since: Any) -> float:
            by_clock.append(isinstance(since, str) and clock_minutes(since) is not None)
            return minutes.read(since)

        steps = self._steps(cell, start)
        if not any(by_clock) or not all(0 <= since < DAY for since, _ in steps):
            return steps
        # The day is a circle: the list may begin anywhere, and the last price lasts past midnight.
        first = steps.index(min(steps))
        steps = steps[first:] + steps[:first]
        return Daily(steps if steps[0][0] == 0 else [[0.0, steps[-1][1]], *steps])

    def _share(self, cell: Any) -> float:
        number = Quantity(units.NONE, mark=self.mark).read
        is_percent = isinstance(cell, str) and cell.endswith("%")
        return number(cell[:-1].strip()) / 100 if is_percent else number(cell)

    def _steps(self, cell: Any, start: Callable[[Any], float]) -> Any:
        steps = cell
        if isinstance(cell, str) and cell.startswith(("[", "(")):
            try:
                steps = json.loads(cell.translate(str.maketrans("()'", '[]"')))
            except (ValueError, RecursionError):
                steps = []
        elif isinstance(cell, str) and "=" in cell[1:]:
            steps = [step.split("=") for step in _BETWEEN_STEPS.split(cell) if step.strip()]
        if not rules.is_list(steps):
            return self.read(cell)
        if not len(steps) or any(not rules.is_list(step) or len(step) != 2 for step in steps):
            raise bad_value(f"must be a number or steps from=value | from=value, got {shown(cell)}")
        return [[start(as_cell(since)), self.read(as_cell(value))] for since, value in steps]
