"""Solve many sets, and each only once up to shift and scale."""

from collections.abc import Sequence
from math import gcd

from ttcompress.options import Effort
from ttcompress.progressions.model import Cover, Progression
from ttcompress.progressions.portfolio import cover


class SimilarSets:
    """Every 10 minutes from 06:00 and every 15 from 07:05 are one problem: 0, 1, 2, ..."""

    def __init__(self, *, exact: bool, effort: Effort) -> None:
        self.exact = exact
        self.effort = effort
        self.solved: dict[tuple[int, ...], Cover] = {}

    def cover(self, values: Sequence[int]) -> Cover:
        """Cover `values`, which are sorted, distinct and not empty."""
        origin = values[0]
        offsets = [value - origin for value in values]
        scale = gcd(*offsets) or 1
        shape = tuple([offset // scale for offset in offsets])
        if (known := self.solved.get(shape)) is None:
            known = self.solved[shape] = cover(shape, exact=self.exact, effort=self.effort)
        progressions = [
            Progression(origin + scale * found.start, scale * found.step, found.length)
            for found in known.progressions
        ]
        return Cover(tuple(progressions), known.lower_bound, known.method, known.algorithm)
