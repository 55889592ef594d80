"""The file that ties each folded trip's old id to its template and start time."""

from pathlib import Path

import pyarrow as pa

from ttcompress.common.errors import FeedError
from ttcompress.common.options import Options
from ttcompress.files.members import file_member
from ttcompress.gtfs.reader import TableFile
from ttcompress.report.tables import check_extension, read_parquet
from ttcompress.tables.table import Column, Table
from ttcompress.timetable.expand import ID_MAP_COLUMNS


def as_arrow(id_map: Table) -> pa.Table:
    return pa.table({name: column.cells() for name, column in id_map.columns.items()})


def read_id_map(path: Path, feed_name: str, options: Options) -> Table:
    """The rows for one feed. A batch's map tells its feeds apart in a `feed` column."""
    check_extension(path, "--id-map")
    if not path.is_file():
        raise FeedError(f"{path}: no such file")
    if path.suffix.lower() == ".csv":
        columns = TableFile(path.name, file_member(path, path.name), "--id-map", options).read().columns
    else:
        stored = read_parquet(path)
        texts = [field.name for field in stored.schema if field.type in (pa.string(), pa.large_string())]
        columns = {
            name: Column.encode(stored[name].cast(pa.string()).combine_chunks().fill_null(""))
            for name in texts
        }
    for name in ID_MAP_COLUMNS:
        if name not in columns:
            raise FeedError(f"{path}: lacks the text column {name}, so it is no id map")
    table = Table(str(path), columns)
    if "feed" not in table or len(table["feed"].values) < 2:
        return table
    own = table["feed"].where(lambda name: name == feed_name.removesuffix(".min"))
    if not own.any():
        raise FeedError(f"{path}: holds several feeds, and none is called {feed_name.removesuffix('.min')}")
    return table.take(own)
