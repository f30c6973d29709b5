"""Times and amounts as a dispatcher reads them."""

import datetime as dt
import math
from dataclasses import dataclass

from evrp_heri._model.amounts import Amount
from evrp_heri._model.clocks import on_the_clocks
from evrp_heri._model.places import Place
from evrp_heri._model.vehicles import VehicleType

DAY_MIN = 24 * 60
_COUNTED = ("parcel", "pallet", "unit", "package", "carton", "crate", "cage", "tote", "item")
_ONE = {"boxes": "box", **{f"{noun}s": noun for noun in _COUNTED}}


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


@dataclass(frozen=True)
class Clocks:
    """Words a plan's minutes as the clocks show them, which may change after its `midnight`."""

    midnight: dt.datetime | None = None

    def show(self, minutes: float) -> float:
        return on_the_clocks(self.midnight, minutes)

    def time(self, minutes: float) -> str:
        return clock(self.show(_whole(minutes)))

    def hours(self, minutes: float) -> str:
        return elapsed(self.show(_whole(minutes)))

    def period(self, start: float, end: float) -> str:
        return f"{self.time(start)}\N{EN DASH}{self.time(end)}"

    def opening(self, window: tuple[float, float]) -> str:
        """A window in words; nothing for one that is always open."""
        earliest, latest = window
        if math.isinf(latest):
            return f"from {self.time(earliest)}" if earliest > 0 else ""
        return self.period(earliest, latest)

    def slot(self, window: tuple[float, float]) -> str:
        """A customer's window, which may be only a deadline."""
        is_deadline = window[0] == 0 and window[1] < math.inf
        return f"by {self.time(window[1])}" if is_deadline else self.opening(window)


def duration(minutes: float) -> str:
    hours, minute = divmod(_whole(minutes), 60)
    return f"{hours:,} h {minute:02} min" if hours > 0 else f"{_whole(minutes)} min"


def amount(value: float, digits: int = 2) -> str:
    """Without trailing zeros."""
    return f"{round(value, digits) + 0.0:,.{digits}f}".rstrip("0").rstrip(".")


def goods(what: Amount, unit: str) -> str:
    """`120 kg, 3 parcels`. `unit` is that of a bare number, if it is known."""
    parts = {unit: what} if isinstance(what, (int, float)) else what
    named = [
        f"{amount(value)} {_ONE.get(name, name) if value == 1 else name}".strip()
        for name, value in parts.items()
        if round(value, 2)
    ]
    return ", ".join(named) or "0"


def listed(names: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def details(item: Place | VehicleType) -> list[str]:
    """The user's own columns, a line each."""
    return [f"{name}: {text}" for name, text in item.extra.items() if text not in ("", item.id)]
