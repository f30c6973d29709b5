"""Processes that die or are left, restarts, and the database."""

import asyncio
import shutil
import sqlite3
import time
from contextlib import closing, suppress
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import psutil
import pytest

import evrp_heri as ev
from evrp_heri._server import jobs, searches
from evrp_heri._server.errors import HttpError
from evrp_heri._server.settings import Settings
from evrp_heri._server.store import Store
from evrp_heri._server.work import encoded
from evrp_heri._server.workers import Crew, Worker
from tests.server.described import LIVE, LONG, ORDER, QUICK, Api, is_legal, until
from tests.support.serving import PATIENCE, Server, deaf, reply_on, searching, serving, workers

RELEASED = Path(__file__).parents[1] / "promises" / "v1-server.sqlite"


def are_gone(processes: list[psutil.Process]) -> bool:
    def is_gone(process: psutil.Process) -> bool:
        with suppress(psutil.NoSuchProcess):
            return process.status() == psutil.STATUS_ZOMBIE
        return True

    return all(map(is_gone, processes))


def test_a_caller_who_hangs_up_frees_its_solver_which_stays(server: Server) -> None:
    until(lambda: not searching(server))
    with (
        closing(server.send("POST", "/v1/solve", LONG)),
        closing(server.send("POST", "/v1/solve", LONG)),
    ):
        solvers = until(lambda: len(found := searching(server)) == 2 and found)
    assert server.post("/v1/solve", QUICK).status == 200
    until(lambda: not searching(server))
    assert all(solver.is_running() for solver in solvers)


def test_a_solver_that_dies_takes_no_other_job_with_it(server: Server) -> None:
    api = Api(server)
    until(lambda: not searching(server))
    doomed = api.searching()
    (solver,) = until(lambda: len(found := searching(server)) == 1 and found)
    other = api.searching()
    solver.kill()
    job = api.ended(doomed)
    assert (job["status"], job["errors"][0]["code"]) == ("failed", "failed")
    assert is_legal(api(f"GET /v1/jobs/{doomed}/result")["plan"])
    assert server.post("/v1/solve", QUICK).status == 200
    assert api(f"GET /v1/jobs/{other}")["status"] == "running"
    api(f"DELETE /v1/jobs/{other}")


def test_a_live_plan_outlasts_its_process(server: Server) -> None:
    plan = server.post("/v1/plans", LIVE).headers["Location"]
    server.post(f"{plan}/add", {"version": 1, "order": ORDER})
    before = server.get(plan).json
    until(lambda: not searching(server))
    improving = server.send("POST", f"{plan}/improve", {"version": 2, "time_limit": 600})
    (host,) = until(lambda: len(found := searching(server)) == 1 and found)
    host.kill()
    assert reply_on(improving).refusal == (500, "failed")
    assert server.get(plan).json == before


def test_kill_9_loses_no_edit_and_sigterm_finishes_cleanly(tmp_path: Path) -> None:
    shutil.copyfile(RELEASED, tmp_path / "server.sqlite")
    options = "--jobs", "1", "--keep-days", "1e6"
    with serving(tmp_path, *options) as server:
        api = Api(server)
        # What the first release left: a live plan, a job that is done and one that was running.
        (old,) = api("GET /v1/plans")["plans"]
        assert api(f"GET /v1/plans/{old['id']}")["pins"] == ["N"]
        assert api(f"POST /v1/plans/{old['id']}/unpin", {"version": 2, "customer": "N"})
        for job in api("GET /v1/jobs")["jobs"]:
            assert api.ended(job["id"])["status"] == "done"
            assert api(f"GET /v1/jobs/{job['id']}/result")["is_complete"]
        with pytest.raises(ev.InputError, match="another server is using it"):
            Store(tmp_path / "server.sqlite")

        plan, running = server.post("/v1/plans", LIVE).headers["Location"], api.searching()
        left = workers(server)
        api(f"POST {plan}/add", {"version": 1, "order": ORDER})
        edit = api(f"POST {plan}/pin", {"version": 2, "customer": "N"})
        server.process.kill()
        until(lambda: are_gone(left))

    with serving(tmp_path, *options) as server:
        api = Api(server)
        now = api(f"GET {plan}")
        assert (now["version"], now["pins"]) == (3, ["N"])
        assert now["cost"] == pytest.approx(edit["cost"])
        assert server.post(f"{plan}/undo", {"version": 3}).refusal == (422, "refused-edit")
        assert api.job_when(running, lambda job: job["progress"])["status"] == "running"
        api(f"DELETE /v1/jobs/{running}")

        until(lambda: not searching(server))
        solving = server.send("POST", "/v1/solve", LONG)
        until(lambda: searching(server))
        waiting = server.send("POST", "/v1/solve", LONG)
        unfinished = server.send("POST", "/v1/solve", b"{", {"Content-Length": "9"})
        queued, left = api("POST /v1/jobs", QUICK)["id"], workers(server)
        for process in (*left, server.process):
            process.terminate()
        cut = reply_on(solving).json
        assert is_legal(cut["plan"])
        assert "cut short" in cut["warnings"][-1]
        assert reply_on(waiting).refusal == reply_on(unfinished).refusal == (503, "stopping")
        assert server.process.wait(PATIENCE) == 0
        assert not any(worker.is_running() for worker in left)
        assert server.log.read_text().splitlines()[2:] == []
    with closing(sqlite3.connect(tmp_path / "server.sqlite")) as database:
        assert database.execute("SELECT id FROM jobs WHERE ended IS NULL").fetchall() == [(queued,)]


def test_the_time_limit_ends_a_search_and_kills_what_does_not_end(
    monkeypatch: pytest.MonkeyPatch,
) -> None:
    grace = "evrp_heri._server.workers._SECONDS_TO_ANSWER"
    monkeypatch.setattr(grace, PATIENCE)
    blank: Any = dict.fromkeys(Settings.__dataclass_fields__)
    settings = Settings(**blank | {"max_time": 0.3, "threads": 1})

    async def scenario() -> None:
        worker = Worker(crew := Crew(settings, [searches.__name__]))
        try:
            body = encoded(QUICK | {"max_iterations": 10**12})
            assert b"cut short" in await worker.run(searches.solved, body)
            monkeypatch.setattr(grace, 0.1)
            with pytest.raises(HttpError, match=r"limit of 0\.3 s"):
                await worker.run(deaf)
        finally:
            crew.stopping.set()
            await worker.close()

    asyncio.run(scenario())


@pytest.mark.parametrize(
    ("pragmas", "words"),
    [("user_version = 99", "a later release"), ("application_id = 1", "another program")],
)
def test_a_strange_database_is_left_alone(pragmas: str, words: str, tmp_path: Path) -> None:
    path = Path(shutil.copyfile(RELEASED, tmp_path / "other.sqlite"))
    with closing(sqlite3.connect(path)) as database:
        database.execute(f"PRAGMA {pragmas}")
    before = path.read_bytes()
    with pytest.raises(ev.InputError, match=words):
        Store(path)
    assert path.read_bytes() == before


@pytest.mark.parametrize(
    ("days", "most", "size", "kept"),
    [(2.5, 9, 10**9, "012"), (9, 2, 10**9, "01"), (9, 9, 350_000, "012"), (9, 9, 1, "0")],
)
def test_old_jobs_leave_the_disk(
    days: float, most: int, size: int, kept: str, tmp_path: Path, monkeypatch: pytest.MonkeyPatch
) -> None:
    monkeypatch.setattr(jobs, "_MOST_ENDED", most)
    monkeypatch.setattr(jobs, "_MOST_BYTES", size)
    crew: Any = SimpleNamespace(settings=SimpleNamespace(keep_days=days))
    insert = "INSERT INTO jobs (id, status, created, ended, request) VALUES (?, 'done', 0, ?, ?)"

    async def sweep() -> list[Any]:
        await store.ask(insert, "unended", None, b"")
        for age in range(6):
            await store.ask(insert, str(age), time.time() - 86_400 * age, bytes(100_000))
        await jobs.Jobs(crew, store, crew, crew).sweep()
        return await store.ask("SELECT id FROM jobs ORDER BY id")

    with closing(store := Store(path := tmp_path / "jobs.sqlite")):
        assert [name for (name,) in asyncio.run(sweep())] == [*kept, "unended"]
    assert path.stat().st_size < 100_000 * (len(kept) + 1)
