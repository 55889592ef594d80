"""Whether two shapes are the same line: point for point, or within a tolerance."""

from collections.abc import Sequence
from functools import cached_property
from itertools import groupby

import numpy as np

from ttcompress.compare.journeys.frechet import Points, proved_within, within
from ttcompress.compare.matching import row_kinds
from ttcompress.gtfs.feed import Feed
from ttcompress.gtfs.numbers import Floats, decimals
from ttcompress.gtfs.spelling import by_meaning
from ttcompress.tables.arrays import Ints, combine, first_of_each, number_sequences, offsets_from
from ttcompress.tables.table import Column, Table

_FILE, _ID, _SEQUENCE = "shapes.txt", "shape_id", "shape_pt_sequence"
_PLACE = ("shape_pt_lat", "shape_pt_lon", "shape_dist_traveled")
_EQUATOR, _SQUARED_ECCENTRICITY = 6_378_137.0, 0.00669437999014  # WGS 84
_COARSEST = 10.0  # metres; however few digits distances have, they excuse no more


class Paths:
    """Shapes of both feeds get numbers that are equal exactly where all that their points say is."""

    def __init__(self, feeds: Sequence[Feed], tolerance: float | None) -> None:
        self.tolerance = tolerance
        tables = [feed.table(_FILE) for feed in feeds]
        both = Table.concat(tables)
        self._table = both.replacing({name: by_meaning(_FILE, name, both[name]) for name in both.columns})
        shape = combine(np.repeat([0, 1], [len(table) for table in tables]), both[_ID].codes)
        sequence = decimals(self._table[_SEQUENCE])
        self._order = np.lexsort((sequence, shape))
        self._offsets = offsets_from(np.bincount(shape))

        # A sequence number counts only as an order, unless it gives none.
        unread = np.isnan(sequence) * (self._table[_SEQUENCE].codes.astype(np.int64) + 1)
        points = combine(row_kinds([self._table.without([_ID, _SEQUENCE])]), unread)
        kinds = number_sequences(points[self._order], self._offsets)
        self._example = first_of_each(kinds)
        firsts = first_of_each(shape)
        keys = zip((firsts >= len(tables[0])).tolist(), both[_ID].take(firsts).texts(), strict=True)
        self._kind_of = dict(zip(keys, kinds.tolist(), strict=True))
        self.ids = [name for _, name in self._kind_of]
        self._undefined: dict[str, int] = {}
        self._is_close: dict[tuple[int, int], bool] = {}

    def numbers(self, side: int, ids: Column) -> Ints:
        """An id that has no shape, a blank included, equals only itself."""

        def number(name: str) -> int:
            if name and (side == 1, name) in self._kind_of:
                return self._kind_of[side == 1, name]
            return self._undefined.setdefault(name, len(self._example) + len(self._undefined))

        return ids.parsed(number)

    def defines(self, side: int, name: str) -> bool:
        return (side == 1, name) in self._kind_of

    def agree(self, one: int, other: int, stops: Floats) -> bool:
        """Whether a vehicle goes the same way on both, and is at the same places at the distances `stops`."""
        if one == other or not self.tolerance or max(one, other) >= len(self._example):
            return one == other
        rows = [self._order[slice(*self._offsets[self._example[kind] :][:2])] for kind in (one, other)]
        lines = self._in_metres(rows)
        if (one, other) not in self._is_close:
            self._is_close[one, other] = self._same_remarks(rows) and self._stay_close(
                rows, lines, self.tolerance
            )
        return self._is_close[one, other] and self._stops_stay(rows, lines, stops, self.tolerance)

    @cached_property
    def _places(self) -> list[Floats]:
        return [decimals(self._table[name]) for name in _PLACE]

    @cached_property
    def _remarks(self) -> Ints:
        return row_kinds(
            [
                self._table.without([_SEQUENCE, *_PLACE]).replacing(
                    {_ID: Column.constant("", len(self._table))}
                )
            ]
        )

    def _same_remarks(self, rows: Sequence[Ints]) -> bool:
        ours, theirs = ([kind for kind, _ in groupby(self._remarks[each].tolist())] for each in rows)
        return ours == theirs

    def _in_metres(self, rows: Sequence[Ints]) -> list[Points]:
        """On a plane, with each degree as long as it is anywhere on the two lines."""
        latitudes, longitudes, _ = self._places
        angles = np.radians(latitudes[np.concatenate(rows)])
        low, high = angles.min(), angles.max()
        nearest, furthest = np.clip(0, low, high), max(-low, high)
        east = _EQUATOR * np.cos(nearest) / np.sqrt(1 - _SQUARED_ECCENTRICITY * np.sin(nearest) ** 2)
        north = (
            _EQUATOR
            * (1 - _SQUARED_ECCENTRICITY)
            / (1 - _SQUARED_ECCENTRICITY * np.sin(furthest) ** 2) ** 1.5
        )
        return [
            east * np.radians(longitudes[each]) + 1j * north * np.radians(latitudes[each]) for each in rows
        ]

    def _stay_close(self, rows: Sequence[Ints], lines: Sequence[Points], metres: float) -> bool:
        if not all(np.isfinite(line).all() for line in lines):
            return False
        dense, sparse = (0, 1) if len(rows[0]) >= len(rows[1]) else (1, 0)
        partners = self._guess_partners(rows[dense], rows[sparse])
        if partners is not None and proved_within(lines[dense], lines[sparse], partners, metres):
            return True
        return within(lines[0], lines[1], metres)

    def _guess_partners(self, dense: Ints, sparse: Ints) -> Ints | None:
        """If the sparse line's points are some of the dense one's, rounded: which ones."""
        ours, theirs = (self._places[0][rows] + 1j * self._places[1][rows] for rows in (dense, sparse[1:-1]))
        candidates, partners = ours.round(_digits(theirs)).tolist(), [0]
        try:
            for point in theirs.tolist():
                partners.append(candidates.index(point, partners[-1] + 1))
        except ValueError:
            return None
        return np.array([*partners, len(dense) - 1]) if len(sparse) > 1 else None

    def _stops_stay(
        self, rows: Sequence[Ints], lines: Sequence[Points], stops: Floats, metres: float
    ) -> bool:
        marked = [~np.isnan(self._places[2][each]) for each in rows]
        distances = [self._places[2][each[has]] for each, has in zip(rows, marked, strict=True)]
        if not all(map(len, distances)):
            return not len(stops) or not any(map(len, distances))
        if any((np.diff(each) < 0).any() for each in distances):
            return np.array_equal(distances[0], distances[1])
        if len(stops) and len({(stops.min() < each[0], stops.max() > each[-1]) for each in distances}) > 1:
            return False
        slack = 0.0
        for line, has, along in zip(lines, marked, distances, strict=True):
            if along[-1] > along[0]:
                first, last = np.flatnonzero(has)[[0, -1]]
                unit = np.abs(np.diff(line[first : last + 1])).sum() / (along[-1] - along[0])
                slack = max(slack, min(unit / 10 ** _digits(along), _COARSEST))
        ours, theirs = (
            np.interp(stops, along, line[has])
            for line, has, along in zip(lines, marked, distances, strict=True)
        )
        return bool((np.abs(ours - theirs) <= metres + slack).all())


def _digits(numbers: Floats | Points) -> int:
    return next((digits for digits in range(9) if (numbers.round(digits) == numbers).all()), 9)
