"""Everything that `run` gives besides the feeds: reports, the schedule and a batch's id map."""

import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from ttcompress.cli.console import display
from ttcompress.common.errors import UsageError
from ttcompress.files.atomic import check_target, check_writable
from ttcompress.pipeline.job import Job
from ttcompress.report.files import REPORT_EXTENSIONS, save_reports
from ttcompress.report.json_view import to_json
from ttcompress.report.model import Report
from ttcompress.report.schedule import exported
from ttcompress.report.tables import TABLE_EXTENSIONS, check_extension, of_feeds, read_parquet, write_table
from ttcompress.report.terminal import batch_view, feed_view

STANDARD_OUTPUT = Path("-")


@dataclass(frozen=True)
class Results:
    reports: Sequence[Path]
    schedule: Path | None
    id_map: Path | None
    is_batch: bool

    @property
    def need_schedules(self) -> bool:
        return bool(self.schedule) or any(
            path.suffix.lower() not in TABLE_EXTENSIONS for path in self.reports
        )

    def check_targets(self, jobs: Sequence[Job], *, force: bool) -> None:
        """Before the work, so that a night's batch does not end in a refusal."""
        files: list[tuple[str, Path, Sequence[str]]]
        files = [("--report", path, REPORT_EXTENSIONS) for path in self.reports if path != STANDARD_OUTPUT]
        others = {"--schedule": self.schedule, "--id-map": self.id_map}
        files += [(option, path, TABLE_EXTENSIONS) for option, path in others.items() if path]
        if len({path.resolve() for _, path, _ in files}) < len(files):
            raise UsageError("one file is named for two outputs; give each its own")
        for option, path, extensions in files:
            check_extension(path, option, extensions)
        for _, path, _ in files:
            check_target(path, [job.source for job in jobs], force=force)
            check_writable(path)

    def deliver(self, jobs: Sequence[Job], reports: Sequence[Report]) -> None:
        done = [(job, report) for job, report in zip(jobs, reports, strict=True) if report.error is None]
        if done and self.is_batch and self.id_map:
            maps = [(job.name, read_parquet(job.id_map)) for job, _ in done if job.id_map]
            write_table(of_feeds(maps), self.id_map)
        if done and self.schedule:
            schedules = [(job.name, exported(report.schedule_table)) for job, report in done]
            write_table(of_feeds(schedules) if self.is_batch else schedules[0][1], self.schedule)
        for path in self.reports:
            if path != STANDARD_OUTPUT:
                save_reports(reports, path)
        if STANDARD_OUTPUT in self.reports:
            sys.stdout.write(to_json(reports))
        elif self.is_batch:
            display(batch_view(reports))
        elif done:
            display(feed_view(reports[0]))
