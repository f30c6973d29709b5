"""The examples, and the Python in the README and the usage page, run as they are."""

import json
import re
import runpy
import shutil
from pathlib import Path

import pytest

import evrp_heri as ev

ROOT = Path(__file__).parents[1]


def blocks(page: str, language: str) -> list[str]:
    text = (ROOT / page).read_text(encoding="utf-8")
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.DOTALL | re.MULTILINE)


def test_pyvrp_routes_are_charged() -> None:
    pytest.importorskip("pyvrp")
    example = runpy.run_path(str(ROOT / "examples" / "charge_pyvrp_routes.py"))
    instance = ev.read(ROOT / "examples" / "day.json")
    routes = example["route_with_pyvrp"](instance)
    result = ev.plan_charging(instance, routes)
    assert result.is_complete
    assert [[s.id for s in r.stops if s.kind == "customer"] for r in result.plan.routes] == routes
    assert result.plan.costs.charging + result.plan.costs.swaps > 0


@pytest.mark.parametrize("page", ["README.md", "docs/usage.md", "docs/reports.md"])
def test_a_pages_python_runs(page: str, tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    names: dict[str, object] = {}
    exec("\n".join(blocks(page, "python")), names)
    assert names["result"].is_complete


def test_the_format_pages_plan_is_legal_for_its_instance() -> None:
    instance, plan = map(json.loads, blocks("docs/formats.md", "json")[:2])
    assert ev.check(ev.Instance.from_dict(instance), ev.Plan.from_dict(plan)).is_legal
