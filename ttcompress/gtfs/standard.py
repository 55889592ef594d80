"""Carry a feed's files into an output that is in the spec's form."""

from dataclasses import replace

from ttcompress.files.members import Member
from ttcompress.gtfs import spec
from ttcompress.gtfs.feed import Feed
from ttcompress.tables.writer import as_member


def standard_member(feed: Feed, name: str) -> Member:
    """The file's own bytes if they are in the spec's form, and otherwise its table written anew."""
    if _may_be_rewritten(feed, name):
        file = feed.file(name)
        file.scan()
        if file.quirks or file.doubts:
            table = feed.table(name)
            # What a few rows suggested, the whole file may not bear out.
            if file.quirks:
                return as_member(table)
    return replace(feed.files[name], name=name)


def form_warnings(feed: Feed) -> list[str]:
    """What was not in the spec's form, once every file has been read."""
    files_by_quirks: dict[str, list[str]] = {}
    for name in feed.files:
        if _may_be_rewritten(feed, name) and (quirks := feed.file(name).quirks):
            files_by_quirks.setdefault(", ".join(sorted(quirks)), []).append(name)
    warnings = feed.encoding_warnings() + feed.doubts()
    warnings += [
        f"{', '.join(names)}: rewritten in the spec's form (had {quirks})"
        for quirks, names in files_by_quirks.items()
    ]
    if renamed := [name for name, member in feed.files.items() if member.name != name]:
        others = f", and likewise {len(renamed) - 1} more" if len(renamed) > 1 else ""
        warnings.append(f"{feed.files[renamed[0]].name} is written as {renamed[0]}{others}")
    return warnings


def _may_be_rewritten(feed: Feed, name: str) -> bool:
    return name in spec.HEADER_MARKS
