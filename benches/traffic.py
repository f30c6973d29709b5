"""Speeds by the time of day and priced lateness: the public sets, and the city days with both."""

import json
import math
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from multiprocessing import get_context
from pathlib import Path
from statistics import fmean
from typing import Any

import numpy as np
from numpy.typing import NDArray

import evrp_heri
from benches.days import city_days
from benches.protocol import Protocol, Run, means
from benches.table import Table, gap
from evrp_heri import Customer, Depot, Instance, Matrix, Period, VehicleType

# The references have four decimals.
_PRINTED = 1e-3
_RUSH_HOURS = [(450, 0.6), (570, 1), (960, 0.7), (1080, 1)]
# Too slight to matter, but enough to make the search time every leg.
_FAINT_HOURS = [(minute, 1 if factor == 1 else 0.9999) for minute, factor in _RUSH_HOURS]
_DEAR_LATENESS = 1000


def traffic(protocol: Protocol, table: Table) -> None:
    for case in protocol.cases("traffic", "[CR]*.json", read=_read):
        row, best = means(protocol.runs(case.instance, seeds=1)), case.reference["best_known"]
        is_missed = bool(case.reference["optimal"]) and row["cost"] > best + _PRINTED
        table.add(case.name, **row, best=best, gap=gap(row["cost"], best), missed=is_missed)
    small, large = (
        [row for row in table.rows if row["instance"].endswith(size)] for size in ("_25", "_100")
    )
    table.failures("proven optima of 25 customers missed", (row["missed"] for row in small))
    table.summary("mean gap on 100 customers, %", (row["gap"] for row in large), ("<=", 0.2))


def beside_kayros(protocol: Protocol, table: Table) -> None:
    """Both solvers run at the same time on one thread each, so they meet the same machine."""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        for case in protocol.cases("traffic", "*_100.json", read=_read):
            seconds, seed = protocol.time_limit(case.instance), protocol.seeds(1)[0]
            pool.submit(_prepare_kayros, case.path).result()
            rival = pool.submit(_run_kayros, seconds, seed)
            cost, best = (
                protocol.run(case.instance, seed, threads=1).cost,
                case.reference["best_known"],
            )
            table.add(
                case.name, cost=cost, gap=gap(cost, best), kayros_gap=gap(rival.result(), best)
            )
    for theirs in filter(None, [table.column("kayros_gap")]):
        table.summary("kayros's mean gap, %", theirs)
        table.summary("mean gap, %", table.column("gap"), ("<", fmean(theirs)))
    behind = (row["gap"] > row["kayros_gap"] + 1e-4 for row in table.rows)
    table.summary("instances on which kayros is ahead", behind, combine=sum)


def lateness(protocol: Protocol, table: Table) -> None:
    for case in protocol.cases("lateness", "*.json"):
        row, best = means(protocol.runs(case.instance)), case.reference["best_known"]
        table.add(case.name, **row, best=best, gap=gap(row["cost"], best))
    table.summary("mean gap, %", table.column("gap"), ("<=", 0.2))


def rush_hour(protocol: Protocol, table: Table) -> None:
    """Each city day as it is, with traffic and lateness that never bite, and in rush hours."""
    for case in city_days(protocol, "*.json"):
        day, rush = case.instance, _in_traffic(case.instance, _RUSH_HOURS)
        dear = [replace(c, late_cost_per_min=_DEAR_LATENESS) for c in day.customers]
        idle = replace(_in_traffic(day, _FAINT_HOURS), customers=dear)
        # In turns, so that a drift in the machine's speed meets all.
        turns = [
            [protocol.run(own, seed) for own in (day, idle, rush)] for seed in protocol.seeds()
        ]
        plain, unbitten, slowed = (list(runs) for runs in zip(*turns, strict=True))
        cost = means(plain)["cost"]
        table.add(
            case.name,
            cost=cost,
            unbitten=gap(means(unbitten)["cost"], cost),
            rush=gap(means(slowed)["cost"], cost),
            speed=100 * _per_second(slowed) / _per_second(plain),
            customers=len(day.customers),
            late_stops=fmean(_late_stops(rush, run) for run in plain),
        )
    table.summary("dearer with rules that never bite, %", table.column("unbitten"), ("<=", 1))
    table.summary("least share of the iterations, %", table.column("speed"), (">=", 40), min)
    shares = (100 * row["late_stops"] / row["customers"] for row in table.rows)
    table.summary("stops that the plain plan reaches late in the rush hours, %", shares)


def _in_traffic(day: Instance, factors: list[tuple[int, float]]) -> Instance:
    periods = [Period(from_min=minute, speed_factor=factor) for minute, factor in factors]
    return replace(day, travel=replace(day.travel, traffic=periods))


def _per_second(runs: list[Run]) -> float:
    return sum(run.result.iterations for run in runs) / sum(run.seconds for run in runs)


def _late_stops(day: Instance, run: Run) -> int:
    """Of vans that leave and charge as planned, and find a plug free whenever they come."""
    places = {place.id: place for place in (*day.depots, *day.stations, *day.customers)}
    assert isinstance(day.travel, evrp_heri.Euclidean)
    changes, late = [*_RUSH_HOURS, (math.inf, 1)], 0
    for route in run.result.plan.routes:
        clock = route.stops[0].start_min
        for before, stop in zip(route.stops, route.stops[1:], strict=False):
            a, b = places[before.id], places[stop.id]
            left = 60 * math.dist((a.x or 0, a.y or 0), (b.x or 0, b.y or 0)) / day.travel.speed_kmh
            for (_, factor), (end, _) in zip([(0, 1), *changes], changes, strict=False):
                driven = min(left / factor, max(end - clock, 0))
                clock, left = clock + driven, left - driven * factor
            opens, closes = b.window if isinstance(b, Customer) else (0, math.inf)
            late += clock > closes + 1e-6
            clock = max(clock, opens) + (stop.end_min or stop.start_min) - stop.start_min
    return late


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


_prepared: list[Any] = []


def _prepare_kayros(path: Path) -> None:
    """Its arrival functions take seconds to build, which are not counted."""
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
    _prepared[:] = [LoadedTDInstance(instance, functions, path, None)]


def _run_kayros(seconds: float, seed: int) -> float:
    import kayros

    return float(kayros.solve(_prepared[0], time_limit=seconds, seed=seed).duration)
