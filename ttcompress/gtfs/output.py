"""Write members to a zip or a folder."""

from collections.abc import Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path
from types import TracebackType

from ttcompress.errors import OutputError
from ttcompress.gtfs.members import Member, is_contained
from ttcompress.gtfs.zip_writer import Entry, compress_member, write_zip


def is_zip(path: Path) -> bool:
    return path.suffix.lower() == ".zip"


class Output:
    """Collects members. Those of a zip are compressed in the background from the moment they are added."""

    def __init__(self, *, zipped: bool) -> None:
        self.zipped = zipped
        self.members: list[Member] = []
        self._entries: list[Future[Entry]] = []
        self._threads = ThreadPoolExecutor(2)

    def __enter__(self) -> "Output":
        return self

    def __exit__(self, kind: type | None, error: BaseException | None, trace: TracebackType | None) -> None:
        self._threads.shutdown(cancel_futures=True)

    def add(self, members: Iterable[Member]) -> None:
        for member in members:
            if not is_contained(member.name):
                raise OutputError(f"the member {member.name} points outside the output, so it is refused")
            self.members.append(member)
            if self.zipped:
                self._entries.append(self._threads.submit(compress_member, member))

    def write(self, path: Path) -> None:
        if self.zipped:
            with path.open("xb") as file:
                write_zip(file, (entry.result() for entry in self._entries))
            self._entries.clear()
            return
        path.mkdir()
        for member in self.members:
            target = path / member.name
            if member.name.endswith("/"):
                target.mkdir(parents=True, exist_ok=True)
                continue
            target.parent.mkdir(parents=True, exist_ok=True)
            # Exclusive, so that two members of one name cannot silently become one file.
            with target.open("xb") as file:
                file.writelines(member.chunks())
