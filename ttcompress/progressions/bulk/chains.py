"""The chains of many sets. As in ../chains.py, values are named by their positions."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ttcompress.progressions.bulk.model import Sets
from ttcompress.tables.arrays import Ints, Mask, offsets_from


@dataclass(frozen=True)
class Chains:
    """Their members end to end, by first and then by second member."""

    members: Ints
    lengths: Ints

    @cached_property
    def bounds(self) -> Ints:
        return offsets_from(self.lengths)

    @property
    def first(self) -> Ints:
        return self.members[self.bounds[:-1]]

    def take(self, chosen: Mask) -> "Chains":
        return Chains(self.members[np.repeat(chosen, self.lengths)], self.lengths[chosen])

    def within(self, kept: Mask) -> "Chains":
        """Those of the sets whose values are `kept`, by the positions that these then have."""
        chains = self.take(kept[self.first])
        return Chains((np.cumsum(kept) - 1)[chains.members], chains.lengths)


def room_for(sets: Sets) -> Ints:
    """The cells that each set takes in `find_chains`' table, where a look past either end finds nothing."""
    return 2 * (sets.values[sets.bounds[1:] - 1] - sets.values[sets.bounds[:-1]] + 1)


def find_chains(sets: Sets) -> tuple[Chains, Mask]:
    """Every chain, and which lie inside no other. Takes O(n²) for a set, and its room in memory."""
    room = room_for(sets)
    origin = offsets_from(room)[:-1] + room // 4 - sets.values[sets.bounds[:-1]]
    cell = sets.values + origin[sets.owner]
    filled = np.zeros(room.sum(), np.bool_)
    filled[cell] = True
    position = np.empty(len(filled), np.int32)
    position[cell] = np.arange(len(cell))

    # A chain's second value lies at most half way from its first to the end of the set.
    middle = (cell + cell[sets.bounds[1:] - 1][sets.owner]) // 2
    seconds = np.searchsorted(cell, middle, "right") - np.arange(1, len(cell) + 1)
    first, skipped = counting(seconds)
    start = cell[first]
    step = cell[first + skipped + 1] - start
    pairs = np.flatnonzero(filled[start + 2 * step] & ~filled[start - step])
    start, step = start[pairs], step[pairs]

    lengths, growing, length = np.empty(len(pairs), np.int64), np.arange(len(pairs)), 3
    while len(growing):
        lengths[growing] = length
        growing = growing[filled[start[growing] + length * step[growing]]]
        length += 1
    chain, term = counting(lengths)
    chains = Chains(position[start[chain] + term * step[chain]].astype(np.intp), lengths)

    # Every stride-th member of a chain may be all of another chain.
    inner_first, inner_second, inner_length = _thinnings(chains)
    inner = offsets_from(seconds)[inner_first] + inner_second - inner_first - 1
    longest_inside = np.zeros(len(first), np.int16)
    np.maximum.at(longest_inside, inner, inner_length.astype(np.int16))
    return chains, longest_inside[pairs] < lengths


def _thinnings(chains: Chains) -> tuple[Ints, Ints, Ints]:
    """The first two members and the length of each way to keep three or more, at a stride of two or more."""
    chain, stride = counting((chains.lengths - 3) // 2)
    stride += 2
    kind, offset = counting(np.minimum(stride, chains.lengths[chain] - 2 * stride))
    chain, stride = chain[kind], stride[kind]
    first = chains.bounds[chain] + offset
    length = (chains.lengths[chain] - offset + stride - 1) // stride
    return chains.members[first], chains.members[first + stride], length


def counting(counts: Ints) -> tuple[Ints, Ints]:
    """Each (i, j) with j below counts[i]."""
    outer = np.repeat(np.arange(len(counts)), counts)
    return outer, np.arange(len(outer)) - offsets_from(counts)[outer]
