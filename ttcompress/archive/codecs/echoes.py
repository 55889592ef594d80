"""A column as its departure from the base's. A row's *hint* is the value of the row that it links to."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from ttcompress.archive.codecs import numerals
from ttcompress.archive.codecs.allowance import BYTE, PYTHON_ROW
from ttcompress.archive.codecs.context import Context, differences, running_sums
from ttcompress.archive.codecs.integers import read_integers, write_integers
from ttcompress.archive.codecs.links import followed
from ttcompress.archive.codecs.streams import Coded, Source, cheapest, require, scalars, sequence
from ttcompress.archive.codecs.texts import (
    Known,
    looked_up,
    ranks,
    read_numerals,
    read_text,
    write_numerals,
    write_text,
)
from ttcompress.tables.arrays import Ints, Mask
from ttcompress.tables.table import Column

_AS_THEY_ARE, _FROM_HINTS, _FROM_HINTS_AND_NEIGHBOURS = range(3)
_TEXT, _DECIMALS = range(2)
_MOSTLY = 0.8  # when this share of the hints is right, they are used without a trial
_WORTH_A_SECOND_FORM = 16  # bytes


def write_shifts(numbers: Ints, before: Ints, links: Ints, context: Context) -> Coded:
    """Integers, of which `before` are the base's."""
    numbers, hints, held = numbers.astype(np.int64), followed(before, links), links >= 0
    shifts = (numbers - hints)[held]
    hinted = context.having(hints)
    shifted = write_integers(shifts, hinted.take(held))
    ways = [sequence(scalars(_FROM_HINTS), shifted, write_integers(numbers[~held], context.take(~held)))]
    if not held.all():
        rises = write_integers(differences(numbers, context.restarts())[~held], context.take(~held))
        ways.append(sequence(scalars(_FROM_HINTS_AND_NEIGHBOURS), shifted, rises))
    if np.count_nonzero(shifts == 0) < _MOSTLY * len(numbers) and ways[0].cost > _WORTH_A_SECOND_FORM:
        ways.append(sequence(scalars(_AS_THEY_ARE), write_integers(numbers, hinted)))
    return cheapest(ways)


def read_shifts(source: Source, before: Ints, links: Ints, context: Context) -> Ints:
    context.pay(source)
    form, hints, held = source.scalar(), followed(before, links), links >= 0
    require(form <= _FROM_HINTS_AND_NEIGHBOURS, "unknown shift form")
    hinted = context.having(hints)
    if form == _AS_THEY_ARE:
        return read_integers(source, hinted)
    numbers = hints.copy()
    numbers[held] += read_integers(source, hinted.take(held))
    numbers[~held] = read_integers(source, context.take(~held))
    return numbers if form == _FROM_HINTS else running_sums(numbers, held | context.restarts())


def write_echo(
    column: Column, before: Column, links: Ints, context: Context, known: Known, *, cut: bool = False
) -> Coded:
    """Strings, of which `before` are the base's."""

    def restated(rows: Mask) -> Iterator[Coded]:
        if not rows.any():
            yield Coded()
            return
        rest, hints = column.take(rows).compacted(), _Hints(before, links[rows], context.take(rows))
        text = write_text(rest, hints.context, [before.values, *known], cut=cut)
        yield sequence(scalars(_TEXT), text)
        if text.cost > _WORTH_A_SECOND_FORM and hints.links.max() >= 0:
            for scale, reading in numerals.decimal_readings(rest).items():
                write = partial(hints.write_numbers, scale)
                yield sequence(scalars(_DECIMALS, scale), write_numerals(reading, hints.as_field(), write))

    held = links >= 0
    differs = column.positions_in(before.values) != followed(before.codes, links)
    flags = write_integers(differs[held].astype(np.int64), context.take(held))
    if not differs[held].any():
        return sequence(scalars(0), cheapest(restated(~held)))
    ways = [sequence(scalars(1), flags, cheapest(restated(differs | ~held)))]
    if np.count_nonzero(differs[held]) > (1 - _MOSTLY) * len(links) and flags.cost > _WORTH_A_SECOND_FORM:
        ways.append(sequence(scalars(2), cheapest(restated(np.ones(len(links), np.bool_)))))
    return cheapest(ways)


def read_echo(source: Source, before: Column, links: Ints, context: Context, known: Known) -> Column:
    """The column comes back compacted."""
    context.pay(source)
    form, restated = source.scalar(), links < 0
    require(form <= 2, "unknown echo form")
    if form == 1:
        restated[links >= 0] = read_integers(source, context.take(links >= 0)) != 0
    restated |= form == 2
    if not restated.any():
        return looked_up(source, before.codes[links], before.values)
    source.allowance.spend(before.values.nbytes * BYTE)
    hints = _Hints(before, links[restated], context.take(restated))
    if (form := source.scalar()) == _TEXT:
        rest = read_text(source, hints.context, [before.values, *known])
    else:
        require(form == _DECIMALS and (scale := source.scalar()) <= numerals.DIGITS, "unknown echo form")
        source.allowance.spend(len(hints.used.values) * PYTHON_ROW)
        read = read_numerals(source, hints.as_field(), partial(hints.read_numbers, scale))
        rest = numerals.spelled(read, source.allowance)
    places = followed(before.codes, links)
    places[restated] = rest.codes.astype(np.int64) + len(before.values)
    return looked_up(source, places, before.values, rest.values)


class _Hints:
    """Those of the rows that are stated anew."""

    def __init__(self, before: Column, links: Ints, context: Context) -> None:
        held = links >= 0
        self.used = before.take(links[held]).compacted()
        self.links = np.where(held, np.cumsum(held) - 1, -1)
        # Sorted by their old ids, renumbered ids count upwards.
        self.context = context.having(followed(ranks(self.used)[1], self.links))

    def as_field(self) -> Context:
        """The links ride along as the last field, so that they follow any choice of rows."""
        return self.context.having(self.links)

    def write_numbers(self, scale: int, numbers: Ints, rows: Context) -> Coded:
        return write_shifts(numbers, *self._numbers(scale, rows))

    def read_numbers(self, scale: int, source: Source, rows: Context) -> Ints:
        return read_shifts(source, *self._numbers(scale, rows))

    def _numbers(self, scale: int, rows: Context) -> tuple[Ints, Ints, Context]:
        *fields, links = rows.fields
        return numerals.Decimals(self.used).at(scale).numbers, links, Context(rows.size, fields)
