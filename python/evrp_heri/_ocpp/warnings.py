"""Where the profiles depart from the plan, or may not do what their sender expects."""

import datetime as dt
import math
from collections.abc import Iterator, Mapping, Sequence

from evrp_heri._model.clocks import on_the_clocks
from evrp_heri._model.instance import Instance
from evrp_heri._model.power import Draw, as_steps, value_at
from evrp_heri._ocpp.stays import LEAST_AMPERES, USUAL_PHASES, Electrics, Limits, Stay
from evrp_heri._ocpp.yards import Yard
from evrp_heri._validation import shown

# 32 A on one phase.
_ONE_PHASE_KW = 7.5
# Profiles that cost this share more than the plan are worth a word.
_DEARER = 0.01


def warnings_about(
    instance: Instance,
    yard: Yard,
    limits: Mapping[Stay, Limits],
    electrics: Electrics,
    midnight: dt.datetime,
) -> Iterator[str]:
    words = [
        *floor_advice(yard),
        *_lacking(limits),
        *_dearer(yard, limits),
        *_phases(yard, electrics),
        *_currents(yard, electrics),
    ]
    if any(since < yard.last / 60 for charger in yard.chargers for since, _ in charger.busy):
        words.append("the profiles leave no power for whoever holds a plug in a busy span")
    if instance.date is None and (put_on := on_the_clocks(midnight, end := yard.last / 60) - end):
        words.append(
            "the clocks change during the profiles; the plan's minutes are taken as real ones, so "
            f"the clocks then show {abs(put_on):.0f} minutes {'more' if put_on > 0 else 'less'}"
        )
    return (f"{shown(yard.site.id)}: {text}" for text in words)


def _names(stays: Sequence[Stay]) -> str:
    return stays[0].name + (f" and {len(stays) - 1} more" if stays[1:] else "")


def floor_advice(yard: Yard) -> Iterator[str]:
    low = [stay for stay in yard.stays if stay.is_low() and _is_throttled_low(stay)]
    for charger in yard.chargers:
        if throttled := [s for s in low if s.charger is charger]:
            kw = max(stay.least * stay.tenth_kw for stay in throttled) * charger.efficiency
            yield (
                f"the plan throttles {_names(throttled)} below {LEAST_AMPERES} A, where a charger "
                f"stops, so the limits cannot follow it; give {shown(charger.id)} a min_kw of "
                f"{math.ceil(100 * kw - 1e-6) / 100:g} and plan again"
            )


def _is_throttled_low(stay: Stay) -> bool:
    """Below 6 A by the plan's choice, and not by the vehicle's own curve."""
    least_kw = LEAST_AMPERES * stay.ampere_kw * stay.charger.efficiency - 1e-6
    middles = ((draw.start_min + draw.end_min) / 2 for draw in stay.charge.draws)
    return any(value_at(stay.throttle, minute) < least_kw for minute in middles)


def _lacking(limits: Mapping[Stay, Limits]) -> Iterator[str]:
    lacks = {stay: stay.lacking_kwh(limits[stay]) for stay in limits}
    if short := sorted((s for s in lacks if lacks[s] > s.seconds_kwh), key=lambda s: -lacks[s]):
        yield (
            f"the plan leaves no room to round in, so up to {lacks[short[0]]:.3f} kWh are lacking "
            f"for {_names(short)}; use watts, or plan with a reserve_kwh that covers it"
        )


def _dearer(yard: Yard, limits: Mapping[Stay, Limits]) -> Iterator[str]:
    def cost(draws: Mapping[Stay, Sequence[Draw]]) -> float:
        peak = yard.peak_kw([draw for each in draws.values() for draw in each])
        energy = sum(_cost(stay, draw) for stay in draws for draw in draws[stay])
        return energy + yard.site.peak_cost_per_kw * (peak - yard.peak_kw([]))

    planned = cost({stay: stay.charge.draws for stay in limits})
    extra = cost({stay: stay.draws(limits[stay]) for stay in limits}) - planned
    if extra > max(_DEARER * abs(planned), 0.01):
        yield f"charging by the profiles costs {extra:,.2f} more than the plan's {planned:,.2f}"


def _cost(stay: Stay, draw: Draw) -> float:
    steps = as_steps(stay.charger.price_per_kwh)
    ends = [*(since for since, _ in steps[1:]), math.inf]
    return sum(
        price * draw.metered_kw * max(min(until, draw.end_min) - max(since, draw.start_min), 0) / 60
        for (since, price), until in zip(steps, ends, strict=True)
    )


def _phases(yard: Yard, electrics: Electrics) -> Iterator[str]:
    on_ac = [stay for stay in yard.stays if stay.charger.current == "ac"]
    unstated = (stay for stay in on_ac if stay.vehicle.id not in electrics.phases)
    if small := [s for s in unstated if s.vehicle.max_ac_kw < _ONE_PHASE_KW and s.unit == "A"]:
        yield (
            f"three phases are assumed for {_names(small)}, but a max_ac_kw of "
            f"{small[0].vehicle.max_ac_kw:g} is usually on one, where these limits give a third "
            "of the power; state it with --phases or phases="
        )
    if starved := [stay for stay in on_ac if _exceeds_a_phase(stay)]:
        yield (
            f"on fewer than three phases, the plan's power for {_names(starved)} takes more "
            f"amperes than {shown(starved[0].charger.id)} has, if it spreads its power_kw over "
            "three; if so, lower the max_ac_kw and plan again"
        )


def _exceeds_a_phase(stay: Stay) -> bool:
    power = max(kw for _, kw in as_steps(stay.charger.power_kw))
    most = 1.02 * power * stay.phases / USUAL_PHASES
    return power > _ONE_PHASE_KW and any(draw.kw > most for draw in stay.charge.draws)


def _currents(yard: Yard, electrics: Electrics) -> Iterator[str]:
    """A charger is DC unless the instance says otherwise, which it may well have left out."""
    for charger in yard.chargers:
        stays = [stay for stay in yard.stays if stay.charger is charger]
        if charger.current == "ac" or not stays:
            continue
        unless = 'if it is AC, give it the current "ac"'
        name = "it" if charger is yard.site else shown(charger.id)
        if electrics.unit == "A":
            yield (
                f"{name} is DC, where most chargers take only watts; its amperes are "
                f"those of the supply at {electrics.voltage:g} V; {unless}"
            )
        elif not charger.min_kw and any(map(_is_throttled_low, stays)):
            yield (
                f"{name} is DC, so its limits may lie below {LEAST_AMPERES} A, and "
                f"some do; {unless} and a min_kw, and plan again"
            )
