"""Builds the plan that users read from the extension module's arrays."""

from itertools import islice
from typing import TYPE_CHECKING

from evrp_heri._model.instance import Instance
from evrp_heri._model.plan import Costs, Plan, Route, Stop, Unserved
from evrp_heri._to_core import places_of

if TYPE_CHECKING:
    from evrp_heri._core import Checked


def plan_from(instance: Instance, data: "Checked") -> tuple[Plan, tuple[str, ...]]:
    """The plan with all its figures, and the ids of the required customers it leaves out."""
    ids = [place.id for place in places_of(instance)]
    kinds = ["depot"] * len(instance.depots) + ["customer"] * len(instance.customers)
    kinds += [station.kind for station in instance.stations]

    places = data["places"].tolist()
    start_min, added_kwh, *figures = data["figures"].reshape(-1, 8).T.tolist()
    stops = map(
        Stop,
        [ids[place] for place in places],
        start_min,
        [kwh if kinds[at] == "charge" else None for at, kwh in zip(places, added_kwh, strict=True)],
        [kinds[place] for place in places],
        *figures,
        [plug or None for plug in data["plugs"].tolist()],
    )
    routes = tuple(
        Route(instance.vehicle_types[vehicle_type].id, tuple(islice(stops, length)), km, cost)
        for vehicle_type, length, km, cost in data["routes"]
    )
    unserved = tuple(Unserved(ids[place], reason) for place, reason in data["unserved"])
    plan = Plan(routes, unserved, data["cost"], Costs(*data["costs"]))
    return plan, tuple(ids[place] for place in data["missing"])
