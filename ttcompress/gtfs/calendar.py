"""The days on which each service runs."""

from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date

from ttcompress.gtfs.feed import Feed

CALENDAR_FILES = ("calendar.txt", "calendar_dates.txt")
_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")


@dataclass
class Service:
    """Sets of days are bit masks over date.toordinal(), since calendars may run to the year 9999."""

    first: int = 0
    """The day that the mask's lowest bit stands for."""
    days: int = 0
    unreadable: list[tuple[str, ...]] = field(default_factory=list)

    def runs_on(self, day: date) -> bool:
        return day.toordinal() >= self.first and bool(self.days >> (day.toordinal() - self.first) & 1)

    def first_difference(self, other: "Service") -> date | None:
        origin = min(self.first or other.first, other.first or self.first)
        differing = self._from(origin) ^ other._from(origin)
        return date.fromordinal(origin + (differing & -differing).bit_length() - 1) if differing else None

    def add(self, first: int, days: int) -> None:
        origin = min(first, self.first or first)
        self.first, self.days = origin, self._from(origin) | days << (first - origin)

    def remove(self, day: int) -> None:
        if self.first and day >= self.first:
            self.days &= ~(1 << (day - self.first))

    def _from(self, origin: int) -> int:
        return self.days and self.days << (self.first - origin)


def parse_date(text: str) -> date | None:
    """Read 20260131 or 2026-01-31."""
    with suppress(ValueError):
        return date.fromisoformat(text)
    return None


def read_services(feed: Feed) -> dict[str, Service]:
    services: dict[str, Service] = defaultdict(Service)
    for service_id, *cells in _rows(feed, "calendar.txt", "start_date", "end_date", *_WEEKDAYS):
        start, end = parse_date(cells[0]), parse_date(cells[1])
        if start is None or end is None:
            services[service_id].unreadable.append(tuple(cells))
            continue
        week = sum(1 << day for day in range(7) if cells[2 + (start.weekday() + day) % 7] == "1")
        span = max(0, (end - start).days + 1)
        every_seventh = ((1 << 7 * (span // 7 + 1)) - 1) // 0b1111111
        services[service_id].add(start.toordinal(), week * every_seventh & ((1 << span) - 1))
    # Sorted, so that the result does not depend on the order of contradicting rows.
    for service_id, text, exception in sorted(_rows(feed, "calendar_dates.txt", "date", "exception_type")):
        day = parse_date(text)
        if day is None or exception not in ("1", "2"):
            services[service_id].unreadable.append((text, exception))
        elif exception == "1":
            services[service_id].add(day.toordinal(), 1)
        else:
            services[service_id].remove(day.toordinal())
    return services


def _rows(feed: Feed, name: str, *columns: str) -> list[tuple[str, ...]]:
    table = feed.table(name)
    return list(zip(*(table[column].texts() for column in ("service_id", *columns)), strict=True))
