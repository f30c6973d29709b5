"""The drivers' sheets: two lines a stop, with the columns that a driver needs."""

import io
from dataclasses import replace
from pathlib import Path
from typing import Any

import openpyxl
import pytest

import evrp_heri as ev
from tests.support.commands import run
from tests.support.days import ORDER, fleet, queue


def second_lines(verdict: ev.Verdict, **how: Any) -> list[str]:
    verdict.write_stops(buffer := io.BytesIO(), format="xlsx", **how)
    rows = list(openpyxl.load_workbook(buffer)["1 van"].values)[4:]
    return [row[1] for row in rows if row[0] is None]


@pytest.mark.parametrize(
    ("extra", "chosen", "line"),
    [
        (ORDER, None, "Deli · 60 Mill Lane, Leeds · 0113 496 0064 · Floor: 2 · Ring twice"),
        (ORDER, ["order value", "Address"], "Order value: 12.50 · 60 Mill Lane, Leeds"),
        (ORDER, [], ""),
        (
            {"Nimi": "Aho", "Katu": "Tie 1", "Puh": "5", "Hinta": "9"},
            None,
            "Nimi: Aho · Katu: Tie 1 · Puh: 5",
        ),
    ],
)
def test_a_driver_sees_the_usual_columns_or_the_chosen(extra: Any, chosen: Any, line: str) -> None:
    verdict = queue(A={"extra": extra})
    assert second_lines(verdict, driver_columns=chosen) == [line] * bool(line)
    verdict.write_report(page := io.StringIO(), driver_columns=chosen)
    lists = page.getvalue().partition('id="stops"')[2].rpartition("</details>")[0]
    assert line in lists
    assert "example.org" not in lists
    assert set(verdict.to_dataframe()) >= set(extra)


def test_a_choice_that_names_no_column_is_told() -> None:
    with pytest.warns(ev.InputWarning, match='"Adress" for the drivers; did you mean "Address"'):
        second_lines(queue(A={"extra": ORDER}), driver_columns=["Adress"])
    with pytest.raises(ev.InputError, match="driver_columns must be a list of headers"):
        second_lines(queue(), driver_columns="Address")


def test_the_command_line_chooses_too(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.chdir(tmp_path)
    (verdict := queue(A={"extra": ORDER})).instance.write("day.json")
    verdict.plan.write("plan.json")
    run("report day.json plan.json --out a.xlsx --driver-column Floor --driver-column Customer")
    assert openpyxl.load_workbook("a.xlsx")["1 van"]["B8"].value == "Floor: 2 · Deli"


def test_no_page_of_a_workbook_ends_within_a_stop() -> None:
    day = fleet(1, 50)
    customers = [replace(customer, extra=ORDER) for customer in day.instance.customers]
    verdict = ev.check(replace(day.instance, customers=customers), day.plan)
    verdict.write_stops(buffer := io.BytesIO(), format="xlsx")
    sheet = openpyxl.load_workbook(buffer)["1 van"]
    tops = [sheet.cell(end.id + 1, 1).value for end in sheet.row_breaks.brk]
    assert len(tops) >= 2
    assert None not in tops
    assert sheet.page_setup.orientation != "landscape"
