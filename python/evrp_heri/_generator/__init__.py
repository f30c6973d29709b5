"""Seeded instances: new ones of nine kinds, and the paper's adaptation of CENTRAL."""

from dataclasses import dataclass
from random import Random
from typing import Annotated, Literal, get_args

from evrp_heri._errors import InputError
from evrp_heri._generator.central import VEHICLE_COSTS, central, congested, station_pair
from evrp_heri._generator.city import city
from evrp_heri._generator.delivery import delivery
from evrp_heri._generator.every_rule import every_rule
from evrp_heri._generator.region import region
from evrp_heri._generator.scarce import scarce
from evrp_heri._generator.week import week
from evrp_heri._generator.yard import yard
from evrp_heri._io.files import FilePath
from evrp_heri._model.instance import Instance
from evrp_heri._validation import arguments, rules
from evrp_heri.formats._arguments import as_instance

Kind = Literal[
    "central", "city", "congested", "delivery", "every-rule", "region", "scarce", "week", "yard"
]
KINDS: tuple[Kind, ...] = get_args(Kind)

_WITH_OWN_STATIONS = {
    "central": central,
    "congested": congested,
    "delivery": delivery,
    "scarce": scarce,
    "week": week,
    "yard": yard,
}
_MOST_STATIONS = 1_000


@dataclass
class _Seed:
    seed: Annotated[int, rules.whole(0, 2**64 - 1)]


@dataclass
class _Request(_Seed):
    kind: Annotated[Kind, rules.one_of(*KINDS)]
    customers: Annotated[int, rules.whole(0, rules.MOST_CUSTOMERS)]
    stations: Annotated[int | None, rules.optional(rules.whole(1, _MOST_STATIONS))]
    van_by_van: rules.Flag


def generate(
    kind: Kind,
    customers: int,
    *,
    stations: int | None = None,
    seed: int = 0,
    van_by_van: bool = False,
) -> Instance:
    """Makes an instance in which every customer can be served.

    Args:
        kind: `"central"` is the paper's: a far depot, and one charger and one swap station among
            the customers. `"congested"` is the same with too few and too slow plugs. `"region"`
            has towns around the depot, each with a station of limited capacity. `"delivery"` is
            a morning by latitude and longitude, with windows, two types of van and plugs so
            scarce that, with a rare seed, a plan leaves someone out. `"city"` is an ordinary day
            with wages, windows and scarce plugs, whose extent, depots, van models, ranges and
            prices all vary with the seed. `"every-rule"` is such a city with reloading, pickups,
            pairs, two dimensions, two windows, release times, skills, breaks and open ends.
            `"scarce"` has two sizes of truck and a van that serve far valleys, by way of unlike
            chargers and swap stations with a pack or two.
            `"week"` is Monday to Friday with a van for every 50 orders, some of which have no fixed
            day. The vans are plugged in each evening, under a tariff and a `site_kw`.
            `"yard"` has named vans, 20 for 100 customers and 60 for 1,000, that come home
            part-empty and charge overnight at the depot, under a tariff and a tight `site_kw`.
        customers: How many.
        stations: For a region or a city. By default one for every 50 customers of a region or 25
            to 45 of a city, and at least 3.
        seed: The same arguments give the same instance.
        van_by_van: For a city: lists each van alone, with its own charge and shift. The places
            stay the same.
    """
    request = {"kind": kind, "customers": customers, "stations": stations, "seed": seed}
    given = arguments(_Request, request | {"van_by_van": van_by_van})
    random, customers = Random(given["seed"]), given["customers"]
    if van_by_van and kind != "city":
        raise InputError(f'van_by_van is for "city" only, not "{kind}"', code="bad-argument")
    if kind == "city":
        fields = city(random, customers, given["stations"], van_by_van)
    elif kind == "every-rule":
        fields = every_rule(random, customers, given["stations"])
    elif kind == "region":
        fields = region(
            random, customers, given["stations"] or min(max(3, customers // 50), _MOST_STATIONS)
        )
    elif stations is None:
        fields = _WITH_OWN_STATIONS[kind](random, customers)
    else:
        raise InputError(
            f'stations can be chosen for "every-rule", "city" and "region" only; '
            f'"{kind}" has its own',
            code="bad-argument",
        )
    return Instance.from_dict({"name": f"{kind}-{customers}-seed{given['seed']}", **fields})


def adapt_central(instance: Instance | FilePath, *, seed: int = 0) -> Instance:
    """Adapts an original CENTRAL instance as section 5.1 of the paper does.

    Each station becomes a charger with a plug for each bay and gets a swap station at random
    within 2 km. Vehicles, energy and swaps get the prices of the paper's Table 1.
    """
    random = Random(arguments(_Seed, {"seed": seed})["seed"])
    fields = as_instance(instance).to_dict()
    originals = fields["stations"]
    if fields["travel"]["metric"] != "euclidean" or {s["kind"] for s in originals} != {"swap"}:
        raise InputError(
            "only an instance like an original CENTRAL file can be adapted: "
            "euclidean travel, and swap stations only",
            code="unsupported",
        )
    fields["stations"] = []
    for number, old in enumerate(originals, 1):
        suffix = str(number) if len(originals) > 1 else ""
        fields["stations"] += station_pair(
            random, old["x"], old["y"], old.get("capacity"), suffix=suffix
        )
    fields["vehicle_types"] = [vehicle | VEHICLE_COSTS for vehicle in fields["vehicle_types"]]
    return Instance.from_dict(fields)
