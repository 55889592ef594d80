"""The second draft of an archive, in which each member is stored against the base's where that is cheaper."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import PurePosixPath

from ttcompress.archive.codecs.allowance import Allowance
from ttcompress.archive.codecs.streams import Coded, scalars
from ttcompress.archive.codecs.texts import Known
from ttcompress.archive.contents import Contents, Entry, Half, Kind
from ttcompress.archive.inner_zips import Recipe
from ttcompress.archive.models.grid import Outline, column_names
from ttcompress.archive.models.parts import Draft, Part
from ttcompress.archive.models.row_order import Ordered
from ttcompress.archive.models.timetable import Timetable
from ttcompress.archive.patches.deltas import write_delta
from ttcompress.archive.patches.pieces import Names
from ttcompress.archive.patches.tables import write_table_patch
from ttcompress.archive.patches.timetable_writer import write_timetable_patch
from ttcompress.archive.unpack import member_of
from ttcompress.files.members import Member
from ttcompress.gtfs import spec
from ttcompress.gtfs.locate import table_name

_LARGEST_DELTA = 2**27
_SMALL_TABLE = 2**16


class Patcher:
    """Each method is given the member as it stands alone, and the known columns that it adds that way.

    Every other way adds the same ones. So any member can fall back on its first draft.
    """

    def __init__(self, base: Contents, members: Sequence[Member], entry: Callable[[int], Entry]) -> None:
        self.base, self.members, self.entry = base, members, entry
        self.allowance = Allowance.endless()
        self.names = Names()
        self.out = Draft()
        usable = [(n, each) for n, each in enumerate(base.entries) if not isinstance(base.bodies[n], Recipe)]
        self.by_content = {(entry.size, entry.checksum): number for number, entry in usable}
        self.by_name = {key: number for number, entry in usable for key in (_role(entry.name), entry.name)}

    def add(self, alone: Draft, taught: Known) -> None:
        self.out.extend(alone)
        self.names.known += taught

    def add_file(
        self, number: int, place: Coded, part: Part, table: Ordered | None, alone: Draft, taught: Known
    ) -> None:
        member = self.members[number]
        if (twin := self._twin(number, taught)) is not None:
            return self.add(Draft.of(place, scalars(Kind.SAME, twin)), taught)
        if (old := self._namesake(member.name)) is None:
            return self.add(alone, taught)
        ways = [(alone, Names([*self.names.known, *taught], self.names.renamings))]
        if table and isinstance(body := self.base.bodies[old], Ordered):
            outline = _named(body.grid.outline, table.grid.outline, _role(member.name))
            names, model = self.names.copy(), body._replace(grid=outline.filled(body.grid.pieces))
            if coded := write_table_patch(table, model, names):
                head = place, scalars(Kind.TABLE_PATCH, part, old)
                ways.append((Draft.of(*head, body=(part, coded)), names))
        largest = _SMALL_TABLE if table else _LARGEST_DELTA
        if not taught and member.size and 0 < self.base.entries[old].size <= largest >= member.size:
            delta = write_delta(member.read(), member_of(self.base, old, self.allowance).read())
            ways.append((Draft.of(place, scalars(Kind.DELTA, part, old), body=(part, delta)), self.names))
        return self._keep_cheapest(ways)

    def add_timetable(
        self, numbers: Mapping[int, Coded], timetable: Timetable, alone: Draft, taught: Known
    ) -> None:
        """`numbers` are those of the two files, with the picks that name them."""
        (first, first_place), (second, second_place) = numbers.items()
        old = self._namesake(self.members[first].name)
        if old is None or not isinstance(half := self.base.bodies[old], Half):
            return self.add(alone, taught)
        if self._twin(first, taught) == old and (twin := self._twin(second, [])) is not None:
            same = first_place, scalars(Kind.SAME, old), second_place, scalars(Kind.SAME, twin)
            return self.add(Draft.of(*same), taught)
        layout = half.timetable.layout
        layout = layout._replace(
            first=_named(layout.first, timetable.layout.first, spec.TRIPS),
            second=_named(layout.second, timetable.layout.second, spec.STOP_TIMES),
        )
        ways = [(alone, Names([*self.names.known, *taught], self.names.renamings))]
        names = self.names.copy()
        if patch := write_timetable_patch(timetable, replace(half.timetable, layout=layout), names):
            patch[Part.REST][:0] = first_place, scalars(Kind.TIMETABLE_PATCH), second_place, scalars(old)
            ways.append((patch, names))
        return self._keep_cheapest(ways)

    def _keep_cheapest(self, ways: Sequence[tuple[Draft, Names]]) -> None:
        draft, self.names = min(ways, key=lambda way: way[0].cost)
        self.out.extend(draft)

    def _namesake(self, name: str) -> int | None:
        return self.by_name.get(name, self.by_name.get(_role(name)))

    def _twin(self, number: int, taught: Known) -> int | None:
        """A member of the base with the same bytes."""
        _, size, checksum = self.entry(number)
        old = self.by_content.get((size, checksum))
        if old is None or self.base.taught.get(old, []) != taught:
            return None
        return old if self.members[number].same_bytes(member_of(self.base, old, self.allowance)) else None


def _role(name: str) -> str:
    return table_name(PurePosixPath(name.replace("\\", "/")).name)


def _named(old: Outline, new: Outline, role: str) -> Outline:
    """A decoded outline has no names."""
    names = new.names if old.head == new.head else column_names(old.head, role)
    return old._replace(names=names[: old.pieces // 2])
