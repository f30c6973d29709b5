"""Routes as other solvers give them, and those among them that cannot be driven."""

import json
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pytest

import evrp_heri as ev
from tests.support.cases import line_instance, scattered
from tests.support.commands import run
from tests.support.rule_mixes import mixed_instance
from tests.support.smart_mixes import smart_day

ORDERS = pd.DataFrame({"id": [11, 12, 13], "x": [5, 9, -4], "y": [1, 2, 8]})
FLEET = {"travel": {"speed_kmh": 60}, "vehicle_types": [{"id": "van"}]}


def numbered(depot: str = "0") -> ev.Instance:
    return ev.read(ORDERS, fleet=FLEET, depot={"id": depot, "x": 0, "y": 0})


def calls(plan: ev.Plan) -> list[list[str]]:
    return [[stop.id for stop in route.stops if stop.kind == "customer"] for route in plan.routes]


def two_depots() -> ev.Instance:
    day = line_instance(van={"battery_kwh": 60})
    (van,) = day.vehicle_types
    return replace(
        day,
        depots=[*day.depots, ev.Depot("E", x=-20, y=0)],
        vehicle_types=[van, replace(van, id="east", depot="E")],
    )


@pytest.mark.parametrize(
    "routes",
    [
        [[12, 11], [13]],
        [[0, 12, 11, 0], [0, 0], [0], [13, 0]],
        (("0", "12", "11"), ("13",)),
        [np.array([0, 12, 11, 0]), np.array(["13"])],
        [pd.Series([12.0, 11.0], index=[5, 4]), range(13, 14)],
        pd.DataFrame({"van": [1, 1, 2], "id": [12, 11, 13]}).groupby("van").id.agg(list),
        [{"vehicle_type": "van", "customers": np.array([0, 12, 11, 0], np.uint8)}, [13]],
    ],
)
def test_every_spelling_gives_the_same_plan(routes: Any) -> None:
    day = numbered()
    expected = ev.plan_charging(day, [["12", "11"], ["13"]]).plan
    assert calls(expected) == [["12", "11"], ["13"]]
    assert ev.plan_charging(day, routes).plan == expected
    assert calls(ev.solve(day, initial=routes, max_iterations=0).plan) == calls(expected)


def test_the_depots_at_the_ends_choose_among_the_vehicle_types() -> None:
    plan = ev.plan_charging(two_depots(), [["E", "A", "E"], ["B"]]).plan
    assert [(r.vehicle_type, r.distance_km) for r in plan.routes] == [("east", 160), ("van", 120)]


@pytest.mark.parametrize(
    ("route", "fault"),
    [
        (["D", "A", "E"], 'starts at "D" and ends at "E", but no vehicle type does'),
        ({"vehicle_type": "van", "customers": ["E", "A"]}, '"van" drives from "D" to "D"'),
    ],
)
def test_ends_that_no_vehicle_has_are_refused(route: Any, fault: str) -> None:
    with pytest.raises(ev.InputError, match=re.escape(fault)):
        ev.plan_charging(two_depots(), [route])


@pytest.mark.parametrize(("start", "names"), [("P", "PAD"), ("B", "BBAD")])
def test_the_route_of_a_van_under_way_may_begin_where_it_stands(start: str, names: str) -> None:
    calling = {"demand": 0}
    day = line_instance(van={"start_at": start, "battery_kwh": 60}, A=calling, B=calling)
    plan = ev.plan_charging(day, [{"vehicle_type": "van", "customers": list(names)}]).plan
    assert [stop.id for stop in plan.routes[0].stops] == list(names)


def test_a_depot_after_the_first_is_a_reloading_stop() -> None:
    day = two_depots()
    day = replace(day, vehicle_types=[replace(day.vehicle_types[0], reload_depots=["D", "E"])])
    for names in ("DEAD", "DDAD", "DAEBD"):
        plan = ev.plan_charging(day, [list(names)]).plan
        assert [stop.id for stop in plan.routes[0].stops] == list(names)
        assert ev.plan_charging(day, plan).plan == plan


def test_initial_routes_are_a_floor_and_undrivable_ones_are_repaired() -> None:
    day = scattered(60)
    good = ev.solve(day, max_iterations=3000, threads=1)
    again = ev.solve(day, initial=calls(good.plan), max_iterations=0, threads=1)
    assert again.cost <= good.cost * 1.001 < ev.solve(day, max_iterations=0, threads=1).cost
    first, second, *rest = calls(good.plan)
    repaired = ev.solve(day, initial=[first + second, *rest], max_iterations=0, threads=1)
    assert repaired.is_complete
    assert any(set(first) <= set(route) for route in calls(repaired.plan))


def test_an_unknown_id_in_initial_routes_is_refused() -> None:
    with pytest.raises(ev.InputError, match=re.escape('initial: routes[0]: unknown customer "1"')):
        ev.solve(numbered(), initial=[[0, 1, 0]])


def test_undrivable_routes_are_named_and_the_others_planned() -> None:
    day = line_instance(B={"x": 150})
    result = ev.plan_charging(day, [["B"], [], ["A"]], skip_undrivable=True)
    with pytest.raises(ev.UndrivableError) as refused:
        ev.plan_charging(day, [["B"], [], ["A"]])
    assert result.undrivable == (ev.UndrivableRoute(0, refused.value.reasons[0], "range"),)
    assert result.plan.routes == ev.plan_charging(day, [["A"]]).plan.routes
    (left_out,) = result.plan.unserved
    assert (left_out.id, left_out.code, result.missing) == ("B", "range", ("B",))
    assert refused.value.reasons[0] in left_out.reason
    assert "Left out    1 given route\n  route 1 cannot be driven" in result.summary()


def test_a_route_that_gets_no_vehicle_is_skipped_too() -> None:
    result = ev.plan_charging(line_instance(van={"count": 1}), [["A"], ["B"]], skip_undrivable=True)
    assert (len(result.plan.routes), [each.code for each in result.undrivable]) == (1, ["fleet"])


def test_a_van_under_way_whose_route_is_skipped_goes_home_if_it_can() -> None:
    given = [{"vehicle_type": "van", "customers": ["B"]}]
    day = line_instance(van={"start_at": "P"}, B={"x": 150, "demand": 0})
    result = ev.plan_charging(day, given, skip_undrivable=True)
    assert [[stop.id for stop in route.stops] for route in result.plan.routes] == [["P", "D"]]
    assert [each.index for each in result.undrivable] == [0]
    stranded = line_instance(van={"start_at": "A", "initial_kwh": 0})
    with pytest.raises(ev.UndrivableError):
        ev.plan_charging(stranded, given, skip_undrivable=True)


@pytest.mark.filterwarnings("ignore::evrp_heri.InputWarning")
@pytest.mark.parametrize("seed", range(40))
def test_every_route_is_planned_or_named_under_all_rules(seed: int) -> None:
    day = ev.Instance.from_dict(smart_day(seed)) if seed % 2 else mixed_instance(seed)
    try:
        plan = ev.solve(day, max_iterations=30, threads=1).plan
    except ev.InputError:
        pytest.skip("a vehicle under way is stranded")
    limits = {"max_iterations": 50, "threads": 1}
    assert sorted(calls(ev.plan_charging(day, plan, **limits).plan)) == sorted(calls(plan))
    backwards = [
        {"vehicle_type": route.vehicle_type, "customers": names[::-1]}
        for route, names in zip(plan.routes, calls(plan), strict=True)
    ]
    result = ev.plan_charging(day, backwards, skip_undrivable=True, **limits)
    assert ev.check(day, result.plan).is_legal
    skipped = {each.index for each in result.undrivable}
    kept = [route["customers"] for at, route in enumerate(backwards) if at not in skipped]
    assert sorted(filter(None, calls(result.plan))) == sorted(filter(None, kept))
    assert ev.check(day, ev.solve(day, initial=backwards, **limits).plan).is_legal


def test_the_command_takes_a_plan_and_skips_on_request(
    tmp_path: Path, monkeypatch: pytest.MonkeyPatch
) -> None:
    monkeypatch.chdir(tmp_path)
    day = line_instance()
    ev.plan_charging(day, [["B"], ["A"]]).plan.write("plan.json")
    replace(day, stations=day.stations[1:]).write("swaps.json")
    assert run("charge swaps.json plan.json --out new.json").exit_code == 0
    assert calls(ev.read_plan("new.json")) == [["B"], ["A"]]
    assert ev.read_plan("new.json").cost == 2 * (120 + 30)

    line_instance(B={"x": 150, "skip_penalty": 9}).write("far.json")
    done = run("charge far.json plan.json --skip-undrivable --out new.json")
    assert (done.exit_code, calls(ev.read_plan("new.json"))) == (1, [["A"]])
    assert "route 1 cannot be driven" in done.stdout

    Path("routes.json").write_text(json.dumps({"routes": [["D", "A", "B", "D"]]}))
    assert run("solve swaps.json --initial routes.json --max-iterations 0").exit_code == 0


@pytest.mark.parametrize(("depot", "dtype"), [("0", "Int64"), ("hub", "object"), ("007", "object")])
def test_integer_ids_come_back_as_integers_and_join(depot: str, dtype: str) -> None:
    result = ev.plan_charging(numbered(depot), [[12, 11]])
    stops = result.to_dataframe(integer_ids=True)
    own = 0 if depot == "0" else depot
    assert (stops.id.tolist(), stops.id.dtype) == ([own, 12, 11, own, 13], dtype)
    assert ORDERS.merge(stops, on="id").stop.tolist() == [2, 1, pd.NA]
    as_text = result.to_dataframe()
    assert as_text.id.tolist() == [depot, "12", "11", depot, "13"]
    assert stops.drop(columns="id").equals(as_text.drop(columns="id"))


def test_the_nodes_of_or_tools_are_taken_as_they_come() -> None:
    solver = pytest.importorskip("ortools.constraint_solver.pywrapcp")
    xy = np.random.default_rng(0).integers(-20, 20, (13, 2))
    metres = (1000 * np.linalg.norm(xy[:, None] - xy, axis=2)).astype(int)
    manager = solver.RoutingIndexManager(13, 5, 0)
    model = solver.RoutingModel(manager)
    model.SetArcCostEvaluatorOfAllVehicles(model.RegisterTransitMatrix(metres.tolist()))
    model.AddConstantDimension(1, 5, True, "stops")
    found = model.Solve()
    routes = [[model.Start(vehicle)] for vehicle in range(5)]
    for route in routes:
        while not model.IsEnd(route[-1]):
            route.append(found.Value(model.NextVar(route[-1])))
    ids = [str(node) for node in range(13)]
    day = ev.Instance(
        travel=ev.Matrix(ids=ids, distance_km=metres / 1000, duration_min=metres / 500),
        depots=[ev.Depot("0")],
        customers=ev.Customer.from_arrays(id=ids[1:]),
        vehicle_types=[ev.VehicleType("van")],
    )
    result = ev.plan_charging(day, [map(manager.IndexToNode, route) for route in routes])
    assert result.is_complete
    assert result.cost == pytest.approx(found.ObjectiveValue() / 1000)
