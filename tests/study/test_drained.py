"""The price of the energy that a day takes out of the batteries, on nights with known figures."""

from dataclasses import replace

import pytest

import evrp_heri as ev
from evrp_heri import study
from evrp_heri.study._drained import Refill
from tests.support.cases import Json, line_instance
from tests.support.rosters import week
from tests.support.studies import quick


def yard(**changes: Json) -> ev.Instance:
    """The van leaves at minute 600 with all the 24 kWh that it needs, and is home at 740.

    The yard has power for four hours, of which two are cheap. A swap costs 1 a kWh.
    """
    plug = {"x": 0, "window": [0, 240], "price_per_kwh": [[0, 0.1], [120, 0.4]]}
    plug["site_load_kw"] = [[0, 0], [240, 1000]]
    plug["site_kw"] = 100
    van = {"battery_kwh": 30, "initial_kwh": 24, "shift": [600, 740]}
    given = {"D": {"charger": "P"}, "P": plug, "van": van}
    return line_instance(**{name: given[name] | changes.get(name, {}) for name in given})


def test_a_small_connection_pays_for_the_dear_hours_and_the_road() -> None:
    table = study.site_power(yard(), limits=[3, 6, 12], **quick())
    assert [(row.cost, row.drained_kwh) for row in table.rows] == [pytest.approx((120, 24))] * 3
    assert [row.drained_cost for row in table.rows] == pytest.approx([0.6 + 2.4 + 12, 6, 2.4])
    assert [row.shortfall_kwh for row in table.rows] == pytest.approx([12, 0, 0], abs=1e-9)
    assert table.best.setting == {"site_kw": 12}
    assert "Priced as on the road: site_kw 3: 12 kWh." in str(table)


@pytest.mark.parametrize(
    ("changes", "cost"),
    [
        # The plan's own 12 kWh fill the cheap hours.
        ({"P": {"site_kw": 6}, "van": {"initial_kwh": 12}}, 12 * 0.4),
        ({"P": {"capacity": 1, "busy": [[0, 120]]}}, 24 * 0.4),
        ({"van": {"max_charge_kw": 6}}, 12 * 0.1 + 12 * 0.4),
        # The van is away while the price is low.
        (
            {
                "P": {
                    "window": [0, 1440],
                    "site_load_kw": 0,
                    "price_per_kwh": [[0, 0.4], [600, 0.1], [740, 0.4]],
                }
            },
            9.6,
        ),
        # A swap takes 5 minutes of the driver's time for 30 kWh.
        ({"P": {"capacity": 0}, "van": {"cost_per_hour": 36}}, 24 * (1 + 3 / 30)),
        ({"P": {"capacity": 0}, "van": {"can_swap": False}}, 24 * 0.4),
        ({"D": {"charger": None}}, 24 * 0.1),
        # It is plugged in while the yard is open, and left there.
        ({"P": {"window": [0, 10], "price_per_kwh": [[0, 0.4], [120, 0.1]]}}, 24 * 0.1),
        ({"P": {"site_kw": 7.5, "efficiency": 0.8}}, (12 * 0.1 + 12 * 0.4) / 0.8),
        ({"P": {"current": "ac"}, "van": {"max_ac_kw": 6}}, 12 * 0.1 + 12 * 0.4),
    ],
)
def test_the_refill_takes_the_cheapest_room_there_is(changes: Json, cost: float) -> None:
    (row,) = study.batch(yard(**changes), **quick()).rows
    assert row.drained_cost == pytest.approx(cost, abs=1e-3)


@pytest.mark.parametrize(("per_kw", "cost"), [(0.5, 2.4 + 0.5 * 8), (0.7, 1.2 + 4.8 + 0.7 * 2)])
def test_the_refill_lifts_the_peak_only_where_that_pays(per_kw: float, cost: float) -> None:
    """4 kW are paid for, and 6 are needed. Each further kW moves 2 kWh, and saves 0.6."""
    site = {"site_kw": [[0, 50], [240, 0]], "site_load_kw": 0}
    day = yard(P=site | {"peak_cost_per_kw": per_kw, "peak_paid_kw": 4})
    assert study.batch(day, **quick()).rows[0].drained_cost == pytest.approx(cost, abs=0.01)


def test_a_second_charger_adds_its_plugs_but_not_to_the_connection() -> None:
    day = yard(P={"site_kw": 9, "capacity": 0})
    second = ev.Charger("Q", x=0, y=0, power_kw=60, site="P", price_per_kwh=[(0, 0.2), (120, 0.3)])
    depot = replace(day.depots[0], charger=["P", "Q"])
    (row,) = study.batch(
        replace(day, depots=[depot], stations=[*day.stations, second]), **quick()
    ).rows
    assert row.drained_cost == pytest.approx(18 * 0.2 + 6 * 0.3)


def test_with_several_shifts_only_the_last_return_counts() -> None:
    """Each van ends each day with the 5 kWh that it had, and here 2 more on the last."""
    given = week()
    last = given.plan.routes[-1]
    fuller = replace(last.stops[0], added_kwh=last.stops[0].added_kwh + 2)
    routes = [*given.plan.routes[:-1], replace(last, stops=[fuller, *last.stops[1:]])]
    verdict = ev.check(given.instance, ev.Plan(routes))
    assert Refill(given.instance, 0.5).of(verdict) == pytest.approx((-2, -1, 0))


def test_the_users_price_holds_for_every_kwh() -> None:
    rows = study.site_power(yard(), limits=[3, 12], **quick(drained_price=0.25)).rows
    assert [row.total for row in rows] == pytest.approx([126, 126])


def test_a_van_that_comes_home_fuller_is_credited() -> None:
    day = line_instance(P={"x": 10}, van={"battery_kwh": 40, "initial_kwh": 5, "end_kwh": 9})
    (row,) = study.batch(day, **quick(drained_price=0.5)).rows
    assert (row.drained_kwh, row.drained_cost) == pytest.approx((-4, -2))


def test_variants_rank_by_the_sum() -> None:
    """The large battery saves 4 on the day's charging, and drains 4 kWh more at 2."""
    own = {"small": {}, "large": {"battery_kwh": 24, "open": False}}
    table = study.compare(line_instance(), variants=own, **quick(seeds=[0], drained_price=2))
    assert [(row.cost, row.total) for row in table.rows] == [
        pytest.approx(pair) for pair in ((124, 164), (120, 168))
    ]
    assert table.best.setting == {"variant": "small"}
