"""The names by which a study changes an instance: `[WHO.]FIELD[.KIND]`."""

import math
from collections.abc import Iterable, Mapping
from contextlib import nullcontext
from dataclasses import dataclass, fields, replace
from difflib import SequenceMatcher
from typing import Annotated, Any

from evrp_heri._errors import InputError, ambiguous, bad_value, blaming, unsupported
from evrp_heri._model.instance import Instance, quietly_replaced
from evrp_heri._model.places import Charger, Customer, Depot, SwapStation, chargers_of, site_of
from evrp_heri._model.travel import Euclidean, Haversine, Matrix
from evrp_heri._model.vehicles import VehicleType, pack_of, runs_on_fuel, skills_of, swaps
from evrp_heri._validation import nearest, rules, shown, validate

Changes = Mapping[str, Any]

_STATIONS = (Charger, SwapStation)
# What stands for all items of a kind, and the word for one of them.
_GROUPS: dict[str, tuple[tuple[type, ...], str]] = {
    "chargers": ((Charger,), "charger"),
    "swap_stations": ((SwapStation,), "swap station"),
    "vehicle_types": ((VehicleType,), "vehicle type"),
    "depots": ((Depot,), "depot"),
    "customers": ((Customer,), "customer"),
    "travel": ((Euclidean, Haversine), "travel by straight lines"),
    "stations": (_STATIONS, "station"),
}
_LISTS = ("stations", "vehicle_types", "depots", "customers")
_ALIASES = {"packs": "batteries", "bays": "capacity", "plugs": "capacity"}
_RATES = ("consumption_kwh_per_km", "load_kwh_per_km")
_LEVELS = ("initial_kwh", "reserve_kwh", "end_kwh", "leave_kwh")
# Of the chargers that share a grid connection, one has these.
_OF_SITES = ("site_kw", "site_load_kw", "peak_cost_per_kw", "peak_paid_kw")
# A level that is given overrides the one that follows the battery, and `open` needs the plugs.
_ORDER = {"battery_kwh": -1, "open": 1}
_INSTEAD: dict[str, Changes] = {
    "recharge_kw": {"recharge_min": math.inf},
    "recharge_min": {"recharge_kw": None},
    "window": {"windows": None},
    "windows": {"window": rules.ANY_TIME},
    "shift": {"shifts": None},
    "shifts": {"shift": rules.ANY_TIME},
}
_ADVICE = "; give one of an instance's, or packs, bays, plugs, open or consumption_factor"
# Among so many fields, any word is a little like one.
_LEAST_LIKENESS = 0.65
_OPEN = {"open": True, "yes": True, "shut": False, "closed": False, "no": False}


def _owners() -> dict[str, tuple[type, ...]]:
    owners: dict[str, tuple[type, ...]] = {}
    for cls in (*_STATIONS, VehicleType, Depot, Customer, Euclidean, Haversine):
        for field in fields(cls):
            if field.name not in ("id", "kind", "metric", "extra"):
                owners[field.name] = (*owners.get(field.name, ()), cls)
    return owners | {
        "packs": (SwapStation,),
        "bays": (SwapStation,),
        "plugs": (Charger,),
        "open": _STATIONS,
        "consumption_factor": (VehicleType,),
        "charging": (Instance,),
        "traffic": (Euclidean, Haversine, Matrix),
    }


_FIELDS = _owners()


@dataclass
class _Factor:
    consumption_factor: Annotated[float, rules.number(1e-3, 1e3)]


@dataclass(frozen=True)
class Name:
    """`who` is an id, several joined by `+`, a group, or empty for all that have the field."""

    who: str
    field: str
    kind: str

    @classmethod
    def of(cls, text: object, also: Iterable[str] = ()) -> "Name":
        """`also` has further words to suggest."""
        # Ids may hold dots, and be words such as "depot", so the last field is the one.
        parts = text.split(".") if isinstance(text, str) else []
        for at in reversed(range(len(parts))):
            if parts[at] in _FIELDS:
                return cls(".".join(parts[:at]), parts[at], ".".join(parts[at + 1 :]))
        known = [*_FIELDS, *also]

        def likeness(part: str) -> float:
            return max(SequenceMatcher(None, part[:100], field).ratio() for field in known)

        # The field is the last part, or the one before a kind.
        word = max(parts[:-3:-1], key=likeness) if parts else text
        is_near = isinstance(word, str) and likeness(word) > _LEAST_LIKENESS
        hint = (is_near and nearest(word, known)) or _ADVICE
        place = "" if word == text else f"{shown(text)}: "
        raise InputError(f"{place}unknown field {shown(word)}{hint}", code="unknown-field")

    @property
    def attribute(self) -> str:
        return _ALIASES.get(self.field, self.field)


def is_field(text: str) -> bool:
    return any(part in _FIELDS for part in text.split("."))


def targets(instance: Instance, name: Name) -> list[Any]:
    """The items of the instance that the name stands for: at least one."""
    items = _named(instance, name)
    if name.field not in _OF_SITES:
        return items
    sites = set(map(site_of, items if name.who else _own(instance, items)))
    return [station for station in instance.stations if station.id in sites]


def _named(instance: Instance, name: Name) -> list[Any]:
    owners = _FIELDS[name.field]
    if name.field == "setup_min" and not name.who:
        # Customers have one too, but this name has always meant the chargers'.
        owners = (Charger,)
    items = [instance, instance.travel, *(x for group in _LISTS for x in getattr(instance, group))]
    able: list[Any] = [item for item in items if isinstance(item, owners)]
    by_id = {item.id: item for item in able if hasattr(item, "id")}
    if name.who in by_id:
        return [by_id[name.who]]
    if name.who and name.who not in _GROUPS:
        if (unknown := next((n for n in name.who.split("+") if n not in by_id), None)) is None:
            return [by_id[each] for each in dict.fromkeys(name.who.split("+"))]
        is_station = any(station.id == unknown for station in instance.stations)
        hint = "" if is_station else nearest(unknown, [*by_id, *_GROUPS])
        fault = f"{'station ' * is_station}{shown(unknown)} is not a {_noun(owners)}{hint}"
        raise InputError(fault, code="unknown-id")
    if name.who:
        group = (*_GROUPS[name.who][0], *[Matrix] * (name.who == "travel"))
        if not (owners := tuple(cls for cls in owners if cls in group)):
            raise InputError(f"{name.who} have no {name.field}", code="unknown-field")
        able = [item for item in able if isinstance(item, owners)]
    if "kw" in name.field or name.field in ("consumption_factor", "can_swap", "pack"):
        able = [v for v in able if not (isinstance(v, VehicleType) and runs_on_fuel(v))]
    if not able:
        raise unsupported(f"the instance has no {_noun(owners)} to study")
    groups = [group for group, (kinds, _) in _GROUPS.items() if {*kinds} <= {*map(type, able)}]
    if not name.who and name.field != "open" and len(groups) > 1:
        choices = " or ".join(f"{group}.{name.field}" for group in groups)
        raise ambiguous(f"say whose it is: {choices}, or put an id before it")
    return able


def _noun(owners: Iterable[type]) -> str:
    nouns = [noun for kinds, noun in _GROUPS.values() if {*kinds} <= {*owners}]
    return " or ".join(nouns[2:] if "station" in nouns else nouns) or "thing with this field"


def _own(instance: Instance, chargers: list[Charger]) -> list[Charger]:
    """A public charger's connection is not the fleet's to choose."""
    at_depots = {name for depot in instance.depots for name in chargers_of(depot)}
    own = [each for each in chargers if each.id in at_depots]
    if not (own := own or [each for each in chargers if each.site_kw != math.inf]):
        raise unsupported(
            "no depot has a charger and no charger a site_kw; name the station to study"
        )
    return own


def changed(changes: Changes, instance: Instance) -> Instance:
    """The instance with these values. A name with an id wins over one for a whole group."""
    names = {text: Name.of(text) for text in changes}

    def turn(text: str) -> tuple[int, bool, bool]:
        name = names[text]
        return _ORDER.get(name.field, 0), name.who not in ("", *_GROUPS), bool(name.kind)

    edits: dict[int, dict[str, Any]] = {}
    for text in sorted(changes, key=turn):
        with nullcontext() if text == names[text].field else blaming(text):
            for item in targets(instance, names[text]):
                edit = edits.setdefault(id(item), {})
                edit |= _edit(instance, item, edit, names[text], _value(changes[text]))
    for station in instance.stations:
        if id(station) in edits and isinstance(station, SwapStation):
            _require_every_kind(instance, station, edits[id(station)])

    def edited(item: Any) -> Any:
        edit = edits.get(id(item), {})
        if not edit.pop("open", True):
            edit["capacity"] = 0
        if factor := edit.pop("consumption_factor", None):
            edit |= {rate: _times(edit.get(rate, getattr(item, rate)), factor) for rate in _RATES}
        return replace(item, **edit) if edit else item

    lists = {group: list(map(edited, getattr(instance, group))) for group in _LISTS}
    own = edits.get(id(instance), {})
    return quietly_replaced(instance, travel=edited(instance.travel), **lists, **own)


def _value(given: Any) -> Any:
    return math.inf if isinstance(given, str) and given == "unlimited" else given


def _edit(instance: Instance, item: Any, earlier: Changes, name: Name, value: Any) -> Changes:
    def now(field: str) -> Any:
        return earlier.get(field, getattr(item, field, None))

    field = name.attribute
    if name.kind:
        held = now(field)
        known = _kinds(instance) if field == "batteries" else held
        if not isinstance(known, Mapping):
            raise bad_value(f"{name.field} has no parts such as {shown(name.kind)}")
        if name.kind not in known:
            what = "no vehicle type swaps a pack" if field == "batteries" else "there is no part"
            fault = f"{what} {shown(name.kind)}{nearest(name.kind, known)}"
            raise InputError(fault, code="unknown-id")
        parts = dict(held) if isinstance(held, Mapping) else {}
        return {field: parts | {name.kind: value}}
    if field == "open":
        if is_open(value) and item.capacity == 0 and "capacity" not in earlier:
            raise bad_value(f"{shown(item.id)} has a capacity of 0; give it plugs or bays to open")
        return {field: is_open(value)}
    if field == "consumption_factor":
        return validate(_Factor, {field: value})
    is_size = rules.is_number(value) and 0 <= value <= rules.LARGEST_AMOUNT
    if field == "battery_kwh" and item.battery_kwh and is_size:
        levels = {level: getattr(item, level) for level in _LEVELS}
        shares = {level: kwh / item.battery_kwh for level, kwh in levels.items() if kwh}
        return {field: value} | {level: share * value for level, share in shares.items()}
    if field == "batteries" and isinstance(now(field), Mapping) and rules.is_number(value):
        return {field: value if value == math.inf else dict.fromkeys(now(field), value)}
    # One way of saying a thing takes the place of the other, unless the variant gives both.
    return {**_INSTEAD.get(field, {}), **earlier, field: value}


def is_open(value: Any) -> bool:
    word = _OPEN.get(value, value) if isinstance(value, str) else value
    if rules.is_list(word) or word not in (0, 1):
        raise bad_value(f'open must be "open" or "shut", got {shown(value)}')
    return bool(word)


def _times(amount: Any, factor: float) -> Any:
    if isinstance(amount, Mapping):
        return {name: _times(each, factor) for name, each in amount.items()}
    return amount * factor if rules.is_number(amount) else amount


def _kinds(instance: Instance) -> dict[str, VehicleType]:
    return {pack_of(vehicle): vehicle for vehicle in instance.vehicle_types if swaps(vehicle)}


def _require_every_kind(instance: Instance, station: SwapStation, edit: Changes) -> None:
    """One stock for all cannot be split by naming some kinds: the others would get none."""
    stock = edit.get("batteries")
    if isinstance(stock, Mapping) and not isinstance(station.batteries, Mapping):
        takers = (v for v in instance.vehicle_types if {*station.skills} <= skills_of(v))
        if left := [pack_of(v) for v in takers if swaps(v) and pack_of(v) not in stock]:
            raise ambiguous(
                f"{shown(station.id)} has one stock for all kinds of pack; "
                f"also give {station.id}.packs.{left[0]}"
            )


def units(instance: Instance, text: str) -> float:
    """How much of something a fleet owns: summed over the open stations, or over the vehicles."""
    name, total = Name.of(text), 0.0
    for item in targets(instance, name):
        if isinstance(item, _STATIONS) and item.capacity == 0:
            continue
        amount = 1 if name.field == "open" else _amount(item, name)
        if isinstance(item, VehicleType) and name.field != "count" and amount:
            amount *= math.inf if item.count is None else item.count
        if not math.isfinite(amount):
            raise bad_value(
                f"{shown(getattr(item, 'id', 'travel'))} has no limit, so it cannot be priced by "
                "the unit; name the ids that are bought, or give a cost for each value"
            )
        total += amount
    return total


def _amount(item: Any, name: Name) -> float:
    held = getattr(item, name.attribute, "")
    if isinstance(held, Mapping):
        return float(held.get(name.kind, 0) if name.kind else sum(held.values()))
    if name.field == "site_kw" and isinstance(held, tuple):
        return float(max(kw for _, kw in held))
    if name.kind or not (held is None or rules.is_number(held)):
        raise bad_value("this is no number of things, so give a cost for each of its values")
    is_count = name.attribute in ("count", "capacity", "batteries")
    return float(held) if held is not None else math.inf if is_count else 0.0
