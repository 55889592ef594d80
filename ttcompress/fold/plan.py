"""Decide, pattern by pattern, which runs go on which template."""

from concurrent.futures import Executor
from dataclasses import dataclass, field
from itertools import chain

from ttcompress.common.options import Options, Profile
from ttcompress.fold import layouts, motis
from ttcompress.fold.groups import Groups, departure_sets
from ttcompress.fold.templates import Template, Window, cost, explicit, is_explicit, windows
from ttcompress.progressions import Cover, cover_all


@dataclass
class Plan:
    """Runs are named by their positions in the Groups. A template is named by its first run, its leader."""

    covers: list[tuple[int, Cover]] = field(default_factory=list)
    """Each departure set that was solved, with a run of its pattern."""
    runs: list[int] = field(default_factory=list)
    leaders: list[int] = field(default_factory=list)
    """The runs of every pattern that changes, and the leader of each."""
    windows: list[Window] = field(default_factory=list)
    window_leaders: list[int] = field(default_factory=list)

    def add(self, template: Template, run_at: dict[int, int], profile: Profile) -> None:
        runs = [run_at[departure] for departure in chain(*template)]
        self.runs += runs
        self.leaders += runs[:1] * len(runs)
        if not is_explicit(template):
            self.windows += motis.windows(template) if profile == "motis" else windows(template)
            self.window_leaders += runs[:1] * len(template)


def make_plan(groups: Groups, options: Options, helpers: Executor | None) -> Plan:
    plan = Plan()
    sets = (
        list(run_at) for _, departures, _, _ in groups.foldable() for run_at in departure_sets(departures)
    )
    covers = cover_all(sets, exact=True, effort=options.effort, helpers=helpers)
    for first, departures, stops, rows in groups.foldable():
        laid_out = []
        for depth, run_at in enumerate(departure_sets(departures, first)):
            cover, distinct = next(covers), list(run_at)
            plan.covers.append((first, cover))
            laid_out += [(template, run_at) for template in _lay_out(distinct, cover, stops, depth, options)]
        if options.profile == "explicit":
            continue
        if options.objective == "progressions" or cost((each for each, _ in laid_out), stops) < rows:
            for template, run_at in laid_out:
                plan.add(template, run_at, options.profile)
    return plan


def _lay_out(departures: list[int], cover: Cover, stops: int, depth: int, options: Options) -> list[Template]:
    partition = options.objective == "progressions"
    if options.profile == "explicit":
        return []
    if options.profile == "motis":
        return motis.templates(departures)
    if options.profile == "cautious":
        if depth:  # a template for doubled runs would interleave with the first
            return [explicit(departure) for departure in departures]
        return layouts.cautious(departures, cover, stops, partition_only=partition)
    return layouts.fewest_progressions(cover) if partition else layouts.fewest_rows(departures, cover, stops)
