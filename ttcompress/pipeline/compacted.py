"""Write a feed compacted, and check it date by date."""

import shutil
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from ttcompress.common.options import Effort, Options
from ttcompress.compact.compaction import Compaction, Parts
from ttcompress.compact.id_map import compaction_map
from ttcompress.compact.savings import Savings
from ttcompress.compact.shapes.lines import SHAPES
from ttcompress.compact.spelling import shortest
from ttcompress.compare.comparison import Side
from ttcompress.compare.files import is_no_table
from ttcompress.compare.journeys.comparison import compare_journeys
from ttcompress.files.atomic import scratch_folder
from ttcompress.files.members import Member, open_members
from ttcompress.files.output import Output, is_zip
from ttcompress.fold.advice import unfolded_reasons
from ttcompress.gtfs import spec
from ttcompress.gtfs.calendar import CALENDAR_FILES
from ttcompress.gtfs.feed import Feed
from ttcompress.pipeline.feeds import stored_size
from ttcompress.pipeline.folded import write_folded
from ttcompress.pipeline.work import Work, Written
from ttcompress.pipeline.writing import failed_check
from ttcompress.report.model import Compacted, Report
from ttcompress.report.schedule import LABELS, Solved
from ttcompress.tables.table import Table
from ttcompress.tables.writer import as_member

# From level 10 on, libdeflate searches for the cheapest way to parse its input.
_LEVELS: dict[Effort, int] = {"fast": 10, "normal": 10, "max": 12}
_SURELY_SMALLER = 0.85  # of the estimate for a plain run
_NO_GAIN = "--compact would not make this feed smaller, so it is written as without the flag"
_NOTHING_RUNS = "no trip runs on any date, so --compact would leave none; the feed is written as without it"


def write_compacted(source: Side, draft: Path, report: Report, work: Work) -> Written:
    """Where a plain run's output would be smaller, that is written instead."""
    parts = Parts(source.feed, source.timetable)
    if parts.roles.gone.all():
        return _with_warning(write_folded(source, draft, report, work), _NOTHING_RUNS)
    writer = _Writer(source.feed, work, zipped=is_zip(Path(report.output)))
    writer.add(parts.shapes.table())
    for name in parts.untouched_files():
        writer.carry(name)
    work.progress("solving")
    compaction = Compaction(parts, work.helpers)

    work.progress("writing and checking")
    for table in compaction.tables():
        writer.add(table)
    savings = Savings(compaction, writer.tables, zipped=writer.output.zipped)
    written = writer.finish(source, draft)

    size = stored_size(draft)
    plain = size + sum(
        _plain_size(source.feed, name, savings) - _size(written.feed, name) for name in savings.plain
    )
    if size > _SURELY_SMALLER * plain:
        rival = scratch_folder(draft) / "plain"
        folded = write_folded(source, rival, report, work)
        if (plain := stored_size(rival)) < size:
            _remove(draft)
            (shutil.copytree if rival.is_dir() else shutil.copyfile)(rival, draft)
            warnings = [fault.warning for fault in parts.roles.faults]
            return _with_warning(folded._replace(report=replace(folded.report, warnings=warnings)), _NO_GAIN)
    report = _described(compaction, writer, report, savings.between(report.before.bytes, plain, size))
    return Written(written, report, _solved(compaction), partial(compaction_map, compaction))


class _Writer:
    def __init__(self, feed: Feed, work: Work, *, zipped: bool) -> None:
        self.feed = feed
        self.stack = work.stack
        self.output = work.stack.enter_context(Output(zipped=zipped, level=_LEVELS[feed.options.effort]))
        self.tables: dict[str, Table] = {}
        self.members: list[Member] = []

    def add(self, table: Table) -> None:
        """An optional table with no rows says nothing."""
        if is_no_table(self.feed, table.name):
            self._copy(table.name)
        elif len(table) or any(table.name in names for names in spec.REQUIRED_FILES):
            self.tables[table.name] = table if table.name in CALENDAR_FILES else shortest(table)
            self._add(as_member(self.tables[table.name]))

    def carry(self, name: str) -> None:
        if name in self.feed.table_names():
            self.add(self.feed.table(name, keep=True))
        else:
            self._copy(name)

    def finish(self, source: Side, draft: Path) -> Side:
        """The files are checked while they are being compressed, and then compared with the draft."""
        limits = replace(self.feed.options.limits, size=2**62, line=2**26, runs=2**31)
        made = Side(Feed("the output", self.members, Options(limits=limits), self.stack))
        comparison = compare_journeys(source, made, self.feed.options.shape_tolerance, strict=True)
        if not comparison.same:
            raise failed_check(self.feed, comparison.differences[0])
        self.output.write(draft)
        stored = {member.name: member for member in open_members(draft, limits, self.stack)}
        for member in self.members:
            if member.name not in stored or not member.same_bytes(stored[member.name]):
                raise failed_check(self.feed, f"{member.name} did not come back the same")
        made.feed.files = stored
        return made

    def _copy(self, name: str) -> None:
        self._add(replace(self.feed.files[name], name=name))

    def _add(self, member: Member) -> None:
        self.members.append(member)
        self.output.add(member)


def _size(feed: Feed, name: str) -> int:
    return feed.files[name].stored_size if name in feed.files else 0


def _plain_size(feed: Feed, name: str, savings: Savings) -> int:
    """A plain run may keep a file as its zip had it."""
    return min(savings.plain[name], _size(feed, name) or savings.plain[name])


def _remove(path: Path) -> None:
    if path.is_dir():
        shutil.rmtree(path)
    path.unlink(missing_ok=True)


def _with_warning(written: Written, warning: str) -> Written:
    return written._replace(report=replace(written.report, warnings=[*written.report.warnings, warning]))


def _described(compaction: Compaction, writer: _Writer, report: Report, steps: dict[str, int]) -> Report:
    parts, templates = compaction.parts, compaction.templates
    timetable, roles, services = parts.timetable, parts.roles, parts.services.services
    calendars = [writer.tables[name] for name in CALENDAR_FILES if name in writer.tables]
    compacted = Compacted(
        services=[
            len(services.ids),
            len({name for each in calendars for name in each["service_id"].texts()}),
        ],
        calendar_rows=[sum(map(len, services.tables)), sum(map(len, calendars))],
        shapes=[parts.shapes.lines.size, len(parts.shapes.written)],
        shape_points=[len(parts.shapes.lines.table), len(writer.tables.get(SHAPES, ()))],
        never_run=int(roles.gone.sum()),
        steps=steps,
    )
    folded = np.zeros(timetable.size, np.bool_)
    in_template = np.isin(templates.leader[templates.cell], templates.window_leaders)
    folded[compaction.merging.trip[templates.run[in_template]]] = True
    free = roles.solved & ~roles.gone
    unfolded = {
        reason: int(timetable.trips.counts[trips & ~roles.gone].sum()) for reason, trips in roles.pins.items()
    }
    if report.options.profile == "explicit":
        unfolded["explicit profile: no trip is folded"] = int(free.sum())
    else:
        unfolded |= unfolded_reasons(
            timetable, compaction.merging.likeness, compaction.patterns, free, free & ~folded
        )
    return replace(
        report,
        compacted=compacted,
        folded_trips=int(folded.sum()),
        unfolded={
            reason: trips for reason, trips in sorted(unfolded.items(), key=lambda item: -item[1]) if trips
        },
        frequency_rows=len(templates.windows),
        row_bound=compaction.cutting.row_bound,
        warnings=[fault.warning for fault in roles.faults],
    )


def _solved(compaction: Compaction) -> Solved:
    """Its owners are cells, so that each set has the service of its rectangle."""
    templates, timetable = compaction.templates, compaction.parts.timetable
    labels = {name: timetable.trips.first(name).take(templates.trip) for name in LABELS}
    labels["service_id"] = compaction.names["service_id"].take(
        compaction.trips.holding(np.arange(len(templates.trip)))
    )
    lone = templates.solved[templates.groups.bounds[:-1][templates.groups.is_lone]]
    pinned = np.flatnonzero(~compaction.parts.roles.solved[templates.trip] & (templates.start >= 0))
    covers = templates.plan.covers
    return Solved(
        Table("trips", labels),
        templates.rectangle,
        replace(covers, owners=templates.solved[covers.owners]),
        lone=(lone, templates.start[lone]),
        pinned=(pinned, templates.start[pinned]),
    )
