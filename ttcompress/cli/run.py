"""`ttcompress run`."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from ttcompress.cli.arguments import EffortOption, Encoding, Force, LimitChanges, ShapeTolerance, parse_limits
from ttcompress.common.errors import UsageError
from ttcompress.common.limits import Limits
from ttcompress.common.options import Format, Objective, Options, Profile


def run(
    feeds: Annotated[
        list[Path], Argument(metavar="FEED", help="Zips, folders or .ttc archives, or a folder of them.")
    ],
    output: Annotated[
        Path | None,
        Option("--output", "-o", help="With one feed a zip, a .ttc or a folder; with several, a folder."),
    ] = None,
    format: Annotated[
        Format | None, Option(help="gtfs (the default) is for any GTFS reader; ttc keeps every byte.")
    ] = None,
    base: Annotated[
        Path | None,
        Option(metavar="OLD.ttc", help="With --format ttc, store only what this archive lacks."),
    ] = None,
    series: Annotated[
        bool,
        Option(
            "--series", help="The feeds are versions of one: archive each on an earlier one, in name order."
        ),
    ] = False,
    compact: Annotated[
        bool,
        Option("--compact", help="The smallest GTFS with the same journeys. Trip ids change."),
    ] = False,
    shape_tolerance: ShapeTolerance = None,
    effort: EffortOption = "normal",
    force: Force = False,
    drop: Annotated[
        list[str] | None,
        Option(metavar="COLUMN", help="Remove an optional column, so that more trips match. Repeatable."),
    ] = None,
    objective: Annotated[Objective, Option(help="What to have fewest of.")] = "rows",
    profile: Annotated[
        Profile,
        Option(help="Which frequency rows to write. explicit suits every planner."),
    ] = "spec",
    id_map: Annotated[
        Path | None, Option(metavar="FILE", help="Write each folded trip's old id (.csv or .parquet).")
    ] = None,
    schedule: Annotated[
        Path | None, Option(metavar="FILE", help="Write every progression (.csv or .parquet).")
    ] = None,
    report: Annotated[
        list[Path] | None,
        Option(
            metavar="FILE",
            help="Save the report (.json, .json.gz, .html, .csv, .parquet), or print JSON (-). Repeatable.",
        ),
    ] = None,
    encoding: Encoding = None,
    limit: LimitChanges = None,
    jobs: Annotated[
        int | None,
        Option(min=1, metavar="N", help="Processes to use. By default, what cores and memory allow."),
    ] = None,
    resume: Annotated[
        bool, Option("--resume", help="Skip feeds whose outputs are finished and up to date.")
    ] = False,
    scheduler: Annotated[str | None, Option(metavar="ADDRESS", help="Run on this Dask cluster.")] = None,
) -> None:
    """Compress feeds, check the results, and report."""
    from ttcompress.batch.planning import is_catalogue, plan_jobs
    from ttcompress.batch.running import Settings
    from ttcompress.cli.results import Results
    from ttcompress.cli.series import work_in_series
    from ttcompress.cli.working import work_alone, work_in_batch
    from ttcompress.pipeline.feeds import check_base
    from ttcompress.pipeline.job import Job, format_for

    if jobs and scheduler:
        raise UsageError(
            "--jobs does not go with --scheduler, whose workers decide how many feeds run at a time"
        )
    if series and (scheduler or id_map):
        raise UsageError(f"{'--scheduler' if scheduler else '--id-map'} does not go with --series")
    if series and schedule and (resume or force):
        raise UsageError("--schedule needs a new --series, as a version that is kept has no schedule")
    limits = Limits.changed(parse_limits(limit))
    options = Options(
        format or ("ttc" if series else format_for(output, None)),
        effort,
        objective,
        profile,
        tuple(drop or ()),
        encoding,
        limits,
        compact,
        shape_tolerance,
        str(base) if base else None,
    )
    if base and not series:
        check_base(base, feeds, options.format)
    is_batch = series or len(feeds) > 1 or is_catalogue(feeds[0])
    if series:
        from ttcompress.batch.series import plan_series

        planned = plan_series(feeds, output or Path(), options, force=force)
    elif is_batch:
        planned = plan_jobs(feeds, output or Path(), options, force=force, id_maps=id_map is not None)
    else:
        planned = [Job.alone(feeds[0], output, options, force, id_map)]

    results = Results(report or [], schedule, id_map, is_batch)
    results.check_targets(planned, force=force, resume=resume)
    settings = Settings(receipts=is_batch or resume, resume=resume, schedules=results.need_schedules)
    if series:
        reports = work_in_series(planned, settings)
    elif is_batch or scheduler:
        reports = work_in_batch(planned, settings, jobs, scheduler)
    else:
        reports = [work_alone(planned[0], settings, jobs)]
    results.deliver(planned, reports)
    if any(each.error is not None for each in reports):
        raise typer.Exit(1)
