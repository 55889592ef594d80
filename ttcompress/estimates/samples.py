"""Read and spell samples of a table quickly, and judge the whole from how they deflate."""

from collections.abc import Callable, Collection, Iterable

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from ttcompress.files.deflate_libraries import deflated
from ttcompress.files.members import Member
from ttcompress.files.zip_writer import NORMAL_LEVEL
from ttcompress.tables.arrays import Ints, joined, ranges, text_array

WINDOW = 2**15
"""The bytes that deflate looks back."""
STRONG_LEVEL = 10
"""That of --compact."""

_FULL_WINDOW = 1.25  # the stronger search gains more once the window has filled
_TRIAL_ROWS = 64
_MOST_READ = 2**23  # bytes of a file
_COMMA, _LINE_END, _NOTHING = text_array([",", "\n", ""])


def first_rows(member: Member, size: int = _MOST_READ) -> bytes:
    """The whole lines in the first `size` bytes."""
    text = member.start(size)
    return text if len(text) == member.size else text[: text.rfind(b"\n") + 1]


def parsed(text: bytes, numbers: Collection[str] = ()) -> dict[str, pa.Array]:
    """The columns of a file in the spec's form. Rows of the wrong length are left out."""
    header = text[: text.find(b"\n")].decode("utf-8-sig", "replace")
    names = [name.strip('"\r ').lower() for name in header.split(",")]
    table = csv.read_csv(
        pa.py_buffer(text),
        csv.ReadOptions(column_names=names, skip_rows=1, use_threads=False, block_size=len(text) + 1),
        csv.ParseOptions(invalid_row_handler=lambda row: "skip"),
        csv.ConvertOptions(
            column_types={name: pa.float64() if name in numbers else pa.string() for name in names},
            check_utf8=False,
        ),
    )
    return {name: column.chunk(0) for name, column in zip(names, table.columns, strict=True) if len(table)}


def spelled(columns: Iterable[pa.Array]) -> pa.Array:
    """Lines of CSV, without quotes, which deflate to almost nothing."""
    rows = pc.binary_join_element_wise(*(column.cast(pa.string()) for column in columns), _COMMA)
    return pc.binary_join_element_wise(rows, _NOTHING, _LINE_END).cast(pa.large_binary())


def trimmed(decimals: pa.Array) -> pa.Array:
    """Without the zeros that end their fractions."""
    short = pc.ascii_rtrim(pc.ascii_rtrim(decimals, "0"), ".")
    return pc.if_else(pc.match_substring(decimals, "."), short, decimals)


def stretches(count: int, number: int, length: int) -> Ints:
    """`number` evenly spaced stretches of `length` places among `count`, or all if they are no more."""
    if count <= number * length:
        return np.arange(count)
    firsts = (count - length) * np.arange(1, 2 * number, 2) // (2 * number)
    return ranges(firsts, np.full(number, length))


def deflated_size(text: bytes, level: int = NORMAL_LEVEL) -> int:
    return len(deflated(text, level)) if text else 0


def strong_share(text: bytes) -> float:
    """What is left of the deflated bytes at the level of --compact, which is too slow for more text."""
    start = text[:WINDOW]
    share = deflated_size(start, STRONG_LEVEL) / deflated_size(start) if text else 1
    return float(share**_FULL_WINDOW if len(text) > WINDOW else share)


def sampled_bytes(rows: int, spell: Callable[[Ints], pa.Array], number: int, *, strong: bool) -> float:
    """A table's deflated bytes, from `number` stretches. The first half of each only fills the window."""
    if not rows:
        return 0
    trial = stretches(rows, _TRIAL_ROWS, 1)
    half = WINDOW * len(trial) // len(joined(spell(trial))) + 1
    lines = spell(stretches(rows, number, 2 * half))
    if len(lines) == rows:
        size: float = deflated_size(joined(lines))
    else:
        firsts = range(0, len(lines), 2 * half)
        both, run_up = (
            sum(deflated_size(joined(lines[at : at + n])) for at in firsts) for n in (2 * half, half)
        )
        size = (both - run_up) * rows / (number * half)
    return (
        size * strong_share(joined(lines[number // 2 * 2 * half if len(lines) < rows else 0 :][: 2 * half]))
        if strong
        else size
    )
