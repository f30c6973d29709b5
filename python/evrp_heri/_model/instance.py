"""The problem to solve."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Annotated, Any, Literal

from pydantic_core import CoreSchema, core_schema

from evrp_heri._errors import InputError, warn
from evrp_heri._io.files import FilePath, Writable
from evrp_heri._io.json import write_json
from evrp_heri._model.amounts import dimensions
from evrp_heri._model.checks.contradictions import contradictions
from evrp_heri._model.checks.structure import size_faults, structure_faults
from evrp_heri._model.checks.warnings import warnings_about
from evrp_heri._model.origin import Date, Zone, marked, origin_of
from evrp_heri._model.places import Charger, Customer, Depot, Place, SwapStation
from evrp_heri._model.resumed import Resumed
from evrp_heri._model.travel import Euclidean, Haversine, Matrix, without_arrays
from evrp_heri._model.vehicles import VehicleType
from evrp_heri._validation import (
    adopt,
    nearest,
    plain,
    record,
    rules,
    shown,
    validate,
    without_header,
)
from evrp_heri._validation.hints import default

Charging = Literal["partial", "full"]


def _by(tag: str, **classes: type) -> CoreSchema:
    return core_schema.tagged_union_schema({k: record(cls) for k, cls in classes.items()}, tag)


@dataclass(frozen=True, kw_only=True, repr=False)
class Instance:
    """A day's work and the fleet for it. Immutable and always valid.

    Building one raises `InputError` with every fault, and gives an `InputWarning` for skills,
    dimensions, packs, priorities and breaks that do not match up. `dataclasses.replace` makes a
    variant.

    Attributes:
        name: Free text.
        charging: With `"partial"` a charge may add any amount. With `"full"` each fills the
            battery.
        travel: How distances and driving times are found.
        depots: Where routes start and end.
        vehicle_types: The fleet.
        stations: Chargers and swap stations. A route may visit them any number of times, also two
            in a row.
        customers: The places to serve.
        date: Minute 0 is the midnight that begins this day, such as `"2027-01-05"`. Reports then
            name dates.
        timezone: That of the places, such as `"Europe/London"`. Minutes are real ones, and reports
            follow a change of the clocks.
        resumed: Set by `replan` and `Dispatch.advance`, for the rest of a day.
    """

    name: rules.Text = ""
    charging: Annotated[Charging, rules.one_of("partial", "full")] = "partial"
    travel: Annotated[
        Euclidean | Haversine | Matrix,
        _by("metric", euclidean=Euclidean, haversine=Haversine, matrix=Matrix),
    ]
    depots: Annotated[Sequence[Depot], rules.items(record(Depot), least=1)]
    vehicle_types: Annotated[Sequence[VehicleType], rules.items(record(VehicleType), least=1)]
    stations: Annotated[
        Sequence[Charger | SwapStation], rules.items(_by("kind", charge=Charger, swap=SwapStation))
    ] = ()
    customers: Annotated[Sequence[Customer], rules.items(record(Customer))] = ()
    # They only name the minutes, so the problem is the same without them.
    date: Date = field(default=default(None), compare=False)
    timezone: Zone = field(default=None, compare=False)
    resumed: Annotated[Resumed | None, rules.optional(record(Resumed))] = field(
        default=None, compare=False
    )

    def __post_init__(self) -> None:
        adopt(self, _validated(vars(self)))

    def __repr__(self) -> str:
        groups = ("customers", "stations", "depots", "vehicle_types")
        sizes = ", ".join(f"{group}: {len(getattr(self, group))}" for group in groups)
        return f"<Instance {self.name!r}, {sizes}>"

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "Instance":
        """Builds an instance from the content of an instance file."""
        instance = object.__new__(cls)
        adopt(instance, _validated(without_header(data, "instance")))
        return instance

    def to_dict(self) -> dict[str, Any]:
        """The content of an instance file, without the fields that are at their default."""
        data = document_of(self)
        return data | {"travel": without_arrays(data["travel"])}

    def write(self, path: FilePath | Writable) -> None:
        """Writes the instance as JSON. The file is replaced whole or not at all."""
        write_json(path, document_of(self))

    def with_overrides(
        self,
        *,
        charging: Charging | None = None,
        plugs: float | Mapping[str, float] | None = None,
    ) -> "Instance":
        """A copy with another charging policy or other plug counts.

        `plugs` is one count for every charger, or counts by the id of a charger or swap
        station. `math.inf` lifts the limit.
        """
        counts: Mapping[str, Any] = {}
        if isinstance(plugs, Mapping):
            counts = plugs
        elif plugs is not None:
            counts = {s.id: plugs for s in self.stations if isinstance(s, Charger)}
        ids = dict.fromkeys(station.id for station in self.stations)
        if unknown := [name for name in counts if name not in ids]:
            raise InputError(
                *(f"plugs: {shown(name)} is not a station{nearest(name, ids)}" for name in unknown),
                code="unknown-id",
            )
        changed = replace(
            self,
            charging=self.charging if charging is None else charging,
            stations=[replace(s, capacity=counts.get(s.id, s.capacity)) for s in self.stations],
        )
        return marked(changed, origin_of(self))


def document_of(instance: Instance) -> dict[str, Any]:
    """As `to_dict`, with the road tables as the arrays that `write_json` and `from_dict` take."""
    data = {"format": "evrp-heri/instance", "version": 1, **plain(instance)}
    data |= {"date": str(instance.date)} if instance.date else {}
    data.setdefault("stations", [])
    data.setdefault("customers", [])
    return data


def quietly_replaced(instance: Instance, **changes: Any) -> Instance:
    """As `dataclasses.replace`, without repeating the warnings that the original gave."""
    kept = {name: getattr(instance, name) for name in Instance.__dataclass_fields__}
    variant = object.__new__(Instance)
    adopt(variant, _faultless(kept | changes))
    return marked(variant, origin_of(instance))


def places_of(instance: Instance) -> list[Place]:
    """The places in the core's order."""
    return [*instance.depots, *instance.customers, *instance.stations]


def dimensions_of(instance: Instance) -> list[str]:
    """The dimensions of its amounts, in the core's order. Bare numbers have one, `UNNAMED`."""
    return dimensions(instance.vehicle_types, instance.customers)


def has_timing_rules(instance: Instance) -> bool:
    """Whether it has any rule of traffic, vehicles' roads, lateness or hours worked."""
    return (
        bool(instance.travel.traffic)
        or any(c.late_cost_per_min or c.late_min or c.setup_min for c in instance.customers)
        or any(
            v.profile
            or v.speed_factor != 1
            or v.max_driving_min < math.inf
            or isinstance(v.cost_per_hour, tuple)
            or any(rest.after_min for rest in v.breaks)
            for v in instance.vehicle_types
        )
    )


def stuck_goods(instance: Instance) -> dict[str, str]:
    """Why each customer whose goods are on a vehicle that goes no further is not served."""
    problems = {v.id: v.problem for v in instance.resumed.vehicles} if instance.resumed else {}
    return {
        c.id: f"its goods are on {shown(c.on_board)}, which {problem}"
        for c in (instance.customers if problems else ())
        if (problem := problems.get(c.on_board or ""))
    }


def _validated(given: Mapping[str, Any]) -> dict[str, Any]:
    fields = _faultless(given)
    for warning in warnings_about(fields["customers"], fields["stations"], fields["vehicle_types"]):
        warn(warning)
    return fields


def _faultless(given: Mapping[str, Any]) -> dict[str, Any]:
    if too_large := list(size_faults(given)):
        raise InputError(*too_large, code="too-large")
    try:
        fields = validate(Instance, given)
    except InputError as error:
        raise InputError(*error.problems, *structure_faults(given)) from None
    if faults := [*size_faults(fields), *structure_faults(fields), *contradictions(fields)]:
        raise InputError(*faults)
    return fields
