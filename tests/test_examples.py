"""The examples, and the Python and shell code of every page, run as they are.

A block that opens as ```csv title="orders.csv" is a file, which every page's code can read.
To run one page, give a part of its path: `pytest tests/test_examples.py -k start/manager`.
"""

import json
import os
import re
import runpy
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import evrp_heri as ev

ROOT = Path(__file__).parents[1]
PAGES = ["README.md", *sorted(p.relative_to(ROOT).as_posix() for p in ROOT.glob("docs/**/*.md"))]
TITLED = re.compile(r'^```\w+ title="([^"]+)"\n(.*?)^```', re.DOTALL | re.MULTILINE)
# The README's installing is left to test_install.py, and its last step runs here.
SHELL_SETUP = f"""
set -e
evrp_heri() {{ {shlex.quote(sys.executable)} -m evrp_heri "$@"; }}
"""
INSTALLING = re.compile(r"^(python3 -m venv .*&& \.venv/bin/|scripts/test$)", re.MULTILINE)
# A page may search for longer than a test needs to.
LONG_SEARCH = re.compile(r"(?<=--max-iterations )\d{5,}")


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
    assert ev.solve(instance, initial=routes, max_iterations=0).cost <= result.cost + 1e-6


@pytest.fixture
def checkout(page: str, tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    for folder in ("examples", "instances"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    # Stands in for the public file that one page names.
    shutil.copy(ROOT / "tests/formats/samples/tiny.dat", tmp_path / "jd200_1.dat")
    for each in (*PAGES, page):
        for name, content in TITLED.findall((ROOT / each).read_text(encoding="utf-8")):
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(content, encoding="utf-8")
    monkeypatch.chdir(tmp_path)


@pytest.mark.usefixtures("checkout")
@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "python")])
def test_a_pages_python_runs(page: str) -> None:
    names: dict[str, object] = {}
    exec("\n".join(blocks(page, "python")), names)
    assert "result" not in names or names["result"].is_complete


def test_every_pages_python_passes_a_strict_type_check(tmp_path: Path) -> None:
    """Each line keeps its number, and the project's own settings for mypy do not apply."""
    pytest.importorskip("mypy")
    for page in (page for page in PAGES if blocks(page, "python")):
        text = (ROOT / page).read_text(encoding="utf-8")
        parts = re.split(r"^```python\n(.*?)^```", text, flags=re.DOTALL | re.MULTILINE)
        parts[::2] = ("\n" * (prose.count("\n") + 1) for prose in parts[::2])
        name = re.sub(r"\W", "_", page)
        (tmp_path / f"{name}.py").write_text("".join(parts), encoding="utf-8")
    shutil.copy(ROOT / "tests" / "support" / "typed_caller.py", tmp_path)
    # These have their types in packages of their own, or none.
    (tmp_path / "mypy.ini").write_text(
        "[mypy]\n[mypy-pandas.*,ortools.*]\nfollow_imports = skip\nignore_missing_imports = true\n"
    )
    done = subprocess.run(
        [sys.executable, "-m", "mypy", "--strict", "--follow-imports=silent", "."],
        cwd=tmp_path,
        env=os.environ | {"MYPYPATH": str(ROOT / "python")},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout + done.stderr


@pytest.mark.skipif(shutil.which("sh") is None, reason="needs a shell")
@pytest.mark.usefixtures("checkout")
@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "sh")])
def test_a_pages_commands_run(page: str) -> None:
    script = INSTALLING.sub("", "".join(blocks(page, "sh"))).replace("evrp-heri ", "evrp_heri ")
    script = LONG_SEARCH.sub("300", script)
    done = subprocess.run(["sh", "-c", SHELL_SETUP + script], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


@pytest.mark.parametrize("page", PAGES)
def test_a_pages_links_lead_somewhere(page: str) -> None:
    """By GitHub's rule for anchors. `mkdocs build --strict` checks them by the site's."""
    text = (ROOT / page).read_text(encoding="utf-8")
    for file, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", text):
        target = (ROOT / page).parent / file if file else ROOT / page
        assert target.exists(), file
        if anchor:
            titles = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            anchors = {re.sub(r"[^\w -]", "", t.lower()).replace(" ", "-") for t in titles}
            assert anchor in anchors, f"{file}#{anchor}"


def test_the_sheets_pages_fleet_is_read(tmp_path: Path) -> None:
    (fleet := tmp_path / "fleet.toml").write_text(blocks("docs/reference/sheets.md", "toml")[0])
    instance = ev.read(ROOT / "instances" / "delivery-150.csv", fleet=fleet)
    assert instance.vehicle_types[0].shift == (450, 1020)


def test_the_files_pages_plan_is_legal_for_its_instance() -> None:
    instance, plan = map(json.loads, blocks("docs/reference/files.md", "json")[:2])
    assert ev.check(ev.Instance.from_dict(instance), ev.Plan.from_dict(plan)).is_legal
