"""VRPLIB's windows, prizes, fleets and roundings, beside PyVRP's reading of the same file."""

from pathlib import Path
from typing import Any

import pytest
from click.testing import CliRunner

import evrp_heri as ev
from benches.peers import ROUNDINGS
from evrp_heri.cli import main

SAMPLES = Path(__file__).parent / "samples"


def edited(folder: Path, name: str, old: str = "", new: str = "") -> Path:
    text = (SAMPLES / f"{name}.vrp").read_text()
    assert old in text
    (path := folder / f"{name}.vrp").write_text(text.replace(old, new))
    return path


def test_vehicle_rows_that_agree_are_one_type_with_its_depots_hours() -> None:
    types = ev.read(SAMPLES / "fleet.vrp").vehicle_types
    assert [(t.id, t.count, t.depot, t.load_capacity, t.shift) for t in types] == [
        ("vehicle-1", 2, "1", 10, (0, 300)),
        ("vehicle-2", 1, "2", 15, (20, 250)),
        ("vehicle-3", 1, "2", 10, (20, 250)),
    ]
    assert {t.max_duration_min for t in types} == {150}


def test_reload_depots_and_release_times(tmp_path: Path) -> None:
    releases = "\n".join(f"{node} {30 if node == 4 else 0}" for node in range(1, 8))
    sections = (
        f"RELEASE_TIME_SECTION\n{releases}\nVEHICLES_RELOAD_DEPOT_SECTION\n1 2 1\n2 2\n3\n4 2"
    )
    instance = ev.read(edited(tmp_path, "fleet", "EOF", f"{sections}\nEOF"))
    assert [t.reload_depots for t in instance.vehicle_types] == [("1", "2"), ("2",), (), ("2",)]
    assert [c.release_min for c in instance.customers] == [0, 30, 0, 0, 0]


def test_allowed_clients_become_skills(tmp_path: Path) -> None:
    section = "VEHICLES_ALLOWED_CLIENTS_SECTION\n1 3 4 5\n2 3 4 6 7\n3 5 4 3\n4 3 5 6 7\nEOF"
    instance = ev.read(edited(tmp_path, "fleet", "EOF", section))
    allowed = [
        (t.count, "".join(c.id for c in instance.customers if set(c.skills) <= set(t.skills)))
        for t in instance.vehicle_types
    ]
    assert allowed == [(2, "345"), (1, "3467"), (1, "3567")]
    assert instance.customers[0].skills == ()


def test_a_customer_without_a_prize_is_required() -> None:
    customers = ev.read(SAMPLES / "fleet.vrp").customers
    assert [c.skip_penalty for c in customers] == [None, 900, None, 800, 25]
    assert (customers[0].window, customers[0].service_min) == ((60, 90), 10)


@pytest.mark.parametrize("rounding", ROUNDINGS)
@pytest.mark.parametrize("limit", ["DURATION : 150", "DURATION : 60", "DISTANCE : 45"])
def test_pyvrps_solution_is_legal_at_its_cost_and_no_plan_is_cheaper(
    tmp_path: Path, rounding: Any, limit: str
) -> None:
    pyvrp = pytest.importorskip("pyvrp")
    path = edited(tmp_path, "fleet", "DURATION : 150", limit)
    instance, (function, scale) = ev.read(path, rounding=rounding), ROUNDINGS[rounding]
    rival = pyvrp.solve(pyvrp.read(path, function), pyvrp.stop.MaxIterations(300), 0, False)
    routes = [
        {
            "vehicle_type": instance.vehicle_types[route.vehicle_type()].id,
            "customers": [instance.customers[v.idx].id for v in route.schedule() if v.is_client()],
        }
        for route in rival.best.routes()
    ]
    verdict = ev.check(instance, ev.plan_charging(instance, routes).plan)
    cost = pytest.approx(rival.cost() / scale, abs=0.02 if rounding == "none" else 1e-9)
    assert (verdict.is_legal, verdict.is_complete, verdict.cost) == (True, True, cost)
    assert ev.solve(instance, max_iterations=300, threads=1).cost == cost


@pytest.mark.parametrize(
    ("kind", "rounding", "cost"),
    [
        ("EUC_2D", None, 3 + 2 + 1),
        ("EUC_2D", "dimacs", 2.5 + 1.8 + 1.4),
        ("EUC_2D", "none", 2.5 + 3.25**0.5 + 2**0.5),
        ("EXACT_2D", None, 2.5 + 3.25**0.5 + 2**0.5),
        ("EXACT_2D", "nearest", 3 + 2 + 1),
        ("EXPLICIT", None, 2.3 + 1.58 + 0.5),
        ("EXPLICIT", "dimacs", 2.3 + 1.5 + 0.5),
    ],
)
def test_roundings(tmp_path: Path, kind: str, rounding: Any, cost: float) -> None:
    if kind == "EXPLICIT":
        kind += "\nEDGE_WEIGHT_FORMAT : LOWER_ROW\nEDGE_WEIGHT_SECTION\n2.3 1.58 0.5"
    instance = ev.read(edited(tmp_path, "tiny", "EUC_2D", kind), rounding=rounding)
    assert ev.solve(instance, max_iterations=20, threads=1).cost == pytest.approx(cost)


def test_the_commands_take_the_rounding(tmp_path: Path) -> None:
    source, out = SAMPLES / "fleet.vrp", tmp_path / "out.json"
    words = ["convert", str(source), "--rounding", "dimacs", "--out", str(out)]
    assert CliRunner().invoke(main, words).exit_code == 0
    assert ev.read(out) == ev.read(source, rounding="dimacs") != ev.read(source)


@pytest.mark.parametrize(
    ("name", "rounding", "message"),
    [("tiny.vrp", "up", 'must be one of "none"'), ("tiny.evrp", "none", "only for .* .vrp file")],
)
def test_a_rounding_that_cannot_apply_is_refused(name: str, rounding: Any, message: str) -> None:
    with pytest.raises(ev.InputError, match=message):
        ev.read(SAMPLES / name, rounding=rounding)


@pytest.mark.parametrize(
    ("keys", "routes"),
    [
        ("DISTANCE : 10\nSERVICE_TIME : 2", 1),
        ("DISTANCE : 9\nSERVICE_TIME : 2", 2),
        ("DISTANCE : 6\nTIME_WINDOW_SECTION\n1 50 60\n2 0 99\n3 0 5", 1),
    ],
)
def test_distance_counts_service_but_not_waiting(tmp_path: Path, keys: str, routes: int) -> None:
    path = edited(tmp_path, "tiny", "NODE_COORD_SECTION", f"{keys}\nNODE_COORD_SECTION")
    result = ev.solve(path, max_iterations=20, threads=1)
    assert (result.is_complete, len(result.plan.routes)) == (True, routes)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("EOF", "VEHICLES_MAX_RELOADS : 2\nEOF", "line 70: VEHICLES_MAX_RELOADS is not supported"),
        ("EOF", "RELEASE_TIME_SECTION\nEOF", "RELEASE_TIME_SECTION has 0 rows"),
        ("EOF", "VEHICLES_RELOAD_DEPOT_SECTION\n1 3\nEOF", "line 71: .* 3, which is not a depot"),
        ("MDVRPTW", "MTVRPTW", "VEHICLES_RELOAD_DEPOT_SECTION is missing"),
        ("EOF", "BACKHAUL_SECTION\nEOF", "BACKHAUL_SECTION is not supported"),
        ("EOF", "VEHICLES_ALLOWED_CLIENTS_SECTION\n1 8\nEOF", "line 71: .* 8, which is not in the"),
        ("NAME : fleet", "DISTANCE : 90", "line 1: DISTANCE is not supported with both"),
        ("NAME : fleet", "DISTANCE : 0", "line 1: DISTANCE must be above 0"),
        ("NAME : fleet", "CAPACITY : 9", "line 1: give CAPACITY or CAPACITY_SECTION"),
        ("NAME : fleet", "SERVICE_TIME : 9", "give SERVICE_TIME or SERVICE_TIME_SECTION"),
        ("VEHICLES : 4\n", "", "VEHICLES is missing"),
        ("VEHICLES : 4", "VEHICLES : 5", "CAPACITY_SECTION has 4 rows, but .* 5"),
        ("2 15\n", "5 15\n", "line 49: expected vehicle 2 in CAPACITY_SECTION"),
        ("3 1\n4 2\n", "3 1\n4 3\n", "VEHICLES_DEPOT names node 3"),
        ("VEHICLES_DEPOT_SECTION\n1 1\n2 2\n3 1\n4 2\n", "", "needs a VEHICLES_DEPOT_SECTION"),
        ("2 0\n3 10", "2 6\n3 10", "line 25: .* gives the depot, node 2, a service time"),
        ("PRIZE_SECTION\n1 0", "PRIZE_SECTION\n1 6", "gives the depot, node 1, a prize"),
        ("TIME_WINDOW_SECTION", "DISPLAY_DATA_SECTION", "TIME_WINDOW_SECTION is missing"),
        ("3 60 90", "3 90 60", '"3": window'),
    ],
)
def test_what_cannot_be_honoured_is_named(tmp_path: Path, old: str, new: str, message: str) -> None:
    with pytest.raises(ev.InputError, match=f"fleet.vrp.*{message}"):
        ev.read(edited(tmp_path, "fleet", old, new))
