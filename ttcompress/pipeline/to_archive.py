"""One feed to an archive: pack, decode the result, and compare it with the input."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np

from ttcompress.archive.container import Part
from ttcompress.archive.models.trips import Trips
from ttcompress.archive.pack import Packed, pack
from ttcompress.archive.unpack import unpack
from ttcompress.common.errors import FeedError
from ttcompress.gtfs import spec
from ttcompress.gtfs.feed import Feed
from ttcompress.pipeline.writing import failed_check
from ttcompress.report.model import Report
from ttcompress.report.routes import Tally, route_savings
from ttcompress.report.schedule import LABELS, Solved
from ttcompress.tables.arrays import first_of_each, text_array
from ttcompress.tables.table import Column, Table
from ttcompress.timetable.model import Timetable

_PART_NAMES = {part: part.name.lower().replace("_", " ") for part in (*list(Part)[1:], Part.REST)}


def pack_feed(feed: Feed, draft: Path, report: Report, progress: Callable[[str], None]) -> Report:
    feed.check_columns()
    progress("solving")
    packed = pack(feed.members, feed.files, feed.label, feed.options)
    draft.write_bytes(packed.data)
    report = _described(feed, packed, report)
    del packed  # the check needs its memory

    progress("writing and checking")
    try:
        restored = unpack(draft.read_bytes(), "the archive", feed.options.limits)
        for original, copy in zip(feed.members, restored, strict=True):
            if original.name != copy.name or not original.same_bytes(copy):
                raise failed_check(feed, f"{original.name} did not come back the same")
    except FeedError as error:
        raise failed_check(feed, str(error)) from error
    return report


def _described(feed: Feed, packed: Packed, report: Report) -> Report:
    nothing = np.zeros(0, np.int64)
    if packed.trips is None:
        tally = Tally.of(Timetable.read(feed))
        solved = Solved(
            Table("trips", {"route_id": tally.route}), nothing, [], (nothing,) * 2, (nothing,) * 2
        )
    else:
        trips = packed.trips
        labels = Table("trips", {name: _text(feed, trips, name) for name in LABELS})
        tally = _tally(feed, trips, labels["route_id"])
        leaders = first_of_each(trips.set).tolist()
        covers = [
            (trip, cover) for trip, cover in zip(leaders, packed.covers, strict=True) if trips.timed[trip]
        ]
        solved = Solved(labels, trips.stop_list, covers, (nothing,) * 2, (nothing,) * 2)
    return replace(
        report,
        before=tally.size(report.before.bytes),
        after=tally.size(len(packed.data)),
        proof=solved.proof(),
        archive_parts={name: packed.parts[part] for part, name in _PART_NAMES.items()},
        stored_plain=packed.plain,
        route_savings=route_savings(feed.table("routes.txt"), tally, tally, solved),
        schedule_table=solved.schedule(),
    )


def _text(feed: Feed, trips: Trips, name: str) -> Column:
    """A column of trips.txt as the GTFS reader would give it."""
    piece = trips.grid.core(name)
    if piece is None:
        return Column.constant("", trips.size)
    column = trips.column(piece)
    values = column.values.to_pylist()
    if not all(value.isascii() for value in values):
        feed.file(spec.TRIPS).scan()
    codec = "utf-8" if trips.grid.encoding else feed.file(spec.TRIPS).encoding.codec
    return column.respelled(
        text_array([value.decode(codec, "replace").replace('""', '"') for value in values])
    )


def _tally(feed: Feed, trips: Trips, route: Column) -> Tally:
    """Lines with no trip_id are blank, and no rows."""
    named = trips.ids.filled()
    listed = named & (trips.row >= 0)
    rows = listed + named * trips.lengths(np.arange(trips.size))
    ids = text_array([value.decode(errors="replace") for value in trips.ids.values.to_pylist()])
    owners = feed.table(spec.FREQUENCIES)["trip_id"].positions_in(ids)
    some_trip = np.zeros(len(ids) + 1, np.int64)
    some_trip[trips.ids.codes] = np.arange(trips.size)
    return Tally(route, listed.astype(np.int64), rows + np.bincount(some_trip[owners], minlength=trips.size))
