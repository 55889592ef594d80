"""`ttcompress verify`."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

import ttcompress
from ttcompress.cli.arguments import Base, Encoding, LimitChanges, parse_limits
from ttcompress.cli.console import say, warn


def verify(
    first: Annotated[Path, Argument(metavar="A", help="A zip, a folder or a .ttc archive.")],
    second: Annotated[Path, Argument(metavar="B", help="Another.")],
    drop: Annotated[
        list[str] | None, Option(metavar="COLUMN", help="Ignore this column. Repeatable.")
    ] = None,
    encoding: Encoding = None,
    limit: LimitChanges = None,
    base: Base = None,
) -> None:
    """Tell whether two feeds run the same service."""
    result = ttcompress.verify(
        first, second, drop=drop or (), encoding=encoding, limits=parse_limits(limit), base=base
    )
    warn(result.warnings)
    say(
        f"{first} and {second} run the same service."
        if result.same
        else f"{first} and {second} differ, first in:"
    )
    for difference in result.differences:
        say(f"  {difference}")
    if result.notes:
        say("Outside the service:")
        for note in result.notes:
            say(f"  {note}")
    if not result.same:
        raise typer.Exit(1)
