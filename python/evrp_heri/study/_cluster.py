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

    # Given a malformed address, Dask waits and prints tracebacks; given none, it starts a cluster.
    if not _is_address(address):
        raise InputError(
            f"--scheduler must be like tcp://HOST:8786, got {shown(address)}", code="bad-argument"
        )
    connect: Any = distributed.Client
    try:
        client = connect(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, TimeoutError):
        raise InputError(
            f"no Dask scheduler answered at {shown(address)} within {CONNECT_SECONDS:g} s",
            code="bad-argument",
        ) from None
    except (ValueError, TypeError, RuntimeError, AssertionError) as error:
        raise InputError(
            f"--scheduler {shown(address)} cannot be used: {error}", code="bad-argument"
        ) from None
    with client:
        if not client.nthreads():
            tell("The scheduler has no workers yet; the runs wait for one.")
        yield client.get_executor(pure=False)


def _is_address(text: str) -> bool:
    from distributed.comm.addressing import get_address_host_port

    try:
        host, port = get_address_host_port(text)
    except (ValueError, IndexError):
        return False
    return bool(host) and 0 < port < 2**16


def has_lost_scheduler(executor: Executor | None) -> bool:
    """Dask's executor then leaves some of its futures pending for ever."""
    status = getattr(getattr(executor, "_client", None), "status", None)
    return status in ("connecting", "closing", "closed")
