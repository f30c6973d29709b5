"""Runs the command line in this process."""

from click.testing import CliRunner, Result

from evrp_heri.cli import main


def run(command: str) -> Result:
    return CliRunner().invoke(main, command, catch_exceptions=False)
