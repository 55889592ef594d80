"""`ttcompress.compress`, for one feed or for the versions of one."""

from collections.abc import Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import Literal, overload

from ttcompress.common.errors import UsageError
from ttcompress.common.limits import Limits
from ttcompress.common.options import Effort, Format, Objective, Options, Profile
from ttcompress.pipeline.arguments import AnyPath, column_names, path_text
from ttcompress.pipeline.feeds import check_base
from ttcompress.pipeline.job import Job, format_for, run_job
from ttcompress.report.model import Report


@overload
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
    compact: bool = False,
    shape_tolerance: float | None = None,
    base: AnyPath | None = None,
    series: Literal[False] = False,
) -> Report: ...


@overload
def compress(
    source: AnyPath | Iterable[AnyPath],
    output: AnyPath | None = None,
    *,
    format: Format | None = None,
    effort: Effort = "normal",
    force: bool = False,
    encoding: str | None = None,
    limits: Mapping[str, int] | None = None,
    series: Literal[True],
    resume: bool = False,
) -> list[Report]: ...


def compress(
    source: AnyPath | Iterable[AnyPath],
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
    compact: bool = False,
    shape_tolerance: float | None = None,
    base: AnyPath | None = None,
    series: bool = False,
    resume: bool = False,
) -> Report | list[Report]:
    """Fold a feed into standard GTFS, or pack it into a .ttc archive, as `ttcompress run` does.

    The output is read back and compared with the input before it gets its name.

    With `series`, `source` is the versions of a feed or a folder of them, and `output` a folder. There is
    a report for each version; one that fails has an `error`, and the others are still archived.
    """
    target = None if output is None else Path(output)
    sources = [Path(source)] if isinstance(source, str | PathLike) else [*map(Path, source)]
    options = Options(
        format or ("ttc" if series else format_for(target, None)),
        effort,
        objective,
        profile,
        column_names(drop),
        encoding,
        Limits.changed(limits),
        compact,
        shape_tolerance,
        path_text(base),
    )
    if series and id_map is not None:
        raise UsageError("--id-map does not go with --series")
    if series:
        return _series(sources, target or Path(), options, force, resume)
    if resume or not isinstance(source, str | PathLike):
        raise UsageError(f"{'resume' if resume else 'a list of feeds'} needs series=True")
    if base is not None:
        check_base(Path(base), sources, options.format)
    return run_job(Job.alone(sources[0], target, options, force, None if id_map is None else Path(id_map)))


def _series(sources: list[Path], folder: Path, options: Options, force: bool, resume: bool) -> list[Report]:
    from ttcompress.batch.running import Settings
    from ttcompress.batch.series import plan_series, run_series

    if not sources:
        raise UsageError("a series needs at least one version")
    jobs = plan_series(sources, folder, options, force=force)
    settings = Settings(receipts=True, resume=resume, schedules=True)
    return [outcome.report for _, outcome in run_series(jobs, settings)]
