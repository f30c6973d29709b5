"""The routes of vroom-express, also by way of openrouteservice's client."""

import importlib.metadata  # noqa: F401 - openrouteservice uses it without importing it
from typing import Any

import pytest
from openrouteservice import Client, convert, exceptions
from openrouteservice.optimization import Job, Shipment, ShipmentStep, Vehicle

from tests.server.described import NO_TOKEN, TOKEN
from tests.support import osrm
from tests.support.serving import Server
from tests.support.vroom_inputs import any_rules
from tests.support.vroom_judge import rank

HOME, NEAR, FAR = [13.0, 52.0], [13.1, 52.1], [13.3, 52.2]
BY_POSITION = {
    "vehicles": [{"id": 1, "start": HOME, "end": HOME}],
    "jobs": [{"id": 1, "location": NEAR}],
}
BY_INDEX = {
    "vehicles": [{"id": 1, "start_index": 0, "end_index": 0}],
    "jobs": [{"id": 1, "location_index": 1}],
    "matrix": [[0, 60], [70, 0]],
}


def client_of(server: Server) -> Any:
    return Client(key=TOKEN, base_url=server.url)


@pytest.mark.parametrize("path", ["/", "/optimization", "/vroom/v0"])
def test_each_path_answers(server: Server, path: str) -> None:
    request = any_rules(len(path)) | {"options": {"t": 4, "x": 5, "l": 300, "g": False}}
    reply = server.post(path, request)
    assert (reply.status, reply.headers["Content-Type"]) == (200, "application/json")
    assert list(reply.json) == ["code", "summary", "unassigned", "routes"]
    assert list(reply.json["summary"]["computing_times"]) == ["loading", "solving", "routing"]
    rank(request, reply.json)


def test_health_is_empty_and_needs_no_token(strict: Server) -> None:
    reply = strict.get("/health", NO_TOKEN)
    assert (reply.status, reply.content) == (200, b"")


def test_the_client_sends_a_matrix_and_a_shipment(server: Server) -> None:
    ends = (ShipmentStep(id=5, location_index=index) for index in (2, 1))
    reply = client_of(server).optimization(
        jobs=[Job(id=1, location_index=1, amount=[2])],
        shipments=[Shipment(*ends, amount=[1], skills=[], priority=0)],
        vehicles=[Vehicle(id=3, start_index=0, end_index=0, capacity=[2])],
        matrix=[[0, 10, 20], [10, 0, 10], [20, 10, 0]],
    )
    steps = [(s["type"], s["arrival"], s["load"]) for s in reply["routes"][0]["steps"][1:-1]]
    assert steps == [("job", 10, [0]), ("pickup", 20, [1]), ("delivery", 30, [0])]


def test_the_client_gets_the_servers_roads_and_their_geometry(strict: Server) -> None:
    (route,) = client_of(strict).optimization(
        jobs=[Job(id=1, location=NEAR)],
        vehicles=[Vehicle(id=1, start=HOME, end=HOME)],
        geometry=True,
    )["routes"]
    assert (route["distance"], route["duration"], route["cost"]) == (40_000, 4000, 4000)
    line = convert.decode_polyline(route["geometry"])["coordinates"]
    assert line == [HOME, [13.1, 52.0], NEAR, [13.0, 52.1], HOME]


def test_the_client_gets_the_servers_batteries_and_chargers(strict: Server) -> None:
    vehicles = [Vehicle(id=7, start=HOME, end=HOME)]
    reply = client_of(strict).optimization(jobs=[Job(id=1, location=FAR)], vehicles=vehicles)
    halts = [step for step in reply["routes"][0]["steps"] if step["type"] == "break"]
    assert {tuple(step["location"]) for step in halts} == {(13.2, 52.2)}
    # 100 km take 20 kWh.
    assert sum(step["evrp_heri"]["added_kwh"] for step in halts) >= 6


def test_a_request_replaces_the_servers_batteries_and_roads(strict: Server) -> None:
    own = {"vehicle_types": [{"id": "a", "battery_kwh": 0.1, "range_km": 1}], "stations": []}
    reply = strict.post("/", BY_INDEX | {"evrp_heri": own}).json
    assert reply["unassigned"] == [{"type": "job", "id": 1, "location_index": 1}]
    assert "has no distances" in reply["evrp_heri"]["warnings"][0]


def test_the_servers_chargers_do_not_hinder_a_vehicle_without_a_battery(strict: Server) -> None:
    assert strict.post("/", BY_INDEX).json["summary"]["cost"] == 130


def test_the_client_gets_a_refusal(server: Server) -> None:
    with pytest.raises(exceptions.ApiError, match=r"400.*'code': 2.*needs a start or an end"):
        client_of(server).optimization(jobs=[Job(id=1, location=NEAR)], vehicles=[Vehicle(id=1)])


@pytest.mark.parametrize(
    ("body", "status", "code", "message"),
    [
        (b"{", 400, 2, "JSON"),
        (b"", 400, 2, "needs vehicles"),
        (BY_INDEX | {"vehicles": 3}, 400, 2, "vehicles"),
        (BY_INDEX | {"options": {"c": True}}, 400, 2, "plan mode"),
        (BY_POSITION, 500, 3, "needs durations"),
        (
            BY_INDEX | {"vehicles": [{"id": 1, "start_index": 0, "max_distance": 9}]},
            500,
            3,
            "distances",
        ),
        (BY_INDEX | {"vehicles": [{"id": 1, "start_index": 0}] * 1001}, 413, 4, "1,000"),
    ],
)
def test_codes_and_statuses(
    server: Server, body: Any, status: int, code: int, message: str
) -> None:
    reply = server.post("/", body)
    assert (reply.status, reply.json["code"], list(reply.json)) == (status, code, ["code", "error"])
    assert message in reply.json["error"]


def test_the_servers_own_refusals_have_vrooms_shape(strict: Server, roads: osrm.Mock) -> None:
    roads.faults.append(lambda _: (400, {"code": "NoSegment", "message": "Too far from a road"}))
    unknown = BY_POSITION | {"jobs": [{"id": 1, "location": [13.05, 52.05]}]}
    calls = (unknown, {}), (BY_INDEX | {"padding": "x" * 110_000}, {}), (BY_INDEX, NO_TOKEN)
    replies = (strict.post("/", *call) for call in calls)
    assert [(r.status, r.json["code"]) for r in replies] == [(500, 3), (413, 4), (401, 2)]
