"""A plan with a margin is legal as it is, and holds on the harder day."""

from dataclasses import replace
from pathlib import Path

import pytest

import evrp_heri as ev
from evrp_heri._solver.margin import with_margin
from tests.support.commands import run
from tests.support.line import line, route
from tests.support.rule_mixes import mixed_instance


@pytest.mark.parametrize("seeds", [range(first, first + 50) for first in range(0, 150, 50)])
def test_the_plan_is_legal_and_keeps_its_margin(seeds: range) -> None:
    for seed in seeds:
        instance = mixed_instance(seed)
        result = ev.solve(instance, margin=0.15, max_iterations=30, threads=1)
        assert result.instance is instance
        assert ev.check(instance, result.plan).violations == (), seed
        found = ev.stress(instance, result.plan, consumption=0.15, driving=0.15)
        assert found.risk == ev.Risk(0, 0, 0, 0), seed


def test_a_margin_buys_a_charge_that_the_plain_plan_does_without() -> None:
    instance = line({"C": 24}, {"S": 20}, battery_kwh=50, S={"price_per_kwh": 1})
    plain, safe = (ev.solve(instance, margin=m, max_iterations=20) for m in (0, 0.1))
    assert ev.stress(instance, plain.plan, consumption=0.1).risk.stranded == 1
    assert ev.stress(instance, safe.plan, consumption=0.1).risk.stranded == 0
    assert safe.history[-1].cost == safe.cost >= plain.cost


def test_a_customer_beyond_the_margin_is_told_so() -> None:
    result = ev.solve(line({"C": 24}, {}, battery_kwh=50), margin=0.1, max_iterations=20)
    assert result.plan.unserved[0].reason.startswith("with a margin of 10 %: ")


@pytest.mark.parametrize(("closes", "start"), [(None, 70), (45, 45)])
def test_a_charge_whose_power_rises_stays_under_the_sites_limit(
    closes: float | None, start: float
) -> None:
    power = {"power_kw": [(0, 30), (0.4, 60)], "site_kw": [(0, 30), (60, 60)]}
    charger = power | {"window": (0, closes)}
    instance = line({"C": 20}, {"S": 20}, battery_kwh=50, S=charger)
    hard = ev.Plan([route(("D", 0), ("C", 40), ("S", 40, 30), ("D", 120))])

    def given(day: ev.Instance) -> ev.Result:
        result = ev.solve(day, max_iterations=0)
        return replace(result, plan=ev.check(day, hard).plan)

    charge = with_margin(instance, 1, given).plan.routes[0].stops[2]
    assert (charge.start_min, charge.added_kwh, charge.end_min) == pytest.approx((start, 10, 80))


def test_the_option(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.chdir(tmp_path)
    line({"C": 24}, {}, battery_kwh=50).write("day.json")
    assert run("solve day.json --max-iterations 5 --margin 4%").exit_code == 0
    assert run("solve day.json --max-iterations 5 --margin 0.05").exit_code == 1
    assert "margin must be at least 0" in run("solve day.json --margin -5%").stderr
