"""Runs benchmark tables: `python -m benches [DATA_FOLDER] [TABLE ...]`."""

import argparse
import re
import runpy
import shutil
import sys
import warnings
from collections.abc import Callable
from pathlib import Path

from benches import (
    awkward,
    balance,
    baselines,
    bound,
    cec2020,
    central,
    cvrp,
    days,
    dispatch,
    disturbed,
    embedding,
    every_rule,
    evrpnl,
    evrptw,
    fixed_routes,
    goods,
    hard_days,
    maps,
    micro,
    pcafs,
    scale,
    server,
    slack_rules,
    swap_study,
    tiny,
    traffic,
    vroom,
    weeks,
    yard_charging,
    yards,
)
from benches.protocol import SECONDS_PER_CUSTOMER, Protocol
from benches.table import Table
from evrp_heri import InputWarning

TABLES: dict[str, Callable[[Protocol, Table], None]] = {
    "haco": central.haco,
    "haco-descent": central.haco_descent,
    "baselines": baselines.baselines,
    "central": central.central,
    "against-haco": central.against_haco,
    "congested": central.congested,
    "days": days.days,
    "days-quick": days.quick,
    "van-by-van": days.van_by_van,
    "cities": days.cities,
    "delivery": days.delivery,
    "balance": balance.balance,
    "witnessed": hard_days.witnessed,
    "scarce": hard_days.scarce,
    "swap-study": swap_study.swap_study,
    "planted": hard_days.planted,
    "tiny": tiny.tiny,
    "pcafs": pcafs.pcafs,
    "beijing": pcafs.beijing,
    "cec2020": cec2020.cec2020,
    "cvrp": cvrp.cvrp,
    "cvrp-fifth": cvrp.fifth,
    "windows": cvrp.windows,
    "mixed-fleet": cvrp.mixed_fleet,
    "xxl": cvrp.xxl,
    "scale": scale.scale,
    "region": scale.region,
    "region-huge": scale.huge_region,
    "awkward": awkward.shapes,
    "threads": scale.threads,
    "evrptw-partial": evrptw.small_partial,
    "evrptw-full": evrptw.small_full,
    "evrptw-large": evrptw.large,
    "evrpnl": evrpnl.evrpnl,
    "evrpnl-one-plug": evrpnl.one_plug,
    "multitrip": goods.multitrip,
    "sitedep": goods.sitedep,
    "lilim": goods.lilim,
    "sartori": goods.sartori,
    "evrptw-spd": goods.evrptw_spd,
    "every-rule": every_rule.every_rule,
    "slack-rules": slack_rules.slack_rules,
    "traffic": traffic.traffic,
    "traffic-kayros": traffic.beside_kayros,
    "lateness": traffic.lateness,
    "rush-hour": traffic.rush_hour,
    "overnight": yards.overnight,
    "yards": yards.yards,
    "yard-charging": yard_charging.yard_charging,
    "yard-1000": yards.thousand,
    "smart-yards": yards.smart,
    "planted-yards": yards.planted,
    "five-days": weeks.five_days,
    "week": weeks.week,
    "edits": dispatch.edits,
    "day-by-adds": dispatch.day_by_adds,
    "replan": disturbed.replan,
    "replan-closed": disturbed.replan_closed,
    "stress": disturbed.stress,
    "stress-growth": awkward.stress_growth,
    "margin": disturbed.margin,
    "frvcpy": fixed_routes.beside_frvcpy,
    "vroom": vroom.beside_pyvroom,
    "embedding": embedding.embedding,
    "maps": maps.maps,
    "server-latency": server.latency,
    "server-mixed": server.mixed,
    "micro": micro.micro,
    "bound": bound.central,
    "bound-others": bound.others,
}


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benches", description=__doc__)
    add = parser.add_argument
    add("data", nargs="?", default="data", help="the folder of benchmark sets (default: data)")
    add("tables", nargs="*", metavar="TABLE", help=f"{', '.join(TABLES)} (default: all)")
    add("--only", type=re.compile, default="", metavar="REGEX", help="instance names to run")
    add("--seeds", type=int, nargs="+", metavar="SEED", help="default: 0 1 2, or 0 on long tables")
    add("--seconds-per-customer", type=float, default=SECONDS_PER_CUSTOMER, metavar="S")
    add("--threads", type=int, default=2)
    add(
        "--referee", type=Path, help="a Python file with judge(instance, plan), as a second checker"
    )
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

    # Random mixes of rules are odd on purpose.
    warnings.simplefilter("ignore", InputWarning)
    missed = 0
    try:
        protocol = Protocol(
            data=Path(options.data),
            only=options.only,
            chosen_seeds=options.seeds,
            seconds_per_customer=options.seconds_per_customer,
            threads=options.threads,
            judge=runpy.run_path(str(options.referee))["judge"] if options.referee else None,
            filo2=options.filo2,
        )
        for name in options.tables or TABLES:
            table = Table(name, quiet=options.quiet, command=sys.argv[1:])
            TABLES[name](protocol, table)
            missed += table.missed
    except FileNotFoundError as error:
        parser.error(f"{error.filename} is missing; docs/benchmarks.md describes the data folder")
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())
