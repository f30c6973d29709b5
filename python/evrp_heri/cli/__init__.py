"""The `evrp-heri` command, one module for each subcommand."""

import io
import sys
from typing import Any

import click

from evrp_heri import InputError, UndrivableError, __version__
from evrp_heri._errors import MissingExtraError
from evrp_heri._io.signals import owning_signals
from evrp_heri.cli import (
    batch,
    bound,
    charge,
    check,
    convert,
    generate,
    init,
    mip,
    move,
    ocpp,
    quote,
    replan,
    report,
    schema,
    serve,
    solve,
    status,
    stress,
    study,
    tomorrow,
)
from evrp_heri.cli.stopping import raising_at_ctrl_c


class _Commands(click.Group):
    """Turns the package's errors into a message and an exit status."""

    def invoke(self, ctx: click.Context) -> Any:
        # An id that the terminal's encoding lacks must not cost the user the summary.
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(errors="backslashreplace")
        try:
            with owning_signals(), raising_at_ctrl_c():
                return super().invoke(ctx)
        except (InputError, MissingExtraError) as error:
            message, code = str(error), status.BAD_INPUT
        except UndrivableError as error:
            message, code = str(error), status.NOT_MET
        except BrokenPipeError:
            raise
        except OSError as error:
            where = f"{error.filename}: " if error.filename else ""
            message, code = f"{where}{error.strerror or error}", status.BAD_INPUT
        except KeyboardInterrupt:
            message, code = "interrupted", status.INTERRUPTED
        click.echo(f"Error: {message}", err=True)
        ctx.exit(code)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="evrp-heri")
def main() -> None:
    """Plan routes and charging for electric fleets.

    Exit status: 0 done; 1 the plan is incomplete or breaks a rule; 2 bad input or usage;
    130 interrupted.
    """


main.add_command(init.command)
main.add_command(solve.command)
main.add_command(check.command)
main.add_command(report.command)
main.add_command(ocpp.command)
main.add_command(stress.command)
main.add_command(replan.command)
main.add_command(quote.command)
main.add_command(move.command)
main.add_command(tomorrow.command)
main.add_command(charge.command)
main.add_command(bound.command)
main.add_command(convert.command)
main.add_command(generate.command)
main.add_command(mip.command)
main.add_command(batch.command)
main.add_command(study.command)
main.add_command(serve.command)
main.add_command(schema.command)
