"""The studies. The package's docstring has the options that they share."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from math import inf
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from evrp_heri._io.files import FilePath
from evrp_heri._model.parameters import HacoParameters
from evrp_heri._solve import METHODS, known_method
from evrp_heri._validation import arguments, rules
from evrp_heri.study import _sweeps
from evrp_heri.study._cases import Instances, cases_of
from evrp_heri.study._conduct import Variant, conduct
from evrp_heri.study._grid import Grid, Own, YearlyCosts, variants_of
from evrp_heri.study._options import Options, checked, distinct, listed
from evrp_heri.study._row import label
from evrp_heri.study._sweeps import Stations, at_stations, sweep, varied
from evrp_heri.study._table import DAYS_PER_YEAR, GENERAL, Table

if TYPE_CHECKING:
    from typing_extensions import Unpack


@dataclass
class _Year:
    days_per_year: Annotated[float, rules.number(1, 366)]


def compare(
    instances: Instances,
    *,
    variants: Own | FilePath | None = None,
    grid: Grid | None = None,
    yearly_costs: YearlyCosts | None = None,
    days_per_year: float = DAYS_PER_YEAR,
    method: str = "auto",
    **options: "Unpack[Options]",
) -> Table:
    """Which variant is the cheapest that serves everyone? By default with seeds 0, 1 and 2.

    A field is named as in `"packs"`, `"East.bays"`, `"East.packs.large"` or `"truck.count"`.

    Args:
        instances: The days, or weeks, that stand for a year.
        variants: By name, each a mapping of fields to values, or a function that changes an
            `Instance`. Or a TOML or JSON file of such mappings.
        grid: The values to try, by field. Every combination is tried, on each of `variants`.
        yearly_costs: By field, the cost of one unit, or a list with that of each of the grid's
            values. By the name of a variant, that of the whole.
        days_per_year: The working days of a year. An instance with `shifts` may hold several.
    """
    options = checked({"seeds": (0, 1, 2), **options})
    days = arguments(_Year, {"days_per_year": days_per_year})["days_per_year"]
    every = variants_of(variants, grid, yearly_costs, known_method(method))
    files = [Path(variants)] if isinstance(variants, (str, os.PathLike)) else []
    cases = cases_of(instances)
    return conduct(GENERAL, cases, every, options, days_per_year=days, other_inputs=files)


def plugs(
    instances: Instances,
    *,
    counts: Iterable[float] | None = None,
    station: Stations = None,
    method: str = "auto",
    **options: "Unpack[Options]",
) -> Table:
    """How many plugs are needed?

    Args:
        counts: `math.inf` lifts the limit. By default, from 1 to twice today's, and no limit.
        station: The id of the charger or swap station to vary, or several, which each get the
            count. By default, every charger.
    """
    options, cases = checked(options), cases_of(instances)
    names = at_stations(station, "capacity") or ["plugs"]
    today = {inf if each.capacity is None else each.capacity for _, each in varied(cases, names)}
    variants = sweep("plugs", _sweeps.plug_counts(counts, today), names, known_method(method))
    table = conduct("plugs", cases, variants, options)
    return replace(table, _today=label({"plugs": today.pop()})) if len(today) == 1 else table


def site_power(
    instances: Instances,
    *,
    limits: Iterable[float] | None = None,
    station: Stations = None,
    **options: "Unpack[Options]",
) -> Table:
    """How big a connection is needed?

    Args:
        limits: In kW, each for the whole day. `math.inf` lifts the limit. By default, from a
            quarter to twice today's, and no limit.
        station: The id of the charger to vary, or several, which each get the limit. By default,
            those of the depots, or else those that have a `site_kw`. A charger with a `site` stands
            for that one.
    """
    options, cases = checked(options), cases_of(instances)
    names = at_stations(station, "site_kw") or ["site_kw"]
    sizes = _sweeps.site_limits(limits, varied(cases, names))
    return conduct("site-power", cases, sweep("site_kw", sizes, names, "auto"), options)


def charging(instances: Instances, *, method: str = "auto", **options: "Unpack[Options]") -> Table:
    """Full against partial charging."""
    options, variants = checked(options), _sweeps.charging_policies(known_method(method))
    return conduct("charging", cases_of(instances), variants, options)


def swapping(instances: Instances, *, method: str = "auto", **options: "Unpack[Options]") -> Table:
    """With every swap station closed, and with the stations as they are."""
    options, variants = checked(options), _sweeps.swap_stations(known_method(method))
    return conduct("swapping", cases_of(instances), variants, options)


def methods(
    instances: Instances, *, methods: Iterable[str] | None = None, **options: "Unpack[Options]"
) -> Table:
    """Methods side by side, each on its own. By default, all but `"mip"`."""
    options = _by_cost_alone(options)
    names = [name for name in METHODS if name != "mip"] if methods is None else methods
    names = distinct("methods", map(known_method, listed("methods", names)))
    variants = [Variant({"method": name}, name) for name in names]
    return conduct("methods", cases_of(instances), variants, options, shares_plans=False)


def haco_parameters(
    instances: Instances,
    *,
    values: Mapping[str, Iterable[float]] | None = None,
    **options: "Unpack[Options]",
) -> Table:
    """Varies one of HACO's parameters at a time, while the others stay at `parameters`.

    Args:
        values: What to try, by field of `HacoParameters`. By default, the paper's ranges.
    """
    options = _by_cost_alone(options)
    variants = _sweeps.haco_values(values, options.get("parameters") or HacoParameters())
    return conduct("haco-parameters", cases_of(instances), variants, options, shares_plans=False)


def batch(instances: Instances, *, method: str = "auto", **options: "Unpack[Options]") -> Table:
    """Solves each instance as it is."""
    options, variants = checked(options), [Variant({}, known_method(method))]
    return conduct("batch", cases_of(instances), variants, options, shares_plans=False)


def _by_cost_alone(options: Options) -> Options:
    """A method is judged by what it minimises, unless the caller prices the drained energy."""
    return checked({**options, "drained_price": options.get("drained_price") or 0})
