"""Runs gathered by pattern."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ttcompress.tables.arrays import Ints, Mask
from ttcompress.timetable.model import Timetable
from ttcompress.timetable.runs import Runs


@dataclass(frozen=True)
class Groups:
    """Those of group g are trip[bounds[g] : bounds[g + 1]], in time order."""

    trip: Ints
    start: Ints
    bounds: Ints
    stops: Ints
    rows: Ints
    """What each group's trips take in the input."""

    @classmethod
    def of(cls, timetable: Timetable, runs: Runs, patterns: Ints, free: Mask) -> "Groups":
        trip, start = runs.trip[free[runs.trip]], runs.start[free[runs.trip]]
        order = np.lexsort((start, patterns[trip]))
        trip, start = trip[order], start[order]
        bounds = (
            np.flatnonzero(np.diff(patterns[trip], prepend=-1, append=-2)) if len(trip) else np.zeros(1, int)
        )
        leaders = trip[bounds[:-1]]
        rows = np.bincount(patterns[free], weights=timetable.row_counts[free]).astype(np.int64)
        return cls(trip, start, bounds, timetable.stops.counts[leaders], rows[patterns[leaders]])

    @property
    def is_lone(self) -> Mask:
        """Groups of one explicit trip, which nothing can improve."""
        return (np.diff(self.bounds) == 1) & (self.rows == self.stops + 1)

    def foldable(self) -> Iterator[tuple[int, list[int], int, int]]:
        """For each other group: its first run, its departures, its stops and its rows."""
        starts, chosen = self.start.tolist(), ~self.is_lone
        columns = (self.bounds[:-1], self.bounds[1:], self.stops, self.rows)
        for first, stop, stops, rows in zip(*(column[chosen].tolist() for column in columns), strict=True):
            yield first, starts[first:stop], stops, rows


def departure_sets(departures: Sequence[int], first: int = 0) -> list[dict[int, int]]:
    """Split sorted departures into sets: a second run at one time goes to the second set, and so on.

    Each set maps a departure to its position, counted from `first`.
    """
    sets = [dict(zip(departures, range(first, first + len(departures)), strict=True))]
    if len(sets[0]) < len(departures):
        sets, depth, previous = [], 0, None
        for position, departure in enumerate(departures, first):
            depth = depth + 1 if departure == previous else 0
            if depth == len(sets):
                sets.append({})
            sets[depth][departure] = position
            previous = departure
    return sets
