"""Compress one feed, in either format."""

from collections.abc import Callable
from concurrent.futures import Executor
from contextlib import ExitStack
from dataclasses import dataclass, replace
from pathlib import Path

from ttcompress.common.errors import UsageError
from ttcompress.common.options import Format, Options
from ttcompress.files.atomic import check_target, publishing
from ttcompress.files.output import is_zip
from ttcompress.pipeline.feeds import open_feed, stored_size
from ttcompress.pipeline.id_map import as_arrow
from ttcompress.pipeline.to_gtfs import Work, write_gtfs
from ttcompress.report.model import Report, Size
from ttcompress.report.tables import check_extension, write_table

SUFFIXES: dict[Format, str] = {"gtfs": ".min.zip", "ttc": ".ttc"}
STAGES = ("reading", "solving", "writing and checking")

Progress = Callable[[str], None]


@dataclass(frozen=True)
class Job:
    name: str
    source: Path
    output: Path
    options: Options
    force: bool = False
    id_map: Path | None = None

    def __post_init__(self) -> None:
        if self.id_map is not None:
            check_extension(self.id_map, "--id-map")
            if self.options.format == "ttc":
                raise UsageError("--id-map does not go with --format ttc, which keeps every trip id")

    @classmethod
    def alone(
        cls, source: Path, output: Path | None, options: Options, force: bool, id_map: Path | None
    ) -> "Job":
        name = feed_name(source)
        suffix = output.suffix.lower() if output else ""
        if suffix == {"gtfs": ".ttc", "ttc": ".zip"}[options.format]:
            raise UsageError(f"{output} is no name for --format {options.format}; change one or the other")
        # An archive is one file, so a folder means a place to put it.
        if output is None or (options.format == "ttc" and suffix != ".ttc"):
            output = (output or Path()) / (name + SUFFIXES[options.format])
        return cls(name, source, output, options, force, id_map)

    def absolute(self) -> "Job":
        id_map = self.id_map and self.id_map.absolute()
        return replace(self, source=self.source.absolute(), output=self.output.absolute(), id_map=id_map)

    def report(self, error: str | None = None) -> Report:
        return Report(self.name, str(self.source), str(self.output), self.options, error)


def feed_name(source: Path) -> str:
    path = source.resolve() if source.name in ("", "..") else source
    return path.stem if path.suffix.lower() in (".zip", ".ttc") else path.name


def format_for(output: Path | None, chosen: Format | None) -> Format:
    return chosen or ("ttc" if output and output.suffix.lower() == ".ttc" else "gtfs")


def run_job(job: Job, progress: Progress = lambda stage: None, helpers: Executor | None = None) -> Report:
    """`helpers` share the solving of a large feed that is folded."""
    is_archive = job.options.format == "ttc"
    check_target(job.output, [job.source], force=job.force, folder=not is_archive and not is_zip(job.output))
    if job.id_map:
        check_target(job.id_map, [job.source, job.output], force=job.force)
    progress(STAGES[0])
    # Files close before the rename, and nothing is made for an input that cannot be opened.
    with ExitStack() as outputs, ExitStack() as stack:
        feed = open_feed(job.source, job.options, stack)
        report = replace(job.report(), before=Size(stored_size(job.source)))
        draft = outputs.enter_context(publishing(job.output))
        if is_archive:
            from ttcompress.pipeline.to_archive import pack_feed

            return pack_feed(feed, draft, report, progress)
        report, id_map = write_gtfs(feed, draft, report, Work(stack, progress, helpers))
        if job.id_map:
            write_table(as_arrow(id_map), job.id_map)
        return report
