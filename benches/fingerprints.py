"""Shows that a refactoring changes no plan: `python -m benches.fingerprints [--save]`.

Each kind of instance is solved at a fixed seed and iteration count, and its plan is hashed. The
saved hashes are from Linux on x86-64; another maths library may round differently, so save your
own before you start.
"""

import argparse
import hashlib
import json
import re
import sys
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import evrp_heri
from evrp_heri import Instance, Plan
from tests.support.awkward import awkward
from tests.support.rule_mixes import grid_day, rest_of_day
from tests.support.sparse_roads import planted
from tests.support.tight_mixes import tight_mix

SAVED = Path(__file__).with_suffix(".json")
_ITERATIONS = 1500
_MIXES = 40

Case = Callable[[], list[Plan]]


def fingerprint(plans: list[Plan]) -> str:
    """Of every decision: who stops where and when, for how much energy, and the breaks."""
    decisions = [
        (route.vehicle_type, route.breaks, stop.id, stop.start_min, stop.added_kwh, stop.max_kw)
        for plan in plans
        for route in plan.routes
        for stop in route.stops
    ]
    digest = hashlib.sha256(json.dumps(decisions).encode()).hexdigest()[:12]
    return f"{digest} {sum(plan.cost or 0 for plan in plans):.3f}"


def cases() -> Iterator[tuple[str, Case]]:
    generate = evrp_heri.generate
    for kind in ("central", "congested", "region", "delivery", "city", "every-rule", "yard"):
        yield kind, partial(_solved, partial(generate, kind, 80))
    yield "van-by-van", partial(_solved, partial(generate, "city", 80, van_by_van=True))
    for large in ("region", "every-rule", "yard"):
        yield f"{large}-in-parts", partial(_solved, partial(generate, large, 300), threads=2)
    for shape in ("long-routes", "breaks", "reloads", "pairs", "tariff", "stations-500"):
        yield shape, partial(_solved, partial(awkward, shape, 40), max_iterations=300)
    for method in ("haco", "br-grasp", "sa", "ga"):
        central = partial(generate, "central", 20)
        yield method, partial(_solved, central, method=method, max_iterations=20)
    yield "sparse-roads", partial(_mixes, lambda seed: planted(seed, 12, extra_roads=1)[0])
    yield "tight-mixes", partial(_mixes, tight_mix)
    yield "rule-mixes", partial(_mixes, grid_day)
    yield "under-way", partial(_mixes, rest_of_day)
    yield "replan", _replanned
    yield "plan-charging", _charged


def _solved(make: Callable[[], Instance], **options: Any) -> list[Plan]:
    options = {"max_iterations": _ITERATIONS, "threads": 1} | options
    return [evrp_heri.solve(make(), **options).plan]


def _mixes(draw: Callable[[int], dict[str, Any]]) -> list[Plan]:
    plans = []
    for seed in range(_MIXES):
        try:
            plans += _solved(partial(Instance.from_dict, draw(seed)), max_iterations=200)
        except evrp_heri.InputError:
            # A vehicle under way is stranded.
            continue
    return plans


def _replanned() -> list[Plan]:
    day = evrp_heri.generate("every-rule", 80)
    (plan,) = _solved(lambda: day)
    changes = {"close": [day.stations[0].id]}
    options: dict[str, Any] = {"max_iterations": _ITERATIONS, "threads": 1}
    return [evrp_heri.replan(day, plan, "11:00", changes, **options).plan]


def _charged() -> list[Plan]:
    day = evrp_heri.generate("congested", 60)
    (plan,) = _solved(lambda: day)
    routes = [[s.id for s in route.stops if s.kind == "customer"] for route in plan.routes]
    return [evrp_heri.plan_charging(day, routes, max_iterations=300, threads=1).plan]


def main(arguments: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python -m benches.fingerprints", description=__doc__)
    parser.add_argument("--save", action="store_true", help="take the present plans as right")
    parser.add_argument("--only", type=re.compile, default="", metavar="REGEX")
    options = parser.parse_args(arguments)
    saved = json.loads(SAVED.read_bytes()) if SAVED.exists() else {}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", evrp_heri.InputWarning)
        found = {name: fingerprint(case()) for name, case in cases() if options.only.search(name)}
    changed = [name for name in found if found[name] != saved.get(name)]
    for name in changed:
        print(f"{name:20} {saved.get(name, 'new'):26} -> {found[name]}")
    print(f"{len(changed)} of {len(found)} changed")
    if options.save:
        SAVED.write_text(json.dumps(saved | found, indent=1) + "\n", encoding="utf-8")
    return int(bool(changed) and not options.save)


if __name__ == "__main__":
    sys.exit(main())
