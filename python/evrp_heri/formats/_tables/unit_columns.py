"""Finds the columns that hold the unit of another, row by row."""

import re
from collections.abc import Callable, Collection, Iterator, Sequence

from evrp_heri.formats._tables import units
from evrp_heri.formats._tables.columns import Column, compact
from evrp_heri.formats._tables.contents import Contents
from evrp_heri.formats._tables.loads import is_measure
from evrp_heri.formats._tables.vocabulary import GOODS, UNITS

_TITLE = re.compile("units?(ofmeasure)?|uom|einheit|unité|unidad|currency|[计量]*单位|币种")
_COUNT = re.compile("qty|quantity|vol|menge|数量|体积")


def holds_units(column: Column, contents: Contents) -> bool:
    named = {units.spelt(str(cell)) for cell in contents.cells}
    if not named or any(re.match(r"\W?\d", unit) for unit in named):
        return False
    # Single letters are more often sizes or codes.
    is_clear = any(u[1:] or not u.isascii() for u in named) and all(map(units.is_unit, named))
    is_clear = is_clear and not all(map(units.is_count, named))
    return is_clear or bool(_TITLE.search(compact(column.title)))


def unit_columns(
    columns: Sequence[Column], chosen: Collection[Column], contents: Callable[[Column], Contents]
) -> Iterator[tuple[Column, Column | None]]:
    """Each with the chosen column whose header it extends, or else the nearest that it suits."""
    by_index = {c.index: c for c in chosen if UNITS[c.family] not in (units.NONE, units.DEGREES)}
    taken = {column.index for column in chosen}
    for column in (c for c in columns if c.index not in taken and holds_units(c, contents(c))):
        named = {units.spelt(str(cell)) for cell in contents(column).cells}
        subject = _TITLE.sub("", compact(column.title))
        others = [c for c in columns if c is not column and contents(c).are_numbers]
        others.sort(key=lambda c: (c.index > column.index, abs(c.index - column.index)))
        owners = [c for c in others if subject and compact(c.title).startswith(subject)]
        are_loads = all(units.load_unit(unit) or not units.is_unit(unit) for unit in named)
        # Beside a weight, a pallet is only what the goods come on.
        others = [c for c in others if not (is_measure(c) and all(map(units.is_count, named)))]
        for other in owners[:1] or others:
            owner = by_index.get(other.index)
            is_amount = owner.family in GOODS if owner else _COUNT.search(compact(other.title))
            is_next = is_amount and are_loads and not subject and other.index == column.index - 1
            if owners or is_next or (owner and not named.isdisjoint(UNITS[owner.family])):
                yield column, owner
                break
