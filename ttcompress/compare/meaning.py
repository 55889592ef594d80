"""Tables in which two cells are equal exactly if they mean the same, whoever wrote them."""

import numpy as np
import pyarrow.compute as pc

from ttcompress.gtfs import spec
from ttcompress.gtfs.feed import Feed
from ttcompress.gtfs.spelling import by_meaning
from ttcompress.tables.arrays import Ints, Mask, changes
from ttcompress.tables.records import PADDING
from ttcompress.tables.table import Column, Table
from ttcompress.timetable.model import Timetable, sequence_ranks, whole_number

# Text that is often a number or blank, and so comes back from a data frame as 12.0.
_LABELS = frozenset(
    {
        *("stop_code", "platform_code", "route_short_name", "trip_short_name", "block_id"),
        *("zone_id", "origin_id", "destination_id", "contains_id"),
    }
)
_INHERITED_FROM_ROUTE = ("continuous_pickup", "continuous_drop_off")
# Where a feed has one agency, a blank stands for that agency's value.
_INHERITED_FROM_AGENCY = {
    "routes.txt": ("agency_id", "agency_id"),
    "fare_attributes.txt": ("agency_id", "agency_id"),
    "stops.txt": ("stop_timezone", "agency_timezone"),
}


def table_by_meaning(feed: Feed, table: Table) -> Table:
    table = _cell_by_cell(table)
    if table.name == "shapes.txt":
        return table.replacing({"shape_pt_sequence": _point_numbers(table)})
    name, source = _INHERITED_FROM_AGENCY.get(table.name, ("", ""))
    if source and len(values := feed.table("agency.txt")[source].values) == 1:
        return table.replacing({name: table[name].rewritten(lambda text: text or values[0].as_py())})
    return table


def timetable_by_meaning(feed: Feed, timetable: Timetable) -> Timetable:
    trips, stops, frequencies = (_cell_by_cell(table) for table in timetable.tables)
    # The rows are in order already. A number that cannot be read gives none, so it has to be the same.
    sequence = stops["stop_sequence"].rewritten(
        lambda text: "" if whole_number(text) >= 0 else text or "none"
    )
    changed = {"stop_sequence": sequence}
    if "timepoint" in stops:
        untimed = ~(stops["arrival_time"].filled() | stops["departure_time"].filled())
        changed["timepoint"] = _blanked(stops["timepoint"], untimed)
    for name in _INHERITED_FROM_ROUTE:
        if stops[name].filled().any():
            inherited = _of_routes(feed, timetable.trips.first("route_id"), name).take(timetable.stops.trip)
            changed[name] = _blanked(
                stops[name], stops[name].positions_in(inherited.values) == inherited.codes
            )
    return timetable.with_tables(trips, stops.replacing(changed), frequencies)


def _cell_by_cell(table: Table) -> Table:
    def spelled(name: str, column: Column) -> Column:
        if name == "trip_id" or name in spec.STOP_CLOCKS:
            return column  # the reader has left nothing to do
        column = column.respelled(pc.utf8_trim(column.values, PADDING))
        return _without_point_zero(column) if name in _LABELS else by_meaning(table.name, name, column)

    return table.replacing({name: spelled(name, column) for name, column in table.columns.items()})


def _without_point_zero(labels: Column) -> Column:
    """Unless that would make two labels one."""
    whole = labels.respelled(pc.replace_substring_regex(labels.values, r"\A(\d+)\.0\z", r"\1"))
    return whole if len(whole.values) == len(labels.values) else labels


def _of_routes(feed: Feed, route_ids: Column, name: str) -> Column:
    routes = feed.table("routes.txt")
    values = dict(
        zip(routes["route_id"].texts(), by_meaning(routes.name, name, routes[name]).texts(), strict=True)
    )
    return route_ids.rewritten(lambda route_id: values.get(route_id) or "1")


def _point_numbers(shapes: Table) -> Column:
    """Each point's place in its shape, if all sequence numbers can be read."""
    ranks, shape = sequence_ranks(shapes["shape_pt_sequence"]), shapes["shape_id"].codes
    if not ranks.all():
        return shapes["shape_pt_sequence"]
    order = np.lexsort((ranks, shape))
    places: Ints = np.empty(len(order), np.int32)
    rows = np.arange(len(order))
    places[order] = rows - np.maximum.accumulate(np.where(changes(shape[order]), rows, 0))
    return Column.formatted(places, str)


def _blanked(column: Column, rows: Mask) -> Column:
    with_blank = Column.concat([Column.of([""]), column])
    return Column(with_blank.codes[1:] * ~rows, with_blank.values)
