"""One feed to folded GTFS: read, fold, write, and check what was written."""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ttcompress.compare.comparison import Side
from ttcompress.files.output import is_zip
from ttcompress.fold.folding import Folding
from ttcompress.gtfs import spec
from ttcompress.gtfs.feed import Feed
from ttcompress.gtfs.standard import form_warnings
from ttcompress.pipeline.feeds import stored_size
from ttcompress.pipeline.writing import FeedWriter
from ttcompress.report.model import DropHint, Report
from ttcompress.report.routes import Tally, route_savings
from ttcompress.report.schedule import LABELS, Solved
from ttcompress.tables.table import Table


class Work(NamedTuple):
    stack: ExitStack
    """Closes the files that are opened along the way."""
    progress: Callable[[str], None]
    helpers: Executor | None


def write_gtfs(feed: Feed, draft: Path, report: Report, work: Work) -> tuple[Report, Table]:
    """Write the folded feed to `draft`. Returns `report` filled in, and the id map."""
    stack, progress, helpers = work
    zipped = is_zip(Path(report.output))
    source = Side(feed)
    writer = FeedWriter(source, stack, zipped=zipped)
    progress("solving")
    folding = Folding(source.timetable, writer.named, feed.options, helpers)

    progress("writing and checking")
    dropped, absent = _dropped_from(source)
    tables = folding.tables()
    writer.add_timetable(tables or dropped)
    # The report is worked out while the tables are being compressed.
    before, solved = Tally.of(source.timetable), _solved(folding)
    report = replace(
        report,
        before=before.size(report.before.bytes),
        proof=solved.proof(),
        folded_trips=int(folding.folded_trips().sum()),
        unfolded=folding.unfolded(),
        hints=_hints(folding, sum(map(len, tables)) if tables else int(before.rows.sum()), feed),
        schedule_table=solved.schedule(),
    )
    written = writer.finish(draft)

    after = Tally.of(written.timetable) if tables else before
    warnings = [*form_warnings(feed), *(fault.warning for fault in folding.faults)]
    warnings += [f"--drop {name}: neither trips.txt nor stop_times.txt has that column" for name in absent]
    savings = route_savings(feed.table("routes.txt"), before, after, solved)
    report = replace(report, after=after.size(stored_size(draft)), warnings=warnings, route_savings=savings)
    return report, folding.id_map()


def _dropped_from(source: Side) -> tuple[Sequence[Table], list[str]]:
    """The tables that lose a column, and the columns that none has."""
    drop = source.feed.options.drop
    tables = source.timetable.trips.table, source.timetable.stops.table
    names = {table.name: source.feed.file(table.name).column_names() for table in tables}
    absent = [name for name in drop if name not in (*names[spec.TRIPS], *names[spec.STOP_TIMES])]
    return [table for table in tables if set(drop).intersection(names[table.name])], absent


def _hints(folding: Folding, rows: int, feed: Feed) -> list[DropHint]:
    # The estimate follows the default rules, so it would not hold under others.
    if (feed.options.objective, feed.options.profile) != ("rows", "spec"):
        return []
    return [DropHint(list(hint.drop), hint.rows) for hint in folding.hints(rows)]


def _solved(folding: Folding) -> Solved:
    groups, runs = folding.groups, folding.runs
    lone = groups.bounds[:-1][groups.is_lone]
    pinned = np.flatnonzero(~folding.free[runs.trip] & (runs.start >= 0))
    return Solved(
        Table("trips", {name: folding.timetable.trips.first(name) for name in LABELS}),
        folding.patterns,
        folding.covers(),
        lone=(groups.trip[lone], groups.start[lone]),
        pinned=(runs.trip[pinned], runs.start[pinned]),
    )
