"""A feed: its files under their proper names, and the tables in them."""

from collections.abc import Sequence
from contextlib import ExitStack

from ttcompress.common.options import Options
from ttcompress.files.members import Member
from ttcompress.gtfs import spec
from ttcompress.gtfs.locate import locate_feed
from ttcompress.gtfs.reader import TableFile
from ttcompress.tables.table import Table


class Feed:
    def __init__(self, label: str, members: Sequence[Member], options: Options, stack: ExitStack) -> None:
        self.label = label
        self.options = options
        self.members = members
        """Everything in the container, as it is."""
        self.files = locate_feed(members, label, options.limits, stack)
        self._opened: dict[str, TableFile] = {}

    def table(self, name: str) -> Table:
        """Read a table. That of an absent file has no rows."""
        return self.file(name).read() if name in self.files else Table(name)

    def file(self, name: str) -> TableFile:
        return self._opened.setdefault(name, TableFile(name, self.files[name], self.label, self.options))

    def check_columns(self) -> None:
        """Raise if a required column is missing, for callers that may not read the timetable."""
        for name in filter(self.files.__contains__, spec.REQUIRED_COLUMNS):
            self.file(name).column_names()

    def table_names(self) -> list[str]:
        """The files that may hold tables."""
        return [name for name in self.files if "/" not in name and name.lower().endswith((".txt", ".csv"))]

    def encoding_warnings(self) -> list[str]:
        """One line for each encoding that had to be guessed in the files read so far."""
        files_by_guess: dict[str, list[str]] = {}
        for name, file in sorted(self._opened.items()):
            if file.encoding.guessed and file.header is not None:
                files_by_guess.setdefault(str(file.encoding), []).append(name)
        return [
            f"{', '.join(names)}: not UTF-8, so read as {guess}; if that is wrong, name it with --encoding"
            for guess, names in files_by_guess.items()
        ]
