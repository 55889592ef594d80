"""Drop points from lines and round the others, so that each line stays within a tolerance, in order.

This is Douglas and Peucker's method, run on all lines at once, with two changes. Errors are measured
against the rounded points, so that rounding and thinning share one tolerance. And a point may not be
matched to a place behind that of the point before it, so that a spur along the line survives.
"""

import numpy as np
from numpy.typing import NDArray

from ttcompress.gtfs.numbers import Floats
from ttcompress.tables.arrays import Ints, Mask, offsets_from, ranges

Points = NDArray[np.complex128]
"""In metres, with east and north as the real and imaginary parts."""

_POINTS_AT_ONCE = 500_000


def thin(points: Points, rounded: Points, kept: Mask, metres: float) -> Mask:
    """`kept`, which holds the ends of every line, and as many more points as the tolerance needs."""
    kept = kept.copy()
    anchors = np.flatnonzero(kept)
    batches = np.flatnonzero(np.diff(anchors[:-1] // _POINTS_AT_ONCE)) + 1
    for first, last in zip(np.split(anchors[:-1], batches), np.split(anchors[1:], batches), strict=True):
        while (has_inner := last - first > 1).any():
            first, last = first[has_inner], last[has_inner]
            worst, error = _worst_points(points, rounded, first, last)
            too_far = error > metres
            first, worst, last = first[too_far], worst[too_far], last[too_far]
            kept[worst] = True
            first, last = np.concatenate([first, worst]), np.concatenate([worst, last])
    return kept


def _worst_points(points: Points, rounded: Points, first: Ints, last: Ints) -> tuple[Ints, Floats]:
    """For each stretch, the inner point furthest from its place on the chord, and how far that is."""
    sizes = last - first - 1
    inner, starts = ranges(first + 1, sizes), offsets_from(sizes)[:-1]
    stretch = np.repeat(np.arange(len(sizes)), sizes)
    chord = rounded[last] - rounded[first]
    inverse = np.divide(1, chord, out=np.zeros_like(chord), where=chord != 0)
    offset = points[inner] - rounded[first][stretch]
    # Adding 2 for each stretch keeps the running maximum from carrying over to the next.
    share = np.maximum.accumulate(np.clip((offset * inverse[stretch]).real, 0, 1) + 2 * stretch) - 2 * stretch
    errors = np.abs(offset - share * chord[stretch])
    error = np.maximum.reduceat(errors, starts)
    at_worst = np.flatnonzero(errors == error[stretch])
    return inner[at_worst[np.searchsorted(at_worst, starts)]], error
