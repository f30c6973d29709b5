"""Swaps' energy and bills, the stock of packs and fuel vehicles, in every kind of report."""

import io
import json
from dataclasses import replace
from typing import Any

import openpyxl
import pytest

import evrp_heri as ev
from evrp_heri._report.view import View
from evrp_heri._report.view.headlines import headlines_of
from tests.support.cases import route

# Each vehicle leaves, swaps 50 km out, and serves the customer 10 km further on.
TURNS = [("big", 0, 50), ("small", 0, 55), ("big", 10, 115)]


def swap_day(turns: list[tuple[str, int, int]] = TURNS, **changes: Any) -> ev.Verdict:
    """A big swap takes 50 kWh, which an hour puts back, and a small one 25. A diesel goes too."""
    fields: dict[str, Any] = {
        "batteries": {"L": 1, "small": 2},
        "recharge_kw": 50,
        "price_per_kwh": [[0, 0.2], [100, 0.5]],
    }
    station = ev.SwapStation("S", x=50, y=0, swap_min=5, price_per_swap=10, **fields | changes)
    instance = ev.Instance(
        travel=ev.Euclidean(speed_kmh=60),
        depots=[ev.Depot("D", x=0, y=0)],
        stations=[station],
        customers=[ev.Customer(f"C{number}", x=60, y=0) for number in range(len(turns) + 1)],
        vehicle_types=[
            ev.VehicleType("big", battery_kwh=100, consumption_kwh_per_km=1, pack="L"),
            ev.VehicleType("small", battery_kwh=50, consumption_kwh_per_km=0.5),
            ev.VehicleType("diesel"),
        ],
    )
    routes = [
        route(("D", leaves), ("S", at), (f"C{n}", at + 15), ("D", at + 75), vehicle_type=kind)
        for n, (kind, leaves, at) in enumerate(turns, 1)
    ]
    routes.append(route(("D", 0), ("C0", 60), ("D", 120), vehicle_type="diesel"))
    return ev.check(instance, ev.Plan(routes))


def page(checked: ev.Verdict) -> str:
    checked.write_report(buffer := io.BytesIO())
    return buffer.getvalue().decode()


def sheets(checked: ev.Verdict) -> dict[str, list[tuple[Any, ...]]]:
    checked.write_stops(buffer := io.BytesIO(), format="xlsx")
    return {sheet.title: list(sheet.values) for sheet in openpyxl.load_workbook(buffer)}


def levels(view: View) -> dict[str, list[tuple[float, float]]]:
    return {s.name: [(round(m), n) for m, n in s.levels(view.hours)[:-1]] for s in view.stocks}


def test_each_swap_has_its_kwh_and_a_bill_that_adds_up_to_the_checkers() -> None:
    checked = swap_day()
    assert checked.is_legal
    swaps = checked.to_dataframe().query("kind == 'swap'")
    assert list(swaps.swapped_kwh) == [50, 25, 50]
    assert list(swaps.swap_cost) == [20, 15, 35]
    assert checked.plan.costs.swaps == pytest.approx(70)
    assert "Swap the battery in bay 1: 50 kWh for 35.00" in page(checked)
    assert "3 swaps of 125 kWh for 70.00" in page(checked)
    assert "3 swaps of 125 kWh in all, for 70.00" in page(checked)
    assert "Swaps       3 (125.0 kWh)" in checked.summary()


def test_the_headlines_have_all_the_energy_and_the_electric_share() -> None:
    headlines = {line.name: line[1:] for line in headlines_of(View(swap_day()))}
    assert headlines["Energy taken"] == ("125 kWh", "0 charges, 3 swaps (125 kWh)")
    assert headlines["Electric share"] == ("75.0 %", "of the km; 120 km on fuel")


def test_each_kind_of_pack_is_taken_and_comes_back_by_its_own_need() -> None:
    view = View(swap_day())
    assert levels(view) == {
        # The first pack is full just as the third vehicle takes it.
        "S, L": [(0, 1), (50, 0), (115, 1), (115, 0), (180, 1)],
        "S, small": [(0, 2), (55, 1), (90, 2)],
    }
    assert (
        view.stocks[0].use(view.hours) == "2 swaps, 1 of 1 pack needed, none charged for 2 h 10 min"
    )
    assert view.duties[2].visits[1].waits_for == "a charged pack"


def test_another_kinds_empty_stock_is_no_cause_to_wait() -> None:
    view = View(swap_day([("big", 0, 50), ("small", 0, 70)]))
    assert view.duties[1].visits[1].waiting == "waits 20 min as planned"


def test_packs_that_others_hold_are_not_charged_ones() -> None:
    checked = swap_day([("big", 0, 70)], busy_packs={"L": [(0, 70)], "small": [(30, 40)]})
    assert checked.is_legal
    view = View(checked)
    assert levels(view) == {
        "S, L": [(0, 0), (70, 1), (70, 0), (135, 1)],
        "S, small": [(0, 2), (30, 1), (40, 2)],
    }
    assert view.duties[0].visits[1].waits_for == "a charged pack"


def test_a_swap_may_wait_for_a_lower_price() -> None:
    view = View(swap_day([("big", 0, 100)], price_per_kwh=[[0, 0.5], [100, 0.2]]))
    assert view.duties[0].visits[1].waits_for == "a lower price"


@pytest.mark.parametrize("recharging", [{}, {"recharge_kw": None, "recharge_min": 90}])
@pytest.mark.parametrize("last", [100, 115, 150])
def test_the_packs_needed_are_the_fewest_that_the_checker_takes(
    recharging: dict[str, Any], last: int
) -> None:
    def day(packs: int | None) -> ev.Verdict:
        return swap_day(
            [("big", 0, 50), ("big", 0, 60), ("big", 0, last)], batteries=packs, **recharging
        )

    with pytest.warns(ev.InputWarning, match="one stock"):
        fewest = next(packs for packs in range(1, 4) if day(packs).is_legal)
    assert f"needs {fewest} packs" in View(day(None)).stations[0].use
    assert "Charged packs" not in page(day(None))


def test_a_pack_that_is_not_there_shows_below_zero() -> None:
    checked = swap_day(batteries={"L": 1}, recharge_kw=None)
    assert levels(View(checked)) == {
        "S, L": [(0, 1), (50, 0), (115, -1)],
        "S, small": [(0, 0), (55, -1)],
    }
    assert "2 of 1 pack needed" in page(checked)


def test_the_figure_has_a_curve_for_each_stock() -> None:
    (ax,) = swap_day().plot("packs").axes
    assert sorted(text.get_text().partition(":")[0] for text in ax.texts) == ["S, L", "S, small"]
    assert [len(set(line.get_ydata())) for line in ax.lines] == [2, 2]
    swap_day().write_report(buffer := io.BytesIO(), format="svg")
    assert b"Charged packs" in buffer.getvalue()


def test_the_workbook_lists_the_swaps() -> None:
    book = sheets(swap_day())
    rows = [dict(zip(book["Swaps"][0], row, strict=True)) for row in book["Swaps"][1:]]
    names = ("vehicle", "pack", "swapped_kwh", "swap_cost", "packs_left", "recharged_min")
    assert [[row[name] for name in names] for row in rows] == [
        [1, "L", 50, 20, 0, 115],
        [2, "small", 25, 15, 1, 90],
        [3, "L", 50, 35, 0, 180],
    ]
    assert [row[-1] for row in book["Summary"][-5:]] == ["kWh taken", 50, 25, 50, None]
    assert "50 kWh for 20.00" in book["1 big"][5][2]


def test_a_fuel_vehicle_shows_no_battery() -> None:
    checked = swap_day()
    stops = checked.to_dataframe().query("powertrain == 'fuel'")
    assert list(stops.id) == ["D", "C0", "D"]
    assert stops.filter(like="kwh").isna().all(axis=None)
    book = sheets(checked)
    assert ["Battery %" in book[name][3] for name in ("1 big", "4 diesel")] == [True, False]
    assert "Battery" not in page(checked).rpartition("<details")[2].partition("</details>")[0]
    assert len(checked.plot("battery").axes[0].lines) == 3


def test_a_fleet_on_fuel_has_no_part_for_batteries() -> None:
    mixed = swap_day([])
    instance = replace(mixed.instance, stations=[], vehicle_types=mixed.instance.vehicle_types[2:])
    checked = ev.check(instance, mixed.plan)
    body = page(checked).partition("<body>")[2].partition("<script")[0]
    assert [word for word in ("attery", "kWh", "consumption") if word in body] == []
    assert "attery" not in str(sheets(checked)["Summary"])
    checked.write_report(buffer := io.BytesIO(), format="svg")
    assert b"attery" not in buffer.getvalue()


def test_geojson_has_the_swaps_and_each_routes_energy() -> None:
    flat = swap_day()
    groups = ("depots", "stations", "customers")
    moved = {
        g: [replace(p, lat=0, lon=p.x / 111) for p in getattr(flat.instance, g)] for g in groups
    }
    ev.check(replace(flat.instance, **moved), flat.plan).write_geojson(buffer := io.BytesIO())
    found = [feature["properties"] for feature in json.loads(buffer.getvalue())["features"]]
    routes = [(p["powertrain"], p["energy_kwh"]) for p in found if p["kind"] == "route"]
    assert routes == [("electric", 50), ("electric", 25), ("electric", 50), ("fuel", None)]
    assert [p["swap_cost"] for p in found if p["kind"] == "swap"] == [20, 15, 35]
