"""Prints a benchmark table and saves each line as it arrives."""

import json
import math
import operator
import os
import time
from collections.abc import Callable, Iterable
from pathlib import Path
from statistics import fmean
from typing import Any

Row = dict[str, Any]

RESULTS = Path(__file__).parent / "results"
_RELATIONS = {"<=": operator.le, "<": operator.lt, ">=": operator.ge, ">": operator.gt}


def gap(cost: float, reference: float) -> float:
    """How far a cost is above a reference, in per cent; infinite if either is."""
    return math.inf if math.inf in (cost, reference) else 100 * (cost / reference - 1)


class Table:
    def __init__(self, name: str, *, quiet: bool, setting: Row) -> None:
        """`setting` says what was measured and how, for whoever reads the saved lines."""
        self.rows: list[Row] = []
        self.missed = 0
        self._quiet, self._started = quiet, time.perf_counter()
        RESULTS.mkdir(exist_ok=True)
        self._path = RESULTS / f"{name}-{time.strftime('%Y%m%d-%H%M%S')}-{os.getpid()}.jsonl"
        self._save({"table": name, **setting})
        print(f"\n## {name}", flush=True)

    def subtitle(self, text: str) -> None:
        """Says under the table's name how its runs depart from the protocol."""
        print(text, flush=True)
        self._save({"subtitle": text})

    def add(self, instance: str, **columns: float) -> None:
        if not self._quiet:
            widths = [max(len(name), 11) for name in columns]
            if not self.rows:
                print("instance".ljust(28), *map(str.rjust, columns, widths))
            cells = map(_format, columns.values())
            print(instance.ljust(28), *map(str.rjust, cells, widths), flush=True)
        self.rows.append({"instance": instance, **columns})
        self._save(self.rows[-1])

    def column(self, name: str, prefix: str | tuple[str, ...] = "") -> list[float]:
        """The values of the instances whose names start with a prefix."""
        return [row[name] for row in self.rows if row["instance"].startswith(prefix)]

    def summary(
        self,
        label: str,
        values: Iterable[float],
        target: tuple[str, float] | None = None,
        combine: Callable[[list[float]], float] = fmean,
    ) -> None:
        """Prints a figure over some instances beside its target, unless none of them was run."""
        if not (values := list(values)):
            return
        value = combine(values)
        line = f"{label} (n={len(values)}): {_format(value)}"
        record: Row = {"summary": label, "n": len(values), "value": value}
        if target:
            is_met = bool(_RELATIONS[target[0]](value, target[1]))
            self.missed += not is_met
            line += f"   target {target[0]} {_format(target[1])}: {'met' if is_met else 'MISSED'}"
            record |= {"target": target, "met": is_met}
        print(line, flush=True)
        self._save(record)

    def failures(self, label: str, have_failed: Iterable[bool]) -> None:
        """Prints how many instances fail a test that all should pass."""
        self.summary(label, have_failed, ("<=", 0), sum)

    def close(self) -> None:
        """Marks the saved lines as whole."""
        seconds = time.perf_counter() - self._started
        print(f"took {seconds:.0f} s", flush=True)
        self._save({"took": seconds})

    def _save(self, record: Row) -> None:
        with self._path.open("a", encoding="utf-8") as file:
            file.write(json.dumps(record) + "\n")


def _format(value: float) -> str:
    is_whole = math.isfinite(value) and value == int(value)
    return f"{value:.{0 if is_whole else 3 if abs(value) < 100 else 2}f}"
