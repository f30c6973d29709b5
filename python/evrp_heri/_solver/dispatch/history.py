"""The present state of a live plan, with those before and after it."""

import threading
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from evrp_heri._errors import InputError
from evrp_heri._model.instance import Instance
from evrp_heri._solver.dispatch.answers import Edit
from evrp_heri._solver.dispatch.state import State
from evrp_heri._solver.results import Verdict

MOST_STEPS = 10_000


class History:
    """An edit is worked out and made within one `held`."""

    def __init__(self, state: State) -> None:
        self._mutex, self.state = threading.RLock(), state
        self._past: deque[State] = deque(maxlen=MOST_STEPS)
        self._future: deque[State] = deque()
        # Only the latest of each is kept: one for every step would soon fill the memory.
        self._instance: tuple[object, Instance] | None = None
        self._verdict: tuple[State, Verdict] | None = None

    def become(self, state: State) -> Edit:
        """One step for `undo`."""
        before = self.state
        edit = before.edit_to(state)
        self.state = replace(state, steps=before.steps + 1)
        self._past.append(before)
        self._future.clear()
        return edit

    @contextmanager
    def held(self) -> Iterator[State]:
        with self._mutex:
            yield self.state

    def undo(self) -> Edit:
        return self._go(self._past, self._future, "undo")

    def redo(self) -> Edit:
        return self._go(self._future, self._past, "redo")

    def instance(self) -> Instance:
        with self._mutex:
            if self._instance is None or self._instance[0] is not self.state.lineup:
                self._instance = self.state.lineup, self.state.instance()
            return self._instance[1]

    def verdict(self) -> Verdict:
        with self.held() as state:
            if self._verdict is None or self._verdict[0] is not state:
                self._verdict = state, state.verdict(self.instance())
            return self._verdict[1]

    def _go(self, source: deque[State], other: deque[State], verb: str) -> Edit:
        with self._mutex:
            if not source:
                raise InputError(f"there is nothing to {verb}", code="refused-edit")
            edit = self.state.edit_to(source[-1])
            other.append(self.state)
            self.state = source.pop()
            return edit
