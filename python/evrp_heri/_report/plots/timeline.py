"""Who holds each plug and bay, and who waits."""

from collections.abc import Sequence
from typing import NamedTuple

from matplotlib.axes import Axes

from evrp_heri._report.plots import style
from evrp_heri._report.view import View
from evrp_heri._report.view.duties import PALETTE, Visit, shade

_MOST_ROWS = 40
_CHARACTER_POINTS = 5


class _Row(NamedTuple):
    label: str
    visits: Sequence[Visit]
    is_queue: bool


def height_inches(view: View) -> float:
    return 1.4 + 0.28 * max(len(_rows(view)[0]), 2)


def draw_stations(view: View, ax: Axes) -> None:
    rows, is_whole = _rows(view)
    style.frame(ax, "Plugs and swap bays" + ("" if is_whole else ", where waits are longest"))
    if not rows:
        style.say(ax, "No station is used.")
        return
    hours = view.station_hours
    minutes_per_point = (hours.high - hours.low) / (0.85 * ax.bbox.width * 72 / ax.figure.dpi)
    for height, row in enumerate(rows):
        spans = [(v.queued_from, v.start) if row.is_queue else (v.start, v.end) for v in row.visits]
        colours = [style.colour(visit.vehicle) for visit in row.visits]
        ax.broken_barh(
            [(start, max(end - start, 2 * minutes_per_point)) for start, end in spans],
            (height - 0.38, 0.76),
            facecolors="white" if row.is_queue else colours,
            edgecolors=colours if row.is_queue else "white",
            hatch="////" if row.is_queue else None,
            linewidth=0.7,
            linestyle=[":" if row.is_queue and v.is_spared else "-" for v in row.visits],
        )
        for visit, (start, end) in zip(row.visits, spans, strict=True):
            room = (end - start) / minutes_per_point / _CHARACTER_POINTS
            _label(ax, visit, row.is_queue, (start + end) / 2, height, room)
    ax.set_yticks(range(len(rows)), [row.label for row in rows], **style.LITERAL)
    ax.set_ylim(len(rows) - 0.4, -0.6)
    style.use_x(ax, hours)
    ax.fill([], [], color=style.ACCENT, label="In use, with the\nvehicle's number")
    ax.fill(
        [],
        [],
        facecolor="white",
        edgecolor=style.ACCENT,
        hatch="////",
        label="Queue; dotted if it is\navoided by coming later",
    )
    style.legend(ax)


def _label(ax: Axes, visit: Visit, is_queue: bool, x: float, y: float, room: float) -> None:
    """The longest wording that fits in `room` characters."""
    number = str(visit.vehicle)
    ahead = ", ".join(str(other.vehicle) for other in visit.ahead) or visit.waits_for
    ahead = "" if visit.is_spared else ahead
    waits = [f"{number} {visit.waiting}", *[f"{number} for {ahead}"] * bool(ahead)]
    wordings = [*waits, number] if is_queue else [number]
    if words := next((words for words in wordings if len(words) <= room), None):
        ink = style.INK if is_queue else PALETTE[shade(visit.vehicle)][1]
        box = {"facecolor": "white", "edgecolor": "none", "pad": 0.5} if is_queue else None
        ax.text(x, y, words, ha="center", va="center", fontsize=7.5, color=ink, bbox=box)


def _rows(view: View) -> tuple[list[_Row], bool]:
    """As many rows as can be read, and whether that is all."""
    stations = view.stations
    is_whole = sum(len(s.lanes) + len(s.queues) for s in stations) <= _MOST_ROWS
    rows = []
    for station in stations if is_whole else sorted(stations, key=lambda s: -s.wait_min):
        name = style.short(station.place.id)
        for lane in station.lanes:
            label = f"{name}, {station.unit} {lane[0].stop.plug or 1}"
            rows.append(_Row(label, lane, is_queue=False))
        rows += [_Row(f"{name}, queue", queue, is_queue=True) for queue in station.queues]
    return rows[:_MOST_ROWS], is_whole
