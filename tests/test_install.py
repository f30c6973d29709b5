"""Installed in a new environment outside the checkout, the package solves an instance."""

import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
SOURCES = ["Cargo.lock", "Cargo.toml", "LICENSE", "README.md", "pyproject.toml", "python", "rust"]

pytestmark = pytest.mark.install


def run(*command: object, cwd: Path, **variables: str) -> str:
    inherited = {k: v for k, v in os.environ.items() if not k.startswith(("PYTHONPATH", "GIT_"))}
    done = subprocess.run(
        list(map(str, command)), cwd=cwd, env=inherited | variables, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def install_and_solve(requirement: object, folder: Path) -> str:
    run(sys.executable, "-m", "venv", "env", cwd=folder)
    tools = folder / "env" / ("Scripts" if os.name == "nt" else "bin")
    # Packaging is the same under either profile, and this one builds in a fraction of the time.
    build = {"MATURIN_PEP517_ARGS": "--profile dev", "CARGO_TARGET_DIR": f"{ROOT}/target/install"}
    run(tools / "python", "-m", "pip", "install", "--no-compile", requirement, cwd=folder, **build)
    shutil.copy(ROOT / "examples" / "day.json", folder)
    solve = ["solve", "day.json", "--max-iterations", 200, "--out", "plan.json"]
    solve += ["--report", "report.html", "--report", "stops.xlsx"]
    run(tools / "evrp-heri", *solve, cwd=folder)
    table = ["places.csv", "--fleet", "fleet.toml"]
    for command in (
        ["init"],
        ["solve", *table, "--max-iterations", 500, "--out", "table-plan.json"],
        ["report", *table, "table-plan.json", "--out", "table.html"],
        ["convert", *table, "--out", "table.json"],
        ["bound", *table, "--time-limit", 2, "--json"],
    ):
        run(tools / "evrp-heri", *command, cwd=folder)
    return run(tools / "evrp-heri", "check", "day.json", "plan.json", cwd=folder)


def test_a_built_wheel_is_typed_abi3_and_solves(tmp_path: Path) -> None:
    run(sys.executable, "-m", "maturin", "build", "--out", tmp_path, cwd=ROOT)
    (wheel,) = tmp_path.glob("*-cp310-abi3-*.whl")
    with zipfile.ZipFile(wheel) as archive:
        for name in ("static/main.js", "templates/board.html", "example/orders.csv"):
            assert f"evrp_heri/_server/page/{name}" in archive.namelist()
        assert {"evrp_heri/py.typed", "evrp_heri/_core.pyi"} <= set(archive.namelist())
    assert "The plan is legal" in install_and_solve(wheel, tmp_path)


@pytest.mark.skipif(shutil.which("git") is None, reason="needs git")
def test_a_git_url_installs_and_solves(tmp_path: Path) -> None:
    # A new repository of the working tree, so that uncommitted changes are tested too.
    repository = tmp_path / "repository"
    run("git", "init", repository, cwd=tmp_path)
    author = ["-c", "user.name=test", "-c", "user.email=", "-c", "commit.gpgsign=false"]
    git = ["git", "--git-dir", repository / ".git", "--work-tree", ROOT, *author]
    run(*git, "add", *SOURCES, cwd=ROOT)
    run(*git, "commit", "--no-verify", "--message", "Snapshot", cwd=ROOT)
    assert "The plan is legal" in install_and_solve(f"git+{repository.as_uri()}", tmp_path)
