"""Bring cells into the spec's spelling. The work is per distinct value, not per row."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ttcompress.gtfs import spec
from ttcompress.tables.records import PADDING
from ttcompress.tables.table import Table


def tidied(table: Table, delimiter: str, quirks: set[str]) -> Table:
    """Trim cells, write times as HH:MM:SS and leave out rows with nothing in them.

    Adds to `quirks` what a strict reader would stumble on.
    """

    def respell(values: pa.Array, pattern: str, replacement: str, quirk: str | None) -> pa.Array:
        changed = pc.replace_substring_regex(values, pattern, replacement)
        if quirk and not changed.equals(values):
            quirks.add(quirk)
        return changed

    columns = {}
    filled = np.zeros(len(table), np.bool_)
    for name, column in table.columns.items():
        values = pc.utf8_trim(column.values, PADDING)
        if not spec.is_prose(name) and not values.equals(column.values):
            quirks.add("spaces around values")
        if name in spec.TIME_COLUMNS and table.name in spec.FILES:
            values = respell(values, r"^(\d{1,5}:[0-5]\d)$", r"\1:00", "times without seconds")
            values = respell(values, r"^(\d:[0-5]\d:[0-5]\d)$", r"0\1", None)
        if name in spec.DECIMAL_COLUMNS and delimiter != ",":
            values = respell(values, r"^(-?\d+),(\d+)$", r"\1.\2", "decimal commas")
        columns[name] = column.respelled(values)
        if not filled.all():
            filled |= columns[name].filled()

    table = table.replacing(columns)
    if filled.all():
        return table
    quirks.add("empty rows")
    lines = np.arange(2, len(table) + 2, dtype=np.int32) if table.lines is None else table.lines
    kept = {name: column.take(filled).compacted() for name, column in columns.items()}
    return Table(table.name, kept, lines[filled])
