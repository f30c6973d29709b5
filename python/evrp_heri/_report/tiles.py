"""A base map, which the reader's browser loads from an address that the user gave."""

import re
from dataclasses import dataclass

from evrp_heri._errors import InputError
from evrp_heri._validation import shown

# Strict, because the origin goes into the page's content security policy.
_ADDRESS = re.compile(r"(https?://[A-Za-z0-9.-]+(?::\d+)?)/[^\s\"'<>\\]+")


@dataclass(frozen=True)
class Tiles:
    address: str
    origin: str
    attribution: str


def tiles_from(address: object, attribution: object) -> Tiles | None:
    if address is None:
        if attribution is not None:
            raise InputError(
                "an attribution is for a base map; give its tiles too", code="bad-argument"
            )
        return None
    text = address.replace("{s}", "a").replace("{r}", "") if isinstance(address, str) else ""
    parts = _ADDRESS.fullmatch(text)
    if not parts or not all(f"{{{axis}}}" in text for axis in "zxy"):
        raise InputError(
            'tiles must be an address like "https://tiles.example.org/{z}/{x}/{y}.png", '
            f"got {shown(address)}",
            code="bad-argument",
        )
    if not isinstance(attribution, str) or not attribution.strip():
        raise InputError(
            "a base map must credit its makers; add --attribution TEXT, or attribution= in Python",
            code="bad-argument",
        )
    return Tiles(text, parts[1], attribution.strip())
