"""`ttcompress.expand`."""

from collections.abc import Mapping
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

from ttcompress.common.errors import UsageError
from ttcompress.common.limits import Limits
from ttcompress.common.options import Options
from ttcompress.compare.comparison import Side
from ttcompress.files.atomic import check_target, publishing
from ttcompress.files.output import Output, is_zip
from ttcompress.files.zip_writer import QUICK_LEVEL
from ttcompress.gtfs.standard import form_warnings
from ttcompress.pipeline.arguments import AnyPath, path_text
from ttcompress.pipeline.feeds import is_archive, members_of, open_feed
from ttcompress.pipeline.id_map import read_id_map
from ttcompress.pipeline.job import feed_name
from ttcompress.pipeline.writing import FeedWriter
from ttcompress.tables.table import Table
from ttcompress.timetable.expand import expand_runs
from ttcompress.timetable.runs import Runs


@dataclass(frozen=True)
class Expansion:
    output: Path
    files: int
    trips: int | None
    """Rows of the new trips.txt. None for an archive, whose files are restored unread."""
    warnings: tuple[str, ...] = ()


def expand(
    source: AnyPath,
    output: AnyPath,
    *,
    id_map: AnyPath | None = None,
    force: bool = False,
    encoding: str | None = None,
    limits: Mapping[str, int] | None = None,
    base: AnyPath | None = None,
) -> Expansion:
    """Turn a folded feed's exact frequency rows into explicit trips, or an archive into its files."""
    source, output = Path(source), Path(output)
    options = Options(encoding=encoding, limits=Limits.changed(limits), base=path_text(base))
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
        members = members_of(source, options, stack)
        with publishing(output) as draft, Output(zipped=is_zip(output), level=QUICK_LEVEL) as restored:
            for member in members:
                restored.add(member)
            restored.write(draft)
    return Expansion(output, len(members), None)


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
