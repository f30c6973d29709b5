"""Markdown that GitHub and MkDocs render alike."""

import inspect
import re
from collections.abc import Iterable, Sequence


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """Nothing without rows. The two renderers escape `|` differently, so it becomes "or"."""
    body = [[re.sub(r" ?\| ?", " or ", cell) for cell in row] for row in rows]
    lines = [header, ["---"] * len(header), *body] if body else []
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def listed(names: Iterable[str], between: str = ", ") -> str:
    return between.join(f"`{name}`" for name in names)


def anchor(heading: str) -> str:
    return re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")


def described(name: str, text: str | None) -> str:
    if not text or not text.strip():
        raise ValueError(f"{name} has no description")
    return text.strip()


def prose(name: str, docstring: str | None) -> str:
    """A docstring up to its first section, such as `Args:`."""
    return described(name, re.split(r"\n\n\w+:\n", inspect.cleandoc(docstring or ""))[0])
