"""A small feed that tests can change in a rider's terms, and save under any ids."""

import random
from collections import defaultdict

from tests.support import clock, save, seconds, table

WEEK = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_STOPS = ("harbour", "mill", "centre", "school", "zoo", "park", "farm")


def at(time):
    return seconds(f"{time}:00")


def every(minutes, first, last):
    return range(at(first), at(last) + 1, 60 * minutes)


class Town:
    def __init__(self):
        self.agency = {"agency_name": "Town", "agency_url": "https://example.com", "agency_timezone": "UTC"}
        self.stops = {
            key: {
                "stop_name": key.title(),
                "stop_lat": f"50.0{number}",
                "stop_lon": "9.5",
                "zone_id": f"z{number // 4}",
            }
            for number, key in enumerate(_STOPS)
        }
        self.routes = {
            "a": {"route_short_name": "1", "route_long_name": "Harbour Line", "route_type": "3"},
            "b": {"route_short_name": "2", "route_long_name": "Farm Line", "route_type": "3"},
        }
        self.calendar = {
            name: [days, "20260105", "20260628"]
            for name, days in (("week", "1111100"), ("sat", "0000010"), ("sun", "0000001"))
        }
        self.exceptions = []
        self.shapes = {"line": [(50 + number / 1000, 9.5) for number in range(41)]}
        self.fares = {"short": "1.50", "long": "2.50"}
        self.fare_rules = [("short", "z0", "z0"), ("long", "z0", "z1")]
        self.trips = []
        for stops, direction in ((_STOPS[:5], 0), (_STOPS[4::-1], 1)):
            self.add("a", "week", every(10, "06:00", "20:00"), stops, direction)
            self.add("a", "sat", every(20, "07:00", "20:00"), stops, direction)
            self.add("a", "sun", every(30, "08:00", "18:00"), stops, direction)
        self.add("b", "week", every(60, "06:15", "18:15"), ("centre", "park", "farm"))
        self.transfers = [
            {
                "from_stop_id": "centre",
                "to_stop_id": "centre",
                "transfer_type": "2",
                "min_transfer_time": "120",
            }
        ]
        self.held = [(self.find("a", "week", "06:00")[0], self.find("b", "week", "06:15")[0])]
        """Pairs of trips with a timed transfer."""

    def add(self, route, service, starts, stops=_STOPS[:5], direction=0):
        for start in starts:
            calls = [{"stop_id": stop, "after": 240 * number} for number, stop in enumerate(stops)]
            shape = "line" if (route, direction) == ("a", 0) else ""
            cells = {"route_id": route, "service_id": service, "direction_id": direction, "shape_id": shape}
            self.trips.append({"start": start, "calls": calls, "windows": [], "cells": cells})

    def find(self, route, service=None, first="00:00", last=None, direction=0):
        """The trips at `first`, or from there to `last`, or else all day."""
        times = range(at(first), at(last or (first if first != "00:00" else "48:00")) + 1)
        return [
            trip
            for trip in self.trips
            if (trip["cells"]["route_id"], trip["cells"]["direction_id"]) == (route, direction)
            and service in (None, trip["cells"]["service_id"])
            and trip["start"] in times
        ]

    def cancel(self, *which, **more):
        gone = [id(trip) for trip in self.find(*which, **more)]
        self.trips = [trip for trip in self.trips if id(trip) not in gone]
        self.held = [pair for pair in self.held if id(pair[0]) not in gone and id(pair[1]) not in gone]

    def save(self, path, seed=None):
        """With a `seed`, ids of every kind are numbers in a random order, and so are the rows."""
        chance, numbers = random.Random(seed), {}

        def spelled(column, cell):
            if seed is None or not column.endswith("_id") or cell == "":
                return cell
            if column == "direction_id":
                return 1 - cell
            kind = "zone" if column in ("origin_id", "destination_id") else column.split("_")[-2]
            if kind not in numbers:
                numbers[kind] = defaultdict(chance.sample(range(999), 999).pop)
            return numbers[kind][cell]

        files = {}
        for name, rows in self._tables().items():
            if rows:
                columns = list(dict.fromkeys(column for row in rows for column in row))
                rows = rows if seed is None else chance.sample(rows, len(rows))
                lines = ([spelled(column, row.get(column, "")) for column in columns] for row in rows)
                files[f"{name}.txt"] = table([columns, *lines]).encode()
        return save(files, path)

    def _tables(self):
        ids = {id(trip): f"t{number}" for number, trip in enumerate(self.trips)}
        held = [
            {
                "from_trip_id": ids[id(a)],
                "to_trip_id": ids[id(b)],
                "from_stop_id": "centre",
                "to_stop_id": "centre",
                "transfer_type": 1,
            }
            for a, b in self.held
        ]
        return {
            "agency": [self.agency],
            "stops": [{"stop_id": key, **cells} for key, cells in self.stops.items()],
            "routes": [{"route_id": key, **cells} for key, cells in self.routes.items()],
            "calendar": [
                {
                    "service_id": key,
                    **dict(zip(WEEK, days, strict=True)),
                    "start_date": first,
                    "end_date": last,
                }
                for key, (days, first, last) in self.calendar.items()
            ],
            "calendar_dates": _rows("service_id date exception_type", self.exceptions),
            "trips": [{"trip_id": ids[id(trip)], **trip["cells"]} for trip in self.trips],
            "stop_times": [row for trip in self.trips for row in _calls(ids[id(trip)], trip)],
            "frequencies": _rows(
                "trip_id start_time end_time headway_secs",
                [
                    (ids[id(trip)], clock(at(a)), clock(at(b)), 60 * step)
                    for trip in self.trips
                    for a, b, step in trip["windows"]
                ],
            ),
            "shapes": _rows(
                "shape_id shape_pt_sequence shape_pt_lat shape_pt_lon",
                [
                    (key, number, *point)
                    for key, line in self.shapes.items()
                    for number, point in enumerate(line)
                ],
            ),
            "transfers": self.transfers + held,
            "fare_attributes": _rows(
                "fare_id price currency_type payment_method transfers",
                [(*fare, "EUR", 0, "") for fare in self.fares.items()],
            ),
            "fare_rules": _rows("fare_id origin_id destination_id", self.fare_rules),
        }


def _rows(columns, rows):
    return [dict(zip(columns.split(), row, strict=True)) for row in rows]


def _calls(trip_id, trip):
    for number, call in enumerate(trip["calls"]):
        time = "" if call["after"] is None else clock(trip["start"] + call["after"])
        cells = {column: cell for column, cell in call.items() if column != "after"}
        yield {
            "trip_id": trip_id,
            "stop_sequence": number,
            "arrival_time": time,
            "departure_time": time,
            **cells,
        }
