"""A plan that is edited in place, and is legal after every call."""

from collections.abc import Mapping
from typing import Any

from evrp_heri._io.files import FilePath
from evrp_heri._solver.dispatch.advancing import advance
from evrp_heri._solver.dispatch.live import LivePlan
from evrp_heri._solver.replan import Replanned


class Dispatch(LivePlan):
    """A live plan: quote, add, move and cancel orders, with undo.

    `instance` and `plan` are a legal pair after every call. An edit that cannot be made raises
    `InputError` and changes nothing. Calls from several threads take turns.
    """

    def advance(
        self, at: float | str, changes: Mapping[str, Any] | FilePath | None = None
    ) -> Replanned:
        """Fixes the day up to `at`, and takes what has happened. Both are as for `replan`.

        `instance` and `plan` become the rest of the day. Routes that still hold stay as they are,
        the others are repaired, and new orders go where they fit; `improve` looks further.
        Routes are numbered anew: the result's `vehicles` have the old and the new indices.
        """
        with self._one_step():
            return advance(self, at, changes)
