"""What a worker does with live plans, which stay open in it."""

import io
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass
from typing import Any

from evrp_heri import Dispatch, Instance, Matrix, Replanned
from evrp_heri._errors import bad_argument, missing
from evrp_heri._model.instance import places_of
from evrp_heri._model.origin import Origin, marked
from evrp_heri._model.saved import Saved
from evrp_heri._server.bodies import Body
from evrp_heri._server.errors import refusal
from evrp_heri._server.searches import LIMITS, SOLVE, instance_in, plan_in
from evrp_heri._server.store import Draft
from evrp_heri._server.work import Work, encoded, parsed
from evrp_heri._solver.dispatch.answers import data_of

_WHERE = ("route", "position", "vehicle_type")
OPEN = Body(optional=("instance", "plan", "pins", "locks", "server_roads", "job"))
QUOTE = Body(optional=("order", "customer", "limit", *_WHERE, "roads", "version"))
# By the method of `Dispatch`, whose arguments these are.
EDITS = {
    "add": Body("version", "order", optional=(*_WHERE, "roads")),
    "move": Body("version", "customer", optional=_WHERE),
    "cancel": Body("version", "customer"),
    "pin": Body("version", "customer"),
    "unpin": Body("version", "customer"),
    "lock": Body("version", "route"),
    "unlock": Body("version", "route"),
    "improve": Body("version", optional=(*LIMITS, "move_cost")),
    "advance": Body("version", "at", optional=["changes"]),
    "undo": Body("version"),
    "redo": Body("version"),
}
MOST_OPEN = 16


@dataclass
class Opened:
    """`stored` is the instance that the database has."""

    id: str
    version: int
    live: Dispatch
    server_roads: bool
    stored: Instance | None


# The last used comes last.
_opened: dict[str, Opened] = {}


def created(work: Work, name: str, body: bytes, result: bytes | None) -> tuple[bytes, Draft]:
    """With a job's `result`, the body is that job's."""
    if result is None:
        # A live plan's file is such a body too.
        header = ("format", "version", "$schema")
        given = OPEN.read({key: part for key, part in parsed(body).items() if key not in header})
        if "job" in given or "instance" not in given:
            raise (bad_argument if "job" in given else missing)("give an instance, or only a job")
    else:
        given = SOLVE.read(body) | {"plan": parsed(result)["plan"]}
    server_roads = given.get("server_roads", True)
    instance = _on_roads(work, instance_in(work, given), server_roads)
    plan = plan_in(given, "plan") or Dispatch(instance).plan
    live = Dispatch._from_saved(
        Saved(instance, plan, given.get("pins", ()), given.get("locks", ()))
    )
    opened = _keep(Opened(name, 1, live, server_roads, None))
    return _answer(work, opened, cost=live.cost), _draft(opened)


def with_plan(
    work: Work,
    name: str,
    version: int,
    draft: Draft | None,
    most_open: int,
    function: Callable[..., Any],
    arguments: tuple[Any, ...],
) -> tuple[Any] | None:
    """`function(work, opened, *arguments)`, or `None` if it needs the draft to open the plan."""
    opened = _opened.get(name)
    if draft is not None:
        saved = Saved.from_dict(parsed(draft.file()))
        _on_roads(work, saved.instance, draft.server_roads)
        live = Dispatch._from_saved(saved)
        version = draft.version
        opened = Opened(name, version, live, draft.server_roads, live.instance)
        work.warnings.clear()
    if opened is None or opened.version != version:
        return None
    return (function(work, _keep(opened, most_open), *arguments),)


def forget(_: Work, name: str) -> None:
    _opened.pop(name, None)


def looked(work: Work, opened: Opened, function: Callable[..., Any], *arguments: Any) -> Any:
    return opened.version, function(work, opened.live, *arguments)


def state(work: Work, opened: Opened) -> bytes:
    return _answer(work, opened, cost=opened.live.cost, **_holds_and_plan(opened.live))


def quoted(work: Work, opened: Opened, body: bytes) -> bytes:
    given = _current(opened, QUOTE.read(body))
    orders = [given.pop(name) for name in ("order", "customer") if name in given]
    if len(orders) != 1:
        raise bad_argument("give either an order or a customer")
    return _answer(work, opened, **data_of(opened.live.quote(orders[0], **given)))


def edited(work: Work, opened: Opened, verb: str, body: bytes) -> tuple[bytes, Draft]:
    given = _current(opened, EDITS[verb].read(body))
    if verb == "improve":
        given |= work.limits(given.get("time_limit"), given.get("threads", 1))
    done = getattr(opened.live, verb)(**given)
    # Should anything fail from here on, the plan is opened again as the database has it.
    opened.version += 1
    if isinstance(done, Replanned):
        vehicles = [asdict(vehicle) for vehicle in done.vehicles]
        change = {"cost": done.cost, "previous_cost": done.previous_cost, "vehicles": vehicles}
    else:
        change = asdict(done)
    return _answer(work, opened, **change), _draft(opened)


def _current(opened: Opened, given: dict[str, Any]) -> dict[str, Any]:
    if (version := given.pop("version", opened.version)) != opened.version:
        fault = f"this is for version {version}, but the plan is at {opened.version}; get it again"
        raise refusal("outdated", fault)
    return given


def _on_roads(work: Work, instance: Instance, server_roads: bool) -> Instance:
    """New orders then get their roads from the server's, for which every place needs a position."""
    has_positions = all(place.lat is not None for place in places_of(instance))
    is_asked = server_roads and has_positions and isinstance(instance.travel, Matrix)
    return marked(instance, Origin(roads=work.settings.roads if is_asked else None))


def _keep(opened: Opened, most: int = MOST_OPEN) -> Opened:
    _opened.pop(opened.id, None)
    _opened[opened.id] = opened
    if len(_opened) > most:
        del _opened[next(iter(_opened))]
    return opened


def _answer(work: Work, opened: Opened, **more: Any) -> bytes:
    return encoded({"id": opened.id, "version": opened.version, "warnings": work.warnings, **more})


def _holds_and_plan(live: Dispatch) -> Mapping[str, Any]:
    return {"pins": sorted(live.pins), "locks": sorted(live.locks), "plan": live.plan.to_dict()}


def _draft(opened: Opened) -> Draft:
    instance, content = opened.live.instance, io.BytesIO()
    if instance is not opened.stored:
        instance.write(content)
        opened.stored = instance
    rest = encoded(_holds_and_plan(opened.live))
    return Draft(opened.version, instance.name, opened.server_roads, rest, content.getvalue())
