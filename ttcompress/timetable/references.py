"""The trips that something else names. Their ids must last."""

from collections.abc import Iterable

from ttcompress.gtfs.references import Reference
from ttcompress.tables.arrays import Mask


def named_by_place(references: Iterable[Reference]) -> dict[str, Mask]:
    """For each column that names trips, such as "notices.txt (record_id)", which ones."""
    named: dict[str, Mask] = {}
    for reference in references:
        named[reference.place] = reference.named | named.get(reference.place, False)
    return named
