"""A rule that binds nothing leaves the search as it is."""

import pytest

import evrp_heri as ev
from benches.slack_rules import DAY, variants

PLAIN = ev.read(DAY)
VARIANTS = dict(variants(PLAIN))


def cost(instance: ev.Instance, iterations: int) -> float:
    return ev.solve(instance, max_iterations=iterations, threads=1).cost


@pytest.mark.parametrize("rule", ["break", "limits", "release", "skill"])
def test_one_that_plainly_cannot_bind_changes_no_plan(rule: str) -> None:
    assert cost(VARIANTS[rule], 200) == pytest.approx(cost(PLAIN, 200))


@pytest.mark.parametrize("rule", ["pickup", "dimension", "windows", "reloads"])
def test_full_routes_still_get_larger_vans(rule: str) -> None:
    assert cost(VARIANTS[rule], 0) <= 1.01 * cost(PLAIN, 0)
