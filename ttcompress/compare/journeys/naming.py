"""Whether the other files still name the same things, whatever their ids have become."""

from collections.abc import Iterator

import numpy as np

from ttcompress.common.words import quoted
from ttcompress.compare.journeys.entries import KINDS, Entries
from ttcompress.gtfs import spec
from ttcompress.gtfs.references import Reference
from ttcompress.tables.arrays import Ints, combine, number_sequences, offsets_from, ranges
from ttcompress.tables.editing import replaced
from ttcompress.tables.table import Column, Table


def lost_names(entries: Entries) -> Iterator[str]:
    """Ids that a file from outside the spec uses, and that mean another thing in one feed, or nothing.

    On the dates when they run, such trips, shapes and blocks are compared with their ids anyway.
    """
    for kind in KINDS:
        for reference in entries.of_both(kind):
            if not reference.standard:
                ids = Column(np.flatnonzero(reference.named), entries.ids[kind].values).compacted()
                for row in np.flatnonzero(~_mean_the_same(entries, kind, ids))[:1].tolist():
                    labels = " and ".join(feed.label for feed in entries.feeds)
                    yield f"{reference.place} names {kind} {quoted(ids[row])}, which differs in {labels}"


def _mean_the_same(entries: Entries, kind: str, ids: Column) -> np.ndarray:
    if kind == "service":
        return entries.days.numbers(0, ids) == entries.days.numbers(1, ids)
    if kind == "shape":
        pairs = zip(*(entries.paths.numbers(side, ids).tolist() for side in (0, 1)), strict=True)
        return np.array([entries.paths.agree(one, other, np.zeros(0)) for one, other in pairs])
    if kind == "block":
        return np.ones(len(ids.codes), np.bool_)
    ours, theirs = (ids.positions_in(side.timetable.ids.values) for side in entries.sides)
    numbers = _sequence_numbers(entries)
    return (ours >= 0) & (theirs >= 0) & (numbers[ours] == numbers[theirs + entries.sides[0].timetable.size])


def _sequence_numbers(entries: Entries) -> Ints:
    """For each trip of both feeds, a number for its stop_sequence cells, by which other files name a stop."""
    stops = [side.timetable.stops for side in entries.sides]
    cells = Column.concat([rows.table["stop_sequence"].take(rows.order) for rows in stops])
    cells = cells.rewritten(lambda text: text.lstrip("0"))
    return number_sequences(cells.codes, offsets_from(np.concatenate([rows.counts for rows in stops])))


def resolved(entries: Entries, name: str) -> list[Table] | None:
    """Both feeds' table, with what each id stands for in its place. None if it names nothing."""
    if not any(each.standard and each.file == name for kind in KINDS for each in entries.of_both(kind)):
        return None
    runs = combine(entries.kind, entries.service)
    if name == spec.TRANSLATIONS:
        runs = combine(runs, _sequence_numbers(entries)[entries.trip])
    tables = []
    for side, feed in enumerate(entries.feeds):
        table = feed.table(name)
        origin = np.arange(len(table))
        for kind in KINDS:
            for reference in entries.references[kind][side]:
                if not reference.standard or reference.file != name:
                    continue
                here = reference._replace(rows=reference.rows[origin])
                if kind == "trip":
                    table, rows = _with_runs(entries, side, table, here, runs)
                    origin = origin[rows]
                else:
                    numbers = entries.days.numbers if kind == "service" else entries.paths.numbers
                    table = _with_numbers(
                        table, here, numbers(side, table[here.column].take(here.rows).compacted()), kind
                    )
        lines = np.array([feed.table(name).line(row) for row in range(len(feed.table(name)))], np.int32)
        tables.append(Table(name, table.columns, lines[origin]))
    # The copies of an attribution, one for each run, need ids of their own.
    is_repeated = name == spec.ATTRIBUTIONS and len({len(feed.table(name)) for feed in entries.feeds}) > 1
    return [table.without(["attribution_id"] * is_repeated) for table in tables]


def _with_runs(
    entries: Entries, side: int, table: Table, reference: Reference, runs: Ints
) -> tuple[Table, Ints]:
    """A row that names a template holds for each of its runs. Also gives the row that each came from."""
    own = np.flatnonzero(entries.side == side)
    own = own[np.lexsort((entries.start[own], entries.trip[own]))]
    timetable = entries.sides[side].timetable
    offsets = offsets_from(
        np.bincount(entries.trip[own] - side * entries.sides[0].timetable.size, minlength=timetable.size)
    )
    trip = table[reference.column].positions_in(timetable.ids.values)
    names = reference.rows & (trip >= 0)
    # Staying seated links one vehicle's run to the next, so it holds for the first run alone.
    spreads = names & ~table["transfer_type"].where(spec.LINKING_TRANSFERS.__contains__)
    sizes = np.where(spreads, np.diff(offsets, append=0)[trip], 1)
    entries.feeds[side].options.limits.check("runs", int(sizes.sum()) - len(sizes), table.name)
    rows = np.repeat(np.arange(len(table)), sizes)
    numbers = runs[own[ranges(offsets[trip[names]], sizes[names])]]
    return _with_numbers(table.take(rows), reference._replace(rows=names[rows]), numbers, "run"), rows


def _with_numbers(table: Table, reference: Reference, numbers: Ints, noun: str) -> Table:
    cells = Column.formatted(numbers, lambda number: f"({noun} {number})\n")
    return table.replacing({reference.column: replaced(table[reference.column], reference.rows, cells)})
