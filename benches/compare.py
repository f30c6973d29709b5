"""Judges a change to the search against saved figures: `python -m benches.compare DATA_FOLDER`.

Each instance is solved on one thread for a fixed number of iterations, so its costs repeat on any
machine and under any load. The processor time does not: `--save` your own before you start.
"""

import argparse
import json
import math
import re
import sys
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import cache, partial
from pathlib import Path
from statistics import fmean, geometric_mean, variance
from typing import Any, NamedTuple

import evrp_heri
from benches import conversions
from evrp_heri import Instance

SAVED = Path(__file__).with_suffix(".json")
_DAYS = Path(__file__).parents[1] / "instances" / "days"
_SEEDS = 8

_Read = Callable[[Path], Instance]


def _file(name: str, read: _Read = evrp_heri.read, **options: Any) -> _Read:
    return lambda data: partial(read, **options)(data / name)


def _day(name: str) -> _Read:
    return lambda _: evrp_heri.read(_DAYS / f"{name}.json")


def _generated(kind: Any, customers: int) -> _Read:
    return lambda _: evrp_heri.generate(kind, customers)


# Each with the iterations that take it about a second and a half.
_CASES: dict[str, tuple[_Read, int]] = {
    "cvrp-200": (_file("cvrp/X-n200-k36.vrp"), 250_000),
    "cvrp-701": (_file("cvrp/X-n701-k44.vrp"), 250_000),
    "windows-1000": (_file("windows/RC2_10_1.vrp", rounding="dimacs"), 80_000),
    "mixed-fleet-125": (_file("mixed-fleet/X125-HVRP.vrp", rounding="none"), 120_000),
    "mixed-fleet-256": (_file("mixed-fleet/X256-FSMF.vrp", rounding="none"), 120_000),
    "sitedep": (_file("sitedep/PR03.vrp", rounding="none"), 100_000),
    "multitrip": (_file("multitrip/RC207R0.5.vrp", rounding="dimacs"), 40_000),
    "lilim": (_file("lilim/lrc206.txt"), 15_000),
    "sartori": (_file("sartori/bar-n200-1.txt", conversions.sartori), 40_000),
    "central": (_file("central/C100_3.json"), 60_000),
    "congested": (_file("congested/queue_3.json"), 40_000),
    "cec2020": (_file("cec2020/X-n214-k11.evrp"), 80_000),
    "evrptw-tight": (_file("evrptw/r104_21.txt"), 40_000),
    "evrptw-wide": (_file("evrptw/rc204_21.txt"), 30_000),
    "evrptw-spd": (_file("evrptw-spd/jd200_1.txt", conversions.evrptw_spd), 20_000),
    "evrpnl": (_file("evrpnl/tc0c80s12cf0.xml"), 20_000),
    "overnight": (_file("overnight/R204-50.json"), 30_000),
    "plain-150": (_day("plain-150"), 40_000),
    "short-range-200": (_day("short-range-200"), 30_000),
    "named-400": (_day("named-400"), 40_000),
    "delivery": (_generated("delivery", 150), 40_000),
    "every-rule": (_generated("every-rule", 300), 15_000),
    "yard": (_generated("yard", 100), 30_000),
    "region": (_generated("region", 3000), 40_000),
}


class Sample(NamedTuple):
    """One instance's runs, by seed."""

    costs: list[float]
    missing: int
    seconds: float


def change(old: Sequence[float], new: Sequence[float]) -> tuple[float, float]:
    """Of the mean, in per cent, with its noise: two standard errors."""
    error = math.sqrt(sum(variance(costs) / len(costs) for costs in (old, new)))
    return 100 * (fmean(new) / fmean(old) - 1), 200 * error / fmean(old)


def report(saved: dict[str, Sample], found: dict[str, Sample]) -> bool:
    """Prints the table, and says whether the change is worse by more than the noise."""
    rows = {name: change(saved[name].costs, found[name].costs) for name in found if name in saved}
    if not rows:
        return False
    print(f"{'instance':16} {'cost':>12} {'change, %':>10} {'noise':>6} {'time':>6} {'missing':>8}")
    for name, (rise, noise) in rows.items():
        old, new = saved[name], found[name]
        mark = "" if abs(rise) <= noise + 1e-4 else "worse" if rise > 0 else "better"
        figures = f"{rise:+10.2f} {noise:6.2f} {new.seconds / old.seconds:6.2f}"
        print(f"{name:16} {fmean(new.costs):12.1f} {figures} {new.missing - old.missing:+8} {mark}")
    rise = fmean(row[0] for row in rows.values())
    noise = math.hypot(*(row[1] for row in rows.values())) / len(rows)
    slowdown = geometric_mean(found[name].seconds / saved[name].seconds for name in rows)
    missing = sum(found[name].missing - saved[name].missing for name in rows)
    print(f"{'all':16} {'':12} {rise:+10.2f} {noise:6.2f} {slowdown:6.2f} {missing:+8}")
    return rise > noise + 1e-4 or missing > 0


@cache
def _instance(name: str, data: Path) -> Instance:
    return _CASES[name][0](data)


def _run(name: str, data: Path, seed: int) -> tuple[float, int, float]:
    instance, started = _instance(name, data), time.process_time()
    result = evrp_heri.solve(instance, max_iterations=_CASES[name][1], seed=seed, threads=1)
    return result.cost, len(result.missing), time.process_time() - started


def _samples(names: list[str], data: Path, seeds: int) -> dict[str, Sample]:
    with ProcessPoolExecutor() as pool:
        runs = {n: [pool.submit(_run, n, data, seed) for seed in range(seeds)] for n in names}
        found = {name: zip(*(run.result() for run in runs[name]), strict=True) for name in names}
    return {
        name: Sample([round(cost, 3) for cost in costs], sum(missing), round(fmean(seconds), 3))
        for name, (costs, missing, seconds) in found.items()
    }


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benches.compare", description=__doc__)
    add = parser.add_argument
    add("data", type=Path, help="the folder of benchmark sets")
    add("--save", action="store_true", help="make this run the one to compare with")
    add("--figures", type=Path, default=SAVED, metavar="FILE", help="where that one is kept")
    add("--only", type=re.compile, default="", metavar="REGEX", help="instance names to run")
    add("--seeds", type=int, default=_SEEDS, metavar="COUNT")
    options = parser.parse_args()
    if options.seeds < 2:
        parser.error("the noise takes at least 2 seeds")
    stored = json.loads(options.figures.read_bytes()) if options.figures.exists() else {}
    saved = {name: Sample(*figures) for name, figures in stored.items()}
    try:
        found = _samples(list(filter(options.only.search, _CASES)), options.data, options.seeds)
    except evrp_heri.InputError as error:
        parser.error(f"{error}; docs/benchmarks.md describes the data folder")
    is_worse = report(saved, found)
    if options.save:
        lines = (f" {json.dumps(name)}: {json.dumps(s)}" for name, s in (saved | found).items())
        options.figures.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")
    return int(is_worse and not options.save)


if __name__ == "__main__":
    sys.exit(main())
