"""Ties a collection to its delivery, whether they are two rows or two positions in one."""

import re
from collections import defaultdict

from evrp_heri._errors import Problem
from evrp_heri._validation import shown
from evrp_heri.formats._tables.cells import is_blank, text_of
from evrp_heri.formats._tables.columns import Column, compact
from evrp_heri.formats._tables.layout import Layout
from evrp_heri.formats._tables.rows import Item, Rows
from evrp_heri.formats._tables.values import is_collection

_REFERENCE = re.compile(
    r"((pair|order|job|shipment|consignment|booking|request|transport|auftrags?|sendungs?)"
    r"|(?=ref))(id|no|nr|number|nummer|ref|reference)?|[订运]?单编?号|任务编?号|订单"
)
_OF_BOTH_ENDS = ("skills", "extra", "day", "setup_min", "late_min", "late_cost_per_min")
# The numbers of the rows that share each text: those that collect, and the others.
_Jobs = dict[str, tuple[list[int], list[int]]]


def starting_at(origin: Item, place: Item) -> Item:
    """Makes the origin a customer, whose pickup is the load of the place."""
    origin |= {name: place[name] for name in _OF_BOTH_ENDS if name in place}
    origin |= {"skip_penalty": 0} if "skip_penalty" in place else {}
    origin |= {"id": f"{place['id']} pickup", "deliver_to": place["id"]}
    origin["pickup"] = place.pop("demand", 0) or place.pop("pickup", 0)
    return origin


def jobs_by(layout: Layout, column: Column) -> _Jobs:
    """Only those that have both a collection and a delivery."""
    jobs: _Jobs = defaultdict(lambda: ([], []))
    spellings: dict[str, str] = {}
    for row in layout.rows if "type" in layout.fields else ():
        if layout.kinds[row.number] == "customer" and not is_blank(key := column.cell(row)):
            collects = is_collection(layout.cell(row, layout.fields["type"]))
            jobs[spellings.setdefault(text_of(key).casefold(), text_of(key))][not collects].append(
                row.number
            )
    return {key: rows for key, rows in jobs.items() if all(rows)}


def link_by_reference(table: Rows) -> None:
    layout, places = table.layout, {place.number: place for place in table.items}

    def moves_goods(column: Column) -> bool:
        """An exchange at one door also has two rows with one reference."""
        rows = [(places.get(a[0]), places.get(b[0])) for a, b in jobs_by(layout, column).values()]
        return any(a and b and (_spot(a) != _spot(b) or not any(_spot(a))) for a, b in rows)

    is_open = "pair" not in layout.settled and "deliver_to" not in layout.fields
    named = (c for c in layout.columns if is_open and _REFERENCE.fullmatch(compact(c.title)))
    if not (column := layout.fields.get("pair") or next(filter(moves_goods, named), None)):
        return
    layout.fields["pair"], jobs, ids = column, jobs_by(layout, column), layout.fields.get("id")
    if not jobs and layout.rows:
        cause = "joins no row of the type pickup to one of the type delivery"
        table.faults.append(Problem(f"{column}: {cause}", "missing-field"))
    for key, (starts, ends) in jobs.items():
        start, end, at = places.get(starts[0]), places.get(ends[0]), f"row {ends[0]}, {column}"
        if starts[1:] or ends[1:]:
            cause = f"{shown(key)} is on over two rows, but a pair is one pickup and one delivery"
            advice = "give each pair its own, or add --column pair="
            table.faults.append(Problem(f"{at}: {cause}; {advice}", "unsupported"))
            # Or else their ids would be refused as well.
            for number in {*starts, *ends} & places.keys():
                places[number]["id"] += f" in row {number}"
        elif start and end:
            loads = [load for load in (start.get("pickup"), end.pop("demand", 0)) if load]
            if loads and loads[0] != loads[-1]:
                cause = f"the load differs from that of its pickup in row {start.number}"
                table.faults.append(Problem(f"{at}: {cause}", "contradiction"))
            if not ids or start["id"] == end["id"]:
                name = start["id"] if ids else key
                start["id"], end["id"] = f"{name} pickup", f"{name} delivery"
            start |= {"deliver_to": end["id"], "pickup": loads[0] if loads else 0}


def _spot(place: Item) -> list[float | None]:
    return [place.get(name) for name in ("lat", "lon", "x", "y")]
