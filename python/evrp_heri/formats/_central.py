"""What CENTRAL's `.mat` and `.dat` files mean: distance only, and refuelling in a fixed time."""

from dataclasses import dataclass
from typing import Any

from evrp_heri._errors import bad_value
from evrp_heri._model.instance import Instance

KINDS = "d (depot), f (station) or c (customer)"


@dataclass(frozen=True)
class Row:
    id: str
    kind: str
    x: float
    y: float


def build(
    name: str,
    rows: list[Row],
    *,
    bays: int,
    shift_hours: float,
    battery: float = 32,
    consumption: float = 0.2,
    speed: float = 40,
    service_hours: float = 0.5,
    refuel_hours: float = 0.5,
) -> Instance:
    def places(code: str, **fields: object) -> list[dict[str, Any]]:
        return [
            {"id": row.id, "x": row.x, "y": row.y, **fields} for row in rows if row.kind == code
        ]

    if len(depots := places("d")) != 1:
        raise bad_value(f"expected one place of type d, the depot, found {len(depots)}")
    vehicle = {
        "id": "van",
        "battery_kwh": battery,
        "consumption_kwh_per_km": consumption,
        "shift": [0, 60 * shift_hours],
    }
    fields = {
        "name": name,
        "travel": {"metric": "euclidean", "speed_kmh": speed},
        "depots": depots,
        "customers": places("c", service_min=60 * service_hours),
        "stations": places("f", kind="swap", swap_min=60 * refuel_hours, capacity=bays),
        "vehicle_types": [vehicle],
    }
    return Instance.from_dict(fields)
