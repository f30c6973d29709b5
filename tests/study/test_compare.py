"""The general study: its variants, their yearly costs and its verdict."""

import csv
import io
import math
from dataclasses import replace
from pathlib import Path
from typing import Any

import pytest

import evrp_heri as ev
from evrp_heri import study
from evrp_heri.study._fields import changed
from tests.support.cases import Json, line, line_instance
from tests.support.studies import Inline, queue, quick
from tests.support.yards import hilly


def compare(days: Any = None, **options: Any) -> study.Table:
    return study.compare(days or queue(), **quick(seeds=[0], drained_price=0) | options)


def fleet(**changes: Json) -> ev.Instance:
    """The line with a truck, a diesel, and packs by kind."""
    data = line(**changes)
    data["vehicle_types"][0] |= {"count": 2, "pack": "small", "reserve_kwh": 2}
    data["vehicle_types"] += [
        {"id": "e.truck", "count": 3, "battery_kwh": 40, "consumption_kwh_per_km": 0.5}
        | {"pack": "large", "load_kwh_per_km": 0.01, "initial_kwh": 40},
        {"id": "diesel", "count": 1, "cost_per_km": 3},
    ]
    data["stations"][1].setdefault("batteries", {"small": 1, "large": 2})
    return ev.Instance.from_dict(data)


def variant_of(day: ev.Instance, changes: Json) -> Json:
    """The items of the instance that is searched, by id."""
    executor = Inline()
    compare(day, variants={"it": changes}, executor=executor, max_iterations=1)
    made = executor.jobs[0].instance
    items = (*made.stations, *made.vehicle_types, *made.depots, *made.customers)
    return {item.id: item for item in items} | {"travel": made.travel, "": made}


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"packs": 5}, {"S.batteries": {"small": 5, "large": 5}}),
        ({"S.packs.large": 7, "packs": 0}, {"S.batteries": {"small": 0, "large": 7}}),
        ({"S": {"packs": {"small": 3}}}, {"S.batteries": {"small": 3, "large": 2}}),
        ({"packs": "unlimited"}, {"S.batteries": None}),
        ({"bays": 2, "plugs": 3}, {"S.capacity": 2, "P.capacity": 3}),
        ({"S.open": "shut", "bays": 2}, {"S.capacity": 0, "P.capacity": None}),
        ({"P+S.open": False, "S.open": True}, {"S.capacity": None, "P.capacity": 0}),
        ({"P.site_kw": 25}, {"P.site_kw": 25}),
        ({"diesel.count": 0, "count": 9}, {"diesel.count": 0, "van.count": 9}),
        ({"battery_kwh": 60}, {"van.reserve_kwh": 6, "diesel.battery_kwh": None}),
        ({"e.truck.battery_kwh": 30}, {"e.truck.initial_kwh": 30, "van.battery_kwh": 20}),
        ({"reserve_kwh": 1, "van.battery_kwh": 60}, {"van.reserve_kwh": 1}),
        (
            {"consumption_factor": 1.5, "van.consumption_factor": 2},
            {"van.consumption_kwh_per_km": 0.4, "e.truck.consumption_kwh_per_km": 0.75}
            | {"e.truck.load_kwh_per_km": 0.015, "diesel.consumption_kwh_per_km": None},
        ),
        ({"recharge_kw": 50}, {"S.recharge_kw": 50, "S.recharge_min": math.inf}),
        ({"swap_stations.price_per_kwh": 2}, {"S.price_per_kwh": 2, "P.price_per_kwh": 1}),
        ({"speed_kmh": 30, "charging": "full"}, {"travel.speed_kmh": 30, ".charging": "full"}),
        ({"A.window": ["1:00", "9:00"]}, {"A.window": (60, 540), "B.window": (0, math.inf)}),
    ],
)
def test_a_name_changes_what_it_says(changes: Json, expected: Json) -> None:
    items = variant_of(fleet(S={"recharge_min": 30}), changes)
    names = [name.rpartition(".") for name in expected]
    assert [getattr(items[who], field) for who, _, field in names] == list(expected.values())


@pytest.mark.filterwarnings("ignore:.*one stock of batteries")
def test_one_stock_is_split_only_by_naming_every_kind() -> None:
    day = fleet(S={"batteries": 4})
    assert variant_of(day, {"packs.small": 1, "packs.large": 0})["S"].batteries == {
        "small": 1,
        "large": 0,
    }
    with pytest.raises(ev.InputError, match=r"also give S\.packs\.large"):
        variant_of(day, {"packs.small": 1})


def test_a_variant_that_mixes_sizes_of_pack_is_warned_of_once() -> None:
    grid = {"pack": ["small"], "plugs": [1, 2]}
    with pytest.warns(ev.InputWarning) as caught:
        compare(fleet(S={"batteries": {"small": 1}}), grid=grid, max_iterations=1)
    (warning,) = caught
    assert str(warning.message).startswith('pack small, plugs 1: "S": the pack "small" is one of')


@pytest.mark.parametrize(("price", "plugs"), [(6400, 2), (6600, 0)])
def test_a_plug_is_bought_if_it_saves_more_than_it_costs(price: float, plugs: int) -> None:
    """Each saves 26 a day, which is 6,500 a year."""
    table = compare(grid={"plugs": [0, 1, 2, 3]}, yearly_costs={"plugs": price})
    totals = [250 * cost + n * price for n, cost in enumerate([300, 274, 248, 248])]
    assert [each.yearly_total for each in table.summaries] == pytest.approx(totals)
    assert table.best.setting == {"plugs": plugs}
    assert f"serves everyone: plugs {plugs}, at {min(totals):,.0f} a year" in str(table)


def test_yearly_costs_count_what_each_variant_owns() -> None:
    grid = {"S.open": [True, False], "e.truck.count": [1, 2]}
    costs = {"S.open": 10_000, "packs.large": 1000, "battery_kwh": 1, "e.truck.count": [0.25, 0.5]}
    table = compare(fleet(), grid=grid, yearly_costs=costs, max_iterations=1)
    assert [each.yearly_cost for each in table.summaries] == [12_080.25, 12_120.5, 80.25, 120.5]


def test_the_cheapest_must_serve_everyone_on_every_day() -> None:
    days = [line_instance(top={"name": "easy"}), queue("hard")]
    table = compare(days, grid={"S.open": ["shut", "open"]}, days_per_year=100)
    shut, opened = table.summaries
    assert (shut.is_complete, shut.difference, shut.cost) == (False, None, pytest.approx(124))
    ((day, (customer,)),) = shut.unserved.items()
    assert f'  {day}, S shut: "{customer}"' in str(table).splitlines()
    assert (day, table.best) == ("hard", opened)
    assert opened.yearly_total == pytest.approx(100 * (124 + 274) / 2)
    assert compare(days, grid={"S.open": ["shut"]}).best is None
    partly = compare([*days, "gone.json"], grid={"plugs": [2]})
    assert str(partly).endswith("This leaves out 1 day that failed.")


def test_each_winter_has_its_verdict_and_the_hardest_counts() -> None:
    grid = {"consumption_factor": [1, 0.5], "open": ["shut", "open"]}
    table = compare(line_instance(), grid=grid, yearly_costs={"open": 5})
    assert table.best.setting == {"consumption_factor": 1, "open": "open"}
    assert [line for line in str(table).splitlines() if line.startswith("Cheapest")] == [
        "Cheapest that serves everyone at consumption_factor 0.5: open shut, "
        "at 30,000 a year of 250 days.",
        "Cheapest that serves everyone at consumption_factor 1: open open, "
        "at 31,010 a year of 250 days.",
    ]


def test_own_variants_come_from_a_file_or_a_function(tmp_path: Path) -> None:
    (file := tmp_path / "own.toml").write_text('[today]\n["two"]\nyearly_cost = 7\nP.plugs = 2\n')
    table = compare(variants=file, grid={"price_per_swap": [30, 40]})
    assert [each.cost for each in table.summaries] == pytest.approx([274, 284, 248, 248])
    assert table.best.setting == {"variant": "two", "price_per_swap": 30}
    assert table.best.yearly_cost == 7

    own = {"today": {}, "swaps": lambda day: replace(day, stations=day.stations[1:])}
    table = compare(variants=own, yearly_costs={"swaps": -7000})
    assert [each.yearly_total for each in table.summaries] == pytest.approx([68_500, 68_000])


def test_swaps_by_the_kwh_and_a_diesel_are_weighed() -> None:
    """A swap on the way out adds 10 kWh. The diesel costs 360, and drains nothing."""
    day = fleet(S={"price_per_swap": 1, "price_per_kwh": 2})
    own = {"swap": {"plugs": 0, "e.truck.count": 0}, "diesel": {"count": 0, "diesel.count": 1}}
    swap, diesel = compare(day, variants=own, drained_price=0.5).rows
    assert (swap.costs.swaps, swap.drained_kwh, swap.total) == pytest.approx((21, 14, 148))
    assert (diesel.drained_kwh, diesel.total) == pytest.approx((0, 360))


def test_the_folder_has_the_summaries_and_resumes(tmp_path: Path) -> None:
    options = {"grid": {"bays": [0, 1], "shift": [[0, 134]]}, "out": tmp_path, "seeds": [0, 1]}
    first, executor = compare(queue("=day"), **options), Inline()
    assert str(compare(queue("=day"), **options, executor=executor)) == str(first)
    assert not executor.jobs
    with open(tmp_path / "compare-summary.csv", encoding="utf-8-sig", newline="") as file:
        none, one = csv.DictReader(file)
    assert none["unserved"].startswith("'=day: ")
    assert (one["shift"], float(one["cost_swaps"]), float(one["spread"])) == ("[0,134]", 30, 0)
    assert ev.read_plan(tmp_path / "compare" / "day-1-0-134-seed1.json") == first.rows[3].plan


def test_the_plot_ranks_the_variants() -> None:
    pytest.importorskip("matplotlib")
    own = {r"$\oops{$": {"bays": 0}, "one": {}, "two": {"plugs": 2}}
    figure = compare(variants=own, seeds=[0, 1]).plot()
    figure.savefig(io.BytesIO(), format="png", dpi=30)
    costs, gaps = figure.axes
    assert [tick.get_text() for tick in costs.get_yticklabels()] == ["two", "one", r"$\oops{$"]
    assert [text.get_text() for text in gaps.texts] == ["62,000, cheapest", "+10.5 %", "1 unserved"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "nothing to compare"),
        ({"grid": {"pakcs": [1]}}, 'unknown field "pakcs"; did you mean "packs"'),
        ({"grid": {"S.bayz": [1]}}, '"S.bayz": unknown field "bayz"; did you mean "bays"'),
        ({"grid": {"S.pakcs.large": [1]}}, 'unknown field "pakcs"; did you mean "packs"'),
        ({"grid": {"winter": [1]}}, 'unknown field "winter"; .* consumption_factor'),
        ({"grid": {"battery_kwh": [10**400]}}, '"van": battery_kwh must be'),
        ({"grid": {"vann.count": [1]}}, '"vann" is not a vehicle type; did you mean "van"'),
        ({"grid": {"P.packs": [1]}}, 'station "P" is not a swap station'),
        ({"grid": {"packs.larg": [1]}}, 'swaps a pack "larg"; did you mean "large"'),
        ({"grid": {"chargers.packs": [1]}}, "chargers have no packs"),
        ({"grid": {"price_per_kwh": [1]}}, "chargers.price_per_kwh or swap_stations.price_per_kwh"),
        ({"grid": {"bays": [1.5]}}, '"S".* whole number'),
        ({"grid": {"bays": [1, 1.0]}}, "bays: 1 is given twice"),
        ({"grid": {"bays": 2}}, "bays must be a list"),
        ({"grid": {"open": ["ajar"]}}, 'must be "open" or "shut", got "ajar"'),
        ({"grid": {"P.open": [True]}}, '"P" has a capacity of 0'),
        ({"grid": {"consumption_factor": [0]}}, "consumption_factor must be at least"),
        ({"grid": {"diesel.battery_kwh": [9]}}, '"diesel".*consumption_kwh_per_km'),
        ({"grid": {"bays": range(40), "plugs": range(40)}}, "1,600 variants; the limit is 1,000"),
        ({"grid": {"bays": [1]}, "yearly_costs": {"bay": 1}}, 'did you mean "bays"'),
        ({"grid": {"bays": [1]}, "yearly_costs": {"bays": [1, 2]}}, "but 2 yearly costs"),
        ({"grid": {"bays": [1]}, "yearly_costs": {"packs": [1, 2]}}, "packs .* is not varied"),
        ({"grid": {"bays": [math.inf]}, "yearly_costs": {"bays": 1}}, '"S" has no limit'),
        ({"grid": {"bays": [1]}, "yearly_costs": {"shift": 1}}, "of shift: this is no number"),
        ({"grid": {"bays": [1]}, "days_per_year": 0}, "days_per_year must be at least 1"),
        ({"variants": {"a": {"yearly_costs": 1}}}, 'variant "a": .* did you mean "yearly_cost"'),
        ({"variants": {"a": {"yearly_cost": "x"}}}, 'variant "a": yearly_cost must be a number'),
        ({"variants": {"a": 3}}, 'variant "a": must map fields to values'),
        ({"variants": {"a": lambda day: None}}, 'variant "a": .* must return an Instance'),
        ({"variants": {"a": {"bays": 1}}, "grid": {"bays": [2]}}, "which the grid varies"),
        ({"variants": {"packs": {}}, "yearly_costs": {"packs": 1}}, "rename the variant"),
        ({"variants": "gone.toml"}, "gone.toml: cannot be read"),
    ],
)
def test_bad_input_is_named_before_any_run(options: Json, message: str) -> None:
    executor = Inline()
    with pytest.raises(ev.InputError, match=message):
        compare(fleet(P={"capacity": 0}), **options, executor=executor)
    assert not executor.jobs


def test_a_bare_setup_min_is_the_chargers_and_a_matrix_has_traffic() -> None:
    for name, minutes in (("setup_min", (4, 0)), ("customers.setup_min", (0, 4))):
        day = changed({name: 4}, line_instance())
        assert (day.stations[0].setup_min, day.customers[0].setup_min) == minutes
    for name in ("traffic", "travel.traffic"):
        day = changed({name: [{"from_min": 9, "speed_factor": 2}]}, line_instance(**hilly(1)))
        assert day.travel.traffic == (ev.Period(from_min=9, speed_factor=2),)
