"""Refuses a table with too many places before its cells are read, which takes far longer."""

from collections import Counter
from collections.abc import Iterable, Mapping
from contextlib import suppress

from evrp_heri._errors import InputError, too_large
from evrp_heri._model.checks.structure import MOST_ITEMS
from evrp_heri.formats._tables.cells import Row, require_size
from evrp_heri.formats._tables.choice import Choice
from evrp_heri.formats._tables.columns import columns_of, find_header
from evrp_heri.formats._tables.settled import Settled
from evrp_heri.formats._tables.values import GROUPS, known_type
from evrp_heri.formats._tables.vocabulary import PLACES

# A table of up to this many rows cannot have too many places of any type.
ALWAYS_FEW = min(MOST_ITEMS.values())


class Census:
    """`type_index` is that of the column of types, by a table's first rows, if it has one."""

    def __init__(self, top: list[Row], settled: Settled) -> None:
        self.type_index: int | None = None
        found, self._header = find_header(top, settled, PLACES)
        if found < 2:
            return
        require_size(columns=len(top[self._header].cells))
        below = top[self._header + 1 :]
        # A bad header is left for `Layout` to report.
        with suppress(InputError):
            choice = Choice(columns_of(top[self._header], PLACES), settled, PLACES)
            choice.choose_type(lambda column: any(known_type(column.cell(row)) for row in below))
            self.type_index = choice.fields["type"].index if "type" in choice.fields else None

    def require_few(self, types: Iterable[tuple[str | None, int]], filled: int) -> None:
        """`types` has the cells of that column, each with its number of rows."""
        kinds: Counter[str | None] = Counter()
        for cell, rows in types:
            kinds[known_type(cell)] += rows
        is_typed = self.type_index is not None
        require_few(kinds if is_typed else {"customer": filled - self._header - 1})


def require_few(kinds: Mapping[str | None, int]) -> None:
    """`kinds` has the number of rows of each type."""
    sizes: Counter[str] = Counter()
    for kind, group in GROUPS.items():
        sizes[group] += kinds.get(kind, 0)
    if faults := [
        f"{group}: at most {MOST_ITEMS[group]:,} are supported, got {size:,}"
        for group, size in sizes.items()
        if size > MOST_ITEMS[group]
    ]:
        raise too_large(*faults)
