"""Days on a straight road from the depot "D", on which a km takes a minute and a kWh."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import evrp_heri as ev


def line(
    customers: Mapping[str, float], chargers: Mapping[str, float], **fields: Any
) -> ev.Instance:
    """Places by their km. `fields` are the van's, or under a place's id those of that place."""

    def place(name: str, km: float, **usual: Any) -> dict[str, Any]:
        return {"id": name, "x": km, "y": 0} | usual | dict(fields.pop(name, {}))

    data = {
        "travel": {"metric": "euclidean", "speed_kmh": 60},
        "depots": [place("D", 0)],
        "customers": [place(*each) for each in customers.items()],
        "stations": [place(*each, kind="charge", power_kw=60) for each in chargers.items()],
    }
    van = {"id": "van", "battery_kwh": 500, "consumption_kwh_per_km": 1} | fields
    return ev.Instance.from_dict(data | {"vehicle_types": [van]})


def in_traffic(instance: ev.Instance, factors: Mapping[float, float]) -> ev.Instance:
    """With a `speed_factor` from each of these minutes."""
    traffic = [ev.Period(from_min=at, speed_factor=factor) for at, factor in factors.items()]
    return replace(instance, travel=replace(instance.travel, traffic=traffic))


def route(*stops: tuple[Any, ...] | ev.Stop) -> ev.Route:
    return ev.Route("van", [s if isinstance(s, ev.Stop) else ev.Stop(*s) for s in stops])


def planned(instance: ev.Instance, plan: ev.Plan) -> None:
    """Writes `day.json` and `plan.json` in the working folder."""
    instance.write("day.json")
    plan.write("plan.json")


def yard(**fields: Any) -> ev.Instance:
    """Chargers Y and Z at the depot, an empty van, and A and B at 20 kWh there and back."""
    van = {"battery_kwh": 60, "initial_kwh": 0, "D": {"charger": ["Y", "Z"]}}
    return line({"A": 10, "B": 10}, {"Y": 0, "Z": 0}, **van | fields)


def errand(
    customer: str, leaves: float, plugged: float | None, kwh: float = 20, **more: Any
) -> ev.Route:
    """In the `yard`: a charge, then 20 minutes out. `more` is the `vehicle`, or the charge's."""
    vehicle = more.pop("vehicle", None)
    added = None if plugged is None else kwh
    first = ev.Stop("D", leaves, added, charge_start_min=plugged, **more)
    return replace(route(first, (customer, leaves + 10), ("D", leaves + 20)), vehicle=vehicle)


def plan_of(*routes: ev.Route) -> ev.Plan:
    """For the `yard`."""
    served = {stop.id for each in routes for stop in each.stops}
    return ev.Plan(routes, [ev.Unserved(name) for name in "AB" if name not in served])
