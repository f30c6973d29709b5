"""Limits follow the plan, and keep the site's limit and each van's energy where they cannot."""

import datetime as dt
import warnings
from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import Any

import pytest

import evrp_heri as ev
from tests.support.cases import Json, line_instance, line_plan
from tests.support.charge_points import WHEN, Night, installed, night, yard
from tests.support.planted import Planted, planted_day
from tests.support.planted_yards import planted_yard
from tests.support.yards import YARD, plugged

pytestmark = pytest.mark.filterwarnings("error::evrp_heri.InputWarning")

# The kW of 0.1 A on three phases.
TENTH_KW = 0.069


def profiles(verdict: ev.Verdict, **options: Any) -> list[Json]:
    return ev.ocpp(verdict.instance, verdict.plan, **WHEN | options)


def schedule(message: Json) -> Json:
    return message["payload"]["csChargingProfiles"]["chargingSchedule"]


def periods(message: Json) -> list[tuple[float, float]]:
    """Each limit with its minute."""
    listed = schedule(message)["chargingSchedulePeriod"]
    return [(period["startPeriod"] / 60, period["limit"]) for period in listed]


def kept(verdict: ev.Verdict, **options: Any) -> Night:
    points = installed(profiles(verdict, **options), most_periods=options.get("max_periods", 1024))
    done = night(verdict, points)
    assert min(done.surplus_kwh) > -1e-4
    assert done.over_kw < 1e-6
    return done


def test_a_profile_is_the_plans_power_at_the_meter_and_nothing_else() -> None:
    steps = [[0, 0], [1320, 9], [1380, 0], [1500, 4.5]]
    (message,) = profiles(yard({"added_kwh": 18, "max_kw": steps}, efficiency=0.9), unit="W")
    limits = [(0, 0), (79_200, 10_000), (82_800, 0), (90_000, 5_000), (97_200, 0)]
    assert message == {
        "charge_point": "yard",
        "action": "SetChargingProfile",
        "payload": {
            "connectorId": 1,
            "csChargingProfiles": {
                "chargingProfileId": 7001,
                "stackLevel": 0,
                "chargingProfilePurpose": "TxDefaultProfile",
                "chargingProfileKind": "Absolute",
                "validTo": "2027-01-06T07:00:00Z",
                "chargingSchedule": {
                    "startSchedule": "2027-01-05T00:00:00Z",
                    "duration": 31 * 3600,
                    "chargingRateUnit": "W",
                    "chargingSchedulePeriod": [
                        {"startPeriod": start, "limit": limit, "numberPhases": 3}
                        for start, limit in limits
                    ],
                },
            },
        },
    }


@pytest.mark.parametrize(
    ("options", "amperes"),
    [({"phases": 3}, 10.8), ({"phases": 1}, 32.2), ({"phases": {"v0": 2}, "voltage": 120}, 30.9)],
)
def test_amperes_are_for_each_of_the_vans_phases(options: Json, amperes: float) -> None:
    (message,) = profiles(yard({"added_kwh": 7.4}, power_kw=7.4), **options)
    assert periods(message) == [(0, 0), (1080, amperes), (1140, 0)]


def test_vans_on_one_and_three_phases_share_a_connector() -> None:
    small = {"added_kwh": 7.4, "van": {"max_ac_kw": 7.4}}
    verdict = yard(small, {"added_kwh": 22, "charge_start_min": 1140}, capacity=1)
    (message,) = profiles(verdict, phases={"v0": 1})
    listed = schedule(message)["chargingSchedulePeriod"]
    assert [(p["limit"], p["numberPhases"]) for p in listed[1:3]] == [(32.2, 1), (31.9, 3)]
    assert min(night(verdict, installed([message]), phases={"v0": 1}).surplus_kwh) > -1e-6

    with pytest.warns(ev.InputWarning, match='three phases are assumed for "v0" of route 1'):
        unaware = profiles(verdict)
    assert night(verdict, installed(unaware), phases={"v0": 1}).surplus_kwh[0] < -4


def test_one_phase_of_a_small_charger_is_warned_of() -> None:
    verdict = yard({"added_kwh": 7, "van": {"max_ac_kw": 7.4}}, power_kw=11)
    with pytest.warns(ev.InputWarning, match='more amperes than "yard" has'):
        profiles(verdict, phases=1)


def test_dc_is_in_watts_without_phases() -> None:
    verdict = yard({"added_kwh": 50}, current="dc", power_kw=50)
    (message,) = profiles(verdict)
    assert (schedule(message)["chargingRateUnit"], periods(message)[1]) == ("W", (1080, 50_000))
    with pytest.warns(ev.InputWarning, match="most chargers take only watts"):
        assert "numberPhases" not in str([message, *profiles(verdict, unit="A")])
    with pytest.warns(ev.InputWarning, match="may lie below 6 A.*min_kw"):
        assert periods(*profiles(yard({"added_kwh": 2, "max_kw": 1}, current="dc")))[1][1] == 1000


def test_a_limit_follows_the_curve_down() -> None:
    van = {"max_charge_kw": [[0, 50], [0.32, 11], [0.43, 2]]}
    verdict = yard({"added_kwh": 35, "van": van}, setup_min=5)
    # The van takes less than 6 A by itself, which no min_kw would change.
    expected = [(0, 0), (1085, 22_000), (1145, 11_000), (1205, 4_140), (1265, 0)]
    assert periods(*profiles(verdict, unit="W")) == expected
    kept(verdict)


def test_a_full_site_is_rounded_down_and_the_charges_last_longer() -> None:
    verdict = yard(*[{"added_kwh": 20, "max_kw": 5}] * 4, site_kw=20)
    assert max(kept(verdict).surplus_kwh) < 4 * TENTH_KW
    for message in profiles(verdict):
        assert {limit for _, limit in periods(message)} <= {0, 7.2, 7.3}
        assert periods(message)[-1][0] < 1080 + 240 + 2


def test_vans_take_turns_at_rounding_up_where_they_have_no_time_to_spare() -> None:
    # 7.25 A each, of 14.5.
    kw = 72.5 * TENTH_KW
    kept(yard(*[{"added_kwh": 12 * kw, "max_kw": kw}] * 2, site_kw=2 * kw))


def test_what_rounding_must_take_is_named() -> None:
    verdict = yard({"added_kwh": 60, "max_kw": 5}, site_kw=5)
    with pytest.warns(ev.InputWarning, match='up to 0.384 kWh are lacking for "v0" of route 1'):
        done = night(verdict, installed(profiles(verdict)))
    assert done.over_kw < 0
    assert done.surplus_kwh == pytest.approx([12 * (72 * TENTH_KW - 5)])
    kept(verdict, unit="W")


def test_rounding_does_not_lift_a_peak_that_is_paid_for() -> None:
    verdict = yard(*[{"added_kwh": 20, "max_kw": 5}] * 4, peak_cost_per_kw=10, site_load_kw=3)
    assert kept(verdict).allowed_kw["yard"].max() <= 23


def test_times_between_whole_seconds_lose_no_energy() -> None:
    first = {"added_kwh": 7.00123, "charge_start_min": 1080.004}
    second = {"added_kwh": 3.3, "max_kw": [[0, 0], [1080.004 + 7.00123 / 22 * 60, 22]]}
    kept(yard(first, second, site_kw=22), unit="W")


@pytest.mark.parametrize("unit", ["A", "W"])
def test_a_trickle_becomes_six_amperes_for_a_while(unit: str) -> None:
    verdict = yard(*[{"added_kwh": 4, "max_kw": 0.4}] * 10, site_kw=4.2, efficiency=0.96)
    with pytest.warns(ev.InputWarning, match='below 6 A.*give "yard" a min_kw of 3.98'):
        assert max(kept(verdict, unit=unit).surplus_kwh) < 0.01


def test_a_site_that_has_no_six_amperes_is_refused() -> None:
    verdict = yard({"added_kwh": 20, "max_kw": 3}, site_kw=3)
    with pytest.raises(ev.InputError, match=r'"v0" of route 1 its 20.0 kWh.* min_kw of 4.14'):
        profiles(verdict)
    assert periods(*profiles(verdict, phases=1))[1][1] == 13


def test_a_van_that_takes_less_than_six_amperes_needs_the_room_for_them() -> None:
    verdict = yard({"added_kwh": 20, "van": {"max_ac_kw": 3.6}}, site_kw=4)
    with pytest.raises(ev.InputError, match=r"less than the lowest limit by itself.*its phases"):
        profiles(verdict)
    assert periods(*profiles(verdict, phases=1))[1][1] == 15.7


def taking_turns(kw: float, **charger: Any) -> ev.Verdict:
    """Two vans that get the whole site in alternate hours, all night."""
    hours = [[[0, 0]] + [[1080 + 60 * h, kw * ((h + n) % 2)] for h in range(12)] for n in range(2)]
    return yard(*({"added_kwh": 6 * kw, "max_kw": steps} for steps in hours), site_kw=kw, **charger)


@pytest.mark.parametrize("most", [3, 4, 7])
@pytest.mark.parametrize("tenths", [100, 160])
def test_a_night_without_a_spare_watt_is_merged(most: int, tenths: int) -> None:
    # Half of the first is less than 6 A.
    kept(taking_turns(tenths * TENTH_KW), max_periods=most)


def test_enough_periods_change_nothing() -> None:
    verdict = taking_turns(6.9)
    assert profiles(verdict, max_periods=13) == profiles(verdict)


def test_merging_keeps_to_the_cheap_hours_and_says_what_it_costs() -> None:
    prices = [[0, 0.5], [1200, 0.1], [1260, 0.5], [1500, 0.1], [1620, 0.2], [1680, 0.5]]
    steps = [[0, 0], [1200, 10], [1260, 0], [1500, 10]]
    verdict = yard({"added_kwh": 30, "max_kw": steps}, price_per_kwh=prices, site_kw=10)
    with pytest.warns(ev.InputWarning, match="costs 1.00 more than the plan's 3.00"):
        (message,) = profiles(verdict, unit="W", max_periods=3)
    assert periods(message) == [(0, 0), (1500, 10_000), (1680, 0)]


def test_too_few_periods_are_refused() -> None:
    shared = yard({"added_kwh": 5}, {"added_kwh": 5, "charge_start_min": 1300}, capacity=1)
    with pytest.raises(ev.InputError, match=r'plug 1 of "yard" has 2 charges.* 5 periods'):
        profiles(shared, max_periods=4)
    limit = [[0, 10], [1140, 0], [1740, 10]]
    with pytest.raises(ev.InputError, match="allow more than 4 periods"):
        profiles(yard({"added_kwh": 19, "max_kw": limit}, site_kw=limit), max_periods=4)


def test_the_schedule_begins_before_a_van_that_is_there_at_midnight() -> None:
    (message,) = profiles(yard({"added_kwh": 22, "charge_start_min": 0}), unit="W")
    assert schedule(message)["startSchedule"] == "2027-01-04T23:00:00Z"
    assert periods(message) == [(0, 0), (60, 22_000), (120, 0)]


@pytest.mark.parametrize(
    ("date", "start", "shown"),
    [
        ("2027-03-27", "2027-03-27T00:00:00Z", "more"),
        ("2027-10-30", "2027-10-29T23:00:00Z", "less"),
    ],
)
def test_minutes_are_real_ones_when_the_clocks_change(date: str, start: str, shown: str) -> None:
    verdict, when = (
        yard({"added_kwh": 60, "max_kw": 6}),
        {"date": date, "timezone": "Europe/London"},
    )
    with pytest.warns(ev.InputWarning, match=f"the clocks then show 60 minutes {shown}"):
        (message,) = profiles(verdict, **when)
    assert schedule(message)["startSchedule"] == start
    assert periods(message) == periods(*profiles(verdict))
    assert installed([message])["yard"].profiles[0].seconds == 31 * 3600
    assert ev.ocpp(replace(verdict.instance, **when), verdict.plan) == [message]


def test_the_instances_own_date_is_kept() -> None:
    verdict = yard({"added_kwh": 5})
    dated = replace(verdict.instance, date=dt.date(2027, 7, 1))
    with pytest.warns(ev.InputWarning, match="minute 0 begins 2027-07-01"):
        (message,) = ev.ocpp(dated, verdict.plan, date="2027-07-02", timezone="Asia/Kolkata")
    assert schedule(message)["startSchedule"] == "2027-06-30T18:30:00Z"


def test_vans_that_stand_together_get_their_own_of_unlimited_plugs() -> None:
    verdict = yard({"added_kwh": 5}, {"added_kwh": 5, "charge_start_min": 1300}, capacity=None)
    assert [message["payload"]["connectorId"] for message in profiles(verdict)] == [1, 2]


def test_a_charge_while_reloading_is_in_the_same_profile() -> None:
    instance = line_instance(**YARD | {"van": YARD["van"] | {"reload_depots": ["D"]}})
    first, second = (
        [plugged(60, 30, 26), ev.Stop("A", 120)],
        [plugged(190, 195, 20), ev.Stop("B", 280)],
    )
    stops = [*first, *second, ev.Stop("D", 350)]
    (message,) = ev.ocpp(instance, ev.Plan([ev.Route("van", stops)]), **WHEN)
    assert periods(message) == [(0, 0), (60, 60_000), (86, 0), (225, 60_000), (245, 0)]


def test_each_depot_has_its_own_charge_point_and_span() -> None:
    verdict = yard({"added_kwh": 22}, {"added_kwh": 11, "start_min": 1500})
    data, plan = verdict.instance.to_dict(), verdict.plan.to_dict()
    data["depots"].append(data["depots"][0] | {"id": "E", "charger": "east"})
    data["stations"].append(data["stations"][0] | {"id": "east"})
    data["vehicle_types"][1]["depot"] = "E"
    for at in (0, -1):
        plan["routes"][1]["stops"][at]["id"] = "E"
    messages = ev.ocpp(ev.Instance.from_dict(data), ev.Plan.from_dict(plan), **WHEN)
    found = [(m["charge_point"], m["payload"]["connectorId"], periods(m)[-1]) for m in messages]
    assert found == [("east", 1, (1110, 0)), ("yard", 1, (1140, 0))]
    assert [schedule(message)["duration"] / 60 for message in messages] == [1560, 1860]


def test_a_plug_that_others_hold_is_warned_of() -> None:
    verdict = yard({"added_kwh": 20, "max_kw": 5}, site_kw=5.1, busy=[[1400, 1500]])
    with pytest.warns(ev.InputWarning, match="busy span"):
        kept(verdict)


def test_a_plan_without_a_charge_at_a_depot_has_no_profile() -> None:
    assert ev.ocpp(line_instance(), line_plan(), **WHEN) == []


def test_a_call_at_a_depots_charger_is_not_stopped_by_a_zero() -> None:
    (message,) = ev.ocpp(line_instance(D={"charger": "P"}), line_plan(), **WHEN)
    assert periods(message)[1:] == [(60, 60_000), (64, 0)]


def test_a_charger_without_profiles_keeps_its_part_of_the_site() -> None:
    verdict = yard({"added_kwh": 10, "max_kw": 5}, site_kw=16)
    data, plan = verdict.instance.to_dict(), verdict.plan.to_dict()
    data["stations"].append({"id": "P", "kind": "charge", "x": 0, "y": 0, "power_kw": 11})
    data["stations"][1]["site"] = "yard"
    data["vehicle_types"][0]["count"] = 2
    stops = [{"id": "P", "start_min": 1080, "added_kwh": 44}, {"id": "D", "start_min": 1320}]
    visit = {"vehicle_type": "v0", "stops": [{"id": "D", "start_min": 1080}, *stops]}
    both = ev.Plan.from_dict({"routes": [*plan["routes"], visit]})
    (message,) = ev.ocpp(ev.Instance.from_dict(data), both, **WHEN)
    assert max(limit for _, limit in periods(message)) == 7.2


def checked(planted: Planted) -> ev.Verdict:
    return ev.check(ev.Instance.from_dict(planted.instance), ev.Plan.from_dict(planted.plan))


@pytest.fixture
def said(recwarn: pytest.WarningsRecorder) -> Callable[[], str]:
    """The warnings so far, which are then no errors."""
    warnings.simplefilter("always")
    return lambda: " ".join(str(warning.message) for warning in recwarn)


@pytest.mark.usefixtures("said")
@pytest.mark.parametrize("seed", range(12))
def test_days_with_reloads_shifts_and_several_chargers(seed: int) -> None:
    verdict = checked(planted_day(seed, smart=True, shifts=True))
    messages = profiles(verdict, unit="AW"[seed % 2])
    done = night(verdict, installed(messages))
    # A charge that ends as its van leaves may lose parts of two seconds.
    assert min(done.surplus_kwh, default=0) > -2 * 50 / 3600
    assert done.over_kw < 1e-6
    for message in messages:
        assert all(a[1] != b[1] for a, b in pairwise(periods(message)))


def test_a_full_night_with_a_min_kw_keeps_its_energy_or_says_what_lacks(
    said: Callable[[], str],
) -> None:
    yards = (planted_yard(seed, most_vans=4) for seed in range(16))
    for planted in (each for each in yards if each.instance["stations"][0].get("min_kw") == 4.2):
        verdict, before = checked(planted), said().count("are lacking")
        done = night(verdict, installed(profiles(verdict, unit="A")))
        is_short = said().count("are lacking") > before
        assert done.over_kw < 1e-6
        assert min(done.surplus_kwh) > (-14 * TENTH_KW if is_short else -0.02)
    assert "below 6 A" not in said()


@pytest.mark.usefixtures("said")
@pytest.mark.parametrize("most", [1024, 8, 3])
def test_a_solved_yard_with_half_hourly_prices_is_kept(most: int) -> None:
    path = Path(__file__).parents[2] / "instances/smart-yards/yard-12-2.json"
    kept(ev.solve(path, max_iterations=50, threads=1), max_periods=most)
