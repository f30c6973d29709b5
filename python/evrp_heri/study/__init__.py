"""Many runs as one table: `compare`, the sweeps that are made of it, and batches.

Every function takes one instance or several, as objects or paths, and these options:

- `seeds`: one run for each. By default, seed 0 alone, and 0 to 2 in `compare`.
- `time_limit`, `max_iterations`, `threads`: as in `solve`, for each search. One thread by default.
- `drained_price`: of a kWh that a day takes out of the batteries. By default, what it would cost
  to put back in each variant.
- `parameters`: the `HacoParameters` of the runs of `"haco"`.
- `out`: a folder for the table and the plans. Each search is saved there as it ends, and a later
  call repeats only those that are missing.
- `workers`: how many local processes search at once. By default, enough to fill the cores.
- `executor`: a `concurrent.futures.Executor` to use in their place. It is left open.
- `on_progress`: called on the caller's thread with the searches done and their total so far.

A run that fails is a row with its error. `InputError` is raised for a bad option, and if none of
the instances can be used.
"""

from evrp_heri.study._row import Row
from evrp_heri.study._studies import (
    batch,
    charging,
    compare,
    haco_parameters,
    methods,
    plugs,
    site_power,
    swapping,
)
from evrp_heri.study._summary import Summary
from evrp_heri.study._table import Table

__all__ = [
    "Row",
    "Summary",
    "Table",
    "batch",
    "charging",
    "compare",
    "haco_parameters",
    "methods",
    "plugs",
    "site_power",
    "swapping",
]
