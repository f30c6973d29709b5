"""Random days with metered swaps, kinds of pack and fuel vehicles, beside independent answers."""

import math
import random
from collections import Counter
from collections.abc import Callable
from functools import cache

import pytest

import evrp_heri as ev
from tests.support.brute_force.routes import cheapest_lone_trip
from tests.support.cases import Json
from tests.support.idle import idle_stops
from tests.support.joining import Day
from tests.support.mip import solved
from tests.support.planted import SWAP_RULES, planted_day
from tests.support.swap_mixes import long_haul, swap_day, tight_swap_mix

pytestmark = pytest.mark.filterwarnings("ignore::evrp_heri.InputWarning")


@cache
def planned() -> list[ev.Result]:
    days = [make(seed) for make in (swap_day, tight_swap_mix) for seed in range(80)]
    days += [planted_day(seed, 14, swaps=True).instance for seed in range(40)]
    return [ev.solve(ev.Instance.from_dict(day), max_iterations=60, threads=1) for day in days]


def swapping() -> list[ev.Result]:
    found = [result for result in planned() if result.plan.swapped_kwh]
    assert len(found) > 40
    return found


def test_the_plan_is_legal_from_its_files_and_has_no_idle_stop() -> None:
    for number, result in enumerate(planned()):
        instance = ev.Instance.from_dict(result.instance.to_dict())
        verdict = ev.check(instance, ev.Plan.from_dict(result.plan.to_dict()))
        assert (instance, verdict.violations) == (result.instance, ()), number
        assert verdict.plan == result.plan, number
        assert not list(idle_stops(instance, result.plan)), number


def test_an_undisturbed_day_goes_as_planned() -> None:
    for result in swapping():
        for vehicle in ev.stress(result.instance, result.plan).vehicles:
            assert vehicle.delay_min == pytest.approx(0, abs=1e-4)


def test_the_pieces_of_a_replanned_day_join() -> None:
    for seed, result in enumerate(swapping()):
        if any(vehicle.start_at for vehicle in result.instance.vehicle_types):
            continue
        day, draw = Day(result.instance, result.plan), random.Random(seed)
        stops = (stop for route in result.plan.routes for stop in route.stops)
        swap = draw.choice([stop.start_min for stop in stops if stop.kind == "swap"])
        for now in (max(swap - draw.uniform(0, 20), 0), swap + draw.uniform(1, 40)):
            new = ev.replan(day.instance, day.plan, now, max_iterations=20, threads=1)
            assert new.previous_cost is not None, "what is left of the old plan is legal"
            day.follow(now, new)
        assert day.whole().is_legal, seed


def test_a_planted_day_is_served_whole() -> None:
    drawn = set()
    for seed in range(40):
        day = planted_day(seed, yard=True, swaps=True)
        instance = ev.Instance.from_dict(day.instance)
        assert ev.check(instance, ev.Plan.from_dict(day.plan)).is_legal, seed
        assert ev.solve(instance, max_iterations=1000, threads=1).is_complete, seed
        drawn |= day.rules
    assert drawn >= set(SWAP_RULES)


@pytest.mark.parametrize(("make", "seeds"), [(long_haul, 40), (tight_swap_mix, 30)])
def test_the_engine_and_the_mip_agree_and_the_bound_holds(
    make: Callable[[int], Json], seeds: int
) -> None:
    metered = missed = 0
    for seed in range(seeds):
        data = make(seed)
        instance = ev.Instance.from_dict(data | {"customers": data["customers"][:3]})
        found = ev.solve(instance, max_iterations=1000, threads=1)
        stops = [s for r in found.plan.routes for s in r.stops if s.kind in ("charge", "swap")]
        best = solved(instance, clones=max([2, *Counter(stop.id for stop in stops).values()]))
        assert best.bound.is_final, seed
        assert (len(best.missing), best.cost) <= (len(found.missing), found.cost + 1e-4), seed
        missed += found.cost != pytest.approx(best.cost, abs=1e-4)
        if best.is_complete:
            assert best.bound.lower_bound == pytest.approx(best.cost, abs=1e-4), seed
            bound = ev.bound(instance, time_limit=5, initial=best.plan, threads=1)
            assert bound.lower_bound <= best.cost + 1e-6, seed
        prices = {station.id: station.price_per_kwh for station in instance.stations}
        metered += any(stop.kind == "swap" and prices[stop.id] for stop in stops)
    assert metered >= 8
    # A short search is no proof.
    assert missed <= 1


def test_brute_force_finds_no_cheaper_haul() -> None:
    equal = 0
    for seed in range(25):
        data = long_haul(seed)
        result = ev.solve(ev.Instance.from_dict(data), max_iterations=20, threads=1)
        cost = result.cost if result.is_complete else math.inf
        # It knows only two sizes of charge, and waits for no price and no pack.
        tried = cheapest_lone_trip(data, data["customers"][0])
        assert cost <= tried + 1e-5, seed
        equal += cost == pytest.approx(tried)
    assert equal >= 12
