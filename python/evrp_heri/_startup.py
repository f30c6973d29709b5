"""Makes Ctrl-C end the command without a traceback while the package is still loading.

Both ways to start the command import the package before any of `cli/` runs, so this comes first and
loads nothing. A program that merely imports the package keeps its `KeyboardInterrupt`.
"""

# `signal` itself takes milliseconds to load.
import _signal  # type: ignore[import-not-found]
import os
import sys

_SCRIPTS = ("evrp-heri", "evrp-heri.exe")


def _is_command() -> bool:
    words = getattr(sys, "argv", None) or [""]
    # Until Python has found the module, "-m" stands in for its name.
    if words[0] == "-m" and len(sys.orig_argv) > len(words):
        name = sys.orig_argv[-len(words)]
        return (name.partition("m")[2] if name.startswith("-") else name) == __package__
    return os.path.basename(words[0]) in _SCRIPTS


def _leave(*_: object) -> None:
    # An exception might be swallowed, or reworded, by whichever library is loading.
    try:
        os.write(2, b"Error: interrupted\n")
    finally:
        os._exit(130)


if _is_command() and _signal.getsignal(_signal.SIGINT) is _signal.default_int_handler:
    _signal.signal(_signal.SIGINT, _leave)
