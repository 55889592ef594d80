"""Read trips.txt and stop_times.txt back. It mirrors timetable_writer.py step for step."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ttcompress.archive.codecs import numerals
from ttcompress.archive.codecs.codes import read_codes
from ttcompress.archive.codecs.context import Context, running_sums
from ttcompress.archive.codecs.integers import read_integers
from ttcompress.archive.codecs.plain import read_array
from ttcompress.archive.codecs.streams import Source
from ttcompress.archive.codecs.texts import Known
from ttcompress.archive.container import Part
from ttcompress.archive.models.departures import read_covers
from ttcompress.archive.models.grid import Grid
from ttcompress.archive.models.row_order import restore_order
from ttcompress.archive.models.stop_lists import StopLists, Variants
from ttcompress.archive.models.tables import read_outline, read_piece
from ttcompress.archive.models.trips import id_ranks
from ttcompress.tables.arrays import Ints, ranges
from ttcompress.tables.table import Column

_BATCH_ROWS = 2**20


def read_timetable(parts: Mapping[Part, Source], known: Known) -> tuple[Grid, Grid]:
    rest = parts[Part.REST]
    (trips, trip_pieces), (stop_times, stop_pieces) = read_outline(rest), read_outline(rest)
    id_piece, stop_id_piece, list_piece = rest.scalar(), rest.scalar(), rest.scalar()
    clock_pieces = [rest.scalar() for _ in range(rest.count())]

    context = _read_departures(parts)
    pieces, places = _read_trip_values(parts[Part.TRIP_VALUES], context, trip_pieces, id_piece, known)
    rows, stints = map(_in_file_order, places)

    reader = _ListReader(parts, context, stints, known)
    columns = {
        list_piece: reader.stops,
        stop_id_piece: pieces[id_piece].take(np.repeat(stints, reader.lengths)),
    }
    waits = [reader.read_waits() for _ in clock_pieces]
    for number in range(stop_pieces):
        if number not in columns:
            columns[number] = reader.read_cells()
    times = _times(
        [columns[piece] for piece in clock_pieces], waits, context.fields[2][stints], reader.lengths
    )
    columns.update(zip(clock_pieces, times, strict=True))

    stop_times = replace(stop_times, pieces=[columns[number] for number in range(stop_pieces)])
    return replace(trips, pieces=[piece.take(rows) for piece in pieces]), restore_order(rest, stop_times)


def _read_departures(parts: Mapping[Part, Source]) -> Context:
    """A row for each trip, with its set, its stop list and its start."""
    source = parts[Part.DEPARTURES]
    set_count = parts[Part.PATTERNS].count()
    set_lists = read_codes(parts[Part.PATTERNS], Context(set_count))
    sizes, times = read_covers(source, Context(set_count, [set_lists]))
    repeats = source.sizes(read_array(source, len(times)) + 1)
    sets = np.repeat(np.repeat(np.arange(set_count), sizes), repeats)
    return Context(len(sets), [sets, set_lists[sets], np.repeat(times, repeats)])


def _read_trip_values(
    source: Source, context: Context, count: int, id_piece: int, known: Known
) -> tuple[list[Column], list[Ints]]:
    """The pieces of trips.txt, and the trips' places in the two files."""
    left, pieces, places = list(range(count + 2)), {}, {}
    while left:
        item = left.pop(source.scalar())
        if item >= count:
            places[item] = read_integers(source, context)
            context.add(places[item])
            continue
        pieces[item] = read_piece(source, context, known)
        for rank in id_ranks(pieces[item]) if item == id_piece else ():
            context.add(rank)
    return [pieces[item] for item in range(count)], [places[count], places[count + 1]]


def _in_file_order(places: Ints) -> Ints:
    return np.argsort(places, kind="stable")[np.count_nonzero(places < 0) :].astype(np.int32)


class _ListReader:
    """Reads columns of stop_times.txt, and spreads their lists over the stints."""

    def __init__(self, parts: Mapping[Part, Source], trips: Context, stints: Ints, known: Known) -> None:
        self.patterns, self.profiles = parts[Part.PATTERNS], parts[Part.PROFILES]
        self.trips, self.stints, self.known = trips, stints, known
        of_trip = trips.fields[1]
        self.lists = StopLists(
            of_trip, self.patterns.sizes(read_array(self.patterns, int(of_trip.max()) + 1))
        )
        self.lengths = self.patterns.sizes(self.lists.lengths[of_trip[stints]])
        stops = read_piece(self.patterns, self.lists.slots, known)
        self.lists.learn_stops(stops.codes)
        self.stops = stops.take(ranges(self.lists.offsets[of_trip[stints]], self.lengths))

    def read_waits(self) -> Ints:
        variants = self._read_variants(self.profiles)
        return read_integers(self.profiles, variants.context()).astype(np.int32)[
            variants.cells_of(self.stints)
        ]

    def read_cells(self) -> Column:
        variants = self._read_variants(self.patterns)
        cells = read_piece(self.patterns, variants.context(), self.known)
        if len(cells.values) == 1:
            return Column(np.zeros(len(self.stops.codes), np.uint8), cells.values)
        return cells.take(variants.cells_of(self.stints))

    def _read_variants(self, source: Source) -> Variants:
        if not source.scalar():
            return Variants(self.lists.of_trip, self.lists)
        variants = Variants(read_codes(source, self.trips), self.lists)
        source.sizes(variants.lengths)
        self.trips.add(variants.of_trip)
        return variants


def _times(spellings: list[Column], waits: list[Ints], starts: Ints, lengths: Ints) -> list[Column]:
    """Add each stint's waits up, along its rows and across its clocks."""
    if not waits:
        return []
    offsets = np.concatenate([[0], np.cumsum(lengths)])
    batches: list[list[Column]] = [[] for _ in waits]
    for stints in np.array_split(np.arange(len(starts)), min(len(starts), offsets[-1] // _BATCH_ROWS + 1)):
        rows = slice(offsets[stints[0]], offsets[stints[-1] + 1])
        sizes = lengths[stints] * len(waits)
        steps = np.column_stack([each[rows] for each in waits]).ravel()
        times = running_sums(steps, ranges(0 * sizes, sizes) == 0) + np.repeat(starts[stints], sizes)
        for batch, spelling, seconds in zip(batches, spellings, times.reshape(-1, len(waits)).T, strict=True):
            spelling = Column(spelling.codes[rows], spelling.values)
            batch.append(
                numerals.spelled(numerals.Numerals(spelling, seconds, numerals.no_tail(len(seconds))))
            )
    return [Column.concat(batch) for batch in batches]
