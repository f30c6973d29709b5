"""The tables' own instances have the rules that they should, and a miss is told from a hit."""

import math
import re
import shutil
import sys
from collections import Counter
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import evrp_heri as ev
from benches import (
    catalogue,
    compare,
    cvrp,
    every_rule,
    fingerprints,
    page,
    peers,
    running,
    saved,
    table,
    tiny,
    weeks,
    yards,
)
from benches.__main__ import main
from benches.protocol import Case, Protocol
from evrp_heri._solver.prepared import prepared
from tests.support.rule_mixes import RULES as ADDED_RULES
from tests.support.tight_mixes import RULES, relaxed, tight_mix


def rank(data: dict[str, object]) -> tuple[int, float]:
    result = ev.solve(ev.Instance.from_dict(data), max_iterations=50, threads=1)
    return len(result.missing), round(result.cost, 3)


@pytest.mark.parametrize("rule", RULES)
def test_each_rule_binds_in_some_mixes(rule: str) -> None:
    pairs = ((data, relaxed(data, rule)) for data in map(tight_mix, range(100)))
    assert any(looser != data and rank(looser) < rank(data) for data, looser in pairs)


@pytest.mark.parametrize(
    ("change", "misses"), [({}, 0), ({"cost": 1e6}, 0), ({"cost": 1}, 1), ({"missing": -1}, 1)]
)
def test_only_a_run_worse_than_the_saved_answer_is_a_miss(
    tmp_path: Path, monkeypatch: pytest.MonkeyPatch, change: dict[str, float], misses: int
) -> None:
    monkeypatch.setattr(saved, "RESULTS", tmp_path)
    monkeypatch.setattr(table, "RESULTS", tmp_path)
    protocol = Protocol(tmp_path, re.compile("mix-4$"), None, 0.1, 1, None)
    answer = tiny._mip_answer(protocol, tight_mix(4))
    saved.Saved("tiny-mip")[tiny._key("mix-4", tight_mix(4))] = answer | change
    tiny.tiny(protocol, printed := table.Table("tiny", quiet=True, setting={}))
    assert len(printed.rows) == misses


@pytest.mark.parametrize(("rival_cost", "missed"), [(6, 0), (5, 1)])
def test_xxl_misses_only_if_it_is_dearer_than_filo2(
    tmp_path: Path, monkeypatch: pytest.MonkeyPatch, rival_cost: int, missed: int
) -> None:
    monkeypatch.setattr(table, "RESULTS", tmp_path)
    (folder := tmp_path / "cvrp").mkdir()
    shutil.copy(Path(__file__).parent / "formats/samples/tiny.vrp", folder)
    (folder / "reference.csv").write_text("instance,best_known\ntiny,6\n")
    program = tmp_path / "filo2"
    program.write_text(f'#!/bin/sh\nsleep 0.3\nprintf "{rival_cost}\\t0" > "$3/tiny_seed-$5.out"\n')
    program.chmod(0o755)
    protocol = Protocol(tmp_path, re.compile(""), None, 0.1, 2, None, program)
    cvrp.xxl(protocol, printed := table.Table("xxl", quiet=True, setting={}))
    assert [(row["cost"], row["filo2"]) for row in printed.rows] == [(6, rival_cost)]
    assert printed.missed == missed


def test_the_day_with_every_rule_has_them_all_and_its_twin_none() -> None:
    day = every_rule.day()
    assert {field for field, _ in prepared(day).model.rules()} == set(ADDED_RULES) - {
        "charging",
        "max_km",
        "max_stops",
    }
    assert prepared(every_rule.without_rules(day)).model.rules() == []


def test_first_come_first_served_is_legal_and_charges_in_the_yard() -> None:
    yard = ev.generate("yard", 30)
    full = [replace(van, initial_kwh=None) for van in yard.vehicle_types]
    depots = [replace(depot, charger=None) for depot in yard.depots]
    unaware = replace(yard, vehicle_types=full, depots=depots, stations=[])
    routes = ev.solve(unaware, max_iterations=50, threads=1).plan
    verdict = ev.check(yard, yards.first_come_first_served(yard, routes))
    assert verdict.is_legal, verdict.summary()
    assert verdict.plan.costs.charging > 0


@pytest.mark.parametrize(
    ("name", "module"), [("PyVRP", "pyvrp"), ("VROOM", "vroom"), ("OR-Tools", "ortools")]
)
def test_a_peer_is_given_the_problem_that_we_solve(tmp_path: Path, name: str, module: str) -> None:
    """The two customers to the east do not fit on one vehicle, and their distances are rounded."""
    pytest.importorskip(module)
    (path := tmp_path / "three.vrp").write_text(
        "NAME : three\nTYPE : CVRP\nDIMENSION : 4\nEDGE_WEIGHT_TYPE : EUC_2D\nCAPACITY : 10\n"
        "NODE_COORD_SECTION\n1 0 0\n2 10 4\n3 20 1\n4 5 0\n"
        "DEMAND_SECTION\n1 0\n2 6\n3 6\n4 4\nDEPOT_SECTION\n1\n-1\nEOF\n"
    )
    case = Case("three", path, ev.read(path), {}, None)
    assert cvrp.PEERS[name](case, 0.2, 0).cost == 62
    assert ev.solve(case.instance, max_iterations=50).cost == 62


@pytest.mark.parametrize(
    ("routes", "cost"),
    [([[1], [2]], 6), ([[1, 2]], math.inf), ([[1]], math.inf), ([[1], [1], [2]], math.inf)],
)
def test_a_peers_routes_count_only_if_they_are_legal_and_complete(
    routes: list[list[int]], cost: float
) -> None:
    distances = np.array([[0, 1, 2], [1, 0, 1], [2, 1, 0]])
    assert peers.Cvrp(distances, [0, 2, 2], 3).cost(routes) == cost


def test_a_fingerprint_repeats_and_tells_another_plan(
    tmp_path: Path, monkeypatch: pytest.MonkeyPatch
) -> None:
    monkeypatch.setattr(fingerprints, "SAVED", tmp_path / "saved.json")
    assert fingerprints.main(["--only", "^city$", "--save"]) == 0
    assert fingerprints.main(["--only", "^city$"]) == 0
    monkeypatch.setattr(fingerprints, "_ITERATIONS", 10)
    assert fingerprints.main(["--only", "^city$"]) == 1


@pytest.mark.parametrize(
    ("shift", "missing", "is_worse"), [(0, 0, False), (1, 0, False), (9, 0, True), (-9, 1, True)]
)
def test_a_change_is_worse_only_beyond_the_noise_or_by_serving_fewer(
    shift: float, missing: int, is_worse: bool
) -> None:
    costs = [98.0, 100.0, 102.0, 100.0]
    new = compare.Sample([cost + shift for cost in costs], missing, 1)
    assert compare.report({"day": compare.Sample(costs, 0, 1)}, {"day": new}) == is_worse


@pytest.mark.parametrize("is_electric", [True, False])
def test_the_plans_of_five_days_are_one_legal_week_at_their_cost(is_electric: bool) -> None:
    days, week = weeks.unlinked_days(12, is_electric=is_electric)
    plans = [ev.solve(day, max_iterations=50, threads=1).plan for day in days]
    routes, homecomings = [], {}
    for day, plan in enumerate(plans):
        used = Counter()
        for route in plan.routes:
            van, used[route.vehicle_type] = used[route.vehicle_type], used[route.vehicle_type] + 1
            first, *stops = (replace(s, start_min=s.start_min + 1440 * day) for s in route.stops)
            if is_electric and (last := homecomings.get((route.vehicle_type, van))):
                kwh = first.departure_kwh - last.arrival_kwh
                first = replace(first, charge_start_min=1440 * day - 360, added_kwh=kwh)
            homecomings[route.vehicle_type, van] = stops[-1]
            routes.append(ev.Route(route.vehicle_type, [first, *stops], vehicle=van))
    verdict = ev.check(week, ev.Plan(routes))
    assert (verdict.violations, verdict.missing) == ((), ())
    assert verdict.cost == pytest.approx(sum(plan.cost for plan in plans))


def test_a_table_that_fails_leaves_the_others_to_run_and_gives_the_page_no_figure(
    tmp_path: Path, monkeypatch: pytest.MonkeyPatch, capsys: pytest.CaptureFixture[str]
) -> None:
    monkeypatch.setattr(table, "RESULTS", tmp_path)
    monkeypatch.setitem(
        catalogue.TABLES, "edits", lambda protocol, own: own.summary("ms", [protocol.threads])
    )

    def run(*words: str) -> int:
        monkeypatch.setattr(sys, "argv", ["benches", str(tmp_path), *words, "--cores", "1"])
        return main()

    assert run("pcafs", "edits") == 1
    assert "reference.csv is missing" in capsys.readouterr().out
    assert page.latest("pcafs") is None
    assert page.latest("edits").value == {"ms": 1}

    before = page.PAGE.read_bytes()
    assert page.main() == 2
    assert " pcafs " in capsys.readouterr().err
    assert page.PAGE.read_bytes() == before

    monkeypatch.setattr(page, "build", lambda: "another")
    assert page.latest("edits") is None
    monkeypatch.setattr(running, "build", lambda: "another")
    assert run("edits", "--threads", "2") == 0
    assert page.latest("edits") is None


def test_the_page_has_a_figure_from_each_of_its_tables() -> None:
    template, text = (path.read_text(encoding="utf-8") for path in (page.BLOCKS, page.PAGE))
    assert page.BLOCK.findall(text) == page.BLOCK.findall(template)
    assert [name for name in catalogue.ON_THE_PAGE if f"`{name}`" not in template] == []
