"""Quick covers with no guarantee: the upper bounds that the exact methods start from."""

import heapq
from collections.abc import Sequence
from itertools import groupby
from math import gcd

from ttcompress.progressions.chains import NumberSet, Part


def back_to_back(values: Sequence[int], steps: range | None = None) -> list[range]:
    """Split sorted `values` into the fewest progressions that do not interleave, as ranges of positions.

    Any stretch of a progression is one too, so making each as long as possible is optimal.
    `steps` holds the steps allowed; None allows all.
    """
    stretches = []
    first, size = 0, len(values)
    while first < size:
        stop = first + 1
        if stop < size:
            step = values[stop] - values[first]
            if steps is None or step in steps:
                while stop < size and values[stop] - values[stop - 1] == step:
                    stop += 1
        stretches.append(range(first, stop))
        first = stop
    return stretches


def longest_first(numbers: NumberSet, chains: Sequence[Part], *, exact: bool) -> list[Part]:
    """Keep taking the progression that covers the most new values; pair up the rest."""
    free = bytearray([1]) * numbers.size
    is_free = free.__getitem__
    queue = [(-len(chain), chain) for chain in chains]
    heapq.heapify(queue)
    taken, left = [], numbers.size
    while queue and left > 2:
        claimed, chain = heapq.heappop(queue)
        gain = sum(map(is_free, chain))
        if gain == -claimed:
            taken.append(chain)
            left -= gain
            for position in chain:
                free[position] = 0
        elif gain > 2 and exact:
            for usable, group in groupby(chain, is_free):
                if usable and len(stretch := tuple(group)) > 2:
                    heapq.heappush(queue, (-len(stretch), stretch))
        elif gain > 2:
            heapq.heappush(queue, (-gain, chain))
    return numbers.completed(taken)


def trim(numbers: NumberSet, cover: Sequence[Part]) -> list[Part] | None:
    """Try to make a cover disjoint without adding to it. None proves nothing.

    Each progression shrinks to the values that it alone covers, then grows back over what is left.
    """
    uses = [0] * numbers.size
    for part in cover:
        for position in part:
            uses[position] += 1

    taken: set[int] = set()
    cores = []
    for part in cover:
        own = [term for term, position in enumerate(part) if uses[position] == 1]
        if not own:
            continue
        stride = gcd(*(term - own[0] for term in own)) or 1
        # Keep the progression's own step unless another progression needs a value in between.
        for step in (1, stride):
            core = part[own[0] : own[-1] + 1 : step]
            if taken.isdisjoint(core):
                break
        else:
            return None
        taken.update(core)
        cores.append((part[own[0] % step :: step], own[0] // step, len(core)))

    parts = []
    for line, first, length in cores:
        stop = first + length
        while first > 0 and line[first - 1] not in taken:
            first -= 1
        while stop < len(line) and line[stop] not in taken:
            stop += 1
        taken.update(line[first:stop])
        parts.append(line[first:stop])
    partition = numbers.completed(parts)
    return partition if len(partition) <= len(cover) else None
