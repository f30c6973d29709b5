"""Reads uploaded files, and says which became which table and which column became what."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from evrp_heri._errors import InputError, bad_argument, blaming, missing, warn
from evrp_heri._io.files import noting_reads, sealed
from evrp_heri._io.json import read_json
from evrp_heri._model.instance import Instance
from evrp_heri._validation import shown
from evrp_heri.formats import read
from evrp_heri.formats._tables.cells import letters, text_of
from evrp_heri.formats._tables.columns import columns_of
from evrp_heri.formats._tables.delimited import read_listing
from evrp_heri.formats._tables.layout import Layout
from evrp_heri.formats._tables.settled import Role
from evrp_heri.formats._tables.sources import TEXTS, WORKBOOKS
from evrp_heri.formats._tables.vocabulary import PLACES, VEHICLES
from evrp_heri.formats._tables.workbook import Workbook, role_of

_TABLES: tuple[Role, ...] = ("places", "vehicles", "stations", "depots")
_SAMPLES = 3
_MOST_SHOWN = 60


def roles_of(contents: Mapping[str, bytes], told: Mapping[str, str]) -> dict[str, str]:
    """By name, each file's argument of `read`; `other` is for one that a fleet file may name."""
    with sealed(contents):
        guesses = {name: _likely_role(Path(name)) for name in contents if name not in told}
    roles = dict(told)
    fleet = b"".join(contents[name] for name, role in (guesses | roles).items() if role == "fleet")
    # A table that is like nothing is the orders only if no other is, least of all a fleet's matrix.
    for name in sorted(
        guesses, key=lambda name: (not guesses[name], f'"{name}"'.encode() in fleet)
    ):
        role = guesses[name]
        roles[name] = "other" if (role or "orders") in roles.values() else role or "orders"
    return {name: roles[name] for name in contents}


def _likely_role(path: Path) -> str | None:
    suffix, found = path.suffix.lower(), None
    if suffix == ".toml":
        return "fleet"
    # What is wrong with a file is said when it is read in earnest.
    with suppress(InputError):
        if suffix == ".json":
            keys = data.keys() if isinstance(data := read_json(path), dict) else set()
            if keys & {"depots", "vehicles"}:
                return "orders"
            return "other" if "durations" in keys else "fleet"
        if suffix in WORKBOOKS:
            book = Workbook(path)
            found = next((role for role in _TABLES if book.has(role, {})), None)
        elif suffix in TEXTS:
            # Under a title, only the right words find the delimiter.
            tops = (read_listing(path, {}, words).rows[:100] for words in (PLACES, VEHICLES))
            found = next(filter(None, (role_of(top, path.stem, {}) for top in tops)), None)
    return found and {"places": "orders", "depots": "other"}.get(found, found)


def instance_of(
    contents: Mapping[str, bytes], roles: Mapping[str, str], options: Mapping[str, Any]
) -> Instance:
    files: dict[str, Any] = {}
    for name, role in roles.items():
        if role != "other" and files.setdefault(role, name) != name:
            with blaming(name):
                raise bad_argument(f"only one file can be the {role}, and {shown(files[role])} is")
    if "orders" not in files:
        raise missing("no file has the orders; add one, or say which it is")
    with sealed(contents), noting_reads() as opened:
        instance = read(files.pop("orders"), **files, **options)
    for name in sorted(contents.keys() - set(map(str, opened))):
        warn(f"{name}: is not read; if it should be, say what it has")
    return instance


def tables_of(layouts: Sequence[Layout]) -> list[dict[str, Any]]:
    """The depot that was given as a position is no table."""
    # A later layout of the same table is only the reader's trial of another meaning.
    firsts = {layout.role: layout for layout in reversed(layouts)}
    ordered = (firsts[role] for role in _TABLES if role in firsts)
    return [_table(layout) for layout in ordered if layout.name != "depot"]


def _table(layout: Layout) -> dict[str, Any]:
    """Where no header was known, the first row stands for it, so that it can be explained."""
    rows = layout.rows or layout.grid.rows[1:]
    columns = layout.columns or [
        column for row in layout.grid.rows[:1] for column in columns_of(row, layout.vocabulary)
    ]
    fields = {column.index: field for field, column in layout.fields.items()}
    titles = [column.title for column in columns]
    described = []
    for column in columns:
        cells = dict.fromkeys(text_of(column.cell(row))[:_MOST_SHOWN] for row in rows[:200])
        is_unique = column.title and titles.count(column.title) == 1
        described.append(
            {
                "title": column.title,
                "header": column.title if is_unique else letters(column.index),
                "field": fields.get(column.index),
                "samples": [cell for cell in cells if cell][:_SAMPLES],
            }
        )
    return {
        "name": layout.name,
        "role": layout.role,
        "rows": len(rows),
        "columns": described,
        "fields": list(layout.vocabulary.fields),
    }
