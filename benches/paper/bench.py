"""Runs a study on a set of instances under the common limits."""

import sys
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from benches.protocol import Case, Protocol
from evrp_heri import Instance
from evrp_heri._extras import is_installed
from evrp_heri.study import Row, Table

SIZES = ("C15", "C25", "C50", "C100")


@dataclass
class Bench:
    protocol: Protocol
    out: Path
    workers: int | None
    mip_seconds: float
    failures: int = 0

    def cases(self, folder: str, pattern: str) -> list[Case]:
        """Rows carry the instance's name, so it is made that of the file."""
        found = self.protocol.cases(folder, pattern)
        return [replace(case, instance=replace(case.instance, name=case.name)) for case in found]

    def central(self, *sizes: str) -> Iterator[tuple[str, list[Case]]]:
        """The paper's instances by size, without the sizes of which none is chosen."""
        for size in sizes or SIZES:
            if cases := self.cases("central", f"{size}_*.json"):
                yield size, cases

    def limits(self, method: str, cases: Sequence[Case]) -> dict[str, Any]:
        """The paper's heuristics stop by their own rules."""
        seconds = max(self.protocol.time_limit(case.instance) for case in cases)
        limit = {"auto": seconds, "mip": self.mip_seconds}.get(method)
        return {} if limit is None else {"time_limit": limit}

    def run(
        self,
        study: Callable[..., Table],
        folder: str,
        instances: Sequence[Instance],
        *,
        seeds: int = 1,
        plot: bool = False,
        **options: Any,
    ) -> tuple[Row, ...]:
        out = self.out / folder
        # The paper's cost has no part for the energy that a day drains.
        options["drained_price"] = 0
        table = study(
            instances, seeds=self.protocol.seeds(seeds), out=out, workers=self.workers, **options
        )
        for row in table.failures:
            print(f"{folder}: {row.instance} failed: {row.error}", file=sys.stderr)
            self.failures += 1
        if plot and is_installed("matplotlib"):
            table.plot().savefig(out / f"{table.name}.png", dpi=120)
        return table.rows

    def sweep(
        self,
        study: Callable[..., Table],
        name: str,
        cases: Sequence[Case],
        method: str,
        **options: Any,
    ) -> dict[str | float, list[Row]]:
        """The rows of a study with one method, by their setting."""
        instances = [case.instance for case in cases]
        options |= self.limits(method, cases)
        settings: dict[str | float, list[Row]] = {}
        for row in self.run(study, f"{name}-{method}", instances, method=method, **options):
            (setting,) = row.setting.values()
            settings.setdefault(setting, []).append(row)
        return settings
