"""What holds for any result of the engine."""

import evrp_heri as ev


def assert_legal_and_explained(result: ev.Result, seed: int) -> None:
    """From its file, with a reason for anyone who is left out."""
    verdict = ev.check(result.instance, ev.Plan.from_dict(result.plan.to_dict()))
    assert (verdict.violations, verdict.plan) == ((), result.plan), seed
    assert all(left_out.reason for left_out in result.plan.unserved), seed


def assert_a_warm_start_loses_nothing(first: ev.Result, seed: int) -> None:
    again = ev.solve(first.instance, initial=first.plan, max_iterations=5, seed=1, threads=1)
    assert (len(again.missing), again.cost) <= (len(first.missing), first.cost + 1e-6), seed
