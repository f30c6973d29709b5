"""The variants of the general study: the user's own, a grid, or each of the first on the second."""

import json
import math
import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from functools import partial
from itertools import product
from pathlib import Path
from typing import Annotated, Any, NamedTuple

from evrp_heri._errors import ambiguous, bad_argument, blaming, too_large
from evrp_heri._io.files import FilePath
from evrp_heri._model.instance import Instance
from evrp_heri._validation import arguments, rules, shown
from evrp_heri.formats._tables.fleet import load
from evrp_heri.study._conduct import Variant
from evrp_heri.study._fields import Changes, Name, changed, is_field, is_open, units
from evrp_heri.study._options import distinct, listed

Own = Mapping[str, Changes | Callable[[Instance], Instance]]
Grid = Mapping[str, Iterable[Any]]
YearlyCosts = Mapping[str, float | Sequence[float]]

_MOST_VARIANTS = 1000


@dataclass
class _Money:
    yearly_cost: Annotated[float, rules.number(-rules.LARGEST_AMOUNT, rules.LARGEST_AMOUNT)]


class _Option(NamedTuple):
    """One value along one axis."""

    label: str | float
    changes: Changes
    yearly_cost: float
    is_own: bool = False
    function: Callable[[Instance], Instance] | None = None


def variants_of(
    own: Own | FilePath | None, grid: Grid | None, yearly_costs: YearlyCosts | None, method: str
) -> list[Variant]:
    costs = dict(_mapping("yearly_costs", yearly_costs)) if yearly_costs else {}
    axes = {} if own is None else {"variant": _own(own, costs)}
    for name, values in () if grid is None else _mapping("grid", grid).items():
        axes[name] = _axis(name, values, costs)
    if not axes:
        raise bad_argument("there is nothing to compare; give variants, or fields to vary")
    if (size := math.prod(map(len, axes.values()))) > _MOST_VARIANTS:
        raise too_large(f"the study has {size:,} variants; the limit is {_MOST_VARIANTS:,}")
    prices = {name: _unit_price(name, price) for name, price in costs.items()}
    return [
        Variant(
            dict(zip(axes, (option.label for option in options), strict=True)),
            method,
            partial(_applied, options),
            yearly_cost=partial(_yearly_cost, options, prices),
        )
        for options in product(*axes.values())
    ]


def _applied(options: Sequence[_Option], instance: Instance) -> Instance:
    first = options[0]
    with blaming(f"variant {shown(first.label)}") if first.is_own else nullcontext():
        if first.function and not isinstance(instance := first.function(instance), Instance):
            raise bad_argument(f"its function must return an Instance, got {shown(instance)}")
        changes: dict[str, Any] = {}
        for option in options:
            if twice := [name for name in option.changes if name in changes]:
                raise bad_argument(f"it sets {twice[0]}, which the grid varies")
            changes |= option.changes
        return changed(changes, instance)


def _yearly_cost(options: Sequence[_Option], prices: Mapping[str, float], day: Instance) -> float:
    cost = sum(option.yearly_cost for option in options)
    for name, price in prices.items():
        with blaming(f"the yearly cost of {name}"):
            cost += price * units(day, name)
    return cost


def _mapping(name: str, given: Any) -> Mapping[Any, Any]:
    if not isinstance(given, Mapping) or not given:
        raise bad_argument(f"{name} must be a mapping by name, and not empty, got {shown(given)}")
    return given


def _money(owner: object, cost: Any) -> float:
    with blaming(owner):
        return float(arguments(_Money, {"yearly_cost": cost})["yearly_cost"])


def _unit_price(name: str, price: Any) -> float:
    with blaming("yearly costs"):
        Name.of(name)
        if rules.is_list(price):
            raise bad_argument(f"{name} has a cost for each value, but is not varied")
    return _money(name, price)


def _axis(name: str, given: Iterable[Any], costs: dict[str, Any]) -> list[_Option]:
    """Takes its costs out of `costs`, if they are by value."""
    field, values = Name.of(name).field, listed(name, given)
    with blaming(name):
        labels = distinct(name, (_label(field, value) for value in values))
    each = costs.pop(name) if rules.is_list(costs.get(name)) else [0] * len(values)
    if len(each) != len(values):
        raise bad_argument(f"{name} has {len(values)} values, but {len(each)} yearly costs")
    return [
        _Option(label, {name: value}, _money(name, cost))
        for label, value, cost in zip(labels, values, each, strict=True)
    ]


def _label(field: str, value: Any) -> str | float:
    value = value.tolist() if hasattr(value, "tolist") else value
    if field == "open":
        return "open" if is_open(value) else "shut"
    if rules.is_number(value):
        if abs(value) >= rules.UNLIMITED:
            return math.inf
        return int(value) if value % 1 == 0 else float(value)
    if isinstance(value, str):
        return math.inf if value == "unlimited" else value
    return json.dumps(value, ensure_ascii=False, separators=(",", ":"), default=_plain)


def _plain(value: Any) -> Any:
    return dict(value) if isinstance(value, Mapping) else str(value)


def _own(given: Own | FilePath, costs: dict[str, Any]) -> list[_Option]:
    """Takes the costs that go by a variant's name out of `costs`."""
    if isinstance(given, (str, os.PathLike)):
        with blaming(given):
            return _own(_mapping("variants", load(Path(given), "variants")), costs)
    options = []
    for name, variant in _mapping("variants", given).items():
        if not isinstance(name, str) or not name.strip():
            raise bad_argument(f"a variant's name must be text, got {shown(name)}")
        with blaming(place := f"variant {shown(name)}"):
            if name in costs and is_field(name):
                raise ambiguous("its yearly cost may be that of the field; rename the variant")
            cost = _money(place, costs.pop(name, 0))
            if callable(variant):
                options.append(_Option(name, {}, cost, is_own=True, function=variant))
            elif isinstance(variant, Mapping):
                changes = dict(_flattened(variant))
                cost += _money(place, changes.pop("yearly_cost", 0))
                for key in changes:
                    Name.of(key, also=["yearly_cost"])
                options.append(_Option(name, changes, cost, is_own=True))
            else:
                raise bad_argument(f"must map fields to values, got {shown(variant)}")
    return options


def _flattened(changes: Mapping[Any, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """TOML reads `East.packs = 4` as a table in a table."""
    for key, value in changes.items():
        if isinstance(value, Mapping) and value:
            yield from _flattened(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value
