"""What a plan draws, which cables it moves, and what `solve` says of its yard."""

import warnings
from itertools import pairwise
from typing import Any

import pytest

import evrp_heri as ev
from evrp_heri._model.cables import moved_cables, night_warnings
from evrp_heri._model.power import by_site, charges_of, metered_steps, paid_kw, peak_kw
from tests.support.cases import Json
from tests.support.line import errand, plan_of, yard
from tests.support.planted import planted_day

DAY = 1440


def test_draws_leave_out_the_setup_and_the_pauses() -> None:
    charger = {"setup_min": 4, "efficiency": 0.8, "power_kw": [[0, 60], [0.25, 20]]}
    steps = [(0, 30), (10, 0), (30, 60), (35, 90)]
    day = yard(Z=charger)
    plan = ev.check(day, plan_of(errand("A", 70, 0, max_kw_steps=steps, charger="Z"))).plan
    (charge,) = charges_of(day, plan)
    expected = [(4, 10, 30, 37.5), (30, 42, 60, 75), (42, 57, 20, 25)]
    assert [draw[1:] for draw in charge.draws] == [pytest.approx(each) for each in expected]
    assert (charge.charger.id, charge.start_min, charge.leave_min) == ("Z", 0, 70)
    assert (charge.end_min, charge.metered_kwh) == pytest.approx((57, 25))
    steps = [(4, 37.5), (10, 0), (30, 75), (42, 25), (57, 0)]
    assert metered_steps(charge.draws) == [pytest.approx(each) for each in steps]


def price_of(tariff: Any, since: float, until: float) -> float:
    steps = [*tariff, (1e18, 0)] if isinstance(tariff, tuple) else [(0, tariff), (1e18, 0)]
    return sum(p * max(min(b, until) - max(a, since), 0) for (a, p), (b, _) in pairwise(steps)) / 60


@pytest.mark.filterwarnings("ignore::evrp_heri.InputWarning")
def test_the_account_gives_the_checkers_times_and_costs() -> None:
    with_peaks = 0
    for seed in range(80):
        planted = planted_day(seed, 12, smart=True, shifts=seed % 2 == 1)
        instance = ev.Instance.from_dict(planted.instance)
        plan = ev.check(instance, ev.Plan.from_dict(planted.plan)).plan
        charges, paid, peaks = charges_of(instance, plan), 0.0, 0.0
        for charge in charges:
            stop, tariff = (
                plan.routes[charge.route].stops[charge.stop],
                charge.charger.price_per_kwh,
            )
            end = stop.charge_end_min if charge.is_at_depot else stop.end_min
            assert charge.end_min == pytest.approx(end), seed
            paid += sum(d.metered_kw * price_of(tariff, *d[1:3]) for d in charge.draws)
        for name, own in by_site(charges).items():
            site = next(station for station in instance.stations if station.id == name)
            highest = peak_kw(site, [draw for charge in own for draw in charge.draws])
            peaks += site.peak_cost_per_kw * max(highest - paid_kw(site), 0)
        assert (paid, peaks) == pytest.approx((plan.costs.charging, plan.costs.peaks)), seed
        with_peaks += peaks > 0
    assert with_peaks > 5


def two_in_turn(second: float, leaves: float = DAY + 420, **changes: Any) -> tuple[Any, ev.Plan]:
    """The first van is plugged in at 18:00."""
    fields: Json = {"shift": [leaves, None], "Y": {"capacity": 1}} | changes
    day = yard(**fields)
    verdict = ev.check(day, plan_of(errand("A", leaves, 1080), errand("B", leaves + 30, second)))
    assert verdict.violations == ()
    return day, verdict.plan


@pytest.mark.parametrize(
    ("second", "plugs", "moves"), [(1100, 1, 1), (DAY + 420, 1, 0), (1100, 2, 0), (1100, None, 0)]
)
def test_a_cable_is_moved_only_from_a_van_that_still_stands_there(
    second: float, plugs: int | None, moves: int
) -> None:
    found = moved_cables(charges_of(*two_in_turn(second, Y={"capacity": plugs})))
    assert [(move.off.route, move.to.route) for move in found] == [(0, 1)] * moves


def hours(*windows: list[float]) -> Json:
    return {"Y": {"capacity": 1, "windows": windows}}


@pytest.mark.parametrize(
    ("second", "changes", "time"),
    [
        (1300, {}, None),
        (1335, {}, "22:15"),
        (DAY + 90, {}, "01:30"),
        (DAY + 360, {}, None),
        # From 18:00 to 7:00 says no more than that vans may charge overnight.
        (DAY + 90, {"Y": {"capacity": 1, "window": [1080, DAY + 420]}}, "01:30"),
        (1335, hours([1080, DAY + 420]), "22:15"),
        (1335, hours([1080, 1380]), None),
        (DAY + 90, hours([1080, 1140], [DAY + 80, DAY + 100]), None),
        # Its driver is there from 4:00.
        (DAY + 250, {"leaves": DAY + 300, "shift": [DAY + 240, None]}, None),
        (DAY + 230, {"leaves": DAY + 300, "shift": [DAY + 240, None]}, "03:50"),
        (DAY + 90, {"shift": None}, "01:30"),
    ],
)
def test_a_move_at_night_is_named_unless_someone_is_there(
    second: float, changes: Json, time: str | None
) -> None:
    told = [
        warning.split(", from")[0] for warning in night_warnings(*two_in_turn(second, **changes))
    ]
    assert told == ([f'"Y": the plan moves a cable at night, at {time}'] if time else [])


def test_solve_and_plan_charging_warn_of_a_move_at_night() -> None:
    # The one plug is free from 23:00, and each van needs it for two hours.
    slow = {"capacity": 1, "power_kw": 10, "window": [1380, DAY + 300]}
    day = yard(D={"charger": "Y"}, Y=slow, Z={"capacity": 0}, shift=[DAY + 420, None], max_stops=1)
    with pytest.warns(ev.InputWarning, match='"Y": the plan moves a cable at night'):
        assert ev.solve(day, max_iterations=20, threads=1).is_complete
    with pytest.warns(ev.InputWarning, match='"Y": the plan moves a cable at night'):
        ev.plan_charging(day, [["A"], ["B"]], max_iterations=20)


def at_y(**fields: Any) -> Json:
    return {"D": {"charger": "Y"}, "Y": fields}


@pytest.mark.parametrize(
    ("changes", "cause", "is_complete"),
    [
        ({"D": {}}, ': its depot "D" has no charger that it can use', False),
        (at_y(capacity=0), ': its depot "D" has no charger that it can use', False),
        (at_y(site_kw=9, site_load_kw=9), ": the site never has the power for it", False),
        # 50 kWh at 10 kW.
        (
            at_y(site_kw=20, efficiency=0.5) | {"shift": [0, 290]},
            ": charging takes until minute 300",
            False,
        ),
        (
            at_y(current="ac") | {"max_ac_kw": 10, "shifts": [[0, 100], [300, 400]]},
            " for 1 of its 2 shifts: charging takes until minute 300",
            True,
        ),
        ({"Y": {"power_kw": 1}, "shift": [0, 290]}, None, True),
    ],
)
def test_a_van_that_cannot_reach_leave_kwh_stays_at_home(
    changes: Json, cause: str | None, is_complete: bool
) -> None:
    with warnings.catch_warnings(record=True) as told:
        warnings.simplefilter("always")
        result = ev.solve(yard(leave_kwh=50, **changes), max_iterations=20, threads=1)
    assert (result.is_complete, bool(result.plan.routes)) == (is_complete, is_complete)
    assert len(told) == bool(cause)
    start = f'"van": cannot reach leave_kwh, and so stays at home{cause}'
    assert all(str(each.message).startswith(start) for each in told)
