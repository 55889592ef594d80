"""The other files in an archive, which stores tables column by column."""

import pyarrow as pa

from ttcompress.estimates.archive.costs import CONTEXTS, column_bytes, packed
from ttcompress.estimates.samples import first_rows, parsed
from ttcompress.files.members import Member
from ttcompress.gtfs import spec

_SAMPLED, _MOST_SAMPLED = 24_000, 160_000  # bytes
_SMALL = 2**13  # bytes of a table that gains little from its columns
_SMALL_SHARE = 0.8  # of its deflated bytes, as small files are compressed together
_GEOJSON = 0.45  # of its bytes as text, since its coordinates are stored as a path
_DEFINED_IN = {"trip_id": spec.TRIPS, "stop_id": "stops.txt", "route_id": "routes.txt"}


def file_bytes(member: Member) -> float:
    """Judged by its start."""
    name = member.name.lower()
    if member.size <= _SMALL and member.stored_size < member.size:
        return _SMALL_SHARE * member.stored_size
    if name.endswith((".txt", ".csv")) and member.size > _SMALL and (size := _table_bytes(member)):
        return size
    start = member.start(_SAMPLED)
    size = packed(start) * member.size / max(1, len(start))
    return size * _GEOJSON if name.endswith(".geojson") else size


def _table_bytes(member: Member) -> float:
    """0 if it is no table."""
    # A long table repeats itself further apart than a short sample shows.
    text = first_rows(member, min(max(_SAMPLED, member.size // 4), _MOST_SAMPLED))
    try:
        columns = parsed(text)
    except pa.ArrowInvalid:
        return 0
    size, scale, earlier = 0.0, member.size / max(1, len(text)), list[pa.Array]()
    for name, cells in columns.items():
        if not any(map(cells.equals, earlier)):
            size += column_bytes(cells, scale, known=_is_known(member.name, name))
        earlier.append(cells)
    return CONTEXTS * size


def _is_known(file: str, name: str) -> bool:
    return any(name.endswith(ending) and file != home for ending, home in _DEFINED_IN.items())
