"""About how many bytes a column takes in the best of the archive's forms."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ttcompress.tables.arrays import Ints, changes, factorize, joined, to_ints

CONTEXTS = 0.9
"""What is left of these bytes once the archive has tried the other columns as predictors."""

_QUICK = pa.Codec("zstd", 1)
_FRAME = 12  # bytes that zstd adds
_LZMA = 0.9  # of zstd's bytes
_LEARNING = 0.9  # a coder gains from what it has seen, so bytes grow as this power of the length
_PLACE = 0.5  # of an id's bytes, to say where it stands in another file
_FEW = 30  # values, in which no counter is worth finding
_WIDEST = 80  # bytes of a value that is worth lining up with others


def packed(data: bytes) -> float:
    return _LZMA * max(0, _QUICK.compress(data).size - _FRAME)


def growth(scale: float) -> float:
    """The bytes of a whole that is `scale` times as long as its sample, over those of the sample."""
    return float(scale**_LEARNING)


def entropy(symbols: Ints) -> float:
    """In bytes, of small numbers that are not negative."""
    counts = np.bincount(symbols)
    counts = counts[counts > 0]
    return float(counts @ np.log2(len(symbols) / counts)) / 8


def error_bytes(errors: np.ndarray) -> float:
    """Numbers around 0: their lengths in bits are coded, and the bits are noise."""
    lengths = np.frexp(errors)[1].clip(0)
    return entropy(lengths) + float(lengths.sum()) / 8


def number_bytes(numbers: Ints) -> float:
    """As they are, or each from the one before."""
    if len(numbers) < 2:
        return len(numbers)
    numbers = numbers.astype(np.int64)
    numbers //= 60 if not (numbers % 60).any() else 1  # whole minutes
    steps = numbers[1:] - numbers[:-1]
    return min(_packed_numbers(numbers), _packed_numbers(steps), error_bytes(steps))


def code_bytes(codes: Ints) -> float:
    """Numbered as they appear, so that a new one costs little."""
    is_new = changes(np.maximum.accumulate(codes))
    if is_new.all():
        return 0
    codes = codes.astype(np.int64)
    return min(_packed_numbers((codes + 1) * ~is_new), _packed_numbers(codes[1:] - codes[:-1]))


def _packed_numbers(numbers: Ints) -> float:
    zigzag = numbers << 1 ^ numbers >> 63
    return packed(zigzag.astype(np.min_scalar_type(zigzag.max())).tobytes())


def text_bytes(values: pa.Array) -> float:
    """One after another; or lined up, which finds counters and digits as a split into numerals does."""
    text, width = joined(values), int(to_ints(pc.binary_length(values)).max(initial=0))
    if len(values) < _FEW or not 0 < width <= _WIDEST:
        return packed(text)
    rows = np.frombuffer(joined(pc.ascii_lpad(values, width, " ")), np.uint8).reshape(-1, width)
    steps = np.diff(rows, axis=0).T.tobytes()
    return min(packed(text), packed(rows.T.tobytes()), width + packed(steps))


def column_bytes(cells: pa.Array, scale: float, *, known: bool = False) -> float:
    """Of a column `scale` times as long as `cells`. The values of a `known` one stand in another file."""
    codes, values = factorize(cells)
    if len(values) < 2:
        return len(joined(values))
    # New values keep coming at the rate of the sample's second half.
    late = 1 - (int(codes[: len(codes) // 2].max()) + 1) / len(values)
    distinct = text_bytes(values) * (_PLACE if known else 1) * (1 + 2 * late * (scale - 1))
    return growth(scale) * code_bytes(codes) + distinct
