"""Cuts a plan at a moment into an instance for the rest of the day, and says what has changed."""

import math
from dataclasses import dataclass

from evrp_heri._errors import warn
from evrp_heri._model.changes import Compared
from evrp_heri._model.places import Charger
from evrp_heri._model.power import charges_of
from evrp_heri._model.summary import count
from evrp_heri._solver.replan.comparison import compared
from evrp_heri._solver.replan.news import News
from evrp_heri._solver.replan.rest import Rest
from evrp_heri._solver.replan.yard import is_unattended
from evrp_heri._solver.results import Result, warned_of
from evrp_heri._validation import shown


@dataclass(frozen=True, kw_only=True)
class Replanned(Compared, Result):
    """A result whose `instance` is the rest of the day. Costs are from then on."""

    def summary(self) -> str:
        """As that of any result, and what has changed for each vehicle."""
        changed = [f"  {vehicle}" for vehicle in self.vehicles if vehicle.has_changed]
        cost = self.previous_cost
        old = "no longer holds" if cost is None else f"{cost:,.2f} for what was left of it"
        lines = [f"Old plan    {old}", f"Changed     {count(len(changed), 'vehicle')}"]
        if paid := sum(v.fixed_cost for v in self.instance.vehicle_types if v.start_at):
            lines.insert(
                0, f"Paid        {paid:,.2f} of the fixed cost, for routes that have begun"
            )
        return "\n".join([super().summary(), *lines, *changed])


def replanned(news: News, rest: Rest, result: Result) -> Replanned:
    _warn_of_plugging_in(news, rest, warned_of(result))
    holds = rest.verdict.is_legal and not any(van.problem and van.ahead for van in rest.vans)
    return Replanned(
        **vars(result),
        previous_cost=rest.verdict.cost if holds else None,
        vehicles=tuple(compared(rest.vans, result.plan, news.clocks)),
    )


def _warn_of_plugging_in(news: News, rest: Rest, result: Result) -> None:
    """The window that lets a plugged van go on cannot always keep another from its plug."""
    plugged = {(van.type.id, van.plugged_at) for van in rest.vans if van.type and van.plugged_at}
    chargers = {s.id: s for s in news.after.stations if isinstance(s, Charger)}
    for charge in charges_of(result.instance, result.plan) if plugged else ():
        name, at = result.plan.routes[charge.route].vehicle_type, charge.charger.id
        is_now = math.isclose(charge.start_min, news.now, abs_tol=1e-5)
        if is_now and (name, at) not in plugged and is_unattended(chargers[at], news.now):
            warn(
                f"route {charge.route + 1}: {shown(name)} must be plugged in at {shown(at)} now, "
                "outside that charger's hours"
            )
