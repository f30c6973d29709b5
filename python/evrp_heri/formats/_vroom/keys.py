"""VROOM passes over any key that it does not know, also one that was meant as a rule."""

import difflib
import re
from collections.abc import Container, Iterable
from functools import lru_cache

_ENDING = re.compile(r"(?:(?<=service)|(?<=setup))(time|duration|sec|min).*|(ies|[sy])$")
# No plan is the worse for a miss of these.
_HARMLESS = ("description", "id", "options", "steps", "type")


def meant(key: object, real: Iterable[str], given: Container[object]) -> str | None:
    """The real key of which this is a near miss."""
    return next((name for name in real if _is_near(str(key)[:100], name, name in given)), None)


@lru_cache(maxsize=4096)
def _is_near(key: str, name: str, is_given: bool) -> bool:
    """A slip of a letter; or, in the real one's place, another case or number, or a unit."""
    a, b = (re.sub(r"[\W_]", "", word.lower()) for word in (key, name))
    is_slip = abs(len(a) - len(b)) <= 1 and 0.83 < difflib.SequenceMatcher(None, a, b).ratio() < 1
    is_alike = _ENDING.sub("", a) == _ENDING.sub("", b) or sorted(a) == sorted(b)
    return name not in _HARMLESS and (is_slip or (is_alike and not is_given))
