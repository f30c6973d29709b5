"""Seeded inputs for VROOM, and pyvroom's answers to them."""

import json
import math
import random
import time
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

HOUR = 3600
RULES = (
    *("description", "service", "setup", "time_windows", "service_per_type", "setup_per_type"),
    *("skills", "priority", "capacity", "shipments", "open", "costs", "cost tables", "breaks"),
    *("time_window", "profile", "speed_factor", "max_tasks", "max_travel_time", "max_distance"),
)


def working_day(tasks: int, seed: int) -> dict[str, Any]:
    """A city of 30 km, in which 40 % of the tasks are of shipments and every driver has lunch."""
    rng = random.Random(seed)
    depots = 1 + tasks // 400
    spots = [(rng.uniform(10, 20), rng.uniform(10, 20)) for _ in range(depots)]
    spots += [(rng.uniform(0, 30), rng.uniform(0, 30)) for _ in range(tasks)]
    # The streets around some places are slower, so the shortest way is not the quickest.
    paces = [rng.uniform(70, 130) for _ in spots]
    metres = [[round(1300 * math.dist(a, b)) for b in spots] for a in spots]
    seconds = [
        [round(cell * (own + other) / 2000) for cell, other in zip(row, paces, strict=True)]
        for row, own in zip(metres, paces, strict=True)
    ]

    def task(number: int, first_hour: float, last_hour: float) -> dict[str, Any]:
        opens = round(HOUR * rng.uniform(first_hour, last_hour))
        return {
            "id": number,
            "location_index": depots + number,
            "service": rng.choice([180, 300, 600]),
            "time_windows": [[opens, opens + HOUR * rng.choice([1, 2, 4])]],
        }

    pairs = tasks // 5
    lunch = {"id": 1, "service": 1800, "time_windows": [[12 * HOUR, 14 * HOUR]]}
    return {
        "vehicles": [
            {"id": n, "start_index": n % depots, "end_index": n % depots, "capacity": [60]}
            | {"time_window": [8 * HOUR, 18 * HOUR], "breaks": [dict(lunch)]}
            for n in range(2 + tasks // 12)
        ],
        "jobs": [
            task(n, 8, 15) | {"delivery": [rng.randint(1, 9)]} for n in range(2 * pairs, tasks)
        ],
        "shipments": [
            {
                "amount": [rng.randint(1, 9)],
                "pickup": task(2 * n, 8, 12),
                "delivery": task(2 * n + 1, 12, 15),
            }
            for n in range(pairs)
        ],
        "matrices": {"car": {"durations": seconds, "distances": metres}},
    }


def by_pyvroom(request: dict[str, Any]) -> tuple[dict[str, Any], float]:
    """Its reply at exploration level 5 on one thread, and the seconds of CPU that it took."""
    import vroom

    with TemporaryDirectory() as folder:
        path = Path(folder, "request.json")
        path.write_text(json.dumps(request), encoding="utf-8")
        started = time.process_time()
        solution = vroom.Input.from_json(path).solve(exploration_level=5, nb_threads=1)
        return solution.to_dict(), time.process_time() - started


def any_rules(seed: int, tasks: int = 8) -> dict[str, Any]:
    """Each rule is in about a third of them. Tasks share places, and roads go one way."""
    rng = random.Random(seed)
    used = {rule for rule in RULES if rng.random() < 0.35}
    places, zero = tasks * 3 // 4, rng.choice([0, 0, 1_800_000_000])

    def table(low: int, high: int) -> list[list[int]]:
        return [[(a != b) * rng.randint(low, high) for b in range(places)] for a in range(places)]

    def some(**fields: Any) -> dict[str, Any]:
        return {name: each for name, each in fields.items() if name in used and rng.random() < 0.7}

    def window(first: int, last: int, longest: int) -> list[int]:
        opens = zero + rng.randint(first, last)
        return [opens, opens + rng.randint(0, longest)]

    def task(number: int) -> dict[str, Any]:
        windows = [window(0, 6000, 3000), window(9001, 14_000, 3000)]
        return {"id": number, "location_index": rng.randrange(places)} | some(
            description=f"Task {number}",
            service=rng.randint(0, 900),
            setup=rng.randint(0, 600),
            time_windows=rng.choice([windows, windows[:1], windows[1:]]),
            service_per_type={"slow": rng.randint(0, 1500)},
            setup_per_type={"quick": rng.randint(0, 300)},
        )

    def needs(*amounts: str) -> dict[str, Any]:
        goods = {name: [rng.randint(0, 4), rng.randint(0, 2)] for name in amounts}
        wishes = some(skills=[rng.randint(1, 2)], priority=rng.randint(0, 5))
        return wishes | (goods if "capacity" in used else {})

    def vehicle(number: int) -> dict[str, Any]:
        rests = [
            {"id": 1, "service": 600, "time_windows": [window(2000, 5000, 2000)]},
            {"id": 2, "service": rng.randint(0, 1800), "time_windows": [window(8000, 9000, 9000)]},
            {"id": 4, "service": 300, "description": "At any time"},
        ]
        ends = rng.choice([["start"], ["end"]]) if some(open=1) else ["start", "end"]
        costs = {"fixed": rng.randint(0, 2000), "per_task_hour": rng.choice([0, 5000])}
        if "cost tables" not in used:
            costs |= {"per_hour": rng.choice([0, 3600, 5000]), "per_km": rng.choice([0, 70])}
        fields = some(
            description=f"Van {number}",
            costs=costs,
            skills=rng.choice([[1], [1, 2]]),
            time_window=[zero + rng.randint(0, 2000), zero + rng.randint(12_000, 20_000)],
            breaks=[rest for rest in rests if rng.random() < 0.6],
            profile="bike",
            speed_factor=rng.choice([0.7, 1.3, 2]),
            max_tasks=rng.randint(1, tasks // 2),
            max_travel_time=rng.randint(2000, 6000),
            max_distance=rng.randint(20_000, 50_000),
        )
        fields |= {"capacity": [rng.randint(4, 12), 6]} if "capacity" in used else {}
        fields |= {f"{end}_index": rng.randrange(places) for end in ends}
        return fields | {"id": number, "type": rng.choice(["slow", "quick"])}

    def roads() -> dict[str, Any]:
        costs = {"costs": table(500, 999)} if "cost tables" in used else {}
        return {"durations": table(600, 1199), "distances": table(5000, 9999)} | costs

    pairs = range(tasks // 4 if "shipments" in used else 0)
    return {
        "vehicles": [vehicle(number) for number in range(1 + tasks // 4)],
        "jobs": [task(n) | needs("delivery", "pickup") for n in range(tasks - 2 * len(pairs))],
        "shipments": [{"pickup": task(n), "delivery": task(n)} | needs("amount") for n in pairs],
        "matrices": {"car": roads(), "bike": roads()},
    }
