"""What each kind of value may be. The bounds keep the core's sums finite and precise."""

import datetime
import math
import operator
import re
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from numbers import Real
from typing import Annotated, Any, TypeVar

import numpy as np
from numpy.typing import NDArray
from pydantic_core import CoreSchema, core_schema

from evrp_heri._validation import shapes
from evrp_heri._validation.hints import Takes
from evrp_heri._validation.labels import NO_LABELS, Frozen, Labels
from evrp_heri._validation.messages import shown

MOST_CUSTOMERS = 100_000
MOST_STATIONS = 10_000
MOST_DEPOTS = 1_000
MOST_VEHICLE_TYPES = 1_000
# Beside the vehicle types, and their places beside the depots.
MOST_UNDER_WAY = 10_000
MOST_MATRIX_ROWS = 12_000
MOST_STEPS = 2_000
MOST_PERIODS = 2_000
MOST_PROFILES = 32
MOST_PRIORITY = 100
MOST_WINDOWS = 1_000
MOST_DIMENSIONS = 32
# The core keeps those that a route still owes as the bits of one word.
MOST_BREAKS = 64
MOST_SHIFTS = 200
# Of all vehicle types together.
MOST_TYPE_SHIFTS = 5_000
MOST_DEPOT_CHARGERS = 100
MOST_THREADS = 256
MOST_CHARACTERS = 100_000
LONGEST_ID = 1_000

LARGEST_AMOUNT = 1e12
LARGEST_TIME = 1e9
LARGEST_COORDINATE = 1e7
LOWEST_KW = 1e-6
LOWEST_EFFICIENCY = 1e-3
# A limit from here up is no limit. JSON has no infinity, so this is also how one is written.
UNLIMITED = 1e15

_T = TypeVar("_T")
Steps = tuple[tuple[float, float], ...]
ANY_TIME: Any = (0.0, math.inf)
# The `window` of a break that has none. No window that is given can equal it.
NO_WINDOW: Any = (math.inf, math.inf)
NO_EXTRA: Mapping[str, str] = NO_LABELS

optional = core_schema.nullable_schema


def parsed_by(parse: Callable[[Any], Any], shape: shapes.Shape | None = None) -> CoreSchema:
    """A rule that is a function. One for a field of a file says by `shape` what it takes."""
    return core_schema.no_info_plain_validator_function(parse, metadata={"json": shape})


def number(low: float, high: float) -> CoreSchema:
    return core_schema.float_schema(strict=True, allow_inf_nan=False, ge=low, le=high)


def whole(low: int, high: int) -> CoreSchema:
    return parsed_by(lambda value: _whole(value, low, high), shapes.between(low, high, "integer"))


def one_of(*words: str) -> CoreSchema:
    return core_schema.literal_schema(list(words))


def items(item: CoreSchema, least: int = 0, most: int | None = None) -> CoreSchema:
    return core_schema.tuple_schema(
        [item], variadic_item_index=0, min_length=least, max_length=most
    )


def named(item: CoreSchema, noun: str, most: int) -> CoreSchema:
    """An object with an item under each name."""

    def with_names(value: Any) -> dict[str, Any]:
        if not isinstance(value, Mapping):
            raise ValueError(f"must be an object with each {noun} under its name")
        return dict(_by_name(value, lambda each: each, noun, most))

    each = core_schema.dict_schema(ID, item, max_length=most)
    return core_schema.no_info_after_validator_function(
        Frozen, core_schema.no_info_before_validator_function(with_names, each)
    )


def is_number(value: object) -> bool:
    return type(value) in (int, float) or is_number_type(type(value))


def is_number_type(kind: type) -> bool:
    # Both pass for integers, but a flag is no amount and a duration hides its unit.
    return issubclass(kind, Real) and not issubclass(kind, (bool, np.timedelta64))


def is_list(value: object) -> bool:
    return isinstance(value, (list, tuple)) or (isinstance(value, np.ndarray) and value.ndim > 0)


def _bounded(value: Any, low: float, high: float, part: str = "") -> float:
    if not is_number(value) or value != value:
        raise ValueError(f"{part}must be a number")
    if not low <= value <= high:
        bound = f"at least {low:g}" if value < low else f"at most {high:g}"
        raise ValueError(f"{part}must be {bound}")
    return float(value)


def _is_unlimited(value: Any) -> bool:
    return value is None or (is_number(value) and value >= UNLIMITED)


def _limit(value: Any, low: float = 0.0, part: str = "") -> float:
    return math.inf if _is_unlimited(value) else _bounded(value, low, UNLIMITED, part)


def _whole(value: Any, low: int, high: int) -> int:
    if type(value) is int and low <= value <= high:
        return value
    if not is_number(value) or value != value or value in (math.inf, -math.inf) or value % 1:
        raise ValueError("must be a whole number")
    if not low <= int(value) <= high:
        raise ValueError(f"must be at least {low}" if value < low else f"must be at most {high}")
    return int(value)


def _count(value: Any) -> int | None:
    return None if _is_unlimited(value) else _whole(value, 0, int(UNLIMITED))


def _stock(value: Any) -> int | Mapping[str, int] | None:
    if not isinstance(value, Mapping):
        return _count(value)
    packs = partial(_whole, low=0, high=int(UNLIMITED))
    return _by_name(value, packs, "kind", MOST_VEHICLE_TYPES)


def _spans_by_kind(value: Any) -> Any:
    if not isinstance(value, Mapping):
        return _spans(value)
    return _by_name(value, _spans, "kind", MOST_VEHICLE_TYPES) or ()


def _by_name(
    value: Mapping[Any, Any], figure: Callable[[Any], _T], noun: str, most: int
) -> Frozen[_T]:
    if len(value) > most:
        raise ValueError(f"must have at most {most} {noun}s")
    figures = {}
    for name, each in value.items():
        if not isinstance(name, str) or not 0 < len(name) <= LONGEST_ID:
            raise ValueError(f"must name each {noun} in 1 to {LONGEST_ID} characters")
        _require_unicode(name)
        try:
            figures[name] = figure(each)
        except ValueError as error:
            raise ValueError(f"in {shown(name)} {error}") from None
    return Frozen(figures)


def _flag(value: Any) -> bool:
    if not isinstance(value, (bool, np.bool_)):
        raise ValueError("must be true or false")
    return bool(value)


def _extra(value: Any) -> Mapping[str, str]:
    if value is NO_EXTRA or value is None:
        return NO_EXTRA
    if not isinstance(value, Mapping):
        raise ValueError("must be an object whose values are text")
    for text in (*value, *value.values()):
        if not isinstance(text, str):
            raise ValueError("must hold only text in quotes")
        if len(text) > MOST_CHARACTERS:
            raise ValueError(f"must hold texts of at most {MOST_CHARACTERS} characters")
        _require_unicode(text)
    return Labels(value) if value else NO_EXTRA


def _require_unicode(text: str) -> None:
    if not text.isascii() and text.encode(errors="replace").decode() != text:
        raise ValueError("must be valid Unicode")


def _by_clock(value: Any, part: str) -> Any:
    """A clock time in minutes, and anything else as it is."""
    if isinstance(value, str):
        if not re.fullmatch(shapes.CLOCK["pattern"], value):
            raise ValueError(f'{part}must be a number of minutes, or a time like "8:30"')
        return 60 * int(value[:-3]) + int(value[-2:])
    if isinstance(value, datetime.time) and value.tzinfo is None:
        return 60 * value.hour + value.minute + value.second / 60
    return value


def _moment(value: Any, part: str = "") -> float:
    return _bounded(_by_clock(value, part), 0, LARGEST_TIME, part)


def _window(value: Any) -> Any:
    if value is None or value is ANY_TIME:
        return ANY_TIME
    if not is_list(value) or len(value) != 2:
        raise ValueError('must be [earliest, latest], in minutes or like "8:30"')
    earliest = _moment(value[0], "start ")
    latest = _limit(_by_clock(value[1], "end "), part="end ")
    if latest < earliest:
        raise ValueError("must not end before it starts")
    return earliest, latest


def _break_window(value: Any) -> Any:
    return NO_WINDOW if type(value) is tuple and value == NO_WINDOW else _window(value)


def _windows(value: Any) -> tuple[tuple[float, float], ...] | None:
    if value is None:
        return None
    if not is_list(value) or not 0 < len(value) <= MOST_WINDOWS or not all(map(is_list, value)):
        raise ValueError(f"must be a list of 1 to {MOST_WINDOWS} windows [earliest, latest]")
    return _each_window(value)


def _shifts(value: Any) -> tuple[tuple[float, float], ...] | None:
    if value is None:
        return None
    if not is_list(value) or not 0 < len(value) <= MOST_SHIFTS or not all(map(is_list, value)):
        raise ValueError(f"must be a list of 1 to {MOST_SHIFTS} shifts [earliest, latest]")
    return _each_window(value)


def _one_or_more_ids(value: Any) -> str | tuple[str, ...] | None:
    if value is None:
        return None
    names = list(value) if is_list(value) else [value]
    if not all(isinstance(name, str) for name in names):
        raise ValueError("must be text in quotes, or a list of such ids")
    if len(names) > MOST_DEPOT_CHARGERS:
        raise ValueError(f"must have at most {MOST_DEPOT_CHARGERS} entries")
    for name in names:
        if not 0 < len(name) <= LONGEST_ID:
            raise ValueError(f"must have 1 to {LONGEST_ID} characters in an id")
        _require_unicode(name)
    return str(value) if isinstance(value, str) else tuple(map(str, names)) or None


def _efficiency(value: Any) -> float:
    if is_number(value) and 1 < value <= 100:
        raise ValueError("must be a share of at most 1, such as 0.9 for 90 %")
    return _bounded(value, LOWEST_EFFICIENCY, 1)


def _spans(value: Any) -> tuple[tuple[float, float], ...]:
    if not is_list(value) or len(value) > MOST_WINDOWS or not all(map(is_list, value)):
        raise ValueError(f"must be a list of at most {MOST_WINDOWS} spans [from, to]")
    return _each_window(value)


def _each_window(value: Any) -> tuple[tuple[float, float], ...]:
    windows = []
    for index, window in enumerate(value):
        try:
            windows.append(_window(window))
        except ValueError as error:
            raise ValueError(f"entry {index}: {error}") from None
    return tuple(windows)


def _by_dimension(
    figure: Callable[[Any], float], shape: shapes.Shape, nothing: float
) -> CoreSchema:
    """A number, or an object of them. An empty object is `nothing`."""

    def parse(value: Any) -> float | Mapping[str, float]:
        if type(value) is float or not isinstance(value, Mapping):
            return figure(value)
        return _by_name(value, figure, "dimension", MOST_DIMENSIONS) or nothing

    named = shapes.by_name(shape, LONGEST_ID, MOST_DIMENSIONS)
    return parsed_by(parse, shapes.either(shape, named))


def goods(low: float, high: float) -> CoreSchema:
    def figure(value: Any) -> float:
        if type(value) is float and low <= value <= high:
            return value
        if is_number(value) and (value != value or value in (math.inf, -math.inf)):
            raise ValueError("must be a finite number")
        return _bounded(value, low, high)

    return _by_dimension(figure, shapes.between(low, high), 0.0)


def _steps(low: float, high: float, axis: str, last: float) -> CoreSchema:
    one = shapes.at_least(low) if high == math.inf else shapes.between(low, high)
    return parsed_by(_stepped(low, high, axis, last), shapes.either(one, _step_list(one, last)))


def _step_list(value: shapes.Shape, last: float) -> shapes.Shape:
    return shapes.array(shapes.pair(shapes.between(0, last), value), 1, MOST_STEPS)


def _stepped(low: float, high: float, axis: str, last: float) -> Callable[[Any], Any]:
    def level(value: Any, part: str) -> float:
        return _limit(value, low, part) if high == math.inf else _bounded(value, low, high, part)

    def is_checked(value: Any) -> bool:
        """Tells quickly the steps that come back with each variant of an instance."""
        if type(value) is not tuple or {*map(type, value)} != {tuple} or {*map(len, value)} != {2}:
            return False
        starts, levels = zip(*value, strict=True)
        return (
            {*map(type, starts + levels)} == {float}
            and starts[0] == 0
            and starts[-1] <= last
            and len(starts) <= MOST_STEPS
            and all(map(operator.lt, starts, starts[1:]))
            and math.isfinite(sum(levels))
            and low <= min(levels) <= max(levels) <= min(high, LARGEST_AMOUNT)
        )

    def parse(value: Any) -> Any:
        if not is_list(value):
            return level(value, "")
        if is_checked(value):
            return value
        if not 0 < len(value) <= MOST_STEPS or any(not is_list(s) or len(s) != 2 for s in value):
            raise ValueError(f"must be a number or 1 to {MOST_STEPS} steps [{axis}, value]")
        starts = [_bounded(s[0], 0, last, f"step {i}: {axis} ") for i, s in enumerate(value)]
        if starts[0] != 0 or starts != sorted(set(starts)):
            raise ValueError("steps must start from 0 and ascend")
        return tuple((starts[i], level(s[1], f"step {i}: value ")) for i, s in enumerate(value))

    return parse


def throttle(is_number_allowed: bool) -> CoreSchema:
    """Steps by minute, in which 0 is a pause. As a number, 0 would never end."""
    steps = _stepped(0, math.inf, "minute", LARGEST_TIME)
    stepped = _step_list(shapes.at_least(0), LARGEST_TIME)

    def parse(value: Any) -> Any:
        if is_list(value):
            return steps(value)
        if not is_number_allowed:
            raise ValueError("must be steps [minute, value]")
        return _bounded(value, LOWEST_KW, 1e18)

    return optional(parsed_by(parse, shapes.either(shapes.between(LOWEST_KW, 1e18), stepped)))


ID = core_schema.str_schema(strict=True, min_length=1, max_length=LONGEST_ID)
AMOUNT = number(0, LARGEST_AMOUNT)
SPEED = number(1e-3, LARGEST_AMOUNT)
FACTOR = number(1e-3, 1e3)
FLAG = parsed_by(_flag, {"type": "boolean"})
_MOMENT = shapes.either(shapes.between(0, LARGEST_TIME), shapes.CLOCK)
_SPAN = shapes.pair(_MOMENT, shapes.either(shapes.at_least(0), shapes.CLOCK))
_SPANS = shapes.array(_SPAN, 0, MOST_WINDOWS)
_ID = {"type": "string", "minLength": 1, "maxLength": LONGEST_ID}
_by_kind = partial(shapes.by_name, longest=LONGEST_ID, most=MOST_VEHICLE_TYPES)

_Time = float | str | datetime.time
_Span = tuple[float, float]
_GivenSpan = Sequence[_Time | None] | NDArray[Any]
_GivenSpans = Sequence[_GivenSpan] | NDArray[Any]
_OptionalSpans = Takes[Sequence[_Span] | None, _GivenSpans]
_Stepped = Takes[float | Steps, Sequence[Sequence[float] | NDArray[Any]] | NDArray[Any]]

Id = Annotated[str, ID]
Text = Annotated[str, core_schema.str_schema(strict=True, max_length=MOST_CHARACTERS)]
Extra = Annotated[Mapping[str, str], parsed_by(_extra, shapes.texts(MOST_CHARACTERS))]
Flag = Annotated[bool, FLAG]
Amount = Annotated[float, AMOUNT]
OptionalAmount = Annotated[float | None, optional(AMOUNT)]
Minutes = Annotated[float, number(0, LARGEST_TIME)]
Moment = Annotated[Takes[float, _Time], parsed_by(_moment, _MOMENT)]
Limit = Annotated[float, parsed_by(_limit, shapes.at_least(0))]
OptionalLimit = Annotated[float | None, optional(parsed_by(_limit, shapes.at_least(0)))]
Factor = Annotated[float, FACTOR]
Count = Annotated[int | None, parsed_by(_count, shapes.at_least(0, "integer"))]
Stock = Annotated[
    int | Mapping[str, int] | None,
    parsed_by(
        _stock,
        shapes.either(
            shapes.at_least(0, "integer"), _by_kind(shapes.between(0, UNLIMITED, "integer"))
        ),
    ),
]
Window = Annotated[
    Takes[_Span, _GivenSpan | None], parsed_by(_window, shapes.either(_SPAN, shapes.NULL))
]
BreakWindow = Annotated[
    Takes[_Span, _GivenSpan | None], parsed_by(_break_window, shapes.either(_SPAN, shapes.NULL))
]
OptionalWindow = Annotated[Takes[_Span | None, _GivenSpan], optional(parsed_by(_window, _SPAN))]
Windows = Annotated[
    _OptionalSpans,
    parsed_by(_windows, shapes.either(shapes.array(_SPAN, 1, MOST_WINDOWS), shapes.NULL)),
]
Shifts = Annotated[
    _OptionalSpans,
    parsed_by(_shifts, shapes.either(shapes.array(_SPAN, 1, MOST_SHIFTS), shapes.NULL)),
]
Spans = Annotated[Takes[Sequence[_Span], _GivenSpans], parsed_by(_spans, _SPANS)]
SpansByKind = Annotated[
    Takes[Sequence[_Span] | Mapping[str, Sequence[_Span]], _GivenSpans | Mapping[str, _GivenSpans]],
    parsed_by(_spans_by_kind, shapes.either(_SPANS, _by_kind(_SPANS))),
]
OptionalId = Annotated[str | None, optional(ID)]
Ids = Annotated[Sequence[str], items(ID)]
OneOrMoreIds = Annotated[
    str | Sequence[str] | None,
    parsed_by(
        _one_or_more_ids, shapes.either(_ID, shapes.array(_ID, 0, MOST_DEPOT_CHARGERS), shapes.NULL)
    ),
]
Goods = Annotated[float | Mapping[str, float], goods(0, LARGEST_AMOUNT)]
Room = Annotated[float | Mapping[str, float], _by_dimension(_limit, shapes.at_least(0), math.inf)]
Power = Annotated[_Stepped, _steps(LOWEST_KW, LARGEST_AMOUNT, "state of charge", 1)]
OptionalPower = Annotated[float | None, optional(number(LOWEST_KW, LARGEST_AMOUNT))]
PowerLimit = Annotated[_Stepped, _steps(LOWEST_KW, math.inf, "state of charge", 1)]
SitePower = Annotated[_Stepped, _steps(0, math.inf, "minute", LARGEST_TIME)]
SiteLoad = Annotated[_Stepped, _steps(-LARGEST_AMOUNT, LARGEST_AMOUNT, "minute", LARGEST_TIME)]
PowerCap = Annotated[float, parsed_by(partial(_limit, low=LOWEST_KW), shapes.at_least(LOWEST_KW))]
Efficiency = Annotated[float, parsed_by(_efficiency, shapes.between(LOWEST_EFFICIENCY, 1))]
Wages = Annotated[_Stepped, _steps(0, LARGEST_AMOUNT, "minute", LARGEST_TIME)]
Tariff = Annotated[_Stepped, _steps(-LARGEST_AMOUNT, LARGEST_AMOUNT, "minute", LARGEST_TIME)]
