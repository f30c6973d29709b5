"""Quotes against figures worked out by hand, and against trying every position."""

import itertools
import math
import random
from dataclasses import replace
from typing import Any

import numpy as np
import pytest

import evrp_heri as ev
from tests.support.editing import lists
from tests.support.line import line, yard


def live_of(instance: ev.Instance, *routes: list[str]) -> ev.Dispatch:
    return ev.Dispatch(instance, ev.plan_charging(instance, routes).plan)


def at(km: float, name: str = "N", **more: Any) -> dict[str, Any]:
    return {"id": name, "x": km, "y": 0} | more


def test_it_lists_each_route_and_one_spare_vehicle_cheapest_first() -> None:
    live = live_of(line({"A": 10, "B": -20}, {}, fixed_cost=100), ["A"], ["B"])
    quotes = live.quote(at(15))
    assert [(q.route, q.extra_cost) for q in quotes] == [(0, 10), (1, 30), (None, 130)]
    assert (quotes[0].start_min, quotes.reason) == (15, None)
    assert live.quote(at(15), limit=1) == quotes[:1]
    assert live.add(at(15), route=None).extra_cost == 130
    assert lists(live.plan) == [("A",), ("B",), ("N",)]


def test_each_window_is_priced_and_the_others_are_explained() -> None:
    day = line({"A": 10}, {}, count=1, cost_per_hour=60, A={"window": [10, 10]})
    live, slots = live_of(day, ["A"]), [(100, 120), (0, 5), (20, 40), (40, 60)]
    quotes = live.quote(at(20, windows=slots))
    # 20 km more, and the minutes beyond the 20 that it takes now.
    assert [(q.window, q.extra_cost) for q in quotes] == [
        ((20, 40), 40),
        ((40, 60), 60),
        ((100, 120), 120),
    ]
    assert list(quotes.refused) == [(0, 5)]
    assert "at 00:20, the window there ends at 00:05" in quotes.refused[0, 5]
    assert live.add(at(20, window=(100, 120))).extra_cost == 120
    live.undo()
    assert live.add(at(20, windows=slots)).extra_cost == 40
    assert len(live.instance.customers[1].windows) == 4


def test_a_pair_may_ride_past_other_customers() -> None:
    windows = {name: {"window": [km, km]} for name, km in (("A", 10), ("B", 30))}
    live = live_of(line({"A": 10, "B": 30}, {}, **windows), ["A", "B"])
    pair = [at(20, "to", window=[0, 25]), at(5, "from", pickup=1, deliver_to="to")]
    best = live.quote(pair)[0]
    assert (best.extra_cost, best.start_min, best.delivery_min) == (0, 5, 20)
    live.add(pair)
    assert lists(live.plan) == [("from", "A", "to", "B")]
    live.cancel("to")
    assert [customer.id for customer in live.instance.customers] == ["A", "B"]


def test_an_order_that_does_not_fit_brings_its_reload() -> None:
    day = line({"A": 10}, {}, count=1, load_capacity=5, reload_depots=["D"], A={"demand": 5})
    live = live_of(day, ["A"])
    assert live.add(at(4, demand=5)).extra_cost == 8
    assert [stop.id for stop in live.plan.routes[0].stops].count("D") == 3


@pytest.mark.parametrize(
    ("van", "order", "code", "words"),
    [
        ({"load_capacity": 5}, {"demand": 6}, "load", "the load is 6, the vehicle carries 5"),
        ({"battery_kwh": 30}, {}, "range", "needs 40 kWh"),
        ({"max_km": 30}, {}, "max-km", "40 km long, the limit is 30"),
        ({"max_stops": 1, "count": 1}, {}, "max-stops", "1 of 1 are in use"),
        ({"shift": [0, 30], "count": 1}, {}, "shift", "routes[0] comes nearest"),
        ({"skills": ["fridge"]}, {"skills": ["frige"]}, "skill", '"fridge"'),
    ],
)
def test_no_way_names_the_rule(van: Any, order: Any, code: str, words: str) -> None:
    live = live_of(line({"A": 10}, {}, **van), ["A"])
    quotes = live.quote(at(20, **order))
    assert (quotes, quotes.code) == ([], code)
    assert words in quotes.reason
    with pytest.raises(ev.InputError, match='cannot add "N"') as refusal:
        live.add(at(20, **order))
    assert (refusal.value.code, quotes.reason in str(refusal.value)) == ("refused-edit", True)
    with pytest.raises(ev.InputError, match="nothing to undo"):
        live.undo()


def night(**charger: Any) -> ev.Dispatch:
    """One van has its 20 kWh for A, and B is yet to come. Both must leave at minute 120."""
    day = yard(shift=[120, 140], max_stops=1, D={"charger": "Y"}, Y=charger, Z={"capacity": 0})
    return live_of(replace(day, customers=day.customers[:1]), ["A"])


def test_a_second_van_pays_for_the_dear_hours_that_the_first_leaves_it() -> None:
    live = night(site_kw=20, price_per_kwh=[[0, 0.1], [60, 0.5]])
    first = live.plan.routes[0]
    assert live.cost == pytest.approx(20 + 2)
    assert live.quote(at(10))[0].extra_cost == pytest.approx(20 + 10)
    assert [change.previous for change in live.add(at(10)).routes] == [None]
    assert (live.plan.routes[0], live.plan.cost) == (first, pytest.approx(52))
    assert "plugs or site_kw of Y" in live.quote(at(10, "third")).reason


def test_the_demand_charge_is_part_of_the_quote() -> None:
    live = night(peak_cost_per_kw=3)
    # 20 kWh in two hours lift the peak by 10 kW.
    assert live.quote(at(10))[0].extra_cost == pytest.approx(20 + 30)
    live.add(at(10))
    assert live.plan.costs.peaks == pytest.approx(60)


def test_another_van_gives_up_its_turn_only_if_there_is_no_other_way() -> None:
    day = yard(count=2, max_stops=1, D={"charger": "Y"}, Y={"capacity": 1}, Z={"capacity": 0})
    live = live_of(replace(day, customers=day.customers[:1]), ["A"])
    assert live.plan.routes[0].stops[0].charge_start_min == 0
    assert [change.previous for change in live.add(at(10, window=[50, 50])).routes] == [None]
    live.undo()
    assert [change.previous for change in live.add(at(10, window=[30, 30])).routes] == [0, None]
    assert [route.stops[0].charge_start_min for route in live.plan.routes] == pytest.approx([20, 0])


def test_a_free_shift_starts_with_what_the_last_one_left() -> None:
    day = line(
        {"A": 10}, {}, count=1, battery_kwh=50, shifts=[[0, 60], [100, 200]], A={"window": [0, 50]}
    )
    live = live_of(day, ["A"])
    assert "other shifts" in live.quote(at(16, window=[100, 200])).reason
    live.add(at(15, window=[100, 200]))
    assert [(r.vehicle, r.stops[-1].arrival_kwh) for r in live.plan.routes] == [(0, 30), (0, 0)]


@pytest.mark.parametrize("seed", range(6))
def test_each_routes_quote_is_the_best_of_all_its_positions(seed: int) -> None:
    whole = ev.generate(("city", "every-rule")[seed % 2], 45, seed=seed)
    # With plugs for all, a route costs what it would alone.
    stations = [replace(station, capacity=None) for station in whole.stations]
    depots = [replace(depot, charger=None) for depot in whole.depots]
    types = [replace(van, reload_depots=(), initial_kwh=None) for van in whole.vehicle_types]
    whole = replace(whole, stations=stations, depots=depots, vehicle_types=types)
    solved = ev.solve(whole, max_iterations=300, threads=1).plan
    paired = {name for c in whole.customers if c.deliver_to for name in (c.id, c.deliver_to)}
    single = [c for c in whole.customers if c.id not in paired]
    for order in random.Random(seed).sample(single, 3):
        live = ev.Dispatch(whole, solved)
        live.cancel(order.id)
        costs = []
        for index, (route, names) in enumerate(
            zip(live.plan.routes, lists(live.plan), strict=True)
        ):
            tries = ([*names[:i], order.id, *names[i:]] for i in range(len(names) + 1))
            best = min(cost_alone(whole, route.vehicle_type, each) for each in tries) - route.cost
            quoted = min((q.extra_cost for q in live.quote(order, route=index)), default=math.inf)
            # The quick planner may miss the cheapest charging by a little.
            assert quoted == pytest.approx(best, rel=0.05, abs=0.05)
            costs.append(quoted)
        costs += [quote.extra_cost for quote in live.quote(order, route=None)]
        assert live.quote(order)[0].extra_cost == min(costs)


def cost_alone(instance: ev.Instance, vehicle_type: str, names: list[str]) -> float:
    try:
        route = {"vehicle_type": vehicle_type, "customers": names}
        return ev.plan_charging(instance, [route]).plan.routes[0].cost
    except ev.UndrivableError:
        return math.inf


def on_a_matrix(*known: str) -> tuple[ev.Dispatch, dict[tuple[str, str], float]]:
    """One-way roads between D, A and the places to come."""
    rng = random.Random(1)
    km = {
        (a, b): float(a != b) * rng.randint(10, 19) for a, b in itertools.product("DANPQ", repeat=2)
    }
    ids = ["A", "D", *known]
    table = np.array([[km[a, b] for b in ids] for a in ids])
    day = ev.Instance(
        travel=ev.Matrix(ids=ids, distance_km=table, duration_min=2 * table),
        depots=[ev.Depot("D")],
        customers=[ev.Customer("A")],
        vehicle_types=[ev.VehicleType("van", count=1)],
    )
    return live_of(day, ["A"]), km


def roads_of(name: str, ids: Any, km: dict[tuple[str, str], float]) -> dict[str, Any]:
    lines = np.array([[km[name, other] for other in ids], [km[other, name] for other in ids]])
    return {"distance_km": lines.tolist(), "duration_min": 2 * lines}


def test_an_order_is_in_the_matrix_or_brings_its_roads() -> None:
    live, km = on_a_matrix("N")
    before = live.instance
    live.add({"id": "Q"}, roads=roads_of("Q", "ADN", km))
    live.undo()
    assert live.instance == before
    pair = [{"id": "P", "deliver_to": "Q"}, {"id": "Q"}]
    live.add(pair, roads=[roads_of("P", "ADN", km), roads_of("Q", "ADNP", km)])
    live.add({"id": "N"})
    travel = live.instance.travel
    assert travel.distance_km.tolist() == [[km[a, b] for b in "ADNPQ"] for a in "ADNPQ"]
    path = ["D", *lists(live.plan)[0], "D"]
    assert live.cost == live.plan.cost == sum(km[arc] for arc in itertools.pairwise(path))
    live.cancel("P")
    live.add({"id": "Q"})
    assert live.instance.travel == travel


@pytest.mark.parametrize(
    ("roads", "code", "words"),
    [
        (None, "unknown-id", "give its row and column"),
        ({"distance_km": [[1, 1], [1, 1]]}, "missing-field", "duration_min is missing"),
        ({"distance": 1}, "unknown-field", '"distance_km"'),
        ({"distance_km": [1, 1], "duration_min": 1}, "bad-value", "two lists"),
        ({"distance_km": [[1], [1]], "duration_min": 1}, "contradiction", "needs 2 entries"),
        ({"distance_km": [[1, 1], [1, "2"]], "duration_min": 1}, "bad-value", "1 of its column"),
        ({"distance_km": [[-1, 1], [1, 1]], "duration_min": 1}, "bad-value", "0 of its row"),
        (
            dict.fromkeys(("distance_km", "duration_min"), ([None, None], [1, 1])),
            "refused-edit",
            "road",
        ),
    ],
)
def test_bad_roads_are_refused(roads: Any, code: str, words: str) -> None:
    with pytest.raises(ev.InputError) as refusal:
        on_a_matrix()[0].add({"id": "N"}, roads=roads)
    assert (refusal.value.code, words in str(refusal.value)) == (code, True), refusal.value


@pytest.mark.parametrize(
    ("order", "more", "code", "words"),
    [
        (at(1, "A"), {}, "duplicate-id", '"A"'),
        (at(1, "D"), {}, "duplicate-id", '"D"'),
        ({"id": "N"}, {}, "missing-field", 'order[0] "N": x and y'),
        (at(1, demnad=1), {}, "unknown-field", '"demand"'),
        (at(1, demand=-1), {}, "bad-value", "demand"),
        (at(1, demand={"kg": 1}), {}, "contradiction", "by dimension"),
        (at(1, window=[0, 9], windows=[[0, 9]]), {}, "contradiction", "not both"),
        (at(1, deliver_to="A"), {}, "contradiction", "give both stops"),
        ([at(1), at(2, "M")], {}, "contradiction", "are no pair"),
        ([at(1, deliver_to="N"), at(2)], {}, "duplicate-id", '"N"'),
        (at(1, on_board="van"), {}, "contradiction", "no start_at"),
        (7, {}, "bad-argument", "an order is"),
        (at(1), {"route": 1}, "bad-argument", "the plan has 1 route"),
        (at(1), {"route": -1}, "bad-argument", "route"),
        (at(1), {"route": True}, "bad-argument", "route"),
        (at(1), {"route": 0, "position": 2}, "bad-argument", "from 0 to 1"),
        (at(1), {"position": 0}, "bad-argument", "give that as route"),
        (at(1), {"vehicle_type": "vn"}, "unknown-id", '"van"'),
        (at(1), {"roads": {}}, "bad-argument", "matrix"),
    ],
)
def test_a_bad_order_is_refused_and_leaves_no_trace(
    order: Any, more: Any, code: str, words: str
) -> None:
    live = live_of(line({"A": 10}, {}, load_capacity=9), ["A"])
    for call in (live.quote, live.add):
        with pytest.raises(ev.InputError) as refusal:
            call(order, **more)
        assert (refusal.value.code, words in str(refusal.value)) == (code, True), refusal.value
    assert live.add(at(11)).extra_cost == 2
    assert [customer.id for customer in live.instance.customers] == ["A", "N"]


def test_an_order_may_be_the_first_with_a_skill_or_a_dimension() -> None:
    day = line({"A": 10}, {}, load_capacity={"kg": 5})
    cold = replace(day.vehicle_types[0], id="cold", skills=["fridge"], fixed_cost=7)
    live = live_of(replace(day, vehicle_types=[*day.vehicle_types, cold]), ["A"])
    with pytest.warns(ev.InputWarning, match='"crates"'):
        edit = live.add(at(5, skills=["fridge"], demand={"kg": 5, "crates": 2}))
    assert (edit.routes[0].vehicle_type, edit.extra_cost) == ("cold", 17)
    assert live.plan.routes[1].stops[0].load == {"kg": 5, "crates": 2}
    assert live.add(at(-1, "M", skills=["cold"], demand={"kg": 1})).extra_cost == 9
