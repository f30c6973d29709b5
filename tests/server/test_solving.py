"""Solving, checking and jobs, against the library called directly."""

import json
import re
import shutil
import subprocess
from pathlib import Path
from typing import Any

import pytest
from openapi_spec_validator import validate

import evrp_heri as ev
from evrp_heri._server.app import ENDPOINTS
from tests.server.described import DAY, LIVE, LONG, QUICK, SOLVED, Api, is_legal
from tests.support.serving import Server

ROOT = Path(__file__).parents[2]


def test_the_description_is_valid_and_has_every_route_and_the_files_schemas(server: Server) -> None:
    described = server.get("/openapi.json").json
    schemas = described["components"]["schemas"]
    assert schemas["Instance"]["properties"] == ev.json_schema("instance")["properties"]
    assert sum(map(len, described["paths"].values())) == len(ENDPOINTS) + 1
    routes = [route for methods in described["paths"].values() for route in methods.values()]
    untold = [
        r["operationId"] for r in routes if "content" not in r["responses"].get("200", "content")
    ]
    assert untold == ["get_health"]
    # The files' schemas have tests of their own, and would take seconds here.
    schemas |= {"Instance": {}, "Plan": {}}
    validate(described)


def test_solve_gives_the_librarys_plan(server: Server) -> None:
    result = Api(server)("POST /v1/solve", QUICK)
    assert ev.Plan.from_dict(result["plan"]) == SOLVED.plan
    assert (result["cost"], result["is_complete"], result["iterations"]) == (SOLVED.cost, True, 300)
    again = server.post("/v1/solve", QUICK | {"max_iterations": 0, "initial": result["plan"]})
    assert again.json["cost"] == pytest.approx(SOLVED.cost)


@pytest.mark.parametrize("option", [{"seed": 5}, {"margin": 0.2}, {"balance": 0.3}], ids=str)
def test_the_options_of_solve_reach_it(server: Server, option: dict[str, Any]) -> None:
    api, expected = Api(server), ev.solve(DAY, max_iterations=300, threads=1, **option).plan
    assert expected != SOLVED.plan
    job = api.ended(api("POST /v1/jobs", QUICK | option)["id"])
    assert ev.Plan.from_dict(api(f"GET /v1/jobs/{job['id']}/result")["plan"]) == expected


def test_warnings_are_those_of_their_own_request(server: Server) -> None:
    day = DAY.to_dict()
    day["customers"][0]["skills"] = ["crane"]
    result = server.post("/v1/solve", QUICK | {"instance": day}).json
    assert "crane" in result["warnings"][0]
    assert result["missing"] == [DAY.customers[0].id]
    assert server.post("/v1/solve", QUICK).json["warnings"] == []


def test_check_names_the_broken_rules(server: Server) -> None:
    assert Api(server)("POST /v1/check", LIVE)["is_legal"]
    day = DAY.to_dict()
    day["customers"][3]["demand"] = 1e6
    verdict = Api(server)("POST /v1/check", LIVE | {"instance": day})
    expected = ev.check(ev.Instance.from_dict(day), SOLVED.plan).violations
    assert not verdict["is_legal"]
    assert [ev.Violation(**each) for each in verdict["violations"]] == list(expected)


@pytest.mark.parametrize("path", ["/v1/solve", "/v1/jobs"])
@pytest.mark.parametrize(
    ("body", "status", "code", "words"),
    [
        (b"", 400, "missing-field", "instance is missing"),
        (b'{"instance": ', 400, "bad-syntax", "ends too soon"),
        (b"[]", 400, "bad-syntax", "must be an object"),
        (b"[" * 100_000, 413, "too-large", "nested too deeply"),
        (QUICK | {"timelimit": 1}, 400, "unknown-field", 'did you mean "time_limit"'),
        (QUICK | {"time_limit": "1"}, 400, "bad-value", "time_limit must be a number"),
        (QUICK | {"time_limit": 601}, 413, "too-large", "600 at most"),
        (QUICK | {"threads": 256}, 413, "too-large", "threads may be"),
        (QUICK | {"margin": 5}, 400, "bad-value", "margin must be at most 1"),
        (QUICK | {"balance": 5}, 400, "bad-value", "balance must be at most 1"),
        (QUICK | {"method": "best"}, 400, "bad-value", "method must be"),
        (QUICK | {"initial": {"routes": 1}}, 400, "bad-value", "initial: routes"),
        ({"instance": DAY.to_dict() | {"depots": []}}, 400, "bad-value", "depots"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_input_gets_its_code(
    server: Server, path: str, body: Any, status: int, code: str, words: str
) -> None:
    reply = server.post(path, body)
    assert reply.refusal == (status, code)
    assert words in reply.json["errors"][0]["message"]


def test_what_has_no_route_gets_a_code_too(server: Server) -> None:
    for path in ("/v2", "/v1/jobs/none", "/v1/jobs/none/result", "/v1/plans/none"):
        assert server.get(path).refusal == (404, "not-found")
    assert server.get("/v1/solve").refusal == (405, "wrong-method")


def test_a_job_ends_with_the_librarys_plan_which_becomes_a_live_one(server: Server) -> None:
    api = Api(server)
    job = api.ended(api("POST /v1/jobs", QUICK)["id"])
    assert (job["status"], job["progress"]["cost"]) == ("done", SOLVED.cost)
    assert ev.Plan.from_dict(api(f"GET /v1/jobs/{job['id']}/result")["plan"]) == SOLVED.plan
    assert job in api("GET /v1/jobs")["jobs"]
    assert api("POST /v1/plans", {"job": job["id"]})["cost"] == pytest.approx(SOLVED.cost)
    assert api(f"POST /v1/jobs/{job['id']}/cancel") == job
    api(f"DELETE /v1/jobs/{job['id']}")
    assert server.get(f"/v1/jobs/{job['id']}").status == 404


def test_a_running_job_shows_its_best_plan_and_keeps_it_when_cancelled(server: Server) -> None:
    api = Api(server)
    first, second = api.searching(), api.searching()
    waiting = api("POST /v1/jobs", LONG)
    assert waiting["status"] == "queued"
    assert server.get(f"/v1/jobs/{waiting['id']}/result").refusal == (409, "not-ready")
    assert api(f"POST /v1/jobs/{waiting['id']}/cancel")["status"] == "cancelled"
    # Short work does not wait for the searches.
    assert server.post("/v1/check", LIVE).json["is_legal"]
    so_far = api(f"GET /v1/jobs/{first}/result")
    assert is_legal(so_far["plan"])
    assert api(f"POST /v1/jobs/{first}/cancel")["status"] == "cancelled"
    last = api(f"GET /v1/jobs/{first}/result")
    assert is_legal(last["plan"])
    assert last["cost"] <= so_far["cost"] + 1e-6
    assert "cut short" in last["warnings"][-1]
    assert api(f"GET /v1/jobs/{second}")["status"] == "running"
    api(f"DELETE /v1/jobs/{second}")


def test_a_job_that_its_method_refuses_fails_with_the_code(server: Server) -> None:
    api, day = Api(server), ev.generate("every-rule", 10).to_dict()
    job = api.ended(server.post("/v1/jobs", {"instance": day, "method": "haco"}).json["id"])
    assert (job["status"], job["errors"][0]["code"]) == ("failed", "unsupported"), json.dumps(job)


@pytest.mark.skipif(shutil.which("curl") is None, reason="needs curl")
def test_the_examples_in_the_docs(server: Server) -> None:
    def reply_to(command: str) -> Any:
        command = command.replace("localhost:3000", f"--noproxy '*' {server.url}")
        done = subprocess.run(["sh", "-c", command], cwd=ROOT, capture_output=True, check=True)
        return json.loads(done.stdout)

    page = (ROOT / "docs/recipes/live.md").read_text("utf-8")
    solve, create, *edits = re.findall(r"^\$ (curl .*)", page, re.M)
    assert reply_to(solve)["is_complete"]
    plan = reply_to(create)["id"]
    assert [reply_to(edit.replace("/ID/", f"/{plan}/"))["version"] for edit in edits] == [2, 3]
