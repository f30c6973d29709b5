"""Shares a site's power out in limits that chargers take, as near to the plan as can be."""

import math
from collections.abc import Iterator
from enum import Enum, auto

import numpy as np

from evrp_heri._errors import InputError, contradiction
from evrp_heri._model.summary import count
from evrp_heri._ocpp.shapes import following, rebuilt, rounded_down
from evrp_heri._ocpp.stays import HAIR, Limits, Stay, period_count
from evrp_heri._ocpp.warnings import floor_advice
from evrp_heri._ocpp.yards import Yard, prices_of
from evrp_heri._validation import shown

_ORDERS = 4


class _Way(Enum):
    # Each stay keeps what the plan gives it, and takes more of what is spare.
    ROUNDED_UP = auto()
    FRUGAL = auto()
    # The stays take the site afresh in the order in which they end: at even power, or at once.
    EVEN = auto()
    SOONEST = auto()

    @property
    def follows(self) -> bool:
        return self in (_Way.ROUNDED_UP, _Way.FRUGAL)


def limits_for(yard: Yard, most_periods: int | None) -> dict[Stay, Limits]:
    """Their sum is within the site's limit in every second.

    A vehicle lacks energy only if no way is found to avoid it, and no more than rounding takes.
    """
    periods = _periods_by_stay(yard, most_periods)
    ways = [(ceiling, way, False) for ceiling, way in _attempts(yard)]
    for ceiling, way, may_lack in [*ways, *((math.inf, way, True) for way in list(_Way)[1:])]:
        order = sorted(yard.stays, key=_idle_min if way.follows else lambda stay: stay.last)
        for _ in range(_ORDERS):
            found = _shared(yard, order, ceiling, way, periods, may_lack)
            if not isinstance(found, Stay):
                return found
            if found is order[0]:
                break
            # Who went short chooses first the next time.
            order.insert(0, order.pop(order.index(found)))
    raise _refusal(yard, order[0], periods, most_periods)


def _attempts(yard: Yard) -> Iterator[tuple[float, _Way]]:
    """Under a demand charge the plan's peak is a ceiling too, for as long as that works."""
    if yard.site.peak_cost_per_kw:
        peak = yard.planned_peak_kw
        yield from ((peak, _Way.ROUNDED_UP), (peak, _Way.FRUGAL))
        rounding = sum(max(stay.tenth_kw for stay in stays) for stays in yard.plugs.values())
        yield from ((peak + rounding, way) for way in _Way)
    yield from ((math.inf, way) for way in _Way)


def _periods_by_stay(yard: Yard, most: int | None) -> dict[Stay, int]:
    """A connector's periods go to its stays as the plan uses them, and the rest evenly."""
    if most is None:
        return {stay: stay.last - stay.first for stay in yard.stays}
    periods: dict[Stay, int] = {}
    for (charger, plug), stays in yard.plugs.items():
        # There is a 0 before each stay, and one after the last.
        if (spare := most - len(stays) - 1) < len(stays):
            raise contradiction(
                f"plug {plug} of {shown(charger)} has {count(len(stays), 'charge')}, which with "
                f"the zeros around them take {2 * len(stays) + 1} periods, but the most is {most}"
            )
        shares = {stay: max(period_count(stay.planned()), 1) for stay in stays}
        while sum(shares.values()) > spare:
            shares[max(shares, key=shares.__getitem__)] -= 1
        each, odd = divmod(spare - sum(shares.values()), len(stays))
        periods |= {stay: shares[stay] + each + (at < odd) for at, stay in enumerate(stays)}
    return periods


def _shared(
    yard: Yard,
    order: list[Stay],
    ceiling_kw: float,
    way: _Way,
    periods: dict[Stay, int],
    may_lack: bool,
) -> dict[Stay, Limits] | Stay:
    """All limits, or the first stay that has too little room."""
    spare = yard.spare_kw(ceiling_kw)
    for stay in order if way.follows else ():
        spare[yard.seconds_of(stay)] -= rounded_down(stay) * stay.tenth_kw
    found = {}
    for stay in order:
        own = spare[yard.seconds_of(stay)]
        own += rounded_down(stay) * stay.tenth_kw if way.follows else 0
        room = np.floor(np.clip(own / stay.tenth_kw + HAIR, 0, stay.most)).astype(np.int64)
        room[room < stay.least] = 0
        allowed = stay.seconds_kwh + stay.rounding_kwh * may_lack
        for limits in _candidates(stay, room, way, periods[stay]):
            if period_count(limits) <= periods[stay] and stay.lacking_kwh(limits) <= allowed:
                break
        else:
            return stay
        own -= limits * stay.tenth_kw
        found[stay] = limits
    return found


def _idle_min(stay: Stay) -> float:
    """Who has the least time to spare is the first to round up."""
    return stay.until_min - stay.charge.end_min


def _candidates(stay: Stay, room: Limits, way: _Way, periods: int) -> Iterator[Limits]:
    prices = prices_of(stay)
    if way.follows:
        yield following(stay, room, prices, is_frugal=way is _Way.FRUGAL)
        yield rebuilt(stay, room, prices, periods)
        return
    # Prices are left aside, or one vehicle's cheap hours would block the next.
    flat = np.zeros_like(prices)
    if way is _Way.EVEN and (hours := np.count_nonzero(room) / 3600):
        even = math.ceil(stay.charge.metered_kwh / hours / stay.tenth_kw - HAIR)
        yield rebuilt(stay, np.minimum(room, max(even, stay.least)), flat, periods)
    yield rebuilt(stay, room, flat, periods)


def _refusal(yard: Yard, stay: Stay, periods: dict[Stay, int], most: int | None) -> InputError:
    causes = list(floor_advice(yard))
    if not causes and (low := [each for each in periods if each.is_low()]):
        causes.append(
            f"{low[0].name} takes less than the lowest limit by itself, which the site must still "
            "have room for; state its phases if they are fewer"
        )
    if any(period_count(each.planned()) > periods[each] for each in periods):
        causes.append(f"allow more than {most} periods")
    causes.append(f"{'or ' if causes else ''}make the plan with a site_kw below the real one")
    return contradiction(
        f"{shown(yard.site.id)}: found no limits that keep within the site's and give "
        f"{stay.name} its {stay.kwh:.1f} kWh; {'; '.join(causes)}"
    )
