"""Redoes the paper's tables and figures: `python -m benches.paper DATA_FOLDER [PART ...]`."""

import argparse
import re
import sys
import time
from collections.abc import Callable
from pathlib import Path

from benches.paper import comparisons, sweeps
from benches.paper.bench import Bench
from benches.protocol import Protocol

PARTS: dict[str, Callable[[Bench], None]] = {
    "parameters": comparisons.parameters,
    "methods": comparisons.methods,
    "charging": sweeps.charging,
    "swapping": sweeps.swapping,
    "plugs": sweeps.plugs,
    "congested": sweeps.congested,
    "mip": comparisons.mip,
}


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benches.paper", description=__doc__)
    add = parser.add_argument
    add("data", type=Path, help="the folder that holds central/ and congested/")
    add("parts", nargs="*", metavar="PART", help=f"{', '.join(PARTS)} (default: all)")
    add("--out", type=Path, default=Path(__file__).parents[1] / "results" / "paper")
    add("--only", type=re.compile, default="", metavar="REGEX", help="instance names to run")
    add("--seeds", type=int, nargs="+", metavar="SEED", help="default: 0, or 0 1 2 in Table 2")
    add("--seconds-per-customer", type=float, default=0.02, metavar="S", help="of auto's searches")
    add("--mip-seconds", type=float, default=60, metavar="S")
    add("--workers", type=int, metavar="N", help="default: all cores")
    options = parser.parse_intermixed_args()
    if unknown := [name for name in options.parts if name not in PARTS]:
        parser.error(f"no part {unknown[0]!r}; choose from {', '.join(PARTS)}")

    protocol = Protocol(
        options.data, options.only, options.seeds, options.seconds_per_customer, 1, None
    )
    bench = Bench(protocol, options.out, options.workers, options.mip_seconds)
    try:
        for name in options.parts or PARTS:
            started = time.perf_counter()
            PARTS[name](bench)
            print(f"{name}: {time.perf_counter() - started:.0f} s", file=sys.stderr)
    except FileNotFoundError as error:
        parser.error(f"{error.filename} is missing; docs/benchmarks.md describes the data folder")
    except KeyboardInterrupt:
        parser.exit(130, "Interrupted; the same command resumes.\n")
    return 1 if bench.failures else 0


if __name__ == "__main__":
    sys.exit(main())
