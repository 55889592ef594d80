"""The commands: parse, call, print. Each imports what is slow to load only when it runs."""

import gc
import io
import sys
from typing import Annotated

import typer

import ttcompress
from ttcompress.cli.console import complain
from ttcompress.cli.diff import diff
from ttcompress.cli.expand import expand
from ttcompress.cli.report import report
from ttcompress.cli.run import run
from ttcompress.cli.show import show
from ttcompress.cli.solve import solve
from ttcompress.cli.verify import verify
from ttcompress.common.errors import UsageError, describe
from ttcompress.common.process import prepare_process

app = typer.Typer(no_args_is_help=True, rich_markup_mode=None, pretty_exceptions_enable=False)
for command in (run, expand, verify, diff, show, report):
    app.command()(command)
# Otherwise -5 would be taken for an option.
app.command(context_settings={"ignore_unknown_options": True})(solve)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"ttcompress {ttcompress.__version__}")
        raise typer.Exit


@app.callback()
def _about(
    version: Annotated[
        bool, typer.Option("--version", help="Print the version.", callback=_print_version, is_eager=True)
    ] = False,
) -> None:
    """Compress GTFS timetables by covering their departures with arithmetic progressions."""


def main() -> None:
    prepare_process()
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        app(prog_name="ttcompress")
    except Exception as error:
        complain("error", describe(error))
        sys.exit(2 if isinstance(error, UsageError) else 1)
    finally:
        gc.freeze()  # spares the interpreter a walk over every loaded module as it exits
