"""What each study compares, on instances whose figures are known."""

import math
from dataclasses import replace
from itertools import pairwise
from typing import Any

import pytest

import evrp_heri as ev
from evrp_heri import study
from evrp_heri.study._job import Found
from evrp_heri.study._row import figures
from tests.support.cases import line_instance, route, scattered
from tests.support.studies import Inline, queue, quick


def costs(table: study.Table) -> list[Any]:
    return [pytest.approx(row.cost) for row in table.rows]


def test_plugs_gives_cost_by_part_and_swaps_in_rising_order() -> None:
    table = study.plugs(queue(), counts=[math.inf, 2, 0, 1], **quick())
    assert [row.setting["plugs"] for row in table.rows] == [0, 1, 2, math.inf]
    assert costs(table) == [300, 274, 248, 248]
    assert [(r.vehicles, r.charges, r.swaps) for r in table.rows[:3]] == [
        (2, 0, 2),
        (2, 1, 1),
        (2, 2, 0),
    ]
    assert table.rows[1].costs == ev.Costs(distance=240, charging=pytest.approx(4), swaps=30)


def test_waiting_counts_stations_and_not_customers() -> None:
    stops = route(("D", 0), ("P", 57, 4), ("A", 80), ("B", 90), ("D", 160))
    plan = ev.check(line_instance(), ev.Plan([stops])).plan
    found = Found(plan=plan, cost=124, missing=0, seconds=0, bound=None)
    assert figures(line_instance(), found)["wait_min"] == 7


def test_one_station_can_be_varied() -> None:
    table = study.plugs(queue(), station="S", counts=[0, 2], **quick())
    assert [(row.status, row.missing) for row in table.rows] == [("incomplete", 1), ("complete", 0)]
    assert not table.is_complete
    assert not table.failures


@pytest.mark.parametrize(
    ("today", "counts"), [(math.inf, [1, 2, 3, 4]), (5, [1, 2, 3, 4, 5, 6, 8])]
)
def test_the_usual_counts_surround_todays(today: float, counts: list[int]) -> None:
    table = study.plugs(queue().with_overrides(plugs=today), **quick())
    assert [row.setting["plugs"] for row in table.rows] == [*counts, math.inf]


def test_each_of_several_stations_gets_the_count() -> None:
    executor = Inline()
    table = study.plugs(queue(), station=["P", "S"], counts=[0, 3], **quick(executor=executor))
    assert [[s.capacity for s in job.instance.stations] for job in executor.jobs[:2]] == [
        [0, 0],
        [3, 3],
    ]
    assert [row.missing for row in table.rows] == [2, 0]


@pytest.mark.parametrize("method", ["auto", "haco"])
def test_more_plugs_cost_no_more_and_a_saving_needs_them(method: str) -> None:
    instance, counts = ev.generate("congested", customers=20), [1, 2, 3, 20, math.inf]
    table = study.plugs(
        instance, counts=counts, method=method, seeds=range(4), **quick(max_iterations=3)
    )
    for seed in range(4):
        steps = [(n, row) for n, row in zip(counts, table.rows[5 * seed :], strict=False)]
        for count, row in steps:
            verdict = ev.check(instance.with_overrides(plugs=count), row.plan)
            assert verdict.is_legal
            assert verdict.cost == pytest.approx(row.cost)
        for (fewer, before), (_, after) in pairwise(steps):
            assert after.cost <= before.cost
            assert after.total <= before.total + 1e-4
            fits = ev.check(instance.with_overrides(plugs=fewer), after.plan).is_legal
            assert after.cost == before.cost or not fits


def test_partial_charging_buys_only_what_the_day_needs() -> None:
    table = study.charging(line_instance(), **quick())
    assert [row.setting["charging"] for row in table.rows] == ["full", "partial"]
    assert costs(table) == [130, 124]
    assert [row.total for row in table.rows] == pytest.approx([144, 144])


def test_swapping_shows_the_incomplete_plan_as_such() -> None:
    without, with_swaps = (table := study.swapping(queue(), **quick())).rows
    assert (without.status, without.swaps, without.cost) == ("incomplete", 0, pytest.approx(124))
    assert (with_swaps.status, with_swaps.swaps) == ("complete", 1)
    assert str(table).splitlines()[1].endswith("incomplete")
    assert "not comparable" in str(table)


def test_methods_and_batch_give_what_solve_gives() -> None:
    instance = scattered(12)
    table = study.methods(instance, methods=["haco", "auto"], seeds=[3, 4], **quick())
    assert [(row.seed, row.method) for row in table.rows] == [
        (seed, method) for seed in (3, 4) for method in ("haco", "auto")
    ]
    for row in (*table.rows, *study.batch(instance, method="haco", **quick()).rows):
        alone = ev.solve(instance, method=row.method, seed=row.seed, max_iterations=100, threads=1)
        assert row.plan == alone.plan


def test_one_parameter_is_varied_at_a_time() -> None:
    executor, base = Inline(), ev.HacoParameters(ants=3)
    values = {"evaporation": [0.1, 0.4], "ants": [2]}
    table = study.haco_parameters(
        scattered(8), values=values, parameters=base, **quick(executor=executor)
    )
    assert [job.parameters for job in executor.jobs] == [
        replace(base, evaporation=0.1),
        replace(base, evaporation=0.4),
        replace(base, ants=2),
    ]
    assert table.rows[2].setting == {"parameter": "ants", "value": 2}


def test_progress_counts_up_to_its_total() -> None:
    seen: list[tuple[int, int]] = []
    executor = Inline()
    study.plugs(queue(), **quick(executor=executor, on_progress=lambda *now: seen.append(now)))
    assert [done for done, _ in seen] == list(range(1, len(executor.jobs) + 1))
    assert seen[0] == (1, 5)
    assert seen[-1][0] == seen[-1][1]


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("plugs", {"counts": [1, -1]}, r"counts\[1\].* at least 0"),
        ("plugs", {"counts": [1.5]}, "whole number"),
        ("plugs", {"counts": [2, 2.0]}, "counts: 2 is given twice"),
        ("plugs", {"counts": 3}, "counts must be a list"),
        ("plugs", {"station": "Q"}, '"Q" is not a station'),
        ("plugs", {"station": ["P", "P"]}, 'station: "P" is given twice'),
        ("batch", {"drained_price": -1}, "drained_price must be at least 0"),
        ("batch", {"method": "hako"}, 'did you mean "haco"'),
        ("batch", {"seeds": []}, "seeds must not be empty"),
        ("batch", {"seeds": [-1]}, "at least 0"),
        ("batch", {"time_limit": -1}, "time_limit"),
        ("batch", {"workers": 0, "executor": None}, "workers must be at least 1"),
        ("batch", {"workers": 2}, "leave it out when giving an executor"),
        ("batch", {"executor": "tcp://127.0.0.1:1"}, "get_executor"),
        ("batch", {"parameters": ev.HacoParameters()}, 'for method "haco"'),
        ("methods", {"methods": "auto"}, "methods must be a list"),
        ("haco_parameters", {"values": {"ant": [1]}}, 'did you mean "ants"'),
        ("haco_parameters", {"values": {"evaporation": [2]}}, "evaporation must be at most 1"),
    ],
)
def test_a_bad_option_is_refused_before_any_run(name: str, options: Any, message: str) -> None:
    executor = Inline()
    with pytest.raises(ev.InputError, match=message):
        getattr(study, name)(queue(), **quick(executor=executor) | options)
    assert not executor.jobs


def test_an_unknown_option_is_refused() -> None:
    with pytest.raises(TypeError, match='did you mean "seeds"'):
        study.batch(queue(), seed=1)


@pytest.mark.parametrize("name", ["plugs", "charging", "swapping"])
def test_an_instance_without_the_station_is_refused(name: str) -> None:
    with pytest.raises(ev.InputError, match=r"queue: the instance has no .* to study"):
        getattr(study, name)(replace(queue(), stations=[]), **quick())
