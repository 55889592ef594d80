"""Write members to a zip or a folder."""

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path
from types import TracebackType

from ttcompress.common.memory import release_memory
from ttcompress.files.members import Member
from ttcompress.files.zip_writer import NORMAL_LEVEL, Entry, compress_member, write_zip


def is_zip(path: Path) -> bool:
    return path.suffix.lower() == ".zip"


class Output:
    """Collects members. Each is made, and for a zip compressed, in the background from when it is added."""

    def __init__(self, *, zipped: bool, level: int = NORMAL_LEVEL) -> None:
        self.level = level
        self.zipped = zipped
        self._members: list[Future[Member]] = []
        self._entries: list[Future[Entry]] = []
        self._threads = ThreadPoolExecutor(2)

    def __enter__(self) -> "Output":
        return self

    def __exit__(self, kind: type | None, error: BaseException | None, trace: TracebackType | None) -> None:
        self._threads.shutdown(cancel_futures=True)

    def add(self, member: Member) -> None:
        self.add_later(lambda: member)

    def add_later(self, make: Callable[[], Member]) -> None:
        if self.zipped:
            self._entries.append(self._threads.submit(lambda: compress_member(make(), self.level)))
        else:
            self._members.append(self._threads.submit(make))

    def write(self, path: Path) -> None:
        """The members' names must stay inside a folder, which whatever read them has checked."""
        if self.zipped:
            with path.open("xb") as file:
                write_zip(file, (entry.result() for entry in self._entries))
            self._entries.clear()
            release_memory()
            return
        path.mkdir()
        for member in (future.result() for future in self._members):
            target = path / member.name
            if member.name.endswith("/"):
                target.mkdir(parents=True, exist_ok=True)
                continue
            target.parent.mkdir(parents=True, exist_ok=True)
            # Exclusive, so that two members of one name cannot silently become one file.
            with target.open("xb") as file:
                file.writelines(member.chunks())
