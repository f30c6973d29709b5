"""Roads as one row a leg."""

import math
from itertools import permutations
from pathlib import Path
from typing import Any

import pytest

import evrp_heri as ev
from tests.support.tables import saved

pytestmark = pytest.mark.filterwarnings("error")

KM = [[0, 1.5, 2], [3, 0, 4], [5, 6, 0]]


def legs(header: str, row: str, scale: float = 1) -> str:
    pairs = permutations(range(3), 2)
    rows = (row.format(a="DAB"[a], b="DAB"[b], km=f"{KM[a][b] * scale:g}") for a, b in pairs)
    return "\n".join([header, *rows])


def read(folder: Path, text: str, **options: Any) -> ev.Matrix:
    path = saved(folder, text, "roads.csv")
    return ev.read_matrix(distance_km=path, **options or {"speed_kmh": 60})


@pytest.mark.parametrize(
    "text",
    [
        legs("from,to,km", "{a},{b},{km}"),
        legs("Roads of Monday\nDestination ID,Origin ID,Time,Distance", "{b},{a},9,{km}"),
        legs("起点,终点,距离(米)", "{a},{b},{km}", 1000),
        legs("mistä;mihin;matka", "{a};{b};{km}").replace(".", ","),
        legs("", "{a} {b} {km}"),
        legs("from,to,km", "{a},{b},{km}") + "\nD,D,\nD,A,1.50",
    ],
)
def test_a_list_is_the_matrix(tmp_path: Path, text: str) -> None:
    roads = read(tmp_path, text)
    assert (roads.ids, roads.distance_km.tolist()) == (("D", "A", "B"), KM)


def test_one_file_gives_both_tables_for_some_of_its_places(tmp_path: Path) -> None:
    text = legs("from,to,distance,duration (s)", "{a},{b},{km},90")
    roads = read(tmp_path, text, duration_min=tmp_path / "roads.csv", ids=["B", "A"])
    assert (roads.distance_km.tolist(), roads.duration_min[0, 1]) == ([[0, 6], [4, 0]], 1.5)


def test_a_lacking_leg_is_told_of(tmp_path: Path) -> None:
    with pytest.warns(ev.InputWarning, match='no row for 1 of the legs, .* "B" to "A"'):
        roads = read(tmp_path, legs("from,to,km", "{a},{b},{km}").removesuffix("\nB,A,6"))
    assert roads.distance_km[2, 1] == math.inf


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (legs("from,to,km", "{a},{b},{km}") + "\nD,A,7", 'two figures for the leg from "D" to "A"'),
        (legs("from,to,km", "{a},{b},far"), 'row 2, column C "km": must be a number'),
        (legs("from,to,minutes", "{a},{b},{km}"), "one column must give the distance"),
        (legs("from,to,distance (furlongs)", "{a},{b},{km}"), 'unknown unit "furlongs"'),
    ],
)
def test_a_bad_list_is_one_fault(tmp_path: Path, text: str, message: str) -> None:
    with pytest.raises(ev.InputError, match=message) as caught:
        read(tmp_path, text)
    assert len(caught.value.problems) == 1


def test_a_square_matrix_may_have_a_start_and_an_end(tmp_path: Path) -> None:
    assert read(tmp_path, ",start,end\nstart,0,1\nend,2,0\n").ids == ("start", "end")


def test_a_list_may_be_longer_than_a_table_of_places(tmp_path: Path) -> None:
    rows = (f"{a},{b},{a}" for a, b in permutations(range(360), 2))
    assert read(tmp_path, "from,to,km\n" + "\n".join(rows)).distance_km[359, 0] == 359


def test_ends_and_units_in_other_languages(tmp_path: Path) -> None:
    (path := tmp_path / "legs.csv").write_text("destino,origen,metros\nA,D,4000\nD,A,5000\n")
    roads = ev.read_matrix(distance_km=path, speed_kmh=30, ids=["D", "A"])
    assert roads.distance_km.tolist() == [[0, 4], [5, 0]]


def test_a_column_of_units_is_refused(tmp_path: Path) -> None:
    (path := tmp_path / "legs.csv").write_text("from,to,distance,unit\nA,D,4000,m\nD,A,5,km\n")
    with pytest.raises(ev.InputError, match='"unit" holds units'):
        ev.read_matrix(distance_km=path, speed_kmh=30)
