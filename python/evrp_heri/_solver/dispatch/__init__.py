"""A plan that is edited in place, and is legal after every call."""

from evrp_heri._solver.dispatch.live import LivePlan


class Dispatch(LivePlan):
    """A live plan: quote, add, move and cancel orders, with undo.

    `instance` and `plan` are a legal pair after every call. An edit that cannot be made raises
    `InputError` and changes nothing. Calls from several threads take turns.
    """
