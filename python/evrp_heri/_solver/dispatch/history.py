"""The present state of a live plan, with those before and after it."""

import threading
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager

from evrp_heri._errors import InputError
from evrp_heri._model.instance import Instance
from evrp_heri._model.plan import Plan
from evrp_heri._solver.dispatch.answers import Edit
from evrp_heri._solver.dispatch.state import State

MOST_STEPS = 10_000


class History:
    """Whoever reads or sets `state` holds `mutex`."""

    def __init__(self, state: State) -> None:
        self.mutex, self.state = threading.RLock(), state
        self._past: deque[State] = deque(maxlen=MOST_STEPS)
        self._future: deque[State] = deque()
        self._is_in_step = False
        # Only the latest of each is kept: one for every step would soon fill the memory.
        self._instance: tuple[object, Instance] | None = None
        self._plan: tuple[State, Plan] | None = None

    @contextmanager
    def step(self) -> Iterator[State]:
        """All within is one step for `undo`, and none if an exception ends it."""
        with self.mutex:
            before, is_inner = self.state, self._is_in_step
            try:
                self._is_in_step = True
                yield before
            except BaseException:
                self.state = before
                raise
            finally:
                self._is_in_step = is_inner
            if not is_inner:
                self._past.append(before)
                self._future.clear()

    def undo(self) -> Edit:
        return self._go(self._past, self._future, "undo")

    def redo(self) -> Edit:
        return self._go(self._future, self._past, "redo")

    def instance(self) -> Instance:
        with self.mutex:
            if self._instance is None or self._instance[0] is not self.state.lineup:
                self._instance = self.state.lineup, self.state.instance()
            return self._instance[1]

    def plan(self) -> Plan:
        with self.mutex:
            if self._plan is None or self._plan[0] is not self.state:
                self._plan = self.state, self.state.plan(self.instance())
            return self._plan[1]

    def _go(self, source: deque[State], other: deque[State], verb: str) -> Edit:
        with self.mutex:
            if not source:
                raise InputError(f"there is nothing to {verb}", code="refused-edit")
            edit = self.state.edit_to(source[-1])
            other.append(self.state)
            self.state = source.pop()
            return edit
