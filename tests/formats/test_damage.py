"""Whatever is done to a file, its reader gives a result or an `InputError`."""

import io
import json
import zipfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import evrp_heri as ev
from tests.support.cases import line_plan
from tests.support.tables import CSV, DAY, FLEET, TOML, saved, workbook

pytestmark = pytest.mark.filterwarnings("error", "ignore::evrp_heri.InputWarning")

QUICK = settings(max_examples=40, derandomize=True, deadline=None, database=None)
WORDS = ["", "0", "-1", "1e999", "nan", "inf", "9" * 400, "1,234", "8:30", "0=1|", "[[", "é", "{}"]
SPLINTERS = st.binary(max_size=3) | st.sampled_from([*WORDS, *',;"\n\t#=<[]']).map(str.encode)
EDITS = st.lists(
    st.tuples(st.integers(0, 9999), st.integers(0, 8), SPLINTERS), min_size=1, max_size=3
)


def written(write: Callable[[io.BytesIO], object]) -> bytes:
    write(file := io.BytesIO())
    return file.getvalue()


def table(path: Path) -> object:
    return ev.read(path, fleet=FLEET)


def fleet(path: Path) -> object:
    return ev.read(saved(path.parent, CSV), fleet=path)


def matrix(path: Path) -> object:
    return ev.read_matrix(distance_km=path, speed_kmh=30, ids=["a", "b"])


SAMPLES = Path(__file__).parent / "samples"
ROADS = [[0, 900.5], [None, 0]]
READERS: dict[str, tuple[Callable[[Path], object], str | bytes]] = {
    "table.csv": (table, CSV.replace(",50,", ",0%=50 | 80%=20,")),
    "table.tsv": (table, CSV.replace(",", "\t").encode("utf-16")),
    "table.xlsx": (table, written(workbook().save)),
    "fleet.toml": (fleet, TOML + 'shift = ["8:00", 17:00:00]\nmax_charge_kw = "0=50"'),
    "fleet.json": (fleet, json.dumps(FLEET)),
    "km.csv": (matrix, ";a;b\na;0;1,5\nb;;0\n"),
    "km.txt": (matrix, "0 1.5\n2 0\n"),
    "km.npy": (matrix, written(lambda file: np.save(file, np.eye(2)))),
    "osrm.json": (
        lambda path: ev.read_matrix(osrm=path, ids=["a", "b"]),
        json.dumps({"distances": ROADS, "durations": ROADS, "sources": [{"location": [1, 2]}]}),
    ),
    "day.json": (ev.read, json.dumps(DAY.to_dict())),
    "plan.json": (ev.read_plan, json.dumps(line_plan().to_dict())),
    **{path.name: (ev.read, path.read_bytes()) for path in sorted(SAMPLES.iterdir())},
}


def damaged(content: bytes, edits: list[tuple[int, int, bytes]]) -> bytes:
    for position, length, splinter in edits:
        at = position % (len(content) + 1)
        content = content[:at] + splinter + content[at + length :]
    return content


@pytest.fixture(scope="module")
def folder(tmp_path_factory: pytest.TempPathFactory) -> Path:
    return tmp_path_factory.mktemp("damage")


@pytest.mark.parametrize("name", READERS)
@QUICK
@given(edits=EDITS)
def test_damaged_bytes(folder: Path, name: str, edits: Any) -> None:
    read, content = READERS[name]
    content = content.encode() if isinstance(content, str) else content
    with suppress(ev.InputError):
        result = read(saved(folder, damaged(content, edits), name))
        assert isinstance(result, (ev.Instance, ev.Matrix, ev.Plan))


@QUICK
@given(edits=EDITS)
def test_a_damaged_sheet_in_a_sound_archive(folder: Path, edits: Any) -> None:
    source = zipfile.ZipFile(io.BytesIO(READERS["table.xlsx"][1]))
    with zipfile.ZipFile(folder / "sheet.xlsx", "w") as target:
        for name in source.namelist():
            target.writestr(name, damaged(source.read(name), edits if "sheet1" in name else []))
    with suppress(ev.InputError):
        assert table(folder / "sheet.xlsx").depots


CELLS = st.recursive(
    st.sampled_from([*WORDS, None, True, 10**400, np.float32(2), pd.NaT, b"x", {"a": 1}])
    | st.floats()
    | st.text(max_size=4)
    | st.times()
    | st.datetimes()
    | st.timedeltas()
    | st.decimals(places=1, allow_nan=False),
    lambda inner: st.lists(inner, max_size=2),
    max_leaves=4,
)


@settings(QUICK, max_examples=3 * QUICK.max_examples)
@given(row=st.integers(0, 4), column=st.integers(0, 11), cell=CELLS)
def test_any_cell_in_a_frame(row: int, column: int, cell: Any) -> None:
    header, *rows = (line.split(",") for line in CSV.splitlines())
    rows[row][column] = cell
    with suppress(ev.InputError):
        instance = ev.read(pd.DataFrame(rows, columns=header, dtype=object), fleet=FLEET)
        assert ev.Instance.from_dict(instance.to_dict()) == instance


@QUICK
@given(
    field=st.sampled_from(["shift", "max_duration_min", "max_charge_kw", "id", "depot"]),
    source=st.sampled_from(["speed_kmh", "metric", "ids", "osrm", "distance_km"]),
    cells=st.tuples(CELLS, CELLS),
)
def test_any_value_in_a_fleet(folder: Path, field: str, source: str, cells: Any) -> None:
    van = FLEET["vehicle_types"][0] | {field: cells[0]}
    given = {"vehicle_types": [van], "travel": FLEET["travel"] | {source: cells[1]}}
    with suppress(ev.InputError):
        assert ev.read(saved(folder, CSV), fleet=given).customers == DAY.customers
