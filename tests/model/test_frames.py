"""A road table that is a DataFrame is read by its labels."""

from typing import Any

import pandas as pd
import pytest

import evrp_heri as ev
from tests.support.sheets import day

IDS = ["D", "A", "B"]
ROADS = [[0, 1, 2], [3, 0, 4], [5, 6, 0]]
FRAME = pd.DataFrame(ROADS, index=IDS, columns=IDS)
MIXED = FRAME.loc[["B", "D", "A"], ["A", "B", "D"]]


def km(table: Any, ids: Any = IDS) -> Any:
    return ev.Matrix(ids=ids, distance_km=table, duration_min=table).distance_km.tolist()


@pytest.mark.parametrize(
    "frame",
    [
        MIXED,
        MIXED.reset_index(),
        MIXED.reindex(index=["Z", *IDS], columns=[*IDS, "Z"]),
        FRAME.iloc[::-1, ::-1].reset_index(drop=True),
        pd.DataFrame(ROADS),
    ],
)
def test_any_order_gives_the_same_roads(frame: pd.DataFrame) -> None:
    assert km(frame) == ROADS


def test_labels_that_are_numbers() -> None:
    frame = pd.DataFrame(ROADS, index=[30, 10, 20], columns=["30", "10", "20"])
    assert km(frame, ["10", "30"]) == [[0, 3], [1, 0]]


def test_polars_has_labels_only_for_its_columns() -> None:
    polars = pytest.importorskip("polars")
    assert km(polars.DataFrame({"B": [0, 4, 2], "A": [6, 0, 1], "D": [5, 3, 0]})) == ROADS


@pytest.mark.parametrize(
    ("frame", "ids", "message"),
    [
        (FRAME, ["D", "A", "Z"], 'distance_km: has no row with the label "Z"'),
        (FRAME.rename(columns={"B": "A"}), IDS, 'two columns with the label "A"'),
        (pd.DataFrame(ROADS), ["2", "0", "1"], "its row numbers may be the ids"),
    ],
)
def test_labels_that_do_not_fit_are_refused(frame: Any, ids: Any, message: str) -> None:
    with pytest.raises(ev.InputError, match=message):
        km(frame, ids)


def test_a_frame_in_a_fleet_is_ordered_and_one_in_a_dict_is_refused() -> None:
    fleet = {"travel": {"distance_km": MIXED, "speed_kmh": 40}}
    found = day("id,type\nD,depot\nA,customer\nB,customer\n", depot=None, fleet=fleet)
    assert found.travel.distance_km.tolist() == ROADS
    data = found.to_dict()
    data["travel"]["distance_km"] = MIXED
    with pytest.raises(ev.InputError, match="is a DataFrame with labels; give it to Matrix"):
        ev.Instance.from_dict(data)
