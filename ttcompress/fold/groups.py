"""Runs gathered by pattern."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ttcompress.progressions.bulk import Sets
from ttcompress.tables.arrays import Ints, Mask, changes, ranges
from ttcompress.timetable.model import Timetable
from ttcompress.timetable.runs import Runs


class DepartureSets(NamedTuple):
    """A second run at one time goes to its group's second set, and so on."""

    sets: Sets
    run: Ints
    """For each departure, its position in the Groups."""
    group: Ints
    """For each set."""


@dataclass(frozen=True)
class Groups:
    """Those of group g are trip[bounds[g] : bounds[g + 1]], in time order."""

    trip: Ints
    start: Ints
    bounds: Ints
    stops: Ints
    rows: Ints
    """What each group's trips take in the input."""
    plain: Mask | None = None
    """The groups that are solved, but left as they are."""

    @classmethod
    def of(cls, timetable: Timetable, runs: Runs, patterns: Ints, free: Mask) -> "Groups":
        trip, start = runs.trip[free[runs.trip]], runs.start[free[runs.trip]]
        order = np.argsort(patterns[trip].astype(np.int64) << 32 | start, kind="stable")
        trip, start = trip[order], start[order]
        bounds = np.append(np.flatnonzero(changes(patterns[trip])), len(trip))
        leaders = trip[bounds[:-1]]
        rows = np.bincount(patterns[free], weights=timetable.row_counts[free]).astype(np.int64)
        return cls(trip, start, bounds, timetable.stops.counts[leaders], rows[patterns[leaders]])

    @property
    def is_lone(self) -> Mask:
        """Groups of one explicit trip, which nothing can improve."""
        return (np.diff(self.bounds) == 1) & (self.rows == self.stops + 1)

    def departure_sets(self) -> DepartureSets:
        """Those of every group that is not lone."""
        chosen = np.flatnonzero(~self.is_lone).astype(np.int32)
        sizes = np.diff(self.bounds)[chosen]
        run, group = ranges(self.bounds[chosen], sizes), np.repeat(chosen, sizes)
        opens = changes(group)
        if not (is_new := opens | changes(self.start[run])).all():
            places = np.arange(len(run))
            depth = places - np.maximum.accumulate(places * is_new)
            order = np.argsort(group.astype(np.int64) << 32 | depth, kind="stable")
            run = run[order]
            opens |= changes(depth[order])
        first = np.flatnonzero(opens)
        return DepartureSets(Sets(self.start[run], np.append(first, len(run))), run, group[first])
