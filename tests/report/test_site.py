"""A site's chart and bill, and what the plan saves against charging on arrival."""

import io
import re
from dataclasses import replace

import numpy as np
import pytest

import evrp_heri as ev
from evrp_heri._model.power import value_at
from evrp_heri._report.view import View
from tests.support.cases import Json
from tests.support.days import words_of
from tests.support.planted import planted_day
from tests.support.planted_yards import planted_yard
from tests.support.rosters import MONDAY, night, week


def test_chargers_that_share_a_site_stack_on_the_building_at_the_meter() -> None:
    verdict = night(**MONDAY)
    assert verdict.is_legal, verdict.summary()
    (site,) = View(verdict).sites
    assert site.power[:-1] == [(1080, 8), (1320, 2), (1440, 12), (1500, 17), (1560, 17), (1620, 2)]
    assert {charge.route: blocks for charge, blocks in site.stack()} == {
        1: [(1560, 1620, 7, 17)],
        2: [(1500, 1620, 2, 7)],
        0: [(1440, 1500, 2, 12), (1500, 1560, 7, 17)],
    }
    assert (site.use, site.paid_kw) == ("40 kWh, peak 17 kW at 01:00", 10)
    assert {name: [p.price for p in steps] for name, steps in site.tariffs.items()} == {
        "AC": [0.4, 0.1, 0.4],
        "DC": [0.3],
    }


def test_the_bill_is_the_checkers_and_the_peak_is_a_part_of_the_cost() -> None:
    verdict = night()
    (site,) = View(verdict).sites
    costs = verdict.plan.costs
    assert (site.bill.energy_cost, site.bill.demand_charge) == pytest.approx((6, 7))
    assert (costs.charging, costs.peaks) == pytest.approx((6, 7))
    assert "  demand charge            7.00" in verdict.summary()
    assert "Demand charge 7.00 5.3 %" in words_of(verdict)
    assert "Demand charge" in [
        each.get_text() for each in verdict.plot("costs").axes[0].get_yticklabels()
    ]


def test_the_saving_is_against_a_night_that_keeps_the_limit_too() -> None:
    """On arrival `a` and then `b` take 10 kW at 0.40, and `c` what is left, at 0.30."""
    verdict = night()
    (site,) = View(verdict).sites
    assert site.untimed_power[:4] == [(1080, 20), (1200, 20), (1260, 18), (1284, 8)]
    words = words_of(verdict)
    assert (
        "This plan 40.0 17.0 6.00 7.00 13.00 Charging on arrival 40.0 20.0 15.00 10.00 25.00"
        in words
    )
    assert "Saved by timing 12.00 against charging on arrival" in words
    assert "costs 13.00, which is 12.00 less than charging on arrival" in verdict.summary()


def test_a_plan_that_is_dearer_says_so() -> None:
    verdict = night({"price_per_kwh": [(0, 0.1), (1440, 0.4)], "peak_cost_per_kw": 0})
    assert "The plan costs more by 9.00" in words_of(verdict)
    assert "9.00 more than charging on arrival" in verdict.summary()


def test_energy_that_would_be_missing_is_no_saving() -> None:
    """`c` leaves first and takes all the power, so `a` is not done while someone is there."""
    ac: Json = {"site_kw": [(0, 2), (1440, 17)], "window": (1080, 1560), "peak_cost_per_kw": 0}
    given = night(ac)
    early = [ev.Stop("C", 1920), ev.Stop("D", 1940)]
    *others, c = given.plan.routes
    c = ev.Route("c", [replace(c.stops[0], start_min=1860 - 1e-7), *early])
    verdict = ev.check(given.instance, ev.Plan([*others, c]))
    untimed = View(verdict).sites[0].untimed
    # The 10 kWh that the meter does not see cost the plan's 6 for 40.
    assert (untimed.late, untimed.short_kwh, untimed.cost) == pytest.approx((1, 8, 2 + 3 + 1.5))
    assert "1 charge would not be finished in time. The 8 kWh" in words_of(verdict)


def test_an_illegal_plan_claims_no_saving() -> None:
    verdict = night({"site_kw": 15})
    assert not verdict.is_legal
    assert "arrival" not in words_of(verdict)


def test_in_a_week_a_van_arrives_when_it_is_back_and_someone_is_there() -> None:
    view = View(week())
    (site,) = view.sites
    assert site.untimed.saving == pytest.approx((0.3 - 0.1) * view.checked.plan.energy_kwh)
    assert [day.sites[0].hours.low for day in view.days] == [1080, 2520, 3960]
    assert [len(list(day.sites[0].stack())) for day in view.days] == [2, 2, 2]


def test_the_figure_has_the_same_night() -> None:
    ax, tariff = night().plot("power").axes
    lines = {line.get_label(): line for line in ax.lines}
    assert list(lines["Peak"].get_xydata()[0]) == [1500, 17]
    assert max(lines["Charging on arrival,\nwhich costs 12.00 more"].get_ydata()) == 20
    assert (len(ax.collections), len(tariff.lines)) == (4, 2)


@pytest.mark.filterwarnings("ignore::evrp_heri.InputWarning")
def test_any_yard_adds_up_and_can_be_shown() -> None:
    compared = 0
    for seed in range(20):
        is_yard = seed % 2
        planted = (
            planted_yard(seed, 6)
            if is_yard
            else planted_day(seed, 8, yard=True, smart=True, shifts=True)
        )
        day = ev.Instance.from_dict(planted.instance | MONDAY)
        verdict = ev.check(day, ev.Plan.from_dict(planted.plan))
        verdict.write_report(page := io.StringIO())
        verdict.write_stops(io.BytesIO(), format="xlsx")
        assert not re.search(r' (d|style)="[^"]*(nan|inf)', page.getvalue()), seed
        sites, costs = View(verdict).sites, verdict.plan.costs
        assert sum(site.bill.demand_charge for site in sites) == pytest.approx(
            costs.peaks, abs=1e-4
        )
        if is_yard:
            assert sum(site.bill.energy_cost for site in sites) == pytest.approx(costs.charging)
        for site in sites:
            blocks = [block for _, band in site.stack() for block in band]
            kwh = sum((end - start) * (high - low) / 60 for start, end, low, high in blocks)
            assert kwh == pytest.approx(site.bill.kwh, abs=1e-3), seed
            if site.untimed:
                compared += 1
                for minute, kw in site.untimed_power:
                    most = max(
                        value_at(site.place.site_kw, minute),
                        value_at(site.place.site_load_kw, minute),
                    )
                    assert kw <= most + 1e-6 or minute == site.hours.high, seed
    assert compared > 12


def seconds_one_by_one(yard: ev.Charger, vans: list[tuple[float, float, float]]) -> list[float]:
    """The cost, peak and kWh lacking of vans with a departure, a level and a need, in 3 s steps."""
    tariff, load = dict(yard.price_per_kwh), dict(yard.site_load_kw)
    levels, ends = [level for _, level, _ in vans], [level + kwh for _, level, kwh in vans]
    flows_from: dict[int, float] = {}
    cost = peak = 0.0
    for minute in np.arange(0.025, 900, 0.05):
        needy = [i for i, van in enumerate(vans) if minute < van[0] and levels[i] < ends[i] - 1e-9]
        for van in needy:
            is_free = sum(other in flows_from for other in needy) < yard.capacity
            if van not in flows_from and is_free and any(a <= minute <= b for a, b in yard.windows):
                flows_from[van] = minute + yard.setup_min
        room = yard.site_kw - load[minute // 60 * 60]
        for van in (i for i in needy if flows_from.get(i, np.inf) <= minute):
            most = 11 if levels[van] < 30 else 5
            if (kw := min(most, room * yard.efficiency)) >= yard.min_kw:
                room -= kw / yard.efficiency
                levels[van] += kw / 1200
                cost += kw / yard.efficiency / 1200 * tariff[minute // 60 * 60]
                peak = max(peak, yard.site_kw - room)
    return [cost, peak, sum(max(end - level, 0) for end, level in zip(ends, levels, strict=True))]


def test_charging_on_arrival_agrees_with_a_clock_that_ticks() -> None:
    for seed in range(6):
        dice = np.random.default_rng(seed)
        # The plan gives each van two hours of its own, and they leave in that order.
        vans = [(120 * turn + 130, *dice.uniform((20, 4), (28, 9))) for turn in range(1, 6)]
        yard = ev.Charger(
            "P",
            x=0,
            y=0,
            power_kw=[(0, 11), (0.6, 5)],
            capacity=int(dice.integers(1, 4)),
            windows=[(0, 10), *((120 * turn, 120 * turn + 1) for turn in range(1, 6))][seed % 2 :],
            setup_min=4,
            min_kw=3,
            efficiency=0.9,
            site_kw=22,
            site_load_kw=[(60 * hour, dice.uniform(-3, 9)) for hour in range(15)],
            price_per_kwh=[(60 * hour, dice.uniform(-0.1, 0.5)) for hour in range(15)],
        )
        battery: Json = {"battery_kwh": 50, "consumption_kwh_per_km": 0.2}
        types = [ev.VehicleType(f"v{at}", initial_kwh=level, **battery) for at, level, _ in vans]
        depot = ev.Depot("D", x=0, y=0, charger="P")
        day = ev.Instance(
            travel=ev.Euclidean(speed_kmh=60), depots=[depot], stations=[yard], vehicle_types=types
        )
        routes = [
            ev.Route(f"v{at}", [ev.Stop("D", at, kwh, charge_start_min=at - 130), ev.Stop("D", at)])
            for at, _, kwh in vans
        ]
        verdict = ev.check(day, ev.Plan(routes))
        assert verdict.is_legal, verdict.summary()
        untimed = View(verdict).sites[0].untimed
        found = [untimed.bill.energy_cost, untimed.bill.peak_kw, untimed.short_kwh]
        assert found == pytest.approx(seconds_one_by_one(yard, vans), abs=0.05), seed
