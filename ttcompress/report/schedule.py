"""The table of every progression, and the proof status that it adds up to."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa

from ttcompress.common.clock import format_time
from ttcompress.progressions import Cover
from ttcompress.tables.arrays import Ints, to_arrow, to_ints
from ttcompress.tables.table import Column, Table

SCHEDULE_SCHEMA = pa.schema(
    {
        "route_id": pa.string(),
        "service_id": pa.string(),
        "direction_id": pa.string(),
        "pattern": pa.int32(),
        "start": pa.int32(),
        "headway": pa.int32(),
        "length": pa.int32(),
        "status": pa.string(),
        "method": pa.string(),
        "lower_bound": pa.int32(),
    }
)
LABELS = ("route_id", "service_id", "direction_id")
_STATUSES = ("optimal", "unproved", "pinned")
_METHODS = ("", "greedy", "fpt", "below-guarantee", "milp")


@dataclass(frozen=True)
class Proof:
    """Of the departure sets with three or more departures. Smaller ones are one progression."""

    sets: int = 0
    optimal_by_method: dict[str, int] = field(default_factory=dict)
    progressions: int = 0
    lower_bound: int = 0

    def __add__(self, other: "Proof") -> "Proof":
        methods = Counter(self.optimal_by_method) + Counter(other.optimal_by_method)
        bound = self.lower_bound + other.lower_bound
        return Proof(self.sets + other.sets, dict(methods), self.progressions + other.progressions, bound)

    @property
    def optimal(self) -> int:
        return sum(self.optimal_by_method.values())


@dataclass(frozen=True)
class Solved:
    """A feed's departures as the solvers left them. An *owner* is a row of `labels`."""

    labels: Table
    patterns: Ints
    """For each owner."""
    covers: Sequence[tuple[int, Cover]]
    """With their owners."""
    lone: tuple[Ints, Ints]
    """The owner and time of each departure that is a set of its own."""
    pinned: tuple[Ints, Ints]

    def counted(self) -> list[tuple[int, Cover]]:
        """The sets of three or more departures."""
        return [
            (owner, cover)
            for owner, cover in self.covers
            if len(cover.progressions) > 1 or cover.progressions[0].length > 2
        ]

    def proof(self) -> Proof:
        covers = [cover for _, cover in self.counted()]
        methods = Counter(cover.method for cover in covers if cover.optimal)
        progressions = sum(len(cover.progressions) for cover in covers)
        return Proof(
            len(covers), dict(methods.most_common()), progressions, sum(c.lower_bound for c in covers)
        )

    def schedule(self) -> pa.Table:
        solved = [
            (owner, each.start, each.step, each.length, not cover.optimal, method, cover.lower_bound)
            for owner, cover in self.covers
            for method in [_METHODS.index(cover.method)]
            for each in cover.progressions
        ]
        blocks = [
            np.array(solved, np.int32).reshape(-1, 7),
            _single_runs(*self.lone, "optimal", "greedy", 1),
            _single_runs(*self.pinned, "pinned", "", 0),
        ]
        rows = np.concatenate(blocks)
        rows = rows[np.lexsort((rows[:, 1], self.patterns[rows[:, 0]]))]
        owner, start, headway, length, status, method, bound = rows.T
        columns = [
            *(self.labels[name].take(owner).cells() for name in LABELS),
            *(
                to_arrow(numbers.astype(np.int32))
                for numbers in (self.patterns[owner], start, headway, length)
            ),
            Column.of(_STATUSES).take(status).cells(),
            Column.of(_METHODS).take(method).cells(),
            to_arrow(bound),
        ]
        return pa.Table.from_arrays(columns, schema=SCHEDULE_SCHEMA)


def exported(schedule: pa.Table | None) -> pa.Table:
    """With each start also as a clock time."""
    if schedule is None:
        schedule = SCHEDULE_SCHEMA.empty_table()
    times = Column.formatted(to_ints(schedule["start"].combine_chunks()), format_time).cells()
    return schedule.add_column(schedule.column_names.index("start"), "start_time", times)


def _single_runs(owners: Ints, starts: Ints, status: str, method: str, bound: int) -> Ints:
    constants = (0, 1, _STATUSES.index(status), _METHODS.index(method), bound)
    return np.column_stack([owners, starts, np.tile(constants, (len(owners), 1))]).astype(np.int32)
