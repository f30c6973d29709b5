"""The `.evrp` files of the CEC-2020 competition on electric vehicle routing."""

from pathlib import Path

from evrp_heri._errors import bad_syntax, bad_value
from evrp_heri._io.files import read_text
from evrp_heri._model.instance import Instance
from evrp_heri.formats._tsplib import Sheet

_KNOWN = (
    "NAME", "COMMENT", "TYPE", "OPTIMAL_VALUE", "VEHICLES", "DIMENSION", "STATIONS", "CAPACITY",
    "ENERGY_CAPACITY", "ENERGY_CONSUMPTION", "EDGE_WEIGHT_FORMAT", "EDGE_WEIGHT_TYPE",
    "NODE_COORD_SECTION", "DEMAND_SECTION", "STATIONS_COORD_SECTION", "DEPOT_SECTION",
)  # fmt: skip


def read(path: Path) -> Instance:
    """A station fills the battery at once and for free."""
    sheet = Sheet(read_text(path), _KNOWN)
    sheet.choice("TYPE", "EVRP")
    sheet.choice("EDGE_WEIGHT_FORMAT", "EUC_2D")
    sheet.choice("EDGE_WEIGHT_TYPE", "EUC_2D")
    size, station_count = sheet.count("DIMENSION"), sheet.count("STATIONS")
    # The competition's DIMENSION leaves the stations out; later sets in this format count them.
    if len(sheet.rows("NODE_COORD_SECTION")) == size > len(sheet.rows("DEMAND_SECTION")):
        size -= station_count
    points = sheet.table("NODE_COORD_SECTION", size + station_count, "x", "y")
    demands = [demand for (demand,) in sheet.table("DEMAND_SECTION", size, "demand")]
    if sorted(sheet.nodes("STATIONS_COORD_SECTION")) != list(range(size + 1, len(points) + 1)):
        raise bad_syntax(f"STATIONS_COORD_SECTION must list the nodes {size + 1} to {len(points)}")
    depots = sheet.depots(demands)
    if len(depots) > 1:
        raise bad_value(f"DEPOT_SECTION must list one node, not {depots[:9]}")
    depot = depots[0] - 1
    places = [{"id": str(node), "x": x, "y": y} for node, (x, y) in enumerate(points, 1)]
    vehicle = {
        "id": "vehicle",
        "load_capacity": sheet.number("CAPACITY"),
        "battery_kwh": sheet.number("ENERGY_CAPACITY"),
        "consumption_kwh_per_km": sheet.number("ENERGY_CONSUMPTION"),
    }
    fields = {
        "name": path.stem,
        "travel": {"metric": "euclidean", "speed_kmh": 60},
        "depots": [places[depot]],
        "customers": [places[i] | {"demand": demands[i]} for i in range(size) if i != depot],
        "stations": [place | {"kind": "swap", "swap_min": 0} for place in places[size:]],
        "vehicle_types": [vehicle],
    }
    return Instance.from_dict(fields)
