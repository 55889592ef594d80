"""Tell the reports and tables of an earlier run, which --resume may replace, from other people's files."""

import csv
import gzip
import zlib
from pathlib import Path

from ttcompress.common.errors import FeedError
from ttcompress.report.json_view import FORMAT
from ttcompress.report.tables import read_parquet

_OPENING = 2**12
_SIGNS = {".json": f'"{FORMAT}"', ".gz": f'"{FORMAT}"', ".html": "<title>ttcompress"}
# Of a report, a schedule and an id map.
_TELLING_COLUMNS = (
    {"feed", "source", "output", "folded_trips"},
    {"pattern", "headway", "length", "lower_bound"},
    {"trip_id", "template_trip_id", "start_time"},
)


def is_earlier_result(path: Path) -> bool:
    try:
        if not path.is_file():
            return False
        suffix = path.suffix.lower()
        with gzip.open(path) if suffix == ".gz" else path.open("rb") as file:
            opening = file.read(_OPENING).decode("latin-1")
        if suffix in _SIGNS:
            return _SIGNS[suffix] in opening
        columns = (
            next(csv.reader([opening.partition("\n")[0]]))
            if suffix == ".csv"
            else read_parquet(path).column_names
        )
    except (OSError, EOFError, zlib.error, csv.Error, FeedError):
        return False
    return any(telling.issubset(columns) for telling in _TELLING_COLUMNS)
