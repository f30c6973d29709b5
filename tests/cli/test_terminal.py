"""The command on a real terminal."""

import os
import select
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import evrp_heri as ev
from tests.support.cases import scattered

pty = pytest.importorskip("pty")


def test_progress_is_shown_and_ctrl_c_writes_the_best_plan(tmp_path: Path) -> None:
    instance = scattered(100)
    instance.write(tmp_path / "day.json")
    screen, terminal = pty.openpty()
    arguments = ["solve", "day.json", "--time-limit", "60", "--out", "plan.json"]
    process = subprocess.Popen(
        [sys.executable, "-m", "evrp_heri", *arguments],
        cwd=tmp_path,
        env={**os.environ, "TERM": "xterm", "COLUMNS": "100"},
        stdout=subprocess.PIPE,
        stderr=terminal,
        text=True,
    )
    os.close(terminal)
    try:
        shown = b""
        while b"vehicles" not in shown:
            assert select.select([screen], [], [], 30)[0], "no progress was shown"
            shown += os.read(screen, 4096)
        process.send_signal(signal.SIGINT)
        summary, _ = process.communicate(timeout=20)
    finally:
        process.kill()
        os.close(screen)
    assert process.returncode == 130
    report = ev.check(instance, tmp_path / "plan.json")
    assert report.is_legal
    assert report.is_complete
    assert f"{report.cost:,.2f}" in summary
