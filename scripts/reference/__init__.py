"""Writes the manual's pages of fields, the API, flags and HTTP routes from the code.

Run `python -m scripts.reference` after changing a docstring or a help text. It needs the extra
`server`. Whatever has no description raises `ValueError`.
"""

from pathlib import Path

from scripts.reference import api, cli, fields, http

FOLDER = Path(__file__).parents[2] / "docs" / "reference"
PAGES = {"fields.md": fields.page, "api.md": api.page, "cli.md": cli.page, "http.md": http.page}

_NOTE = "<!-- Written by `python -m scripts.reference`. Edit the code, not this page. -->"


def text_of(name: str) -> str:
    return "\n\n".join(filter(None, [*PAGES[name](), _NOTE])) + "\n"
