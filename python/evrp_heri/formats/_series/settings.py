"""What the user may say about a file of prices or of a site's load."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from evrp_heri.formats._tables import units
from evrp_heri.formats._tables.choice import option

_OF_ANY = ("file", "column", "rows", "unit", "timezone", "stamps", "sheet", "fill", "at")


class Kind(NamedTuple):
    """`known` has the units of its figures, and `example` is one that a header seldom names."""

    name: str
    field: str
    noun: str
    known: units.Units
    example: str
    settings: tuple[str, ...]


KINDS = {
    "prices": Kind(
        "prices", "price_per_kwh", "price", units.PER_KWH, "p/kWh", (*_OF_ANY, "surcharge", "vat")
    ),
    # A meter gives the energy of each period, which then stands for a power.
    "site_load": Kind("site_load", "site_load_kw", "load", units.KW | units.KWH, "kWh", _OF_ANY),
}


@dataclass(frozen=True)
class Settings:
    """As in docs/reference/sheets.md. Each is still as the user gave it."""

    kind: Kind
    file: Any
    column: Any = None
    rows: Any = None
    unit: Any = None
    timezone: Any = None
    stamps: Any = None
    sheet: Any = None
    fill: Any = None
    at: Any = None
    surcharge: Any = None
    vat: Any = None

    @property
    def name(self) -> str:
        return str(self.file) if isinstance(self.file, Path) else self.kind.name

    def how(self, setting: str, value: object) -> str:
        """The option that gives a setting, as it is typed."""
        return option(self.kind.name.replace("_", "-"), f"{setting}={value}")
