"""Members to an archive."""

import zlib
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field

from ttcompress.archive.container import Body, Part, seal
from ttcompress.archive.grid import Grid, cut_geojson, cut_table
from ttcompress.archive.streams import Coded, as_noise, as_text, blob, estimate, scalars
from ttcompress.archive.tables import write_table
from ttcompress.archive.texts import Known
from ttcompress.archive.timetable_writer import write_timetable
from ttcompress.archive.trips import Trips
from ttcompress.errors import FeedError, LimitError
from ttcompress.gtfs import spec
from ttcompress.gtfs.members import Member, is_contained, name_bytes
from ttcompress.options import Options
from ttcompress.progressions import Cover

# Files come after those whose ids they use. The rest follow the timetable.
_BEFORE_TIMETABLE = (
    "agency.txt",
    "routes.txt",
    "stops.txt",
    "calendar.txt",
    "calendar_dates.txt",
    "shapes.txt",
)
_SMALL = 2**16  # a table below this size may be cheaper as plain text
_LARGEST_GEOJSON = 2**28


@dataclass
class Packed:
    data: bytes = b""
    parts: dict[Part, int] = field(default_factory=dict)
    """Bytes in the archive."""
    plain: list[str] = field(default_factory=list)
    """The members that no model fits."""
    trips: Trips | None = None
    covers: list[Cover] = field(default_factory=list)


def pack(members: Sequence[Member], roles: Mapping[str, Member], label: str, options: Options) -> Packed:
    """`roles` gives the feed's files their proper names, which guide the choice of models."""
    packer = _Packer(members, roles, options)
    for member in members:
        if not is_contained(member.name):
            raise FeedError(
                f"{label}: the member {member.name} could not be restored inside a folder; rename it"
            )
    packer.write_directory()
    for name in _BEFORE_TIMETABLE:
        if name in packer.numbers:
            packer.write_member(packer.numbers[name])
    packer.write_timetable()
    while packer.left:
        packer.write_member(packer.left[0])
    packer.result.data, packer.result.parts = seal(packer.out)
    return packer.result


class _Packer:
    def __init__(self, members: Sequence[Member], roles: Mapping[str, Member], options: Options) -> None:
        self.members = members
        self.options = options
        places = {id(member): number for number, member in enumerate(members)}
        self.numbers = {name: places[id(member)] for name, member in roles.items() if id(member) in places}
        self.names = {number: name for name, number in self.numbers.items()}
        self.left = list(range(len(members)))
        self.out: dict[Part, list[Coded]] = {part: [] for part in Part}
        self.known: Known = []
        self.result = Packed()

    def write_directory(self) -> None:
        rest = self.out[Part.REST]
        rest.append(scalars(len(self.members), *(member.size for member in self.members)))
        rest.append(blob(b"".join(name_bytes(member.name) + b"\0" for member in self.members)))
        for member in self.members:
            crc = 0
            for chunk in member.chunks():
                crc = zlib.crc32(chunk, crc)
            rest.append(as_noise(crc.to_bytes(4, "little")))

    def write_timetable(self) -> None:
        numbers = [self.numbers.get(name) for name in (spec.TRIPS, spec.STOP_TIMES)]
        if numbers[0] is None or numbers[1] is None:
            return
        trips, stop_times = self._grid(numbers[0]), self._grid(numbers[1])
        if trips and stop_times and "trip_id" in trips.names and "trip_id" in stop_times.names:
            self.out[Part.REST].append(
                scalars(self._choose(numbers[0]), Body.TIMETABLE, self._choose(numbers[1]))
            )
            self.result.trips = Trips(trips, stop_times)
            self.result.covers = write_timetable(self.result.trips, self.out, self.known, self.options.effort)

    def write_member(self, number: int) -> None:
        member, name = self.members[number], self.names.get(number, "")
        part = Part.SHAPES if name in ("shapes.txt", spec.LOCATIONS) else Part.REST
        place = self._choose(number)
        if grid := self._grid(number):
            known = list(self.known)
            coded = write_table(grid, known)
            if member.size > _SMALL or coded.cost < 0.85 * estimate(member.read()):
                self.known = known
                self.out[Part.REST].append(scalars(place, Body.TABLE, part))
                self.out[part].append(coded)
                return
        data = member.read()
        is_noise = len(data) > _SMALL and all(
            estimate(data[start : start + _SMALL]) >= 0.9 * _SMALL
            for start in range(0, len(data) - _SMALL, len(data) // 8)
        )
        self.out[Part.REST].append(scalars(place, Body.NOISE if is_noise else Body.TEXT, part))
        self.out[part].append(as_noise(data) if is_noise else as_text(data))
        if (
            not grid
            and name is not None
            and data.count(b"\n") != 1
            and data
            and "__MACOSX" not in member.name
        ):
            self.result.plain.append(member.name)

    def _choose(self, number: int) -> int:
        place = self.left.index(number)
        del self.left[place]
        return place

    def _grid(self, number: int) -> Grid | None:
        member = self.members[number]
        name = self.names.get(number, member.name)
        if name.lower().endswith(".geojson") and member.size <= _LARGEST_GEOJSON:
            return cut_geojson(member.read())
        if name.lower().endswith((".txt", ".csv")):
            with suppress(UnicodeError, LimitError):
                return cut_table(member, name, self.options.limits)
        return None
