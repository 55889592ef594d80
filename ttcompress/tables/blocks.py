"""Stream a file as blocks of whole lines, and parse each with Arrow where that is safe."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from ttcompress.common.limits import Limits
from ttcompress.tables.arrays import narrow, slices, to_ints
from ttcompress.tables.header import Header
from ttcompress.tables.table import Column

Result = TypeVar("Result")

_THREADS = 2
_CODED_TEXT = pa.dictionary(pa.int32(), pa.string())


def whole_lines(chunks: Iterable[bytes], limits: Limits, place: str) -> Iterator[bytes]:
    """The same bytes, cut at line ends."""
    rest = b""
    for chunk in chunks:
        data = rest + chunk
        # Hop along in strides of the limit: each must hold a line end.
        start = 0
        while len(data) - start > limits.line + 1:
            stride_end = start + limits.line + 1
            start = _after_last_line_end(data, start, stride_end)
            if not start:
                limits.check("line", limits.line + 1, place)
        # A final CR may be half of a CRLF.
        cut = _after_last_line_end(data, 0, len(data) - data.endswith(b"\r"))
        if cut:
            yield data[:cut]
        rest = data[cut:]
    if rest:
        yield rest


def _after_last_line_end(data: bytes, start: int, stop: int) -> int:
    newline = data.rfind(b"\n", start, stop)
    return max(newline, data.rfind(b"\r", max(newline, start), stop)) + 1


def worked_ahead(work: Callable[[bytes], Result], blocks: Iterable[bytes]) -> Iterator[tuple[bytes, Result]]:
    """Each block with its result, in order. Threads do the work while the next blocks are inflated."""
    pending: deque[tuple[bytes, Future[Result]]] = deque()
    with ThreadPoolExecutor(_THREADS) as threads:
        for block in blocks:
            pending.append((block, threads.submit(work, block)))
            if len(pending) > _THREADS:
                block, result = pending.popleft()
                yield block, result.result()
        for block, result in pending:
            yield block, result.result()


def parse_regular(block: bytes, header: Header) -> dict[str, Column] | None:
    """The block's columns, if each of its lines is one well-formed row. Otherwise None."""
    if not block or (b'"' in block and not _is_well_quoted(block, header.delimiter)):
        return None
    try:
        columns = parse(block, header)
    except pa.ArrowInvalid:
        return None
    line_end = ord(header.line_end[-1])
    lines = np.count_nonzero(np.frombuffer(block, np.uint8) == line_end) + (block[-1] != line_end)
    return columns if len(columns[header.names[0]].codes) == lines else None


def parse(block: bytes, header: Header) -> dict[str, Column]:
    keys = [str(number) for number in range(len(header.names))]
    table = csv.read_csv(
        pa.BufferReader(block),
        csv.ReadOptions(column_names=keys, use_threads=False, block_size=len(block) + 1),
        csv.ParseOptions(delimiter=header.delimiter, quote_char=b'"' in block and '"'),
        csv.ConvertOptions(column_types=dict.fromkeys(keys, _CODED_TEXT), check_utf8=False, null_values=[]),
    )
    columns = {}
    for name, chunks in zip(header.names, table.columns, strict=True):
        parts = [Column(narrow(to_ints(c.indices), len(c.dictionary)), c.dictionary) for c in chunks.chunks]
        columns[name] = parts[0] if len(parts) == 1 else Column.concat([Column.of([]), *parts])
    return columns


def _is_well_quoted(block: bytes, delimiter: str) -> bool:
    """Arrow reads a stray quote without complaint, and wrongly."""
    ends = delimiter + r"\r\n"
    cell = rf'(?:"(?:[^"]|"")*"|[^"{ends}]*)'
    whole = slices(block, np.array([0, len(block)]))
    return bool(pc.match_substring_regex(whole, rf"\A{cell}(?:[{ends}]{cell})*\z")[0].as_py())
