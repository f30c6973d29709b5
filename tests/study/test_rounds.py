"""That variants get equal effort and each other's plans, and that luck is marked as such."""

from collections import Counter
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import replace
from itertools import permutations
from typing import Any

import pytest

import evrp_heri as ev
from evrp_heri import study
from tests.support.cases import line_instance, route
from tests.support.studies import Inline, queue, quick


class Scripted(Inline):
    """Answers each search with the plan that the test gives for it."""

    def __init__(self, answer: Callable[[Any], ev.Plan]) -> None:
        super().__init__()
        self._answer = answer

    def submit(self, fn: Callable[..., Any], /, *args: Any) -> Future[Any]:
        found = super().submit(fn, *args).result()
        future: Future[Any] = Future()
        future.set_result(
            replace(found, plan=ev.check(args[0].instance, self._answer(args[0])).plan)
        )
        return future


def charged(kwh: float, *customers: str) -> ev.Plan:
    """On the line: it costs 120 and the kWh, and drains 24 kWh less those."""
    calls = [(name, 80 + 10 * at) for at, name in enumerate(customers or "AB")]
    left_out = [ev.Unserved(name) for name in "AB" if name not in dict(calls)]
    return ev.Plan([route(("D", 0), ("P", 50, kwh), *calls, ("D", 160))], left_out)


def plugs_of(job: Any) -> int:
    return job.instance.stations[0].capacity


def test_every_variant_gets_the_same_searches() -> None:
    executor, day = Inline(), ev.generate("congested", customers=20)
    study.plugs(day, counts=[1, 2, 4], seeds=[0, 1], **quick(max_iterations=3, executor=executor))
    assert {job.max_iterations for job in executor.jobs} == {3}
    assert set(Counter(job.seed for job in executor.jobs).values()) == {3}
    assert len(set(Counter(map(plugs_of, executor.jobs)).values())) == 1
    assert [job.initial is None for job in executor.jobs[:12]] == [True] * 6 + [False] * 6


def test_a_lucky_plan_goes_to_every_variant_and_is_searched_from() -> None:
    executor = Scripted(lambda job: charged(4 if plugs_of(job) == 3 else 9))
    options = quick(executor=executor, drained_price=0)
    table = study.plugs(line_instance(), counts=[1, 2, 3], **options)
    assert [row.cost for row in table.rows] == pytest.approx([124] * 3)
    assert [job.initial.cost for job in executor.jobs[3:]] == pytest.approx([124] * 3)
    assert table.best.setting == {"plugs": 1}


def test_a_better_plan_that_is_not_legal_is_repaired() -> None:
    executor = Inline()
    table = study.plugs(queue(), counts=[0, 2], **quick(executor=executor, drained_price=0))
    assert (plugs_of(executor.jobs[2]), executor.jobs[2].initial.cost) == (0, pytest.approx(248))
    assert [row.cost for row in table.rows] == pytest.approx([300, 248])


def test_a_shared_plan_pays_each_variants_own_prices() -> None:
    executor = Scripted(lambda job: charged(4 if job.instance.stations[0].price_per_kwh > 1 else 9))
    options = quick(executor=executor, seeds=[0], drained_price=0)
    rows = study.compare(line_instance(), grid={"P.price_per_kwh": [1, 3]}, **options).rows
    assert (
        [row.cost for row in rows] == [row.plan.cost for row in rows] == pytest.approx([124, 132])
    )


def test_neither_the_cost_nor_the_total_rises_with_more_packs() -> None:
    """With packs, a swap would have the lower total and the higher cost."""
    swap = ev.Plan([route(("D", 0), ("A", 60), ("B", 70), ("S", 90), ("D", 145))])
    executor = Scripted(lambda job: swap if job.instance.stations[1].batteries else charged(4))
    options = quick(executor=executor, seeds=[0], drained_price=5)
    rows = study.compare(line_instance(), grid={"packs": [1, 0]}, **options).rows
    assert [(row.cost, row.total) for row in rows] == [pytest.approx((124, 224))] * 2


def test_no_variant_misses_a_better_plan_of_another() -> None:
    day, grid = ev.generate("scarce", 25), {"packs": [0, 1, 3], "plugs": [1, 2]}
    table = study.compare(day, grid=grid, **quick(max_iterations=5, seeds=[0, 1]))
    for one, other in permutations(table.rows, 2):
        if one.seed == other.seed and all(one.setting[f] >= other.setting[f] for f in grid):
            assert (one.missing, one.total) <= (other.missing, other.total + 1e-4)
    assert len({row.cost for row in table.rows}) > 1


@pytest.mark.parametrize(
    ("yearly", "seeds", "is_within", "remark"),
    [
        (900, [0, 1], True, "2.9 %  within the spread"),
        (1100, [0, 1], False, "3.5 %"),
        (1100, [0], None, "3.5 %  one seed: may be luck"),
    ],
)
def test_a_difference_within_the_spread_is_marked(
    yearly: float, seeds: list[int], is_within: bool | None, remark: str
) -> None:
    """The seeds differ by 4 a day, which is 1,000 a year."""
    executor = Scripted(lambda job: job.initial or charged(4 + 4 * job.seed))
    options = quick(executor=executor, seeds=seeds, drained_price=0)
    own = {"a": {}, "b": {"yearly_cost": yearly}}
    table = study.compare(line_instance(), variants=own, **options)
    assert table.summaries[1].spread == (pytest.approx(4) if seeds[1:] else None)
    assert table.summaries[1].is_within_spread is is_within
    assert str(table).splitlines()[2].endswith(remark)
    assert str(table).endswith({True: "as cheap.", False: "days.", None: "several."}[is_within])


def test_an_unlucky_seed_does_not_make_a_variant_incomplete() -> None:
    executor = Scripted(lambda job: job.initial or charged(4, *"AB"[job.seed :]))
    table = study.plugs(line_instance(), counts=[1, 2], seeds=[0, 1], **quick(executor=executor))
    assert table.is_complete
    assert [row.is_borrowed for row in table.rows] == [False, False, True, True]
    assert table.best.spread is None


def test_the_plan_that_leaves_out_less_priority_wins_at_any_cost() -> None:
    executor = Scripted(lambda job: charged(9, "A") if plugs_of(job) == 2 else charged(4, "B"))
    day = line_instance(A={"priority": 5})
    table = study.plugs(day, counts=[1, 2], **quick(executor=executor, drained_price=0))
    assert [(row.unserved, row.missing) for row in table.rows] == [(("B",), 1)] * 2
