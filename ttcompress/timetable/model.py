"""A feed's three timetable files, with their rows gathered by trip."""

import re
from collections.abc import Iterable
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property, reduce

import numpy as np

from ttcompress.gtfs import spec
from ttcompress.gtfs.feed import Feed
from ttcompress.gtfs.times import UNREADABLE, seconds
from ttcompress.tables.arrays import Ints, Mask, narrow, offsets_from, ranges
from ttcompress.tables.table import Column, Table

_WHOLE_NUMBER = re.compile(r"(\d{1,18})(\.0*)?", re.ASCII)


def whole_number(text: str) -> int:
    match = _WHOLE_NUMBER.fullmatch(text)
    return int(match[1]) if match else UNREADABLE


@dataclass(frozen=True)
class Rows:
    """The rows of one table, trip by trip: those of trip t are order[offsets[t] : offsets[t + 1]]."""

    table: Table
    trip: Ints
    """For each row of the table, its trip."""
    order: Ints
    offsets: Ints

    @classmethod
    def gather(cls, table: Table, trip: Ints, trip_count: int, rank: Ints | None = None) -> "Rows":
        key = trip
        if rank is not None:
            key = trip.astype(np.int64)
            key *= int(rank.max(initial=0)) + 1
            key += rank
        order = np.argsort(key, kind="stable").astype(np.int32)
        return cls(table, trip, order, offsets_from(np.bincount(trip, minlength=trip_count)))

    @cached_property
    def counts(self) -> Ints:
        return np.diff(self.offsets)

    def of(self, trips: Ints) -> Ints:
        return self.order[ranges(self.offsets[trips], self.counts[trips])]

    def of_one(self, trip: int) -> Ints:
        return self.order[self.offsets[trip] : self.offsets[trip + 1]]

    def trips_with(self, rows: Mask | Ints) -> Mask:
        found = np.zeros(len(self.counts), np.bool_)
        found[self.trip[rows]] = True
        return found

    def first(self, name: str) -> Column:
        """For each trip, the cell in its first row; blank if it has no row."""
        has_rows = self.counts > 0
        cells = self.table[name].take(self.order[self.offsets[:-1][has_rows]])
        return Column.concat([Column.of([""]), cells]).take(np.cumsum(has_rows) * has_rows)


class Timetable:
    """Every trip_id in any of the three files is a trip, numbered in the order of trips.txt."""

    def __init__(self, label: str, trips: Table, stop_times: Table, frequencies: Table) -> None:
        self.label = label
        named = Column.concat(
            [table["trip_id"] if len(table) else Column.of([]) for table in (trips, stop_times, frequencies)]
        )
        self.size = len(named.values)
        self.ids = Column(narrow(np.arange(self.size), self.size), named.values)
        owners = np.split(named.codes.astype(np.int32, copy=False), np.cumsum([len(trips), len(stop_times)]))
        self.trips = Rows.gather(trips, owners[0], self.size)
        self.stops = Rows.gather(stop_times, owners[1], self.size, _calling_order(stop_times))
        self.frequencies = Rows.gather(frequencies, owners[2], self.size)
        self.first_departure = seconds(self.stops.first("departure_time"))

    @classmethod
    def read(cls, feed: Feed) -> "Timetable":
        """Without the columns that the feed's options drop."""
        trips, stop_times = (feed.table(name).without(feed.options.drop) for name in spec.TIMETABLE_FILES[:2])
        return cls(feed.label, trips, stop_times, feed.table(spec.FREQUENCIES))

    @property
    def tables(self) -> tuple[Table, Table, Table]:
        return self.trips.table, self.stops.table, self.frequencies.table

    def with_tables(self, trips: Table, stop_times: Table, frequencies: Table) -> "Timetable":
        """The same rows, with other cells in columns that decide neither their trip, order nor time."""
        changed = copy(self)
        changed.trips = replace(self.trips, table=trips)
        changed.stops = replace(self.stops, table=stop_times)
        changed.frequencies = replace(self.frequencies, table=frequencies)
        return changed

    def any_of(self, masks: Iterable[Mask]) -> Mask:
        return reduce(np.logical_or, masks, np.zeros(self.size, np.bool_))

    @cached_property
    def row_counts(self) -> Ints:
        """For each trip, its rows in the three files together."""
        return self.trips.counts + self.stops.counts + self.frequencies.counts


def sequence_ranks(column: Column) -> Ints:
    """Each row's sequence number as its rank among all of them, from 1. One that is no number ranks 0."""
    numbers = np.array([UNREADABLE, *map(whole_number, column.values.to_pylist())], np.int64)
    return narrow(np.unique(numbers, return_inverse=True)[1][1:], len(numbers))[column.codes]


def _calling_order(stop_times: Table) -> Ints:
    """A trip whose order cannot be told from its numbers keeps the order of the file."""
    ranks, trips = sequence_ranks(stop_times["stop_sequence"]), stop_times["trip_id"].codes
    if not ranks.all():
        ranks[np.isin(trips, trips[ranks == 0])] = 0
    return ranks
