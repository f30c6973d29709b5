"""Clock times, as minutes from the start of the day."""

import re
from functools import lru_cache
from itertools import islice
from typing import Any

from evrp_heri._errors import ambiguous, bad_value
from evrp_heri._validation import shown
from evrp_heri.formats._tables.cells import in_ascii

DAY = 1440

_CLOCK = re.compile(
    r"(?P<hour>\d{1,4})"
    r"(?:(?::|h(?=\d)|\.(?=\d\d\s?[apu]))(?P<minute>\d\d)(?::(?P<second>\d\d(?:\.\d{1,9})?))?)?"
    r"\s?(?:(?P<half>[ap])\.?(?:\s?m\.?)?|(?P<word>uhr)|h)?",
    re.ASCII,
)
_NAMED = {"noon": 720.0, "12 noon": 720.0, "midday": 720.0, "midnight": 0.0, "12 midnight": 0.0}
_RANGE = re.compile(
    r"\s+(?:to|-|and|until|till|bis|tot|à)\s+|[\u2010-\u2015~\N{WAVE DASH}]", re.IGNORECASE
)
_LEAD = re.compile(r"^(from|between|von|van|de) ", re.IGNORECASE)
_HOUR = re.compile(r"(?P<hour>\d\d?)(?:[:.](?P<minute>\d\d)(?::\d\d)?)?", re.ASCII)
_HALF = re.compile(r"(?<![a-z])[ap]\.?(\s?m\.?)?$|noon$|midday$|midnight$", re.IGNORECASE)
_HOURS_UNIT = re.compile(r"\d ?(uhr|h|hrs?|hours?)$", re.IGNORECASE)
_MILITARY = re.compile(r"\d{4}-\d{4} ?(uhr|h|hrs?|hours?)", re.IGNORECASE)
_NOON = 720
_T = r"\d\d?:\d\d(?::\d\d)?(?: [ap]m)?"
_MONTHS = "janfebmaraprmayjunjulaugsepoctnovdec"
_MONTH = rf"\b({'|'.join(re.findall('...', _MONTHS))})[a-z]{{0,6}}\.?"
# Other ways to write a time, in the order in which they are put into the usual one. Only the
# first three can be in ASCII.
_WORDINGS: dict[str, Any] = {
    rf"(?i)(?<![\d:])(\d\d?)(?:st|nd|rd|th|\.)?[ -]{_MONTH}[ -](\d{{4}}|\d\d(?![\d:]))": (
        lambda t: _date(t[3], t[2], t[1])
    ),
    rf"(?i){_MONTH} (\d\d?)(?:st|nd|rd|th)?,? (\d{{4}})": lambda t: _date(t[3], t[1], t[2]),
    r"(?<![\d:])(\d\d?):(\d\d?):(\d\d?)(?![\d:])": lambda t: f"{t[1]}:{t[2]:0>2}:{t[3]:0>2}",
    r"(\d{4})年(\d\d?)月(\d\d?)日 ?": r"\1-\2-\3 ",
    r"(?<![\d:点點时時])(\d\d?)(?=[-~至到]\d\d?[点點时時])": r"\1点",
    r"(\d\d?)[点點时時]半": r"\1:30",
    r"(\d\d?)[点點时時](?:(\d\d?)分?|整|钟)?": lambda t: f"{t[1]}:{t[2] or 0:0>2}",
    r"(?:下午|中午(?=1:)|(?:晚上|傍晚)(?!0?[1-4]:))((?:0?[1-9]|1[01]):\d\d)": r"\1 pm",
    r"(?:凌晨|晚上)12:": "0:",
    r"(?:上午|早上|凌晨|中午|下午|晚上|傍晚)(?=\d)": "",
    r"(?:次日|第二天)(\d\d?)(?=:\d\d(?! pm))": lambda t: str(int(t[1]) + 24),
    rf"({_T})[之以]?前": r"before \1",
    rf"({_T})[之以]?后": r"after \1",
    r"(?<=[\dm]) ?(?:至|到|\u2014+) ?(?=\d)": "-",
    r"^(全天|不限|任意时间)$": "any time",
    r"^上午$": "am",
    r"^下午$": "pm",
}


def _date(year: str, month: str, day: str) -> str:
    return f"{'20' * (len(year) < 4)}{year}-{_MONTHS.index(month.lower()) // 3 + 1:02}-{day:0>2}"


@lru_cache(maxsize=4096)
def in_english(text: str) -> str:
    """`下午2点至4点` as `2:00 pm-4:00`, and `6:0:0` as `6:00:00`."""
    text = in_ascii(text)
    for wording, usual in islice(_WORDINGS.items(), 3 if text.isascii() else None):
        text = re.sub(wording, usual, text)
    return text.rstrip()


def clock_minutes(text: str) -> float | None:
    """`8:30`, `8:30 PM`, `8h30` or `26:00` in minutes; `None` for text that is no clock time."""
    word = " ".join(in_english(text[:100]).lower().split())
    match = _CLOCK.fullmatch(word)
    if not match or not (match["minute"] or match["half"] or match["word"]):
        return _NAMED.get(word)
    hour, minute, second = (float(match[part] or 0) for part in ("hour", "minute", "second"))
    if minute >= 60 or second >= 60 or (match["half"] and hour > 12):
        raise bad_value(f"{shown(text)} is no time of day")
    if match["half"]:
        hour = hour % 12 + 12 * (match["half"] == "p")
    return 60 * hour + minute + second / 60


def ends_of(text: str) -> list[str]:
    """The two parts of `8:00-12:00` or `[480, 720]`."""
    text = _LEAD.sub("", " ".join(in_ascii(text[:200]).split()))
    if text.startswith(("[", "(")):
        ends = [end.strip(" '\"") for end in text.strip("[]()").split(",")]
    else:
        ends = _RANGE.split(text) if _RANGE.search(text) else text.split("-")
    if len(ends) != 2:
        raise bad_value(f"must be two times such as 8:00-12:00, got {shown(text)}")
    return _completed(ends[0].strip(), ends[1].strip())


def _completed(first: str, last: str) -> list[str]:
    """People say "pm" or "h" once for both ends, as in `1-3pm`, `9am-5` and `8-12h`."""
    start, end = _HOUR.fullmatch(first), _HOUR.fullmatch(last)
    if start and _HOURS_UNIT.search(last):
        return [_by_the_hour(first), _by_the_hour(last)]
    if _MILITARY.fullmatch(f"{first}-{last}"):
        return [f"{first[:2]}:{first[2:]}", f"{last[:2]}:{last[2:4]}"]
    if end and _HOURS_UNIT.search(first):
        raise ambiguous(f"{shown(last)} may be minutes or a time of day; write it like 8:30")
    if start and _HALF.search(last) and (closes := clock_minutes(last)) is not None:
        if closes < 60 and _is_on_dial(start):
            raise ambiguous(f'{shown(first)} may be morning or evening; add "am" or "pm"')
        # The later reading that is still before the end: 1-3pm is short, and 11-1pm spans noon.
        readings = _readings(start)
        return [as_clock(max((r for r in readings if r < closes), default=readings[-1])), last]
    if end and _HALF.search(first) and (opens := clock_minutes(first)) is not None:
        readings = _readings(end)
        return [first, as_clock(min((r for r in readings if r > opens), default=readings[0]))]
    return [first, last]


def _by_the_hour(end: str) -> str:
    """In a range, `8.30 h` is half past eight, but `8.5 h` is left as a number of hours."""
    time = _HOUR.fullmatch(re.sub(r" ?[a-zA-Z]+$", "", end))
    return f"{time['hour']}:{time['minute'] or '00'}" if time else end


def _is_on_dial(time: re.Match[str]) -> bool:
    """Whether it may be a time of the twelve-hour clock, which `08:00` and `13:00` are not."""
    return time["hour"][0] != "0" and int(time["hour"]) <= 12


def _readings(time: re.Match[str]) -> list[float]:
    minutes = clock_minutes(f"{time['hour']}:{time['minute'] or '00'}") or 0.0
    return [minutes % _NOON, minutes % _NOON + _NOON] if _is_on_dial(time) else [minutes]


def lacks_its_half(first: str, last: str) -> bool:
    """Whether a start such as `1:00` before `3:00 PM` may as well be in the afternoon."""
    start = _HOUR.fullmatch(first)
    if not start or ":" not in first or not _is_on_dial(start) or not _HALF.search(last):
        return False
    return start["hour"] != "12" and _readings(start)[1] < (clock_minutes(last) or 0)


def closing(start: float, end: float) -> float:
    """The minute at which a span ends whose end was given by the clock."""
    if end == 0:
        return DAY
    if end < start:
        # It may as well be a night, a missing PM or two swapped cells.
        is_afternoon = end < _NOON and start < end + _NOON
        raise ambiguous(
            f"ends at {as_clock(end)}, before it starts at {as_clock(start)}; "
            f"for the next day, write {as_clock(end + DAY)}"
            + (f", and for the afternoon {as_clock(end + _NOON)}" if is_afternoon else "")
        )
    return end


def as_clock(minutes: float) -> str:
    return f"{minutes // 60:.0f}:{minutes % 60 // 1:02.0f}"
