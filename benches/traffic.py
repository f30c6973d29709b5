"""Speeds by the time of day and priced lateness, each on its public set."""

import json
import math
from dataclasses import replace
from pathlib import Path
from statistics import fmean
from typing import Any

import numpy as np
from numpy.typing import NDArray

from benches.protocol import Protocol, means
from benches.table import Table, gap
from evrp_heri import Customer, Depot, Instance, Matrix, Period, VehicleType

# The references have four decimals.
_PRINTED = 1e-3


def traffic(protocol: Protocol, table: Table) -> None:
    """kayros, a solver for just this problem, runs on those of 100 customers."""
    for case in protocol.cases("traffic", "[CR]*.json", read=_read):
        row, best = means(protocol.runs(case.instance)), case.reference["best_known"]
        is_missed = bool(case.reference["optimal"]) and row["cost"] > best + _PRINTED
        its, seconds = math.nan, protocol.time_limit(case.instance)
        if case.name.endswith("_100"):
            its = fmean(_by_kayros(case.path, seconds, seed) for seed in protocol.seeds())
        gaps = {"gap": gap(row["cost"], best), "kayros_gap": gap(its, best)}
        table.add(case.name, **row, best=best, missed=is_missed, **gaps)
    small, large = (
        [row for row in table.rows if row["instance"].endswith(size)] for size in ("_25", "_100")
    )
    table.failures("proven optima of 25 customers missed", (row["missed"] for row in small))
    if ours := [row["gap"] for row in large]:
        theirs = [row["kayros_gap"] for row in large]
        table.summary("mean gap on 100 customers, %", ours, ("<=", 0.2))
        table.summary("kayros's mean gap, %", theirs, (">", fmean(ours)))
        behind = (one > other + 1e-4 for one, other in zip(ours, theirs, strict=True))
        table.summary("kayros is cheaper", behind, combine=sum)


def lateness(protocol: Protocol, table: Table) -> None:
    for case in protocol.cases("lateness", "*.json"):
        row, best = means(protocol.runs(case.instance)), case.reference["best_known"]
        table.add(case.name, **row, best=best, gap=gap(row["cost"], best))
    table.summary("mean gap, %", table.column("gap"), ("<=", 0.2))


def _source(path: Path) -> tuple[dict[str, Any], NDArray[np.float64], NDArray[np.float64]]:
    """A file of Dabia et al., its distances, and each road's speed in each zone of the day."""
    source = json.loads(path.read_text(encoding="utf-8"))
    rows = json.loads(path.with_name(source["classes"]).read_text(encoding="utf-8"))
    points = np.array(source["points"], float)
    km = np.floor(10 * np.sqrt(((points[:, None] - points) ** 2).sum(axis=2)))
    return source, km, np.array(source["speeds"])[[[int(kind) for kind in row] for row in rows]]


def _read(path: Path) -> Instance:
    """Its units become km and minutes, and a minute costs 1."""
    source, km, speeds = _source(path)
    ids = [str(place) for place in range(len(km))]
    first, *later = (km / speeds[:, :, zone] for zone in range(speeds.shape[2]))
    zones = zip(source["zone_start"][1:], later, strict=True)
    periods = [Period(from_min=minute, duration_min=table) for minute, table in zones]
    orders = zip(ids, source["demand"], source["service"], source["window"], strict=True)
    customers = [Customer(id=i, demand=d, service_min=s, window=w) for i, d, s, w in orders]
    van = VehicleType(id="van", load_capacity=source["capacity"], shift=(0, source["horizon"]))
    return Instance(
        name=source["name"],
        travel=Matrix(ids=ids, distance_km=km, duration_min=first, traffic=periods),
        depots=[Depot(id=ids[0])],
        customers=customers[1:],
        vehicle_types=[replace(van, cost_per_km=0, cost_per_hour=60)],
    )


def _by_kayros(path: Path, seconds: float, seed: int) -> float:
    """Its arrival functions take seconds to build, which are not counted."""
    import kayros
    from mamut_routing_lib.td import LoadedTDInstance, artifacts, igp, models

    source, km, speeds = _source(path)
    horizon, count = (0.0, float(source["horizon"])), len(km) - 1
    zones = list(zip(source["zone_start"], [*source["zone_start"][1:], horizon[1]], strict=True))
    arcs = {
        (a, b): igp.build_arc_atf(zones, speeds[a, b].tolist(), float(km[a, b]), horizon)
        for a, b in np.ndindex(km.shape)
        if a != b
    }
    instance = models.BenchmarkInstanceTDVRPTW.model_construct(
        instance_name=source["name"],
        depot=0,
        num_customers=count,
        num_vehicles=None,
        vehicle_capacity=source["capacity"],
        time_windows=source["window"],
        demands=source["demand"],
        service_times=source["service"],
    )
    functions = artifacts.InstanceATFs(source["name"], "Dabia2013", horizon, count, arcs)
    loaded = LoadedTDInstance(instance, functions, path, None)
    return float(kayros.solve(loaded, time_limit=seconds, seed=seed).duration)
