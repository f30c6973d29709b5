"""What is saved, what is reused, and what one failure costs."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pytest

import evrp_heri as ev
from evrp_heri import study
from tests.support.cases import line_instance
from tests.support.studies import Inline, queue, quick, saved


def searches(instances: Any, out: Path, **options: Any) -> int:
    executor = Inline()
    study.batch(instances, **quick(out=out, executor=executor) | options)
    return len(executor.jobs)


def test_a_rerun_searches_nothing_and_gives_the_same_table(tmp_path: Path) -> None:
    first = study.plugs(queue(), counts=[0, 1, 2], **quick(out=tmp_path))
    written, executor = (tmp_path / "plugs.csv").read_bytes(), Inline()
    again = study.plugs(queue(), counts=[0, 1, 2], **quick(out=tmp_path, executor=executor))
    assert not executor.jobs
    assert again.rows == tuple(replace(row, is_resumed=True) for row in first.rows)
    assert (tmp_path / "plugs.csv").read_bytes() == written
    assert ev.read_plan(tmp_path / "plugs" / "queue-1-seed0.json") == first.rows[1].plan


@pytest.mark.parametrize(
    "change",
    [{"seeds": [1]}, {"max_iterations": 99}, {"time_limit": 9}, {"threads": 2}, {"method": "haco"}],
)
def test_other_settings_are_searched_anew(change: dict[str, Any], tmp_path: Path) -> None:
    assert searches(line_instance(), tmp_path) == 1
    assert searches(line_instance(), tmp_path, **change) == 1
    assert searches(line_instance(), tmp_path, **change) == 0


def test_the_content_decides_and_not_the_name(tmp_path: Path) -> None:
    queue().write(file := tmp_path / "day.json")
    assert searches(file, tmp_path) == 1
    assert searches(queue("renamed"), tmp_path) == 0
    queue().with_overrides(plugs=2).write(file)
    assert searches(file, tmp_path) == 1


def test_one_road_in_a_large_matrix_counts(tmp_path: Path) -> None:
    ids = ["D", *(f"C{index}" for index in range(40))]
    for length in (1.0, 2.0):
        km = np.ones((41, 41))
        km[20, 21] = length
        instance = ev.Instance(
            travel=ev.Matrix(ids=ids, distance_km=km, duration_min=km),
            depots=[ev.Depot("D")],
            customers=ev.Customer.from_arrays(id=ids[1:]),
            vehicle_types=[ev.VehicleType("van", battery_kwh=1, consumption_kwh_per_km=0)],
        )
        assert searches(instance, tmp_path, max_iterations=1) == 1


@pytest.mark.parametrize("damage", ["cut", "emptied", "edited", "list", "another run's"])
def test_a_damaged_result_is_not_used(damage: str, tmp_path: Path) -> None:
    searches(line_instance(), tmp_path / "other")
    searches(queue(), tmp_path)
    (file,) = saved(tmp_path)
    text = file.read_text()
    spoiled = {
        "cut": text[:200],
        "emptied": "",
        "edited": text.replace('"cost": 274', '"cost": 174'),
        "list": "[]",
        "another run's": saved(tmp_path / "other")[0].read_text(),
    }[damage]
    assert spoiled != text
    file.write_text(spoiled)
    assert searches(queue(), tmp_path) == 1
    assert searches(queue(), tmp_path) == 0


def test_an_interrupted_sweep_goes_on_where_it_stopped(tmp_path: Path) -> None:
    def interrupt(job: Any) -> None:
        if job.instance.stations[0].capacity == 2:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        study.plugs(queue(), counts=[0, 1, 2], **quick(out=tmp_path, executor=Inline(interrupt)))
    assert len(saved(tmp_path)) == 2
    executor = Inline()
    study.plugs(queue(), counts=[0, 1, 2], **quick(out=tmp_path, executor=executor))
    assert executor.jobs[0].instance.stations[0].capacity == 2


def test_failures_are_rows_and_are_tried_again(tmp_path: Path) -> None:
    (broken := tmp_path / "broken.json").write_text("{")
    instances = [broken, queue("windows"), line_instance()]
    table = study.batch(instances, method="haco", **quick(out=tmp_path))
    assert [row.status for row in table.rows] == ["failed", "failed", "complete"]
    unreadable, refused = table.failures
    assert "broken.json: line 1" in unreadable.error
    assert "window" in refused.error
    assert (refused.cost, refused.plan) == (None, None)
    assert f"1 run of windows failed: {refused.error}" in str(table)
    line_instance(A={"x": 59}).write(broken)
    assert searches(instances, tmp_path, method="haco") == 2


def test_a_sweep_passes_over_a_step_that_fails() -> None:
    executor = Inline(lambda job: 1 / (job.instance.stations[0].capacity - 1))
    table = study.plugs(queue(), counts=[0, 1, 2], **quick(executor=executor))
    assert [row.status for row in table.rows] == ["complete", "failed", "complete"]
    assert [row.cost for row in table.rows] == [pytest.approx(300), None, pytest.approx(248)]
    assert [job.instance.stations[0].capacity for job in executor.jobs] == [0, 1, 2, 0, 2]


def test_a_failed_run_leaves_no_earlier_plan(tmp_path: Path) -> None:
    study.batch(queue(), **quick(out=tmp_path))
    assert study.batch(queue(), method="haco", **quick(out=tmp_path)).failures
    assert not list((tmp_path / "batch").iterdir())


def test_equal_names_do_not_collide(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.chdir(tmp_path)
    for folder, plugs in (("a", 0), ("b", 2)):
        Path(folder).mkdir()
        queue().with_overrides(plugs=plugs).write(f"{folder}/day.json")
    others = [queue("../x"), queue("../x"), queue("X"), queue("é" * 500)]
    table = study.batch(["a/day.json", "b/day.json", *others], **quick(out="out"))
    names = [row.instance for row in table.rows]
    assert names[:5] == ["a/day.json", "b/day.json", "../x", "../x (2)", "X"]
    plans = sorted(round(ev.read_plan(file).cost) for file in Path("out/batch").iterdir())
    assert plans == [248, 274, 274, 274, 274, 300]


def test_no_input_is_overwritten(tmp_path: Path) -> None:
    (file := tmp_path / "batch.csv").write_text("mine")
    with pytest.raises(ev.InputError, match="would overwrite its input"):
        study.batch([file, queue()], **quick(out=tmp_path))
    with pytest.raises(ev.InputError, match="would overwrite its input"):
        study.batch([file, queue()], **quick()).write(file)
    assert file.read_text() == "mine"
