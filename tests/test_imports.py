"""What importing the package loads, and which other solvers it lives beside."""

import subprocess
import sys
from pathlib import Path

import pytest

DAY = Path(__file__).parents[1] / "examples" / "day.json"
HEAVY = {
    *("charset_normalizer", "click", "distributed", "highspy", "jinja2", "matplotlib"),
    *("openpyxl", "pandas", "pydantic", "rich", "scipy", "vrplib", "xlsxwriter"),
    "evrp_heri.study",
}
# Both OR-Tools and this package bring a HiGHS, so each is made to use its own.
OURS = f"""
import evrp_heri
assert evrp_heri.bound({str(DAY)!r}, time_limit=1).lower_bound > 0
assert evrp_heri.solve(evrp_heri.generate("central", 1), method="mip").is_complete
assert "highspy" in sys.modules
"""
THEIRS = {
    "ortools": """
from ortools.constraint_solver import pywrapcp
from ortools.linear_solver import pywraplp
solver = pywraplp.Solver.CreateSolver("HIGHS")
solver.Maximize(solver.IntVar(0, 2.5, "x"))
assert solver.Solve() == solver.OPTIMAL and solver.Objective().Value() == 2
""",
    "pyvrp": "import pyvrp\nassert pyvrp.RandomNumberGenerator(seed=1).randint(1) == 0\n",
}


def python(code: str) -> str:
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_importing_loads_nothing_heavy() -> None:
    assert not HEAVY & set(python("import sys, evrp_heri; print(*sys.modules)").split())


def test_studies_load_on_first_use() -> None:
    assert python("import evrp_heri; print(evrp_heri.study.plugs.__name__)") == "plugs\n"


@pytest.mark.parametrize("ours_first", [True, False])
@pytest.mark.parametrize("other", THEIRS)
def test_it_works_beside_another_solver(other: str, ours_first: bool) -> None:
    pytest.importorskip(other)
    first, second = (OURS, THEIRS[other]) if ours_first else (THEIRS[other], OURS)
    assert python(f"import sys\n{first}{second}{first}print('done')").endswith("done\n")
