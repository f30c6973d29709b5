"""What a large road matrix costs a program that makes variants of it, saves it and pickles it."""

import pickle
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from multiprocessing import get_context
from pathlib import Path
from statistics import median

import numpy as np

import evrp_heri
from benches.apart import megabytes
from benches.protocol import Protocol
from benches.table import Table

_PLACES, _STATIONS, _VARIANTS, _REPEATS = 3000, 20, 12, 3

_Figures = dict[str, float]


def embedding(protocol: Protocol, table: Table) -> None:
    """Each figure is from a new process. A peak of memory includes Python and the instance."""
    if sys.platform != "linux":
        table.subtitle("Memory is read from /proc, so this table needs Linux.")
        return
    for name in filter(protocol.only.search, ("all-digits", "as-from-osrm")):
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "day.json")
            figures = _apart(_variants, name, path)
            for step in (_write, _read):
                runs = [_apart(step, name, path) for _ in range(_REPEATS)]
                figures |= {key: median(run[key] for run in runs) for key in runs[0]}
            table.add(name, **figures, file_mb=path.stat().st_size / 1e6)
    table.summary("a solved variant adds, MB", table.column("variant_mb"), ("<", 10), max)
    for verb in ("write", "read"):
        table.summary(f"seconds to {verb}", table.column(f"{verb}_s"), ("<", 5), max)
        table.summary(f"peak MB to {verb}", table.column(f"{verb}_mb"), ("<", 1000), max)


def _apart(step: Callable[[str, Path], _Figures], name: str, path: Path) -> _Figures:
    with ProcessPoolExecutor(1, get_context("spawn")) as process:
        return process.submit(step, name, path).result()


def _day(name: str) -> evrp_heri.Instance:
    random = np.random.default_rng(0)
    x, y = random.uniform(-20, 20, (2, _PLACES))
    km = np.hypot(x[:, None] - x, y[:, None] - y) * random.uniform(1.2, 1.4, (_PLACES, _PLACES))
    minutes = km * random.uniform(1.5, 2, km.shape)
    if name == "as-from-osrm":
        km, minutes = (1000 * km).round(1) / 1000, (60 * minutes).round(1) / 60
    ids = [f"P{row}" for row in range(_PLACES)]
    van = evrp_heri.VehicleType("van", battery_kwh=40, consumption_kwh_per_km=0.25, shift=(0, 540))
    return evrp_heri.Instance(
        travel=evrp_heri.Matrix(ids=ids, distance_km=km, duration_min=minutes),
        depots=[evrp_heri.Depot(ids[0])],
        stations=evrp_heri.Charger.from_arrays(id=ids[1 : 1 + _STATIONS], power_kw=50),
        customers=evrp_heri.Customer.from_arrays(id=ids[1 + _STATIONS :], service_min=8),
        vehicle_types=[van],
    )


def _variants(name: str, _: Path) -> _Figures:
    """They drop, add and reorder customers in turn, and each is kept with its results."""
    whole = _day(name)
    everyone, kept, used = whole.customers, [], []
    for turn in range(1 + _VARIANTS):
        customers = (everyone[: -10 - turn], everyone[turn:], everyone[::-1])[turn % 3]
        variant = replace(whole, customers=customers)
        one_route = evrp_heri.plan_charging(variant, [[each.id for each in customers[:5]]])
        kept.append((one_route, evrp_heri.solve(variant, max_iterations=200, threads=1)))
        used.append(megabytes("VmRSS"))
    return {
        "variant_mb": (used[-1] - used[0]) / _VARIANTS,
        "result_pickle_mb": len(pickle.dumps(one_route)) / 1e6,
        "plan_pickle_mb": len(pickle.dumps(one_route.plan)) / 1e6,
    }


def _write(name: str, path: Path) -> _Figures:
    day, started = _day(name), time.perf_counter()
    day.write(path)
    return {"write_s": time.perf_counter() - started, "write_mb": megabytes("VmHWM")}


def _read(name: str, path: Path) -> _Figures:
    started = time.perf_counter()
    day = evrp_heri.read(path)
    figures = {"read_s": time.perf_counter() - started, "read_mb": megabytes("VmHWM")}
    assert day == _day(name)
    return figures
