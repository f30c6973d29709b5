"""Warnings about an instance that is valid, but probably not what its author meant."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from evrp_heri._errors import warn
from evrp_heri._model.amounts import UNNAMED, figure, names_in
from evrp_heri._model.instance import Instance, dimensions_of, places_of
from evrp_heri._model.places import Charger, Place, windows_of
from evrp_heri._model.summary import some
from evrp_heri._model.travel import Euclidean, Matrix
from evrp_heri._model.vehicles import VehicleType, battery_of, consumption_of, shifts_of
from evrp_heri._validation import shown
from evrp_heri._validation.rules import ANY_TIME
from evrp_heri.formats._globe import straight_km
from evrp_heri.formats._tables.clock import DAY, as_clock

# South, north, west and east edges of the seas and ice where swapping puts well-peopled regions.
_DESERTED = (
    (-90, -60, -180, 360),
    (72, 90, -180, 360),
    (-60, -30, -45, 10),
    (-11, 14.5, 51.5, 72),
    (-11, 0, 44, 51.5),
    (0, 4, 48.2, 51.5),
)
_FAR_KM = 300
_MOST_SAMPLED = 300
_LEAST_BATTERY_KWH = 5
# Few plans last this long, but in seconds it is only 1:12 at night.
_LATE = 3 * DAY
_HOURS = "by minute 24; if these are hours, write them like"


def warn_if_implausible(instance: Instance, name: str, *, by_clock: bool = False) -> None:
    """With `by_clock`, windows were written as times of day, and have no other reading."""
    places = places_of(instance)
    is_week = by_clock or any(vehicle.shifts for vehicle in instance.vehicle_types)
    late = np.inf if is_week else _LATE
    for doubt in (*_positions(places), *_travel(instance, places), *_amounts(instance, late)):
        warn(f"{name}: {doubt}")
    if of_windows := _windows(instance, by_clock, late):
        warn(f"{name}: {of_windows}")
    warn_of_shares(instance, name)


def warn_of_shares(instance: Instance, name: str) -> None:
    for field, items in (
        ("max_charge_kw", instance.vehicle_types),
        ("power_kw", instance.stations),
    ):
        curves = ((item, getattr(item, field, 0)) for item in items)
        if found := [item for item, kw in curves if isinstance(kw, tuple) and kw[-1][0] >= 1]:
            warn(
                f"{name}: {some(found)}: {field} has a step from 100 %, which never applies; each "
                "power holds up to the next step, so write a sloping line as several steps"
            )
    for field in ("initial_kwh", "reserve_kwh", "end_kwh", "leave_kwh"):
        # A van that starts with 1 is meant to be full, but 1 kWh is a likely reserve.
        most = 0.4 if field == "reserve_kwh" else 1
        # One that is under way may well be that low.
        kinds = (v for v in instance.vehicle_types if field != "initial_kwh" or not v.start_at)
        large = (v for v in kinds if battery_of(v) >= _LEAST_BATTERY_KWH)
        if vehicles := [v for v in large if 0 < (getattr(v, field) or 0) <= most]:
            share, size = getattr(vehicles[0], field), battery_of(vehicles[0])
            warn(
                f"{name}: {some(vehicles)}: {field} is {share:g}, which looks like a share; "
                f"{100 * share:g} % of the battery is {share * size:g} kWh"
            )


def _positions(places: list[Place]) -> Iterator[str]:
    places = [place for place in places if place.lat is not None]
    if not places:
        return
    points = np.array([(place.lat, place.lon) for place in places])
    centre = lat, lon = np.quantile(points, 0.5, axis=0, method="lower")
    if abs(lon) < 72 and any(s <= lat <= n and w <= lon <= e for s, n, w, e in _DESERTED):
        yield f"the places lie in sea or ice, at {lat:g}, {lon:g}; are lat and lon swapped?"
    away = straight_km(points, centre)
    is_far = away > max(_FAR_KM, 10 * float(np.median(away)))
    fits_swapped = straight_km(points[:, ::-1], centre) < away / 5
    for chosen, question in (
        (is_far & fits_swapped, "are lat and lon swapped there?"),
        (is_far & ~fits_swapped, "is the position right?"),
    ):
        if far := [places[index] for index in np.flatnonzero(chosen)]:
            yield f"{some(far)}: {away[chosen][0]:,.0f} km from the other places; {question}"


def _travel(instance: Instance, places: list[Place]) -> Iterator[str]:
    travel = instance.travel
    if isinstance(travel, Matrix):
        yield from _roads(travel, places)
        return
    if not 3 <= travel.speed_kmh <= 200:
        yield f"speed_kmh is {travel.speed_kmh:g}; is that km an hour?"
    if isinstance(travel, Euclidean) and len(places) > 2:
        points = np.array([(place.x, place.y) for place in places])
        span, size = np.ptp(points, axis=0).max(), np.abs(points).max()
        if span > 3000:
            yield f'x and y span {span:,.0f} km; for metres, name them "x (m)" and "y (m)"'
        elif 0 < span < 2 and 5 < size <= 180:
            yield "x and y look like degrees, but are read as km; name the columns lon and lat"


def _roads(matrix: Matrix, places: list[Place]) -> Iterator[str]:
    row = {name: index for index, name in enumerate(matrix.ids)}
    rows = [row[place.id] for place in places]
    sample = slice(None, None, len(places) // _MOST_SAMPLED + 1)
    km, minutes = (t[np.ix_(rows, rows[sample])] for t in (matrix.distance_km, matrix.duration_min))
    if len(places) > 2 and not km.any():
        yield "every distance in the matrix is 0"
    is_road = (km > 0) & (minutes > 1e-9) & np.isfinite(km + minutes)
    if not is_road.any():
        return
    speed = 60 * np.median(km[is_road] / minutes[is_road])
    if not 3 <= speed <= 200:
        yield f"the matrices give a speed of {speed:,.1f} km/h; are they in metres or seconds?"
    elif (leg := np.median(km[is_road])) > 2000:
        yield f"a typical distance in the matrix is {leg:,.0f} km; is it in metres?"
    if all(place.lat is not None for place in places):
        points = np.array([(place.lat, place.lon) for place in places])
        straight = straight_km(points[:, None], points[sample])
        is_short = km < 0.8 * straight - 0.3
        if is_short[is_road].mean() > 0.05:
            yield (
                "many roads in the matrix are shorter than the straight line; are its rows in "
                "another order than the places, is it in miles, or are lat and lon swapped?"
            )
        elif len(odd := np.flatnonzero((is_short & is_road).mean(axis=1) > 0.1)):
            yield (
                f"{some([places[index] for index in odd])}: many roads from there are shorter "
                "than the straight line; are the position and the row in the matrix right?"
            )
        if len(free := np.argwhere((km == 0) & (straight > 1))):
            start, end = places[free[0][0]], places[sample][free[0][1]]
            yield (
                f"the matrix has 0 km from {shown(start.id)} to {shown(end.id)}, which are "
                f"{straight[tuple(free[0])]:,.1f} km apart; 0 does not mean no road"
            )


class _Timed(NamedTuple):
    """A customer, from the opening of its first window to the close of its last."""

    id: str
    window: tuple[float, float]


def _windows(instance: Instance, by_clock: bool, too_late: float) -> str | None:
    spans = ((c.id, windows_of(c)) for c in instance.customers if c.windows or c.window != ANY_TIME)
    timed = [_Timed(name, (windows[0][0], windows[-1][1])) for name, windows in spans]
    times = np.array([time for customer in timed for time in customer.window if 0 < time < np.inf])
    if not len(times):
        return None
    ends = [c.window[1] for c in timed if c.window[1] < np.inf]
    if max(ends or times) <= 24:
        return f"every window {'ends' if ends else 'opens'} {_HOURS} 8:00"
    # A single late end may stand for none, but a single late start is meant.
    late = max(np.quantile(times, 0.5, method="lower"), *(c.window[0] for c in timed))
    if too_late < late <= 120 * DAY:
        return (
            f"a window is at minute {late:,.0f}, on day {late // DAY + 1:.0f}; if "
            f'these are seconds, add "(s)" to the header, or write them like '
            f"{as_clock(late / 60)}"
        )
    are_quarters = (
        np.isin(times % 100, (0, 15, 30, 45)).all() and times.min() >= 400 and not by_clock
    )
    if are_quarters and times.max() <= 2400 and (times % 15).any() and (times % 100 == 0).any():
        first = times[times % 15 > 0][0]
        return (
            f"the windows are read as minutes, so {first:g} is {as_clock(first)}; "
            f"if it means {first // 100:.0f}:{first % 100:02.0f}, write it so"
        )
    shifts = [shift for vehicle in instance.vehicle_types for shift in shifts_of(vehicle)]
    opens, closes = min(start for start, _ in shifts), max(end for _, end in shifts)
    if early := [customer for customer in timed if customer.window[1] < opens]:
        start, end = early[0].window
        is_afternoon = end < DAY / 2 and opens < end + DAY / 2
        return (
            f"{some(early)}: the window closes at {as_clock(end)}, before any shift starts at "
            f"{as_clock(opens)}; for the next day, write {as_clock(start + DAY)} to "
            f"{as_clock(end + DAY)}" + ', and for the afternoon add "pm"' * is_afternoon
        )
    if closes > 24 and (after := [customer for customer in timed if customer.window[0] > closes]):
        return (
            f"{some(after)}: the window opens at {as_clock(after[0].window[0])}, after every "
            f"shift has ended at {as_clock(closes)}"
        )
    return None


def _full_load_kwh_per_km(vehicle: VehicleType) -> float:
    """Of the dimensions that its capacity limits."""
    weights, rooms = vehicle.load_kwh_per_km, vehicle.load_capacity
    pairs = ((figure(weights, n), figure(rooms, n)) for n in names_in([weights]) or [UNNAMED])
    return sum(kwh * room for kwh, room in pairs if room < np.inf)


def _by_24(steps: Any) -> bool:
    return isinstance(steps, tuple) and bool(0 < steps[-1][0] <= 24)


def _amounts(instance: Instance, too_late: float) -> Iterator[str]:
    vehicles, customers = instance.vehicle_types, instance.customers
    chargers = [station for station in instance.stations if isinstance(station, Charger)]
    if 0 < max((c.service_min for c in customers), default=0) < 0.5:
        yield "every service takes under a minute; is service_min in hours or fractions of a day?"
    if customers and (service := np.median([c.service_min for c in customers])) >= 180:
        yield f"a typical service takes {service:g} minutes; is service_min in seconds?"
    for dimension in dimensions_of(instance) if customers else ():
        largest = max(figure(vehicle.load_capacity, dimension, np.inf) for vehicle in vehicles)
        for field in ("demand", "pickup"):
            if np.median([figure(getattr(c, field), dimension) for c in customers]) > largest:
                which = f"{field}s in {shown(dimension)}" if dimension else f"{field}s"
                yield f"most {which} exceed every load_capacity; are both in the same unit?"
    released = [customer for customer in customers if customer.release_min]
    doubts: dict[str, Sequence[Any]] = {
        f"the shift ends {_HOURS} 8:00": [v for v in vehicles if shifts_of(v)[-1][1] <= 24],
        "the shift starts after three days; is it in seconds?": [
            v for v in vehicles if v.shift[0] > too_late
        ],
        f"a break's window ends {_HOURS} 12:00": [
            v for v in vehicles if any(rest.window[1] <= 24 for rest in v.breaks)
        ],
        "a break takes at most a minute; is duration_min in hours?": [
            v for v in vehicles if any(0 < rest.duration_min <= 1 for rest in v.breaks)
        ],
        f"every release_min is {_HOURS} 8:00": released
        * all(c.release_min <= 24 for c in released),
        "battery_kwh is over 2,000; is it in Wh?": [v for v in vehicles if battery_of(v) > 2000],
        "consumption_kwh_per_km is over 5; is it per 100 km, or in Wh?": [
            v for v in vehicles if consumption_of(v) > 5
        ],
        "power_kw is over 2,000; is it in W?": [c for c in chargers if np.max(c.power_kw) > 2000],
        "load_kwh_per_km makes a full vehicle use over ten times as much; is it in Wh?": [
            v for v in vehicles if _full_load_kwh_per_km(v) > 10 * consumption_of(v) > 0
        ],
        "site_kw is over 20,000; is it in W?": [
            c for c in chargers if 20_000 < np.ravel(c.site_kw)[-1] < np.inf
        ],
        f"the steps of site_kw end {_HOURS} 17:00": [c for c in chargers if _by_24(c.site_kw)],
        f"the steps of site_load_kw end {_HOURS} 17:00": [
            c for c in chargers if _by_24(c.site_load_kw)
        ],
        f"the price's steps end {_HOURS} 17:00": [
            s for s in instance.stations if _by_24(s.price_per_kwh)
        ],
        "recharge_kw is over 2,000; is it in W?": [
            s for s in instance.stations if (getattr(s, "recharge_kw", 0) or 0) > 2000
        ],
    }
    yield from (f"{some(items)}: {doubt}" for doubt, items in doubts.items() if items)
