"""Feeds with services, blocks and shapes, and a reading of them that shares no code with the package."""

from collections import Counter, defaultdict
from datetime import date, timedelta
from decimal import Decimal
from typing import NamedTuple

from hypothesis import strategies as st

from tests.support import HOUR, clock, feed, fold, records, seconds, table

WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
CALENDAR = ("service_id", *WEEKDAYS, "start_date", "end_date")
POINTS = ("shape_id", "shape_pt_lat", "shape_pt_lon", "shape_pt_sequence")
MONDAY = date(2026, 1, 5)
DAYS = [MONDAY + timedelta(number) for number in range(28)]
WEEK = {"mon-thu": "1111000", "fri": "0000100", "sat": "0000010", "sun": "0000001", "never": "0000000"}
LINES = {"north": [(50.0, 9.5), (50.1, 9.5), (50.2, 9.5)], "detour": [(50.0, 9.5), (50.1, 9.6), (50.2, 9.5)]}
LINES["north-again"] = LINES["north"]


class Trip(NamedTuple):
    service: str
    start: int
    block: str = ""
    shape: str = ""
    pace: int = 120


def town(trips, lines=LINES, stops=6, **files):
    """The trips are called trip-0, trip-1, ..."""
    calls = [
        (f"trip-{number}", *[clock(trip.start + trip.pace * stop)] * 2, f"s{stop}", 10 * stop + 10, 0)
        for number, trip in enumerate(trips)
        for stop in range(stops)
    ]
    rows = [
        ("r", each.service, f"trip-{number}", each.block, each.shape) for number, each in enumerate(trips)
    ]
    points = [(name, *point, 5 * n) for name, line in lines.items() for n, point in enumerate(line)]
    columns = ("trip_id", "arrival_time", "departure_time", "stop_id", "stop_sequence", "pickup_type")
    tables = {
        "trips": table([("route_id", "service_id", "trip_id", "block_id", "shape_id"), *rows]),
        "stop_times": table([columns, *calls]),
        "shapes": table([POINTS, *points]),
        "calendar": table([CALENDAR, *((name, *days, 20260105, 20260201) for name, days in WEEK.items())]),
        "calendar_dates": "service_id,date,exception_type\n",
    }
    return feed([], **tables | files)


def every_hour(service, hours=range(6, 12), **details):
    return [Trip(service, hour * HOUR, **details) for hour in hours]


def compact(files, **options):
    return fold(files, compact=True, **options)


@st.composite
def towns(draw):
    """Services overlap, and trips may be doubled."""
    calendar, exceptions = [CALENDAR], [("service_id", "date", "exception_type")]
    names = [f"service-{number}" for number in range(draw(st.integers(1, 5)))]
    for name in names:
        first, last = sorted(draw(st.tuples(*[st.sampled_from(DAYS[::9])] * 2)))
        calendar.append((name, *f"{draw(st.integers(0, 127)):07b}", f"{first:%Y%m%d}", f"{last:%Y%m%d}"))
        changes = draw(st.dictionaries(st.sampled_from(DAYS), st.integers(1, 2), max_size=3))
        exceptions += [(name, f"{day:%Y%m%d}", kind) for day, kind in changes.items()]
    trip = st.builds(
        Trip,
        st.sampled_from(names),
        st.sampled_from([6 * HOUR + 1800 * step for step in range(5)] + [25 * HOUR + 7]),
        st.sampled_from(draw(st.sampled_from([[""], ["", "bus-a", "bus-b", "bus-c"]]))),
        st.sampled_from(draw(st.sampled_from([[""], ["", *LINES]]))),
        st.sampled_from([120, 120, 120, 180]),
    )
    trips = draw(st.lists(trip, min_size=4, max_size=30))
    return town(trips, calendar=table(calendar), calendar_dates=table(exceptions))


def dates_in(files):
    dates = defaultdict(set)
    for row in records(files.get("calendar.txt", b"")):
        first, last = (date.fromisoformat(row[name]).toordinal() for name in CALENDAR[-2:])
        days = map(date.fromordinal, range(first, last + 1))
        dates[row["service_id"]] = {day for day in days if row[WEEKDAYS[day.weekday()]] == "1"}
    for row in records(files.get("calendar_dates.txt", b"")):
        change = set.add if row["exception_type"] == "1" else set.discard
        change(dates[row["service_id"]], date.fromisoformat(row["date"]))
    return dates


def lines_in(files):
    lines = defaultdict(list)
    for row in sorted(records(files.get("shapes.txt", b"")), key=lambda row: int(row[POINTS[3]])):
        lines[row["shape_id"]].append((Decimal(row[POINTS[1]]), Decimal(row[POINTS[2]])))
    return lines


def runs_by_trip(files):
    """For each trip_id: its service, its block, and its runs, each a start and all else that a rider sees."""
    calls, starts, lines = defaultdict(list), defaultdict(list), lines_in(files)
    for row in sorted(records(files["stop_times.txt"]), key=lambda row: int(row["stop_sequence"])):
        calls[row.pop("trip_id")].append(row)
    for row in records(files.get("frequencies.txt", b"")):
        window = range(seconds(row["start_time"]), seconds(row["end_time"]), int(row["headway_secs"]))
        is_exact = row.get("exact_times") == "1"
        starts[row["trip_id"]] += window if is_exact else [(window.start, window.stop, window.step)]
    trips = {}
    for row in records(files["trips.txt"]):
        name, service, block, shape = (
            row.pop(f"{kind}_id", "") for kind in ("trip", "service", "block", "shape")
        )
        origin = seconds(calls[name][0]["departure_time"])
        stops = tuple(
            (
                each["stop_id"],
                seconds(each["arrival_time"]) - origin,
                seconds(each["departure_time"]) - origin,
            )
            for each in calls[name]
        )
        look = (tuple(cell for cell in row.items() if cell[1]), stops, tuple(lines[shape]))
        trips[name] = service, block, [(start, look) for start in starts[name] or [origin]]
    return trips


def journeys_in(files):
    """For each date, what each vehicle runs."""
    dates, vehicles = dates_in(files), defaultdict(Counter)
    for name, (service, block, runs) in runs_by_trip(files).items():
        for day in dates[service]:
            for number, run in enumerate(runs):
                vehicles[day, block or (name, number)][run] += 1
    return Counter((day, frozenset(runs.items())) for (day, _), runs in vehicles.items())
