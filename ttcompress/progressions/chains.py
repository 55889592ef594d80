"""The progressions that a set contains.

Solvers name values by their positions in the sorted set. A *part* is a progression given as
positions, in the order of its terms; a *chain* is a part that cannot be extended. Any two
values form a progression, so only chains of three or more are ever listed.
"""

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property

from ttcompress.progressions.model import Progression

Part = tuple[int, ...]

_MOST_COMPARED = 100


class NumberSet:
    """Sorted, distinct integers."""

    modulus: int | None = None

    def __init__(self, values: Sequence[int]) -> None:
        self.values = values
        self.size = len(values)
        self.position = {value: position for position, value in enumerate(values)}

    @cached_property
    def chains(self) -> list[Part]:
        """Every chain, longest first. Takes O(n²)."""
        return sorted(self.find_chains(self.size), key=len, reverse=True)

    @cached_property
    def undominated_chains(self) -> list[Part]:
        """The chains that lie inside no other, which are all that a cover needs.

        Each is compared with a limited number of others, so a large, dense set keeps some to spare.
        """
        kept = []
        through: list[list[frozenset[int]]] = [[] for _ in self.values]
        for chain in self.chains:
            for longer in through[chain[0]]:
                if longer.issuperset(chain):
                    break
            else:
                kept.append(chain)
                if len(chain) > 3:
                    members = frozenset(chain)
                    for position in chain:
                        if len(through[position]) < _MOST_COMPARED:
                            through[position].append(members)
        return kept

    def find_chains(self, reach: int) -> Iterator[Part]:
        """The chains whose second value is at most `reach` positions after their first."""
        values, position = self.values, self.position
        for first, start in enumerate(values):
            stop = min(bisect_right(values, (start + values[-1]) // 2), first + reach + 1)
            for second in values[first + 1 : stop]:
                term = 2 * second - start
                if term in position and 2 * start - second not in position:
                    step = second - start
                    chain = [first, position[second]]
                    while term in position:
                        chain.append(position[term])
                        term += step
                    yield tuple(chain)

    def chain_through(self, value: int, step: int) -> Part:
        """The paper's MakeAP."""
        while value - step in self.position:
            value -= step
        chain = []
        while value in self.position:
            chain.append(self.position[value])
            value += step
        return tuple(chain)

    def rotations(self, chain: Part) -> Iterable[Part]:
        """The longest part of `chain` from each of its values on."""
        return (chain[first:] for first in range(len(chain) - 2))

    def progression(self, part: Part) -> Progression:
        start = self.values[part[0]]
        step = self.values[part[1]] - start if len(part) > 1 else 0
        return Progression(start, step % self.modulus if self.modulus else step, len(part), self.modulus)

    def completed(self, parts: Iterable[Part]) -> list[Part]:
        """`parts`, then the values that they leave out, in pairs."""
        parts = list(parts)
        left = sorted(set(range(self.size)).difference(*parts))
        return parts + [tuple(left[first : first + 2]) for first in range(0, len(left), 2)]
