"""Rows that are out of order are modelled in order, and their places are stored apart."""

import numpy as np

from ttcompress.archive.codecs.context import Context, unsorted
from ttcompress.archive.codecs.integers import read_integers, write_integers
from ttcompress.archive.codecs.streams import Coded, Source, scalars, sequence
from ttcompress.archive.models.grid import Grid
from ttcompress.tables.arrays import Ints
from ttcompress.tables.table import Column

_DISORDER = 0.02  # the share of rows out of place from which sorting pays


def put_in_order(grid: Grid, id_name: str, sequence_name: str) -> tuple[Grid, Ints | None]:
    """The grid with each id's rows together and in sequence; and their places, if that moved them."""
    id_core, sequence_core = grid.core(id_name), grid.core(sequence_name)
    if id_core is None or sequence_core is None:
        return grid, None
    ids, numbers = grid.pieces[id_core], _numbers(grid.pieces[sequence_core])
    breaks = (ids.codes[1:] != ids.codes[:-1]) | (numbers[1:] < numbers[:-1])
    if np.count_nonzero(breaks) - len(ids.values) <= _DISORDER * grid.size:
        return grid, None
    places = np.lexsort((numbers, ids.codes))
    return grid.take(places), places


def write_places(places: Ints | None) -> Coded:
    if places is None:
        return scalars(0)
    return sequence(scalars(1), write_integers(places, Context(len(places))))


def restore_order(source: Source, grid: Grid) -> Grid:
    if not source.scalar():
        return grid
    places = read_integers(source, Context(grid.size))
    return grid.take(unsorted(np.arange(grid.size), places))


def _numbers(column: Column) -> Ints:
    values = column.values.to_pylist()
    return np.array([int(value) if value.isdigit() and len(value) < 10 else 0 for value in values], np.int32)[
        column.codes
    ]
