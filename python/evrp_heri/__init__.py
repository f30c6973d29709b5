"""Routes and charging plans for electric fleets that share chargers and swap stations."""

from evrp_heri import _startup  # noqa: F401

# isort: split
import importlib as _importlib
import typing as _typing

from evrp_heri import _core
from evrp_heri._errors import InputError, InputWarning, UndrivableError
from evrp_heri._exact.bound import bound
from evrp_heri._exact.mip.export import write_mip
from evrp_heri._exact.mip.parameters import MipParameters
from evrp_heri._generator import adapt_central, generate
from evrp_heri._model.bound import Bound
from evrp_heri._model.changes import VehicleChange
from evrp_heri._model.instance import Instance
from evrp_heri._model.parameters import HacoParameters
from evrp_heri._model.places import Charger, Customer, Depot, SwapStation
from evrp_heri._model.plan import Costs, Plan, Route, Stop, Unserved
from evrp_heri._model.results import Progress, UndrivableRoute, Violation
from evrp_heri._model.schema import json_schema
from evrp_heri._model.stress import Outage, Risk, Stress, VehicleStress
from evrp_heri._model.travel import Euclidean, Haversine, Matrix, Period, Profile
from evrp_heri._model.vehicles import Break, VehicleType
from evrp_heri._ocpp import ocpp
from evrp_heri._solve import solve
from evrp_heri._solver.check import check
from evrp_heri._solver.dispatch.answers import Edit, Quote, Quotes, RouteChange
from evrp_heri._solver.dispatch.live import Dispatch
from evrp_heri._solver.dispatch.replanning import replan
from evrp_heri._solver.plan_charging import plan_charging
from evrp_heri._solver.replan import Replanned
from evrp_heri._solver.results import Result, Verdict
from evrp_heri._solver.stress import stress
from evrp_heri.formats import read, read_matrix, read_plan

if _typing.TYPE_CHECKING:
    from evrp_heri import study
else:

    def __getattr__(name: str) -> object:
        """Loads `study` on first use, as most programs never need its workers."""
        if name == "study":
            return _importlib.import_module("evrp_heri.study")
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


__version__ = _core.VERSION

__all__ = [
    "Bound",
    "Break",
    "Charger",
    "Costs",
    "Customer",
    "Depot",
    "Dispatch",
    "Edit",
    "Euclidean",
    "HacoParameters",
    "Haversine",
    "InputError",
    "InputWarning",
    "Instance",
    "Matrix",
    "MipParameters",
    "Outage",
    "Period",
    "Plan",
    "Profile",
    "Progress",
    "Quote",
    "Quotes",
    "Replanned",
    "Result",
    "Risk",
    "Route",
    "RouteChange",
    "Stop",
    "Stress",
    "SwapStation",
    "UndrivableError",
    "UndrivableRoute",
    "Unserved",
    "VehicleChange",
    "VehicleStress",
    "VehicleType",
    "Verdict",
    "Violation",
    "adapt_central",
    "bound",
    "check",
    "generate",
    "json_schema",
    "ocpp",
    "plan_charging",
    "read",
    "read_matrix",
    "read_plan",
    "replan",
    "solve",
    "stress",
    "study",
    "write_mip",
]
