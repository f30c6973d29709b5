"""Several days planned as one, beside the same days planned alone."""

import math
from typing import Any

import evrp_heri
from benches.protocol import Protocol, means
from benches.table import Table, gap
from evrp_heri import Instance

_Fields = dict[str, Any]

_DAY, _DAYS = 1440, 5
_CUSTOMERS_A_DAY = 100
_OF_A_BATTERY = (
    "battery_kwh",
    "consumption_kwh_per_km",
    "reserve_kwh",
    "max_charge_kw",
    "can_swap",
)


def five_days(protocol: Protocol, table: Table) -> None:
    for name, is_electric in (("electric", True), ("fuel", False)):
        if protocol.only.search(name):
            days, whole = unlinked_days(_CUSTOMERS_A_DAY, is_electric=is_electric)
            alone = sum(means(protocol.runs(day))["cost"] for day in days)
            row = means(protocol.runs(whole))
            table.add(name, **row, alone=alone, gap=gap(row["cost"], alone))
    table.summary("above the days alone, %", table.column("gap"), ("<=", 1), max)


def unlinked_days(customers: int, *, is_electric: bool) -> tuple[list[Instance], Instance]:
    """Five days of one city with so many customers each, and the same as one instance.

    Nothing links them: each order has its day, and free yards can fill every battery each night.
    """
    city = evrp_heri.generate("city", _DAYS * customers).to_dict()
    for van in city["vehicle_types"]:
        van["count"] = math.ceil(van["count"] / _DAYS) + 1
        for name in () if is_electric else _OF_A_BATTERY:
            van.pop(name, None)
    city["stations"] = city["stations"] if is_electric else []
    days = [city | {"customers": city["customers"][day::_DAYS]} for day in range(_DAYS)]
    whole = city | {
        "customers": [_on(day, order) for day in range(_DAYS) for order in days[day]["customers"]],
        "vehicle_types": [_all_week(van) for van in city["vehicle_types"]],
        "stations": [_priced_daily(station) for station in city["stations"]],
    }
    if is_electric:
        evening = max(van["shift"][1] for van in city["vehicle_types"])
        whole["stations"] += [_yard(depot, evening) for depot in city["depots"]]
        whole["depots"] = [depot | {"charger": f"{depot['id']}-yard"} for depot in city["depots"]]
    return [Instance.from_dict(day) for day in days], Instance.from_dict(whole)


def _daily(span: list[float]) -> list[list[float]]:
    return [[minute + day * _DAY for minute in span] for day in range(_DAYS)]


def _on(day: int, order: _Fields) -> _Fields:
    return order | {"window": _daily(order.get("window", [0, _DAY]))[day]}


def _all_week(van: _Fields) -> _Fields:
    fields = {name: value for name, value in van.items() if name != "shift"}
    return fields | {"shifts": _daily(van["shift"])}


def _priced_daily(station: _Fields) -> _Fields:
    if not isinstance(steps := station.get("price_per_kwh"), list):
        return station
    prices = [[minute + day * _DAY, price] for day in range(_DAYS) for minute, price in steps]
    return station | {"price_per_kwh": prices}


def _yard(depot: _Fields, evening: float) -> _Fields:
    """It opens when all shifts are over, so no route can call at it."""
    place = {"id": f"{depot['id']}-yard", "kind": "charge", "x": depot["x"], "y": depot["y"]}
    return place | {"power_kw": 22, "windows": _daily([evening, evening + 120])}
