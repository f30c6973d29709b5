"""A table as text, CSV and plot."""

import csv
import io
import math
import pickle
from pathlib import Path

import pytest

from evrp_heri import study
from tests.support.cases import line_instance
from tests.support.studies import queue, quick


def test_the_csv_has_a_line_a_run_and_names_stay_text(tmp_path: Path) -> None:
    table = study.plugs([queue("=1+1"), tmp_path / "gone.json"], counts=[1, math.inf], **quick())
    table.write(tmp_path / "table.csv")
    with open(tmp_path / "table.csv", encoding="utf-8-sig", newline="") as file:
        one, unlimited, failed, _ = csv.DictReader(file)
    assert (one["instance"], one["plugs"], unlimited["plugs"]) == ("'=1+1", "1", "unlimited")
    assert (float(one["cost"]), float(one["cost_swaps"])) == (pytest.approx(274), 30)
    assert (failed["status"], failed["cost"]) == ("failed", "")
    assert "cannot be read" in failed["error"]
    assert list(table.to_dataframe()) == list(one)
    assert pickle.loads(pickle.dumps(table)) == table


def test_a_mean_says_when_it_holds_an_incomplete_plan() -> None:
    table = study.swapping([queue(), line_instance()], **quick())
    without, with_swaps = (line for line in str(table).splitlines() if line.startswith("mean of 2"))
    assert "124.00" in without
    assert without.endswith("1 of 2 incomplete")
    assert "199.00" in with_swaps
    assert "incomplete" not in with_swaps


def test_the_plot_keeps_an_incomplete_plan_off_the_cost_line() -> None:
    pytest.importorskip("matplotlib")
    total, parts, *_ = study.swapping(queue(), **quick()).plot().axes
    assert list(total.lines[0].get_ydata()) == pytest.approx([math.nan, 308], nan_ok=True)
    assert [text.get_text() for text in total.texts] == ["incomplete"]
    assert [bool(bar.get_hatch()) for bar in parts.patches[:2]] == [True, False]


@pytest.mark.parametrize("name", ["charging", "methods", "haco_parameters", "batch"])
def test_each_plot_draws_with_failures_and_a_name_like_a_formula(name: str) -> None:
    pyplot = pytest.importorskip("matplotlib.pyplot")
    options = {
        "methods": {"methods": ["auto", "haco"]},
        "haco_parameters": {"values": {"ants": [1, 2]}},
    }.get(name, {})
    # HACO refuses this instance, and matplotlib would refuse this formula.
    figure = getattr(study, name)(queue(r"$\oops{$"), **quick(), **options).plot()
    figure.savefig(io.BytesIO(), format="png", dpi=30)
    assert r"$\oops{$" in figure.texts[0].get_text()
    assert not pyplot.get_fignums()


def test_the_plot_of_plugs_marks_today_and_makes_no_cliff() -> None:
    instance = line_instance(P={"capacity": 2})
    total = study.plugs(instance, counts=[1, 2], max_iterations=5, workers=1).plot().axes[0]
    low, high = total.get_ylim()
    assert [text.get_position()[0] for text in total.texts if text.get_text() == "today"] == [1]
    assert high - low == pytest.approx(0.2 * 144)
