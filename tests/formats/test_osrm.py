"""Asking an OSRM server: a real one on a street grid, and a mock that goes wrong."""

import io
import json
import threading
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from urllib.parse import parse_qs

import numpy as np
import pytest

import evrp_heri as ev
from evrp_heri._errors import listening
from evrp_heri._roads import cache, server
from tests.support import osrm
from tests.support.commands import run
from tests.support.tables import CSV, DAY, TOML, VAN, saved

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture(autouse=True)
def _own_cache(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setenv("EVRP_HERI_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(server, "PAUSES_S", (0, 0))


@pytest.fixture
def mock() -> Iterator[osrm.Mock]:
    with osrm.Mock() as running:
        yield running
        running.shutdown()


@pytest.fixture(scope="module")
def real(tmp_path_factory: pytest.TempPathFactory) -> Iterator[str]:
    home = osrm.find_osrm() or pytest.skip("OSRM_HOME does not name an osrm-routed")
    osm = saved(tmp_path_factory.mktemp("osrm"), osrm.street_grid(), "grid.osm")
    with osrm.real_server(home, osm, osm.parent, "--max-table-size", "30") as url:
        yield url


def stops(size: int) -> list[dict[str, Any]]:
    """On the grid's streets from west to east."""
    draws = np.random.default_rng(0).uniform(0, osrm.STREETS - 1, (size, 2)).tolist()
    return [
        {
            "lat": osrm.SOUTH + osrm.STEP * round(north),
            "lon": round(osrm.WEST + osrm.STEP * east, 6),
        }
        for north, east in draws
    ]


def read(url: str, places: Any = None) -> ev.Instance:
    places = stops(3) if places is None else places
    return ev.read(places, vehicles=[VAN], depot=(osrm.SOUTH, osrm.WEST), osrm=url)


def blocks(instance: ev.Instance) -> np.ndarray:
    """The mock's distances."""
    points = np.array([(p.lat, p.lon) for p in (*instance.customers, *instance.depots)])
    return 100 * np.abs(points[:, None] - points).sum(axis=2)


def test_a_replan_asks_for_the_roads_to_new_orders_and_positions(mock: osrm.Mock) -> None:
    day = read(mock.url)
    plan = ev.solve(day, max_iterations=5, threads=1).plan
    spot, order = stops(5)[3:]
    news = {
        "position": {"1": spot},
        "add": io.StringIO(f"id,lat,lon\nN,{order['lat']},{order['lon']}"),
    }
    new = ev.replan(day, plan, 0.01, news, max_iterations=5, threads=1)
    rows = [new.instance.travel.ids.index(name) for name in ("position of 1", "N")]
    km = 100 * sum(abs(spot[axis] - order[axis]) for axis in spot)
    assert new.instance.travel.distance_km[rows[0], rows[1]] == pytest.approx(km, abs=1e-3)
    assert new.is_complete


def test_a_replan_asks_anew_for_a_customer_who_has_moved(mock: osrm.Mock) -> None:
    day, spot = read(mock.url), stops(4)[3]
    plan = ev.solve(day, max_iterations=5, threads=1).plan
    new = ev.replan(day, plan, 0, {"change": [spot | {"id": "2"}]}, max_iterations=5, threads=1)
    rows = tuple(new.instance.travel.ids.index(name) for name in ("depot", "2"))
    km = 100 * (spot["lat"] - osrm.SOUTH + spot["lon"] - osrm.WEST)
    assert new.instance.travel.distance_km[rows] == pytest.approx(km, abs=1e-3)


def test_a_live_plan_asks_once_for_a_row_and_a_column_of_each_profile(mock: osrm.Mock) -> None:
    *places, order, elsewhere = stops(7)
    options = {"vehicles": [VAN], "depot": (osrm.SOUTH, osrm.WEST), "osrm": mock.url}
    options["profiles"] = {"bike": f"{mock.url}/table/v1/bike"}
    live = ev.Dispatch(ev.read(places, **options))
    del mock.asked[:]
    cost = live.quote(order | {"id": "6"})[0].extra_cost
    assert live.add(order | {"id": "6"}).extra_cost == pytest.approx(cost)
    queries = [(each.path.split("/")[3], parse_qs(each.path.split("?")[1])) for each in mock.asked]
    sizes = [
        (p, *(q[n][0].count(";") + 1 for n in ("sources", "destinations"))) for p, q in queries
    ]
    assert sizes == [("driving", 1, 7), ("driving", 7, 1), ("bike", 1, 7), ("bike", 7, 1)]
    # An order whose address is put right must not keep its roads.
    live.cancel("6")
    assert live.add(elsewhere | {"id": "6"}).extra_cost != pytest.approx(cost)
    travel = live.instance.travel
    rows = np.ix_(*[[travel.ids.index(name) for name in (*"123456", "depot")]] * 2)
    for roads in (travel, travel.profiles["bike"]):
        assert np.allclose(roads.distance_km[rows], blocks(live.instance))
    live.undo()
    live.undo()
    assert live.cost == pytest.approx(cost)


def test_a_profile_without_a_server_is_refused_before_any_request(mock: osrm.Mock) -> None:
    with pytest.raises(ev.InputError, match='"bike" needs an OSRM server of its own'):
        ev.read(stops(2), vehicles=[VAN | {"profile": "bike"}], depot=(52, 13), osrm=mock.url)
    assert not mock.asked


def test_real_roads_heed_a_one_way_street(real: str) -> None:
    roads = read(real, [{"lat": osrm.SOUTH, "lon": osrm.WEST + 2 * osrm.STEP}]).travel
    assert roads.distance_km[1, 0] == pytest.approx(0.686, abs=0.01)
    assert roads.distance_km[0, 1] == pytest.approx(0.686 + 2 * 0.556, abs=0.02)


def test_real_blocks_make_the_same_matrix_as_one_request(real: str, monkeypatch: Any) -> None:
    monkeypatch.setenv("EVRP_HERI_CACHE", "")
    many, few = (read(real, stops(120)[-size:]).travel.duration_min for size in (120, 9))
    assert np.array_equal(many[-10:, -10:], few)


def test_real_shapes_are_as_long_as_the_routes(real: str, tmp_path: Path) -> None:
    result = ev.solve(read(real, stops(12)), max_iterations=20, threads=1)
    result.write_geojson(tmp_path / "plan.geojson")
    line = json.loads((tmp_path / "plan.geojson").read_text())["features"][0]["geometry"]
    steps = np.diff(line["coordinates"], axis=0) * (68.6, 111.2)
    assert np.abs(steps).min(axis=1).max() < 0.002
    assert np.abs(steps).sum() == pytest.approx(result.plan.routes[0].distance_km, rel=0.01)


def test_a_real_server_snaps_a_place_off_its_map(real: str) -> None:
    with pytest.warns(ev.InputWarning, match='moving "2" by 5|shorter than the straight'):
        read(real, [*stops(1), {"lat": osrm.SOUTH - 0.05, "lon": osrm.WEST + 0.02}])


def test_a_thousand_places_and_a_rerun_with_two_more(mock: osrm.Mock) -> None:
    seen: list[Any] = []
    with listening(seen.append, lambda *step: seen.append(step[1:])):
        day = read(mock.url, stops(999))
    assert np.allclose(day.travel.distance_km, blocks(day))
    assert len(mock.asked) == 100
    assert seen[-3:-1] == [(99, 100), (100, 100)]
    day = read(mock.url, stops(1001)[::-1])
    assert np.allclose(day.travel.distance_km, blocks(day))
    assert len(mock.asked) == 100 + 12


@pytest.mark.parametrize("size", [1, 2, 150])
def test_a_server_for_which_all_is_too_big_is_soon_given_up(mock: osrm.Mock, size: int) -> None:
    mock.most = 0
    with pytest.raises(ev.InputError, match=r"TooBig.*even for one leg") as caught:
        read(mock.url, stops(size))
    assert caught.value.code == "road-server"
    assert len(mock.asked) <= 8


def test_estimated_legs_are_named_also_from_the_cache(mock: osrm.Mock) -> None:
    mock.faults = [lambda right: (200, right | {"fallback_speed_cells": [[0, 3]]})]
    places = [each | {"id": name} for name, each in zip("ABC", stops(3), strict=True)]
    for order in (places, places[::-1]):
        with pytest.warns(ev.InputWarning, match='no road from "A" to "depot", and gives the str'):
            read(f"{mock.url}?fallback_speed=5", order)
    assert read(f"{mock.url}?fallback_speed=5", places[1:])
    assert len(mock.asked) == 1


def test_a_real_server_gets_each_option_only_where_it_is_allowed(real: str, tmp_path: Path) -> None:
    options = "fallback_speed=5&fallback_coordinate=snapped&scale_factor=2&overview=full"
    plain, slow = read(real), read(f"{real}?{options}")
    assert slow.travel.duration_min == pytest.approx(2 * plain.travel.duration_min, abs=0.01)
    # Legs that are drawn straight would bring a warning.
    ev.solve(slow, max_iterations=5, threads=1).write_geojson(tmp_path / "plan.geojson")


def test_the_options_of_the_table_are_not_sent_for_shapes(mock: osrm.Mock, tmp_path: Path) -> None:
    result = ev.solve(read(f"{mock.url}?scale_factor=2&key=k"), max_iterations=5, threads=1)
    result.write_geojson(tmp_path / "plan.geojson")
    sent = [("scale_factor" in each.path, "key=k" in each.path) for each in mock.asked]
    assert sent == [(True, True), (False, True)]


@pytest.mark.parametrize("most", [2, 3, 7])
def test_a_lower_limit_makes_smaller_blocks(mock: osrm.Mock, most: int) -> None:
    mock.most = most
    day = read(mock.url, stops(10))
    assert np.allclose(day.travel.duration_min, blocks(day) * 60 / 36)


def test_a_failed_run_resumes_and_old_answers_lapse(mock: osrm.Mock, monkeypatch: Any) -> None:
    mock.faults = [lambda right: (200, right)] * 3 + [lambda _: (400, {"code": "InvalidQuery"})]
    with pytest.raises(ev.InputError, match="InvalidQuery"):
        read(mock.url, stops(199))
    read(mock.url, stops(199))
    assert len(mock.asked) == 5
    monkeypatch.setattr(cache, "_KEPT_S", -1)
    read(mock.url, stops(199))
    assert len(mock.asked) == 9


def test_a_damaged_cache_costs_a_warning(mock: osrm.Mock, tmp_path: Path) -> None:
    day = read(mock.url)
    next(tmp_path.rglob("*.sqlite")).write_text("not a database" * 100)
    with pytest.warns(ev.InputWarning, match="answers are not kept"):
        assert read(mock.url) == day


def test_passing_faults_are_tried_again_a_few_times(mock: osrm.Mock) -> None:
    mock.faults = [lambda _: (503, b"busy"), lambda _: None]
    assert read(mock.url)
    mock.faults = [lambda _: (429, b"")] * 9
    with pytest.raises(ev.InputError, match="HTTP status 429, in 3 attempts"):
        read(mock.url, stops(4))
    assert len(mock.asked) == 6


def test_a_silent_server_times_out(mock: osrm.Mock, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setattr(server, "TIMEOUT_S", 0.05)
    is_over = threading.Event()
    mock.faults = [lambda _: is_over.wait(10) and None] * 3
    with pytest.raises(ev.InputError, match=r"no answer within 0\.05 s"):
        read(mock.url)
    is_over.set()


NO_SEGMENT = {"code": "NoSegment", "message": "Could not find a matching segment for coordinate 1"}


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        (lambda _: (400, NO_SEGMENT), 'no road near "2"'),
        (lambda _: (200, b"<html>"), "is this OSRM's address"),
        (lambda _: (403, b""), "does it need a key"),
        (lambda _: (302, b""), 'redirects to ".*/moved"'),
        (lambda right: (200, right | {"distances": [[0]]}), "not the table of 4 by 4"),
        (lambda right: (200, right | {"sources": right["sources"][::-1]}), "another order"),
        (lambda right: (200, right | {"distances": [[0] * 4] * 4}), "all its distances are 0"),
        (lambda right: (200, right | {"durations": [[-999] * 4] * 4}), "negative"),
        (lambda right: (200, right | {"durations": [[1e99] * 4] * 4}), "must be a number"),
        (lambda right: (200, right | {"fallback_speed_cells": [[0, 4]]}), "not the table"),
        (lambda right: (200, {"code": "Ok", "durations": []}), "gave no distances"),
    ],
)
def test_a_wrong_answer_is_refused_and_not_kept(mock: osrm.Mock, fault: Any, message: str) -> None:
    mock.faults = [fault]
    with pytest.raises(ev.InputError, match=f"{mock.url}: .*{message}"):
        read(mock.url)
    assert len(mock.asked) == 1
    day = read(mock.url)
    assert np.allclose(day.travel.distance_km, blocks(day))
    assert len(mock.asked) == 2


def test_null_is_no_road(mock: osrm.Mock) -> None:
    def cut(right: Any) -> osrm.Reply:
        right["distances"][0][1] = right["durations"][0][1] = None
        return 200, right

    mock.faults = [cut]
    assert np.argwhere(np.isinf(read(mock.url).travel.distance_km)).tolist() == [[0, 1]]


def test_a_place_on_an_island_is_named(mock: osrm.Mock) -> None:
    def cut(right: Any) -> osrm.Reply:
        right["distances"][3] = right["durations"][3] = [None, None, None, 0]
        return 200, right

    mock.faults = [cut]
    with pytest.warns(ev.InputWarning, match='no road joins "depot" with most other places'):
        read(mock.url)


@pytest.mark.parametrize("address", ["localhost:5000", "file:///tmp", "http://", "http://a:b", 5])
def test_what_is_no_address_is_refused(address: Any) -> None:
    with pytest.raises(ev.InputError, match="osrm must be an address"):
        read(address)


def test_a_profile_a_key_and_a_login_are_sent_but_not_shown(mock: osrm.Mock) -> None:
    mock.faults = [lambda _: (403, b"")]
    with pytest.raises(ev.InputError) as caught:
        read(mock.url.replace("//", "//ann:secret@") + "/roads/table/v1/truck?key=secret")
    (request,) = mock.asked
    assert request.path.startswith("/roads/table/v1/truck/13.")
    assert "key=secret" in request.path
    assert request.headers["Authorization"] == "Basic YW5uOnNlY3JldA=="
    assert "secret" not in str(caught.value)


def test_a_day_with_faults_is_not_sent(mock: osrm.Mock) -> None:
    with pytest.raises(ev.InputError, match=r"row 1, .* lat and lon are missing"):
        read(mock.url, [{"id": "A", "lat": 52, "lon": 13}, {"id": "B"}])
    assert not mock.asked


@pytest.mark.parametrize("given", ["places.csv --fleet roads.toml", "day.json --osrm URL"])
def test_the_report_draws_the_roads(
    mock: osrm.Mock, tmp_path: Path, monkeypatch: Any, given: str
) -> None:
    monkeypatch.chdir(tmp_path)
    saved(tmp_path, CSV)
    saved(tmp_path, TOML.replace("speed_kmh = 40", f'osrm = "{mock.url}"'), "roads.toml")
    DAY.write("day.json")
    command = f"solve {given.replace('URL', mock.url)} --max-iterations 5 --plugs 1"
    for _ in range(2):
        assert run(f"{command} --report a.geojson --report a.html").exit_code == 0
    assert [request.path[:6] for request in mock.asked] == ["/table", "/route"]
    line = json.loads(Path("a.geojson").read_text())["features"][0]["geometry"]["coordinates"]
    assert len(line) == 7


def test_without_shapes_the_report_is_still_written(mock: osrm.Mock, tmp_path: Path) -> None:
    result = ev.solve(read(mock.url), max_iterations=5, threads=1)
    mock.faults = [lambda _: (200, {"code": "Ok", "routes": []})]
    with pytest.warns(ev.InputWarning, match="4 of 4 legs are drawn straight"):
        result.write_report(tmp_path / "plan.html")
    assert (tmp_path / "plan.html").exists()


VROOM: dict[str, Any] = {
    "vehicles": [{"id": 1, "start": [13, 52], "start_index": 1, "costs": {"per_hour": 0}}],
    "jobs": [{"id": 1, "location": [13.1, 52], "location_index": 0}],
}


def test_vrooms_own_tables_are_kept_and_the_server_fills_the_gaps(mock: osrm.Mock) -> None:
    tables = {"durations": [[0, 1200], [1800, 0]]}
    station = {"id": "P", "lat": 52, "lon": 13.06, "kW": 50}
    roads = ev.read(VROOM | {"matrices": {"car": tables}}, stations=[station], osrm=mock.url).travel
    assert roads.duration_min[0].tolist() == pytest.approx([0, 30, 10])
    assert roads.distance_km[0].tolist() == pytest.approx([0, 10, 6])
    tables["distances"] = [[0, 12_000], [18_000, 0]]
    roads = ev.read(VROOM | {"matrices": {"car": tables}}, osrm=f"{mock.url}/other").travel
    assert (roads.distance_km[0, 1], len(mock.asked)) == (18, 1)
