import signal
from collections.abc import Iterator
from contextlib import closing

import pytest

from tests.support.browser import Browser, chromium


@pytest.fixture(autouse=True, scope="session")
def _ctrl_c_works() -> Iterator[None]:
    """A shell starts background jobs with the signal ignored, and their children inherit that."""
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, previous)


@pytest.fixture(scope="module")
def browser(tmp_path_factory: pytest.TempPathFactory) -> Iterator[Browser]:
    with closing(chromium(tmp_path_factory.mktemp("profile"))) as started:
        yield started
