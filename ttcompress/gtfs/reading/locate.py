"""Find the feed among a container's members: at the root, in a folder, or in another zip."""

import re
import tempfile
from collections.abc import Collection, Iterator, Sequence
from contextlib import ExitStack
from itertools import islice
from typing import NamedTuple

from ttcompress.common.errors import FeedError, LimitError
from ttcompress.common.limits import Limits
from ttcompress.files.members import Member, is_contained, zip_members
from ttcompress.gtfs import spec

_EXTENSIONS = re.compile(r"(\.txt)?\.(csv|tsv|txt)\Z")


class _Candidate(NamedTuple):
    container: str
    """The zips that lead to it, each followed by a slash."""
    folder: str
    members: Sequence[Member]
    beside: Sequence[Member]
    """The other members of the zips around it."""

    @property
    def place(self) -> str:
        return (self.container + self.folder).rstrip("/") or "the top level"


def locate_feed(members: Sequence[Member], label: str, limits: Limits, stack: ExitStack) -> dict[str, Member]:
    """The feed's files, by the names that they have at the root of a feed in the spec's form."""
    found = list(islice(_Finder(label, limits, stack).candidates(members, "", 1), 2))
    if len(found) > 1:
        places = " and ".join(candidate.place for candidate in found)
        raise FeedError(f"{label}: holds more than one feed, in {places}; unpack it and give one of them")
    feed = found[0] if found else _Candidate("", "", _meaningful(members), ())

    files: dict[str, Member] = {}
    for member in (*feed.members, *feed.beside):
        name = _path(member).removeprefix(feed.folder)
        name = name.lower() if name.lower() in spec.FILES else name
        if not is_contained(name):
            raise FeedError(f"{label}: the member {member.name} points outside the feed; remove it")
        if name in files and not files[name].same_bytes(member):
            both = f"{files[name].name} and {member.name}"
            raise FeedError(f"{label}: {both} differ but would both be {name}; remove one")
        files.setdefault(name, member)
    return _with_txt_names(files)


def missing_files(names: Collection[str]) -> list[str]:
    return [choices[0] for choices in spec.REQUIRED_FILES if not any(name in names for name in choices)]


def table_name(name: str) -> str:
    """The spec's name for what a spreadsheet saved as Stops.csv or stops.txt.csv. Any other is as it was."""
    proper = _EXTENSIONS.sub(".txt", name.lower())
    return proper if proper in spec.FILES else name


def _with_txt_names(files: dict[str, Member]) -> dict[str, Member]:
    """Beside a whole feed, a shapes.csv is just another file."""
    needed = [*spec.REQUIRED_FILES, spec.TABLES_KEYED_BY["service"]]
    absent = {name for choices in needed if files.keys().isdisjoint(choices) for name in choices}
    if absent.isdisjoint(map(table_name, files)):
        return files
    renamed: dict[str, Member] = {}
    for name, member in files.items():
        is_taken = table_name(name) in files or table_name(name) in renamed
        renamed[name if is_taken else table_name(name)] = member
    return renamed


class _Finder:
    def __init__(self, label: str, limits: Limits, stack: ExitStack) -> None:
        self.label = label
        self.limits = limits
        self.stack = stack
        self.size = self.count = 0
        self.has_feed = False

    def candidates(self, members: Sequence[Member], container: str, depth: int) -> Iterator[_Candidate]:
        # The limits hold for all levels together, or many small zips could get round them.
        self.size += sum(member.size for member in members)
        self.count += len(members)
        self.limits.check("size", self.size, self.label)
        self.limits.check("members", self.count, self.label)

        members = _meaningful(members)
        places = [_path(member).rpartition("/") for member in members]
        folders = {folder + slash for folder, slash, name in places if name.lower() in spec.TIMETABLE_FILES}
        # A zip of tables named .csv may lie beside a feed without being a second one.
        if not folders and not self.has_feed:
            folders = {
                folder + slash for folder, slash, name in places if table_name(name) in spec.TIMETABLE_FILES
            }
        self.has_feed |= bool(folders)
        for folder in sorted(folders):
            yield _Candidate(container, folder, members, ())
        for member in members:
            if not member.name.lower().endswith(".zip"):
                continue
            self.limits.check("nesting", depth + 1, self.label)
            try:
                inner = self._unzip(member, container)
            except FeedError as error:
                if isinstance(error, LimitError) or not folders:
                    raise
                continue  # beside a feed, a broken zip is just another file
            others = [other for other in members if other is not member]
            for candidate in self.candidates(inner, f"{container}{member.name}/", depth + 1):
                yield candidate._replace(beside=[*candidate.beside, *others])

    def _unzip(self, member: Member, container: str) -> list[Member]:
        spool = self.stack.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
        spool.writelines(member.chunks())
        return zip_members(spool, f"{self.label}: {container}{member.name}", self.limits)


def _path(member: Member) -> str:
    return "/".join(part for part in member.name.replace("\\", "/").split("/") if part not in ("", "."))


def _meaningful(members: Sequence[Member]) -> list[Member]:
    """Leave out folder entries and what macOS adds."""

    def is_clutter(member: Member) -> bool:
        parts = _path(member).split("/")
        return "__MACOSX" in parts or parts[-1] == ".DS_Store" or parts[-1].startswith("._")

    return [member for member in members if not member.name.endswith(("/", "\\")) and not is_clutter(member)]
