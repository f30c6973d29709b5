"""The messages, sent by the `ocpp` package to a charge point on a local websocket."""

import asyncio
from contextlib import suppress
from typing import Any

import pytest

import evrp_heri as ev
from tests.support.cases import Json
from tests.support.charge_points import WHEN, ChargePoint, night, yard

pytest.importorskip("ocpp", reason="needs Python 3.11")

from ocpp import v16, v201
from ocpp.charge_point import camel_to_snake_case, snake_to_camel_case
from ocpp.messages import Call, validate_payload
from ocpp.routing import on
from websockets.asyncio.client import connect
from websockets.asyncio.server import serve
from websockets.exceptions import ConnectionClosed

pytestmark = pytest.mark.filterwarnings("ignore::evrp_heri.InputWarning")

VERSIONS = {"1.6": v16, "2.0.1": v201}
NAMES = {("yard", 1): ("WALL-A", 1), ("yard", 2): ("WALL-A", 2), ("yard", 3): ("POST-B", 1)}
PHASES = {"v0": 1}


def busy_night() -> ev.Verdict:
    """Four vans on three plugs, who take all that the building leaves until 02:00."""
    taper = {"max_charge_kw": [[0, 50], [0.3, 4.5]]}
    return yard(
        {"added_kwh": 31, "max_kw": [[0, 0], [1140, 6.3], [1320, 4.5]], "van": {"max_ac_kw": 7.4}},
        {"added_kwh": 18.3, "max_kw": [[0, 9], [1140, 4.5], [1200, 0], [1320, 9]]},
        {"added_kwh": 27.7, "max_kw": [[0, 4.5], [1140, 0], [1200, 4.5], [1320, 9]], "van": taper},
        {"added_kwh": 40, "charge_start_min": 1355, "max_kw": 9},
        capacity=3,
        efficiency=0.9,
        site_kw=30,
        site_load_kw=[[0, 15], [1140, 18], [1320, 5]],
    )


async def deliver(version: str, name: str, point: ChargePoint, messages: list[Json]) -> list[str]:
    """The charge point dials the back office, as a real one does. Returns its answers."""
    words, answers = VERSIONS[version], []

    def answer(action: str, fields: Json) -> Any:
        status = "Rejected"
        with suppress(AssertionError):
            point.receive(action, snake_to_camel_case(fields))
            status = "Accepted"
        return getattr(words.call_result, action)(status=status)

    class Charger(words.ChargePoint):
        @on("SetChargingProfile")
        def set_profile(self, **fields: Any) -> Any:
            return answer("SetChargingProfile", fields)

        @on("ClearChargingProfile")
        def clear_profile(self, **fields: Any) -> Any:
            return answer("ClearChargingProfile", fields)

    async def back_office(connection: Any) -> None:
        office = words.ChargePoint(name, connection)
        listening = asyncio.create_task(office.start())
        try:
            for message in messages:
                if message["charge_point"] == connection.request.path[1:]:
                    fields = camel_to_snake_case(message["payload"])
                    request = getattr(words.call, message["action"])(**fields)
                    answers.append((await office.call(request, suppress=False)).status)
        finally:
            listening.cancel()

    protocols = [f"ocpp{version}"]
    async with serve(back_office, "127.0.0.1", 0, subprotocols=protocols) as server:
        address = f"ws://127.0.0.1:{server.sockets[0].getsockname()[1]}/{name}"
        async with connect(address, subprotocols=protocols, proxy=None) as connection:
            with suppress(ConnectionClosed):
                await Charger(name, connection).start()
    return answers


def send(version: str, points: dict[str, ChargePoint], messages: list[Json]) -> list[str]:
    answers = [asyncio.run(deliver(version, *each, messages)) for each in points.items()]
    return [answer for each in answers for answer in each]


@pytest.mark.parametrize("most", [None, 5])
@pytest.mark.parametrize("unit", ["A", "W"])
@pytest.mark.parametrize("version", VERSIONS)
def test_each_van_gets_its_energy_within_the_limit(version: str, unit: str, most: int) -> None:
    verdict = busy_night()
    options = {"version": version, "unit": unit, "max_periods": most, "phases": PHASES}
    messages = ev.ocpp(verdict.instance, verdict.plan, connectors=NAMES, **WHEN, **options)
    for message in messages:
        asyncio.run(validate_payload(Call("1", message["action"], message["payload"]), version))
    points = {name: ChargePoint(most_periods=most or 1024) for name in ("WALL-A", "POST-B")}
    assert send(version, points, messages) == ["Accepted"] * 3
    done = night(verdict, points, names=NAMES, phases=PHASES)
    assert len(done.surplus_kwh) == 4
    assert min(done.surplus_kwh) > -1e-4
    assert -1 < done.over_kw < 1e-6


@pytest.mark.parametrize("version", VERSIONS)
def test_a_charge_point_refuses_what_it_cannot_hold(version: str) -> None:
    verdict, points = busy_night(), {"yard": ChargePoint(most_periods=5)}
    unmerged = ev.ocpp(verdict.instance, verdict.plan, version=version, **WHEN)
    assert "Rejected" in send(version, points, unmerged)
    high = ev.ocpp(verdict.instance, verdict.plan, version=version, stack_level=2, **WHEN)
    assert send(version, points, high) == ["Rejected"] * 3


@pytest.mark.parametrize("version", VERSIONS)
def test_a_replan_leaves_nothing_of_the_old_plan(version: str) -> None:
    old, new, points = busy_night(), yard({"added_kwh": 20}), {"yard": ChargePoint()}
    send(version, points, ev.ocpp(old.instance, old.plan, version=version, **WHEN))
    messages = ev.ocpp(new.instance, new.plan, version=version, clear=True, **WHEN)
    assert send(version, points, messages) == ["Accepted"] * 2
    assert [profile.connector for profile in points["yard"].profiles] == [1]
    assert min(night(new, points).surplus_kwh) >= 0
