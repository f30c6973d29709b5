"""The three ways to give distances and driving times."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Annotated, Any, Literal, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pydantic_core import core_schema

from evrp_heri._errors import InputError, blaming
from evrp_heri._model.frames import has_labels, in_order_of, is_frame
from evrp_heri._model.pickled_roads import for_pickling
from evrp_heri._model.slopes import energy_km
from evrp_heri._validation import adopt, record, rules, shapes, shown, validate
from evrp_heri._validation.hints import Takes, default, required
from evrp_heri._validation.labels import Frozen

_Speed = Annotated[float, rules.SPEED]
TABLES = ("distance_km", "duration_min", "energy_km")
_NO_ROAD = "null or infinity for no road"


def road_table(value: Any) -> NDArray[np.float64]:
    """A square, read-only array in which a missing road is infinite."""
    if is_frame(value) and has_labels(value):
        raise ValueError("is a DataFrame with labels; give it to Matrix, which orders it by them")
    if not rules.is_list(value):
        value = np.asarray(value)
    if not rules.is_list(value):
        raise ValueError("must be a list of rows")
    size = len(value)
    if size > rules.MOST_MATRIX_ROWS:
        raise ValueError(f"may have at most {rules.MOST_MATRIX_ROWS:,} rows, got {size:,}")
    if isinstance(value, np.ndarray) and value.dtype.kind in "fiu":
        if value.shape != (size, size):
            raise ValueError(f"must be square, got shape {value.shape}")
        table = _from_array(value)
    else:
        table = np.empty((size, size))
        for index, row in enumerate(value):
            table[index] = _row(row, index, size)

    # Every variant comes by here, so the usual answer is had without a table of flags.
    if size and not (table.min() >= 0 and _longest_road(table) <= rules.LARGEST_TIME):
        is_bad = ~((table >= 0) & ((table <= rules.LARGEST_TIME) | (table == math.inf)))
        row, column = divmod(int(is_bad.argmax()), size)
        others = int(is_bad.sum()) - 1
        raise _bad_cell(row, column, table[row, column], f" (and {others} more)" if others else "")
    table.flags.writeable = False
    return table


def _longest_road(table: NDArray[np.float64]) -> float:
    if (most := float(table.max())) < math.inf:
        return most
    return max(float(row.max(initial=0, where=row < math.inf)) for row in table)


def as_lists(table: NDArray[np.float64]) -> Any:
    """With `None` for a missing road."""
    is_road = np.isfinite(table)
    return (table if is_road.all() else np.where(is_road, table, np.array(None))).tolist()


def without_arrays(data: Any) -> Any:
    """JSON data in which each table is lists."""
    if isinstance(data, dict):
        return {name: without_arrays(part) for name, part in data.items()}
    if isinstance(data, list):
        return list(map(without_arrays, data))
    return as_lists(data) if isinstance(data, np.ndarray) else data


def _from_array(array: NDArray[Any]) -> NDArray[np.float64]:
    if hasattr(array, "filled"):
        return np.array(np.ma.filled(array.astype(np.float64), math.inf), order="C")
    # An array that its owner can no longer change is shared, which keeps variants cheap.
    is_fixed = type(array) is np.ndarray and array.flags.owndata and not array.flags.writeable
    if is_fixed and array.dtype == np.float64 and array.flags.c_contiguous:
        return array
    return np.array(array, dtype=np.float64, order="C")


def _row(row: Any, index: int, size: int) -> Any:
    if not rules.is_list(row) or len(row) != size:
        got = len(row) if rules.is_list(row) else shown(row)
        raise ValueError(f"must be square: row {index} needs {size} entries, got {got}")
    kinds = set(map(type, row))
    if all(map(rules.is_number_type, kinds - {type(None)})):
        cells = [math.inf if cell is None else cell for cell in row] if type(None) in kinds else row
        try:
            return np.array(cells, dtype=np.float64)
        except OverflowError:
            pass
    column = next(
        column
        for column, cell in enumerate(row)
        if cell is not None and not (rules.is_number(cell) and abs(cell) <= rules.LARGEST_TIME)
    )
    raise _bad_cell(index, column, row[column])


def _bad_cell(row: int, column: int, cell: object, more: str = "") -> ValueError:
    return ValueError(
        f"row {row}, column {column} must be a number from 0 to {rules.LARGEST_TIME:g}, "
        f"or {_NO_ROAD}, got {shown(cell)}{more}"
    )


_CELL = shapes.either(shapes.between(0, rules.LARGEST_TIME), shapes.NULL)
_ROWS = shapes.array(shapes.array(_CELL, 0, rules.MOST_MATRIX_ROWS), 0, rules.MOST_MATRIX_ROWS)
_TABLE = rules.parsed_by(road_table, _ROWS)
_Rows = ArrayLike | Sequence[Sequence[float | None]]
_Table = Annotated[Takes[NDArray[Any], _Rows], _TABLE]
_OptionalTable = Annotated[Takes[NDArray[Any] | None, _Rows], rules.optional(_TABLE)]
_R = TypeVar("_R", bound="_HasTables")


class _HasTables:
    """A record whose arrays are compared by their cells, and pickled in few bytes."""

    __slots__ = ()

    def __reduce__(self) -> tuple[Any, ...]:
        return _rebuilt, (type(self), {k: for_pickling(v) for k, v in _fields(self).items()})

    def __copy__(self: _R) -> _R:
        return type(self)(**_fields(self))

    def __eq__(self, other: object) -> bool:
        if type(other) is not type(self):
            return False
        pairs = zip(_fields(self).items(), _fields(other).values(), strict=True)
        return all(_is_same(name, own, theirs) for (name, own), theirs in pairs)

    def __hash__(self) -> int:
        return hash(tuple(getattr(self, "ids", ())))


def _fields(given: Any) -> dict[str, Any]:
    return {name: getattr(given, name) for name in given.__dataclass_fields__}


def _rebuilt(cls: type[_R], fields: dict[str, Any]) -> _R:
    return cls(**fields)


def _is_same(name: str, own: Any, other: Any) -> bool:
    if name in TABLES:
        return own is other or np.array_equal(own, other)
    return tuple(own) == tuple(other) if name in ("ids", "traffic") else bool(own == other)


@dataclass(frozen=True, slots=True, kw_only=True, eq=False)
class Period(_HasTables):
    """The traffic from one moment until the next period, or for good.

    Attributes:
        from_min: When it begins. Before the first period, the plain driving times hold.
        speed_factor: Divides the plain driving times: 0.6 is 60 % of the speed.
        duration_min: With a matrix, in place of `speed_factor`: driving times that replace the
            plain ones. The same roads must be missing.
    """

    from_min: rules.Moment = required()
    speed_factor: Annotated[float | None, rules.optional(rules.FACTOR)] = None
    duration_min: _OptionalTable = default(None)


def _sharing_tables(periods: Any) -> Any:
    """A table that comes back every day is read and held once. Faults are left to the rules."""
    read: dict[int, NDArray[Any]] = {}
    alike: dict[bytes, list[NDArray[Any]]] = {}

    def once(given: Any) -> NDArray[Any]:
        if id(given) not in read:
            table = road_table(given)
            known = alike.setdefault(table[:: len(table) // 8 + 1].tobytes(), [])
            read[id(given)] = next((each for each in known if np.array_equal(each, table)), table)
            if read[id(given)] is table:
                known.append(table)
        return read[id(given)]

    def shared(period: Any) -> Any:
        fields = _fields(period) if isinstance(period, Period) else period
        if isinstance(fields, dict) and (given := fields.get("duration_min")) is not None:
            with suppress(ValueError):
                return fields | {"duration_min": once(given)}
        return period

    return list(map(shared, periods)) if isinstance(periods, (list, tuple)) else periods


_Traffic = Annotated[
    Sequence[Period],
    core_schema.no_info_before_validator_function(
        _sharing_tables, rules.items(record(Period), most=rules.MOST_PERIODS)
    ),
]


@dataclass(frozen=True, slots=True, kw_only=True, eq=False)
class Profile(_HasTables):
    """Other roads over the `ids` of a matrix, for the vehicle types that name them.

    Attributes:
        distance_km: As for a matrix. Its missing roads are its own.
        duration_min: As for a matrix.
        energy_km: As for a matrix. Default: `distance_km`.
        traffic: Its own periods. The matrix's do not hold on these roads.
    """

    distance_km: _Table = required()
    duration_min: _Table = required()
    energy_km: _OptionalTable = default(None)
    traffic: _Traffic = ()


@dataclass(frozen=True, slots=True, kw_only=True)
class Euclidean:
    """Straight lines between the places' `x` and `y`.

    Attributes:
        metric: Names this kind of travel. A file must have it.
        speed_kmh: The speed on every leg.
        round_km: Whether each leg is rounded to the nearest whole km.
        traffic: Periods with other speeds, in ascending order.
    """

    metric: Annotated[Literal["euclidean"], rules.one_of("euclidean")] = "euclidean"
    speed_kmh: _Speed
    round_km: rules.Flag = False
    traffic: _Traffic = ()


@dataclass(frozen=True, slots=True, kw_only=True)
class Haversine:
    """Great circles between the places' `lat` and `lon`, at a radius of 6371.0088 km.

    Attributes:
        metric: Names this kind of travel. A file must have it.
        speed_kmh: The speed on every leg.
        detour_factor: Multiplies each distance, as roads are not straight.
        traffic: Periods with other speeds, in ascending order.
    """

    metric: Annotated[Literal["haversine"], rules.one_of("haversine")] = "haversine"
    speed_kmh: _Speed
    detour_factor: rules.Factor = 1.0
    traffic: _Traffic = ()


@dataclass(frozen=True, slots=True, kw_only=True, eq=False)
class Matrix(_HasTables):
    """Tables of roads, in which the row is where a leg starts.

    They may be asymmetric and break the triangle inequality. A missing road is `null` in any table,
    and in a numpy array infinity or a mask. A DataFrame with labels is put into the order of `ids`.

    Attributes:
        metric: Names this kind of travel. A file must have it.
        ids: The place of each row and column. Those that the instance does not use are ignored.
        distance_km: The length of each leg.
        duration_min: The driving time of each leg.
        energy_km: The km of level road that take as much energy as the leg. Default: `distance_km`.
        traffic: Periods with other driving times, in ascending order.
        profiles: Other roads by name, such as those of bikes.
    """

    metric: Annotated[Literal["matrix"], rules.one_of("matrix")] = "matrix"
    ids: Annotated[Takes[Sequence[str], Iterable[str]], rules.items(rules.ID)] = required()
    distance_km: _Table = required()
    duration_min: _Table = required()
    energy_km: _OptionalTable = default(None)
    traffic: _Traffic = ()
    profiles: Annotated[
        Mapping[str, Profile], rules.named(record(Profile), "profile", rules.MOST_PROFILES)
    ] = Frozen({})

    def __post_init__(self) -> None:
        if isinstance(self.ids, Iterable):
            adopt(self, _without_frames(_fields(self), self.ids))

    def with_slopes(
        self,
        elevation_m: Mapping[str, float],
        *,
        mass_kg: float,
        consumption_kwh_per_km: float,
        efficiency: float = 0.85,
        recovery: float = 0.6,
    ) -> "Matrix":
        """A copy whose `energy_km` is the distance, plus the climb from one place to the next.

        Its `profiles` stay as they are.

        Args:
            elevation_m: The height of each of `ids`.
            mass_kg: Of a typical vehicle, with its usual load.
            consumption_kwh_per_km: Of that vehicle on a level road.
            efficiency: The share of the battery's energy that becomes height.
            recovery: The share of a descent's energy that saves the battery's.
        """
        roads = Matrix(**validate(Matrix, _fields(self)))
        if (rows := len(roads.distance_km)) != len(roads.ids):
            raise InputError(
                f"distance_km has {rows} rows, but ids has {len(roads.ids)} entries",
                code="contradiction",
            )
        table = energy_km(
            roads.ids,
            roads.distance_km,
            elevation_m,
            mass_kg=mass_kg,
            consumption_kwh_per_km=consumption_kwh_per_km,
            efficiency=efficiency,
            recovery=recovery,
        )
        table.flags.writeable = False
        return replace(roads, energy_km=table)


def _without_frames(part: Any, ids: Iterable[str], name: str = "") -> Any:
    """With each DataFrame in it, also of a period or a profile, in the order of the ids."""
    if name in TABLES and is_frame(part):
        with blaming(name):
            return in_order_of(list(map(str, ids)), part)
    if isinstance(part, (Period, Profile)):
        return type(part)(**_without_frames(_fields(part), ids))
    if name == "traffic" and isinstance(part, (list, tuple)):
        return tuple(_without_frames(period, ids) for period in part)
    if isinstance(part, Mapping) and part and name not in ("ids", *TABLES):
        own = {key: _without_frames(each, ids, key) for key, each in part.items()}
        return Frozen(own) if isinstance(part, Frozen) else own
    return part


def roads_of(travel: Any, profile: str | None) -> Any:
    """The travel itself, or that profile of a matrix. Either has `traffic`."""
    return travel if profile is None else travel.profiles[profile]


def tables_of(roads: Matrix | Profile | Period) -> Iterator[NDArray[Any]]:
    """Its own, and those of its periods and profiles."""
    yield from (table for name in TABLES if (table := getattr(roads, name, None)) is not None)
    for part in (*getattr(roads, "traffic", ()), *getattr(roads, "profiles", {}).values()):
        yield from tables_of(part)


def with_tables(roads: _R, change: Callable[[Any], Any], **more: Any) -> _R:
    """With each of `tables_of` changed, and `more` fields. Tables that were shared stay so."""
    done: dict[int, Any] = {}

    def changed(part: Any, **more: Any) -> Any:
        fields = _fields(part)
        for name in TABLES:
            if (table := fields.get(name)) is not None:
                if id(table) not in done:
                    done[id(table)] = change(table)
                fields[name] = done[id(table)]
        if fields.get("traffic"):
            fields["traffic"] = tuple(map(changed, part.traffic))
        if fields.get("profiles"):
            fields["profiles"] = Frozen({k: changed(each) for k, each in part.profiles.items()})
        return type(part)(**fields | more)

    result: _R = changed(roads, **more)
    return result


def with_twins(roads: Matrix, twins: Mapping[str, str]) -> Matrix:
    """With further ids, each with the roads of the one that it maps to."""
    row = {name: index for index, name in enumerate(roads.ids)}
    order = [*range(len(roads.ids)), *(row[name] for name in twins.values())]

    def grown(table: Any) -> NDArray[Any]:
        return np.asarray(table)[np.ix_(order, order)]

    return with_tables(roads, grown, ids=[*roads.ids, *twins])
