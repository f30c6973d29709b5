"""Runs benchmark tables: `python -m benches [DATA_FOLDER] [TABLE ...]`."""

import argparse
import os
import re
import shutil
import sys
from pathlib import Path

from benches import page
from benches.catalogue import TABLES
from benches.protocol import SECONDS_PER_CUSTOMER
from benches.running import run_all

_PROTOCOL = ("only", "seeds", "seconds_per_customer", "threads")


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benches", description=__doc__)
    add = parser.add_argument
    add("data", nargs="?", default="data", help="the folder of benchmark sets (default: data)")
    add("tables", nargs="*", metavar="TABLE", help=f"{', '.join(TABLES)} (default: the page's)")
    add("--page", action="store_true", help="then write the figures into docs/benchmarks.md")
    add("--only", type=re.compile, metavar="REGEX", help="instance names to run")
    add("--seeds", type=int, nargs="+", metavar="SEED", help="these seeds, on every table")
    add("--seconds-per-customer", type=float, default=SECONDS_PER_CUSTOMER, metavar="S")
    add("--threads", type=int, default=1, help="of each search (default: 1)")
    add("--cores", type=int, default=min(2, os.cpu_count() or 1), help="to keep busy (default: 2)")
    add("--referee", type=Path, help="a second checker: a Python file with judge(instance, plan)")
    add("--filo2", type=Path, metavar="PROGRAM", help="run the xxl table beside FILO2")
    add("--quiet", action="store_true", help="print the summaries only")
    options = parser.parse_intermixed_args()
    if options.data in TABLES:
        options.data, options.tables = "data", [options.data, *options.tables]
    elif not options.tables and not Path(options.data).is_dir():
        parser.error(f"{options.data!r} is neither a folder nor one of {', '.join(TABLES)}")
    if unknown := [name for name in options.tables if name not in TABLES]:
        parser.error(f"no table {unknown[0]!r}; choose from {', '.join(TABLES)}")
    if options.filo2 and not shutil.which(options.filo2.absolute()):
        parser.error(f"--filo2: {options.filo2} is not a program")
    if options.threads < 1:
        parser.error("--threads must be at least 1")
    options.is_standard = all(getattr(options, k) == parser.get_default(k) for k in _PROTOCOL)
    if options.page and not options.is_standard:
        parser.error("--page takes the protocol as it is, so leave out the options that change it")

    missed = run_all(options)
    return (page.main() if options.page else 0) or (1 if missed else 0)


if __name__ == "__main__":
    sys.exit(main())
