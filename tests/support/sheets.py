"""Small sheets of orders, chargers and vans, and a user who follows the advice on them."""

import io
import re
import shlex
import warnings
from typing import Any

import evrp_heri as ev

VANS = "Reg,Battery (kWh),kWh/100km,Payload (kg)\nV1,60,25,800\n"
BARE_VANS = VANS.replace(" (kg)", "")
ROOMY_VANS = "Reg,Battery (kWh),kWh/100km\nV1,60,25\n"


def placed(header: str, *rows: str, prefix: str = "") -> str:
    """The rows get the ids A, B and so on, and positions."""
    lines = (f"{prefix}{chr(65 + i)},52.{i + 1}1,-1.0{i + 1},{row}\n" for i, row in enumerate(rows))
    return f"id,lat,lon,{header}\n{''.join(lines)}"


def day(
    orders: str = "id,lat,lon\nA,52.1,-1\n", vans: str = ROOMY_VANS, sites: str = "", **options: Any
) -> ev.Instance:
    tables = {"vehicles": io.StringIO(vans), "stations": io.StringIO(sites) if sites else None}
    usual = {"depot": "52,-1", "fleet": {"travel": {"speed_kmh": 40}}}
    return ev.read(io.StringIO(orders), **tables | usual | options)


def orders(header: str, *rows: str, **options: Any) -> Any:
    return day(placed(header, *rows), **options).customers


def chargers(header: str, *rows: str, **options: Any) -> Any:
    return day(sites=placed(header, *rows, prefix="S"), **options).stations


def vans(header: str, *rows: str, **options: Any) -> Any:
    lines = "".join(f"V{number},{row}\n" for number, row in enumerate(rows, 1))
    return day(vans=f"Reg,{header}\n{lines}", **options).vehicle_types


def warned(read: Any, *arguments: Any, **options: Any) -> tuple[Any, list[str]]:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        return read(*arguments, **options), [str(warning.message) for warning in caught]


def advised(*messages: str) -> dict[str, Any]:
    """The arguments of `read` for the flags in these messages."""
    options: dict[str, Any] = {"columns": {}, "codes": {}}
    for flag, value in re.findall(r'--(column|code) ("[^"]*"|[^\s,]+)', " ".join(messages)):
        name, _, meaning = shlex.split(value)[0].partition("=")
        if flag == "code":
            field, _, code = name.partition(":")
            options["codes"].setdefault(field, {})[code] = meaning
        elif name.endswith("extra"):
            options["columns"].setdefault(name, []).append(meaning)
        else:
            options["columns"].setdefault(name, meaning)
    return options
