"""Whether two lines stay close to each other in order: their Fréchet distance against a bound.

Points are complex numbers, in metres. The exact test is that of Alt and Godau, *Computing the
Fréchet distance between two polygonal curves*.
"""

from itertools import pairwise
from math import sqrt

import numpy as np
from numpy.typing import NDArray

from ttcompress.tables.arrays import Ints

Points = NDArray[np.complex128]


def within(one: Points, other: Points, metres: float) -> bool:
    """Whether two walkers can go from end to end, never back, and never further than `metres` apart.

    Takes time in proportion to the pairs of segments on which they can be at once.
    """
    ours, theirs = ([*line.tolist(), complex(line[-1])] for line in (one, other))
    if max(abs(ours[0] - theirs[0]), abs(ours[-1] - theirs[-1])) > metres:
        return False
    # With one walker on a point of ours: the earliest place on each segment of theirs for the other.
    reached = {0: 0.0}
    for start, end in pairwise(ours):
        earlier, reached = reached, {}
        if not earlier:
            return False
        furthest = max(earlier)
        on_ours: float | None = None  # the same, with a walker on the first point of their segment
        for segment in range(min(earlier), len(theirs) - 1):
            on_theirs = earlier.get(segment)
            if on_ours is None and on_theirs is None:
                if segment > furthest:
                    break
                continue
            corner = theirs[segment + 1]
            # With both ways in, each walker can still be at the start of a segment.
            from_theirs, from_ours = (
                (0.0, 0.0) if None not in (on_ours, on_theirs) else (on_theirs or 0.0, on_ours or 0.0)
            )
            if (place := _first_near(end, theirs[segment], corner, from_theirs, metres)) is not None:
                reached[segment] = place
            on_ours = _first_near(corner, start, end, from_ours, metres)
    return len(theirs) - 2 in reached


def proved_within(dense: Points, sparse: Points, partners: Ints, metres: float) -> bool:
    """A quick proof from a guess: that the walkers pass sparse[j] and dense[partners[j]] together.

    False proves nothing.
    """
    steps = np.diff(partners)
    if partners[0] != 0 or partners[-1] != len(dense) - 1 or (steps < 0).any():
        return False
    segment = np.repeat(np.arange(len(steps)), steps)
    along, offset = np.diff(sparse)[segment], dense[:-1] - sparse[segment]
    length = np.abs(along)
    # Turned so that each segment lies along the real axis.
    offset = offset * np.divide(along.conj(), length, out=np.ones_like(along), where=length > 0)
    if (np.abs(offset.imag) > metres).any() or (np.abs(dense[partners] - sparse) > metres).any():
        return False
    reach = np.sqrt(metres**2 - offset.imag**2)
    walked = np.concatenate([[0], np.cumsum(np.abs(np.diff(sparse)))])[segment]
    earliest = walked + np.maximum(offset.real - reach, 0)
    latest = walked + np.minimum(offset.real + reach, length)
    return bool((np.maximum.accumulate(earliest) <= latest).all())


def _first_near(point: complex, start: complex, end: complex, least: float, metres: float) -> float | None:
    """The first share of the way from `start` to `end`, from `least` on, that is within reach of `point`."""
    if start == end:
        return least if abs(point - start) <= metres else None
    place = (point - start) / (end - start)
    room = (metres / abs(end - start)) ** 2 - place.imag**2
    if room < 0:
        return None
    first = max(least, place.real - sqrt(room))
    return first if first <= min(1.0, place.real + sqrt(room)) else None
