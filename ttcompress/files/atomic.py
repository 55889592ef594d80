"""Write under a temporary name, so that the final name only ever holds a whole, checked output."""

import glob
import os
import secrets
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ttcompress.common.errors import OutputError

_PARTIAL = ".partial"


def check_target(target: Path, inputs: Iterable[Path], *, force: bool, folder: bool = False) -> None:
    """Refuse, before any work is done, a target whose writing would lose something."""
    try:
        for source in inputs:
            _check_apart(target, source)
        if not target.exists() or (folder and target.is_dir() and not any(target.iterdir())):
            return
        if target.is_dir() and not (folder and _holds_feed(target)):
            raise OutputError(f"{target}: is a folder with other things in it; choose another output path")
        if not target.is_dir() and (folder or not target.is_file()):
            raise OutputError(f"{target}: exists and is not a {'folder' if folder else 'regular file'}")
    except OSError as error:
        raise _unwritable(target, error) from None
    if not force:
        raise OutputError(f"{target}: already exists; use --force to replace it")


def check_writable(target: Path) -> None:
    folder = next(parent for parent in target.resolve().parents if parent.exists())
    if not folder.is_dir() or not os.access(folder, os.W_OK | os.X_OK):
        raise OutputError(f"{target}: cannot be written, as {folder} is no folder that you may write to")


@contextmanager
def publishing(target: Path) -> Iterator[Path]:
    """A path to write a file or folder to. It becomes `target` if the block ends without an error."""
    final = target.resolve()
    stem = f".{final.name[:50]}."
    draft = final.with_name(stem + secrets.token_hex(4) + _PARTIAL)
    try:
        final.parent.mkdir(parents=True, exist_ok=True)
        yield draft
        _flush(draft)
        _rename(draft, final)
        if len(final.name) <= 50:
            # Drafts that a killed run left behind.
            for stale in final.parent.glob(glob.escape(stem) + "?" * 8 + _PARTIAL):
                _remove(stale)
    except OSError as error:
        raise _unwritable(target, error) from None
    finally:
        _remove(draft)


def _check_apart(target: Path, source: Path) -> None:
    written, read = target.resolve(), source.resolve()
    if written == read or (target.exists() and source.exists() and target.samefile(source)):
        raise OutputError(f"{target}: is the input, which is never overwritten; choose another output path")
    if read in written.parents:
        raise OutputError(f"{target}: lies inside the input {source}; choose another output path")
    if written in read.parents:
        raise OutputError(f"{target}: holds the input {source}; choose another output path")


def _holds_feed(folder: Path) -> bool:
    """--force may replace an earlier output, but not any folder that -o happens to name."""
    entries = [entry for entry in folder.iterdir() if entry.name != "__MACOSX"]
    if len(entries) == 1 and entries[0].is_dir():
        return _holds_feed(entries[0])
    return any(entry.name.lower() == "stop_times.txt" for entry in entries)


def _flush(draft: Path) -> None:
    for path in draft.rglob("*") if draft.is_dir() else [draft]:
        if path.is_file():
            with path.open("r+b") as file:
                os.fsync(file.fileno())


def _rename(draft: Path, final: Path) -> None:
    if not final.is_dir():
        draft.replace(final)
        return
    # A folder cannot be renamed over another, so the earlier one steps aside until the new one stands.
    earlier = draft.with_suffix(".earlier")
    try:
        final.rename(earlier)
        draft.rename(final)
    finally:
        if earlier.exists() and not final.exists():
            earlier.rename(final)
    _remove(earlier)


def _remove(path: Path) -> None:
    shutil.rmtree(path, ignore_errors=True)
    with suppress(OSError):
        path.unlink()


def _unwritable(target: Path, error: OSError) -> OutputError:
    return OutputError(f"{target}: cannot be written ({error.strerror or error})")
