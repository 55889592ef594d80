"""A table as the rows that it shares with the base's, and a table of the fresh ones."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from ttcompress.archive.codecs.context import Context
from ttcompress.archive.codecs.echoes import read_shifts, write_shifts
from ttcompress.archive.codecs.links import read_links, write_links
from ttcompress.archive.codecs.streams import Coded, Source, require, scalars, sequence
from ttcompress.archive.codecs.texts import looked_up
from ttcompress.archive.models import row_order
from ttcompress.archive.models.grid import Grid, read_outline, write_outline
from ttcompress.archive.models.row_order import Ordered
from ttcompress.archive.models.tables import (
    COORDINATES,
    Role,
    names_ids,
    pick,
    read_pieces,
    write_pieces,
    writing_order,
)
from ttcompress.archive.patches.alignment import Pair, align, bridged, likeness
from ttcompress.archive.patches.pieces import Model, Names, old_piece, read_modelled, write_modelled
from ttcompress.tables.arrays import Ints
from ttcompress.tables.table import Column

_WORTH_LINKING = 0.05  # of the rows
_EDITED = 0.5  # a row that keeps this share of its bits, and its place, is an old one with changes
_RELATED = 0.3  # a row with less in common is cheaper as a fresh one


def write_table_patch(table: Ordered, base: Ordered, names: Names) -> Coded | None:
    """None if the tables have too little in common."""
    grid, outline, order = table.grid, table.grid.outline, writing_order(table.grid.outline)
    columns = [piece.compacted() for piece in grid.pieces]
    models = {
        number: Model.of(columns[number], outline.name(number), old, base.grid.pieces[old], names)
        for number in order
        if (old := old_piece(outline, base.grid.outline, number)) is not None
    }
    links = _links(grid, models)
    held = links >= 0
    if np.count_nonzero(held) <= _WORTH_LINKING * grid.size:
        return None

    parts = [write_outline(outline), scalars(grid.size), write_links(links)]
    context, left, known = Context(int(held.sum())), list(range(outline.pieces)), list(names.known)
    remembered = [number for number in order if Role(outline.name(number), columns[number]).remembered]
    for number in order:
        column = columns[number].take(held).compacted()
        coded = write_modelled(column, outline.name(number), models.get(number), links[held], context, names)
        parts += [pick(left, number), scalars(number in remembered), coded]
        context.add(column.codes)
        known += [column.values] * (number in remembered)
    if not held.all():
        parts.append(write_pieces(grid.take(np.flatnonzero(~held)), known))
    for number in remembered:
        old_column = models[number].original if number in models else None
        names.remember(columns[number], old_column, links, outline.name(number))
    return sequence(*parts, write_places(table.places, base.places, links))


def read_table_patch(source: Source, base: Ordered, names: Names) -> Ordered:
    outline, size = read_outline(source), source.count()
    links = read_links(source, size, base.grid.size)
    held = links >= 0
    context, left, known = Context(int(held.sum())), list(range(outline.pieces)), list(names.known)
    require(context.size, "a patch links no row")
    pieces, remembered, shared = {}, {}, links[held]
    while left:
        number, is_remembered = left.pop(source.scalar()), source.scalar()
        pieces[number], old = read_modelled(source, base.grid.pieces, shared, context, names)
        context.add(pieces[number].codes)
        if is_remembered:
            remembered[number] = old
            known.append(pieces[number].values)
    if context.size < size:
        fresh = read_pieces(source, outline, size - context.size, known)
        pieces = {number: _merged(source, held, pieces[number], fresh.pieces[number]) for number in pieces}
    for number, old in remembered.items():
        names.remember(pieces[number], old, links)
    grid = outline.filled([pieces[number] for number in range(outline.pieces)])
    return Ordered(grid, read_places(source, base.places, links))


def write_places(places: Ints | None, before: Ints | None, links: Ints) -> Coded:
    if places is None or before is None:
        return row_order.write_places(places)
    return sequence(scalars(1), write_shifts(places, before, links, Context(len(links))))


def read_places(source: Source, before: Ints | None, links: Ints) -> Ints | None:
    if before is None:
        return row_order.read_places(source, len(links))
    return read_shifts(source, before, links, Context(len(links))) if source.scalar() else None


def _merged(source: Source, held: np.ndarray, linked: Column, fresh: Column) -> Column:
    Context(len(held)).pay(source)
    places = np.empty(len(held), np.int32)
    places[held], places[~held] = linked.codes, fresh.codes.astype(np.int32) + len(linked.values)
    return looked_up(source, places, linked.values, fresh.values)


def _links(grid: Grid, models: Mapping[int, Model]) -> Ints:
    cores = {grid.outline.name(number): number for number in models if number % 2 == 0}
    pairs = {name: Pair.of(grid.pieces[number], models[number].renamed) for name, number in cores.items()}
    shared = {name: pair for name, pair in pairs.items() if pair.is_shared}
    links = align(grid.size, _keys(shared, grid.size))
    if any(lat in pairs for lat, _ in COORDINATES):
        return bridged(links, list(pairs.values()), _EDITED)
    alike = likeness(links, list(shared.values())) >= _RELATED
    return bridged(np.where(alike, links, -1), list(shared.values()), _EDITED)


def _keys(shared: Mapping[str, Pair], size: int) -> Iterator[Sequence[Pair]]:
    """Whole rows; rows without their ids; places; and the columns that tell most rows apart by themselves."""
    yield list(shared.values())
    unnamed = [pair for name, pair in shared.items() if not names_ids(name)]
    if sum(pair.weight for pair in unnamed) >= np.log2(size):
        yield unnamed
    yield from ([shared[lat], shared[lon]] for lat, lon in COORDINATES if lat in shared and lon in shared)
    if "shape_pt_lat" not in shared:
        telling = (pair for pair in shared.values() if pair.weight >= np.log2(len(pair.old) / 3))
        yield from ([pair] for pair in sorted(telling, key=lambda pair: -pair.weight)[:3])
