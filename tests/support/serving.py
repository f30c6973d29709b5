"""A real server on 127.0.0.1, and calls to it."""

import http.client
import json
import os
import subprocess
import sys
import time
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import psutil

# The seconds after which a wait counts as a hang, on any machine.
PATIENCE = 120


@dataclass(frozen=True)
class Reply:
    status: int
    headers: http.client.HTTPMessage
    content: bytes

    @property
    def json(self) -> Any:
        return json.loads(self.content)

    @property
    def refusal(self) -> tuple[int, str]:
        return self.status, self.json["errors"][0]["code"]


@dataclass(frozen=True)
class Server:
    process: subprocess.Popen[bytes]
    port: int
    log: Path
    # Sent with every request.
    headers: Mapping[str, str] = field(default_factory=dict)

    @property
    def url(self) -> str:
        return f"http://127.0.0.1:{self.port}"

    def send(
        self, method: str, path: str, body: Any = None, headers: Mapping[str, str] = {}
    ) -> http.client.HTTPConnection:
        """Does not wait for the reply. A `body` that is a dict or a list is sent as JSON."""
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=PATIENCE)
        content = json.dumps(body).encode() if isinstance(body, (dict, list)) else body
        usual = {"Content-Type": "application/json", **self.headers}
        connection.request(method, path, content, {**usual, **headers})
        return connection

    def call(
        self, method: str, path: str, body: Any = None, headers: Mapping[str, str] = {}
    ) -> Reply:
        return reply_on(self.send(method, path, body, headers))

    def get(self, path: str, headers: Mapping[str, str] = {}) -> Reply:
        return self.call("GET", path, None, headers)

    def post(self, path: str, body: Any = None, headers: Mapping[str, str] = {}) -> Reply:
        return self.call("POST", path, body, headers)


def reply_on(connection: http.client.HTTPConnection) -> Reply:
    with closing(connection):
        response = connection.getresponse()
        return Reply(response.status, response.headers, response.read())


def workers(server: Server) -> list[psutil.Process]:
    return psutil.Process(server.process.pid).children(recursive=True)


def searching(server: Server) -> list[psutil.Process]:
    """The workers that use the processor, or wait for it."""
    before = {worker: worker.cpu_times().user for worker in workers(server)}
    time.sleep(0.1)
    return [
        worker
        for worker, seconds in before.items()
        if worker.cpu_times().user > seconds or worker.status() == psutil.STATUS_RUNNING
    ]


def deaf(_: object) -> None:
    """A worker's task that does not stop when it is asked to."""
    time.sleep(600)


@contextmanager
def serving(folder: Path, *options: object) -> Iterator[Server]:
    """Its database and its log are in the folder."""
    log = folder / "server.log"
    command = [sys.executable, "-m", "evrp_heri", "serve", "--port", "0"]
    command += ["--database", str(folder / "server.sqlite"), *map(str, options)]
    # Else each of its processes would compile every module anew.
    env = os.environ | {"PYTHONDONTWRITEBYTECODE": ""}
    with log.open("wb") as errors, subprocess.Popen(command, stderr=errors, env=env) as process:
        try:
            while "\n" not in (said := log.read_text().partition("Listening on ")[2]):
                assert process.poll() is None, log.read_text()
                time.sleep(0.02)
            yield Server(process, int(said.split()[0].rpartition(":")[2]), log)
        finally:
            process.terminate()
