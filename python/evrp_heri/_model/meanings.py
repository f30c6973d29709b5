"""What the fields mean, read off the docstrings for the JSON Schemas and the manual."""

import inspect
import re


def entries(docstring: str | None, section: str) -> dict[str, str]:
    """The `name: text` entries under a heading such as `Attributes`, each on one line."""
    body = inspect.cleandoc(docstring or "").partition(f"\n{section}:\n")[2].partition("\n\n")[0]
    found = re.findall(r"^    (\w+): (.*(?:\n     .*)*)", body, re.MULTILINE)
    return {name: " ".join(text.split()) for name, text in found}


def meanings(cls: type) -> dict[str, str]:
    """Those of a class's own fields, and of those that it inherits."""
    documented = (entries(base.__doc__, "Attributes") for base in reversed(cls.__mro__))
    return {name: text for fields in documented for name, text in fields.items()}
