"""Readers, one module a format, chosen by the file's suffix."""

import importlib
import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar

from evrp_heri._errors import bad_argument, blaming, unknown_format, warn
from evrp_heri._io.decoding import decoding_as
from evrp_heri._io.files import FilePath, Readable
from evrp_heri._io.json import read_json
from evrp_heri._model.frames import is_frame
from evrp_heri._model.instance import Instance, quietly_replaced
from evrp_heri._model.plan import Plan
from evrp_heri._model.saved import Saved
from evrp_heri._model.travel import Matrix
from evrp_heri._validation import shown
from evrp_heri.formats._options import (
    Days,
    Depot,
    Document,
    Options,
    Profiles,
    Rounding,
    Series,
    Source,
    Table,
    as_paths,
)
from evrp_heri.formats._spelling import leniently, tidied

_T = TypeVar("_T")

# Each module has `read(path: Path) -> Instance` and is imported only when needed.
_READERS = {
    ".dat": "central_dat",
    ".evrp": "cec2020",
    ".mat": "central_mat",
    ".txt": "text",
    ".vrp": "vrp",
    ".xml": "vrprep",
}
_WORKBOOKS = (".xlsx", ".xlsm")
_TABLES = (".csv", ".tsv", *_WORKBOOKS)


def read(
    source: Source,
    *,
    fleet: Document | None = None,
    vehicles: Table | None = None,
    stations: Table | None = None,
    depot: Depot | None = None,
    osrm: str | None = None,
    map: FilePath | None = None,
    profiles: Profiles | None = None,
    sheet: str | None = None,
    rounding: Rounding | None = None,
    columns: Mapping[str, str | Sequence[str]] | None = None,
    codes: Mapping[str, Mapping[Any, Any]] | None = None,
    defaults: Mapping[str, Any] | None = None,
    encoding: str | None = None,
    timezone: str | None = None,
    days: Days | None = None,
    prices: Series | None = None,
    site_load: Series | None = None,
) -> Instance:
    """Reads an instance in any supported format.

    A table is a CSV file, a workbook, a pandas or polars DataFrame, or a list of dicts. Any file
    may be a path or an open buffer.

    Args:
        source: A file, a table of orders or places, or the content of a JSON file as a dict.
        fleet: For a table or VROOM's input: `vehicle_types`, `travel` and more, as a TOML or JSON
            file, or as a mapping.
        vehicles: A table with one vehicle a row.
        stations: A table of chargers and swap stations.
        depot: For a table without one: `(lat, lon)`, `"lat,lon"`, its fields, or the id of a row.
        osrm: The address of an OSRM server, which is sent the places' positions and gives the
            roads. Without it, nothing is sent anywhere.
        map: An OpenStreetMap file, such as `region.osm.pbf`, which gives the roads with no server.
            It needs the extra `roads`, and is prepared on first use.
        profiles: The roads of each vehicle `profile` that a map lacks, or that a server is to
            give: an OSRM address, a `.lua` file, or `"car"`, `"bicycle"` or `"foot"`.
        sheet: The name of a workbook's sheet, if several hold places.
        rounding: Of a `.vrp` file's distances: not at all, to whole numbers, or cut to one
            decimal. By default `EUC_2D` is rounded to whole numbers, and the others not at all.
        columns: The header of a field's column, as in `{"demand": "Weight (kg)"}`, or `""` for
            none. `"vehicles.id"` and `"stations.id"` name those of the other tables.
        codes: What the cells of a field's column mean, as in `{"type": {"1": "depot"}}`.
        defaults: A field's value where its cell is empty, or no column gives it.
        encoding: That of a text file without a byte-order mark, such as `"gbk"`.
        timezone: The places' own, such as `"Europe/London"`, for times that have a zone.
        days: Those to plan, as `"2027-01-05"`, `"2027-01-04 to 2027-01-08"` or `"Mon-Fri"`. By
            default, those of the tables. For a whole instance, the date of its minute 0.
        prices: A table of prices by time, for the depots' chargers. Or a mapping that has it as
            `file`, with any of `column`, `rows`, `unit`, `timezone`, `stamps`, `sheet`,
            `surcharge`, `vat`, `fill` and `at`; or a list of those.
        site_load: The same for what else their site draws, without `surcharge` and `vat`.

    Raises:
        InputError: With every fault. What is merely doubtful gives an `InputWarning`.
    """
    given = {name: value for name, value in locals().items() if name != "source"}
    with as_paths(source, Options(**given)) as (found, options):
        return _read(found, options)


def _read(source: Any, options: Options) -> Instance:
    suffix = source.suffix.lower() if isinstance(source, Path) else ""
    sheet = options.sheet
    if sheet is not None and (suffix not in _WORKBOOKS or not isinstance(sheet, str)):
        raise bad_argument(
            f"sheet must be the name of a sheet of an .xlsx file, got {shown(sheet)}"
        )
    if options.rounding is not None and suffix != ".vrp":
        raise bad_argument("rounding is only for the distances of a .vrp file")
    # Excel's "Unicode Text" is a table whose name ends in .txt.
    is_text_table = suffix == ".txt" and options.given("fleet", "vehicles")
    if suffix in _TABLES or is_text_table or is_frame(source) or _are_records(source):
        from evrp_heri.formats._tables.reader import read_table

        return read_table(source, options)
    if isinstance(source, Mapping):
        return _read_document(source, "instance", options)
    file = _as_path(source)
    with decoding_as(options.encoding, str(file)), blaming(file):
        if suffix not in (".json", *_READERS):
            known = ", ".join([*_TABLES, ".json", *_READERS])
            raise unknown_format(
                f"unknown format {shown(file.suffix)}; the name must end in {known}"
            )
        if suffix != ".json":
            _refuse_tables(options)
            reader = importlib.import_module(f"{__name__}.{_READERS[suffix]}").read
            instance = reader(file) if options.rounding is None else reader(file, options.rounding)
            return _completed(instance, options)
        data = read_json(file)
    return _read_document(data, str(file), options)


def is_vroom(data: object) -> bool:
    return (
        isinstance(data, Mapping) and "vehicles" in data and ("jobs" in data or "shipments" in data)
    )


def _read_document(data: Any, name: str, options: Options) -> Instance:
    from evrp_heri.formats import native

    if is_vroom(data):
        from evrp_heri.formats._vroom import read_vroom

        return read_vroom(data, name, options).instance
    with blaming(name):
        _refuse_tables(options)
        profiles: list[Any] = []
        vehicles = data.get("vehicle_types") if isinstance(data, Mapping) else None
        # Its own travel need not have the roads that are yet to be asked for.
        if options.given("osrm", "map") and isinstance(vehicles, (list, tuple)):
            profiles = [v.get("profile") if isinstance(v, Mapping) else None for v in vehicles]
            pairs = zip(vehicles, profiles, strict=True)
            data = {**data, "vehicle_types": [{**v, "profile": None} if p else v for v, p in pairs]}
        return _completed(native.instance_from(data, name), options, profiles)


def _refuse_tables(options: Options) -> None:
    if options.columns or options.codes or options.defaults:
        raise bad_argument("has no columns to choose; they are only for a table of places")
    if options.fleet is not None:
        raise bad_argument("has its own vehicles; a fleet file is only for a table of places")
    if given := options.given("vehicles", "stations", "depot"):
        raise bad_argument(f"is a whole instance; {given[0]} is only for a table of places")


def _completed(instance: Instance, options: Options, profiles: Sequence[Any] = ()) -> Instance:
    if options.timezone is not None and instance.timezone is None:
        instance = quietly_replaced(instance, timezone=options.timezone)
    elif options.timezone not in (None, instance.timezone):
        warn(f"the instance has its own timezone, {instance.timezone}, which is kept")
    if options.given("days", "prices", "site_load"):
        from evrp_heri.formats._series import entries, with_series
        from evrp_heri.formats._tables.week import with_date
        from evrp_heri.formats._tables.weekdays import days_given

        instance = with_date(instance, days_given(options.days))
        for name in ("prices", "site_load"):
            given = entries(name, getattr(options, name), Path())
            instance = with_series(instance, name, given, options.encoding)
    if not options.given("osrm", "map", "profiles"):
        return instance
    from evrp_heri.formats._matrices.asking import on_asked_roads

    return on_asked_roads(instance, options, profiles)


def _are_records(source: object) -> bool:
    return isinstance(source, (list, tuple)) and all(isinstance(r, Mapping) for r in source[:1])


def read_matrix(
    *,
    osrm: FilePath | None = None,
    distance_km: FilePath | None = None,
    distance_m: FilePath | None = None,
    duration_min: FilePath | None = None,
    duration_s: FilePath | None = None,
    speed_kmh: float | None = None,
    energy_km: FilePath | None = None,
    ids: Sequence[str] | None = None,
    encoding: str | None = None,
) -> Matrix:
    """Reads road distances and driving times, with row = from.

    Give `osrm`, a saved table response; or a CSV or `.npy` file of distances, with one of
    durations or with `speed_kmh`. The argument's name states the file's unit. `ids` is the place
    of each row, and is needed unless a CSV file has labels. `encoding` is that of any file that
    is not UTF-8. `energy_km` is an optional third file, for that field of the `Matrix`.
    """
    from evrp_heri.formats._matrices import matrix_from

    distances = {"osrm": osrm, "distance_km": distance_km, "distance_m": distance_m}
    durations = {"duration_min": duration_min, "duration_s": duration_s, "speed_kmh": speed_kmh}
    with decoding_as(encoding):
        given = {**distances, **durations, "energy_km": energy_km, "ids": ids}
        return matrix_from(given, Path(), None, {})


def read_plan(path: FilePath | Readable) -> Plan:
    """Reads a plan from a JSON file or buffer. Raises `InputError` for a bad one."""
    with _plan_file(path) as data:
        return leniently(Plan.from_dict, data)


def read_routes(path: FilePath) -> Any:
    """The `Plan` in a JSON file, or else its list of routes, bare or as `{"routes": [...]}`."""
    with _plan_file(path) as data:
        routes = data["routes"] if isinstance(data, dict) and list(data) == ["routes"] else data
        is_listed = isinstance(routes, list) and not any(
            isinstance(route, dict) and "stops" in tidied(route) for route in routes
        )
        return routes if is_listed else leniently(Plan.from_dict, data)


@contextmanager
def _plan_file(path: FilePath | Readable) -> Iterator[Any]:
    with as_paths(path, Options()) as (found, _):
        file = _as_path(found)
        with blaming(file):
            if file.suffix.lower() in _TABLES:
                raise unknown_format("is a table, but a plan is the JSON file that --out writes")
            yield read_json(file)


def read_saved(path: FilePath | Readable, build: Callable[[Saved], _T]) -> _T:
    """Reads a live plan's file. A fault that `build` finds is blamed on that too."""
    with as_paths(path, Options()) as (found, _):
        file = _as_path(found)
        with blaming(file):
            return build(Saved.from_dict(read_json(file)))


def _as_path(path: object) -> Path:
    if not isinstance(path, (str, os.PathLike)):
        raise bad_argument(f"expected the path of a file, got {shown(path)}")
    return Path(path)
