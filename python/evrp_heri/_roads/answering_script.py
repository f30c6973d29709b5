"""Answers from a prepared map. Its arguments are the bindings' folder and the map's `.osrm`."""

import marshal
import os
import struct
import sys
from importlib import import_module

_NO_ROAD = float("inf")


def main(home: str, data: str) -> None:
    outbox = os.fdopen(os.dup(1), "wb")
    # What OSRM prints must not get among the messages.
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    sys.path.append(os.path.dirname(home))
    osrm = import_module("osrm")
    engine = osrm.OSRM(storage_config=data, algorithm="CH", use_shared_memory=False)

    def send(*parts: bytes) -> None:
        outbox.writelines(parts)
        outbox.flush()

    def table(**question: object) -> None:
        """The waypoints, and then both tables as bare numbers."""
        found = engine.Table(osrm.TableParameters(annotations=["distance", "duration"], **question))
        points = [
            {"location": list(p["location"]), "distance": p["distance"]} for p in found["sources"]
        ]
        parts = [marshal.dumps({"code": "Ok", "sources": points})]
        pack = struct.Struct(f"{len(found['destinations'])}d").pack
        for row in (row for name in ("distances", "durations") for row in found[name]):
            try:
                parts.append(pack(*row))
            except struct.error:
                parts.append(pack(*(_NO_ROAD if cell is None else cell for cell in row)))
        # Not as they come: the caller reads the processes in turn, and they would wait for it.
        send(*parts)

    def route(**question: object) -> None:
        options = {"steps": True, "geometries": "geojson", "continue_straight": False}
        found = engine.Route(osrm.RouteParameters(**options, **question))
        legs = [
            [list(bend) for step in leg["steps"] for bend in step["geometry"]["coordinates"]]
            for leg in found["routes"][0]["legs"]
        ]
        steps = [{"steps": [{"geometry": {"coordinates": bends}}]} for bends in legs]
        send(marshal.dumps({"code": "Ok", "routes": [{"legs": steps}]}))

    while True:
        service, question = marshal.load(sys.stdin.buffer)
        try:
            (table if service == "table" else route)(generate_hints=False, **question)
        except RuntimeError as refusal:
            code, _, message = str(refusal).partition(" - ")
            send(marshal.dumps({"code": code, "message": message}))


if __name__ == "__main__":
    main(*sys.argv[1:])
