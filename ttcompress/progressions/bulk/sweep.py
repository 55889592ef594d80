"""XCAP for many small sets at once, by a breadth-first search that prices prune.

A state is the values that a set still has to cover, as a bit mask, and the slack that is left, as
in ../set_cover.py. Its smallest value must start the next progression, or be left to a pair.
Each level looks at a limited number of options for a set, those of the states with most slack.
Where that limit never cuts in, the search is exhaustive.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ttcompress.progressions.bulk.chains import Chains, counting
from ttcompress.progressions.bulk.greedy import paired
from ttcompress.progressions.bulk.model import Progressions, Sets
from ttcompress.progressions.bulk.prices import HALF, WHOLE
from ttcompress.tables.arrays import Ints, Mask, changes, offsets_from, ranges

MOST_VALUES = 128
MOST_SETS = 2**10
MOST_OPTIONS = 2**20  # in one level, for all sets together

_Bits = NDArray[np.uint64]
"""Masks: a row for their first 64 values, and another for the next."""

_MIXER = np.uint64(0x9E3779B97F4A7C15)


class _Options(NamedTuple):
    """The parts that a solution could use, by first value and then by waste."""

    first: Ints
    second: Ints
    length: Ints
    waste: Ints
    bits: _Bits


class _Level(NamedTuple):
    """For each state, the one before it and the option that led here."""

    parent: Ints
    option: Ints


def sweep(sets: Sets, chains: Chains, prices: Ints, most: Ints, width: int) -> tuple[Progressions, Mask]:
    """For each set, the smallest partition found that has at most `most` parts, if any.

    Also says for which sets the search was exhaustive. `width` is the options for each set and level.
    """
    slack = most * WHOLE - sets.totals(prices)
    value_bits = _value_bits(sets)
    options = _options(sets, chains, prices, slack, value_bits)
    ladder = options.first * 2 * WHOLE + options.waste
    first_option = offsets_from(np.bincount(options.first, minlength=len(prices)))

    owner, left = np.arange(len(sets)), np.add.reduceat(value_bits, sets.bounds[:-1], axis=1)
    exhaustive = np.ones(len(sets), np.bool_)
    best_slack, best_depth, best_state = np.full((3, len(sets)), -1)
    levels: list[_Level] = []
    while len(owner):
        smallest = sets.bounds[owner] + _lowest(left) % (64 * len(left))
        counts = np.searchsorted(ladder, smallest * 2 * WHOLE + np.minimum(slack, WHOLE), "right")
        counts -= first_option[smallest]
        done = np.flatnonzero(~left.any(axis=0))
        counts[done] = 0
        done = done[np.lexsort((-slack[done], owner[done]))]
        done = done[changes(owner[done]) & (slack[done] > best_slack[owner[done]])]
        best_slack[owner[done]], best_depth[owner[done]], best_state[owner[done]] = (
            slack[done],
            len(levels),
            done,
        )

        before = np.cumsum(counts) - counts
        beyond = before - np.maximum.accumulate(before * changes(owner)) >= width
        exhaustive[owner[beyond & (counts > 0)]] = False
        counts[beyond] = 0

        parent, option = np.repeat(np.arange(len(owner)), counts), ranges(first_option[smallest], counts)
        fits = np.flatnonzero(~(options.bits.take(option, 1) & (~left).take(parent, 1)).any(axis=0))
        parent, option = parent[fits], option[fits]
        owner, slack = owner[parent], slack[parent] - options.waste[option]
        left = left.take(parent, 1) ^ options.bits.take(option, 1)
        kept = _distinct(owner, slack, left)
        owner, slack, left = owner[kept], slack[kept], left.take(kept, 1)
        levels.append(_Level(parent[kept].astype(np.int32), option[kept]))
    return _partitions(sets, options, levels, best_depth, best_state), exhaustive


def _value_bits(sets: Sets) -> _Bits:
    word, bit = np.divmod(np.arange(len(sets.values)) - sets.bounds[sets.owner], 64)
    bits = np.zeros((word.max() + 1, len(word)), np.uint64)
    bits[word, np.arange(len(word))] = np.uint64(1) << bit.astype(np.uint64)
    return bits


def _lowest(masks: _Bits) -> Ints:
    """The number of zeros below each mask's lowest bit."""
    zeros = np.bitwise_count((masks - np.uint64(1)) & ~masks)
    return zeros[0] if len(masks) == 1 else zeros[0] + (zeros[0] == 64) * zeros[1]


def _options(sets: Sets, chains: Chains, prices: Ints, slack: Ints, value_bits: _Bits) -> _Options:
    """Every stretch of a chain, and every single value, whose waste fits its set's slack."""
    paid = offsets_from(prices[chains.members])
    chain, skipped = counting(chains.lengths - 2)
    head = chains.bounds[chain] + skipped
    # Prices are not negative, so the stretches from a head that pay enough are those past some length.
    enough = paid[head] + WHOLE - slack[sets.owner[chains.members[head]]]
    useful = np.flatnonzero(paid[chains.bounds[chain + 1]] >= enough)
    chain, head = chain[useful], head[useful]
    shortest = np.maximum(np.searchsorted(paid, enough[useful]), head + 3)
    kind, longer = counting(chains.bounds[chain + 1] + 1 - shortest)
    head, stop = head[kind], shortest[kind] + longer

    seen = np.zeros((len(value_bits), len(paid)), np.uint64)
    np.cumsum(value_bits.take(chains.members, 1), axis=1, out=seen[:, 1:])
    singles = np.arange(len(prices))
    first = np.concatenate([chains.members[head], singles])
    waste = np.concatenate([WHOLE - (paid[stop] - paid[head]), HALF - prices])
    order = _sorted_by(first * 2 * WHOLE + waste)
    return _Options(
        first[order],
        np.concatenate([chains.members[head + 1], singles])[order],
        np.concatenate([stop - head, np.ones_like(singles)])[order],
        waste[order],
        np.hstack([seen.take(stop, 1) - seen.take(head, 1), value_bits]).take(order, 1),
    )


def _distinct(owner: Ints, slack: Ints, left: _Bits) -> Ints:
    """The states by set, those with most slack first, and without most repeats."""
    digest = (left.sum(axis=0) * _MIXER >> np.uint64(54)).astype(np.int64)
    order = _sorted_by((owner << 18 | np.maximum(4 * WHOLE - 1 - slack, 0)) << 10 | digest)
    differs = changes(owner[order]) | changes(slack[order])
    for word in left:
        differs |= changes(word[order])
    return order[differs]


def _sorted_by(keys: Ints) -> Ints:
    """A stable order, which is several times quicker to get from sorting values than from argsort."""
    shift = len(keys).bit_length()
    return np.sort(keys << shift | np.arange(len(keys))) & ((1 << shift) - 1)


def _partitions(
    sets: Sets, options: _Options, levels: list[_Level], depth: Ints, state: Ints
) -> Progressions:
    """Walk back from each set's final `state`, which is at `depth`."""
    steps: list[Ints] = [np.zeros(0, np.int32)]
    for number in reversed(range(depth.max())):
        walking = depth > number
        steps.append(levels[number].option[state[walking]])
        state[walking] = levels[number].parent[state[walking]]
    first, second, length = (column[np.concatenate(steps)] for column in options[:3])
    long = length > 1
    return Progressions.joined(
        [sets.progressions(first[long], second[long], length[long]), paired(sets, np.sort(first[~long]))]
    )
