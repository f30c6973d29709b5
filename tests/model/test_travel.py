"""Road matrices."""

import math
import re
from dataclasses import replace

import numpy as np
import pytest

import evrp_heri as ev
from tests.support.cases import line_instance, route

IDS = ["D", "A", "B"]
ROADS = [[0, 1, 2], [3, 0, None], [5, 6, 0]]
ARRAY = np.array([[0, 1, 2], [3, 0, math.inf], [5, 6, 0]])


def with_roads(distance_km: object, ids: object = IDS) -> ev.Instance:
    travel = ev.Matrix(ids=ids, distance_km=distance_km, duration_min=np.ones((3, 3), dtype=int))
    return replace(line_instance(), travel=travel, stations=[])


@pytest.mark.parametrize(
    "roads",
    [ARRAY, np.asfortranarray(ARRAY), ARRAY.astype(np.float32), np.ma.masked_invalid(ARRAY)],
)
def test_any_array_gives_the_same_roads_as_lists(roads: object) -> None:
    instance = with_roads(roads)
    assert instance == with_roads(ROADS)
    assert instance.to_dict()["travel"]["distance_km"] == ROADS
    tour = route(("D", 0), ("B", 1), ("A", 20), ("D", 40))
    assert ev.check(instance, ev.Plan([tour])).cost == 2 + 6 + 3


def test_a_later_change_to_the_callers_array_does_not_reach_the_instance() -> None:
    roads = ARRAY.copy()
    instance = with_roads(roads)
    roads[0, 1] = -1
    assert instance.travel.distance_km[0, 1] == 1
    assert not instance.travel.distance_km.flags.writeable


def test_a_variant_shares_the_tables_and_may_leave_rows_unused() -> None:
    instance = with_roads(ROADS)
    smaller = replace(instance, customers=instance.customers[1:])
    assert smaller.travel.distance_km is instance.travel.distance_km
    assert ev.solve(smaller, max_iterations=5).cost == 2 + 5


@pytest.mark.parametrize("cell", [math.nan, -1, "4", True, 1e18, 10**400, [1], np.timedelta64(4)])
def test_a_bad_cell_is_named(cell: object) -> None:
    with pytest.raises(ev.InputError, match="distance_km row 2, column 1 must be a number"):
        with_roads([*ROADS[:2], [5, cell, 0]])


@pytest.mark.parametrize(
    ("roads", "ids", "message"),
    [
        ([*ROADS[:2], [5, 6]], IDS, "row 2 needs 3 entries, got 2"),
        (np.ones((3, 2)), IDS, "must be square, got shape (3, 2)"),
        (np.ones((2, 2)), IDS, "distance_km has 2 rows, but ids has 3"),
        (7, IDS, "must be a list of rows"),
        ([[]] * 12_001, IDS, "at most 12,000 rows"),
        (ROADS, ["D", "A", "A"], 'ids has the duplicate "A"'),
        (ROADS, ["D", "A", "Z"], 'customers[1] "B": id is not in the travel matrix'),
    ],
)
def test_a_misshapen_matrix_is_refused(roads: object, ids: list[str], message: str) -> None:
    with pytest.raises(ev.InputError, match=re.escape(message)):
        with_roads(roads, ids)
