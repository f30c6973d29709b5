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
from functools import lru_cache, partial
from typing import Any

from evrp_heri._errors import InputError, ambiguous, bad_value
from evrp_heri._model.places import Charger, Customer, Depot, SwapStation
from evrp_heri._validation import rules, shown
from evrp_heri.formats._tables import units
from evrp_heri.formats._tables.cells import Marked, as_cell, in_ascii, text_of
from evrp_heri.formats._tables.clock import DAY, as_clock, clock_minutes, in_english
from evrp_heri.formats._tables.numbers import NO_THOUSANDS, PROBABLY_POINT, parse_number
from evrp_heri.formats._tables.vocabulary import CURRENTS, OF_SWAPS

GROUPS = {"depot": "depots", "customer": "customers", "charge": "stations", "swap": "stations"}
FIELDS_OF = {
    kind: {field.name for field in dataclasses.fields(cls)}
    for kind, cls in zip(GROUPS, (Depot, Customer, Charger, SwapStation), strict=True)
}
FIELDS_OF["swap"] |= set(OF_SWAPS)
FIELDS_OF["customer"] |= {"parking_min", "rank"}
POSITION = re.compile(
    r"[(\[]?\s*([-+]?\d+(?:\.\d+)?)(?:\s*[,;]\s*|\s+)([-+]?\d+(?:\.\d+)?)\s*[)\]]?"
)

_COLLECTIONS = "pickup collection collect abholung 取货 提货 取件 揽收 取货点"
_TYPES = {
    "depot": "depot warehouse hub 仓库 配送中心 车场",
    "customer": "customer client delivery deliver stop order job drop dropoff zustellung lieferung "
    f"客户 客户点 顾客 需求点 送货 配送 派送 送货点 {_COLLECTIONS}",
    "charge": "charge charger charging chargingstation chargestation chargepoint 充电站 充电桩",
    "swap": "swap swapstation swapping swappingstation batteryswap 换电 换电站",
}
_TYPE_BY_NAME = {name: kind for kind, names in _TYPES.items() for name in names.split()}
_UNLIMITED = frozenset({"unlimited", "inf", "infinity", "never", "∞", "不限"})
# A sign, a currency, the number and the rest of its unit.
AMOUNT = re.compile(
    r"([-+]?)([^\d\s.,(+-]{0,4})\s*([-+]?[\d.,'\u2019\s]*\d(?:[eE][-+]?\d+)?)\s*([^\d\s.,].*)?"
)
# Most cells are such a number, whose point cannot be one between thousands.
_PLAIN = re.compile(r"-?\d{1,15}(\.(\d\d?|\d{4,20}))?", re.ASCII)
_TIME = r"(\d\d?:\d\d)(?::[05][09](?=\s?[-~:=]))?"
_PERIOD = re.compile(rf"(?<![\d.]){_TIME}\s?(?:[-~\u2013\u2014]|to)\s?{_TIME}\s?[:=\s]")
_BETWEEN_STEPS = re.compile(r"[|;\n]|,\s")
# From here up a float no longer holds every digit that was typed.
_LONGEST_ID = 1e15
# No vehicle is faster than this many times the usual speed, so such a figure is in percent.
_MOST_TIMES = 5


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


def as_list(cell: Any) -> Any:
    """The list or mapping in a cell, as JSON or Python writes it; any other cell as it is."""
    if isinstance(cell, str) and cell.startswith(("[", "(", "{")):
        for text in (cell, cell.translate(str.maketrans("()'", '[]"'))):
            with suppress(ValueError, RecursionError):
                return json.loads(text)
    return cell


def names_in(cell: Any) -> list[str]:
    """A list such as `fridge, tail lift` or `["fridge"]`."""
    if rules.is_list(cell := as_list(cell) if str(cell)[:1] == "[" else cell):
        return [place_id(as_cell(name)) for name in cell]
    names = re.split(r"[,;|\n\uff0c\uff1b\u3001]", place_id(cell).strip("[]"))
    return list(filter(None, (name.strip().strip("'\"") for name in names)))


def position(cell: Any) -> list[float]:
    """Two numbers in one cell, as a map gives them: `53.78, -1.585`."""
    text = ", ".join(map(str, cell)) if rules.is_list(cell) else in_ascii(text_of(cell))
    if not (pair := POSITION.fullmatch(text[:100])):
        raise bad_value(f"must be LAT,LON such as 53.78,-1.585, got {shown(cell)}")
    return [float(number) for number in pair.groups()]


def current(cell: Any) -> str:
    """`ac` or `dc`, as of `AC (3-phase)`; nothing for a 0."""
    kinds = [kind for kind, words in CURRENTS.items() if words.search(text_of(cell)[:100])]
    if len(kinds) != 1 and text_of(cell) != "0":
        raise bad_value(f"must be AC or DC, got {shown(cell)}")
    return "".join(kinds)


def efficiency(cell: Any) -> float:
    """`0.92`, `92%` or `92`."""
    value, unit = Quantity(units.SHARE, mark=NO_THOUSANDS).as_written(cell)
    return value / 100 if unit or value > 2 else value


def speed_factor(cell: Any, quantity: "Quantity") -> float:
    """`0.6` or `60%`."""
    if (value := quantity.read(cell)) > _MOST_TIMES and not quantity.as_written(cell)[1]:
        raise ambiguous(f"{text_of(cell)} is no factor; for a share of the usual speed, add a %")
    if not value > 0:
        raise bad_value(f"must be a speed above 0, got {shown(cell)}")
    return value


def working_minutes(cell: Any, quantity: "Quantity") -> float:
    """A length of time within a shift."""
    value, is_text = quantity.read(cell), isinstance(cell, str)
    if not value >= 0:
        raise bad_value(f"must not be negative, got {shown(cell)}")
    if is_text and clock_minutes(cell) is not None:
        if value > DAY / 2:
            raise ambiguous(f"{cell} looks like a time of day, but must be a length, as 8 h")
    elif 0 < value <= 24 and not quantity.as_written(cell)[1]:
        raise ambiguous(f'{text_of(cell)} may be hours or minutes; add "h" or "min"')
    return value


def parts_of(cell: Any) -> tuple[Any, str]:
    """A cell's number, and the unit that it names."""
    if isinstance(cell, Marked):
        return float(cell), units.spelt(cell.unit)
    parts = AMOUNT.fullmatch(in_ascii(cell)) if isinstance(cell, str) and len(cell) < 100 else None
    if not parts or not (unit := units.spelt(f"{parts[2]} {parts[4] or ''}")):
        return cell, ""
    return parts[1] + parts[3], unit


def is_per_kwh(unit: str) -> bool:
    return "/" in unit and unit in units.PER_KWH and not unit.endswith("/unit")


@dataclass(frozen=True)
class Quantity:
    """How a column writes amounts: the units it knows, that of its header, and its decimal mark."""

    known: units.Units
    unit: str = ""
    mark: str = PROBABLY_POINT

    def read(self, cell: Any) -> float:
        if isinstance(cell, str) and not _PLAIN.fullmatch(cell):
            if cell.lower() in _UNLIMITED:
                return math.inf
            if self.known is units.MINUTES and (minutes := clock_minutes(cell)) is not None:
                return minutes
        value, unit = self.as_written(cell)
        if unit in units.ECONOMY and value <= 0:
            raise bad_value(f"must be above 0, got {cell}")
        value = units.converted(value, self.known[unit]) if unit else value
        return 1 / value if unit in units.ECONOMY else value

    def as_written(self, cell: Any) -> tuple[float, str]:
        """The number, and its own unit or else the header's."""
        if isinstance(cell, str) and _PLAIN.fullmatch(cell):
            return float(cell), self.unit
        number, own = parts_of(cell)
        unit = units.completed(own, self.unit)
        if own and unit not in self.known:
            cause = f"must be a number, got {shown(str(cell))}: {units.unknown(own, self.known)}"
            raise InputError(cause, code="unknown-unit")
        if rules.is_number(number) or isinstance(number, Decimal):
            # An integer may be too large for a float.
            return float(Decimal(number) if isinstance(number, int) else number), unit
        if not isinstance(number, str):
            raise bad_value(f"must be a number, got {text_of(cell)[:60]}")
        if math.isinf(value := parse_number(number, self.mark)):
            raise bad_value(f"the number {shown(cell)} is too large")
        return value, unit

    def curve(self, cell: Any) -> Any:
        """A number, or steps by state of charge such as `0%=50 | 80%=20`."""
        return self._steps(cell, self._share)

    def wages(self, cell: Any) -> Any:
        """A number, or steps by the length of the route such as `0=24 | 8h=36`."""
        minutes = Quantity(units.MINUTES, "min" * rules.is_list(as_list(cell)), self.mark)
        return self._steps(cell, partial(working_minutes, quantity=minutes))

    def tariff(self, cell: Any, read: Callable[[Any], Any] | None = None, gaps: str = "") -> Any:
        """A number, or steps by time such as `0:00=0.30 | 17:00=0.45`.

        `read` is for values that are no amounts. `gaps` is the value between two periods.
        """
        minutes, by_clock = Quantity(units.MINUTES, mark=self.mark), []

        def start(since: Any) -> float:
            by_clock.append(isinstance(since, str) and clock_minutes(since) is not None)
            return minutes.read(since)

        steps = self._steps(_from_periods(cell, gaps) or cell, start, read)
        if not any(by_clock) or not all(0 <= since < DAY for since, _ in steps):
            return steps
        # The day is a circle: the list may begin anywhere, and the last price lasts past midnight.
        first = min(range(len(steps)), key=lambda at: steps[at][0])
        steps = steps[first:] + steps[:first]
        return Daily(steps if steps[0][0] == 0 else [[0.0, steps[-1][1]], *steps])

    def _share(self, cell: Any) -> float:
        return Quantity({"%": Fraction(1, 100)}, mark=self.mark).read(cell)

    def _steps(
        self, cell: Any, start: Callable[[Any], float], read: Callable[[Any], Any] | None = None
    ) -> Any:
        read = read or self.read
        steps = as_list(cell := in_ascii(cell) if isinstance(cell, str) else cell)
        if isinstance(steps, str) and steps.startswith(("[", "(")):
            steps = []
        elif isinstance(cell, str) and "=" in cell[1:]:
            steps = [step.split("=") for step in _BETWEEN_STEPS.split(cell) if step.strip()]
        if not rules.is_list(steps):
            return read(cell)
        if not len(steps) or any(not rules.is_list(step) or len(step) != 2 for step in steps):
            raise bad_value(f"must be a number or steps from=value | from=value, got {shown(cell)}")
        return [[start(as_cell(since)), read(as_cell(value))] for since, value in steps]


def _from_periods(cell: Any, gaps: str) -> list[list[str]]:
    """The steps of `0:00-7:00 0.10; 7:00-24:00 0.40`, whose periods make up one day."""
    parts = _PERIOD.split(in_english(cell)) if isinstance(cell, str) else [""]
    periods: list[tuple[float, float, list[str]]] = []
    for first, last, rest in zip(parts[1::3], parts[2::3], parts[3::3], strict=True):
        price, *labels = re.split(r"[;|\n]|,(?!\d)", rest)
        if re.search(r"\d", "".join([parts[0], *labels])):
            raise bad_value(
                f"must be one {'value' if gaps else 'price'} for each period, got {shown(cell)}"
            )
        periods.append(
            (clock_minutes(first) or 0, clock_minutes(last) or 0, [first, price.strip()])
        )
    periods.sort()
    steps = []
    for (start, end, step), (opens, _, _) in zip(periods, periods[1:] + periods[:1], strict=True):
        steps.append(step)
        # A period may end at 6:59.
        if (opens - end) % DAY > 1:
            if not gaps or (periods[1:] and (opens - start) % DAY < (end - start) % DAY):
                raise bad_value(
                    f"a period ends at {as_clock(end)}, but the next starts at {as_clock(opens)}"
                )
            steps.append([as_clock(end % DAY), gaps])
    return steps
