"""Members to an archive."""

import zlib
from collections.abc import Mapping, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, field
from functools import reduce
from typing import NamedTuple

from ttcompress.archive.codecs.streams import as_noise, as_text, estimate, scalars
from ttcompress.archive.codecs.texts import Known
from ttcompress.archive.container import seal
from ttcompress.archive.contents import Contents, Entry, Kind, write_directory
from ttcompress.archive.inner_zips import Flattened, write_recipe
from ttcompress.archive.models.grid import Grid, cut_geojson, cut_table
from ttcompress.archive.models.parts import Draft, Part
from ttcompress.archive.models.row_order import put_in_order
from ttcompress.archive.models.tables import pick, write_table
from ttcompress.archive.models.timetable_writer import cover_sets, write_timetable
from ttcompress.archive.models.trips import Trips
from ttcompress.archive.patcher import Patcher
from ttcompress.common.errors import FeedError, LimitError
from ttcompress.common.options import Options
from ttcompress.files.lineage import BaseRecord
from ttcompress.files.members import Member, is_contained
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


class Base(NamedTuple):
    record: BaseRecord
    contents: Contents


@dataclass
class Packed:
    data: bytes = b""
    parts: dict[Part, int] = field(default_factory=dict)
    """Bytes in the archive."""
    uses_base: bool = False
    plain: list[str] = field(default_factory=list)
    """The members that no model fits."""
    sealed: dict[str, list[Member]] = field(default_factory=dict)
    """The files of each inner zip that had to stay deflated."""
    trips: Trips | None = None
    covers: list[Cover] = field(default_factory=list)


def pack(
    members: Sequence[Member],
    roles: Mapping[str, Member],
    label: str,
    options: Options,
    base: Base | None = None,
) -> Packed:
    """`roles` gives the feed's files their proper names, which guide the choice of models.

    With a base, the archive is written both with and without it, and the smaller is kept.
    """
    for member in members:
        if not is_contained(member.name):
            raise FeedError(
                f"{label}: the member {member.name} could not be restored inside a folder; rename it"
            )
    flat = Flattened(members, label, options.limits)
    with ThreadPoolExecutor(1) as background:
        packer = _Packer(flat, roles, options, base, background)
        for name in _BEFORE_TIMETABLE:
            if name in packer.numbers:
                packer.write_member(packer.numbers[name])
        packer.write_timetable()
        while packer.left:
            packer.write_member(packer.left[0])
    directory = write_directory([packer.entry(number) for number in range(len(flat.members))])
    inner, result = len(flat.members) - len(members), packer.result
    packer.out[Part.REST][:0] = [directory, scalars(inner)] if inner else [directory]
    result.data, result.parts = seal(packer.out, version=2 if inner else 1)
    if base and packer.patcher:
        packer.patcher.out[Part.REST][:0] = directory, scalars(inner)
        data, parts = seal(packer.patcher.out, version=2, base=base.record)
        if len(data) < len(result.data):
            result.data, result.parts, result.uses_base = data, parts, True
    return result


class _Packer:
    def __init__(
        self,
        flat: Flattened,
        roles: Mapping[str, Member],
        options: Options,
        base: Base | None,
        background: Executor,
    ) -> None:
        self.members, self.recipes, self.options = flat.members, flat.recipes, options
        self.numbers = flat.numbers_of(roles)
        self.names = {number: name for name, number in self.numbers.items()}
        self.left = list(range(len(self.members)))
        self.out = Draft()
        self.known: Known = []
        self.result = Packed(sealed=flat.sealed)
        self.patcher = base and Patcher(base.contents, self.members, self.entry)
        # The timetable's checksums are the last to be needed, and the slowest.
        late = [self.numbers.get(name) for name in (spec.TRIPS, spec.STOP_TIMES)]
        early = [number for number in self.left if number not in late and base]
        self._checksums = {number: background.submit(_checksum, self.members[number]) for number in early}
        self._trips = background.submit(self._cut_timetable)
        for number in sorted(set(self.left) - set(early)):
            self._checksums[number] = background.submit(_checksum, self.members[number])

    def entry(self, number: int) -> Entry:
        return Entry(self.members[number].name, self.members[number].size, self._checksums[number].result())

    def write_timetable(self) -> None:
        if (trips := self._trips.result()) is None:
            return
        places = {n: pick(self.left, n) for n in (self.numbers[spec.TRIPS], self.numbers[spec.STOP_TIMES])}
        (first, second), timetable, known = places.values(), trips.timetable(), len(self.known)
        self.result.trips, self.result.covers = trips, cover_sets(timetable, self.options.effort)
        draft = write_timetable(timetable, self.result.covers, self.known)
        draft[Part.REST][:0] = first, scalars(Kind.TIMETABLE), second
        self.out.extend(draft)
        if self.patcher:
            self.patcher.add_timetable(places, timetable, draft, self.known[known:])

    def write_member(self, number: int) -> None:
        member, name, place = self.members[number], self.names.get(number, ""), pick(self.left, number)
        if number in self.recipes:
            draft = Draft.of(place, scalars(Kind.ZIP), write_recipe(self.recipes[number]))
            self.out.extend(draft)
            return self.patcher.add(draft, []) if self.patcher else None
        part = Part.SHAPES if name in ("shapes.txt", spec.LOCATIONS) else Part.REST
        grid, known = self._grid(number), list(self.known)
        table = put_in_order(grid, "shape_id", "shape_pt_sequence") if grid else None
        kind, coded = Kind.TABLE, table and write_table(table, known)
        if not coded or (member.size <= _SMALL and coded.cost >= 0.85 * estimate(member.read())):
            data, table, known = member.read(), None, self.known
            kind, coded = (Kind.NOISE, as_noise(data)) if _is_noise(data) else (Kind.TEXT, as_text(data))
            if not grid and len(data) > _WORTH_SAYING:
                self.result.plain.append(member.name)
        draft = Draft.of(place, scalars(kind, part), body=(part, coded))
        self.out.extend(draft)
        taught, self.known = known[len(self.known) :], known
        return self.patcher.add_file(number, place, part, table, draft, taught) if self.patcher else None

    def _cut_timetable(self) -> Trips | None:
        if spec.TRIPS not in self.numbers or spec.STOP_TIMES not in self.numbers:
            return None
        trips, stop_times = self._grid(self.numbers[spec.TRIPS]), self._grid(self.numbers[spec.STOP_TIMES])
        if trips and stop_times and "trip_id" in trips.names and "trip_id" in stop_times.names:
            return Trips(trips, stop_times)
        return None

    def _grid(self, number: int) -> Grid | None:
        member = self.members[number]
        name = self.names.get(number, member.name)
        if name.lower().endswith(".geojson") and member.size <= _LARGEST_GEOJSON:
            return cut_geojson(member.read())
        if name.lower().endswith((".txt", ".csv")):
            with suppress(UnicodeError, LimitError):
                return cut_table(member, name, self.options.limits)
        return None


def _checksum(member: Member) -> int:
    return reduce(lambda crc, chunk: zlib.crc32(chunk, crc), member.chunks(), 0)


def _is_noise(data: bytes) -> bool:
    """Whether a large file is compressed already, judged by samples."""
    if len(data) <= _SMALL:
        return False
    samples = (data[start : start + _SMALL] for start in range(0, len(data) - _SMALL, len(data) // 8))
    return all(estimate(sample) >= 0.89 * _SMALL for sample in samples)
