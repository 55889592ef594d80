"""Whether each service runs on the same days in two feeds."""

from collections.abc import Iterator

from ttcompress.compare.files import identical, is_no_table
from ttcompress.gtfs.calendar import CALENDAR_FILES, Service, read_services
from ttcompress.gtfs.feed import Feed


def calendar_differences(first: Feed, second: Feed) -> Iterator[str]:
    """A row that cannot be read is a difference, unless the other feed has the very same one."""
    for name in CALENDAR_FILES:
        for feed in (first, second):
            if is_no_table(feed, name) and not identical(first, second, name):
                yield f"{name} cannot be compared: in {feed.label} it has no header that names service_id"
    ours, theirs = read_services(first), read_services(second)
    for service_id in sorted({*ours, *theirs}):
        one, other = ours.get(service_id, Service()), theirs.get(service_id, Service())
        if unreadable := set(one.unreadable) ^ set(other.unreadable):
            feed, row = next(
                (feed, row)
                for feed, service in ((first, one), (second, other))
                for row in service.unreadable
                if row in unreadable
            )
            yield f"service {service_id} cannot be compared: {feed.label}: {row.cause}"
        elif day := one.first_difference(other):
            here, there = (first, second) if one.runs_on(day) else (second, first)
            yield f"service {service_id} runs on {day} in {here.label} but not in {there.label}"


def unread_calendars(feed: Feed) -> Iterator[str]:
    """What a comparison could only take letter by letter."""
    causes = [f"{name} is no table" for name in CALENDAR_FILES if is_no_table(feed, name)]
    causes += [row.cause for service in read_services(feed).values() for row in service.unreadable]
    if causes:
        yield f"{feed.label}: {causes[0]}; what cannot be read is compared as text"
