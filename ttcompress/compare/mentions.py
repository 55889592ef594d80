"""Compare rows that name trips by the runs that they apply to. A template's id stands for all its runs."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ttcompress.compare.files import file_differences
from ttcompress.compare.matching import Matching, row_kinds, surplus
from ttcompress.compare.meaning import table_by_meaning
from ttcompress.gtfs import spec
from ttcompress.gtfs.feed import Feed
from ttcompress.gtfs.references import Reference
from ttcompress.tables.arrays import Ints, offsets_from, ranges
from ttcompress.tables.table import Column, Table


class _Targets(NamedTuple):
    """What each of some ids stands for: those of id number i are kinds[offsets[i] : offsets[i + 1]]."""

    ids: Column
    kinds: Ints
    offsets: Ints

    @classmethod
    def of(cls, ids: Column, kinds: Ints) -> "_Targets":
        """`ids` and `kinds` are pairs."""
        sizes = np.bincount(ids.codes, minlength=len(ids.values))
        return cls(ids, kinds[np.argsort(ids.codes, kind="stable")], offsets_from(sizes))


class _Resolved(NamedTuple):
    table: Table
    origin: Ints
    """For each row, the one in the file that it comes from."""


class Mentions:
    def __init__(
        self, feeds: Sequence[Feed], references: Sequence[list[Reference]], matching: Matching, strict: bool
    ) -> None:
        self.feeds, self.references, self.matching, self.strict = feeds, references, matching, strict

    def differences(self, name: str) -> Iterator[str]:
        sides = self._resolved(name)
        if name == spec.ATTRIBUTIONS:
            sides = [side._replace(table=side.table.without(["attribution_id"])) for side in sides]
        if name == spec.TRANSLATIONS:
            sides = self._through_attributions(sides)
        split = len(sides[0].table)
        if len(unmatched := surplus(row_kinds([side.table for side in sides]), split)):
            side, row = (0, unmatched[0]) if unmatched[0] < split else (1, unmatched[0] - split)
            here, there = self.feeds[side], self.feeds[1 - side]
            line = here.table(name).line(int(sides[side].origin[row]))
            other_runs = f"{name}: line {line} applies to a run in {here.label} and not in {there.label}"
            yield next(
                file_differences(here, there, name, strict=self.strict) if side == 0 else iter(()), other_runs
            )

    def _resolved(self, name: str) -> list[_Resolved]:
        """Each row once for every run that it names, with the run's kind in place of the id."""
        sides = []
        for side, feed in enumerate(self.feeds):
            table = feed.table(name)
            table = table if self.strict else table_by_meaning(feed, table)
            resolved = _Resolved(table, np.arange(len(table)))
            # Staying seated links one vehicle's run to the next, so it cannot hold for all the runs.
            linked = table["transfer_type"].where(spec.LINKING_TRANSFERS.__contains__)
            runs = _Targets.of(*self.matching.entries_of(side))
            for reference in self.references[side]:
                if reference.standard and reference.file == name:
                    chosen = (reference.rows & ~linked)[resolved.origin]
                    resolved = self._spread(resolved, reference.column, np.flatnonzero(chosen), runs)
            sides.append(resolved)
        return sides

    def _through_attributions(self, translations: list[_Resolved]) -> list[_Resolved]:
        """The copies of an attribution have ids of their own, and each needs its translations."""
        tables = [side.table for side in self._resolved(spec.ATTRIBUTIONS)]
        kinds = np.split(row_kinds([table.without(["attribution_id"]) for table in tables]), [len(tables[0])])
        return [
            self._spread(
                side,
                "record_id",
                np.flatnonzero(
                    side.table["table_name"].where("attributions".__eq__) & side.table["record_id"].filled()
                ),
                _Targets.of(table["attribution_id"], own_kinds),
            )
            for side, table, own_kinds in zip(translations, tables, kinds, strict=True)
        ]

    def _spread(self, resolved: _Resolved, column: str, rows: Ints, targets: _Targets) -> _Resolved:
        table = resolved.table
        ids = table[column].take(rows).positions_in(targets.ids.values)
        rows, ids = rows[ids >= 0], ids[ids >= 0]  # an id that names nothing is compared as text
        if not len(rows):
            return resolved
        sizes = np.diff(targets.offsets)[ids]
        self.matching.limits.check("runs", int(sizes.sum()) - len(rows), table.name)
        others = np.delete(np.arange(len(table)), rows)
        kinds = Column.formatted(targets.kinds[ranges(targets.offsets[ids], sizes)], "\n{}".format)
        order = np.concatenate([others, np.repeat(rows, sizes)])
        cells = Column.concat([table[column].take(others), kinds])
        return _Resolved(table.take(order).replacing({column: cells}), resolved.origin[order])
