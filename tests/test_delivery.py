"""The realistic example in `instances/`."""

from pathlib import Path

import pytest

import evrp_heri as ev

EXAMPLE = Path(__file__).parents[1] / "instances" / "delivery-150.json"


@pytest.mark.filterwarnings("error")
def test_the_generator_the_json_and_the_table_agree() -> None:
    table = ev.read(EXAMPLE.with_suffix(".csv"), fleet=EXAMPLE.with_suffix(".toml"))
    assert table == ev.read(EXAMPLE) == ev.generate("delivery", 150)


def test_a_plan_serves_everyone_and_has_vans_waiting_for_each_other() -> None:
    result = ev.solve(EXAMPLE, max_iterations=3000, threads=1)
    stops = [stop for route in result.plan.routes for stop in route.stops]
    charges = [stop for stop in stops if stop.kind == "charge"]
    assert result.is_complete
    assert any(stop.kind == "swap" for stop in stops)
    assert any(
        first.id == second.id and first.start_min < second.arrival_min < first.end_min - 5
        for first in charges
        for second in charges
    )


@pytest.mark.parametrize("customers", [0, 1, 40])
def test_other_sizes_are_served(customers: int) -> None:
    instance = ev.generate("delivery", customers, seed=1)
    assert len(instance.customers) == customers
    assert ev.solve(instance, max_iterations=100, threads=1).is_complete
