"""The routes that read uploaded files, and those of the page's own."""

import base64
import io
from pathlib import Path
from typing import Any

import openpyxl
import pytest

import evrp_heri as ev
from tests.support.serving import Server

CITY = Path(__file__).parents[3] / "examples" / "city"
ORDERS = b"Ref,x,y,Boxes,Colour\ndepot,0,0,,\nA,3,4,2,red\nB,6,8,5,blue\n"
VANS = b"id,battery_kwh,range_km\nvan,50,200\n"


def upload(files: dict[str, bytes], **more: Any) -> dict[str, Any]:
    coded = [{"name": n, "content": base64.b64encode(it).decode()} for n, it in files.items()]
    return {"files": coded, **more}


def fields_of(table: dict[str, Any]) -> dict[str, str | None]:
    return {column["header"]: column["field"] for column in table["columns"]}


def test_files_are_told_apart_by_their_contents_and_read_as_read_does(server: Server) -> None:
    names = {"1.csv": "chargers.csv", "2.csv": "vans.csv", "3.csv": "orders.csv"}
    files = {
        new: (CITY / old).read_bytes() for new, old in {**names, "4.toml": "fleet.toml"}.items()
    }
    found = server.post("/page/read", upload(files)).json
    assert list(found["roles"].values()) == ["stations", "vehicles", "orders", "fleet"]
    assert found["day"] == {"orders": 150, "vehicles": 7, "stations": 3}
    assert [table["name"] for table in found["tables"]] == ["3.csv", "2.csv", "1.csv"]
    assert fields_of(found["tables"][0])["Deliver by"] == "window_end"
    others = {"vehicles": "vans.csv", "stations": "chargers.csv", "fleet": "fleet.toml"}
    wanted = ev.read(CITY / "orders.csv", **{role: CITY / name for role, name in others.items()})
    found = server.post("/page/instance", upload(files)).json
    for item in (*found["customers"], *found["vehicle_types"]):
        item |= {name: item[name]["kg"] for name in item.keys() & {"demand", "load_capacity"}}
    assert ev.Instance.from_dict(found) == wanted


def test_the_example_is_that_of_the_docs(server: Server) -> None:
    for file in CITY.iterdir():
        assert server.get(f"/page/static/{file.name}").content == file.read_bytes()


def test_one_workbook_may_have_every_table(server: Server) -> None:
    book, file = openpyxl.Workbook(), io.BytesIO()
    for title, text in (("Today", ORDERS), ("Ours", VANS)):
        sheet = book.create_sheet(title)
        for line in text.decode().splitlines():
            sheet.append(line.split(","))
    book.save(file)
    found = server.post("/page/read", upload({"day.xlsx": file.getvalue()})).json
    assert [(table["role"], table["rows"]) for table in found["tables"]] == [
        ("places", 3),
        ("vehicles", 1),
    ]
    assert found["day"] == {"orders": 2, "vehicles": 1, "stations": 0}


def test_a_table_without_a_known_header_is_shown_so_that_it_can_be_explained(
    server: Server,
) -> None:
    files = {"a.csv": b"P,Q,Q\ndepot,0,0\nA,3,4\n", "b.csv": VANS}
    found = server.post("/page/read", upload(files)).json
    assert found["day"] is None
    assert "no header row" in found["errors"][0]["message"]
    assert fields_of(found["tables"][0]) == {"P": None, "B": None, "C": None}
    files["a.csv"] = files["a.csv"].replace(b"Q,Q", b"Q,R")
    told = upload(files, columns={"id": "P", "x": "Q", "y": "R"})
    assert server.post("/page/instance", told).json["customers"] == [{"id": "A", "x": 3, "y": 4}]


@pytest.mark.parametrize(
    "fleet",
    [
        "prices = '{file}'",
        "site_load = {{ file = '{file}' }}",
        "[travel]\ndistance_km = '{file}'\nspeed_kmh = 30",
        "[travel]\nosrm = '{file}'",
        "[travel]\nmap = '{file}'",
        "[travel]\nosrm = '{url}'",
    ],
)
def test_a_fleet_file_opens_nothing(server: Server, tmp_path: Path, fleet: str) -> None:
    (file := tmp_path / "private.csv").write_text("time,price\n0:00,0.1\n12:00,0.2\n")
    files = {
        name: (CITY / name).read_bytes() for name in ("orders.csv", "vans.csv", "chargers.csv")
    }
    files["fleet.toml"] = fleet.format(file=file, url=server.url).encode()
    reply = server.post("/page/instance", upload(files, depot="53.755,-1.4891"))
    assert reply.refusal == (400, "unsupported")
    assert "sent" in reply.json["errors"][0]["message"]


def test_a_fleet_file_may_name_another_upload(server: Server) -> None:
    fleet = b"[travel]\ndistance_km = 'km.csv'\nspeed_kmh = 30"
    km = b",depot,A,B\ndepot,0,7,9\nA,7,0,2\nB,9,2,0\n"
    files = {"km.csv": km, "a.csv": ORDERS, "b.csv": VANS, "c.toml": fleet}
    travel = server.post("/page/instance", upload(files)).json["travel"]
    assert travel["distance_km"] == [[0, 7, 9], [7, 0, 2], [9, 2, 0]]
    warnings = server.post("/page/read", upload(files | {"more.csv": ORDERS})).json["warnings"]
    assert [each.partition(":")[0] for each in warnings if "not read" in each] == ["more.csv"]


def test_a_name_is_no_path(server: Server, tmp_path: Path) -> None:
    (file := tmp_path / "orders.csv").write_bytes(ORDERS)
    found = server.post("/page/read", upload({str(file): b"", "vans.csv": VANS})).json
    assert found["errors"][0]["message"] == "orders.csv: the file is empty"
    assert server.get("/page/static/..%2Fassets.py").status == 404
    assert server.get("/page/static/assets.py").refusal == (404, "not-found")


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ({}, "files is missing"),
        ({"files": [{"name": "a.csv", "content": "?"}]}, "base64"),
        ({"files": [{"name": "a.csv", "path": "a.csv"}]}, "content is missing"),
        (upload({"a.csv": ORDERS}, osrm="x"), 'unknown field "osrm"'),
        (upload({"a.csv": ORDERS}, columns=[1]), "columns must give a header"),
        (upload({"a.csv": VANS}), "no file has the orders"),
        (upload({"a.xlsx": b"PK\3\4"}), "a.xlsx: not an .xlsx workbook"),
        (upload({"a.pdf": b"%PDF"}), "a.pdf: unknown format"),
        (upload({"\0/": b"x"}), "unknown format"),
    ],
)
def test_a_bad_upload_is_refused_with_its_cause(server: Server, body: Any, words: str) -> None:
    reply = server.post("/page/instance", body)
    assert reply.status == 400
    assert any(words in error["message"] for error in reply.json["errors"]), reply.json
