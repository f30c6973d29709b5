"""The rows and columns that an order brings for profiles and periods."""

import math
from typing import Any

import numpy as np
import pytest

import evrp_heri as ev
from evrp_heri._solver.grown_matrix import GrownMatrix

TABLES = np.random.default_rng(0).uniform(1, 9, (6, 3, 3)) * (1 - np.eye(3))


def matrix(size: int) -> ev.Matrix:
    km, minutes, rush, bike_km, bike_minutes, energy = TABLES[:, :size, :size]
    traffic = [ev.Period(from_min=60, duration_min=rush), ev.Period(from_min=90, speed_factor=1)]
    bike = ev.Profile(distance_km=bike_km, duration_min=bike_minutes, energy_km=energy)
    tables = {"distance_km": km, "duration_min": minutes}
    return ev.Matrix(ids=[*"DAN"[:size]], **tables, traffic=traffic, profiles={"bike": bike})


def grown(**changes: Any) -> GrownMatrix:
    km, minutes, rush, *bike = ((table[2, :2], table[:2, 2]) for table in TABLES)
    roads = {
        "distance_km": km,
        "duration_min": minutes,
        "traffic": [{"duration_min": rush}, None],
        "profiles": {
            "bike": dict(zip(("distance_km", "duration_min", "energy_km"), bike, strict=True))
        },
    }
    places = {"depots": [ev.Depot("D")], "customers": [ev.Customer("A")]}
    day = ev.Instance(travel=matrix(2), vehicle_types=[ev.VehicleType("van")], **places)
    return GrownMatrix.of(day).with_order([ev.Customer("N")], [roads | changes])


def test_every_table_gets_its_own_row_and_column() -> None:
    assert grown().whole() == matrix(3)
    wanted = TABLES[[0, 1, 0, 2, 3, 4, 5]]
    for row in range(3):
        assert np.array_equal(grown().lines(row), [wanted[:, row], wanted[:, :, row]])


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"profiles": {}}, "profiles: bike is missing"),
        ({"traffic": [None]}, "traffic must be a list of 2"),
        ({"traffic": [None, None]}, r"traffic\[0\]: duration_min is missing"),
        ({"traffic": [{"duration_min": ([1, math.inf], [1, 1])}, None]}, "null in other cells"),
    ],
)
def test_roads_that_do_not_fit_are_refused(changes: Any, message: str) -> None:
    with pytest.raises(ev.InputError, match=message):
        grown(**changes)
