"""The rows of shapes.txt gathered by shape, and which shapes are the same."""

import numpy as np

from ttcompress.common.words import quoted
from ttcompress.gtfs.numbers import decimals
from ttcompress.gtfs.spelling import by_meaning
from ttcompress.tables.arrays import Ints, Mask, combine, number_sequences
from ttcompress.tables.table import OVERFLOW, Column, Table
from ttcompress.timetable.model import Rows

SHAPES = "shapes.txt"
ID, SEQUENCE = "shape_id", "shape_pt_sequence"
LATITUDE, LONGITUDE, DISTANCE = "shape_pt_lat", "shape_pt_lon", "shape_dist_traveled"

_RANGES = {SEQUENCE: (0, 2**53), LATITUDE: (-90, 90), LONGITUDE: (-180, 180), DISTANCE: (-1e15, 1e15)}


class Lines:
    """Shapes are numbered as they appear. `rows` holds each one's points in order."""

    def __init__(self, table: Table) -> None:
        self.table = table.replacing({name: by_meaning(SHAPES, name, table[name]) for name in table.columns})
        owners = table[ID].compacted() if len(table) else Column.of([])
        self.ids = owners.values
        self.size = len(self.ids)
        self.numbers = {name: decimals(self.table[name]) for name in _RANGES}
        sequence = self.numbers.pop(SEQUENCE)
        owner = owners.codes.astype(np.int32)
        order = np.lexsort((sequence, owner)).astype(np.int32)
        self.rows = Rows(self.table, owner, order, np.searchsorted(owner[order], np.arange(self.size + 1)))
        self.troubles = self._troubles({SEQUENCE: sequence, **self.numbers})
        """For each shape that cannot be read, why."""
        tied = (np.diff(sequence[order]) == 0) & (np.diff(owner[order]) == 0)
        self.doubtful: Mask = self.rows.trips_with(order[1:][tied])
        """Those whose order of points is not certain."""
        self.doubtful[np.fromiter(self.troubles, np.int64)] = True

    def kinds(self) -> Ints:
        """A number for each shape, equal exactly where all that their points say is."""
        cells = (column.codes for name, column in self.table.columns.items() if name not in (ID, SEQUENCE))
        points = combine(np.zeros(len(self.table), np.uint8), *cells)
        return number_sequences(points[self.rows.order], self.rows.offsets)

    def _troubles(self, numbers: dict[str, np.ndarray]) -> dict[int, str]:
        table = self.table
        faulty = {
            name: ~((low <= numbers[name]) & (numbers[name] <= high)) for name, (low, high) in _RANGES.items()
        }
        faulty[DISTANCE] &= table[DISTANCE].filled()
        faulty |= {ID: ~table[ID].filled(), OVERFLOW: table[OVERFLOW].filled()}
        troubles = {}
        for name, rows in faulty.items():
            shapes, firsts = np.unique(self.rows.trip[rows], return_index=True)
            for shape, row in zip(shapes.tolist(), np.flatnonzero(rows)[firsts].tolist(), strict=True):
                cause = f"{name} {quoted(table[name][row])} cannot be read"
                cause = "it has cells past the header" if name == OVERFLOW else cause
                troubles[shape] = f"{SHAPES} line {table.line(row)}: {cause}"
        return troubles
