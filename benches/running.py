"""Runs tables, side by side where they allow it."""

import argparse
import hashlib
import io
import re
import runpy
import sys
import traceback
import warnings
from concurrent.futures import ProcessPoolExecutor, as_completed
from contextlib import redirect_stdout
from functools import cache
from multiprocessing import get_context
from pathlib import Path

from benches.catalogue import ON_THE_PAGE, SIDE_BY_SIDE, TABLES
from benches.protocol import Protocol
from benches.table import Table
from evrp_heri import InputWarning, _core


def run_all(options: argparse.Namespace) -> int:
    """The number of missed targets. Tables that run side by side are printed as they end."""
    names, workers = options.tables or list(ON_THE_PAGE), options.cores // options.threads
    together = [name for name in names if name in SIDE_BY_SIDE]
    if min(len(together), workers) < 2:
        return sum(_run(name, options) for name in names)
    missed = 0
    pool = ProcessPoolExecutor(workers, get_context("spawn"))
    try:
        for job in as_completed(pool.submit(_run_captured, name, options) for name in together):
            count, text = job.result()
            print(text, end="", flush=True)
            missed += count
    finally:
        pool.shutdown(cancel_futures=True)
    return missed + sum(_run(name, options) for name in names if name not in together)


def _run_captured(name: str, options: argparse.Namespace) -> tuple[int, str]:
    with redirect_stdout(io.StringIO()) as printed:
        return _run(name, options), printed.getvalue()


def _run(name: str, options: argparse.Namespace) -> int:
    """A table that fails counts as a miss, and leaves the others to run."""
    # Random mixes of rules are odd on purpose.
    warnings.simplefilter("ignore", InputWarning)
    protocol = Protocol(
        data=Path(options.data),
        only=options.only or re.compile(""),
        chosen_seeds=options.seeds,
        seconds_per_customer=options.seconds_per_customer,
        threads=options.threads,
        judge=runpy.run_path(str(options.referee))["judge"] if options.referee else None,
        filo2=options.filo2,
    )
    setting = {"command": sys.argv[1:], "build": build(), "is_standard": options.is_standard}
    table = Table(name, quiet=options.quiet, setting=setting)
    try:
        TABLES[name](protocol, table)
    except FileNotFoundError as error:
        print(f"FAILED: {error.filename} is missing; docs/benchmarks.md describes the data folder")
    except Exception:
        print(f"FAILED: {traceback.format_exc()}")
    else:
        table.close()
        return table.missed
    return table.missed + 1


@cache
def build() -> str:
    """A hash of the compiled core."""
    return hashlib.sha256(Path(_core.__file__).read_bytes()).hexdigest()[:12]
