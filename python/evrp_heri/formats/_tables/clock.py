"""Clock times, as minutes from the start of the day."""

import re

from evrp_heri._errors import InputError
from evrp_heri._validation import shown
from evrp_heri.formats._tables.cells import in_ascii

DAY = 1440

_CLOCK = re.compile(
    r"(?P<hour>\d{1,4})"
    r"(?:(?::|h(?=\d)|\.(?=\d\d\s?[apu]))(?P<minute>\d\d)(?::(?P<second>\d\d(?:\.\d{1,9})?))?)?"
    r"\s?(?:(?P<half>[ap])\.?(?:\s?m\.?)?|(?P<word>uhr)|h)?",
    re.ASCII,
)
_NAMED = {"noon": 720.0, "midnight": 0.0}
_RANGE = re.compile(r"\s+(?:to|-)\s+|[\N{EN DASH}\N{EM DASH}]")


def clock_minutes(text: str) -> float | None:
    """`8:30`, `8:30 PM`, `8h30` or `26:00` in minutes; `None` for text that is no clock time."""
    word = " ".join(in_ascii(text[:100]).lower().split())
    match = _CLOCK.fullmatch(word)
    if not match or not (match["minute"] or match["half"] or match["word"]):
        return _NAMED.get(word)
    hour, minute, second = (float(match[part] or 0) for part in ("hour", "minute", "second"))
    if minute >= 60 or second >= 60 or (match["half"] and hour > 12):
        raise InputError(f"{shown(text)} is no time of day")
    if match["half"]:
        hour = hour % 12 + 12 * (match["half"] == "p")
    return 60 * hour + minute + second / 60


def ends_of(text: str) -> list[str]:
    """The two parts of `8:00-12:00` or `[480, 720]`."""
    text = " ".join(text[:200].split())
    if text.startswith(("[", "(")):
        ends = [end.strip(" '\"") for end in text.strip("[]()").split(",")]
    else:
        ends = _RANGE.split(text) if _RANGE.search(text) else text.split("-")
    if len(ends) != 2:
        raise InputError(f"must be two times such as 8:00-12:00, got {shown(text)}")
    return [end.strip() for end in ends]


def closing(start: float, end: float) -> float:
    """The minute at which a span ends whose end was given by the clock."""
    if end == 0:
        return DAY
    if end < start:
        # It may as well be a night, a missing PM or two swapped cells.
        raise InputError(
            f"ends at {as_clock(end)}, before it starts at {as_clock(start)}; "
            f"for the next day, write {as_clock(end + DAY)}"
        )
    return end


def as_clock(minutes: float) -> str:
    return f"{minutes // 60:.0f}:{minutes % 60 // 1:02.0f}"
