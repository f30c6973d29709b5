"""The table for 1,000 places from a prepared map, beside OSRM's own call."""

import json
import subprocess
import time
from statistics import median

from benches.protocol import Protocol
from benches.table import Table
from evrp_heri._model.origin import RoadSource
from evrp_heri._roads import programs
from evrp_heri._roads.prepared_maps import prepared_map
from evrp_heri.formats._matrices.asking import ask_roads
from tests.support import osrm

_PLACES, _REPEATS = 1000, 9
# The bare call on a map that is loaded already. Not one number of its answer is read.
_OWN_CALL = """
import json, sys, time
sys.path.append(sys.argv[1])
import osrm
engine = osrm.OSRM(storage_config=sys.argv[2], algorithm="CH", use_shared_memory=False)
question = osrm.TableParameters(
    coordinates=list(map(tuple, json.load(sys.stdin))),
    annotations=["distance", "duration"],
    generate_hints=False,
)
started = time.perf_counter()
engine.Table(question)
print(time.perf_counter() - started)
"""


def maps(protocol: Protocol, table: Table) -> None:
    """Our time is from the positions to a checked `Matrix`, with the start of its processes."""
    region = osrm.find_extract() or (protocol.data / "maps" / "Helsinki.osm.pbf").absolute()
    region.stat()
    osrm.lend_bindings()
    python, home = programs.installed()
    degrees = {str(n): (p["lat"], p["lon"]) for n, p in enumerate(osrm.in_helsinki(_PLACES))}
    question = json.dumps([(lon, lat) for lat, lon in degrees.values()])
    for profile in filter(protocol.only.search, ("car", "bicycle", "foot")):
        command = [python, "-c", _OWN_CALL, str(home.parent), str(prepared_map(region, profile))]
        own, ours = [], []
        for _ in range(_REPEATS):
            own.append(float(subprocess.check_output(command, input=question, text=True)))
            started = time.perf_counter()
            ask_roads(RoadSource(None, region, {"car": profile}), list(degrees), degrees)
            ours.append(time.perf_counter() - started)
        table.add(
            profile, osrm_s=median(own), ours_s=median(ours), ratio=median(ours) / median(own)
        )
    table.summary("time over OSRM's own call", table.column("ratio"), ("<=", 1.5), max)
