"""The days that a cell names: dates, weekdays, and lists and ranges of either."""

import datetime as dt
import re
from typing import Any

from evrp_heri._errors import InputError, bad_argument, bad_value
from evrp_heri._validation import rules, shown
from evrp_heri.formats._tables.cells import text_of
from evrp_heri.formats._tables.clock import in_english
from evrp_heri.formats._tables.dates import DATE, MOST_DAYS, Calendar

# A number is a weekday, from 0 for Monday. No day at all stands for any.
Days = tuple[dt.date | int, ...]

_WEEKDAYS = (
    "mondays?|mon|mo|montag|lundi|lunes|(?:周|星期)一",
    "tuesdays?|tues?|tu|dienstag|di|mardi|martes|(?:周|星期)二",
    "wednesdays?|weds?|we|mittwoch|mi|mercredi|miércoles|(?:周|星期)三",
    "thursdays?|thurs?|thu|th|donnerstag|do|jeudi|jueves|(?:周|星期)四",
    "fridays?|fri|fr|freitag|vendredi|viernes|(?:周|星期)五",
    "saturdays?|sat|sa|samstag|samedi|sábado|(?:周|星期)六",
    "sundays?|sun|su|sonntag|so|dimanche|domingo|(?:周|星期)[日天]",
)
_RUNS = {r"\b(week ?days|work ?days)\b|工作日": "mon-fri", r"\bweekends?\b|周末": "sat-sun"}
_WEEKDAY = rf"(?<![a-z])(?:{'|'.join(_WEEKDAYS)})(?![a-z])\.?"
_TO, _AND = r" ?(?:[-\u2013~至到]|\.\.|to|through|bis) ?", r"(?:[\s,;|/&+]|and|or)"
_RUN = re.compile(rf"({DATE}|{_WEEKDAY})(?:{_TO}({DATE}|{_WEEKDAY}))?")
_LABEL = re.compile(rf"({_WEEKDAY}(?:(?:{_TO}|{_AND}{{1,5}}){_WEEKDAY})*)")
_NAMED = re.compile("|".join([_WEEKDAY, *_RUNS]))
_BESIDE_DATE = re.compile(rf"{_WEEKDAY},? (?={DATE})")
_ANY = re.compile(r"any( ?day)?|all( days| week)?|every ?day|daily|flex(ible)?|不限|每天|any time")
_CLOSED = re.compile("closed|off|geschlossen|休息")
_LONGEST = 1_000


def _text(cell: Any) -> str:
    text = ", ".join(map(text_of, cell)) if rules.is_list(cell) else text_of(cell)
    text = _BESIDE_DATE.sub("", in_english(text[:_LONGEST]).lower())
    for words, run in _RUNS.items():
        text = re.sub(words, run, text)
    return text


def dates_in(cell: Any) -> list[str]:
    """As times, by which a `Calendar` tells days from months."""
    return [f"{date} 0:00" for date in re.findall(DATE, _text(cell))]


def days_in(cell: Any, calendar: Calendar | None = None) -> Days:
    """`2027-01-05`, `Mon-Fri`, `Tue, Thu` or `any`, in the order given."""
    if _ANY.fullmatch(text := re.sub(r"[ t]0?0:00(:00)?\b", "", _text(cell))):
        return ()
    runs, calendar = _RUN.findall(text), calendar or Calendar(dates_in(cell), None)
    if not runs or not re.fullmatch(f"{_AND}*", _RUN.sub("", text)):
        raise bad_value(f"must be days such as 2027-01-05, Mon-Fri or any, got {shown(cell)}")
    days: list[dt.date | int] = []
    for first, last in runs:
        start, end = (_day(each, calendar) for each in (first, last or first))
        if isinstance(start, int) and isinstance(end, int):
            days += ((start + n) % 7 for n in range((end - start) % 7 + 1))
        elif isinstance(start, int) or isinstance(end, int) or end < start:
            raise bad_value(f"{first} to {last} is no range of days")
        else:
            # One day too many is enough for the plan to be refused.
            days += (start + dt.timedelta(n) for n in range(min((end - start).days, MOST_DAYS) + 1))
    return tuple(dict.fromkeys(days))


def days_given(given: Any) -> Days:
    """The days that the user has chosen for the plan, with the first one first."""
    if given is None:
        return ()
    try:
        days = days_in(given)
    except InputError as error:
        raise bad_argument(f"days: {error}") from None
    dates = sorted(day for day in days if isinstance(day, dt.date))
    if not days or 0 < len(dates) < len(days) or Calendar(dates_in(given), None).is_open:
        raise bad_argument(
            f"days must be weekdays, or dates with the year first, got {shown(given)}"
        )
    return tuple(dates) or days


def _day(text: str, calendar: Calendar) -> dt.date | int:
    found = (n for n, names in enumerate(_WEEKDAYS) if re.fullmatch(rf"({names})\.?", text))
    return calendar.date(text) if text[0].isdigit() else next(found)


def by_weekday(cell: Any) -> list[tuple[Days, Any]]:
    """The times of `Mon-Fri 7:00-16:00; Sat 8:00-12:00`, each with its days."""
    if not isinstance(cell, str) or not _NAMED.search(cell[:_LONGEST].lower()):
        return [((), cell)]
    parts = [part.strip(" ,;:|()\n") for part in _LABEL.split(_text(cell))]
    if len(parts) == 1:
        return [((), parts[0])]
    if parts[0] and parts[-1]:
        raise bad_value(f"must give each time its days, as Mon-Fri 7:00-16:00, got {shown(cell)}")
    pairs = zip(parts[1::2], parts[::2] if parts[0] else parts[2::2], strict=False)
    found = [(days_in(days), times or "all day") for days, times in pairs]
    return [pair for pair in found if not _CLOSED.fullmatch(pair[1])] or [((), cell)]


def day_name(day: dt.date | int) -> str:
    return _WEEKDAYS[day][:3].title() if isinstance(day, int) else str(day)
