"""The server under load: how soon it answers, whether it fails, and what memory it keeps."""

import json
import os
import random
import subprocess
import sys
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from statistics import median, quantiles
from tempfile import TemporaryDirectory
from typing import Any
from unittest.mock import patch

import psutil

import evrp_heri
from benches.protocol import Protocol
from benches.table import Table
from tests.support.serving import Reply, Server, serving, workers

_CALLS = 300
_LIVE_ORDERS = 600
_REQUESTS, _CLIENTS = 1000, 16
_OSRM = "from tests.support.osrm import Mock; print(Mock().url, flush=True); input()"
_ODD: list[Any] = [None, -1, 1e308, "", "/no/such/file.csv", [], {}, [[[]]], True, "\ud800"]


def latency(protocol: Protocol, table: Table) -> None:
    """Each call opens a connection. The roads come from a mock of OSRM on the same machine."""
    whole = evrp_heri.generate("city", _LIVE_ORDERS + _CALLS).to_dict()
    orders, day = whole["customers"][:_CALLS], whole | {"customers": whole["customers"][_CALLS:]}
    loads = {
        "idle": None,
        "solving": evrp_heri.generate("city", 1000),
        "fetching-roads": evrp_heri.generate("delivery", 5000),
    }
    with _mock_osrm() as url, _server("--osrm", url) as server:
        plan = server.post("/v1/solve", {"instance": day, "max_iterations": 5000}).json["plan"]
        live = server.post("/v1/plans", {"instance": day, "plan": plan}).headers["Location"]
        for name, instance in loads.items():
            if not protocol.only.search(name):
                continue
            body = instance and {"instance": instance.to_dict(), "time_limit": 300, "threads": 1}
            jobs = [server.post("/v1/jobs", body).headers["Location"] for _ in range(2) if body]
            time.sleep(1)
            healths, quotes = [], []
            for order in orders:
                healths.append(_milliseconds(server, "GET", "/health"))
                quotes.append(_milliseconds(server, "POST", f"{live}/quote", {"order": order}))
                time.sleep(0.01)
            for job in jobs:
                now = server.get(job).json
                assert (now["status"], bool(now["progress"])) == ("running", name == "solving")
                server.call("DELETE", job)
            table.add(
                name,
                health_ms=median(healths),
                health_95_ms=quantiles(healths, n=20)[-1],
                quote_ms=median(quotes),
                quote_95_ms=quantiles(quotes, n=20)[-1],
            )
    for call in ("health", "quote"):
        column = table.column(f"{call}_95_ms")
        table.summary(f"{call} at the 95th percentile, ms", column, ("<=", 50), max)


def mixed(protocol: Protocol, table: Table) -> None:
    """Memory is that of all the server's processes, from before its first request."""
    for seed in protocol.seeds():
        with _server() as server, ThreadPoolExecutor(_CLIENTS) as pool:
            before, began = _megabytes(server), time.perf_counter()
            clients = [_Client(server, f"{seed} {number}") for number in range(_CLIENTS)]
            statuses = [each for own in pool.map(_Client.run, clients) for each in own]
            seconds, after = time.perf_counter() - began, _megabytes(server)
        table.add(
            f"seed-{seed}",
            requests=len(statuses),
            refused=sum(400 <= status < 500 for status in statuses),
            failed=sum(status >= 500 for status in statuses),
            seconds=seconds,
            before_mb=before,
            after_mb=after,
            growth=100 * (after / before - 1),
        )
    table.summary("replies of 5xx", table.column("failed"), ("<=", 0), sum)
    table.summary("growth of memory, %", table.column("growth"), ("<=", 20), max)


class _Client:
    """It has a live plan of its own. Every tenth request has a spoilt body."""

    def __init__(self, server: Server, seed: str) -> None:
        self._server, self._random, self._statuses = server, random.Random(seed), list[int]()
        self._day = evrp_heri.generate("city", 40, seed=self._random.randrange(1000)).to_dict()

    def run(self) -> list[int]:
        search = {"instance": self._day, "time_limit": 0.05}
        pair = {"instance": self._day, "plan": self._post("/v1/solve", search).json["plan"]}
        live, version = self._post("/v1/plans", pair).headers["Location"], 1
        while len(self._statuses) < _REQUESTS / _CLIENTS:
            near = self._random.choice(self._day["customers"])
            order = near | {"id": f"new {len(self._statuses)}"}
            calls: list[tuple[str, dict[str, Any]]] = [
                ("/v1/solve", search),
                ("/v1/jobs", search),
                ("/v1/check", pair),
                ("/", self._for_vroom()),
                ("/optimization", self._for_vroom()),
                (f"{live}/quote", {"order": order}),
                (f"{live}/add", {"version": version, "order": order}),
                (f"{live}/move", {"version": version, "customer": near["id"]}),
                (f"{live}/improve", {"version": version, "time_limit": 0.02}),
            ]
            path, body = self._random.choice(calls)
            reply = self._post(path, self._spoilt(body) if len(self._statuses) % 10 == 5 else body)
            version = reply.json.get("version", version)
            if self._random.random() < 0.2:
                polled = reply.headers["Location"] or self._random.choice(["/health", live])
                self._statuses.append(self._server.get(polled).status)
        return self._statuses

    def _post(self, path: str, body: Any) -> Reply:
        reply = self._server.post(path, body)
        # VROOM answers so too when it has no roads.
        is_usual = reply.status == 500 and reply.json.get("code") == 3
        self._statuses.append(400 if is_usual else reply.status)
        return reply

    def _for_vroom(self) -> dict[str, Any]:
        spots = [self._random.randrange(3000) for _ in range(20)]
        return {
            "vehicles": [{"id": n, "start_index": 0, "capacity": [8]} for n in range(3)],
            "jobs": [{"id": n, "location_index": n, "delivery": [1]} for n in range(1, 20)],
            "matrices": {"car": {"durations": [[abs(a - b) for b in spots] for a in spots]}},
            "options": {"l": 0.05},
        }

    def _spoilt(self, body: dict[str, Any]) -> Any:
        text = json.dumps(body)
        if self._random.random() < 0.2:
            return text[: len(text) // 2].encode()
        part = spoilt = json.loads(text)
        while True:
            key = self._random.choice(list(part if isinstance(part, dict) else range(len(part))))
            if not (isinstance(part[key], (dict, list)) and part[key]):
                part[key] = self._random.choice(_ODD)
                return spoilt
            part = part[key]


@contextmanager
def _server(*options: str) -> Iterator[Server]:
    with (
        TemporaryDirectory() as folder,
        patch.dict(os.environ, EVRP_HERI_CACHE=""),
        serving(Path(folder), "--threads", "1", *options) as server,
    ):
        yield server
        # Any failure's traceback.
        print(*server.log.read_text().splitlines(keepends=True)[2:], sep="", end="")


@contextmanager
def _mock_osrm() -> Iterator[str]:
    """In this process it would hold up the calls that are timed."""
    pipes: dict[str, Any] = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen([sys.executable, "-c", _OSRM], text=True, **pipes) as process:
        assert process.stdout
        yield process.stdout.readline().strip()


def _milliseconds(server: Server, method: str, path: str, body: Any = None) -> float:
    began = time.perf_counter()
    reply = server.call(method, path, body)
    assert reply.status == 200, reply.content
    return 1e3 * (time.perf_counter() - began)


def _megabytes(server: Server) -> float:
    every = psutil.Process(server.process.pid), *workers(server)
    return float(sum(each.memory_info().rss for each in every) / 1e6)
