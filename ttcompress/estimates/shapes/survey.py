"""The points of shapes.txt as numbers, and which points and shapes are the same."""

import numpy as np
import pyarrow as pa

from ttcompress.estimates.samples import first_rows, parsed
from ttcompress.files.members import Member
from ttcompress.gtfs.numbers import Floats
from ttcompress.tables.arrays import (
    Ints,
    Mask,
    changes,
    combine,
    factorize,
    first_of_each,
    joined,
    offsets_from,
    ranges,
    slices,
    to_arrow,
    to_ints,
)
from ttcompress.timetable.model import Rows

SHAPES = "shapes.txt"
ID, SEQUENCE, DISTANCE = "shape_id", "shape_pt_sequence", "shape_dist_traveled"
PLACE = ("shape_pt_lat", "shape_pt_lon")

_MIX = np.uint64(0x9E3779B97F4A7C15)
_ENOUGH = 8000  # rows to count repeats in
_ROW_BITS = 22  # enough for the rows that are read


class Survey:
    """Of a very large file the first megabytes, which stand for the rest. Rows are in the shapes' order."""

    def __init__(self, member: Member) -> None:
        text = first_rows(member)
        if text.count(b"\n", len(text) - 3) != 1 or not text.endswith(b"\n"):
            text = text.rstrip() + b"\n"
        self.scale = member.size / max(1, len(text))
        columns = parsed(text, (*PLACE, SEQUENCE, DISTANCE))
        owner, self.ids = factorize(columns[ID])
        sequence = _floats(columns[SEQUENCE])
        is_sorted = (np.diff(owner) >= (np.diff(sequence) < 0)).all()
        self.line = np.arange(len(owner)) if is_sorted else np.lexsort((sequence, owner))
        """For each row, its place in the file."""
        self._text = text
        self._lines = slices(text, np.flatnonzero(np.frombuffer(text, np.uint8) == ord("\n")))
        if len(self._lines) != len(owner):
            raise ValueError("not a row to each line")

        self.owner = owner[self.line]
        self.offsets = offsets_from(np.bincount(owner))
        self.numbers = {name: _floats(columns[name])[self.line] for name in PLACE}
        if DISTANCE in columns and (distances := _floats(columns[DISTANCE])).any():
            self.numbers[DISTANCE] = distances[self.line]
        self.points = _hashed(*(self.numbers[name] for name in PLACE))
        self.earlier = last_seen(self.points)

        # Weighted by position, so that a shape differs from its reverse.
        position = ranges(np.ones(len(self.ids), np.int64), np.diff(self.offsets)).astype(np.uint64)
        cells = self.points + self.numbers.get(DISTANCE, np.zeros(1)).view(np.uint64)
        kinds = factorize(to_arrow(np.add.reduceat(cells * position, self.offsets[:-1])))[0]
        self._stands_for = np.append(first_of_each(kinds)[kinds], -1)

    def text(self, rows: Ints) -> bytes:
        """As the file has them, each after its line break."""
        return joined(self._lines.take(to_arrow(self.line[rows])))

    def cells(self, rows: Ints) -> dict[str, pa.Array]:
        return parsed(self._text[: self._text.find(b"\n")] + self.text(rows) + b"\n")

    def kinds(self, trips: Rows) -> Ints:
        """For each trip, a number that is equal where the shapes are."""
        given = trips.first(ID)
        own = given.positions_in(self.ids)
        return np.where(own >= 0, self._stands_for[own], len(self.ids) + given.codes.astype(np.int64))

    def stored_once(self, trips: Rows, running: Mask) -> Ints:
        """The rows that --compact writes: those of the `running` trips' shapes, route by route."""
        by_route = np.lexsort([trips.first(name).codes for name in ("direction_id", "route_id")])
        wanted = self.kinds(trips)[by_route][running[by_route]]
        wanted = wanted[wanted < len(self.ids)]
        shapes = wanted[first_of_each(combine(wanted))]
        return ranges(self.offsets[shapes], np.diff(self.offsets)[shapes])


def surveyed(member: Member | None) -> Survey | None:
    """None if there are no shapes, or if they cannot be read as numbers."""
    try:
        return Survey(member) if member and member.size else None
    except (ValueError, KeyError):
        return None


def some(hashes: Ints) -> tuple[Ints, int]:
    """The places of one value in so many, wherever it stands; and how many that is."""
    every = 1 << (len(hashes) // _ENOUGH).bit_length()
    return np.flatnonzero(hashes & every - 1 == 0), every


def last_seen(hashes: Ints) -> Ints:
    """For each, the place of the last before it that is equal, or -1."""
    keys = np.sort(hashes >> _ROW_BITS << _ROW_BITS | np.arange(len(hashes), dtype=np.uint64))
    order = (keys & (1 << _ROW_BITS) - 1).astype(np.int64)
    earlier = np.empty(len(hashes), np.int64)
    earlier[order] = np.where(changes(keys >> _ROW_BITS), -1, np.roll(order, 1))
    return earlier


def _floats(cells: pa.Array) -> Floats:
    """A blank counts as 0."""
    numbers = to_ints(cells, null=0)
    return np.where(np.isfinite(numbers), numbers, 0.0)


def _hashed(*columns: Floats) -> Ints:
    hashes = np.zeros(len(columns[0]), np.uint64)
    for column in columns:
        hashes = (hashes + column.view(np.uint64)) * _MIX
        hashes ^= hashes >> 32
    return hashes
