"""Local processes and the standard library's executors."""

import multiprocessing
import os
import signal
import subprocess
import sys
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path

import pytest

from evrp_heri import study
from tests.support.cases import scattered
from tests.support.studies import ENDLESS, deadly, queue, saved, wait_until

psutil = pytest.importorskip("psutil")


def test_a_script_needs_no_main_guard(tmp_path: Path) -> None:
    queue().write(tmp_path / "day.json")
    (tmp_path / "script.py").write_text(
        "import sys\n"
        "from evrp_heri import study\n"
        "table = study.batch('day.json', seeds=[0, 1], max_iterations=50)\n"
        "print([round(row.cost) for row in table.rows])\n"
        "assert not {'matplotlib', 'distributed'} & set(sys.modules)\n"
    )
    done = subprocess.run([sys.executable, "script.py"], cwd=tmp_path, capture_output=True)
    assert (done.returncode, done.stdout, done.stderr) == (0, b"[274, 274]\n", b"")


def test_a_dying_worker_costs_only_its_own_run(tmp_path: Path) -> None:
    before = psutil.Process().children()
    table = study.batch([deadly(), queue()], max_iterations=50, workers=1, out=tmp_path)
    assert [row.status for row in table.rows] == ["failed", "complete"]
    assert "killed by signal 9" in table.rows[0].error
    assert len(saved(tmp_path)) == 1
    assert psutil.Process().children() == before


def test_a_broken_process_pool_loses_no_other_run() -> None:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        instances = [queue("before"), deadly(), queue("after")]
        table = study.batch(instances, max_iterations=50, executor=pool)
    assert [row.status for row in table.rows] == ["complete", "failed", "complete"]


def test_an_exception_ends_the_searches_on_the_callers_threads(tmp_path: Path) -> None:
    def interrupt(done: int, total: int) -> None:
        raise KeyboardInterrupt

    with ThreadPoolExecutor(2) as threads:
        # HACO refuses the queue at once, while the other search would never end.
        with pytest.raises(KeyboardInterrupt):
            study.methods(
                queue(),
                methods=["auto", "haco"],
                executor=threads,
                out=tmp_path,
                on_progress=interrupt,
                **ENDLESS,
            )
        assert threads.submit(threading.get_ident).result()
    assert not saved(tmp_path)


@pytest.mark.parametrize("ending", ["Ctrl-C", "kill"])
def test_ending_the_command_ends_its_workers_and_keeps_what_is_done(
    ending: str, tmp_path: Path
) -> None:
    scattered(10).write(tmp_path / "day.json")
    arguments = "study methods day.json --methods haco,auto --workers 1 --out out --max-iterations"
    with subprocess.Popen(
        [sys.executable, "-m", "evrp_heri", *arguments.split(), str(10**15)],
        cwd=tmp_path,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
    ) as process:
        try:
            wait_until(lambda: saved(tmp_path / "out"))
            if ending == "kill":
                process.kill()
            else:
                os.killpg(process.pid, signal.SIGINT)
            # The worker shares this pipe, so its end shows that the worker is gone too.
            _, errors = process.communicate(timeout=60)
        except BaseException:
            os.killpg(process.pid, signal.SIGKILL)
            raise
    assert len(saved(tmp_path / "out")) == 1
    assert "Traceback" not in errors
    if ending == "Ctrl-C":
        assert process.returncode == 130
        assert "the same command resumes" in errors
