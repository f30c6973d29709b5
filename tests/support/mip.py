"""Shorthands for the tests of the MIP."""

from concurrent.futures import ThreadPoolExecutor
from typing import Any

import highspy

import evrp_heri as ev
from tests.support.cases import Json


def run_apart(highs: highspy.Highs) -> highspy.Highs:
    """Solves on another thread, with which the solver's workers end."""
    with ThreadPoolExecutor(1) as pool:
        pool.submit(highs.run).result()
    return highs


def solved(data: Json | ev.Instance, clones: int | None = None, **options: Any) -> ev.Result:
    """The MIP's result, after a check of its plan."""
    instance = data if isinstance(data, ev.Instance) else ev.Instance.from_dict(data)
    parameters = ev.MipParameters(clones=clones)
    result = ev.solve(instance, method="mip", parameters=parameters, **{"threads": 1} | options)
    assert ev.check(instance, result.plan).is_legal
    return result
