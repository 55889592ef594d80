"""A column as its departure from the base's. A row's *hint* is the value of the row that it links to."""

from functools import cached_property, partial

import numpy as np

from ttcompress.archive.codecs import numerals
from ttcompress.archive.codecs.allowance import BYTE, PYTHON_ROW
from ttcompress.archive.codecs.context import Context, differences, running_sums
from ttcompress.archive.codecs.integers import read_integers, write_integers
from ttcompress.archive.codecs.links import followed
from ttcompress.archive.codecs.plain import array_cost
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
_NONE_DIFFER, _SOME_DIFFER, _ALL_DIFFER = range(3)
_TEXT, _DECIMALS = range(2)
_MOSTLY = 0.8  # when this share of the hints is right, they are used without a trial
_WORTH_A_SECOND_FORM = 40  # bytes


def write_shifts(numbers: Ints, before: Ints, links: Ints, context: Context) -> Coded:
    """Integers, of which `before` are the base's."""
    context = context.quick()
    numbers, hints, held = numbers.astype(np.int64), followed(before, links), links >= 0
    shifts = (numbers - hints)[held]
    hinted, rises = context.having(hints), differences(numbers, context.restarts())[~held]
    form, fresh = min(
        (_FROM_HINTS, numbers[~held]),
        (_FROM_HINTS_AND_NEIGHBOURS, rises),
        key=lambda way: _rough_cost(way[1]),
    )
    ways = [
        sequence(
            scalars(form),
            write_integers(shifts, hinted.take(held)),
            write_integers(fresh, context.take(~held)),
        )
    ]
    if ways[0].cost > _WORTH_A_SECOND_FORM and np.count_nonzero(shifts == 0) < _MOSTLY * len(numbers):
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

    def restate(rows: Mask) -> Coded:
        if not rows.any():
            return Coded()
        hints = _Hints(before, links[rows], context.take(rows))
        return hints.write(column.take(rows).compacted(), [before.values, *known], cut)

    context, held = context.quick(), links >= 0
    differs = held & (column.positions_in(before.values) != followed(before.codes, links))
    if not differs.any():
        return sequence(scalars(_NONE_DIFFER), restate(~held))
    ways = []
    if np.mean(differs[held]) <= _MOSTLY:
        flags, rest = (
            write_integers(differs[held].view(np.uint8), context.take(held)),
            restate(differs | ~held),
        )
        ways.append(sequence(scalars(_SOME_DIFFER), flags, rest))
        # Where only the spelling changed, it costs more to say which rows differ than to restate all.
        if flags.cost < rest.cost + _WORTH_A_SECOND_FORM:
            return ways[0]
    return cheapest([*ways, sequence(scalars(_ALL_DIFFER), restate(np.ones(len(links), np.bool_)))])


def read_echo(source: Source, before: Column, links: Ints, context: Context, known: Known) -> Column:
    """The column comes back compacted."""
    context.pay(source)
    form, restated = source.scalar(), links < 0
    require(form <= _ALL_DIFFER, "unknown echo form")
    if form == _SOME_DIFFER:
        restated[links >= 0] = read_integers(source, context.take(links >= 0)) != 0
    restated |= form == _ALL_DIFFER
    if not restated.any():
        places = before.codes[links]
        return before if np.array_equal(places, before.codes) else looked_up(source, places, before.values)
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

    def write(self, column: Column, known: Known, cut: bool) -> Coded:
        def rough_cost(scale: int) -> float:
            _, numbers, tail = readings[scale]
            shifts = numbers - followed(self._decimals.numbers(scale), self.links)
            return _rough_cost(shifts) + array_cost(tail.codes) + tail.values.nbytes / 4

        ways = []
        if readings := numerals.decimal_readings(column) if np.mean(self.links >= 0) > 1 - _MOSTLY else {}:
            scale = min(readings, key=rough_cost)
            numbers = write_numerals(readings[scale], self.as_field(), partial(self.write_numbers, scale))
            ways.append(sequence(scalars(_DECIMALS, scale), numbers))
        # As text, each distinct value takes some bits even at best.
        if not ways or ways[0].cost > _WORTH_A_SECOND_FORM + len(column.values) / 2:
            ways.append(sequence(scalars(_TEXT), write_text(column, self.context, known, cut=cut)))
        return cheapest(ways)

    def write_numbers(self, scale: int, numbers: Ints, rows: Context) -> Coded:
        return write_shifts(numbers, *self._numbers(scale, rows))

    def read_numbers(self, scale: int, source: Source, rows: Context) -> Ints:
        return read_shifts(source, *self._numbers(scale, rows))

    def _numbers(self, scale: int, rows: Context) -> tuple[Ints, Ints, Context]:
        *fields, links = rows.fields
        return self._decimals.numbers(scale), links, Context(rows.size, fields)

    @cached_property
    def _decimals(self) -> numerals.Decimals:
        return numerals.Decimals(self.used)


def _rough_cost(numbers: Ints) -> float:
    return min(array_cost(numbers), array_cost(differences(numbers)))
