"""Members to an archive."""

import zlib
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, field
from functools import reduce

from ttcompress.archive.codecs.streams import Coded, as_noise, as_text, blob, estimate, scalars, sequence
from ttcompress.archive.codecs.texts import Known
from ttcompress.archive.container import Body, Part, seal
from ttcompress.archive.models.grid import Grid, cut_geojson, cut_table
from ttcompress.archive.models.tables import write_table
from ttcompress.archive.models.timetable_writer import write_timetable
from ttcompress.archive.models.trips import Trips
from ttcompress.common.errors import FeedError, LimitError
from ttcompress.common.options import Options
from ttcompress.files.members import Member, is_contained, name_bytes
from ttcompress.gtfs import spec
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
_WORTH_SAYING = 256  # a smaller file gains nothing from a model, so the report leaves it out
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
    with ThreadPoolExecutor(1) as background:
        trips = background.submit(packer.cut_timetable)
        checksums = background.map(_checksum, members)
        for name in _BEFORE_TIMETABLE:
            if name in packer.numbers:
                packer.write_member(packer.numbers[name])
        if (cut := trips.result()) is not None:
            packer.write_timetable(cut)
        packer.out[Part.REST].insert(0, _directory(members, checksums))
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

    def cut_timetable(self) -> Trips | None:
        if spec.TRIPS not in self.numbers or spec.STOP_TIMES not in self.numbers:
            return None
        trips, stop_times = self._grid(self.numbers[spec.TRIPS]), self._grid(self.numbers[spec.STOP_TIMES])
        if trips and stop_times and "trip_id" in trips.names and "trip_id" in stop_times.names:
            return Trips(trips, stop_times)
        return None

    def write_timetable(self, trips: Trips) -> None:
        first, second = (self._choose(self.numbers[name]) for name in (spec.TRIPS, spec.STOP_TIMES))
        self.out[Part.REST].append(scalars(first, Body.TIMETABLE, second))
        self.result.trips = trips
        self.result.covers = write_timetable(trips, self.out, self.known, self.options.effort)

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
        is_noise = _is_noise(data)
        self.out[Part.REST].append(scalars(place, Body.NOISE if is_noise else Body.TEXT, part))
        self.out[part].append(as_noise(data) if is_noise else as_text(data))
        if not grid and len(data) > _WORTH_SAYING:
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


def _directory(members: Sequence[Member], checksums: Iterable[int]) -> Coded:
    return sequence(
        scalars(len(members), *(member.size for member in members)),
        blob(b"".join(name_bytes(member.name) + b"\0" for member in members)),
        as_noise(b"".join(checksum.to_bytes(4, "little") for checksum in checksums)),
    )


def _checksum(member: Member) -> int:
    return reduce(lambda crc, chunk: zlib.crc32(chunk, crc), member.chunks(), 0)


def _is_noise(data: bytes) -> bool:
    """Whether a large file is compressed already, judged by samples."""
    if len(data) <= _SMALL:
        return False
    samples = (data[start : start + _SMALL] for start in range(0, len(data) - _SMALL, len(data) // 8))
    return all(estimate(sample) >= 0.89 * _SMALL for sample in samples)
