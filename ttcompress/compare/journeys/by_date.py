"""Compare two feeds' runs date by date: the same runs, along the same paths, in the same blocks."""

from collections.abc import Iterator

import numpy as np

from ttcompress.common.words import quoted
from ttcompress.compare.journeys.entries import Entries
from ttcompress.compare.matching import surplus
from ttcompress.tables.arrays import Ints, Mask, changes, combine, number_sequences

_FOR_EACH_DAY = 2  # so that the first few differences show more than one date


class DateByDate:
    def __init__(self, entries: Entries) -> None:
        self.entries = entries
        self.labels = [feed.label for feed in entries.feeds]
        # Sorted once, so that any day's entries come out sorted, and two days' can be laid side by side.
        order = np.lexsort((entries.path, entries.kind, entries.side))
        self._orders = np.split(order, [entries.split])
        self._services = [entries.service[each] for each in self._orders]
        self._agrees: dict[tuple[int, int, int], bool] = {}

        self._run = entries.kind if entries.paths.tolerance else combine(entries.kind, entries.path)
        in_blocks = np.flatnonzero(entries.block >= 0)
        self._by_block = in_blocks[
            np.lexsort([each[in_blocks] for each in (self._run, entries.block, entries.side)])
        ]

    def differences(self) -> Iterator[str]:
        told: set[str] = set()
        for day, running in self.entries.days.each():
            ours, theirs = (
                order[running[each]] for order, each in zip(self._orders, self._services, strict=True)
            )
            if np.array_equal(self.entries.kind[ours], self.entries.kind[theirs]):
                found = self._strays(ours, theirs) or self._other_blocks(running)
            else:
                found = self._unpartnered(ours, theirs)
            yield from (f"{day}, {sentence}" for sentence in found if sentence not in told)
            told.update(found)

    def _unpartnered(self, ours: Ints, theirs: Ints) -> list[str]:
        both = np.concatenate([ours, theirs])
        unmatched = both[surplus(self.entries.kind[both], len(ours))]
        earliest = unmatched[np.argsort(self.entries.start[unmatched], kind="stable")[:_FOR_EACH_DAY]]
        return [self._only(entry, "runs in {} but not in {}") for entry in earliest.tolist()]

    def _strays(self, ours: Ints, theirs: Ints) -> list[str]:
        """Runs that go another way. `ours` and `theirs` agree in all else, place by place."""
        entries = self.entries
        places = np.flatnonzero(entries.path[ours] != entries.path[theirs])
        if not len(places):
            return []
        pairs = combine(
            entries.path[ours[places]], entries.path[theirs[places]], entries.stop_list[ours[places]]
        )
        examples = places[np.unique(pairs, return_index=True)[1]]
        agrees = np.array([*map(self._go_alike, ours[examples].tolist(), theirs[examples].tolist())])
        kinds = entries.kind[ours]
        for place in places[~agrees[pairs]].tolist():
            # Twins, which leave together, may have been laid beside the wrong partners.
            twins = slice(*np.searchsorted(kinds, [kinds[place], kinds[place] + 1]))
            if not self._can_pair(ours[twins].tolist(), theirs[twins].tolist()):
                return [self._other_path(int(ours[place]), int(theirs[place]))]
        return []

    def _go_alike(self, one: int, other: int) -> bool:
        entries = self.entries
        key = int(entries.path[one]), int(entries.path[other]), int(entries.stop_list[one])
        if key not in self._agrees:
            self._agrees[key] = entries.paths.agree(*key[:2], entries.stop_distances(one))
        return self._agrees[key]

    def _can_pair(self, ours: list[int], theirs: list[int]) -> bool:
        """Bipartite matching, by augmenting paths."""
        partner: dict[int, int] = {}

        def place(one: int, tried: set[int]) -> bool:
            for other in sorted(theirs, key=partner.__contains__):
                if other not in tried and self._go_alike(one, other):
                    tried.add(other)
                    if other not in partner or place(partner[other], tried):
                        partner[other] = one
                        return True
            return False

        return all(place(one, set()) for one in ours)

    def _other_path(self, one: int, other: int) -> str:
        shapes = (
            f"{quoted(self.entries.cell(entry, 'shape_id'))} in {label}"
            for entry, label in zip((one, other), self.labels, strict=True)
        )
        metres = self.entries.paths.tolerance
        how = f"are more than {metres:g} m apart, along the line or at a stop" if metres else "differ"
        return f"{self.entries.title(one)}: its shapes {how} ({' and '.join(shapes)})"

    def _other_blocks(self, running: Mask) -> list[str]:
        """A block is the runs that it holds on the day. One that holds a single run ties it to nothing."""
        entries = self.entries
        members = self._by_block[running[entries.service[self._by_block]]]
        offsets = np.append(np.flatnonzero(changes(entries.block[members])), len(members))
        leaders, kinds = members[offsets[:-1]], number_sequences(self._run[members], offsets)
        ties = (np.diff(offsets) > 1) | entries.is_window[leaders]
        leaders, kinds = leaders[ties], kinds[ties]
        unmatched = leaders[surplus(kinds, int(np.count_nonzero(entries.side[leaders] == 0)))]
        return [
            self._only(entry, "is in a block of runs in {} that {} does not have")
            + f" (block {quoted(entries.cell(entry, 'block_id'))})"
            for entry in unmatched[:1].tolist()
        ]

    def _only(self, entry: int, phrase: str) -> str:
        side = int(self.entries.side[entry])
        return f"{self.entries.title(entry)} {phrase.format(self.labels[side], self.labels[1 - side])}"
