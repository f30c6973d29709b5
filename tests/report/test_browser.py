"""The page in headless Chromium."""

import re
import threading
from collections.abc import Callable, Iterator
from dataclasses import replace
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest

import evrp_heri as ev
from tests.support.browser import Browser
from tests.support.days import (
    HOSTILE,
    ORDER,
    fleet,
    hostile,
    odd_days,
    on_the_globe,
    queue,
    searched,
)
from tests.support.rosters import MONDAY, night, week
from tests.support.yards import shared_night

Show = Callable[..., Browser]
APART = {"B": {"x": 48, "y": 6, "extra": {"name": "Bakery"}}, "S": {"y": -20}}
CHOSEN = "e.dataset.vehicle"


@pytest.fixture
def show(browser: Browser, tmp_path: Path) -> Iterator[Show]:
    """Whatever a test does on the page, there must be no error and no request."""
    path = tmp_path / "report.html"

    def open_report(checked: ev.Result | ev.Verdict, width: int = 1280) -> Browser:
        checked.write_report(path)
        browser.open(path, width)
        return browser

    yield open_report
    assert (browser.errors, browser.requests) == ([], [path.as_uri()])


def tooltip(page: Browser) -> str:
    return page.each("#tooltip", "e.hidden ? '' : e.textContent")[0]


def sight(page: Browser) -> list[float]:
    return [float(part) for part in page.each("#map", "e.getAttribute('viewBox')")[0].split()]


def test_a_chosen_vehicle_is_highlighted_everywhere(show: Show) -> None:
    page = show(searched(queue()))
    page.click(".bar.wait")
    assert "Waits 4 min for vehicle 1" in tooltip(page)
    for part in (".route", "#fleet tr", ".bar:not(.wait)", ".turns li", "figure", ".list[open]"):
        assert page.each(f"{part}.chosen", CHOSEN) == ["2"]
    assert page.each(".bar.ahead", CHOSEN) == ["1"]
    assert page.each(".route", "getComputedStyle(e).opacity") == ["0.16", "1"]
    assert page.each("#choice", "e.value") == ["2"]
    page.click(".list summary")
    assert page.each(".list[open], .route.chosen", CHOSEN) == ["1", "1"]


def test_the_keyboard_chooses_and_moves_the_map(show: Show) -> None:
    page = show(queue())
    page.each("#fleet button[tabindex='0']", "e.focus()")
    for key, pressed in [("Enter", ["1"]), ("ArrowDown", ["2"]), ("Escape", [])]:
        page.press(key)
        assert page.each("[aria-pressed=true] .badge") == pressed
    whole = sight(page)
    page.each("#map", "e.focus()")
    page.press("+")
    zoomed = sight(page)
    page.press("ArrowRight")
    assert zoomed[2] == pytest.approx(whole[2] / 1.6)
    assert sight(page)[0] > zoomed[0]
    page.press("0")
    assert sight(page) == whole


def test_the_map_follows_the_mouse_and_its_scale_is_true(show: Show) -> None:
    page = show(queue(**APART))
    x, y = page.middle(".route[data-vehicle='2'] .dots")
    page.mouse("Moved", x, y)
    assert tooltip(page).startswith("B\nname: Bakery\nVehicle 2, stop 2")
    page.click(".route[data-vehicle='2'] .dots")
    assert page.each(".route.chosen", CHOSEN) == ["2"]

    page.mouse("Wheel", x, y, deltaX=0, deltaY=-300)
    page.mouse("Pressed", x, y, button="left")
    page.mouse("Moved", x - 40, y + 30, button="left")
    page.mouse("Released", x - 40, y + 30, button="left")
    assert page.middle(".chosen .dots") == pytest.approx((x - 40, y + 30), abs=2)
    assert page.each("#map.zoomed .route.chosen", CHOSEN) == ["2"]

    charger, _, depot = page.each(".site", "e.getScreenCTM().e")
    km = float(page.each("#scale text")[0].removesuffix(" km"))
    bar = page.each("#scale path", "e.getBoundingClientRect().width")[0]
    assert bar / km == pytest.approx((charger - depot) / 50, rel=0.01)


def test_fingers_tap_and_pinch(show: Show) -> None:
    page = show(queue(**APART), width=375)
    x, y = page.middle(".route[data-vehicle='2'] .dots")
    page.touch("Start", (x - 6, y - 6))
    page.touch("End")
    assert tooltip(page).startswith("B\n")
    whole = sight(page)
    page.touch("Start", (150, y), (200, y))
    page.touch("Move", (125, y), (225, y))
    page.touch("End")
    assert sight(page)[2] == pytest.approx(whole[2] / 2, rel=0.05)


def fits(page: Browser, width: int) -> bool:
    """Whether neither the page nor a box on it scrolls sideways."""
    page.each(".list", "e.open = true")
    hidden = page.each(".scrolls, .card", "e.scrollWidth - e.clientWidth")
    return page.value("document.documentElement.scrollWidth") <= width and max(hidden) <= 1


@pytest.mark.parametrize("width", [320, 700])
def test_hostile_text_stays_text_and_fits(show: Show, width: int) -> None:
    page = show(hostile(), width)
    page.click(".bar")
    assert tooltip(page).startswith(f"{HOSTILE[1]}\n{HOSTILE[2]}: {HOSTILE[0]}")
    ids = page.each(".list tbody th, #unserved b", "e.firstChild.textContent.trim()")
    assert set(ids) == set(HOSTILE)
    assert page.value("[document.title, document.scripts.length, document.images.length]") == [
        " ".join(HOSTILE),
        2,
        0,
    ]
    assert fits(page, width)


@pytest.mark.parametrize("name", odd_days())
def test_odd_days_work_on_a_phone(show: Show, name: str) -> None:
    page = show(searched(odd_days()[name]), width=360)
    page.each("#fleet tr", "e.click()")
    assert re.fullmatch(r"[125]0* k?m", page.each("#scale text")[0])
    assert page.value("document.documentElement.scrollWidth") == 360


def test_one_of_a_hundred_vehicles_is_brought_into_sight(show: Show) -> None:
    page = show(fleet(100, 10), width=375)
    page.each("#choice", "(e.value = 90, e.dispatchEvent(new Event('change')))")
    assert page.each("#order text") == [str(stop) for stop in range(1, 12)]
    top = "e.getBoundingClientRect().top - e.closest('.scrolls').getBoundingClientRect().top"
    assert [0 <= gap < 340 for gap in page.each("tr.chosen, figure.chosen", top)] == [True] * 3
    assert page.value("document.documentElement.scrollWidth") == 375


BOXES = "e.getBoundingClientRect().toJSON()"


def meet(a: dict[str, float], b: dict[str, float], slack: float = 1.5) -> bool:
    sides = (("left", "right"), ("top", "bottom"))
    return all(a[low] + slack < b[high] and b[low] + slack < a[high] for low, high in sides)


def test_every_route_is_numbered_and_no_label_covers_a_stop(show: Show) -> None:
    page = show(ev.solve(ev.generate("city", 150), max_iterations=1, threads=1))
    labels = page.each(".number:not(.covered) circle, .label.name:not(.covered)", BOXES)
    stops = page.each(
        "#map-data",
        "JSON.parse(e.textContent).places.map(([x, y]) => "
        "new DOMPoint(x, y).matrixTransform(map.getScreenCTM()).toJSON())",
    )[0]
    dots = [{"left": p["x"], "right": p["x"], "top": p["y"], "bottom": p["y"]} for p in stops]
    assert page.each(".number:not(.covered)") == page.each("#fleet .badge")
    assert not [label for label in labels if any(meet(label, dot) for dot in dots)]


def test_a_charger_at_the_depot_shows(show: Show) -> None:
    charger, _, depot = show(queue(P={"x": 0})).each(".site", BOXES)
    assert not meet(charger, depot)


def test_a_long_list_shows_that_it_scrolls_and_keeps_its_names(show: Show) -> None:
    page = show(fleet(30, 2), width=360)
    assert min(page.each(".fleet .type", "e.offsetWidth")) > 10
    assert page.each(".fleet .has-more", "getComputedStyle(e, '::after').display") == ["block"]
    page.each(".fleet .scrolls", "e.scrollTop = 1e4")
    page.value("null")
    assert page.each(".fleet .has-more") == []


class Tiles(BaseHTTPRequestHandler):
    def do_GET(self) -> None:
        self.send_response(200)
        self.send_header("Content-Type", "image/svg+xml")
        self.end_headers()
        self.wfile.write(b'<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"/>')


def test_a_base_map_lies_under_the_places(browser: Browser, tmp_path: Path) -> None:
    # The depot is on the corner that the four tiles of zoom level 1 share, as on every level.
    spots = {"D": (0, 0), "P": (0.1, 0.1), "A": (0.2, -0.1), "B": (-0.1, 0.2), "S": (-0.2, 0)}
    with ThreadingHTTPServer(("127.0.0.1", 0), Tiles) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        address = f"http://127.0.0.1:{server.server_port}"
        tiles = {"tiles": address + "/{z}/{x}/{y}.png", "attribution": "<b>Makers</b>"}
        on_the_globe(**spots).write_report(path := tmp_path / "report.html", **tiles)
        browser.open(path)
        found = dict(browser.each("#base image", f"[e.getAttribute('href'), {BOXES}]"))
        # An answer that came later would count against the next page.
        browser.value("Promise.allSettled([...base.children].map((tile) => tile.decode()))")
        server.shutdown()
    depot = browser.each(".site", "[e.getScreenCTM().e, e.getScreenCTM().f]")[-1]
    (level,) = {int(tile.split("/")[-3]) for tile in found}
    corner = found[f"{address}/{level}/{2 ** (level - 1)}/{2 ** (level - 1)}.png"]
    assert 180 < corner["width"] < 363
    assert [corner["x"], corner["y"]] == pytest.approx(depot, abs=1)
    assert set(browser.requests) == {path.as_uri(), *found}
    assert browser.errors == []
    assert browser.each(".attribution") == ["<b>Makers</b>"]


def test_each_driver_gets_a_printed_page(show: Show) -> None:
    def pages() -> int:
        return len(re.findall(rb"/Type /Page\b", page.pdf()))

    page = show(fleet(3, 10))
    page.value("void (window.print = () => {})")
    page.click("#print")
    assert pages() == 3
    assert pages() > 3
    page.click("#fleet tr[data-vehicle='2']")
    page.click("#print")
    assert pages() == 1


def test_twenty_stops_with_all_their_columns_print_on_one_page(show: Show) -> None:
    day = fleet(1, 20)
    orders = [
        replace(c, extra=ORDER, demand=25, window=(480, 9000)) for c in day.instance.customers
    ]
    page = show(ev.check(replace(day.instance, customers=orders), day.plan))
    page.value("void (window.print = () => {})")
    page.click("#print")
    assert len(re.findall(rb"/Type /Page\b", page.pdf())) == 1


def test_a_notebook_cell_keeps_the_report_to_itself(browser: Browser, tmp_path: Path) -> None:
    path = tmp_path / "notebook.html"
    path.write_text(f"<!DOCTYPE html><meta charset=utf-8>{hostile()._repr_html_()}", "utf-8")
    browser.open(path)
    assert browser.each("b") == [" ".join(HOSTILE)]
    assert browser.each("script, style, img") == []
    assert browser.each("iframe", "e.srcdoc.includes('id=\"map\"')") == [True]
    assert (browser.errors, browser.requests) == ([], [path.as_uri()])


@pytest.mark.parametrize("width", [360, 1280])
def test_the_yard_schedule_fits_the_screen_and_prints_alone(show: Show, width: int) -> None:
    page = show(shared_night(), width)
    assert page.value("document.documentElement.scrollWidth") <= width
    page.value("window.print = () => {}")
    page.click("#print-yard")
    page.send("Emulation.setEmulatedMedia", media="print")
    shown = page.each("main > *", "e.checkVisibility() && (e.id || e.className)")
    page.send("Emulation.setEmulatedMedia", media="")
    assert list(filter(None, shown)) == ["yard"]


def test_a_vans_power_tells_whose_it_is(show: Show) -> None:
    page = show(night(**MONDAY))
    page.click("#power .band[data-vehicle='1']")
    assert tooltip(page) == (
        "Vehicle 1: a\nAC, Mon 18:00 to Tue 02:00\n20 kWh at the meter, at up to 10 kW"
    )
    assert page.each("#yard tr.chosen", CHOSEN) == ["1"]


def test_a_week_is_shown_and_printed_by_day(show: Show) -> None:
    def days() -> set[str]:
        shown = "getComputedStyle(e).display == 'none' ? '' : e.dataset.day"
        return set(page.each("[data-day]", shown)) - {""}

    def pages(button: str) -> int:
        page.click(button)
        return len(re.findall(rb"/Type /Page\b", page.pdf()))

    page = show(week(vans=3))
    page.value("void (window.print = () => {})")
    assert days() == {"1"}
    page.click(".roster [data-vehicle='3'] [data-opens='2']")
    assert (days(), page.each("#choice", "e.value")) == ({"2"}, ["3"])
    assert page.each("#order text") == ["1", "2"]
    page.press("Escape")
    assert (pages("#print"), pages("#print-yard")) == (3, 1)
    page.each("#day", "(e.value = '', e.dispatchEvent(new Event('change')))")
    assert (days(), pages("#print"), pages("#print-yard")) == ({"1", "2", "3"}, 9, 3)


def test_a_week_fits_a_phone(show: Show) -> None:
    page = show(week(**MONDAY), 360)
    assert page.value("document.documentElement.scrollWidth") == 360
