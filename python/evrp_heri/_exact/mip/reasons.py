"""Why the MIP's plan leaves a customer out."""

from typing import Any

from evrp_heri import _core
from evrp_heri._exact.mip.network import Network
from evrp_heri._model.instance import Instance
from evrp_heri._model.summary import count
from evrp_heri._solver.prepared import prepared
from evrp_heri._solver.run import UNATTENDED

# As a multiple of the time used, plus seconds: how far reasons may delay the result.
_OVERRUN = (1.02, 0.03)


def restriction(net: Network) -> str | None:
    """In words, the plans that the model holds; `None` if a cheapest plan is among them."""
    if not len(net.limited):
        return None
    return f"plans with at most {count(net.clones, 'stop')} at each station"


def reasons(
    instance: Instance,
    left_out: list[int],
    net: Network | None,
    is_final: bool,
    settings: dict[str, Any],
) -> list[tuple[str, str]]:
    """The text and the code of each. `net` is missing if time ran out before it was built."""
    clock, ready = settings["clock"], prepared(instance)
    deadline = max(_OVERRUN[0] * clock() + _OVERRUN[1], settings["time_limit"] or 0)
    alone = settings | UNATTENDED | {"time_limit": None, "max_iterations": 0, "threads": 1}

    optional = {customer.id for customer in instance.customers if customer.skip_penalty is not None}

    def reason(place: int) -> tuple[str, str]:
        name = ready.ids[place]
        is_unreachable = net is not None and not net.is_reachable[net.places.index[name]]
        if net is None or not (is_final or is_unreachable):
            return "the MIP was stopped before it found a plan that serves this customer", "stopped"
        # Off the triangle inequality, a customer may be in reach only by way of others.
        if clock() < deadline and (is_unreachable or not net.places.has_shortcuts):
            try:
                _core.plan_charging(ready.model, [([place], None, ())], False, alone)
            except _core.Undrivable as error:
                _, text, code = error.args[0][0]
                return text, code
        if is_unreachable:
            return "no vehicle can get there and back within its limits", "range"
        among = "" if restriction(net) is None else f", among {restriction(net)}"
        if name in optional:
            return f"the best plan pays its skip penalty{among}", "skip-penalty"
        return f"it cannot be served as well as the others{among}", "no-room"

    return [reason(place) for place in left_out]
