"""What `quote` and `move` share: opening a live plan, and routes counted from 1."""

from pathlib import Path
from typing import Any

import click

from evrp_heri import Dispatch, InputError
from evrp_heri._errors import bad_argument, blaming
from evrp_heri._model.instance import Charging
from evrp_heri._model.summary import count
from evrp_heri.cli.options import FILE, instance_options, read_instance, together

_FROM_1 = click.IntRange(min=1)
_OWN = (
    *("instance", "plan", "route", "position", "vehicle_type"),
    *("customer", "order", "out", "limit", "as_json"),
)

live_options = together(
    click.option(
        "--route",
        metavar="N|spare",
        help="The route, from 1 as in the summary, or a spare vehicle.  [default: the cheapest]",
    ),
    click.option(
        "--position",
        type=_FROM_1,
        metavar="N",
        help="The place among that route's customers, from 1.",
    ),
    click.option("--vehicle-type", metavar="ID", help="The type of the spare vehicle."),
    instance_options,
    click.argument("plan", type=FILE, required=False),
)


def opened(
    instance: Path, plan: Path | None, charging: Charging | None, plugs: tuple[str, ...]
) -> Dispatch:
    """Without a `plan`, `instance` is a saved live plan."""
    if plan is None:
        live = _saved(instance)
    else:
        problem = read_instance(instance, charging, plugs)
        with blaming(plan):
            live = Dispatch(problem, plan)
    live._count_from_1()
    return live


def _saved(path: Path) -> Dispatch:
    context = click.get_current_context()
    for option in context.command.params:
        if option.name not in _OWN and context.params.get(option.name or ""):
            raise bad_argument(f"{option.opts[0]} is for an instance, not for a saved live plan")
    try:
        return Dispatch.read(path)
    except InputError as error:
        is_no_json = error.code == "bad-syntax" and path.suffix.lower() != ".json"
        if not (is_no_json or error.code == "unknown-format"):
            raise
        hint = "if it is an instance and no saved live plan, give the plan too"
        raise InputError(f"{error.problems[0]}; {hint}", code=error.problems[0].code) from None


def target_of(
    live: Dispatch, route: str | None, position: int | None, vehicle_type: str | None
) -> dict[str, Any]:
    """The arguments of an edit."""
    target: dict[str, Any] = {"position": position and position - 1, "vehicle_type": vehicle_type}
    if route is None or route == "spare":
        if position is not None:
            raise bad_argument("--position is on a route of the plan; give that as --route")
        return target if route is None else target | {"route": None}
    routes = live.plan.routes
    if not route.isdecimal() or not 1 <= int(route) <= len(routes):
        has = f"the plan has {count(len(routes), 'route')}"
        raise bad_argument(f'--route must be a number from 1, or "spare", got "{route}"; {has}')
    return target | {"route": int(route) - 1}
