"""The checker catches each broken rule about goods, people and ends, and follows the goods."""

from dataclasses import replace

import pytest

import evrp_heri as ev
from tests.support.cases import Json, line_instance, line_plan, route

pytestmark = pytest.mark.filterwarnings("ignore::evrp_heri.InputWarning")

# D at 0, P from 50 to 54, A from 64, B from 74, and D at 144.
LEGAL = line_plan()
DEPOTS = {"depots": [{"id": "D", "x": 0, "y": 0}, {"id": "E", "x": 60, "y": 0, "reload_min": 5}]}
RELOADING = {"top": DEPOTS, "van": {"reload_depots": ["E"]}}
TWO_TRIPS = ev.Plan([route(("D", 0), ("P", 50, 4), ("A", 64), ("E", 74), ("B", 79), ("D", 149))])
ONE_WAY = ev.Plan([route(("D", 0), ("A", 60), ("B", 70))])
SWAPPING = ev.Plan([route(("D", 0), ("S", 50), ("A", 95), ("B", 105), ("D", 175))])
HALF_AN_HOUR_LATER = ev.Plan([route(("D", 30), ("P", 80, 4), ("A", 94), ("B", 104), ("D", 174))])
PAIR = {"A": {"pickup": 2, "deliver_to": "B"}}


def breaks(*rules: tuple[float, float, float], **more: object) -> Json:
    listed = [{"duration_min": minutes, "window": window} for minutes, *window in rules]
    return {"van": {"breaks": listed, **more}}


def resting(plan: ev.Plan, *starts: float | None, late: float = 0) -> ev.Plan:
    """The plan with these breaks, and back so much later."""
    *stops, last = plan.routes[0].stops
    stops.append(replace(last, start_min=last.start_min + late))
    return ev.Plan([ev.Route("van", stops, breaks=starts)])


def alone(customer: str, other: str) -> ev.Plan:
    return ev.Plan(
        [route(("D", 0), ("P", 50, 4), (customer, 64), ("D", 134))], [ev.Unserved(other)]
    )


def by_dimension(kg: float, parcels: float) -> Json:
    return {
        "van": {"load_capacity": {"kg": kg, "parcels": parcels}},
        "A": {"demand": {"kg": 3, "parcels": 1}},
        "B": {"demand": {"parcels": 2}, "pickup": {"kg": 5}},
    }


A, B, END = 'route 1, stop 2, "A": ', 'route 1, stop 3, "B": ', 'route 1, stop 4, "D": '
BROKEN: list[tuple[Json, ev.Plan, str, str]] = [
    (by_dimension(5, 2), LEGAL, "overloaded", "route 1: carries 1 parcels more than load_capacity"),
    (by_dimension(4, 3), LEGAL, "overloaded", B + "carries 1 kg more than load_capacity"),
    ({"van": {"load_capacity": 8}, "A": {"pickup": 6}}, LEGAL, "overloaded", A + "carries 2 more"),
    (
        {"top": DEPOTS, "van": {"reload_depots": ["E"], "load_capacity": 3}},
        TWO_TRIPS,
        "overloaded",
        'route 1, stop 3, "E": carries 1 more',
    ),
    ({"B": {"deliver_to": "A"}}, LEGAL, "not_delivered", B + 'its pickup is not delivered to "A"'),
    (RELOADING | PAIR, TWO_TRIPS, "not_delivered", A),
    (PAIR, alone("A", "B"), "not_delivered", A),
    (PAIR, alone("B", "A"), "not_picked_up", '"B": is served, but "A", who sends to it, is not'),
    (
        {"A": {"windows": [[70, 90], [0, 60]]}},
        LEGAL,
        "between_windows",
        A + "starts between windows, 6 min before the next opens at 01:10",
    ),
    ({"A": {"windows": [[0, 9], [20, 60]]}}, LEGAL, "after_window", A + "starts 4 min after"),
    ({"A": {"windows": [[99, 120], [70, 80]]}}, LEGAL, "before_window", A + "starts 6 min before"),
    (
        {"B": {"release_min": 30}},
        LEGAL,
        "before_release",
        B + "its trip starts 30 min before the goods are released at 00:30",
    ),
    (RELOADING | {"B": {"release_min": 76}}, TWO_TRIPS, "before_release", "starts 2 min before"),
    (
        {"A": {"skills": ["van", "lift"]}},
        LEGAL,
        "lacks_skill",
        A + 'the vehicle lacks the skill "l',
    ),
    ({"P": {"skills": ["ccs"]}}, LEGAL, "lacks_skill", '"P": the vehicle lacks the skill "ccs"'),
    ({"top": DEPOTS, "van": {"end_depot": "E"}}, LEGAL, "wrong_depot", END + 'must end at "E"'),
    (
        {"top": DEPOTS, "van": {"depot": "E", "end_depot": "D"}},
        LEGAL,
        "wrong_depot",
        'start at "E"',
    ),
    ({"van": {"returns": False}}, LEGAL, "depot_mid_route", END),
    ({"top": DEPOTS, "van": {"reload_depots": ["D"]}}, TWO_TRIPS, "depot_mid_route", '"E": visits'),
    ({"van": {"returns": False, "shift": [0, 78]}}, ONE_WAY, "after_shift", "2 min after"),
    ({"van": {"returns": False, "max_duration_min": 77}}, ONE_WAY, "too_long", "takes 3 min more"),
    ({"van": {"end_kwh": 1.5}}, LEGAL, "ends_low", END + "ends 1.5 kWh below end_kwh"),
    (
        breaks((30, 60, 120)),
        LEGAL,
        "missed_break",
        "route 1: takes no break 1, but goes on for 24 min after its window closes at 02:00",
    ),
    (
        breaks((30, 0, 0)),
        LEGAL,
        "missed_break",
        "route 1: takes no break 1, but leaves 30 min before that would be over at 00:30",
    ),
    (breaks((30, 60, 120)), resting(LEGAL, 90, late=20), "before_arrival", END + "starts 10 min"),
    (breaks((9, 95, 120)), resting(LEGAL, 90, late=9), "break_outside_window", "5 min before"),
    (breaks((9, 60, 88)), resting(LEGAL, 90, late=9), "break_outside_window", "2 min after"),
    (breaks((9, 140, 200)), resting(LEGAL, 144), "break_outside_route", "ends 9 min after"),
    (
        breaks((9, 0, 200)),
        ev.Plan([ev.Route("van", route(("D", 20), ("D", 20)).stops, breaks=[5]), *LEGAL.routes]),
        "break_outside_route",
        "route 1: break 1 starts 15 min before the departure at 00:20",
    ),
    (breaks((4, 0, 200)), resting(LEGAL, 66), "break_during_work", A + "break 1 is 6 min from"),
    (breaks((9, 0, 200)), resting(SWAPPING, 54), "break_during_work", '"S": break 1 is 1 min'),
    (
        {"top": DEPOTS} | breaks((2, 0, 200), reload_depots=["E"]),
        resting(TWO_TRIPS, 75),
        "break_during_work",
        '"E": break 1',
    ),
    (
        breaks((20, 0, 200), (10, 0, 200)),
        resting(LEGAL, 90, 107, late=30),
        "breaks_overlap",
        "route 1: break 2 is 3 min from being clear of the break that ends at 01:50",
    ),
]


@pytest.mark.parametrize(("changes", "plan", "kind", "words"), BROKEN, ids=[c[2] for c in BROKEN])
def test_one_broken_rule_gives_one_violation(
    changes: Json, plan: ev.Plan, kind: str, words: str
) -> None:
    (violation,) = ev.check(line_instance(**changes), plan).violations
    assert violation.kind == kind
    assert words in violation.message


@pytest.mark.parametrize(
    ("changes", "plan"),
    [
        (by_dimension(5, 3), LEGAL),
        ({"van": {"load_capacity": 7}, "A": {"pickup": 3, "deliver_to": "B"}}, LEGAL),
        ({"top": DEPOTS, "van": {"reload_depots": ["E"], "load_capacity": 4}}, TWO_TRIPS),
        (RELOADING | {"B": {"release_min": 74}}, TWO_TRIPS),
        ({"A": {"windows": [[100, 200], [0, 64], [10, 20]]}}, LEGAL),
        ({"A": {"skills": ["van", "lift"]}, "van": {"skills": ["lift"]}}, LEGAL),
        ({"van": {"returns": False, "shift": [0, 80], "end_kwh": 8}}, ONE_WAY),
        (breaks((30, 100, 144)), LEGAL),
        (breaks((30, 0, 0)), HALF_AN_HOUR_LATER),
        (breaks((4, 0, 60)), resting(LEGAL, 50)),
        (breaks((30, 0, 60)), resting(SWAPPING, 58)),
        (breaks((10, 100, 110), (20, 0, 100)), resting(LEGAL, 110, 90, late=30)),
    ],
)
def test_a_rule_that_is_just_kept_is_legal(changes: Json, plan: ev.Plan) -> None:
    assert ev.check(line_instance(**changes), plan).violations == ()


def test_an_open_route_is_paid_until_its_last_stop_ends() -> None:
    instance = line_instance(van={"returns": False, "cost_per_hour": 60})
    assert ev.check(instance, ONE_WAY).plan.costs == ev.Costs(distance=60, hours=80)


def test_a_break_on_the_road_delays_the_arrival_and_is_kept() -> None:
    instance = line_instance(**breaks((30, 60, 120), (30, 300, 400)))
    (driven,) = ev.check(instance, resting(LEGAL, 90, late=35)).plan.routes
    assert (driven.stops[-1].arrival_min, driven.stops[-1].wait_min) == (174, 5)
    assert driven.breaks == (90, None)


def test_each_stop_says_its_trip_and_what_it_loads_and_unloads() -> None:
    instance = line_instance(**RELOADING, A={"pickup": 2}, B={"pickup": 1})
    stops = ev.check(instance, TWO_TRIPS).plan.routes[0].stops
    assert [(s.trip, s.unloaded, s.loaded, s.load) for s in stops] == [
        *((1, 0, 3, 3), (1, 0, 0, 3), (1, 3, 2, 2)),
        *((2, 2, 4, 4), (2, 4, 1, 1), (2, 1, 0, 0)),
    ]


def test_a_receiver_unloads_the_senders_pickup_by_dimension() -> None:
    changes = by_dimension(9, 9)
    changes["A"] |= {"pickup": {"kg": 2}, "deliver_to": "B"}
    plan = ev.check(line_instance(**changes), LEGAL).plan
    stop = plan.routes[0].stops[3]
    assert (stop.trip, stop.unloaded) == (None, {"kg": 2, "parcels": 2})
    assert stop.loaded == stop.load == {"kg": 5, "parcels": 0}
    assert ev.Plan.from_dict(plan.to_dict()) == plan


def test_the_summary_counts_reloads_and_breaks() -> None:
    instance = line_instance(top=DEPOTS, **breaks((4, 0, 60), reload_depots=["E"]))
    assert "Reloads     1\nBreaks      1\n" in ev.check(instance, resting(TWO_TRIPS, 50)).summary()


def test_more_breaks_than_the_type_has_are_bad_input() -> None:
    with pytest.raises(ev.InputError, match='breaks has 2 starts, but "van" has 1 break'):
        ev.check(line_instance(**breaks((4, 0, 60))), resting(LEGAL, 50, None))
