"""Decimals, times and dates as integers, beside a *spelling* that gives their exact text back.

A spelling is a format, marked by a leading CR, or else the cell's own text. Nearly every cell of
a column has the same one, so it costs next to nothing, and an odd cell costs only itself.
"""

import re
from datetime import date
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ttcompress.archive.codecs.allowance import BYTE, CALL, PYTHON_ROW, Allowance
from ttcompress.archive.codecs.streams import require
from ttcompress.gtfs.calendar import parse_date
from ttcompress.gtfs.times import parse_times
from ttcompress.tables.arrays import (
    Ints,
    Mask,
    bytes_array,
    combine,
    factorize,
    first_of_each,
    to_arrow,
    to_ints,
    to_mask,
)
from ttcompress.tables.table import Column
from ttcompress.tables.writer import rendered_size

_FORMAT = b"\r"
DIGITS = 17  # so that second differences still fit 62 bits
_TENS = 10 ** np.arange(DIGITS + 2, dtype=np.int64)
_DECIMAL = r"\A-?[0-9]{1,17}(\.[0-9]+)?\z"
_NUMBER = re.compile(rb"-?\d{1,17}(\.\d+)?")
_TIME = re.compile(rb"\d+:\d\d(:\d\d)?")
_DATE = re.compile(rb"[12]\d{7}")
_EPOCH = date(1970, 1, 1).toordinal()
_EMPTY = bytes_array([b""])[0]


class Numerals(NamedTuple):
    spelling: Column
    numbers: Ints
    """For each row; 0 where it holds no number."""
    tail: Column
    """Decimal places beyond those in the number."""

    def take(self, rows: Ints) -> "Numerals":
        return Numerals(self.spelling.take(rows), self.numbers[rows], self.tail.take(rows))


def holds_number(spelling: Column) -> Mask:
    return to_mask(pc.starts_with(spelling.values, _FORMAT.decode()))[spelling.codes]


def readings(column: Column) -> list[Numerals]:
    """The ways in which most of a column's values are numbers. There may be none."""
    if _mostly(_TIME, column):
        return [times(column)]
    if _mostly(_DATE, column) and 2 * holds_number((days := _dates(column)).spelling).sum() > len(
        column.codes
    ):
        return [days]
    return list(decimal_readings(column).values())


def decimal_readings(column: Column) -> dict[int, Numerals]:
    """By their scale."""
    if not _mostly(_NUMBER, column):
        return {}
    decimals = Decimals(column)
    return {scale: decimals.at(scale) for scale in decimals.likely_scales()}


def _mostly(pattern: re.Pattern[bytes], column: Column) -> bool:
    """Whether most values match, and none could be taken for a format."""
    sample = [value for value in column.values[:: len(column.values) // 50 + 1].to_pylist() if value]
    if 2 * sum(pattern.fullmatch(value) is not None for value in sample) <= len(sample):
        return False
    return not pc.any(pc.starts_with(column.values, _FORMAT.decode())).as_py()


def times(column: Column) -> Numerals:
    parsed = parse_times(column.values)
    is_time = parsed >= 0
    text = column.values.filter(to_arrow(is_time))
    width = _padding(to_ints(pc.find_substring(text, ":")), _digit_count(parsed[is_time] // 3600))
    formats = Column.encode(to_arrow(width * 2 + to_ints(pc.count_substring(text, ":")) - 1))
    names = [_FORMAT + b"%c%d" % (b"mt"[each % 2], each // 2) for each in formats.values.to_pylist()]
    spelling = _merged(is_time, Column(formats.codes, bytes_array(names)), column.values)
    return Numerals(spelling, np.maximum(parsed, 0), no_tail(len(parsed))).take(column.codes)


def _dates(column: Column) -> Numerals:
    spellings, numbers = [], []
    for value in column.values.to_pylist():
        day = parse_date(value.decode()) if _DATE.fullmatch(value) else None
        spellings.append(_FORMAT + b"y" if day else value)
        numbers.append(day.toordinal() - _EPOCH if day else 0)
    spelling = column.respelled(bytes_array(spellings))
    return Numerals(spelling, np.array(numbers, np.int32)[column.codes], no_tail(len(column.codes)))


class Decimals:
    """A column's values taken apart, so that they can be read at any scale."""

    def __init__(self, column: Column) -> None:
        self.column = column
        self.is_decimal = to_mask(pc.match_substring_regex(column.values, _DECIMAL))
        text = column.values.filter(to_arrow(self.is_decimal)).cast(pa.large_string())
        self.negative = to_mask(pc.starts_with(text, "-"))
        halves = pc.split_pattern(pc.ascii_ltrim(text, "-"), ".")
        firsts = to_ints(halves.offsets)
        pieces = pa.concat_arrays([halves.values, bytes_array([b""]).cast(pa.large_string())])
        whole = pieces.take(to_arrow(firsts[:-1]))
        self.fraction = pieces.take(to_arrow(np.where(np.diff(firsts) == 2, firsts[:-1] + 1, firsts[-1])))
        self.whole = to_ints(whole.cast(pa.int64()))
        self.width, self.places = (to_ints(pc.binary_length(each)) for each in (whole, self.fraction))

    def likely_scales(self, finest: int = DIGITS) -> list[int]:
        if not len(self.places):
            return [0]
        room = DIGITS - int(np.quantile(self.width, 0.99, method="lower"))
        quantiles = np.quantile(self.places, [0.3, 0.9], method="lower")
        return sorted({min(int(places), room, finest) for places in quantiles})

    def numbers(self, scale: int) -> Ints:
        """Each row's value times 10^scale, cut off; 0 for one that is no decimal, or too long."""
        magnitudes = self._magnitudes(scale)[0] * (self.width + scale <= DIGITS)
        numbers = np.zeros(len(self.is_decimal), np.int64)
        numbers[self.is_decimal] = np.where(self.negative, -magnitudes, magnitudes)
        return numbers[self.column.codes]

    def _magnitudes(self, scale: int) -> tuple[Ints, Ints]:
        """Also their decimal parts."""
        kept = pc.binary_slice(self.fraction.cast(pa.large_binary()), 0, scale).cast(pa.large_string())
        parts = to_ints(pc.ascii_rpad(kept, max(scale, 1), "0").cast(pa.int64()))
        return np.where(self.width + scale <= DIGITS, self.whole, 0) * _TENS[scale] + parts, parts

    def at(self, scale: int) -> Numerals:
        """Each number is its value times 10^scale."""
        fraction, (magnitudes, parts) = self.fraction.cast(pa.large_binary()), self._magnitudes(scale)
        # A minus sign before nothing but zeros would be lost.
        fits = (self.width + scale <= DIGITS) & ~(self.negative & (magnitudes == 0))
        width = _padding(self.width, _digit_count(self.whole))
        places = _padding(np.minimum(self.places, scale), _places_needed(parts, scale))

        is_number = self.is_decimal.copy()
        is_number[self.is_decimal] = fits
        formats = Column.encode(to_arrow((width * 32 + places)[fits]))
        names = [_FORMAT + b"d%d.%d.%d" % (*divmod(each, 32), scale) for each in formats.values.to_pylist()]
        values, codes = self.column.values, self.column.codes
        spelling = _merged(is_number, Column(formats.codes, bytes_array(names)), values)
        numbers = np.zeros(len(values), np.int64)
        numbers[is_number] = np.where(self.negative, -magnitudes, magnitudes)[fits]
        tail = no_tail(len(values))
        if (self.places > scale).any():
            # At scale 0 the number has no point of its own, so the tail brings it.
            beyond = (
                pc.binary_slice(fraction, scale, 2**30)
                if scale
                else pc.replace_substring_regex(fraction, "(.+)", r".\1")
            )
            tail = _merged(is_number, Column.encode(beyond.filter(to_arrow(fits))), tail.cells())
        return Numerals(spelling, numbers, tail).take(codes)


def spelled(numerals: Numerals, allowance: Allowance) -> Column:
    """The text of each row. Each distinct one is made once."""
    spelling, numbers, tail = numerals
    keys = combine(factorize(to_arrow(numbers))[0], spelling.codes, tail.codes)
    rows = first_of_each(keys)
    spelling, numbers, tail = numerals.take(rows)
    allowance.spend(
        len(rows) * PYTHON_ROW + (rendered_size([spelling, tail]) + spelling.values.nbytes) * BYTE
    )
    texts = _texts(spelling, numbers.astype(np.int64), allowance)
    return Column.encode(pc.binary_join_element_wise(texts, tail.cells(), _EMPTY)).take(keys)


def _texts(spelling: Column, numbers: Ints, allowance: Allowance) -> pa.Array:
    pieces, sources = [spelling.values], spelling.codes.astype(np.int64)
    for code in np.flatnonzero(holds_number(Column(np.arange(len(spelling.values)), spelling.values))):
        allowance.spend(4 * CALL + len(numbers) + len(pieces))
        rows = np.flatnonzero(spelling.codes == code)
        sources[rows] = sum(map(len, pieces)) + np.arange(len(rows))
        pieces.append(_formatted(spelling.values[code].as_py()[1:], numbers[rows]))
    return pa.concat_arrays(pieces).take(to_arrow(sources))


def _formatted(form: bytes, numbers: Ints) -> pa.Array:
    if form == b"y":
        days = (date.fromordinal(number + _EPOCH) for number in numbers.tolist())
        return bytes_array([b"%04d%02d%02d" % (day.year, day.month, day.day) for day in days])
    sizes = [int(size) for size in form[1:].split(b".", 2)]
    require(form[:1] in b"tmd" and all(0 <= size <= DIGITS for size in sizes), "unknown spelling")
    if form.startswith(b"d"):
        return _decimal_texts(numbers, *sizes)
    clocks = [b"%0*d:%02d:%02d" % (sizes[0], n // 3600, n // 60 % 60, n % 60) for n in numbers.tolist()]
    return bytes_array(clocks if form.startswith(b"t") else [clock[:-3] for clock in clocks])


def _decimal_texts(numbers: Ints, width: int, least_places: int, scale: int) -> pa.Array:
    def digits(values: Ints, count: Ints, lead: str) -> pa.Array:
        # A leading 1 holds the zeros in place, and is then replaced.
        text = to_arrow(values + _TENS[count]).cast(pa.large_string())
        return pc.binary_replace_slice(text, 0, 1, lead)

    whole, parts = np.divmod(np.abs(numbers), _TENS[scale])
    places = np.maximum(_places_needed(parts, scale), least_places)
    fraction = pc.ascii_rtrim(digits(parts // _TENS[scale - places], places, "."), ".")
    body = digits(whole, np.maximum(_digit_count(whole), width), "")
    signs = bytes_array([b"", b"-"]).take(to_arrow((numbers < 0).view(np.uint8)))
    return pc.binary_join_element_wise(
        signs, *(each.cast(pa.large_binary()) for each in (body, fraction)), _EMPTY
    )


def _digit_count(naturals: Ints) -> Ints:
    return np.maximum(np.searchsorted(_TENS, naturals, side="right"), 1)


def _places_needed(parts: Ints, scale: int) -> Ints:
    needed = np.full(len(parts), scale)
    for zeros in range(1, scale + 1):
        needed -= parts % _TENS[zeros] == 0
    return needed


def _padding(written: Ints, needed: Ints) -> Ints:
    """The least number of digits to write: the column's usual one wherever that gives the right text."""
    usual = int(np.bincount(written[written > needed], minlength=1).argmax())
    return np.where(np.maximum(needed, usual) == written, usual, written)


def _merged(chosen: Mask, where_chosen: Column, otherwise: pa.Array) -> Column:
    rest = Column.encode(otherwise.filter(to_arrow(~chosen)))
    places = np.where(chosen, np.cumsum(chosen), chosen.sum() + np.cumsum(~chosen)) - 1
    return Column.concat([where_chosen, rest]).take(places)


def no_tail(size: int) -> Column:
    return Column(np.zeros(size, np.uint8), bytes_array([b""]))
