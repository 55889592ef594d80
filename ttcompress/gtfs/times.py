"""Columns of clock times as seconds. Each distinct time is parsed once."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ttcompress.tables.arrays import Ints, looked_up, text_array, to_arrow, to_ints, to_mask
from ttcompress.tables.table import Column

BLANK = -1
UNREADABLE = -2

_TIME = r"\A[0-9]{1,5}:[0-5][0-9](:[0-5][0-9])?\z"


def seconds(column: Column) -> Ints:
    """For each row: seconds, BLANK or UNREADABLE."""
    if len(column.codes) < len(column.values):
        return parse_times(column.cells())
    return looked_up(parse_times(column.values), column.codes)


def parse_times(values: pa.Array) -> Ints:
    """clock.parse_time, for a whole array of text or bytes."""
    is_time = to_mask(pc.match_substring_regex(values, _TIME))
    times = values.filter(to_arrow(is_time))
    digits = to_ints(pc.replace_substring(times, ":", "").cast(pa.string()).cast(pa.int32()))
    digits = np.where(to_ints(pc.count_substring(times, ":")) == 1, digits * 100, digits)
    parsed = np.where(to_ints(pc.binary_length(values)) == 0, BLANK, UNREADABLE).astype(np.int32)
    parsed[is_time] = digits // 10_000 * 3600 + digits // 100 % 100 * 60 + digits % 100
    return parsed


def format_times(times: Ints) -> pa.Array:
    """clock.format_time, for a whole array."""
    hours, rest = np.divmod(times, 3600)
    parts = [
        pc.ascii_lpad(to_arrow(part).cast(pa.string()), 2, "0") for part in (hours, *np.divmod(rest, 60))
    ]
    return pc.binary_join_element_wise(*parts, text_array([":"])[0])


def time_column(times: Ints) -> Column:
    distinct = Column.encode(to_arrow(times))
    return Column(distinct.codes, format_times(to_ints(distinct.values)))
