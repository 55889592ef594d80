"""Fold a timetable: pin, group, plan, and make the new tables."""

from collections.abc import Mapping
from concurrent.futures import Executor
from dataclasses import dataclass

import numpy as np

from ttcompress.common.clock import format_time
from ttcompress.common.options import Options
from ttcompress.fold.advice import Hint, drop_hints, unfolded_reasons
from ttcompress.fold.groups import Groups
from ttcompress.fold.pins import find_pins
from ttcompress.fold.plan import Plan, make_plan
from ttcompress.gtfs import spec
from ttcompress.progressions import Cover
from ttcompress.tables.arrays import Ints, Mask
from ttcompress.tables.table import Column, Table
from ttcompress.timetable.expand import ID_MAP_COLUMNS
from ttcompress.timetable.faults import find_faults
from ttcompress.timetable.model import Timetable
from ttcompress.timetable.patterns import Likeness
from ttcompress.timetable.rebuild import Copies, IdMaker, rebuild
from ttcompress.timetable.runs import Runs


class Folding:
    def __init__(
        self,
        timetable: Timetable,
        named: Mapping[str, Mask],
        options: Options,
        helpers: Executor | None = None,
    ) -> None:
        self.timetable = timetable
        self.profile = options.profile
        self.runs = Runs.of(timetable, options.limits)
        self.faults = find_faults(timetable, self.runs.windows)
        self.pins = find_pins(timetable, self.runs, self.faults, named, options.profile)
        self.free = ~timetable.any_of(self.pins.values())
        self.likeness = Likeness([timetable])
        self.patterns = self.likeness.patterns()
        self.groups = Groups.of(timetable, self.runs, self.patterns, self.free)
        self.plan = make_plan(self.groups, options, helpers)
        self.moved = _Moved.of(self.plan, self.groups, timetable)

    def tables(self) -> list[Table]:
        """The new trips.txt, stop_times.txt and frequencies.txt, or nothing if no trip changes."""
        if not self.plan.runs:
            return []
        timetable, moved = self.timetable, self.moved
        changes = np.zeros(timetable.size, np.bool_)
        changes[self.groups.trip[moved.runs]] = True
        kept = np.flatnonzero(~changes)
        source = np.concatenate([kept, self.groups.trip[moved.leaders]])
        start = np.concatenate([timetable.first_departure[kept], self.groups.start[moved.leaders]])
        ids = Column.concat([timetable.ids.take(kept).compacted(), moved.ids])
        order = np.lexsort((start, source))
        tables = rebuild(timetable, Copies(source[order], ids.take(order), start[order]))

        start, end, headway = np.array(self.plan.windows, np.int64).reshape(-1, 3).T
        cells = (
            moved.ids_of(np.array(self.plan.window_leaders, np.int64)),
            Column.formatted(start, format_time),
            Column.formatted(end, format_time),
            Column.formatted(headway, str),
            Column.constant("1", len(start)),
        )
        new_rows = Table(spec.FREQUENCIES, dict(zip(spec.FREQUENCY_COLUMNS, cells, strict=True)))
        old_rows = timetable.frequencies.table.take(~changes[timetable.frequencies.trip])
        return [*tables, Table.concat([old_rows, new_rows])]

    def id_map(self) -> Table:
        """A row for each run whose trip_id changes, or that now needs a start_time to name it."""
        runs, leaders = self.moved.runs[self._is_folded()], self.moved.run_leaders[self._is_folded()]
        cells = (
            self.timetable.ids.take(self.groups.trip[runs]),
            self.moved.ids_of(leaders),
            Column.formatted(self.groups.start[runs], format_time),
        )
        return Table("id map", dict(zip(ID_MAP_COLUMNS, cells, strict=True)))

    def folded_trips(self) -> Mask:
        folded = np.zeros(self.timetable.size, np.bool_)
        folded[self.groups.trip[self.moved.runs[self._is_folded()]]] = True
        return folded

    def covers(self) -> list[tuple[int, Cover]]:
        """Each solved departure set, with a trip of its pattern."""
        trips = self.groups.trip.tolist()
        return [(trips[run], cover) for run, cover in self.plan.covers]

    def unfolded(self) -> dict[str, int]:
        """How many trips of trips.txt stayed as they were, by reason, most first."""
        counts = {
            reason: int(self.timetable.trips.counts[trips].sum()) for reason, trips in self.pins.items()
        }
        left = self.free & ~self.folded_trips()
        if self.profile == "explicit":
            counts["explicit profile: no trip is folded"] = int(left.sum())
        else:
            counts |= unfolded_reasons(self.timetable, self.likeness, self.patterns, self.free, left)
        return {
            reason: number for reason, number in sorted(counts.items(), key=lambda item: -item[1]) if number
        }

    def hints(self, rows: int) -> list[Hint]:
        return drop_hints(self.timetable, self.runs, self.likeness, self.free, rows)

    def _is_folded(self) -> Mask:
        had_windows = self.timetable.frequencies.counts[self.groups.trip[self.moved.runs]] > 0
        return had_windows | np.isin(self.moved.run_leaders, self.plan.window_leaders)


@dataclass(frozen=True)
class _Moved:
    """The plan as arrays, with an id for each template."""

    runs: Ints
    run_leaders: Ints
    leaders: Ints
    ids: Column

    @classmethod
    def of(cls, plan: Plan, groups: Groups, timetable: Timetable) -> "_Moved":
        run_leaders = np.array(plan.leaders, np.int64)
        leaders = np.unique(run_leaders)
        ids = timetable.ids.take(groups.trip[leaders]).compacted()
        # Runs of one earlier template can lead several new ones; only the first gets its id.
        if len(ids.values) < len(leaders):
            maker, used, texts = IdMaker(timetable.ids.texts()), set(), []
            for trip_id, start in zip(ids.texts(), groups.start[leaders].tolist(), strict=True):
                texts.append(maker.for_run(trip_id, start) if trip_id in used else trip_id)
                used.add(trip_id)
            ids = Column.of(texts)
        return cls(np.array(plan.runs, np.int64), run_leaders, leaders, ids)

    def ids_of(self, leaders: Ints) -> Column:
        return self.ids.take(np.searchsorted(self.leaders, leaders))
