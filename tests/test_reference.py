"""The generated pages of the manual are complete and up to date."""

import re
from typing import Any

import pytest

import evrp_heri as ev
from evrp_heri.cli import main
from scripts.reference import FOLDER, PAGES, text_of
from tests.promises.test_promises import surface


@pytest.mark.parametrize("name", PAGES)
def test_a_generated_page_is_up_to_date(name: str) -> None:
    written = (FOLDER / name).read_text(encoding="utf-8")
    assert written == text_of(name), "run `python -m scripts.reference`"


def test_every_public_name_and_flag_is_on_a_page() -> None:
    words = set(re.findall(r"[\w-]+", "".join(map(text_of, PAGES))))
    named = {re.findall(r"[\w-]+", name)[-1] for name in surface()}
    # Arguments of commands are shown in capitals, or as their choices.
    assert {name for name in named if not {name, name.upper()} & words} <= {"instances", "document"}


@pytest.mark.parametrize(
    ("page", "thing", "attribute", "text", "named"),
    [
        ("fields.md", ev.Depot, "__doc__", "A depot.", "Depot.reload_min"),
        ("api.md", ev.Risk, "__doc__", "A risk.", "Risk.stranded"),
        ("api.md", ev.check, "__doc__", None, "check"),
        ("api.md", ev.Dispatch.undo, "__doc__", None, "Dispatch.undo"),
        ("cli.md", main.commands["solve"].params[0], "help", "[default: auto]", "--method"),
    ],
)
def test_what_has_no_description_is_refused(
    monkeypatch: pytest.MonkeyPatch, page: str, thing: Any, attribute: str, text: str, named: str
) -> None:
    monkeypatch.setattr(thing, attribute, text)
    with pytest.raises(ValueError, match=f"{named} has no description"):
        text_of(page)


def test_a_schema_describes_its_fields() -> None:
    customer = ev.json_schema("instance")["properties"]["customers"]["items"]["properties"]
    assert customer["id"]["description"] == "Unique over all depots, customers and stations."
    assert customer["setup_min"]["description"].endswith("orders at one address pay it once.")
