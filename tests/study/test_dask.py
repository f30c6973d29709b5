"""A real Dask cluster of two worker processes, on loopback."""

import os
import signal
import socket
from collections.abc import Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import pytest
from click.testing import CliRunner

from evrp_heri import study
from evrp_heri.cli import main
from evrp_heri.study import _cluster
from tests.support.cases import scattered
from tests.support.studies import ENDLESS, queue, saved, wait_until

distributed = pytest.importorskip("distributed")


@pytest.fixture(scope="module")
def client(tmp_path_factory: pytest.TempPathFactory) -> Iterator[Any]:
    with (
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            # The scheduler serves HTTP even without a dashboard.
            dashboard_address="127.0.0.1:0",
            scheduler_kwargs={"dashboard": False},
            local_directory=str(tmp_path_factory.mktemp("dask")),
        ) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        yield client


def busy(client: Any) -> list[int]:
    """The process ids of the workers that are in a search."""
    states = client.run(lambda dask_worker: (os.getpid(), len(dask_worker.active_keys)))
    return [process for process, tasks in states.values() if tasks]


def test_a_sweep_runs_on_the_clients_executor(client: Any) -> None:
    table = study.plugs(
        queue(), counts=[0, 1, 2], max_iterations=50, executor=client.get_executor()
    )
    assert [round(row.cost) for row in table.rows] == [300, 274, 248]


def test_an_interrupted_study_frees_the_workers(client: Any) -> None:
    def interrupt(done: int, total: int) -> None:
        wait_until(lambda: busy(client))
        raise KeyboardInterrupt

    options = {"executor": client.get_executor(), "on_progress": interrupt, **ENDLESS}
    with pytest.raises(KeyboardInterrupt):
        study.methods(queue(), methods=["haco", "auto"], **options)
    wait_until(lambda: not busy(client))


def test_the_command_loses_nothing_when_a_worker_is_killed(client: Any, tmp_path: Path) -> None:
    scattered(30).write(file := tmp_path / "day.json")
    command = ["batch", str(file), "--seeds", "0-5", "--time-limit", "0.4", "--out", str(tmp_path)]
    command += ["--scheduler", client.scheduler.address]

    def kill_one() -> int:
        wait_until(lambda: saved(tmp_path))
        # The workers must have the instance from their jobs.
        file.rename(tmp_path / "moved")
        victims: list[int] = []
        wait_until(lambda: victims.extend(busy(client)) or victims)
        os.kill(victims[0], signal.SIGKILL)
        return len(saved(tmp_path))

    with ThreadPoolExecutor(1) as thread:
        done_by_then = thread.submit(kill_one)
        result = CliRunner().invoke(main, command, catch_exceptions=False)
    assert done_by_then.result() < 6
    assert result.exit_code == 0
    assert (tmp_path / "batch.csv").read_text(encoding="utf-8").count(",complete,") == 6
    assert len(saved(tmp_path)) == 6


def test_a_scheduler_that_does_not_answer_is_named(monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setattr(_cluster, "CONNECT_SECONDS", 0.3)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        result = CliRunner().invoke(main, ["batch", "day.json", "--scheduler", address])
    assert result.exit_code == 2
    assert f'no Dask scheduler answered at "{address}"' in result.stderr


@pytest.mark.parametrize("address", ["", "127.0.0.1:port", "127.0.0.1:99999"])
def test_a_malformed_address_is_refused(address: str) -> None:
    result = CliRunner().invoke(main, ["batch", "day.json", "--scheduler", address])
    assert result.exit_code == 2
    assert "must be like tcp://HOST:8786" in result.stderr


def test_a_lost_scheduler_ends_the_study() -> None:
    class Disconnected(Executor):
        _client = SimpleNamespace(status="closed")

        def submit(self, *call: Any) -> Future[Any]:
            return Future()

    (row,) = study.batch(queue(), executor=Disconnected()).failures
    assert "lost its connection" in row.error
