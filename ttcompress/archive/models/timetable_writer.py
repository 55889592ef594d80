"""Write trips.txt and stop_times.txt together: departure sets, stop lists, profiles and trip values."""

from collections.abc import Mapping
from itertools import pairwise

import numpy as np

from ttcompress.archive.codecs.codes import write_codes
from ttcompress.archive.codecs.context import Context
from ttcompress.archive.codecs.integers import write_integers
from ttcompress.archive.codecs.plain import write_array
from ttcompress.archive.codecs.streams import Coded, scalars, sequence
from ttcompress.archive.codecs.texts import Known
from ttcompress.archive.container import Part
from ttcompress.archive.models.departures import write_covers
from ttcompress.archive.models.row_order import write_places
from ttcompress.archive.models.stop_lists import StopLists, Variants
from ttcompress.archive.models.tables import piece_name, write_outline, write_piece
from ttcompress.archive.models.trips import Trips, id_ranks
from ttcompress.common.options import Effort
from ttcompress.progressions import Cover, cover_all
from ttcompress.tables.arrays import Ints, combine, first_of_each


def write_timetable(
    trips: Trips, out: Mapping[Part, list[Coded]], known: Known, effort: Effort
) -> list[Cover]:
    """Returns the cover of each departure set."""
    clock_pieces = [clock.piece for clock in trips.clocks]
    rest, patterns = out[Part.REST], out[Part.PATTERNS]
    rest += [
        write_outline(trips.grid),
        write_outline(trips.stop_grid),
        scalars(trips.id_piece, trips.stop_id_piece, trips.list_piece, len(clock_pieces), *clock_pieces),
    ]
    set_lists = trips.stop_list[first_of_each(trips.set)]
    patterns += [scalars(len(set_lists)), write_codes(set_lists, Context(len(set_lists)))]
    covers = _write_departures(trips, Context(len(set_lists), [set_lists]), out[Part.DEPARTURES], effort)

    context = Context(trips.size, [trips.set, trips.stop_list, trips.start])
    _write_trip_values(trips, context, out[Part.TRIP_VALUES], known)
    _write_stop_times(trips, context, out, known)
    rest.append(write_places(trips.places))
    return covers


def _write_departures(trips: Trips, sets: Context, out: list[Coded], effort: Effort) -> list[Cover]:
    distinct = first_of_each(combine(trips.set, trips.start))
    times = trips.start[distinct].tolist()
    bounds = [*first_of_each(trips.set[distinct]).tolist(), len(times)]
    covers = list(
        cover_all((times[first:stop] for first, stop in pairwise(bounds)), exact=False, effort=effort)
    )
    # Several trips of a set may leave at one time.
    out += [write_covers(covers, sets), write_array(np.diff(distinct, append=trips.size) - 1)]
    return covers


def _write_trip_values(trips: Trips, context: Context, out: list[Coded], known: Known) -> None:
    """The pieces of trips.txt, and each trip's place in the two files."""
    piece_count = len(trips.grid.pieces)
    places = {piece_count: trips.row, piece_count + 1: trips.stint}
    ranks = id_ranks(trips.ids)

    def turn(item: int) -> tuple[int, int]:
        if item in places:
            # A file that is sorted by id costs nothing once the ids are known. Otherwise its
            # order is what best predicts them.
            return (4 if _follows_ids(places[item], ranks) else 1), 0
        if piece_name(trips.grid, item) in ("service_id", "route_id", "direction_id"):
            return 0, 0
        core = trips.grid.pieces[item - item % 2]
        return (3 if item - item % 2 == trips.id_piece else 2), len(core.values)

    left = list(range(piece_count + 2))
    for item in sorted(left, key=turn):
        out.append(scalars(left.index(item)))
        left.remove(item)
        if item in places:
            out.append(write_integers(places[item], context))
            context.add(places[item])
            continue
        out.append(write_piece(trips.column(item), piece_name(trips.grid, item), context, known))
        for rank in ranks if item == trips.id_piece else ():
            context.add(rank)


def _follows_ids(places: Ints, ranks: list[Ints]) -> bool:
    def jumps(ordered: Ints) -> int:
        return int(np.count_nonzero(np.diff(ordered) != 1))

    return any(4 * jumps(places[np.argsort(rank, kind="stable")]) < jumps(places) for rank in ranks)


def _write_stop_times(trips: Trips, context: Context, out: Mapping[Part, list[Coded]], known: Known) -> None:
    grid, patterns = trips.stop_grid, out[Part.PATTERNS]
    holders = first_of_each(trips.stop_list)
    lists = StopLists(trips.stop_list, trips.lengths(holders))
    stops = grid.pieces[trips.list_piece].take(trips.stop_rows(holders)).compacted()
    patterns.append(write_array(lists.lengths))
    patterns.append(write_piece(stops, piece_name(grid, trips.list_piece), lists.slots, known))
    lists.learn_stops(stops.codes)

    def write_variants(cells: Ints, part: Part) -> Variants:
        variants = Variants(trips.variants(cells), lists)
        is_plain = len(variants.trips) == len(holders)
        out[part].append(
            scalars(0) if is_plain else sequence(scalars(1), write_codes(variants.of_trip, context))
        )
        if not is_plain:
            context.add(variants.of_trip)
        return variants

    for clock in trips.clocks:
        variants = write_variants(clock.waits, Part.PROFILES)
        out[Part.PROFILES].append(
            write_integers(clock.waits[trips.stop_rows(variants.trips)], variants.context())
        )

    spellings = {clock.piece: clock.spelling for clock in trips.clocks}
    for number, piece in enumerate(grid.pieces):
        if number not in (trips.stop_id_piece, trips.list_piece):
            piece = spellings.get(number, piece)
            variants = write_variants(piece.codes, Part.PATTERNS)
            cells = piece.take(trips.stop_rows(variants.trips))
            patterns.append(write_piece(cells, piece_name(grid, number), variants.context(), known))
