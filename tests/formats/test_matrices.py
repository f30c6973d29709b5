"""Road matrices from CSV, .npy and OSRM."""

import json
import math
from pathlib import Path
from typing import Any

import numpy as np
import pytest

import evrp_heri as ev
from tests.support.tables import VAN, read_csv, saved

pytestmark = pytest.mark.filterwarnings("error")

IDS = ["hub", "007", "B"]
KM = np.array([[0, 1.5, 2], [3, 0, math.inf], [5, 6, 0]])
ROADS = ev.Matrix(ids=IDS, distance_km=KM, duration_min=2 * KM)
PLACES = "id,type\nhub,depot\n007,customer\nB,customer\n"
LABELLED = ",hub,007,B\nhub,0,1.5,2\n007,3,0,\nB,5,6,0\n"
BARE = "0,1.5,2\n3,0,inf\n5,6,0\n"
OSRM = {
    "code": "Ok",
    "distances": [[0, 1500, 2000], [3000, -0.1, None], [5000, 6000, 0]],
    "durations": [[0, 180, 240], [360, 0, None], [600, 720, 0]],
}
FORMS = {
    "labelled": LABELLED,
    "bare": BARE,
    "spaces": BARE.replace(",", " "),
    "top only": "hub,007,B\n" + BARE,
    "side only": LABELLED.split("\n", 1)[1],
    "no corner": LABELLED[1:],
    "other orders": "from/to,B,HUB,007\n007,null,3,0\nB,0,5,6\nhub,2,0,1.5\n",
    "more places": ",hub,007,B,C\nhub,0,1.5,2,1\n007,3,0,,1\nB,5,6,0,1\nC,1,1,1,0\n",
    "empty diagonal": ",1.5,2\n3,,-\n5,6,\n",
    "numbered": ",0,1,2\n0,0,1.5,2\n1,3,0,\n2,5,6,0\n",
    "total row": LABELLED + "Total,8,7.5,2\n",
    "total column": ",hub,007,B,Summe\nhub,0,1.5,2,3.5\n007,3,0,,3\nB,5,6,0,11\n",
    "totals, no corner": "hub,007,B,Sum\nhub,0,1.5,2,3.5\n007,3,0,,3\nB,5,6,0,11\n",
    "margins": ",hub,007,B,All\nhub,0,1.5,2,3.5\n007,3,0,,3\nB,5,6,0,11\nAll,8,7.5,2,17.5\n",
    "total and mean": LABELLED + "\nTotal km,8,7.5,2\nAverage,2.7,2.5,1\n",
    "empty label column": ",hub,007,B\n,0,1.5,2\n,3,0,\n,5,6,0\n",
    "empty label column, totals": ",hub,007,B\n,0,1.5,2\n,3,0,\n,5,6,0\n,8,7.5,2\n",
    "empty label column, named totals": ",hub,007,B\n,0,1.5,2\n,3,0,\n,5,6,0\nSum,8,7.5,2\n",
    "unnamed totals": LABELLED + ",8,7.5,2\n",
    "bare with totals": ",0,1.5,2\n,3,0,\n,5,6,0\n,8,7.5,2\n",
    "German": ("Entfernungen\n\n" + LABELLED).replace(",", ";").replace(".", ",").encode("utf-16"),
}


@pytest.mark.parametrize("form", FORMS)
def test_csv(tmp_path: Path, form: str) -> None:
    path = saved(tmp_path, FORMS[form], "km.csv")
    assert ev.read_matrix(distance_km=path, speed_kmh=30, ids=IDS) == ROADS


def test_a_place_may_be_named_total(tmp_path: Path) -> None:
    path = saved(tmp_path, LABELLED.replace("B", "Total"))
    assert ev.read_matrix(distance_km=path, speed_kmh=30).ids == ("hub", "007", "Total")


def test_only_labels_make_ids_needless(tmp_path: Path) -> None:
    assert ev.read_matrix(distance_km=saved(tmp_path, LABELLED), speed_kmh=30) == ROADS
    with pytest.raises(ev.InputError, match="ids is missing"):
        ev.read_matrix(distance_km=saved(tmp_path, BARE), speed_kmh=30)


def test_npy_in_metres_and_seconds(tmp_path: Path) -> None:
    metres, seconds = tmp_path / "m.npy", tmp_path / "s.npy"
    np.save(metres, np.asfortranarray(1000 * KM))
    np.save(seconds, (120 * KM).astype(">f4"))
    assert ev.read_matrix(distance_m=metres, duration_s=seconds, ids=IDS) == ROADS


def test_a_fleet_file_names_matrices_beside_it_in_the_tables_order(tmp_path: Path) -> None:
    (tmp_path / "fleet").mkdir()
    saved(tmp_path, json.dumps(OSRM), "fleet/osrm.json")
    fleet = json.dumps({"travel": {"osrm": "osrm.json"}, "vehicle_types": [VAN]})
    instance = ev.read(saved(tmp_path, PLACES), fleet=saved(tmp_path, fleet, "fleet/fleet.json"))
    assert instance.travel == ROADS
    assert read_csv(tmp_path, PLACES, travel=ROADS) == instance
    assert read_csv(tmp_path, PLACES, travel=instance.to_dict()["travel"]) == instance


def test_ids_give_another_order_than_the_tables(tmp_path: Path) -> None:
    travel = {"distance_km": saved(tmp_path, BARE, "km.csv"), "speed_kmh": 30, "ids": IDS}
    places = "id,type\nB,customer\n007,customer\nhub,depot\n"
    assert read_csv(tmp_path, places, travel=travel).travel == ROADS


def test_an_unlabelled_matrix_beside_a_labelled_one_needs_a_clear_order(tmp_path: Path) -> None:
    travel = {
        "distance_km": saved(tmp_path, FORMS["other orders"], "km.csv"),
        "duration_min": saved(tmp_path, BARE, "min.csv"),
    }
    with pytest.raises(ev.InputError, match="labels in another order"):
        read_csv(tmp_path, PLACES, travel=travel)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (LABELLED.replace("1.5", "far"), 'row 2, column C: must be a number, got "far"'),
        (LABELLED.replace("1.5", "-1"), "row 2, column C: must be at least 0"),
        (LABELLED.replace("1.5", "nan"), "row 2, column C: must be a number"),
        (LABELLED.replace(",", ";").replace("1.5", "1.500"), "may mean 1500 or 1.5"),
        (LABELLED.replace("007", "7"), '"007" has no row'),
        (LABELLED.replace("\nB", "\nC"), '"C" has a row but no column'),
        (LABELLED.replace("007", "B"), 'the label "B" is given twice'),
        (LABELLED.replace("1.5,", ""), "row 2: has 3 cells"),
        (LABELLED + "Yhteensä,8,7.5,2\n", '"Yhteensä" has a row but no column; if it holds totals'),
        (LABELLED + ",2.7,2.5,1\n", "row 5 has no label"),
        (",hub,007,B\n,0,1.5,2\n,3,0,\n,5,6,0\n,2.7,2.5,1\n", "must be square"),
        (",hub,007,B\n,,1.5,2\n,3,,\n,5,6,\n,2.7,2.5,1\n", "a column has no label"),
        ("1.5,0,2\n3,4,0\n0,6,5\n", "its zeros are not on the diagonal"),
        (BARE[:-6], "must be square"),
        ("0,1\n1,0", "has 2 rows and no labels, but there are 3 places"),
    ],
)
def test_a_bad_csv(tmp_path: Path, content: str, message: str) -> None:
    with pytest.raises(ev.InputError, match=f"km.csv: .*{message}"):
        ev.read_matrix(distance_km=saved(tmp_path, content, "km.csv"), speed_kmh=30, ids=IDS)


@pytest.mark.parametrize(
    ("array", "message"),
    [(KM.astype(object), "pickled"), (KM[:2], "square"), (KM * math.nan, "row 0, column 0")],
)
def test_a_bad_npy(tmp_path: Path, array: Any, message: str) -> None:
    np.save(tmp_path / "km.npy", array)
    with pytest.raises(ev.InputError, match=f"km.npy: .*{message}"):
        ev.read_matrix(distance_km=tmp_path / "km.npy", speed_kmh=30, ids=IDS)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"distances": None}, "annotations=distance,duration"),
        ({"code": "TooBig"}, 'OSRM answered "TooBig"'),
        ({"sources": [{"location": [1, 2]}], "destinations": [{"location": [2, 1]}]}, "differ"),
    ],
)
def test_a_bad_osrm_response(tmp_path: Path, change: Any, message: str) -> None:
    with pytest.raises(ev.InputError, match=f"osrm.json: .*{message}"):
        ev.read_matrix(osrm=saved(tmp_path, json.dumps(OSRM | change), "osrm.json"), ids=IDS)


def test_each_table_has_one_source() -> None:
    with pytest.raises(ev.InputError, match="give the driving times by one of"):
        ev.read_matrix(distance_km="km.csv")
    with pytest.raises(ev.InputError, match="not by osrm and distance_m"):
        ev.read_matrix(osrm="osrm.json", distance_m="m.csv")


def test_wrong_units_and_a_wrong_order_are_doubted(tmp_path: Path) -> None:
    with pytest.warns(ev.InputWarning, match="metres or seconds"):
        read_csv(tmp_path, PLACES, travel={"distance_km": 1000 * KM, "duration_min": 2 * KM})
    places = "id,type,lat,lon\nhub,depot,52,13\n007,customer,52.5,13\nB,customer,52.01,13\n"
    km = [[0, 2, 60], [2, 0, 60], [60, 60, 0]]
    with pytest.warns(ev.InputWarning, match="another order"):
        read_csv(tmp_path, places, travel={"distance_km": km, "speed_kmh": 40})


def test_two_exchanged_rows_and_a_zero_for_no_road_are_doubted(tmp_path: Path) -> None:
    steps = np.arange(100)
    rows = (f"P{i},{'customer' if i else 'depot'},{52 + i / 100},13\n" for i in steps)
    places, km = "id,type,lat,lon\n" + "".join(rows), 1.3 * np.abs(steps[:, None] - steps)
    order = [*steps[:10], 90, *steps[11:90], 10, *steps[91:]]
    with pytest.warns(ev.InputWarning, match='"P10" and 1 more: many roads from there'):
        read_csv(tmp_path, places, travel={"distance_km": km[order][:, order], "speed_kmh": 40})
    km[3, 50] = 0
    with pytest.warns(ev.InputWarning, match='0 km from "P3" to "P50"'):
        read_csv(tmp_path, places, travel={"distance_km": km, "speed_kmh": 40})


def test_too_many_places_for_a_matrix(tmp_path: Path) -> None:
    with pytest.raises(ev.InputError, match="12,003 places, but a matrix may have at most 12,000"):
        read_csv(tmp_path, PLACES + "C,customer\n" * 12_000, travel={"osrm": "unread.json"})
    wide = saved(tmp_path, '{"durations": [[' + "0," * 12_000 + "0], unread", "osrm.json")
    with pytest.raises(ev.InputError, match="at most 12,000 rows, got 12,001"):
        ev.read_matrix(osrm=wide)


def test_a_profile_has_files_of_its_own(tmp_path: Path) -> None:
    bike = {"distance_km": saved(tmp_path, "0,9,8\n7,0,6\n5,4,0\n", "bike.csv"), "speed_kmh": 15}
    travel = {"distance_km": saved(tmp_path, LABELLED, "km.csv"), "speed_kmh": 30}
    travel["profiles"] = {"bike": bike | {"ids": IDS[::-1]}}
    fleet = {"travel": travel, "vehicle_types": [VAN | {"profile": "bike"}]}
    roads = ev.read(saved(tmp_path, PLACES), fleet=fleet).travel
    assert np.array_equal(roads.distance_km, KM)
    assert roads.profiles["bike"].duration_min.tolist() == [[0, 16, 20], [24, 0, 28], [32, 36, 0]]
    travel["profiles"] = {"bike": "bicycle"}
    with pytest.raises(ev.InputError, match='"bike": needs its own matrices'):
        ev.read(tmp_path / "places.csv", fleet=fleet)
