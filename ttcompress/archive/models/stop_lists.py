"""The columns of stop_times.txt as lists, of which each distinct one is stored once."""

import numpy as np

from ttcompress.archive.codecs.context import Context
from ttcompress.tables.arrays import Ints, combine, first_of_each, offsets_from, ranges


class StopLists:
    """The distinct stop lists, end to end. A *slot* is one place in one of them."""

    def __init__(self, of_trip: Ints, lengths: Ints) -> None:
        self.of_trip = of_trip
        self.lengths = lengths
        self.offsets = offsets_from(lengths)
        position = ranges(0 * lengths, lengths)
        to_go = np.repeat(lengths, lengths) - position
        self.slots = Context(len(position), [np.repeat(np.arange(len(lengths)), lengths), position, to_go])

    def learn_stops(self, stops: Ints) -> None:
        """Once the stops are known, so is each slot's stop and the edge that leads to it."""
        before = np.where(self.slots.fields[1] > 0, np.roll(stops, 1).astype(np.int64) + 1, 0)
        self.slots = Context(len(stops), [*self.slots.fields[:3], stops, combine(before, stops)])


class Variants:
    """The distinct lists of another column. Each has the length of its trips' stop list."""

    def __init__(self, of_trip: Ints, lists: StopLists) -> None:
        self.of_trip = of_trip
        firsts = first_of_each(of_trip)
        order = np.argsort(lists.of_trip[firsts], kind="stable")
        self.trips = firsts[order]
        """A trip with each variant, in the order in which they are stored."""
        owners = lists.of_trip[self.trips]
        self.lengths = lists.lengths[owners]
        self._owners, self._lists = owners, lists
        self._starts = np.empty(len(order), np.int64)
        self._starts[order] = offsets_from(self.lengths)[:-1]

    def context(self) -> Context:
        slots = ranges(self._lists.offsets[self._owners], self.lengths)
        variant = np.repeat(np.arange(len(self.trips)), self.lengths)
        return Context(
            len(slots), [variant, slots, *(field[slots] for field in self._lists.slots.fields[1:])]
        )

    def cells_of(self, trips: Ints) -> Ints:
        """Where the cells of `trips` stand among the stored ones."""
        return ranges(self._starts[self.of_trip[trips]], self._lists.lengths[self._lists.of_trip[trips]])
