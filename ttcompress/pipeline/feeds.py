"""Open a feed in any container."""

from contextlib import ExitStack
from pathlib import Path

from ttcompress.common.errors import FeedError
from ttcompress.common.options import Options
from ttcompress.files.lineage import MAGIC
from ttcompress.files.members import Member, open_members
from ttcompress.gtfs.feed import Feed


def is_archive(path: Path) -> bool:
    """By its name, or by its magic number if it has been renamed."""
    if not path.is_file():
        return False
    try:
        with path.open("rb") as file:
            return path.suffix.lower() == ".ttc" or file.read(len(MAGIC)) == MAGIC
    except OSError as error:
        raise FeedError(f"{path}: cannot be read ({error.strerror})") from None


def members_of(path: Path, options: Options, stack: ExitStack) -> list[Member]:
    if is_archive(path):
        from ttcompress.archive.unpack import unpack

        return unpack(path.read_bytes(), str(path), options.limits)
    return open_members(path, options.limits, stack)


def open_feed(path: Path, options: Options, stack: ExitStack) -> Feed:
    """A zip, a folder or an archive, which can be read until `stack` closes."""
    return Feed(str(path), members_of(path, options, stack), options, stack)


def stored_size(path: Path) -> int:
    return sum(
        file.stat().st_size for file in (path.rglob("*") if path.is_dir() else [path]) if file.is_file()
    )
