"""A depot's charger from now on: its hours, its site's power, and the vans that are plugged in."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

from evrp_heri._model.places import Charger, windows_of
from evrp_heri._model.power import Draw, as_steps, metered_steps, paid_kw, peak_kw, value_at
from evrp_heri._validation.rules import ANY_TIME, Steps


def is_unattended(charger: Charger, now: float) -> bool:
    return not any(opens <= now <= closes for opens, closes in windows_of(charger))


def plugged_skill(charger: str) -> str:
    return f"plugged in at {charger}"


def from_now(charger: Charger, now: float, has_plugged_vans: bool) -> Charger:
    """Nothing else keeps a charge before leaving out of the past.

    While nobody is there, vans that are plugged in go on in a window that takes no time.
    """
    left = [(max(opens, now), closes) for opens, closes in windows_of(charger) if closes >= now]
    if has_plugged_vans and is_unattended(charger, now):
        if not left:
            skills = dict.fromkeys([*charger.skills, plugged_skill(charger.id)])
            charger = replace(charger, skills=tuple(skills))
        left.insert(0, (now, now))
    if not left:
        return replace(charger, capacity=0)
    if charger.windows is None and len(left) == 1:
        return replace(charger, window=left[0])
    return replace(charger, window=ANY_TIME, windows=left)


def less_power(site: Charger, draws: Sequence[Draw], now: float) -> Charger:
    """`draws` are those of the site that are over or will be finished as planned."""
    if site.peak_cost_per_kw:
        site = replace(site, peak_paid_kw=max(paid_kw(site), peak_kw(site, draws)))
    ahead = [d._replace(start_min=max(d.start_min, now)) for d in draws if d.end_min > now]
    if not (drawn := metered_steps(ahead)):
        return site
    if site.peak_cost_per_kw or site.site_load_kw:
        return replace(site, site_load_kw=_plus(site.site_load_kw, drawn, now))
    if site.site_kw == math.inf:
        return site
    left = _plus(site.site_kw, [(minute, -kw) for minute, kw in drawn], now)
    return replace(site, site_kw=tuple((minute, max(kw, 0.0)) for minute, kw in left))


def _plus(given: float | Steps, more: Iterable[tuple[float, float]], now: float) -> Steps:
    """Without the steps that are over."""
    added = ((-math.inf, 0.0), *more)
    minutes = sorted({0.0, *(m for m, _ in (*as_steps(given), *added) if m >= now)})
    return tuple((m, value_at(given, max(m, now)) + value_at(added, m)) for m in minutes)
