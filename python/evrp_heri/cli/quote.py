"""`evrp-heri quote`."""

import json
import math
import sys
from pathlib import Path
from typing import Any

import click

from evrp_heri import Quote, Quotes
from evrp_heri._errors import bad_argument, blaming
from evrp_heri._io.json import parse_json, read_json
from evrp_heri._model.instance import Charging
from evrp_heri._report.view.words import clock
from evrp_heri._solver.dispatch.answers import data_of
from evrp_heri.cli import status
from evrp_heri.cli.dispatching import live_options, opened, target_of


@click.command("quote")
@click.option("--order", metavar="FILE|JSON", help="A new customer, or a list of two for a pair.")
@click.option("--customer", metavar="ID", help="Price the moves of this customer instead.")
@click.option("--limit", type=click.IntRange(min=1), metavar="N", help="The most quotes.")
@click.option("--json", "as_json", is_flag=True, help="Print JSON, whose fields count from 0.")
@live_options
def command(
    instance: Path,
    plan: Path | None,
    charging: Charging | None,
    plugs: tuple[str, ...],
    order: str | None,
    customer: str | None,
    limit: int | None,
    as_json: bool,
    **target: Any,
) -> None:
    """Price the ways to take one more order into PLAN.

    Without PLAN, INSTANCE is a saved live plan. The exit status is 1 if there is no way.
    """
    if (order is None) == (customer is None):
        raise bad_argument("give either --order or --customer")
    given: Any = customer if order is None else _order(order)
    live = opened(instance, plan, charging, plugs)
    quotes = live.quote(given, limit, **target_of(live, **target))
    click.echo(json.dumps(data_of(quotes), indent=2) if as_json else "\n".join(_lines(quotes)))
    sys.exit(status.DONE if quotes else status.NOT_MET)


def _order(text: str) -> Any:
    is_inline = text.lstrip().startswith(("{", "["))
    with blaming("--order" if is_inline else text):
        order = parse_json(text) if is_inline else read_json(Path(text))
        if isinstance(order, str):
            raise bad_argument("must be an object with the customer's fields, got a text")
    return order


def _lines(quotes: Quotes) -> list[str]:
    refused = [f"{_span(own)}  no way: {why}" for own, why in quotes.refused.items()]
    return [*map(_line, quotes), *refused] or [f"No way: {quotes.reason}"]


def _line(quote: Quote) -> str:
    where = f"a spare {quote.vehicle_type}"
    if quote.route is not None:
        where = f"route {quote.route + 1} ({quote.vehicle_type}), position {quote.position + 1}"
    delivery = "" if quote.delivery_min is None else f", delivered at {clock(quote.delivery_min)}"
    slot = f"{_span(quote.window)}  " if quote.window else ""
    return f"{slot}{quote.extra_cost:+10,.2f}  at {clock(quote.start_min)}{delivery} by {where}"


def _span(window: tuple[float, float]) -> str:
    return f"{clock(window[0])}-{'' if window[1] == math.inf else clock(window[1])}"
