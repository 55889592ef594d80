"""Whether two feeds run the same service."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from itertools import chain, islice

from ttcompress.common.words import count, quoted
from ttcompress.compare.describe import RunDifferences
from ttcompress.compare.matching import Matching, row_kinds, surplus
from ttcompress.gtfs import spec
from ttcompress.gtfs.calendar import CALENDAR_FILES, Service, read_services
from ttcompress.gtfs.feed import Feed
from ttcompress.gtfs.references import Reference, find_references
from ttcompress.tables.arrays import Mask
from ttcompress.tables.table import Column, Table, visible
from ttcompress.timetable.model import Timetable
from ttcompress.timetable.patterns import Spelling, as_written
from ttcompress.timetable.references import named_by_place

# With the timetable and the calendars, these decide which journeys a rider can make.
SERVICE_FILES = frozenset(
    {
        *(
            "agency.txt",
            "routes.txt",
            "stops.txt",
            "shapes.txt",
            "transfers.txt",
            "pathways.txt",
            "levels.txt",
        ),
        *("location_groups.txt", "location_group_stops.txt", "booking_rules.txt", spec.LOCATIONS),
    }
)
_SHOWN = 10
_DECIMAL = re.compile(r"[-+]?(\d{1,20}\.?\d{0,30}|\.\d{1,30})([eE][-+]?\d{1,2})?", re.ASCII)


@dataclass(frozen=True)
class Comparison:
    """True if the two feeds run the same service."""

    differences: tuple[str, ...]
    """The first few, in words."""
    notes: tuple[str, ...] = ()
    """Differences outside the service, such as in fares."""
    warnings: tuple[str, ...] = ()
    """Encodings that had to be guessed."""

    @property
    def same(self) -> bool:
        return not self.differences

    def __bool__(self) -> bool:
        return self.same


class Side:
    """A feed whose timetable is read when first needed, and only once."""

    def __init__(self, feed: Feed) -> None:
        self.feed = feed

    @cached_property
    def timetable(self) -> Timetable:
        return Timetable.read(self.feed)

    @cached_property
    def references(self) -> list[Reference]:
        return find_references(self.feed, "trip", self.timetable.ids.values)

    @cached_property
    def named(self) -> dict[str, Mask]:
        return named_by_place(self.references)


def compare(first: Side, second: Side, *, strict: bool = False) -> Comparison:
    """With `strict` every file counts, and so does how a cell is spelled."""
    feeds = first.feed, second.feed
    spelling = as_written if strict else _by_meaning
    changed = [name for name in sorted({*feeds[0].files, *feeds[1].files}) if not _identical(*feeds, name)]
    others = [name for name in changed if name not in spec.TIMETABLE_FILES]
    sources = []
    if len(others) < len(changed):
        sources.append(_run_differences(first, second, spelling))
    if not strict and any(name in CALENDAR_FILES for name in others):
        sources.append(_calendar_differences(*feeds))
    notes: list[str] = []
    for name in others:
        if strict or name in SERVICE_FILES:
            sources.append(_file_differences(*feeds, name, spelling))
        elif name not in CALENDAR_FILES:
            notes += islice(_file_differences(*feeds, name, spelling), 1)
    return Comparison(tuple(islice(chain(*sources), _SHOWN)), tuple(notes))


def _identical(first: Feed, second: Feed, name: str) -> bool:
    return name in first.files and name in second.files and first.files[name].same_bytes(second.files[name])


def _by_meaning(name: str, column: Column) -> Column:
    """Producers differ in how they number stops, write decimals and leave defaults blank."""
    if name == "stop_sequence":
        return Column.constant("", len(column.codes))
    if name in spec.DEFAULTS:
        return column.rewritten(lambda text: text or spec.DEFAULTS[name])
    if name in spec.DECIMAL_COLUMNS:
        return column.rewritten(
            lambda text: f"{Decimal(text).normalize():f}" if _DECIMAL.fullmatch(text) else text
        )
    return column


def _run_differences(first: Side, second: Side, spelling: Spelling) -> Iterator[str]:
    sides = first, second
    shared = first.named.keys() & second.named.keys()
    named = [side.timetable.any_of(side.named[name] for name in shared) for side in sides]
    matching = Matching([side.timetable for side in sides], named, spelling, first.feed.options.limits)
    yield from RunDifferences(matching).sentences()


def _calendar_differences(first: Feed, second: Feed) -> Iterator[str]:
    ours, theirs = read_services(first), read_services(second)
    for service_id in sorted({*ours, *theirs}):
        one, other = ours.get(service_id, Service()), theirs.get(service_id, Service())
        if day := one.first_difference(other):
            here, there = (first, second) if one.runs_on(day) else (second, first)
            yield f"service {service_id} runs on {day} in {here.label} but not in {there.label}"
        elif sorted(one.unreadable) != sorted(other.unreadable):
            yield f"service {service_id} has calendar rows that differ and cannot be read"


def _file_differences(first: Feed, second: Feed, name: str, spelling: Spelling) -> Iterator[str]:
    """Tables are compared as sets of rows, whatever the order of their rows and columns."""
    feeds = first, second
    tables = [feed.table(name) if name in feed.table_names() else Table(name) for feed in feeds]
    holders = [feed for feed in feeds if name in feed.files and feed.files[name].size]
    if not any(table.columns for table in tables):
        if len(holders) == 2:
            yield f"{name} differs between {first.label} and {second.label}"
        elif holders:
            yield f"{name} is only in {holders[0].label}"
        return
    split = len(tables[0])
    unmatched = surplus(row_kinds(tables, spelling), split)
    ours, theirs = unmatched[unmatched < split], unmatched[unmatched >= split] - split
    if not len(unmatched):
        return
    amount = f"{name}: {count(max(len(ours), len(theirs)), 'row')} differing"
    side, row = (0, int(ours[0])) if len(ours) else (1, int(theirs[0]))
    table, other = tables[side], tables[1 - side]
    key = next(iter(table.columns))
    place = f"{amount}, first {visible(key)} {quoted(table[key][row])}"
    twins = theirs[other[key].take(theirs).where(table[key][row].__eq__)] if side == 0 else ours
    if not len(twins):
        yield f"{place} (line {table.line(row)}): in {feeds[side].label} but not in {feeds[1 - side].label}"
        return
    for column in {**table.columns, **other.columns}:
        cells = table[column][row], other[column][int(twins[0])]
        if len(spelling(column, Column.of(cells)).values) > 1:
            versus = f"{quoted(cells[0])} in {first.label} but {quoted(cells[1])} in {second.label}"
            yield f"{place}: {visible(column)} is {versus}"
            return
    yield f"{place}: it stands more often in one feed than in the other"
