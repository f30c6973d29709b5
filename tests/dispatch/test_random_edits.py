"""A state machine: thousands of random edits under all rules, checked in `support.editing`."""

from collections import Counter

import pytest

from tests.support.editing import walked


@pytest.mark.parametrize("first", range(0, 144, 24))
def test_every_edit_is_legal_as_quoted_and_undone_exactly(first: int) -> None:
    walks = (walked(seed, 30, timing=first >= 96) for seed in range(first, first + 24))
    done = sum(walks, Counter[str]())
    for kind in ("add", "move", "cancel", "hold", "undo", "add refused", "move refused"):
        assert done[kind] >= 25, kind
    assert min(done["improved"], done["redo"]) >= 2
