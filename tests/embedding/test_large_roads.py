"""Road matrices are shared by variants, pickled small, and written and read as arrays."""

import copy
import gc
import io
import json
import math
import pickle
import re
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import pytest

import evrp_heri as ev
from evrp_heri._solver import shared_roads

SIZE = 120


def lengths(seed: int = 0, size: int = SIZE) -> np.ndarray:
    random = np.random.default_rng(seed)
    xy = random.uniform(-20, 20, (size, 2))
    return np.linalg.norm(xy[:, None] - xy, axis=2) * random.uniform(1, 1.3, (size, size))


def day_on(km: np.ndarray, **tables: np.ndarray) -> ev.Instance:
    ids = [f"p{row}" for row in range(len(km))]
    van = ev.VehicleType("van", battery_kwh=20, consumption_kwh_per_km=0.2, max_stops=12)
    return ev.Instance(
        travel=ev.Matrix(ids=ids, distance_km=km, **{"duration_min": km * 1.7} | tables),
        depots=[ev.Depot(ids[0])],
        stations=[ev.Charger(ids[-1], power_kw=50)],
        customers=ev.Customer.from_arrays(id=ids[1:-1]),
        vehicle_types=[van],
    )


def on_its_own_matrix(day: ev.Instance) -> ev.Instance:
    ids = [place.id for place in (*day.depots, *day.stations, *day.customers)]
    cells = np.ix_(*[[day.travel.ids.index(name) for name in ids]] * 2)
    km, minutes = day.travel.distance_km[cells], day.travel.duration_min[cells]
    return replace(day, travel=ev.Matrix(ids=ids, distance_km=km, duration_min=minutes))


@pytest.mark.parametrize("size", [SIZE, 500])
def test_variants_share_one_copy_and_get_the_plans_of_their_own_matrix(
    size: int, monkeypatch: pytest.MonkeyPatch
) -> None:
    km = lengths(size=size)
    km[5, 9] = km[-2, 3] = math.inf
    whole = day_on(km)
    everyone = whole.customers
    chosen = [everyone[:-9], everyone, everyone[::-1], everyone[7:], everyone[::3]]
    solve = partial(ev.solve, max_iterations=50, threads=1)
    expected = [solve(on_its_own_matrix(replace(whole, customers=own))).plan for own in chosen]
    copies, make = [], ev._core.Tables
    monkeypatch.setattr(ev._core, "Tables", lambda *given: copies.append(1) or make(*given))
    assert [solve(replace(whole, customers=own)).plan for own in chosen] == expected
    assert len(copies) == 1


def test_a_small_part_is_copied_alone_and_the_copy_goes_with_the_arrays() -> None:
    gc.collect()
    whole, before = day_on(lengths()), set(shared_roads._alive)
    for customers, rows in ((whole.customers[:5], 7), (whole.customers[5:9], SIZE)):
        variant = replace(whole, customers=customers)
        given = [[customer.id for customer in customers]]
        own = on_its_own_matrix(variant)
        assert ev.plan_charging(variant, given).plan == ev.plan_charging(own, given).plan
        del own
        (key,) = shared_roads._alive.keys() - before
        assert len(shared_roads._alive[key].rows) == rows
    del whole, variant
    assert key not in shared_roads._alive


@pytest.mark.parametrize(
    ("km", "bytes_a_cell"),
    [
        (lengths(), 8),
        (np.minimum(lengths(), lengths().T), 4.04),
        (np.round(lengths() * 1000, 1) / 1000, 4),
        (np.round(lengths() * 60) / 60, 2),
        (np.where(lengths() > 30, math.inf, lengths().round(2)), 2),
        (np.full((SIZE, SIZE), 255.0), 1.01),
    ],
)
@pytest.mark.parametrize("protocol", [4, 5])
def test_a_table_pickles_exactly_in_few_bytes(
    km: np.ndarray, bytes_a_cell: float, protocol: int
) -> None:
    roads = day_on(km, duration_min=km).travel
    pickled = pickle.dumps(roads, protocol)
    assert len(pickled) < 2 * bytes_a_cell * SIZE**2 + 2000
    del roads
    loaded = pickle.loads(pickled)
    assert np.array_equal(loaded.distance_km, km)
    assert day_on(loaded.distance_km).travel.distance_km is loaded.distance_km


def test_one_pickle_holds_the_tables_of_its_variants_once() -> None:
    day = day_on(lengths())
    variants = [replace(day, customers=day.customers[start : start + 3]) for start in range(10)]
    assert len(pickle.dumps(variants)) < 1.2 * len(pickle.dumps(day))
    assert copy.copy(day.travel) == copy.deepcopy(day).travel == day.travel


def test_results_from_workers_share_the_parents_tables() -> None:
    day = day_on(lengths())
    variants = [replace(day, customers=day.customers[start::9]) for start in range(3)]
    solve = partial(ev.solve, max_iterations=20, threads=1)
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        results = list(pool.map(solve, variants))
    assert [result.plan for result in results] == [solve(each).plan for each in variants]
    assert all(r.instance.travel.distance_km is day.travel.distance_km for r in results)


def test_tables_that_differ_in_one_cell_stay_apart() -> None:
    other = lengths()
    other[3, 4] += 1
    days = [day_on(lengths()), day_on(other)]
    assert [pickle.loads(pickle.dumps(day)) for day in days] == days


def odd_day() -> ev.Instance:
    km = lengths()
    km[1, 2], km[2, :4], km[3, 4:7] = math.inf, (1e-5, 3e-9, 0, math.inf), (1e9, 1e-4, 7)
    return replace(day_on(km, duration_min=km, energy_km=km.T), name='"distance_km": [[1]] 配送')


def test_rows_are_written_as_the_standard_library_would() -> None:
    day, file = odd_day(), io.StringIO()
    day.write(file)
    travel = day.to_dict()["travel"]
    for name in ("distance_km", "duration_min", "energy_km"):
        rows = ",\n".join(f"      {json.dumps(row)}" for row in travel[name])
        assert f'    "{name}": [\n{rows}\n    ]' in file.getvalue()
    assert json.loads(file.getvalue()) == day.to_dict()


@pytest.mark.parametrize("layout", [{}, {"indent": 1}, {"separators": (",", ":")}])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_any_layout_reads_back_exactly(
    tmp_path: Path, layout: dict[str, object], encoding: str
) -> None:
    day, path = odd_day(), tmp_path / "day.json"
    text = json.dumps(day.to_dict(), ensure_ascii=False, **layout)
    path.write_text(text, encoding, newline="\r\n")
    assert ev.read(path) == day


@pytest.mark.parametrize(
    "cell", ["true", '"4"', "NaN", "-1", "[1]", "{}", "1" * 400, "1e10", "1,2", "", "01", "1]"]
)
@pytest.mark.parametrize("row", [0, 50, SIZE - 1])
def test_a_bad_cell_in_a_large_table_is_named_as_in_a_small_one(
    tmp_path: Path, cell: str, row: int
) -> None:
    data, path = day_on(lengths().round()).to_dict(), tmp_path / "day.json"
    data["travel"]["duration_min"][row][7] = "here"
    path.write_text(text := json.dumps(data).replace('"here"', cell))
    try:
        ev.Instance.from_dict(json.loads(text))
    except json.JSONDecodeError as error:
        fault = f"line 1, column {error.colno}:"
    except ev.InputError as error:
        fault = str(error)
    with pytest.raises(ev.InputError, match=re.escape(fault)):
        ev.read(path)
