"""Do `run`'s jobs while showing progress and warnings."""

from collections.abc import Sequence
from contextlib import ExitStack, nullcontext
from functools import partial

from ttcompress.batch.cluster import Cluster, SchedulerLost
from ttcompress.batch.processes import Processes, default_workers, usable_cores
from ttcompress.batch.receipts import reserving
from ttcompress.batch.running import Outcome, Settings, attempt, input_size, run_batch
from ttcompress.cli.console import complain, note, progress_bar, warn
from ttcompress.common.words import byte_size, count
from ttcompress.pipeline.job import STAGES, Job, run_job
from ttcompress.report.model import Report

_MOST_SOLVERS = 4  # for one feed; past this, the solvers are no longer what takes the time


def work_alone(job: Job, settings: Settings, workers: int | None) -> Report:
    def show(stage: str) -> None:
        advance(STAGES.index(stage), f"{job.name}: {stage}")

    others = (workers or min(usable_cores(), _MOST_SOLVERS)) - 1
    with Processes(others) if others else nullcontext() as helpers, progress_bar(len(STAGES)) as advance:
        report, skipped = attempt(job, settings, partial(run_job, progress=show, helpers=helpers))
    if skipped:
        note(f"{job.output} is up to date")
    warn(report.warnings, job.name)
    if report.error is not None:
        complain("error", report.error)
    return report


def work_in_batch(
    jobs: Sequence[Job], settings: Settings, workers: int | None, scheduler: str | None
) -> list[Report]:
    reports: dict[Job, Report] = {}
    with ExitStack() as stack:
        if scheduler:
            jobs = [job.absolute() for job in jobs]  # the workers have other working folders
            cluster = stack.enter_context(Cluster(scheduler, note))
            outcomes = run_batch(jobs, cluster, settings, cluster.check)
        else:
            processes = stack.enter_context(Processes(workers or default_workers([*map(input_size, jobs)])))
            outcomes = run_batch(jobs, processes, settings)
        if settings.receipts:
            stack.enter_context(reserving(jobs))
        advance = stack.enter_context(progress_bar(len(jobs)))
        advance(0, f"0 of {len(jobs):,} feeds")
        try:
            for job, outcome in outcomes:
                reports[job] = outcome.report
                advance(len(reports), f"{len(reports):,} of {len(jobs):,} feeds")
                note(f"[{len(reports)}/{len(jobs)}] {job.name}: {ending(outcome)}")
                warn([] if outcome.skipped else outcome.report.warnings, job.name)
        except SchedulerLost as error:
            left = count(len(jobs) - len(reports), "feed")
            complain("error", f"{error} with {left} unfinished; start it again, and add --resume")
            return [reports.get(job) or job.report(f"{job.source}: {error}") for job in jobs]
    return [reports[job] for job in jobs]


def ending(outcome: Outcome) -> str:
    report = outcome.report
    if report.error is not None:
        return f"failed: {report.error}"
    return (
        "up to date, skipped"
        if outcome.skipped
        else f"{byte_size(report.before.bytes)} -> {byte_size(report.after.bytes)}"
    )
