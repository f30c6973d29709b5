"""Calls whose bodies and replies are held against the server's own description."""

import re
import time
from collections.abc import Callable
from functools import cached_property
from typing import Any

from jsonschema import Draft202012Validator

import evrp_heri as ev
from tests.support.serving import PATIENCE, Server

DAY = ev.generate("city", 20)
SOLVED = ev.solve(DAY, max_iterations=300, threads=1)
LIVE = {"instance": DAY.to_dict(), "plan": SOLVED.plan.to_dict()}
QUICK = {"instance": DAY.to_dict(), "max_iterations": 300, "threads": 1}
# It outlasts every wait of a test, so one that ends has been stopped.
LONG = {"instance": DAY.to_dict(), "time_limit": 600, "threads": 1}
ORDER = {"id": "N", "x": DAY.customers[0].x, "y": DAY.customers[0].y, "demand": 1}
TOKEN, FRIEND = "sesame", "https://app.example.com"
NO_TOKEN = {"Authorization": ""}


class Api:
    def __init__(self, server: Server) -> None:
        self.server = server

    @cached_property
    def description(self) -> Any:
        return self.server.get("/openapi.json").json

    def __call__(self, line: str, body: Any = None) -> Any:
        method, path = line.split()
        reply = self.server.call(method, path, body)
        assert reply.status < 300, reply.content
        route = self.description["paths"][re.sub("[0-9a-f]{16}", "{id}", path)][method.lower()]
        if body is not None:
            self._validate(body, route["requestBody"])
        described = route["responses"][str(reply.status)]
        return self._validate(reply.json, described) if reply.content else None

    def job_when(self, name: str, is_reached: Callable[[Any], object]) -> Any:
        return until(lambda: is_reached(job := self(f"GET /v1/jobs/{name}")) and job)

    def searching(self, body: Any = LONG) -> str:
        """A job that has a plan, and goes on."""
        return self.job_when(self("POST /v1/jobs", body)["id"], lambda job: job["progress"])["id"]

    def ended(self, name: str) -> Any:
        return self.job_when(name, lambda job: job["status"] not in ("queued", "running"))

    def _validate(self, data: Any, part: Any) -> Any:
        schema = part["content"]["application/json"]["schema"]
        Draft202012Validator(schema | {"components": self.description["components"]}).validate(data)
        return data


def until(look: Callable[[], Any]) -> Any:
    deadline = time.monotonic() + PATIENCE
    while not (found := look()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return found


def is_legal(plan: Any, instance: ev.Instance = DAY) -> bool:
    return ev.check(instance, ev.Plan.from_dict(plan)).is_legal
