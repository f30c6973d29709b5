"""Who may call, what a request may name, and the limits."""

import asyncio
import json
import socket
import sys
from contextlib import ExitStack, closing
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import pytest
from starlette.requests import Request

import evrp_heri as ev
from evrp_heri._io.confinement import confined
from evrp_heri._server import intake
from evrp_heri._server.errors import HttpError
from evrp_heri._server.workers import Crew
from tests.server.described import FRIEND, LIVE, LONG, NO_TOKEN, ORDER, QUICK, Api, is_legal, until
from tests.support import osrm
from tests.support.commands import run
from tests.support.serving import Server, reply_on

TOWN = ev.generate("delivery", 8)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--host 0.0.0.0", "needs --token"),
        ("--host ''", "needs --token"),
        ("--token ''", "--token must be"),
        ("--allow-origin '*'", "--allow-origin must be"),
        ("--allow-host http://a", "--allow-host must be"),
        ("--max-time nan", "--max-time"),
    ],
)
def test_it_does_not_listen_with(options: str, words: str, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setattr(socket, "create_server", lambda *_, **__: pytest.fail("it listens"))
    done = run(f"serve {options}")
    assert done.exit_code == 2
    assert words in done.stderr


def test_it_names_what_keeps_it_from_starting(
    tmp_path: Path, monkeypatch: pytest.MonkeyPatch
) -> None:
    monkeypatch.chdir(tmp_path)
    Path("notes.txt").write_text("Some notes, which are no database. " * 9)
    with socket.create_server(("127.0.0.1", 0)) as taken:
        for options, words in [
            (f"--port {taken.getsockname()[1]}", "already in use"),
            ("--database notes.txt", "not a database"),
            ("--osrm ftp:", "http"),
            ("--map notes.txt", "not an OpenStreetMap file"),
            ("--fleet notes.txt", "notes.txt"),
        ]:
            done = run(f"serve --port 0 --database a.sqlite {options}")
            assert (done.exit_code, words in done.stderr) == (2, True), done.stderr


def test_the_missing_extra_is_named(monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setitem(sys.modules, "uvicorn", None)
    done = run("serve")
    assert done.exit_code == 2
    assert 'needs the "server" extra: pip install' in done.stderr


def test_every_route_with_data_needs_the_token(strict: Server) -> None:
    described = strict.get("/openapi.json", NO_TOKEN).json
    for path, methods in described["paths"].items():
        for method, route in methods.items():
            is_open = route.get("security") == []
            assert not is_open or (method == "get" and not path.startswith("/v1"))
            reply = strict.call(method.upper(), path, None, {"Authorization": "Bearer sesam"})
            assert (reply.status != 401) == is_open, path
    assert strict.get("/v1/jobs", {"Authorization": "s\xe9same"}).refusal == (401, "unauthorized")
    for given in ("Bearer sesame", "bearer sesame", "sesame"):
        assert strict.get("/v1/jobs", {"Authorization": given}).status == 200


@pytest.mark.parametrize(
    ("headers", "is_let_in"),
    [
        ({"Host": "localhost:8080"}, True),
        ({"Host": "[::1]:3000"}, True),
        ({"Host": "routes.example.com", "Origin": "https://routes.example.com"}, True),
        ({"Host": "localhost:8080", "Origin": "http://localhost:8080"}, True),
        ({"Origin": FRIEND}, True),
        ({"Host": "other.example.com"}, False),
        ({"Host": "other.example.com", "Origin": "http://other.example.com"}, False),
        ({"Host": "localhost.example.com"}, False),
        ({"Host": "localhost:80@example.com"}, False),
        ({"Host": ""}, False),
        ({"Host": "localhost:8080", "Origin": "http://localhost:8081"}, False),
        ({"Origin": f"{FRIEND}.example.org"}, False),
        ({"Origin": "null"}, False),
    ],
    ids=str,
)
def test_hosts_and_origins(strict: Server, headers: dict[str, str], is_let_in: bool) -> None:
    for path in ("/v1/jobs", "/openapi.json"):
        reply = strict.get(path, headers)
        assert reply.status == (200 if is_let_in else 403)
        is_shared = headers.get("Origin") == FRIEND
        assert reply.headers["Access-Control-Allow-Origin"] == (FRIEND if is_shared else None)


def test_a_listed_origin_passes_the_browsers_preflight(strict: Server, server: Server) -> None:
    asking = {"Origin": FRIEND, "Access-Control-Request-Method": "POST", "Authorization": ""}
    asking["Access-Control-Request-Headers"] = "authorization"
    assert strict.call("OPTIONS", "/v1/solve", None, asking).status == 200
    assert server.call("OPTIONS", "/v1/solve", None, asking).refusal == (403, "forbidden")


def test_a_large_body_is_refused_before_it_is_sent_or_as_it_comes(strict: Server) -> None:
    stated = strict.post("/v1/solve", None, {"Content-Length": str(10**12)})
    assert stated.refusal == (413, "too-large")
    assert strict.post("/v1/solve", iter([b" " * 60_000] * 2)).refusal == (413, "too-large")
    assert strict.post("/v1/solve", iter([b" " * 60_000, json.dumps(QUICK).encode()])).status == 200


def test_large_bodies_share_their_room_and_small_ones_need_none(strict: Server) -> None:
    large = json.dumps(QUICK).encode().ljust(100_000)
    with ExitStack() as stack:
        stated = {"Content-Length": str(len(large))}
        begun = [strict.send("POST", "/v1/solve", large[:9], stated) for _ in range(8)]
        for connection in begun:
            stack.enter_context(closing(connection))
        # A server takes its connections in turn.
        assert strict.call("GET", "/health", {}).status == 200
        assert strict.post("/v1/solve", large).refusal == (429, "busy")
        assert strict.post("/v1/solve", iter([large])).refusal == (429, "busy")
        assert strict.post("/v1/solve", QUICK).status == 200
        begun[0].send(large[9:])
        assert is_legal(reply_on(begun[0]).json["plan"])
    # Each gives its room back.
    for _ in range(9):
        assert strict.post("/v1/check", large).status == 400


def test_a_body_that_stalls_loses_its_room(monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setattr(intake, "_SECONDS_OF_SILENCE", 0.01)
    scope = {"type": "http", "method": "POST", "headers": [(b"content-length", b"100000")]}
    settings: Any = SimpleNamespace(max_body=100_000)

    async def stall() -> None:
        shared = intake.Intake(Crew(settings, []))
        for _ in range(9):
            with pytest.raises(HttpError, match="nothing more of the body"):
                await shared.body_of(Request(scope, asyncio.Future)).__aenter__()

    asyncio.run(stall())


def test_a_full_queue_refuses_and_a_caller_who_hangs_up_makes_room(strict: Server) -> None:
    api, plan = Api(strict), strict.post("/v1/plans", LIVE).headers["Location"]
    running = api.searching()
    with closing(strict.send("POST", "/v1/solve", LONG)):
        # A job that is bad takes its place in the queue only for a moment.
        until(lambda: strict.post("/v1/jobs", {}).status == 429)
        for path in ("/v1/solve", f"{plan}/improve"):
            reply = strict.post(path, QUICK)
            assert (reply.refusal, reply.headers["Retry-After"]) == ((429, "busy"), "1")
        assert strict.post(f"{plan}/quote", {"order": ORDER}).json["quotes"]
    until(lambda: strict.post("/v1/jobs", {}).status == 400)
    waiting = strict.send("POST", "/v1/solve", QUICK)
    api(f"DELETE /v1/jobs/{running}")
    assert is_legal(reply_on(waiting).json["plan"])


def test_nothing_that_a_request_names_is_opened(
    strict: Server, roads: osrm.Mock, tmp_path: Path
) -> None:
    (orders := tmp_path / "orders.csv").write_text("id,x,y\nsecret,1,1\n")
    (vans := tmp_path / "vans.csv").write_text("id,battery_kwh,consumption_kwh_per_km\nv,50,0.2\n")
    ev.Instance.from_dict(LIVE["instance"]).write(day := tmp_path / "day.json")
    plan, asked = strict.post("/v1/plans", LIVE).headers["Location"], len(roads.asked)

    def advance(changes: Any) -> tuple[str, Any]:
        return f"{plan}/advance", {"version": 1, "at": 0, "changes": changes}

    def travel(**fields: str) -> tuple[str, Any]:
        return "/v1/solve", QUICK | {"instance": LIVE["instance"] | {"travel": fields}}

    for path, body in [
        ("/v1/solve", {"instance": str(day)}),
        ("/v1/solve", QUICK | {"initial": str(day)}),
        ("/v1/solve", QUICK | {"osrm": roads.url}),
        ("/v1/check", LIVE | {"plan": str(day)}),
        ("/v1/plans", {"instance": str(day)}),
        travel(osrm=roads.url),
        travel(metric="matrix", distance_km=str(orders)),
        advance(str(day)),
        advance({"travel": {"osrm": roads.url}}),
    ]:
        assert strict.post(path, body).status == 400, body
    for changes in ({"add": str(orders)}, {"Add": str(orders)}, {"add_vehicles": str(vans)}):
        there = strict.post(*advance(changes))
        assert there.refusal == (400, "unsupported")
        # Nor does the reply tell whether there is such a file.
        absent = strict.post(*advance({name: f"{file}.csv" for name, file in changes.items()}))
        assert absent.content.replace(b".csv.csv", b".csv") == there.content
    assert len(roads.asked) == asked
    assert strict.get(plan).json["version"] == 1


@pytest.mark.parametrize("named", ["osrm", "profile", "map", "matrix", "prices", "traffic"])
def test_a_confined_fleet_opens_nothing(named: str, roads: osrm.Mock, tmp_path: Path) -> None:
    (file := tmp_path / "file.csv").write_text("0,1\n1,0\n")
    other, plain = f"{roads.url}/other", {"speed_kmh": 30}
    fleet = {
        "osrm": {"travel": {"osrm": other}},
        "profile": {"travel": {"osrm": roads.url, "profiles": {"bike": other}}},
        "map": {"travel": {"map": str(file)}},
        "matrix": {"travel": {"distance_km": str(file), **plain}},
        "prices": {"travel": plain, "prices": {"file": str(file), "at": "S"}},
        "traffic": {"travel": {"osrm": roads.url, "traffic": f"8:00={file} | 9:00=100%"}},
    }[named]
    places = [
        {"id": "D", "type": "depot", "lat": 52, "lon": 13},
        {"id": "A", "type": "customer", "lat": 52.1, "lon": 13},
        {"id": "S", "type": "charge", "lat": 52.2, "lon": 13, "power_kw": 50},
    ]
    with confined([roads.url]), pytest.raises(ev.InputError) as caught:
        ev.read(places, fleet=fleet | {"vehicle_types": [{"id": "van"}]})
    assert "unsupported" in caught.value.codes
    assert not any("other" in each.path for each in roads.asked)


def test_the_servers_roads_replace_great_circles_also_for_new_orders(
    strict: Server, roads: osrm.Mock, tmp_path: Path, monkeypatch: pytest.MonkeyPatch
) -> None:
    monkeypatch.setenv("EVRP_HERI_CACHE", str(tmp_path))
    body, near = QUICK | {"instance": TOWN.to_dict()}, TOWN.customers[0]
    on_roads = ev.read(TOWN.to_dict(), osrm=roads.url)
    for is_wanted, day in ((False, TOWN), (True, on_roads)):
        result = strict.post("/v1/solve", body | {"server_roads": is_wanted}).json
        assert result["cost"] == ev.solve(day, max_iterations=300, threads=1).cost
    order = {"id": "N", "lat": near.lat + 0.001, "lon": near.lon}
    expected = ev.Dispatch(on_roads, ev.Plan.from_dict(result["plan"])).add(order)
    for instance in (TOWN, on_roads):
        made = strict.post("/v1/plans", {"instance": instance.to_dict(), "plan": result["plan"]})
        added = strict.post(f"{made.headers['Location']}/add", {"version": 1, "order": order})
        assert added.json["cost"] == pytest.approx(expected.cost)
    roads.faults.append(lambda _: (200, b"no JSON"))
    elsewhere = {"order": order | {"id": "M", "lon": near.lon + 0.001}}
    assert strict.post(f"{made.headers['Location']}/quote", elsewhere).refusal == (
        502,
        "road-server",
    )
