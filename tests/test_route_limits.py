"""`max_km` and `max_stops`, from the sheet to the replan."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import pytest

import evrp_heri as ev
from evrp_heri.formats._tables.writer import fleet_path, write_table
from tests.support.line import line
from tests.support.tables import CSV, saved

OUT = {"A": 10, "B": 20, "C": 30}


def solved(instance: ev.Instance, iterations: int = 200) -> ev.Result:
    return ev.solve(instance, max_iterations=iterations, threads=1)


def test_a_fleet_whose_stops_just_suffice_serves_everyone() -> None:
    day = ev.generate("central", 60)
    (van,) = day.vehicle_types
    roomy = replace(van, count=20, max_stops=3)
    result = solved(replace(day, vehicle_types=[roomy]), 3000)
    served = [sum(stop.kind == "customer" for stop in r.stops) for r in result.plan.routes]
    assert served == [3] * 20


def test_a_dearer_station_is_taken_where_the_cheap_one_is_too_far_off() -> None:
    def charger(max_km: float) -> str:
        prices = {"S": {"price_per_kwh": 5}, "T": {"price_per_kwh": 0, "y": 15}}
        day = line({"C": 30}, {"S": 20, "T": 20}, battery_kwh=50, max_km=max_km, **prices)
        (route,) = ev.plan_charging(day, [["C"]]).plan.routes
        return next(stop.id for stop in route.stops if stop.kind == "charge")

    assert (charger(80), charger(70)) == ("T", "S")


@pytest.mark.parametrize(
    ("limit", "code", "words"),
    [
        ({"max_km": 50}, "max-km", "would be 60 km long, the limit is 50"),
        ({"max_stops": 2}, "max-stops", "would serve 3 customers, the limit is 2"),
    ],
)
def test_the_reason_names_the_limit(limit: Any, code: str, words: str) -> None:
    day = line(OUT, {}, count=1, **limit)
    (left_out,) = solved(day).plan.unserved
    assert left_out.id == "C"
    assert words in left_out.reason
    with pytest.raises(ev.UndrivableError, match=words) as refusal:
        ev.plan_charging(day, [list(OUT)])
    assert refusal.value.codes == {0: code}


def test_a_van_under_way_keeps_what_is_left_of_its_limits() -> None:
    day = line(OUT, {}, count=1, max_km=70, max_stops=3)
    plan = ev.plan_charging(day, [list(OUT)]).plan
    order = {"add": [{"id": "N", "x": 25, "y": 0, "skip_penalty": 99}]}
    new = ev.replan(day, plan, 15, order, max_iterations=50, threads=1)
    (van,) = new.instance.vehicle_types
    assert (van.start_at, van.max_km, van.max_stops) == ("B", 50, 1)
    assert [left_out.id for left_out in new.plan.unserved] == ["N"]


def test_the_limits_are_read_from_a_sheet_and_written_to_one(tmp_path: Path) -> None:
    sheet = "Vehicle,Battery (kWh),Range (km),Max distance (mi),Max drops\nV1,40,200,100,12\n"
    vans = saved(tmp_path, sheet, "vans.csv")
    day = ev.read(saved(tmp_path, CSV), fleet={"travel": {"speed_kmh": 40}}, vehicles=vans)
    (van,) = day.vehicle_types
    assert (van.max_km, van.max_stops) == (160.9344, 12)
    write_table(day, table := tmp_path / "day.csv")
    assert ev.read(table, fleet=fleet_path(table)).vehicle_types == day.vehicle_types
