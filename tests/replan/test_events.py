"""What really happened: stops done, positions, overtime, breakdowns, and more orders and vans."""

import io
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import pytest

import evrp_heri as ev
from tests.replan.test_replan import CHARGE, GOODS, OUT, ROUND, charge_day, round_day, stops, van
from tests.replan.test_replan import replan as replan
from tests.support.commands import run
from tests.support.line import line, planned, route

CASES = Path(__file__).parents[1] / "cases/replan"
NEW = {"id": "N", "x": 5, "y": 0, "demand": 1}


def case(name: str) -> list[Path]:
    return [CASES / name / file for file in ("day.json", "plan.json", "news.json")]


def on_roads(instance: ev.Instance) -> ev.Instance:
    km = {place.id: place.x for place in (*instance.depots, *instance.customers)}
    table: Any = [[abs(a - b) for b in km.values()] for a in km.values()]
    return replace(instance, travel=ev.Matrix(ids=list(km), distance_km=table, duration_min=table))


@pytest.mark.parametrize("seed", range(3))
def test_a_new_order_costs_nobody_whose_goods_are_on_board(seed: int) -> None:
    day, plan, news = case("on-board")
    new = ev.replan(day, plan, 565, news, max_iterations=500, threads=1, seed=seed)
    left_out = {entry.id for entry in new.plan.unserved}
    assert not [c.id for c in new.instance.customers if c.on_board and c.id in left_out]


def test_goods_on_board_outrank_any_number_of_new_orders() -> None:
    day = round_day(shift=(0, 75), C=GOODS["C"] | {"skip_penalty": 1})
    # Without C there would be time for all five.
    calls = [{"id": f"N{n}", "x": 20, "y": 0, "service_min": 4} for n in range(5)]
    new = replan(day, ROUND, 20, {"add": calls})
    assert (stops(new), len(new.missing)) == ([["B", "C", "D"]], 5)


@pytest.mark.parametrize(("at", "leaves"), [("10:00", 600), ("9:00", 570)])
def test_a_van_that_is_home_early_goes_out_again(at: str, leaves: float) -> None:
    day, plan, news = case("home-early")
    new = replan(day, plan, at, news)
    assert (stops(new), new.plan.routes[0].stops[0].start_min) == ([["D", "N", "D"]], leaves)


def test_a_second_outing_has_what_the_first_has_left() -> None:
    limits = {"max_km": 100, "max_stops": 5, "max_duration_min": 200, "fixed_cost": 50}
    day = round_day(reload_depots=["D"], D={"reload_min": 20}, **limits)
    new = replan(day, ROUND, 80, {"add": NEW})
    (own,) = new.instance.vehicle_types
    assert (own.shift, own.initial_kwh, own.max_km, own.max_stops) == ((95, 200), 440, 40, 2)
    assert new.cost == 10
    assert replan(day, ROUND, 80, {"add": NEW | {"x": 21}}).missing == ("N",)


def test_a_driver_who_came_home_before_lunch_still_has_it() -> None:
    lunch = [ev.Break(duration_min=30, window=(40, 76))]
    new = replan(round_day(reload_depots=["D"], breaks=lunch), ROUND, 80, {"add": NEW})
    assert new.plan.routes[0].stops[0].start_min == 75 + 30


def test_a_van_on_its_way_home_charges_for_a_second_outing_once_it_is_there() -> None:
    yard = {"D": {"charger": "S"}, "battery_kwh": 60, "reload_depots": ["D"], "count": 1}
    new = replan(line(OUT, {"S": 0}, **GOODS, **yard), ROUND, 50, {"add": NEW})
    first = new.plan.routes[0].stops[0]
    assert (first.arrival_kwh, first.charge_start_min, first.start_min) == (0, 75, 85)
    early = replace(first, charge_start_min=60)
    plan = ev.Plan([replace(new.plan.routes[0], stops=[early, *new.plan.routes[0].stops[1:]])])
    assert "before the vehicle is back" in ev.check(new.instance, plan).summary()


def test_overtime_is_asked_for_and_named(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.chdir(CASES / "delay")
    command = "replan o.csv p.json --vehicles v.csv --depot 51.5,-2.68 --at 8:10 --delay-min V1=5"
    command += " --max-iterations 50 --threads 1"
    refused = run(command)
    assert refused.exit_code == 1
    assert re.search("shift ends at 10:15, 3 min earlier; .*overtime_min", refused.stdout)
    assert run(f"{command} --overtime-min 2").exit_code == 1
    done = run(f"{command} --overtime-min V1=30 --report {(tmp_path / 'r.html').as_posix()}")
    assert (done.exit_code, "works 3 min of overtime" in done.stdout) == (0, True)
    assert "Works 3 min of overtime" in (tmp_path / "r.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("limit", [{"shift": (0, 80)}, {"max_duration_min": 80}])
def test_overtime_is_kept_to_what_is_used_and_does_not_add_up(limit: Any) -> None:
    late = {"delay_min": {"van": 10}, "overtime_min": 12}
    new = replan(round_day(**limit), ROUND, 20, late)
    assert (new.is_complete, new.vehicles[0].overtime_min, van(new).shift[1]) == (True, 5, 85)
    assert replan(new.instance, new.plan, 21).vehicles[0].overtime_min == 5
    assert replan(new.instance, new.plan, 21, late).missing == ("C",)


def test_only_a_van_in_need_works_overtime() -> None:
    news = {"overtime_min": 60, "add": {"id": "N", "x": 40, "y": 0}}
    assert replan(round_day(shift=(0, 80)), ROUND, 20, news).missing == ("N",)


def test_a_van_that_cannot_be_home_in_time_is_told_what_it_needs() -> None:
    (stuck,) = replan(round_day(shift=(0, 80)), ROUND, 20, {"delay_min": {"van": 40}}).vehicles
    assert stuck.problem.endswith("must end by 01:20; an overtime_min of 10 would get it home")


def test_a_van_that_comes_home_late_is_named() -> None:
    (late,) = replan(round_day(shift=(0, 80)), ROUND, 50, {"delay_min": {"van": 9}}).vehicles
    assert (late.overtime_min, late.has_changed) == (4, True)


@pytest.mark.parametrize("roads", [False, True])
def test_other_vans_fetch_a_broken_vans_goods(roads: bool) -> None:
    day = round_day(count=2, load_capacity=6)
    news = {"broken_down": [1], "stranded_goods": "fetch", "transfer_min": 3}
    new = replan(on_roads(day) if roads else day, ROUND, 20, news)
    (driven,) = (each for each in new.plan.routes if each.vehicle_type == "van")
    assert {stop.id for stop in driven.stops[1:3]} == {"B from van#1", "C from van#1"}
    # Ten km out to A, where it stands, and three minutes for each order.
    assert [(stop.start_min, stop.load) for stop in driven.stops[:3]] == [(20, 0), (30, 2), (33, 4)]
    assert (new.is_complete, new.cost) == (True, 60)


def test_goods_are_fetched_from_where_the_van_is_also_in_a_later_call() -> None:
    first = replan(round_day(count=2), ROUND, 20, {"broken_down": [1]})
    news = {"stranded_goods": "fetch", "position": {"van#1": [40, 0]}}
    new = replan(first.instance, first.plan, 30, news)
    assert (first.is_complete, new.is_complete, new.cost) == (False, True, 80)


def test_goods_are_sent_again_but_for_those_that_no_depot_has() -> None:
    day = round_day(count=2, A={"pickup": 4, "deliver_to": "C", "service_min": 5})
    first = replan(day, ROUND, 20, {"broken_down": [1]})
    new = replan(first.instance, first.plan, 21, {"stranded_goods": "resend"})
    goods = {c.id: (c.demand, c.pickup) for c in new.instance.customers}
    assert goods == {"B": (2, 0), "C": (0, 0), "C from van#1": (0, 6)}
    assert new.is_complete


@pytest.mark.parametrize(
    ("news", "place", "level", "ahead"),
    [
        ({"done": ["B"]}, "B", 480, ["C"]),
        ({"done": ["A", "C"]}, "C", 470, ["B"]),
        ({"not_done": ["A"], "position": {"van": "4,0"}}, "position of van", 496, ["A", "B", "C"]),
        ({"position": {"van": {"x": 10, "y": 7}}}, "position of van", 483, ["B", "C"]),
        ({"position": {"van": "C"}, "level_kwh": {"van": 99}}, "C", 99, ["B", "C"]),
    ],
)
def test_a_van_off_its_plan_goes_on_from_where_it_is(
    news: Any, place: str, level: float, ahead: list[str]
) -> None:
    new = replan(round_day(), ROUND, 20, news)
    own = van(new)
    assert (own.start_at, own.shift[0], own.initial_kwh) == (place, 20, level)
    assert [(c.id, c.on_board) for c in new.instance.customers] == [(n, "van") for n in ahead]
    assert new.is_complete


def test_what_is_done_as_planned_may_be_reported_again_and_again() -> None:
    news = {"done": ["A"], "position": {"van": [20.01, 0]}}
    new = replan(round_day(), ROUND, 27, news)
    assert (van(new).start_at, van(new).shift[0], new.previous_cost) == ("B", 30, 40)
    assert replan(new.instance, new.plan, 28, news).previous_cost == 40


def test_a_failed_delivery_is_tried_again_from_the_van_or_the_depot() -> None:
    again = replan(round_day(), ROUND, 20, {"not_done": "A"})
    assert (stops(again), again.cost) == ([["B", "C", "A", "D"]], 40)
    later = replan(round_day(count=2), ROUND, 50, {"not_done": "A"})
    assert (stops(later), later.plan.routes[0].stops[0].start_min) == ([["D", "A", "D"]], 75)


def test_a_van_that_should_be_home_may_still_be_out() -> None:
    new = replan(round_day(), ROUND, 90, {"position": {"van": "B"}, "not_done": "C"})
    assert (stops(new), van(new).shift[0]) == ([["B", "C", "D"]], 90)


def test_a_van_at_its_charger_is_not_disturbed_by_saying_so() -> None:
    assert van(replan(charge_day(), CHARGE, 45, {"position": {"van": "S"}})).shift[0] == 60


def test_a_van_is_added() -> None:
    hired = {"id": "hired", "shift": "1:00-5:00", "fixed_cost": 9}
    new = replan(round_day(), ROUND, 20, {"add": NEW, "add_vehicles": hired})
    assert str(new.vehicles[-1]).endswith("was unused): gains N")
    assert (new.plan.routes[new.vehicles[-1].new_route].stops[0].start_min, new.cost) == (60, 59)


def test_orders_and_vans_come_from_sheets(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.chdir(tmp_path)
    for file in (CASES / "noon").iterdir():
        Path(file.name).write_bytes(file.read_bytes())
    Path("more.csv").write_text(
        "Order,Lat,Lon,Zeit,Demand,Note\nrush,53.8,-1.5,13:00-16:00,3,Ring\n"
    )
    Path("hired.csv").write_text("Reg,Battery (kWh),SoC,kWh/100km,Shift\nH,50,80%,20,12:30-18:00\n")
    run("convert day.csv --vehicles vans.csv --out day.json")
    command = "replan day.json plan.json --at 12:00 --max-iterations 20 --column window=Zeit"
    run(f"{command} --add more.csv --add-vehicles hired.csv --instance-out rest.json")
    rest = ev.read("rest.json")
    order, hired = rest.customers[-1], next(v for v in rest.vehicle_types if v.id == "H")
    # The clock starts on the day before, for the evening's charging.
    assert (order.window, order.demand, order.extra["Note"]) == ((2220, 2400), 3, "Ring")
    assert (hired.shift, hired.initial_kwh, hired.count) == ((2190, 2520), 40, 1)
    Path("news.toml").write_text('add = "more.csv"')
    assert "would overwrite" in run(f"{command} --changes news.toml --report more.csv").stderr


def test_a_sheet_is_read_in_the_days_units_and_on_its_date() -> None:
    day = replace(line({}, {}, load_capacity={"kg": 900, "parcels": 9}), date="2027-01-04")
    sheet = (
        "id,x,y,Weight (t),Parcels,Earliest,Latest\nN,1,0,0.5,2,2027-01-05 08:00,2027-01-05 09:00\n"
    )
    (order,) = replan(day, ev.Plan([]), 0, {"add": io.StringIO(sheet)}).instance.customers
    assert (dict(order.demand), order.window) == ({"kg": 500, "parcels": 2}, (1920, 1980))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"done": ["Z"]}, 'done: "Z" is not a customer'),
        ({"done": ["C"], "not_done": ["C"]}, 'not_done: the service of "C" is done'),
        ({"done": ["C"], "cancel": ["C"]}, 'cancel: the service of "C" is done'),
        ({"done": ["C"]}, '"C" is done, but not its pickup at "B"'),
        ({"position": {"van": "Z"}}, 'position: "Z" is not a place'),
        ({"position": {"van": [1]}}, 'position of "van": must be LAT,LON'),
        ({"position": {"van": {"lat": 1, "lon": 2}}}, "or have x and y"),
        ({"position": {"van": {"id": "A", "x": 1, "y": 2}}}, 'the id "A" is in use'),
        ({"position": "A"}, "position must be an object"),
        ({"overtime_min": -1}, "overtime_min .*must be a number from 0"),
        ({"overtime_min": {"lorry": 1}}, 'overtime_min: "lorry" is neither'),
        ({"stranded_goods": "drop"}, 'stranded_goods must be .*"fetch"'),
        ({"add_vehicles": {"id": "van"}}, r'add_vehicles\[0\] "van": duplicate id'),
        ({"add_vehicles": {"id": "H", "depot": "E"}}, r'add_vehicles\[0\] "H": depot "E"'),
        ({"add": "nowhere.csv"}, "nowhere.csv"),
        ({"add": io.StringIO("id,x,y\nN,1,far\n")}, "row 2, column C"),
    ],
)
def test_bad_news_are_refused_by_name(changes: Any, message: str) -> None:
    day = round_day(B={"pickup": 1, "deliver_to": "C", "service_min": 5})
    with pytest.raises(ev.InputError, match=message):
        replan(day, ROUND, 12, changes)


def test_a_position_off_the_road_matrix_is_refused() -> None:
    with pytest.raises(ev.InputError, match='no roads from "position of van"'):
        replan(on_roads(round_day()), ROUND, 20, {"position": {"van": [1, 2]}})


def test_the_past_stays_fixed() -> None:
    new = replan(round_day(), ROUND, 20)
    with pytest.raises(ev.InputError, match="00:19 is past; the day is fixed up to 00:20"):
        replan(new.instance, new.plan, 19)
    with pytest.warns(ev.InputWarning, match='"A": has been served today already'):
        again = replan(new.instance, new.plan, 21, {"add": {"id": "A", "x": 9, "y": 0}})
    assert again.instance.resumed.served == ("B",)
    with pytest.warns(ev.InputWarning, match='an earlier replan took "B" as served'):
        replan(new.instance, new.plan, 21, {"broken_down": "van"})


def test_vans_under_way_and_their_places_count_against_no_limit() -> None:
    far = {f"{name}{n}": km for n in range(1100) for name, km in (("A", 10), ("B", 20))}
    day = line(far, {})
    day = replace(
        day, vehicle_types=[replace(day.vehicle_types[0], id=f"t{n}") for n in range(300)]
    )
    trips = (route(("D", 0), (f"A{n}", 10), (f"B{n}", 20), ("D", 40)) for n in range(1100))
    plan = ev.Plan([replace(each, vehicle_type=f"t{n % 300}") for n, each in enumerate(trips)])
    new = ev.replan(day, plan, 5, max_iterations=0, threads=1)
    assert (len(new.instance.vehicle_types), len(new.instance.depots)) == (1400, 1101)
    assert new.is_complete
    assert len(ev.Instance.from_dict(new.instance.to_dict()).vehicle_types) == 1400


def test_the_report_tells_each_driver_and_draws_vans(tmp_path: Path) -> None:
    day = round_day(count=2, extra={"Driver": "<b>Ann"})
    new = replan(day, ROUND, 20, {"broken_down": [1], "stranded_goods": "resend"})
    new.write_report(page := io.BytesIO(), format="html")
    html = page.getvalue().decode()
    changes = re.sub(r"\s*<[^>]*>\s*", "|", html.split('id="changes"')[1].split("</section>")[0])
    told = "van#1 Driver: &lt;b&gt;Ann Broke down at 00:20 Loses B, C"
    assert told in re.sub(r"\|+", " ", changes)
    assert re.search(r"Has a new route\|+Gains (B, C|C, B)", changes)
    pins = html.split('id="pins"')[1].split("</svg>")[0]
    assert (pins.count('class="site"'), pins.count('class="van ')) == (1, 1)


def test_the_flags(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.chdir(tmp_path)
    planned(round_day(count=2), ROUND)
    flags = "--done B --not-done A --position 1=21,0 --broken-down 1 --stranded-goods fetch"
    command = "replan day.json plan.json --at 0:20 --max-iterations 20 --instance-out rest.json"
    assert run(f"{command} {flags} --transfer-min 2").exit_code == 0
    pickups = [(c.deliver_to, c.x, c.service_min) for c in ev.read("rest.json").customers[2:]]
    assert pickups == [("A", 21, 2), ("C", 21, 2)]
    assert "must be VEHICLE=PLACE" in run(f"{command} --position A").stderr
