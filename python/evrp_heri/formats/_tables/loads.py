"""Which columns are goods in a dimension, such as `demand kg` and `demand parcels`."""

import re
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from evrp_heri._errors import Problem
from evrp_heri.formats._tables import units
from evrp_heri.formats._tables.choice import flag
from evrp_heri.formats._tables.columns import Column, compact, words_of
from evrp_heri.formats._tables.values import parts_of
from evrp_heri.formats._tables.vocabulary import GOODS, Rank

_FAMILIES = {
    **dict.fromkeys(("demand", "delivery", "deliver"), "demand"),
    **dict.fromkeys(("pickup", "pick", "collect", "collection"), "pickup"),
    **dict.fromkeys(("capacity", "payload"), "load_capacity"),
}
_FILLERS = frozenset(
    {"no", "nr", "number", "of", "in", "up", "total", "gross", "count", "qty", "quantity"}
    | {"load", "cargo", "max", "maximum", "spaces", "order"}
)
_MEASURES = frozenset({"weight", "wt", "mass", "volume", "vol", "gewicht", "重量", "体积"})
_LOOSE = _MEASURES | _FILLERS | {"goods", "freight"}


def is_measure(column: Column) -> bool:
    """Whether its header says that it is a weight or a volume."""
    return any(word in column.title.lower() for word in _MEASURES)


def by_dimension(
    columns: Sequence[Column],
    of_fleet: Collection[str] | None,
    are_amounts: Callable[[Column], bool],
) -> list[Column]:
    """The columns, of which those that name a dimension get a field such as "demand kg".

    `of_fleet` has the dimensions of the vehicles' capacity, and is `None` in their own table.
    Where the vehicles have none, it takes two to make more of a unit than a remark.
    """
    named = {}
    for column in (c for c in columns if c.field in ("", *GOODS)):
        if (field := _field(column, of_fleet)) and (column.field or are_amounts(column)):
            named[column.index] = column.as_field(field)
    if of_fleet is not None and not of_fleet and len({c.dimension for c in named.values()}) < 2:
        return list(columns)
    families = {column.family for column in named.values()}

    def rest(column: Column) -> Column:
        """Beside a weight in kg, a mere `Qty` is no longer taken for the load."""
        is_outdone = column.field in families and column.rank is not Rank.OWN
        return Column(column.index, column.title) if is_outdone else column

    return [named.get(column.index) or rest(column) for column in columns]


def _field(column: Column, of_fleet: Collection[str] | None) -> str | None:
    words = words_of(column.title)
    families = {_FAMILIES[word] for word in words if word in _FAMILIES}
    rest = [word for word in words if word not in _FAMILIES and word not in _FILLERS]
    unit = [word for word in rest if word not in _MEASURES] or rest
    if len(families) > 1 or not rest or (families == {"load_capacity"}) > (of_fleet is None):
        return None
    known = units.load_unit(unit[0]) if len(unit) == 1 else ""
    known = known or (units.load_unit(column.unit) if column.field else "")
    if of_fleet is None:
        # A weight alone is the van's own.
        is_room = bool(families or column.field or {"load", "cargo"} & set(words))
        if families - {"load_capacity"} or (known in units.MASSES and not is_room):
            return None
        dimension = known or (" ".join(rest) if families and len(rest) == 1 else "")
        return f"load_capacity {dimension}" if dimension else None
    found = matched(" ".join(rest), of_fleet) or matched(" ".join(unit), of_fleet)
    if not found and known in units.MASSES:
        found = next((name for name in of_fleet if units.load_unit(name) in units.MASSES), "")
    is_explicit = {"demand", "pickup"} & set(words)
    dimension = found or (known if is_explicit else "")
    return f"{next(iter(families), 'demand')} {dimension}" if dimension else None


def name_dimensions(fields: dict[str, Column], of_fleet: Collection[str]) -> None:
    """Spells them as the vehicles do. Goods without one are in the vehicles' only one."""
    only = next(iter(of_fleet)) if len(of_fleet) == 1 else ""
    for field, column in list(fields.items()):
        name = matched(column.dimension, of_fleet) if column.dimension else only
        named = f"{column.family} {name}"
        if column.family in GOODS and name and named not in fields:
            fields[named] = replace(fields.pop(field), field=named)


def unit_of(column: Column, cells: Collection[Any], *, is_typed: bool) -> str:
    """That of its header or its dimension. Its cells can only say that it is kg, or all agree."""
    named = (*map(units.load_unit, column.units), *column.units, units.load_unit(column.dimension))
    if unit := next(filter(None, named), ""):
        return unit
    found = {units.load_unit(unit := parts_of(cell)[1]) or unit for cell in cells}
    unit = "kg" if "kg" in found else found.pop() if len(found) == 1 else ""
    # Nothing says that the vehicles' capacity is in tonnes too.
    is_doubtful = unit == "t" or not unit.rstrip("3").isalpha()
    return "" if is_doubtful and is_typed and column.family != "load_capacity" else unit


def goods_faults(goods: Mapping[Column, str], of_fleet: Collection[str]) -> Iterator[Problem]:
    """`goods` has the unit of each column."""
    names = list(dict.fromkeys([*of_fleet, *(c.dimension for c in goods if c.dimension)]))
    for column, own in goods.items():
        room, unit = column.dimension, units.load_unit(column.dimension)
        # A dimension such as "weight" is in whatever unit the goods are.
        is_loose = not unit and (compact(room) in compact(column.title) or room.lower() in _LOOSE)
        if names and not room:
            advice = flag(f"{column.field} {names[0]}", column)
            cause = f"does not say if it is in {' or '.join(names)}; add its unit to the header"
            yield Problem(f"{column} {cause}, or name it, as with {advice}", "ambiguous")
        elif not own or "/" in own or matched(own, [room]):
            continue
        elif not units.load_unit(own):
            if not is_loose or (not room and is_measure(column)):
                cause = f"{column}: {units.unknown(own, units.measured_in(unit or 'kg'))}"
                yield Problem(f"{cause}, or give the vehicles' capacity in it", "unknown-unit")
        elif not is_loose and (own := column.unit or own) not in units.measured_in(unit):
            cause = f"is in {own}, but the vehicles' capacity is in {unit or room}"
            yield Problem(f"{column} {cause}", "contradiction")


def matched(name: str, dimensions: Collection[str]) -> str:
    """The dimension that is spelt like this but for case, spacing or number; or nothing."""

    def stem(text: str) -> str:
        return units.load_unit(text) or re.sub(r"[\W_]|s$", "", text.casefold())

    alike = (dimension for dimension in dimensions if stem(dimension) == stem(name))
    return name if name in dimensions else next(alike, "")
