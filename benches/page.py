"""Writes the saved figures into docs/benchmarks.md, and draws its plot: `python -m benches.page`.

Each table's latest whole run under the protocol counts, if it is of the build that is installed.
"""

import json
import math
import platform
import re
import sys
from importlib.metadata import version
from pathlib import Path
from typing import Any, NamedTuple

import jinja2

import evrp_heri
from benches import table
from benches.catalogue import ON_THE_PAGE
from benches.cvrp import OURS, PEERS, SHARES
from benches.running import build
from evrp_heri._io.files import write_text

PAGE = Path(__file__).parents[1] / "docs" / "benchmarks.md"
BLOCKS = Path(__file__).with_name("page.md.jinja")
BLOCK = re.compile(r"^<!-- figures: ([\w-]+) -->\n.*?^<!-- end -->$", re.DOTALL | re.MULTILINE)


class Figures(NamedTuple):
    """One run of a table: its summaries by label, how many rows each is over, and the rows."""

    value: dict[str, float]
    n: dict[str, int]
    rows: dict[str, table.Row]


def latest(name: str) -> Figures | None:
    for path in sorted(table.RESULTS.glob(f"{name}-[0-9]*.jsonl"), reverse=True):
        head, *lines = map(json.loads, path.read_text(encoding="utf-8").splitlines())
        if head.get("is_standard") and head["build"] == build() and lines and "took" in lines[-1]:
            summaries = [line for line in lines if "summary" in line]
            return Figures(
                {line["summary"]: line["value"] for line in summaries},
                {line["summary"]: line["n"] for line in summaries},
                {line["instance"]: line for line in lines if "instance" in line},
            )
    return None


def main() -> int:
    runs = {name: run for name in ON_THE_PAGE if (run := latest(name))}
    if stale := [name for name in ON_THE_PAGE if name not in runs]:
        print(f"The page is unchanged. Run these on this build: {' '.join(stale)}", file=sys.stderr)
        return 2
    blocks = {match[1]: match[0] for match in BLOCK.finditer(_rendered(runs))}
    text = BLOCK.sub(lambda match: blocks[match[1]], PAGE.read_text(encoding="utf-8"))
    _plot(runs["cvrp"].value, PAGE.with_name("gap-against-time.png"))
    write_text(PAGE, text)
    return 0


def _rendered(runs: dict[str, Figures]) -> str:
    environment = jinja2.Environment(undefined=jinja2.StrictUndefined, trim_blocks=True)
    environment.filters |= {"f": _number, "pct": lambda *given: f"{_number(*given)} %"}
    names: dict[str, Any] = {name.replace("-", "_"): run for name, run in runs.items()}
    names |= {
        "ours": evrp_heri.__version__,
        "version": version,
        "machine": _processor(),
        "shares": SHARES,
        "solvers": (OURS, *PEERS),
    }
    return environment.from_string(BLOCKS.read_text(encoding="utf-8")).render(names)


def _number(value: float, decimals: int = 2) -> str:
    if not math.isfinite(value):
        return "no plan"
    return f"{round(value, decimals) + 0.0:,.{decimals}f}".replace("-", "\N{MINUS SIGN}")


def _processor() -> str:
    described = Path("/proc/cpuinfo")
    found = described.exists() and re.search(r"model name\s*: (.*)", described.read_text())
    return found[1] if found else platform.processor()


def _plot(value: dict[str, float], path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7.2, 4.2), layout="constrained")
    axes = figure.subplots()
    for name, marker in zip((OURS, *PEERS), "osD^", strict=True):
        seconds = [value[f"{name} {share:g}: mean time, s"] for share in SHARES]
        gaps = [value[f"{name} {share:g}: mean gap, %"] for share in SHARES]
        axes.plot(seconds, gaps, marker=marker, label=name)
    axes.set(xscale="log", yscale="log", xlabel="Mean seconds used, on one thread")
    axes.set(ylabel="Mean gap to the best known, %", title="Nine X instances, 100 to 1,000 stops")
    axes.set_xticks((0.3, 1, 3, 10, 30), ("0.3", "1", "3", "10", "30"))
    axes.set_yticks((0.2, 0.5, 1, 2, 5, 10), ("0.2", "0.5", "1", "2", "5", "10"))
    axes.minorticks_off()
    axes.grid(alpha=0.3)
    figure.legend(loc="outside right center", frameon=False)
    figure.savefig(path, dpi=110, metadata={"Software": None})


if __name__ == "__main__":
    sys.exit(main())
