"""Checked plans to report on. None takes a search."""

import html
import io
import re
from dataclasses import replace
from typing import Any

import numpy as np

import evrp_heri as ev
from tests.support.cases import Json, line, line_instance, route, scattered

HOSTILE = (
    "<script>window.hacked=1</script>",
    '"><img src=x onerror="window.hacked=1">',
    "</script><!--",
    "=1+1",
    "$x^$",
    "007",
    "<r>&</r>",
    "{{ 7*7 }} Müller & Söhne",
    "W" * 300,
)
# As a shop's system exports it.
ORDER = {"Customer no": "K-17", "Customer": "Deli", "Address": "60 Mill Lane,\nLeeds"}
ORDER |= {"Billing address": "1 Bank Row", "Contact phone": "0113 496 0064", "Floor": "2"}
ORDER |= {"Email address": "a@example.org", "Order value": "12.50", "Delivery notes": "Ring twice"}


def queue(second_start: float = 54, **changes: Json) -> ev.Verdict:
    """Two vans reach P's one plug at minute 50. The first charges until 54."""
    changes["P"] = {"capacity": 1} | changes.get("P", {})
    routes = [
        route(("D", 0), ("P", start, 4), (name, start + 14), ("D", start + 84))
        for start, name in ((50, "A"), (second_start, "B"))
    ]
    return ev.check(line_instance(**changes), ev.Plan(routes))


def searched(verdict: ev.Verdict, **more: Any) -> ev.Result:
    """As if a search had found it, after one plan that left a customer out and a dear one."""
    steps = [(0.1, 1, 10, 1, 1), (0.2, 2, 400, 2, 0), (0.5, 9, verdict.cost, 2, 0)]
    shared = {name: getattr(verdict, name) for name in ("instance", "plan", "cost", "missing")}
    history = tuple(ev.Progress(*step) for step in steps)
    return ev.Result(**shared, iterations=20, seconds=1.0, history=history, **more)


def hostile() -> ev.Verdict:
    """Every text is dangerous, and is in a violation, a reason or an extra as well."""
    depot, charger, *names = HOSTILE
    van = ev.VehicleType(depot, battery_kwh=1, consumption_kwh_per_km=1)
    instance = ev.Instance(
        name=" ".join(HOSTILE),
        travel=ev.Haversine(speed_kmh=60),
        depots=[ev.Depot(depot, lat=50, lon=8)],
        vehicle_types=[van],
        stations=[ev.Charger(charger, lat=50.1, lon=8, power_kw=60, extra={names[0]: depot})],
        customers=[
            ev.Customer(name, lat=50.2, lon=8 + index / 10, extra={"note": name})
            for index, name in enumerate(names)
        ],
    )
    stops = [(depot, 0), (charger, 20, 1), *((name, 100) for name in names[1:]), (depot, 999)]
    plan = ev.Plan([route(*stops, vehicle_type=depot)], [ev.Unserved(names[0], charger)])
    return ev.check(instance, plan)


def on_the_globe(**spots: tuple[float, float]) -> ev.Verdict:
    """The plan of `queue`, with each place at a `(lat, lon)`, for drawing."""
    data = line()
    places = [place for group in ("depots", "stations", "customers") for place in data[group]]
    km = [[abs(a["x"] - b["x"]) for b in places] for a in places]
    for place in places:
        del place["x"], place["y"]
        place.update(zip(("lat", "lon"), spots.get(place["id"], ()), strict=False))
    ids = [place["id"] for place in places]
    data["travel"] = {"metric": "matrix", "ids": ids, "distance_km": km, "duration_min": km}
    return ev.check(ev.Instance.from_dict(data), queue().plan)


def fleet(vehicles: int, each: int) -> ev.Verdict:
    """Every van has time to spare, and takes its turn at one plug."""
    instance = scattered(vehicles * each)
    van = replace(instance.vehicle_types[0], battery_kwh=1000, shift=(0, np.inf))
    instance = replace(instance, vehicle_types=[van]).with_overrides(plugs=1)
    routes = []
    for turn in range(vehicles):
        own = instance.customers[turn * each : (turn + 1) * each]
        stops = [(customer.id, 1000 + 200 * index) for index, customer in enumerate(own)]
        charge = ("P", 50 + 5 * turn, 2.5)
        routes.append(route(("D", 4 * turn), charge, *stops, ("D", 1000 + 200 * each)))
    return ev.check(instance, ev.Plan(routes))


def odd_days() -> dict[str, ev.Verdict]:
    """Where a range is empty or vast, or something to divide by is zero."""
    alone = {"customers": [], "stations": []}
    diesel = line_instance(van={"battery_kwh": 0, "consumption_kwh_per_km": 0}, S={"swap_min": 0})
    stubs = [route(), route(("A", -30)), route(("D", -1e18), ("P", 0, -5), ("P", 9, 1e18))]
    return {
        "only a depot": ev.check(line_instance(top=alone), ev.Plan([])),
        "no routes": ev.check(line_instance(B={"skip_penalty": 5}), ev.Plan([])),
        "no battery": ev.check(diesel, ev.Plan([route(("D", 0), ("S", 50), ("D", 100))])),
        "no coordinates": on_the_globe(),
        "nonsense": ev.check(line_instance(), ev.Plan(stubs)),
    }


def words_of(checked: ev.Result | ev.Verdict) -> str:
    """The text of its report."""
    checked.write_report(page := io.StringIO())
    text = re.sub(r"<(script|style).*?</\1>|<[^>]*>", " ", page.getvalue(), flags=re.DOTALL)
    return " ".join(html.unescape(text).split())
