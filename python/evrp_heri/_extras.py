"""Libraries that a plain install lacks."""

import importlib.util

from evrp_heri._errors import MissingExtraError

# By module: what to give pip, and the package's extra that holds it.
_EXTRAS = {
    "distributed": ('"dask[distributed]"', "dask"),
    "matplotlib": ("matplotlib", "plot"),
    "pandas": ("pandas", "pandas"),
    "starlette": ("starlette uvicorn", "server"),
    "uvicorn": ("starlette uvicorn", "server"),
}


def is_installed(module: str) -> bool:
    return importlib.util.find_spec(module) is not None


def require(module: str, purpose: str) -> None:
    """Raises an `ImportError` with the install command unless the module can be had."""
    if not is_installed(module):
        requirement, extra = _EXTRAS[module]
        raise MissingExtraError(
            f'{purpose} needs the "{extra}" extra: pip install {requirement}', name=module
        )
