"""Which file a suffix stands for, and writing it."""

import os
from collections.abc import Sequence
from pathlib import Path

from evrp_heri._errors import InputError, blaming
from evrp_heri._extras import require
from evrp_heri._io.csv import write_csv
from evrp_heri._io.files import FilePath, Writable, write_bytes, write_text
from evrp_heri._io.json import write_json
from evrp_heri._model.instance import Instance
from evrp_heri._report.exports.cells import MOST_CHARACTERS
from evrp_heri._report.exports.geojson import feature_collection, require_lat_lon
from evrp_heri._report.exports.table import table_of
from evrp_heri._report.exports.yard import yard_table
from evrp_heri._report.tiles import Tiles
from evrp_heri._report.view import View
from evrp_heri._validation import shown

_PICTURES = (".png", ".svg", ".pdf")
PAGES = (".html", ".htm")
REPORTS = (*PAGES, *_PICTURES)
TABLES = (".csv", ".xlsx")
GEOJSON = ".geojson"
ALL = (*REPORTS, *TABLES, GEOJSON)


def suffix_of(path: FilePath | Writable, allowed: Sequence[str], given: str | None = None) -> str:
    """The suffix, if it is one of these and the library that writes it is installed.

    `given` is a format that stands in for it. A buffer without either gets the first.
    """
    is_path = isinstance(path, (str, os.PathLike))
    if not is_path and not hasattr(path, "write"):
        raise InputError(
            f"expected the path of a file or a buffer, got {shown(path)}", code="bad-argument"
        )
    suffix = Path(str(path if is_path else getattr(path, "name", ""))).suffix.lower()
    if given is not None:
        if (suffix := f".{str(given).lower().lstrip('.')}") not in allowed:
            choices = ", ".join(each[1:] for each in allowed)
            raise InputError(
                f"format must be one of {choices}, got {shown(given)}", code="bad-argument"
            )
    elif suffix not in allowed:
        if is_path:
            raise InputError(
                f"{path}: the name must end in one of {', '.join(allowed)}", code="unknown-format"
            )
        suffix = allowed[0]
    if suffix in _PICTURES:
        require("matplotlib", f"Writing {suffix}")
    return suffix


def require_possible(instance: Instance, suffix: str, tiles: Tiles | None) -> None:
    if suffix == GEOJSON:
        require_lat_lon(instance, "GeoJSON")
    elif tiles and suffix in PAGES:
        require_lat_lon(instance, "a base map")


def require_short_texts(instance: Instance) -> None:
    """Foresees that a workbook, which has a row for every customer, could not be written."""
    for customer in instance.customers:
        if any(len(text) > MOST_CHARACTERS for text in customer.extra.values()):
            fault = f"{shown(customer.id)} has more text than a cell can hold; write it as .csv"
            raise InputError(fault, code="too-large")


def write(view: View, path: FilePath | Writable, suffix: str, tiles: Tiles | None = None) -> None:
    """Each library is imported only for its own kind of file."""
    with blaming(path if isinstance(path, (str, os.PathLike)) else "buffer"):
        require_possible(view.instance, suffix, tiles)
        if suffix == GEOJSON:
            write_json(path, feature_collection(view))
        elif suffix == ".csv":
            table = table_of(view)
            write_csv(path, list(table.columns), table.cells())
        elif suffix == ".xlsx":
            from evrp_heri._report.exports.workbook import workbook

            write_bytes(path, workbook(view))
        elif suffix in _PICTURES:
            from evrp_heri._report.plots.overview import overview

            write_bytes(path, overview(view, suffix[1:]))
        else:
            from evrp_heri._report.page import page

            write_text(path, page(view, tiles=tiles))


def write_yard(view: View, path: FilePath | Writable, suffix: str) -> None:
    if suffix == ".csv":
        table = yard_table(view)
        write_csv(path, list(table.columns), table.cells())
    else:
        from evrp_heri._report.exports.workbook import yard_workbook

        write_bytes(path, yard_workbook(view))
