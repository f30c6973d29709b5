"""Letter case, titles, code pages and decimal commas in JSON and the benchmark formats."""

import json
from pathlib import Path

import pytest

import evrp_heri as ev
from tests.support.cases import line_plan
from tests.support.tables import DAY, saved

SAMPLES = Path(__file__).parent / "samples"


def test_json_names_and_keywords_in_any_case(tmp_path: Path) -> None:
    text = json.dumps(DAY.to_dict()).replace('"lat"', '" Lat"').replace('"swap"', '"SWAP "')
    instance = ev.read(saved(tmp_path, text.replace('"name"', '"Name"'), "day.json"))
    assert instance.stations == DAY.stations
    assert list(instance.customers[0].extra) == ["Name"]
    text = json.dumps(line_plan().to_dict()).replace('"stops"', '"Stops"')
    assert ev.read_plan(saved(tmp_path, text, "plan.json")).to_dict() == line_plan().to_dict()


def test_json_in_a_code_page(tmp_path: Path) -> None:
    content = json.dumps(DAY.to_dict(), ensure_ascii=False).encode("cp1252")
    with pytest.warns(ev.InputWarning, match='code page 1252, which gives "Müller"'):
        assert ev.read(saved(tmp_path, content, "day.json")) == DAY


def test_xml_in_its_declared_encoding(tmp_path: Path) -> None:
    text = (SAMPLES / "tiny.xml").read_text().replace("UTF-8", "ISO-8859-2")
    content = text.replace('id="2"', 'id="Łódź"').encode("iso-8859-2")
    assert ev.read(saved(tmp_path, content, "tiny.xml")).stations[0].id == "Łódź"


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("tiny.txt", {"StringID": "Monday\n\nSTRINGID", "Q bat": "q bat", ".": ","}),
        ("tiny.dat", {"\t": ";", ".": ",", "ID": "Monday;;;\nid"}),
        ("tiny.dat", {"\t": ","}),
        ("tiny.vrp", {"NAME": "Monday\nname", "2.5": "2,5"}),
        ("tiny.xml", {"cx>": "CX>", " type=": " Type=", ">0.5<": ">0,5<"}),
    ],
)
def test_a_benchmark_file_as_retyped(tmp_path: Path, name: str, changes: dict[str, str]) -> None:
    text = (SAMPLES / name).read_text()
    for old, new in changes.items():
        assert old in text
        text = text.replace(old, new)
    assert ev.read(saved(tmp_path, text, name)) == ev.read(SAMPLES / name)


@pytest.mark.parametrize(("name", "text"), [("a.json", "[" * 40 + "]" * 40), ("a.xml", "<a>" * 40)])
def test_nesting_is_limited(tmp_path: Path, name: str, text: str) -> None:
    with pytest.raises(ev.InputError, match="the limit is 32 levels"):
        ev.read(saved(tmp_path, text, name))
