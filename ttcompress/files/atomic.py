"""Write under a temporary name, so that the final name only ever holds a whole, checked output.

Each output has one hidden workspace beside it, which a run locks while it writes. So a second run
fails at once, and what a run finds in the workspace can only be left by one that was killed.
"""

import glob
import os
import secrets
import shutil
import zlib
from collections.abc import Container, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ttcompress.common.errors import OutputError
from ttcompress.common.stopping import UNBROKEN, finally_even_if_stopped
from ttcompress.files import folders
from ttcompress.files.lineage import check_no_dependents
from ttcompress.files.locks import Busy, lock_file, remove_lock
from ttcompress.files.targets import already_there, real, unwritable
from ttcompress.files.targets import check_target as check_target

_LONGEST_STEM = 50


@contextmanager
def publishing(target: Path, *, force: bool = True, feed_files: Container[str] = ()) -> Iterator[Path]:
    """A path to write a file or folder to. It becomes `target` if the block ends without an error.

    Without `force` it replaces nothing, however late that appeared. Of an earlier folder it replaces
    the feed, whose files may have any of the names in `feed_files`, and keeps the rest.
    """
    space = _Workspace(target)
    try:
        space.final.parent.mkdir(parents=True, exist_ok=True)
        with lock_file(space.lock) as is_locked, finally_even_if_stopped(space.leave):
            if is_locked:
                space.recover()
            if not force and _is_taken(space.final):
                raise already_there(target)
            yield space.draft
            _flush(space.draft)
            with UNBROKEN:
                if space.draft.is_dir():
                    space.publish_folder(force, feed_files)
                else:
                    space.publish_file(force)
    except Busy:
        raise being_written(target) from None
    except OSError as error:
        raise unwritable(target, error) from None


def scratch_folder(draft: Path) -> Path:
    """A place for the steps towards `draft`. It goes with the workspace, however the run ends."""
    folder = _scratch(draft)
    folder.mkdir(exist_ok=True)
    return folder


def being_written(target: Path) -> OutputError:
    return OutputError(f"{target}: another run is writing it; wait for that one, or choose another path")


class _Workspace:
    def __init__(self, target: Path) -> None:
        self.target = target
        self.final = real(target)
        self._stem = f".{self.final.name[:_LONGEST_STEM]}."
        checksum = zlib.crc32(os.fsencode(self.final.name.casefold()))
        self.folder = self.final.parent / f"{self._stem}{checksum:08x}.partial"
        self.lock = self.folder / "lock"
        self.draft = self.folder / f"draft-{secrets.token_hex(4)}"
        self.earlier = self.folder / "earlier"
        self._is_left = False
        if os.path.islink(self.folder):  # noqa: PTH114
            raise OutputError(f"{target}: cannot be written, as the link {self.folder} is in the way")

    def recover(self) -> None:
        """Clear up after killed runs, those of version 1.0 too, whose drafts lay beside the output."""
        self._put_back()
        stale = list(self.folder.glob("draft-*"))
        if len(self.final.name) < _LONGEST_STEM:
            stale += self.final.parent.glob(glob.escape(self._stem) + "[0-9a-f]" * 8 + ".partial")
        for path in stale:
            if not (path / self.lock.name).exists():
                _remove(path)

    def publish_file(self, force: bool) -> None:
        if not force:
            # Unlike a rename, a link fails if the name is taken. But not every file system has links.
            with suppress(OSError):
                os.link(self.draft, self.final)
                return
            if _is_taken(self.final):
                raise already_there(self.target)
        if self.final.is_file():
            check_no_dependents(self.target)
        self.draft.replace(self.final)

    def publish_folder(self, force: bool, feed_files: Container[str]) -> None:
        if not force and _is_taken(self.final):
            raise already_there(self.target)
        if not self.final.is_dir():
            self.draft.rename(self.final)
            return
        if self.earlier.exists():
            raise OutputError(
                f"{self.target}: a killed run left files in {self.earlier}; move or delete them"
            )
        for stray in folders.strays(self.final, self.draft, feed_files):
            if folders.clash(stray, self.draft):
                raise OutputError(f"{self.target / stray}: is in the way of the new feed's files; move it")
        outdated = folders.outdated(self.final, self.draft, feed_files)
        shutil.copymode(self.final, self.draft)
        # A folder cannot be renamed over another, so the earlier one steps aside until the new one stands.
        self.final.rename(self.earlier)
        try:
            self.draft.rename(self.final)
        finally:
            if not self.draft.exists():  # even if Ctrl-C came just now
                folders.discard(outdated, self.earlier)

    def leave(self) -> None:
        with UNBROKEN, suppress(OSError):
            if not self._is_left:
                _remove(self.draft)
                _remove(_scratch(self.draft))
                self._put_back()
                self._is_left = True  # from here on, the workspace may be another run's
                remove_lock(self.lock)

    def _put_back(self) -> None:
        """Nothing that stepped aside is deleted here: it goes back, unless its place is taken."""
        if self.earlier.is_dir():
            if self.final.exists():
                folders.move_missing(self.earlier, self.final)
            else:
                self.earlier.rename(self.final)


def _scratch(draft: Path) -> Path:
    return draft.with_suffix(".scratch")


def _is_taken(path: Path) -> bool:
    return any(path.iterdir()) if path.is_dir() else os.path.lexists(path)


def _flush(draft: Path) -> None:
    for path in draft.rglob("*") if draft.is_dir() else [draft]:
        if path.is_file():
            if path != draft:
                folders.mark_as_ours(path, draft)
            with path.open("r+b") as file:
                os.fsync(file.fileno())


def _remove(path: Path) -> None:
    shutil.rmtree(path, ignore_errors=True)
    with suppress(OSError):
        path.unlink()
