"""Yards that are known to have a complete plan, which takes 75 to 100 % of the night's energy.

The night is drawn first: who stands at which plug, and gets what power in each half hour. Each
van's round is then stretched until it needs all that the van leaves with, and its goods fill the
van, so that no other plan can do with much less. Shifts have time to spare, as the yard is to be
the hard part, but the site has no power for charging once the night is over.
"""

import math
import random
from dataclasses import dataclass, field
from itertools import groupby, pairwise, permutations

from tests.support.planted import Json, Planted

RULES = (
    "site_kw_steps", "site_load_kw", "capacity", "windows", "max_charge_kw", "max_ac_kw",
    "efficiency", "min_kw", "tariff", "peak_cost_per_kw", "leave_kwh", "site", "skills", "window",
)  # fmt: skip
LEAST_SHARE = 0.75

_SLOT_MIN, _SLOT_HOURS = 30, 0.5
# The yard opens at 18:00, and the first van may leave at 05:00.
_OPENS, _FIRST_LEAVES = 36, 58
# kWh, kWh a km, and the kW of its own charger.
_MODELS = ((40, 0.2, 7.4), (55, 0.26, 11), (75, 0.33, 11), (90, 0.38, 22))
_KNEE, _TAPER_KW = 0.8, 4.5
_ROOM, _SPARE_MIN = 100, 120


def planted_yard(seed: int, most_vans: int = 25) -> Planted:
    draw = random.Random(f"yard {seed}")
    rules = frozenset(rule for rule in RULES if draw.random() < 0.5)
    while True:
        night = _Night(draw, rules, most_vans)
        if night.share() >= LEAST_SHARE:
            return night.planted()


@dataclass
class _Van:
    fields: Json
    charger: Json
    leaves: int
    # The slots in which it has a plug, and its power at the battery in each slot so far.
    plugged: range
    kw: dict[int, float] = field(default_factory=dict)

    @property
    def added_kwh(self) -> float:
        return _SLOT_HOURS * sum(self.kw.values())

    @property
    def level(self) -> float:
        return self.fields["initial_kwh"] + self.added_kwh

    @property
    def top_kw(self) -> float:
        own = self.fields.get("max_ac_kw", math.inf) if "current" in self.charger else math.inf
        return min(self.charger["power_kw"], own)

    def most_kw(self) -> float:
        """What it can take throughout the next slot."""
        size, kw = self.fields["battery_kwh"], self.top_kw
        if "max_charge_kw" in self.fields:
            kw = min(kw, max(_TAPER_KW, (_KNEE * size - self.level) / _SLOT_HOURS - 1e-6))
        return min(kw, (size - self.level) / _SLOT_HOURS)


class _Night:
    def __init__(self, draw: random.Random, rules: frozenset[str], most_vans: int) -> None:
        self.draw, self.rules = draw, rules
        count = draw.randint(3, most_vans)
        spread = draw.choice([0, 2, 4, 8])
        departures = sorted(_FIRST_LEAVES + draw.randint(0, spread) for _ in range(count))
        self.slots = range(_OPENS, departures[-1])
        plugs = math.ceil(count / draw.choice([1.5, 2, 3])) if "capacity" in rules else count
        self.chargers = self.equipment(plugs)
        self.vans = self.fleet(departures, plugs)
        # What the site has left for charging in each slot, at the meter.
        self.spare_kw = self.levels(draw.uniform(14, 32) * count / len(self.slots) / _SLOT_HOURS)
        self.drawn_kw: dict[int, float] = {}
        share = min(1, draw.uniform(LEAST_SHARE, 1.05))
        for slot in self.slots:
            self.drawn_kw[slot] = self.hand_out(slot, share * self.spare_kw[slot])
            # A limit that steps also follows the vans down as they fill up and leave.
            if "site_kw_steps" in rules:
                self.spare_kw[slot] = min(self.spare_kw[slot], self.drawn_kw[slot] / share)

    def share(self) -> float:
        return sum(self.drawn_kw.values()) / max(sum(self.spare_kw.values()), 1e-9)

    def equipment(self, plugs: int) -> list[Json]:
        draw = self.draw
        yard = {"id": "yard", "kind": "charge", "x": 0, "y": 0, "capacity": plugs}
        yard["power_kw"] = draw.choice([11, 22] if "capacity" in self.rules else [7.4, 11, 22])
        optional = {
            "efficiency": draw.choice([0.88, 0.92]),
            "min_kw": draw.choice([1.4, 4.2]),
        }
        yard |= {rule: value for rule, value in optional.items() if rule in self.rules}
        yard["price_per_kwh"] = self.tariff() if "tariff" in self.rules else 0.25
        chargers = [yard]
        if "site" in self.rules and (fast := plugs // 3):
            yard["capacity"] -= fast
            chargers.append(yard | {"id": "fast", "capacity": fast, "power_kw": 30, "site": "yard"})
        if "max_ac_kw" in self.rules:
            yard["current"] = "ac"
        return chargers

    def tariff(self) -> list[list[float]]:
        draw = self.draw
        cheap = range(first := draw.randint(44, 52), first + draw.randint(3, 10))
        if draw.random() < 0.5:
            return _steps({slot: 0.08 if slot in cheap else 0.35 for slot in self.slots})
        prices = {s: draw.uniform(*(-0.03, 0.12) if s in cheap else (0.2, 0.4)) for s in self.slots}
        return _steps({slot: round(price, 3) for slot, price in prices.items()})

    def fleet(self, departures: list[int], plugs: int) -> list[_Van]:
        """Vans that leave first have their turn first. All plugs change hands at the same times."""
        turns = math.ceil(len(departures) / plugs)
        starts = [_OPENS + turn * (_FIRST_LEAVES - _OPENS) // turns for turn in range(turns)]
        self.plug_ins = [at + self.draw.randint(-2, 2) * (at > _OPENS) for at in starts]
        sockets = [charger for charger in self.chargers for _ in range(charger["capacity"])]
        vans = []
        for number, leaves in enumerate(departures):
            turn, plug = divmod(number, plugs)
            ends = self.plug_ins[turn + 1] if number + plugs < len(departures) else leaves
            plugged = range(self.plug_ins[turn], ends)
            vans.append(_Van(self.van(f"v{number}"), sockets[plug], leaves, plugged))
        return vans

    def van(self, name: str) -> Json:
        size, per_km, own_kw = self.draw.choice(_MODELS)
        reserve = self.draw.choice([0, size / 10])
        van = {"id": name, "count": 1, "load_capacity": _ROOM, "battery_kwh": size}
        van |= {"initial_kwh": reserve + round(size * self.draw.uniform(0.03, 0.3), 1)}
        van |= {"reserve_kwh": reserve, "consumption_kwh_per_km": per_km, "cost_per_km": 0.15}
        optional = {"max_ac_kw": own_kw, "max_charge_kw": [[0, 50], [_KNEE, _TAPER_KW]]}
        return van | {rule: value for rule, value in optional.items() if rule in self.rules}

    def levels(self, mean_kw: float) -> dict[int, float]:
        """Flat, unless the limit or the building's load steps. One step may leave nothing."""
        if not self.rules & {"site_kw_steps", "site_load_kw"}:
            return dict.fromkeys(self.slots, round(mean_kw, 1))
        length = self.draw.choice([1, 3, 6])
        factors = [self.draw.uniform(0.5, 1.5) * (self.draw.random() > 0.08) for _ in self.slots]
        return {s: round(mean_kw * factors[at // length], 1) for at, s in enumerate(self.slots)}

    def hand_out(self, slot: int, metered_kw: float) -> float:
        """Mostly to those who have most to gain in the least time. Returns what is taken."""

        def urgency(van: _Van) -> float:
            hours = (van.fields["battery_kwh"] - van.level) / van.top_kw
            return hours / (van.plugged.stop - slot) * self.draw.uniform(0.5, 1.5)

        left = metered_kw
        for van in sorted((v for v in self.vans if slot in v.plugged), key=urgency, reverse=True):
            efficiency = van.charger.get("efficiency", 1)
            kw = min(van.most_kw(), left * efficiency)
            van.kw[slot] = kw if kw >= van.charger.get("min_kw", 0.01) else 0
            left -= van.kw[slot] / efficiency
        return metered_kw - left

    def planted(self) -> Planted:
        customers: list[Json] = []
        routes = [self.route(van, customers) for van in self.vans]
        names = [charger["id"] for charger in self.chargers]
        for charger in self.chargers:
            charger |= self.attendance()
        self.chargers[0] |= self.connection()
        instance = {
            "travel": {"metric": "euclidean", "speed_kmh": 60},
            "depots": [{"id": "D", "x": 0, "y": 0, "charger": names if names[1:] else names[0]}],
            "stations": self.chargers,
            "customers": self.draw.sample(customers, len(customers)),
            "vehicle_types": self.draw.sample([van.fields for van in self.vans], len(self.vans)),
        }
        plan = {"format": "evrp-heri/plan", "version": 1, "routes": routes, "unserved": []}
        return Planted(instance, plan, self.rules)

    def attendance(self) -> Json:
        if "windows" not in self.rules:
            return {"window": [_SLOT_MIN * _OPENS, _SLOT_MIN * self.slots.stop]}
        starts = [_SLOT_MIN * slot for slot in self.plug_ins]
        return {"windows": [[at, at + 45] for at in starts]}

    def connection(self) -> Json:
        spare, site = self.spare_kw | {self.slots.stop: 0}, {}
        if "site_load_kw" not in self.rules:
            site["site_kw"] = _steps(spare)
        elif "site_kw_steps" in self.rules:
            load = {slot: round(self.draw.uniform(-3, 15), 1) for slot in spare}
            load = {slot: max(kw, -spare[slot]) for slot, kw in load.items()}
            site["site_kw"] = _steps({slot: kw + load[slot] for slot, kw in spare.items()})
            site["site_load_kw"] = _steps(load)
        else:
            limit = site["site_kw"] = math.ceil(max(spare.values())) + 5
            # Where nothing is spare, the building alone is over the limit.
            site["site_load_kw"] = _steps({s: limit - (kw or -2) for s, kw in spare.items()})
        if "peak_cost_per_kw" in self.rules:
            site["peak_cost_per_kw"] = self.draw.choice([0.3, 1.5, 12])
            site["peak_paid_kw"] = self.draw.choice([0, round(max(spare.values()) / 2)])
        return site

    def route(self, van: _Van, customers: list[Json]) -> Json:
        """Adds the van's customers, and gives it a shift."""
        draw, fields = self.draw, van.fields
        km = (van.level - fields["reserve_kwh"]) / fields["consumption_kwh_per_km"]
        points = self.round_trip(km * (1 - draw.choice([1e-5, 0.003, 0.01])))
        clock = leaves = _SLOT_MIN * van.leaves
        stops = [{"id": "D", "start_min": leaves} | self.charge(van)]
        for before, (x, y) in pairwise([(0, 0), *points]):
            clock += math.dist(before, (x, y))
            customer = {"id": f"c{len(customers)}", "x": x, "y": y, "service_min": 10}
            customer["demand"] = _ROOM // len(points)
            if "skills" in self.rules and draw.random() < 0.5:
                customer["skills"] = [fields["id"]]
            if "window" in self.rules and draw.random() < 0.5:
                customer["window"] = [clock - draw.uniform(0, 90), clock + draw.uniform(1, 90)]
            customers.append(customer)
            stops.append({"id": customer["id"], "start_min": clock})
            clock += customer["service_min"]
        stops.append({"id": "D", "start_min": (clock := clock + math.hypot(*points[-1]))})
        fields["shift"] = [leaves, clock + _SPARE_MIN]
        if "leave_kwh" in self.rules and draw.random() < 0.5:
            fields["leave_kwh"] = van.level * draw.uniform(0.7, 1)
        return {"vehicle_type": fields["id"], "stops": stops}

    def round_trip(self, km: float) -> list[tuple[float, float]]:
        """A few points of one far town, in their best order, on a round of that length."""

        def length(points: tuple[tuple[float, float], ...]) -> float:
            return sum(math.dist(*leg) for leg in pairwise([(0, 0), *points, (0, 0)]))

        draw, angle = self.draw, self.draw.uniform(0, math.tau)
        town = [
            (draw.gauss(math.cos(angle), 0.1), draw.gauss(math.sin(angle), 0.1))
            for _ in range(draw.randint(1, 4))
        ]
        best = min(permutations(town), key=length)
        return [(x * km / length(best), y * km / length(best)) for x, y in best]

    def charge(self, van: _Van) -> Json:
        if not van.added_kwh:
            return {}
        charge = {"charge_start_min": _SLOT_MIN * van.plugged.start, "added_kwh": van.added_kwh}
        which = {"charger": van.charger["id"]} if len(self.chargers) > 1 else {}
        return charge | {"max_kw": _steps(van.kw)} | which


def _steps(by_slot: dict[int, float]) -> list[list[float]]:
    """The first value holds from minute 0, and the last for ever."""
    runs = [(next(slots), value) for value, slots in groupby(by_slot, by_slot.__getitem__)]
    return [[_SLOT_MIN * slot * (at > 0), value] for at, (slot, value) in enumerate(runs)]
