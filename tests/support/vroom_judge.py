"""Replays a reply under VROOM's rules, from the request alone and without the package."""

from collections import Counter
from typing import Any

Fields = dict[str, Any]
ALWAYS = [0, 2**32 - 1]
SUMS = ("cost", "setup", "service", "duration", "waiting_time", "priority")


def tasks_of(request: Fields) -> dict[tuple[str, int], Fields]:
    tasks = {("job", job["id"]): job for job in request.get("jobs", ())}
    for shipment in request.get("shipments", ()):
        shared = {name: shipment[name] for name in ("skills", "priority") if name in shipment}
        for role in ("pickup", "delivery"):
            own = {role: shipment.get("amount", []), "after": ("pickup", shipment["pickup"]["id"])}
            tasks[role, shipment[role]["id"]] = shipment[role] | shared | own
    return tasks


def rank(request: Fields, reply: Fields) -> tuple[int, int, int]:
    """Less is better. Raises `AssertionError` if a rule is broken or a figure is wrong."""
    tasks, summary, routes = tasks_of(request), reply["summary"], reply["routes"]
    vehicles = {vehicle["id"]: vehicle for vehicle in request["vehicles"]}
    for route in routes:
        replay(request, tasks, vehicles.pop(route["vehicle"]), route)
    named = [*(step for route in routes for step in route["steps"]), *reply["unassigned"]]
    keys = [(each["type"], each.get("id")) for each in named]
    assert Counter(key for key in keys if key[0] not in ("start", "end", "break")) == Counter(
        list(tasks)
    )
    for name in (*SUMS, *summary.keys() & {"distance"}):
        assert summary[name] == sum(route[name] for route in routes), name
    assert (summary["routes"], summary["unassigned"]) == (len(routes), len(reply["unassigned"]))
    return -summary["priority"], summary["unassigned"], summary["cost"]


def replay(request: Fields, tasks: dict[Any, Fields], vehicle: Fields, route: Fields) -> None:
    tables, steps = request["matrices"][vehicle.get("profile", "car")], route["steps"]
    hundredths = int(100 / vehicle.get("speed_factor", 1) + 0.5)
    # Each time is cut to whole seconds.
    blur = 0 if hundredths == 100 else 1
    own = [tasks[s["type"], s["id"]] for s in steps[1:-1] if s["type"] != "break"]
    assert (steps[0]["type"], steps[-1]["type"]) == ("start", "end")
    assert 0 < len(own) <= vehicle.get("max_tasks", len(own))
    shift = vehicle.get("time_window", ALWAYS)
    assert shift[0] <= steps[0]["arrival"] <= steps[-1]["arrival"] <= shift[1]

    room = vehicle.get("capacity", [])
    goods = [
        (t.get("delivery") or [0] * len(room), t.get("pickup") or [0] * len(room)) for t in own
    ]
    from_depot = [g[0] for g, task in zip(goods, own, strict=True) if "after" not in task]
    load = [sum(amount[i] for amount in from_depot) for i in range(len(room))]
    breaks = {rest["id"]: rest for rest in vehicle.get("breaks", ())}
    here, clock, carried = vehicle.get("start_index"), steps[0]["arrival"], set()
    totals: Counter[str] = Counter()
    on_leg = parts = 0
    for step in steps:
        assert step["arrival"] >= clock
        on_leg, parts = on_leg + step["arrival"] - clock, parts + 1
        totals["duration"] += step["arrival"] - clock
        there, start = step.get("location_index"), step["arrival"] + step["waiting_time"]
        setup, service, windows = 0, step["service"], [ALWAYS]
        if step["type"] == "start":
            assert there == vehicle.get("start_index", own[0]["location_index"])
        elif step["type"] == "end":
            assert there == vehicle.get("end_index", here)
        elif step["type"] == "break" and there is None:
            rest = breaks.pop(step["id"])
            service, windows = rest.get("service", 0), rest.get("time_windows", windows)
            totals["work"] += service
        elif step["type"] != "break":
            task, kind = tasks[step["type"], step["id"]], vehicle.get("type")
            assert there == task["location_index"]
            assert set(task.get("skills", ())) <= set(vehicle.get("skills", ()))
            setup, service = (
                task.get(f"{name}_per_type", {}).get(kind, task.get(name, 0))
                for name in ("setup", "service")
            )
            setup, windows = setup * (there != here), task.get("time_windows", windows)
            load = [a - b + c for a, b, c in zip(load, *goods.pop(0), strict=True)]
            totals.update(priority=task.get("priority", 0), work=setup + service)
            if step["type"] != "job":
                assert (task["after"] in carried) == (step["type"] == "delivery")
                carried ^= {task["after"]}
        if there is not None and step["type"] != "start":
            is_driven = here is not None and (step["type"] != "end" or "end_index" in vehicle)
            leg = {name: table[here][there] if is_driven else 0 for name, table in tables.items()}
            assert abs(on_leg - leg["durations"] * hundredths / 100) <= blur * parts
            totals.update(leg)
            assert step.get("distance", totals["distances"]) == totals["distances"]
            here, on_leg, parts = there, 0, 0
        assert any(opens <= start <= closes for opens, closes in windows)
        assert (step["setup"], step["service"]) == (setup, service)
        assert (step["duration"], step.get("load", [])) == (totals["duration"], load)
        assert all(0 <= each <= most for each, most in zip(load, room, strict=True))
        totals.update(setup=setup, service=service, waiting_time=step["waiting_time"])
        clock = start + setup + service
    assert not breaks
    assert not carried
    assert totals["durations"] * hundredths <= 100 * vehicle.get("max_travel_time", ALWAYS[1])
    assert totals["distances"] <= vehicle.get("max_distance", ALWAYS[1])
    assert all(route[name] == totals[name] for name in SUMS[1:])

    costs = {"fixed": 0, "per_hour": 3600, "per_km": 0, "per_task_hour": 0} | vehicle.get(
        "costs", {}
    )
    travel = (
        costs["per_hour"] * totals["duration"] / 3600 + costs["per_km"] * totals["distances"] / 1000
    )
    travel = totals["costs"] if "costs" in tables else travel
    cost = costs["fixed"] + travel + costs["per_task_hour"] * totals["work"] // 3600
    # Without any window, VROOM prices a speed_factor that it has not rounded.
    assert abs(route["cost"] - cost) < 1 + blur * (costs["per_hour"] / 3600 + travel / 100)
