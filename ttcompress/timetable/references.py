"""The trips that something else names. Their ids must last."""

import numpy as np

from ttcompress.gtfs import spec
from ttcompress.gtfs.feed import Feed
from ttcompress.tables.arrays import Mask
from ttcompress.tables.table import Column, Table
from ttcompress.timetable.model import Timetable

_TRANSLATIONS = "translations.txt"


def named_trips(feed: Feed, timetable: Timetable) -> dict[str, Mask]:
    """For each file that names trips, which ones."""
    own = {rows.table.name: rows.table for rows in (timetable.trips, timetable.stops, timetable.frequencies)}
    named = {}
    for name in feed.table_names():
        if name in own:
            table = own[name].without(["trip_id"])
        elif name == _TRANSLATIONS or any("trip_id" in column for column in feed.file(name).column_names()):
            table = feed.table(name)
        else:
            continue
        trips = np.zeros(timetable.size, np.bool_)
        for column in _trip_columns(table):
            positions = column.positions_in(timetable.ids.values)
            trips[positions[(positions >= 0) & column.filled()]] = True
        if trips.any():
            named[name] = trips
    return named


def _trip_columns(table: Table) -> list[Column]:
    columns = [column for name, column in table.columns.items() if "trip_id" in name]
    if table.name == _TRANSLATIONS:
        # The record_id of a stop or a route names no trip, even if a trip has the same id.
        subjects = table["table_name"]
        elsewhere = spec.FILES.difference(spec.TIMETABLE_FILES)
        columns.append(table["record_id"].take(subjects.where(lambda name: f"{name}.txt" not in elsewhere)))
    return columns
