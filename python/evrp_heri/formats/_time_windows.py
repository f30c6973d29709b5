"""What Solomon's files share with their descendants: numbered rows, and fewest vehicles first."""

import math
from collections.abc import Sequence
from typing import Any

from evrp_heri._errors import missing
from evrp_heri.formats._lines import Line

Fields = dict[str, Any]

COLUMNS = ("number", "x", "y", "demand", "ready time", "due date", "service time")


def vehicles_first(depot: Fields, customers: Sequence[Fields]) -> float:
    """A fixed cost that outweighs any saving in distance."""
    out_and_back = sum(2 * math.hypot(c["x"] - depot["x"], c["y"] - depot["y"]) for c in customers)
    return float(max(10_000, round(out_and_back, -3)))


def place(line: Line, words: Sequence[str]) -> Fields:
    """The row of a customer or the depot, from its words for `COLUMNS`."""
    x, y, demand, ready, due, service = map(line.number, words[1:], COLUMNS[1:])
    name = str(line.whole(words[0], "the number"))
    return {
        "id": name,
        "x": x,
        "y": y,
        "demand": demand,
        "window": [ready, due],
        "service_min": service,
    }


def assembled(
    rows: Sequence[Line], places: Sequence[Fields], fleet: Line, words: Sequence[str]
) -> Fields:
    """The first place is the depot. `words` are the fleet's size and capacity."""
    if not places:
        raise missing("the depot's row is missing; the file may be cut off")
    depot, *customers = places
    if depot.pop("demand") or depot.pop("service_min"):
        raise rows[0].error("the first row is the depot, so its demand and service time must be 0")
    vehicle = {
        "id": "vehicle",
        "count": fleet.whole(words[0], "the number of vehicles"),
        "load_capacity": fleet.number(words[1], "the capacity"),
        "battery_kwh": 1,
        "consumption_kwh_per_km": 0,
        "fixed_cost": vehicles_first(depot, customers),
        "shift": depot.pop("window"),
    }
    return {
        "travel": {"metric": "euclidean", "speed_kmh": 60},
        "depots": [depot],
        "customers": customers,
        "vehicle_types": [vehicle],
    }
