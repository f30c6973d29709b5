"""Ordinary days of a fleet: several models of van, wages, windows and scarce plugs."""

from collections.abc import Iterator
from dataclasses import replace
from statistics import fmean

from benches.protocol import INSTANCES, QUICK, Case, Protocol, Run, means, per_second, spread
from benches.rush_hour import RUSH_HOURS, late_stops
from benches.table import Table, gap
from evrp_heri._model.plan import day_min
from tests.support.line import in_traffic

_BALANCE = 0.03


def days(protocol: Protocol, table: Table) -> None:
    """Each day as it is, then with little time, in rush hours, and with even days."""
    for case in city_days(protocol, "*.json"):
        day, best = case.instance, case.reference["best_known"]
        plain = protocol.runs(day, seeds=3)
        quick = protocol.runs(day, seeds=3, time_limit=QUICK * protocol.time_limit(day))
        slowed = protocol.runs(rush := in_traffic(day, RUSH_HOURS))
        even = protocol.runs(day, balance=_BALANCE)
        row = means(plain)
        table.add(
            case.name,
            **row,
            gap=gap(row["cost"], best),
            spread=spread(plain),
            quick_gap=gap(means(quick)["cost"], best),
            rush_dearer=gap(means(slowed)["cost"], row["cost"]),
            rush_speed=100 * per_second(slowed) / per_second(plain),
            late=100 * fmean(late_stops(rush, run) for run in plain) / len(day.customers),
            even_dearer=gap(means(even)["cost"], row["cost"]),
            range_left=100 * _range_min(even) / _range_min(plain),
        )
    column = table.column
    table.summary("mean gap, %", column("gap"), ("<=", 0))
    table.summary("widest spread over seeds, %", column("spread"), ("<=", 1.5), max)
    table.summary("quick: mean gap, %", column("quick_gap"), ("<=", 0.7))
    table.summary("rush hours: dearer, %", column("rush_dearer"))
    table.summary("rush hours: least share of iterations, %", column("rush_speed"), (">=", 40), min)
    table.summary("rush hours: late stops of the plain plan, %", column("late"))
    table.summary("balance: dearer, %", column("even_dearer"))
    table.summary("balance: mean range left, %", column("range_left"), ("<=", 50))
    table.summary("balance: most range left, %", column("range_left"), combine=max)


def van_by_van(protocol: Protocol, table: Table) -> None:
    """The same fleet, once by type and once with each van as a type of its own."""
    for case in city_days(protocol, "plain-600.json"):
        vans = [
            replace(model, id=f"{model.id}#{number}", count=1)
            for model in case.instance.vehicle_types
            for number in range(model.count or 0)
        ]
        given, listed = protocol.in_turns(case.instance, replace(case.instance, vehicle_types=vans))
        row, as_given = means(listed), means(given)["cost"]
        table.add(case.name, **row, as_given=as_given, change=gap(row["cost"], as_given))
    table.summary("dearer than as given, %", table.column("change"), ("<=", 0.5))


def city_days(protocol: Protocol, pattern: str) -> Iterator[Case]:
    return replace(protocol, data=INSTANCES).cases("days", pattern)


def _range_min(runs: list[Run]) -> float:
    """From the shortest working day of a plan to its longest."""
    lengths = ([day_min(route) for route in run.result.plan.routes] for run in runs)
    return fmean(max(each) - min(each) for each in lengths)
