"""Uses the package that is installed for this Python, from a temporary folder, on any platform.

python scripts/smoke_test.py [EXTRA ...]

The extras that are named must work. Each of the others must be refused with its name.
"""

import http.client
import json
import os
import re
import shutil
import subprocess
import sys
import sysconfig
import tempfile
import time
from collections.abc import Callable
from contextlib import closing
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
COMMAND = Path(sysconfig.get_path("scripts"), "evrp-heri")
# The seconds after which a step counts as hung.
PATIENCE = 180

CITY = (
    "examples/city/orders.csv --vehicles examples/city/vans.csv "
    "--stations examples/city/chargers.csv --fleet examples/city/fleet.toml"
)
BATCH = "batch examples/day.json --seeds 0,1 --max-iterations 100"
# One street that goes round a corner, so that the road is longer than the straight line.
MAP = """<?xml version="1.0"?>
<osm version="0.6">
<node id="1" version="1" lat="52.01" lon="13.01"/>
<node id="2" version="1" lat="52.01" lon="13.02"/>
<node id="3" version="1" lat="52.02" lon="13.02"/>
<way id="1" version="1"><nd ref="1"/><nd ref="2"/><tag k="highway" v="residential"/></way>
<way id="2" version="1"><nd ref="2"/><nd ref="3"/><tag k="highway" v="residential"/></way>
</osm>
"""
CORNER = {
    "travel": {"metric": "haversine", "speed_kmh": 30},
    "depots": [{"id": "D", "lat": 52.01, "lon": 13.01}],
    "customers": [{"id": "A", "lat": 52.02, "lon": 13.02}],
    "vehicle_types": [{"id": "van"}],
}


class CommandError(Exception):
    """Has all that the command printed."""


def run(*command: str | Path) -> str:
    # A pipe would be waited for even after the timeout, if a hung child held it.
    with tempfile.TemporaryFile() as log:
        try:
            status: object = subprocess.call(command, stdout=log, stderr=log, timeout=PATIENCE)
        except subprocess.TimeoutExpired:
            status = "a timeout"
        log.seek(0)
        said = log.read().decode(errors="replace")
    if status:
        raise CommandError(f"{command} ended with {status}:\n{said}")
    return said


def evrp_heri(line: str) -> str:
    return run(COMMAND, *line.split())


def text(name: str) -> str:
    return Path(name).read_text(encoding="utf-8")


def main_job() -> None:
    evrp_heri(f"solve {CITY} --max-iterations 300 --out plan.json --report plan.html")
    assert "YX24 ABC" in text("plan.html")
    assert "The plan is legal" in evrp_heri(f"check {CITY} plan.json")


def starter() -> None:
    evrp_heri("init")
    day = "places.csv --fleet fleet.toml"
    evrp_heri(f"solve {day} --max-iterations 500 --out day-plan.json --report stops.xlsx")
    assert Path("stops.xlsx").read_bytes().startswith(b"PK")
    evrp_heri(f"report {day} day-plan.json --out day.html")
    evrp_heri(f"convert {day} --out day.json")
    assert "The plan is legal" in evrp_heri("check day.json day-plan.json")
    assert "lower_bound" in evrp_heri(f"bound {day} --time-limit 2 --json")


def mip() -> None:
    """The model is large enough for a child process, and easy. A hang ends in the timeout."""
    day = json.loads(text("examples/day.json"))
    day["customers"] = [{"id": f"C{n}", "x": n, "y": -45} for n in range(1, 25)]
    for n, customer in enumerate(day["customers"]):
        customer["window"] = [10 * n, 10 * n + 5]
    Path("row.json").write_text(json.dumps(day))
    evrp_heri("mip row.json --out model.lp")
    assert "end" in text("model.lp").lower().split()
    evrp_heri("solve row.json --method mip --time-limit 3600 --out exact.json")
    assert abs(json.loads(text("exact.json"))["cost"] - 104) < 1e-6


def batch() -> None:
    evrp_heri(f"{BATCH} --workers 2 --out runs")
    assert text("runs/batch.csv").count(",complete,") == 2


def server() -> None:
    log = Path("server.log")
    command = [str(COMMAND), "serve", "--host", "127.0.0.1", "--port", "0", "--database", "db"]
    with log.open("wb") as errors, subprocess.Popen(command, stderr=errors) as process:
        try:
            deadline = time.monotonic() + PATIENCE
            while not (address := re.search(rb"Listening on \S+:(\d+)\s", log.read_bytes())):
                if process.poll() is not None or time.monotonic() > deadline:
                    raise CommandError(log.read_text(errors="replace"))
                time.sleep(0.05)
            _visit(int(address[1]))
            process.terminate()
            # Windows has no gentle signal.
            assert process.wait(PATIENCE) == 0 or sys.platform == "win32"
        finally:
            process.kill()
    assert b"Traceback" not in log.read_bytes(), log.read_bytes()


def _visit(port: int) -> None:
    def call(path: str, body: object = None) -> bytes:
        method, content = ("GET", None) if body is None else ("POST", json.dumps(body))
        with closing(http.client.HTTPConnection("127.0.0.1", port, timeout=PATIENCE)) as link:
            link.request(method, path, content, {"Content-Type": "application/json"})
            reply = link.getresponse()
            assert reply.status < 300, (path, reply.status, reply.read())
            return reply.read()

    assert b"main.js" in call("/")
    assert b"import" in call("/page/static/main.js")
    day = json.loads(text("examples/day.json"))
    solved = json.loads(call("/v1/solve", {"instance": day, "max_iterations": 100}))
    assert solved["is_complete"]
    live = json.loads(call("/v1/plans", {"instance": day, "plan": solved["plan"]}))
    assert b"C16" in call(f"/page/plans/{live['id']}/drawing")


def plot() -> None:
    evrp_heri("solve examples/day.json --max-iterations 100 --report plan.png")
    assert Path("plan.png").read_bytes().startswith(b"\x89PNG")


def pandas() -> None:
    result = "evrp_heri.solve('examples/day.json', max_iterations=100)"
    code = f"import evrp_heri; print({result}.to_dataframe().kind.eq('customer').sum())"
    assert run(sys.executable, "-c", code).split()[-1] == "16"


def dask() -> None:
    try:
        import distributed
    except ImportError:
        # The command is refused before it looks at the address.
        evrp_heri(f"{BATCH} --scheduler none")
        raise
    start: Callable[..., distributed.LocalCluster] = distributed.LocalCluster
    own = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": "127.0.0.1:0"}
    with start(n_workers=1, processes=False, scheduler_kwargs={"dashboard": False}, **own) as pool:
        evrp_heri(f"{BATCH} --scheduler {pool.scheduler_address} --out cluster")
    assert text("cluster/batch.csv").count(",complete,") == 2


def roads() -> None:
    Path("corner.osm").write_text(MAP)
    Path("corner.json").write_text(json.dumps(CORNER))
    evrp_heri("solve corner.json --map corner.osm --max-iterations 10 --out corner-plan.json")
    assert 3.5 < json.loads(text("corner-plan.json"))["cost"] < 3.7


EXTRAS = {step.__name__: step for step in (server, plot, pandas, dask, roads)}


def refusal(extra: str) -> None:
    said = "it worked"
    try:
        EXTRAS[extra]()
    except CommandError as error:
        said = str(error)
    assert f'needs the "{extra}" extra' in said, said
    # That one is a call from Python, and not a command.
    assert "Traceback" not in said or extra == "pandas", said


def main(extras: set[str]) -> None:
    if unknown := extras - EXTRAS.keys():
        sys.exit(f"There is no extra {min(unknown)}; there are {', '.join(EXTRAS)}.")
    if sys.version_info < (3, 12) or sys.platform == "win32":
        # It installs nothing there.
        extras.discard("roads")
    os.environ.pop("PYTHONPATH", None)
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        shutil.copytree(ROOT / "examples", Path(folder, "examples"))
        os.environ["EVRP_HERI_CACHE"] = os.path.join(folder, "cache")
        os.chdir(folder)
        for step in (main_job, starter, mip, batch):
            step()
            print(f"{step.__name__} works", flush=True)
        for name, step in EXTRAS.items():
            step() if name in extras else refusal(name)
            print(name, "works" if name in extras else "is refused", flush=True)
        os.chdir(ROOT)


if __name__ == "__main__":
    main(set(sys.argv[1:]))
