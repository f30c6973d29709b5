"""The dispatcher's page in headless Chromium, on a real server."""

import json
import math
import re
import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import openpyxl
import pytest

import evrp_heri as ev
from tests.server.described import NO_TOKEN, TOKEN
from tests.support import osrm
from tests.support.browser import Browser
from tests.support.days import HOSTILE
from tests.support.serving import PATIENCE, Server

# What a browser leaves of a small screen.
LAPTOP = 1366, 660
# Chromium logs each refusal of the server, and advice on forms.
NO_FAULTS = ("network", "recommendation")
MARKUP = " ".join(HOSTILE)


class Page:
    """What a dispatcher does and sees."""

    def __init__(self, browser: Browser, server: Server) -> None:
        self.browser, self.server = browser, server

    def visit(self, query: str = "") -> None:
        self.browser.open(f"{self.server.url}/{query}", *LAPTOP)

    def show(self, instance: ev.Instance, plan: ev.Plan) -> None:
        body = {"instance": instance.to_dict(), "plan": plan.to_dict()}
        self.visit(f"?plan={self.server.post('/v1/plans', body).json['id']}")
        self.is_drawn()

    def is_drawn(self) -> None:
        self.browser.wait("document.body.classList.contains('ready')")

    def sees(self, selector: str, words: str = "") -> str:
        found = f"[...document.querySelectorAll({json.dumps(selector)})]"
        texts = f"{found}.filter((e) => e.checkVisibility()).map((e) => e.innerText)"
        return self.browser.wait(f"{texts}.find((text) => text.includes({json.dumps(words)}))")

    def fill(self, selector: str, value: str) -> None:
        events = (
            "['input', 'change'].forEach((n) => e.dispatchEvent(new Event(n, {bubbles: true})))"
        )
        assert self.browser.each(
            selector, f"(e.value = {json.dumps(value)}, {events}, e.value)"
        ) == [value]

    def hold(self, source: str, target: str) -> tuple[float, float]:
        self.browser.mouse("Pressed", *self.browser.middle(source), button="left", clickCount=1)
        spot = self.browser.middle(target)
        self.browser.mouse("Moved", *spot, button="left")
        return spot

    def release(self, spot: tuple[float, float]) -> None:
        self.browser.mouse("Released", *spot, button="left", clickCount=1)

    @property
    def path(self) -> str:
        return "/v1/plans/" + self.browser.value("new URLSearchParams(location.search).get('plan')")

    @property
    def live(self) -> dict[str, Any]:
        return self.server.get(self.path).json

    @property
    def lanes(self) -> list[set[str]]:
        labels = "[...e.querySelectorAll('.stop')].map((stop) => stop.ariaLabel.split(',')[0])"
        return list(map(set, self.browser.each(".duty[data-route]", labels)))

    def download(self, name: str, folder: Path) -> Path:
        self.browser.send("Page.setDownloadBehavior", behavior="allow", downloadPath=str(folder))
        self.browser.click(f'[data-file="{name}"] button')
        for _ in range(20 * PATIENCE):
            if found := next(folder.glob(f"*{name}"), None):
                return found
            time.sleep(0.05)
        raise AssertionError(self.sees("#download-notes"))

    def is_clean(self) -> None:
        entries = [each.get("entry", each) for each in self.browser.errors]
        assert [each for each in entries if each.get("source") not in NO_FAULTS] == []
        own = (f"{self.server.url}/", "data:", "blob:")
        assert [url for url in self.browser.requests if not url.startswith(own)] == []


@pytest.fixture
def page(browser: Browser, server: Server) -> Iterator[Page]:
    yield (opened := Page(browser, server))
    opened.is_clean()


def stop(name: str) -> str:
    return f'.stop[aria-label^="{name},"]'


def lane(route: int) -> str:
    return f'.duty[data-route="{route}"] .track'


def cross(*more: ev.Customer, **fields: Any) -> tuple[ev.Instance, ev.Plan]:
    """One van drives east and one north, at a km a minute and 1 a km. A third is spare."""
    spots = {"E1": (10, 0, 1), "E2": (20, 0, 5), "N1": (0, 10, 1), "N2": (0, 20, 7)}
    orders = [
        ev.Customer(name, x=x, y=y, demand=load, service_min=5, **fields.get(name, {}))
        for name, (x, y, load) in spots.items()
    ]
    instance = ev.Instance(
        name=fields.get("name", ""),
        depots=[ev.Depot("D", x=0, y=0)],
        customers=[*orders, *more],
        vehicle_types=[ev.VehicleType("van", count=3, load_capacity=10, shift=(480, 1000))],
        travel=ev.Euclidean(speed_kmh=60),
    )
    return instance, ev.plan_charging(instance, [["E1", "E2"], ["N1", "N2"]]).plan


# From the depot by E1 to N2, in place of straight there.
DETOUR = f"{10 + math.hypot(10, 20) - 20:.2f}"


def test_from_the_example_to_the_files(page: Page, tmp_path: Path) -> None:
    browser = page.browser
    page.visit()
    page.sees("#example")
    browser.click("#example")
    page.sees("#summary", "150 orders, 7 vehicles and 3 stations")
    page.fill("#go select", "60")
    browser.click("#solve")
    page.sees("#best", "Best so far: cost")

    browser.send("Page.reload")
    browser.wait("!document.querySelector('#files li')")
    page.sees("#best", "Best so far: cost")
    browser.click("#keep")
    page.is_drawn()
    plan = page.live["plan"]
    served = [
        {s["id"] for s in route["stops"] if s["kind"] == "customer"} for route in plan["routes"]
    ]
    assert page.lanes == served
    assert f"{plan['cost']:,.2f}" in page.sees("#headlines")
    assert len(browser.each("#map .route")) == len(served)
    for part in ("#map", "#lanes", "#power .canvas", "#stations .track"):
        box = browser.each(part, "e.getBoundingClientRect().toJSON()")[0]
        assert 0 < box["top"] < box["bottom"] < LAPTOP[1], part

    browser.click("#download")
    drivers = openpyxl.load_workbook(page.download("drivers.xlsx", tmp_path))
    cells = [{str(cell) for row in sheet.values for cell in row} for sheet in drivers]
    assert all(
        any(own <= found and not found & (served[i - 1]) for found in cells)
        for i, own in enumerate(served)
    )
    yard = openpyxl.load_workbook(page.download("yard.xlsx", tmp_path)).active
    assert "YX24 ABC" in {cell for row in yard.values for cell in row}
    page.fill("[name=date]", "2027-01-05")
    page.fill("#downloads [name=timezone]", "Europe/London")
    file = page.server.get(f"{page.path}/file").json
    day = ev.Instance.from_dict(file["instance"]), ev.Plan.from_dict(file["plan"])
    # The vans are plugged in on the evening before.
    wanted = ev.ocpp(*day, date="2027-01-04", timezone="Europe/London")
    assert json.loads(page.download("ocpp.json", tmp_path).read_text()) == wanted != []


def test_dropped_sheets_are_corrected_and_solved(page: Page, tmp_path: Path) -> None:
    orders, vans = tmp_path / "a.csv", tmp_path / "b.csv"
    orders.write_text("Ref,Along,y,Boxes,Demand\nA,3,4,2,99\nB,6,8,5,99\n")
    vans.write_text("id,battery_kwh,load_capacity\nvan,50,10\n")
    page.visit()
    page.sees("#drop")
    page.browser.drop(orders, vans)
    assert "--" not in page.sees("#findings .bad", "no column gives consumption")
    assert page.browser.each("#solve", "e.disabled") == [True]
    page.fill("[data-role=vehicles] [name=field]", "range_km")
    page.fill("[data-role=vehicles] [name=cell]", "200")
    page.browser.click("[data-role=vehicles] .defaults button")
    page.sees(".chip", "Range km: 200")
    page.fill("[data-key=Along]", "x")
    page.sees("#findings .bad", "fill in “Depot” above")
    page.fill("[name=depot]", "0, 0")
    page.sees("#summary", "2 orders, 1 vehicle")
    page.fill("[data-key=Boxes]", "demand")
    page.sees("#summary", "2 orders, 1 vehicle")
    menus = page.browser.each("[data-role=places] tbody select", "e.value")
    assert menus == ["id", "x", "y", "demand", "extra"]
    page.browser.click("#solve")
    page.is_drawn()
    assert page.lanes == [{"A", "B"}]
    assert page.live["cost"] == pytest.approx(20)


def test_the_readers_doubts_are_settled_by_buttons(page: Page, tmp_path: Path) -> None:
    (tmp_path / "a.csv").write_text("id,x,y,Weight (kg),Mass (kg)\ndepot,0,0,,\nA,3,4,2,9\n")
    (tmp_path / "b.csv").write_text(
        "id,battery_kwh,range_km,Status\nU,50,200,\nV,50,200,Out of service"
    )
    page.visit()
    page.sees("#drop")
    page.browser.drop(*tmp_path.glob("*.csv"))
    page.sees("#findings .bad button", "Read “Weight (kg)” as: Load to deliver")
    page.browser.click("#findings .bad button")
    page.sees("#summary", "1 order, 1 vehicle")
    page.sees("#findings .warning button", "Count “Out of service” as: in")
    page.browser.click("#findings .warning button")
    page.sees("#summary", "1 order, 2 vehicles")


def test_a_search_is_cancelled(page: Page) -> None:
    job = page.server.post(
        "/v1/jobs", {"instance": ev.generate("city", 60).to_dict(), "time_limit": 600}
    )
    page.visit(f"?job={job.json['id']}")
    page.sees("#best", "Best so far")
    page.browser.click("#abandon")
    page.sees("#toast", "cancelled")
    assert page.server.get(f"/v1/jobs/{job.json['id']}").status == 404
    assert page.browser.value("location.search") == ""


def test_dragging_shows_the_cost_or_the_reason(page: Page) -> None:
    page.show(*cross())
    spot = page.hold(stop("E2"), lane(1))
    reason = page.sees("#ghost.cannot")
    assert re.search(r"13\b.*\b10\b", reason)
    assert "routes[" not in reason
    page.release(spot)
    page.sees("#toast.bad", 'Cannot move "E2" to vehicle 2')
    assert page.live["version"] == 1

    spot = page.hold(stop("E1"), lane(1))
    page.sees("#ghost.can", f"Costs {DETOUR} more")
    page.release(spot)
    page.sees("#toast", f"Moved E1 to vehicle 2 (van): costs {DETOUR} more")
    assert page.lanes == [{"E2"}, {"E1", "N1", "N2"}]

    page.browser.click(stop("N1"))
    page.release(page.hold("#picked circle", ".spare .track"))
    page.sees("#toast", "Moved N1 to the spare van: costs 20.00 more")
    page.browser.click("#undo")
    page.sees("#toast", "undone")
    page.visit(page.browser.value("location.search"))
    page.is_drawn()
    assert page.lanes == [{"E2"}, {"E1", "N1", "N2"}]

    page.browser.click("#improve")
    page.sees("#toast", f"saves {DETOUR}")
    assert sorted(map(sorted, page.lanes)) == [["E1", "E2"], ["N1", "N2"]]


def test_the_keyboard_alone_moves_pins_locks_and_undoes(page: Page) -> None:
    browser = page.browser
    page.show(*cross())

    def tab_to(selector: str) -> None:
        for _ in range(30):
            browser.press("Tab")
            if browser.value(f"document.activeElement.matches({json.dumps(selector)})"):
                return
        raise AssertionError(f"Tab never reaches {selector}")

    tab_to("#lanes button")
    for key in ("ArrowRight", "Enter", "p"):
        browser.press(key)
    page.sees("#toast", "E1 is pinned")
    assert browser.value("document.activeElement.ariaLabel") == "E1, 08:10, pinned"
    page.sees(".offers", "pinned")
    browser.press("z", control=True)
    page.sees(".offers", f"Costs {DETOUR} more on vehicle 2")
    browser.press("m")
    tab_to(".offers button")
    browser.press("Enter")
    page.sees("#toast", "Moved E1 to vehicle 2")
    browser.press("l")
    page.sees(".offers", "Its route, vehicle 2, is locked")
    assert (page.live["pins"], page.live["locks"]) == ([], [1])


def test_a_new_order_is_quoted_and_added(page: Page) -> None:
    page.show(*cross())
    page.browser.click("#new-order")
    for name, value in {"order": "X", "position": "25, 0", "load0": "2", "latest": "08:20"}.items():
        page.fill(f"#order-form [name={name}]", value)
    page.browser.click("#order-form .primary")
    assert "08:25" in page.sees("#order-form .refusal")
    page.fill("#order-form [name=latest]", "08:25")
    page.browser.click("#order-form .primary")
    # It must come first, and the others keep their order: 25 + 15 + 10 + 20 km, in place of 40.
    page.sees("#order-form .offers", "Costs 30.00 more on vehicle 1 (van), at 08:25")
    page.browser.click("#order-form .offers button")
    page.sees("#details h2", "X")
    assert page.lanes[0] == {"E1", "E2", "X"}


def test_an_edit_of_an_outdated_plan_says_so_and_refreshes(page: Page) -> None:
    page.show(*cross())
    page.server.post(f"{page.path}/move", {"version": 1, "customer": "E1", "route": 1})
    page.browser.click(".duty[data-route='0'] .lock")
    assert "not made" in page.sees("#toast.warning", "changed elsewhere")
    assert page.lanes == [{"E2"}, {"E1", "N1", "N2"}]
    assert (page.live["version"], page.live["locks"]) == (2, [])


def test_the_unserved_and_the_late_are_explained_and_text_stays_text(page: Page) -> None:
    late = {"window": (0, 495), "late_cost_per_min": 2, "extra": {"Name": MARKUP}}
    heavy = ev.Customer(MARKUP, x=5, y=5, demand=11)
    instance, _ = cross(heavy, E2=late, name=MARKUP)
    flat = {"battery_kwh": 50, "consumption_kwh_per_km": 0.2, "initial_kwh": 5, "leave_kwh": 40}
    vans = [*instance.vehicle_types, ev.VehicleType("flat", load_capacity=10, **flat)]
    instance = replace(instance, vehicle_types=vans)
    with pytest.warns(ev.InputWarning, match="flat"):
        plan = ev.solve(instance, max_iterations=200).plan
    page.show(instance, plan)
    page.sees("#attention .warning", "flat")
    assert re.search(r"11\b.*\b10\b", page.sees("#unserved li"))
    assert re.search(r"E2 Late by 5 min.*08:20.*10\.00", page.sees("#late li"))
    page.browser.click("#unserved .order")
    page.sees("#details .refusal")
    for selector in ("#title", "#unserved .order", "#details .order"):
        assert page.browser.each(selector) == [MARKUP]
    assert page.browser.each("img, script:not([type])") == []
    policy = page.server.get("/").headers["Content-Security-Policy"]
    assert "default-src 'none'; script-src 'self';" in policy


def test_a_week_is_shown_a_day_at_a_time(page: Page) -> None:
    instance = ev.generate("week", 30)
    page.show(instance, ev.solve(instance, max_iterations=100).plan)
    last = page.browser.each(".stop", "e.ariaLabel.split(',')[0]")[-1]
    assert page.browser.each(stop(last), "e.checkVisibility()") == [False]
    page.fill("#find input", last)
    page.browser.click("#find input")
    page.browser.press("Enter")
    page.browser.click("[data-key=pin]")
    page.sees("#toast", "is pinned")
    days = page.browser.each("#lanes > [data-day]", "e.checkVisibility()")
    assert days == [False] * (len(days) - 1) + [True]


def test_a_thousand_orders_stay_quick(page: Page) -> None:
    instance = ev.generate("city", 1000)
    page.show(instance, ev.solve(instance, max_iterations=50).plan)
    assert sum(map(len, page.lanes)) == 1000
    page.browser.send("Performance.enable")

    def count(name: str) -> float:
        metrics = page.browser.send("Performance.getMetrics")["metrics"]
        return next(each["value"] for each in metrics if each["name"] == name)

    before = count("LayoutCount")
    page.browser.click(".stop")
    page.browser.press("p")
    page.sees("#toast", "is pinned")
    # A page is slow by its many elements, or by laying them out anew for each order or vehicle.
    assert page.browser.value("document.querySelectorAll('*').length") < 5000
    assert count("LayoutCount") - before < len(page.lanes)


def test_a_server_with_a_token_roads_and_tiles(
    browser: Browser, strict: Server, maps: osrm.Mock, tmp_path: Path
) -> None:
    (orders := tmp_path / "a.csv").write_text("id,lat,lon\ndepot,50,0\nA,50,0.1\n")
    (vans := tmp_path / "b.csv").write_text("id,battery_kwh,range_km\nvan,50,200\n")
    page = Page(browser, strict)
    page.visit()
    for token, words in (("wrong", "has it"), (TOKEN, "not its token")):
        page.sees("#token", words)
        page.fill("#token input", token)
        browser.press("Enter")
    browser.drop(orders, vans)
    page.sees("#summary", "1 order")
    browser.click("#solve")
    page.is_drawn()
    # On those roads, a degree is 100 km.
    page.sees("#headlines", "20 km")
    browser.click("#new-order")
    for name, value in {"order": "B", "position": "50, 0.25"}.items():
        page.fill(f"#order-form [name={name}]", value)
    browser.press("Enter")
    page.sees("#order-form .offers", "Costs 30.00 more")
    page.sees(".attribution", "Us")
    assert maps.asked
    assert not any(TOKEN in url for url in browser.requests)
    browser.click("#download")
    assert page.download("drivers.xlsx", tmp_path).read_bytes().startswith(b"PK")
    assert strict.get(page.path.replace("v1", "page") + "/drawing", NO_TOKEN).status == 401
    assert strict.post("/page/read", {}, NO_TOKEN).status == 401
