"""Made-up histories: a small town's feed, and the things that agencies do to it between exports."""

import random
from pathlib import Path

from tests.support import clock, save, seconds, table

_USERS = {
    "trip": ("trip_id", "from_trip_id", "to_trip_id"),
    "stop": ("stop_id", "from_stop_id", "to_stop_id"),
    **{kind: (f"{kind}_id",) for kind in ("route", "service", "shape")},
}


class Town:
    """`tables` are lists of rows, as dicts. Each change is a method, and is seeded."""

    def __init__(self, seed=0, routes=3):
        self.chance = chance = random.Random(seed)
        self.encoding, self.dialect, self.others = "utf-8", {}, {}
        stops = [
            {"stop_id": f"{n + 100}", "stop_name": f"{self._word()} Straße"}
            | {f"stop_{axis}": f"{at + chance.random() / 9:.6f}" for axis, at in (("lat", 50), ("lon", 9))}
            for n in range(12 * routes)
        ]
        self.tables = {
            "agency": [
                {"agency_name": "Town", "agency_url": "https://example.com", "agency_timezone": "UTC"}
            ],
            "calendar_dates": [
                {"service_id": service, "date": f"202603{day:02}", "exception_type": "1"}
                for day, service in enumerate(["work", "work", "rest"] * 9, 1)
            ],
            "stops": stops,
        } | {name: [] for name in ("routes", "shapes", "trips", "stop_times", "transfers")}
        for _ in range(routes):
            self.add_route()

    def files(self):
        texts = {
            f"{name}.txt": table(
                [[*rows[0]], *([row.get(key, "") for key in rows[0]] for row in rows)], **self.dialect
            )
            for name, rows in self.tables.items()
            if rows
        }
        return {name: text.encode(self.encoding) for name, text in texts.items()} | self.others

    def add_route(self):
        chance, tables, route = self.chance, self.tables, self._word()
        stops = chance.sample(tables["stops"], 8)
        tables["routes"].append({"route_id": route, "route_short_name": route, "route_type": "3"})
        lat, lon, distance = 50.0, 9.0, 0.0
        for number in range(60):
            north, east = chance.gauss(0, 0.001), chance.gauss(0, 0.001)
            lat, lon, distance = lat + north, lon + east, distance + 1e5 * (north**2 + east**2) ** 0.5
            tables["shapes"].append(
                {"shape_id": route, "shape_pt_lat": f"{lat:.5f}", "shape_pt_lon": f"{lon:.5f}"}
                | {"shape_pt_sequence": f"{number}", "shape_dist_traveled": f"{distance:.1f}"}
            )
        profiles = [[chance.randrange(60, 300) for _ in stops] for _ in range(3)]
        for service in ("work", "rest"):
            for start in sorted(chance.sample(range(5 * 3600, 23 * 3600, 60), 12)):
                trip, time = f"{route}{service}{start}", start
                tables["trips"].append(
                    {"route_id": route, "service_id": service, "trip_id": trip, "shape_id": route}
                    | {"trip_headsign": stops[-1]["stop_name"]}
                )
                for number, (stop, wait) in enumerate(zip(stops, chance.choice(profiles), strict=True)):
                    tables["stop_times"].append(
                        {"trip_id": trip, "arrival_time": clock(time), "departure_time": clock(time)}
                        | {"stop_id": stop["stop_id"], "stop_sequence": f"{number + 1}"}
                    )
                    time += wait
                other = chance.choice(tables["trips"])["trip_id"]
                tables["transfers"].append(
                    {"from_stop_id": stop["stop_id"], "to_stop_id": stop["stop_id"]}
                    | {"from_trip_id": trip, "to_trip_id": other, "transfer_type": "1"}
                )

    def renumber(self, kinds=None):
        for kind in kinds or self.chance.sample(sorted(_USERS), 3):
            names, first = {}, self.chance.randrange(10**5)
            for row in (row for rows in self.tables.values() for row in rows):
                for column in _USERS[kind]:
                    if column in row:
                        row[column] = names.setdefault(row[column], f"{first + len(names)}")

    def reorder_rows(self):
        for name in self.chance.sample(sorted(self.tables), 3):
            self.chance.choice([self.chance.shuffle, list.reverse])(self.tables[name])

    def sort_by_stop(self):
        self.tables["stop_times"].sort(key=lambda row: (row["stop_id"], row["trip_id"]))
        self.tables["shapes"].sort(key=lambda row: row["shape_pt_lat"])

    def retime(self):
        late = {row["trip_id"] for row in self.chance.sample(self.tables["trips"], 5)}
        for row in self.tables["stop_times"]:
            for column in ("arrival_time", "departure_time"):
                if row["trip_id"] in late and column in row:
                    row[column] = clock(seconds(row[column]) + 60 * (int(row["stop_sequence"]) // 3))

    def drop_rows(self):
        for name, rows in self.tables.items():
            self.tables[name] = [row for row in rows if self.chance.random() > 0.03 or len(rows) < 20]

    def move_things(self):
        for name, column in (
            ("stops", "stop_lat"),
            ("shapes", "shape_pt_lon"),
            ("shapes", "shape_dist_traveled"),
        ):
            for row in self.chance.sample(self.tables[name], 5):
                row[column] = f"{float(row[column]) + 0.001:.5f}"

    def respell_numbers(self):
        for row in self.tables["shapes"]:
            for column in ("shape_pt_lat", "shape_pt_lon", "shape_dist_traveled"):
                row[column] += "0"

    def add_column(self):
        column = self.chance.choice(["note", "zone_id", "timepoint"])
        for row in self.tables[self.chance.choice(["stops", "trips", "stop_times", "shapes"])]:
            row[column] = self.chance.choice(["", "1", "1", "a, b", "x", "y"])

    def drop_column(self):
        for name, column in self.chance.sample(
            [("trips", "trip_headsign"), ("stop_times", "arrival_time")], 1
        ):
            for row in self.tables[name]:
                row.pop(column, None)

    def reorder_columns(self):
        for rows in filter(None, self.tables.values()):
            rows[0] = dict(self.chance.sample(sorted(rows[0].items()), len(rows[0])))

    def add_file(self):
        lines = self.others.get("LICENSE", b"").splitlines(keepends=True)
        for _ in range(20):
            lines.insert(self.chance.randint(0, len(lines)), f"{self._word()} {self._word()}.\n".encode())
        self.others["LICENSE"] = b"".join(lines)

    def drop_file(self):
        self.tables["transfers"] = []

    def save_otherwise(self):
        self.encoding = self.chance.choice(["utf-8-sig", "utf-16", "cp1252"])
        self.dialect = self.chance.choice([{"lineterminator": "\r\n"}, {"quoting": 1}, {"delimiter": ";"}])

    def _word(self):
        return "".join(self.chance.choices("abcdefghijklmnop", k=7)).title()


CHANGES = [
    change
    for name, change in vars(Town).items()
    if callable(change) and not name.startswith("_") and name != "files"
]


def versions(count, folder="zips"):
    """Saved versions, each with one more route and new trip ids."""
    town, paths = Town(routes=2), []
    for number in range(1, count + 1):
        paths.append(save(town.files(), Path(folder, f"v{number}.zip")))
        town.add_route()
        town.renumber(["trip"])
    return paths
