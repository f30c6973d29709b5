"""Live plans over HTTP, beside a `Dispatch` that gets the same calls."""

import json
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import asdict
from typing import Any

import pytest

import evrp_heri as ev
from tests.server.described import DAY, LIVE, ORDER, SOLVED, Api, until
from tests.support.serving import Server, reply_on, searching

FIRST, SECOND = (customer.id for customer in DAY.customers[:2])


def as_json(data: Any) -> Any:
    return json.loads(json.dumps(data))


@pytest.fixture
def plan(server: Server) -> str:
    return server.post("/v1/plans", LIVE).headers["Location"]


def test_every_edit_does_what_the_library_does(server: Server, plan: str) -> None:
    api, live = Api(server), ev.Dispatch(DAY, SOLVED.plan)
    slots = ORDER | {"windows": [[0, 1], [500, None]]}
    for asked, same in (({"order": slots}, slots), ({"customer": FIRST}, FIRST)):
        quotes = api(f"POST {plan}/quote", asked)["quotes"]
        assert [q["extra_cost"] for q in quotes] == [q.extra_cost for q in live.quote(same)] != []
    steps: list[tuple[str, dict[str, Any]]] = [
        ("add", {"order": ORDER}),
        ("move", {"customer": "N", "route": None}),
        ("pin", {"customer": "N"}),
        ("cancel", {"customer": SECOND}),
        ("lock", {"route": 0}),
        ("improve", {"max_iterations": 100, "seed": 1}),
        ("unlock", {"route": 0}),
        ("unpin", {"customer": "N"}),
        ("move", {"customer": "N"}),
        ("undo", {}),
        ("undo", {}),
        ("redo", {}),
    ]
    for version, (verb, given) in enumerate(steps, 1):
        edit = api(f"POST {plan}/{verb}", {"version": version, **given})
        assert edit["version"] == version + 1
        assert as_json(asdict(getattr(live, verb)(**given))).items() <= edit.items()
        assert server.get(f"{plan}/file").json == as_json(live.to_dict())
    changes = {"cancel": [], "add": [ORDER | {"id": "M"}], "delay_min": {"1": 5}}
    advanced = api(f"POST {plan}/advance", {"version": 13, "at": "9:00", "changes": changes})
    assert advanced["cost"] == pytest.approx(live.advance("9:00", changes).cost)
    assert api(f"GET {plan}")["plan"] == as_json(live.plan.to_dict())

    copy = server.post("/v1/plans", api(f"GET {plan}/file")).json
    assert (copy["version"], copy["cost"]) == (1, pytest.approx(live.cost))
    api(f"DELETE {plan}")
    listed = [each["id"] for each in api("GET /v1/plans")["plans"]]
    assert copy["id"] in listed
    assert advanced["id"] not in listed
    assert server.post(f"{plan}/undo", {"version": 14}).refusal == (404, "not-found")


def test_a_refused_edit_changes_nothing(server: Server, plan: str) -> None:
    before = server.get(plan).json
    for verb, given, refusal in [
        ("add", {"order": ORDER | {"demand": 1e9}}, (422, "refused-edit")),
        ("undo", {}, (422, "refused-edit")),
        ("move", {"customer": "nobody"}, (400, "unknown-id")),
        ("lock", {"route": 99}, (400, "bad-argument")),
        ("improve", {"time_limit": 601}, (413, "too-large")),
        ("pin", {"customer": FIRST, "version": None}, (400, "bad-value")),
        ("pin", {"customer": FIRST, "version": 2}, (409, "outdated")),
        ("quote", {"customer": FIRST, "version": 2}, (409, "outdated")),
        ("quote", {}, (400, "bad-argument")),
    ]:
        assert server.post(f"{plan}/{verb}", {"version": 1} | given).refusal == refusal
    assert server.get(plan).json == before


def test_of_edits_on_one_version_only_one_is_made(server: Server, plan: str) -> None:
    def pin(customer: ev.Customer) -> int:
        return server.post(f"{plan}/pin", {"version": 1, "customer": customer.id}).status

    with ThreadPoolExecutor(8) as pool:
        statuses = list(pool.map(pin, DAY.customers[:8]))
    assert sorted(statuses) == [200] + [409] * 7
    assert server.get(plan).json["pins"] == [DAY.customers[statuses.index(200)].id]


def test_a_plan_may_start_empty_but_not_illegal(server: Server) -> None:
    made = server.post("/v1/plans", {"instance": LIVE["instance"]}).headers["Location"]
    assert len(server.get(made).json["plan"]["unserved"]) == len(DAY.customers)
    other = ev.generate("city", 20, seed=1).to_dict()
    assert server.post("/v1/plans", LIVE | {"instance": other}).status == 400
    assert server.post("/v1/plans", {}).refusal == (400, "missing-field")


def test_quotes_go_on_during_improve_which_a_hang_up_ends(server: Server, plan: str) -> None:
    server.post(f"{plan}/pin", {"version": 1, "customer": FIRST})
    before = server.post(f"{plan}/quote", {"order": ORDER}).json
    until(lambda: not searching(server))
    with closing(server.send("POST", f"{plan}/improve", {"version": 2, "time_limit": 600})):
        until(lambda: searching(server))
        assert server.post(f"{plan}/quote", {"order": ORDER}).json == before
        drawing = server.send("GET", f"{plan.replace('v1', 'page')}/drawing?settled")
        assert server.get(plan).json["version"] == 2
    assert reply_on(drawing).json["version"] == 3
    for version in (3, 4):
        assert server.post(f"{plan}/undo", {"version": version}).status == 200
    assert server.get(plan).json["pins"] == []
