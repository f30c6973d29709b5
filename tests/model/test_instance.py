"""Files, objects and arrays give the same instance, and the same errors."""

import math
import pickle
from dataclasses import FrozenInstanceError, replace

import numpy as np
import pytest

import evrp_heri as ev
from tests.support.cases import Json, line, line_instance
from tests.support.mixes import random_mix


def problems(data: Json) -> tuple[str, ...]:
    with pytest.raises(ev.InputError) as caught:
        ev.Instance.from_dict(data)
    return caught.value.problems


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"A": {"x": math.nan}}, 'customers[0] "A": x must be a finite number, got nan'),
        ({"B": {"demand": -1}}, 'customers[1] "B": demand must be at least 0, got -1'),
        ({"A": {"demand": "3"}}, 'demand must be a number, got "3"'),
        ({"A": {"demand": True}}, "demand must be a number, got true"),
        ({"A": {"x": 1e300}}, "x must be at most 1e+07"),
        ({"A": {"x": None}}, "x is missing; euclidean travel needs x and y"),
        ({"A": {"lat": 91, "lon": 0}}, "lat must be at most 90"),
        ({"A": {"servce_min": 5}}, 'unknown field "servce_min"; did you mean "service_min"?'),
        ({"A": {"window": [9, 3]}}, "window must not end before it starts"),
        ({"A": {"window": [0, math.nan]}}, "window end must be a number"),
        ({"A": {"window": [1e300, 1e301]}}, "window start must be at most"),
        ({"A": {"window": 5}}, "window must be [earliest, latest]"),
        ({"A": {"id": 7}}, "customers[0]: id must be text in quotes, got 7"),
        ({"A": {"id": "\ud800"}}, "id must be valid Unicode"),
        ({"A": {"id": "P"}}, 'stations[0] "P": duplicate id, also used by customers[0]'),
        ({"P": {"kind": "plug"}}, 'kind must be "charge" or "swap", got "plug"'),
        ({"P": {"swap_min": 5}}, 'stations[0] "P": unknown field "swap_min"'),
        ({"P": {"capacity": 1.5}}, "capacity must be a whole number"),
        ({"P": {"power_kw": 0}}, "power_kw must be at least"),
        ({"P": {"power_kw": [[0, 50], [80, 20]]}}, "step 1: state of charge must be at most 1"),
        ({"P": {"price_per_kwh": [[5, 1]]}}, "steps must start from 0 and ascend"),
        ({"P": {"price_per_kwh": [[0, 1], [0, 2]]}}, "steps must start from 0 and ascend"),
        ({"van": {"depot": "d"}}, 'depot "d" is not one of the depots; did you mean "D"?'),
        ({"van": {"initial_kwh": 21}}, "initial_kwh must be at most battery_kwh"),
        ({"van": {"can_swap": "no"}}, "can_swap must be true or false"),
        ({"van": {"fixed_cost": 1e308}}, "fixed_cost must be at most"),
        ({"top": {"depots": []}}, "depots must not be empty"),
        ({"top": {"customers": {"id": "A"}}}, "customers must be a list"),
        ({"top": {"charging": "fast"}}, 'charging must be "partial" or "full"'),
        ({"top": {"travel": {"metric": "euclidean"}}}, "travel: speed_kmh is missing"),
        ({"top": {"custmers": []}}, 'did you mean "customers"?'),
        ({"top": {"version": 2}}, "version must be 1, got 2"),
        ({"top": {"format": "evrp-heri/plan"}}, 'format must be "evrp-heri/instance"'),
    ],
)
def test_a_fault_names_its_item_and_field(changes: Json, message: str) -> None:
    (problem,) = problems(line(**changes))
    assert message in problem


def test_all_faults_are_listed_at_once() -> None:
    data = line(A={"demand": -1}, B={"id": "A"}, van={"depot": "X", "count": -1})
    assert len(problems(data)) == 4


def test_objects_and_arrays_give_the_same_instance_as_a_file() -> None:
    built = ev.Instance(
        travel=ev.Euclidean(speed_kmh=np.float32(60)),
        depots=[ev.Depot("D", x=0, y=0)],
        vehicle_types=[ev.VehicleType("van", battery_kwh=np.int64(20), consumption_kwh_per_km=0.2)],
        stations=[
            ev.Charger("P", x=50, y=0, power_kw=60, price_per_kwh=1),
            ev.SwapStation("S", x=50, y=0, swap_min=5, price_per_swap=30),
        ],
        customers=ev.Customer.from_arrays(
            id=np.array(["A", "B"]), x=60, y=np.zeros(2), demand=[3, 4], service_min=10
        ),
    )
    assert built == line_instance()


def test_objects_and_arrays_give_the_same_errors_as_a_file() -> None:
    customers = ev.Customer.from_arrays(id=["A", "B"], x=60, y=0, demand=np.array([3, np.nan]))
    with pytest.raises(ev.InputError) as caught:
        replace(line_instance(), customers=customers)
    assert caught.value.problems == problems(line(B={"demand": math.nan}))


def test_bad_columns_are_named() -> None:
    with pytest.raises(ev.InputError) as caught:
        ev.Charger.from_arrays(id=["P", "Q"], x=[1], capcity=1)
    assert caught.value.problems == (
        "Charger: power_kw is missing",
        "Charger: x has 1 entries, but id has 2",
        'Charger: unknown field "capcity"; did you mean "capacity"?',
    )


@pytest.mark.parametrize("huge", [1e15, 1e308, 10**400, math.inf, None])
def test_a_huge_limit_is_no_limit(huge: float | None) -> None:
    van = {"load_capacity": huge, "count": huge, "shift": [0, huge], "max_charge_kw": huge}
    assert line_instance(van=van, A={"window": [0, huge]}) == line_instance()


@pytest.mark.parametrize(("group", "size"), [("customers", 100_001), ("stations", 10_001)])
def test_too_large_an_instance_is_refused_before_its_items_are_read(group: str, size: int) -> None:
    expected = f"{group}: at most {size - 1:,} are supported, got {size:,}"
    assert problems(line(top={group: ["junk"] * size})) == (expected,)


def test_an_instance_cannot_be_changed() -> None:
    instance = line_instance()
    assert isinstance(instance.customers, tuple)
    with pytest.raises(FrozenInstanceError):
        instance.customers[0].demand = -1


@pytest.mark.parametrize("seed", range(30))
def test_an_instance_survives_pickling_and_its_dict(seed: int) -> None:
    instance = ev.Instance.from_dict(random_mix(seed))
    assert len({instance, pickle.loads(pickle.dumps(instance))}) == 1
    assert ev.Instance.from_dict(instance.to_dict()) == instance


def test_round_km_is_written_only_when_set() -> None:
    assert "round_km" not in line_instance().to_dict()["travel"]
    rounded = replace(line_instance(), travel=ev.Euclidean(speed_kmh=1, round_km=True))
    assert rounded.to_dict()["travel"]["round_km"] is True


def test_overrides_set_the_policy_and_the_plugs() -> None:
    changed = line_instance().with_overrides(charging="full", plugs=2)
    assert changed == line_instance(top={"charging": "full"}, P={"capacity": 2})
    changed = changed.with_overrides(plugs={"P": math.inf, "S": 0})
    assert changed == line_instance(top={"charging": "full"}, S={"capacity": 0})


@pytest.mark.parametrize(("plugs", "message"), [({"p": 1}, 'mean "P"'), (-1, "at least 0")])
def test_bad_overrides_are_refused(plugs: object, message: str) -> None:
    with pytest.raises(ev.InputError, match=message):
        line_instance().with_overrides(plugs=plugs)
