"""The exceptions and warnings that the package raises on purpose."""

import sys
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from functools import partial
from typing import Literal

Code = Literal[
    "unreadable-file",
    "unwritable-file",
    "unknown-format",
    "bad-syntax",
    "missing-field",
    "unknown-field",
    "bad-value",
    "unknown-unit",
    "ambiguous",
    "duplicate-id",
    "unknown-id",
    "contradiction",
    "too-large",
    "unsupported",
    "bad-argument",
    "illegal-plan",
    "road-server",
    "refused-edit",
]
"""The kinds of bad input. Programs rely on them: add to the list, but never rename one."""

_MOST_SHOWN = 100

_listener: ContextVar[Callable[[str], object] | None] = ContextVar("listener", default=None)
_watcher: ContextVar[Callable[[str, int, int], object] | None] = ContextVar("watcher", default=None)


class Problem(str):
    """The text of one fault, which keeps its code while it is gathered and raised again."""

    code: Code

    def __new__(cls, text: str, code: Code = "bad-value") -> "Problem":
        problem = super().__new__(cls, text)
        problem.code = text.code if isinstance(text, Problem) else code
        return problem

    def reworded(self, text: str) -> "Problem":
        return Problem(str(text), self.code)


class InputError(ValueError):
    """Bad input. `problems` holds one line for each fault, naming the item and the field.

    The wording may improve between releases, but `codes` and `code` stay.
    """

    __module__ = "evrp_heri"

    def __init__(self, *problems: str, code: Code = "bad-value") -> None:
        self.problems = tuple(Problem(problem, code) for problem in problems)
        super().__init__(*self.problems)

    @property
    def codes(self) -> tuple[str, ...]:
        """The kind of each of the `problems`."""
        return tuple(problem.code for problem in self.problems)

    @property
    def code(self) -> str:
        """The kind of the first problem."""
        return self.codes[0] if self.problems else "bad-value"

    def __str__(self) -> str:
        if len(self.problems) == 1:
            return str(self.problems[0])
        lines = [f"{len(self.problems)} problems:", *self.problems[:_MOST_SHOWN]]
        if len(self.problems) > _MOST_SHOWN:
            lines.append(f"and {len(self.problems) - _MOST_SHOWN} more")
        return "\n  ".join(lines)


# Short forms for the commonest codes.
ambiguous = partial(InputError, code="ambiguous")
bad_argument = partial(InputError, code="bad-argument")
bad_syntax = partial(InputError, code="bad-syntax")
bad_value = partial(InputError, code="bad-value")
contradiction = partial(InputError, code="contradiction")
missing = partial(InputError, code="missing-field")
too_large = partial(InputError, code="too-large")
unknown_format = partial(InputError, code="unknown-format")
unsupported = partial(InputError, code="unsupported")


class UndrivableError(ValueError):
    """Given routes that cannot be driven.

    `reasons` maps each one's index to the reason, and `codes` to that reason's code. The message
    counts from 1, as the reports do.
    """

    __module__ = "evrp_heri"

    def __init__(self, reasons: Mapping[int, str], codes: Mapping[int, str] | None = None) -> None:
        self.reasons, self.codes = dict(reasons), dict(codes or {})
        super().__init__(self.reasons)

    def __str__(self) -> str:
        return "\n".join(
            f"route {i + 1} cannot be driven: {why}" for i, why in self.reasons.items()
        )


@contextmanager
def blaming(source: object) -> Iterator[None]:
    """Puts the source, usually a path, before each problem that does not name it yet."""
    try:
        yield
    except InputError as error:
        name = str(source)
        named = (p if p.startswith(name) else p.reworded(f"{name}: {p}") for p in error.problems)
        raise InputError(*named) from error.__cause__


class MissingExtraError(ImportError):
    """An optional library is not installed. The message has the command that installs it."""


class InputWarning(UserWarning):
    """Input that was read, but may not say what its author meant."""

    __module__ = "evrp_heri"


def warn(message: str) -> None:
    """Issues an `InputWarning` from the line that called into the package."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("evrp_heri."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, InputWarning, stacklevel=level)


def inform(message: str) -> None:
    """Says how input was understood, if anyone is `listening`."""
    if listener := _listener.get():
        listener(message)


def tell_progress(task: str, done: int, total: int) -> None:
    """Says how far a long wait for input has come, if anyone is `listening`."""
    if watcher := _watcher.get():
        watcher(task, done, total)


@contextmanager
def listening(
    listener: Callable[[str], object], watcher: Callable[[str, int, int], object] | None = None
) -> Iterator[None]:
    tokens = _listener.set(listener), _watcher.set(watcher)
    try:
        yield
    finally:
        _listener.reset(tokens[0])
        _watcher.reset(tokens[1])


@contextmanager
def collecting(problems: list[str]) -> Iterator[None]:
    """Notes an `InputError` in place of raising it, so that all faults are listed at once."""
    try:
        yield
    except InputError as error:
        problems.extend(error.problems)
