"""Times and amounts as a dispatcher reads them."""

from evrp_heri._model.amounts import Amount
from evrp_heri._model.calendar import DAY_MIN, elapsed, whole
from evrp_heri._model.places import Place
from evrp_heri._model.vehicles import VehicleType

_COUNTED = ("parcel", "pallet", "unit", "package", "carton", "crate", "cage", "tote", "item")
_ONE = {"boxes": "box", **{f"{noun}s": noun for noun in _COUNTED}}


def clock(minutes: float) -> str:
    """As `replan` reads a time on the plan's clock: `08:30`, or `01:30 +1d`."""
    days, minute = divmod(whole(minutes), DAY_MIN)
    return elapsed(minute) + (f"\N{NO-BREAK SPACE}{days:+}d" if days else "")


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


def capital(text: str) -> str:
    """Unlike `str.capitalize`, it leaves ids and days as they are."""
    return text[:1].upper() + text[1:]


def listed(names: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def details(item: Place | VehicleType) -> list[str]:
    """The user's own columns, a line each."""
    return [f"{name}: {text}" for name, text in item.extra.items() if text not in ("", item.id)]
