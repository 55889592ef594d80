"""compress, expand and verify, as programs call them."""

from collections.abc import Iterable, Mapping
from contextlib import ExitStack
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path

from ttcompress.common.errors import UsageError
from ttcompress.common.limits import Limits
from ttcompress.common.options import Effort, Format, Objective, Options, Profile
from ttcompress.compare.comparison import Comparison, Side, compare
from ttcompress.files.atomic import check_target, publishing
from ttcompress.files.output import Output, is_zip
from ttcompress.gtfs.standard import form_warnings
from ttcompress.pipeline.feeds import FeedWriter, is_archive, members_of, open_feed
from ttcompress.pipeline.id_map import read_id_map
from ttcompress.pipeline.job import Job, feed_name, format_for, run_job
from ttcompress.report.model import Report
from ttcompress.tables.table import Table
from ttcompress.timetable.expand import expand_runs
from ttcompress.timetable.runs import Runs

AnyPath = str | PathLike[str]


@dataclass(frozen=True)
class Expansion:
    output: Path
    files: int
    trips: int | None
    """Rows of the new trips.txt. None for an archive, whose files are restored unread."""
    warnings: tuple[str, ...] = ()


def compress(
    source: AnyPath,
    output: AnyPath | None = None,
    *,
    format: Format | None = None,
    effort: Effort = "normal",
    force: bool = False,
    drop: Iterable[str] = (),
    objective: Objective = "rows",
    profile: Profile = "spec",
    id_map: AnyPath | None = None,
    encoding: str | None = None,
    limits: Mapping[str, int] | None = None,
) -> Report:
    """Fold a feed into standard GTFS, or pack it into a .ttc archive, as `ttcompress run` does.

    The output is read back and compared with the input before it gets its name.
    """
    target = None if output is None else Path(output)
    chosen = format_for(target, format)
    options = Options(chosen, effort, objective, profile, _columns(drop), encoding, Limits.changed(limits))
    return run_job(Job.alone(Path(source), target, options, force, None if id_map is None else Path(id_map)))


def expand(
    source: AnyPath,
    output: AnyPath,
    *,
    id_map: AnyPath | None = None,
    force: bool = False,
    encoding: str | None = None,
    limits: Mapping[str, int] | None = None,
) -> Expansion:
    """Turn a folded feed's exact frequency rows into explicit trips, or an archive into its files."""
    source, output = Path(source), Path(output)
    options = Options(encoding=encoding, limits=Limits.changed(limits))
    if output.suffix.lower() == ".ttc":
        raise UsageError(f"{output}: expand writes a zip or a folder, not an archive")
    inputs = [source] if id_map is None else [source, Path(id_map)]
    check_target(output, inputs, force=force, folder=not is_zip(output))
    if not is_archive(source):
        old_ids = Table("") if id_map is None else read_id_map(Path(id_map), feed_name(source), options)
        return _expand_feed(source, output, old_ids, options)
    if id_map is not None:
        raise UsageError("--id-map does not go with an archive, which keeps every trip id")
    with ExitStack() as stack:
        members = members_of(source, options.limits, stack)
        with publishing(output) as draft, Output(zipped=is_zip(output), quick=True) as restored:
            for member in members:
                restored.add(member)
            restored.write(draft)
    return Expansion(output, len(members), None)


def verify(
    first: AnyPath,
    second: AnyPath,
    *,
    drop: Iterable[str] = (),
    encoding: str | None = None,
    limits: Mapping[str, int] | None = None,
) -> Comparison:
    """Whether two feeds run the same service, apart from the columns in `drop`. The result is true if so."""
    options = Options(drop=_columns(drop), encoding=encoding, limits=Limits.changed(limits))
    with ExitStack() as stack:
        feeds = [open_feed(Path(path), options, stack) for path in (first, second)]
        for feed in feeds:
            feed.check_columns()
        comparison = compare(*map(Side, feeds))
        guesses = [f"{feed.label}: {warning}" for feed in feeds for warning in feed.encoding_warnings()]
        return replace(comparison, warnings=tuple(guesses))


def _expand_feed(source: Path, output: Path, old_ids: Table, options: Options) -> Expansion:
    with ExitStack() as outputs, ExitStack() as stack:
        folded = Side(open_feed(source, options, stack))
        draft = outputs.enter_context(publishing(output))
        writer = FeedWriter(folded, stack, zipped=is_zip(output))
        runs = Runs.of(folded.timetable, options.limits)
        tables, warnings = expand_runs(folded.timetable, runs, writer.named, old_ids)
        writer.add_timetable(tables)
        written = writer.finish(draft)
        trips = len(tables[0] if tables else folded.timetable.trips.table)
        return Expansion(output, len(written.feed.files), trips, (*form_warnings(folded.feed), *warnings))


def _columns(drop: Iterable[str]) -> tuple[str, ...]:
    return (drop,) if isinstance(drop, str) else tuple(drop)
