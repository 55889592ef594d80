"""Which trips agree in what. A pattern is the trips that agree in everything but id and starting time."""

from collections.abc import Callable, Collection, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from ttcompress.gtfs import spec
from ttcompress.gtfs.times import parse_times
from ttcompress.tables.arrays import Ints, combine, number_sequences, offsets_from
from ttcompress.tables.table import Column
from ttcompress.timetable.model import Timetable, whole_number

Spelling = Callable[[str, Column], Column]
"""Given a column's name and cells, the cells as they are to be compared."""

_NO_TIME = -(2**30)  # and below: further from zero than any difference of two times
_TRIPS_AT_ONCE = 10_000  # keeps temporary arrays small


class Aspect(NamedTuple):
    file: str
    column: str


ROUTE = Aspect(spec.TRIPS, "route_id")
SERVICE = Aspect(spec.TRIPS, "service_id")
STOPS = Aspect(spec.STOP_TIMES, "stop_id")
TIMES = tuple(Aspect(spec.STOP_TIMES, name) for name in spec.STOP_CLOCKS)


def as_written(name: str, column: Column) -> Column:
    if name == "stop_sequence":
        return column.rewritten(lambda text: str(number) if (number := whole_number(text)) >= 0 else text)
    return column


class Likeness:
    """For each column, a number for each trip that is equal exactly where the trips' cells are.

    Times count from the trip's first departure. Given several timetables, their trips follow
    one another and share one numbering.
    """

    def __init__(self, timetables: Sequence[Timetable], spelling: Spelling = as_written) -> None:
        self.numbers: dict[Aspect, Ints] = {}
        for sides in ([timetable.trips for timetable in timetables], [each.stops for each in timetables]):
            counts = np.concatenate([rows.counts for rows in sides])
            offsets, by_length = offsets_from(counts), combine(counts)
            names = dict.fromkeys(name for rows in sides for name in rows.table.columns if name != "trip_id")
            for name in names:
                aspect = Aspect(sides[0].table.name, name)
                columns = [spelling(name, rows.table[name]) for rows in sides]
                if aspect not in TIMES and _is_constant(columns):
                    self.numbers[aspect] = by_length
                    continue
                joint = Column.concat(
                    [column.take(rows.order) for column, rows in zip(columns, sides, strict=True)]
                )
                self.numbers[aspect] = number_sequences(
                    _relative_times(timetables, joint) if aspect in TIMES else joint.codes, offsets
                )

    def patterns(self, ignoring: Collection[str] = ()) -> Ints:
        return self.groups(aspect for aspect in self.numbers if aspect.column not in ignoring)

    def groups(self, aspects: Iterable[Aspect]) -> Ints:
        return combine(*(self.numbers[aspect] for aspect in aspects if aspect in self.numbers))


def _is_constant(columns: Sequence[Column]) -> bool:
    return all(len(column.values) == 1 and column.values.equals(columns[0].values) for column in columns)


def _relative_times(timetables: Sequence[Timetable], joint: Column) -> Ints:
    """Seconds from each trip's first departure. Any other text gets a number of its own."""
    times = parse_times(joint.values)
    times = np.where(times >= 0, times, _NO_TIME - np.arange(len(times), dtype=np.int32))[joint.codes]
    origins = np.concatenate([np.maximum(each.first_departure, 0) for each in timetables])
    counts = np.concatenate([each.stops.counts for each in timetables])
    offsets = offsets_from(counts)
    for first in range(0, len(counts), _TRIPS_AT_ONCE):
        trips = slice(first, min(first + _TRIPS_AT_ONCE, len(counts)))
        part = times[offsets[trips.start] : offsets[trips.stop]]
        part -= np.repeat(origins[trips], counts[trips]) * (part >= 0)
    return times
