"""A full disk or a signal leaves all of a command's old files, or all of its new ones."""

import errno
import os
import signal
import subprocess
import sys
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import pytest

import evrp_heri as ev
from evrp_heri._report import files
from evrp_heri.cli import searching
from tests.support.commands import run
from tests.support.line import line, planned

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs signals and links")

QUICK = "--max-iterations 5 --threads 1"
REPLAN = f"replan day.json plan.json --at 0:05 {QUICK} --instance-out rest.json --out later.json"
SOLVE = f"solve day.json {QUICK} --out later.json --report a.csv"
COMMANDS = {
    REPLAN: ["rest.json", "later.json"],
    f"{SOLVE} --report a.html --yard-schedule y.csv": ["later.json", "a.csv", "a.html", "y.csv"],
    "report day.json plan.json --out a.html --out a.xlsx": ["a.html", "a.xlsx"],
    "convert day.json --out a.csv": ["a.csv", "a.fleet.json"],
}


@pytest.fixture(autouse=True)
def _a_planned_day(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.chdir(tmp_path)
    day = line({"A": 10, "B": 20}, {})
    planned(day, ev.solve(day, max_iterations=5, threads=1).plan)


def folder(path: str = ".") -> dict[str, bytes]:
    return {str(each): each.read_bytes() for each in Path(path).rglob("*") if each.is_file()}


def with_old(*names: str) -> dict[str, bytes]:
    for name in names:
        Path(name).write_text("old")
    return folder()


def failing(name: str, turns: range, patch: pytest.MonkeyPatch) -> None:
    """Makes these calls of a function of `os` fail."""
    real, calls = getattr(os, name), iter(range(999))

    def call(*given: Any) -> Any:
        if next(calls) in turns:
            raise OSError(errno.ENOSPC, "No space left on device")
        return real(*given)

    patch.setattr(os, name, call)


@pytest.mark.parametrize("has_old", [True, False])
@pytest.mark.parametrize("step", ["fsync", "replace"])
@pytest.mark.parametrize("command", COMMANDS)
def test_whichever_file_fails_is_named_and_none_changes(
    command: str, step: str, has_old: bool
) -> None:
    before = with_old(*COMMANDS[command]) if has_old else folder()
    for turn, name in enumerate(COMMANDS[command]):
        with pytest.MonkeyPatch.context() as patch:
            failing(step, range(turn, turn + 1), patch)
            done = run(command)
        assert done.exit_code == 2
        assert done.stderr.endswith(f"Error: {name}: No space left on device\n")
        assert "written" not in done.stderr
        assert "Cost" in done.stdout or command.startswith("convert")
        assert folder() == before
    assert run(command).exit_code == 0
    assert folder().keys() == {"day.json", "plan.json", *COMMANDS[command]}
    assert b"old" not in folder().values()


def test_old_files_are_put_back_without_hard_links(monkeypatch: pytest.MonkeyPatch) -> None:
    before = with_old("rest.json", "later.json")
    failing("link", range(999), monkeypatch)
    failing("replace", range(1, 2), monkeypatch)
    assert run(REPLAN).exit_code == 2
    assert folder() == before


def test_init_leaves_no_half_that_would_block_the_next_try(monkeypatch: pytest.MonkeyPatch) -> None:
    failing("fsync", range(1, 2), monkeypatch)
    assert "fleet.toml: No space" in run("init new").stderr
    assert run("init new").exit_code == 0


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
def test_a_stream_that_fails_keeps_the_other_files() -> None:
    before = with_old("rest.json")
    done = run(REPLAN.replace("later.json", "/dev/full"))
    assert done.stderr.endswith("No file was changed.\nError: /dev/full: No space left on device\n")
    assert "Cost" in done.stdout
    assert folder() == before


@pytest.mark.parametrize("first_to_fail", [0, 3])
def test_a_study_on_a_full_disk_prints_its_table_and_keeps_the_former(
    first_to_fail: int, monkeypatch: pytest.MonkeyPatch
) -> None:
    """The records of the two searches come first, then their plans, and then the table."""
    command = "batch day.json --seeds 0,1 --workers 1 --out out --max-iterations"
    assert run(f"{command} 5").exit_code == 0
    before = folder("out/batch"), Path("out/batch.csv").read_bytes()
    line({"A": 10, "B": 30}, {}).write("day.json")
    failing("fsync", range(first_to_fail, 999), monkeypatch)
    done = run(f"{command} 6")
    assert done.exit_code == 2
    assert "60.00" in done.stdout
    assert done.stderr.endswith(".json: No space left on device\n")
    assert (folder("out/batch"), Path("out/batch.csv").read_bytes()) == before


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--instance-out no/rest.json", "no/rest.json: No such file"),
        ("--instance-out a.csv --report ./a.csv", "--report and --instance-out both name a.csv"),
        ("--out loop.json", "loop.json: Too many levels"),
        (f"--out {'x' * 300}.json", "x.json: File name too long"),
        ("--report a.xlsx", 'a.xlsx: "A" has more text than a cell can hold'),
    ],
    ids=lambda text: text[:30],
)
def test_a_bad_output_is_found_before_the_search(
    flags: str, message: str, monkeypatch: pytest.MonkeyPatch
) -> None:
    day = ev.read("day.json")
    wordy = replace(day.customers[0], extra={"note": "x" * 40_000})
    replace(day, customers=[wordy, day.customers[1]]).write("day.json")
    Path("loop.json").symlink_to("loop.json")
    monkeypatch.delattr(searching.Search, "finish")
    done = run(f"replan day.json plan.json --at 0:05 {flags}")
    assert done.exit_code == 2
    assert message in done.stderr


def test_ctrl_c_among_the_reports_keeps_the_plan(monkeypatch: pytest.MonkeyPatch) -> None:
    with_old("later.json", "a.csv")
    monkeypatch.setattr(files, "write_yard", lambda *_: signal.raise_signal(signal.SIGINT))
    done = run(f"{SOLVE} --yard-schedule y.csv")
    assert (done.exit_code, done.stderr) == (
        130,
        "Plan written to later.json\nError: interrupted\n",
    )
    assert ev.check("day.json", "later.json").is_complete
    assert Path("a.csv").read_text() == "old"


def as_module(command: str) -> list[str]:
    return [sys.executable, "-m", "evrp_heri", *command.split()]


def as_script(command: str) -> list[str]:
    Path("evrp-heri").write_text("from evrp_heri.cli import main\nmain()")
    return [sys.executable, "evrp-heri", *command.split()]


def started(words: list[str], setup: str, **streams: Any) -> subprocess.CompletedProcess[str]:
    """`setup` runs in the new process before anything else."""
    Path("site").mkdir()
    Path("site/sitecustomize.py").write_text(f"import os, signal, sys\n{setup}")
    paths = os.pathsep.join(["site", *filter(None, [os.environ.get("PYTHONPATH")])])
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | streams
    return subprocess.run(words, env=os.environ | {"PYTHONPATH": paths}, text=True, **streams)


def test_a_disk_that_is_full_already_is_found_before_the_search() -> None:
    full = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (0, 0))"
    done = started(as_module(SOLVE), f"sys.dont_write_bytecode = True; {full}")
    assert (done.stdout, done.stderr) == ("", "Error: later.json: File too large\n")


def test_a_closed_pipe_does_not_cost_the_files() -> None:
    reading, writing = os.pipe()
    os.close(reading)
    started(as_module(REPLAN), "", stdout=writing)
    os.close(writing)
    assert ev.check("rest.json", "later.json").is_complete


@pytest.mark.parametrize("name", ["SIGTERM", "SIGHUP"])
@pytest.mark.parametrize(("step", "is_replaced"), [("chmod", False), ("fsync", True)])
def test_a_signal_leaves_no_draft(name: str, step: str, is_replaced: bool) -> None:
    """`chmod` is first called when an output is tried, and `fsync` when it is written."""
    with_old("rest.json", "later.json")
    kill = f"os.{step} = lambda *_: os.kill(os.getpid(), signal.{name})"
    done = started(as_module(REPLAN), f"signal.signal(signal.{name}, signal.SIG_DFL)\n{kill}")
    assert done.returncode == -getattr(signal, name)
    assert not list(Path().glob("*.tmp"))
    are_new = [Path(each).read_text() != "old" for each in ("rest.json", "later.json")]
    assert are_new == [is_replaced] * 2


def ctrl_c_at(module: str) -> str:
    """As a compiled library does, this turns any exception into an `ImportError`."""
    return f"""
class Finder:
    def find_spec(self, name, *_):
        if name == {module!r}:
            try:
                signal.raise_signal(signal.SIGINT)
            except KeyboardInterrupt as error:
                raise ImportError("initialization failed") from error
sys.meta_path.insert(0, Finder())
"""


@pytest.mark.parametrize("start", [as_module, as_script])
@pytest.mark.parametrize("module", ["evrp_heri._core", "numpy", "click", "jinja2"])
def test_ctrl_c_while_loading_prints_no_traceback(
    start: Callable[[str], list[str]], module: str
) -> None:
    done = started(start("report day.json plan.json --out a.html"), ctrl_c_at(module))
    assert (done.returncode, done.stderr) == (130, "Error: interrupted\n")


def test_another_program_keeps_its_own_ctrl_c() -> None:
    Path("mine").mkdir()
    Path("mine/__init__.py").write_text("import evrp_heri")
    Path("mine/__main__.py").write_text("import signal; print(signal.getsignal(signal.SIGINT))")
    done = started([sys.executable, "-m", "mine", "evrp_heri"], "")
    assert "default_int_handler" in done.stdout
