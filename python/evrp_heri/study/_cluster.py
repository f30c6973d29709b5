"""A Dask scheduler's workers as an executor."""

from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from typing import Any

from evrp_heri._errors import InputError
from evrp_heri._extras import require
from evrp_heri._validation import shown

CONNECT_SECONDS = 5.0


@contextmanager
def cluster(address: str, tell: Callable[[str], object]) -> Iterator[Executor]:
    require("distributed", "--scheduler")
    import distributed

    # Given no address, Dask would start a cluster of its own.
    if not address.strip():
        raise InputError("--scheduler must be an address such as tcp://HOST:8786")
    connect: Any = distributed.Client
    try:
        client = connect(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, TimeoutError):
        raise InputError(
            f"no Dask scheduler answered at {shown(address)} within {CONNECT_SECONDS:g} s"
        ) from None
    except (ValueError, TypeError, RuntimeError, AssertionError) as error:
        raise InputError(f"--scheduler {shown(address)} cannot be used: {error}") from None
    with client:
        if not client.nthreads():
            tell("The scheduler has no workers yet; the runs wait for one.")
        yield client.get_executor(pure=False)
