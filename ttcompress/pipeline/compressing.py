"""`ttcompress.compress`."""

from collections.abc import Iterable, Mapping
from pathlib import Path

from ttcompress.common.limits import Limits
from ttcompress.common.options import Effort, Format, Objective, Options, Profile
from ttcompress.pipeline.arguments import AnyPath, column_names, path_text
from ttcompress.pipeline.job import Job, format_for, run_job
from ttcompress.report.model import Report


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
) -> Report:
    """Fold a feed into standard GTFS, or pack it into a .ttc archive, as `ttcompress run` does.

    The output is read back and compared with the input before it gets its name.
    """
    target = None if output is None else Path(output)
    chosen = format_for(target, format)
    options = Options(
        chosen,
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
    return run_job(Job.alone(Path(source), target, options, force, None if id_map is None else Path(id_map)))
