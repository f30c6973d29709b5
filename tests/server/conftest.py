"""A server takes seconds to start, so the tests share two."""

import json
from collections.abc import Iterator
from dataclasses import replace

import pytest

from tests.server.described import FRIEND, TOKEN
from tests.support import osrm
from tests.support.serving import Server, serving


@pytest.fixture(scope="session")
def server(tmp_path_factory: pytest.TempPathFactory) -> Iterator[Server]:
    """With the default options."""
    with serving(tmp_path_factory.mktemp("server")) as running:
        yield running
        assert "Traceback" not in running.log.read_text()


@pytest.fixture(scope="session")
def roads() -> Iterator[osrm.Mock]:
    with osrm.Mock() as mock:
        yield mock
        mock.shutdown()


@pytest.fixture(scope="session")
def maps() -> Iterator[osrm.Mock]:
    with osrm.Mock() as mock:
        mock.answer = lambda target: (404, {})
        yield mock
        mock.shutdown()


@pytest.fixture(scope="session")
def strict(
    tmp_path_factory: pytest.TempPathFactory, roads: osrm.Mock, maps: osrm.Mock
) -> Iterator[Server]:
    """With a token, low limits, roads, tiles, a charger, and 70 km of battery for the vehicle 7."""
    folder = tmp_path_factory.mktemp("strict")
    fleet, stations = folder / "fleet.json", folder / "stations.csv"
    kinds = [{"id": name, "battery_kwh": 14, "consumption_kwh_per_km": 0.2} for name in "78"]
    fleet.write_text(json.dumps({"vehicle_types": kinds}))
    stations.write_text("id,lat,lon,power_kw\nP,52.2,13.2,50\n")
    options = (
        *("--allow-host", "Routes.example.com", "--allow-origin", f"{FRIEND}/"),
        *("--jobs", 1, "--queue", 1, "--max-body", 0.1),
        *("--osrm", roads.url, "--fleet", fleet, "--stations", stations),
        *("--tiles", maps.url + "/{z}/{x}/{y}.png", "--attribution", "Us"),
    )
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("EVRP_HERI_TOKEN", TOKEN)
        patch.setenv("EVRP_HERI_CACHE", str(folder))
        with serving(folder, *options) as server:
            patch.undo()
            yield replace(server, headers={"Authorization": f"Bearer {TOKEN}"})
    assert "Traceback" not in server.log.read_text()
