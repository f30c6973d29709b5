"""Starts another Python that finds the same modules as this one."""

import sys


def can_start_python() -> bool:
    """A bundled application has no interpreter to start."""
    return bool(sys.executable) and not getattr(sys, "frozen", False)


def python_command(code: str) -> list[str]:
    start = f"import sys; sys.path[:] = sys.argv[1:]; {code}"
    return [sys.executable, "-c", start, *map(str, sys.path)]
