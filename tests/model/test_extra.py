"""A place's own columns."""

import pickle
from typing import Any

import pytest

from evrp_heri import (
    Customer,
    Depot,
    Euclidean,
    InputError,
    Instance,
    Plan,
    Unserved,
    VehicleType,
    check,
    solve,
)


def day(extra: Any) -> Instance:
    return Instance(
        travel=Euclidean(speed_kmh=60),
        depots=[Depot("D", x=0, y=0)],
        vehicle_types=[VehicleType("van", battery_kwh=10, consumption_kwh_per_km=1)],
        customers=[
            Customer("near", x=1, y=0, extra=extra),
            Customer("far", x=99, y=0, extra=extra),
        ],
    )


def test_an_instance_with_extra_is_immutable_hashable_and_picklable() -> None:
    given = {"name": "Müller & Söhne"}
    instance = day(given)
    given["name"] = "changed"
    assert instance.customers[0].extra == {"name": "Müller & Söhne"}
    with pytest.raises(TypeError):
        instance.customers[0].extra["name"] = "changed"
    assert {instance, pickle.loads(pickle.dumps(instance))} == {instance}
    assert instance != day(given)


def test_extra_is_written_only_where_there_is_some() -> None:
    instance = day({"name": "Ann"})
    data = instance.to_dict()
    assert data["customers"][0]["extra"] == {"name": "Ann"}
    assert "extra" not in data["depots"][0]
    assert Instance.from_dict(data) == instance


@pytest.mark.parametrize("extra", ["Ann", {"floor": 3}, {3: "floor"}, {"name": "\ud800"}])
def test_extra_holds_only_text(extra: Any) -> None:
    with pytest.raises(InputError, match=r'customers\[0\] "near": extra must'):
        day(extra)


def test_extra_reaches_the_plans_stops_and_unserved_entries() -> None:
    instance = day({"name": "Ann"})
    plan = solve(instance, max_iterations=5, threads=1).plan
    data = plan.to_dict()
    assert [stop.get("extra") for stop in data["routes"][0]["stops"]] == [
        None,
        {"name": "Ann"},
        None,
    ]
    assert data["unserved"][0]["extra"] == {"name": "Ann"}
    assert Plan.from_dict(data) == plan
    assert check(instance, Plan(plan.routes, [Unserved("far")])).plan.unserved[0].extra == {
        "name": "Ann"
    }
