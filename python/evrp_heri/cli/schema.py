"""`evrp-heri schema`."""

import json
from typing import Literal

import click

from evrp_heri._model.schema import DOCUMENTS, json_schema


@click.command("schema")
@click.argument("document", type=click.Choice(list(DOCUMENTS)))
def command(document: Literal["instance", "plan", "dispatch"]) -> None:
    """Print the JSON Schema of the file of an instance, a plan or a live plan."""
    click.echo(json.dumps(json_schema(document), indent=2))
