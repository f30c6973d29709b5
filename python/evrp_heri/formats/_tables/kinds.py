"""Makes sure that no row is taken for a customer because its type was not understood."""

from collections.abc import Iterator

from evrp_heri._errors import Problem
from evrp_heri._validation import nearest, shown
from evrp_heri.formats._tables.body import Body
from evrp_heri.formats._tables.cells import is_blank, text_of
from evrp_heri.formats._tables.choice import flag, option
from evrp_heri.formats._tables.columns import Column, words_of
from evrp_heri.formats._tables.settled import with_role
from evrp_heri.formats._tables.values import GROUPS, is_collection, known_type

_MOST_TYPES = 6
_TITLES = frozenset({"category", "class", "typ", "tipo", "art", "soort", "тип", "类别"})


def unnamed_types(body: Body) -> Iterator[Problem]:
    """Its depot and its chargers would pass for customers, or pickups for deliveries."""
    is_open = "type" not in (*body.fields, *body.settled) and body.role == "places"
    for column in body.columns if is_open else ():
        cells, advice = body.contents(column).cells, flag("type", column)
        kinds = {(known_type(cell), is_collection(cell)) for cell in cells}
        is_titled = column.field == "type" or not _TITLES.isdisjoint(words_of(column.title))
        is_likely, is_sure = _signs_of_types(body, column) if is_titled else (False, False)
        if len(kinds) > 1 and (None, False) not in kinds and column.index not in body.heeded:
            is_sure = True
        elif is_likely:
            advice += f" {_as_codes(sorted({text_of(column.cell(row)) for row in body.rows}))}"
        advice = f"name it with {advice}, or none with --column type="
        if is_sure:
            cause = f'the column "type" is missing, but {column} holds types; {advice}'
            yield Problem(cause, "missing-field")
        elif is_likely:
            body.heeded.add(column.index)
            body.doubts.append(f"{column} may hold the types of places; {advice}")


def _signs_of_types(body: Body, column: Column) -> tuple[bool, bool]:
    """Whether its few codes may be types, and whether they must be.

    A code without loads may be that of a visit, unless there is a sign of a depot or a charger.
    """
    loads = [c for c in body.fields.values() if c.family in ("demand", "pickup")]
    found: dict[str, set[bool | None]] = {}
    for row in (row for row in body.rows if not is_blank(column.cell(row))):
        has_load = any(text_of(c.cell(row)).strip("0.-") for c in loads)
        is_depot = body.kinds[row.number] == "depot"
        found.setdefault(text_of(column.cell(row)), set()).add(None if is_depot else has_load)
    uses = list(found.values())
    if not 1 < len(uses) - uses.count({None}) <= _MOST_TYPES:
        return False, False
    is_short = column.field == "type" and max(map(len, found)) < 3
    is_split = {False} in uses and any(True in each for each in uses)
    has_power = any(c.field == "power_kw" and body.contents(c).cells for c in body.columns)
    has_sign = {None} in uses or has_power or uses.count({False}) > 1
    return is_short or is_split, column.field == "type" and (is_short or is_split) and has_sign


def unknown_types(body: Body) -> Iterator[Problem]:
    """One fault for all such rows."""
    column, rows = body.fields.get("type"), [r for r in body.rows if not body.kinds[r.number]]
    if cells := list(dict.fromkeys(text_of(body.cell(row, column)) for row in rows)):
        hint = nearest(cells[0], GROUPS) if len(cells[0]) > 2 and not cells[1:] else ""
        got = ", ".join(map(shown, cells[:_MOST_TYPES]))
        cause = f"must be depot, customer, charge or swap, got {got}"
        advice = with_role(hint or f"; say which with {_as_codes(cells)}", body.role)
        more = f" and {len(rows) - 1:,} more" * bool(rows[1:])
        yield Problem(f"row {rows[0].number}{more}, {column}: {cause}{advice}")


def _as_codes(cells: list[str]) -> str:
    codes = (option("code", f"type:{cell}=TYPE") for cell in cells[:_MOST_TYPES])
    return f"{' '.join(codes)} (each TYPE is depot, customer, charge or swap)"
