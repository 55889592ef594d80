"""The options that several commands share."""

import re
from pathlib import Path
from typing import Annotated

from typer import Option

from ttcompress.common.errors import UsageError
from ttcompress.common.options import Effort

EffortOption = Annotated[Effort, Option(help="How much work the solvers may spend on each set.")]
Force = Annotated[bool, Option("--force", help="Replace outputs that exist.")]
Encoding = Annotated[
    str | None,
    Option(metavar="NAME", help="The encoding of files that are not UTF-8. By default it is guessed."),
]
Base = Annotated[
    Path | None, Option(metavar="OLD.ttc", help="The archive that another builds on, if not beside it.")
]
ShapeTolerance = Annotated[
    float | None, Option(metavar="METRES", help="With --compact: how far a shape's line may move.")
]
LimitChanges = Annotated[
    list[str] | None,
    Option(
        "--limit",
        metavar="NAME=N",
        help="Change a limit: size, nesting, members, line, columns, runs or expansion. Repeatable.",
    ),
]

_MULTIPLES = {"": 1, "k": 10**3, "m": 10**6, "g": 10**9}


def parse_limits(changes: list[str] | None) -> dict[str, int]:
    limits = {}
    for change in changes or ():
        match = re.fullmatch(r"(\w+)=(\d{1,18})([kmg]?)", change.lower())
        if match is None:
            raise UsageError(f'--limit "{change}": write it as NAME=N, such as size=64G')
        limits[match[1]] = int(match[2]) * _MULTIPLES[match[3]]
    return limits
