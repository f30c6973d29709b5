"""VRP-REP XML files of the E-VRP-NL of Montoya et al. Their units are km, hours and Wh."""

from itertools import pairwise
from pathlib import Path
from typing import Any

from evrp_heri._io.files import read_text
from evrp_heri._model.instance import Instance
from evrp_heri.formats._xml_tree import Node, parse_xml

_DEPOT, _CUSTOMER, _STATION = "0", "1", "2"

# Rounding to this many decimals changes nothing that the checker can see.
_EXACT_DECIMALS = 9


def read(path: Path) -> Instance:
    """The cost is the hours from departure to return."""
    root = parse_xml(read_text(path)).only("info", "network", "fleet", "requests")
    network = root.one("network").only("nodes", "euclidean", "decimals")
    network.one("euclidean")
    if network.has("decimals") and network.number("decimals") < _EXACT_DECIMALS:
        raise network.error(
            f"<decimals> below {_EXACT_DECIMALS} rounds distances, which is not supported",
            "unsupported",
        )
    profile = root.one("fleet").only("vehicle_profile").one("vehicle_profile")
    vehicle = _vehicle(profile)
    curves = _curves(profile.one("custom"))

    places: dict[str, list[dict[str, Any]]] = {_DEPOT: [], _CUSTOMER: [], _STATION: []}
    for node in network.one("nodes").only("node").all("node"):
        kind = node.attribute("type")
        if kind not in places:
            raise node.error(f"type must be 0 (depot), 1 (customer) or 2 (station), not {kind!r}")
        node.only("cx", "cy", *(["custom"] if kind == _STATION else []))
        place = {"id": node.attribute("id"), "x": node.number("cx"), "y": node.number("cy")}
        if kind == _STATION:
            technology = node.one("custom").only("cs_type").text("cs_type")
            if technology not in curves:
                raise node.error(
                    f"cs_type {technology!r} has no charging function", "missing-field"
                )
            place |= {"kind": "charge", "power_kw": curves[technology]}
        places[kind].append(place)
    if len(places[_DEPOT]) != 1:
        raise network.error(f"expected one node of type 0, the depot, found {len(places[_DEPOT])}")
    for tag in ("departure_node", "arrival_node"):
        if profile.has(tag) and profile.text(tag) != places[_DEPOT][0]["id"]:
            raise profile.error(f"<{tag}> must be the depot, node {places[_DEPOT][0]['id']}")
    fields = {
        "name": path.stem,
        "travel": {"metric": "euclidean", "speed_kmh": profile.number("speed_factor")},
        "depots": places[_DEPOT],
        "customers": _customers(root.one("requests"), places[_CUSTOMER]),
        "stations": places[_STATION],
        "vehicle_types": [vehicle],
    }
    return Instance.from_dict(fields)


def _vehicle(profile: Node) -> dict[str, Any]:
    profile.only(
        "departure_node", "arrival_node", "capacity", "max_travel_time", "speed_factor", "custom"
    )
    custom = profile.one("custom").only(
        "consumption_rate", "battery_capacity", "charging_functions"
    )
    vehicle: dict[str, Any] = {
        "id": "vehicle",
        "battery_kwh": custom.number("battery_capacity") / 1000,
        "consumption_kwh_per_km": custom.number("consumption_rate") / 1000,
        "cost_per_km": 0,
        "cost_per_hour": 1,
    }
    if profile.has("max_travel_time"):
        vehicle["shift"] = [0, 60 * profile.number("max_travel_time")]
    if profile.has("capacity"):
        vehicle["load_capacity"] = profile.number("capacity")
    if "number" in profile.element.attrib:
        count = profile.attribute("number")
        if not count.isdecimal() or len(count) > 9:
            raise profile.error(f"number must be a count of vehicles, not {count[:40]!r}")
        vehicle["count"] = int(count)
    return vehicle


def _curves(custom: Node) -> dict[str, list[list[float]]]:
    """Each technology's power in kW, by state of charge."""
    full, curves = custom.number("battery_capacity"), {}
    for function in custom.one("charging_functions").only("function").all("function"):
        points = [
            (
                point.only("battery_level", "charging_time").number("battery_level"),
                point.number("charging_time"),
            )
            for point in function.only("breakpoint").all("breakpoint")
        ]
        if len(points) < 2 or points[0] != (0, 0) or points[-1][0] != full:
            raise function.error(
                f"the breakpoints must run from 0 Wh at time 0 to the battery's {full:g} Wh"
            )
        if any(b[0] <= a[0] or b[1] <= a[1] for a, b in pairwise(points)):
            raise function.error(
                "battery_level and charging_time must rise from each breakpoint to the next"
            )
        technology = function.attribute("cs_type")
        if technology in curves:
            raise function.error(
                f"cs_type {technology!r} has two charging functions", "duplicate-id"
            )
        curves[technology] = [
            [a[0] / full, (b[0] - a[0]) / (b[1] - a[1]) / 1000] for a, b in pairwise(points)
        ]
    return curves


def _customers(requests: Node, places: list[dict[str, Any]]) -> list[dict[str, Any]]:
    waiting = {place["id"]: place for place in places}
    for request in requests.only("request").all("request"):
        node = request.only("service_time", "quantity").attribute("node")
        if node not in waiting:
            raise request.error(
                f"node {node!r} is no customer, or already has a request", "unknown-id"
            )
        customer = waiting.pop(node)
        if request.has("service_time"):
            customer["service_min"] = 60 * request.number("service_time")
        if request.has("quantity"):
            customer["demand"] = request.number("quantity")
    if waiting:
        raise requests.error(
            f"customer node {next(iter(waiting))!r} has no request", "missing-field"
        )
    return places
