"""What the ways of writing GTFS take and give."""

from collections.abc import Callable
from concurrent.futures import Executor
from contextlib import ExitStack
from typing import NamedTuple

from ttcompress.compare.comparison import Side
from ttcompress.report.model import Report
from ttcompress.report.schedule import Solved
from ttcompress.tables.table import Table
from ttcompress.timetable.patterns import Likeness


class Work(NamedTuple):
    stack: ExitStack
    """Closes the files that are opened along the way."""
    progress: Callable[[str], None]
    helpers: Executor | None
    meanwhile: Callable[[Likeness | None], None] = lambda likeness: None
    """For the wait while the output is compressed. It takes the likeness of the input's trips, if known."""


class Written(NamedTuple):
    side: Side
    """The output, read back."""
    report: Report
    """With what only this way of writing knows."""
    solved: Solved
    id_map: Callable[[], Table]
