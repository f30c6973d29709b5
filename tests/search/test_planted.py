"""Days that are drawn around a legal plan, under random mixes of all rules."""

import pytest

import evrp_heri as ev
from tests.support.planted import RULES, planted_day


def test_every_planted_plan_is_legal_and_complete() -> None:
    drawn = set()
    for seed in range(200):
        day = planted_day(seed, yard=True)
        report = ev.check(ev.Instance.from_dict(day.instance), ev.Plan.from_dict(day.plan))
        assert not report.violations, seed
        assert not report.missing, seed
        drawn |= day.rules
    assert drawn == set(RULES)


# A van has to charge before it loads, or is under way and gets home only past a customer.
EMPTY_FIRST_TRIP, PAST_A_CUSTOMER = [1193, 6001, 7646, 8117], [1318, 1599, 3797, 4105]


@pytest.mark.parametrize("seed", [*range(60), *EMPTY_FIRST_TRIP, *PAST_A_CUSTOMER])
def test_a_planted_day_is_served_whole(seed: int) -> None:
    instance = ev.Instance.from_dict(planted_day(seed).instance)
    assert ev.solve(instance, max_iterations=1000, threads=1).is_complete
