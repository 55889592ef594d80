"""Solve many sets: each only once up to shift and scale, and with helpers if there is much to do."""

from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import Executor, Future
from functools import partial
from math import gcd

from ttcompress.common.options import Effort
from ttcompress.progressions.model import Cover, Progression
from ttcompress.progressions.portfolio import cover

Shape = tuple[int, ...]

# Work is counted as the squares of the sets' sizes; a million takes about a second.
_WORTH_SHARING = 1_000_000
_SHAPES_PER_TASK = 100


def cover_all(
    sets: Iterable[Sequence[int]], *, exact: bool, effort: Effort, helpers: Executor | None = None
) -> Iterator[Cover]:
    """A cover for each of `sets`, which are sorted, distinct and not empty.

    Every 10 minutes from 06:00 and every 15 from 07:05 are one problem, the *shape* 0, 1, 2, ...
    The covers are the same with any `helpers`, or with none.
    """
    numbers: dict[Shape, int] = {}
    placements = []
    for values in sets:
        offsets = [value - values[0] for value in values]
        scale = gcd(*offsets) or 1
        number = numbers.setdefault(tuple([offset // scale for offset in offsets]), len(numbers))
        placements.append((number, values[0], scale))

    pending = _solved(list(numbers), exact, effort, helpers)
    solved: list[Cover] = []
    for number, origin, scale in placements:
        if number == len(solved):
            solved.append(next(pending))
        known = solved[number]
        moved = [Progression(origin + scale * p.start, scale * p.step, p.length) for p in known.progressions]
        yield Cover(tuple(moved), known.lower_bound, known.method, known.algorithm)


def _solved(shapes: list[Shape], exact: bool, effort: Effort, helpers: Executor | None) -> Iterator[Cover]:
    """The caller works from the front and the helpers from the back, until they meet."""
    solve = partial(_cover_each, exact=exact, effort=effort)
    tasks = [shapes[first : first + _SHAPES_PER_TASK] for first in range(0, len(shapes), _SHAPES_PER_TASK)]
    offered: dict[int, Future[list[Cover]]] = {}
    if helpers and sum(len(shape) ** 2 for shape in shapes) >= _WORTH_SHARING:
        offered = {number: helpers.submit(solve, tasks[number]) for number in range(len(tasks) - 1, 0, -1)}
    for number, task in enumerate(tasks):
        offer = offered.pop(number, None)
        if offer is None or offer.cancel() or offer.exception():
            yield from solve(task)
        else:
            yield from offer.result()


def _cover_each(shapes: list[Shape], *, exact: bool, effort: Effort) -> list[Cover]:
    return [cover(shape, exact=exact, effort=effort) for shape in shapes]
