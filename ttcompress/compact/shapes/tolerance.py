"""Move shapes within a tolerance: fewer points, fewer digits, and stops that keep their places."""

from collections.abc import Mapping
from math import ceil, log10, sqrt

import numpy as np
import pyarrow as pa

from ttcompress.compact.shapes.lines import DISTANCE, ID, LATITUDE, LONGITUDE, Lines
from ttcompress.compact.shapes.thinning import thin
from ttcompress.gtfs.numbers import Floats
from ttcompress.gtfs.spelling import shortest_numbers
from ttcompress.tables.arrays import Ints, Mask, factorize, offsets_from, to_arrow
from ttcompress.tables.editing import replaced
from ttcompress.tables.table import Column, Table

# More than a degree measures anywhere on WGS 84, so that no distance is underestimated.
_METRES_PER_DEGREE = 111_800.0
_ROUNDING_SHARE = 0.8  # of the tolerance, that rounding a point may take
_DISTANCE_SHARE = 0.15  # that the last digit of a distance may stand for
_MOST_SLACK = 10.0  # metres that a stop may slide because the feed's own distances are coarse
_APART = 1.0  # metres; validators reject points much further apart that have one distance


def thinned(lines: Lines, shapes: Ints, stops: Mapping[int, Floats], metres: float) -> tuple[Table, Ints]:
    """The new rows of `shapes`, and the number for each. `stops` are their distances in stop_times.txt."""
    points = _Points(lines, shapes, metres)
    measured = [
        _Measured(points, slice(*points.offsets[number : number + 2]), stops.get(shape, np.zeros(0)))
        for number, shape in enumerate(shapes.tolist())
        if points.has_distances[number]
    ]
    unsettled = measured
    while True:
        points.kept = thin(points.old, points.new, points.kept, metres)
        if not (unsettled := [line for line in unsettled if line.amend()]):
            return points.table(), np.add.reduceat(points.kept, points.offsets[:-1], dtype=np.int64)


class _Points:
    """The points of some shapes, end to end: as they were, as rounded, and which of them stay."""

    def __init__(self, lines: Lines, shapes: Ints, metres: float) -> None:
        self.metres = metres
        rows, sizes = lines.rows.of(shapes), lines.rows.counts[shapes]
        self.cells = lines.table.take(rows)
        self.offsets = offsets_from(sizes)
        self.given = {name: numbers[rows] for name, numbers in lines.numbers.items()}
        self.has_distances = np.logical_or.reduceat(~np.isnan(self.given[DISTANCE]), self.offsets[:-1])

        digits = max(0, ceil(log10(_METRES_PER_DEGREE * sqrt(0.5) / (_ROUNDING_SHARE * metres))))
        self.rounded = {name: self.given[name].round(digits) for name in (LATITUDE, LONGITUDE)}
        self.rounded[DISTANCE] = self.given[DISTANCE].copy()
        # A degree of longitude is taken where its line is nearest the equator, and so longest.
        south, north = (
            end.reduceat(self.given[LATITUDE], self.offsets[:-1]) for end in (np.minimum, np.maximum)
        )
        width = np.repeat(np.cos(np.radians(np.clip(0, south, north))), sizes)
        self.old, self.new = (
            _METRES_PER_DEGREE * (width * each[LONGITUDE] + 1j * each[LATITUDE])
            for each in (self.given, self.rounded)
        )
        self.kept: Mask = np.zeros(len(rows), np.bool_)
        self.kept[self.offsets[:-1]] = self.kept[self.offsets[1:] - 1] = True
        for name in self.cells.columns.keys() - {ID, "shape_pt_sequence", *self.given}:
            # What an unknown column says may hold for one point, or from that point on.
            changes = np.flatnonzero(np.diff(self.cells[name].codes))
            self.kept[changes] = self.kept[changes + 1] = True

    def restore(self, rows: slice) -> None:
        self.kept[rows], self.new[rows] = True, self.old[rows]
        for name, numbers in self.rounded.items():
            numbers[rows] = self.given[name][rows]

    def table(self) -> Table:
        table = self.cells.take(self.kept)
        columns = {}
        for name in self.rounded.keys() & table.columns.keys():
            new, old = self.rounded[name][self.kept], self.given[name][self.kept]
            moves = (new != old) & ~np.isnan(old)
            codes, values = factorize(to_arrow(new[moves]))
            columns[name] = replaced(
                table[name], moves, Column(codes, shortest_numbers(values.cast(pa.string())))
            )
        return table.replacing(columns)


class _Measured:
    """A shape with distances along it, by which stop times say where on it they are."""

    def __init__(self, points: _Points, rows: slice, stops: Floats) -> None:
        self.points = points
        self.rows = rows
        self.marked = rows.start + np.flatnonzero(~np.isnan(points.given[DISTANCE][rows]))
        self.distances = points.given[DISTANCE][self.marked]
        self.stops = stops
        self.places = np.interp(stops, self.distances, points.old[self.marked])
        self.allowed = points.metres
        points.kept[self.marked[[0, -1]]] = True
        if (np.diff(self.distances) < 0).any():
            points.restore(rows)
        elif self.distances[-1] > self.distances[0]:
            self._round_distances()
        if (stops > self.distances[-1]).any():
            # How far such a stop is from the shape's end decides between a validator's warning and its error.
            points.restore(slice(rows.stop - 1, rows.stop))

    def amend(self) -> bool:
        """Keep more of the shape if its stops or distances need it. Tells whether anything changed."""
        points = self.points
        staying = np.flatnonzero(points.kept[self.marked])
        distances, line = points.rounded[DISTANCE][self.marked[staying]], points.new[self.marked[staying]]
        slid = np.abs(np.interp(self.stops, distances, line) - self.places) > self.allowed
        after = np.searchsorted(self.distances, self.stops[slid], "right")
        around = self.marked[np.clip(np.concatenate([after - 1, after]), 0, len(self.marked) - 1)]
        if not points.kept[around].all():
            points.kept[around] = True
            return True
        if slid.any() or self._has_new_jump(staying, distances, line):
            points.restore(self.rows)
        return False

    def _round_distances(self) -> None:
        """The ends keep their digits, so the stops stay within them."""
        length = np.abs(np.diff(self.points.old[self.marked[0] : self.marked[-1] + 1])).sum()
        unit = length / (self.distances[-1] - self.distances[0])  # in metres
        if unit == 0:
            return
        given = next((n for n in range(9) if (self.distances.round(n) == self.distances).all()), 9)
        self.allowed += min(0.98 * unit / 10**given, _MOST_SLACK)
        digits = max(0, ceil(log10(unit / (_DISTANCE_SHARE * self.points.metres))))
        if digits < given:
            inner = self.distances[1:-1].round(digits).clip(*self.distances[[0, -1]])
            self.points.rounded[DISTANCE][self.marked[1:-1]] = inner

    def _has_new_jump(self, staying: Ints, distances: Floats, line: np.ndarray) -> bool:
        """Whether two points now lie apart at one distance, where the input had no such pair."""
        jumps = np.flatnonzero((np.diff(distances) == 0) & (np.abs(np.diff(line)) > _APART))
        if not len(jumps):
            return False
        had = (np.diff(self.distances) == 0) & (np.abs(np.diff(self.points.old[self.marked])) > 1.2 * _APART)
        before = offsets_from(had.astype(np.int64))
        return bool((before[staying[jumps]] == before[staying[jumps + 1]]).any())
