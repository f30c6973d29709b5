"""The fields about goods, people and ends: what they take, refuse and warn of."""

import json
import pickle
import warnings
from pathlib import Path

import pytest
from jsonschema import Draft202012Validator

import evrp_heri as ev
from tests.support.cases import Json, line, line_instance
from tests.support.rule_mixes import random_day, rest_of_day

KG = {"A": {"demand": {"kg": 3}}, "B": {"demand": {"kg": 4}}}
THREE = {"customers": [{"id": name, "x": 0, "y": 0, "deliver_to": "C"} for name in "AB"]}
THREE["customers"].append({"id": "C", "x": 0, "y": 0})


def rests(*rules: tuple[float, float, float | None]) -> Json:
    return {"van": {"breaks": [{"duration_min": length, "window": w} for length, *w in rules]}}


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        ({"A": {"deliver_to": "A"}}, 'customers[0] "A": deliver_to names the customer itself'),
        ({"A": {"deliver_to": "b"}}, '"b" is not one of the customers; did you mean "B"?'),
        ({"A": {"deliver_to": "D"}}, '"A": deliver_to "D" is not one of the customers'),
        ({"top": THREE}, '"B": deliver_to "C" puts "C" in a second pair, beside that with "A"'),
        ({"A": {"deliver_to": "B"}, "B": {"deliver_to": "A"}}, 'puts "B" in a second pair'),
        ({"A": {"window": [0, 9], "windows": [[0, 9]]}}, '"A": give window or windows, not both'),
        ({"A": {"windows": []}}, '"A": windows must be a list of 1 to 1000 windows'),
        ({"A": {"windows": [0, 9]}}, '"A": windows must be a list of 1 to 1000 windows'),
        ({"A": {"windows": [[0, 9], [8, 7]]}}, "windows entry 1: must not end before it starts"),
        ({"A": KG["A"]}, '"B": demand is 4.0, but customers[0] "A": demand is {\'kg\': 3.0}'),
        (KG | {"van": {"load_capacity": 0}}, '"van": load_capacity is 0.0, but customers[0]'),
        ({"A": {"pickup": {"kg": -1}}}, '"A": pickup in "kg" must be at least 0'),
        ({"A": {"pickup": {"": 1}}}, '"A": pickup must name each dimension'),
        ({"A": {"skills": "fridge"}}, '"A": skills must be a list, got "fridge"'),
        ({"van": {"end_depot": "d"}}, 'end_depot "d" is not one of the depots; did you mean "D"?'),
        ({"van": {"reload_depots": ["P"]}}, '"van": reload_depots: "P" is not one of the depots'),
        ({"van": {"end_depot": "D", "returns": False}}, "end_depot is given, but returns is false"),
        ({"van": {"end_kwh": 21}}, '"van": end_kwh must be at most battery_kwh (20.0), got 21'),
        ({"van": {"breaks": [{"duration_min": 30}]}}, '"van": breaks[0]: give window or after_min'),
        (rests(*[(1, 0, 99)] * 65), '"van": breaks must have at most 64 entries'),
    ],
)
def test_a_contradiction_is_refused_by_name(changes: Json, fault: str) -> None:
    with pytest.raises(ev.InputError) as caught:
        line_instance(**changes)
    (problem,) = caught.value.problems
    assert fault in problem


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        (
            {"A": {"skills": ["frige"]}, "van": {"skills": ["fridge"]}},
            '"A": no vehicle type has the skill "frige", so none can serve it; did you mean "fr',
        ),
        ({"P": {"skills": ["ccs"]}}, '"P": no vehicle type has the skill "ccs", so none can use'),
        (
            KG | {"van": {"load_capacity": {"kgs": 9}}},
            '"A" and 1 more: no load_capacity has the dimension "kg", so it is unlimited; did you',
        ),
        (
            KG | {"van": {"load_capacity": {"kg": 9, "Kg": 5}}},
            '"van": no customer has the dimension "Kg"; did you mean "kg"',
        ),
        (rests((30, 60, 70), (30, 65, 80)), '"van": the breaks cannot all be taken'),
        (rests((30, 0, 50), (30, 0, 50), (30, 0, 50)), '"van": the breaks cannot all be taken'),
        (rests((30, 60, None)), '"van": the window of a break has no end'),
    ],
)
def test_a_mismatch_is_warned_of_by_name(changes: Json, words: str) -> None:
    with pytest.warns(ev.InputWarning) as caught:
        line_instance(**changes)
    (warning,) = caught
    assert words in str(warning.message)


def test_skills_that_no_one_vehicle_has_together_are_warned_of() -> None:
    data = line(A={"skills": ["van", "truck"]})
    data["vehicle_types"].append(data["vehicle_types"][0] | {"id": "truck"})
    with pytest.warns(ev.InputWarning, match='has all of the skills "truck", "van"'):
        ev.Instance.from_dict(data)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "changes",
    [
        KG,
        KG | {"van": {"load_capacity": {"kg": 9, "pallets": 2}}},
        {"A": {"demand": 0}, "B": {"demand": {"kg": 4}, "pickup": {}}},
        {"A": {"skills": ["van"]}},
        rests((10, 50, 55), (45, 0, 56)),
    ],
)
def test_what_matches_up_passes_in_silence(changes: Json) -> None:
    line_instance(**changes)


@pytest.mark.filterwarnings("ignore::evrp_heri.InputWarning")
def test_a_day_survives_a_file_a_pickle_and_an_override(tmp_path: Path) -> None:
    schema = Draft202012Validator(ev.json_schema("instance"))
    for seed in range(80):
        instance = ev.Instance.from_dict((rest_of_day if seed % 2 else random_day)(seed))
        instance.write(tmp_path / "day.json")
        schema.validate(json.loads((tmp_path / "day.json").read_bytes()))
        copies = ev.read(tmp_path / "day.json"), pickle.loads(pickle.dumps(instance))
        for copy in (*copies, instance.with_overrides()):
            assert (copy, hash(copy.customers)) == (instance, hash(instance.customers))


def test_a_dimension_keeps_its_letter_case_where_fields_do_not(tmp_path: Path) -> None:
    data = line(A={"demand": {"Big Boxes": 3}}, B={"demand": 0, "Pickup": {"Big Boxes": 1}})
    (tmp_path / "day.json").write_text(json.dumps(data))
    first, second = ev.read(tmp_path / "day.json").customers
    assert (first.demand, second.pickup) == ({"Big Boxes": 3}, {"Big Boxes": 1})


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"van": {"load_capacity": {"kg": 2}}, **KG}, 'most demands in "kg" exceed every'),
        ({"van": {"load_capacity": 9}, "A": {"pickup": 900}}, "most pickups exceed every"),
        ({"A": {"windows": [[8, 10], [14, 16]]}}, "every window ends by minute 24"),
        ({"A": {"release_min": 9}}, '"A": every release_min is by minute 24'),
        (rests((30, 11.5, 13.5)), "a break's window ends by minute 24"),
        (rests((0.5, 690, 810)), "is duration_min in hours"),
        ({"van": {"end_kwh": 0.8}}, "end_kwh is 0.8, which looks like a share"),
    ],
)
def test_a_file_in_doubtful_units_is_warned_of(tmp_path: Path, changes: Json, words: str) -> None:
    (tmp_path / "day.json").write_text(json.dumps(line(D={"lat": 48, "lon": 11}, **changes)))
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        ev.read(tmp_path / "day.json")
    assert [words in str(warning.message) for warning in caught] == [True]
