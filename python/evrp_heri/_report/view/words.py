"""Times and amounts as a dispatcher reads them."""

import math

from evrp_heri._model.places import Place

DAY_MIN = 24 * 60


def _whole(minutes: float) -> int:
    # `round` would send 8:30.5 down and 8:31.5 up.
    return math.floor(minutes + 0.5)


def clock(minutes: float) -> str:
    """`08:30`, or `01:30 +1d` on the next day."""
    days, minute = divmod(_whole(minutes), DAY_MIN)
    return elapsed(minute) + (f"\N{NO-BREAK SPACE}{days:+}d" if days else "")


def elapsed(minutes: float) -> str:
    """`08:30`, or `25:30` on the next day, which a spreadsheet reads as a time."""
    hours, minute = divmod(abs(_whole(minutes)), 60)
    return f"{'-' if _whole(minutes) < 0 else ''}{hours:02}:{minute:02}"


def period(start: float, end: float) -> str:
    return f"{clock(start)}\N{EN DASH}{clock(end)}"


def opening(window: tuple[float, float]) -> str:
    """A window in words; nothing for one that is always open."""
    earliest, latest = window
    if math.isinf(latest):
        return f"from {clock(earliest)}" if earliest > 0 else ""
    return period(earliest, latest)


def duration(minutes: float) -> str:
    if 0 < minutes < 1:
        return f"{_whole(minutes * 60)} s"
    hours, minute = divmod(_whole(minutes), 60)
    return f"{hours:,} h {minute:02} min" if hours > 0 else f"{_whole(minutes)} min"


def amount(value: float, digits: int = 2) -> str:
    """Without trailing zeros."""
    return f"{round(value, digits) + 0.0:,.{digits}f}".rstrip("0").rstrip(".")


def listed(names: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def details(place: Place) -> list[str]:
    """The user's own columns, a line each."""
    return [f"{name}: {text}" for name, text in place.extra.items() if text]
